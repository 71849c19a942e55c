//! The operations of one task: its own cut, and those of its secondary features.

use std::cell::OnceCell;

use super::approaches::neck;
use super::demand::Demand;
use super::form::Form;
use super::hardness::Hardness;
use super::precedence::Order;
use super::rules::Subject;
use super::shop::Shop;
use super::tasks::{Task, Work, is_at_exit};
use super::{Operation, Room};
use crate::features::history::{Gap, Volume};
use crate::features::part::{
    Direction, Draft, Edges, End, Feature, Kind, Outline, Part, Profile, Secondary,
};
use crate::features::topology::are_parallel;
use crate::geometry::{Point, Vector};

/// The included angles of drill points, in degrees. A countersink has 90° or less.
const DRILL_POINTS: std::ops::RangeInclusive<f64> = 110.0..=150.0;
/// Sizes of one hole that differ by less than this many millimetres are the same.
const SAME_SIZE: f64 = 0.02;

pub(super) struct Planner<'a> {
    pub part: &'a Part,
    pub room: &'a Room,
    pub order: &'a Order,
    pub work: &'a Work,
    pub shop: &'a Shop,
    pub hardness: Hardness,
    /// For each feature, the bosses that stand on it.
    pub bosses: Vec<Vec<usize>>,
    /// The room in each feature, once it is measured.
    pub gaps: Vec<OnceCell<Option<Gap>>>,
}

/// One thing to ask the rules about, and the remark on its operations.
type Cut<'a> = (Demand<'a>, Option<String>);

impl Planner<'_> {
    /// They have no numbers. `contour` is what the task is cut as, if it is part of one.
    pub(super) fn of_task(
        &self,
        task: &Task,
        approach: Vector,
        contour: Option<Demand>,
    ) -> Vec<Operation> {
        let (index, feature) = (task.feature, &self.part.features[task.feature]);
        let (demand, volume) = (
            self.demand(index, approach),
            self.room.volumes[index].as_ref(),
        );
        let mut operations = match contour {
            _ if task.is_at_exit || self.only_boss(index).is_some() || comes_with_host(feature) => {
                Vec::new()
            }
            Some(contour) => self.of_cut((contour, None), &[index], None),
            None if is_block(feature) && self.stands_alone(index) => {
                self.round_block(index, demand, approach)
            }
            None if is_out_of_sight(feature) => {
                let remark = Some(Operation::OUT_OF_SIGHT.into());
                vec![Operation {
                    remark,
                    ..self.operation(&demand, &[index])
                }]
            }
            None => {
                let cuts = own_cuts(feature, volume, demand, approach).into_iter();
                cuts.flat_map(|cut| self.of_cut(cut, &[index], feed(feature, approach)))
                    .collect()
            }
        };
        // The blends of a feature that is profiled from its side are bends of the contour.
        if contour.is_none()
            || volume.is_some_and(|volume| are_parallel(volume.direction, approach))
        {
            let details = feature
                .secondary
                .iter()
                .filter(|secondary| is_at_exit(secondary) == task.is_at_exit);
            let cuts = details.filter_map(|secondary| detail_cut(secondary, feature, demand));
            operations.extend(
                cuts.flat_map(|cut| self.of_cut(cut, &[index], Direction::along(approach))),
            );
        }
        operations
    }

    fn operation(&self, demand: &Demand, features: &[usize]) -> Operation {
        Operation {
            number: 0,
            features: features
                .iter()
                .map(|&index| self.part.features[index].id.clone())
                .collect(),
            cut: demand.subject,
            method: None,
            feed_direction: None,
            remark: None,
            depth: demand.depth.unwrap_or(0.0),
        }
    }

    fn of_cut(
        &self,
        (demand, remark): Cut,
        features: &[usize],
        feed: Option<Direction>,
    ) -> Vec<Operation> {
        let operation = |method| Operation {
            method,
            feed_direction: feed,
            remark: remark.clone(),
            ..self.operation(&demand, features)
        };
        self.shop
            .methods(&demand)
            .into_iter()
            .map(operation)
            .collect()
    }

    /// The rectangular boss that a virtual pocket is cut round, if it has that one alone.
    fn only_boss(&self, index: usize) -> Option<usize> {
        match self.bosses[index][..] {
            [boss]
                if self.part.features[index].is_virtual && is_block(&self.part.features[boss]) =>
            {
                Some(boss)
            }
            _ => None,
        }
    }

    /// The virtual pocket that is cut round this boss alone.
    fn pocket_round(&self, boss: usize) -> Option<usize> {
        self.order.strict[boss]
            .iter()
            .copied()
            .find(|&below| self.only_boss(below) == Some(boss))
    }

    /// Whether a boss has nothing round it for the cutters of its steps to run into.
    fn stands_alone(&self, boss: usize) -> bool {
        self.part.features[boss].parent.is_none() || self.pocket_round(boss).is_some()
    }

    /// A step along each side of a rectangular boss.
    fn round_block(&self, index: usize, demand: Demand, approach: Vector) -> Vec<Operation> {
        let features = Vec::from_iter(self.pocket_round(index).into_iter().chain([index]));
        let sides = Direction::ALL
            .into_iter()
            .filter(|side| side.vector().dot(&approach).abs() < 0.5);
        let step = |side: Direction| {
            let along = sides.clone().find(|along| along.axis() != side.axis());
            let demand = Demand {
                subject: Subject::ThroughStep,
                ..demand
            };
            self.of_cut(
                (demand, Some(format!("the {side} side of the boss"))),
                &features,
                along,
            )
        };
        sides.clone().flat_map(step).collect()
    }
}

