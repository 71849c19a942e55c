//! One straight move swept through blocks of nodes.
//!
//! Along a move, the cutter's height over a node is convex in time. So its least is that of the
//! endless move, which has a closed form, or else it is at the nearer end.
//!
//! In a chain of moves, most nodes under the cutter are cut deeper by the move before or after.
//! A move therefore visits only a rectangle: the nodes that it cuts deepest on its way, and the
//! wedge between it and the next.
//!
//! ```text
//!        across
//!          ^   first          last
//!          |    +--------------+
//!          o----|-----o run    |---> along, from the lower end
//!               +--------------+
//! ```

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::shape::{RIM_SLACK, Rise, Shape, root};
use crate::geometry::Point;
use crate::raster::{Grid, greater, lesser, nodes_between};
use crate::tool::Cutter;

/// The nodes along the side of a block.
pub(crate) const SIDE: usize = 4;
/// Blocks are listed so many at a time, and visited so many at a time at most.
const GROUP: usize = 4;
const QUEUE: usize = 64;
/// The rows of blocks whose spans are found at once, in one vector.
const LANES: usize = 8;
/// A move shorter than this in plan, in millimetres, is upright: its lower end stands for it.
const UPRIGHT: f64 = 1e-7;
/// A move that rises by less than this slope is level. Squares of less would vanish in `f32`.
const LEVEL: f64 = 1e-9;
/// Stands for zero as a part of a direction, which is divided by.
const NEARLY_ZERO: f64 = 1e-9;

/// Added before rounding down, it gives the next node up, or at worst the one before.
const NEARLY_A_NODE: f64 = 0.999;

/// A square of heights, row after row. It suits moves in any direction, and fills one vector.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Block(pub [f32; SIDE * SIDE]);

const COLUMN: [f32; 16] = [
    0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3., 0., 1., 2., 3.,
];
const ROW: [f32; 16] = [
    0., 0., 0., 0., 1., 1., 1., 1., 2., 2., 2., 2., 3., 3., 3., 3.,
];

/// A move seen from above, in millimetres from the grid's first node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sweep {
    /// The lower end.
    low: [f64; 3],
    /// The unit direction from there.
    way: [f64; 2],
    run: f64,
    rise: Rise,
    is_descending: bool,
    radius: f64,
    /// The most that [`Shape::lead`] can be.
    most_lead: f64,
    /// The stretch along the move that is visited.
    first: f64,
    last: f64,
}

impl Sweep {
    /// The whole sweep of `cutter`, with its tip `lift` above the move.
    #[inline]
    pub(super) fn new(cutter: &Cutter, [from, to]: [Point; 2], lift: f64, grid: Grid) -> Self {
        let is_descending = to.z < from.z;
        let (low, high) = match is_descending {
            true => (to, from),
            false => (from, to),
        };
        let (travel, [x, y]) = (high - low, grid.origin());
        let (way, run, slope) = match travel.xy().norm() {
            run if run < UPRIGHT => ([1.0, 0.0], 0.0, 0.0),
            run => ([travel.x / run, travel.y / run], run, travel.z / run),
        };
        let slope = if slope < LEVEL { 0.0 } else { slope };
        let sine = slope / (1.0 + slope * slope).sqrt();
        let radius = cutter.radius() + RIM_SLACK;
        let most_lead = match slope > 0.0 {
            true => cutter.core_radius() + cutter.corner_radius() * sine,
            false => 0.0,
        };
        Self {
            low: [low.x - x, low.y - y, low.z + lift],
            way,
            run,
            rise: Rise {
                slope: slope as f32,
                sine: sine as f32,
            },
            is_descending,
            radius,
            most_lead,
            first: -radius,
            last: run + radius,
        }
    }

    /// Skips what the move before has cut, which ends where this one starts.
    #[inline]
    pub(super) fn skip_start(&mut self) {
        match self.is_descending {
            _ if self.run == 0.0 => {}
            true => self.last = self.run + self.most_lead + RIM_SLACK,
            false => self.first = -RIM_SLACK,
        }
    }

