//! The model and the fixtures of `zmill simulate`, in the frame of its program.

use std::path::Path;

use anyhow::bail;

use super::Arguments;
use crate::clearance::MESH_SHARE;
use crate::cli::findings::place;
use crate::cli::mill::zero_of;
use crate::cli::options::ModelOptions;
use crate::cli::posting::placing;
use crate::cli::setup::Blank;
use crate::cli::{BadUsage, Session, values};
use crate::formats::program::Heading;
use crate::geometry::{Point, Vector};
use crate::job::box_round;
use crate::raster::Store;
use crate::{Origin, Program, Stock, Tessellation, ZMap};

/// A map does not tell which of the two it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum StockFrame {
    Program,
    Model,
}

/// The words of `zmill mill` name places on a stock in the model's frame, which is not known here.
pub(super) fn origin(text: &str) -> Result<[f64; 3], String> {
    match text.parse::<Origin>() {
        Ok(Origin::Model) => Ok([0.0; 3]),
        Ok(_) => Err("give that point in the model's frame, as X,Y,Z; for a program of `zmill mill`, leave --origin out".into()),
        Err(_) => values::numbers(text, "X,Y,Z"),
    }
}

impl Arguments {
    fn has_models(&self) -> bool {
        self.model.is_some() || !self.setup.fixture.is_empty()
    }

    /// Refuses options that would place nothing.
    pub(super) fn check_placing(&self) -> Result<(), BadUsage> {
        let fault = match self.has_models() {
            _ if self.stock_frame.is_some() && !matches!(self.stock, Some(Blank::Map(_))) => {
                "--stock-frame is for the .zmap of --stock; give one, or leave it out"
            }
            false if self.reading.moves_model() => {
                "--units, --scale and --up apply to --model and --fixture; a program states its own unit with G20 or G21"
            }
            false if self.origin.is_some() && self.stock_frame.is_none() => {
                "--origin places --model and --fixture; give one of them, or leave it out"
            }
            _ => return Ok(()),
        };
        Err(BadUsage(fault.into()))
    }

    /// The model, if there is one, and the fixtures.
    pub(super) fn placed_models(
        &self,
        program: &Program,
        session: &Session,
    ) -> anyhow::Result<(Option<Tessellation>, Vec<Tessellation>)> {
        let heading = program.heading();
        if !self.has_models() {
            return Ok((None, Vec::new()));
        }
        self.note_other_placing(&heading, session);
        let zero = self.origin.or_else(|| stated_zero(&heading, session));
        let placed = |model: Tessellation| match zero {
            Some(zero) => model.shifted(-Vector::from(zero)),
            None => model,
        };
        let reading = ModelOptions {
            tolerance: MESH_SHARE * self.reading.tolerance,
            ..self.reading.clone()
        };
        let model = self.model.as_ref().map(|path| reading.load(path, session));
        let model = model.transpose()?.map(|loaded| placed(loaded.tessellation));
        let fixtures = self.setup.fixtures(&reading, session)?;
        Ok((model, fixtures.into_iter().map(placed).collect()))
    }

    /// It is only a note, since the model may have been exported again in its new place.
    fn note_other_placing(&self, heading: &Heading, session: &Session) {
        let stated = heading.placing();
        if !stated.is_empty() && stated != placing(&self.reading) {
            session.note(format!(
                "the program is for a {}, but this run places it otherwise; check --units, --scale and --up",
                stated.join(" and ").replace(" and model ", " and ")
            ));
        }
    }

    /// A stock's map, moved into the program's frame if it is in the model's.
    pub(super) fn placed_stock(
        &self,
        map: ZMap,
        path: &Path,
        program: &Program,
        session: &Session,
    ) -> anyhow::Result<ZMap> {
        let stated = program.heading().zero();
        let Some(zero) = self.origin.or(stated) else {
            return Ok(map);
        };
        let fits = |zero: [f64; 3]| is_stock_of(program, &map, zero.into());
        let frame = match (self.stock_frame, stated) {
            (Some(frame), _) => frame,
            (None, None) => StockFrame::Program,
            (None, Some(_)) => match (fits([0.0; 3]), fits(zero)) {
                (true, false) => StockFrame::Program,
                (false, true) => StockFrame::Model,
                _ => bail!(BadUsage(format!(
                    "{}: the program's zero is not the model's, and the frame of this map cannot be told; give --stock-frame program for a map of `zmill simulate`, or --stock-frame model for one of `zmill mill` or `zmill map`",
                    path.display()
                ))),
            },
        };
        if frame == StockFrame::Program {
            return Ok(map);
        }
        session.note(format!(
            "{} is in the model's frame, and is moved into the program's",
            path.display()
        ));
        Ok(map
            .copied_to(Store::Memory, session.monitor())?
            .shifted(zero.map(|it| -it)))
    }
}

/// Whether a map could be the stock of a job's program, with the program's zero at `zero` of the map.
/// That zero is then where the program says on the stock's top, and the tool gets down to the map.
fn is_stock_of(program: &Program, map: &ZMap, zero: Point) -> bool {
    /// A block grows to whole cells.
    const CELLS_OF_SLACK: f64 = 2.0;
    /// Heights are stored in single precision, in millimetres.
    const ROUNDING: f64 = 0.01;
    let (heading, top) = (program.heading(), Stock::Map(map).top());
    let outline = box_round(map.grid(), [top; 2]);
    let is_there = |origin: Origin| {
        heading.mentions(zero_of(origin))
            && (origin.on(&outline) - zero).xy().amax() <= CELLS_OF_SLACK * map.grid().interval()
    };
    Origin::ALL.into_iter().any(is_there)
        && top <= zero.z + ROUNDING
        && program
            .feed_bounds()
            .is_none_or(|feeds| zero.z + feeds.min.z <= top + ROUNDING)
}

fn stated_zero(heading: &Heading, session: &Session) -> Option<[f64; 3]> {
    let zero = heading.zero()?;
    session.note(format!(
        "by the program, its zero is at {} of the model; --origin gives another",
        place(zero)
    ));
    Some(zero)
}
