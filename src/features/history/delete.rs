//! Deleting a feature, with or without its children.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::growth::{comes_out_in, grow_sideways, growth, lengthen, lengthen_at_exit};
use super::layout::{Layout, Placed};
use super::problem::SMALLEST;
use super::sketch::tidy;
use super::{Flat, Problem};
use crate::features::part::{
    Depth, Feature, Kind, Operation, Outline, Part, Plane, Side, link_children,
};

/// Round faces are measured to within this many millimetres.
const MEASURING: f64 = 0.01;

/// What becomes of the children of a deleted feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// They are deleted too, and theirs.
    Coupled,
    /// They stay where they are, on a copy of their plane.
    Single,
    /// They grow through the space that it took up.
    Extend,
}

/// What happened to one feature.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "change", rename_all = "snake_case")]
pub(crate) enum Change {
    Deleted {
        id: String,
    },
    /// It stays where it was, with `parent` in place of the deleted one.
    Kept {
        id: String,
        parent: Option<String>,
    },
    /// One of its ends moved. Its plane is now at `origin`.
    Extended {
        id: String,
        parent: Option<String>,
        depth_before: f64,
        depth: f64,
        origin: [f64; 3],
    },
    /// It was swept along the deleted feature's face, and grew by `length` square to that.
    Widened {
        id: String,
        parent: Option<String>,
        length: f64,
    },
    /// It keeps its place, and is measured from the datum rather than from `reference`.
    Remeasured {
        id: String,
        reference: String,
    },
}

/// `part` without the feature at index `target`, and what changed.
pub(crate) fn delete(
    part: &Part,
    target: usize,
    mode: Mode,
) -> Result<(Part, Vec<Change>), Vec<Problem>> {
    let layout = Layout::new(part, MEASURING)?;
    let gone = match mode {
        Mode::Coupled => layout.links.family(target),
        _ => (0..part.features.len())
            .map(|index| index == target)
            .collect(),
    };
    let (mut features, mut changes) = (Vec::new(), Vec::new());
    let family = layout.links.family(target);
    for (index, old) in part.features.iter().enumerate() {
        if gone[index] {
            changes.push(Change::Deleted { id: old.id.clone() });
            continue;
        }
        let (mut feature, placed) = (old.clone(), layout.placed[index].as_ref());
        if let Some(other) = layout.links.references[index].filter(|&other| gone[other]) {
            feature.reference = None;
            placed.inspect(|placed| measure_from_datum(&mut feature, placed));
            changes.push(Change::Remeasured {
                id: old.id.clone(),
                reference: part.features[other].id.clone(),
            });
        }
        let is_child = layout.links.parents[index] == Some(target);
        let deleted = &part.features[target];
        // A cut that is open at its far end may come out in the deleted one, whoever its parent is.
        let is_open_ended = is_child
            || matches!(
                old.machined_as(),
                Some(Kind::ThroughHole | Kind::ThroughPocket)
            );
        if let (Mode::Extend, Some(placed), Some(other)) = (mode, placed, &layout.placed[target])
            && [old.operation(), deleted.operation()] == [Operation::Cut; 2]
            && is_open_ended
            && comes_out_in(placed, other)
        {
            if is_child {
                detach(&mut feature, Some(placed));
                feature.parent.clone_from(&deleted.parent);
            }
            lengthen_at_exit(&mut feature, placed, other.depth);
            changes.push(Change::Extended {
                id: old.id.clone(),
                parent: feature.parent.clone(),
                depth_before: tidy(placed.depth),
                depth: tidy(placed.depth + other.depth),
                origin: placed.plane.to_free().origin,
            });
        } else if is_child {
            let change = match mode {
                Mode::Extend => adopt(&mut feature, placed, deleted, target, &layout),
                _ => Ok(detach(&mut feature, placed)),
            };
            changes.push(change.map_err(|problem| vec![problem.of_feature(target)])?);
        }
        if family[index] {
            feature.level = feature.level.map(|level| level.saturating_sub(1).max(1));
        }
        features.push((feature, placed));
    }
    let (features, before): (Vec<_>, Vec<_>) = features.into_iter().unzip();
    let changes_material = (part.features.iter().zip(&family))
        .any(|(feature, &is_changed)| is_changed && feature.operation() == Operation::Add);
    let mut edited = Part {
        features,
        ..part.clone()
    };
    forget(&mut edited.features, &part.features, &gone);
    if changes_material {
        pin_far_ends(&mut edited, &before);
    }
    Ok((edited, changes))
}

