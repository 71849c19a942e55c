//! What the rules can ask about one thing to cut: its sizes, as seen from the tool.

use super::form::{Form, SAME_ANGLE};
use super::hardness::Hardness;
use super::operations::Planner;
use super::rules::Subject;
use crate::features::history::{Gap, Volume};
use crate::features::part::{
    Characteristic, Draft, Edges, Feature, Kind, Operation, Outline, Part, Profile, RelationKind,
    Secondary,
};
use crate::features::topology::{across, are_parallel};
use crate::geometry::{Interval, Point, Vector};

/// A hole within this many millimetres of a bar's axis is drilled on the lathe.
const CONCENTRIC: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(super) struct Demand<'a> {
    pub subject: Subject,
    pub profile: Option<Profile>,
    pub diameter: Option<f64>,
    /// Along the tool.
    pub depth: Option<f64>,
    pub gap: Option<Gap>,
    pub corner_radius: Option<f64>,
    pub form: Form<&'a str>,
    pub tolerance: Option<f64>,
    pub roughness: Option<f64>,
    pub has_flat_floor: bool,
    pub is_on_axis: bool,
    /// Whether it makes a face that the part or a feature is machined from.
    pub is_reference: bool,
    pub measured_from: Option<&'a String>,
    pub part: &'a Part,
    pub hardness: Hardness,
}

impl<'a> Demand<'a> {
    pub(super) fn formed(self, form: Form<&'a str>) -> Self {
        Self { form, ..self }
    }

    /// The same work, as a round cut of another kind and size.
    pub(super) fn round(self, subject: Subject, diameter: Option<f64>) -> Self {
        let gap = diameter.map(Gap::even);
        Self {
            subject,
            diameter,
            gap,
            corner_radius: None,
            form: Form::Plain,
            has_flat_floor: false,
            ..self
        }
    }

    /// What one pass along both must meet.
    pub(super) fn together_with(self, other: Self) -> Self {
        let least = |a: Option<f64>, b: Option<f64>| a.into_iter().chain(b).reduce(f64::min);
        let narrowest = least(
            self.gap.map(|gap| gap.narrowest),
            other.gap.map(|gap| gap.narrowest),
        );
        Self {
            depth: self.depth.into_iter().chain(other.depth).reduce(f64::max),
            gap: narrowest.map(|narrowest| Gap {
                narrowest,
                widest: f64::INFINITY,
            }),
            corner_radius: least(self.corner_radius, other.corner_radius),
            form: Form::Plain,
            tolerance: least(self.tolerance, other.tolerance),
            roughness: least(self.roughness, other.roughness),
            is_reference: self.is_reference || other.is_reference,
            ..self
        }
    }
}

