//! Joins the sides of walls into chains, across the gaps that other features have cut in them.

use std::f64::consts::PI;

use super::side::{Chain, Side, left};
use crate::features::topology::PARALLEL;
use crate::geometry::Uv;
use crate::geometry::polygon::turn;
use crate::sorting::Order;

/// Ends within so many tolerances are one corner.
const TOLERANCES_AT_CORNER: f64 = 4.0;
/// The widest gap in a round wall that is taken for damage, in radians: 150°.
const WIDEST_GAP: f64 = PI * 5.0 / 6.0;
/// A corner is restored if its walls lack less than this share of their lengths. Those of a
/// dovetail would meet too, but further on.
const LONGEST_REACH: f64 = 0.4;
/// Sides that turn by less at their joint are tangent, in radians: 3°.
pub(super) const KINK: f64 = 0.052;

#[derive(Clone, Debug)]
pub(super) struct Run {
    pub sides: Chain,
    pub is_closed: bool,
}

/// How the end of one piece leads to the start of the next. The earlier kinds are tried first.
#[derive(Clone, Copy)]
enum Joint {
    Touching,
    /// Both lie on one wall. The radians that it turns through in the gap.
    OneWall(f64),
    /// A line would run tangent into an arc here. The radians that the arc lacks.
    Tangent(Uv, f64),
    /// Two lines would meet in a concave corner here.
    Corner(Uv),
}

impl Run {
    pub(super) fn first(&self) -> &Side {
        &self.sides[0]
    }

    pub(super) fn last(&self) -> &Side {
        &self.sides[self.sides.len() - 1]
    }

    /// Each side with the next one.
    pub(super) fn joints(&self) -> impl Iterator<Item = (&Side, &Side)> {
        let count = self.sides.len() - usize::from(!self.is_closed);
        self.sides
            .iter()
            .zip(self.sides.iter().cycle().skip(1))
            .take(count)
    }

    /// The radians that it turns through in all. Round the air is positive.
    pub(super) fn turning(&self) -> f64 {
        let corners: f64 = self.joints().map(|(side, next)| side.turn_to(next)).sum();
        corners + self.sides.iter().map(|side| side.arc).sum::<f64>()
    }
}

/// Joins pieces that touch, that lie on one wall, or that would meet at a tangent or in a corner near by.
pub(super) fn joined(pieces: Vec<Chain>, tolerance: f64) -> Vec<Run> {
    joined_where(pieces, tolerance, |_| true)
}

/// The same, but with a lost corner only at a place that `may_be_corner`.
pub(super) fn joined_where(
    pieces: Vec<Chain>,
    tolerance: f64,
    may_be_corner: impl Fn(Uv) -> bool,
) -> Vec<Run> {
    let is_allowed =
        |(_, joint): &(_, Joint)| matches!(*joint, Joint::Corner(at) if may_be_corner(at));
    join(pieces, |end, start| {
        let gap = (start.from - end.to).norm();
        if gap < TOLERANCES_AT_CORNER * tolerance {
            return Some(((0, gap), Joint::Touching));
        }
        one_wall(end, start)
            .or_else(|| tangent(end, start, tolerance))
            .or_else(|| corner(end, start, LONGEST_REACH).filter(is_allowed))
    })
}

/// Joins only pieces that lie on one wall.
pub(super) fn joined_along_walls(pieces: Vec<Chain>) -> Vec<Run> {
    join(pieces, one_wall)
}

/// The one run that open ones make if their walls go on as far as need be to meet.
pub(super) fn joined_at_far_corners(runs: &[Run]) -> Option<Run> {
    let pieces = runs
        .iter()
        .map(|run| (!run.is_closed).then(|| run.sides.clone()))
        .collect::<Option<_>>()?;
    let [run] = join(pieces, |end, start| corner(end, start, f64::INFINITY))
        .try_into()
        .ok()?;
    (run.is_closed || runs.len() > 1).then_some(run)
}

type Rated = Option<((u8, f64), Joint)>;

fn one_wall(end: &Side, start: &Side) -> Rated {
    let (gap, onward) = (start.from - end.to, end.tangents()[1]);
    let arc = if end.arc == 0.0 {
        0.0
    } else {
        2.0 * turn(onward, gap)
    };
    let is_ahead = gap.dot(&onward) > 0.0 && arc.abs() < WIDEST_GAP;
    (end.wall == start.wall && !end.is_free && is_ahead)
        .then(|| ((1, gap.norm()), Joint::OneWall(arc)))
}

