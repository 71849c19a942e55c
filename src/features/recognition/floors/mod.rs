//! Features with a floor: pockets, slots, steps and plates, and the bosses that stand on them.

mod sharing;

use rustc_hash::FxHashMap;

use super::chain::{Run, joined_at_far_corners, joined_where};
use super::closure::{Closure, Rectangle, is_simple, rectangle_round, stock_rectangle, traced};
use super::found::Found;
use super::kinds;
use super::side::{Chain, Section, Side, flattened, frame_of, in_plan};
use super::survey::Survey;
use super::sweep::Sweep;
use super::trims::{secondary, take_trims};
use super::view::{Island, Sighting, Walls};
use crate::features::part::{Edges, Kind, Profile};
use crate::features::topology::{Bend, HalfEdge};
use crate::geometry::polygon;
use crate::geometry::{Frame, Interval, Uv, Vector};
use crate::sorting::Order;

/// The features of all `sightings` of one view, which have a floor each.
pub(super) fn features(survey: &mut Survey, up: Vector, sightings: &[Sighting]) -> Vec<Found> {
    let mut standing_on = FxHashMap::<usize, Vec<usize>>::default();
    for (index, sighting) in sightings.iter().enumerate() {
        for &wall in &sighting.outer.walls {
            standing_on.entry(wall).or_default().push(index);
        }
    }
    let level = |survey: &Survey, sighting: &Sighting| survey.span(&sighting.floors[..1], up).high;
    let mut all = Vec::new();
    for sighting in sightings {
        let own_level = level(survey, sighting);
        let is_at_other_level = |&other: &usize| {
            (level(survey, &sightings[other]) - own_level).abs() > survey.tolerance
        };
        let mut floor = Floor {
            frame: frame_of(up),
            level: own_level,
            floors: sighting.floors.clone(),
            outer: sighting.outer.clone(),
            feet: [&sighting.floors[..], &sighting.outer.blends].concat(),
            is_stepped: sighting
                .outer
                .walls
                .iter()
                .any(|wall| standing_on[wall].iter().any(is_at_other_level)),
            islands: Vec::new(),
            other_islands: Vec::new(),
        };
        floor.borrow_tall_walls(survey, sightings, &standing_on);
        if let Some(slots) = floor.crossing_slots(survey, &sighting.islands) {
            slots.iter().for_each(|slot| survey.place(&slot.facets()));
            all.extend(slots);
            continue;
        }
        let bosses: Vec<Found> = sighting
            .islands
            .iter()
            .filter_map(|island| floor.boss(survey, island))
            .collect();
        let is_wall_of_another = sighting.floors.iter().any(|&facet| survey.placed[facet]);
        if !is_wall_of_another {
            let mut cuts = floor.cuts(survey, &bosses);
            for cut in &mut cuts {
                survey.place(&cut.facets());
                let top = take_trims(survey, cut, up, Edges::Mouth);
                if let (Some(top), Some(sweep)) = (top, &mut cut.sweep) {
                    sweep.heights.high = top;
                }
            }
            all.extend(cuts);
        }
        all.extend(bosses);
    }
    all
}

#[derive(Clone)]
struct Floor {
    frame: Frame,
    level: f64,
    floors: Vec<usize>,
    outer: Walls,
    /// The facets that the walls stand on.
    feet: Vec<usize>,
    /// Whether one of its walls also reaches a floor at another height.
    is_stepped: bool,
    /// In plan, all that stands on it.
    islands: Vec<Vec<Uv>>,
    /// Those of them that are no boss, and so are left out of the sweep.
    other_islands: Vec<Chain>,
}

impl Floor {
    fn up(&self) -> Vector {
        self.frame.z
    }

