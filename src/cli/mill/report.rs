//! What `zmill mill` says of a job.

use std::path::Path;

use serde_json::{Value, json};

use super::folder::{self, program_name};
use crate::cli::findings::{corners, place};
use crate::cli::names::path_text;
use crate::cli::{Session, Summary};
use crate::geometry::{Bounds, Point};
use crate::render::figures::{counted, decimal, grouped};
use crate::render::path_picture::duration;
use crate::toolpath::FIXTURE_CLEARANCE;
use crate::{Hindrance, MillOptions, Milled, Milling, Origin, PostOptions};

/// Even passes may miss their cusp on this share of the surface. More needs a look.
const MOST_MISSED: f64 = 0.005;

/// Corners are expected to be too tight, but not this share of the surface: the tools or the unit are wrong.
const MOST_TOO_TIGHT: f64 = 0.25;
/// Fewer square millimetres than this are not worth a word.
const LEAST_AREA: f64 = 1.0;

pub(crate) fn zero_of(origin: Origin) -> &'static str {
    match origin {
        Origin::Model => "that of the model",
        Origin::Centre => "the centre of the stock top",
        Origin::FrontLeft => "the front left corner of the stock top",
        Origin::FrontRight => "the front right corner of the stock top",
        Origin::BackLeft => "the back left corner of the stock top",
        Origin::BackRight => "the back right corner of the stock top",
    }
}

fn area(area: f64, milling: &Milling) -> String {
    format!(
        "{} mm² of the surface ({:.1}%)",
        grouped(area.round() as u64),
        100.0 * area / milling.unfinished.surface
    )
}

/// Says what the job leaves. Gives all warnings so far, and its own notes, for the sheet.
pub(super) fn remark_on(
    milling: &Milling,
    options: &MillOptions,
    session: &Session,
) -> [Vec<String>; 2] {
    warn_of_the_unreached(milling, session);
    let notes = notes_on(milling, options);
    notes.iter().for_each(|text| session.note(text));
    [session.warnings(), notes]
}

fn warn_of_the_unreached(milling: &Milling, session: &Session) {
    let unfinished = milling.unfinished;
    too_tight(milling)
        .filter(|_| is_mostly_too_tight(milling))
        .into_iter()
        .for_each(|text| session.warn(text));
    let stretches = milling.operations.iter().flat_map(|it| it.path.left_out());
    let clamped = stretches
        .filter(|it| it.hindrance == Hindrance::Fixture)
        .flat_map(|it| &it.points);
    if let clamped @ Bounds { min, max } = Bounds::of(clamped.copied().map(Point::from))
        && !clamped.is_empty()
    {
        session.warn(
            format!(
                "stock stays within X{:.0} to {:.0} and Y{:.0} to {:.0}, where a tool would come within {FIXTURE_CLEARANCE} mm of a fixture; move that, and mill again from {}",
                min.x,
                max.x,
                min.y,
                max.y,
                folder::STOCK
            ),
        );
    }
    if unfinished.in_reach > MOST_MISSED * unfinished.surface {
        let needed = milling
            .operations
            .iter()
            .rev()
            .find_map(|it| Some((it.tool.number, it.path.needed_stick_out()?)));
        let remedy = needed.map_or(
            "longer flutes or a further operation would take it".into(),
            |(tool, length)| {
                format!("T{tool} would reach all its passes at a stick-out of {length} mm")
            },
        );
        session.warn(format!(
            "{} are not finished, though a ball of the library fits there; {remedy}",
            area(unfinished.in_reach, milling)
        ));
    }
}

fn is_mostly_too_tight(milling: &Milling) -> bool {
    milling.unfinished.too_tight > MOST_TOO_TIGHT * milling.unfinished.surface
}

fn too_tight(milling: &Milling) -> Option<String> {
    let area = Some(milling.unfinished.too_tight)
        .filter(|it| *it >= LEAST_AREA)
        .map(|it| area(it, milling))?;
    let thickest = milling
        .rest()
        .map(|(rest, at)| format!("; the thickest rest is {rest:.2} mm, at {}", place(at)));
    Some(format!(
        "no ball of the library fits {area}, which stay for a smaller tool or EDM{}",
        thickest.unwrap_or_default()
    ))
}

