//! The deepest that a move enters the model.
//!
//! No grid takes part, so a nick in an edge or a shaving off a wall cannot fall between nodes. The
//! cutter is shrunk until the move is just clear. Where it then touches, the whole cutter reaches
//! past it along the normal by the depth of the gouge.
//!
//! Only the worst gouge is wanted, so most moves are passed after one test with the cutter shrunk
//! by the worst so far.

use std::borrow::Cow;
use std::cell::Cell;

use super::Gouge;
use crate::clearance::{Near, Obstacle, PieceIndex, leads_out};
use crate::geometry::{Point, Vector};
use crate::model::Mesh;
use crate::monitor::{Cancelled, Stage};
use crate::parallel;
use crate::tool::{Cutter, Envelope, Move};

/// A gouge must be deeper than another by this, in millimetres, to count as worse. So the line that
/// makes a gouge is blamed and not the next, which starts there. Programs have no finer digits.
const RESOLUTION: f64 = 1e-4;
/// The search for a depth ends within this many millimetres.
const PRECISION: f64 = 1e-6;
/// A cutter that must rise by this many times [`PRECISION`] to clear what it just touches is
/// against a wall.
const WALL: f64 = 1e3;
/// The moves that one thread takes at a time. Being fixed, it keeps results apart from threads.
const CHUNK: usize = 2048;
/// The most steps along a buried move at which its depth is taken.
const MOST_SAMPLES: f64 = 32.0;
/// A facet whose normal has less z than this is a wall, which may be covered and yet in the open.
const STEEP: f64 = 0.1;
/// A cutter shrinks to a needle of this share of its radius, and no further.
const NEEDLE: f64 = 1e-4;

pub(super) struct Inspector<'a> {
    pub mesh: &'a Mesh,
    pub worst: Option<Gouge>,
    pub obstacle: Cow<'a, Obstacle<'a>>,
    /// For the cutter of the last batch, shrunk by up to the tolerance: all that a sound program needs.
    index: Option<(Cutter, PieceIndex<'a>)>,
    tolerance: f64,
    ceiling: f64,
    /// From the tip of a real cutter to that of the same grown by the stock to leave.
    to_grown: Vector,
}

/// Where a move most needs raising.
#[derive(Clone, Copy)]
struct Clash {
    tip: Point,
    lift: f64,
}

/// The triangle that was nearest to the last buried point. It mostly shows at once that the next is
/// no deeper.
type WayOut = Cell<Option<usize>>;

fn shrunk(cutter: &Cutter, depth: f64) -> Envelope {
    Envelope::from(*cutter).offset(-depth)
}

/// The depth at which only a needle is left.
fn deepest(cutter: &Cutter) -> f64 {
    cutter.radius() * (1.0 - NEEDLE)
}

fn worse(worst: Option<Gouge>, next: Option<Gouge>) -> Option<Gouge> {
    next.filter(|next| next.depth > to_beat(worst)).or(worst)
}

fn to_beat(worst: Option<Gouge>) -> f64 {
    worst.map_or(0.0, |worst| worst.depth) + RESOLUTION
}

impl<'a> Inspector<'a> {
    /// `facets` is the tree of `mesh`, if there is one already.
    pub(super) fn new(
        mesh: &'a Mesh,
        facets: Option<&'a Obstacle<'a>>,
        leave: f64,
        tolerance: f64,
    ) -> Self {
        Self {
            obstacle: facets.map_or_else(|| Cow::Owned(Obstacle::new(mesh)), Cow::Borrowed),
            index: None,
            tolerance,
            ceiling: mesh.bounds().max.z,
            to_grown: -leave * Vector::z(),
            worst: None,
            mesh,
        }
    }

    /// `cutter` is grown by the stock to leave; `moves` are those of the real one.
    pub(super) fn inspect(
        &mut self,
        cutter: Cutter,
        moves: &[Move],
        stage: &Stage,
    ) -> Result<(), Cancelled> {
        if self
            .index
            .as_ref()
            .is_none_or(|(indexed, _)| *indexed != cutter)
        {
            self.index = None;
            let middle = Envelope::from(cutter).within(self.tolerance / 2.0).shape;
            let index = PieceIndex::new(
                Cow::Borrowed(self.mesh),
                middle,
                self.tolerance / 2.0,
                stage,
            )?;
            self.index = Some((cutter, index));
        }
        let of_chunk = |chunk: usize| {
            let (mut worst, mut position) = (self.worst, None);
            let way_out = WayOut::default();
            for step in moves[chunk * CHUNK..].iter().take(CHUNK) {
                let is_start_passed = position.replace(step.to) == Some(step.from);
                let (from, to) = (step.from + self.to_grown, step.to + self.to_grown);
                let step = Move { from, to, ..*step };
                if let Some(gouge) =
                    self.gouge(&cutter, &step, to_beat(worst), is_start_passed, &way_out)
                {
                    let at = (Point::from(gouge.at) - self.to_grown).into();
                    worst = worse(worst, Some(Gouge { at, ..gouge }));
                    stage.advance(0)?;
                }
            }
            stage.advance(0).map(|()| worst)
        };
        let found = parallel::try_map(moves.len().div_ceil(CHUNK), of_chunk);
        self.worst = found?.into_iter().fold(self.worst, worse);
        Ok(())
    }

    /// Frees what only the search for gouges needs.
    pub(super) fn close(&mut self) {
        self.index = None;
    }