/// Whether it is a chamfer or a fillet that the operations of the feature it is on make too.
pub(super) fn comes_with_host(feature: &Feature) -> bool {
    feature.within.is_some() && feature.approach_directions.is_empty()
}

/// Whether it is free-form faces of a model that no side shows.
fn is_out_of_sight(feature: &Feature) -> bool {
    feature.kind == Some(Kind::Surface)
        && feature.approach_directions.is_empty()
        && !feature.faces.is_empty()
}

fn mm(length: f64) -> f64 {
    (length * 1e3).round() / 1e3
}

/// The cuts that give a feature its own shape.
fn own_cuts<'a>(
    feature: &Feature,
    volume: Option<&Volume>,
    demand: Demand<'a>,
    approach: Vector,
) -> Vec<Cut<'a>> {
    let (Some(volume), Some(kind)) = (volume, feature.kind) else {
        return vec![(demand, None)];
    };
    if let Some((width, _)) = neck(feature, volume) {
        return undercut_slot(volume, width, demand, approach);
    }
    if let Some(radius) = bottom_radius(feature, volume, approach) {
        return round_bottomed(volume, radius, demand, approach);
    }
    let remark = match demand.diameter {
        Some(diameter) if kind == Kind::Groove => {
            Some(format!("Ø{} × {}", mm(diameter), mm(volume.depth)))
        }
        _ if feature.approach_directions.is_empty() && !feature.inclined => {
            Some("no straight way in: use an angle head or EDM".into())
        }
        _ => None,
    };
    let mut cuts = vec![(demand, remark)];
    if kind.is_hole() {
        if let Draft::All(draft @ 0.001..) = feature.draft {
            cuts.push((
                demand
                    .round(Subject::Taper, volume.diameter())
                    .formed(Form::Angle(2.0 * draft)),
                Some(format!("{draft}° a side")),
            ));
        }
        cuts.extend(feature.pieces.iter().map(|piece| match piece.outline {
            Outline::Circle(circle)
                if are_parallel(
                    Vector::from(piece.plane.normal).normalize(),
                    volume.direction,
                ) =>
            {
                let below =
                    (Point::from(piece.plane.origin) - volume.mouth()).dot(&volume.direction);
                let groove = Demand {
                    gap: Some(Gap::even(piece.depth)),
                    ..demand.round(Subject::BoreGroove, Some(circle.diameter))
                };
                (
                    groove,
                    Some(format!(
                        "Ø{} × {}, from {} deep",
                        mm(circle.diameter),
                        mm(piece.depth),
                        mm(below)
                    )),
                )
            }
            _ => (
                demand.round(Subject::Surface, None),
                Some("a further piece".into()),
            ),
        }));
    }
    cuts
}

/// The least hollow radius of a slot or a step that lies across the tool, as a runner does.
fn bottom_radius(feature: &Feature, volume: &Volume, approach: Vector) -> Option<f64> {
    let is_through = matches!(
        feature.machined_as(),
        Some(Kind::ThroughSlot | Kind::ThroughStep)
    );
    let has_form_cutter = matches!(feature.profile, Some(Profile::Vee | Profile::Dovetail));
    (is_through && !has_form_cutter && !are_parallel(volume.direction, approach))
        .then(|| volume.corner_radius(&feature.open_walls))?
        .filter(|&radius| radius > 0.0)
}

/// A cutter of the bottom's radius forms it, after an end mill has cleared what is wider.
fn round_bottomed<'a>(
    volume: &Volume,
    radius: f64,
    demand: Demand<'a>,
    approach: Vector,
) -> Vec<Cut<'a>> {
    let flat = volume.extent(volume.direction.cross(&approach)) - 2.0 * radius;
    let clearing = Demand {
        gap: demand.gap.or(Some(Gap::even(flat))),
        ..demand
    };
    let forming = demand
        .round(Subject::Fillet, Some(2.0 * radius))
        .formed(Form::Radius(radius));
    let clearing = (flat > SAME_SIZE).then_some((clearing, None));
    let forming = (forming, Some(format!("R{} along the bottom", mm(radius))));
    clearing.into_iter().chain([forming]).collect()
}

