//! Meshes one face.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::LooseTriangle;
use super::chart::Chart;
use super::lattice::{Curvature, Lattice};
use super::outline::Outline;
use super::rims::RimMaker;
use super::ring::Ring;
use super::triangulation::Triangulation;
use crate::geometry::{Bounds, Point, Uv, Vector};
use crate::memory::{Claim, Shortage, ensure_room};
use crate::model::{Face, MAX_TRIANGLES, Mesh, Rim, Sense};
use crate::monitor::{Cancelled, Stage};
use crate::parallel::panic_message;

/// The share of the tolerance for the sag of boundary chords. A triangle's error can be a third
/// more than that of its sides.
const CHORD_SAG: f64 = 0.7;
/// The tolerance is at most this share of a face's size, so that a tiny face keeps its shape.
const COARSEST: f64 = 0.02;
/// Points within this share of the tolerance are one, at a seam or a pole...
const SNAP: f64 = 0.5;
/// ...but never if they are more than this share of the face's size apart.
const SNAP_OF_SIZE: f64 = 1e-3;
/// The most cells of the lattice that a boundary chord spans, so that its triangles stay stout.
const CELLS_PER_CHORD: f64 = 2.5;
/// The mesh follows a boundary that the file keeps off its surface, so that it meets its neighbours.
/// At least this many cells each way keep that error to a narrow band.
const CELLS_WITHIN_STRAY_BOUNDARY: f64 = 16.0;
/// A face is meshed this coarsely, as a share of its size, to tell how large a fine mesh will be.
const ROUGH: f64 = 1e-3;
/// A boundary that misses its surface by this share of the face's size belongs to another surface.
const STRAY_BOUNDARY: f64 = 0.2;
/// A face whose error stays above so many tolerances is reported rather than trusted.
const HOPELESS: f64 = 20.0;
/// Listing the nodes of a lattice takes their parameters, in a list that may be half empty.
const LATTICE_NODE_BYTES: u64 = 33;

/// The triangles and rims of one face. Normals point outward, where the file tells that side.
#[derive(Clone, Debug, Default)]
pub(crate) struct FaceMesh {
    pub mesh: Mesh,
    pub rims: Vec<Rim>,
    /// The largest distance measured from a triangle to the surface.
    pub deviation: f64,
    pub loose: Vec<LooseTriangle>,
    /// The widest gap in a loop, which was closed with a straight line in parameter space.
    pub gap: f64,
}

