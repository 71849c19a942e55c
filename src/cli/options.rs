//! The options of every command that reads a model or lays a grid over it.

use std::path::Path;

use anyhow::{Context, bail};
use serde_json::{Value, json};

use super::{BadUsage, Session, values};
use crate::formats::{
    Content, Format, ModelFile, ReadOptions, Unit, UnitSource, Up, input, read_model_bytes, sniff,
};
use crate::geometry::Bounds;
use crate::model::{Entity, Skipped, Tessellation, TessellationError};
use crate::raster::Grid;
use crate::render::figures::{decimal, grouped};

/// More warnings than this would push the first of them off the screen.
pub(super) const MOST_LISTED: usize = 20;
/// A face that is so many tolerances off its surface gets a note. Sound files stay within a few.
const LOOSE_NOTED: f64 = 10.0;
/// At so many the shape itself is in doubt, and the note becomes a warning.
const LOOSE_WARNED: f64 = 100.0;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Model")]
pub(super) struct ModelOptions {
    /// The unit of the file's numbers: mm, cm, m or inch [default: the file's own; mm for a mesh]
    #[arg(long, value_name = "UNIT")]
    pub units: Option<Unit>,
    /// A factor on every length, for shrinkage or a file that declares the wrong unit
    #[arg(long, value_name = "F", default_value_t = 1.0, value_parser = values::positive)]
    pub scale: f64,
    /// The model's direction that faces the spindle: z, -z, y, -y, x or -x
    #[arg(long, value_name = "AXIS", default_value_t = Up::Z)]
    pub up: Up,
    /// Place a STEP part by the frame that the file names for it, before --up
    #[arg(long)]
    pub file_frame: bool,
    /// The largest distance from a triangle or chord to the true surface or curve
    #[arg(long, value_name = "MM", default_value_t = 0.01, value_parser = values::positive)]
    pub tolerance: f64,
}

impl From<&ModelOptions> for ReadOptions {
    fn from(
        &ModelOptions {
            units,
            scale,
            up,
            file_frame,
            tolerance,
        }: &ModelOptions,
    ) -> Self {
        Self {
            units,
            scale,
            up,
            file_frame,
            tolerance,
        }
    }
}

impl From<&ReadOptions> for ModelOptions {
    fn from(
        &ReadOptions {
            units,
            scale,
            up,
            file_frame,
            tolerance,
        }: &ReadOptions,
    ) -> Self {
        Self {
            units,
            scale,
            up,
            file_frame,
            tolerance,
        }
    }
}

/// What follows the meshing, by the bytes that it needs for each triangle and each chord of a rim.
#[derive(Clone, Copy, Debug)]
pub(super) enum Work {
    Nothing = 0,
    Map = 40,
    Edges = 100,
    Machining = 500,
}

/// A mesh that is too large for the memory, with the likely cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct MeshTooLarge(String);

fn with_remedy(error: TessellationError, file: &ModelFile) -> anyhow::Error {
    let remedy = match file.likely_excess() {
        Some(cause) => format!("{cause}; otherwise raise --tolerance"),
        None => "raise --tolerance, or export less of the model".to_owned(),
    };
    match error {
        TessellationError::OutOfMemory { .. } => MeshTooLarge(format!("{error}; {remedy}")).into(),
        _ => error.into(),
    }
}

/// A model, read and meshed.
#[derive(Debug)]
pub(super) struct Loaded {
    pub file: ModelFile,
    /// It has one triangle or more.
    pub tessellation: Tessellation,
}

impl ModelOptions {
    /// How the model was read, and then `more`, as result files record it.
    pub(super) fn settings(&self, units: Option<&str>, more: Value) -> Value {
        let mut settings = json!({
            "input_units": units, "scale": self.scale, "up": self.up.to_string(),
            "tolerance": self.tolerance,
        });
        if self.file_frame {
            settings["file_frame"] = true.into();
        }
        for (key, value) in more.as_object().into_iter().flatten() {
            settings[key] = value.clone();
        }
        settings
    }

    /// Whether the model is rescaled or turned, which only a model can be.
    pub(super) fn moves_model(&self) -> bool {
        self.units.is_some() || self.scale != 1.0 || self.up != Up::Z || self.file_frame
    }

    /// Reads and meshes a file, and warns of each face that is missing from the result.
    pub(super) fn load(&self, path: &Path, session: &Session) -> anyhow::Result<Loaded> {
        self.load_for(Work::Machining, path, session)
    }

    /// As [`Self::load`], for `work` that may need less memory than machining does.
    pub(super) fn load_for(
        &self,
        work: Work,
        path: &Path,
        session: &Session,
    ) -> anyhow::Result<Loaded> {
        self.load_bytes(work, &input::open(path)?, path, session)
    }

    /// As [`Self::load_for`], for a file that is open. `name` stands for it in messages.
    pub(super) fn load_bytes(
        &self,
        work: Work,
        bytes: &[u8],
        name: &Path,
        session: &Session,
    ) -> anyhow::Result<Loaded> {
        let file = self.read(bytes, name, session)?;
        let (path, name) = (name, name.display());
        let tessellation =
            (file.model).tessellate_leaving(self.tolerance, work as u64, session.monitor());
        let tessellation = tessellation.map_err(|error| with_remedy(error, &file));
        let tessellation = tessellation.with_context(|| name.to_string())?;
        warn_of_skipped(tessellation.skipped(), path, session);
        tell_of_loose_faces(&tessellation, path, session);
        if tessellation.mesh().triangle_count() == 0 {
            bail!("{name}: it has no face with an area that could be meshed; export it again");
        }
        Ok(Loaded { file, tessellation })
    }

