//! Where a real tool gets to: what its holder, its shank and the fixtures keep it from.
//!
//! Here the model and the stock are probed, a move at a time. [`trim`] takes that to whole passes.

mod top;
mod trim;

use std::f64::consts::FRAC_1_SQRT_2;

pub(crate) use top::Top;

use super::pace::Pace;
use super::path::PathMove;
use super::setup::{Hindrance, Setup};
use super::slivers::{IsFree, Slivers};
use crate::clearance::Fixtures;
use crate::geometry::Point;
use crate::monitor::{Cancelled, Monitor, Stage};
use crate::raster::MapError;
use crate::stock::{Checks, Probe, RUB, Workpiece};
use crate::tool::{Body, Cutter, Envelope, Move, Section, ToolPart};

/// How far the holder stays from the model and the stock, in millimetres.
const HOLDER_CLEARANCE: f64 = 0.5;
/// How far every part of the tool stays from a fixture, in millimetres.
pub(crate) const FIXTURE_CLEARANCE: f64 = 1.0;

/// A map, and the sections of the tool that must pass over its nodes.
struct Barrier {
    nodes: Workpiece,
    sections: Vec<(ToolPart, Section)>,
}

impl Barrier {
    /// How far a move must be raised for one part of the tool, if that is more than `least`. With
    /// `is_any` the search ends at the first such node.
    fn lift(
        &self,
        part: ToolPart,
        [from, to]: [Point; 2],
        cutter: Option<Cutter>,
        least: f64,
        is_any: bool,
    ) -> Option<f64> {
        let mut sections = self.sections.iter().filter(|it| it.0 == part).peekable();
        sections.peek()?;
        let mut probe = Probe::new(from, to, cutter, least);
        if is_any {
            probe.enough = least;
        }
        sections.for_each(|(_, section)| self.nodes.probe(&mut probe, section));
        probe.deepest.map(|deepest| deepest.depth)
    }
}

pub(crate) struct Reach<'a> {
    cutter: Cutter,
    /// The part of the cutter that is sure to pass where a move says, however that is rounded.
    sure: Envelope,
    body: Body,
    fixtures: Fixtures<'a>,
    fixture_clearance: f64,
    /// How far the stock may reach from a node of its map.
    doubt: f64,
    /// There is none unless the tool is wider than its cutter.
    model: Option<Barrier>,
    /// As the moves so far have left it.
    stock: Option<Barrier>,
    /// There are none unless the moves that have made the stock are known.
    slivers: Option<Slivers<'a>>,
}

impl<'a> Reach<'a> {
    /// `skin` is the most that may stand on the model, and a move may stray by `tolerance`.
    pub(crate) fn new(
        setup: &Setup<'a>,
        model: &Top,
        skin: f64,
        tolerance: f64,
        monitor: &Monitor,
    ) -> Result<Self, MapError> {
        let (cutter, body) = (setup.tool.cutter, setup.tool.body());
        let widened = |aside: f64, below: f64| {
            let wide = body
                .sections()
                .filter(|(_, section)| section.outer > cutter.radius());
            wide.map(|(part, it)| {
                (
                    part,
                    it.widened(HOLDER_CLEARANCE + aside, HOLDER_CLEARANCE + below),
                )
            })
            .collect::<Vec<_>>()
        };
        let model = (body.radius() > cutter.radius())
            .then(|| model.nodes(monitor))
            .transpose()?;
        let model = model.map(|nodes| Barrier {
            sections: widened(skin + FRAC_1_SQRT_2 * nodes.grid().interval(), skin),
            nodes,
        });
        let stock = setup.stock.map(|stock| {
            // Between two nodes the stock may be as high as either.
            let mut sections = widened(stock.grid().interval(), 0.0);
            // The side of the cutter runs along the stock. It is held closer than a proof will ask.
            let narrow = body
                .sections()
                .filter(|(_, section)| section.outer <= cutter.radius());
            sections.extend(
                narrow.map(|(part, it)| (part, it.widened((1.0 - RUB) * tolerance, tolerance))),
            );
            Barrier {
                nodes: Workpiece::new(stock),
                sections,
            }
        });
        Ok(Self {
            cutter,
            sure: Envelope::from(cutter).offset(-tolerance),
            fixtures: Fixtures::new(&setup.fixtures),
            fixture_clearance: FIXTURE_CLEARANCE + tolerance,
            doubt: setup.stock.map_or(0.0, |stock| stock.grid().interval()),
            body,
            model,
            stock,
            slivers: None,
        })
    }