    /// Leaves to `next`, which starts where this move ends, what that cuts deeper.
    #[inline]
    pub(super) fn leave_end_to(&mut self, next: &Self) {
        if self.run == 0.0 || next.run == 0.0 {
            return;
        }
        let ([x, y], [u, v]) = (self.way, next.way);
        let along = x * u + y * v;
        let goes_on = (along > 0.0) == (self.is_descending == next.is_descending);
        let lead_on = |sweep: &Self| match sweep.is_descending {
            true => 0.0,
            false => sweep.most_lead,
        };
        if goes_on {
            let wedge = lead_on(next) + self.radius * (x * v - y * u).abs();
            let beyond = (wedge.max(lead_on(self)) + RIM_SLACK).min(self.radius);
            match self.is_descending {
                true => self.first = -beyond,
                false => self.last = self.run + beyond,
            }
        }
    }

    pub(super) fn lowest(&self) -> f64 {
        self.low[2]
    }

    /// The nodes along one axis that may be visited, out of `count`.
    #[inline]
    pub(super) fn nodes(&self, axis: usize, interval: f64, count: usize) -> Range<usize> {
        let (along, side) = (self.way[axis], self.radius * self.way[1 - axis].abs());
        let (first, last, end) = (self.first * along, self.last * along, self.run * along);
        let least = (first.min(last) - side).max(end.min(0.0) - self.radius);
        let most = (first.max(last) + side).min(end.max(0.0) + self.radius);
        let (start, per_cell) = (self.low[axis], 1.0 / interval);
        nodes_between(
            (start + least) * per_cell,
            (start + most) * per_cell,
            &(0..count),
        )
    }

    /// Shows `visitor` each block of a band that the move may cut, and the heights that it cuts
    /// to. `rows` are those of the band.
    #[inline(always)]
    pub(super) fn visit<S: Simd>(
        &self,
        simd: S,
        shape: impl Shape,
        grid: Grid,
        (rows, blocks): (&Range<usize>, &mut [Block]),
        visitor: &mut impl Visitor,
    ) {
        let (interval, [x, y]) = (grid.interval(), self.way);
        let own_rows = self.nodes(1, interval, grid.rows());
        let outline = Outline::new(self, grid);
        let (stride, pitch) = (grid.columns().div_ceil(SIDE), SIDE as f64 * interval);
        let step = [pitch * x, -pitch * y];
        let (mut row, last_row) = (
            own_rows.start.max(rows.start) / SIDE * SIDE,
            own_rows.end.min(rows.end),
        );
        let (mut queue, mut done) = (Queue::new(), 0);
        let (mut spans, mut lane) = (Spans::default(), LANES);
        while row < last_row {
            while row < last_row && queue.length <= QUEUE - GROUP {
                if lane >= LANES {
                    (spans, lane) = (outline.spans(row), 0);
                }
                let left = spans.count[lane] as usize - done;
                queue.push(
                    (row - rows.start) / SIDE * stride + spans.first[lane] as usize + done,
                    left.min(GROUP),
                    [spans.along[lane], spans.across[lane]],
                    step,
                    self.run,
                );
                if left > GROUP {
                    std::hint::cold_path();
                    done += GROUP;
                    spans.along[lane] += GROUP as f64 * step[0];
                    spans.across[lane] += GROUP as f64 * step[1];
                } else {
                    (row, lane, done) = (row + SIDE, lane + 1, 0);
                }
            }
            self.drain(simd, shape, interval, &mut queue, blocks, visitor);
        }
    }

    /// First sifts out the blocks that are surely lower than the cutter, then visits the others.
    #[inline(always)]
    fn drain<S: Simd>(
        &self,
        simd: S,
        shape: impl Shape,
        interval: f64,
        queue: &mut Queue,
        blocks: &mut [Block],
        visitor: &mut impl Visitor,
    ) {
        let (x, y) = (
            (self.way[0] * interval) as f32,
            (self.way[1] * interval) as f32,
        );
        let (column, row) = (
            f32x16::load_array_ref(simd, &COLUMN),
            f32x16::load_array_ref(simd, &ROW),
        );
        let (along, across) = (column * x + row * y, row * x - column * y);
        let (sweep, mut kept, mut count) = (*self, [0_u8; QUEUE], 0);
        for entry in 0..std::mem::take(&mut queue.length).min(QUEUE) {
            let beyond = (along + queue.past_high[entry])
                .max(-along - queue.past_low[entry])
                .max(0.0);
            let aside = across + queue.across[entry];
            let least = shape.below_profile(beyond * beyond + aside * aside) + sweep.low[2] as f32;
            let stock = f32x16::load_array_ref(simd, &blocks[queue.blocks[entry] as usize].0);
            kept[count % QUEUE] = entry as u8;
            count += usize::from(stock.simd_gt(least).any_true());
        }
        for entry in kept[..count]
            .iter()
            .map(|&entry| usize::from(entry) % QUEUE)
        {
            let place = [
                along + queue.past_low[entry],
                along + queue.past_high[entry],
                (across + queue.across[entry]).abs(),
            ];
            let block = &mut blocks[queue.blocks[entry] as usize];
            let stock = f32x16::load_array_ref(simd, &block.0);
            visitor.meet(block, stock, sweep.heights(shape, place), place[2]);
        }
    }

