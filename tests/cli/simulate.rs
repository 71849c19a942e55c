//! `zmill simulate`

use std::f64::consts::TAU;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use zmill::ZMap;

use crate::support::{Folder, box_stl};

const LINUXCNC: &str = include_str!("../samples/gcode/linuxcnc.ngc");
const FANUC: &str = include_str!("../samples/gcode/fanuc.nc");

#[track_caller]
fn assert_near(found: &Value, due: f64, within: f64) {
    assert!(
        (found.as_f64().unwrap() - due).abs() <= within,
        "{found} for {due}"
    );
}

/// Faces the top of a box of 20 × 20 × 10 and mills its front wall. `extra` is line 8.
fn folder_with_job(extra: &str) -> Folder {
    let folder = Folder::new();
    folder.write("box.stl", box_stl([20.0, 20.0, 10.0]));
    let program = format!(
        "G21 G90 F500\nG0 X-30 Y-14.996 Z20\nG1 Z0\nX50\nZ10\nY10\nX10\n{extra}\nX-30 Z10\nG0 Z20\nM2\n"
    );
    folder.write("job.nc", program);
    folder
}

const JOB: &str =
    "simulate job.nc --cutter flat:30 --stock 0,-2,0,20,20,11 --grid 0.25 --model box.stl -o out";

#[test]
fn a_cutter_that_grazes_a_wall_passes() {
    let folder = folder_with_job("");
    let result = folder.json(JOB);
    assert_near(&result["gouge"], 0.004, 1e-5);
    assert_near(&result["rest"], 0.0, 1e-5);
    assert_near(&result["feed_length"], 214.996, 1e-6);
    assert!(folder.read("out/simulation.png").starts_with(b"\x89PNG"));
}

#[test]
fn a_planted_gouge_is_found_on_its_line() {
    let folder = folder_with_job("Z9.7");
    let result = folder.json_with_status(JOB, 3);
    assert_near(&result["gouge"], 0.3, 1e-5);
    assert_eq!(result["gouge_line"], 8);
    folder.refuses(JOB, 3, &["job.nc: line 8", "gouges the model by 0.3 mm"]);
    folder.run(&format!("{JOB} --tolerance 0.31"), 0);
}

#[test]
fn gouge_and_rest_are_measured_from_the_stock_to_leave() {
    let folder = Folder::new();
    folder.write("box.stl", box_stl([20.0, 20.0, 10.0]));
    let proof =
        "simulate a.nc --cutter bull:30:1 --stock 2,2,0,18,18,11 --grid 0.5 --model box.stl -o out";
    for (z, leave, gouge, rest) in [
        (9.8, -0.2, 0.0, 0.0),
        (9.7, -0.2, 0.1, 0.0),
        (10.0, -0.2, 0.0, 0.2),
        (10.2, 0.5, 0.3, 0.0),
        (10.7, 0.5, 0.0, 0.2),
    ] {
        folder.write("a.nc", format!("G0 X-30 Y10 Z{z}\nG1 X50 F500\nM2\n"));
        let status = if gouge > 0.0 { 3 } else { 0 };
        let result = folder.json_with_status(&format!("{proof} --leave {leave}"), status);
        assert_near(&result["gouge"], gouge, 1e-5);
        assert_near(&result["rest"], rest, 1e-5);
        assert!(
            result["gouge_at"][2]
                .as_f64()
                .is_none_or(|tip| (tip - z).abs() < 1e-9)
        );
    }
    folder.refuses(&format!("{proof} --leave -2"), 2, &["corner radius"]);
}

#[test]
fn a_program_that_misses_the_model_or_the_stock_proves_nothing() {
    let folder = Folder::new();
    folder.write("box.stl", box_stl([20.0, 20.0, 10.0]));
    folder.write("a.nc", "G0 X-5 Y10 Z40\nG1 X25 F500\nM2\n");
    let job = "simulate a.nc --cutter flat:6 --grid 0.5 -o out";
    for (options, phrase) in [
        (
            "--stock 0,0,0,20,20,50 --model box.stl",
            "nowhere within 30 mm",
        ),
        (
            "--stock -5,0,0,-1,20,50 --model box.stl",
            "nowhere under the stock",
        ),
    ] {
        folder.refuses(&format!("{job} {options}"), 3, &[phrase]);
    }
    folder.refuses(
        &format!("{job} --stock 0,0,0,20,20,10"),
        0,
        &["cuts nothing"],
    );
}

#[test]
fn a_rapid_through_the_stock_is_reported() {
    let folder = Folder::new();
    folder.write("a.nc", "G0 X-9 Y5 Z-1\nG1 X-5\nG0 X15\nM2\n");
    let result = folder.json_with_status(
        "simulate a.nc --cutter ball:4 --stock 0,0,-5,10,10,0 --grid 0.2 -o out",
        3,
    );
    assert_eq!(
        result["rapid_cuts"],
        json!([{"line": 3, "from": [-5.0, 5.0, -1.0], "to": [15.0, 5.0, -1.0]}])
    );
    assert_eq!(result["gouge"], Value::Null);
}