/// An end mill opens the neck, so that the shank of the form cutter can follow it.
fn undercut_slot<'a>(
    volume: &Volume,
    neck: f64,
    demand: Demand<'a>,
    approach: Vector,
) -> Vec<Cut<'a>> {
    let opening = Demand {
        profile: Some(Profile::Rectangle),
        gap: Some(Gap::even(neck)),
        corner_radius: None,
        form: Form::Plain,
        ..demand
    };
    let width = volume.extent(volume.direction.cross(&approach));
    let subject = if demand.profile == Some(Profile::Dovetail) {
        demand.subject
    } else {
        Subject::TeeSlot
    };
    let form = Demand {
        gap: None,
        form: demand.form,
        ..demand.round(subject, Some(width))
    };
    vec![
        (opening, Some("the neck".into())),
        (form, Some(format!("{} wide", mm(width)))),
    ]
}

/// Whether it is a rectangular boss, square to the datum.
fn is_block(feature: &Feature) -> bool {
    feature.kind == Some(Kind::Boss)
        && feature.profile == Some(Profile::Rectangle)
        && !feature.inclined
        && feature.islands.is_empty()
}

/// The feature's own feed, unless the set-up comes in that way: then the two change places.
fn feed(feature: &Feature, approach: Vector) -> Option<Direction> {
    let (own, approach) = (feature.feed_direction?, Direction::along(approach)?);
    let preferred = *feature.approach_directions.first()?;
    Some(match own.axis() == approach.axis() {
        true if preferred.axis() == approach.axis() => approach,
        true => preferred,
        false => own,
    })
}

/// The angle of the drill whose point left the floor of a counterbore, if one did.
fn drill_point(feature: &Feature, bore: (f64, f64, End)) -> Option<f64> {
    feature
        .secondary
        .iter()
        .find_map(|secondary| match *secondary {
            Secondary::Countersink {
                diameter,
                angle,
                depth,
                at,
            } => {
                let meets =
                    (diameter - bore.0).abs() < SAME_SIZE && (depth - bore.1).abs() < SAME_SIZE;
                (meets && at == bore.2 && DRILL_POINTS.contains(&angle)).then_some(angle)
            }
            _ => None,
        })
}

/// The cut of a secondary feature. A fillet between two walls comes with the cutter, and the
/// shoulder of a second drill with that drill.
fn detail_cut<'a>(secondary: &'a Secondary, feature: &Feature, own: Demand<'a>) -> Option<Cut<'a>> {
    let place = |at: Edges| match at {
        Edges::Mouth if feature.kind == Some(Kind::Boss) => "foot",
        Edges::Floor if feature.kind == Some(Kind::Boss) => "top",
        Edges::Mouth => "mouth",
        Edges::Floor => "floor",
        Edges::Exit => "exit",
        Edges::Corners => "corners",
    };
    let (demand, remark) = match *secondary {
        Secondary::Fillet {
            at: Edges::Corners, ..
        } => return None,
        Secondary::Fillet { radius, at } => (
            own.round(Subject::Fillet, Some(2.0 * radius))
                .formed(Form::Radius(radius)),
            format!("R{} at the {}", mm(radius), place(at)),
        ),
        Secondary::Chamfer { size, depth, at } => {
            let angle = 2.0 * size.atan2(depth.unwrap_or(size)).to_degrees();
            (
                own.round(Subject::Chamfer, None).formed(Form::Angle(angle)),
                format!("{} at the {}", mm(size), place(at)),
            )
        }
        Secondary::Counterbore {
            diameter,
            depth,
            at,
        } => {
            let bore = Demand {
                depth: Some(depth),
                ..own.round(Subject::Counterbore, Some(diameter))
            };
            let is_drilled = drill_point(feature, (diameter, depth, at)).is_some();
            // A drilled step only gives clearance, whatever the tolerance of the hole.
            let drilled = Demand {
                subject: Subject::BlindHole,
                tolerance: None,
                ..bore
            };
            (
                if is_drilled { drilled } else { bore },
                format!("Ø{}, {} deep", mm(diameter), mm(depth)),
            )
        }
        Secondary::Countersink {
            diameter,
            angle,
            depth,
            at,
        } => {
            if depth > 0.0
                && drill_point(feature, (diameter, depth, at)).is_some()
                && has_counterbore(feature, diameter)
            {
                return None;
            }
            (
                own.round(Subject::Countersink, Some(diameter))
                    .formed(Form::Angle(angle)),
                format!("{}°", mm(angle)),
            )
        }
        Secondary::Tap { ref thread, .. } => (
            own.round(Subject::Tap, None).formed(Form::Thread(thread)),
            thread.clone(),
        ),
        Secondary::Keyway { width, height, .. } => (
            own.round(Subject::Keyway, Some(width)),
            format!("{} deep", mm(height)),
        ),
    };
    Some((demand, Some(remark)))
}

fn has_counterbore(feature: &Feature, size: f64) -> bool {
    let is_it = |secondary: &Secondary| matches!(secondary, Secondary::Counterbore { diameter, .. } if (diameter - size).abs() < SAME_SIZE);
    feature.secondary.iter().any(is_it)
}
