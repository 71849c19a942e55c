//! `zmill features`, on the sample mould plate.

use serde_json::{Value, json};

use crate::support::{Folder, box_stl};

const SOLID: &str = include_str!("../../data/mould-plate.stp");
const LOOSE: &str = include_str!("../../data/mould-plate.igs");

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("plate.stp", SOLID);
    folder
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// With every number rounded, and without what only the file decides: the names of faces.
fn comparable(value: &Value) -> Value {
    match value {
        Value::Number(number) => {
            json!((number.as_f64().unwrap() * 100.0 + 0.123).round() / 100.0 + 0.0)
        }
        Value::Array(items) => items.iter().map(comparable).collect(),
        Value::Object(keys) => {
            let kept = keys.iter().filter(|(key, _)| !key.ends_with("faces"));
            kept.map(|(key, value)| (key.clone(), comparable(value)))
                .collect()
        }
        _ => value.clone(),
    }
}

#[test]
fn the_plate_has_the_features_that_it_was_made_with() {
    let result = folder().json("features plate.stp");
    let features = comparable(&result["features"]);
    let count = |keys: Value| {
        let keys = comparable(&keys);
        let fits = |feature: &&Value| {
            keys.as_object()
                .unwrap()
                .iter()
                .all(|(key, value)| feature[key] == *value)
        };
        list(&features).iter().filter(fits).count()
    };
    for (keys, expected) in [
        (json!({}), 22),
        (
            json!({"kind": "through_hole", "secondary": [{"kind": "counterbore", "diameter": 19, "depth": 6}], "approach_directions": ["+z"], "group": "pattern-1"}),
            4,
        ),
        (
            json!({"secondary": [{"kind": "countersink", "diameter": 13, "angle": 90}]}),
            1,
        ),
        (
            json!({"secondary": [{"kind": "keyway", "width": 4, "height": 2, "angle": 90}]}),
            1,
        ),
        (
            json!({"kind": "through_hole", "parent": "pocket-1", "depth": 22, "removal_directions": ["+z", "-z"]}),
            4,
        ),
        (
            json!({"kind": "blind_hole", "point_angle": 118, "depth": 16, "removal_directions": ["+z"], "supported_directions": ["+z"]}),
            2,
        ),
        (
            json!({"kind": "through_hole", "inclined": true, "axis": [0.2588, 0, 0.9659]}),
            1,
        ),
        (
            json!({"kind": "blind_pocket", "profile": "rectangle", "depth": 18, "secondary": [{"kind": "fillet", "radius": 2, "at": "floor"}]}),
            1,
        ),
        (
            json!({"kind": "boss", "outline": {"circle": {"centre": [75, 65], "diameter": 20}}, "depth": 8}),
            1,
        ),
        (json!({"kind": "surface", "removal_directions": null}), 1),
    ] {
        assert_eq!(count(keys.clone()), expected, "{keys}");
    }
    assert_eq!(
        result["parts"][0]["face_count"],
        SOLID.matches("ADVANCED_FACE").count()
    );
}

#[test]
fn shuffled_loose_faces_give_what_the_solid_does() {
    let folder = folder();
    folder.write("plate.igs", LOOSE);
    let [solid, loose] =
        ["stp", "igs"].map(|ending| folder.json(&format!("features plate.{ending}")));
    for key in ["features", "plan"] {
        assert_eq!(list(&solid[key]).len(), list(&loose[key]).len());
        for (solid, loose) in list(&solid[key]).iter().zip(list(&loose[key])) {
            assert_eq!(comparable(solid), comparable(loose));
        }
    }
}

#[test]
fn the_part_file_is_planned_again_with_what_the_user_filled_in() {
    let folder = folder();
    let first = folder.json("features plate.stp -o one --threads 1");
    folder.run("features plate.stp -o two --threads 3", 0);
    for name in list(&first["files"])
        .iter()
        .map(|name| name.as_str().unwrap())
    {
        assert!(
            folder.read(format!("one/{name}")) == folder.read(format!("two/{name}")),
            "{name}"
        );
    }
    assert_eq!(list(&first["files"]).len(), 2 + list(&first["plan"]).len());
    let again = folder.json("features one/part.json");
    assert_eq!(
        (&again["plan"], &again["notes"]),
        (&first["plan"], &json!([]))
    );

    let mut file: Value = serde_json::from_slice(&folder.read("one/part.json")).unwrap();
    file["parts"][0]["general_tolerance"] = json!(0.01);
    file["parts"][0]["name"] = json!("=1+1");
    file["shop"] = json!("kept");
    folder.write("filled.json", file.to_string());
    folder.run("features filled.json -o three", 0);
    let text = |name| String::from_utf8(folder.read(name)).unwrap();
    assert!(!text("one/plan.csv").contains("reamer") && text("three/plan.csv").contains("reamer"));
    assert!(
        text("three/plan.csv").contains("\"'=1+1\"") && text("three/part.json").contains("kept")
    );
    folder.refuses(
        "features one/part.json -o one",
        2,
        &["part.json", "is an input"],
    );
}

