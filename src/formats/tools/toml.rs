//! zmill's own tool library, in TOML.

use std::fmt::Write;

use toml::de::DeTable;

use super::others;
use crate::formats::Fault;
use crate::formats::toml::{Reader, Value, quoted};
use crate::model::Entity;
use crate::tool::{Cutter, Tool, ToolLibrary};

const VERSION: u32 = 1;
/// An S word has five digits.
pub(crate) const MOST_SPINDLE: u32 = 99_999;
const KEYS: [&str; 12] = [
    "number",
    "name",
    "cutter",
    "flute_length",
    "shank_diameter",
    "stick_out",
    "holder",
    "spindle",
    "feed",
    "stepover",
    "stepdown",
    "ramp_angle",
];

pub(crate) fn read(text: &str) -> Result<ToolLibrary, Fault> {
    let reader = Reader {
        text,
        subject: "library",
    };
    let file = reader.parse(VERSION, &["version", "tool", others::KEY])?;
    let mut library = tools_in(&reader, &file)?;
    others::read_into(&mut library, &reader, &file)?;
    Ok(library)
}

/// The `[[tool]]` tables of a file.
pub(crate) fn tools_in(reader: &Reader, file: &DeTable) -> Result<ToolLibrary, Fault> {
    let entries = file
        .get("tool")
        .and_then(|tools| tools.get_ref().as_array())
        .filter(|it| !it.is_empty());
    let entries = entries.ok_or_else(|| {
        Fault::new(
            Entity::File,
            "the library has no tool",
            "Start each with a line [[tool]], in double brackets",
        )
    })?;
    let mut library = ToolLibrary::of(Vec::new());
    for entry in entries.iter() {
        let tool = reader.tool(entry)?;
        if library.tool(tool.number).is_some() {
            return Err(reader.taken_number(entry, tool.number));
        }
        library.tools.push(tool);
    }
    Ok(library)
}

pub(super) fn write(library: &ToolLibrary) -> String {
    format!(
        "version = {VERSION}\n{}{}",
        tables_of(library),
        others::tables_of(library)
    )
}

/// A `[[tool]]` table for each tool.
pub(crate) fn tables_of(library: &ToolLibrary) -> String {
    let mut text = String::new();
    // Six decimals hide the rounding of sizes that were inches.
    let tidy = |size: f64| ((size * 1e6).round() / 1e6).to_string();
    for tool in library.tools() {
        let sections = Vec::from_iter(
            tool.holder
                .iter()
                .map(|it| format!("[{}]", it.map(tidy).join(", "))),
        );
        let values = [
            Some(tool.number.to_string()),
            (!tool.name.is_empty()).then(|| quoted(&tool.name)),
            Some(quoted(&tool.shape())),
            tool.flute_length.map(tidy),
            tool.shank_diameter.map(tidy),
            tool.stick_out.map(tidy),
            (!sections.is_empty()).then(|| format!("[{}]", sections.join(", "))),
            tool.spindle.map(|speed| speed.to_string()),
            tool.feed.map(tidy),
            tool.stepover.map(tidy),
            tool.stepdown.map(tidy),
            tool.ramp_angle.map(tidy),
        ];
        text += "\n[[tool]]\n";
        for (key, value) in KEYS
            .iter()
            .zip(values)
            .filter_map(|(key, value)| Some((key, value?)))
        {
            let _ = writeln!(text, "{key} = {value}");
        }
    }
    text
}

impl Reader<'_> {
    pub(super) fn taken_number(&self, entry: &Value, number: u32) -> Fault {
        let place = entry.get_ref().get("number").unwrap_or(entry).span().start;
        self.fault(
            place,
            format!("two tools have the number {number}"),
            "Give one of them another",
        )
    }

    pub(super) fn required<'a, 't>(
        &self,
        entry: &'a Value<'t>,
        key: &str,
        example: &str,
    ) -> Result<&'a Value<'t>, Fault> {
        entry.get_ref().get(key).ok_or_else(|| {
            self.fault(
                entry.span().start,
                format!("the tool has no {key}"),
                format!("Add a line such as {key} = {example}"),
            )
        })
    }

    fn tool(&self, entry: &Value) -> Result<Tool, Fault> {
        let start = entry.span().start;
        let table = entry.get_ref().as_table().ok_or_else(|| {
            self.fault(
                start,
                "this is not a tool",
                "Start each with a line [[tool]]",
            )
        })?;
        self.check_keys(table, &KEYS)?;
        let number = |key: &str| {
            table
                .get(key)
                .map(|value| self.number(key, value))
                .transpose()
        };
        let mut tool = Tool {
            number: self.whole(
                "number",
                self.required(entry, "number", "1")?,
                u16::MAX.into(),
            )?,
            name: table
                .get("name")
                .map_or(Ok(""), |name| self.string("name", name))?
                .into(),
            cutter: Cutter::disk(0.0),
            is_drill: false,
            flute_length: number("flute_length")?,
            shank_diameter: number("shank_diameter")?,
            stick_out: number("stick_out")?,
            holder: table
                .get("holder")
                .map_or(Ok(Vec::new()), |it| self.holder(it))?,
            spindle: table
                .get("spindle")
                .map(|it| self.whole("spindle", it, MOST_SPINDLE))
                .transpose()?,
            feed: number("feed")?,
            stepover: number("stepover")?,
            stepdown: number("stepdown")?,
            ramp_angle: number("ramp_angle")?,
        };
        let shape = self.required(entry, "cutter", "\"ball:6\"")?;
        (tool.set_shape(self.string("cutter", shape)?)).map_err(|error| {
            self.fault(shape.span().start, error.to_string(), "Correct that line")
        })?;
        tool.check().map_err(|error| {
            let place = table
                .get(error.key)
                .map_or(start, |value| value.span().start);
            self.fault(place, error.to_string(), "Correct that line")
        })?;
        Ok(tool)
    }

    fn holder(&self, value: &Value) -> Result<Vec<[f64; 3]>, Fault> {
        let malformed = |value: &Value| {
            let cause = "a holder is a list of sections, each with its lower diameter, upper diameter and length";
            self.fault(
                value.span().start,
                cause,
                "Write it as holder = [[27, 34, 50], [50, 50, 30]]",
            )
        };
        let section = |section: &Value| match section.get_ref().as_array().map(|it| &it[..]) {
            Some([lower, upper, length]) => Ok([
                self.number("holder", lower)?,
                self.number("holder", upper)?,
                self.number("holder", length)?,
            ]),
            _ => Err(malformed(section)),
        };
        value
            .get_ref()
            .as_array()
            .ok_or_else(|| malformed(value))?
            .iter()
            .map(section)
            .collect()
    }
}
