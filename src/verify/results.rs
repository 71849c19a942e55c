//! What a simulation finds.

use super::tools::ToolUse;
use crate::raster::ZMap;
use crate::tool::ToolPart;

/// What a program did to its stock.
#[derive(Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The top of what is left; empty where the stock is cut through.
    pub stock: ZMap,
    /// In cubic millimetres.
    pub removed_volume: f64,
    /// The number of rapid moves that cut.
    pub rapid_cut_count: u64,
    /// The first hundred of them.
    pub rapid_cuts: Vec<RapidCut>,
    /// The number of collisions. A line has one for each part of the tool and each thing that it hits.
    pub collision_count: u64,
    /// The first hundred of them.
    pub collisions: Vec<Collision>,
    /// One in each square of a coarse grid that has any, for a picture.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) collision_places: Vec<[f64; 3]>,
    /// Each tool of the library that moved, by rising number.
    pub tools: Vec<ToolUse>,
    /// The time of the moves, with acceleration. Present if there was a library, and every feed move
    /// has a feed.
    pub minutes: Option<f64>,
    /// Present if there was a model.
    pub comparison: Option<Comparison>,
    /// That of the comparison, which a proof has on its own.
    pub(crate) gouge: Option<Gouge>,
    /// In a proof, the first move that goes into stock more steeply than its tool may.
    pub(crate) plunge: Option<RapidCut>,
    /// That of the cutters that moved.
    pub(super) largest_radius: f64,
}

/// A rapid move that enters the stock by more than the tolerance.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct RapidCut {
    /// The line of the program, from 1.
    pub line: u64,
    /// Where the tip starts.
    pub from: [f64; 3],
    /// Where the tip ends.
    pub to: [f64; 3],
}

/// A part of a tool that meets the stock but should not, or any part that meets a fixture.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Collision {
    /// The line of the program, from 1.
    pub line: u64,
    /// The number of the tool.
    pub tool: u32,
    /// The part of it.
    pub part: ToolPart,
    /// Whether it meets a fixture, and not the stock.
    pub with_fixture: bool,
    /// How far the tool would have to be raised for that part to be clear, in millimetres.
    pub depth: f64,
    /// The point that stands deepest in it.
    pub at: [f64; 3],
}

/// How the result differs from the model, along the surface normal.
#[derive(Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The deepest that any move enters the model, whatever the grid.
    pub gouge: Option<Gouge>,
    /// The thickest stock over the model, at any node.
    pub rest: f64,
    /// The top of the stock there.
    pub rest_at: Option<[f64; 3]>,
    /// The distance from the top of the stock to the model at each node: positive for rest,
    /// negative for a gouge, and empty off the model.
    pub deviation: ZMap,
}

/// A place where the cutter enters the model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gouge {
    /// In millimetres.
    pub depth: f64,
    /// The line of the program, from 1.
    pub line: u64,
    /// The position of the tip.
    pub at: [f64; 3],
}
