//! The operations of a set-up: those that belong together are merged, and roughing comes first.

use rustc_hash::FxHashMap;

use super::Operation;
use super::demand::Demand;
use super::operations::Planner;
use super::rules::{Method, Stage, Subject};
use super::tasks::Task;
use crate::features::part::{Kind, RelationKind};
use crate::geometry::{Sets, Vector};

/// Two cuts share the smaller tool only if the other's is at most so many times as large.
const WIDEST_SHARED: f64 = 4.0;

/// Tasks that are done in one go.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Family<'a> {
    /// Like holes, or their far ends.
    Pattern(&'a str, bool),
    Contour,
    /// Chamfers, or fillets, that run into each other, by the number of their set.
    Edges(usize),
    Diameters,
    Surfaces,
}

impl Planner<'_> {
    /// The operations for `tasks`, which are in order and share an `approach`, each with its stage.
    pub(super) fn operations(&self, tasks: &[usize], approach: Vector) -> Vec<(Stage, Operation)> {
        let contour = self.contour(tasks, approach);
        let edge_sets = self.edge_sets(tasks);
        let mut batches: Vec<Batch> = Vec::new();
        let (mut batch_of, mut batch_of_family) =
            (FxHashMap::<usize, usize>::default(), FxHashMap::default());
        for &index in tasks {
            let task = &self.work.tasks[index];
            let contour = contour.filter(|_| task.is_contour_along(approach));
            let operations = self.of_task(task, approach, contour);
            let family = contour
                .map(|_| Family::Contour)
                .or_else(|| self.family(task, edge_sets.get(&index)));
            let like = family
                .and_then(|family| batch_of_family.get(&family))
                .filter(|&&batch: &&usize| {
                    !matches!(family, Some(Family::Pattern(..)))
                        || is_made_alike(&batches[batch].operations, &operations)
                });
            let related = self.order.relations[task.feature]
                .iter()
                .filter(|(kind, _)| {
                    *kind != RelationKind::Adjoining && family.is_none() && !task.is_at_exit
                });
            let related = related
                .filter_map(|(_, other)| batch_of.get(other))
                .filter(|&&batch| is_milled_alike(&batches[batch].operations, &operations));
            // Merging moves a task forward, but never past one that it must follow.
            let before = || {
                task.strict
                    .iter()
                    .filter_map(|other| batch_of.get(other))
                    .copied()
            };
            let (earliest, first_stage) = (
                before().max(),
                before().map(|batch| batches[batch].first_stage()).max(),
            );
            let batch = like
                .into_iter()
                .chain(related)
                .copied()
                .find(|&batch| Some(batch) >= earliest)
                .unwrap_or_else(|| {
                    batches.push(Batch::default());
                    batches.len() - 1
                });
            batches[batch].add(operations, first_stage.unwrap_or_default());
            batch_of.insert(index, batch);
            batch_of_family.extend(family.map(|family| (family, batch)));
        }
        batches.into_iter().flat_map(Batch::staged).collect()
    }

    /// What all the tasks that are profiled through the plate ask of one cutter.
    fn contour(&self, tasks: &[usize], approach: Vector) -> Option<Demand<'_>> {
        let tasks = tasks.iter().map(|&index| &self.work.tasks[index]);
        let profiled = tasks.filter(|task| task.is_contour_along(approach));
        let whole = profiled
            .map(|task| self.demand(task.feature, approach))
            .reduce(Demand::together_with)?;
        // Rules that know no contour mill it as a step.
        let subject = if self.shop.rules.mentions(Subject::Contour) {
            Subject::Contour
        } else {
            Subject::ThroughStep
        };
        Some(Demand {
            subject,
            profile: None,
            diameter: None,
            ..whole
        })
    }

    /// For each task of a chamfer or a fillet, a number that it shares with those that it runs into.
    fn edge_sets(&self, tasks: &[usize]) -> FxHashMap<usize, usize> {
        let kind = |index: usize| {
            self.part
                .features
                .get(index)
                .and_then(|feature| feature.kind)
        };
        let edges = Vec::from_iter(
            tasks
                .iter()
                .copied()
                .filter(|&index| matches!(kind(index), Some(Kind::Chamfer | Kind::Fillet))),
        );
        let place: FxHashMap<usize, usize> = edges.iter().copied().zip(0..).collect();
        let mut sets = Sets::new(edges.len());
        for (own, &index) in edges.iter().enumerate() {
            let alike = self.order.relations[index]
                .iter()
                .filter(|(_, other)| kind(*other) == kind(index));
            for &other in alike.filter_map(|(_, other)| place.get(other)) {
                sets.join(own, other);
            }
        }
        let lists = sets.into_lists().into_iter().enumerate();
        let numbered =
            lists.flat_map(|(number, list)| list.into_iter().map(move |own| (own, number)));
        numbered.map(|(own, number)| (edges[own], number)).collect()
    }

    fn family(&self, task: &Task, edge_set: Option<&usize>) -> Option<Family<'_>> {
        let feature = &self.part.features[task.feature];
        match (&feature.group, feature.kind) {
            (Some(group), _) => Some(Family::Pattern(group, task.is_at_exit)),
            (_, Some(Kind::Diameter)) => Some(Family::Diameters),
            (_, Some(Kind::Surface)) => Some(Family::Surfaces),
            _ => edge_set.map(|&number| Family::Edges(number)),
        }
    }
}

