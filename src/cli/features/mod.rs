//! `zmill features`

mod files;
mod report;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, bail};

use super::options::{ModelOptions, warn_of_skipped};
use super::{BadUsage, Session, Summary, names, session, values};
use crate::features::model::{rebuild_excess, recognise_model};
use crate::features::part::{Part, Product};
use crate::features::plan::{BUILT_IN, Plan, Rules, Shop, Subject, plan};
use crate::features::recognition::{Recognised, RecognitionOptions};
use crate::features::topology::Shell;
use crate::formats::part::PartFile;
use crate::formats::{Content, Format, input, sniff};
use crate::geometry::Bounds;
use crate::parallel;
use crate::render::figures::counted;
use crate::tool::ToolLibrary;

/// Find the holes, pockets, slots and steps of a plate, and plan their machining
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  zmill features plate.stp -o plan
  zmill features plan/part.json --rules shop.toml -o replanned")]
pub(super) struct Arguments {
    /// A solid in a STEP or IGES file, or a part file to plan again
    #[arg(required_unless_present = "print_rules")]
    model: Option<PathBuf>,
    /// Write part.json, plan.csv and a picture of each set-up into this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The shop's own rules for processes, machines and tools [default: the built-in ones]
    #[arg(long, value_name = "FILE.toml")]
    rules: Option<PathBuf>,
    /// Pick the tools from this library [default: the sizes in the rules]
    #[arg(long, value_name = "FILE")]
    tools: Option<PathBuf>,
    /// Print the built-in rules, to start a shop's own from
    #[arg(long, conflicts_with_all = ["model", "output", "rules", "tools"])]
    print_rules: bool,
    /// The widest gap between loose faces that still meet
    #[arg(long, value_name = "MM", default_value_t = RecognitionOptions::default().gap, value_parser = values::positive)]
    gap: f64,
    #[command(flatten)]
    options: ModelOptions,
}

/// The parts of a file, and what they were recognised from unless that was a part file.
struct Job {
    file: PartFile,
    sources: Vec<Arc<Recognised>>,
}

pub(super) fn run(arguments: &Arguments, session: &Session) -> anyhow::Result<Option<Summary>> {
    let Some(path) = &arguments.model else {
        return session::print(BUILT_IN.as_bytes()).map(|()| None);
    };
    let rules = arguments
        .rules
        .as_deref()
        .map_or_else(|| Ok(Rules::default()), read_rules)?;
    let library = arguments
        .tools
        .as_ref()
        .map(ToolLibrary::open)
        .transpose()?;
    let shop = Shop::new(rules, library.as_ref());
    let inputs: Vec<&Path> = [path]
        .into_iter()
        .chain(&arguments.rules)
        .chain(&arguments.tools)
        .map(PathBuf::as_path)
        .collect();
    let folder = arguments
        .output
        .as_deref()
        .map(|folder| files::Folder::create(folder, &inputs))
        .transpose()?;
    let mut job = match sniff(path)? {
        Content::Model(Format::Part) => read_part_file(path, &arguments.options, session)?,
        _ => recognise_file(path, arguments, session)?,
    };
    let plans = plan_parts(&mut job, &shop, session)?;
    if library.is_some() {
        note_missing_tools(&plans, session);
    }
    let start = Summary::of(path, arguments.output.as_deref()).json("files", ());
    let mut summary = report::summary(start, &job.file.product, &plans);
    if let Some(folder) = folder {
        note_rebuilds(&job, arguments.options.tolerance, session)?;
        let written = folder.write(&job, &plans, arguments.options.tolerance, session)?;
        summary = summary.value("files", &written, report::listed(&written));
    }
    Ok(Some(summary))
}

/// Says where the part file does not describe the whole shape. Copies of a solid are tried once.
fn note_rebuilds(job: &Job, tolerance: f64, session: &Session) -> anyhow::Result<()> {
    let mut tried = rustc_hash::FxHashSet::default();
    for (part, source) in job.file.product.parts.iter().zip(&job.sources) {
        if tried.insert(Arc::as_ptr(source))
            && let Some(excess) = rebuild_excess(part, source, tolerance, session.monitor())?
        {
            session.note(format!(
                "{}: part.json builds a solid whose volume is {:+.1}% off the model's; plan with it, but machine from the model",
                part.name,
                100.0 * excess
            ));
        }
    }
    Ok(())
}

fn read_rules(path: &Path) -> anyhow::Result<Rules> {
    let bytes = input::open(path)?;
    Rules::parse(&input::decode_name(&input::text(&bytes)))
        .with_context(|| path.display().to_string())
}

fn read_part_file(path: &Path, options: &ModelOptions, session: &Session) -> anyhow::Result<Job> {
    if options.moves_model() {
        bail!(BadUsage(format!(
            "{} is a part file, which is planned in its own millimetres and axes; leave out --units, --scale and --up",
            path.display()
        )));
    }
    let file = PartFile::read(path)?;
    for hint in file.hints() {
        session.note(format!("{}: {hint}", path.display()));
    }
    Ok(Job {
        file,
        sources: Vec::new(),
    })
}