fn notes_on(milling: &Milling, options: &MillOptions) -> Vec<String> {
    let mut notes = Vec::new();
    notes.extend(too_tight(milling).filter(|_| !is_mostly_too_tight(milling)));
    for (operation, why) in milling
        .dropped
        .iter()
        .filter(|_| options.operations.is_some())
    {
        notes.push(format!(
            "{} with T{} is left out: {why}",
            operation.kind, operation.tool
        ));
    }
    if milling.operations.is_empty() {
        notes.push("there is nothing to cut, so no program is written".into());
    }
    for (tool, ..) in milling.tools() {
        if tool.spindle.is_none() || tool.feed.is_none() {
            let PostOptions { spindle, feed, .. } = options.program;
            notes.push(format!("T{} lacks a spindle or a feed, and gets {spindle} rpm or {feed} mm/min; give both in its library", tool.number));
        }
    }
    notes
}

fn operation_json((number, it): (usize, &Milled)) -> Value {
    json!({
        "number": number,
        "kind": it.operation.kind.name(),
        "tool": it.tool.number,
        "cutter": it.tool.shape(),
        "why": it.operation.why,
        "program": program_name(number, it),
        "leave": it.path.operation.leave,
        "minutes": it.minutes,
        "removed_volume": it.removed_volume,
        "least_stick_out": it.least_stick_out,
        "greatest_load": it.greatest_load,
        "gouge": it.gouge,
        "reused": it.is_reused,
    })
}

pub(super) fn summary(
    model: &Path,
    output: &Path,
    milling: &Milling,
    options: &MillOptions,
) -> Summary {
    let (operations, unfinished) = (|| (1..).zip(&milling.operations), milling.unfinished);
    let row = |(number, it): (usize, &Milled)| {
        let tool = format!("T{} {}", it.tool.number, it.tool.shape());
        vec![
            number.to_string(),
            it.operation.kind.to_string(),
            tool,
            duration(it.minutes),
            it.operation.why.clone(),
        ]
    };
    let dropped = milling
        .dropped
        .iter()
        .map(|(it, why)| json!({"kind": it.kind.name(), "tool": it.tool, "why": why}));
    let tools = milling.tools().into_iter().map(|(tool, least_stick_out, greatest_load)| {
        json!({"number": tool.number, "cutter": tool.shape(), "name": tool.name, "least_stick_out": least_stick_out, "greatest_load": greatest_load})
    });
    let finished = format!(
        "{:.1}% of the surface, to within {} mm",
        100.0 * unfinished.finished_share(),
        decimal(options.finished_within())
    );
    let none: [Value; 0] = [];
    Summary::of(model, Some(output))
        .table(&["", "operation", "tool", "time", "why"], operations().map(row))
        .json("operations", Vec::from_iter(operations().map(operation_json)))
        .json("dropped", Vec::from_iter(dropped))
        .json("tools", Vec::from_iter(tools))
        .value("stock", [milling.block.min(), milling.block.max()], corners(&milling.block))
        .value("zero", milling.zero, zero_of(options.origin))
        .json("minutes", milling.minutes())
        .line("time", format!("{}, with no tool changes counted", duration(milling.minutes())))
        .json("removed_volume", milling.operations.iter().fold(0.0, |sum, it| sum + it.removed_volume))
        .value("finished", unfinished.finished_share(), finished)
        .json("unfinished", json!({"surface": unfinished.surface, "too_tight": unfinished.too_tight, "in_reach": unfinished.in_reach}))
        .json("rest", milling.rest().map_or(0.0, |it| it.0))
        .json("rest_at", milling.rest().map(|it| it.1))
        .json("gouge", milling.operations.iter().fold(0.0, |most, it| it.gouge.max(most)))
        // A job with any of these has failed its proof, and has no summary.
        .json("collision_count", 0)
        .json("collisions", &none)
        .json("rapid_cut_count", 0)
        .json("rapid_cuts", &none)
        .line("proof", format!("{} read back: no gouge, collision, plunge or overload", counted(milling.operations.len() + usize::from(milling.program.is_some()), "program")))
        .text("post", options.post)
        .json("program", milling.program.as_ref().map(|_| path_text(&output.join(folder::PROGRAM))))
        .paragraph(format!("Open {}. Not checked: the machine's limits.", output.join(folder::PAGE).display()))
}
