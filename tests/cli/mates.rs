//! `zmill mates`

use serde_json::{Value, json};

use crate::support::Folder;

const MOULD: &str = include_str!("../../data/mould.stp");

fn folder_with(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("mould.stp", text);
    folder
}

/// The mould with more entities.
fn mould_with(entities: &str) -> String {
    let end = MOULD.rfind("ENDSEC;").unwrap();
    format!("{}{entities}\n{}", &MOULD[..end], &MOULD[end..])
}

/// The first `PRODUCT_DEFINITION` is that of the whole mould.
fn root() -> &'static str {
    let line = MOULD
        .lines()
        .find(|line| line.contains("= PRODUCT_DEFINITION("));
    line.unwrap().split(' ').next().unwrap()
}

#[test]
fn the_sample_mould_has_the_mates_that_it_was_drawn_with() {
    let folder = folder_with(MOULD);
    let found = folder.json("mates mould.stp -o out");
    let counts = json!({"tight_fit": 4, "clearance_fit": 6, "contact": 1, "against": 6});
    assert_eq!(found["conditions"], counts);
    assert_eq!(
        (&found["loose"], &found["interfering"]),
        (&json!([]), &json!([]))
    );
    let rows = folder.table("out/mates.csv");
    let mut said: Vec<String> = (rows.iter())
        .map(|row| {
            let [base, other, play] = ["base_name", "other_name", "clearance"].map(|key| &row[key]);
            format!("{} {base}, {other} {play}", &row["code"][..4])
        })
        .collect();
    said.sort();
    said.dedup();
    let due = [
        "000a core insert, cavity plate ",
        "000a core plate, cavity plate ",
        "130f ejector pin, core insert 0.05",
        "130f guide pin, cavity plate 0.1",
        "310f core plate, ejector pin 0.5",
        "600c core plate, core insert ",
        "710a core plate, guide pin ",
        "710t core plate, guide pin ",
    ];
    assert_eq!(said, due);
    assert!(image::load_from_memory(&folder.read("out/mates.png")).is_ok());
    folder.run("mates mould.stp -o again --threads 1", 0);
    folder.assert_same("out", "again");
}

#[test]
fn every_key_of_version_1_is_still_written() {
    fn assert_holds(now: &Value, stored: &Value) {
        match stored {
            Value::Object(keys) => keys
                .iter()
                .for_each(|(key, old)| assert_holds(&now[key], old)),
            Value::Array(list) => (0..list.len()).for_each(|at| assert_holds(&now[at], &list[at])),
            _ => assert_eq!(now, stored),
        }
    }
    let folder = folder_with(MOULD);
    folder.run("mates mould.stp -o out", 0);
    let stored = serde_json::from_str(include_str!("../stored/mates-version-1.json")).unwrap();
    assert_holds(
        &serde_json::from_slice(&folder.read("out/mates.json")).unwrap(),
        &stored,
    );
}

#[test]
fn a_pin_with_too_much_play_gets_a_hint_to_raise_the_clearance() {
    let folder = folder_with(MOULD);
    let hint = "inside a fit with up to 0.05 mm of play";
    folder.refuses(
        "mates mould.stp --clearance 0.01 --gap 0.005",
        0,
        &[hint, "ejector pin", "raise --clearance to 0.05"],
    );
    assert_eq!(
        folder.json("mates mould.stp --clearance 0.05 --gap 0.005")["loose"],
        json!([])
    );
}

#[test]
fn a_single_part_has_nothing_to_mate() {
    let folder = folder_with(include_str!("../samples/step/boss.stp"));
    folder.refuses("mates mould.stp -o out", 0, &["nothing to mate"]);
    folder.refuses("mates mould.stp --gap 0", 2, &["--gap"]);
}

#[test]
fn a_part_in_another_file_is_named() {
    let folder = folder_with(&mould_with(&format!(
        "#90001=PRODUCT('bolt','bolt','',());#90002=PRODUCT_DEFINITION_FORMATION('','',#90001);
         #90003=PRODUCT_DEFINITION('','',#90002,$);#90004=DOCUMENT_FILE('bolt.stp','','',$,'',$);
         #90005=APPLIED_DOCUMENT_REFERENCE(#90004,'',(#90003));
         #90006=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{},#90003,$);",
        root()
    )));
    folder.refuses("mates mould.stp", 3, &["in another file, bolt.stp"]);
}

#[test]
fn a_cycle_of_products_is_refused() {
    let usage = format!(
        "#90001=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{0},{0},$);",
        root()
    );
    folder_with(&mould_with(&usage)).refuses("mates mould.stp", 1, &["contains itself"]);
}

#[test]
fn names_stay_text() {
    let folder = folder_with(&MOULD.replace("'core plate'", "'=1+1,\"<b>'"));
    folder.run("mates mould.stp -o out", 0);
    assert_eq!(folder.table("out/mates.csv")[0]["base_name"], "'=1+1,\"<b>");
}
