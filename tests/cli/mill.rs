//! `zmill mill`

use std::fs;
use std::process::Stdio;

use serde_json::Value;

use crate::support::{Folder, box_stl, wait_until};

/// 50 × 36 × 12, with a pocket of Ø22 × 4 and two drilled holes of Ø5.
pub(crate) const PLATE: &str = include_str!("../samples/jobs/plate.json");
const STORED: &str = include_str!("../stored/job-version-1.toml");
pub(crate) const QUICK: &str = "--tools tools.toml --cusp 0.05";

/// The plate, and the tools of the stored job as a library.
pub(crate) fn shop() -> Folder {
    let folder = Folder::new();
    folder.write("plate.json", PLATE);
    folder.write(
        "tools.toml",
        format!(
            "version = 1\n{}",
            &STORED[STORED.find("[[tool]]").unwrap()..]
        ),
    );
    folder
}

fn each<'a>(result: &'a Value, key: &str) -> Vec<&'a Value> {
    result["operations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| &it[key])
        .collect()
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

#[test]
fn a_drilled_plate_is_milled_to_its_volume_and_passes_the_simulator() {
    let folder = shop();
    let job = folder.json(&format!("mill plate.json {QUICK} -o job"));
    assert_eq!(
        each(&job, "kind")[..4],
        ["drill", "rough", "semi-finish", "floors"]
    );
    assert!(
        each(&job, "why")
            .iter()
            .all(|why| why.as_str().unwrap().len() > 10)
    );
    let hole = std::f64::consts::PI * 2.5 * 2.5 * (7.0 + 2.5 * 20_f64.to_radians().tan() / 3.0);
    let due = 50.0 * 36.0 + std::f64::consts::PI * 11.0 * 11.0 * 4.0 + 2.0 * hole;
    let removed = job["removed_volume"].as_f64().unwrap();
    assert!((removed / due - 1.0).abs() < 0.005, "{removed} for {due}");
    assert!(job["finished"].as_f64().unwrap() > 0.99, "{job}");
    assert_eq!(
        text(&folder, "job/01-drill-T4.nc").matches(" G8").count(),
        2 + 1
    );

    let proof = folder.json("simulate job/job.nc --tools tools.toml --model plate.json --stock 0,0,0,50,36,13 --grid 0.07 -o proof");
    assert!(
        (proof["minutes"].as_f64().unwrap() / job["minutes"].as_f64().unwrap() - 1.0).abs() < 0.02
    );
    assert!(
        proof["tools"]
            .as_array()
            .unwrap()
            .iter()
            .all(|it| it["greatest_load"].as_f64() < Some(1.2)),
        "{proof}"
    );
    folder.run(&format!("mill plate.json {QUICK} -o alone --threads 1"), 0);
    folder.assert_same("job", "alone");
}

#[test]
fn no_tool_comes_near_a_clamp_and_the_stock_under_it_is_reported() {
    let folder = shop();
    folder.write("die.stl", box_stl([40.0, 30.0, 10.0]));
    folder.write("clamp.stl", box_stl([8.0, 6.0, 20.0]));
    let job = folder.json_with_status(
        &format!("mill die.stl --fixture clamp.stl {QUICK} -o job"),
        3,
    );
    assert!(
        job["warnings"][0]
            .as_str()
            .unwrap()
            .contains("within 1 mm of a fixture"),
        "{job}"
    );
    assert_eq!(job["rest"], 1.0);
    let left = zmill::ZMap::open(folder.path("job/stock.zmap")).unwrap();
    let height = |place: [f64; 2]| {
        let [column, row] = left.grid().cell(place).map(|it| it.round() as usize);
        left.height(column, row).unwrap()
    };
    assert_eq!(
        [[4.0, 3.0], [8.8, 3.0], [30.0, 20.0]].map(height),
        [11.0, 11.0, 10.0]
    );
    folder.write("wider.stl", box_stl([8.7, 6.7, 20.9]));
    folder.run("simulate job/job.nc --tools tools.toml --fixture wider.stl --stock 0,0,0,40,30,11 --grid 0.2 -o proof", 0);
}

#[test]
fn a_job_of_version_1_runs_and_only_what_is_edited_is_planned_again() {
    let folder = Folder::new();
    folder.write("samples/jobs/plate.json", PLATE);
    folder.write("stored/job.toml", STORED);
    let first = folder.json("mill stored/job.toml");
    assert_eq!(first["zero"], serde_json::json!([0.0, 0.0, 13.0]));
    assert_eq!(each(&first, "reused")[..4], [false; 4]);
    assert_eq!(text(&folder, "stored/job.toml"), STORED);
    let program = text(&folder, "stored/job.nc");
    for word in ["O0020", "M8", "F1200.", "S9000", "Z-5.0"] {
        assert!(program.contains(word), "{word}");
    }
    assert!(text(&folder, "stored/02-rough-T1.nc").contains("O0022"));

    let again = folder.json("mill stored/job.toml");
    assert!(each(&again, "reused").iter().all(|it| **it == true));
    assert_eq!(text(&folder, "stored/job.nc"), program);

    let edited = STORED
        .replace("cusp = 0.1\n", "cusp = 0.2\n")
        .replace("1200.0", "1100.0");
    folder.write("stored/job.toml", &edited);
    assert_eq!(
        each(&folder.json("mill stored/job.toml"), "reused")[..4],
        [true, true, false, false]
    );
    assert!(text(&folder, "stored/job.nc").contains("F1100."));

    // Another post needs no new path, and the user's text is kept though the job is written anew.
    let grbl = folder.json("mill stored/job.toml --post grbl");
    assert!(each(&grbl, "reused").iter().all(|it| **it == true));
    assert!(!folder.path("stored/job.nc").exists());
    assert_eq!(text(&folder, "stored/job.edited-1.toml"), edited);
    for post in ["heidenhain", "siemens", "apt", "linuxcnc"] {
        let other = folder.json(&format!("mill stored/job.toml --post {post}"));
        assert!(
            (other["removed_volume"].as_f64().unwrap() / grbl["removed_volume"].as_f64().unwrap()
                - 1.0)
                .abs()
                < 1e-4
        );
    }
    assert!(!folder.path("stored/job.edited-2.toml").exists());
}

#[test]
fn a_wrong_job_or_library_is_refused_with_its_remedy() {
    let folder = shop();
    let job = STORED.replace("../samples/jobs/", "");
    for (old, new, status, phrases) in [
        (
            "stepup",
            "step_up",
            1,
            &["job.toml: line 27", "Write stepup"][..],
        ),
        (
            "cusp = 0.1\n",
            "stepdown = 1\n",
            1,
            &["not a key of this operation", "cusp"],
        ),
        (
            "plate.json",
            "gone.json",
            1,
            &["line 3", "no file gone.json", "own folder"],
        ),
        ("version = 1", "version = 2", 1, &["newer zmill"]),
        ("\"floors\"", "\"floor\"", 1, &["none of drill, rough"]),
        (
            "tool = 4",
            "tool = 7",
            2,
            &["operation 1, drill with T7", "no such tool"],
        ),
        ("tool = 4", "tool = 1", 2, &["flat:8 cannot do that"]),
        (
            "leave = 0.3",
            "leave = -0.3",
            2,
            &["operation 2", "zero or more"],
        ),
        ("13.0]", "11.0]", 2, &["does not hold the model"]),
    ] {
        folder.write("job.toml", job.replacen(old, new, 1));
        folder.refuses("mill job.toml -o out", status, phrases);
    }
    for (cutter, phrase) in [("ball:6", "can rough; add"), ("flat:6", "can finish")] {
        folder.write(
            "one.toml",
            format!("version = 1\n[[tool]]\nnumber = 1\ncutter = '{cutter}'"),
        );
        folder.refuses(
            "mill plate.json --tools one.toml -o out",
            2,
            &["one.toml", phrase],
        );
    }
    folder.refuses("mill plate.json", 2, &["-o DIR"]);
    assert!(folder.files("out").is_empty());
}

#[cfg(unix)]
#[test]
fn a_stopped_run_leaves_the_earlier_job_whole_and_a_new_one_leaves_nothing_of_it() {
    let folder = shop();
    folder.write("job/notes.txt", "mine");
    folder.run(&format!("mill plate.json {QUICK} -o job"), 0);
    let visible = || {
        let mut files = folder.files("job");
        files.retain(|name, _| !name.to_string_lossy().starts_with('.'));
        files
    };
    let before = visible();
    for signal in ["-INT", "-KILL"] {
        let mut run = folder
            .command("mill DIE -o job")
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_until(|| folder.path("job/.stock.zmap.0.partial").exists());
        std::process::Command::new("kill")
            .args([signal, &run.id().to_string()])
            .status()
            .unwrap();
        assert!(!run.wait().unwrap().success());
        assert!(visible() == before, "{signal}");
    }
    folder.write("block.stl", box_stl([20.0, 20.0, 5.0]));
    let job = folder.json(&format!("mill block.stl {QUICK} -o job"));
    let mut due = Vec::from_iter(each(&job, "program").iter().map(|it| it.as_str().unwrap()));
    due.extend([
        "job.html",
        "job.nc",
        "job.png",
        "job.toml",
        "notes.txt",
        "rest.png",
        "stock.zmap",
    ]);
    assert_eq!(
        Vec::from_iter(visible().keys().map(|it| it.to_str().unwrap())),
        due
    );
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let (folder, name) = (shop(), "<b>\"(M30)%\n'.stl");
    folder.write(name, box_stl([20.0, 20.0, 5.0]));
    let tools = text(&folder, "tools.toml")
        .replace("\"flat:8\"", "\"flat:8\"\nname = \"</script>) M30\\n\"");
    folder.write("tools.toml", tools);
    assert!(
        folder
            .command(&format!("mill {QUICK} -o job"))
            .arg(name)
            .output()
            .unwrap()
            .status
            .success()
    );
    let (page, program) = (text(&folder, "job/job.html"), text(&folder, "job/job.nc"));
    assert!(!page.contains("<b>") && page.matches("</script>").count() == 2);
    assert!(
        program
            .lines()
            .filter(|line| line.contains("M30"))
            .all(|line| line == "M30" || line.matches(['(', ')']).count() == 2)
    );
    assert!(
        each(&folder.json("mill job/job.toml"), "reused")
            .iter()
            .all(|it| **it == true)
    );
}

/// Three dies, one of them broken.
pub(crate) fn dies() -> Folder {
    let folder = shop();
    folder.write("in/a.json", PLATE);
    folder.write("in/b.igs", "");
    folder.write("in/c.stl", box_stl([20.0, 20.0, 5.0]));
    folder
}

#[test]
fn a_batch_mills_what_is_not_done_yet() {
    let folder = dies();
    let line = format!("batch in --mill {QUICK} -o out");
    let first = folder.json_with_status(&line, 3);
    let rows = folder.table("out/summary.csv");
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| &row["status"])),
        ["ok", "failed", "ok"]
    );
    assert!(first["results"][0]["minutes"].as_f64() > first["results"][2]["minutes"].as_f64());
    assert_eq!(folder.json_with_status(&line, 3)["processed"], 0);

    let program = |row: usize| folder.path(format!("out/{}/job.nc", rows[row]["folder"]));
    fs::remove_file(program(0)).unwrap();
    folder.write("in/c.stl", "solid broken");
    assert_eq!(folder.json_with_status(&line, 3)["processed"], 2);
    assert_eq!([program(0).exists(), program(2).exists()], [true, false]);
    folder.write(
        "tools.toml",
        text(&folder, "tools.toml").replace("2800", "2000"),
    );
    assert_eq!(
        folder.json(&format!("{line} --dry-run"))["to_do"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
    folder.refuses("batch in --cusp 0.1 -o out", 2, &["--mill"]);
}

#[test]
fn a_job_leaves_what_it_is_told_to_and_another_takes_that() {
    let folder = shop();
    folder.write("die.stl", box_stl([20.0, 20.0, 5.0]));
    let top = |job: &str| {
        let left = zmill::ZMap::open(folder.path(format!("{job}/stock.zmap"))).unwrap();
        left.height(left.grid().columns() / 2, left.grid().rows() / 2)
            .unwrap()
    };
    folder.run(
        &format!("mill die.stl {QUICK} --leave 0.2 --origin back-right -o soft"),
        0,
    );
    assert!((top("soft") - 5.2).abs() < 0.002);
    let hard = folder.json(&format!(
        "mill die.stl {QUICK} --stock soft/stock.zmap -o hard"
    ));
    assert!(
        (top("hard") - 5.0).abs() < 0.002 && !each(&hard, "kind").contains(&&"rough".into()),
        "{hard}"
    );
    let again = folder.json(&format!(
        "mill die.stl {QUICK} --stock hard/stock.zmap -o again"
    ));
    assert_eq!(again["minutes"], 0.0);
    folder.refuses(
        &format!("mill die.stl {QUICK} --stock hard/stock.zmap -o hard"),
        2,
        &["is an input"],
    );
}

#[test]
fn a_job_with_its_zero_on_the_stock_is_proved_against_the_model_on_every_post() {
    let folder = shop();
    folder.write("die.stl", box_stl([20.0, 16.0, 5.0]));
    folder.run(&format!("mill die.stl {QUICK} --origin centre -o job"), 0);
    let proof = "simulate --model die.stl --grid 0.5 -o proof";
    for post in ["linuxcnc", "fanuc", "heidenhain", "siemens", "apt"] {
        let job = folder.json(&format!("mill job --post {post}"));
        let program = job["program"].as_str().unwrap();
        let said = folder.json(&format!("{proof} {program} --post {post}"));
        assert!(
            said["gouge"].as_f64() < Some(0.01) && said["rest"].as_f64() < Some(0.01),
            "{said}"
        );
        assert!(said["notes"].to_string().contains("X10.000 Y8.000 Z6.000"));
        let line = format!("{proof} {program} --origin 10,8,5.5");
        let gouge = folder.json_with_status(&line, 3)["gouge"].as_f64().unwrap();
        assert!((gouge - 0.5).abs() < 0.01, "{gouge}");
        // Both maps are of the finished die, the first in the model's frame.
        folder.run(&format!("{proof} {program}"), 0);
        for stock in ["job", "proof"] {
            let again = folder.json(&format!(
                "simulate {program} --stock {stock}/stock.zmap --model die.stl -o other"
            ));
            assert!(
                again["removed_volume"].as_f64() < Some(0.1) && again["rest"].as_f64() < Some(0.01),
                "{again}"
            );
        }
    }
}

#[test]
fn a_map_whose_frame_cannot_be_told_is_refused_until_its_frame_is_given() {
    let folder = shop();
    folder.write("die.stl", box_stl([20.0, 16.0, 5.0]));
    let heading = "(ZMILL - DIE)\n(NOTE - ZERO IN THE MODEL X 0 Y 0 Z 2)\n";
    folder.write(
        "cut.nc",
        format!("{heading}G21 G90\nG0 X10 Y8 Z9\nG1 Z2 F100\nM2\n"),
    );
    folder.run("map die.stl --grid 0.1 -o die.zmap", 0);
    let line = "simulate cut.nc --cutter flat:4 --stock die.zmap -o out";
    folder.refuses(line, 2, &["die.zmap", "--stock-frame model"]);
    for (frame, depth) in [("program", 3.0), ("model", 1.0)] {
        let removed = folder.json(&format!("{line} --stock-frame {frame}"))["removed_volume"]
            .as_f64()
            .unwrap();
        assert!(
            (removed / (4.0 * std::f64::consts::PI * depth) - 1.0).abs() < 0.02,
            "{removed}"
        );
    }
}

#[test]
fn a_job_without_arcs_has_none_until_they_are_asked_for() {
    let folder = shop();
    folder.write("die.stl", box_stl([20.0, 16.0, 5.0]));
    let has_arcs = |line: &str| {
        folder.run(line, 0);
        let program = String::from_utf8(folder.read("job/job.nc")).unwrap();
        program
            .split_whitespace()
            .any(|word| ["G2", "G3"].contains(&word))
    };
    assert!(!has_arcs(&format!("mill die.stl {QUICK} --no-arcs -o job")));
    assert!(!has_arcs("mill job"));
    assert!(has_arcs("mill job --arcs"));
}

#[test]
fn a_job_keeps_the_speed_of_the_rapids_for_its_time() {
    let folder = shop();
    folder.write("die.stl", box_stl([20.0, 16.0, 5.0]));
    let minutes = |line: &str| folder.json(line)["minutes"].as_f64().unwrap();
    let slow = minutes(&format!("mill die.stl {QUICK} --rapid-feed 100 -o job"));
    assert_eq!(minutes("mill job"), slow);
    let [faster, fastest] =
        [200, 400].map(|feed| minutes(&format!("mill job --rapid-feed {feed}")));
    // Each doubling of their speed halves the time of the rapids, and so what it saves.
    let ratio = (slow - faster) / (faster - fastest);
    assert!((ratio - 2.0).abs() < 0.05, "{slow}, {faster}, {fastest}");
}
