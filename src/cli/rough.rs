//! `zmill rough`

use std::io::Write;
use std::path::PathBuf;

use anyhow::bail;

use super::findings::{corners, describe, place};
use super::names::file_name;
use super::options::ModelOptions;
use super::posting::{
    ProgramArguments, TOLERANCE_HELP, explained, name_beside, picture_of, stage_files,
};
use super::setup::{Blank, SetupOptions, blank, short_stock};
use super::{BadUsage, Session, Summary, path_report, values};
use crate::formats::atomic::{Staged, commit_all};
use crate::job::usual_block;
use crate::render::figures::decimal;
use crate::render::simulation_picture::simulation_picture;
use crate::{
    Bounds, Cutter, Grid, Program, ProgramOptions, RoughError, RoughOptions, Roughing, Setup,
    Simulation, SimulationOptions, Stock, Tessellation, Tool, Toolpath, plan_roughing,
};

/// The proof of a block has at least so many cells to the stepover, unless that takes more nodes.
const PROOF_CELLS: f64 = 8.0;
const MOST_PROOF_NODES: f64 = 16e6;

/// Write an adaptive roughing program that holds its load, from a block or from any stock
#[derive(Debug, clap::Args)]
#[command(after_help = "\
The program is simulated before it gets its name. The path goes beside it as FILE.png, and what is
left as FILE.rest.png. What the holder (--tools) or a --fixture keeps the tool from is left out, with
status 3.

Example:
  zmill rough die.igs --cutter bull:16:1 --stepdown 24 --stock 0,0,-20,232,252,56 -o rough.nc
  zmill simulate rough.nc -o roughed
  zmill rough die.igs --tools tools.toml --tool-number 3 --stock roughed/stock.zmap -o corners.nc")]
#[command(mut_arg("arcs", |arcs| arcs.help("Write arcs and helices where the path follows one [default]")))]
#[command(mut_arg("tolerance", |tolerance| tolerance.help(TOLERANCE_HELP)))]
pub(super) struct Arguments {
    /// An IGES, STEP, STL, OBJ or part file
    model: PathBuf,
    /// flat:D or bull:D:CORNER_RADIUS, with D the diameter [default: that of the tool in --tools]
    #[arg(long, value_name = "CUTTER", required_unless_present = "tools")]
    cutter: Option<Cutter>,
    /// A block, or the .zmap of a casting or of an earlier operation [default: the model's box, 1 mm higher]
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1|MAP", value_parser = blank)]
    stock: Option<Blank>,
    /// The stock to leave along the surface normal
    #[arg(long, value_name = "MM", value_parser = values::number)]
    #[arg(default_value_t = RoughOptions::default().leave)]
    leave: f64,
    /// The program to write
    #[arg(short, long, value_name = "FILE.nc")]
    output: PathBuf,
    #[command(flatten)]
    setup: SetupOptions,
    #[command(flatten)]
    path: PathArguments,
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    reading: ModelOptions,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Path")]
struct PathArguments {
    /// The width of a cut at the full stepdown, up to 0.9 D [default: the tool's, or 0.15 D]
    #[arg(long, value_name = "MM", value_parser = values::positive)]
    stepover: Option<f64>,
    /// The height between deep levels [default: the tool's, or D]
    #[arg(long, value_name = "MM", value_parser = values::positive)]
    stepdown: Option<f64>,
    /// The highest terrace that is left on a slope [default: 0.08 D]
    #[arg(long, value_name = "MM", value_parser = values::positive)]
    stepup: Option<f64>,
    /// The steepest way down into stock [default: the tool's, or 3]
    #[arg(long, value_name = "DEGREES", value_parser = values::positive)]
    ramp_angle: Option<f64>,
    /// The part of the plan that the cutter's axis stays within [default: it may go round the stock]
    #[arg(long, value_name = "X0,Y0,X1,Y1", value_parser = values::rectangle)]
    bounds: Option<[f64; 4]>,
    /// The Z of rapids across the stock [default: 5 above it]
    #[arg(long, value_name = "Z", value_parser = values::number)]
    safe_height: Option<f64>,
    /// Write the program even if faces were skipped; the cutter may go through them
    #[arg(long)]
    allow_skipped: bool,
}

impl Arguments {
    fn options(&self) -> RoughOptions {
        let PathArguments {
            stepover,
            stepdown,
            stepup,
            ramp_angle,
            bounds,
            safe_height,
            allow_skipped,
        } = self.path;
        let (leave, tolerance, arcs) = (
            self.leave,
            self.reading.tolerance,
            self.program.arcs() != Some(false),
        );
        RoughOptions {
            stepover,
            stepdown,
            stepup,
            ramp_angle,
            leave,
            tolerance,
            bounds,
            safe_height,
            allow_skipped,
            arcs,
        }
    }