    /// For a stock that holds the model, and whose `nodes` are as high as any of it within `doubt`.
    /// Cuts keep them so.
    pub(crate) fn over_squares(
        setup: &Setup<'a>,
        nodes: Workpiece,
        doubt: f64,
        tolerance: f64,
    ) -> Self {
        let (cutter, body) = (setup.tool.cutter, setup.tool.body());
        let widened = |(part, section): (ToolPart, Section)| match section.outer > cutter.radius() {
            true => (
                part,
                section.widened(HOLDER_CLEARANCE + doubt, HOLDER_CLEARANCE),
            ),
            false => (part, section.widened(doubt, 0.0)),
        };
        Self {
            cutter,
            sure: cutter.narrowed(doubt).into(),
            fixtures: Fixtures::new(&setup.fixtures),
            fixture_clearance: FIXTURE_CLEARANCE + doubt + tolerance,
            doubt,
            stock: Some(Barrier {
                nodes,
                sections: body.sections().map(widened).collect(),
            }),
            body,
            model: None,
            slivers: None,
        }
    }

    /// Also keeps the shank from stock between the nodes. A wider one keeps a cell from all nodes anyway.
    pub(crate) fn knowing(self, was_free: Option<IsFree<'a>>, tolerance: f64) -> Self {
        let shank = self.body.shank.filter(|_| !self.has_wide_shank());
        let slivers = shank
            .zip(was_free)
            .map(|(shank, was_free)| Slivers::new(self.cutter, shank, tolerance, was_free));
        Self { slivers, ..self }
    }

    /// The stock, which must be known.
    pub(crate) fn stock(&self) -> &Workpiece {
        &self.stock.as_ref().expect("the stock is known").nodes
    }

    /// Whether the cutter at `tip` may be in stock that is more than `depth` above it.
    pub(crate) fn meets_stock(&self, tip: Point, depth: f64) -> bool {
        let mut probe = Probe::new(tip, tip, None, depth);
        probe.enough = depth;
        self.stock().probe(
            &mut probe,
            &Section::disk(0.0, self.cutter.radius() + self.doubt),
        );
        probe.deepest.is_some()
    }

    /// Whether all of the tool passes clear of the stock and the fixtures, but for a `film` under it.
    pub(super) fn is_open(&self, ends @ [from, to]: [Point; 2], film: f64) -> bool {
        let mut probe = Probe::new(from, to, None, film);
        probe.enough = film;
        self.stock().probe(
            &mut probe,
            &Section::disk(0.0, self.cutter.radius() + self.doubt),
        );
        probe.deepest.is_none() && self.obstruction(ends).is_none()
    }