    /// Where the floor drops to a lower one, that one's walls may rise past it. They bound both.
    fn borrow_tall_walls(
        &mut self,
        survey: &Survey,
        sightings: &[Sighting],
        standing_on: &FxHashMap<usize, Vec<usize>>,
    ) {
        let drops = survey
            .edges(&self.floors)
            .filter(|edge| edge.bend == Bend::Convex && edge.inner_loop.is_none());
        let risers: Vec<usize> = drops.map(|edge| edge.across).collect();
        // A wall that drops from a convex edge is in a group of its own, unless the two share one.
        let mut lower: Vec<usize> = risers
            .iter()
            .filter_map(|riser| standing_on.get(riser))
            .flatten()
            .copied()
            .collect();
        lower.sort_unstable();
        lower.dedup();
        let is_tall = |wall: &usize| {
            survey.facets[*wall].span(self.frame.z).high > self.level + survey.tolerance
        };
        for lower in lower.into_iter().map(|index| &sightings[index]) {
            let tall: Vec<usize> = lower.outer.walls.iter().copied().filter(is_tall).collect();
            if !tall.is_empty() && !tall.iter().any(|wall| risers.contains(wall)) {
                self.feet
                    .extend(lower.floors.iter().chain(&lower.outer.blends));
                self.outer.walls.extend(tall);
            }
        }
        self.outer.walls.sort_unstable();
        self.outer.walls.dedup();
    }

    /// The height at which walls start, above any blends.
    fn foot(&self, survey: &Survey, around: &Walls) -> f64 {
        survey.span(&around.blends, self.up()).high.max(self.level)
    }

    fn runs(&self, survey: &Survey, around: &Walls, feet: &[usize]) -> Vec<Run> {
        let section = Section {
            survey,
            frame: self.frame,
            level: self.foot(survey, around),
        };
        // The walls of a tapered slot would meet too, but outside the stock.
        let [low, high] = stock_rectangle(survey, &self.frame, survey.tolerance);
        let pieces = section.pieces(&around.walls, feet);
        joined_where(pieces, survey.tolerance, |at| at > low && at < high)
    }

    /// Notes an island, and makes a boss of it if walls close round it.
    fn boss(&mut self, survey: &mut Survey, island: &Island) -> Option<Found> {
        let (around, up) = (&island.around, self.up());
        let runs = self.runs(
            survey,
            around,
            &[&[island.floor], &around.blends[..]].concat(),
        );
        let edges = survey.facets[island.floor]
            .edges
            .iter()
            .filter(|edge| edge.inner_loop == Some(island.inner_loop));
        let ([run], false) = (
            &runs[..],
            around.is_partial || runs.iter().any(|run| !run.is_closed),
        ) else {
            for chain in traced(edges, &self.frame, survey.tolerance, |_| true) {
                self.islands.push(flattened(&chain, survey.tolerance));
                self.other_islands.push(chain);
            }
            return None;
        };
        let outline: Chain = run.sides.iter().rev().map(Side::reversed).collect();
        let whole = traced(edges, &self.frame, survey.tolerance, |_| true)
            .pop()
            .filter(|_| !around.blends.is_empty());
        self.islands.push(flattened(
            whole.as_ref().unwrap_or(&outline),
            survey.tolerance,
        ));
        let profile = kinds::closed_profile(&Run {
            sides: outline.clone(),
            is_closed: true,
        });
        let mut boss = Found {
            walls: around.walls.clone(),
            details: around.blends.clone(),
            footing: Some(island.floor),
            borrowed: vec![island.floor],
            ..Found::new(Kind::Boss, Some(profile))
        };
        boss.feature
            .secondary
            .extend(secondary(survey, &around.blends, up, Edges::Mouth));
        survey.place(&boss.facets());
        let top = take_trims(survey, &mut boss, up, Edges::Floor)
            .unwrap_or_else(|| survey.span(&boss.walls, up).high);
        let (heights, neutral) = (Interval::new(self.level, top), self.foot(survey, around));
        boss.sweep = Some(Sweep {
            frame: self.frame,
            outline,
            islands: Vec::new(),
            heights,
            neutral,
        });
        Some(boss)
    }

    fn rectangle(&self, survey: &Survey) -> Rectangle {
        let samples = self
            .floors
            .iter()
            .flat_map(|&floor| &survey.facets[floor].samples);
        polygon::extent(samples.map(|sample| in_plan(&self.frame, sample.point)))
    }