fn measure_from_datum(feature: &mut Feature, placed: &Placed) {
    let offset = placed
        .plane
        .flat(placed.sketch.origin - placed.plane.origin);
    let shift = |point: &mut [f64; 2]| *point = (Flat::from(*point) + offset).map(tidy).into();
    for outline in feature.outline.iter_mut().chain(&mut feature.islands) {
        match outline {
            Outline::Rectangle(sides) => sides.as_chunks_mut().0.iter_mut().for_each(shift),
            Outline::Circle(circle) => shift(&mut circle.centre),
            Outline::Path(corners) => corners.iter_mut().for_each(|corner| shift(&mut corner.at)),
        }
    }
}

/// Frees a child from its parent, on a copy of its plane.
fn detach(child: &mut Feature, placed: Option<&Placed>) -> Change {
    child.parent = None;
    if let (None | Some(Plane::Parent(_)), Some(placed)) = (child.plane, placed) {
        child.plane = Some(Plane::Free(placed.plane.to_free()));
    }
    Change::Kept {
        id: child.id.clone(),
        parent: None,
    }
}

/// Hands a child to the parent of `deleted`, which is at index `target`, and makes it reach.
fn adopt(
    child: &mut Feature,
    placed: Option<&Placed>,
    deleted: &Feature,
    target: usize,
    layout: &Layout,
) -> Result<Change, Problem> {
    detach(child, placed);
    child.parent.clone_from(&deleted.parent);
    let (id, parent) = (child.id.clone(), child.parent.clone());
    let Some(placed) = placed else {
        return Ok(Change::Kept { id, parent });
    };
    let cause = "it has no outline, so there is no telling how far its children should grow";
    let no_shape = || Problem::new("outline", cause, "Use the mode `single` or `coupled`");
    let above = layout.placed[target].as_ref().ok_or_else(no_shape)?;
    if let Some(length) = grow_sideways(child, placed, above) {
        return Ok(Change::Widened { id, parent, length });
    }
    let mouth = placed.sketch.point(placed.contours[0].middle());
    let length = growth(mouth, -placed.direction, above);
    // Such as a shallow hole in a boss: its far end is short of the plane that it would move to.
    if placed.depth + length < SMALLEST {
        return Ok(Change::Kept { id, parent });
    }
    let plane = placed.plane.moved(-placed.direction * length);
    let grandparent = layout.links.parents[target];
    let named = deleted
        .plane
        .or(grandparent.is_none().then_some(Plane::Stock(Side::Top)));
    let is_named = |named| {
        layout
            .plane(named, grandparent)
            .is_ok_and(|named| named.is_same(&plane))
    };
    let sides = Side::ALL.map(|(side, _)| Some(Plane::Stock(side)));
    let name = std::iter::once(named)
        .chain(sides)
        .find(|&named| is_named(named));
    child.plane = name.unwrap_or(Some(Plane::Free(plane.to_free())));
    lengthen(child, placed, length);
    let (depth_before, depth) = (tidy(placed.depth), tidy(placed.depth + length));
    Ok(Change::Extended {
        id,
        parent,
        depth_before,
        depth,
        origin: plane.to_free().origin,
    })
}

/// Takes the ids of the features that are `gone` out of the lists of those that are left.
fn forget(features: &mut [Feature], before: &[Feature], gone: &[bool]) {
    let gone = before.iter().zip(gone).filter(|(_, gone)| **gone);
    let gone = FxHashSet::from_iter(gone.map(|(feature, _)| &feature.id));
    for feature in features.iter_mut() {
        feature.within.take_if(|host| gone.contains(&*host));
        feature
            .relations
            .retain(|relation| !gone.contains(&relation.feature));
        feature.precedence.strict.retain(|id| !gone.contains(id));
        feature.precedence.loose.retain(|id| !gone.contains(id));
    }
    if before.iter().any(|feature| !feature.children.is_empty()) {
        link_children(features);
    }
}

/// A `through` feature ends where the material does, and deleting a boss may change that. Gives
/// such a feature the depth that leaves its far end where it was.
fn pin_far_ends(part: &mut Part, before: &[Option<&Placed>]) {
    let Ok(layout) = Layout::new(part, MEASURING) else {
        return;
    };
    let far_end =
        |placed: &Placed| placed.plane.origin.coords.dot(&placed.direction) + placed.depth;
    for ((feature, old), new) in part.features.iter_mut().zip(before).zip(&layout.placed) {
        if let (Some(Depth::Through(_)), Some(old), Some(new)) = (feature.depth, old, new)
            && (far_end(old) - far_end(new)).abs() > SMALLEST
        {
            feature.depth = Some(Depth::Length(tidy(new.depth + far_end(old) - far_end(new))));
        }
    }
}
