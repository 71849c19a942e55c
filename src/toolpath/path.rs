//! The result: straight moves of the cutter's tip.

use super::drilling::Drilling;
use super::pass::CutDirection;
use super::segment::Fitted;
use super::setup::{LeftOut, needed_stick_out};
use crate::geometry::{Bounds, Point};
use crate::tool::Cutter;

/// What a move is for, which tells its feed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathMoveKind {
    /// At the machine's top speed: straight up or down, or across at the safe height.
    Rapid,
    /// Straight down to the start of a pass.
    Plunge,
    /// From one pass to the next, at the cutting feed.
    Link,
    /// Part of a pass.
    Cut,
}

/// A straight move of the cutter's tip.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathMove {
    /// What it is for.
    pub kind: PathMoveKind,
    /// Where it ends, in millimetres, rounded as a program prints it.
    pub to: [f64; 3],
    /// What the feed of its kind is multiplied by. It is 1 but for quick links and heavy cuts.
    pub feed_factor: f32,
}

impl PathMove {
    pub(crate) fn new(kind: PathMoveKind, to: [f64; 3]) -> Self {
        Self {
            kind,
            to,
            feed_factor: 1.0,
        }
    }
}

/// What a path was planned to do, for the operator. Lengths are millimetres.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Operation {
    pub cutter: Cutter,
    /// Such as `finish`.
    pub purpose: &'static str,
    /// The name of the strategy.
    pub strategy: String,
    pub direction: CutDirection,
    pub step: Option<f64>,
    pub leave: f64,
    pub tolerance: f64,
    pub protected_edges: usize,
    /// What was kept clear besides the cutter.
    pub has_holder: bool,
    pub has_fixtures: bool,
    /// The stock, if that is a block.
    pub block: Option<Bounds>,
}

impl Operation {
    /// Such as `parallel finish`.
    pub(crate) fn title(&self) -> String {
        format!("{} {}", self.strategy, self.purpose)
    }

    /// What the operator must still see to.
    pub(crate) fn unchecked(&self) -> Vec<&'static str> {
        let all = [
            ("holder", self.has_holder),
            ("fixtures", self.has_fixtures),
            ("machine limits", false),
        ];
        all.into_iter()
            .filter(|(_, is_checked)| !is_checked)
            .map(|(name, _)| name)
            .collect()
    }
}

/// An operation of one tool, ready for a [`Post`](crate::Post).
#[derive(Clone, Debug, PartialEq)]
pub struct Toolpath {
    pub(crate) moves: Vec<PathMove>,
    pub(crate) arcs: Vec<Fitted>,
    /// The holes, if the moves are those of drilling cycles.
    pub(crate) drilling: Option<Drilling>,
    pub(crate) operation: Operation,
    pub(crate) passes: usize,
    pub(crate) left_out: Vec<LeftOut>,
    pub(crate) stand_off: f64,
    pub(crate) held: Option<f64>,
    /// The positions of the tip under which the cusp is missed.
    pub(crate) missed: Vec<[f64; 3]>,
    /// The greatest, as the planner of roughing knows it between the nodes of any grid.
    pub(crate) load: Option<f64>,
    pub(crate) decimals: u32,
    /// How far a controller may leave the path to round a corner, in millimetres.
    pub(crate) blend: f64,
}

impl Toolpath {
    /// The share of the surface in reach on which the passes hold their cusp, within the tolerance.
    /// Only the strategies that promise a cusp measure it.
    pub fn held_share(&self) -> Option<f64> {
        self.held
    }

    /// The moves in order. The first is a rapid to the start and the last a rapid up from the end,
    /// both at the safe height. All are straight: where [`Self::segments`] has an arc, these are its
    /// chords, within the tolerance.
    pub fn moves(&self) -> &[PathMove] {
        &self.moves
    }

    /// The number of unbroken cuts.
    pub fn pass_count(&self) -> usize {
        self.passes
    }

    /// The stretches of passes that the holder, the shank or a fixture keeps the tool from.
    pub fn left_out(&self) -> &[LeftOut] {
        &self.left_out
    }

    /// The stick-out at which the holder would be in the way of no pass, in whole millimetres, if it
    /// is in the way of any.
    pub fn needed_stick_out(&self) -> Option<f64> {
        needed_stick_out(&self.left_out)
    }

    /// The stepover of parallel passes or the stepdown of waterlines, in millimetres.
    pub fn step(&self) -> Option<f64> {
        self.operation.step
    }

    /// The height of the tip on rapids across the model.
    pub fn safe_height(&self) -> f64 {
        self.moves[0].to[2]
    }

    /// The most stock that is left on top of what was asked for, in millimetres. It is zero unless the
    /// tessellation is too coarse for the tolerance, everywhere or beside a loose edge.
    pub fn stand_off(&self) -> f64 {
        self.stand_off
    }

    /// The box round all positions of the tip.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.moves.iter().map(|step| Point::from(step.to)))
    }

    /// The better of its planner's greatest load and that which a proof has measured. A grid reads high, so
    /// that is the lower, unless the planner has seen only ways down.
    pub(crate) fn load_given(&self, proved: Option<f64>) -> Option<f64> {
        self.load
            .filter(|&load| load > 0.0)
            .into_iter()
            .chain(proved)
            .reduce(f64::min)
    }

    /// The length of the cuts that fall by more than `slope`, beyond the rounding of their ends.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) fn length_steeper_than(&self, slope: f64) -> f64 {
        let cuts = self
            .moves
            .array_windows()
            .filter(|[_, to]| to.kind == PathMoveKind::Cut);
        let ways = cuts.map(|[from, to]| Point::from(to.to) - Point::from(from.to));
        ways.filter(|way| -way.z > self.operation.tolerance + slope * way.xy().norm())
            .fold(0.0, |sum, way| sum + way.norm())
    }

    /// The length of all moves of one kind, in millimetres.
    pub fn length(&self, kind: PathMoveKind) -> f64 {
        let pairs = self.moves.windows(2).filter(|pair| pair[1].kind == kind);
        let lengths = pairs.map(|pair| (Point::from(pair[1].to) - Point::from(pair[0].to)).norm());
        lengths.fold(0.0, |total, length| total + length)
    }
}
