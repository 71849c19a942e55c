//! Tools: cutters, their contacts with a triangle, their growing and shrinking, and their holders.

mod assembled;
mod body;
mod contact;
mod cutter;
mod envelope;
mod library;

use std::collections::BTreeMap;

pub use assembled::{Tool, ToolError};
pub use body::ToolPart;
pub(crate) use body::{Body, Intrusion, Section};
pub(crate) use contact::{Contact, MOST_STEPS, Track, UPRIGHT_EDGE};
pub use cutter::{Cutter, CutterError};
pub(crate) use envelope::Envelope;
pub(crate) use library::OtherTool;
pub use library::ToolLibrary;

use crate::geometry::Point;

/// A straight move of the cutter's tip. One that ends where it starts comes down from above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub from: Point,
    pub to: Point,
    pub line: u32,
    /// Zero until the program names a tool.
    pub tool: u32,
    pub is_rapid: bool,
    /// In millimetres a minute; zero if the program has given none.
    pub feed: f32,
}

impl Move {
    pub(crate) fn feed(&self) -> Option<f64> {
        (self.feed > 0.0).then_some(self.feed.into())
    }
}

/// The cutter of each tool number, and that of all other tools.
#[derive(Clone, Copy)]
pub(crate) struct ToolTable<'a>(pub &'a BTreeMap<u32, Cutter>, pub Option<Cutter>);

impl ToolTable<'_> {
    pub(crate) fn cutter_of(self, tool: u32) -> Option<Cutter> {
        self.0.get(&tool).copied().or(self.1)
    }
}
