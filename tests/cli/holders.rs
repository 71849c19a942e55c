//! `--tools` and `--fixture` in `zmill finish` and `zmill simulate`

use crate::support::{Folder, box_stl};

const SHOP: &str = "version = 1
[[tool]]
number = 3
name = \"Ball (M30) %\"
cutter = \"ball:6\"
stick_out = 12
holder = [[20, 20, 30]]
spindle = 12000
feed = 6000
[[tool]]
number = 4
cutter = \"flat:10\"
";
const FINISH: &str = "finish block.stl --strategy waterline --stepdown 2 -o a.nc";
const PROOF: &str = "simulate a.nc --stock 0,0,0,40,30,20 --grid 0.5 -o proof";

fn shop() -> Folder {
    let folder = Folder::new();
    folder.write("block.stl", box_stl([40.0, 30.0, 20.0]));
    folder.write("shop.toml", SHOP);
    folder
}

#[test]
fn a_finish_keeps_clear_the_holder_that_a_bare_cutter_would_crash() {
    let folder = shop();
    folder.run(&format!("{FINISH} --cutter ball:6 --tool-number 3"), 0);
    let result = folder.json_with_status(&format!("{PROOF} --tools shop.toml"), 3);
    assert_eq!(result["tools"][0]["least_stick_out"], 20.0);
    assert_eq!(result["collisions"][0]["part"], "holder");
    assert_eq!(result["collisions"][0]["depth"], 2.0);

    let result = folder.json_with_status(&format!("{FINISH} --tools shop.toml --tool-number 3"), 3);
    assert_eq!(result["needed_stick_out"], 21.0);
    assert_eq!(result["left_out"][0]["hindrance"], "holder");
    let program = String::from_utf8(folder.read("a.nc")).unwrap();
    for words in [
        "T3 M6",
        "S12000",
        "F6000.0",
        "(NOTE - TOOL BALL -M30- -)",
        "STICK-OUT 12 OR MORE",
    ] {
        assert!(program.contains(words), "no {words} in {program}");
    }
    assert_eq!(
        folder.json(&format!("{PROOF} --tools shop.toml"))["collision_count"],
        0
    );
}

#[test]
fn a_finish_keeps_off_a_clamp_that_the_simulator_would_find() {
    let folder = shop();
    folder.write("clamp.stl", box_stl([8.0, 8.0, 30.0]));
    let proof = format!("{PROOF} --cutter ball:6 --fixture clamp.stl");
    folder.run(&format!("{FINISH} --cutter ball:6"), 0);
    folder.refuses(&proof, 3, &["the cutter of T1", "a fixture"]);
    let clamped = format!("{FINISH} --cutter ball:6 --fixture clamp.stl");
    folder.refuses(
        &clamped,
        3,
        &["within 1 mm of a fixture", "the stock there stays"],
    );
    folder.run(&proof, 0);
}

#[test]
fn the_time_of_a_program_comes_from_its_own_feeds() {
    let folder = shop();
    folder.write(
        "a.nc",
        "G20 G90 T4 M6\nS1000 M3 G43 H4\nG0 X0 Y0 Z2\nG1 X10 F600\nM2\n",
    );
    let options = "--tools shop.toml --acceleration 500 --rapid-feed 20000";
    let minutes = folder.json(&format!("{PROOF} {options}"))["minutes"]
        .as_f64()
        .unwrap();
    // 254 mm at 254 mm a second, and one ramp.
    assert!(
        (60.0 * minutes - (1.0 + 254.0 / 500.0)).abs() < 1e-6,
        "{minutes}"
    );
}

#[test]
fn a_tool_that_the_library_lacks_is_refused() {
    let folder = shop();
    folder.refuses(
        &format!("{FINISH} --tools shop.toml"),
        2,
        &["--tool-number", "3 (ball:6)"],
    );
    folder.refuses(
        &format!("{FINISH} --tools shop.toml --tool-number 5"),
        2,
        &["has no tool 5"],
    );
    folder.write("a.nc", "G21 G90 F300\nT5 M6\nG0 X0 Y0 Z30\nG1 Z19\n");
    let proof = format!("{PROOF} --tools shop.toml");
    folder.refuses(&proof, 2, &["a.nc: line 3", "tool 5 is not in shop.toml"]);
    assert_eq!(
        folder.json(&format!("{proof} --tool-number 4"))["tools"][0]["cutter"],
        "flat:10"
    );
}

#[test]
fn a_finish_runs_with_a_library_of_each_kind() {
    let folder = shop();
    folder.write("fusion.json", include_str!("../samples/tools/fusion.json"));
    folder.write(
        "ball.fctb",
        r#"{"name": "B", "shape": "ballend.fcstd", "parameter": {"Diameter": "6 mm"}}"#,
    );
    folder.write(
        "cad.fctl",
        r#"{"tools": [{"nr": 3, "path": "ball.fctb"}], "version": 1}"#,
    );
    for (library, cutter) in [
        ("fusion.json", "ball:6.35"),
        ("cad.fctl", "ball:6"),
        ("", "bull:6:0.5"),
    ] {
        folder.run(&format!("tools {library} -o new.toml"), 0);
        assert_eq!(
            folder.json(&format!("{FINISH} --tools new.toml --tool-number 3"))["cutter"],
            cutter
        );
    }
    assert_eq!(folder.run("tools", 0).stdout, folder.read("new.toml"));
    folder.refuses(
        &format!("{FINISH} --tools new.toml --tool-number 10"),
        1,
        &["is a drill"],
    );
}

#[test]
fn a_program_never_names_a_tool_that_its_path_is_not_for() {
    let folder = shop();
    let finish = "finish block.stl --stepover 3 --tools shop.toml -o a.nc";
    let program = || String::from_utf8(folder.read("a.nc")).unwrap();
    folder.refuses(
        &format!("{finish} --tool-number 3 --cutter ball:4"),
        0,
        &["T3 of shop.toml is ball:6", "ball:4"],
    );
    assert!(program().contains("TOOL 3 - BALL 4") && !program().contains("NOTE - TOOL"));
    let proof = format!("{PROOF} --tools shop.toml");
    folder.refuses(
        &proof,
        0,
        &["a.nc: line 3", "made for ball:4", "run with ball:6"],
    );

    folder.run(&format!("{finish} --cutter ball:6"), 0);
    assert!(program().contains("T3 M6") && program().contains("NOTE - TOOL BALL"));
    assert!(
        !folder.json(&proof)["notes"]
            .to_string()
            .contains("made for")
    );
}

#[test]
fn a_note_on_a_clamp_names_its_file() {
    let folder = shop();
    folder.write("clamp.stl", box_stl([8.0, 8.0, 10.0]));
    folder.write("a.nc", "G0 X30 Y20 Z25\nG1 Z19 F500\nM2\n");
    let said = folder.json(&format!("{PROOF} --cutter ball:6 --fixture clamp.stl"));
    let notes = said["notes"].to_string();
    assert!(
        notes.contains("\"clamp.stl: the file states no unit"),
        "{notes}"
    );
}
