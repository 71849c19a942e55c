//! The options and the files of every command that writes a program.

use std::path::{Path, PathBuf};

use crate::strategies::{RestOptions, find_rest};
use anyhow::bail;

use super::options::{ModelOptions, spare_model};
use super::{BadUsage, Session, cutting, values};
use crate::formats::atomic::Staged;
use crate::render::path_picture::path_picture;
use crate::{
    Bounds, EdgeCurve, EdgeOptions, FinishError, Grid, GridError, Mesh, Monitor, Post, PostOptions,
    Tool, Toolpath, Up, ZMap,
};

/// The nodes along the longer side of the picture's map, and of the map that edges are looked for
/// on. Every grid gives the same edges.
const NODES_ON_A_SIDE: f64 = 1100.0;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Program")]
pub(super) struct ProgramArguments {
    /// The control
    #[arg(long, alias = "control", default_value = "linuxcnc", value_parser = values::one_of(&Post::ALL))]
    pub post: Post,
    /// The number of the tool and of its length offset, which also picks it from --tools [default: 1]
    #[arg(long, value_name = "N", value_parser = values::up_to(u16::MAX))]
    pub tool_number: Option<u16>,
    /// The spindle's speed, clockwise [default: the tool's, or 8000]
    #[arg(long, value_name = "RPM", value_parser = values::up_to(MOST_SPINDLE))]
    spindle: Option<u32>,
    /// The feed of cuts and links [default: the tool's, or 1000]
    #[arg(long, value_name = "MM/MIN", value_parser = feed)]
    feed: Option<f64>,
    /// The feed on the way down to a pass [default: half the feed]
    #[arg(long, value_name = "MM/MIN", value_parser = feed)]
    plunge_feed: Option<f64>,
    /// The speed of the machine's rapids, for the estimate of time
    #[arg(long, value_name = "MM/MIN", value_parser = feed)]
    #[arg(default_value_t = PostOptions::default().rapid_feed)]
    rapid_feed: f64,
    /// Write arcs and helices where the path follows one
    #[arg(long, overrides_with = "no_arcs")]
    arcs: bool,
    /// Write straight moves only
    #[arg(long)]
    no_arcs: bool,
    /// Turn flood coolant on
    #[arg(long)]
    coolant: bool,
    /// The number of a Fanuc or Heidenhain program [default: 1]
    #[arg(long, value_name = "N", value_parser = values::up_to(PostOptions::MOST_PROGRAM))]
    program_number: Option<u16>,
}

pub(super) const TOLERANCE_HELP: &str =
    "The most that any move may enter the model, from 0.0005 up";

/// An S word has five digits.
const MOST_SPINDLE: u32 = 99_999;

pub(super) fn feed(text: &str) -> Result<f64, String> {
    let (feed, feeds) = (values::number(text)?, PostOptions::FEEDS);
    (feeds.contains(&feed).then_some(feed))
        .ok_or_else(|| format!("give from {} to {} mm a minute", feeds.start(), feeds.end()))
}

impl ProgramArguments {
    pub(super) fn arcs(&self) -> Option<bool> {
        (self.arcs || self.no_arcs).then_some(self.arcs)
    }

    /// Refuses an option that the post would silently ignore.
    pub(super) fn check(&self) -> Result<(), BadUsage> {
        match self.program_number.is_none() || matches!(self.post, Post::Fanuc | Post::Heidenhain) {
            true => Ok(()),
            false => Err(BadUsage(
                "only --post fanuc and heidenhain write a --program-number".into(),
            )),
        }
    }

    /// The name of a program does not choose its post, though that of a map chooses its format.
    pub(super) fn remark_on_name(&self, program: &Path, session: &Session) {
        let extension = program.extension().unwrap_or_default().to_ascii_lowercase();
        let meant = match extension.to_str() {
            Some("h") => Post::Heidenhain,
            Some("mpf") => Post::Siemens,
            Some("apt" | "cls") => Post::Apt,
            _ => return,
        };
        if meant != self.post {
            session.note(format!("{} is written for {}, whatever its name; --post {meant} writes what the name suggests", program.display(), self.post));
        }
    }

