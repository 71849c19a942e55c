//! Slots and steps that are sunk below their open side.
//!
//! A slot is drawn from the edge of a face. Where it runs on into thicker material, its open side
//! becomes a wall, exactly in line with the opening. That wall is cut like any other, but does not
//! make a pocket of the slot, nor a slot of a step.

use super::chain::Run;
use super::closure::stock_rectangle;
use super::found::Found;
use super::kinds;
use super::side::{Side, in_plan};
use super::survey::Survey;
use super::sweep::Sweep;
use crate::features::part::{Kind, Profile};
use crate::features::topology::{Bend, HalfEdge, Sample, across};
use crate::geometry::{Point, polygon};

/// Gives each sunk cut the kind and the profile that its other walls make.
pub(super) fn name_as_drawn(survey: &Survey, all: &mut [Found]) {
    for found in all {
        if let Some((kind, profile)) = as_drawn(survey, found) {
            (found.feature.kind, found.feature.profile) = (Some(kind), Some(profile));
        }
    }
}

fn as_drawn(survey: &Survey, found: &Found) -> Option<(Kind, Profile)> {
    let is_cut = matches!(found.kind().noun(), "pocket" | "slot" | "step");
    let sweep = found
        .sweep
        .as_ref()
        .filter(|_| is_cut && !found.is_traced)?;
    let is_sunk = |side: &Side| {
        side.is_aligned()
            && side.wall.is_some_and(|wall| {
                is_in_line_with_opening(survey, found, wall)
                    || is_under_oblique_walls(survey, found, sweep, wall)
            })
    };
    let is_open = Vec::from_iter(sweep.outline.iter().map(is_sunk));
    let runs = runs_between(&sweep.outline, &is_open)?;
    Some(match found.floors[..] {
        [] => kinds::right_through(&runs),
        _ => on_floor(survey, found, sweep, &runs),
    })
}

fn on_floor(survey: &Survey, found: &Found, sweep: &Sweep, runs: &[Run]) -> (Kind, Profile) {
    let points = survey.edges(&found.floors).flat_map(|edge| &edge.points);
    let floor = polygon::extent(points.map(|&point| in_plan(&sweep.frame, point)));
    let stock = stock_rectangle(survey, &sweep.frame, 0.0);
    kinds::on_floor(runs, floor, stock, survey.tolerance)
}

/// The real walls of an outline that are not open. `None` unless some are open and some are not.
fn runs_between(outline: &[Side], is_open: &[bool]) -> Option<Vec<Run>> {
    let first = is_open.iter().position(|&is_open| is_open)?;
    let sides = (0..outline.len()).map(|step| (first + step) % outline.len());
    let sides = Vec::from_iter(sides.map(|index| (outline[index], is_open[index])));
    let runs = sides
        .split(|(side, is_open)| *is_open || side.wall.is_none())
        .filter(|run| !run.is_empty())
        .map(|run| Run {
            sides: run.iter().map(|(side, _)| *side).collect(),
            is_closed: false,
        });
    Some(Vec::from_iter(runs)).filter(|runs| !runs.is_empty())
}

/// Whether the face that the cut was drawn on ends at `wall` without meeting it: its edge with the
/// next face stops on the line of their corner. Another cut that breaks in stops that edge short
/// of the line, and a chamfer takes it beyond.
fn is_in_line_with_opening(survey: &Survey, found: &Found, wall: usize) -> bool {
    let (facets, tolerance) = (survey.facets, survey.tolerance);
    let (own, others): (Vec<usize>, Vec<usize>) = (found.primary().iter())
        .partition(|&&other| other == wall || facets[wall].continues(&facets[other], tolerance));
    let Sample { point, normal } = facets[wall].samples[0];
    let stays_in_front = |next: usize| {
        let mut samples = facets[next].samples.iter();
        samples.all(|sample| (sample.point - point).dot(&normal) > -tolerance)
    };
    let ends_at = |mouth: &HalfEdge, corner: &HalfEdge| {
        let (face, [from, to]) = (&facets[mouth.across], corner.ends());
        let is_met = |edge: &HalfEdge| facets[edge.across].continues(face, tolerance);
        face.normal().is_some_and(|up| {
            let is_on_line = |point: Point| across(point - from, up).norm() < tolerance;
            is_on_line(to)
                && mouth.ends().into_iter().any(is_on_line)
                && face.span(up).low > survey.span(&own, up).high - tolerance
                && !survey.edges(&own).any(is_met)
        })
    };
    let corners = survey.edges(&own);
    let corners = Vec::from_iter(corners.filter(|edge| edge.bend == Bend::Concave));
    others.iter().any(|&next| {
        let mut mouths = facets[next]
            .edges
            .iter()
            .filter(|edge| edge.bend == Bend::Convex);
        mouths.any(|mouth| corners.iter().any(|corner| ends_at(mouth, corner)))
            && stays_in_front(next)
    })
}

/// Whether a square wall is the lower side of a slot whose other walls are all oblique. Those make
/// a step, whose floor is sunk below the one beside it.
fn is_under_oblique_walls(survey: &Survey, found: &Found, sweep: &Sweep, wall: usize) -> bool {
    let top = |wall: usize| survey.facets[wall].span(sweep.up()).high;
    let mut others = sweep
        .outline
        .iter()
        .filter(|side| side.wall.is_some_and(|other| other != wall));
    !found.floors.is_empty()
        && found.kind().noun() == "slot"
        && top(wall) < sweep.heights.high - survey.tolerance
        && others.all(|side| side.is_line() && !side.is_aligned())
}
