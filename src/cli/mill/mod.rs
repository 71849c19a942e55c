//! `zmill mill`

mod arguments;
pub(super) mod folder;
mod report;

use std::path::{Path, PathBuf};

use anyhow::bail;

pub(super) use arguments::MillArguments;

use super::names::file_name;
use super::options::ModelOptions;
use super::posting::{TOLERANCE_HELP, placing};
use super::setup::{Blank, SetupOptions, short_stock};
use super::{BadUsage, Session, Summary, path_report};
use crate::formats::atomic::Staged;
use crate::formats::maps::MapFile;
use crate::geometry::{Bounds, Point, Vector};
use crate::job::file::JobFile;
use crate::render::pages::{JobSheet, thumbnail, write_job};
use crate::render::simulation_picture::simulation_picture;
use crate::{
    Billet, FinishError, MillError, MillOptions, Milling, PostOptions, RoughError, Tessellation,
    ZMap, mill,
};
use folder::{JobFolder, program_name};
pub(super) use report::zero_of;

/// Take a die from the block to the finished surface: programs, their proof and a set-up sheet
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Writes job.nc, a program for each operation, job.toml, job.html, stock.zmap and rest.png.
The programs are read back and proved before they get their names. Surface that a ball fits but
cannot get to, and stock under a clamp, give status 3.

Example:
  zmill mill die.igs -o job
  zmill mill die.stp --tools tools.toml --stock 0,0,-20,232,252,56 --origin centre -o job
  zmill mill job/job.toml")]
#[command(mut_arg("tolerance", |tolerance| tolerance.help(TOLERANCE_HELP)))]
pub(super) struct Arguments {
    /// An IGES, STEP, STL, OBJ or part file, or the job.toml of an earlier run, or its folder
    #[arg(value_name = "MODEL|JOB")]
    input: PathBuf,
    /// The folder for the job [default for a job.toml: its own]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    milling: MillArguments,
    #[command(flatten)]
    reading: ModelOptions,
}

pub(super) fn run(arguments: &Arguments, session: &Session) -> anyhow::Result<Summary> {
    let Arguments {
        input,
        output,
        milling,
        reading,
    } = arguments;
    let in_folder = input.join(folder::JOB);
    let input = if in_folder.is_file() {
        &in_folder
    } else {
        input
    };
    if !input
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("toml"))
    {
        let Some(output) = output else {
            bail!(BadUsage("give the folder for the job with -o DIR".into()));
        };
        return Ok(make(&milling.job_for(input, reading)?, output, true, session)?.summary);
    }
    if reading.moves_model() || reading.tolerance != MillOptions::default().tolerance {
        bail!(BadUsage(format!(
            "{} says how its model is read; set units, scale, up and tolerance there",
            input.display()
        )));
    }
    let job = milling.laid_over(JobFile::open(input)?)?;
    let output = output
        .clone()
        .unwrap_or_else(|| Path::new(".").join(input).with_file_name(""));
    let is_own = same_file::is_same_file(input, output.join(folder::JOB)).unwrap_or(false);
    // The user's own text stays, with its comments, as long as it tells the whole job.
    let rewrites = !(is_own && milling.is_empty() && job.operations.is_some());
    Ok(make(&job, &output, rewrites, session)?.summary)
}

/// A job that stands in its folder.
pub(super) struct Made {
    pub summary: Summary,
    pub operations: usize,
    pub minutes: f64,
    /// The share of the surface.
    pub finished: f64,
}

/// Plans and proves `job`, and puts it in `output`. With `rewrites`, that gets a new `job.toml` too.
pub(super) fn make(
    job: &JobFile,
    output: &Path,
    rewrites: bool,
    session: &Session,
) -> anyhow::Result<Made> {
    let map = job.stock.as_ref().and_then(Blank::path);
    let others = job
        .tools_file
        .iter()
        .chain(&job.fixtures)
        .map(PathBuf::as_path);
    let folder = JobFolder {
        path: output,
        inputs: others.chain(map).chain([job.model.as_path()]).collect(),
    };
    let stock_file = MapFile::new(folder.stage(folder::STOCK)?)?;
    let mut options = options_of(job, output);
    let reading = ModelOptions {
        tolerance: options.mesh_tolerance(),
        ..(&job.reading).into()
    };
    let model = reading.load(&job.model, session)?.tessellation;
    let fixtures = SetupOptions {
        tools: None,
        fixture: job.fixtures.clone(),
    }
    .fixtures(&reading, session)?;
    let map = map.map(ZMap::open).transpose()?;
    options.fixtures = fixtures.iter().map(Tessellation::mesh).collect();
    options.stock = (map.as_ref().map(Billet::Map)).or(job
        .stock
        .as_ref()
        .and_then(Blank::block)
        .map(Billet::Block));
    let milling = mill(&model, &job.tools, &options, session.monitor())
        .map_err(|error| explained(error, job, &model, &folder))?;
    if let Some(last) = milling.operations.last() {
        path_report::remark_on(&last.path, &model, job.post, session);
    }
    let findings = report::remark_on(&milling, &options, session);
    let mut files = stage_results(&milling, &options, &findings, &folder, session)?;
    if rewrites {
        if let Some(kept) = folder.keep_edits()? {
            session.note(format!(
                "{} was edited, and is kept as {}",
                folder::JOB,
                kept.display()
            ));
        }
        let text = as_chosen(job, &milling).to_toml(output);
        for name in [folder::JOB, &format!("{}/{}", folder::CACHE, folder::JOB)] {
            files.insert(0, folder.staged(name, text.as_bytes())?);
        }
    }
    let made = Made {
        summary: report::summary(&job.model, output, &milling, &options),
        operations: milling.operations.len(),
        minutes: milling.minutes(),
        finished: milling.unfinished.finished_share(),
    };
    let stock = milling.into_stock();
    stock_file.fill(stock.grid(), session.monitor(), |store| {
        stock.copied_to(store, session.monitor())
    })?;
    files.insert(0, stock_file.into_staged());
    folder.commit(files)?;
    Ok(made)
}

