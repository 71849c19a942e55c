//! `zmill rest`

use std::path::PathBuf;

use serde_json::json;

use super::curve_files::CurveFiles;
use super::cutting::{CutterOptions, explained};
use super::names::file_name;
use super::options::{GridOptions, Loaded, ModelOptions};
use super::{Session, Summary, values};
use crate::formats::atomic::Staged;
use crate::formats::curves::{Layer, Pen, write_rest_json};
use crate::formats::maps::MapFile;
use crate::render::cutter_pictures::rest_picture;
use crate::{Cutter, RestOptions, find_rest};

const LAYER: [Layer; 1] = [Layer {
    name: "REST",
    pen: Pen::BLUE,
}];

/// Find the rest material: what a cutter cannot reach, or what it takes after another
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Writes rest.zmap, rest.png, and the boundaries as rest.json, rest.dxf and rest.igs.

Example:
  zmill rest die.igs --cutter ball:6 -o results
  zmill rest die.igs --cutter ball:4 --previous ball:10 -o results")]
pub(super) struct Arguments {
    /// An IGES, STEP, STL, OBJ or part file
    model: PathBuf,
    #[command(flatten)]
    cutting: CutterOptions,
    /// An earlier cutter: find only what that left and --cutter can take
    #[arg(long, value_name = "CUTTER")]
    previous: Option<Cutter>,
    /// Rest that is thinner than this, along the normal, is ignored
    #[arg(long, value_name = "MM", default_value_t = RestOptions::default().threshold, value_parser = values::positive)]
    threshold: f64,
    /// Cracks between faces up to this wide are closed
    #[arg(long, value_name = "MM", default_value_t = 0.02, value_parser = values::positive)]
    gap: f64,
    /// The folder for the results
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    reading: ModelOptions,
    #[command(flatten)]
    grid: GridOptions,
}

pub(super) fn run(arguments: &Arguments, session: &Session) -> anyhow::Result<Summary> {
    let Arguments {
        model,
        cutting,
        previous,
        output,
        ..
    } = arguments;
    let (cutter, monitor) = (cutting.cutter, session.monitor());
    let options = RestOptions {
        previous: *previous,
        leave: cutting.leave,
        threshold: arguments.threshold,
        gap: arguments.gap + arguments.reading.tolerance,
    };
    cutting.check()?;
    let Loaded { file, tessellation } = arguments.reading.load(model, session)?;
    if let Some(previous) = previous
        .filter(|it| it.radius() < cutter.radius() && it.corner_radius() <= cutter.corner_radius())
    {
        session.note(format!("{previous} is smaller than {cutter}; --previous is the cutter that runs first, so the two may be swapped"));
    }
    if options.threshold <= arguments.reading.tolerance {
        session
            .note("the threshold is within --tolerance, so the facets of fillets may show as rest");
    }
    let grid = arguments.grid.over(&tessellation.mesh().bounds())?;
    let files = CurveFiles::create(output, "rest", model)?;
    let map = MapFile::new(Staged::create(&output.join("rest.zmap"), &[model])?)?;
    let rest =
        find_rest(tessellation.mesh(), grid, cutter, &options, monitor).map_err(explained)?;

    map.fill(grid, monitor, |store| {
        rest.thickness.copied_to(store, monitor)
    })?;
    let stage = monitor.stage("write", 1);
    let settings = json!({
        "cutter": cutter.to_string(),
        "previous": previous.map(|cutter| cutter.to_string()),
        "leave": options.leave,
        "threshold": options.threshold,
        "gap": arguments.gap,
        "grid": grid.interval(),
    });
    let settings = arguments.reading.settings(Some(&file.units.name), settings);
    files
        .json
        .write(|out| write_rest_json(out, &rest.boundaries, &settings))?;
    let picture = rest_picture(&file_name(model), &rest, cutter, &options);
    stage.advance(1)?;
    let picture = files.finish(&LAYER, rest.boundaries.iter().map(Vec::as_slice), &picture)?;
    map.commit()?;

    let summary = cutting.describe(Summary::of(model, Some(output)));
    let summary = match previous {
        Some(previous) => summary.text("previous", previous),
        None => summary.json("previous", ()),
    };
    let threshold = options.threshold;
    Ok(summary
        .grid(grid)
        .measure("volume", rest.volume, "mm³")
        .measure("area", rest.area, "mm²")
        .measure("thickest", rest.thickest, "mm along z")
        .count("curves", rest.boundaries.len())
        .paragraph(match (rest.area == 0.0, previous) {
            (true, None) => format!("There is no rest: {cutter} comes within {threshold} mm everywhere."),
            (true, Some(previous)) => format!(
                "There is no rest: {cutter} nowhere takes more than {threshold} mm after {previous}."
            ),
            (false, _) => format!("Open {}.", picture.display()),
        }))
}
