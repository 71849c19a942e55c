//! No feature holds any of the part's material, and each face is in an operation or is named.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::features::topology::pierces;
use crate::geometry::Vector;
use crate::model::Mesh;

/// A side, a corner, a width, a depth and the lean of each wall.
type Cut = (usize, i32, i32, i32, i32, [i32; 4]);

fn mesh(part: &Part) -> Mesh {
    build(part, 0.01, &Monitor::default()).unwrap().mesh()
}

/// By the parity of one ray through every triangle.
fn holds(mesh: &Mesh, point: Point) -> bool {
    let crossed =
        |&index: &usize| pierces(point, Vector::new(131.0, 257.0, 389.0), mesh.corners(index));
    (0..mesh.triangle_count()).filter(crossed).count() % 2 == 1
}

/// Recognises and plans `original`, and looks for its material behind each of its triangles.
fn checked(original: &Part) -> (Part, Plan) {
    let faces = triangles(original, Rotation3::identity());
    let mut found = recognised_from(&faces).unwrap();
    let (truth, built) = (mesh(original), mesh(&found));
    for [a, b, c] in (0..truth.triangle_count()).map(|index| truth.corners(index)) {
        let point = Point::from((a.coords + b.coords + c.coords) / 3.0)
            - (b - a).cross(&(c - a)).normalize() * 0.1;
        assert!(!holds(&truth, point) || holds(&built, point), "{point}");
    }
    let plan = plan(&mut found, &Shop::default()).unwrap();
    let planned = order(&plan);
    let features = found
        .features
        .iter()
        .filter(|feature| planned.contains(&feature.id.as_str()));
    let named: std::collections::BTreeSet<_> = features
        .flat_map(|feature| &feature.faces)
        .chain(&found.stock.faces)
        .collect();
    assert_eq!(named.len(), faces.len());
    (found, plan)
}

#[test]
fn a_cavity_is_a_pocket_and_its_surfaces_from_one_side() {
    let (part, plan) = checked(&part(&[with(
        cut([15, 8, 85, 52], 12),
        json!({"draft": 35}),
    )]));
    let freeform = Some(Profile::Freeform);
    assert_eq!(
        kinds(&part),
        [(Kind::BlindPocket, freeform), (Kind::Surface, freeform)]
    );
    assert_eq!(approaches(&plan), "-z");
    assert_eq!(
        steps(&plan),
        [
            "mill: end mill 25",
            "rough: end mill",
            "z-map machining: ball end mill"
        ]
    );
}

#[test]
fn a_shallow_undercut_is_cut_from_the_same_side() {
    let (_, plan) = checked(&part(&[with(
        cut([15, 8, 85, 52], 8),
        json!({"draft": [35, 35, 35, -5]}),
    )]));
    assert_eq!(approaches(&plan), "-z");
    assert!(
        steps(&plan).contains(&"undercut: lollipop cutter".into()),
        "{:?}",
        steps(&plan)
    );
}

#[test]
fn a_short_groove_is_not_carried_on_through_the_metal_beyond_a_slot() {
    let groove = shaped("front", &[[30, 40], [40, 37], [50, 40]], 25);
    let (part, _) = recognised(&[cut([0, 20, 100, 30], 10), groove]);
    assert_eq!(
        kinds(&part),
        [
            (Kind::ThroughSlot, Some(Profile::Rectangle)),
            (Kind::ThroughSlot, Some(Profile::Vee))
        ]
    );
}

#[test]
fn an_open_part_gets_the_features_that_are_whole() {
    let mut faces = triangles(
        &part(&[cut([10, 20, 30, 40], 10), cut([60, 20, 80, 40], 20)]),
        Rotation3::identity(),
    );
    let is_deep_floor = |face: &Face| {
        face.loops[0]
            .trims
            .iter()
            .all(|trim| trim.segment.start_point().z == 20.0)
    };
    faces.retain(|face| !is_deep_floor(face));
    let options = RecognitionOptions {
        allows_openings: true,
        ..RecognitionOptions::default()
    };
    let part = recognise(&faces, &options, &Monitor::default())
        .unwrap()
        .remove(0)
        .part;
    assert_eq!(
        kinds(&part),
        [
            (Kind::BlindPocket, Some(Profile::Rectangle)),
            (Kind::Surface, Some(Profile::Freeform))
        ]
    );
    assert!((volume(&part) - 236_000.0).abs() < 1e-3);
}

#[test]
fn a_skin_gets_the_features_that_are_whole_in_it() {
    let whole = part(&[cut([10, 20, 30, 40], 10), cut([60, 0, 80, 60], 20)]);
    let mut faces = triangles(&whole, Rotation3::identity());
    let lies_in = |face: &Face, axis: usize, level: f64| {
        face.loops[0]
            .trims
            .iter()
            .all(|trim| trim.segment.start_point()[axis] == level)
    };
    let outside = [(0, 0.0), (0, 100.0), (1, 0.0), (1, 60.0), (2, 0.0)];
    faces.retain(|face| {
        !outside
            .iter()
            .any(|&(axis, level)| lies_in(face, axis, level))
    });
    let options = RecognitionOptions {
        allows_openings: true,
        ..RecognitionOptions::default()
    };
    let recognised = |faces: &[Face]| recognise(faces, &options, &Monitor::default());
    let mut part = recognised(&faces).unwrap().remove(0).part;
    assert_eq!(part.stock.size, [100.0, 60.0, 30.0]);
    // The slot runs out at the border, so only the pocket has a volume.
    assert!((volume(&part) - 176_000.0).abs() < 1e-3);
    assert_eq!(
        kinds(&part),
        [
            (Kind::BlindPocket, Some(Profile::Rectangle)),
            (Kind::Surface, Some(Profile::Freeform))
        ]
    );
    assert_eq!(
        approaches(&plan(&mut part, &Shop::default()).unwrap()),
        "-z"
    );

    faces.retain(|face| lies_in(face, 0, 60.0));
    assert_eq!(recognised(&faces).unwrap_err(), RecognitionError::EdgeOn);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(5), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]

    /// [`checked`] holds the checks. Steep drafts and undercuts make faces that no rule knows.
    #[test]
    fn leaning_cuts_from_any_side_never_take_the_part(cuts in prop::collection::vec((0..6_usize, -2..5, -2..4, 5..8, 2..9, prop::array::uniform4(-3..5)), 1..5)) {
        let feature = |(&(side, u, v, width, depth, leans), index): (&Cut, i32)| {
            let [u, v] = [u * 4 + index, v * 4 + index];
            let plane = ["top", "bottom", "left", "right", "front", "back"][side];
            with(cut([u, v, u + width * 4, v + 19], depth), json!({"plane": plane, "draft": leans.map(|lean| lean * 9)}))
        };
        let part = part(&Vec::from_iter(cuts.iter().zip(1..).map(feature)));
        prop_assume!(build(&part, 0.01, &Monitor::default()).unwrap().flaws.is_empty());
        checked(&part);
    }
}