#[test]
fn planning_into_a_used_folder_keeps_edits_and_drops_old_sheets() {
    let folder = folder();
    folder.run("features plate.stp -o plan", 0);
    let fresh = String::from_utf8(folder.read("plan/part.json")).unwrap();
    let edited = fresh.replace("\"material\": null", "\"material\": \"1.2343\"");
    assert_ne!(edited, fresh);
    folder.write("plan/part.json", &edited);
    folder.write("plan/setup-9.png", "stale");
    folder.write("plan/setup-photo.png", "the user's");
    folder.refuses("features plate.stp -o plan", 0, &["kept as", "part.1.json"]);
    folder.run("features plate.stp -o plan", 0);
    assert_eq!(folder.read("plan/part.1.json"), edited.as_bytes());
    let exists = |name| folder.path("plan").join(name).exists();
    assert_eq!(
        ["part.2.json", "setup-9.png", "setup-photo.png"].map(exists),
        [false, false, true]
    );
    assert!(
        folder
            .read("plan/plan.csv")
            .starts_with("\u{feff}part_name,".as_bytes())
    );
}

#[test]
fn a_shop_replaces_the_rules() {
    let folder = folder();
    let rules = String::from_utf8(folder.run("features --print-rules", 0).stdout).unwrap();
    folder.write(
        "shop.toml",
        format!(
            "\u{feff}{}",
            rules
                .replace("\"drilling machine\"", "\"jig borer\"")
                .replace('\n', "\r\n")
        ),
    );
    assert!(
        folder.json("features plate.stp --rules shop.toml")["plan"]
            .to_string()
            .contains("jig borer")
    );

    folder.write("few.toml", "version = 1\nend_mills = [6]\nrule = []\n");
    folder.refuses(
        "features plate.stp --rules few.toml",
        3,
        &["no rule", "through_hole"],
    );
    let start =
        "version = 1\nend_mills = [6]\n[[rule]]\nprocess = 'a'\nmachine = 'b'\ntool = 'c'\n";
    for (rest, phrases) in [
        (
            "for = ['hole']",
            ["line 7", "rule[0].for", "`through_hole`"],
        ),
        ("for = []\nsizes = 1", ["line 8", "`sizes`", "`undersize`"]),
        (
            "for = []\nlargest = -1",
            ["line 8", "rule[0].largest", "above 0"],
        ),
    ] {
        folder.write("bad.toml", format!("{start}{rest}\n"));
        folder.refuses("features plate.stp --rules bad.toml", 1, &phrases);
    }
}

#[test]
fn a_mesh_is_refused() {
    let folder = folder();
    folder.write("box.stl", box_stl([1.0, 2.0, 3.0]));
    folder.refuses("features box.stl", 1, &["box.stl", "no exact faces"]);
}

#[test]
fn the_skin_of_a_die_is_planned_from_above_and_its_border_is_named() {
    let folder = folder();
    let phrases = [
        "the top of a block",
        "--up",
        "the shell is open",
        "face D",
        "--gap",
    ];
    folder.refuses("features DIE -o plan", 3, &phrases);
    let result = folder.json_with_status("features DIE", 3);
    assert_eq!(result["parts"][0]["face_count"], 61);
    assert_eq!(list(&result["plan"]).len(), 1);
    assert_eq!(result["plan"][0]["approach"], "-z");
    // The slopes of its roof break no edge of a block.
    let count = |kind: &str| {
        list(&result["features"])
            .iter()
            .filter(|it| it["kind"] == kind)
            .count()
    };
    assert_eq!(
        ["blind_pocket", "blind_hole", "chamfer"].map(count),
        [3, 2, 0]
    );
    folder.run("features plan/part.json", 0);
}