    fn blank(&self, model: &Bounds, session: &Session) -> Blank {
        self.stock.clone().unwrap_or_else(|| {
            let block = usual_block(model);
            session.note(format!("the stock is taken to be the model's box, 1 mm higher: {}; --stock gives the real one", corners(&block)));
            Blank::Block(block)
        })
    }

    fn explained(&self, error: RoughError, model: &Bounds) -> anyhow::Error {
        match error {
            RoughError::Planning(error) => explained(error, &self.model),
            RoughError::ShortStock(_) => BadUsage(short_stock(&self.model, model, &error)).into(),
            error => error.into(),
        }
    }
}

pub(super) fn run(arguments: &Arguments, session: &Session) -> anyhow::Result<Summary> {
    let (model, options, monitor) = (&arguments.model, arguments.options(), session.monitor());
    arguments.program.check()?;
    keep_freed_memory();
    let tool = arguments
        .setup
        .tool(arguments.cutter, arguments.program.tool_number, session)?;
    let cutting = options
        .cutting(&tool)
        .map_err(|error| BadUsage(error.to_string()))?;
    let inputs = arguments.setup.inputs_with(model, arguments.stock.as_ref());
    let [program, picture] = stage_files(&arguments.output, &inputs)?;
    let rest_picture = Staged::create(&name_beside(&arguments.output, "rest.png"), &inputs)?;
    let reading = ModelOptions {
        tolerance: options.mesh_tolerance(),
        ..arguments.reading.clone()
    };
    let tessellation = reading.load(model, session)?.tessellation;
    let (mesh, bounds) = (tessellation.mesh(), tessellation.mesh().bounds());
    let blank = arguments.blank(&bounds, session);
    let block = blank.block();
    block
        .map_or(Ok(()), |block| options.check_block(&block, &bounds))
        .map_err(|it| arguments.explained(it, &bounds))?;
    let finest = |block: Bounds| (block.size().xy().product() / MOST_PROOF_NODES).sqrt();
    let interval = block.map(|block| {
        Grid::round_interval(
            (cutting.stepover.min(cutting.radius / 2.0) / PROOF_CELLS).max(finest(block)),
        )
    });
    let (stock, fixtures) = (
        blank.open(interval)?,
        arguments.setup.fixtures(&reading, session)?,
    );
    let setup = Setup {
        tool,
        stock: Some(stock.stock()),
        fixtures: fixtures.iter().map(Tessellation::mesh).collect(),
    };
    let roughing = plan_roughing(&tessellation, &setup, &options, monitor)
        .map_err(|it| arguments.explained(it, &bounds))?;
    remark_on(&roughing, &setup.tool, session);
    let Some(mut path) = roughing.path else {
        return Ok(nothing_to_cut(arguments, &roughing, session));
    };
    path.operation.block = block;
    let (post, posting) = (
        arguments.program.post,
        arguments
            .program
            .options(file_name(model), &setup.tool, &arguments.reading),
    );
    arguments.program.remark_on_name(&arguments.output, session);
    path_report::remark_on(&path, &tessellation, post, session);
    {
        let _stage = monitor.stage("write", 1);
        program.write(|out| post.write(out, &path, &posting))?;
    }
    let rated = Tool {
        stepover: Some(cutting.stepover),
        stepdown: Some(cutting.stepdown),
        feed: None,
        ..setup.tool.clone()
    };
    let proof = SimulationOptions {
        library: [0, posting.tool_number.into()]
            .map(|number| (number, rated.clone()))
            .into(),
        fixtures: setup.fixtures.clone(),
        rapid_feed: posting.rapid_feed,
        model: Some(mesh),
        leave: options.leave,
        tolerance: options.tolerance,
        ..SimulationOptions::default()
    };
    let simulation = proved(&program, stock.stock(), &proof, session)?;
    let png = picture_of(&path, mesh, &[], &posting, monitor)?;
    picture.write(|out| out.write_all(&png))?;
    {
        let _stage = monitor.stage("picture", 1);
        rest_picture.write(|out| {
            out.write_all(&simulation_picture(
                &simulation,
                &posting.name,
                options.tolerance,
                options.leave,
            ))
        })?;
    }
    let files = Summary::of(model, Some(program.path()))
        .line("program", program.path().display())
        .path("picture", picture.path())
        .path("rest_picture", rest_picture.path())
        .text("post", post)
        .and(figures(&simulation, &path))
        .json("stepdown", cutting.stepdown)
        .json("stepup", cutting.stepup)
        .json("unentered", roughing.unentered.len());
    commit_all([picture, rest_picture, program])?;
    Ok(path_report::summary(
        files,
        &path,
        simulation.minutes.unwrap_or_else(|| posting.minutes(&path)),
    ))
}

/// Roughing makes and drops many maps of a few megabytes. Once glibc has freed a larger block than
/// those, it keeps them for the next instead of asking the system for fresh pages; see mallopt(3).
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
}