    pub(super) fn options(&self, name: String, tool: &Tool, reading: &ModelOptions) -> PostOptions {
        let usual = PostOptions::default();
        PostOptions {
            name,
            remarks: [tool.mounting(), placing(reading)].concat(),
            tool_number: self.tool_number.unwrap_or(tool.number as u16),
            program_number: self.program_number.unwrap_or(1),
            spindle: self.spindle.or(tool.spindle).unwrap_or(usual.spindle),
            feed: self.feed.or(tool.feed).unwrap_or(usual.feed),
            plunge_feed: self.plunge_feed,
            rapid_feed: self.rapid_feed,
            coolant: self.coolant,
        }
    }
}

/// An operator must know if the program is not for the model as it was drawn.
pub(super) fn placing(reading: &ModelOptions) -> Vec<String> {
    let units = reading.units.map(|unit| format!("model read in {unit}"));
    let scale = (reading.scale != 1.0).then(|| format!("model scaled by {}", reading.scale));
    let up = (reading.up != Up::Z).then(|| format!("model turned with its {} up", reading.up));
    let frame = reading
        .file_frame
        .then(|| "model placed by the frame in its file".to_owned());
    [units, scale, frame, up].into_iter().flatten().collect()
}

/// The program, and the picture beside it.
pub(super) fn stage_files(program: &Path, inputs: &[&Path]) -> anyhow::Result<[Staged; 2]> {
    if (program.extension()).is_some_and(|it| it.eq_ignore_ascii_case("png")) {
        bail!(BadUsage(
            "the picture takes the name FILE.png; give the program another, such as FILE.nc".into()
        ));
    }
    let staged = Staged::create(program, inputs)?;
    spare_model(program, None, "FILE.nc")?;
    Ok([
        staged,
        Staged::create(&name_beside(program, "png"), inputs)?,
    ])
}

/// Operations numbered as `op.10` and `op.20` keep their numbers.
pub(super) fn name_beside(program: &Path, extension: &str) -> PathBuf {
    let own = program.extension().unwrap_or_default().as_encoded_bytes();
    match own.iter().all(u8::is_ascii_digit) {
        true => program.with_added_extension(extension),
        false => program.with_extension(extension),
    }
}

pub(super) fn grid_over(bounds: Bounds) -> Result<Grid, GridError> {
    let side = bounds.size().xy().max();
    Grid::covering(&bounds, (side > 0.0).then_some(side / NODES_ON_A_SIDE))
}

/// The path over the shaded model, as a PNG.
pub(super) fn picture_of(
    path: &Toolpath,
    model: &Mesh,
    edges: &[EdgeCurve],
    options: &PostOptions,
    monitor: &Monitor,
) -> anyhow::Result<Vec<u8>> {
    let grid = grid_over(model.bounds().union(path.bounds()))?;
    let map = ZMap::from_mesh(model, grid, EdgeOptions::default().gap, monitor)?;
    let rest = RestOptions {
        leave: path.operation.leave,
        ..RestOptions::default()
    };
    let rest = path
        .held_share()
        .map(|_| find_rest(model, grid, path.operation.cutter, &rest, monitor))
        .transpose()?;
    let _stage = monitor.stage("picture", 1);
    Ok(path_picture(
        &options.name,
        &map,
        path,
        edges,
        rest.as_ref().map_or(&[], |rest| &rest.boundaries),
        options.minutes(path),
    ))
}

/// A fault of the options is bad usage, and any other is one of the model.
pub(super) fn explained(error: FinishError, model: &Path) -> anyhow::Error {
    match error {
        FinishError::SafeHeight { .. } | FinishError::TooManyPasses { .. } => {
            BadUsage(error.to_string()).into()
        }
        FinishError::Offset(error) => cutting::explained(error),
        error => anyhow::Error::new(error).context(model.display().to_string()),
    }
}
