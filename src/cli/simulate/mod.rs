//! `zmill simulate`

mod library;
mod placing;
mod program;
mod report;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};

use super::findings::corners;
use super::names::file_name;
use super::options::{GridOptions, ModelOptions, content_of, describe};
use super::setup::{Blank, SetupOptions, blank};
use super::{BadUsage, Session, Summary, values};
use crate::formats::atomic::{Staged, replace_all};
use crate::formats::maps::MapFile;
use crate::geometry::Bounds;
use crate::render::pages::{SimulationSheet, write_simulation};
use crate::render::simulation_picture::simulation_picture;
use crate::{
    Compensation, Content, Cutter, Grid, Program, ProgramOptions, SimulationError,
    SimulationOptions, Stock, Tessellation, ZMap,
};
use program::{ControlOptions, note_assumptions, stated_cutters, stated_stock};
use report::largest_radius;

/// Cut a stock with a program, and find gouges, rest and rapids that cut
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  zmill simulate finish.nc --cutter ball:6 --model die.igs -o proof
  zmill simulate rough.nc --tool 1=flat:20 --tool 2=bull:10:1 --stock 0,0,-40,230,250,0 -o rough
  zmill simulate finish.nc --tools tools.toml --stock rough/stock.zmap -o finished

Writes stock.zmap and simulation.png, and with a model, tools, a fixture or a fault also the 3D view
simulation.html. A gouge past --tolerance, a rapid that cuts or a collision gives
status 3. Holders are checked only with --tools. The machine's limits are not checked.")]
#[command(mut_arg("tolerance", |tolerance| tolerance.help(
    "The deepest gouge that passes, and the most that a rapid may enter the stock"
)))]
#[command(mut_arg("bounds", |bounds| bounds.help(
    "The part of the stock's plan that is simulated, in mm [default: all of it]"
)))]
pub(super) struct Arguments {
    /// G-code, Heidenhain, Siemens or APT, for a three-axis mill
    program: PathBuf,
    /// The cutter of every tool that is not in --tool or --tools: ball:D, flat:D, bull:D:CORNER_RADIUS or
    /// cone:D:INCLUDED_ANGLE [default: what the program states]
    #[arg(long, value_name = "C")]
    cutter: Option<Cutter>,
    /// The cutter of one tool number, such as 2=flat:10; may be given again
    #[arg(long, value_name = "N=C", value_parser = tool)]
    tool: Vec<(u32, Cutter)>,
    /// A block, or the .zmap of an earlier operation [default: the block that the program states, or one round its feed moves]
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1|MAP", value_parser = blank)]
    stock: Option<Blank>,
    /// The shape that the program should leave: an IGES, STEP, STL, OBJ or part file
    #[arg(long, value_name = "MODEL")]
    model: Option<PathBuf>,
    /// The stock that the program is meant to leave on the model, from which gouge and rest are
    /// measured; below zero for an electrode
    #[arg(long, value_name = "MM", default_value_t = 0.0, value_parser = values::number, requires = "model")]
    leave: f64,
    /// Offset the path by the cutter's radius under G41 and G42 [default: by zero, as for wear]
    #[arg(long)]
    compensate: bool,
    /// Skip the lines that start with a slash
    #[arg(long)]
    block_delete: bool,
    /// The work offset, G54 to G59, that the stock and the model are given in, for a program that
    /// sets it with G10 [default: machine coordinates]
    #[arg(long, value_name = "G", value_parser = work_offset)]
    zero: Option<u32>,
    /// Where the program's zero lies on the model and the fixtures. A block and all results are in the
    /// program's frame [default: what a program of `zmill mill` states, else the model's own zero]
    #[arg(long, value_name = "X,Y,Z", value_parser = placing::origin)]
    origin: Option<[f64; 3]>,
    /// The frame of a --stock map, if the program's zero is not the model's [default: for a program of
    /// `zmill mill`, the one in which it fits; else the program's]
    #[arg(long, value_name = "FRAME")]
    stock_frame: Option<placing::StockFrame>,
    #[command(flatten)]
    control: ControlOptions,
    /// Write the 3D view also for a plain run that finds no fault
    #[arg(long)]
    view: bool,
    /// The folder for the results
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    setup: SetupOptions,
    /// The tool of the library that a program with one tool, or with no tool change, is run with
    #[arg(long, value_name = "N", value_parser = values::up_to(u16::MAX), requires = "tools")]
    tool_number: Option<u16>,
    /// The machine's acceleration, for the time [default: 1000]
    #[arg(long, value_name = "MM/S²", value_parser = values::positive, requires = "tools")]
    acceleration: Option<f64>,
    /// The speed of the machine's rapids, for the time [default: 10000]
    #[arg(long, value_name = "MM/MIN", value_parser = values::positive, requires = "tools")]
    rapid_feed: Option<f64>,
    #[command(flatten)]
    reading: ModelOptions,
    #[command(flatten)]
    grid: GridOptions,
}