fn tangent(end: &Side, start: &Side, tolerance: f64) -> Rated {
    let (line, arc) = if end.is_line() {
        (end, start)
    } else {
        (start, end)
    };
    if !line.is_line() || arc.arc <= 0.0 {
        return None;
    }
    let (along, centre) = (line.chord().normalize(), arc.centre());
    let touch = centre - left(along) * arc.radius();
    let (ahead, lacking) = match end.is_line() {
        true => (touch - end.to, turn(touch - centre, start.from - centre)),
        false => (start.from - touch, turn(end.to - centre, touch - centre)),
    };
    let is_on_line = ahead.perp(&along).abs() < tolerance && ahead.dot(&along) > -tolerance;
    let lacks = lacking * arc.radius() > tolerance;
    (is_on_line && (-tolerance / arc.radius()..WIDEST_GAP).contains(&lacking)).then(|| {
        let joint = if lacks {
            Joint::Tangent(touch, lacking)
        } else {
            Joint::Touching
        };
        ((1, (start.from - end.to).norm()), joint)
    })
}

fn corner(end: &Side, start: &Side, reach: f64) -> Rated {
    let (first, second, gap) = (end.chord(), start.chord(), start.from - end.to);
    let sine = first.perp(&second);
    // In lengths of each side: how far the first must go on, and the second back.
    let (onward, back) = (gap.perp(&second) / sine, first.perp(&gap) / sine);
    let is_near = |share: f64| share > -LONGEST_REACH && share < reach;
    let is_drafted = end.draft != 0.0 || start.draft != 0.0;
    let bends = sine.abs() > PARALLEL * first.norm() * second.norm() && (sine > 0.0 || is_drafted);
    (end.is_line() && start.is_line() && bends && is_near(onward) && is_near(back))
        .then(|| ((2, gap.norm()), Joint::Corner(end.to + first * onward)))
}

fn join(pieces: Vec<Chain>, rate: impl Fn(&Side, &Side) -> Rated) -> Vec<Run> {
    let mut offers = Vec::new();
    for (from, before) in pieces.iter().enumerate() {
        for (to, after) in pieces.iter().enumerate() {
            let is_one_line = from == to && before.len() == 1 && before[0].arc == 0.0;
            let offer = rate(&before[before.len() - 1], &after[0]).filter(|_| !is_one_line);
            offers.extend(offer.map(|(cost, joint)| (cost, from, to, joint)));
        }
    }
    offers.order_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)));
    let (mut next, mut is_led_to) = (vec![None; pieces.len()], vec![false; pieces.len()]);
    for (_, from, to, joint) in offers {
        if next[from].is_none() && !is_led_to[to] {
            (next[from], is_led_to[to]) = (Some((to, joint)), true);
        }
    }
    let mut firsts: Vec<usize> = (0..pieces.len()).collect();
    firsts.order_by_key(|&piece| is_led_to[piece]);
    let mut pieces: Vec<Option<Chain>> = pieces.into_iter().map(Some).collect();
    let mut runs = Vec::new();
    for mut current in firsts {
        let Some(sides) = pieces[current].take() else {
            continue;
        };
        let mut run = Run {
            sides,
            is_closed: false,
        };
        while let (Some((to, joint)), false) = (next[current], run.is_closed) {
            let mut following = pieces[to].take();
            run.is_closed = following.is_none();
            let start = weld(
                &mut run.sides,
                following.as_ref().map(|piece| piece[0]),
                joint,
            );
            following.as_mut().unwrap_or(&mut run.sides)[0].from = start;
            run.sides.extend(following.unwrap_or_default());
            current = to;
        }
        runs.push(tidied(run));
    }
    runs
}

/// Takes `sides` as far as `next`, or else round to their own start, and returns where they end.
fn weld(sides: &mut Chain, next: Option<Side>, joint: Joint) -> Uv {
    let (next, last) = (next.unwrap_or(sides[0]), sides.len() - 1);
    match joint {
        // The line gives way, since an arc would lose its radius.
        Joint::Touching if sides[last].arc == 0.0 => sides[last].to = next.from,
        Joint::Touching => {}
        Joint::Corner(corner) => sides[last].to = corner,
        Joint::Tangent(touch, arc) if sides[last].is_line() => {
            sides[last].to = touch;
            sides.push(Side {
                from: touch,
                to: next.from,
                arc,
                ..next
            });
        }
        Joint::Tangent(touch, arc) => sides.push(Side {
            from: sides[last].to,
            to: touch,
            arc,
            ..sides[last]
        }),
        Joint::OneWall(arc) => sides.push(Side {
            from: sides[last].to,
            to: next.from,
            arc,
            ..next
        }),
    }
    sides[sides.len() - 1].to
}

/// Makes one side of those in a row that lie on one flat wall.
fn tidied(mut run: Run) -> Run {
    let continues =
        |side: &Side, next: &Side| side.is_line() && next.is_line() && side.wall == next.wall;
    run.sides.dedup_by(|next, side| {
        let joins = continues(side, next) || next.length() == 0.0;
        if joins {
            side.to = next.to;
        }
        joins
    });
    if run.is_closed && run.sides.len() > 1 && continues(run.last(), run.first()) {
        run.sides[0].from = run.last().from;
        run.sides.pop();
    }
    run
}