    /// The lowest that the cutter gets over nodes so far past the lower end, past the upper end
    /// and to the side; infinite where it never is over them.
    #[inline(always)]
    fn heights<S: Simd>(&self, shape: impl Shape, place: [f32x16<S>; 3]) -> f32x16<S> {
        let ([past_low, past_high, across], radius) = (place, self.radius as f32);
        let spare = (-across + radius) * (across + radius);
        let half_chord = root(spare);
        let lead = shape.lead(self.rise, across, half_chord);
        let lead = lead.max(past_high).min(past_low);
        let tip = (past_low - lead) * self.rise.slope + self.low[2] as f32;
        let height = tip + shape.profile(lead * lead + across * across);
        let is_under = lead.abs().simd_le(half_chord) & spare.simd_ge(0.0);
        is_under.select(height, f32x16::splat(across.simd, f32::INFINITY))
    }
}

/// Blocks that wait to be visited, with how far the first node of each is past the move's lower
/// end, past its upper end and to its left. A row has only a few, so taking them as they come would
/// mispredict a branch on most; in a list, the processor works on several at once.
struct Queue {
    length: usize,
    blocks: [u32; QUEUE],
    past_low: [f32; QUEUE],
    past_high: [f32; QUEUE],
    across: [f32; QUEUE],
}

impl Queue {
    #[inline(always)]
    fn new() -> Self {
        Self {
            length: 0,
            blocks: [0; QUEUE],
            past_low: [0.0; QUEUE],
            past_high: [0.0; QUEUE],
            across: [0.0; QUEUE],
        }
    }

    /// Adds `count` blocks of a row. A whole group is written, which takes no branch.
    #[inline(always)]
    fn push(
        &mut self,
        block: usize,
        count: usize,
        [along, across]: [f64; 2],
        step: [f64; 2],
        run: f64,
    ) {
        let first = self.length.min(QUEUE - GROUP);
        for next in 0..GROUP {
            let along = along + next as f64 * step[0];
            self.blocks[first + next] = (block + next) as u32;
            self.past_low[first + next] = along as f32;
            self.past_high[first + next] = (along - run) as f32;
            self.across[first + next] = (across + next as f64 * step[1]) as f32;
        }
        self.length = first + count;
    }
}

/// What is done where a move meets the stock.
pub(super) trait Visitor {
    /// `across` is how far each node is to the side of the move.
    fn meet<S: Simd>(
        &mut self,
        block: &mut Block,
        stock: f32x16<S>,
        cutter: f32x16<S>,
        across: f32x16<S>,
    );
}

/// Lowers the stock.
pub(super) struct Cut;

impl Visitor for Cut {
    #[inline(always)]
    fn meet<S: Simd>(
        &mut self,
        block: &mut Block,
        stock: f32x16<S>,
        cutter: f32x16<S>,
        _: f32x16<S>,
    ) {
        stock.min(cutter).store_slice(&mut block.0);
    }
}

/// Lowers the stock, and adds up by how much.
pub(super) struct Weigh {
    floor: f32,
    /// Nodes farther to the side are not counted. A hair off an upright wall may catch a whole row
    /// of them, which is no load.
    reach: f32,
    depths: [f32; SIDE * SIDE],
}

impl Weigh {
    pub(super) fn new(floor: f32, reach: f32) -> Self {
        Self {
            floor,
            reach,
            depths: [0.0; SIDE * SIDE],
        }
    }

    pub(super) fn total(&self) -> f32 {
        let rows = self.depths.as_chunks::<SIDE>().0;
        (0..SIDE)
            .map(|column| rows.iter().map(|row| row[column]).sum::<f32>())
            .sum()
    }
}

