//! Tells a feature's kind and profile from its walls in plan.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::Rotation2;

use super::chain::{KINK, Run};
use super::closure::Rectangle;
use super::side::{Side, left};
use crate::features::part::{Kind, Profile};
use crate::features::topology::PARALLEL;
use crate::geometry::Uv;

/// Walls that turn through more than this, 135°, face each other: they make a slot.
const DOUBLES_BACK: f64 = 0.75 * PI;
/// Walls that turn through more than this, 60°, make the corner of a blind step.
const CORNERED: f64 = PI / 3.0;
/// Of the longer of its neighbours. The sides of a regular polygon are all alike.
const LONGEST_CHAMFER: f64 = 0.75;

/// Whether the middle one of three sides is a short line that cuts evenly across their corner.
pub(super) fn is_corner_chamfer([before, side, after]: &[Side; 3]) -> bool {
    /// Each of the turns beside the chamfer of a 30° corner.
    const MOST_TURN: f64 = PI * 75.0 / 180.0;
    let (first, second) = (before.turn_to(side), side.turn_to(after));
    before.is_line()
        && side.is_line()
        && after.is_line()
        && !side.is_aligned()
        && (first - second).abs() < 10.0 * PARALLEL
        && (KINK..MOST_TURN).contains(&first)
        && side.length() < LONGEST_CHAMFER * before.length().max(after.length())
}

/// Whether `end` is a chamfer or a round on the edge where `wall` runs out of the part. The two are
/// in order, and `end` is the later if `is_last`.
pub(super) fn breaks_mouth(end: &Side, wall: &Side, is_last: bool) -> bool {
    let turn = if is_last {
        wall.turn_to(end)
    } else {
        -end.turn_to(wall)
    };
    let is_convex = if is_last { turn < -KINK } else { turn > KINK };
    // A chamfer turns as far again into the face outside, which is square.
    let outside = Rotation2::new(turn) * end.chord().normalize();
    let is_even =
        outside.amin() < 10.0 * PARALLEL && end.length() < LONGEST_CHAMFER * wall.length();
    match end.is_line() {
        true => is_convex && !end.is_aligned() && (is_even || wall.arc > 0.0),
        false => end.arc < 0.0 && wall.arc >= 0.0 && !wall.is_free && turn.abs() < KINK,
    }
}

/// A run without the chamfers and rounds at its two ends.
fn within_mouth(run: &Run) -> Run {
    let mut sides = &run.sides[..];
    if let ([first, next, ..], false) = (sides, run.is_closed)
        && breaks_mouth(first, next, false)
    {
        sides = &sides[1..];
    }
    if let ([.., before, last], false) = (sides, run.is_closed)
        && breaks_mouth(last, before, true)
    {
        sides = &sides[..sides.len() - 1];
    }
    Run {
        sides: sides.to_vec(),
        is_closed: run.is_closed,
    }
}

/// The straight sides of a run, less the chamfers at its corners; `None` if it has curved ones other than radii at its corners.
fn straight_sides(run: &Run) -> Option<Vec<Side>> {
    let count = run.sides.len();
    let is_radius = |index: usize| {
        let (side, is_end) = (&run.sides[index], index == 0 || index == count - 1);
        let before = (index > 0 || run.is_closed)
            .then(|| run.sides[(index + count - 1) % count].turn_to(side));
        let after = (index + 1 < count || run.is_closed)
            .then(|| side.turn_to(&run.sides[(index + 1) % count]));
        // An open run may end in a rounded edge, but not in a hollow.
        !side.is_free
            && (run.is_closed || !is_end || side.arc < 0.0)
            && before
                .into_iter()
                .chain(after)
                .all(|turn| turn.abs() < KINK)
    };
    let is_wall = |&index: &usize| {
        let three = [index + count - 1, index, index + 1].map(|index| run.sides[index % count]);
        let is_inner = run.is_closed || (1..count - 1).contains(&index);
        three[1].is_line() && !(is_inner && is_corner_chamfer(&three))
    };
    let lines = Vec::from_iter((0..count).filter(is_wall).map(|index| run.sides[index]));
    (!lines.is_empty() && (0..count).all(|index| run.sides[index].is_line() || is_radius(index)))
        .then_some(lines)
}

fn turns(lines: &[Side], is_closed: bool) -> Vec<f64> {
    Run {
        sides: lines.to_vec(),
        is_closed,
    }
    .joints()
    .map(|(side, next)| side.turn_to(next))
    .collect()
}

/// Whether every corner is square and concave. A round end counts as two.
fn is_square(lines: &[Side], is_closed: bool) -> bool {
    let is_square = |turn: &f64| {
        (turn - FRAC_PI_2).abs() < 10.0 * PARALLEL || PI - turn.abs() < 10.0 * PARALLEL
    };
    turns(lines, is_closed).iter().all(is_square)
}

