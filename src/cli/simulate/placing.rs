//! The model and the fixtures of `zmill simulate`, in the frame of its program.

use super::Arguments;
use crate::clearance::MESH_SHARE;
use crate::cli::findings::place;
use crate::cli::options::ModelOptions;
use crate::cli::posting::placing;
use crate::cli::setup::Blank;
use crate::cli::{BadUsage, Session, values};
use crate::formats::program::Heading;
use crate::geometry::Vector;
use crate::{Origin, Program, Tessellation};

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
            false if self.reading.moves_model() => {
                "--units, --scale and --up apply to --model and --fixture; a program states its own unit with G20 or G21"
            }
            false if self.origin.is_some() => {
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
        self.note_frame_of_stock(&heading, session);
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

    /// A map does not tell its frame.
    fn note_frame_of_stock(&self, heading: &Heading, session: &Session) {
        if let (Some(Blank::Map(path)), Some(_)) = (&self.stock, heading.zero()) {
            session.note(format!(
                "the program's zero is not the model's, and {} is taken in the program's frame; a map of `zmill simulate` is in that, but one of `zmill mill` or `zmill map` is not",
                path.display()
            ));
        }
    }
}

fn stated_zero(heading: &Heading, session: &Session) -> Option<[f64; 3]> {
    let zero = heading.zero()?;
    session.note(format!(
        "by the program, its zero is at {} of the model; --origin gives another",
        place(zero)
    ));
    Some(zero)
}
