//! How `zmill simulate` reads its program, and what it takes from it.

use std::collections::BTreeMap;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::Session;
use crate::cli::findings::corners;
use crate::formats::program::Setting;
use crate::geometry::Bounds;
use crate::{Control, Cutter, Program, ProgramOptions};

/// The options that say what a program's words mean.
#[derive(Debug, clap::Args)]
pub(super) struct ControlOptions {
    /// The control that the program is for, where its content does not tell or controls differ
    #[arg(long, visible_alias = "post", value_name = "NAME", value_parser = control())]
    control: Option<Control>,
    /// The program is in inches, unless it states its unit
    #[arg(long)]
    inch: bool,
    /// In G-code, a length with no decimal point counts 0.001 mm or 0.0001 in
    #[arg(long)]
    implied_point: bool,
    /// Offset the path by zero under RL, RR, G41 and G42, even for a cutter that a Heidenhain or
    /// Siemens program states
    #[arg(long, conflicts_with = "compensate")]
    wear: bool,
}

/// Takes the name of every post too. Grbl reads a program as LinuxCNC does.
fn control() -> impl TypedValueParser<Value = Control> {
    let names = Control::ALL.map(|control| &*control.to_string().leak());
    PossibleValuesParser::new(names.into_iter().chain(["grbl"]))
        .map(|name| name.parse().unwrap_or(Control::LinuxCnc))
}

impl ControlOptions {
    /// With `has_cutter`, a cutter is given in place of those that the program states.
    pub(super) fn options(&self, has_cutter: bool) -> ProgramOptions {
        ProgramOptions {
            control: self.control,
            inch: self.inch,
            implied_point: self.implied_point,
            wear: self.wear || has_cutter,
            ..ProgramOptions::default()
        }
    }
}

/// Passes on the reader's notes, each with the option that would change what it speaks of.
pub(super) fn note_assumptions(program: &Program, session: &Session) {
    for (note, setting) in program.notes_with_settings() {
        let advice = match setting {
            Some(Setting::Compensation) => "; --compensate offsets by the cutter's radius",
            Some(Setting::Wear) => "; --wear takes it as zero",
            Some(Setting::Zero) => "; --zero names the work offset of the stock",
            Some(Setting::Control) => "; --control names the control",
            Some(Setting::Inch) => "; --inch takes it as inches",
            Some(Setting::ImpliedPoint) => "; --implied-point reads it so",
            None => "",
        };
        session.note(format!("{note}{advice}"));
    }
}

/// `T5`, with the name by which the program calls it.
pub(super) fn tool_label(program: &Program, tool: u32) -> String {
    match program.tool_name(tool) {
        Some(name) => format!("T{tool} {name:?}"),
        None => format!("T{tool}"),
    }
}

/// The cutters that the program states for the tools that have none.
pub(super) fn stated_cutters(
    program: &Program,
    has_cutter: impl Fn(u32) -> bool,
    session: &Session,
) -> BTreeMap<u32, Cutter> {
    let mut cutters = program.stated_cutters();
    cutters.retain(|&tool, _| !has_cutter(tool));
    let describe = |(&tool, cutter)| {
        let line = program.line_of_cutter(tool)?;
        Some(format!(
            "{} is {cutter} (line {line})",
            tool_label(program, tool)
        ))
    };
    let each: Vec<String> = cutters.iter().filter_map(describe).collect();
    if !each.is_empty() {
        session.note(format!(
            "by the program, {}; --tool N=C or --cutter gives others",
            each.join(", ")
        ));
    }
    cutters
}

/// The block that the program states, unless cutters up to `radius` never come near it.
pub(super) fn stated_stock(program: &Program, radius: f64, session: &Session) -> Option<Bounds> {
    let block = program.stated_stock()?;
    let is_cut = (program.feed_bounds()).is_none_or(|feeds| feeds.grown(radius).overlaps(&block));
    session.note(match is_cut {
        true => format!(
            "by the program, the stock is {}; --stock gives another",
            corners(&block)
        ),
        false => format!(
            "the program states a stock of {}, but never comes near it",
            corners(&block)
        ),
    });
    is_cut.then_some(block)
}
