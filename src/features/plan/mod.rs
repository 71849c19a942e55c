//! The process plan of a part: set-ups, the order of work, and a machine and a tool for each cut.
//!
//! It is made from the part file alone. [`complete`] classifies what was written by hand.
//! [`precedence`] and [`blocking`] say what waits for what, [`setups`] groups the [`tasks`], and
//! [`sequence`] orders them. [`operations`] asks the [`shop`] and its [`rules`] how each is made,
//! and [`merging`] joins those that are done in one go.

mod approaches;
mod blocking;
mod complete;
mod demand;
mod form;
mod hardness;
mod merging;
mod operations;
mod other_tools;
mod precedence;
mod rules;
mod sequence;
mod setups;
mod shop;
mod tasks;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use hardness::Hardness;
use operations::Planner;
use precedence::Order;
use rules::Stage;
pub(crate) use rules::{BUILT_IN, Method, Rules, Subject};
pub(crate) use shop::Shop;
use tasks::Work;

use super::history::{Problem, Volume, volumes};
use super::part::{Direction, Feature, Kind, Part, Side, link_children};
use crate::geometry::{Bounds, BoxTree, Vector};
use crate::sorting::Order as _;

#[derive(Debug)]
pub(crate) struct Plan {
    pub setups: Vec<SetUp>,
    /// Of each feature that has a shape.
    pub volumes: Vec<Option<Volume>>,
    /// What the file states, and the plan could not use.
    pub doubts: Vec<Problem>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct SetUp {
    /// Counted from 1.
    pub number: usize,
    /// The way that the tool comes in, if that is an axis of the datum.
    pub approach: Option<Direction>,
    pub approach_vector: [f64; 3],
    /// The face of the stock that lies opposite the tool.
    pub rests_on: Side,
    /// The degrees by which that face is tilted from the table.
    pub tilt: f64,
    /// Whether it is done once the part is hardened.
    pub after_hardening: bool,
    /// Whether the tool comes in along the axis of round stock.
    #[serde(skip)]
    pub is_along_bar: bool,
    pub operations: Vec<Operation>,
}

/// One process with one tool, on one feature or on several that are merged.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Operation {
    /// Counted from 1 through the whole part.
    pub number: usize,
    pub features: Vec<String>,
    /// What it is cut as.
    pub cut: Subject,
    /// `None` if no rule fits.
    #[serde(flatten)]
    pub method: Option<Method>,
    pub feed_direction: Option<Direction>,
    pub remark: Option<String>,
    /// How deep the tool must reach, in millimetres.
    #[serde(skip)]
    depth: f64,
}

/// The volumes of a part's features, and where each is.
struct Room {
    volumes: Vec<Option<Volume>>,
    tree: BoxTree,
}

impl Room {
    /// The volumes whose boxes meet `bounds`, in order.
    fn near(&self, bounds: &Bounds) -> Vec<(usize, &Volume)> {
        let mut near = Vec::new();
        self.tree.search(
            |other| other.overlaps(bounds),
            |index| near.extend(self.volumes[index].as_ref().map(|volume| (index, volume))),
        );
        near.order_by_key(|&(index, _)| index);
        near
    }
}

/// Plans `part`, and writes into its features whatever classification and precedence they lack.
/// The errors are the faults of its file, one or more.
pub(crate) fn plan(part: &mut Part, shop: &Shop) -> Result<Plan, Vec<Problem>> {
    let volumes = volumes(part)?;
    let tree = BoxTree::new(volumes.iter().map(|volume| {
        volume
            .as_ref()
            .map_or(Bounds::EMPTY, |volume| volume.bounds)
    }));
    let room = Room { volumes, tree };
    link_children(&mut part.features);
    complete::complete(part, &room);
    let order = Order::settle(part, &room).map_err(|problem| vec![problem])?;
    let work = Work::new(part, &room.volumes, &order, blocking::blockers(part, &room));
    let rest = Side::ALL
        .iter()
        .position(|(_, name)| Some(*name) == part.reference_face.as_deref());
    let grouping = setups::fewest(
        &work,
        rest.map(|side| Direction::ALL[side].opposite().vector()),
    );
    let sequence = sequence::ordered(part, &work, &grouping);
    let mut bosses = vec![Vec::new(); part.features.len()];
    for (index, _) in part
        .features
        .iter()
        .enumerate()
        .filter(|(_, feature)| feature.kind == Some(Kind::Boss))
    {
        order.strict[index]
            .iter()
            .for_each(|&below| bosses[below].push(index));
    }
    let planner = Planner {
        part,
        room: &room,
        order: &order,
        work: &work,
        shop,
        hardness: Hardness::of(part),
        gaps: vec![Default::default(); part.features.len()],
        bosses,
    };
    let visits = sequence.chunk_by(|a, b| grouping.of_task[*a] == grouping.of_task[*b]);
    let visits = visits.map(|tasks| {
        (
            work.approaches[grouping.approaches[grouping.of_task[tasks[0]]]],
            tasks,
        )
    });
    let mut setups = set_ups(&planner, visits);
    name_guests(part, &mut setups);
    for (operation, number) in setups
        .iter_mut()
        .flat_map(|setup| &mut setup.operations)
        .zip(1..)
    {
        operation.number = number;
    }
    Ok(Plan {
        setups,
        volumes: room.volumes,
        doubts: Hardness::doubt(part).into_iter().collect(),
    })
}