fn recognise_file(path: &Path, arguments: &Arguments, session: &Session) -> anyhow::Result<Job> {
    let model = arguments
        .options
        .read(&input::open(path)?, path, session)?
        .model;
    let (name, options) = (
        path.display(),
        RecognitionOptions {
            tolerance: arguments.options.tolerance,
            gap: arguments.gap,
            ..RecognitionOptions::default()
        },
    );
    warn_of_skipped(&model.skipped, path, session);
    let found =
        recognise_model(&model, &options, session.monitor()).with_context(|| name.to_string())?;
    match (found.parts.len(), found.meshes) {
        (0, 0) => bail!("{name}: it has no faces; export the part as a closed solid"),
        (0, _) => bail!(
            "{name}: it is a mesh, which has no exact faces to recognise; export the solid as STEP or IGES"
        ),
        (_, 0) => {}
        (_, meshes) => session.warn(format!(
            "{name}: left out for having no exact faces: {}",
            counted(meshes, "faceted part")
        )),
    }
    warn_of_skipped(&found.skipped, path, session);
    if let Some(error) = &found.open {
        session.warn(format!("{name}: some faces are left out, since {error}"));
    }
    if let Some(error) = &found.opening {
        let taken = match found.parts[0].source.solid.shell {
            Shell::Skin => {
                "it is taken as the top of a block, seen from +z (--up turns it): the block's sides and bottom are not planned, and the faces at its border are `surface`"
            }
            _ => "the plan lacks the missing faces, and takes those beside them as `surface`",
        };
        session.warn(format!("{name}: {error}. As it is, {taken}"));
    }
    let corners = found
        .parts
        .iter()
        .flat_map(|placed| stock_corners(&placed.part));
    let size = match &found.parts[..] {
        [only] => only.part.stock.size,
        _ => Bounds::of(corners)
            .size()
            .map(|side| (side * 1e6).round() / 1e6)
            .into(),
    };
    let stem = names::file_name(Path::new(path.file_stem().unwrap_or_default()));
    let (mut parts, sources): (Vec<Part>, _) = found
        .parts
        .into_iter()
        .map(|placed| (placed.part, placed.source))
        .unzip();
    name_apart(&mut parts, &stem);
    Ok(Job {
        file: PartFile::new(Product {
            name: stem,
            size: Some(size),
            parts,
            ..Product::default()
        }),
        sources,
    })
}

fn stock_corners(part: &Part) -> Vec<crate::geometry::Point> {
    use crate::geometry::{Frame, Vector};
    let datum = Frame::new(
        part.datum.origin.into(),
        part.datum.z.into(),
        Some(part.datum.x.into()),
    )
    .unwrap_or(Frame::WORLD);
    let corner = |bits: usize| {
        datum.world(Vector::from_fn(|axis, _| {
            part.stock.size[axis] * (bits >> axis & 1) as f64
        }))
    };
    (0..8).map(corner).collect()
}

/// Gives each part a name that no other has. A lone part is named after its file.
fn name_apart(parts: &mut [Part], stem: &str) {
    let (mut counts, is_alone) = (
        rustc_hash::FxHashMap::<String, usize>::default(),
        parts.len() == 1,
    );
    for part in parts {
        if is_alone || part.name.is_empty() {
            part.name = stem.into();
        }
        let count = counts.entry(part.name.clone()).or_default();
        *count += 1;
        if *count > 1 {
            part.name = format!("{} ({count})", part.name);
        }
    }
}

fn plan_parts(job: &mut Job, shop: &Shop, session: &Session) -> anyhow::Result<Vec<Plan>> {
    let stage = session
        .monitor()
        .stage("plan", job.file.product.parts.len());
    let plan_part = |part: &mut Part| {
        let planned = plan(part, shop);
        stage.advance(1).map(|()| planned)
    };
    let results = parallel::map_each(&mut job.file.product.parts, plan_part);
    let mut plans = Vec::new();
    for (index, planned) in results.into_iter().enumerate() {
        let planned = planned?.map_err(|problems| job.file.error(index, &problems[0]))?;
        for doubt in &planned.doubts {
            session.note(job.file.error(index, doubt).to_string());
        }
        warn_of_unplanned(&job.file.product.parts[index], &planned, session);
        plans.push(planned);
    }
    Ok(plans)
}

fn warn_of_unplanned(part: &Part, plan: &Plan, session: &Session) {
    for (features, operation) in plan.unplanned(part) {
        let ids = Vec::from_iter(features.iter().map(|feature| feature.id.clone()));
        let faces = Vec::from_iter(features.iter().flat_map(|feature| feature.faces.clone()));
        let faces = match faces[..] {
            [] => String::new(),
            _ => format!(" (faces {})", report::listed(&faces)),
        };
        let reason = match operation {
            Some(operation) if operation.is_out_of_sight() => "no cutter reaches it along any axis; it needs five axes, an undercutting tool or EDM".into(),
            Some(operation) => format!("no rule, or no tool, fits the {}; add one with --rules or --tools", operation.cut),
            None => "it is in no operation".into(),
        };
        session.warn(format!(
            "{}: {}{faces} is unplanned: {reason}",
            part.name,
            report::listed(&ids)
        ));
    }
}

/// Lists the tools that the plan needs and the library lacks.
fn note_missing_tools(plans: &[Plan], session: &Session) {
    let (mut missing, mut has_surfaces) = (std::collections::BTreeSet::new(), false);
    for operation in plans.iter().flat_map(Plan::operations) {
        match &operation.method {
            Some(method) if method.tool_number.is_some() => {}
            Some(method)
                if operation.cut == Subject::Surface && method.tool.contains("end mill") =>
            {
                has_surfaces = true
            }
            Some(method) => {
                let form = method.form.to_string();
                let form = if form.is_empty() {
                    form
                } else {
                    format!(" (form {form})")
                };
                missing.insert(report::tool(method) + &form);
            }
            None => {}
        }
    }
    if !missing.is_empty() {
        session.note(format!(
            "the tool library has no {}; add each as an [[other_tool]]",
            Vec::from_iter(missing).join(", ")
        ));
    }
    if has_surfaces {
        session.note("`zmill mill` picks the cutters for the surfaces, from the same library");
    }
}
