//! `zmill mates`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::names::file_name;
use super::options::ModelOptions;
use super::{Session, Summary, spreadsheet, values};
use crate::features::part::Direction;
use crate::formats::ModelFile;
use crate::formats::atomic::{Staged, WriteError, commit_all};
use crate::render::figures::{counted, decimal, grouped};
use crate::render::mate_graph::mate_graph;
use crate::{Assembly, Mate, MateCondition, MateOptions, find_mates};

/// Of `mates.json`. Goes up only when an older reader would misread the file.
const VERSION: u32 = 1;
/// The text lists no more mates, or parts on a line, than fit on a screen.
const MOST_ROWS: usize = 60;
const MOST_NAMES: usize = 12;

const COLUMNS: [&str; 13] = [
    "code",
    "condition",
    "base",
    "base_name",
    "base_feature",
    "other",
    "other_name",
    "other_feature",
    "direction_x",
    "direction_y",
    "direction_z",
    "clearance",
    "interference",
];

/// Find how the parts of an assembly fit together, and an order to put them in
#[derive(Debug, clap::Args)]
#[command(after_help = "\
With -o, writes mates.json, mates.csv and mates.png.

Example:
  zmill mates mould.stp
  zmill mates mould.stp --clearance 0.5 -o results")]
pub(super) struct Arguments {
    /// A STEP file of several solids
    assembly: PathBuf,
    /// The folder for the results
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The widest gap between faces that touch, and between diameters that are the same
    #[arg(long, value_name = "MM", default_value_t = MateOptions::default().gap, value_parser = values::positive)]
    gap: f64,
    /// The most play on the diameter of a clearance fit
    #[arg(long, value_name = "MM", default_value_t = MateOptions::default().clearance, value_parser = values::positive)]
    clearance: f64,
    #[command(flatten)]
    reading: ModelOptions,
}

pub(super) fn run(arguments: &Arguments, session: &Session) -> anyhow::Result<Summary> {
    let (path, output) = (&arguments.assembly, arguments.output.as_deref());
    let options = MateOptions {
        gap: arguments.gap,
        clearance: arguments.clearance,
        tolerance: arguments.reading.tolerance,
    };
    let ModelFile { model, units, .. } = arguments.reading.load(path, session)?.file;
    let files = output.map(|folder| stage_files(folder, path)).transpose()?;
    let assembly = find_mates(&model, &options, session.monitor())?;
    let surfaces = model.instances.len() - assembly.parts.len();
    if surfaces > 0 {
        session.note(format!(
            "left out, as no solid: {}",
            counted(surfaces, "open surface")
        ));
    }
    remark(&assembly, session);
    let mut summary = summary(Summary::of(path, output), &assembly);
    if let Some([document, table, picture]) = files {
        let _stage = session.monitor().stage("write", 0);
        let settings = json!({"gap": options.gap, "clearance": options.clearance});
        let settings = arguments.reading.settings(Some(&units.name), settings);
        document.write(|out| write_json(out, &assembly, &settings))?;
        table.write(|out| write_csv(out, &assembly))?;
        picture.write(|out| out.write_all(&mate_graph(&file_name(path), &assembly)))?;
        summary = summary.paragraph(format!("Open {}.", picture.path().display()));
        commit_all([document, table, picture])?;
    }
    Ok(summary)
}

fn stage_files(folder: &Path, input: &Path) -> Result<[Staged; 3], WriteError> {
    let stage = |name| Staged::create(&folder.join(name), &[input]);
    Ok([
        stage("mates.json")?,
        stage("mates.csv")?,
        stage("mates.png")?,
    ])
}

fn remark(assembly: &Assembly, session: &Session) {
    if assembly.parts.len() < 2 {
        return session.note(
            "the file holds a single part or loose faces, so there is nothing to mate; export the whole \
             assembly as one STEP file",
        );
    }
    if let Some(play) = assembly.near_fits.iter().map(|fit| fit.1).reduce(f64::max) {
        let parts = assembly.near_fits.iter().map(|fit| label(assembly, fit.0));
        session.note(format!(
            "loose, but inside a fit with up to {0} mm of play: {1}; raise --clearance to {0} to mate them",
            decimal(play),
            listed(parts.collect())
        ));
    }
    let unrecognised = (0..assembly.parts.len()).filter(|&part| !assembly.parts[part].recognised);
    let unrecognised: Vec<String> = unrecognised.map(|part| label(assembly, part)).collect();
    if !unrecognised.is_empty() {
        session.note(format!(
            "no features were recognised in {}, so those mates are coded by their faces alone",
            listed(unrecognised)
        ));
    }
}

