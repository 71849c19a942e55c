//! `zmill rough`, and the finishes that follow it.

use crate::support::{Folder, box_stl};

const JOB: &str = "rough box.stl --cutter bull:10:1 --stepdown 6 --stock -8,-8,0,38,28,11";

fn with_box() -> Folder {
    let folder = Folder::new();
    folder.write("box.stl", box_stl([30.0, 20.0, 10.0]));
    folder
}

#[test]
fn a_core_is_roughed_alike_on_any_threads_and_then_nothing_is_left_to_cut() {
    let folder = with_box();
    let said = folder.json(&format!("{JOB} -o one/rough.nc --threads 1"));
    folder.run(&format!("{JOB} -o three/rough.nc --threads 3"), 0);
    folder.assert_same("one", "three");
    let volume = 46.0 * 36.0 * 10.7 - 30.6 * 20.6 * 10.0;
    assert!(
        (said["removed_volume"].as_f64().unwrap() / volume - 1.0).abs() < 0.03,
        "{said}"
    );
    assert!(said["greatest_load"].as_f64().unwrap() <= 1.05 && said["arcs"].as_u64() > Some(0));

    folder.run(
        "simulate one/rough.nc --model box.stl --leave 0.3 --grid 0.1 -o roughed",
        0,
    );
    let again =
        folder.json("rough box.stl --cutter bull:10:1 --stock roughed/stock.zmap -o again.nc");
    assert!(
        again["notes"].to_string().contains("nothing to cut") && !folder.path("again.nc").exists(),
        "{again}"
    );
}

#[test]
fn a_failure_leaves_the_earlier_program() {
    let folder = with_box();
    folder.write("rough.nc", "G0 X0\nM2\n");
    folder.refuses(
        "rough box.stl --cutter flat:10 --stock 0,0,0,30,20,9 -o rough.nc",
        2,
        &["box.stl", "does not hold"],
    );
    folder.refuses(
        "rough box.stl --cutter ball:10 --stock 0,0,0,30,20,11 -o rough.nc",
        2,
        &["cannot rough"],
    );
    assert_eq!(folder.read("rough.nc"), b"G0 X0\nM2\n");
}

#[test]
fn even_finishes_are_alike_on_any_threads_and_pass_their_proof() {
    let folder = with_box();
    for strategy in ["scallop", "steep-shallow"] {
        let job = format!(
            "finish box.stl --cutter ball:6 --strategy {strategy} --cusp 0.03 --bounds -9,-9,39,29 --protect-edges --post heidenhain"
        );
        assert!(
            folder.json(&format!("{job} -o one/a.h --threads 1"))["held"].as_f64() > Some(0.99)
        );
        folder.run(&format!("{job} -o three/a.h --threads 3"), 0);
        folder.assert_same("one", "three");
        folder.run(
            "simulate one/a.h --model box.stl --stock 0,0,0,30,20,10.2 --grid 0.5 -o proof",
            0,
        );
    }
}

#[test]
fn an_empty_range_of_slopes_is_a_result_and_a_boundary_off_the_model_is_not() {
    let folder = with_box();
    let said = folder
        .json("finish box.stl --cutter ball:6 --stepover 2 --bounds 1,1,9,9 --slope 20,30 -o a.nc");
    assert!(said["notes"].to_string().contains("nothing to cut") && !folder.path("a.nc").exists());
    folder.write(
        "far.json",
        r#"{"curves": [{"points": [[90,0,0], [99,0,0], [99,9,0], [90,0,0]]}]}"#,
    );
    folder.refuses(
        "finish box.stl --cutter ball:6 --strategy scallop --boundary far.json -o a.nc",
        1,
        &["far.json", "X90.0 to 99.0"],
    );
}

#[test]
fn the_stock_is_by_default_the_box_of_the_model_a_millimetre_higher() {
    let folder = with_box();
    let said = folder.json("rough box.stl --cutter flat:10 -o a.nc");
    let volume = said["removed_volume"].as_f64().unwrap();
    assert!((volume / (30.0 * 20.0 * 0.7) - 1.0).abs() < 0.03, "{said}");
    assert!(said["notes"].to_string().contains("0,0,0,30,20,11"));
}

#[test]
fn a_stock_that_does_not_hold_the_model_is_told_with_the_box_of_the_model() {
    let folder = with_box();
    let finish = "finish box.stl --cutter ball:6 --stepover 5 -o a.nc";
    for (line, status) in [
        ("rough box.stl --cutter flat:10 -o a.nc", 2),
        ("mill box.stl -o job", 2),
        (finish, 3),
        (&format!("{finish} --bounds 0,0,9,9"), 0),
    ] {
        let phrases = ["does not hold", "its box is 0,0,0,30,20,10"];
        folder.refuses(&format!("{line} --stock 0,0,0,15,20,11"), status, &phrases);
    }
    folder.run(&format!("{finish} --stock 0,0,0,30,20,10"), 0);
}

#[test]
fn a_name_that_belongs_to_another_post_gets_a_note() {
    let folder = with_box();
    let finish = "finish box.stl --cutter ball:6 --stepover 5 -o a.H";
    folder.refuses(finish, 0, &["written for linuxcnc", "--post heidenhain"]);
    let said = folder.json(&format!("{finish} --control heidenhain"));
    assert!(said["post"] == "heidenhain" && !said["notes"].to_string().contains("--post"));
}
