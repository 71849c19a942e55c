//! What is known of a solid before any feature is: its stock faces, split faces and groups.

use rustc_hash::FxHashMap;

use super::turned::Bar;
use crate::features::part::Direction;
use crate::features::topology::{Bend, Facet, Form, HalfEdge, PARALLEL, Sample, Shell, Solid};
use crate::geometry::{Bounds, Interval, Point, Sets, Vector, unit};
use crate::sorting::Order;

/// Points that must be in the air stand so many tolerances off a face, clear of its chords.
const TOLERANCES_OFF_FACE: f64 = 2.5;
/// A facet is compared with so many of the nearest on its surface, to find its other pieces.
const NEAREST_PIECES: usize = 6;
/// The gap between two pieces of a face leaves each cut edge by at least this sine.
const LEAVES_EDGE: f64 = 0.1;

pub(super) struct Survey<'a> {
    /// In the frame of the datum.
    pub solid: &'a Solid,
    pub facets: &'a [Facet],
    pub stock: Bounds,
    pub bar: Option<Bar>,
    /// Lengths that differ by less are equal.
    pub tolerance: f64,
    pub is_stock: Vec<bool>,
    /// For each facet, those on its surface that only air parts it from.
    pub pieces: Vec<Vec<usize>>,
    /// Whether the stock or a feature has the facet.
    pub placed: Vec<bool>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(solid: &'a Solid, bar: Option<&Bar>) -> Self {
        let stock = match (bar, solid.shell) {
            (Some(bar), _) => bar.bounds,
            (None, Shell::Skin) => solid.bounds().including(Point::origin()),
            (None, _) => solid.bounds(),
        };
        let tolerance = solid.tolerance;
        let on_stock = |facet: &Facet| {
            bar.is_some_and(|bar| bar.has_face(facet, tolerance))
                || Direction::ALL
                    .iter()
                    .filter(|direction| bar.is_none_or(|bar| bar.axis == direction.axis()))
                    .map(|direction| direction.vector())
                    .any(|up| {
                        facet.is_level(up)
                            && facet.span(up).high > span_of(&stock, up).high - tolerance / 2.0
                    })
        };
        let is_stock: Vec<bool> = solid.facets.iter().map(on_stock).collect();
        let pieces = vec![Vec::new(); solid.facets.len()];
        Self {
            solid,
            facets: &solid.facets,
            stock,
            bar: bar.copied(),
            tolerance,
            placed: is_stock.clone(),
            is_stock,
            pieces,
        }
    }

    pub(super) fn place(&mut self, facets: &[usize]) {
        for &facet in facets {
            self.placed[facet] = true;
        }
    }

    pub(super) fn unplaced(&self) -> Vec<usize> {
        (0..self.facets.len())
            .filter(|&facet| !self.placed[facet])
            .collect()
    }

    pub(super) fn area(&self, facets: &[usize]) -> f64 {
        facets.iter().map(|&facet| self.facets[facet].area).sum()
    }

    /// The heights that `facets` cover along `up`.
    pub(super) fn span(&self, facets: &[usize], up: Vector) -> Interval {
        Interval::of(
            facets
                .iter()
                .map(|&facet| self.facets[facet].span(up))
                .flat_map(|span| [span.low, span.high]),
        )
    }

    pub(super) fn stock_span(&self, up: Vector) -> Interval {
        span_of(&self.stock, up)
    }

    pub(super) fn edges<'b>(
        &'b self,
        facets: &'b [usize],
    ) -> impl Iterator<Item = &'a HalfEdge> + 'b {
        facets.iter().flat_map(|&facet| &self.facets[facet].edges)
    }

    /// A point of the air, just off the face.
    pub(super) fn off_face(&self, sample: &Sample) -> Point {
        sample.point + sample.normal * (TOLERANCES_OFF_FACE * self.tolerance)
    }

    /// Nothing is seen from under a skin, since its block is in the way.
    pub(super) fn is_open_towards(&self, from: Point, direction: Vector) -> bool {
        (self.solid.shell != Shell::Skin || direction.z > -PARALLEL)
            && self
                .solid
                .is_clear(from, from + direction * self.stock.diagonal())
    }

    /// The share of the area of `facets` that can be seen from far along `direction`.
    pub(super) fn exposure(&self, facets: &[usize], direction: Vector) -> f64 {
        /// Probes of one facet mostly agree, so only one in so many is tried.
        const STRIDE: usize = 3;
        let seen = |facet: &Facet| {
            let probes = facet.probes.iter().step_by(STRIDE);
            let count = probes.len() as f64;
            let open = probes.filter(|probe| self.is_open_towards(self.off_face(probe), direction));
            facet.area * open.count() as f64 / count
        };
        facets
            .iter()
            .map(|&facet| seen(&self.facets[facet]))
            .sum::<f64>()
            / self.area(facets)
    }

    /// Whether an edge of `facet` holds the air in: a concave one, or the border of a concave blend.
    pub(super) fn encloses(&self, facet: usize, edge: &HalfEdge) -> bool {
        match edge.bend {
            Bend::Concave => true,
            Bend::Smooth => self.facets[facet].is_hollow() || self.facets[edge.across].is_hollow(),
            Bend::Convex => false,
        }
    }

    /// Whether the facet is on the outside of the part, with no edge that holds the air in.
    pub(super) fn is_lone(&self, facet: usize) -> bool {
        !self.facets[facet].is_hollow()
            && !self.facets[facet]
                .edges
                .iter()
                .any(|edge| self.encloses(facet, edge))
    }

    /// `facets`, and all that `next` leads to from them.
    pub(super) fn flood(
        &self,
        facets: &[usize],
        mut next: impl FnMut(usize) -> Vec<usize>,
    ) -> Vec<usize> {
        let mut known = rustc_hash::FxHashSet::default();
        let mut all: Vec<usize> = facets
            .iter()
            .copied()
            .filter(|&facet| known.insert(facet))
            .collect();
        let mut index = 0;
        while let Some(&facet) = all.get(index) {
            all.extend(next(facet).into_iter().filter(|&other| known.insert(other)));
            index += 1;
        }
        all
    }

    /// `facets` in the sets that `next` connects.
    pub(super) fn clusters(
        &self,
        facets: &[usize],
        mut next: impl FnMut(usize) -> Vec<usize>,
    ) -> Vec<Vec<usize>> {
        let index_of: FxHashMap<usize, usize> = facets.iter().copied().zip(0..).collect();
        let mut sets = Sets::new(facets.len());
        for (index, &facet) in facets.iter().enumerate() {
            for other in next(facet).iter().filter_map(|other| index_of.get(other)) {
                sets.join(index, *other);
            }
        }
        let lists = sets.into_lists().into_iter();
        lists
            .map(|list| list.into_iter().map(|index| facets[index]).collect())
            .collect()
    }

    /// Finds the pieces of each unplaced face that another feature has divided.
    pub(super) fn link_pieces(&mut self) {
        // The distance of a surface from the datum is the same for all its pieces.
        let key = |facet: usize| match self.facets[facet].form {
            Form::Plane { normal, .. } => Some(
                self.facets[facet].samples[0]
                    .point
                    .coords
                    .dot(&normal)
                    .abs(),
            ),
            Form::Cylinder {
                origin,
                axis,
                radius,
            } => Some(origin.coords.cross(&axis).norm() + radius),
            Form::Cone { apex, .. } => Some(apex.coords.norm()),
            _ => None,
        };
        let mut keyed: Vec<_> = (self.unplaced().into_iter())
            .filter_map(|facet| Some((key(facet)?, facet)))
            .collect();
        keyed.order_by(|a, b| a.0.total_cmp(&b.0));
        let mut links = Vec::new();
        for alike in keyed.chunk_by(|a, b| b.0 - a.0 < self.tolerance) {
            let alike: Vec<usize> = alike
                .iter()
                .map(|&(_, facet)| facet)
                .filter(|&facet| self.cut_edges(facet).next().is_some())
                .collect();
            for &facet in &alike {
                let near = self.nearest_on_surface(facet, &alike).into_iter();
                links.extend(
                    near.filter(|&other| self.only_air_parts(facet, other))
                        .map(|other| [facet, other]),
                );
            }
        }
        for [first, second] in links {
            for (from, to) in [(first, second), (second, first)] {
                if !self.pieces[from].contains(&to) {
                    self.pieces[from].push(to);
                }
            }
        }
    }

    fn nearest_on_surface(&self, facet: usize, alike: &[usize]) -> Vec<usize> {
        let own = &self.facets[facet];
        let mut others: Vec<(f64, usize)> = (alike.iter())
            .filter(|&&other| {
                other != facet && own.continues(&self.facets[other], self.tolerance / 2.0)
            })
            .map(|&other| {
                (
                    (self.facets[other].bounds.centre() - own.bounds.centre()).norm(),
                    other,
                )
            })
            .collect();
        if others.len() > NEAREST_PIECES {
            others.select_nth_unstable_by(NEAREST_PIECES, |a, b| a.0.total_cmp(&b.0));
            others.truncate(NEAREST_PIECES);
        }
        others.into_iter().map(|(_, other)| other).collect()
    }

    /// The middle of each convex edge, with the direction in which the surface goes on from it.
    fn cut_edges(&self, facet: usize) -> impl Iterator<Item = (Sample, Vector)> + '_ {
        let facet = &self.facets[facet];
        let cut = |edge: &&HalfEdge| edge.bend == Bend::Convex && !self.is_stock[edge.across];
        facet.edges.iter().filter(cut).filter_map(|edge| {
            let (point, half) = (edge.middle(), edge.points.len() / 2);
            let distance = |sample: &&Sample| (sample.point - point).norm_squared();
            let nearest = || {
                facet
                    .samples
                    .iter()
                    .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            };
            let normal = facet
                .normal()
                .or_else(|| nearest().map(|sample| sample.normal))?;
            let onward = unit((edge.points[half] - edge.points[half - 1]).cross(&normal))?;
            Some((Sample { point, normal }, onward))
        })
    }

    fn only_air_parts(&self, first: usize, second: usize) -> bool {
        /// A face with more cut edges is searched only at those nearest the other.
        const EDGES_TRIED: usize = 6;
        let nearest_edges = |facet: usize, other: usize| {
            let (mut edges, target): (Vec<_>, _) =
                (self.cut_edges(facet).collect(), self.facets[other].bounds);
            let distance = |point: Point| (point - point.sup(&target.min).inf(&target.max)).norm();
            edges.order_by(|a, b| distance(a.0.point).total_cmp(&distance(b.0.point)));
            edges.truncate(EDGES_TRIED);
            edges
        };
        let others = nearest_edges(second, first);
        nearest_edges(first, second).iter().any(|(from, onward)| {
            others.iter().any(|(to, back)| {
                let gap = (to.point - from.point).normalize();
                gap.dot(onward) > LEAVES_EDGE
                    && gap.dot(back) < -LEAVES_EDGE
                    && self.solid.is_clear(self.off_face(from), self.off_face(to))
            })
        })
    }

    /// The unplaced facets, in the groups that bound one body of air each, largest first.
    pub(super) fn groups(&self) -> Vec<Vec<usize>> {
        let mut round_loop = FxHashMap::<usize, Vec<usize>>::default();
        for facet in self.facets {
            let Some(normal) = facet.normal() else {
                continue;
            };
            let mut firsts = FxHashMap::default();
            for edge in facet.edges.iter().filter(|edge| !self.placed[edge.across]) {
                if let Some(number) = edge.inner_loop
                    && super::view::is_wall(&self.facets[edge.across], normal)
                {
                    let first = *firsts.entry(number).or_insert(edge.across);
                    round_loop.entry(edge.across).or_default().push(first);
                }
            }
        }
        let mut groups = self.clusters(&self.unplaced(), |facet| {
            let enclosing = self.facets[facet]
                .edges
                .iter()
                .filter(|edge| self.encloses(facet, edge));
            let others = self.pieces[facet]
                .iter()
                .chain(round_loop.get(&facet).into_iter().flatten());
            enclosing
                .map(|edge| edge.across)
                .chain(others.copied())
                .chain(self.risers(facet))
                .collect()
        });
        groups.order_by_key(|group| std::cmp::Reverse(self.area(group).to_bits()));
        groups
    }

    /// The walls that drop from a floor into a slot whose far wall rises past that floor.
    fn risers(&self, floor: usize) -> Vec<usize> {
        let Some(up) = self.facets[floor].normal() else {
            return Vec::new();
        };
        let level = self.facets[floor].samples[0].point.coords.dot(&up) + self.tolerance;
        let held = |facet: usize| {
            self.facets[facet]
                .edges
                .iter()
                .filter(|edge| edge.bend == Bend::Concave)
                .map(|edge| edge.across)
        };
        let is_riser = |riser: &usize| {
            let Some(normal) = self.facets[*riser]
                .normal()
                .filter(|_| !self.placed[*riser])
            else {
                return false;
            };
            let mut far_walls = held(*riser)
                .filter(|&lower| self.facets[lower].is_level(up))
                .flat_map(held);
            far_walls.any(|wall| {
                self.facets[wall].is_level(-normal) && self.facets[wall].span(up).high > level
            }) && self.facets[*riser].span(up).high < level
        };
        let drops = self.facets[floor]
            .edges
            .iter()
            .filter(|edge| edge.bend == Bend::Convex && edge.inner_loop.is_none());
        drops.map(|edge| edge.across).filter(is_riser).collect()
    }

    /// Which way along `axis` a through feature over `span` opens: where it starts in another
    /// feature, if it does so at one end alone, else upward.
    pub(super) fn mouth_side(&self, axis: Vector, facets: &[usize]) -> Vector {
        let up = axis * axis[axis.iamax()].signum();
        let (span, stock) = (self.span(facets, up), self.stock_span(up));
        let starts_below =
            span.low > stock.low + self.tolerance && span.high > stock.high - self.tolerance;
        let [above, below] = [up, -up].map(|side| self.exposure(facets, side) >= 0.5);
        if below && (starts_below || !above) {
            -up
        } else {
            up
        }
    }
}

pub(super) fn span_of(bounds: &Bounds, up: Vector) -> Interval {
    let (middle, half) = (
        bounds.centre().coords.dot(&up),
        bounds.size().dot(&up.abs()) / 2.0,
    );
    Interval::new(middle - half, middle + half)
}
