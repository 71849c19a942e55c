//! What the user may choose about a job.

use std::fmt;
use std::path::PathBuf;

use super::error::MillError;
use super::operation::{Operation, OperationKind};
use crate::clearance::MESH_SHARE;
use crate::formats::{ParseOptionError, Post, PostOptions, by_name};
use crate::geometry::{Bounds, Point};
use crate::model::{Mesh, Tessellation};
use crate::raster::ZMap;
use crate::strategies::{FinishError, FinishOptions, RoughOptions, Spacing, Strategy};
use crate::tool::{Cutter, Tool, ToolLibrary};

/// A surface is reported as finished with up to so many tolerances over its cusp.
pub(super) const REPORTED_SLACK: f64 = 2.0;

/// What a job starts from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Billet<'a> {
    /// A box.
    Block(Bounds),
    /// All that is under a map, such as a casting or what an earlier job has left.
    Map(&'a ZMap),
}

/// Where the programs have their zero. All but the model's own are on the top of the stock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The model's own.
    #[default]
    Model,
    /// The middle.
    Centre,
    /// The lowest x and y.
    FrontLeft,
    /// The highest x and the lowest y.
    FrontRight,
    /// The lowest x and the highest y.
    BackLeft,
    /// The highest x and y.
    BackRight,
}

impl Origin {
    pub(crate) const ALL: [Self; 6] = [
        Self::Model,
        Self::Centre,
        Self::FrontLeft,
        Self::FrontRight,
        Self::BackLeft,
        Self::BackRight,
    ];

    pub(crate) fn on(self, block: &Bounds) -> Point {
        let (Bounds { min, max }, middle) = (block, block.centre());
        let [x, y] = match self {
            Self::Model => return Point::origin(),
            Self::Centre => [middle.x, middle.y],
            Self::FrontLeft => [min.x, min.y],
            Self::FrontRight => [max.x, min.y],
            Self::BackLeft => [min.x, max.y],
            Self::BackRight => [max.x, max.y],
        };
        Point::new(x, y, max.z)
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Model => "model",
            Self::Centre => "centre",
            Self::FrontLeft => "front-left",
            Self::FrontRight => "front-right",
            Self::BackLeft => "back-left",
            Self::BackRight => "back-right",
        })
    }
}

impl std::str::FromStr for Origin {
    type Err = ParseOptionError;

    fn from_str(text: &str) -> Result<Self, ParseOptionError> {
        by_name(text, &Self::ALL)
    }
}

/// Options of [`mill`](super::mill). Lengths are millimetres, in the model's frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MillOptions<'a> {
    /// By default the model's box, 1 mm higher.
    pub stock: Option<Billet<'a>>,
    /// Clamps, which no part of a tool comes within 1 mm of.
    pub fixtures: Vec<&'a Mesh>,
    /// The zero of the programs.
    pub origin: Origin,
    /// The height of the ridges on the finished surface. By default 0.01.
    pub cusp: f64,
    /// The stock to leave on it, along the normal. By default none.
    pub leave: f64,
    /// No point of any move enters that by more than this. By default 0.01.
    pub tolerance: f64,
    /// The control.
    pub post: Post,
    /// Whether arcs and helices stand for the moves that follow one. By default they do.
    pub arcs: bool,
    /// The name, the remarks, the coolant and the first number of the programs. Its tool number is not
    /// used, and its speed and feed only for a tool that has none.
    pub program: PostOptions,
    /// By default the planner chooses them.
    pub operations: Option<Vec<Operation>>,
    /// A folder in which planned paths are kept. An operation that has not changed, on stock that has not
    /// changed, is then only proved again. By default there is none.
    pub cache: Option<PathBuf>,
    /// Plan even if faces of the model were skipped. The cutter may then cut through them.
    pub allow_skipped: bool,
}

impl Default for MillOptions<'_> {
    fn default() -> Self {
        Self {
            stock: None,
            fixtures: Vec::new(),
            origin: Origin::default(),
            cusp: 0.01,
            leave: 0.0,
            tolerance: 0.01,
            post: Post::default(),
            arcs: true,
            program: PostOptions::default(),
            operations: None,
            cache: None,
            allow_skipped: false,
        }
    }
}