impl Planner<'_> {
    pub(super) fn demand(&self, index: usize, approach: Vector) -> Demand<'_> {
        let (part, feature) = (self.part, &self.part.features[index]);
        let (kind, volume) = (
            feature.machined_as().unwrap_or(Kind::Surface),
            self.room.volumes[index].as_ref(),
        );
        let is_round = |kind| {
            matches!(
                kind,
                Characteristic::Roundness | Characteristic::Cylindricity
            )
        };
        let form = feature
            .geometric_tolerances
            .iter()
            .filter(|tolerance| is_round(tolerance.kind));
        let local = feature.local_roughness.iter().map(|local| local.roughness);
        let mut demand = Demand {
            subject: kind.into(),
            profile: feature.profile,
            diameter: volume
                .filter(|_| kind != Kind::Boss)
                .and_then(|volume| diameter(feature, volume)),
            depth: volume.map(|volume| volume.extent(approach)),
            gap: self.gap(index),
            corner_radius: volume.and_then(|volume| self.corner_radius(index, volume, approach)),
            form: Form::Plain,
            tolerance: form
                .map(|tolerance| tolerance.value)
                .chain(feature.tolerance.or(part.general_tolerance))
                .reduce(f64::min),
            roughness: local.chain(feature.roughness).reduce(f64::min),
            has_flat_floor: kind == Kind::BlindHole
                && feature.point_angle.is_none_or(|angle| angle >= 180.0),
            is_on_axis: kind.is_hole() && volume.is_some_and(|volume| is_on_axis(part, volume)),
            is_reference: self.order.is_reference[index],
            measured_from: feature
                .reference_face
                .as_ref()
                .or(part.reference_face.as_ref()),
            part,
            hardness: self.hardness,
        };
        let is_along_sweep = volume.is_some_and(|volume| are_parallel(volume.direction, approach));
        match (kind, feature.profile) {
            // Along its length, a chamfer, a fillet or a rounded vee is one more wall for an end mill.
            (Kind::Chamfer | Kind::Fillet, _) if is_along_sweep => {
                demand.subject = Subject::ThroughStep
            }
            (Kind::ThroughSlot, Some(Profile::Vee)) if is_along_sweep => {
                demand.profile = Some(Profile::Polygon)
            }
            (Kind::ThroughPocket | Kind::BlindPocket, Some(Profile::Vee | Profile::Dovetail)) => {
                demand.profile = Some(Profile::Polygon)
            }
            // A face mill needs a way in from the side.
            (Kind::PlainPlate, _) if feature.approach_directions.len() == 1 => {
                demand.subject = Subject::BlindPocket
            }
            (Kind::Surface, _) if feature.undercut => demand.subject = Subject::Undercut,
            (Kind::Groove, _) => demand.gap = demand.depth.map(Gap::even),
            _ => {}
        }
        demand.form = self.form(index, &demand, approach);
        demand
    }

    /// The shape that a cutter must have, if the feature takes its own from it.
    fn form(&self, index: usize, demand: &Demand, approach: Vector) -> Form<&'static str> {
        let flank = || flank_angle(self.room.volumes[index].as_ref()?, approach);
        let angle = match (demand.subject, demand.profile) {
            (Subject::Chamfer, _) => self.chamfer_flank(index, approach).map(|flank| 2.0 * flank),
            (Subject::ThroughSlot, Some(Profile::Vee)) => flank().map(|flank| 2.0 * flank),
            (_, Some(Profile::Dovetail)) => flank().map(|flank| 90.0 - flank),
            (Subject::Fillet, _) => None,
            _ => return Form::Plain,
        };
        angle.map_or(Form::Unknown, Form::Angle)
    }

    /// A corner of a loop of chamfers is cut in passing, so it takes the angle of the edge beside it.
    fn chamfer_flank(&self, index: usize, approach: Vector) -> Option<f64> {
        /// A chamfer that is no more than so many times as long as it is high is a corner.
        const LONGEST_CORNER: f64 = 4.0;
        let measured = |index: usize| {
            let volume = self.room.volumes[index].as_ref()?;
            let slenderness = length_in_stock(self.part, volume) / volume.extent(approach);
            Some((slenderness, flank_angle(volume, approach)?))
        };
        let own = measured(index);
        let is_corner = own.is_none_or(|(slenderness, _)| slenderness <= LONGEST_CORNER);
        let beside = self.order.relations[index].iter().map(|&(_, other)| other);
        let beside = beside
            .filter(|&other| is_corner && self.part.features[other].kind == Some(Kind::Chamfer));
        let longest = beside
            .filter_map(measured)
            .chain(own)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        longest.map(|(_, flank)| flank)
    }

    /// A boss is cut by what fits round it, in the pocket that it stands in.
    fn gap(&self, index: usize) -> Option<Gap> {
        let feature = &self.part.features[index];
        let is_added = feature.operation() == Operation::Add;
        let around = if is_added {
            *self.order.strict[index].first()?
        } else {
            index
        };
        let bosses = self.bosses[around]
            .iter()
            .filter_map(|&boss| self.room.volumes[boss].as_ref());
        let pocket = &self.part.features[around];
        if is_added && pocket.kind == Some(Kind::Boss) || feature.kind.is_some_and(Kind::is_turned)
        {
            return None;
        }
        let volume = self.room.volumes[around].as_ref()?;
        let gap = (*self.gaps[around]
            .get_or_init(|| volume.room(&pocket.open_walls, &Vec::from_iter(bosses))))?;
        // What lies outside all walls is as wide as any cutter.
        Some(if pocket.is_virtual || pocket.kind == Some(Kind::Boss) {
            Gap {
                widest: f64::INFINITY,
                ..gap
            }
        } else {
            gap
        })
    }

    /// The least radius in a corner that runs along the tool.
    fn corner_radius(&self, index: usize, volume: &Volume, approach: Vector) -> Option<f64> {
        let feature = &self.part.features[index];
        // The border of a floor in a cavity is no wall: the surface round it is cut down to it.
        let meets_surface = self.order.relations[index]
            .iter()
            .any(|&(relation, other)| {
                relation == RelationKind::Adjoining
                    && self.part.features[other].kind == Some(Kind::Surface)
            });
        if feature.operation() == Operation::Add
            || meets_surface && feature.profile == Some(Profile::Freeform)
        {
            return None;
        }
        corner_radius_along(feature, volume, approach)
    }
}

