//! The stock: the part's own tightest box, whatever its pose.

use rustc_hash::FxHashMap;

use crate::features::topology::{Facet, PARALLEL, Shell, Solid, across, are_parallel};
use crate::geometry::{Frame, Interval, Point, Vector, unit};
use crate::sorting::Order;

/// So many of the commonest directions of the faces are tried as axes.
const DIRECTIONS_TRIED: usize = 10;
/// A box this much larger than the least is still taken if more of the part is square to it: deep
/// chamfers can make a skew box smaller than the block that they were cut from.
const NEARLY_LEAST: f64 = 1.3;
/// A skin does not tell how thick its block is, so the stock ends this many millimetres under it.
const UNDER_SKIN: f64 = 10.0;

/// The frame at the stock's lowest corner. Its axes are named after the model's nearest ones.
/// A skin keeps the model's z.
pub(super) fn datum(solid: &Solid) -> Frame {
    let directions = directions(solid);
    let mut frames = Vec::new();
    for (index, &z) in directions.iter().enumerate() {
        let square = directions[index + 1..]
            .iter()
            .filter(|x| x.dot(&z).abs() < PARALLEL);
        frames.extend(square.filter_map(|&x| Frame::new(Point::origin(), z, Some(x))));
        frames.extend(Frame::new(
            Point::origin(),
            z,
            longest_edge_across(solid, z),
        ));
    }
    let is_skin = solid.shell == Shell::Skin;
    let stands_upright = |frame: &Frame| {
        [frame.x, frame.y, frame.z]
            .iter()
            .any(|&axis| are_parallel(axis, Vector::z()))
    };
    frames.retain(|frame| !is_skin || stands_upright(frame));
    frames.push(Frame::WORLD);
    let rough = |frame: &Frame| {
        let points = solid
            .facets
            .iter()
            .flat_map(|facet| &facet.samples)
            .map(|sample| sample.point);
        extents(frame, points)
            .iter()
            .map(|extent| extent.width())
            .product::<f64>()
    };
    let volumes: Vec<f64> = frames.iter().map(rough).collect();
    let least = volumes.iter().copied().fold(f64::INFINITY, f64::min);
    let tight = frames
        .iter()
        .zip(volumes)
        .filter(|(_, volume)| *volume <= NEARLY_LEAST * least);
    let rated = tight.map(|(frame, volume)| (*frame, square_area(solid, frame), volume));
    let better = |best: (Frame, f64, f64), next: (Frame, f64, f64)| {
        let is_tie = (next.1 - best.1).abs() <= PARALLEL * best.1;
        let wins = if is_tie {
            next.2 < best.2 * (1.0 - PARALLEL)
        } else {
            next.1 > best.1
        };
        if wins { next } else { best }
    };
    let frame = named_as_the_world(rated.reduce(better).map_or(Frame::WORLD, |best| best.0));
    let under = Vector::z() * if is_skin { UNDER_SKIN } else { 0.0 };
    Frame {
        origin: frame.world(lowest_corner(solid, &frame) - under),
        ..frame
    }
}

fn lowest_corner(solid: &Solid, frame: &Frame) -> Vector {
    let points = solid.triangles.iter().flat_map(|triangle| triangle.corners);
    extents(frame, points).map(|extent| extent.low).into()
}

fn extents(frame: &Frame, points: impl Iterator<Item = Point>) -> [Interval; 3] {
    points.fold([Interval::EMPTY; 3], |extents, point| {
        let local = frame.local(point);
        [0, 1, 2].map(|axis| {
            Interval::new(
                extents[axis].low.min(local[axis]),
                extents[axis].high.max(local[axis]),
            )
        })
    })
}

fn direction_of(facet: &Facet) -> Option<Vector> {
    facet.normal().or(facet.form.axis().map(|(_, axis)| axis))
}

/// The normals of planes and the axes of cylinders and cones, by falling area.
fn directions(solid: &Solid) -> Vec<Vector> {
    let mut bins = FxHashMap::<[i64; 3], (f64, f64, Vector)>::default();
    for facet in &solid.facets {
        let Some(direction) = direction_of(facet) else {
            continue;
        };
        let direction = direction * direction[direction.iamax()].signum();
        let bin = bins
            .entry([0, 1, 2].map(|axis| (direction[axis] / PARALLEL).round() as i64))
            .or_default();
        bin.0 += facet.area;
        if facet.area > bin.1 {
            (bin.1, bin.2) = (facet.area, direction);
        }
    }
    let mut bins: Vec<_> = bins.into_values().collect();
    bins.order_by(|a, b| b.0.total_cmp(&a.0));
    let mut directions = Vec::new();
    for (_, _, direction) in bins {
        if directions.len() < DIRECTIONS_TRIED
            && !directions
                .iter()
                .any(|&known| are_parallel(known, direction))
        {
            directions.push(direction);
        }
    }
    directions
}

fn longest_edge_across(solid: &Solid, axis: Vector) -> Option<Vector> {
    let straight = solid
        .facets
        .iter()
        .flat_map(|facet| &facet.edges)
        .filter(|edge| edge.points.len() == 2);
    let longest = straight
        .map(|edge| across(edge.points[1] - edge.points[0], axis))
        .max_by(|a, b| a.norm().total_cmp(&b.norm()));
    longest
        .filter(|edge| edge.norm() > solid.tolerance)
        .and_then(unit)
}

fn square_area(solid: &Solid, frame: &Frame) -> f64 {
    let is_square = |facet: &&Facet| {
        direction_of(facet).is_some_and(|own| {
            [frame.x, frame.y, frame.z]
                .iter()
                .any(|&axis| are_parallel(axis, own))
        })
    };
    solid
        .facets
        .iter()
        .filter(is_square)
        .map(|facet| facet.area)
        .sum()
}

fn named_as_the_world(frame: Frame) -> Frame {
    /// Nearer than this, an axis is the world's but for rounding.
    const ROUNDING: f64 = 1e-9;
    let nearest = |to: Vector, besides: Vector| {
        let axes = [frame.x, frame.y, frame.z]
            .into_iter()
            .filter(|axis| axis.dot(&besides).abs() < 0.5);
        let axis = axes
            .max_by(|a, b| a.dot(&to).abs().total_cmp(&b.dot(&to).abs()))
            .unwrap_or(to);
        let axis = axis * axis.dot(&to).signum();
        if (axis - to).norm() < ROUNDING {
            to
        } else {
            axis
        }
    };
    let z = nearest(Vector::z(), Vector::zeros());
    Frame::new(Point::origin(), z, Some(nearest(Vector::x(), z))).unwrap_or(frame)
}
