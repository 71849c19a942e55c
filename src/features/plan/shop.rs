//! A shop: its rules and its tools, and the methods that they give for one thing to cut.

use super::demand::Demand;
use super::other_tools::{OtherTools, Sizes};
use super::rules::{Circumstances, Method, Rule, Rules, Size, Stage, Subject};
use crate::features::part::Profile;
use crate::sorting::Order;
use crate::tool::{Tool, ToolLibrary};

/// A cutter fits a corner or a gap that is this many millimetres too small: it is only rounding.
const FIT: f64 = 1e-3;
/// A drill makes a hole within this many millimetres of its size: half a step of a metric set.
const DRILLED_WITHIN: f64 = 0.05;

/// A tool that brings a hole to size is within this many millimetres of it: the step of reamers is 0.01.
const SIZED_WITHIN: f64 = 0.005;

/// Corners are tight if their cutter is less than this share of the one that could clear the rest.
const TIGHT: f64 = 0.5;

/// The machine whose place the lathe takes.
const DRILLING_MACHINE: &str = "drilling machine";

pub(crate) struct Shop {
    pub(super) rules: Rules,
    /// This and the drills are in order of diameter.
    end_mills: Vec<Stocked>,
    drills: Vec<Stocked>,
    others: OtherTools,
}

/// A tool on the shelf.
#[derive(Clone, Copy)]
struct Stocked {
    diameter: f64,
    reach: f64,
    number: Option<u32>,
}

/// The end mills that could cut one thing.
struct EndMills {
    /// The widest that a cutter may be to clear it, and to finish it.
    clearing_room: f64,
    finishing_room: f64,
    /// Whether some of it is out of reach of all.
    is_sharp: bool,
}

impl Default for Shop {
    fn default() -> Self {
        Self::new(Rules::default(), None)
    }
}

impl Shop {
    /// A `library` takes the place of the end mills and the drills that the rules list.
    pub(crate) fn new(rules: Rules, library: Option<&ToolLibrary>) -> Self {
        let ratio = rules.longest_reach.map_or(f64::INFINITY, |ratio| ratio.0);
        let listed = |diameter: f64, ratio: f64| Stocked {
            diameter,
            reach: diameter * ratio,
            number: None,
        };
        let owned = |is_kind: fn(&Tool) -> bool, ratio: f64| {
            let tools = library?.tools().iter().filter(|tool| is_kind(tool));
            Some(Vec::from_iter(tools.map(|tool| {
                let plain = listed(2.0 * tool.cutter.radius(), ratio);
                // A wider shank stops a cutter at the end of its flutes.
                let is_necked = tool
                    .shank_diameter
                    .is_some_and(|shank| shank > plain.diameter + FIT);
                let reach = tool
                    .flute_length
                    .filter(|_| is_necked || tool.is_drill)
                    .or(tool.stick_out);
                Stocked {
                    reach: reach.unwrap_or(plain.reach),
                    number: Some(tool.number),
                    ..plain
                }
            })))
        };
        let is_end_mill = |tool: &Tool| {
            !tool.is_drill && tool.cutter.core_slope() == 0.0 && tool.cutter.core_radius() > 0.0
        };
        let drill_sizes = rules.drills.iter().flat_map(|series| series.sizes());
        let mut lists = [
            owned(is_end_mill, ratio).unwrap_or_else(|| {
                rules
                    .end_mills
                    .iter()
                    .map(|mill| listed(mill.0, ratio))
                    .collect()
            }),
            owned(|tool| tool.is_drill, f64::INFINITY).unwrap_or_else(|| {
                drill_sizes
                    .map(|size| listed(size, f64::INFINITY))
                    .collect()
            }),
        ];
        for list in &mut lists {
            list.order_by(|a, b| {
                a.diameter
                    .total_cmp(&b.diameter)
                    .then(b.reach.total_cmp(&a.reach))
            });
        }
        let [end_mills, drills] = lists;
        Self {
            rules,
            end_mills,
            drills,
            others: library.map(OtherTools::of).unwrap_or_default(),
        }
    }

    /// One for each rule that fits, in their order. `None` stands for what no rule or tool does.
    pub(super) fn methods(&self, demand: &Demand) -> Vec<Option<Method>> {
        let mills = self.end_mills_for(demand);
        let size = |room: f64| largest(&self.end_mills, room, demand).map(|mill| mill.diameter);
        let finishing = size(mills.finishing_room);
        let has_tight_corners =
            finishing.is_some_and(|finishing| Some(finishing / TIGHT) < size(mills.clearing_room));
        let has_drill = self.drill(demand).is_some();
        let (mut methods, mut made, mut lacking) = (Vec::new(), Vec::new(), Vec::new());
        for rule in &self.rules.rules {
            let known = Circumstances {
                has_sharp_corners: mills.is_sharp,
                has_tight_corners,
                has_drill,
                earlier: &methods,
            };
            if rule
                .choice
                .as_ref()
                .is_some_and(|choice| made.contains(&choice))
                || !rule.fits(demand, &known)
            {
                continue;
            }
            match self.method(rule, demand, &mills) {
                Some(mut method) => {
                    self.move_to_lathe(&mut method, demand, &methods);
                    made.extend(&rule.choice);
                    methods.push(Some(method));
                }
                None => lacking.extend(&rule.choice),
            }
        }
        if methods.is_empty() || lacking.iter().any(|choice| !made.contains(choice)) {
            methods.insert(0, None);
        }
        methods
    }

