//! The room that each feature takes up, as the planner needs it: its main sweep, without draft.

use super::contour::{Contour, Wall, facet_angle, left_of};
use super::gap::{Chords, Gap};
use super::layout::{Layout, Placed};
use super::sketch::Sketch;
use super::{Flat, Problem};
use crate::features::classification::Boundary;
use crate::features::part::Part;
use crate::geometry::polygon;
use crate::geometry::{Bounds, Interval, Point, Uv, Vector};

/// Round walls are followed to within this many millimetres.
const SAG: f64 = 0.02;
/// Walls that turn by less at a corner are tangent, in radians: 3°.
const KINK: f64 = 0.052;

#[derive(Clone, Debug)]
pub(crate) struct Volume {
    pub bounds: Bounds,
    /// Of the sweep.
    pub direction: Vector,
    pub depth: f64,
    sketch: Sketch,
    contour: Contour,
    islands: Vec<Contour>,
    corners: Vec<Uv>,
}

/// A bit of the skin of a volume.
pub(crate) struct Skin {
    pub point: Point,
    pub boundary: Boundary,
    /// Counted from 1. `None` is the far end.
    pub wall: Option<usize>,
}

/// The volume of each feature that has a shape.
pub(crate) fn volumes(part: &Part) -> Result<Vec<Option<Volume>>, Vec<Problem>> {
    Ok(Layout::new(part, SAG)?
        .placed
        .iter()
        .map(|placed| placed.as_ref().map(Volume::new))
        .collect())
}

fn chords(wall: &Wall) -> Vec<[Uv; 2]> {
    let mut points = wall.chord_starts(Flat::x(), facet_angle(wall.radius(), SAG));
    points.push(if wall.from == wall.to {
        points[0]
    } else {
        wall.to
    });
    points
        .windows(2)
        .map(|ends| [ends[0].into(), ends[1].into()])
        .collect()
}

impl Volume {
    pub(super) fn new(placed: &Placed) -> Self {
        let Placed {
            sketch,
            direction,
            depth,
            ..
        } = *placed;
        let contour = placed.contours[0].clone();
        let corners: Vec<Uv> = contour
            .walls
            .iter()
            .flat_map(chords)
            .map(|ends| ends[0])
            .collect();
        let ends =
            |corner: &Uv| [0.0, depth].map(|depth| sketch.point(corner.coords) + direction * depth);
        Self {
            bounds: Bounds::of(corners.iter().flat_map(ends)),
            direction,
            depth,
            sketch,
            contour,
            islands: placed.contours[1..].to_vec(),
            corners,
        }
    }

    fn in_plan(&self, point: Point) -> Uv {
        self.sketch.flat(point - self.sketch.origin).into()
    }

    pub(crate) fn contains(&self, point: Point) -> bool {
        (0.0..=self.depth).contains(&(point - self.sketch.origin).dot(&self.direction))
            && polygon::contains(&self.corners, self.in_plan(point))
    }

    pub(crate) fn diameter(&self) -> Option<f64> {
        self.contour.as_circle().map(|(_, radius)| 2.0 * radius)
    }

    /// The middle of the plane that it starts from.
    pub(crate) fn mouth(&self) -> Point {
        self.sketch.point(self.contour.middle())
    }

    /// A few bits of each wall and of the far end, with normals that point into the volume.
    pub(crate) fn skin(&self) -> Vec<Skin> {
        const SHARES: [f64; 3] = [0.1, 0.5, 0.9];
        let mut skin = Vec::new();
        for (wall, number) in self
            .contour
            .walls
            .iter()
            .zip(1..)
            .filter(|(wall, _)| wall.has_length())
        {
            for ([from, to], share) in chords(wall)
                .into_iter()
                .flat_map(|ends| SHARES.map(|share| (ends, share)))
            {
                let inward = left_of((to - from).normalize()) * self.contour.side;
                let normal = (self.sketch.vector(inward) - self.direction * wall.slope).normalize();
                let area = (to - from).norm() * self.depth / SHARES.len() as f64;
                let place = from.lerp(&to, share).coords;
                let point = self.sketch.point(place) + self.direction * (self.depth * 0.9);
                skin.push(Skin {
                    point,
                    boundary: Boundary { normal, area },
                    wall: Some(number),
                });
            }
        }
        let area = polygon::signed_area(&self.corners).abs() / skin.len() as f64;
        let under = |bit: &Skin| Skin {
            point: bit.point
                + self.direction * (self.depth * 0.1)
                + crate::features::topology::across(bit.boundary.normal, self.direction) * SAG,
            boundary: Boundary {
                normal: -self.direction,
                area,
            },
            wall: None,
        };
        let floor: Vec<Skin> = skin.iter().map(under).collect();
        skin.extend(floor);
        skin
    }

