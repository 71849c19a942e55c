//! The work to order: one task for each feature, and one for whatever it needs from behind.

use super::approaches::Plate;
use super::precedence::Order;
use crate::features::history::Volume;
use crate::features::part::{Direction, Edges, End, Kind, Part, RelationKind, Secondary};
use crate::features::topology::{agree, are_parallel};
use crate::geometry::Vector;

pub(super) struct Task {
    pub feature: usize,
    /// Whether it is only the secondary features at the far end.
    pub is_at_exit: bool,
    /// Indices into [`Work::approaches`] of those that will do, the preferred one first.
    pub approaches: Vec<usize>,
    /// The axis of the plate, if a cutter can follow the feature's walls right through along it.
    pub contour_axis: Option<usize>,
    /// The tasks that must come before it.
    pub strict: Vec<usize>,
    /// Those that it waits for, unless they all wait.
    pub loose: Vec<usize>,
    /// For each of its removal directions that is blocked, the tasks that clear it.
    pub blockers: Vec<Vec<usize>>,
}

pub(super) struct Work {
    /// Those of the features come first, at the same indices.
    pub tasks: Vec<Task>,
    /// The directions in which tools come in. The six axes are first.
    pub approaches: Vec<Vector>,
    /// The tasks, each after those that strictly precede it.
    pub sequence: Vec<usize>,
}

impl Task {
    pub(super) fn is_contour_along(&self, approach: Vector) -> bool {
        self.contour_axis
            .is_some_and(|axis| are_parallel(Vector::ith(axis, 1.0), approach))
    }
}

pub(super) fn is_at_exit(secondary: &Secondary) -> bool {
    match *secondary {
        Secondary::Fillet { at, .. } | Secondary::Chamfer { at, .. } => at == Edges::Exit,
        Secondary::Counterbore { at, .. } | Secondary::Countersink { at, .. } => at == End::Exit,
        Secondary::Tap { .. } | Secondary::Keyway { .. } => false,
    }
}

impl Work {
    pub(super) fn new(
        part: &Part,
        volumes: &[Option<Volume>],
        order: &Order,
        blockers: Vec<Vec<Vec<usize>>>,
    ) -> Self {
        let approaches = Direction::BY_PREFERENCE
            .map(|way| way.opposite().vector())
            .to_vec();
        let mut work = Self {
            tasks: Vec::new(),
            approaches,
            sequence: order.sequence.clone(),
        };
        let is_pocket = |index: usize| {
            matches!(
                part.features[index].machined_as(),
                Some(Kind::BlindPocket | Kind::ThroughPocket)
            )
        };
        for ((index, feature), blockers) in part.features.iter().enumerate().zip(blockers) {
            let awaited = order.relations[index].iter().filter(|&&(kind, other)| {
                kind == RelationKind::Adjoining
                    && is_pocket(index)
                    && !is_pocket(other)
                    && part.features[other].kind != Some(Kind::Surface)
                    && !order.strict[other].contains(&index)
            });
            // A pocket's wait overrides the rule of the lower floor.
            let is_waiting_pocket = |other: usize| {
                is_pocket(other)
                    && !is_pocket(index)
                    && order.relations[index].contains(&(RelationKind::Adjoining, other))
            };
            let loose = order.loose[index]
                .iter()
                .copied()
                .filter(|&other| !is_waiting_pocket(other));
            let loose = loose.chain(awaited.map(|&(_, other)| other)).collect();
            let (plate, volume) = (Plate::of(&part.stock), volumes[index].as_ref());
            let is_contour = plate.has_in_contour(feature, volume);
            let approaches = plate
                .approaches(feature, volume, is_contour)
                .into_iter()
                .map(|way| work.index_of(way))
                .collect();
            work.tasks.push(Task {
                feature: index,
                is_at_exit: false,
                contour_axis: is_contour.then_some(plate.axis),
                approaches,
                strict: order.strict[index].clone(),
                loose,
                blockers,
            });
        }
        for (index, feature) in part.features.iter().enumerate() {
            if feature.secondary.iter().any(is_at_exit) {
                let inward = volumes[index]
                    .as_ref()
                    .map_or(work.approaches[work.tasks[index].approaches[0]], |volume| {
                        volume.direction
                    });
                let approaches = vec![work.index_of(-inward)];
                work.sequence.push(work.tasks.len());
                work.tasks.push(Task {
                    feature: index,
                    is_at_exit: true,
                    contour_axis: None,
                    approaches,
                    strict: vec![index],
                    loose: Vec::new(),
                    blockers: Vec::new(),
                });
            }
        }
        work
    }

    fn index_of(&mut self, approach: Vector) -> usize {
        self.approaches
            .iter()
            .position(|&known| agree(known, approach))
            .unwrap_or_else(|| {
                self.approaches.push(approach);
                self.approaches.len() - 1
            })
    }
}
