//! Convex sharp edges of a surface without topology. `docs/method.md` describes the steps.

mod boundaries;
mod chain;
mod classify;
pub(crate) mod contact;
mod cover;
mod curve;
pub(crate) mod edge_grid;
mod gap_hint;
mod matching;
mod on_model;
mod options;
mod patches;
mod polyline;
mod prune;
mod sharp_points;
mod stretch;
#[cfg(test)]
mod tests;
mod turning;

pub use curve::{EdgeCurve, EdgeKind, StraySegment};
pub use gap_hint::GapHint;
pub use options::{EdgeOptions, Prune};

use boundaries::Boundaries;
use options::Limits;
use sharp_points::SharpPoints;

use crate::model::Tessellation;
use crate::monitor::{Cancelled, Monitor};
use crate::raster::{Grid, GridError, MapError, RegionMap, ZMap};

/// The most memory that the maps and their pictures take for each node.
pub(crate) const BYTES_PER_NODE: usize = 16;

/// The convex sharp edges of a model, and what was made on the way to them.
#[derive(Debug)]
#[non_exhaustive]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub struct SharpEdges {
    /// The edges, longest first.
    pub curves: Vec<EdgeCurve>,
    /// What was left out of the curves, since it is farther from the model than the gap plus the
    /// tolerance. If there is any, look at the result before you machine by it.
    pub stray_segments: Vec<StraySegment>,
    /// The ridges of the difference map, as traced on the grid.
    pub initial_curves: Vec<Vec<[f64; 3]>>,
    /// How much work each step left for the next.
    pub counts: EdgeCounts,
    /// Set if the export looks sloppier than the gap allows.
    pub gap_hint: Option<GapHint>,
    /// The angle that was used, in degrees.
    pub angle: f64,
    /// The radius of the ball that rounded the map, in millimetres.
    pub radius: f64,
    /// The difference above which a node counted as sharp, in millimetres.
    pub threshold: f64,
    pub(crate) master: ZMap,
    pub(crate) difference: ZMap,
    pub(crate) region: RegionMap,
}

/// How much work each step of [`find_edges`] left for the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct EdgeCounts {
    /// Faces, or the smooth patches of a mesh.
    pub faces: usize,
    /// Boundary edges of those faces. Where two faces meet, each has its own.
    pub edges: usize,
    /// Curves traced on the grid.
    pub initial_curves: usize,
    /// Edges that pruning kept.
    pub candidates: usize,
    /// Pairs of edges that were compared, those that pruning compared included.
    pub pairs_tested: usize,
    /// The pairs that comparing every edge with every other would take.
    pub all_pairs: u64,
}

/// Why edges could not be looked for.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EdgeError {
    /// The angle is not between 0 and 180 degrees.
    #[error("the angle is {0}°; give one above 0 and below 180, such as 10")]
    Angle(f64),
    /// The gap is not a positive length, or is a large part of the model.
    #[error("the gap is {0} mm; give a positive length far below the model's size, such as 0.02")]
    Gap(f64),
    /// The grid is too fine for this machine.
    #[error(transparent)]
    Grid(#[from] GridError),
    /// A map could not be made.
    #[error(transparent)]
    Map(MapError),
    /// The monitor stopped the work.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl From<MapError> for EdgeError {
    fn from(error: MapError) -> Self {
        match error {
            MapError::Cancelled(cancelled) => cancelled.into(),
            MapError::Grid(error) => error.into(),
            error => Self::Map(error),
        }
    }
}

/// Finds the stretches of face boundary that are seen from above, sharp and convex.
///
/// The curves come from the faces' own boundaries, so their accuracy is that of the tessellation.
/// The grid only decides which edges are looked at: unless pruning is [`Prune::Region`], every
/// grid gives the same curves. Every segment is then checked against the triangles; see
/// [`SharpEdges::stray_segments`].
pub fn find_edges(
    tessellation: &Tessellation,
    grid: Grid,
    options: &EdgeOptions,
    monitor: &Monitor,
) -> Result<SharpEdges, EdgeError> {
    let limits = Limits::new(options, tessellation)?;
    grid.ensure_fits(BYTES_PER_NODE)?;
    let mesh = tessellation.mesh();

    let (master, owners) = ZMap::with_owners(mesh, grid, limits.surface_reach(), monitor)?;
    let boundaries = Boundaries::new(tessellation, &limits, monitor)?;
    let sharp = SharpPoints::new(
        &master,
        &owners,
        &boundaries,
        &limits,
        options.radius,
        monitor,
    )?;
    let map = prune::Evidence {
        grid,
        region: &sharp.region,
        owners: &owners,
    };
    let pruned = prune::candidates(&boundaries, &map, options.prune, &limits, monitor)?;
    drop(owners);

    let matched = matching::sharp_stretches(&boundaries, &pruned, &limits, monitor)?;
    let gap_hint = gap_hint::from_free_stretches(&matched.stretches, &limits);
    let seen = cover::seen_from_above(matched.stretches, &boundaries, &limits, monitor)?;
    let curves = chain::curves(seen, &boundaries, &limits, monitor)?;
    let (curves, stray_segments) = on_model::checked(curves, mesh, &limits, monitor)?;

    let edges = boundaries.rims.len();
    Ok(SharpEdges {
        curves,
        stray_segments,
        counts: EdgeCounts {
            faces: boundaries.face_count(),
            edges,
            initial_curves: sharp.ridges.len(),
            candidates: pruned.candidates.len(),
            pairs_tested: matched.pairs_tested,
            all_pairs: edges as u64 * (edges as u64).saturating_sub(1) / 2,
        },
        initial_curves: sharp.initial_curves(&master),
        gap_hint,
        angle: limits.angle_in_degrees,
        radius: sharp.radius,
        threshold: sharp.threshold,
        master,
        difference: sharp.difference,
        region: sharp.region,
    })
}