/// Why a face has no mesh.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum FaceError {
    #[error("its surface has no end, and no loop bounds it")]
    Unbounded,
    #[error("its surface or boundary has coordinates that are not finite")]
    NotFinite,
    #[error("its boundary is up to {0:.3} mm off its surface")]
    OffSurface(f64),
    #[error("its boundary encloses nothing on its surface")]
    NoTriangles,
    #[error("its surface is folded or torn, and the mesh stays {0:.3} mm off it")]
    Deviation(f64),
    #[error("its boundary goes round its surface more than once")]
    Overlaps,
    #[error("its boundary is too tangled for the triangulator, which stopped with \"{0}\"")]
    Tangled(String),
    #[error("it needs too many triangles")]
    TooManyTriangles,
    #[error("its mesh needs {0}")]
    OutOfMemory(#[from] Shortage),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl Face {
    /// Meshes the face within the tolerance `asked` for. A face with no area gives an empty mesh.
    pub(crate) fn tessellate(&self, asked: f64, stage: &Stage) -> Result<FaceMesh, FaceError> {
        let size = self.rough_size()?;
        let tolerance = if size > 0.0 {
            asked.min(COARSEST * size)
        } else {
            asked
        };
        let mut chart = Chart::new(&self.surface, (SNAP * tolerance).min(SNAP_OF_SIZE * size));
        let Some(mut outline) = Outline::new(self, &mut chart, CHORD_SAG * tolerance)? else {
            return self.without_area(asked);
        };
        let off_surface = outline.off_surface();
        if off_surface > STRAY_BOUNDARY * size + HOPELESS * asked {
            return Err(FaceError::OffSurface(off_surface));
        }
        let lattice = fit_lattice(&chart, &mut outline, off_surface, tolerance)?;
        // The triangulator can panic on rounding where boundaries cross many times. That costs one
        // face and not the model, and the face's error quotes the panic.
        let meshed = catch_unwind(AssertUnwindSafe(|| {
            triangulate(&chart, &outline, &lattice, tolerance, stage)
        }));
        let mut meshed =
            meshed.map_err(|panic| FaceError::Tangled(panic_message(&*panic).into()))??;
        if meshed.mesh.triangles.is_empty() {
            return self.without_area(asked);
        }
        if meshed.deviation > HOPELESS * asked + off_surface {
            return Err(FaceError::Deviation(meshed.deviation));
        }
        meshed.deviation = meshed.deviation.max(outline.off_surface());
        meshed.loose.retain(|loose| loose.deviation > asked);
        if self.sense == Sense::Opposite {
            meshed
                .mesh
                .triangles
                .iter_mut()
                .for_each(|triangle| triangle.swap(1, 2));
            meshed.rims.iter_mut().for_each(Rim::turn_over);
        }
        Ok(meshed)
    }

    /// About how many triangles [`Self::tessellate`] gives, in a time that does not grow with them.
    pub(super) fn estimate_triangles(&self, tolerance: f64) -> f64 {
        let Ok(size) = self.rough_size() else {
            return 0.0;
        };
        let rough = tolerance.max(ROUGH * size);
        let mut chart = Chart::new(&self.surface, SNAP_OF_SIZE * size);
        let Ok(Some(Outline { rings, region })) = Outline::new(self, &mut chart, CHORD_SAG * rough)
        else {
            return 0.0;
        };
        let [columns, rows] = Curvature::measure(&chart, region.window, tolerance).cells();
        let window_area = region.window[0].width() * region.window[1].width();
        let covered = match region.wraps {
            [false, false] => {
                rings
                    .iter()
                    .map(|ring| ring.signed_area().abs())
                    .fold(0.0, f64::max)
                    / window_area
            }
            _ => 0.5,
        };
        let curved_chords: usize = rings.iter().map(Ring::curved_chord_count).sum();
        2.0 * columns * rows * covered.min(1.0) + curved_chords as f64 * (rough / tolerance).sqrt()
    }

    /// A few points spread over the boundary, or over the surface if it has none.
    fn rough_points(&self) -> Vec<Point> {
        const SHARES: [f64; 4] = [0.0, 0.27, 0.5, 0.77];
        let mut points = Vec::new();
        for boundary in &self.loops {
            for segment in boundary.trims.iter().map(|trim| &trim.segment) {
                points.extend(SHARES.map(|share| segment.curve.point(segment.parameter(share))));
            }
            for curve in boundary
                .parameter_curves
                .iter()
                .filter(|_| boundary.trims.is_empty())
            {
                points.extend(SHARES.map(|share| {
                    self.surface
                        .point(curve.curve.point(curve.parameter(share)).xy())
                }));
            }
        }
        let [u, v] = self.surface.domain();
        if (self.whole_surface || points.is_empty()) && u.is_finite() && v.is_finite() {
            let row = |across: f64| {
                SHARES.map(|share| self.surface.point(Uv::new(u.at(share), v.at(across))))
            };
            points.extend(SHARES.into_iter().flat_map(row));
        }
        points
    }

    fn rough_size(&self) -> Result<f64, FaceError> {
        let points = self.rough_points();
        let finite = points
            .iter()
            .all(|point| point.coords.norm_squared().is_finite());
        finite
            .then(|| Bounds::of(points).diagonal())
            .ok_or(FaceError::NotFinite)
    }

    /// The result for a face that gave no triangles: right only if it is thinner than `tolerance`.
    fn without_area(&self, tolerance: f64) -> Result<FaceMesh, FaceError> {
        let points = self.rough_points();
        let turns = points
            .windows(2)
            .map(|ends| (ends[0] - points[0]).cross(&(ends[1] - points[0])));
        if turns.sum::<Vector>().norm() > 2.0 * tolerance * Bounds::of(points).diagonal() {
            return Err(FaceError::NoTriangles);
        }
        Ok(FaceMesh::default())
    }
}

/// Makes the lattice over the outline, and cuts the outline's chords to match it.
fn fit_lattice(
    chart: &Chart,
    outline: &mut Outline,
    off_surface: f64,
    tolerance: f64,
) -> Result<Lattice, FaceError> {
    let mut curvature = Curvature::measure(chart, outline.region.window, tolerance);
    if off_surface > tolerance {
        curvature.raise_to(CELLS_WITHIN_STRAY_BOUNDARY);
    }
    let nodes: f64 = curvature.cells().iter().map(|count| count + 1.0).product();
    if nodes > MAX_TRIANGLES as f64 {
        return Err(FaceError::TooManyTriangles);
    }
    ensure_room(nodes as u64 * LATTICE_NODE_BYTES)?;
    let lattice = curvature.lattice(chart, outline.region.window);
    if lattice.lines.iter().any(|lines| lines.len() > 3) {
        for ring in &mut outline.rings {
            ring.split_where(chart, CHORD_SAG * tolerance, |_, ends| {
                lattice.cells_between(ends, &outline.region) > CELLS_PER_CHORD
            });
            ring.divide_poles(|ends| lattice.cells_between(ends, &outline.region));
        }
        outline.region.trace(&outline.rings);
    }
    Ok(lattice)
}

fn triangulate(
    chart: &Chart,
    outline: &Outline,
    lattice: &Lattice,
    tolerance: f64,
    stage: &Stage,
) -> Result<FaceMesh, FaceError> {
    let mut claim = Claim::default();
    let mut triangulation = Triangulation::new(chart, &outline.region, lattice, &mut claim)?;
    let deviation = triangulation.refine(tolerance, &mut claim, stage)?;
    let (maker, mut rims) = (RimMaker::new(chart, CHORD_SAG * tolerance), Vec::new());
    for ring in &outline.rings {
        maker.along_ring(ring, &outline.region, &mut rims);
    }
    for (axis, creases) in lattice.creases.iter().enumerate() {
        for &value in creases {
            maker.along_crease(triangulation.crease(axis, value), &mut rims);
        }
    }
    let (mesh, loose) = triangulation.mesh(tolerance, outline.off_surface());
    Ok(FaceMesh {
        mesh,
        loose,
        gap: outline
            .rings
            .iter()
            .map(|ring| ring.gap(chart))
            .fold(0.0, f64::max),
        rims,
        deviation,
    })
}