fn remark_on(roughing: &Roughing, tool: &Tool, session: &Session) {
    path_report::remark_on_left_out(&roughing.left_out, tool, session);
    if let Some(&first) = roughing.unentered.first() {
        session.note(format!("stock is left where {} has no room to go down or to turn, as at {}; rough again with a smaller cutter", tool.cutter, place(first)));
    }
}

fn nothing_to_cut(arguments: &Arguments, roughing: &Roughing, session: &Session) -> Summary {
    path_report::nothing_to_cut(
        &arguments.model,
        &arguments.output,
        "there is nothing to cut",
        session,
    )
    .measure("removed_volume", 0.0, "mm³")
    .json("greatest_load", 0.0)
    .json("unentered", roughing.unentered.len())
    .and(path_report::left_out_summary(&roughing.left_out))
}

/// Reads the program back as a control would, and refuses it if it has any fault.
fn proved(
    program: &Staged,
    stock: Stock,
    options: &SimulationOptions,
    session: &Session,
) -> anyhow::Result<Simulation> {
    let read = Program::open(
        program.hidden(),
        &ProgramOptions::for_proof(options.tolerance),
        session.monitor(),
    )?;
    let simulation = read.simulate(stock, options, session.monitor())?;
    match simulation.fault_of_planned(&options.library[&0], options.tolerance) {
        None => Ok(simulation),
        Some(fault) => bail!(
            "{}. The program has failed its proof and is not written; please report this with the input files",
            describe(program.path(), fault, &simulation, options)
        ),
    }
}

fn figures(simulation: &Simulation, path: &Toolpath) -> Summary {
    let load = path
        .load_given(simulation.tools.iter().find_map(|tool| tool.greatest_load))
        .unwrap_or_default();
    let comparison = simulation.comparison.as_ref();
    let (rest, at) = comparison.map_or((0.0, None), |it| (it.rest, it.rest_at));
    let place = at
        .map(|at| format!(", at {}", place(at)))
        .unwrap_or_default();
    Summary::default()
        .measure("removed_volume", simulation.removed_volume, "mm³")
        .value(
            "greatest_load",
            load,
            format!("{:.0}% of stepover by stepdown", 100.0 * load),
        )
        .value(
            "rest",
            rest,
            format!("up to {} mm over the leave{place}", decimal(rest)),
        )
        .json("rest_at", at)
}
