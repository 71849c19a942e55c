//! Parts are written as part files, built, and handed to the recogniser as loose triangles: so it
//! knows nothing of the features that made them, nor which side is outside.

mod composites;
mod damaged;
mod editing;
mod kinds;
mod library;
mod material;
mod plans;
mod round;
mod shop;

use nalgebra::Rotation3;
use serde_json::{Value, json};

use super::history::build;
use super::part::{Direction, Feature, Kind, Part, Profile};
use super::plan::{Operation, Plan, Shop, plan};
use super::recognition::{RecognitionError, RecognitionOptions, recognise};
use crate::geometry::{Frame, Point, Segment, Surface};
use crate::model::{Entity, Face, Loop, Sense, Trim};
use crate::monitor::Monitor;

/// A block of 100 × 60 × 40 with `features`, which get ids if they have none.
fn part(features: &[Value]) -> Part {
    let mut features = features.to_vec();
    for (index, feature) in features.iter_mut().enumerate() {
        feature
            .as_object_mut()
            .unwrap()
            .entry("id")
            .or_insert(format!("f{index}").into());
    }
    serde_json::from_value(json!({"stock": {"size": [100, 60, 40]}, "features": features})).unwrap()
}

fn cut(rectangle: [i32; 4], depth: i32) -> Value {
    json!({"plane": "top", "outline": {"rectangle": rectangle}, "depth": depth})
}

fn shaped(plane: &str, path: &[[i32; 2]], depth: i32) -> Value {
    json!({"plane": plane, "outline": {"path": path}, "depth": depth})
}

fn with(mut feature: Value, keys: Value) -> Value {
    feature
        .as_object_mut()
        .unwrap()
        .extend(keys.as_object().unwrap().clone());
    feature
}

fn volume(part: &Part) -> f64 {
    build(part, 0.01, &Monitor::default())
        .unwrap()
        .solid
        .volume()
}

/// Every third one faces inward.
fn triangles(part: &Part, pose: Rotation3<f64>) -> Vec<Face> {
    let mesh = build(part, 0.01, &Monitor::default()).unwrap().solid.mesh;
    let face = |index: usize| {
        let mut corners: [Point; 3] = mesh.corners(index).map(|corner| pose * corner);
        if index.is_multiple_of(3) {
            corners.reverse();
        }
        let [a, b, c] = corners;
        let trims = [(a, b), (b, c), (c, a)].map(|(from, to)| Trim {
            segment: Segment::line(from, to),
            edge: None,
        });
        Face {
            entity: Entity::Iges(index as u64),
            surface: Surface::Plane(Frame::new(a, (b - a).cross(&(c - a)), None).unwrap()),
            loops: vec![Loop {
                trims: trims.to_vec(),
                ..Loop::default()
            }],
            whole_surface: false,
            sense: Sense::Unknown,
        }
    };
    (0..mesh.triangle_count()).map(face).collect()
}

fn recognised_from(faces: &[Face]) -> Result<Part, RecognitionError> {
    let mut solids = recognise(faces, &RecognitionOptions::default(), &Monitor::default())?;
    assert_eq!(solids.len(), 1);
    Ok(solids.remove(0).part)
}

fn kinds(part: &Part) -> Vec<(Kind, Option<Profile>)> {
    let mut kinds = Vec::from_iter(
        part.features
            .iter()
            .map(|feature| (feature.kind.unwrap(), feature.profile)),
    );
    kinds.sort();
    kinds
}

/// The recognised part and its plan. It must build the same volume, place every face, and come
/// out the same in another pose.
fn recognised(features: &[Value]) -> (Part, Plan) {
    recognised_in([100.0, 60.0, 40.0], features)
}

fn recognised_in(size: [f64; 3], features: &[Value]) -> (Part, Plan) {
    let mut original = part(features);
    original.stock.size = size;
    let faces = triangles(&original, Rotation3::identity());
    let mut found = recognised_from(&faces).unwrap();
    let turned = recognised_from(&triangles(
        &original,
        Rotation3::from_euler_angles(0.9, 0.3, 0.54),
    ))
    .unwrap();
    assert_eq!(kinds(&found), kinds(&turned));
    let placed: std::collections::BTreeSet<_> = found
        .features
        .iter()
        .flat_map(|feature| &feature.faces)
        .chain(&found.stock.faces)
        .collect();
    assert_eq!(placed.len(), faces.len());
    for rebuilt in [&found, &turned] {
        assert!(
            (volume(rebuilt) - volume(&original)).abs() < 1.0,
            "{} for {}: {}",
            volume(rebuilt),
            volume(&original),
            json!([
                features,
                rebuilt
                    .features
                    .iter()
                    .map(|feature| json!([
                        feature.id,
                        feature.parent,
                        feature.plane,
                        feature.outline,
                        feature.depth
                    ]))
                    .collect::<Value>()
            ])
        );
    }
    let plan = plan(&mut found, &Shop::default()).unwrap();
    assert!(plan.unplanned(&found).is_empty(), "{:?}", steps(&plan));
    (found, plan)
}

fn only(features: &[Value]) -> Feature {
    let (mut part, _) = recognised(features);
    assert_eq!(part.features.len(), 1, "{:?}", kinds(&part));
    part.features.remove(0)
}

fn of_kind(part: &Part, kind: Kind) -> &Feature {
    part.features
        .iter()
        .find(|feature| feature.kind == Some(kind))
        .unwrap()
}

fn names(directions: &[Direction]) -> String {
    Vec::from_iter(directions.iter().map(Direction::to_string)).join(" ")
}

fn operations(plan: &Plan) -> Vec<&Operation> {
    plan.setups
        .iter()
        .flat_map(|setup| &setup.operations)
        .collect()
}

/// The ids in the order in which they are first cut.
fn order(plan: &Plan) -> Vec<&str> {
    let mut ids = Vec::new();
    for id in operations(plan)
        .into_iter()
        .flat_map(|operation| &operation.features)
    {
        if !ids.contains(&id.as_str()) {
            ids.push(id.as_str());
        }
    }
    ids
}

/// Each operation in words: `drill: drill 8`.
fn steps(plan: &Plan) -> Vec<String> {
    let step = |operation: &Operation| match &operation.method {
        Some(method) => {
            let size = method.tool_size.map(|size| format!(" {size}"));
            format!(
                "{}: {}{}",
                method.process,
                method.tool,
                size.unwrap_or_default()
            )
        }
        None => "unplanned".into(),
    };
    plan.operations().map(step).collect()
}

fn approaches(plan: &Plan) -> String {
    names(&Vec::from_iter(
        plan.setups.iter().map(|setup| setup.approach.unwrap()),
    ))
}