    /// The gouge of one move, unless it is surely less than `least`.
    fn gouge(
        &self,
        cutter: &Cutter,
        step: &Move,
        least: f64,
        is_start_passed: bool,
        way_out: &WayOut,
    ) -> Option<Gouge> {
        if step.from.z.min(step.to.z) >= self.ceiling {
            return None;
        }
        let deepest = deepest(cutter);
        let mut shallow = Envelope::from(*cutter).shrinkage_within(least).min(deepest);
        let mut clash = self.clash(cutter, shallow, step, is_start_passed)?;
        let clash_at = |depth| self.clash(cutter, depth, step, false);
        let mut deep = shallow;
        loop {
            deep = (2.0 * deep).min(deepest);
            match clash_at(deep) {
                Some(found) if deep == deepest => {
                    return Some(self.buried(cutter, step, found, least, way_out));
                }
                Some(found) => (shallow, clash) = (deep, found),
                None => break,
            }
        }
        while deep - shallow > PRECISION {
            let middle = shallow.midpoint(deep);
            match clash_at(middle) {
                Some(found) => (shallow, clash) = (middle, found),
                None => deep = middle,
            }
        }
        Some(Gouge {
            depth: self.along_normal(cutter, shallow, clash),
            line: step.line.into(),
            at: clash.tip.into(),
        })
    }

    fn clash(&self, cutter: &Cutter, depth: f64, step: &Move, skip_start: bool) -> Option<Clash> {
        let inner = shrunk(cutter, depth);
        let is_indexed = depth <= Envelope::from(*cutter).shrinkage_within(self.tolerance);
        let index = self.index.as_ref().filter(|_| is_indexed).map(|it| &it.1);
        let raised = |tip: Point| inner.tip_for(tip);
        let at_end = |tip: Point| {
            let floor = raised(tip).z;
            let landing = match index {
                Some(index) => index.drop(&inner.shape, [tip.x, tip.y], floor),
                None => self.obstacle.drop(&inner.shape, [tip.x, tip.y], floor),
            }?;
            let lift = landing.contact.tip - floor;
            Some(Clash { tip, lift })
        };
        let on_the_way = || {
            let (from, to) = (raised(step.from), raised(step.to));
            let clash = match index {
                Some(index) => index.sweep(&inner.shape, from, to),
                None => self.obstacle.sweep(&inner.shape, from, to),
            }?;
            let (tip, lift) = (step.from.lerp(&step.to, clash.share), clash.lift);
            Some(Clash { tip, lift })
        };
        at_end(step.to)
            .or_else(|| (!skip_start).then(|| at_end(step.from))?)
            .or_else(on_the_way)
    }

    /// How far `cutter` reaches past the model that it just touches when shrunk by `depth`. That is
    /// more than `depth` where a sharp corner of it meets a slope.
    fn along_normal(&self, cutter: &Cutter, depth: f64, Clash { tip, lift }: Clash) -> f64 {
        let (inner, at) = (shrunk(cutter, depth), [tip.x, tip.y]);
        if depth <= cutter.corner_radius() || lift > WALL * PRECISION {
            return depth;
        }
        let Some(landing) = self.obstacle.drop(&inner.shape, at, tip.z) else {
            return depth;
        };
        let corners = self.mesh.corners(landing.triangle);
        let normal = match inner.shape.drop_on_facet(at, corners) {
            Some(_) => self.obstacle.upward(landing.triangle),
            None => inner.shape.normal_at(at, landing.contact),
        };
        let on_inner = inner.shape.contact_point(normal) + Vector::z() * inner.lift;
        normal
            .dot(&(on_inner - cutter.contact_point(normal)))
            .max(depth)
    }

    /// The gouge of a move whose very axis is in the model: the radius, and the axis's own depth. One
    /// under `least` may be understated.
    fn buried(
        &self,
        cutter: &Cutter,
        step: &Move,
        clash: Clash,
        least: f64,
        way_out: &WayOut,
    ) -> Gouge {
        let to_axis = shrunk(cutter, cutter.radius()).lift;
        let needle = shrunk(cutter, deepest(cutter));
        let run = (step.to - step.from).xy().norm();
        let steps = (2.0 * run / cutter.radius())
            .ceil()
            .clamp(1.0, MOST_SAMPLES);
        let samples =
            (0..=steps as u32).map(|index| step.from.lerp(&step.to, f64::from(index) / steps));
        let deeper = |best: (f64, Point), tip: Point| {
            let least = best.0.max(least - to_axis);
            self.depth_beyond(least, &needle.shape, needle.tip_for(tip), way_out)
                .map_or(best, |depth| (depth, tip))
        };
        let (depth, tip) = samples.chain([clash.tip]).fold((0.0, clash.tip), deeper);
        Gouge {
            depth: to_axis + depth,
            line: step.line.into(),
            at: tip.into(),
        }
    }

    /// How far a point is from the open, which the underside of a solid is not, if that is more
    /// than `least`.
    fn depth_beyond(
        &self,
        least: f64,
        needle: &Cutter,
        point: Point,
        way_out: &WayOut,
    ) -> Option<f64> {
        let cover = |place: Point| self.obstacle.drop(needle, [place.x, place.y], place.z);
        let top = cover(point)?;
        let above = Near {
            triangle: top.triangle,
            distance: top.contact.tip - point.z,
        };
        let margin =
            Vector::z() * (2.0 * needle.radius() / STEEP + needle.core_slope() * needle.radius());
        let is_open = |triangle: usize, place: Point| {
            // A triangle with no area has no normal, and is no wall.
            let normal = self.obstacle.upward(triangle);
            let is_wall = normal.z < STEEP * normal.norm();
            leads_out(point, place) && (is_wall || cover(place + margin).is_none())
        };
        let known = way_out.get().map_or(above, |triangle| {
            self.obstacle.try_one(point, triangle, above, &is_open)
        });
        if known.distance <= least {
            return None;
        }
        let nearest = self.obstacle.nearest(point, known, &is_open);
        way_out.set(Some(nearest.triangle));
        Some(nearest.distance).filter(|depth| *depth > least)
    }
}
