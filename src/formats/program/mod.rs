//! Programs for three-axis mills, in the dialects of several controls.
//!
//! A [`dialect`] reads the lines that the [`tape`] gives it, and drives the one [`machine`]. The
//! [`path`] turns that machine's lines and arcs into straight moves. Nothing is kept of a line that
//! is done, so a long program is run once to check it and again to cut.

mod apt;
mod cursor;
mod dialect;
mod expression;
mod gcode;
mod heading;
mod heidenhain;
mod kept;
mod line;
mod machine;
mod notes;
mod options;
mod path;
mod refusal;
mod run;
mod siemens;
mod stated;
mod survey;
mod tape;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Deref;
use std::path::Path;

use super::input::{self, FileBytes};
use super::{Fault, ReadError};
use crate::geometry::{Bounds, Point};
use crate::model::Entity;
use crate::monitor::{Cancelled, Monitor};
use crate::stock::Stock;
use crate::tool::{Cutter, Move};
use crate::verify::{Simulation, SimulationError, SimulationOptions, Simulator};
pub(crate) use heading::Heading;
use kept::KeptMoves;
pub(crate) use notes::Setting;
use notes::Topic;
pub use options::{Compensation, Control, ProgramOptions};
use run::{Language, Record, line_too_tight, run};
use survey::Survey;

/// A program that has been run once, and found free of all that is not understood.
///
/// ```
/// use zmill::{Grid, Monitor, Program, ProgramOptions, SimulationOptions, Stock};
///
/// let monitor = Monitor::default();
/// let text = b"G0 X-5 Y5 Z-1\nG1 X15 F300\nM2\n";
/// let program = Program::from_bytes(text, "slot.nc", &ProgramOptions::default(), &monitor)?;
/// let grid = Grid::new([0.0, 0.0], [10.0, 10.0], 0.1)?;
/// let mut options = SimulationOptions::default();
/// options.cutter = Some("flat:4.1".parse()?);
/// let result = program.simulate(Stock::Block { grid, bottom: -5.0, top: 0.0 }, &options, &monitor)?;
/// assert!((result.removed_volume - 41.0).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Program {
    text: FileBytes,
    options: ProgramOptions,
    language: Language,
    record: Record,
    survey: Survey,
    /// All its moves, unless there are too many.
    moves: Option<KeptMoves>,
}

impl Program {
    /// Reads a file, which may be packed with gzip or zip. It must not be changed in place while
    /// the program lives.
    ///
    /// # Errors
    ///
    /// If the file is missing, or has a line that would move the tool and is not understood.
    pub fn open(
        path: impl AsRef<Path>,
        options: &ProgramOptions,
        monitor: &Monitor,
    ) -> Result<Self, ReadError> {
        let path = path.as_ref();
        Self::read(input::open(path)?, options, monitor).map_err(|fault| fault.in_file(path))
    }

    /// As [`Self::open`], for a file that is in memory. `name` stands for it in messages.
    ///
    /// # Errors
    ///
    /// As for [`Self::open`].
    pub fn from_bytes(
        bytes: &[u8],
        name: impl AsRef<Path>,
        options: &ProgramOptions,
        monitor: &Monitor,
    ) -> Result<Self, ReadError> {
        Self::read(FileBytes::Copied(bytes.to_vec()), options, monitor)
            .map_err(|fault| fault.in_file(name.as_ref()))
    }

    fn read(file: FileBytes, options: &ProgramOptions, monitor: &Monitor) -> Result<Self, Fault> {
        let text = match input::text(&input::unpack(&file, |_| true, monitor)?) {
            Cow::Borrowed(text) if std::ptr::eq(text, file.deref()) => None,
            changed => Some(FileBytes::Copied(changed.into_owned())),
        };
        let text = text.unwrap_or(file);
        let (mut options, stage) = (options.clone(), monitor.stage("program", text.len()));
        let attempt = |options: &ProgramOptions| {
            Language::read(&text, options.control, |language| {
                let (mut survey, mut moves) = (Survey::default(), KeptMoves::for_text(text.len()));
                let record = run(language, &text, options, &stage, &mut |step| {
                    survey.include(step);
                    moves.take_if(|kept| !kept.push(step));
                    Ok(())
                })?;
                Ok((record, survey, moves))
            })
        };
        let (language, (record, survey, moves)) = match attempt(&options) {
            // No control would run it with the whole radius. If only a comment or a name gave that
            // radius, the path must be offset already.
            Err(fault)
                if options.compensation.is_none()
                    && let Some(line) = line_too_tight(&fault) =>
            {
                options.wear = true;
                let read = attempt(&options)
                    .ok()
                    .filter(|(_, it)| !it.0.tools.has_definition);
                let (language, (mut record, survey, moves)) = read.ok_or(fault)?;
                record.notes.add(Topic::Once("offset already"), line, &|| {
                    "the stated cutter does not fit the contour here, so the path is taken to be offset already".into()
                });
                (language, (record, survey, moves))
            }
            read => read?,
        };
        if record.totals.moves == 0 && record.totals.feed_length == 0.0 {
            let cause = "the program never takes the tool to a known place";
            let remedy = "Give a program for a mill, with moves in X, Y and Z";
            return Err(Fault::new(Entity::File, cause, remedy));
        }
        Ok(Self {
            text,
            options,
            language,
            record,
            survey,
            moves,
        })
    }

