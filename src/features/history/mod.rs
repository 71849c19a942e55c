//! A part's history: building it into a solid, checking it, and deleting a feature from it.
//!
//! [`links`] checks who depends on whom. [`layout`] puts each feature's [`sketch`] plane and
//! [`contour`] in space. [`sweeps`] adds its secondary features, and [`loft`] turns each sweep into
//! the slabs that [`solid`](super::solid) works on.

mod build;
mod contour;
mod delete;
mod gap;
mod growth;
mod layout;
mod links;
mod loft;
mod problem;
mod ring;
mod sketch;
mod sweeps;
#[cfg(test)]
mod tests;
mod volume;

pub(crate) use build::{BuildError, Built, Flaw, build, feature_slabs};
pub(crate) use delete::{Change, Mode, delete};
pub(crate) use gap::Gap;
pub(crate) use links::{Links, no_such_id};
pub(crate) use problem::{Problem, near_names};
pub(crate) use volume::{Volume, volumes};

/// A position or a direction in a sketch plane, in millimetres.
type Flat = nalgebra::Vector2<f64>;
