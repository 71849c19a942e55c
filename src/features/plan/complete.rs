//! Classifies the features of a part file that was written by hand, from their sweeps.

use super::Room;
use crate::features::classification::{Boundary, classify, kind_by_counts};
use crate::features::history::Volume;
use crate::features::part::{
    Direction, Feature, Kind, Operation, Outline, Part, Profile, Relation, RelationKind,
};
use crate::geometry::{Bounds, Point, Vector};

/// Whether a face is real is tested this many millimetres behind it.
const BEHIND: f64 = 0.05;

/// Fills in the kind, the directions and the relations of each feature that has no directions.
pub(super) fn complete(part: &mut Part, room: &Room) {
    let min = Point::from(part.stock.corner);
    let stock = Bounds {
        min,
        max: min + Vector::from(part.stock.size),
    };
    let adds: Vec<bool> = part
        .features
        .iter()
        .map(|feature| feature.operation() == Operation::Add)
        .collect();
    let is_unclassified = |feature: &Feature| {
        feature.approach_directions.is_empty()
            && feature.removal_directions.is_empty()
            && !feature.inclined
    };
    let pending: Vec<usize> = (0..adds.len())
        .filter(|&index| is_unclassified(&part.features[index]))
        .collect();
    for &index in &pending {
        let Some(volume) = &room.volumes[index] else {
            continue;
        };
        // The material that the earlier features have left.
        let is_material = |point: Point| {
            let last = room
                .near(&Bounds::of([point]))
                .into_iter()
                .rfind(|&(other, volume)| other < index && volume.contains(point));
            last.map_or(stock.overlaps(&Bounds::of([point])), |(other, _)| {
                adds[other]
            })
        };
        complete_feature(&mut part.features[index], volume, is_material);
    }
    for index in pending {
        relate(part, room, index);
    }
}

fn complete_feature(feature: &mut Feature, volume: &Volume, is_material: impl Fn(Point) -> bool) {
    if feature.kind.is_some_and(Kind::is_turned) {
        return feature
            .approach_directions
            .extend(Direction::along(volume.direction));
    }
    let is_added = feature.operation() == Operation::Add;
    let (skin, up) = (
        volume.skin(),
        volume.direction * if is_added { 1.0 } else { -1.0 },
    );
    let real: Vec<_> = skin
        .iter()
        .filter(|bit| is_added || is_material(bit.point - bit.boundary.normal * BEHIND))
        .collect();
    let outward = |boundary: Boundary| Boundary {
        normal: boundary.normal * if is_added { -1.0 } else { 1.0 },
        ..boundary
    };
    let faces: Vec<Boundary> = real.iter().map(|bit| outward(bit.boundary)).collect();
    let walls = skin.iter().filter_map(|bit| bit.wall).max().unwrap_or(0);
    feature.open_walls = (1..=walls)
        .filter(|&wall| !real.iter().any(|bit| bit.wall == Some(wall)))
        .collect();
    let has_floor = real.iter().any(|bit| bit.wall.is_none());
    // A groove that is written by its section is cut through its open side, like any other.
    let is_groove = !has_floor && !feature.open_walls.is_empty();
    classify(feature, &faces, (!is_groove).then_some(up), |_| true);
    if Direction::along(up).is_none() {
        (feature.inclined, feature.axis) = (true, Some(up.into()));
        (feature.approach_directions, feature.feed_direction) = (Vec::new(), None);
    }
    let is_round = volume.diameter().is_some();
    let kind = match (is_added, feature.open_walls.is_empty(), is_round, has_floor) {
        (true, ..) => Kind::Boss,
        (_, true, true, true) => Kind::BlindHole,
        (_, true, true, false) => Kind::ThroughHole,
        (_, true, false, true) => Kind::BlindPocket,
        (_, true, false, false) => Kind::ThroughPocket,
        _ => kind_by_counts(feature),
    };
    feature.kind.get_or_insert(kind);
    feature.profile.get_or_insert(match feature.outline {
        Some(Outline::Circle(_)) => Profile::Circle,
        Some(Outline::Rectangle(_)) => Profile::Rectangle,
        _ => Profile::Polygon,
    });
}

/// A feature is nested in a parent of its own kind, and intersects the cuts that it overlaps.
fn relate(part: &mut Part, room: &Room, index: usize) {
    let Some(volume) = &room.volumes[index] else {
        return;
    };
    for (other, theirs) in room.near(&volume.bounds.grown(BEHIND)) {
        let [own, them] = [index, other].map(|index| &part.features[index]);
        let is_family =
            own.parent.as_ref() == Some(&them.id) || them.parent.as_ref() == Some(&own.id);
        let touches = |step: f64| {
            volume
                .skin()
                .iter()
                .any(|bit| theirs.contains(bit.point + bit.boundary.normal * step))
        };
        let overlap = Bounds {
            min: volume.bounds.min.sup(&theirs.bounds.min),
            max: volume.bounds.max.inf(&theirs.bounds.max),
        };
        let kind = match is_family {
            _ if other == index => continue,
            true if own.kind.map(Kind::noun) == them.kind.map(Kind::noun) => RelationKind::Nested,
            true => continue,
            false
                if super::blocking::lattice(&overlap)
                    .any(|point| volume.contains(point) && theirs.contains(point)) =>
            {
                RelationKind::Intersecting
            }
            false if touches(-BEHIND) => RelationKind::Adjoining,
            false => continue,
        };
        for (from, to) in [(index, other), (other, index)] {
            let feature = part.features[to].id.clone();
            if !part.features[from]
                .relations
                .iter()
                .any(|relation| relation.feature == feature)
            {
                part.features[from]
                    .relations
                    .push(Relation { kind, feature });
            }
        }
    }
}