    /// Reads a file that is open, without meshing it.
    pub(super) fn read(
        &self,
        bytes: &[u8],
        name: &Path,
        session: &Session,
    ) -> anyhow::Result<ModelFile> {
        let file = read_model_bytes(bytes, name, &self.into(), session.monitor());
        if file.is_err() && is_named_as_program(name) && content_of(name) == Content::Other {
            bail!(
                "{}: this is not a model, and its name is that of a program; `zmill simulate` reads those",
                name.display()
            );
        }
        let file = file?;
        if file.units.source == UnitSource::Assumed {
            session.note("the file states no unit, so it is read as mm; --units gives another");
        }
        match (file.has_frame, self.file_frame) {
            (true, false) => session.note(
                "the file has a frame of its own, but the part is left as it was modelled; \
                 --file-frame places it by that frame, as some CAD systems do",
            ),
            (false, true) => {
                session.note("the file has no frame of its own, so --file-frame moves nothing")
            }
            _ => {}
        }
        file.notes.iter().for_each(|note| session.note(note));
        Ok(file)
    }
}

fn is_named_as_program(path: &Path) -> bool {
    const EXTENSIONS: [&str; 8] = ["nc", "ngc", "tap", "gcode", "h", "mpf", "apt", "cls"];
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS
        .iter()
        .any(|it| extension.eq_ignore_ascii_case(it))
}

/// Refuses an `-o` that would replace a model, other than one in the format that is written.
pub(super) fn spare_model(
    output: &Path,
    written: Option<Format>,
    example: &str,
) -> anyhow::Result<()> {
    match content_of(output) {
        Content::Other => Ok(()),
        Content::Model(format) if Some(format) == written => Ok(()),
        Content::Model(_) | Content::Native(_) => bail!(BadUsage(format!(
            "{} is a model, and -o would replace it; give another name, such as {example}",
            output.display()
        ))),
    }
}

/// What a plain file holds. A pipe is left unread.
pub(super) fn content_of(path: &Path) -> Content {
    let content = path.is_file().then(|| sniff(path).ok());
    content.flatten().unwrap_or(Content::Other)
}

pub(super) fn warn_of_skipped(skipped: &[Skipped], path: &Path, session: &Session) {
    let name = path.display();
    for Skipped { entity, reason } in skipped.iter().take(MOST_LISTED) {
        session.warn(format!("{name}: {entity} is skipped: {reason}"));
    }
    if skipped.len() > MOST_LISTED {
        let more = skipped.len() - MOST_LISTED;
        session.warn(format!(
            "{name}: {more} more are skipped; `zmill info --json` lists all"
        ));
    }
}

/// Names the faces whose boundary the file keeps off their surface, or does not close.
fn tell_of_loose_faces(tessellation: &Tessellation, path: &Path, session: &Session) {
    let (name, tolerance) = (path.display(), tessellation.tolerance);
    let loose = tessellation.faces_past(LOOSE_NOTED * tolerance, |face| face.deviation);
    if let Some(&(_, worst)) = loose.first() {
        let text = format!(
            "{name}: the file keeps edges off their faces, so the mesh beside them is off too: {}; \
             repair these faces, or export them with a finer tolerance",
            listed(&loose)
        );
        match worst > LOOSE_WARNED * tolerance {
            true => session.warn(text),
            false => session.note(text),
        }
    }
    let open = tessellation.faces_past(LOOSE_WARNED * tolerance, |face| face.gap);
    if !open.is_empty() {
        session.note(format!(
            "{name}: the boundaries of some faces are open, and were closed straight across: {}; \
             check that no edge is missing",
            listed(&open)
        ));
    }
}

/// Such as `#9 by 0.2 mm, #12 by 0.15 mm`.
fn listed(faces: &[(Entity, f64)]) -> String {
    let named = faces.iter().take(MOST_LISTED);
    let mut named =
        Vec::from_iter(named.map(|&(face, by)| format!("{face} by {} mm", decimal(by))));
    if faces.len() > MOST_LISTED {
        named.push(format!("and {} more", faces.len() - MOST_LISTED));
    }
    named.join(", ")
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Grid")]
pub(super) struct GridOptions {
    /// The grid interval [default: a round number that gives about 2,000 nodes on the longer side]
    #[arg(long, value_name = "MM", value_parser = values::positive)]
    pub grid: Option<f64>,
    /// The part of the plan that the grid covers, in mm [default: the model's]
    #[arg(long, value_name = "X0,Y0,X1,Y1", value_parser = values::rectangle)]
    pub bounds: Option<[f64; 4]>,
}

impl GridOptions {
    /// The grid for a model that fills the box `model`.
    pub(super) fn over(&self, model: &Bounds) -> anyhow::Result<Grid> {
        let Some([x0, y0, x1, y1]) = self.bounds else {
            return Ok(Grid::covering(model, self.grid)?);
        };
        let ([left, front, _], [right, back, _]) = (model.min(), model.max());
        if x1 < left || x0 > right || y1 < front || y0 > back {
            let spanned = [left, front, right, back].map(decimal).join(",");
            bail!(BadUsage(format!(
                "--bounds misses the model; choose bounds within {spanned}"
            )));
        }
        let interval = self
            .grid
            .unwrap_or_else(|| Grid::default_interval([x0, y0], [x1, y1]));
        Ok(Grid::new([x0, y0], [x1, y1], interval)?)
    }
}

/// A grid in words, for a summary: `0.8 mm, 291 × 316 nodes`.
pub(super) fn describe(grid: Grid) -> String {
    let [columns, rows] = [grid.columns(), grid.rows()].map(|count| grouped(count as u64));
    format!("{} mm, {columns} × {rows} nodes", decimal(grid.interval()))
}
