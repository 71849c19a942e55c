//! A path as a program has it: lines, arcs and helices.

use std::ops::Range;

use nalgebra::{Rotation2, Vector2};

use super::path::{PathMoveKind, Toolpath};

/// A line, an arc or a helix of the cutter's tip. Places are rounded as a program prints them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathSegment {
    /// What it is for.
    pub kind: PathMoveKind,
    /// Where it starts, in millimetres.
    pub from: [f64; 3],
    /// Where it ends.
    pub to: [f64; 3],
    /// How it turns, unless it is straight.
    pub arc: Option<PathArc>,
    /// What the feed of its kind is multiplied by.
    pub feed_factor: f32,
}

/// A turn about a line along x, y or z. Only a turn about z may also rise or fall.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathArc {
    /// The point of that line that is level with the start.
    pub centre: [f64; 3],
    /// 0, 1 or 2 for x, y or z.
    pub axis: usize,
    /// In radians, counter-clockwise as seen from the positive end of the axis. It is less than a turn.
    pub angle: f64,
}

/// An arc, and the straight moves that it stands for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fitted {
    pub moves: Range<usize>,
    pub arc: PathArc,
}

/// The two axes across one, in the order in which a positive angle turns.
pub(super) fn axes_across(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

impl PathSegment {
    /// The tip at a `share` of the way, from 0 to 1.
    pub fn point_at(&self, share: f64) -> [f64; 3] {
        let mut point =
            [0, 1, 2].map(|axis| self.from[axis] + share * (self.to[axis] - self.from[axis]));
        if let Some(PathArc {
            centre,
            axis,
            angle,
        }) = self.arc
        {
            let [u, v] = axes_across(axis);
            let [first, last] = [self.from, self.to]
                .map(|end| Vector2::new(end[u] - centre[u], end[v] - centre[v]));
            let arm = Rotation2::new(share * angle)
                * first
                * (1.0 + share * (last.norm() / first.norm() - 1.0));
            (point[u], point[v]) = (centre[u] + arm.x, centre[v] + arm.y);
        }
        point
    }
}

impl Toolpath {
    /// The path from the end of its first move, with any arcs in place of the moves that they stand for.
    pub fn segments(&self) -> impl Iterator<Item = PathSegment> + '_ {
        (1..self.moves.len()).filter_map(|index| Some(self.segment_to(index)?.0))
    }

    /// The number of arcs and helices among the segments.
    pub fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    /// The number of moves that a program has for it, the first included.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) fn block_count(&self) -> usize {
        self.moves.len() - self.arcs.iter().map(|it| it.moves.len() - 1).sum::<usize>()
    }

    /// The segment that ends with the move at `index`, if any, with the index of its first move and
    /// the arcs before it.
    #[inline]
    pub(crate) fn segment_to(&self, index: usize) -> Option<(PathSegment, usize, &[Fitted])> {
        let (earlier, later) = self
            .arcs
            .split_at(self.arcs.partition_point(|it| it.moves.end <= index));
        let own = later.first().filter(|it| it.moves.start <= index);
        if own.is_some_and(|it| index + 1 < it.moves.end) {
            return None;
        }
        let (first, last) = (own.map_or(index, |it| it.moves.start), &self.moves[index]);
        let segment = PathSegment {
            kind: last.kind,
            from: self.moves[first - 1].to,
            to: last.to,
            arc: own.map(|it| it.arc),
            feed_factor: last.feed_factor,
        };
        Some((segment, first, earlier))
    }
}
