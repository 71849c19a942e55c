//! `zmill finish`

mod arguments;

use std::io::Write;
use std::path::Path;

use anyhow::{Context, bail};

pub(super) use arguments::Arguments;

use super::edges::job::warn_of_strays;
use super::names::file_name;
use super::options::ModelOptions;
use super::posting::{explained, grid_over, picture_of, stage_files};
use super::setup::short_stock;
use super::{BadUsage, Session, Summary, path_report as report};
use crate::edges::{EdgeCurve, EdgeError, EdgeOptions, find_edges};
use crate::formats::atomic::commit_all;
use crate::model::{Mesh, Tessellation};
use crate::render::figures::{decimal, length};
use crate::stock::Stock;
use crate::strategies::{
    FinishError, FinishOptions, NoPath, RoughError, RoughOptions, check_holds, plan_finish_with,
};
use crate::toolpath::Setup;

pub(super) fn run(arguments: &Arguments, session: &Session) -> anyhow::Result<Summary> {
    let (model, tool, monitor) = (
        &arguments.model,
        arguments.tool(session)?,
        session.monitor(),
    );
    let options = arguments.finish_options()?;
    options
        .check(tool.cutter)
        .map_err(|it| BadUsage(it.to_string()))?;
    let mut inputs = arguments.setup.inputs_with(model, arguments.stock.as_ref());
    inputs.extend(arguments.boundary());
    let [program, picture] = stage_files(&arguments.output, &inputs)?;
    let reading = ModelOptions {
        tolerance: options.mesh_tolerance(),
        ..arguments.reading.clone()
    };
    let tessellation = reading.load(model, session)?.tessellation;
    let failed = |error| explained(error, model);
    options.check_model(&tessellation).map_err(failed)?;
    let edges = match arguments.edges.options() {
        Some(options) => sharp_edges(&tessellation, &options, session)?,
        None => Vec::new(),
    };
    let fixtures = arguments.setup.fixtures(&reading, session)?;
    let earlier = arguments
        .stock
        .as_ref()
        .map(|blank| blank.open(None))
        .transpose()?;
    let stock = earlier.as_ref().map(|it| it.stock());
    if let Some(stock) = stock {
        remark_on_stock(stock, tessellation.mesh(), model, &options, session)?;
    }
    let setup = Setup {
        tool,
        stock,
        fixtures: fixtures.iter().map(Tessellation::mesh).collect(),
    };
    let path = match plan_finish_with(&tessellation, &setup, &edges, &options, monitor) {
        Err(FinishError::NoPath(why @ NoPath::NoSlope(_))) => {
            return Ok(report::nothing_to_cut(
                model,
                &arguments.output,
                &why.to_string(),
                session,
            ));
        }
        Err(FinishError::NoPath(why @ NoPath::OutsideBoundary(..))) => {
            bail!("{}: {why}", arguments.boundary().unwrap_or(model).display())
        }
        planned => planned.map_err(failed)?,
    };
    let (post, mesh) = (arguments.program.post, tessellation.mesh());
    arguments.program.remark_on_name(&arguments.output, session);
    report::remark_on(&path, &tessellation, post, session);
    report::remark_on_left_out(path.left_out(), &setup.tool, session);

    if let Some(steep) = stock
        .and(setup.tool.ramp_slope())
        .map(|slope| path.length_steeper_than(slope))
        .filter(|it| *it > 0.0)
    {
        session.warn(format!(
            "{} of the passes go down more steeply than {} may ramp; take --strategy waterline or a ball, or raise the tool's ramp_angle",
            length(steep), setup.tool.cutter
        ));
    }
    let program_options =
        arguments
            .program
            .options(file_name(model), &setup.tool, &arguments.reading);
    let minutes = program_options.minutes(&path);
    let png = picture_of(&path, mesh, &edges, &program_options, monitor)?;
    let _stage = monitor.stage("write", 1);
    program.write(|out| post.write(out, &path, &program_options))?;
    picture.write(|out| out.write_all(&png))?;
    let files = Summary::of(model, Some(program.path()))
        .line("program", program.path().display())
        .path("picture", picture.path())
        .text("post", post);
    commit_all([picture, program])?;
    Ok(report::summary(files, &path, minutes))
}

/// Rapids and the holder go by the stock, so one in the wrong place makes them unsafe. A finish of a
/// part of the model needs only that part of the stock.
fn remark_on_stock(
    stock: Stock,
    mesh: &Mesh,
    model: &Path,
    options: &FinishOptions,
    session: &Session,
) -> anyhow::Result<()> {
    let roughing = RoughOptions {
        leave: options.leave,
        tolerance: options.tolerance,
        ..RoughOptions::default()
    };
    let fault = match check_holds(stock, mesh, &roughing, session.monitor()) {
        Err(fault @ RoughError::ShortStock(_)) => short_stock(model, &mesh.bounds(), &fault),
        checked => return Ok(checked?),
    };
    let text = format!(
        "{fault}. Rapids and the holder are not kept clear of stock that --stock does not show"
    );
    match options.bounds.is_some() || options.boundary.is_some() {
        true => session.note(text),
        false => session.warn(text),
    }
    Ok(())
}

fn sharp_edges(
    tessellation: &Tessellation,
    options: &EdgeOptions,
    session: &Session,
) -> anyhow::Result<Vec<EdgeCurve>> {
    let grid = grid_over(tessellation.mesh().bounds())?;
    let edges = match find_edges(tessellation, grid, options, session.monitor()) {
        Err(error @ (EdgeError::Angle(_) | EdgeError::Gap(_))) => {
            bail!(BadUsage(error.to_string()))
        }
        found => found.context("cannot find the edges to protect")?,
    };
    warn_of_strays(&edges, "an edge may be unprotected", session);
    if let Some(hint) = &edges.gap_hint {
        let gap = decimal(hint.gap);
        session.note(format!(
            "gaps between faces are protected as if they were edges; --gap {gap} closes them"
        ));
    }
    if edges.curves.is_empty() {
        session.note("the model has no convex sharp edge to protect");
    }
    Ok(edges.curves)
}
