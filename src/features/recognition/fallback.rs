//! Plainer ways to tell a feature that cannot be trusted: without its details, then as the border
//! of its floor, and last as `surface`.

use rustc_hash::FxHashSet;

use super::closure::traced;
use super::directions::describe_all;
use super::found::Found;
use super::side::{Chain, flattened, frame_of};
use super::survey::Survey;
use super::sweep::Sweep;
use super::view::is_upright;
use crate::features::part::{Direction, Kind, Profile, Secondary};
use crate::features::topology::{Bend, HalfEdge, Shell};
use crate::geometry::{Interval, Vector, polygon};
use crate::sorting::Order;

/// A flat face narrower than this share of the stock's diagonal stays with the surface round it.
const SMALLEST_FLOOR: f64 = 0.04;

/// The features that no check of their volume would find fault with, and that are wrong all the
/// same: those without a shape (a surface may hold a floor), beside an opening, or named as open though a cavity encloses them.
pub(super) fn doubtful(survey: &Survey, all: &mut Vec<Found>) -> Vec<usize> {
    let mut untold = Vec::new();
    for found in all.iter_mut() {
        found.details.retain(|facet| !found.untold.contains(facet));
        untold.append(&mut found.untold);
    }
    all.extend((!untold.is_empty()).then(|| Found::surface(untold)));
    let mut is_free = vec![false; survey.facets.len()];
    for found in all.iter().filter(|found| found.kind() == Kind::Surface) {
        found.walls.iter().for_each(|&facet| is_free[facet] = true);
    }
    let is_doubtful = |found: &Found| {
        let facets = found.facets();
        let is_enclosed = found.feature.approach_directions.len() < 2
            && found.feature.profile != Some(Profile::Rectangle)
            && survey.edges(&facets).any(|edge| is_free[edge.across]);
        match found.kind() {
            Kind::Chamfer | Kind::Fillet => false,
            Kind::ThroughSlot | Kind::ThroughStep | Kind::BlindSlot | Kind::BlindStep
                if is_enclosed =>
            {
                true
            }
            _ => {
                found.sweep.is_none()
                    || facets
                        .iter()
                        .any(|&facet| survey.facets[facet].borders_opening)
            }
        }
    };
    let doubtful = Vec::from_iter((0..all.len()).filter(|&index| is_doubtful(&all[index])));
    for &index in &doubtful {
        all[index].sweep = None;
    }
    doubtful
}

/// Takes each of the `unsound` features one step plainer. Every facet keeps an owner.
pub(super) fn simplify(survey: &Survey, all: &mut Vec<Found>, unsound: &[usize]) {
    let (mut loose, mut free) = (Vec::new(), Vec::new());
    let mut unsound = unsound.to_vec();
    unsound.order_by_key(|&index| std::cmp::Reverse(index));
    unsound.dedup();
    for index in unsound {
        let found = &mut all[index];
        if matches!(found.kind(), Kind::Chamfer | Kind::Fillet) {
            found.sweep = None;
            found.feature.limits.clear();
        } else if found.is_traced {
            free.extend(all.remove(index).facets());
        } else if found.sweep.is_some() && !found.details.is_empty() {
            free.extend(shed_details(survey, found));
        } else {
            loose.extend(all.remove(index).facets());
        }
    }
    let mut is_owned = vec![false; survey.facets.len()];
    for facet in all.iter().flat_map(Found::facets) {
        is_owned[facet] = true;
    }
    loose.order_by_key(|&facet| std::cmp::Reverse(survey.facets[facet].area.to_bits()));
    let (mut floors, mut sides) = (Vec::new(), sides_in_use(survey, all));
    for &facet in &loose {
        if let Some(mut floor) = (!is_owned[facet] && !is_wall_from(survey, facet, &sides))
            .then(|| traced_floor(survey, facet))
            .flatten()
        {
            floor.walls.retain(|wall| loose.contains(wall));
            floor
                .facets()
                .into_iter()
                .for_each(|facet| is_owned[facet] = true);
            sides.extend(survey.facets[facet].normal().and_then(Direction::along));
            floors.push(floor);
        }
    }
    describe_all(survey, &mut floors);
    all.extend(floors);
    free.extend(loose);
    free.retain(|&facet| !is_owned[facet]);
    all.extend((!free.is_empty()).then(|| Found::surface(free)));
    merge_stranded_edges(survey, all);
}

/// The sides from which some feature is cut. A skin is cut from above in any case.
fn sides_in_use(survey: &Survey, all: &[Found]) -> FxHashSet<Direction> {
    let approaches = all
        .iter()
        .filter_map(|found| found.feature.approach_directions.first());
    let above = Direction::along(Vector::z()).filter(|_| survey.solid.shell == Shell::Skin);
    approaches
        .map(|approach| approach.opposite())
        .chain(above)
        .collect()
}