fn tool(text: &str) -> Result<(u32, Cutter), String> {
    let form = "write the tool's number, an equals sign and its cutter, such as 2=flat:10";
    let (number, cutter) = text.split_once('=').ok_or(form)?;
    let number = number.trim().trim_start_matches(['T', 't']);
    let cutter = cutter.parse::<Cutter>().map_err(|error| error.to_string());
    Ok((number.parse().map_err(|_| form)?, cutter?))
}

fn work_offset(text: &str) -> Result<u32, String> {
    match text.trim_start_matches(['G', 'g']).parse::<u32>() {
        Ok(code @ 54..=59) => Ok(code - 53),
        _ => Err("give one of G54 to G59".into()),
    }
}

pub(super) fn run(arguments: &Arguments, session: &Session) -> anyhow::Result<Summary> {
    let (monitor, tolerance) = (session.monitor(), arguments.reading.tolerance);
    arguments.check_placing()?;
    let mut tools = arguments.tools()?;
    let shop = arguments.setup.library()?;
    let program = arguments.read_program(&arguments.cutters(&tools, shop.as_ref())?, session)?;
    let library = arguments.tools_of(&program, shop.as_ref(), session)?;
    if shop.is_none() && arguments.cutter.is_none() {
        tools.extend(stated_cutters(
            &program,
            |tool| tools.contains_key(&tool),
            session,
        ));
    }
    let usual = SimulationOptions {
        cutter: arguments.cutter,
        tools,
        library,
        ..SimulationOptions::default()
    };
    if let Err(SimulationError::NoCutter { tool, line }) = program.check_cutters(&usual) {
        bail!(arguments.lacks(tool, line));
    }
    arguments.note_other_cutters(&program, &usual, session);
    let inputs = arguments.inputs();
    let stage = |name| Staged::create(&arguments.output.join(name), &inputs);
    let (map_file, picture_file) = (
        MapFile::new(stage("stock.zmap")?)?,
        stage("simulation.png")?,
    );

    let (tessellation, fixtures) = arguments.placed_models(&program, session)?;
    let options = SimulationOptions {
        model: tessellation
            .as_ref()
            .map(|tessellation| tessellation.mesh()),
        leave: arguments.leave,
        tolerance,
        fixtures: fixtures.iter().map(Tessellation::mesh).collect(),
        acceleration: arguments.acceleration.unwrap_or(usual.acceleration),
        rapid_feed: arguments.rapid_feed.unwrap_or(usual.rapid_feed),
        ..usual
    };
    let earlier;
    let mut is_guessed = false;
    let (stock, block) = match &arguments.stock {
        Some(Blank::Map(path)) => {
            earlier =
                arguments.placed_stock(arguments.open_stock(path)?, path, &program, session)?;
            (Stock::Map(&earlier), None)
        }
        Some(Blank::Block(block)) => (arguments.lay_grid(block)?, Some(*block)),
        None => {
            let stated = stated_stock(&program, largest_radius(&program, &options), session);
            is_guessed = stated.is_none();
            let guess = || arguments.guess_stock(&program, &options, session);
            let block = stated.map_or_else(guess, Ok)?;
            (arguments.lay_grid(&block)?, Some(block))
        }
    };
    let simulation = match map_file.as_store(stock.grid(), |store| {
        program.simulate(
            stock,
            &SimulationOptions {
                store,
                ..options.clone()
            },
            monitor,
        )
    }) {
        Err(SimulationError::Map(error)) => bail!(map_file.named(error)),
        Err(error @ SimulationError::Leave { .. }) => bail!(BadUsage(format!("--leave: {error}"))),
        result => result?,
    };
    // A guessed block may be higher than the real one, but not lower than the passes.
    let sure_height = is_guessed.then(|| program.working_height());
    let [faults, doubts] = arguments.remark_on(&simulation, sure_height, &options, session);

    let stage = monitor.stage("write", 1);
    let picture = simulation_picture(
        &simulation,
        &file_name(&arguments.program),
        tolerance,
        arguments.leave,
    );
    picture_file.write(|out| out.write_all(&picture))?;
    let (mut files, page) = (
        vec![map_file.into_staged(), picture_file],
        arguments.output.join("simulation.html"),
    );
    let has_page = arguments.view
        || arguments.model.is_some()
        || arguments.setup.inputs().next().is_some()
        || !faults.is_empty();
    if has_page {
        let (name, file) = (
            &file_name(&arguments.program),
            Staged::create(&page, &inputs)?,
        );
        let sheet = SimulationSheet {
            name,
            program: &program,
            stock,
            options: &options,
            simulation: &simulation,
            faults: &faults,
            doubts: &doubts,
            picture: &picture,
        };
        file.write(|out| write_simulation(out, &sheet))?;
        files.push(file);
    }
    stage.advance(1)?;
    drop(stage);
    replace_all(
        Some(page.clone()).filter(|it| it.is_file()).as_slice(),
        files,
    )?;
    let summary = arguments.summary(&program, &options, block, &simulation);
    Ok(if has_page {
        summary.path("page", &page)
    } else {
        summary.json("page", ())
    })
}