/// The same from the feature alone: zero for a sharp corner.
pub(super) fn corner_radius_along(
    feature: &Feature,
    volume: &Volume,
    approach: Vector,
) -> Option<f64> {
    let fillet = |edges: Edges| {
        feature
            .secondary
            .iter()
            .find_map(|secondary| match *secondary {
                Secondary::Fillet { radius, at } if at == edges => Some(radius),
                _ => None,
            })
    };
    if are_parallel(volume.direction, approach) {
        return fillet(Edges::Corners).or(volume.corner_radius(&feature.open_walls));
    }
    let removals = feature.removal_directions.iter().map(|way| way.vector());
    let is_open_behind = removals.filter(|&way| are_parallel(way, approach)).count() == 2;
    match feature.machined_as()? {
        // The tool runs along the foot of its walls.
        Kind::ThroughSlot | Kind::ThroughStep if is_open_behind => {
            fillet(Edges::Floor).or(Some(0.0))
        }
        Kind::BlindSlot | Kind::BlindStep => fillet(Edges::Floor).or(Some(0.0)),
        _ => None,
    }
}

/// The degrees between the tool's axis and the oblique walls of a sweep that lies across it, if
/// they all have one angle.
fn flank_angle(volume: &Volume, approach: Vector) -> Option<f64> {
    /// A wall within so many degrees of upright or level is no flank.
    const SQUARE: f64 = 1.0;
    let walls = volume.skin().into_iter().filter(|bit| bit.wall.is_some());
    let angles = walls.map(|bit| {
        bit.boundary
            .normal
            .dot(&approach)
            .abs()
            .min(1.0)
            .asin()
            .to_degrees()
    });
    let flanks = Interval::of(angles.filter(|angle| (SQUARE..90.0 - SQUARE).contains(angle)));
    (!flanks.is_empty() && flanks.width() < SAME_ANGLE).then_some(flanks.low)
}

/// How much of the middle line of a sweep lies in the stock, in millimetres.
fn length_in_stock(part: &Part, volume: &Volume) -> f64 {
    let (from, along) = (
        volume.mouth() - Point::from(part.stock.corner),
        volume.direction * volume.depth,
    );
    let clipped = |shares: Interval, axis: usize| {
        shares
            .where_positive(from[axis], along[axis])
            .where_positive(part.stock.size[axis] - from[axis], -along[axis])
    };
    (0..3).fold(Interval::UNIT, clipped).width().max(0.0) * volume.depth
}

/// A tapered hole is drilled at its narrow end, and a turned feature has its island's diameter.
fn diameter(feature: &Feature, volume: &Volume) -> Option<f64> {
    if feature.kind.is_some_and(Kind::is_turned) {
        let island = match feature.islands.first()? {
            Outline::Circle(circle) => circle.diameter,
            _ => return None,
        };
        return Some(
            feature
                .diameters
                .iter()
                .map(|row| row[1])
                .fold(island, f64::min),
        );
    }
    let diameter = volume.diameter()?;
    let Draft::All(draft @ 0.001..) = feature.draft else {
        return Some(diameter);
    };
    let narrow = diameter - 2.0 * draft.to_radians().tan() * (volume.depth - feature.neutral_depth);
    // Down to a tenth, since a drill that is only near the size could cut into the taper.
    Some((narrow * 10.0).floor() / 10.0)
        .filter(|&narrow| narrow > 0.0)
        .or(Some(diameter))
}

fn is_on_axis(part: &Part, hole: &Volume) -> bool {
    part.stock.round.is_some_and(|axis| {
        let axis = Vector::ith(axis as usize, 1.0);
        let centre = Point::from(part.stock.corner) + Vector::from(part.stock.size) / 2.0;
        are_parallel(hole.direction, axis)
            && across(hole.mouth() - centre, axis).norm() < CONCENTRIC
    })
}
