//! The options of every command that puts a real tool, a stock and clamps on the machine.

use std::path::{Path, PathBuf};

use anyhow::bail;

use super::findings::corners;
use super::options::ModelOptions;
use super::{BadUsage, Session, values};
use crate::geometry::Bounds;
pub(super) use crate::job::file::Blank;
use crate::{Cutter, RoughError, Stock, Tessellation, Tool, ToolLibrary, ZMap};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Set-up")]
pub(super) struct SetupOptions {
    /// A tool library, whose flutes, shanks and holders are checked; `zmill tools` prints one
    #[arg(long, value_name = "FILE.toml")]
    pub tools: Option<PathBuf>,
    /// A clamp that no part of a tool may touch, placed as the model is; may be given again
    #[arg(long, value_name = "MODEL")]
    pub fixture: Vec<PathBuf>,
}

impl SetupOptions {
    pub(super) fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.tools.iter().chain(&self.fixture).map(PathBuf::as_path)
    }

    /// The same with a model and a stock.
    pub(super) fn inputs_with<'a>(
        &'a self,
        model: &'a Path,
        stock: Option<&'a Blank>,
    ) -> Vec<&'a Path> {
        self.inputs()
            .chain([model])
            .chain(stock.and_then(Blank::path))
            .collect()
    }

    /// That of the library, with any cutter of the command line.
    pub(super) fn tool(
        &self,
        cutter: Option<Cutter>,
        number: Option<u16>,
        session: &Session,
    ) -> anyhow::Result<Tool> {
        match (self.library()?, cutter) {
            (Some(library), Some(cutter)) => {
                let tool = self.pick(
                    &library,
                    number.or_else(|| only_number_of(cutter, &library)),
                )?;
                Ok(self.with_cutter(tool, cutter, session))
            }
            (Some(library), None) => self.pick(&library, number),
            (None, Some(cutter)) => Ok(cutter.into()),
            (None, None) => bail!(BadUsage("give --cutter or --tools".into())),
        }
    }

    /// Another cutter drops the tool's name, by which an operator would load the wrong one.
    fn with_cutter(&self, tool: Tool, cutter: Cutter, session: &Session) -> Tool {
        if cutter == tool.cutter {
            return tool;
        }
        session.note(format!(
            "T{} of {} is {}, but the path is for the {cutter} of --cutter; load that one",
            tool.number,
            self.name(),
            tool.shape()
        ));
        Tool {
            cutter,
            name: String::new(),
            ..tool
        }
    }

    pub(super) fn library(&self) -> anyhow::Result<Option<ToolLibrary>> {
        Ok(self.tools.as_ref().map(ToolLibrary::open).transpose()?)
    }

    /// The tool of this number, or else the only one.
    pub(super) fn pick(&self, library: &ToolLibrary, number: Option<u16>) -> anyhow::Result<Tool> {
        let picked = match (number, library.tools()) {
            (Some(number), _) => library.tool(number.into()),
            (None, [only]) => Some(only),
            (None, _) => None,
        };
        if let Some(tool) = picked {
            return Ok(tool.clone());
        }
        let fault = number.map_or("has several tools".into(), |number| {
            format!("has no tool {number}")
        });
        let tools = library
            .tools()
            .iter()
            .map(|tool| format!("{} ({})", tool.number, tool.shape()));
        bail!(BadUsage(format!(
            "{} {fault}; give --tool-number with one of {}",
            self.name(),
            Vec::from_iter(tools).join(", ")
        )))
    }

    /// That of the library.
    pub(super) fn name(&self) -> std::path::Display<'_> {
        self.tools.as_deref().unwrap_or(Path::new("")).display()
    }

    /// A clamp with a face missing could be run into, so that is an error.
    pub(super) fn fixtures(
        &self,
        reading: &ModelOptions,
        session: &Session,
    ) -> anyhow::Result<Vec<Tessellation>> {
        let load = |path: &PathBuf| {
            let fixture = session
                .about(path, || reading.load(path, session))?
                .tessellation;
            if !fixture.skipped().is_empty() {
                bail!(
                    "{}: faces of this fixture were skipped, and a tool could go through them; export it again",
                    path.display()
                );
            }
            Ok(fixture)
        };
        self.fixture.iter().map(load).collect()
    }
}

/// The number of the one tool that mills with `cutter`.
fn only_number_of(cutter: Cutter, library: &ToolLibrary) -> Option<u16> {
    let alike = library
        .tools()
        .iter()
        .filter(|tool| tool.cutter == cutter && !tool.is_drill);
    match Vec::from_iter(alike)[..] {
        [only] => only.number.try_into().ok(),
        _ => None,
    }
}

/// The fault of a stock that does not hold a model, with the model's box as `--stock` takes it.
pub(super) fn short_stock(model: &Path, bounds: &Bounds, fault: &RoughError) -> String {
    format!(
        "{}: {fault}; its box is {}",
        model.display(),
        corners(bounds)
    )
}

pub(super) fn blank(text: &str) -> Result<Blank, String> {
    let path = Path::new(text);
    if path.exists() || text.to_lowercase().ends_with(".zmap") {
        return Ok(Blank::Map(path.into()));
    }
    let form = "X0,Y0,Z0,X1,Y1,Z1, or the name of a .zmap";
    if !text.contains(',') {
        return Err(format!("write {form}"));
    }
    match values::numbers(text, form)? {
        [x0, y0, z0, x1, y1, z1] if x0 < x1 && y0 < y1 && z0 < z1 => {
            Ok(Blank::Block(Bounds::of([
                [x0, y0, z0].into(),
                [x1, y1, z1].into(),
            ])))
        }
        _ => Err("the block is empty; write the lowest x, y and z first: X0,Y0,Z0,X1,Y1,Z1".into()),
    }
}

/// The same, ready for use.
pub(super) enum OpenBlank {
    Block(Stock<'static>),
    Map(ZMap),
}

impl OpenBlank {
    pub(super) fn stock(&self) -> Stock<'_> {
        match self {
            Self::Block(block) => *block,
            Self::Map(map) => Stock::Map(map),
        }
    }
}

impl Blank {
    /// A block is laid on a grid of `interval`, or else on the usual one, and grows to whole cells.
    pub(super) fn open(&self, interval: Option<f64>) -> anyhow::Result<OpenBlank> {
        Ok(match self {
            Self::Block(block) => OpenBlank::Block(Stock::holding(block, interval)?),
            Self::Map(path) => OpenBlank::Map(ZMap::open(path)?),
        })
    }

    pub(super) fn block(&self) -> Option<Bounds> {
        match self {
            Self::Block(block) => Some(*block),
            Self::Map(_) => None,
        }
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match self {
            Self::Block(_) => None,
            Self::Map(path) => Some(path),
        }
    }
}