/// A set-up for each approach and its tasks. On a hardened part, the last stage of each comes
/// after them all.
fn set_ups<'a>(
    planner: &Planner,
    visits: impl Iterator<Item = (Vector, &'a [usize])>,
) -> Vec<SetUp> {
    let (mut soft, mut hard) = (Vec::new(), Vec::new());
    let chamfers_can_wait = !is_any_chamfer_awaited(planner.part, planner.order);
    for (approach, tasks) in visits {
        let mut staged = planner.operations(tasks, approach);
        // A bar leaves the lathe once, for whatever is milled or drilled off its axis.
        let is_off_lathe = |operation: &Operation| {
            let machine = operation.method.as_ref().map(|method| &method.machine);
            planner.part.stock.round.is_some() && machine != planner.shop.rules.lathe.as_ref()
        };
        staged.order_by_key(|(stage, operation)| {
            // A chamfer takes off the burr that the other cuts of its stage raise.
            let waits = chamfers_can_wait && operation.cut == Subject::Chamfer;
            (
                *stage == Stage::Last,
                is_off_lathe(operation),
                *stage,
                waits,
            )
        });
        let is_soft =
            |(stage, _): &(Stage, _)| *stage < Stage::Last || !planner.hardness.is_hardened;
        let late = staged.split_off(staged.partition_point(is_soft));
        soft.push((approach, staged, false));
        hard.push((approach, late, true));
    }
    let used = soft
        .into_iter()
        .chain(hard)
        .filter(|(_, staged, _)| !staged.is_empty());
    let set_up = |((approach, staged, after_hardening), number): ((Vector, Vec<_>, _), _)| SetUp {
        after_hardening,
        is_along_bar: planner.part.stock.round.is_some_and(|axis| {
            Direction::along(approach).is_some_and(|way| way.axis() == axis as usize)
        }),
        ..SetUp::new(
            number,
            approach,
            staged.into_iter().map(|(_, operation)| operation).collect(),
        )
    };
    used.zip(1..).map(set_up).collect()
}

/// Whether a feature of another kind must follow a chamfer, as a hole that opens in one does.
fn is_any_chamfer_awaited(part: &Part, order: &Order) -> bool {
    let is_chamfer = |&index: &usize| part.features[index].kind == Some(Kind::Chamfer);
    (0..part.features.len())
        .any(|index| !is_chamfer(&index) && order.strict[index].iter().any(is_chamfer))
}

/// Adds each feature that comes with its host to the host's last operation on its kind of edge,
/// or else to the host's last.
fn name_guests(part: &Part, setups: &mut [SetUp]) {
    for guest in part
        .features
        .iter()
        .filter(|feature| operations::comes_with_host(feature))
    {
        let all = setups.iter_mut().flat_map(|setup| &mut setup.operations);
        let hosts = all.filter(|operation| {
            guest
                .within
                .as_ref()
                .is_some_and(|host| operation.features.contains(host))
        });
        if let Some(operation) =
            hosts.max_by_key(|operation| Some(operation.cut) == guest.kind.map(Subject::from))
        {
            operation.features.push(guest.id.clone());
        }
    }
}

impl Plan {
    pub(crate) fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.setups.iter().flat_map(|setup| &setup.operations)
    }

    /// The features of each operation that has no method, and then any that are in no operation.
    pub(crate) fn unplanned<'a>(
        &'a self,
        part: &'a Part,
    ) -> Vec<(Vec<&'a Feature>, Option<&'a Operation>)> {
        let by_id =
            FxHashMap::from_iter(part.features.iter().map(|feature| (&feature.id, feature)));
        let features = |operation: &'a Operation| {
            (
                operation.features.iter().map(|id| by_id[id]).collect(),
                Some(operation),
            )
        };
        let planned =
            FxHashSet::from_iter(self.operations().flat_map(|operation| &operation.features));
        let left = Vec::from_iter(
            part.features
                .iter()
                .filter(|feature| !planned.contains(&feature.id)),
        );
        let lacking = self
            .operations()
            .filter(|operation| operation.method.is_none());
        lacking
            .map(features)
            .chain((!left.is_empty()).then_some((left, None)))
            .collect()
    }
}

impl Operation {
    /// The remark on faces that no side shows.
    const OUT_OF_SIGHT: &str = "no straight way in for a cutter";

    pub(crate) fn is_out_of_sight(&self) -> bool {
        self.remark.as_deref() == Some(Self::OUT_OF_SIGHT)
    }
}

impl SetUp {
    fn new(number: usize, approach: Vector, operations: Vec<Operation>) -> Self {
        let nearest = Direction::nearest(approach);
        Self {
            number,
            approach: Direction::along(approach),
            approach_vector: approach.map(|part| (part * 1e9).round() / 1e9 + 0.0).into(),
            rests_on: Side::ALL[nearest.opposite() as usize].0,
            tilt: (approach.angle(&nearest.vector()).to_degrees() * 1e3).round() / 1e3,
            after_hardening: false,
            is_along_bar: false,
            operations,
        }
    }

    /// The name of the face that the part rests on.
    pub(crate) fn side(&self) -> &'static str {
        Side::ALL[self.rests_on as usize].1
    }

    /// As a person would say it: `rests on its bottom, tool along -z`.
    pub(crate) fn describe(&self) -> String {
        let side = self.side();
        let [x, y, z] = self.approach_vector;
        let when = if self.after_hardening {
            "after hardening; "
        } else {
            ""
        };
        let how = match self.approach {
            Some(approach) if self.is_along_bar => {
                format!("held by its {side} end, tool along {approach}")
            }
            Some(approach) => format!("rests on its {side} face, tool along {approach}"),
            None => format!(
                "rests on its {side} face, tilted {}°, tool along ({x:.3}, {y:.3}, {z:.3})",
                self.tilt
            ),
        };
        format!("{when}{how}")
    }
}