fn irregular(runs: &[Run]) -> Profile {
    let sides = || runs.iter().flat_map(|run| &run.sides);
    if sides().all(|side| side.arc != 0.0 && side.wall == runs[0].sides[0].wall) {
        Profile::Circle
    } else if sides().any(|side| side.is_free) || !sides().any(Side::is_line) {
        Profile::Freeform
    } else {
        Profile::Polygon
    }
}

/// The profile of a closed run that turns anticlockwise.
pub(super) fn closed_profile(run: &Run) -> Profile {
    let lines = straight_sides(run).unwrap_or_default();
    let is_convex = || turns(&lines, true).iter().all(|&turn| turn > 0.0);
    let is_hollow_corner =
        |(side, next): (&Side, &Side)| side.is_line() && side.turn_to(next) > KINK;
    match lines.len() {
        2..=4 if is_square(&lines, true) => Profile::Rectangle,
        3 if is_convex() => Profile::Triangle,
        6 if is_convex() => Profile::Hexagon,
        _ if run.sides.len() == 6 && run.joints().all(is_hollow_corner) => Profile::Hexagon,
        _ => irregular(std::slice::from_ref(run)),
    }
}

/// Whether two lines are the opposite walls of a slot.
pub(super) fn face_each_other(first: &Side, second: &Side) -> bool {
    let along = first.chord().normalize();
    let (start, end) = (
        (second.to - first.from).dot(&along),
        (second.from - first.from).dot(&along),
    );
    (along + second.chord().normalize()).norm() < 10.0 * PARALLEL
        && (second.from - first.from).dot(&left(along)) > 0.0
        && start < first.length()
        && end > 0.0
}

/// For walls that stand on a floor, which fills `floor` in plan. There is one run at least.
pub(super) fn on_floor(
    runs: &[Run],
    floor: Rectangle,
    stock: Rectangle,
    tolerance: f64,
) -> (Kind, Profile) {
    let runs = &Vec::from_iter(runs.iter().map(within_mouth))[..];
    let lines: Vec<Vec<Side>> = runs
        .iter()
        .map(|run| straight_sides(run).unwrap_or_default())
        .collect();
    match (runs, &lines[..]) {
        ([run], _) if run.is_closed => (Kind::BlindPocket, closed_profile(run)),
        _ if is_ring(runs, tolerance) => (Kind::BlindPocket, Profile::Circle),
        ([run], _) if let Some(profile) = wedge(run) => (Kind::BlindStep, profile),
        ([run], [lines]) if run.turning() > DOUBLES_BACK || doubles_back(lines) => {
            let is_rectangle = (2..=3).contains(&lines.len()) && is_square(lines, false);
            (
                Kind::BlindSlot,
                if is_rectangle {
                    Profile::Rectangle
                } else {
                    irregular(runs)
                },
            )
        }
        ([run], [lines]) => match &lines[..] {
            [wall] if wall.is_aligned() => (Kind::ThroughStep, Profile::Rectangle),
            [wall] if cuts_off_a_corner(wall, floor, stock, tolerance) => {
                (Kind::BlindStep, Profile::Triangle)
            }
            [_] => (Kind::ThroughStep, Profile::Slanted),
            [first, second]
                if first.is_aligned() && second.is_aligned() && is_square(lines, false) =>
            {
                (Kind::BlindStep, Profile::Rectangle)
            }
            [first, second] if !(first.is_aligned() || second.is_aligned()) => {
                (Kind::ThroughStep, Profile::TwoSided)
            }
            [_, _] if run.turning().abs() < CORNERED => (Kind::ThroughStep, Profile::Slanted),
            [] if run.sides.len() == 1
                && run.first().arc > 0.0
                && !crosses(run.first(), stock, tolerance) =>
            {
                (Kind::BlindStep, Profile::Circle)
            }
            _ if run.turning() > CORNERED => (Kind::BlindStep, irregular(runs)),
            _ => (Kind::ThroughStep, irregular(runs)),
        },
        (_, [first, second])
            if first.len() == 1 && second.len() == 1 && face_each_other(&first[0], &second[0]) =>
        {
            (Kind::ThroughSlot, Profile::Rectangle)
        }
        (_, [first, second]) if are_back_to_back(first, second) => {
            (Kind::ThroughStep, Profile::TwoSided)
        }
        _ => (Kind::ThroughSlot, irregular(runs)),
    }
}

/// Whether two oblique walls would meet in a convex corner, had another cut not taken it.
fn are_back_to_back(first: &[Side], second: &[Side]) -> bool {
    let is_behind = |own: &Side, other: &Side| {
        let middle = other.from.lerp(&other.to, 0.5);
        !own.is_aligned() && (middle - own.from).dot(&left(own.chord())) < 0.0
    };
    matches!((first, second), ([first], [second]) if is_behind(first, second) && is_behind(second, first))
}

