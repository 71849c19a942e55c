//! The room for a cutter between walls in plan.

use std::cell::Cell;

use super::contour::left_of;
use crate::features::topology::line_meets;
use crate::geometry::polygon;
use crate::geometry::{Bounds, BoxTree, Point, Uv};

/// A wall is across from another if their directions are opposed within 45°.
const OPPOSED: f64 = -0.7;
/// More chords than this are those of curves, whose neighbours have much the same room.
const MOST_RAYS: usize = 400;

/// The room for a cutter between walls, in millimetres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    /// The least distance from a wall straight across to another.
    pub narrowest: f64,
    /// The diameter of the largest circle that fits midway between two.
    pub widest: f64,
}

impl Gap {
    pub(crate) fn even(width: f64) -> Self {
        Self {
            narrowest: width,
            widest: width,
        }
    }
}

/// Walls as chords, each with the air on its left.
pub(super) struct Chords {
    chords: Vec<[Uv; 2]>,
    tree: BoxTree,
    /// How far a chord may lie from its wall.
    sag: f64,
    /// No two chords are further apart.
    reach: f64,
}

fn in_space(place: Uv) -> Point {
    Point::new(place.x, place.y, 0.0)
}

impl Chords {
    pub(super) fn new(chords: Vec<[Uv; 2]>, sag: f64, reach: f64) -> Self {
        let boxes = chords
            .iter()
            .map(|ends| Bounds::of(ends.map(in_space)).grown(sag));
        Self {
            tree: BoxTree::new(boxes),
            chords,
            sag,
            reach,
        }
    }

    /// `None` if the walls are open, and none lies across from another.
    pub(super) fn gap(&self, are_closed: bool) -> Option<Gap> {
        let gaps = self.some().flat_map(|&chord| {
            let ends = (!are_closed).then(|| self.free_ends(chord));
            let shares = ends.into_iter().flatten().chain([0.5]);
            shares.filter_map(move |share| self.across(chord, share))
        });
        let gap = gaps.reduce(|a, b| Gap {
            narrowest: a.narrowest.min(b.narrowest),
            widest: a.widest.max(b.widest),
        });
        match gap {
            Some(gap) if !are_closed || gap.widest + 2.0 * self.sag >= gap.narrowest => Some(Gap {
                widest: gap.widest.max(gap.narrowest),
                ..gap
            }),
            // As in a triangle, the room is then bounded by walls that are not across from each other.
            _ => are_closed.then(|| self.largest_circle())?.map(Gap::even),
        }
    }

    fn some(&self) -> impl Iterator<Item = &[Uv; 2]> {
        let stride = self.chords.len().div_ceil(MOST_RAYS).max(1);
        self.chords.iter().step_by(stride)
    }

    /// The shares of a chord at which a wall ends in the open. A tapered slot is narrowest at one.
    fn free_ends(&self, chord: [Uv; 2]) -> impl Iterator<Item = f64> {
        /// Just inside the end, so that the ray meets a wall that ends level with this one.
        const SHARES: [f64; 2] = [0.001, 0.999];
        let is_free = move |&end: &usize| {
            let meets = |other: &[Uv; 2]| (other[1 - end] - chord[end]).norm() < self.sag;
            !self.chords.iter().any(meets)
        };
        (0..2).filter(is_free).map(|end| SHARES[end])
    }

    /// The room straight across from a place on a chord, if the wall there faces it.
    fn across(&self, [from, to]: [Uv; 2], share: f64) -> Option<Gap> {
        let (foot, along) = (from.lerp(&to, share), (to - from).normalize());
        let ray = [foot, foot + left_of(along) * self.reach];
        let [start, end] = ray.map(in_space);
        let mut met = Vec::new();
        self.tree.search(
            |bounds| line_meets(start, end - start, bounds),
            |index| {
                let other = self.chords[index];
                met.extend(polygon::crossing(ray, other).map(|shares| (shares[0], other)));
            },
        );
        let met = met.into_iter().filter(|(_, other)| other[0] != from);
        let (share, [start, end]) = met.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (centre, width) = (ray[0].lerp(&ray[1], share / 2.0), share * self.reach);
        ((end - start).normalize().dot(&along) < OPPOSED).then(|| Gap {
            narrowest: width,
            widest: 2.0 * self.clearance(centre, width / 2.0),
        })
    }

    /// The distance from `centre` to the nearest chord, or `most` if that is less.
    fn clearance(&self, centre: Uv, most: f64) -> f64 {
        let (least, spot) = (Cell::new(most), Bounds::of([in_space(centre)]));
        self.tree.search(
            |bounds| bounds.grown(least.get()).overlaps(&spot),
            |index| {
                least.set(
                    least
                        .get()
                        .min(polygon::distance(&self.chords[index], centre)),
                )
            },
        );
        least.get()
    }

    /// The diameter of the largest circle that fits, of those that touch a chord at one of a few
    /// places. So it errs towards a smaller cutter.
    fn largest_circle(&self) -> Option<f64> {
        const PLACES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];
        /// They find a radius to a millionth of the reach.
        const BISECTIONS: usize = 20;
        let radius = |[from, to]: [Uv; 2], share: f64| {
            let (foot, inward) = (from.lerp(&to, share), left_of((to - from).normalize()));
            let (mut fits, mut fails) = (0.0, self.reach);
            for _ in 0..BISECTIONS {
                let radius = (fits + fails) / 2.0;
                match self.clearance(foot + inward * radius, radius) {
                    clear if clear > radius - self.sag / 10.0 => fits = radius,
                    _ => fails = radius,
                }
            }
            fits
        };
        let radii = self
            .some()
            .flat_map(|&chord| PLACES.map(|share| radius(chord, share)));
        radii.reduce(f64::max).map(|radius| 2.0 * radius)
    }
}