    /// One feature for the floor, or one for each of those that share it.
    fn cuts(&self, survey: &Survey, bosses: &[Found]) -> Vec<Found> {
        let runs = self.runs(survey, &self.outer, &self.feet);
        let runs = self.restored(survey, &runs).map_or(runs, |run| vec![run]);
        if runs.is_empty() {
            return vec![self.without_walls(survey, bosses)];
        }
        if let Some(shares) = self
            .shared(survey, &runs)
            .filter(|_| !self.outer.is_partial)
        {
            return shares;
        }
        let runs = self.rejoined(survey, &runs).unwrap_or(runs);
        let least = polygon::extent(
            [
                rectangle_round(&runs, survey.tolerance),
                self.rectangle(survey),
            ]
            .concat(),
        );
        let mut found = self.cut(survey, &runs, self.outer.walls.clone(), least);
        if let Some(standing) = found
            .sweep
            .is_none()
            .then(|| self.with_standing_walls(survey))
            .flatten()
        {
            return standing.cuts(survey, bosses);
        }
        if self.outer.is_partial && !matches!(found.feature.profile, Some(Profile::Freeform)) {
            found.feature.profile = Some(Profile::Polygon);
        }
        if found.kind() == Kind::BlindPocket && self.is_only_a_ledge(survey) {
            found.feature.kind = Some(Kind::ThroughPocket);
        }
        let corners = found.sweep.as_ref().map_or(0, |sweep| {
            sweep.outline.iter().filter(|side| side.is_line()).count()
        });
        found.feature.composite_type = Some(match (self.is_stepped, corners) {
            (false, _) => 1,
            (true, 0..=4) => 2,
            (true, _) => 4,
        });
        if found.sweep.is_none() || self.outer.is_partial {
            self.trace_floor(survey, &mut found);
        }
        vec![found]
    }

    /// The floor without the walls that hang above it, if it has any. They are left to another view.
    fn with_standing_walls(&self, survey: &Survey) -> Option<Self> {
        let stands = |wall: &usize| {
            survey
                .edges(&[*wall])
                .any(|edge| self.feet.contains(&edge.across))
        };
        let mut floor = self.clone();
        floor.outer.walls.retain(stands);
        (1..self.outer.walls.len())
            .contains(&floor.outer.walls.len())
            .then_some(floor)
    }

    /// The one run that the walls make higher up, where another feature has parted their feet.
    fn rejoined(&self, survey: &Survey, runs: &[Run]) -> Option<Vec<Run>> {
        (runs.len() > 1 && !self.is_stepped)
            .then(|| self.runs(survey, &self.outer, &[]))
            .filter(|whole| whole.len() == 1)
    }

    /// Whether most of the walls go on past the floor and out at the far side, as where a passage
    /// ends against a corner of another feature.
    fn is_only_a_ledge(&self, survey: &Survey) -> bool {
        let at_level = |edge: &&HalfEdge| edge.span(self.up()).high < self.level + survey.tolerance;
        let lower_edges = survey.edges(&self.outer.walls).filter(at_level);
        let (open, standing): (Vec<_>, Vec<_>) =
            lower_edges.partition(|edge| edge.bend == Bend::Convex);
        let length = |edges: Vec<&HalfEdge>| edges.iter().map(|edge| edge.length).sum::<f64>();
        length(open) > length(standing) && survey.exposure(&self.outer.walls, -self.up()) >= 0.5
    }

    /// The walls of a cut that has lost corners to other features, if only air is in them.
    fn restored(&self, survey: &Survey, runs: &[Run]) -> Option<Run> {
        let run = joined_at_far_corners(runs)?;
        let [low, high] = stock_rectangle(survey, &self.frame, 0.0);
        let is_in_stock = run
            .joints()
            .all(|(side, _)| side.to > low && side.to < high);
        let top = survey.span(&self.outer.walls, self.up()).high;
        let whole = std::slice::from_ref(&run);
        let least = polygon::extent(
            [
                rectangle_round(whole, survey.tolerance),
                self.rectangle(survey),
            ]
            .concat(),
        );
        let is_clear = || match run.is_closed {
            true => {
                let sweep = Sweep {
                    outline: run.sides.clone(),
                    ..self.blank(survey, top)
                };
                is_simple(&run.sides, survey.tolerance) && sweep.is_clear(survey, &self.islands)
            }
            false => self.close(survey, whole, least, top).is_some(),
        };
        (is_in_stock && is_clear()).then_some(run)
    }

