//! Rest material: what a cutter cannot reach, or what one left and the next can take.

mod outline;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::clearance::{Offset, OffsetError, Way, sweep_map};
use crate::model::Mesh;
use crate::monitor::Monitor;
use crate::parallel;
use crate::raster::{Bands, Grid, MapError, Store, ZMap};
use crate::tool::Cutter;

/// The model's map, two cut surfaces, the tips that make one, and the thickness.
const BYTES_PER_NODE: usize = 20;

/// The fall to an empty node, in millimetres: more than any rest is high.
const CLIFF: f32 = 1e6;

/// What counts as rest material.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RestOptions {
    /// A cutter that has been over the model. If there is one, the rest is what it left and the
    /// present cutter can take. Otherwise, and by default, it is what the present cutter leaves.
    pub previous: Option<Cutter>,
    /// The stock that both cutters leave along the normal, in millimetres. It does not count as
    /// rest, which is shown on the model itself. The default is 0.
    pub leave: f64,
    /// Rest that is thinner than this along the normal is ignored, in millimetres. The default
    /// is 0.05.
    pub threshold: f64,
    /// Cracks in the mesh up to this wide are closed, in millimetres. The default is 0.03.
    pub gap: f64,
}

impl Default for RestOptions {
    fn default() -> Self {
        Self {
            previous: None,
            leave: 0.0,
            threshold: 0.05,
            gap: 0.03,
        }
    }
}

/// The rest material on a model.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rest {
    /// Its height over each node, in millimetres: zero where there is none, and NaN off the model.
    pub thickness: ZMap,
    /// Closed polylines round it, on the surface below it and good to a cell. Seen from above, the
    /// rest is on their left. Each repeats its first point last. An island or a hole of a few nodes
    /// has none.
    pub boundaries: Vec<Vec<[f64; 3]>>,
    /// In cubic millimetres.
    pub volume: f64,
    /// The area that it covers in plan, in square millimetres.
    pub area: f64,
    /// The greatest value of `thickness`.
    pub thickest: f64,
    /// The model's own map.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) master: ZMap,
}

/// The rest material of `cutter` on `mesh`.
///
/// The cutter is stood exactly on the mesh at each node, also beyond the grid, and the surface that
/// it then leaves is compared with the model. A cutter between the nodes would take a little more:
/// up to a cell beside a steep wall. So much is not counted.
///
/// ```
/// use zmill::{Cutter, Grid, Monitor, ReadOptions, RestOptions, ZMap, find_rest, read_model};
///
/// let monitor = Monitor::default();
/// let file = read_model("data/die-small.igs", &ReadOptions::default(), &monitor)?;
/// let die = file.model.tessellate(0.01, &monitor)?;
/// let grid = Grid::covering(&die.mesh().bounds(), Some(0.5))?;
/// let cutter: Cutter = "ball:6".parse()?;
///
/// let surface = ZMap::from_mesh(die.mesh(), grid, 0.03, &monitor)?;
/// let tips = ZMap::cutter_locations(die.mesh(), grid, cutter, 0.0, &monitor)?;
/// assert!(tips.height(200, 200) >= surface.height(200, 200));
///
/// let rest = find_rest(die.mesh(), grid, cutter, &RestOptions::default(), &monitor)?;
/// println!("{:.0} mm³ are out of reach", rest.volume);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If an option is out of its range, a cutter's radius is less than one cell or more than 1,024, or
/// the maps do not fit in memory.
pub fn find_rest(
    mesh: &Mesh,
    grid: Grid,
    cutter: Cutter,
    options: &RestOptions,
    monitor: &Monitor,
) -> Result<Rest, OffsetError> {
    let layer = Layer::find(mesh, grid, cutter, options, monitor)?;
    let boundaries = outline::outlines(&layer.thickness, layer.bottom(), monitor)?;
    let Layer {
        thickness, master, ..
    } = layer;
    let tally = |row: &[f32]| {
        let rest = row.iter().filter(|height| **height > 0.0);
        rest.fold([0.0; 3], |all, height| {
            add(all, [f64::from(*height), 1.0, f64::from(*height)])
        })
    };
    // Rows are added in order, so that the sums do not depend on the threads.
    let rows = parallel::map_chunks(thickness.as_slice(), grid.columns(), tally);
    let [sum, nodes, thickest] = rows.into_iter().fold([0.0; 3], add);
    let cell = grid.interval().powi(2);
    Ok(Rest {
        thickness,
        boundaries,
        volume: sum * cell,
        area: nodes * cell,
        thickest,
        master,
    })
}

/// Joins two tallies of a sum, a count and a greatest value.
fn add(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[0] + b[0], a[1] + b[1], a[2].max(b[2])]
}

/// How deep `cutter` is in the rest of [`find_rest`] with its axis at each node: above zero at the
/// places from which it takes some.
pub(crate) fn rest_tool_region(
    mesh: &Mesh,
    grid: Grid,
    cutter: Cutter,
    options: &RestOptions,
    monitor: &Monitor,
) -> Result<ZMap, OffsetError> {
    let layer = Layer::find(mesh, grid, cutter, options, monitor)?;
    let (thickness, bottom) = (layer.thickness.as_slice(), layer.bottom().as_slice());
    let top = each_node(grid, monitor, |node| match thickness[node] > 0.0 {
        true => bottom[node] + thickness[node],
        false => f32::NAN,
    })?;
    let offset = bare_offset(cutter, options, grid)?;
    let on_rest = offset.of_map(Store::Memory, &top, monitor)?;
    let on_model = offset.of_mesh(Store::Memory, mesh, grid, monitor)?;
    let (on_rest, on_model) = (on_rest.as_slice(), on_model.as_slice());
    let depth = |node: usize| (on_rest[node] - on_model[node]).max(0.0);
    Ok(each_node(grid, monitor, depth)?)
}