impl Arguments {
    fn tools(&self) -> anyhow::Result<BTreeMap<u32, Cutter>> {
        let mut tools = BTreeMap::new();
        for &(number, cutter) in &self.tool {
            if tools
                .insert(number, cutter)
                .is_some_and(|other| other != cutter)
            {
                bail!(BadUsage(format!(
                    "--tool gives tool {number} two cutters; keep one"
                )));
            }
        }
        Ok(tools)
    }

    fn inputs(&self) -> Vec<&Path> {
        let stock = self.stock.as_ref().and_then(Blank::path);
        [Some(self.program.as_path()), self.model.as_deref(), stock]
            .into_iter()
            .flatten()
            .chain(self.setup.inputs())
            .collect()
    }

    fn read_program(
        &self,
        tools: &BTreeMap<u32, Cutter>,
        session: &Session,
    ) -> anyhow::Result<Program> {
        let options = ProgramOptions {
            block_delete: self.block_delete,
            zero: self.zero,
            compensation: self.compensate.then(|| Compensation {
                cutter: self.cutter,
                tools: tools.clone(),
            }),
            ..self
                .control
                .options(self.cutter.is_some() || !tools.is_empty())
        };
        let program = Program::open(&self.program, &options, session.monitor());
        if program.is_err()
            && let Content::Model(format) = content_of(&self.program)
        {
            bail!(
                "{}: this is a model ({format}), not G-code; give it with --model, and name a program such as `zmill finish` writes",
                self.program.display()
            );
        }
        let program = program?;
        note_assumptions(&program, session);
        let names = |numbers: &[u32]| {
            numbers
                .iter()
                .map(|number| format!("T{number}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let used: Vec<u32> = program.tools().collect();
        let shared: Vec<u32> = program
            .tools()
            .filter(|tool| *tool > 0 && !tools.contains_key(tool))
            .collect();
        if let (Some(cutter), 2..) = (self.cutter, shared.len()) {
            session.note(format!(
                "{} all cut as {cutter}; --tool N=C gives each its own",
                names(&shared)
            ));
        }
        let unused: Vec<u32> = tools
            .keys()
            .copied()
            .filter(|tool| !used.contains(tool) && self.tool.iter().any(|given| given.0 == *tool))
            .collect();
        if !unused.is_empty() {
            session.note(format!(
                "--tool names {}, which the program never moves",
                names(&unused)
            ));
        }
        Ok(program)
    }

    fn open_stock(&self, path: &Path) -> anyhow::Result<ZMap> {
        let map = ZMap::open(path)?;
        let is_other = |interval| interval != map.grid().interval();
        if self.grid.bounds.is_some() || self.grid.grid.is_some_and(is_other) {
            bail!(BadUsage(format!(
                "{} has its own grid of {}; leave out --grid and --bounds",
                path.display(),
                describe(map.grid())
            )));
        }
        Ok(map)
    }

    fn guess_stock(
        &self,
        program: &Program,
        options: &SimulationOptions,
        session: &Session,
    ) -> anyhow::Result<Bounds> {
        let radius = largest_radius(program, options);
        let top = options
            .model
            .map(|model| model.bounds().max.z + options.leave.max(0.0));
        let block = program.likely_stock(radius, top).with_context(|| {
            let name = self.program.display();
            format!("{name}: the program has no feed move to lay a stock round; give --stock")
        })?;
        session.note(format!(
            "the stock is guessed to be {}; --stock gives the real one",
            corners(&block)
        ));
        Ok(block)
    }

    fn lay_grid(&self, block: &Bounds) -> anyhow::Result<Stock<'static>> {
        let ([x0, y0, bottom], [x1, y1, top]) = (block.min(), block.max());
        let [left, front, right, back] = self.grid.bounds.unwrap_or([x0, y0, x1, y1]);
        let (low, high) = ([left.max(x0), front.max(y0)], [right.min(x1), back.min(y1)]);
        if low[0] > high[0] || low[1] > high[1] {
            bail!(BadUsage(format!(
                "--bounds misses the stock, which is {}",
                corners(block)
            )));
        }
        let interval = self
            .grid
            .grid
            .unwrap_or_else(|| Grid::default_interval(low, high));
        let grid = Grid::new(low, high, interval)?;
        Ok(Stock::Block { grid, bottom, top })
    }
}
