//! Passes, trimmed to what the tool reaches.

use super::Reach;
use crate::geometry::{Point, polyline_length};
use crate::monitor::{Cancelled, Monitor};
use crate::parallel;
use crate::tool::ToolPart;
use crate::toolpath::pass::Pass;
use crate::toolpath::setup::{Hindrance, LeftOut};

/// The end of what the tool reaches is found to within this share of the cutter's radius.
const PRECISION: f64 = 0.1;
/// A move shorter than this many radii is left out whole if neither end nor its middle is clear.
const SHORT_MOVE: f64 = 2.0;

/// A part of a move, and what is in its way.
pub(in crate::toolpath) type Stretch = ([Point; 2], Option<Hindrance>);

impl Reach<'_> {
    /// The parts of `passes` that the model and the fixtures allow, and the rest of them.
    pub(in crate::toolpath) fn trim(
        &self,
        passes: Vec<Pass>,
        monitor: &Monitor,
    ) -> Result<(Vec<Pass>, Vec<LeftOut>), Cancelled> {
        if self.model.is_none() && self.fixtures.ceiling.is_none() {
            return Ok((passes, Vec::new()));
        }
        let stage = monitor.stage("reach", passes.len());
        let trimmed = parallel::try_map(passes.len(), |index| {
            stage.advance(1).map(|()| self.trimmed(&passes[index]))
        })?;
        let (mut kept, mut left_out) = (Vec::new(), Vec::new());
        for (pass, trimmed) in passes.into_iter().zip(trimmed) {
            let (parts, rest) = trimmed.unwrap_or_else(|| (vec![pass], Vec::new()));
            kept.extend(parts);
            left_out.extend(rest);
        }
        Ok((kept, left_out))
    }

    /// `None` if all of the pass is clear.
    fn trimmed(&self, pass: &Pass) -> Option<(Vec<Pass>, Vec<LeftOut>)> {
        let (mut stretches, mut left_out) = (Vec::new(), Vec::new());
        for ends in pass.points.array_windows() {
            self.divide(*ends, &|ends| self.fixed_hindrance(ends), &mut stretches);
        }
        let first = stretches.iter().find_map(|stretch| stretch.1)?;
        // The start of a loop is no reason to break it.
        if pass.is_loop() {
            let start = stretches.iter().position(|stretch| stretch.1.is_some());
            stretches.rotate_left(start.unwrap_or(0));
        }
        let (mut parts, mut last) = (Vec::new(), first);
        for run in stretches.chunk_by(|a, b| a.1 == b.1) {
            let points: Vec<_> = [run[0].0[0]]
                .into_iter()
                .chain(run.iter().map(|it| it.0[1]))
                .collect();
            last = run[0].1.unwrap_or(last);
            // A stub is not worth the way to it.
            match run[0].1.is_none() && polyline_length(&points) >= self.cutter.radius() {
                true => parts.push(Pass {
                    points,
                    rank: pass.rank,
                }),
                false => run
                    .iter()
                    .for_each(|it| self.leave_out(it.0, last, &mut left_out)),
            }
        }
        Some((parts, left_out))
    }

    /// The stretches of a move, as the stock now stands.
    pub(in crate::toolpath) fn stretches_in_stock(&self, ends: [Point; 2]) -> Vec<Stretch> {
        let mut stretches = Vec::new();
        self.divide(ends, &|ends| self.in_stock(ends), &mut stretches);
        stretches
    }

    /// Appends the stretches of one move. Each that is given as clear has been tested whole.
    fn divide(
        &self,
        ends: [Point; 2],
        test: &dyn Fn([Point; 2]) -> Option<Hindrance>,
        all: &mut Vec<Stretch>,
    ) {
        let (first, mut open, mut next) = (all.len(), Vec::new(), Some(ends));
        while let Some(ends @ [from, to]) = next.take().or_else(|| open.pop()) {
            let (hindrance, middle) = (test(ends), nalgebra::center(&from, &to));
            let radii = || (to - from).norm() / self.cutter.radius();
            let is_lost = || {
                radii() < SHORT_MOVE && [from, to, middle].iter().all(|at| test([*at; 2]).is_some())
            };
            if hindrance.is_some() && radii() > PRECISION && !is_lost() {
                open.extend([[middle, to], [from, middle]]);
                continue;
            }
            match all[first..].last_mut() {
                Some(last) if last.1 == hindrance => last.0[1] = to,
                _ => all.push((ends, hindrance)),
            }
        }
    }

    /// Adds a stretch to the last of `all` if it goes on from there.
    pub(crate) fn leave_out(
        &self,
        ends @ [from, to]: [Point; 2],
        hindrance: Hindrance,
        all: &mut Vec<LeftOut>,
    ) {
        let start: [f64; 3] = from.into();
        if all
            .last()
            .is_none_or(|last| last.hindrance != hindrance || last.points.last() != Some(&start))
        {
            all.push(LeftOut {
                hindrance,
                points: vec![start],
                stick_out: None,
            });
        }
        let Some(last) = all.last_mut() else { return };
        last.points.push(to.into());
        if let (Hindrance::Holder, Some(own)) = (hindrance, self.body.stick_out()) {
            let more = last.stick_out.map_or(0.0, |needed| needed - own);
            last.stick_out = Some(own + self.lift_of(ToolPart::Holder, ends, more));
        }
    }
}
