//! Cuts that keep their kind where others take a corner from them, or wall their open side.

use super::*;

fn has(part: &Part, kind: Kind, profile: Profile) -> bool {
    kinds(part).contains(&(kind, Some(profile)))
}

fn path(plane: &str, corners: Value, depth: i32) -> Value {
    json!({"plane": plane, "outline": {"path": corners}, "depth": depth})
}

/// Its wall is at x = 30, and its floor 10 below the top.
fn step() -> Value {
    cut([0, 0, 30, 60], 10)
}

#[test]
fn a_slot_that_is_sunk_below_a_step_is_named_a_slot_and_cut_as_a_pocket() {
    for (depth, slot, pocket) in [
        (25, Kind::BlindSlot, Kind::BlindPocket),
        (40, Kind::ThroughSlot, Kind::ThroughPocket),
    ] {
        let (flush, plan) = recognised(&[step(), cut([30, 20, 50, 40], depth)]);
        assert!(has(&flush, slot, Profile::Rectangle), "{:?}", kinds(&flush));
        assert!(
            operations(&plan)
                .iter()
                .any(|operation| operation.cut == pocket.into())
        );
        let (overlapping, _) = recognised(&[step(), cut([29, 20, 49, 40], depth)]);
        assert!(has(&overlapping, pocket, Profile::Rectangle));
    }
}

#[test]
fn a_sunk_vee_gets_no_form_cutter() {
    let (part, plan) = recognised(&[step(), shaped("top", &[[30, 15], [60, 30], [30, 45]], 40)]);
    assert!(has(&part, Kind::ThroughSlot, Profile::Vee));
    assert_eq!(steps(&plan), ["mill: end mill 16", "EDM: wire"]);
}

#[test]
fn a_step_that_is_sunk_below_another_stays_a_step() {
    let (corner, _) = recognised(&[step(), cut([30, 0, 50, 20], 25)]);
    assert!(has(&corner, Kind::BlindStep, Profile::Rectangle));
    let oblique = shaped("top", &[[30, 0], [45, 0], [60, 60], [30, 60]], 25);
    let (slanted, _) = recognised(&[step(), oblique]);
    assert!(has(&slanted, Kind::ThroughStep, Profile::Slanted));
}

#[test]
fn a_slot_with_an_oblique_wall_as_high_as_the_other_stays_a_slot() {
    let slot = only(&[shaped("top", &[[30, 0], [45, 0], [60, 60], [30, 60]], 25)]);
    assert_eq!(slot.kind, Some(Kind::ThroughSlot));
}

#[test]
fn a_blind_step_keeps_its_corner_where_a_passage_takes_it() {
    let (part, _) = recognised(&[cut([0, 0, 40, 30], 10), cut([15, 12, 60, 45], 40)]);
    assert_eq!(part.features.len(), 2);
    assert!(has(&part, Kind::BlindStep, Profile::Rectangle));
}

#[test]
fn a_corner_step_that_loses_an_end_is_still_blind() {
    let deeper = cut([0, 30, 100, 60], 20);
    let triangle = shaped("top", &[[0, 0], [40, 0], [0, 50]], 10);
    let (part, _) = recognised(&[triangle, deeper]);
    assert!(has(&part, Kind::BlindStep, Profile::Triangle));
}

#[test]
fn a_two_sided_step_keeps_its_kind_where_a_slot_takes_its_nose() {
    let step = shaped("top", &[[0, 0], [50, 0], [30, 30], [50, 60], [0, 60]], 10);
    let (part, _) = recognised(&[step, cut([0, 22, 100, 38], 20)]);
    assert!(has(&part, Kind::ThroughStep, Profile::TwoSided));
}

#[test]
fn a_round_ended_slot_stays_blind_where_a_passage_parts_its_end_from_a_side() {
    let slot = path(
        "top",
        json!([[0, 20], [50, 20, 180], [50, 40], [0, 40]]),
        10,
    );
    let (part, _) = recognised(&[slot, cut([44, 14, 54, 24], 40)]);
    let kinds = Vec::from_iter(kinds(&part).into_iter().map(|(kind, _)| kind));
    assert_eq!(kinds, [Kind::BlindSlot, Kind::ThroughPocket]);
}

#[test]
fn a_lead_in_at_the_mouth_of_a_step_is_a_chamfer_that_its_cutter_makes() {
    let step = shaped("top", &[[0, 0], [44, 0], [40, 4], [40, 30], [0, 30]], 10);
    let (part, plan) = recognised(&[step]);
    assert_eq!(
        kinds(&part),
        [
            (Kind::BlindStep, Some(Profile::Rectangle)),
            (Kind::Chamfer, None)
        ]
    );
    assert!(!steps(&plan).iter().any(|step| step.contains("chamfer")));
}
