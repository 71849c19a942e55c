//! The options of `zmill finish`.

use std::path::PathBuf;

use anyhow::bail;

use crate::cli::options::ModelOptions;
use crate::cli::posting::{ProgramArguments, TOLERANCE_HELP};
use crate::cli::setup::{Blank, SetupOptions, blank};
use crate::cli::{BadUsage, Session, values};
use crate::edges::EdgeOptions;
use crate::strategies::{FinishOptions, Spacing, Strategy};
use crate::tool::{Cutter, Tool};
use crate::toolpath::CutDirection;

/// Write a finishing program that does not gouge, and can keep sharp edges sharp
#[derive(Debug, clap::Args)]
#[command(after_help = "\
No point of any move enters the model by more than --tolerance. What the holder (--tools) or a
--fixture keeps the tool from is left out, with status 3. A picture of the path goes beside the
program, as FILE.png.

Example:
  zmill finish die.igs --cutter ball:6 --cusp 0.005 --protect-edges -o finish.nc
  zmill finish die.igs --tools tools.toml --tool-number 7 --stock rough/stock.zmap -o finish.nc
  zmill finish die.igs --cutter ball:6 --strategy steep-shallow --cusp 0.01 -o even.nc
  zmill finish die.igs --cutter bull:10:1 --strategy waterline --stepdown 0.3 -o walls.nc
  zmill finish die.igs --cutter ball:2 --previous ball:6 --post fanuc --tool-number 7 -o rest.nc")]
#[command(mut_arg("tolerance", |tolerance| tolerance.help(TOLERANCE_HELP)))]
pub(crate) struct Arguments {
    /// An IGES, STEP, STL, OBJ or part file
    pub model: PathBuf,
    /// ball:D, flat:D, bull:D:CORNER_RADIUS or cone:D:INCLUDED_ANGLE, with D the diameter [default: that of
    /// the tool in --tools]
    #[arg(long, value_name = "CUTTER", required_unless_present = "tools")]
    cutter: Option<Cutter>,
    /// The stock to leave along the surface normal; below zero, as far as the corner radius, for
    /// the spark gap of an electrode
    #[arg(long, value_name = "MM", default_value_t = 0.0, value_parser = values::number)]
    leave: f64,
    /// The program to write
    #[arg(short, long, value_name = "FILE.nc")]
    pub output: PathBuf,
    #[command(flatten)]
    pub(in crate::cli) setup: SetupOptions,
    /// What stands there before this operation: a block, or the .zmap of a simulation. Links, rapids and
    /// the holder then go by it
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1|MAP", value_parser = blank)]
    pub(in crate::cli) stock: Option<Blank>,
    #[command(flatten)]
    path: PathArguments,
    #[command(flatten)]
    pub edges: EdgeArguments,
    #[command(flatten)]
    pub(in crate::cli) program: ProgramArguments,
    #[command(flatten)]
    pub reading: ModelOptions,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Path")]
struct PathArguments {
    /// Straight passes, level ones, one along each corner, even ones that hold their cusp, the same with
    /// level ones on walls, or passes over floors
    #[arg(long, default_value = "parallel", value_parser = values::one_of(&STRATEGIES))]
    strategy: Strategy,
    /// The distance between passes [default: that of a cusp of 0.01; for floors, 0.7 of the flat]
    #[arg(long, value_name = "MM", value_parser = values::positive, conflicts_with = "cusp")]
    stepover: Option<f64>,
    /// The height between waterlines [default: a twelfth of the diameter]
    #[arg(long, value_name = "MM", value_parser = values::positive, conflicts_with = "cusp")]
    stepdown: Option<f64>,
    /// The height of the ridges between passes, instead of a step
    #[arg(long, value_name = "MM", value_parser = values::positive)]
    cusp: Option<f64>,
    /// From the x axis to parallel passes, counter-clockwise [default: 0]
    #[arg(long, value_name = "DEGREES", value_parser = values::number)]
    angle: Option<f64>,
    /// Which way to cut [default: climb for waterline and pencil, else zigzag]
    #[arg(long, value_parser = values::one_of(&DIRECTIONS))]
    direction: Option<CutDirection>,
    /// With steep-shallow, the slope from which passes are level [default: 50]
    #[arg(long, value_name = "DEGREES", value_parser = values::positive)]
    steep_angle: Option<f64>,
    /// Keep the cutter's axis inside the closed curves of a DXF file, or of rest.json
    #[arg(long, value_name = "FILE")]
    boundary: Option<PathBuf>,
    /// Cut only slopes in this range of degrees, from 0 for level to 90 for upright
    #[arg(long, value_name = "FROM,TO", value_parser = slope_range)]
    slope: Option<[f64; 2]>,
    /// Run over through holes and gaps as if they were closed [default for scallop, steep-shallow and flat]
    #[arg(long, overrides_with = "no_cap_holes")]
    cap_holes: bool,
    /// Go into through holes and gaps
    #[arg(long)]
    no_cap_holes: bool,
    /// The radius of arcs on and off the surface [default: D/6 for scallop, steep-shallow and flat, else 0]
    #[arg(long, value_name = "MM", value_parser = values::number)]
    lead: Option<f64>,

