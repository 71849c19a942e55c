//! Plans as a shop wants them: contours, real tools, and what the drawing asks for.

use super::*;
use crate::features::plan::{Rules, Subject};

fn drilled(diameter: f64, depth: i32) -> Value {
    json!({"plane": "top", "outline": {"circle": {"centre": [50, 30], "diameter": diameter}}, "depth": depth})
}

fn planned_in(size: [f64; 3], feature: Value) -> Vec<String> {
    let mut part = part(&[feature]);
    part.stock.size = size;
    steps(&plan(&mut part, &Shop::default()).unwrap())
}

/// The plan of `features`, in a part that also has `keys`.
fn planned_with(keys: Value, features: &[Value], shop: &Shop) -> Plan {
    let mut part =
        serde_json::from_value(with(serde_json::to_value(part(features)).unwrap(), keys)).unwrap();
    plan(&mut part, shop).unwrap()
}

#[test]
fn the_outline_of_a_thin_plate_is_one_contour() {
    let notches = [
        [20, 0, 40, 8],
        [60, 52, 80, 60],
        [0, 20, 8, 40],
        [92, 0, 100, 14],
    ]
    .map(|notch| cut(notch, 8));
    let corner = shaped("top", &[[0, 60], [0, 55], [5, 60]], 8);
    let (part, plan) = recognised_in([100.0, 60.0, 8.0], &[&notches[..], &[corner]].concat());
    assert_eq!(approaches(&plan), "-z");
    assert_eq!(steps(&plan), ["mill: end mill 20", "EDM: wire"]);
    let contour = operations(&plan)[0];
    assert_eq!(
        (contour.cut, contour.features.len()),
        (Subject::Contour, part.features.len())
    );
}

#[test]
fn oblique_sides_and_corners_are_profiled_from_the_face() {
    let ell = shaped("top", &[[100, 20], [100, 60], [40, 60], [55, 30]], 8);
    assert_eq!(
        approaches(&recognised_in([100.0, 60.0, 8.0], &[ell]).1),
        "-z"
    );
    let (_, plan) = recognised(&[shaped("top", &[[90, 0], [100, 0], [100, 10]], 40)]);
    assert_eq!(
        (approaches(&plan), steps(&plan)),
        ("-z".into(), vec!["mill: end mill 32".into()])
    );
    // The end of the cutter makes the sharp corners of a slot in a thick block.
    assert_eq!(approaches(&recognised(&[cut([30, 0, 50, 10], 40)]).1), "+y");
}

#[test]
fn a_loop_of_chamfers_is_one_operation() {
    let edges = [("front", 100, 60), ("left", 60, 100)].map(|(plane, width, length)| {
        [
            [[0, 40], [0, 38], [2, 40]],
            [[width, 40], [width, 38], [width - 2, 40]],
        ]
        .map(|path| shaped(plane, &path, length))
    });
    let (_, plan) = recognised(edges.as_flattened());
    assert_eq!(
        (approaches(&plan), steps(&plan)),
        ("-z".into(), vec!["mill: chamfer cutter".into()])
    );
    assert_eq!(order(&plan).len(), 4);
}

#[test]
fn the_facet_where_three_chamfers_meet_belongs_to_their_loop() {
    let corner = json!({"plane": {"origin": [50, -50, 0], "normal": [1, -1, 0], "u": [1, 1, 0]},
        "outline": {"path": [[0, 38], [std::f64::consts::SQRT_2, 40], [0, 40]]}, "depth": 100});
    let (part, plan) = recognised(&[
        shaped("front", &[[0, 40], [0, 39], [1, 40]], 60),
        shaped("left", &[[0, 40], [0, 39], [1, 40]], 100),
        shaped("top", &[[0, 0], [1, 0], [0, 1]], 40),
        corner,
    ]);
    assert_eq!(part.features.len(), 4);
    assert_eq!(steps(&plan), ["mill: end mill 32", "mill: chamfer cutter"]);
}

