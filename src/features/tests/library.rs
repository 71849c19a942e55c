//! Tools from the user's library: each must have the size, the form and the reach.

use super::*;
use crate::features::plan::Rules;

/// T1 to T4 are cutters. The others follow from T11, in this order.
fn shop(others: &[&str]) -> Shop {
    let cutters = ["flat:8", "drill:6.8", "cone:20:60", "cone:12:90"];
    let cutter = |(shape, number)| format!("[[tool]]\nnumber = {number}\ncutter = '{shape}'\n");
    let other = |(keys, number): (&&str, i32)| {
        format!(
            "[[other_tool]]\nnumber = {number}\n{}\n",
            keys.replace("; ", "\n")
        )
    };
    let tables = cutters
        .iter()
        .zip(1..)
        .map(cutter)
        .chain(others.iter().zip(11..).map(other));
    let text = format!("version = 1\n{}", String::from_iter(tables));
    Shop::new(
        Rules::default(),
        Some(&crate::formats::tools::toml::read(&text).unwrap()),
    )
}

/// The number of each operation's tool, or 0.
fn numbers(mut part: Part, others: &[&str]) -> Vec<u32> {
    let plan = plan(&mut part, &shop(others)).unwrap();
    let number =
        |operation: &Operation| operation.method.as_ref().unwrap().tool_number.unwrap_or(0);
    plan.operations().map(number).collect()
}

fn hole(diameter: f64, keys: Value) -> Part {
    let circle =
        json!({"outline": {"circle": {"centre": [50, 30], "diameter": diameter}}, "depth": 40});
    part(&[with(circle, keys)])
}

#[test]
fn a_reamer_has_the_size_and_the_reach_and_a_boring_bar_a_range() {
    let tools = [
        "kind = 'reamer'; size = 7.01",
        "kind = 'reamer'; size = 7; reach = 39",
        "kind = 'Reamer'; size = 7; reach = 40",
        "kind = 'boring bar'; size = [6, 7.5]",
    ];
    let precise = || hole(7.0, json!({"tolerance": 0.01}));
    assert_eq!(numbers(precise(), &tools), [2, 13]);
    assert_eq!(numbers(precise(), &tools[..2]), [2, 0]);
    assert_eq!(numbers(hole(7.3, json!({})), &tools), [2, 14]);
    assert_eq!(numbers(hole(7.6, json!({})), &tools), [2, 0]);
}

#[test]
fn a_tap_has_the_thread_and_a_countersink_the_angle() {
    let tools = [
        "kind = 'tap'; form = 'M10'",
        "kind = 'tap'; form = 'm8 x 1'",
        "kind = 'countersink'; size = 16; form = 90",
    ];
    let tapped = |thread: &str, diameter: i32, angle: i32| {
        let secondary = json!([{"kind": "countersink", "diameter": diameter, "angle": angle}, {"kind": "tap", "thread": thread}]);
        numbers(hole(6.8, json!({"secondary": secondary})), &tools)
    };
    assert_eq!(tapped("M8×1", 9, 90), [2, 4, 12]);
    assert_eq!(tapped("M8", 14, 90), [2, 13, 0]);
    assert_eq!(tapped("M10", 14, 60), [2, 3, 11]);
    assert_eq!(tapped("M10", 9, 82), [2, 0, 11]);
}

#[test]
fn a_chamfer_takes_the_cone_of_its_angle_and_not_the_largest() {
    let chamfer = |width, depth: i32| {
        let corner = shaped("front", &[[0, 40], [0, 40 - depth], [width, 40]], 60);
        numbers(
            recognised(&[corner]).0,
            &[
                "kind = 'chamfer cutter'; form = '53°'",
                "kind = 'chamfer cutter'; form = 127",
            ],
        )
    };
    assert_eq!(chamfer(2, 2), [4]);
    assert_eq!(chamfer(2, 4), [11]);
    assert_eq!(chamfer(4, 2), [12]);
    assert_eq!(chamfer(2, 3), [0]);
}

#[test]
fn a_tee_cutter_has_the_width_and_a_dovetail_cutter_fits_in_it() {
    let tools = [
        "kind = 'tee cutter'; size = 25",
        "kind = 'tee cutter'; size = 24",
        "kind = 'form cutter'; size = 25; form = 45",
        "kind = 'form cutter'; size = 16; form = 45",
        "kind = 'form cutter'; size = 20; form = 60",
    ];
    let slot = |path: &[[i32; 2]]| numbers(recognised(&[shaped("front", path, 60)]).0, &tools);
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
    assert_eq!(slot(&tee), [1, 12]);
    assert_eq!(slot(&[[36, 40], [30, 34], [52, 34], [46, 40]]), [1, 14]);
}
