//! Chamfers and fillets on single edges of other features. Each is a feature of its own, and the
//! other is told as if its edge were sharp.

use std::f64::consts::PI;

use rustc_hash::FxHashSet;

use super::chain::KINK;
use super::found::Found;
use super::kinds::{breaks_mouth, is_corner_chamfer};
use super::side::Side;
use super::survey::Survey;
use super::sweep::rounded_point;
use super::view::rises;
use crate::features::part::{Direction, Edges, Kind, Limit, Profile, Secondary};
use crate::features::topology::{
    Bend, Facet, Form, HalfEdge, PARALLEL, Sample, Solid, agree, are_parallel,
};
use crate::geometry::{Vector, unit};

/// The sine of the least turn from a chamfer to a face beside it, 10°.
const LEAST_TURN: f64 = 0.17;

/// Makes convex the end edges of each chamfer or round on an outside edge, where it runs into the
/// walls of some feature. It then no longer holds that feature's air in.
pub(super) fn set_apart(solid: &mut Solid) {
    let facets = &mut solid.facets;
    let breaks =
        Vec::from_iter((0..facets.len()).filter(|&facet| ends_in_a_feature(facets, facet)));
    for facet in breaks {
        facets[facet].is_set_apart = true;
        for index in 0..facets[facet].edges.len() {
            let edge = &mut facets[facet].edges[index];
            if edge.bend == Bend::Concave {
                edge.bend = Bend::Convex;
                let other = edge.across;
                let twins = facets[other]
                    .edges
                    .iter_mut()
                    .filter(|twin| twin.across == facet);
                twins.for_each(|twin| twin.bend = Bend::Convex);
            }
        }
    }
}

/// The planes of the walls whose edge is broken by a chamfer that ends on `walls`. Those run on
/// under the chamfer, past the corner that they make in plan.
pub(super) fn flanks_met(survey: &Survey, walls: &[usize], up: Vector) -> Vec<Sample> {
    let beside = survey.edges(walls).map(|edge| edge.across);
    let breaks = Vec::from_iter(beside.filter(|&facet| survey.facets[facet].is_set_apart));
    let corners = survey
        .edges(walls)
        .filter(|edge| edge.bend == Bend::Concave && rises(edge, up));
    let flanks = corners.filter(|edge| survey.edges(&breaks).any(|own| own.across == edge.across));
    let plane = |edge: &HalfEdge| {
        Some(Sample {
            point: edge.points[0],
            normal: survey.facets[edge.across].normal()?,
        })
    };
    flanks.filter_map(plane).collect()
}

fn ends_in_a_feature(facets: &[Facet], facet: usize) -> bool {
    let held = |facet: usize| {
        let edges = facets[facet].edges.iter();
        edges
            .filter(|edge| edge.bend == Bend::Concave)
            .map(|edge| edge.across)
    };
    let Some(flanks) = held(facet).next().and_then(|_| flanks(facets, facet)) else {
        return false;
    };
    // An end that meets neither flank is a step's floor. One that meets both is the floor under a
    // boss or a wall, and the chamfer is part of that outline.
    held(facet).all(|end| {
        flanks
            .iter()
            .filter(|&&flank| held(end).any(|other| other == flank))
            .count()
            == 1
    })
}

/// The two flat faces whose convex edge the facet breaks evenly, if it does.
fn flanks(facets: &[Facet], facet: usize) -> Option<[usize; 2]> {
    let own = &facets[facet];
    let bend = match own.form {
        Form::Plane { normal, .. } if Direction::along(normal).is_none() => Bend::Convex,
        Form::Cylinder { .. } if !own.is_hollow() => Bend::Smooth,
        _ => return None,
    };
    let beside = own.edges.iter().filter(|edge| edge.bend == bend);
    let beside = Vec::from_iter(
        beside.filter_map(|edge| Some((edge.across, facets[edge.across].normal()?))),
    );
    let is_broken = |first: Vector, second: Vector| match (own.normal(), unit(first + second)) {
        (Some(normal), Some(halfway)) => {
            agree(normal, halfway) && normal.cross(&first).norm() > LEAST_TURN
        }
        (None, _) => !are_parallel(first, second),
        _ => false,
    };
    let mut pairs = beside
        .iter()
        .flat_map(|first| beside.iter().map(move |second| (first, second)));
    pairs
        .find(|(first, second)| is_broken(first.1, second.1))
        .map(|(first, second)| [first.0, second.0])
}

/// Adds a feature for each chamfer and fillet that breaks only some of another's edges. Its faces
/// stay with that one too, whose sweep has their shape.
pub(super) fn name_breaks(survey: &Survey, all: &mut Vec<Found>) {
    let mut breaks = Vec::new();
    for found in all
        .iter_mut()
        .filter(|found| !found.is_hole() && !found.kind().is_turned())
    {
        let feet = trim_at_feet(survey, found)
            .into_iter()
            .map(|blend| break_of(survey, vec![blend]));
        breaks.extend(feet);
        let comes_with_host = |facets| Found {
            comes_with_host: true,
            ..break_of(survey, facets)
        };
        breaks.extend(
            odd_corners(found)
                .into_iter()
                .map(|wall| comes_with_host(vec![wall])),
        );
        let is_chamfer = |secondary: &Secondary| matches!(secondary, Secondary::Chamfer { .. });
        let secondary = &found.feature.secondary;
        if matches!(found.kind().noun(), "slot" | "step")
            && !secondary.is_empty()
            && secondary.iter().all(is_chamfer)
        {
            let touching = |facet: usize| survey.edges(&[facet]).map(|edge| edge.across).collect();
            breaks.extend(
                survey
                    .clusters(&found.details, touching)
                    .into_iter()
                    .map(comes_with_host),
            );
        }
    }
    let mut named = FxHashSet::default();
    all.extend(
        breaks
            .into_iter()
            .filter(|found| named.insert(found.walls[0])),
    );
}