/// The profile of a corner step that is cut against a square wall. Its two walls turn as far as
/// a slot's do, but have no end between them.
fn wedge(run: &Run) -> Option<Profile> {
    let other = match run.sides[..] {
        [first, second] if first.is_aligned() => second,
        [first, second] if second.is_aligned() => first,
        _ => return None,
    };
    let is_quadrant = (other.arc - FRAC_PI_2).abs() < KINK;
    let is_acute = other.is_line() && run.turning() > FRAC_PI_2 + KINK;
    (run.first().turn_to(run.last()) > KINK && (is_quadrant || is_acute)).then_some(
        if is_quadrant {
            Profile::Polygon
        } else {
            Profile::Triangle
        },
    )
}

/// Whether the walls are what is left of a ring groove: arcs about one centre, facing both ways.
fn is_ring(runs: &[Run], tolerance: f64) -> bool {
    let (sides, first) = (|| runs.iter().flat_map(|run| &run.sides), runs[0].first());
    sides().all(|side| side.arc != 0.0 && (side.centre() - first.centre()).norm() < tolerance)
        && sides().any(|side| side.arc * first.arc < 0.0)
}

/// Rounded edges at a slot's mouth undo the turn of its walls, so only the straight ones count.
fn doubles_back(lines: &[Side]) -> bool {
    !lines.is_empty()
        && turns(lines, false)
            .iter()
            .map(|turn| if PI - turn.abs() < KINK { PI } else { *turn })
            .sum::<f64>()
            > DOUBLES_BACK
}

/// Whether a wall runs from one side of the stock to the opposite one.
fn crosses(wall: &Side, [low, high]: Rectangle, tolerance: f64) -> bool {
    (0..2).any(|axis| wall.chord()[axis].abs() > high[axis] - low[axis] - 2.0 * tolerance)
}

/// Whether the line of an oblique wall parts one corner from the stock, or the wall is the long
/// side of a triangular floor and does not cross the stock.
fn cuts_off_a_corner(wall: &Side, floor: Rectangle, stock: Rectangle, tolerance: f64) -> bool {
    let spans = |[low, high]: Rectangle, axis: usize| {
        wall.chord()[axis].abs() > high[axis] - low[axis] - 2.0 * tolerance
    };
    let [low, high] = stock;
    let corners = [low, Uv::new(high.x, low.y), high, Uv::new(low.x, high.y)];
    let inward = left(wall.chord().normalize());
    let is_cut_off = |corner: &&Uv| (*corner - wall.from).dot(&inward) > -tolerance;
    corners.iter().filter(is_cut_off).count() == 1
        || spans(floor, 0) && spans(floor, 1) && !crosses(wall, stock, tolerance)
}

/// For walls that go right through, seen along their length. There is one run at least.
pub(super) fn right_through(runs: &[Run]) -> (Kind, Profile) {
    let [run] = runs else {
        return (Kind::ThroughSlot, irregular(runs));
    };
    if run.is_closed {
        return (Kind::ThroughPocket, closed_profile(run));
    }
    let lines = straight_sides(run).unwrap_or_default();
    let sides = if lines.is_empty() { &run.sides } else { &lines };
    let normals = || sides.iter().flat_map(Side::tangents).map(left);
    // A step's air slides out both along u and along v.
    let slides = |axis: usize| {
        [1.0, -1.0]
            .iter()
            .any(|sign| normals().all(|normal| normal[axis] * sign > -PARALLEL))
    };
    let kind = if slides(0) && slides(1) {
        Kind::ThroughStep
    } else {
        Kind::ThroughSlot
    };
    let turns = if lines.is_empty() {
        Vec::new()
    } else {
        turns(&lines, false)
    };
    let profile = match (kind, &turns[..]) {
        (_, [_] | [_, _]) if is_square(&lines, false) && lines[0].is_aligned() => {
            Profile::Rectangle
        }
        (Kind::ThroughSlot, [turn]) if *turn > 0.0 => Profile::Vee,
        (Kind::ThroughStep, [turn]) if *turn > 0.0 => Profile::Slanted,
        (Kind::ThroughSlot, [first, second]) if *first > 0.0 && *second > 0.0 => {
            match first + second - PI {
                excess if excess > KINK / 10.0 => Profile::Dovetail,
                excess if excess < -KINK / 10.0 => Profile::Vee,
                _ => Profile::Rectangle,
            }
        }
        (_, []) if irregular(&[within_mouth(run)]) == Profile::Circle => Profile::Circle,
        _ => irregular(runs),
    };
    (kind, profile)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_hollow_arc_is_a_blind_step_unless_it_crosses_the_stock() {
        let stock = [Uv::origin(), Uv::new(100.0, 60.0)];
        for (to, kind) in [
            (Uv::new(40.0, 30.0), Kind::BlindStep),
            (Uv::new(50.0, 60.0), Kind::ThroughStep),
        ] {
            let wall = Side {
                arc: 0.64,
                wall: Some(0),
                ..Side::imaginary(Uv::new(50.0, 0.0), to)
            };
            let run = Run {
                sides: vec![wall],
                is_closed: false,
            };
            assert_eq!(
                on_floor(&[run], stock, stock, 0.01),
                (kind, Profile::Circle)
            );
        }
    }
}