    /// The length of the feed moves, in millimetres. The first starts from the origin if nothing
    /// says otherwise.
    pub fn feed_length(&self) -> f64 {
        self.record.totals.feed_length
    }

    /// The length of the rapid moves between known places, in millimetres.
    pub fn rapid_length(&self) -> f64 {
        self.record.totals.rapid_length
    }

    /// The numbers of the tools that move, rising. Zero stands for moves before any is named.
    pub fn tools(&self) -> impl Iterator<Item = u32> + '_ {
        self.survey.tools.keys().copied()
    }

    /// The box round the tip's feed moves, unless there are none.
    pub fn feed_bounds(&self) -> Option<Bounds> {
        Some(self.survey.feeds).filter(|bounds| !bounds.is_empty())
    }

    /// What was assumed in reading the program.
    pub fn notes(&self) -> &[String] {
        &self.record.notes.texts
    }

    /// Each note, with the setting that would change what it speaks of.
    pub(crate) fn notes_with_settings(&self) -> impl Iterator<Item = (&str, Option<Setting>)> {
        self.record.notes.with_settings()
    }

    /// The cutters that the program states, in comments, names or words of its own, by tool number.
    /// A tool that never feeds is given the first of them, for its rapids.
    pub fn stated_cutters(&self) -> BTreeMap<u32, Cutter> {
        let stated = &self.record.tools.cutters;
        let first = stated
            .iter()
            .min_by_key(|(tool, _)| self.survey.tools.get(tool));
        let cutter_of = |tool: u32| {
            let stand_in = first.filter(|_| !self.survey.feeding_tools.contains(&tool));
            let (cutter, _) = stated.get(&tool).or(stand_in.map(|(_, said)| said))?;
            Some((tool, *cutter))
        };
        self.tools().filter_map(cutter_of).collect()
    }

    /// The line that states a tool's cutter.
    pub(crate) fn line_of_cutter(&self, tool: u32) -> Option<u32> {
        self.record.tools.cutters.get(&tool).map(|(_, line)| *line)
    }

    /// The name by which the program calls a tool. Such tools are numbered from 1 as they come.
    pub fn tool_name(&self, tool: u32) -> Option<&str> {
        self.record.tools.names.get(&tool).map(String::as_str)
    }

    /// The block that the program states, such as that of `BLK FORM`.
    pub fn stated_stock(&self) -> Option<Bounds> {
        self.record.stock
    }

    pub(crate) fn heading(&self) -> Heading {
        Heading::of(&self.text)
    }

    /// Names the first tool to move that has no cutter.
    pub(crate) fn check_cutters(&self, options: &SimulationOptions) -> Result<(), SimulationError> {
        let shapeless =
            (self.survey.tools.iter()).filter(|(tool, _)| options.cutter_of(**tool).is_none());
        match shapeless.min_by_key(|(_, line)| **line) {
            Some((&tool, &line)) => Err(SimulationError::NoCutter {
                tool,
                line: line.into(),
            }),
            None => Ok(()),
        }
    }

    /// The height below which the tool surely is at work: that of its highest pass.
    pub(crate) fn working_height(&self) -> f64 {
        self.survey.highest_pass.max(self.survey.feeds.min.z)
    }

    /// A likely block for cutters up to `radius`, whose top is `top` if that is given.
    pub(crate) fn likely_stock(&self, radius: f64, top: Option<f64>) -> Option<Bounds> {
        // Feeds that never come down cut nothing, and any block will do to show that.
        let nowhere = (self.feed_length() > 0.0).then(|| Bounds::of([Point::origin()]));
        Some((self.survey).likely_stock(self.feed_bounds().or(nowhere)?, radius, top))
    }

    /// Cuts `stock` with the program. The tool starts clear of it.
    ///
    /// Memory is bounded however long the program is, and the result does not depend on the threads.
    ///
    /// # Errors
    ///
    /// If a tool that moves has no cutter, or the maps do not fit in memory.
    pub fn simulate(
        &self,
        stock: Stock,
        options: &SimulationOptions,
        monitor: &Monitor,
    ) -> Result<Simulation, SimulationError> {
        self.check_cutters(options)?;
        let mut simulator =
            Simulator::new(stock, options, self.record.totals.moves as usize, monitor)?;
        match &self.moves {
            Some(moves) => moves.iter().try_for_each(|step| simulator.push(step))?,
            None => self.replay(&mut |step| simulator.push(step))?,
        }
        simulator.finish()
    }

    /// Hands each move to `sink`, until that fails.
    pub(crate) fn replay(
        &self,
        sink: &mut dyn FnMut(Move) -> Result<(), SimulationError>,
    ) -> Result<(), SimulationError> {
        if let Some(moves) = &self.moves {
            return moves.iter().try_for_each(sink);
        }
        let (mut failure, unwatched) = (None, Monitor::default());
        let mut pass_on = |step| {
            sink(step).map_err(|error| {
                failure = Some(error);
                Cancelled
            })
        };
        // The program has run to its end before, so only the sink can stop it.
        match run(
            self.language,
            &self.text,
            &self.options,
            &unwatched.stage("", 0),
            &mut pass_on,
        ) {
            Ok(_) => Ok(()),
            Err(_) => Err(failure.unwrap_or(Cancelled.into())),
        }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Program");
        fields.field("totals", &self.record.totals);
        fields.field("notes", &self.notes()).finish_non_exhaustive()
    }
}
