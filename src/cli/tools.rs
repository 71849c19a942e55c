//! `zmill tools`

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

use super::{Session, Summary, session};
use crate::formats::atomic::Staged;
use crate::render::figures::decimal;
use crate::tool::{OtherTool, Tool, ToolLibrary};

/// List a tool library, convert one from Fusion or FreeCAD, or print one to start from
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  zmill tools -o tools.toml
  zmill tools tools.toml
  zmill tools shop.tools -o tools.toml")]
pub(super) struct Arguments {
    /// zmill's TOML, Fusion's JSON or .tools, or FreeCAD's .fctl or .fctb [default: the built-in library]
    library: Option<PathBuf>,
    /// Write the library as zmill's TOML
    #[arg(short, long, value_name = "FILE.toml")]
    output: Option<PathBuf>,
}

/// `None` if the library itself was printed.
pub(super) fn run(arguments: &Arguments, session: &Session) -> anyhow::Result<Option<Summary>> {
    let (library, source, text) = match &arguments.library {
        Some(path) => {
            let converted = ToolLibrary::convert(path)?;
            converted
                .remarks
                .iter()
                .for_each(|remark| session.note(remark));
            let text = converted.library.to_toml();
            (converted.library, converted.source, text)
        }
        None => (
            ToolLibrary::built_in(),
            "built in",
            ToolLibrary::BUILT_IN.into(),
        ),
    };
    let mut summary = Summary::default()
        .json(
            "file",
            arguments.library.as_deref().map(super::names::path_text),
        )
        .text("source", source);
    match &arguments.output {
        Some(path) => {
            let file = Staged::create(path, &Vec::from_iter(arguments.library.as_deref()))?;
            file.write(|out| out.write_all(text.as_bytes()))?;
            file.commit()?;
            summary = summary.path("output", path);
        }
        None if arguments.library.is_none() && !session.wants_json() => {
            return session::print(text.as_bytes()).map(|()| None);
        }
        None => summary = summary.json("output", ()),
    }
    let header = [
        "T",
        "cutter",
        "flutes",
        "stick-out",
        "holder",
        "rpm",
        "feed",
        "stepover",
        "stepdown",
        "name",
    ];
    let summary = summary.json("tools", Vec::from_iter(library.tools().iter().map(as_json)));
    let summary = summary.table(&header, library.tools().iter().map(as_row));
    Ok(Some(with_others(summary, &library.others)))
}

fn with_others(summary: Summary, others: &[OtherTool]) -> Summary {
    let as_json = |tool: &OtherTool| json!({"number": tool.number, "kind": tool.kind, "size": tool.sizes, "form": tool.form, "reach": tool.reach});
    let summary = summary.json("other_tools", Vec::from_iter(others.iter().map(as_json)));
    let sizes = |[least, most]: [f64; 2]| match least == most {
        true => decimal(least),
        false => format!("{} to {}", decimal(least), decimal(most)),
    };
    let as_row = |tool: &OtherTool| {
        let cells = [
            tool.sizes.map(sizes),
            tool.form.clone(),
            tool.reach.map(decimal),
        ];
        [
            &[tool.number.to_string(), tool.kind.clone()][..],
            &cells.map(Option::unwrap_or_default),
        ]
        .concat()
    };
    match others {
        [] => summary,
        _ => summary.table(
            &["T", "kind", "size", "form", "reach"],
            others.iter().map(as_row),
        ),
    }
}

fn as_json(tool: &Tool) -> serde_json::Value {
    json!({
        "number": tool.number, "name": tool.name, "cutter": tool.shape(),
        "flute_length": tool.flute_length, "shank_diameter": tool.shank_diameter,
        "stick_out": tool.stick_out, "holder": tool.holder, "spindle": tool.spindle, "feed": tool.feed,
        "stepover": tool.stepover, "stepdown": tool.stepdown, "ramp_angle": tool.ramp_angle,
    })
}

fn as_row(tool: &Tool) -> Vec<String> {
    let nose = tool.holder.first().map(|[lower, ..]| *lower);
    let figures = [
        tool.flute_length,
        tool.stick_out,
        nose,
        tool.spindle.map(f64::from),
        tool.feed,
        tool.stepover,
        tool.stepdown,
    ];
    let figures = figures.map(|figure| figure.map(decimal).unwrap_or_default());
    [
        &[tool.number.to_string(), tool.shape()][..],
        &figures,
        std::slice::from_ref(&tool.name),
    ]
    .concat()
}