    /// The radius that the tool keeps clear where it is wider than its cutter, and from how far over
    /// the tip.
    pub(crate) fn widest_part(&self) -> Option<[f64; 2]> {
        let sections = self.stock.iter().flat_map(|stock| &stock.sections);
        let wide = sections.filter(|(_, it)| it.outer > self.cutter.radius() + self.doubt);
        wide.map(|(_, it)| [it.outer, it.base])
            .reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])])
    }

    /// Takes from the stock what some paths cut, on all threads.
    pub(crate) fn cut_all(
        &mut self,
        paths: &mut dyn Iterator<Item = &[PathMove]>,
        stage: &Stage,
    ) -> Result<(), Cancelled> {
        let Some(stock) = &mut self.stock else {
            return Ok(());
        };
        let step = |[from, to]: &[PathMove; 2]| {
            let [from, to] = [from, to].map(|end| self.sure.tip_for(end.to.into()));
            Move {
                from,
                to,
                line: 0,
                tool: 0,
                is_rapid: false,
                feed: 0.0,
            }
        };
        let moves = Vec::from_iter(paths.flat_map(|path| path.array_windows()).map(step));
        let checks = Checks {
            cutter: self.sure.shape,
            body: &Body::default(),
            tolerance: 0.0,
            holder_depth: 0.0,
            weighs: false,
            ramp_slope: None,
        };
        stock.nodes.cut_all(&moves, checks, stage).map(drop)
    }

    /// What is in the way of a move, with the stock as it stands before it.
    pub(crate) fn obstruction(&self, ends: [Point; 2]) -> Option<Hindrance> {
        self.fixed_hindrance(ends)
            .or_else(|| first_met(self.stock.as_ref()?, ends, None))
    }

    /// With its tip above this the tool is clear of the stock and the fixtures.
    pub(crate) fn ceiling(&self) -> f64 {
        let stock = self.stock.as_ref().map(|stock| stock.nodes.ceiling());
        let fixtures = self
            .fixtures
            .ceiling
            .map(|top| top + self.fixture_clearance);
        stock
            .into_iter()
            .chain(fixtures)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    pub(crate) fn has_wide_shank(&self) -> bool {
        self.body
            .shank
            .is_some_and(|shank| shank.outer > self.cutter.radius())
    }

    pub(super) fn has_stock(&self) -> bool {
        self.stock.is_some()
    }

    /// For a tool of this rating, if the stock is known.
    pub(super) fn pace(&self, rating: f64) -> Option<Pace> {
        self.has_stock()
            .then(|| Pace::new(rating, self.cutter.radius(), self.doubt))
    }

    /// As [`Self::cut`], for a move that goes on from the last. Gives the volume that it takes.
    pub(super) fn weigh(&mut self, ends: [Point; 2]) -> f64 {
        self.slivers.iter_mut().for_each(|it| it.add(ends));
        let ends = ends.map(|end| self.sure.tip_for(end));
        self.stock
            .as_mut()
            .map_or(0.0, |stock| stock.nodes.weigh(self.sure.shape, ends))
    }

    /// Takes from the stock what a move cuts.
    pub(super) fn cut(&mut self, from: Point, to: Point) {
        self.slivers.iter_mut().for_each(|it| it.add([from, to]));
        if let Some(stock) = &mut self.stock {
            let [from, to] = [from, to].map(|end| self.sure.tip_for(end).into());
            stock.nodes.cut(self.sure.shape, from, to);
        }
    }

    /// The lowest height, but none under `least`, at which the tip may cross from one place to another
    /// with the cutter so far from the stock beside and below it, if that is known.
    pub(crate) fn over_stock(
        &self,
        ends: [Point; 2],
        least: f64,
        [aside, below]: [f64; 2],
    ) -> Option<f64> {
        let nodes = &self.stock.as_ref()?.nodes;
        let [from, to] = ends.map(|end| Point::new(end.x, end.y, least));
        let mut probe = Probe::new(from, to, None, 0.0);
        let radius = self.cutter.radius() + aside + self.doubt;
        nodes.probe(&mut probe, &Section::disk(-below, radius));
        Some(least + probe.deepest.map_or(0.0, |deepest| deepest.depth))
    }

    /// How far a move must be raised for nothing to be in its way.
    pub(super) fn lift(&self, ends: [Point; 2]) -> f64 {
        let fixtures = self
            .fixtures
            .met_by(self.cutter, &self.body, self.fixture_clearance, ends);
        let parts = [ToolPart::Holder, ToolPart::Shank].map(|part| self.lift_of(part, ends, 0.0));
        fixtures
            .iter()
            .map(|(_, it)| it.depth)
            .chain(parts)
            .fold(0.0, f64::max)
    }

    /// The same for a drill at `tip`, whose flutes follow it down its own hole.
    pub(crate) fn lift_of_drill(&self, tip: Point) -> f64 {
        let fixtures =
            self.fixtures
                .met_by(self.cutter, &self.body, self.fixture_clearance, [tip; 2]);
        let holder = self.lift_of(ToolPart::Holder, [tip; 2], 0.0);
        fixtures
            .iter()
            .map(|(_, it)| it.depth)
            .fold(holder, f64::max)
    }

    fn lift_of(&self, part: ToolPart, ends: [Point; 2], least: f64) -> f64 {
        let raise = |least, barrier: &Barrier| {
            barrier
                .lift(part, ends, None, least, false)
                .unwrap_or(least)
        };
        self.model.iter().chain(&self.stock).fold(least, raise)
    }

    /// What is in the way of a move that is made now.
    pub(super) fn hindrance(&self, ends: [Point; 2]) -> Option<Hindrance> {
        self.fixed_hindrance(ends).or_else(|| self.in_stock(ends))
    }

    /// What is in the way of a move whenever it is made.
    fn fixed_hindrance(&self, ends: [Point; 2]) -> Option<Hindrance> {
        match self
            .fixtures
            .met_by(self.cutter, &self.body, self.fixture_clearance, ends)[..]
        {
            [] => first_met(self.model.as_ref()?, ends, None),
            _ => Some(Hindrance::Fixture),
        }
    }

    fn in_stock(&self, ends: [Point; 2]) -> Option<Hindrance> {
        let stock = self.stock.as_ref()?;
        let may_rub = || {
            self.slivers
                .as_ref()?
                .may_be_met(&stock.nodes, ends)
                .then_some(Hindrance::Shank)
        };
        first_met(stock, ends, Some(self.cutter)).or_else(may_rub)
    }
}

fn first_met(barrier: &Barrier, ends: [Point; 2], cutter: Option<Cutter>) -> Option<Hindrance> {
    let meets = |part| barrier.lift(part, ends, cutter, 0.0, true).is_some();
    (meets(ToolPart::Holder).then_some(Hindrance::Holder))
        .or_else(|| meets(ToolPart::Shank).then_some(Hindrance::Shank))
}