    /// A hole on the axis of a bar is drilled on the lathe, unless another machine has opened it.
    fn move_to_lathe(&self, method: &mut Method, demand: &Demand, earlier: &[Option<Method>]) {
        if let Some(lathe) = &self.rules.lathe
            && demand.is_on_axis
            && method.machine == DRILLING_MACHINE
            && earlier
                .iter()
                .flatten()
                .all(|method| method.machine == *lathe)
        {
            method.machine.clone_from(lathe);
        }
    }

    fn end_mills_for(&self, demand: &Demand) -> EndMills {
        let [narrowest, widest] = demand
            .gap
            .map_or([f64::INFINITY; 2], |gap| [gap.narrowest, gap.widest]);
        let tightest = demand
            .corner_radius
            .map_or(f64::INFINITY, |radius| 2.0 * radius);
        let fits = |room: f64| largest(&self.end_mills, room, demand).is_some();
        // A corner that is only too deep for its cutter gets the smallest that reaches, so as to
        // leave little. One that no cutter has the radius for is left to another process.
        let limit = |room: f64| match self.end_mills.first() {
            _ if fits(room) => room,
            Some(smallest) if smallest.diameter <= room + FIT => {
                let reaching = self.end_mills.iter().find(|mill| reaches(mill, demand));
                reaching.map_or(room, |mill| mill.diameter)
            }
            _ => f64::INFINITY,
        };
        EndMills {
            clearing_room: widest,
            finishing_room: limit(tightest).min(limit(narrowest)).min(widest),
            is_sharp: !fits(tightest.min(narrowest)),
        }
    }

    fn drill(&self, demand: &Demand) -> Option<Stocked> {
        let diameter = demand.diameter?;
        let start = self
            .drills
            .partition_point(|drill| drill.diameter < diameter - DRILLED_WITHIN - FIT);
        let near = self.drills[start..]
            .iter()
            .take_while(|drill| drill.diameter < diameter + DRILLED_WITHIN + FIT);
        let miss = |drill: &&Stocked| (drill.diameter - diameter).abs();
        near.filter(|drill| reaches(drill, demand))
            .min_by(|a, b| miss(a).total_cmp(&miss(b)))
            .copied()
    }

    /// `None` if the shop has no tool for it.
    fn method(&self, rule: &Rule, demand: &Demand, mills: &EndMills) -> Option<Method> {
        let cap = rule.largest.map_or(f64::INFINITY, |largest| largest.0);
        let within =
            |room: f64| (room - rule.undersize.map_or(0.0, |undersize| undersize.0)).min(cap);
        let own = |size: f64| within(size).max(size / 2.0).min(cap);
        let stocked = |tool: Stocked| (Some(tool.diameter), tool.number, tool.reach);
        let end_mill = |room: f64| largest(&self.end_mills, within(room), demand).map(stocked);
        let (size, number, reach) = match rule.size {
            None | Some(Size::Cone) => self.other_tool(rule, None, demand),
            Some(Size::Diameter) => self.other_tool(rule, demand.diameter.map(own), demand),
            Some(Size::Width) => {
                self.other_tool(rule, demand.gap.map(|gap| own(gap.narrowest)), demand)
            }
            Some(Size::EndMill) => end_mill(mills.finishing_room)?,
            Some(Size::Clearing) => end_mill(mills.clearing_room)?,
            Some(Size::Drill) => stocked(self.drill(demand)?),
            Some(Size::Pilot) => stocked(largest(&self.drills, within(demand.diameter?), demand)?),
        };
        Some(Method {
            process: rule.process.clone(),
            machine: rule.machine.clone(),
            tool: rule.tool.clone(),
            tool_size: size.map(|size| (size * 1e3).round() / 1e3),
            tool_number: number,
            alternative: rule.alternative.clone(),
            form: demand.form.owned(),
            stage: rule.stage,
            reach: reach + FIT,
        })
    }

    /// The size, number and reach of a tool that is no end mill or drill. If the library has none
    /// for `size`, the plan still names one, without a number.
    fn other_tool(
        &self,
        rule: &Rule,
        size: Option<f64>,
        demand: &Demand,
    ) -> (Option<f64>, Option<u32>, f64) {
        let sizes = match (size, rule.size) {
            (Some(width), Some(Size::Width)) => Sizes::UpTo(width + FIT),
            (Some(mouth), _) if demand.subject == Subject::Countersink => Sizes::From(mouth - FIT),
            (Some(size), _) if rule.stage == Stage::Rough => {
                Sizes::Near(size, DRILLED_WITHIN + FIT)
            }
            (Some(size), _) => Sizes::Near(size, SIZED_WITHIN),
            (None, _) => {
                let dovetail = demand
                    .diameter
                    .filter(|_| demand.profile == Some(Profile::Dovetail));
                let widest = dovetail.or(rule.largest.map(|largest| largest.0));
                widest.map_or(Sizes::Any, |widest| Sizes::UpTo(widest + FIT))
            }
        };
        let takes_cone =
            matches!(rule.size, Some(Size::Cone)) || demand.subject == Subject::Countersink;
        match self.others.pick(&rule.tool, takes_cone, sizes, demand) {
            Some(tool) => (tool.size, Some(tool.number), tool.reach),
            None => (size, None, f64::INFINITY),
        }
    }
}

fn reaches(tool: &Stocked, demand: &Demand) -> bool {
    demand.depth.is_none_or(|depth| depth <= tool.reach + FIT)
}

/// The largest of `tools` that fits in `room` and reaches the depth. Of like ones, the shortest.
fn largest(tools: &[Stocked], room: f64, demand: &Demand) -> Option<Stocked> {
    let fitting = &tools[..tools.partition_point(|tool| tool.diameter <= room + FIT)];
    fitting.iter().rfind(|tool| reaches(tool, demand)).copied()
}
