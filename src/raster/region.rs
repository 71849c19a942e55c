//! The region map: the nodes near a set of curves.

use std::ops::Range;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use ndarray::ArrayView2;

use super::bins::{Bins, nodes_between};
use super::driver::Bands;
use super::{Grid, LANES};
use crate::monitor::{Cancelled, Monitor};
use crate::parallel;

/// The curves that one thread sorts into bands at a time.
const SHARE: usize = 256;

type Segment = [[f32; 2]; 2];

/// A set of the nodes of a grid.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RegionMap {
    grid: Grid,
    inside: Vec<bool>,
}

impl RegionMap {
    /// The nodes that a disk covers as its centre moves along `curves`, given as (column, row).
    pub(crate) fn swept_by_disk(
        grid: Grid,
        curves: &[Vec<[f32; 2]>],
        radius_in_cells: f32,
        monitor: &Monitor,
    ) -> Result<Self, Cancelled> {
        Self::swept_at(Level::new(), grid, curves, radius_in_cells, monitor)
    }

    pub(super) fn swept_at(
        level: Level,
        grid: Grid,
        curves: &[Vec<[f32; 2]>],
        radius_in_cells: f32,
        monitor: &Monitor,
    ) -> Result<Self, Cancelled> {
        let bands = Bands::cached(grid);
        let stage = bands.stage("region", monitor);
        let radius = f64::from(radius_in_cells);
        let sort_share = |curves: &[Vec<[f32; 2]>]| {
            let segments: Vec<_> = curves.iter().flat_map(|curve| segments(curve)).collect();
            let rows = segments
                .iter()
                .map(|segment| near(segment, 1, radius, &(0..grid.rows())));
            let bins = Bins::new(bands, (0..).zip(rows));
            (segments, bins)
        };
        let shares = parallel::map_chunks(curves, SHARE, sort_share);
        let mut inside = vec![false; grid.node_count()];
        bands.run(
            &stage,
            inside.chunks_mut(bands.nodes()),
            |(), rows, inside| {
                for (segments, bins) in &shares {
                    for &segment in bins.in_band(rows.start / bands.height) {
                        let segment = &segments[segment as usize];
                        dispatch!(level, simd => sweep(simd, segment, radius_in_cells, &rows, grid.columns(), inside));
                    }
                }
                Ok(())
            },
        )?;
        Ok(Self { grid, inside })
    }

    /// Whether a node is in the region; one off the grid is not.
    pub(crate) fn contains(&self, column: usize, row: usize) -> bool {
        column < self.grid.columns()
            && row < self.grid.rows()
            && self.inside[row * self.grid.columns() + column]
    }

    /// Whether each node is in the region, by `[row, column]`.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) fn view(&self) -> ArrayView2<'_, bool> {
        ArrayView2::from_shape((self.grid.rows(), self.grid.columns()), &self.inside)
            .expect("one flag for each node")
    }

    /// The number of nodes in the region.
    pub(crate) fn count(&self) -> usize {
        let count =
            |flags: &[bool]| flags.iter().map(|flag| u32::from(*flag)).sum::<u32>() as usize;
        parallel::map_chunks(&self.inside, 1 << 16, count)
            .iter()
            .sum()
    }
}

/// The segments of a curve; a single point is a segment of no length.
fn segments(curve: &[[f32; 2]]) -> impl Iterator<Item = Segment> + '_ {
    let point = (curve.len() == 1).then(|| [curve[0]; 2]);
    curve.array_windows().copied().chain(point)
}

/// The columns or rows within `radius` of a segment's box.
fn near([a, b]: &Segment, axis: usize, radius: f64, within: &Range<usize>) -> Range<usize> {
    let (low, high) = (a[axis].min(b[axis]), a[axis].max(b[axis]));
    nodes_between(f64::from(low) - radius, f64::from(high) + radius, within)
}

/// Sets the nodes of a band that are within `radius` of a segment, a vector of columns at a time.
#[inline(always)]
fn sweep<S: Simd>(
    simd: S,
    segment: &Segment,
    radius: f32,
    rows: &Range<usize>,
    width: usize,
    inside: &mut [bool],
) {
    let [[ax, ay], [bx, by]] = *segment;
    let (dx, dy) = (bx - ax, by - ay);
    let per_square = (dx * dx + dy * dy).max(f32::MIN_POSITIVE).recip();
    let columns = near(segment, 0, radius.into(), &(0..width));
    if columns.is_empty() {
        return;
    }
    let lanes = f32x16::from_fn(simd, |lane| lane as f32);
    for row in near(segment, 1, radius.into(), rows) {
        let line = &mut inside[(row - rows.start) * width..][columns.clone()];
        let y = f32x16::splat(simd, row as f32 - ay);
        for (first, flags) in columns.clone().step_by(LANES).zip(line.chunks_mut(LANES)) {
            let x = lanes + (first as f32 - ax);
            let along = ((x * dx + y * dy) * per_square).max(0.0).min(1.0);
            let (off_x, off_y) = (x - along * dx, y - along * dy);
            let swept = (off_x * off_x + off_y * off_y)
                .simd_le(radius * radius)
                .to_bitmask();
            for (lane, flag) in flags.iter_mut().enumerate() {
                *flag |= swept >> lane & 1 == 1;
            }
        }
    }
}