impl MillOptions<'_> {
    /// The tolerance to tessellate the model and the fixtures with.
    pub fn mesh_tolerance(&self) -> f64 {
        MESH_SHARE * self.tolerance
    }

    /// Stock no thicker than this, over the leave, is reported as finished.
    pub(crate) fn finished_within(&self) -> f64 {
        self.cusp + REPORTED_SLACK * self.tolerance
    }

    pub(super) fn roughing(&self, operation: &Operation) -> RoughOptions {
        RoughOptions {
            stepover: operation.stepover,
            stepdown: operation.stepdown,
            stepup: operation.stepup,
            leave: self.leave + operation.leave,
            tolerance: self.tolerance,
            allow_skipped: self.allow_skipped,
            arcs: self.arcs,
            ..RoughOptions::default()
        }
    }

    /// For any operation but roughing.
    pub(super) fn finishing(&self, operation: &Operation) -> FinishOptions {
        let (strategy, spacing) = match operation.kind {
            OperationKind::Floors => (Strategy::Flat, operation.stepover.map(Spacing::Step)),
            kind if kind.holds_cusp() => (
                Strategy::SteepShallow,
                Some(Spacing::Cusp(operation.cusp.unwrap_or(self.cusp))),
            ),
            _ => (Strategy::default(), None),
        };
        FinishOptions {
            strategy,
            spacing,
            leave: self.leave + operation.leave,
            tolerance: self.tolerance,
            allow_skipped: self.allow_skipped,
            arcs: (!self.arcs).then_some(false),
            // The walls of holes are a part of the job, and those that are drilled get no passes.
            cap_holes: Some(false),
            ..FinishOptions::default()
        }
    }

    /// Why `tool` cannot do `operation`, whatever the model.
    pub(super) fn objection(&self, operation: &Operation, tool: &Tool) -> Option<String> {
        let kind = operation.kind;
        if tool.is_drill != (kind == OperationKind::Drill) {
            Some(format!(
                "{} cannot do that; give another tool",
                tool.shape()
            ))
        } else if operation.leave.is_nan() || operation.leave < 0.0 {
            Some("its leave would cut into what the job leaves; give zero or more".into())
        } else if kind.roughs() {
            Some(self.roughing(operation).cutting(tool).err()?.to_string())
        } else if kind.holds_cusp() && tool.ramp_slope().is_some() {
            Some("even passes go down slopes, which a tool with a ramp angle must not; give a ball cutter with no ramp_angle".into())
        } else {
            Some(
                self.finishing(operation)
                    .check(tool.cutter)
                    .err()?
                    .to_string(),
            )
        }
    }

    /// Refuses what is wrong before any long work.
    pub(super) fn check(&self, model: &Tessellation, tools: &ToolLibrary) -> Result<(), MillError> {
        let finish = self.finishing(&Operation::new(OperationKind::Finish, 0));
        finish.check_model(model)?;
        // Any fault with so large a ball is one of the options.
        finish.check(Cutter::ball(LARGEST_BALL).map_err(FinishError::from)?)?;
        let can = |kind| {
            tools.tools().iter().any(|tool| {
                self.objection(&Operation::new(kind, tool.number), tool)
                    .is_none()
            })
        };
        let Some(operations) = &self.operations else {
            return match (can(OperationKind::Rough), can(OperationKind::Finish)) {
                (false, _) => Err(MillError::NoRougher),
                (_, false) => Err(MillError::NoFinisher(self.cusp)),
                _ => Ok(()),
            };
        };
        for (number, operation) in (1..).zip(operations) {
            let objection = match tools.tool(operation.tool) {
                Some(tool) => self.objection(operation, tool),
                None => Some("the library has no such tool; add it there, or give another".into()),
            };
            objection.map_or(Ok(()), |cause| Err(operation.refused(number, cause)))?;
        }
        Ok(())
    }
}

/// In millimetres.
const LARGEST_BALL: f64 = 100.0;

impl Operation {
    pub(super) fn refused(&self, number: usize, cause: impl fmt::Display) -> MillError {
        MillError::Operation {
            number,
            kind: self.kind,
            tool: self.tool,
            cause: cause.to_string(),
        }
    }
}