#[test]
fn a_chamfer_waits_until_the_corners_are_finished() {
    let pocket = with(
        cut([30, 20, 70, 44], 10),
        json!({"secondary": [{"kind": "fillet", "radius": 1, "at": "corners"}]}),
    );
    let chamfer = with(
        shaped("left", &[[0, 40], [0, 38], [2, 40]], 100),
        json!({"id": "edge", "kind": "chamfer"}),
    );
    let planned = |features: &[Value]| steps(&planned_with(json!({}), features, &Shop::default()));
    let [rough, corners, edge] = [
        "rough: end mill 20",
        "finish corners: end mill 2",
        "mill: chamfer cutter",
    ];
    let after_it = with(pocket.clone(), json!({"precedence": {"loose": ["edge"]}}));
    assert_eq!(
        planned(&[chamfer.clone(), after_it]),
        [rough, corners, edge]
    );
    let strictly = with(pocket, json!({"precedence": {"strict": ["edge"]}}));
    assert_eq!(planned(&[chamfer, strictly]), [edge, rough, corners]);
}

#[test]
fn a_large_cutter_clears_a_pocket_and_a_small_one_does_the_corners() {
    let pocket = |depth| {
        with(
            cut([30, 30, 170, 120], depth),
            json!({"secondary": [{"kind": "fillet", "radius": 1, "at": "corners"}]}),
        )
    };
    let block = [200.0, 150.0, 90.0];
    assert_eq!(
        planned_in(block, pocket(15)),
        ["rough: end mill 32", "finish corners: end mill 2"]
    );
    assert_eq!(
        planned_in(block, pocket(70)),
        [
            "rough: end mill 32",
            "finish corners: end mill 8",
            "EDM: electrode"
        ]
    );
    let notched = shaped(
        "top",
        &[
            [30, 30],
            [170, 30],
            [170, 120],
            [103, 120],
            [103, 130],
            [100, 130],
            [100, 120],
            [30, 120],
        ],
        10,
    );
    assert_eq!(
        planned_in(block, notched)[..2],
        ["rough: end mill 32", "finish corners: end mill 3"]
    );
}

#[test]
fn all_roughing_comes_before_any_finishing() {
    let pocket = |x| {
        with(
            cut([x, 10, x + 30, 50], 10),
            json!({"secondary": [{"kind": "fillet", "radius": 3, "at": "corners"}]}),
        )
    };
    let plan = planned_with(json!({}), &[pocket(10), pocket(60)], &Shop::default());
    assert_eq!(
        steps(&plan),
        [
            "rough: end mill 25",
            "rough: end mill 25",
            "finish corners: end mill 6",
            "finish corners: end mill 6"
        ]
    );
}

#[test]
fn drills_come_from_the_table_and_a_long_hole_is_gun_drilled() {
    let block = [100.0, 60.0, 40.0];
    assert_eq!(planned_in(block, drilled(7.963, 40)), ["drill: drill 8"]);
    assert_eq!(
        planned_in(block, drilled(22.37, 40)),
        ["drill: drill 21.25", "bore: boring bar 22.37"]
    );
    assert_eq!(
        planned_in([100.0, 60.0, 600.0], drilled(8.0, 600)),
        ["gun drill: gun drill 8"]
    );
}

#[test]
fn an_end_mill_opens_the_neck_for_a_tee_or_a_dovetail_cutter() {
    let tee = [
        [44, 40],
        [44, 29],
        [38, 29],
        [38, 20],
        [62, 20],
        [62, 29],
        [56, 29],
        [56, 40],
    ];
    assert_eq!(
        steps(&recognised(&[shaped("front", &tee, 60)]).1),
        ["mill: milling cutter 12", "mill: tee cutter 24"]
    );
    let dovetail = shaped("front", &[[36, 40], [30, 30], [50, 30], [44, 40]], 60);
    assert_eq!(
        steps(&recognised(&[dovetail]).1),
        ["mill: milling cutter 8", "mill: form cutter"]
    );
}

#[test]
fn hardened_work_is_ground_or_sparked_after_all_soft_work() {
    let pocket = with(
        cut([40, 10, 80, 50], 10),
        json!({"secondary": [{"kind": "fillet", "radius": 16, "at": "corners"}]}),
    );
    let features = [
        pocket,
        with(cut([0, 0, 20, 60], 5), json!({"plane": "bottom"})),
    ];
    let late = |keys: Value| {
        let mut plan = planned_with(keys, &features, &Shop::default());
        plan.setups
            .drain(..2)
            .for_each(|soft| assert!(!soft.after_hardening));
        assert!(plan.setups.iter().all(|hard| hard.after_hardening));
        (steps(&plan), plan.doubts.len())
    };
    for hard in [
        json!({"hardness": "50-54 HRC"}),
        json!({"hardness": "HV 600"}),
        json!({"treatments": ["Vacuum hardened"]}),
    ] {
        assert_eq!(
            late(hard),
            (vec!["EDM: electrode".into(), "grind: wheel".into()], 0)
        );
    }
    for soft in [
        json!({"hardness": "300 HB"}),
        json!({"treatments": ["pre-hardened"]}),
        json!({"hardness": "30 HRC", "treatments": ["quenched"]}),
    ] {
        assert_eq!(late(soft), (vec![], 0));
    }
    assert_eq!(late(json!({"hardness": "as delivered"})), (vec![], 1));
}