#[test]
fn a_library_gives_the_tools_and_what_it_lacks_is_named() {
    let folder = Folder::new();
    let pocket = json!({"id": "pocket", "outline": {"rectangle": [10, 10, 60, 50]}, "depth": 20,
        "secondary": [{"kind": "fillet", "radius": 4, "at": "corners"}]});
    let hole = |diameter: f64| json!({"id": "hole", "outline": {"circle": {"centre": [80, 30], "diameter": diameter}}, "depth": 40});
    let write = |diameter| {
        let part = json!({"stock": {"size": [100, 60, 40]}, "features": [pocket, hole(diameter)]});
        folder.write(
            "part.json",
            json!({"version": 1, "parts": [part]}).to_string(),
        );
    };
    // T2 would fit the corners best, but is too short.
    let tools = [
        ("flat:20", 60),
        ("flat:8", 15),
        ("flat:6", 25),
        ("drill:8.5:118", 70),
    ];
    let tool = |((cutter, length), number)| {
        format!("[[tool]]\nnumber = {number}\ncutter = '{cutter}'\nstick_out = {length}\n")
    };
    folder.write(
        "tools.toml",
        format!(
            "version = 1\n{}",
            String::from_iter(tools.into_iter().zip(1..).map(tool))
        ),
    );
    write(8.5);
    let result = folder.json("features part.json --tools tools.toml");
    let operations = list(&result["plan"][0]["operations"]).iter();
    assert_eq!(
        Vec::from_iter(operations.map(|operation| &operation["tool_number"])),
        [1, 4, 3]
    );
    write(5.0);
    folder.refuses(
        "features part.json --tools tools.toml",
        3,
        &["hole is unplanned", "--tools"],
    );
}

#[test]
fn a_reamer_comes_from_the_library_or_is_asked_for() {
    let folder = Folder::new();
    let hole = json!({"id": "hole", "outline": {"circle": {"centre": [50, 30], "diameter": 8}}, "depth": 40,
        "tolerance": 0.01, "secondary": [{"kind": "countersink", "diameter": 10, "angle": 90}]});
    let part = json!({"stock": {"size": [100, 60, 40]}, "features": [hole]});
    folder.write(
        "part.json",
        json!({"version": 1, "parts": [part]}).to_string(),
    );
    folder.write("tools.toml", "version = 1\n[[tool]]\nnumber = 1\ncutter = 'drill:7.8'\n[[other_tool]]\nnumber = 2\nkind = 'reamer'\nsize = 8\n");
    assert_eq!(
        folder.json("tools tools.toml")["other_tools"][0]["size"],
        json!([8.0, 8.0])
    );
    let lacking = "has no countersink 10 (form 90°); add each as an [[other_tool]]";
    folder.refuses(
        "features part.json --tools tools.toml -o plan",
        0,
        &[lacking],
    );
    let result = folder.json("features part.json --tools tools.toml");
    let numbers = list(&result["plan"][0]["operations"])
        .iter()
        .map(|operation| operation["tool_number"].as_u64());
    assert_eq!(Vec::from_iter(numbers), [Some(1), None, Some(2)]);
}

#[test]
fn the_rules_of_the_first_release_still_plan_the_plate() {
    let folder = folder();
    folder.write("old.toml", include_str!("../stored/rules-version-1.toml"));
    let plan = folder.json("features plate.stp --rules old.toml")["plan"].to_string();
    assert!(plan.contains("\"keyway broach\"") && !plan.contains("\"rough\""));
}

#[test]
fn a_solid_that_lacks_a_face_is_planned_and_the_opening_is_named() {
    let folder = folder();
    let whole = folder.json("features plate.stp");
    let is_pointed = |feature: &&Value| feature["point_angle"].is_number();
    let hole = list(&whole["features"]).iter().find(is_pointed).unwrap();
    let face = hole["faces"][0].as_str().unwrap();
    let (head, shell) = SOLID.split_at(SOLID.find("CLOSED_SHELL").unwrap());
    folder.write(
        "open.stp",
        format!("{head}{}", shell.replacen(&format!("{face},"), "", 1)),
    );
    folder.refuses(
        "features open.stp -o plan",
        3,
        &["open.stp", "the shell is open"],
    );
    let plan = String::from_utf8(folder.read("plan/plan.csv")).unwrap();
    assert!(plan.contains("keyway") && plan.contains("blind_pocket"));
}

#[test]
fn a_face_whose_side_the_file_states_wrongly_is_turned_over() {
    let folder = folder();
    let sound = folder.json("features plate.stp");
    let is_step = |feature: &&Value| feature["kind"] == "through_step";
    let face = list(&sound["features"]).iter().find(is_step).unwrap()["faces"][0]
        .as_str()
        .unwrap();
    let start = SOLID.find(&format!("{face} = ADVANCED_FACE")).unwrap();
    let flag = start + SOLID[start..].find(".);").unwrap() - 1;
    let other = if SOLID[flag..].starts_with('T') {
        "F"
    } else {
        "T"
    };
    folder.write(
        "wrong.stp",
        [&SOLID[..flag], other, &SOLID[flag + 1..]].concat(),
    );
    let found = folder.json("features wrong.stp");
    assert_eq!(
        comparable(&found["features"]),
        comparable(&sound["features"])
    );
}