#[test]
fn two_operations_leave_what_two_tools_in_one_do() {
    let folder = Folder::new();
    let first = "T1 M6\nG0 X-5 Y4 Z-1\nG1 X15 Y5\nG0 Z5\n";
    let second = "T2 M6\nG0 X5 Y-5 Z5\nG1 Z-2\nY15\n";
    folder.write("1.nc", first);
    folder.write("2.nc", second);
    folder.write("both.nc", format!("{first}{second}"));
    let block = "--stock 0,0,-5,10,10,0 --grid 0.1";
    let volumes = [
        format!("1.nc --cutter flat:4 {block} -o first"),
        "2.nc --cutter ball:3 --stock first/stock.zmap -o second".into(),
        format!("both.nc --tool 1=flat:4 --tool T2=ball:3 {block} -o both"),
    ]
    .map(|line| folder.json(&format!("simulate {line}"))["removed_volume"].take());
    assert_near(
        &volumes[2],
        volumes[0].as_f64().unwrap() + volumes[1].as_f64().unwrap(),
        1e-4,
    );
    assert_eq!(
        folder.read("second/stock.zmap"),
        folder.read("both/stock.zmap")
    );
    let stock = ZMap::open(folder.path("both/stock.zmap")).unwrap();
    assert_eq!(
        [stock.height(50, 0), stock.height(0, 45)],
        [Some(-2.0), Some(-1.0)]
    );

    folder.refuses(
        "simulate both.nc --tool 1=flat:4 -o out",
        2,
        &["line 6", "--tool 2=C"],
    );
    folder.refuses(
        "simulate 2.nc --cutter ball:3 --stock first/stock.zmap -o first",
        2,
        &["stock.zmap is an input"],
    );
    folder.refuses(
        "simulate 2.nc --cutter ball:3 --stock first/stock.zmap --grid 1 -o out",
        2,
        &["own grid"],
    );
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let folder = Folder::new();
    folder.write("a.nc", FANUC);
    folder.write("box.stl", box_stl([30.0, 30.0, 1.0]));
    let [one, four] = [1, 4].map(|threads| {
        let line = format!("simulate a.nc --cutter bull:4:1 --grid 0.2 --model box.stl --threads {threads} -o {threads}");
        let result = folder.json_with_status(&line, 3);
        ["removed_volume", "gouge", "gouge_line", "rest_at"].map(|key| result[key].clone())
    });
    assert_eq!(one, four);
    folder.assert_same("1", "4");
}

#[test]
fn bad_input_is_refused_and_leaves_nothing() {
    let folder = Folder::new();
    folder.write("rotary.nc", "G0 X0 Y0 Z5\nG1 B30\n");
    folder.write("empty.nc", "");
    folder.write("rapids.nc", "G0 X0 Y0 Z5\nM2\n");
    for (line, status, phrase) in [
        ("rotary.nc", 1, "rotary.nc: line 2: B is a rotary axis"),
        ("empty.nc", 1, "never takes the tool"),
        ("missing.nc", 1, "cannot be read"),
        ("DIE", 1, "is a model (IGES), not G-code"),
        ("rapids.nc", 1, "give --stock"),
        ("rapids.nc --units inch", 2, "apply to --model"),
        ("rapids.nc --stock 0,0,0,1,1", 2, "6 numbers"),
        ("rapids.nc --stock 0,0,1,1,1,0", 2, "block is empty"),
        (
            "rapids.nc --stock 0,0,0,900,900,1 --grid 0.0001",
            1,
            "memory",
        ),
        ("rapids.nc --tool ball:6", 2, "2=flat:10"),
    ] {
        folder.refuses(
            &format!("simulate {line} --cutter ball:6 -o out"),
            status,
            &[phrase],
        );
    }
    assert!(!folder.path("out").exists() || folder.files("out").is_empty());
}