#[test]
fn the_reference_face_sets_the_order_and_rules_can_ask_for_it() {
    let through = [drilled(8.0, 40)];
    assert_eq!(
        planned_with(json!({"reference_face": "top"}), &through, &Shop::default()).setups[0].side(),
        "top"
    );
    let step = with(cut([0, 0, 20, 60], 5), json!({"id": "ledge"}));
    let slot = with(
        cut([60, 0, 70, 60], 5),
        json!({"id": "slot", "reference_face": "ledge"}),
    );
    let plan = planned_with(json!({}), &[slot, step], &Shop::default());
    assert_eq!(order(&plan), ["ledge", "slot"]);
    assert!(steps(&plan).contains(&"grind: wheel".into()));

    let rule = |condition: &str| {
        format!(
            "[[rule]]\nfor = ['through_hole']\n{condition}\nprocess = 'p'\nmachine = 'm'\ntool = 't'\n"
        )
    };
    let rules = [
        "hardness = { over = 30 }",
        "treatments = ['nitrid']",
        "measured_from = ['top']",
    ]
    .map(rule)
    .concat();
    let shop = Shop::new(
        Rules::parse(&format!("version = 1\nend_mills = []\n{rules}")).unwrap(),
        None,
    );
    let stated = json!({"hardness": "35 HRC", "treatments": ["Nitrided"], "reference_face": "top"});
    assert_eq!(steps(&planned_with(stated, &through, &shop)), ["p: t"; 3]);
    assert_eq!(
        steps(&planned_with(json!({}), &through, &shop)),
        ["unplanned"]
    );

    let mut wrong = Part {
        reference_face: Some("botom".into()),
        ..part(&through)
    };
    assert_eq!(
        super::plan(&mut wrong, &shop).unwrap_err()[0].key,
        "reference_face"
    );
}

#[test]
fn a_runner_is_formed_by_a_cutter_of_its_radius() {
    let half_round = json!([[28, 40], [20, 40, 180]]);
    let deep = json!([[48, 40], [40, 40], [40, 30, 180], [48, 30]]);
    for path in [half_round, deep] {
        let runner = [json!({"plane": "left", "outline": {"path": path}, "depth": 200})];
        let mut plate = part(&runner);
        plate.stock.size[0] = 200.0;
        let written = plan(&mut plate, &Shop::default()).unwrap();
        assert_eq!(
            operations(&written)[0].remark.as_deref(),
            Some("R4 along the bottom")
        );
        for plan in [written, recognised_in(plate.stock.size, &runner).1] {
            assert_eq!(approaches(&plan), "-z");
            assert_eq!(steps(&plan), ["mill: radius cutter"]);
        }
    }
}

#[test]
fn a_cutter_fits_in_a_triangular_pocket() {
    for [a, b] in [[9, 12], [24, 32], [24, 10], [30, 30], [3, 3]] {
        let (_, plan) = recognised(&[shaped("top", &[[10, 10], [10 + a, 10], [10, 10 + b]], 5)]);
        // A right triangle's incircle has the diameter a + b − c.
        let incircle = f64::from(a + b) - f64::from(a).hypot(b.into());
        let sizes = plan
            .operations()
            .filter_map(|operation| operation.method.as_ref()?.tool_size);
        let largest = sizes.fold(0.0, f64::max);
        assert!(
            (incircle / 2.0..=incircle).contains(&largest),
            "{largest} in {a} × {b}"
        );
    }
}

#[test]
fn a_cutter_passes_the_narrow_end_of_a_tapered_slot() {
    let (_, plan) = recognised(&[shaped("top", &[[30, 0], [37, 0], [60, 60], [30, 60]], 10)]);
    let steps = steps(&plan);
    assert_eq!(steps[1..], ["finish corners: end mill 6"], "{steps:?}");
}
