//! What the conversions of other programs' libraries have in common.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::formats::Fault;
use crate::model::Entity;
use crate::tool::{Tool, ToolLibrary};

/// A library of another program, as far as zmill can use it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ConvertedLibrary {
    /// The tools that could be converted.
    pub library: ToolLibrary,
    /// The program that wrote it.
    pub source: &'static str,
    /// What was left out or changed, a sentence each.
    pub remarks: Vec<String>,
}

/// One tool of another program.
pub(super) struct Entry {
    pub name: String,
    pub number: Option<u64>,
    /// Or why zmill has no such tool.
    pub tool: Result<Tool, String>,
}

pub(super) fn parse(text: &str) -> Result<Value, Fault> {
    serde_json::from_str(text).map_err(|error| {
        let cause = error.to_string();
        let cause = format!(
            "the JSON is damaged: {}",
            cause.split(" at line").next().unwrap_or_default()
        );
        Fault::new(
            Entity::Line(error.line() as u64),
            cause,
            "Export the library again",
        )
    })
}

/// Gives each tool that can be built a number of its own. `lost` says what no tool has kept.
pub(super) fn gather(
    source: &'static str,
    entries: Vec<Entry>,
    lost: &str,
) -> Result<ConvertedLibrary, Fault> {
    let usable = |entry: &Entry| {
        u16::try_from(entry.number?)
            .ok()
            .filter(|&number| number > 0)
    };
    let wanted = BTreeSet::from_iter(entries.iter().filter_map(usable));
    let mut free = (1..=u16::MAX).filter(|number| !wanted.contains(number));
    let (mut tools, mut remarks, mut given) = (Vec::new(), Vec::new(), BTreeSet::new());
    for entry in entries {
        let (own, name) = (usable(&entry), entry.name);
        let built = entry.tool.and_then(|tool| {
            tool.check()
                .map(|()| tool)
                .map_err(|error| format!("its {error}"))
        });
        let numbered = built.and_then(|tool| {
            let number = own.filter(|&own| given.insert(own)).or_else(|| free.next());
            Ok((number.ok_or("no tool number is free")?, tool))
        });
        match numbered {
            Ok((number, tool)) => {
                if entry.number.is_some() && own != Some(number) {
                    remarks.push(format!(
                        "{name:?} is now tool {number}, since its own number is zero or taken"
                    ));
                }
                tools.push(Tool {
                    number: number.into(),
                    name,
                    ..tool
                });
            }
            Err(why) => remarks.push(format!("{name:?} is left out: {why}")),
        }
    }
    if tools.is_empty() {
        let cause = ["the library has no tool that zmill can use".to_owned()]
            .into_iter()
            .chain(remarks.into_iter().take(3));
        return Err(Fault::new(
            Entity::File,
            Vec::from_iter(cause).join("; "),
            "Export flat, ball or bull end mills, pointed cutters or drills",
        ));
    }
    let bare = Vec::from_iter(
        tools
            .iter()
            .filter(|tool| tool.holder.is_empty())
            .map(|tool| tool.number.to_string()),
    );
    if !bare.is_empty() {
        remarks.push(format!(
            "no holder is known, and so none is checked, for tool {}; add stick_out and holder",
            bare.join(", ")
        ));
    }
    remarks.push(format!("{lost} are left out"));
    Ok(ConvertedLibrary {
        library: ToolLibrary::of(tools),
        source,
        remarks,
    })
}

/// A pointed cutter. One with a flat tip has no counterpart, and a point would be
/// taken deeper than the tool goes.
pub(super) fn pointed(
    diameter: f64,
    included_angle: f64,
    tip_diameter: Option<f64>,
) -> Result<String, String> {
    match tip_diameter {
        Some(tip) => Err(format!(
            "its point has a flat of {tip} mm, and zmill's cones are sharp"
        )),
        None => Ok(format!("cone:{diameter}:{included_angle}")),
    }
}

/// A tool with nothing but the cutter of a text such as `drill:8:118`.
pub(super) fn of_shape(shape: &str) -> Result<Tool, String> {
    let mut tool = Tool::from(crate::tool::Cutter::disk(0.0));
    tool.set_shape(shape)
        .map(|()| tool)
        .map_err(|error| error.to_string())
}