    /// How far it reaches along the unit vector `way`.
    pub(crate) fn extent(&self, way: Vector) -> f64 {
        let flat = self.sketch.flat(way);
        Interval::of(self.corners.iter().map(|corner| corner.coords.dot(&flat))).width()
            + self.depth * self.direction.dot(&way).abs()
    }

    /// The length of a wall, counted from 1.
    pub(crate) fn wall_length(&self, number: usize) -> Option<f64> {
        let wall = self.contour.walls.get(number.checked_sub(1)?)?;
        Some((wall.to - wall.from).norm())
    }

    /// The least distance between two real walls that run along `way`.
    pub(crate) fn width_across(&self, open: &[usize], way: Vector) -> Option<f64> {
        let (along, real) = (self.sketch.flat(way), self.real_chords(open, &[]));
        let offsets = |sign: f64| {
            let facing = real
                .iter()
                .filter(|[from, to]| (to - from).normalize().dot(&along) * sign > KINK.cos());
            Interval::of(facing.map(|ends| ends[0].coords.dot(&left_of(along))))
        };
        Some(offsets(-1.0).low - offsets(1.0).high)
            .filter(|width| width.is_finite() && *width > 0.0)
    }

    /// The outline and each island, with the numbers of its walls that are imaginary.
    fn contours<'a>(
        &'a self,
        open: &'a [usize],
    ) -> impl Iterator<Item = (&'a Contour, &'a [usize])> {
        let islands = self.islands.iter().map(|island| (island, &[][..]));
        [(&self.contour, open)].into_iter().chain(islands)
    }

    /// The least radius of a hollow between real walls: zero for a sharp corner.
    pub(crate) fn corner_radius(&self, open: &[usize]) -> Option<f64> {
        let least = |(contour, open)| {
            let walls = walls(contour, open);
            let pairs = walls.clone().zip(walls.cycle().skip(1));
            let hollows = pairs.filter_map(|(wall, next)| hollow(wall, next, contour.side));
            hollows.reduce(f64::min)
        };
        self.contours(open).filter_map(least).reduce(f64::min)
    }

    /// The room between its real walls and `bosses`. `None` if it is open, and no wall lies across
    /// from another.
    pub(crate) fn room(&self, open: &[usize], bosses: &[&Self]) -> Option<Gap> {
        if let (Some(diameter), [], [], []) = (self.diameter(), bosses, &self.islands[..], open) {
            return Some(Gap::even(diameter));
        }
        let is_closed = walls(&self.contour, open).all(|(_, is_real)| is_real);
        Chords::new(self.real_chords(open, bosses), SAG, self.bounds.diagonal()).gap(is_closed)
    }

    /// Each has the air on its left.
    fn real_chords(&self, open: &[usize], bosses: &[&Self]) -> Vec<[Uv; 2]> {
        let mut real = Vec::new();
        for (contour, open) in self.contours(open) {
            let own = walls(contour, open)
                .filter(|(_, is_real)| *is_real)
                .flat_map(|(wall, _)| chords(wall));
            real.extend(own.map(|[from, to]| {
                if contour.side > 0.0 {
                    [from, to]
                } else {
                    [to, from]
                }
            }));
        }
        for boss in bosses {
            let mut corners = Vec::from_iter(
                boss.corners
                    .iter()
                    .map(|corner| self.in_plan(boss.sketch.point(corner.coords))),
            );
            if polygon::signed_area(&corners) > 0.0 {
                corners.reverse();
            }
            real.extend(polygon::sides(&corners));
        }
        real
    }
}

/// Each wall that has a length, and whether it is real. `open` lists those that are not.
fn walls<'a>(
    contour: &'a Contour,
    open: &'a [usize],
) -> impl Iterator<Item = (&'a Wall, bool)> + Clone {
    let walls = contour
        .walls
        .iter()
        .zip(1..)
        .filter(|(wall, _)| wall.has_length());
    walls.map(|(wall, number)| (wall, !wall.open && !open.contains(&number)))
}

/// The radius of a wall's own hollow, or of the corner at its end.
fn hollow(
    (wall, is_real): (&Wall, bool),
    (next, next_is_real): (&Wall, bool),
    side: f64,
) -> Option<f64> {
    let kink =
        polygon::turn(wall.to - wall.from, next.to - next.from) - (wall.turn + next.turn) / 2.0;
    let kink = kink.sin().atan2(kink.cos()) * side;
    if !(is_real && next_is_real && kink > KINK && wall.from != wall.to) {
        return (is_real && wall.turn * side > 0.0).then(|| wall.radius());
    }
    // Short lines are the chords of a curve. One of length r·θ sags by r·θ²/8.
    let lines = [wall, next].into_iter().filter(|wall| wall.turn == 0.0);
    let chord = lines
        .map(|wall| (wall.to - wall.from).norm())
        .fold(f64::INFINITY, f64::min);
    Some(if chord * kink < 8.0 * SAG {
        (chord / kink).max(2.0 * SAG / (kink * kink))
    } else {
        0.0
    })
}
