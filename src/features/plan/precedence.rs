//! Which features must, and which should, be cut before which.

use rustc_hash::FxHashMap;

use super::Room;
use crate::features::history::{Problem, no_such_id};
use crate::features::part::{Feature, Kind, Operation, Part, RelationKind, Side};
use crate::features::topology::agree;

/// Floors that differ by less than this many millimetres are at one height.
const LEVEL: f64 = 0.01;

/// All by the index of the feature.
pub(super) struct Order {
    pub strict: Vec<Vec<usize>>,
    pub loose: Vec<Vec<usize>>,
    pub relations: Vec<Vec<(RelationKind, usize)>>,
    /// Whether it makes a face that the part or another feature is machined from.
    pub is_reference: Vec<bool>,
    /// The features, each after those that strictly precede it.
    pub sequence: Vec<usize>,
}

impl Order {
    /// What the file states, and what follows from its parents and relations. It is written back.
    pub(super) fn settle(part: &mut Part, room: &Room) -> Result<Self, Problem> {
        let features = &part.features;
        let index_of: FxHashMap<&str, usize> = features
            .iter()
            .map(|feature| feature.id.as_str())
            .zip(0..)
            .collect();
        let find = |index: usize, key: &str, id: &String| {
            index_of.get(id.as_str()).copied().ok_or_else(|| {
                let [cause, remedy] = no_such_id(id, features);
                Problem {
                    feature: Some(index),
                    ..Problem::new(key, cause, remedy)
                }
            })
        };
        let (mut strict, mut loose, mut relations) = (Vec::new(), Vec::new(), Vec::new());
        for (index, feature) in features.iter().enumerate() {
            // What only comes out in its parent, from the far side, may be cut first.
            let is_entered = |id: &&String| {
                let parent = index_of
                    .get(id.as_str())
                    .and_then(|&parent| room.volumes[parent].as_ref());
                let is_through = matches!(
                    feature.machined_as(),
                    Some(Kind::ThroughHole | Kind::ThroughPocket)
                );
                let is_cut = index_of
                    .get(id.as_str())
                    .is_some_and(|&parent| features[parent].operation() == Operation::Cut);
                let pair = parent.zip(room.volumes[index].as_ref());
                !(is_through
                    && is_cut
                    && pair.is_some_and(|(parent, own)| agree(parent.direction, -own.direction)))
            };
            let above = feature
                .precedence
                .strict
                .iter()
                .chain(feature.parent.iter().filter(is_entered));
            strict.push(
                above
                    .map(|id| find(index, "precedence.strict", id))
                    .collect::<Result<Vec<_>, _>>()?,
            );
            loose.push(
                (feature.precedence.loose.iter())
                    .map(|id| find(index, "precedence.loose", id))
                    .collect::<Result<Vec<_>, _>>()?,
            );
            let related = feature
                .relations
                .iter()
                .map(|relation| Ok((relation.kind, find(index, "relations", &relation.feature)?)));
            relations.push(related.collect::<Result<Vec<_>, Problem>>()?);
        }
        let is_reference = follow_references(part, &mut strict)?;
        let sequence = sorted(&strict).map_err(|index| {
            let cause = format!(
                "`{}` would have to be cut before itself",
                features[index].id
            );
            Problem {
                feature: Some(index),
                ..Problem::new("precedence.strict", cause, "Take one id out of the cycle")
            }
        })?;
        for index in 0..features.len() {
            for &(_, other) in &relations[index] {
                let is_settled = strict[other].contains(&index)
                    || strict[index].contains(&other)
                    || loose[other].contains(&index);
                if !is_settled && goes_first(features, room, other, index) {
                    loose[index].push(other);
                }
            }
        }
        let ids: Vec<String> = features.iter().map(|feature| feature.id.clone()).collect();
        for (index, feature) in part.features.iter_mut().enumerate() {
            for (indices, names) in [
                (&mut strict[index], &mut feature.precedence.strict),
                (&mut loose[index], &mut feature.precedence.loose),
            ] {
                indices.sort_unstable();
                indices.dedup();
                *names = indices.iter().map(|&other| ids[other].clone()).collect();
            }
        }
        Ok(Self {
            strict,
            loose,
            relations,
            is_reference,
            sequence,
        })
    }
}

/// Puts each feature after the one that makes its `reference_face`, and tells which make one.
fn follow_references(part: &Part, strict: &mut [Vec<usize>]) -> Result<Vec<bool>, Problem> {
    let maker = |name: &String| {
        let is_stock =
            Side::ALL.iter().any(|(_, side)| side == name) || part.stock.faces.contains(name);
        let maker = part
            .features
            .iter()
            .position(|feature| feature.id == *name || feature.faces.contains(name));
        let cause = || format!("the part has no face `{name}`");
        let remedy =
            "Name a side of the stock such as `bottom`, a feature's id, or one of the `faces`";
        (is_stock || maker.is_some())
            .then_some(maker)
            .ok_or_else(|| Problem::new("reference_face", cause(), remedy))
    };
    let mut is_reference = vec![false; strict.len()];
    if let Some(index) = part
        .reference_face
        .as_ref()
        .map(maker)
        .transpose()?
        .flatten()
    {
        is_reference[index] = true;
    }
    for (index, feature) in part.features.iter().enumerate() {
        let found = feature.reference_face.as_ref().map(maker).transpose();
        let found = found.map_err(|problem| Problem {
            feature: Some(index),
            ..problem
        })?;
        if let Some(other) = found.flatten().filter(|&other| other != index) {
            is_reference[other] = true;
            strict[index].push(other);
        }
    }
    Ok(is_reference)
}

/// Of two features on one floor, the undivided one goes first; of others, the one with the lower.
fn goes_first(features: &[Feature], room: &Room, first: usize, second: usize) -> bool {
    let (own, other) = (&features[first], &features[second]);
    let floor = |index: usize| {
        let (volume, feature) = (room.volumes[index].as_ref()?, &features[index]);
        let out = feature.approach_directions.first()?.opposite();
        let has_floor =
            feature.supported_directions.contains(&out) && feature.kind != Some(Kind::Boss);
        let ends =
            [volume.bounds.min, volume.bounds.max].map(|corner| corner.coords.dot(&out.vector()));
        has_floor.then_some((out, ends[0].min(ends[1])))
    };
    let (Some((out, height)), Some((other_out, other_height))) = (floor(first), floor(second))
    else {
        return false;
    };
    let is_lower = height < other_height - LEVEL;
    let is_undivided = height < other_height + LEVEL
        && own.split_faces.is_empty()
        && !other.split_faces.is_empty();
    out == other_out && (is_lower || is_undivided)
}

/// The indices, each after all its `before`; or one that lies on a cycle.
fn sorted(before: &[Vec<usize>]) -> Result<Vec<usize>, usize> {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        New,
        Open,
        Done,
    }
    let (mut states, mut sequence) = (vec![State::New; before.len()], Vec::new());
    for root in 0..before.len() {
        let mut path = vec![(root, 0)];
        while let Some((index, next)) = path.pop() {
            if states[index] == State::Done {
                continue;
            }
            states[index] = State::Open;
            match before[index].get(next) {
                Some(&other) if states[other] == State::Open => return Err(index),
                Some(&other) => path.extend([(index, next + 1), (other, 0)]),
                None => {
                    states[index] = State::Done;
                    sequence.push(index);
                }
            }
        }
    }
    Ok(sequence)
}
