//! `offset`, `pencil` and `rest`.

use serde_json::Value;
use zmill::ZMap;

use crate::support::{Folder, box_stl};

fn stored(folder: &Folder, name: &str) -> Value {
    serde_json::from_slice(&folder.read(name)).unwrap()
}

fn with_block() -> Folder {
    let folder = Folder::new();
    folder.write("block.stl", box_stl([10.0, 10.0, 5.0]));
    folder
}

#[test]
fn a_model_is_offset_exactly_and_a_map_says_that_it_is_not() {
    let folder = with_block();
    let grid = "--grid 0.5 --bounds -4.25,-4.25,14,14";
    let exact = folder.json(&format!(
        "offset block.stl --cutter ball:6 {grid} -o exact.zmap"
    ));
    assert_eq!(
        (&exact["exact"], &exact["cutter"]),
        (&true.into(), &"ball:6".into())
    );
    let map = ZMap::open(folder.path("exact.zmap")).unwrap();
    assert_eq!((map.height(18, 18), map.height(2, 18)), (Some(5.0), None));
    let beside = map.height(4, 18).unwrap();
    assert!((beside - 2.0 - (9.0_f32 - 2.25 * 2.25).sqrt()).abs() < 1e-6);

    folder.run(&format!("map block.stl {grid} -o block.zmap"), 0);
    let rough = folder.json("offset block.zmap --cutter ball:6 -o rough.zmap");
    assert_eq!(rough["exact"], false);
    assert!(
        rough["notes"]
            .to_string()
            .contains("only as good as the grid")
    );
    let beside = ZMap::open(folder.path("rough.zmap"))
        .unwrap()
        .height(4, 18)
        .unwrap();
    assert!((beside - 2.0 - (9.0_f32 - 2.5 * 2.5).sqrt()).abs() < 1e-6);
}

#[test]
fn a_negative_stock_lowers_the_tip() {
    let folder = with_block();
    folder.run(
        "offset block.stl --cutter bull:6:1 --leave -0.25 --grid 1 -o tips.zmap",
        0,
    );
    let map = ZMap::open(folder.path("tips.zmap")).unwrap();
    assert!(map.as_slice().iter().all(|height| *height == 4.75));
}

#[test]
fn bad_cutters_are_refused_with_an_example_and_leave_no_file() {
    let folder = with_block();
    for command in [
        "offset block.stl -o a.zmap",
        "pencil block.stl -o .",
        "rest block.stl -o .",
    ] {
        for (options, phrase) in [
            ("--cutter round:6", "such as ball:6"),
            ("--cutter bull:6:4", "bull:6:1.5"),
            ("--cutter bull:6:1 --leave -1.2", "leave -1 mm or more"),
            ("--cutter flat:6 --leave -0.1", "leave 0 mm or more"),
            ("--cutter ball:1 --grid 1", "such as 0.05 mm"),
        ] {
            folder.refuses(&format!("{command} {options}"), 2, &[phrase]);
        }
    }
    folder.refuses(
        "pencil block.stl --cutter ball:6 --angle 0 -o .",
        2,
        &["from 1 to"],
    );
    folder.refuses("rest block.stl --cutter flat:50 -o .", 2, &["coarser grid"]);
    assert_eq!(std::fs::read_dir(folder.path(".")).unwrap().count(), 1);
}

#[test]
fn finding_nothing_is_a_result() {
    let folder = with_block();
    for (command, phrase) in [("pencil", "no pencil curve"), ("rest", "no rest")] {
        let output = folder.run(
            &format!("{command} block.stl --cutter ball:6 --grid 0.2 -o out"),
            0,
        );
        assert!(String::from_utf8(output.stdout).unwrap().contains(phrase));
        let file = stored(&folder, &format!("out/{command}.json"));
        assert_eq!(
            (&file["version"], &file["curves"]),
            (&1.into(), &Value::Array(vec![]))
        );
    }
}

#[test]
fn the_die_has_a_closed_pencil_curve_round_each_boss_and_in_the_bore() {
    let folder = Folder::new();
    for options in [
        "ball:6 --grid 0.15",
        "ball:6 --grid 0.4",
        "flat:6 --grid 0.2 --bounds 0,120,120,250",
    ] {
        let summary = folder.json(&format!("pencil DIE --cutter {options} -o out"));
        let count = if options.contains("bounds") { 2 } else { 4 };
        let file = stored(&folder, "out/pencil.json");
        let curves = file["curves"].as_array().unwrap();
        assert!(curves.len() == count && curves.iter().all(|curve| curve["closed"] == true));
        // The bore is 8 mm wide.
        let bore = curves[count - 1]["length"].as_f64().unwrap();
        assert!((bore - std::f64::consts::TAU).abs() < 0.07, "{bore}");
        assert_eq!(summary["curves"], count);
    }
    let drawing = dxf::Drawing::load_file(folder.path("out/pencil.dxf")).unwrap();
    assert_eq!(
        drawing
            .entities()
            .filter(|it| it.common.layer == "PENCIL")
            .count(),
        2
    );
}

#[test]
fn the_volume_of_the_rest_is_that_of_its_map() {
    let folder = Folder::new();
    let summary = folder.json("rest DIE --cutter ball:4 --previous ball:10 --grid 0.4 -o out");
    let map = ZMap::open(folder.path("out/rest.zmap")).unwrap();
    let heights = map
        .as_slice()
        .iter()
        .map(|height| f64::from(height.max(0.0)));
    let volume = summary["volume"].as_f64().unwrap();
    assert!(volume > 500.0 && (heights.sum::<f64>() * 0.16 - volume).abs() < 1e-6 * volume);
    let boundaries = stored(&folder, "out/rest.json")["curves"]
        .as_array()
        .unwrap()
        .len();
    assert_eq!(summary["curves"], boundaries);
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let folder = Folder::new();
    for threads in [1, 3] {
        let options = format!("DIE --cutter bull:6:1 --grid 0.4 --threads {threads} -o {threads}");
        folder.run(&format!("offset {options}/tips.npy"), 0);
        folder.run(&format!("pencil {options}"), 0);
        folder.run(&format!("rest {options}"), 0);
    }
    folder.assert_same("1", "3");
}

#[test]
fn a_previous_cutter_that_is_the_smaller_gets_a_note() {
    let folder = Folder::new();
    folder.write("box.stl", box_stl([20.0, 20.0, 10.0]));
    let rest = "rest box.stl --cutter ball:6 --previous ball:3 --grid 1 -o out";
    folder.refuses(rest, 0, &["may be swapped"]);
}