/// The rest, as a thickness on top of a surface.
struct Layer {
    thickness: ZMap,
    master: ZMap,
    /// What the present cutter leaves, if there was a previous one.
    cut: Option<ZMap>,
}

impl Layer {
    fn find(
        mesh: &Mesh,
        grid: Grid,
        cutter: Cutter,
        options: &RestOptions,
        monitor: &Monitor,
    ) -> Result<Self, OffsetError> {
        let threshold = options.threshold;
        let is_length = threshold > 0.0 && threshold.is_finite();
        OffsetError::unless(is_length, "threshold", "a positive length", threshold)?;
        let present = bare_offset(cutter, options, grid)?;
        let first = bare_offset(options.previous.unwrap_or(cutter), options, grid)?;
        grid.ensure_fits(BYTES_PER_NODE)?;
        let master = ZMap::from_mesh(mesh, grid, options.gap, monitor)?;
        let top = cut_surface(mesh, grid, first, monitor)?;
        let cut = (options.previous)
            .map(|_| cut_surface(mesh, grid, present, monitor))
            .transpose()?;
        let gauge = Gauge {
            top: top.as_slice(),
            bottom: cut.as_ref().unwrap_or(&master).as_slice(),
            grid,
            threshold: threshold as f32,
            corner_radius: first.shape.corner_radius() as f32,
        };
        let model = master.as_slice();
        let thickness = each_node(grid, monitor, |node| match model[node].is_nan() {
            true => f32::NAN,
            false => gauge.thickness(node),
        })?;
        Ok(Self {
            thickness,
            master,
            cut,
        })
    }

    fn bottom(&self) -> &ZMap {
        self.cut.as_ref().unwrap_or(&self.master)
    }
}

/// The cutter grown by the stock, and placed by its own tip.
fn bare_offset(cutter: Cutter, options: &RestOptions, grid: Grid) -> Result<Offset, OffsetError> {
    Ok(Offset {
        leave: 0.0,
        ..Offset::on_nodes(cutter, options.leave, grid)?
    })
}

/// The surface that a cutter leaves when it has stood on the mesh at every node.
fn cut_surface(
    mesh: &Mesh,
    grid: Grid,
    offset: Offset,
    monitor: &Monitor,
) -> Result<ZMap, MapError> {
    let margin = (offset.shape.radius() / grid.interval()).ceil() as usize;
    let tips = offset.of_mesh(Store::Memory, mesh, grid.widened(margin)?, monitor)?;
    sweep_map(Store::Memory, &tips, offset, Way::Down, grid, monitor)
}

/// The map of `height` over the numbers of the nodes.
fn each_node(
    grid: Grid,
    monitor: &Monitor,
    height: impl Fn(usize) -> f32 + Sync,
) -> Result<ZMap, MapError> {
    let bands = Bands::cached(grid);
    let kernel = |(): &mut (), rows: Range<usize>, band: &mut [f32]| {
        for (out, node) in band.iter_mut().zip(rows.start * grid.columns()..) {
            *out = height(node);
        }
        Ok(())
    };
    Store::Memory.fill(bands, &bands.stage("rest", monitor), kernel)
}

/// Tells rest from what a cutter leaves only because it stood on nodes.
struct Gauge<'a> {
    /// The surface that the cutter left.
    top: &'a [f32],
    /// The surface under the rest.
    bottom: &'a [f32],
    grid: Grid,
    threshold: f32,
    corner_radius: f32,
}

impl Gauge<'_> {
    /// The height of the rest at a node, or zero if it is too thin.
    #[inline]
    fn thickness(&self, node: usize) -> f32 {
        let height = self.top[node] - self.bottom[node];
        match height > self.threshold && height > self.least_height(node) {
            true => height,
            false => 0.0,
        }
    }

    /// The steepest way down from a node of a surface.
    fn slope(&self, heights: &[f32], node: usize) -> f32 {
        let width = self.grid.columns();
        let fall = |place: usize, count: usize, step: usize| {
            let before = if place > 0 { node - step } else { node };
            let after = if place + 1 < count { node + step } else { node };
            // An outline is a cliff.
            let drop_to = |next: usize| (heights[node] - heights[next]).min(CLIFF);
            let (back, on) = (drop_to(before), drop_to(after));
            match before == node || after == node {
                // The surface goes on beyond the grid as it comes.
                true => (back + on).abs(),
                false => back.max(on).max(0.0),
            }
        };
        let (x, y) = (
            fall(node % width, width, 1),
            fall(node / width, self.grid.rows(), width),
        );
        (x * x + y * y).sqrt() / self.grid.interval() as f32
    }

    /// The threshold and the cusps between the nodes, both as heights on the slope at a node.
    fn least_height(&self, node: usize) -> f32 {
        let cell = self.grid.interval() as f32;
        let slope = self
            .slope(self.top, node)
            .max(self.slope(self.bottom, node));
        let secant = slope.hypot(1.0);
        // Round cutters a diagonal apart leave a cusp; no cutter is more than a cell out of place.
        let cusp = cell * cell * secant.powi(3) / (4.0 * self.corner_radius);
        self.threshold * secant + cusp.min(cell * slope)
    }
}
