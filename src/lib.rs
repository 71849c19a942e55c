#![doc = include_str!("../docs/library.md")]

// Features, plans and some writers have no caller but the program.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod assembly;
mod clearance;
#[cfg(feature = "cli")]
mod cli;
mod edges;
#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
mod features;
#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
mod formats;
mod geometry;
mod job;
mod memory;
mod model;
mod monitor;
mod parallel;
#[cfg(feature = "python")]
mod python;
mod raster;
#[cfg(feature = "cli")]
mod render;
mod sorting;
mod stock;
mod strategies;
mod tool;
mod toolpath;
mod verify;

pub use assembly::{
    Assembly, AssemblyFeature, AssemblyFeatureKind, AssemblyPart, Mate, MateCondition, MateError,
    MateOptions, find_mates,
};
pub use clearance::OffsetError;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_program;
pub use edges::{
    EdgeCounts, EdgeCurve, EdgeError, EdgeKind, EdgeOptions, GapHint, Prune, SharpEdges,
    StraySegment, find_edges,
};
pub use formats::atomic::WriteError;
pub use formats::{
    Compensation, Content, Control, ConvertedLibrary, Format, ModelFile, ParseOptionError, Post,
    PostOptions, Program, ProgramOptions, ReadError, ReadOptions, SaveMapError, Unit, UnitSource,
    Units, Up, read_boundary, read_edges, read_model, read_model_bytes, sniff,
};
pub use geometry::Bounds;
pub use job::{
    Billet, MillError, MillOptions, Milled, Milling, Operation, OperationKind, Origin, Unfinished,
    mill,
};
pub use model::{Entity, Mesh, Model, Skipped, Tessellation, TessellationError};
pub use monitor::{Cancelled, Monitor, Progress};
#[doc(hidden)]
pub use raster::kernels;
pub use raster::{Grid, GridError, MapError, ZMap};
pub use stock::{Stock, Workpiece};
pub use strategies::{
    FinishError, FinishOptions, NoPath, PencilCurve, PencilOptions, Rest, RestOptions, RoughError,
    RoughOptions, Roughing, Spacing, Strategy, find_pencil_curves, find_rest, plan_drilling,
    plan_finish, plan_finish_with, plan_roughing,
};
pub use tool::{Cutter, CutterError, Tool, ToolError, ToolLibrary, ToolPart};
pub use toolpath::{
    Boundary, BoundaryError, CutDirection, Hindrance, LeftOut, PathArc, PathMove, PathMoveKind,
    PathSegment, Setup, Toolpath,
};
pub use verify::{
    Collision, Comparison, Finding, Gouge, RapidCut, Simulation, SimulationError,
    SimulationOptions, ToolUse, Verdict,
};
