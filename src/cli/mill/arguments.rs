//! The options of a milling job, as `mill` and `batch` take them.

use std::path::{Path, PathBuf};

use crate::cli::options::ModelOptions;
use crate::cli::posting::feed;
use crate::cli::setup::{Blank, blank};
use crate::cli::values;
use crate::job::file::JobFile;
use crate::{MillOptions, Origin, Post, PostOptions, ToolLibrary};

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Milling")]
pub(crate) struct MillArguments {
    /// A tool library [default: the one that `zmill tools` prints]
    #[arg(long, value_name = "FILE.toml")]
    tools: Option<PathBuf>,
    /// A block, or the .zmap of a casting or of an earlier job [default: the model's box, 1 mm higher]
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1|MAP", value_parser = blank)]
    stock: Option<Blank>,
    /// A clamp that no part of a tool may touch, placed as the model is; may be given again
    #[arg(long, value_name = "MODEL")]
    fixture: Vec<PathBuf>,
    /// The programs' zero: the model's own, or the centre or a corner of the stock's top [default: model]
    #[arg(long, value_parser = values::one_of(&Origin::ALL))]
    origin: Option<Origin>,
    /// The height of the ridges on the finished surface [default: 0.01]
    #[arg(long, value_name = "MM", value_parser = values::positive)]
    cusp: Option<f64>,
    /// The stock to leave on it, along the normal [default: 0]
    #[arg(long, value_name = "MM", value_parser = values::number)]
    leave: Option<f64>,
    /// The control [default: linuxcnc]
    #[arg(long, alias = "control", value_parser = values::one_of(&Post::ALL))]
    post: Option<Post>,
    /// The number of the whole job on a Fanuc or a Heidenhain; its operations get the next ones [default: 1]
    #[arg(long, value_name = "N", value_parser = values::up_to(PostOptions::MOST_PROGRAM))]
    program_number: Option<u16>,
    /// The speed of the machine's rapids, for the estimate of time [default: 10000]
    #[arg(long, value_name = "MM/MIN", value_parser = feed)]
    rapid_feed: Option<f64>,
    /// Write arcs and helices where the path follows one [default]
    #[arg(long, overrides_with = "no_arcs")]
    arcs: bool,
    /// Write straight moves only
    #[arg(long)]
    no_arcs: bool,
    /// Turn flood coolant on
    #[arg(long)]
    coolant: bool,
    /// Write the programs even if faces were skipped; a cutter may go through them
    #[arg(long)]
    allow_skipped: bool,
}

impl MillArguments {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// A job whose operations are still to be chosen.
    pub(crate) fn job_for(&self, model: &Path, reading: &ModelOptions) -> anyhow::Result<JobFile> {
        let usual = MillOptions::default();
        self.laid_over(JobFile {
            model: model.into(),
            reading: reading.into(),
            tools: ToolLibrary::built_in(),
            tools_file: None,
            stock: None,
            fixtures: Vec::new(),
            origin: usual.origin,
            cusp: usual.cusp,
            leave: usual.leave,
            post: usual.post,
            program_number: usual.program.program_number,
            rapid_feed: usual.program.rapid_feed,
            arcs: usual.arcs,
            coolant: false,
            allow_skipped: false,
            operations: None,
        })
    }

    /// Options on the command line win.
    pub(super) fn laid_over(&self, job: JobFile) -> anyhow::Result<JobFile> {
        Ok(JobFile {
            tools: self
                .tools
                .as_ref()
                .map_or(Ok(job.tools), ToolLibrary::open)?,
            tools_file: self.tools.clone().or(job.tools_file),
            stock: self.stock.clone().or(job.stock),
            fixtures: [job.fixtures, self.fixture.clone()].concat(),
            origin: self.origin.unwrap_or(job.origin),
            cusp: self.cusp.unwrap_or(job.cusp),
            leave: self.leave.unwrap_or(job.leave),
            post: self.post.unwrap_or(job.post),
            program_number: self.program_number.unwrap_or(job.program_number),
            rapid_feed: self.rapid_feed.unwrap_or(job.rapid_feed),
            arcs: (self.arcs || job.arcs) && !self.no_arcs,
            coolant: self.coolant || job.coolant,
            allow_skipped: self.allow_skipped || job.allow_skipped,
            ..job
        })
    }
}