#[derive(Default)]
struct Batch {
    operations: Vec<Operation>,
    /// None of them comes before the stage at which the features above it are first cut.
    earliest: Stage,
}

impl Batch {
    fn stage(&self, operation: &Operation) -> Stage {
        operation
            .method
            .as_ref()
            .map_or(self.earliest, |method| method.stage.max(self.earliest))
    }

    fn first_stage(&self) -> Stage {
        self.operations
            .iter()
            .map(|operation| self.stage(operation))
            .min()
            .unwrap_or(self.earliest)
    }

    fn staged(mut self) -> Vec<(Stage, Operation)> {
        let operations = std::mem::take(&mut self.operations).into_iter();
        operations
            .map(|mut operation| {
                if matches!(operation.cut, Subject::Chamfer | Subject::Fillet)
                    && operation.features.len() > 1
                    && operation.remark.is_none()
                {
                    (operation.remark, operation.feed_direction) =
                        (Some("one contour".into()), None);
                }
                (self.stage(&operation), operation)
            })
            .collect()
    }

    /// Adds each operation to one with the same tool, which is then the smaller of the two.
    fn add(&mut self, operations: Vec<Operation>, earliest: Stage) {
        self.earliest = self.earliest.max(earliest);
        let mut is_free = vec![true; self.operations.len()];
        for operation in operations {
            let Some(index) = (0..is_free.len())
                .find(|&index| is_free[index] && shares_tool(&self.operations[index], &operation))
            else {
                self.operations.push(operation);
                continue;
            };
            is_free[index] = false;
            let known = &mut self.operations[index];
            let size =
                |method: &Option<Method>| method.as_ref().and_then(|method| method.tool_size);
            if size(&operation.method) < size(&known.method) {
                known.method = operation.method;
            }
            known.depth = known.depth.max(operation.depth);
            known.features.extend(operation.features);
        }
    }
}

fn shares_tool(first: &Operation, second: &Operation) -> bool {
    let is_same = |a: &Method, b: &Method| {
        let (small, large) = if b.tool_size < a.tool_size {
            (b, a)
        } else {
            (a, b)
        };
        let is_near = match (small.tool_size, large.tool_size) {
            (Some(small), Some(large)) => large <= WIDEST_SHARED * small,
            sizes => sizes == (None, None) && a.tool == b.tool,
        };
        (&a.process, &a.machine) == (&b.process, &b.machine)
            && is_near
            && a.form.agrees_with(&b.form)
            && small.reach >= first.depth.max(second.depth)
    };
    let methods = first.method.as_ref().zip(second.method.as_ref());
    first.remark == second.remark
        && methods.map_or(first.method == second.method, |(a, b)| is_same(a, b))
}

/// Whether two batches start with one process on one machine, and neither drills a hole.
fn is_milled_alike(first: &[Operation], second: &[Operation]) -> bool {
    fn start(batch: &[Operation]) -> Option<(&String, &String)> {
        let is_apart = |cut| {
            matches!(
                cut,
                Subject::ThroughHole | Subject::BlindHole | Subject::Surface | Subject::Contour
            )
        };
        let method = batch
            .first()
            .filter(|first| !is_apart(first.cut))?
            .method
            .as_ref()?;
        Some((&method.process, &method.machine))
    }
    start(first).is_some() && start(first) == start(second)
}

fn is_made_alike(first: &[Operation], second: &[Operation]) -> bool {
    first
        .iter()
        .map(|operation| &operation.method)
        .eq(second.iter().map(|operation| &operation.method))
}