/// A part's name, and its index to tell it from its copies.
fn label(assembly: &Assembly, part: usize) -> String {
    format!("{} [{part}]", assembly.parts[part].name)
}

fn listed(mut names: Vec<String>) -> String {
    let more = names.split_off(names.len().min(MOST_NAMES)).len();
    match more {
        _ if names.is_empty() => "none".into(),
        0 => names.join(", "),
        _ => format!("{} and {} more", names.join(", "), grouped(more as u64)),
    }
}

fn summary(start: Summary, assembly: &Assembly) -> Summary {
    let Assembly { parts, mates, .. } = assembly;
    let names = |parts: &[usize]| listed(parts.iter().map(|&part| label(assembly, part)).collect());
    let counts = MateCondition::ALL.map(|condition| {
        let count = mates.iter().filter(|mate| mate.condition == condition);
        (condition.name(), count.count())
    });
    let in_words = counts.map(|(name, count)| format!("{count} {}", name.replace('_', " ")));
    let counts = Map::from_iter(counts.map(|(name, count)| (name.into(), count.into())));
    let clash = |pair: &[usize; 2]| pair.map(|part| label(assembly, part)).join(" with ");
    let clashes = listed(assembly.interfering.iter().map(clash).collect());
    let row = |mate: &Mate| {
        let [base, other] = mate.parts.map(|part| label(assembly, part));
        let way = match Direction::along(mate.direction.into()) {
            Some(way) => way.to_string(),
            None => mate.direction.map(|part| format!("{part:.3}")).join(","),
        };
        vec![mate.code.clone(), base, other, way, described(mate)]
    };
    let summary = start
        .value("parts", parts, grouped(parts.len() as u64))
        .value("mates", mates, grouped(mates.len() as u64))
        .value("conditions", counts, in_words.join(", "))
        .value("order", &assembly.order, names(&assembly.order))
        .value("loose", &assembly.loose, names(&assembly.loose))
        .value("interfering", &assembly.interfering, clashes)
        .table(
            &["code", "base", "joining part", "along", "condition"],
            mates.iter().take(MOST_ROWS).map(row),
        );
    match mates.len().saturating_sub(MOST_ROWS) {
        0 => summary,
        more => summary.paragraph(format!(
            "The table leaves out {}; -o and --json give all.",
            counted(more, "mate")
        )),
    }
}

fn described(mate: &Mate) -> String {
    let name = mate.condition.name().replace('_', " ");
    match (mate.clearance, mate.interference) {
        (Some(clearance), _) => format!("{name}, {} mm", decimal(clearance)),
        (_, Some(interference)) => format!("{name}, {} mm oversize", decimal(interference)),
        _ => name,
    }
}

/// With one part or mate to a line.
fn write_json(out: &mut impl Write, assembly: &Assembly, settings: &Value) -> io::Result<()> {
    write!(
        out,
        "{{\"version\":{VERSION},\"units\":\"mm\",\"settings\":{settings}"
    )?;
    for (key, value) in json!(assembly).as_object().into_iter().flatten() {
        match value.as_array() {
            Some(list) if list.first().is_some_and(Value::is_object) => {
                let lines: Vec<String> = list.iter().map(Value::to_string).collect();
                write!(out, ",\n\"{key}\":[\n{}\n]", lines.join(",\n"))?;
            }
            _ => write!(out, ",\n\"{key}\":{value}")?,
        }
    }
    out.write_all(b"}\n")
}

fn write_csv(out: &mut impl Write, assembly: &Assembly) -> io::Result<()> {
    let cells = |mate: &Mate| {
        let mut cells = vec![mate.code.clone(), mate.condition.name().into()];
        for (part, feature) in mate.parts.into_iter().zip(mate.features) {
            let name = spreadsheet::as_text(&assembly.parts[part].name, "'");
            cells.extend([part.to_string(), name, feature.name().into()]);
        }
        let numbers = mate.direction.map(Some).into_iter();
        let numbers = numbers.chain([mate.clearance, mate.interference]);
        cells.extend(numbers.map(|number| number.map_or(String::new(), |n| n.to_string())));
        cells
    };
    spreadsheet::write(out, &COLUMNS, assembly.mates.iter().map(cells))
}
