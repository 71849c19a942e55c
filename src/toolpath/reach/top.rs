//! The model as a holder sees it.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::OnceLock;

use crate::clearance::Offset;
use crate::model::Mesh;
use crate::monitor::Monitor;
use crate::raster::{Grid, MapError, Store, ZMap};
use crate::stock::{Stock, Workpiece};
use crate::tool::Cutter;

/// The holder sees the model as a map with this many cells on its longer side, but none smaller
/// than [`LEAST_CELL`] millimetres. That keeps it up to a cell and a half farther off.
const CELLS_ON_A_SIDE: f64 = 1500.0;
const LEAST_CELL: f64 = 0.1;

/// Each node has the greatest height in the square round it. The map is
/// made when it is first needed, and serves every tool.
pub(crate) struct Top<'a> {
    model: &'a Mesh,
    map: OnceLock<ZMap>,
}

impl<'a> Top<'a> {
    pub(crate) fn of(model: &'a Mesh) -> Self {
        Self {
            model,
            map: OnceLock::new(),
        }
    }

    pub(super) fn nodes(&self, monitor: &Monitor) -> Result<Workpiece, MapError> {
        if let Some(map) = self.map.get() {
            return Ok(Workpiece::new(Stock::Map(map)));
        }
        let bounds = self.model.bounds();
        let cell = (bounds.size().xy().max() / CELLS_ON_A_SIDE).max(LEAST_CELL);
        let grid = Grid::covering(&bounds.grown(cell), Some(cell))?;
        let (shape, leave) = (Cutter::disk(FRAC_1_SQRT_2 * cell), 0.0);
        let map = Offset { shape, leave }.of_mesh(Store::Memory, self.model, grid, monitor)?;
        Ok(Workpiece::new(Stock::Map(self.map.get_or_init(|| map))))
    }
}
