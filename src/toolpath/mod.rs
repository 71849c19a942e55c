//! From passes to moves.
//!
//! [`follow`] turns a strategy's stations into passes that are proved clear, [`reach`] leaves out what the
//! tool cannot get to, [`order`] sorts the rest and [`link`] joins them. [`arcs`] then finds the
//! arcs among the moves.

mod arcs;
mod boundary;
mod drilling;
mod follow;
mod hop;
mod lead;
mod link;
mod order;
mod pace;
mod pass;
mod path;
mod ramp;
mod reach;
mod segment;
mod setup;
mod slivers;
mod time;

pub(crate) use arcs::ArcSlack;
pub(crate) use boundary::Fence;
pub use boundary::{Boundary, BoundaryError};
pub(crate) use drilling::{DRILL_APPROACH, Drilling, Hole};
pub(crate) use follow::{Follower, Track};
pub(crate) use hop::{descent, hop};
pub(crate) use link::{Linker, SAFE_CLEARANCE};
pub(crate) use order::Beside;
pub use pass::CutDirection;
pub(crate) use pass::Pass;
pub(crate) use path::Operation;
pub use path::{PathMove, PathMoveKind, Toolpath};
#[cfg(feature = "cli")]
pub(crate) use reach::FIXTURE_CLEARANCE;
pub(crate) use reach::{Reach, Top};
pub(crate) use segment::Fitted;
pub use segment::{PathArc, PathSegment};
#[cfg_attr(not(feature = "cli"), allow(unused_imports))]
pub(crate) use setup::needed_stick_out;
pub use setup::{Hindrance, LeftOut, Setup};
pub(crate) use slivers::IsFree;
pub(crate) use time::Clock;

use crate::clearance::{Budget, Space};
use crate::monitor::{Cancelled, Monitor};

impl Toolpath {
    /// Trims, orders and links passes, one group after the other. In each they come rank by rank. The
    /// result has no move if the tool reaches none of them.
    pub(crate) fn through(
        groups: Vec<(Vec<Pass>, Beside)>,
        linker: Linker,
        operation: Operation,
        monitor: &Monitor,
    ) -> Result<Self, Cancelled> {
        let (space, direction) = (linker.space(), operation.direction);
        let (mut all, mut left_out) = (Vec::<Pass>::new(), Vec::new());
        for (passes, beside) in groups {
            let (passes, trimmed) = linker.reach().trim(passes, monitor)?;
            let (passes, _stage) = (
                passes.into_iter().map(|pass| pass.directed(direction)),
                monitor.stage("order", 1),
            );
            let start = all.last().and_then(|pass| pass.points.last().copied());
            all.extend(order::ordered(
                passes.collect(),
                beside,
                direction == CutDirection::Zigzag,
                start,
            ));
            left_out.extend(trimmed);
        }
        let route = linker.route(all, monitor)?;
        left_out.extend(route.left_out);
        Ok(Self {
            passes: route.passes,
            left_out,
            stand_off: space.stand_off,
            ..Self::of_moves(route.moves, operation, &space.budget)
        })
    }

    /// `moves` are rounded, and proved clear within `budget`.
    pub(crate) fn of_moves(moves: Vec<PathMove>, operation: Operation, budget: &Budget) -> Self {
        Self {
            moves,
            arcs: Vec::new(),
            drilling: None,
            operation,
            passes: 0,
            left_out: Vec::new(),
            stand_off: 0.0,
            held: None,
            load: None,
            missed: Vec::new(),
            decimals: budget.decimals,
            blend: budget.blend,
        }
    }

    pub(crate) fn of_holes(
        drilling: Drilling,
        safe_height: f64,
        operation: Operation,
        budget: &Budget,
    ) -> Self {
        let path = Self::of_moves(drilling.moves(safe_height), operation, budget);
        Self {
            passes: drilling.holes.len(),
            drilling: Some(drilling),
            ..path
        }
    }

    /// Puts arcs in place of the moves that follow one, where those are clear in `space`.
    pub(crate) fn fit_arcs(
        &mut self,
        space: &Space,
        slack: ArcSlack,
        monitor: &Monitor,
    ) -> Result<(), Cancelled> {
        self.arcs = arcs::fit(&self.moves, space, slack, monitor)?;
        Ok(())
    }
}