impl Visitor for Weigh {
    #[inline(always)]
    fn meet<S: Simd>(
        &mut self,
        block: &mut Block,
        stock: f32x16<S>,
        cutter: f32x16<S>,
        across: f32x16<S>,
    ) {
        let (sums, depth) = (
            f32x16::load_array_ref(stock.simd, &self.depths),
            stock - cutter.max(self.floor),
        );
        let counts = depth.simd_gt(0.0) & across.simd_le(self.reach);
        counts
            .select(sums + depth, sums)
            .store_slice(&mut self.depths);
        Cut.meet(block, stock, cutter, across);
    }
}

/// Finds whether there is stock in the way, above the floor.
pub(super) struct Feel {
    pub floor: f32,
    pub has_met: bool,
}

impl Visitor for Feel {
    #[inline(always)]
    fn meet<S: Simd>(&mut self, _: &mut Block, stock: f32x16<S>, cutter: f32x16<S>, _: f32x16<S>) {
        self.has_met |= (stock.simd_gt(cutter) & stock.simd_gt(self.floor)).any_true();
    }
}

/// The rectangle that a move visits, in cells of the grid.
struct Outline {
    slabs: [Slab; 2],
    /// The move's lower end, and its direction from there.
    start: [f64; 2],
    way: [f64; 2],
    /// The first and the last column that it may meet.
    limits: [f64; 2],
    interval: f64,
}

/// For each of some rows of blocks, those that a move visits, and how many millimetres the first of
/// them is past its lower end and to its left.
#[derive(Default)]
struct Spans {
    first: [u32; LANES],
    count: [u32; LANES],
    along: [f64; LANES],
    across: [f64; LANES],
}

impl Outline {
    #[inline(always)]
    fn new(sweep: &Sweep, grid: Grid) -> Self {
        let (interval, [x, y]) = (grid.interval(), sweep.way);
        let columns = sweep.nodes(0, interval, grid.columns());
        Self {
            slabs: [
                Slab::new([x, y], sweep.first / interval, sweep.last / interval),
                Slab::new([-y, x], -sweep.radius / interval, sweep.radius / interval),
            ],
            start: [sweep.low[0] / interval, sweep.low[1] / interval],
            way: sweep.way,
            limits: [columns.start as f64, columns.end as f64 - 1.0],
            interval,
        }
    }

    /// The spans from the grid's `row` on.
    #[inline(always)]
    fn spans(&self, row: usize) -> Spans {
        let (mut spans, [x, y], side) = (Spans::default(), self.way, SIDE as f64);
        let row = f64::from(row as u32);
        for lane in 0..LANES {
            let up = row + lane as f64 * side - self.start[1];
            let ([a, b], [c, d]) = (self.slabs[0].span(up), self.slabs[1].span(up));
            // A block too many does no harm, so the ends need not be whole nodes.
            let least = greater(
                self.start[0] + greater(a, c) + NEARLY_A_NODE,
                self.limits[0],
            );
            let most = lesser(self.start[0] + lesser(b, d), self.limits[1]);
            let end = greater((most / side).floor() + 1.0, 0.0);
            let first = lesser((least / side).floor(), end);
            let right = (first * side - self.start[0]) * self.interval;
            let up = up * self.interval;
            (spans.first[lane], spans.count[lane]) = (whole(first), whole(end - first));
            (spans.along[lane], spans.across[lane]) = (right * x + up * y, up * x - right * y);
        }
        spans
    }
}

/// A whole number that fits in `u32`. Adding 2⁵² puts it in the lowest bits; unlike a cast, that
/// works on a vector.
#[inline(always)]
fn whole(number: f64) -> u32 {
    (number + (1_u64 << 52) as f64).to_bits() as u32
}

/// The plan between two parallel lines, as a stretch of x for each row of blocks.
struct Slab {
    ends: [f64; 2],
    per_row: f64,
}

impl Slab {
    /// The points whose product with `normal` is from `least` to `most`.
    #[inline(always)]
    fn new([x, y]: [f64; 2], least: f64, most: f64) -> Self {
        let per_x = 1.0
            / if x.abs() < NEARLY_ZERO {
                NEARLY_ZERO
            } else {
                x
            };
        let (a, b, per_row) = (least * per_x, most * per_x, -y * per_x);
        let over_block = per_row * (SIDE - 1) as f64;
        let ends = [
            a.min(b) + over_block.min(0.0),
            a.max(b) + over_block.max(0.0),
        ];
        Self { ends, per_row }
    }

    #[inline(always)]
    fn span(&self, row: f64) -> [f64; 2] {
        let shift = self.per_row * row;
        [self.ends[0] + shift, self.ends[1] + shift]
    }
}