/// All but the stock and the fixtures.
fn options_of<'a>(job: &JobFile, output: &Path) -> MillOptions<'a> {
    let zero = format!("zero - {}", report::zero_of(job.origin));
    MillOptions {
        origin: job.origin,
        cusp: job.cusp,
        leave: job.leave,
        tolerance: job.reading.tolerance,
        post: job.post,
        arcs: job.arcs,
        program: PostOptions {
            name: file_name(&job.model),
            remarks: [vec![zero], placing(&(&job.reading).into())].concat(),
            program_number: job.program_number,
            rapid_feed: job.rapid_feed,
            coolant: job.coolant,
            ..PostOptions::default()
        },
        operations: job.operations.clone(),
        cache: Some(output.join(folder::CACHE)),
        allow_skipped: job.allow_skipped,
        ..MillOptions::default()
    }
}

/// `job` with the block and the operations that were chosen for it.
fn as_chosen(job: &JobFile, milling: &Milling) -> JobFile {
    let in_model = |corner: Point| {
        (corner + Vector::from(milling.zero)).map(|value| (value * 1e3).round() / 1e3 + 0.0)
    };
    let block = Blank::Block(Bounds::of(
        [milling.block.min, milling.block.max].map(in_model),
    ));
    let chosen = milling
        .operations
        .iter()
        .map(|it| it.operation.clone())
        .collect();
    JobFile {
        stock: job.stock.clone().or(Some(block)),
        operations: job.operations.clone().or(Some(chosen)),
        ..job.clone()
    }
}

/// The pictures, the page and the programs, with that of the whole job last.
fn stage_results(
    milling: &Milling,
    options: &MillOptions,
    [warnings, notes]: &[Vec<String>; 2],
    folder: &JobFolder,
    session: &Session,
) -> anyhow::Result<Vec<Staged>> {
    let _stage = session.monitor().stage("page", 1);
    let names = Vec::from_iter(
        (1..)
            .zip(&milling.operations)
            .map(|(number, it)| program_name(number, it)),
    );
    let picture = simulation_picture(
        &milling.result,
        &options.program.name,
        options.finished_within(),
        options.leave,
    );
    let sheet = JobSheet {
        milling,
        options,
        zero: report::zero_of(options.origin),
        programs: &names,
        warnings,
        notes,
        picture: &picture,
    };
    let page = folder.stage(folder::PAGE)?;
    page.write(|out| write_job(out, &sheet))?;
    let mut files = vec![
        page,
        folder.staged(folder::PICTURE, &picture)?,
        folder.staged(folder::THUMBNAIL, &thumbnail(&milling.result.stock))?,
    ];
    let programs = names
        .iter()
        .map(String::as_str)
        .zip(milling.operations.iter().map(|it| &it.program));
    for (name, text) in programs.chain(milling.program.iter().map(|text| (folder::PROGRAM, text))) {
        files.push(folder.staged(name, text)?);
    }
    Ok(files)
}

/// Names the file that is at fault. A fault of the options is bad usage.
fn explained(
    error: MillError,
    job: &JobFile,
    shape: &Tessellation,
    folder: &JobFolder,
) -> anyhow::Error {
    let (model, library) = (
        job.model.display(),
        job.tools_file
            .as_deref()
            .unwrap_or(Path::new("the tools"))
            .display(),
    );
    match error {
        MillError::NoRougher | MillError::NoFinisher(_) => {
            BadUsage(format!("{library}: {error}")).into()
        }
        MillError::Planning(FinishError::Skipped(_) | FinishError::NoPath(_)) => {
            anyhow::anyhow!("{model}: {error}")
        }
        MillError::Planning(_) | MillError::Operation { .. } => BadUsage(error.to_string()).into(),
        MillError::Stock(fault @ RoughError::ShortStock(_)) => {
            BadUsage(short_stock(&job.model, &shape.mesh().bounds(), &fault)).into()
        }
        MillError::Stock(_) => BadUsage(format!("{model}: {error}")).into(),
        MillError::Proof { ref program, .. }
            if folder
                .staged(folder::FAILED, program.as_bytes())
                .and_then(Staged::commit)
                .is_ok() =>
        {
            anyhow::anyhow!(
                "{model}: {error}. No program is written, but {} has the lines of that one",
                folder.path.join(folder::FAILED).display()
            )
        }
        MillError::Proof { .. } | MillError::Program(_) => {
            anyhow::anyhow!("{model}: {error}. No program is written")
        }
        error => anyhow::Error::new(error).context(model.to_string()),
    }
}
