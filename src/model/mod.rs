//! The compound surface: trimmed faces, placed bodies, and their tessellation.

mod compound;
mod face;
mod mesh;
mod rim;
#[cfg(test)]
pub(crate) mod samples;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod tessellation;

pub(crate) use compound::{Body, Instance, Product, Shape};
pub use compound::{Model, Skipped};
pub use face::Entity;
pub(crate) use face::{Face, Loop, Sense, Trim};
pub use mesh::Mesh;
pub(crate) use rim::Rim;
pub(crate) use tessellation::FaceError;
#[cfg(test)]
pub(crate) use tessellation::LooseTriangle;
pub use tessellation::{Tessellation, TessellationError};

/// The most faces that a model may have after instancing.
pub(crate) const MAX_FACES: usize = 500_000;
/// The most triangles that a model may have, read or tessellated.
pub(crate) const MAX_TRIANGLES: usize = 100_000_000;