fn break_of(survey: &Survey, facets: Vec<usize>) -> Found {
    let is_straight = matches!(
        survey.facets[facets[0]].form,
        Form::Plane { .. } | Form::Cone { .. }
    );
    Found {
        walls: facets,
        ..Found::new(
            if is_straight {
                Kind::Chamfer
            } else {
                Kind::Fillet
            },
            None,
        )
    }
}

/// The walls that chamfer a corner of the outline, round one while others are sharp, or break
/// the mouth of a slot or a step.
fn odd_corners(found: &Found) -> Vec<usize> {
    let sides = found.sweep.as_ref().map_or(&[][..], |sweep| &sweep.outline);
    let is_real = |three: &[Side; 3]| three.iter().all(|side| side.wall.is_some());
    let threes =
        || (0..sides.len()).map(|index| [0, 1, 2].map(|step| sides[(index + step) % sides.len()]));
    let is_sharp = |[side, next, _]: [Side; 3]| {
        side.wall.and(next.wall).is_some() && side.turn_to(&next) > KINK
    };
    let has_sharp_corner = threes().any(is_sharp);
    let is_radius = |[before, side, after]: &[Side; 3]| {
        let turns = before.turn_to(side).abs() + side.turn_to(after).abs();
        before.is_line()
            && after.is_line()
            && turns < KINK
            && (KINK..PI - KINK).contains(&side.arc.abs())
    };
    let is_plain = !matches!(
        found.feature.profile,
        Some(Profile::Polygon | Profile::Freeform | Profile::Vee)
    );
    let is_break =
        |three: &[Side; 3]| is_corner_chamfer(three) || has_sharp_corner && is_radius(three);
    threes()
        .filter(|three| is_plain && is_real(three) && is_break(three) || is_at_mouth(found, three))
        .filter_map(|three| three[1].wall)
        .collect()
}

/// Whether the middle one of three sides breaks the edge where a slot or a step runs out.
fn is_at_mouth(found: &Found, [before, side, after]: &[Side; 3]) -> bool {
    // Along a slot with no floor, a chamfer is a flank of its profile.
    let is_flank = found.floors.is_empty() && (side.is_line() || found.kind() != Kind::ThroughSlot);
    let is_broken = match (before.wall, after.wall) {
        (Some(_), None) => breaks_mouth(side, before, true),
        (None, Some(_)) => breaks_mouth(side, after, false),
        _ => false,
    };
    is_broken && !is_flank && matches!(found.kind().noun(), "slot" | "step")
}

/// A blend at the foot of only some walls is no secondary feature, which runs all round. The
/// plane of its two long edges trims the sweep instead. Returns those blends.
fn trim_at_feet(survey: &Survey, found: &mut Found) -> Vec<usize> {
    let is_at_floor = |secondary: &Secondary| {
        matches!(
            secondary,
            Secondary::Chamfer {
                at: Edges::Floor,
                ..
            } | Secondary::Fillet {
                at: Edges::Floor,
                ..
            }
        )
    };
    let is_foot =
        |edge: &HalfEdge| edge.bend != Bend::Convex && found.floors.contains(&edge.across);
    if found.footing.is_some()
        || !found.feature.secondary.iter().any(is_at_floor)
        || !survey.edges(&found.walls).any(is_foot)
    {
        return Vec::new();
    }
    let feet = Vec::from_iter(
        found
            .details
            .iter()
            .copied()
            .filter(|&facet| survey.edges(&[facet]).any(is_foot)),
    );
    let limits = feet.iter().map(|&blend| limit_along(survey, found, blend));
    let Some(limits) = limits.collect::<Option<Vec<Limit>>>() else {
        return Vec::new();
    };
    found.feature.limits.extend(limits);
    found
        .feature
        .secondary
        .retain(|secondary| !is_at_floor(secondary));
    feet
}

/// The plane through the long edges of a straight blend, unless it would trim some of the floor.
fn limit_along(survey: &Survey, found: &Found, blend: usize) -> Option<Limit> {
    let (own, up) = (&survey.facets[blend], found.sweep.as_ref()?.up());
    let foot = own
        .edges
        .iter()
        .find(|edge| found.floors.contains(&edge.across))?
        .points[0];
    let normal = match own.form {
        Form::Plane { normal, .. } => normal,
        Form::Cylinder { axis, .. } if axis.dot(&up).abs() < PARALLEL => {
            let height = |sample: &&Sample| sample.point.coords.dot(&up);
            let top = own
                .samples
                .iter()
                .max_by(|a, b| height(a).total_cmp(&height(b)))?;
            unit(top.normal + up)?
        }
        _ => return None,
    };
    let mut floor = found
        .floors
        .iter()
        .flat_map(|&floor| &survey.facets[floor].samples);
    floor
        .all(|sample| (sample.point - foot).dot(&normal) > -survey.tolerance)
        .then(|| Limit {
            origin: rounded_point(foot),
            normal: (-normal).map(|part| part + 0.0).into(),
        })
}