    /// Cut only where this earlier cutter has left stock
    #[arg(long, value_name = "CUTTER")]
    previous: Option<Cutter>,
    /// With --previous, the thinnest stock that is worth a pass
    #[arg(long, value_name = "MM", value_parser = values::positive, requires = "previous")]
    #[arg(default_value_t = FinishOptions::default().threshold)]
    threshold: f64,
    /// The part of the plan that the cutter's axis stays within [default: the model's]
    #[arg(long, value_name = "X0,Y0,X1,Y1", value_parser = values::rectangle)]
    bounds: Option<[f64; 4]>,
    /// The grid on which waterlines, corners and rest are looked for [default: by the cutter]
    #[arg(long, value_name = "MM", value_parser = values::positive)]
    grid: Option<f64>,
    /// The Z of rapids across the model [default: 5 above it]
    #[arg(long, value_name = "Z", value_parser = values::number)]
    safe_height: Option<f64>,
    /// The most stock left by roughing, which lets rapids come down to 1 above it [default: they
    /// stay above the model's top]
    #[arg(long, value_name = "MM", value_parser = values::number)]
    roughed_to: Option<f64>,
    /// Write the program even if faces were skipped; the cutter may go through them
    #[arg(long)]
    allow_skipped: bool,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Edges")]
pub(crate) struct EdgeArguments {
    /// Do not roll round convex sharp edges: run on along each face to the mitre
    #[arg(long)]
    protect_edges: bool,
    /// Protect edges whose faces turn by more than this [default: 10; 30 for a mesh]
    #[arg(long, value_name = "DEGREES", value_parser = values::positive)]
    #[arg(requires = "protect_edges")]
    edge_angle: Option<f64>,
    /// Boundaries within this distance of each other are one edge
    #[arg(long, value_name = "MM", value_parser = values::positive, requires = "protect_edges")]
    #[arg(default_value_t = EdgeOptions::default().gap)]
    gap: f64,
}

const STRATEGIES: [Strategy; 6] = [
    Strategy::Parallel,
    Strategy::Waterline,
    Strategy::Pencil,
    Strategy::Scallop,
    Strategy::SteepShallow,
    Strategy::Flat,
];
const DIRECTIONS: [CutDirection; 3] = [
    CutDirection::Climb,
    CutDirection::Conventional,
    CutDirection::Zigzag,
];

fn slope_range(text: &str) -> Result<[f64; 2], String> {
    let (from, to) = text.split_once(',').ok_or("give two angles, as in 30,90")?;
    Ok([values::number(from.trim())?, values::number(to.trim())?])
}

impl Arguments {
    pub(super) fn boundary(&self) -> Option<&std::path::Path> {
        self.path.boundary.as_deref()
    }

    /// That of the library, with any cutter of the command line.
    pub(in crate::cli) fn tool(&self, session: &Session) -> anyhow::Result<Tool> {
        self.setup
            .tool(self.cutter, self.program.tool_number, session)
    }

    /// Refuses an option that the strategy would silently ignore.
    pub(crate) fn finish_options(&self) -> anyhow::Result<FinishOptions> {
        let (path, strategy) = (&self.path, self.path.strategy);
        for (name, value, applies) in [
            (
                "--stepover",
                path.stepover,
                !matches!(strategy, Strategy::Waterline | Strategy::Pencil),
            ),
            (
                "--angle",
                path.angle,
                matches!(strategy, Strategy::Parallel | Strategy::Flat),
            ),
            ("--stepdown", path.stepdown, strategy == Strategy::Waterline),
            (
                "--cusp",
                path.cusp,
                !matches!(strategy, Strategy::Pencil | Strategy::Flat),
            ),
            (
                "--steep-angle",
                path.steep_angle,
                strategy == Strategy::SteepShallow,
            ),
        ] {
            if value.is_some() && !applies {
                bail!(BadUsage(format!(
                    "{name} means nothing to --strategy {strategy}; parallel takes --stepover and \
                     --angle, waterline takes --stepdown, and both take --cusp; scallop and steep-shallow take \
                     --cusp or --stepover, and flat takes --stepover and --angle"
                )));
            }
        }
        self.program.check()?;
        let step = path.stepover.or(path.stepdown).map(Spacing::Step);
        Ok(FinishOptions {
            strategy,
            spacing: step.or(path.cusp.map(Spacing::Cusp)),
            angle: path.angle.unwrap_or(0.0),
            direction: path.direction,
            leave: self.leave,
            tolerance: self.reading.tolerance,
            previous: path.previous,
            threshold: path.threshold,
            bounds: path.bounds,
            grid: path.grid,
            safe_height: path.safe_height,
            roughed_to: path.roughed_to,
            allow_skipped: path.allow_skipped,
            arcs: self.program.arcs(),
            cap_holes: (path.cap_holes || path.no_cap_holes).then_some(path.cap_holes),
            lead: path.lead,
            boundary: path
                .boundary
                .as_ref()
                .map(crate::read_boundary)
                .transpose()?,
            slope: path.slope,
            steep_angle: path
                .steep_angle
                .unwrap_or(FinishOptions::default().steep_angle),
        })
    }
}

impl EdgeArguments {
    /// `None` unless edges are to be protected.
    pub(crate) fn options(&self) -> Option<EdgeOptions> {
        self.protect_edges.then(|| EdgeOptions {
            angle: self.edge_angle,
            gap: self.gap,
            ..EdgeOptions::default()
        })
    }
}