/// The length of the feed moves, by LinuxCNC's own interpreter.
fn feed_length_by_linuxcnc(folder: &Folder, name: &str) -> f64 {
    // Its table is in inches.
    folder.write("tools.tbl", "T1 P1 D0.157480315\nT2 P2 D0.157480315\n");
    let mut command = Command::new("rs274");
    command
        .args(["-g", "-t", "tools.tbl", name])
        .current_dir(folder.path(""));
    let output = command.stdin(Stdio::null()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let (mut at, mut unit, mut axes, mut total) = ([0.0; 3], 1.0, [0, 1, 2], 0.0);
    for line in String::from_utf8(output.stdout).unwrap().lines() {
        let Some((call, words)) = line.trim_end_matches(')').split_once('(') else {
            continue;
        };
        let numbers: Vec<f64> = words
            .split(',')
            .filter_map(|word| word.trim().parse().ok())
            .collect();
        match (call.rsplit(' ').next().unwrap(), &numbers[..]) {
            ("USE_LENGTH_UNITS", _) => unit = if words.contains("INCH") { 25.4 } else { 1.0 },
            ("SELECT_PLANE", _) if words.ends_with("XZ") => axes = [2, 0, 1],
            ("SELECT_PLANE", _) if words.ends_with("YZ") => axes = [1, 2, 0],
            ("SELECT_PLANE", _) => axes = [0, 1, 2],
            (call @ ("STRAIGHT_FEED" | "STRAIGHT_TRAVERSE"), &[x, y, z, ..]) => {
                let to = [x, y, z].map(|value| value * unit);
                let length = (to[0] - at[0]).hypot(to[1] - at[1]).hypot(to[2] - at[2]);
                (at, total) = (
                    to,
                    total + if call == "STRAIGHT_FEED" { length } else { 0.0 },
                );
            }
            ("ARC_FEED", &[u, v, centre_u, centre_v, turns, w, ..]) => {
                let [a, b] = [at[axes[0]] - centre_u * unit, at[axes[1]] - centre_v * unit];
                let turn = ((v - centre_v).atan2(u - centre_u) - b.atan2(a)) * turns.signum();
                let angle = turns.abs() * TAU - (1e-9 - turn).rem_euclid(TAU);
                total += (angle * a.hypot(b)).hypot(w * unit - at[axes[2]]);
                (at[axes[0]], at[axes[1]], at[axes[2]]) = (u * unit, v * unit, w * unit);
            }
            _ => {}
        }
    }
    total
}

#[test]
#[ignore = "needs LinuxCNC's rs274"]
fn feeds_are_as_long_as_linuxcnc_makes_them() {
    let folder = Folder::new();
    let contour = "G21 F100 T1 M6\nG0 X-9 Y0 Z0\nG41 G1 X0 Y0\nX30\nG3 X40 Y10 R10\nG2 X30 Y30 R30\n\
                   G3 X20 Y20 R25\nG1 Y30 Z-1\nX0\nG40 X-9\nM2\n";
    for program in [LINUXCNC, contour, &contour.replace("G41", "G42")] {
        folder.write("a.ngc", program);
        let result = folder.json(
            "simulate a.ngc --cutter flat:4 --compensate --stock 0,0,-99,1,1,-98 --grid 1 -o out",
        );
        assert_near(
            &result["feed_length"],
            feed_length_by_linuxcnc(&folder, "a.ngc"),
            0.02,
        );
    }
}

#[test]
fn the_origin_moves_the_model_and_the_fixtures_but_not_the_stock() {
    let folder = Folder::new();
    folder.write("box.stl", box_stl([20.0, 20.0, 10.0]));
    folder.write("a.nc", "G0 X-30 Y0 Z-0.25\nG1 X30 F500\nM2\n");
    let job =
        "simulate a.nc --cutter flat:30 --stock -10,-10,-10,10,10,0 --grid 0.5 --post grbl -o out";
    let result = folder.json_with_status(&format!("{job} --model box.stl --origin 10,10,10"), 3);
    assert_near(&result["gouge"], 0.25, 1e-5);
    assert_near(&result["removed_volume"], 100.0, 1e-3);
    folder.run(&format!("{job} --fixture box.stl --origin 10,10,11"), 0);
    folder.run(&format!("{job} --fixture box.stl --origin 10,10,9"), 3);
    folder.refuses(&format!("{job} --origin 1,1,1"), 2, &["--model"]);
    folder.refuses(
        &format!("{job} --model box.stl --origin centre"),
        2,
        &["X,Y,Z"],
    );
}

#[test]
fn a_model_that_is_not_placed_as_it_was_for_the_program_gets_a_note() {
    let folder = Folder::new();
    folder.write("box.stl", box_stl([20.0, 20.0, 10.0]));
    folder.run(
        "finish box.stl --up -z --units mm --cutter ball:6 --stepover 5 -o a.nc",
        0,
    );
    let proof = "simulate a.nc --model box.stl --grid 1 -o out";
    folder.refuses(proof, 3, &["a model read in mm and turned with its -z up"]);
    let result = folder.json(&format!("{proof} --up -z --units mm"));
    assert!(!result["notes"].to_string().contains("--up"), "{result}");
}

#[test]
fn the_deepest_of_many_buried_moves_is_found() {
    let folder = Folder::new();
    folder.write("box.stl", box_stl([40.0, 40.0, 30.0]));
    folder.write(
        "a.nc",
        "G1 X5 Y5 Z10 F500\nX35\nY12\nX5\nY20\nX20\nZ28\nM2\n",
    );
    let job =
        "simulate a.nc --cutter ball:2 --stock 0,0,0,40,40,30 --model box.stl --grid 1 -o out";
    let result = folder.json_with_status(job, 3);
    assert_near(&result["gouge"], 20.0, 0.01);
    assert_eq!(result["gouge_line"], 6);
}

#[test]
fn a_missing_cutter_is_told_before_any_stock_is_guessed() {
    let folder = folder_with_job("");
    let said = String::from_utf8(folder.run("simulate job.nc -o out", 2).stderr).unwrap();
    assert!(
        said.contains("--cutter flat:6") && !said.contains("guessed"),
        "{said}"
    );
}

#[test]
fn a_program_that_is_given_as_a_model_is_sent_here() {
    folder_with_job("").refuses("info job.nc", 1, &["job.nc", "`zmill simulate`"]);
}
