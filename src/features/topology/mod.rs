//! Solids as facets joined by half-edges, from the faces of a file whether it sews them or not.

mod error;
mod facet;
mod form;
mod sew;
mod sheet;

use std::sync::OnceLock;

pub(crate) use error::{RecognitionError, RecognitionOptions};
pub(crate) use facet::{Bend, Facet, HalfEdge};
pub(crate) use form::{Form, PARALLEL, Sample, across, agree, are_parallel};
use sew::Seam;
use sheet::{Sheet, area_vector};

use crate::geometry::{Bounds, BoxTree, Interval, Placement, Point, Vector};
use crate::model::{Entity, Face, FaceError, Sense, Skipped};
use crate::monitor::Monitor;
use crate::parallel;

/// How well some faces enclose their material.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shell {
    Closed,
    /// Faces are missing, but the rest wrap round the material.
    Open,
    /// The faces have two like sides. As for a die, the material is taken to lie under them.
    Skin,
}

/// A shell, with any voids inside it.
#[derive(Debug)]
pub(crate) struct Solid {
    pub shell: Shell,
    /// Those that have an area.
    pub faces: Vec<SolidFace>,
    pub facets: Vec<Facet>,
    pub triangles: Vec<Triangle>,
    /// The faces that could not be meshed, and leave a gap in the triangles.
    pub skipped: Vec<Skipped>,
    /// How far the triangles stray from the faces, in millimetres.
    pub tolerance: f64,
    tree: OnceLock<BoxTree>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SolidFace {
    pub entity: Entity,
    /// An index into [`Solid::facets`].
    pub facet: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Triangle {
    /// Anticlockwise from outside.
    pub corners: [Point; 3],
    /// An index into [`Solid::faces`].
    pub face: usize,
}

/// The solids that `faces` bound: one if the file says which side is outside, else one a shell.
pub(crate) fn solids(
    faces: &[Face],
    options: &RecognitionOptions,
    monitor: &Monitor,
) -> Result<Vec<Solid>, RecognitionError> {
    let (mut sheets, skipped) = sheets(faces, options.tolerance, monitor)?;
    let _stage = monitor.stage("topology", 0);
    let joined = sew::joined_faces(faces, options.gap);
    let mut seams = sew::seams(&sheets, joined.as_ref(), options.gap);
    let opening = (joined.is_none() || sheets.is_empty())
        .then(|| refuse_openings(&sheets, &seams, &skipped).err())
        .flatten();
    let is_one_solid = joined.is_some() && faces.iter().all(|face| face.sense != Sense::Unknown);
    let mut shell_of = sew::orient(&mut sheets, &mut seams, is_one_solid);
    let shell = match opening {
        None => Shell::Closed,
        Some(error) if !options.allows_openings || sheets.is_empty() => return Err(error),
        Some(_) if shows_its_outside(&sheets, &shell_of) => Shell::Open,
        Some(_) if is_seen_edge_on(&sheets, options.tolerance) => {
            return Err(RecognitionError::EdgeOn);
        }
        Some(_) => {
            sew::face_upward(&mut sheets, &mut seams, &shell_of);
            Shell::Skin
        }
    };
    let is_open = shell != Shell::Closed;
    if is_one_solid || is_open {
        shell_of.fill(0);
    }
    if !is_open {
        seams.retain(|seam| seam.other.is_some());
    }
    let mut shells: Vec<(Vec<Sheet>, Vec<Seam>)> = Vec::new();
    shells.resize_with(
        shell_of.iter().max().map_or(0, |last| last + 1),
        Default::default,
    );
    let mut renumbered = Vec::new();
    for (sheet, &shell) in sheets.into_iter().zip(&shell_of) {
        renumbered.push(shells[shell].0.len());
        shells[shell].0.push(sheet);
    }
    for seam in seams {
        let (sheet, other) = (
            renumbered[seam.sheet],
            seam.other.map(|other| renumbered[other]),
        );
        shells[shell_of[seam.sheet]].1.push(Seam {
            sheet,
            other,
            ..seam
        });
    }
    let mut skipped = Some(skipped);
    let solid = |(sheets, seams): (Vec<Sheet>, _)| {
        Solid::new(
            shell,
            &sheets,
            seams,
            skipped.take().unwrap_or_default(),
            options.tolerance,
        )
    };
    Ok(shells.into_iter().map(solid).collect())
}

fn sheets(
    faces: &[Face],
    tolerance: f64,
    monitor: &Monitor,
) -> Result<(Vec<Sheet>, Vec<Skipped>), RecognitionError> {
    let stage = monitor.stage("tessellate", faces.len());
    let mesh = |(index, face)| {
        stage.advance(1)?;
        Sheet::new(index, face, tolerance, &stage)
    };
    let results = parallel::map(faces.len(), |index| mesh((index, &faces[index])));
    let (mut sheets, mut skipped) = (Vec::new(), Vec::new());
    for (face, result) in faces.iter().zip(results) {
        match result {
            Ok(sheet) => sheets.extend(sheet),
            Err(FaceError::Cancelled(cancelled)) => return Err(cancelled.into()),
            Err(error) => skipped.push(Skipped {
                entity: face.entity,
                reason: error.to_string(),
            }),
        }
    }
    Ok((sheets, skipped))
}

/// Whether open sheets are one shell that wraps round its material, and not a skin with two like
/// sides. The vector areas of a closed shell add up to nothing, so their sum measures the opening.
fn shows_its_outside(sheets: &[Sheet], shell_of: &[usize]) -> bool {
    /// As a share of the area. A cube that lacks one face has a fifth.
    const WIDEST_OPENING: f64 = 0.3;
    /// The least share of the area in one piece. A missing wall leaves a floor on its own.
    const MAIN_SHELL: f64 = 0.8;
    let mut shells = vec![0.0; sheets.len()];
    for (sheet, &shell) in sheets.iter().zip(shell_of) {
        shells[shell] += sheet.mesh.area();
    }
    let whole: f64 = shells.iter().sum();
    shells.iter().any(|&area| area > MAIN_SHELL * whole)
        && sheets
            .iter()
            .flat_map(Sheet::area_vectors)
            .sum::<Vector>()
            .norm()
            < WIDEST_OPENING * whole
}

/// Whether the sheets cover less, seen from above, than a strip as wide as `tolerance`.
fn is_seen_edge_on(sheets: &[Sheet], tolerance: f64) -> bool {
    let bounds = sheets
        .iter()
        .fold(Bounds::EMPTY, |all, sheet| all.union(sheet.mesh.bounds()));
    let areas = sheets.iter().flat_map(Sheet::area_vectors);
    areas.map(|area| area.z.abs()).sum::<f64>() < tolerance * bounds.diagonal()
}

fn refuse_openings(
    sheets: &[Sheet],
    seams: &[Seam],
    skipped: &[Skipped],
) -> Result<(), RecognitionError> {
    let open = || seams.iter().filter(|seam| seam.other.is_none());
    let longest = open().max_by(|a, b| a.length.total_cmp(&b.length));
    match (skipped.first(), longest) {
        (Some(face), _) if longest.is_some() || sheets.is_empty() => {
            Err(RecognitionError::BadFace {
                face: face.entity,
                reason: face.reason.clone(),
            })
        }
        (_, Some(seam)) => Err(RecognitionError::OpenShell {
            face: sheets[seam.sheet].entity,
            from: seam.points[0].into(),
            to: seam.points[seam.points.len() - 1].into(),
            edges: open().count(),
        }),
        _ if sheets.is_empty() => Err(RecognitionError::NoFaces),
        _ => Ok(()),
    }
}

impl Solid {
    fn new(
        shell: Shell,
        sheets: &[Sheet],
        seams: Vec<Seam>,
        skipped: Vec<Skipped>,
        tolerance: f64,
    ) -> Self {
        let (facets, facet_of) = facet::facets(sheets, seams, tolerance);
        let mut triangles = Vec::new();
        for (face, sheet) in sheets.iter().enumerate() {
            let triangle = |index| Triangle {
                corners: sheet.mesh.corners(index),
                face,
            };
            triangles.extend((0..sheet.mesh.triangle_count()).map(triangle));
        }
        let face = |(sheet, facet): (&Sheet, _)| SolidFace {
            entity: sheet.entity,
            facet,
        };
        let faces = sheets.iter().zip(facet_of).map(face).collect();
        Self {
            shell,
            faces,
            facets,
            triangles,
            skipped,
            tolerance,
            tree: OnceLock::new(),
        }
    }

    /// Moves the solid by `placement`, which must be rigid.
    pub(crate) fn place(&mut self, placement: &Placement) {
        for facet in &mut self.facets {
            facet.place(placement);
            facet.bounds = Bounds::EMPTY;
        }
        for triangle in &mut self.triangles {
            triangle.corners = triangle.corners.map(|corner| placement.point(corner));
            let bounds = &mut self.facets[self.faces[triangle.face].facet].bounds;
            *bounds = bounds.union(Bounds::of(triangle.corners));
        }
        self.tree = OnceLock::new();
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.facets
            .iter()
            .fold(Bounds::EMPTY, |all, facet| all.union(facet.bounds))
    }

    /// In cubic millimetres.
    pub(crate) fn volume(&self) -> f64 {
        let pyramid = |triangle: &Triangle| {
            triangle.corners[0]
                .coords
                .dot(&area_vector(triangle.corners))
                / 3.0
        };
        self.triangles.iter().map(pyramid).sum()
    }

    /// The boxes of the triangles.
    pub(crate) fn tree(&self) -> &BoxTree {
        self.tree.get_or_init(|| {
            BoxTree::new(
                self.triangles
                    .iter()
                    .map(|triangle| Bounds::of(triangle.corners)),
            )
        })
    }

    /// Whether `point` is in the material: whether most of three rays leave it more often than
    /// they enter. They run close to the shortest side of the box, and along no likely edge.
    /// Under a skin, only a ray that goes up can leave.
    pub(crate) fn holds(&self, point: Point, bounds: &Bounds) -> bool {
        let shortest = Vector::ith(bounds.size().imin(), 1.0);
        let leaves = |way: Vector| {
            let (along, mut count) = (way * (2.0 * bounds.including(point).diagonal()), 0);
            self.tree().search(
                |bounds| line_meets(point, along, bounds),
                |index| {
                    let corners = self.triangles[index].corners;
                    if pierces(point, along, corners) {
                        count += if area_vector(corners).dot(&along) > 0.0 {
                            1
                        } else {
                            -1
                        };
                    }
                },
            );
            count > 0
        };
        let skew = Vector::new(0.0137, 0.0291, 0.0413);
        if self.shell == Shell::Skin {
            return leaves(skew + Vector::z());
        }
        let votes = [skew + shortest, skew - shortest].map(leaves);
        if votes[0] == votes[1] {
            votes[0]
        } else {
            leaves(skew.add_scalar(0.5))
        }
    }

    /// Whether the line from `from` to `to` passes through no face.
    pub(crate) fn is_clear(&self, from: Point, to: Point) -> bool {
        let along = to - from;
        !self.tree().any(
            |bounds| line_meets(from, along, bounds),
            |index| pierces(from, along, self.triangles[index].corners),
        )
    }
}

/// Whether the line from `from` to `from + along` touches the box.
pub(crate) fn line_meets(from: Point, along: Vector, bounds: &Bounds) -> bool {
    let slab = |shares: Interval, axis: usize| {
        shares
            .where_positive(from[axis] - bounds.min[axis], along[axis])
            .where_positive(bounds.max[axis] - from[axis], -along[axis])
    };
    !bounds.is_empty() && !(0..3).fold(Interval::UNIT, slab).is_empty()
}

pub(crate) fn pierces(from: Point, along: Vector, corners: [Point; 3]) -> bool {
    /// Triangles are grown by this share, so that no line slips between two.
    const OVERLAP: f64 = 1e-9;
    let (first, second, offset) = (
        corners[1] - corners[0],
        corners[2] - corners[0],
        from - corners[0],
    );
    let (side, lift) = (along.cross(&second), offset.cross(&first));
    let [u, v, share] = [offset.dot(&side), along.dot(&lift), second.dot(&lift)]
        .map(|part| part / first.dot(&side));
    u >= -OVERLAP && v >= -OVERLAP && u + v <= 1.0 + OVERLAP && Interval::UNIT.contains(share)
}