/// Whether a flat facet would need a set-up of its own as a floor, though one of `sides` shows all of it.
fn is_wall_from(survey: &Survey, facet: usize, sides: &FxHashSet<Direction>) -> bool {
    let own = survey.facets[facet].normal().and_then(Direction::along);
    own.is_some_and(|own| !sides.contains(&own))
        && sides
            .iter()
            .any(|side| survey.exposure(&[facet], side.vector()) > 1.0 - f64::EPSILON)
}

/// Chamfers and fillets with only surface all round them break no edge, so they are surface too.
fn merge_stranded_edges(survey: &Survey, all: &mut [Found]) {
    let is_edge = |found: &Found| matches!(found.kind(), Kind::Chamfer | Kind::Fillet);
    let facets_of = |is_wanted: &dyn Fn(&Found) -> bool| {
        Vec::from_iter(
            all.iter()
                .filter(|found| is_wanted(found))
                .flat_map(Found::facets),
        )
    };
    let edges = facets_of(&is_edge);
    let free = FxHashSet::from_iter(facets_of(&|found| {
        is_edge(found) || found.kind() == Kind::Surface
    }));
    let touching = |facet: usize| survey.edges(&[facet]).map(|edge| edge.across).collect();
    let mut sets = survey.clusters(&edges, touching);
    sets.retain(|set| survey.edges(set).all(|edge| free.contains(&edge.across)));
    let stranded = FxHashSet::from_iter(sets.into_iter().flatten());
    for found in all.iter_mut().filter(|found| is_edge(found)) {
        if found.facets().iter().all(|facet| stranded.contains(facet)) {
            *found = Found::surface(found.facets());
        }
    }
}

/// Leaves a feature its own walls and floor, and returns the facets that it gives up.
fn shed_details(survey: &Survey, found: &mut Found) -> Vec<usize> {
    let (primary, is_boss) = (found.primary(), found.footing.is_some());
    if let Some(sweep) = found.sweep.as_mut().filter(|_| !is_boss) {
        sweep.heights = sweep
            .heights
            .intersection(survey.span(&primary, sweep.up()));
    }
    found
        .feature
        .secondary
        .retain(|secondary| matches!(secondary, Secondary::Tap { .. }));
    found.feature.pieces.clear();
    std::mem::take(&mut found.details)
}

/// The air over a large level facet, with the upright walls that stand on it.
fn traced_floor(survey: &Survey, floor: usize) -> Option<Found> {
    let facet = &survey.facets[floor];
    let up = Direction::along(facet.normal()?)?.vector();
    let (frame, level) = (frame_of(up), facet.span(up).high);
    if facet.area.sqrt() < SMALLEST_FLOOR * survey.stock.diagonal()
        || facet.borders_opening
        || survey.exposure(&[floor], up) < 1.0 - f64::EPSILON
    {
        return None;
    }
    let rises = |edge: &HalfEdge| {
        edge.bend != Bend::Convex
            && survey.facets[edge.across].span(up).high > level + survey.tolerance
    };
    let mut rising_loops = Vec::from_iter(
        facet
            .edges
            .iter()
            .filter(|edge| rises(edge))
            .map(|edge| edge.inner_loop),
    );
    let (is_walled, is_bare) = (rising_loops.contains(&None), rising_loops.is_empty());
    rising_loops.push(None);
    let border = facet
        .edges
        .iter()
        .filter(|edge| rising_loops.contains(&edge.inner_loop));
    let area = |chain: &Chain| polygon::signed_area(&flattened(chain, survey.tolerance));
    let mut islands = traced(border, &frame, survey.tolerance, rises);
    islands.order_by(|a, b| area(a).total_cmp(&area(b)));
    let outline = islands.pop().filter(|outline| area(outline) > 0.0)?;
    let kind = if is_bare {
        Kind::PlainPlate
    } else {
        Kind::BlindPocket
    };
    let mut found = Found::new(kind, Some(Profile::Freeform));
    found.feature.is_virtual = !is_bare && !is_walled;
    let heights = Interval::new(level, survey.stock_span(up).high);
    let walls = facet
        .edges
        .iter()
        .filter(|edge| rises(edge) && is_upright(&survey.facets[edge.across], up));
    Some(Found {
        sweep: Some(Sweep {
            frame,
            outline,
            islands,
            heights,
            neutral: level,
        }),
        floors: vec![floor],
        walls: walls.map(|edge| edge.across).collect(),
        is_traced: true,
        ..found
    })
}
