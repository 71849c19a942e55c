//! A whole job, from the block to the finished surface.
//!
//! [`choose`] proposes one [`operation`] after another. The [`machining`] plans each, unless the [`cache`]
//! has it, and has its program read back and proved ([`proof`]) on the stock as it stands. What is still to
//! be finished is known exactly ([`remainder`]), and measured on [`samples`] of the surface.

mod cache;
mod choose;
mod error;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) mod file;
mod holes;
mod machining;
mod operation;
mod options;
mod planning;
mod proof;
mod remainder;
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
mod result;
mod samples;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub use error::MillError;
pub use operation::{Operation, OperationKind};
pub use options::{Billet, MillOptions, Origin};
pub use result::{Milled, Milling, Unfinished};

use crate::clearance::Obstacle;
use crate::formats::program::Heading;
use crate::geometry::{Bounds, Point, Vector};
use crate::model::{Mesh, Tessellation};
use crate::monitor::Monitor;
use crate::raster::{Grid, MapError, Store};
use crate::stock::Stock;
use crate::strategies::{FinishError, RoughError, check_holds};
use crate::tool::ToolLibrary;
use crate::toolpath::Top;
use machining::{Machining, Table};

/// The block that is not given is so many millimetres higher than the model.
const USUAL_ALLOWANCE: f64 = 1.0;
/// The stock has about so many nodes, with cells between these shares of the smallest cutter's radius
/// and none over [`WIDEST_CELL`] millimetres: it must show the skin that roughing leaves on a wall.
const USUAL_NODES: f64 = 3e6;
const CELL_SHARES: [f64; 2] = [1.0 / 15.0, 1.0 / 6.0];
const WIDEST_CELL: f64 = 0.25;
/// Cells are whole multiples of this many millimetres.
const CELL_UNIT: f64 = 0.01;
/// The stock before and after an operation, a planner's copies, and the comparison with the model.
const BYTES_PER_NODE: usize = 32;

/// Plans a job for a three-axis mill, writes its programs, reads them back and proves them.
///
/// Unless the options list the operations, it picks them and their tools from what the stock still
/// holds. `model` should be read and tessellated at [`MillOptions::mesh_tolerance`].
///
/// # Errors
///
/// If the tools cannot rough or finish, the stock does not hold the model, or a program fails its proof.
pub fn mill(
    model: &Tessellation,
    tools: &ToolLibrary,
    options: &MillOptions,
    monitor: &Monitor,
) -> Result<Milling, MillError> {
    options.check(model, tools)?;
    let block = block_of(options.stock, model.mesh())?;
    let zero = options.origin.on(&block);
    let shift = Point::origin() - zero;
    let options = &stating_zero(options, zero);
    let model = if shift == Vector::zeros() {
        Cow::Borrowed(model)
    } else {
        Cow::Owned(model.shifted(shift))
    };
    let fixtures = Vec::from_iter(options.fixtures.iter().map(|mesh| mesh.shifted(shift)));
    let block = Bounds::of([block.min + shift, block.max + shift]);
    let casting = match options.stock {
        Some(Billet::Map(map)) => {
            Some(map.copied_to(Store::Memory, monitor)?.shifted(shift.into()))
        }
        _ => None,
    };
    let stock = match &casting {
        Some(map) => Stock::Map(map),
        None => {
            Stock::holding(&block, Some(interval_for(&block, tools))).map_err(MapError::from)?
        }
    };
    stock
        .grid()
        .ensure_fits(BYTES_PER_NODE)
        .map_err(MapError::from)?;
    if casting.is_some() {
        let roughing = options.roughing(&Operation::new(OperationKind::Rough, 0));
        check_holds(stock, model.mesh(), &roughing, monitor).map_err(|error| match error {
            RoughError::Cancelled(cancelled) => cancelled.into(),
            error => MillError::Stock(error),
        })?;
    }
    let table = Table {
        model: &model,
        facets: &Obstacle::new(model.mesh()),
        top: &Top::of(model.mesh()),
        fixtures: fixtures.iter().collect(),
        stock,
        block,
        tools,
        options,
        monitor,
    };
    let mut machining = Machining::new(&table);
    match &options.operations {
        Some(operations) => operations.iter().try_for_each(|it| machining.run(it))?,
        None => choose::all(&mut machining)?,
    }
    monitor.set_operation(None);
    machining.finish(zero)
}

/// A program that says where its zero lies can be proved against the model later.
fn stating_zero<'a>(options: &MillOptions<'a>, zero: Point) -> MillOptions<'a> {
    let mut options = options.clone();
    let note = (zero != Point::origin()).then(|| Heading::note_of_zero(zero));
    options.program.remarks.extend(note);
    options
}

/// The block that is not given, for a model in this box.
pub(crate) fn usual_block(model: &Bounds) -> Bounds {
    let rounded = |corner: Point| corner.map(|value| (value * 1e3).round() / 1e3);
    Bounds::of([model.min, model.max + Vector::z() * USUAL_ALLOWANCE].map(rounded))
}

/// The box round the stock, which must hold the model.
fn block_of(stock: Option<Billet>, model: &Mesh) -> Result<Bounds, MillError> {
    /// A block that is written with three decimals may fall short by so many millimetres.
    const SHORTFALL: f64 = 0.01;
    let model = model.bounds();
    let block = match stock {
        None => return Ok(usual_block(&model)),
        Some(Billet::Block(block)) => block,
        Some(Billet::Map(map)) => {
            return Ok(box_round(map.grid(), [model.min.z, Stock::Map(map).top()]));
        }
    };
    let held = block.grown(SHORTFALL);
    match (model.min >= held.min, model.max <= held.max) {
        (true, true) => Ok(block),
        (holds_lowest, _) => {
            let corner = if holds_lowest {
                model.max()
            } else {
                model.min()
            };
            Err(MillError::Stock(RoughError::ShortStock(corner)))
        }
    }
}

pub(crate) fn box_round(grid: Grid, [bottom, top]: [f64; 2]) -> Bounds {
    let ([x0, y0], [x1, y1]) = (
        grid.origin(),
        grid.position([grid.columns(), grid.rows()].map(|count| (count - 1) as f64)),
    );
    Bounds::between([x0, y0, bottom], [x1, y1, top])
}

fn interval_for(block: &Bounds, tools: &ToolLibrary) -> f64 {
    let mills = tools.tools().iter().filter(|tool| !tool.is_drill);
    let radius = mills
        .map(|tool| tool.cutter.radius())
        .fold(WIDEST_CELL / CELL_SHARES[1], f64::min);
    let interval = (block.size().xy().product() / USUAL_NODES)
        .sqrt()
        .clamp(CELL_SHARES[0] * radius, CELL_SHARES[1] * radius);
    (interval / CELL_UNIT).round().max(1.0) / CELL_UNIT.recip()
}

impl From<FinishError> for MillError {
    fn from(error: FinishError) -> Self {
        match error {
            FinishError::Cancelled(cancelled) => cancelled.into(),
            error => Self::Planning(error),
        }
    }
}