    fn blank(&self, survey: &Survey, top: f64) -> Sweep {
        let (heights, neutral) = (
            Interval::new(self.level, top),
            self.foot(survey, &self.outer),
        );
        Sweep {
            frame: self.frame,
            outline: Vec::new(),
            islands: Vec::new(),
            heights,
            neutral,
        }
    }

    fn close(&self, survey: &Survey, runs: &[Run], least: Rectangle, top: f64) -> Option<Sweep> {
        let blank = self.blank(survey, top);
        let closure = Closure {
            survey,
            blank: &blank,
            islands: &self.islands,
            overshoot: 2.0 * (blank.neutral - self.level),
        };
        closure
            .sweep(runs, least, self.rectangle(survey))
            .map(|sweep| self.round_islands(survey, sweep))
    }

    fn round_islands(&self, survey: &Survey, sweep: Sweep) -> Sweep {
        let is_inside =
            |island: &&Chain| sweep.covers(sweep.at(island[0].from, self.level), survey.tolerance);
        Sweep {
            islands: self
                .other_islands
                .iter()
                .filter(is_inside)
                .cloned()
                .collect(),
            ..sweep.clone()
        }
    }

    fn cut(&self, survey: &Survey, runs: &[Run], walls: Vec<usize>, least: Rectangle) -> Found {
        let stock = stock_rectangle(survey, &self.frame, 0.0);
        let (kind, profile) =
            kinds::on_floor(runs, self.rectangle(survey), stock, survey.tolerance);
        let sweep = self.close(survey, runs, least, survey.span(&walls, self.up()).high);
        let mut found = Found {
            sweep,
            floors: self.floors.clone(),
            walls,
            details: self.outer.blends.clone(),
            ..Found::new(kind, Some(profile))
        };
        found.feature.secondary.extend(secondary(
            survey,
            &self.outer.blends,
            self.up(),
            Edges::Floor,
        ));
        found
    }

    /// A plain plate, or with bosses on it a virtual pocket, whose outer walls are all imaginary.
    fn without_walls(&self, survey: &Survey, bosses: &[Found]) -> Found {
        let kind = if bosses.is_empty() {
            Kind::PlainPlate
        } else {
            Kind::BlindPocket
        };
        let mut found = Found {
            floors: self.floors.clone(),
            ..Found::new(kind, Some(Profile::Rectangle))
        };
        found.sweep = self.close(
            survey,
            &[],
            self.rectangle(survey),
            survey.stock_span(self.up()).high,
        );
        if !bosses.is_empty() {
            found.borrowed = bosses.iter().flat_map(|boss| boss.walls.clone()).collect();
            (found.feature.is_virtual, found.feature.composite_type) = (true, Some(3));
        }
        if found.sweep.is_none() {
            self.trace_floor(survey, &mut found);
        }
        found
    }

    /// Falls back on the floor's own border, where the walls close into no clear outline.
    fn trace_floor(&self, survey: &Survey, found: &mut Found) {
        let top = match found.walls[..] {
            [] => survey.stock_span(self.up()).high,
            _ => survey.span(&found.walls, self.up()).high,
        };
        let blank = Sweep {
            neutral: self.level,
            ..self.blank(survey, top)
        };
        let edges = survey
            .edges(&self.floors)
            .filter(|edge| edge.inner_loop.is_none());
        let mut outlines = traced(edges, &self.frame, survey.tolerance, |edge| {
            edge.bend != Bend::Convex
        });
        let area = |outline: &Chain| polygon::signed_area(&flattened(outline, survey.tolerance));
        outlines.order_by(|a, b| area(a).total_cmp(&area(b)));
        found.sweep = outlines.pop().map(|outline| {
            self.round_islands(
                survey,
                Sweep {
                    outline,
                    ..blank.clone()
                },
            )
        });
        found.feature.pieces = outlines
            .iter()
            .map(|outline| blank.piece(outline, blank.heights))
            .collect();
        found.feature.secondary.clear();
        found.untold.clone_from(&found.details);
    }
}
