//! The order of the tasks: again and again, take one that nothing uncut is in the way of.

use std::collections::BTreeSet;

use super::setups::SetUps;
use super::tasks::Work;
use crate::features::part::{Kind, Part};

/// The set-up; how many tasks it waits for; how many of its directions are blocked; its kind.
type Rank = (usize, usize, usize, Kind);

/// The tasks in order. Within a set-up, one that neither waits nor is blocked goes first, and of
/// those one of the kind just taken. If all are blocked, the least blocked goes.
pub(super) fn ordered(part: &Part, work: &Work, setups: &SetUps) -> Vec<usize> {
    let count = work.tasks.len();
    let mut followers = vec![Vec::new(); count];
    for (index, task) in work.tasks.iter().enumerate() {
        for &other in task
            .strict
            .iter()
            .chain(&task.loose)
            .chain(task.blockers.iter().flatten())
        {
            followers[other].push(index);
        }
    }
    // A boss is milled along with the pockets.
    let kind_of = |index: usize| match part.features[work.tasks[index].feature].machined_as() {
        Some(Kind::Boss) => Kind::BlindPocket,
        kind => kind.unwrap_or(Kind::Surface),
    };
    // `None` while a strict predecessor is uncut. What a later set-up cuts is not worth waiting for.
    let rank = |index: usize, done: &[bool]| -> Option<Rank> {
        let (task, setup) = (&work.tasks[index], setups.of_task[index]);
        let is_due = |other: &usize| !done[*other] && setups.of_task[*other] <= setup;
        let is_ready = !done[index] && task.strict.iter().all(|&other| done[other]);
        let blocked = || {
            task.blockers
                .iter()
                .filter(|blockers| blockers.iter().any(is_due))
                .count()
        };
        is_ready.then(|| {
            (
                setup,
                task.loose.iter().filter(|other| is_due(other)).count(),
                blocked(),
                kind_of(index),
            )
        })
    };
    let mut done = vec![false; count];
    let mut ranks: Vec<Option<Rank>> = (0..count).map(|index| rank(index, &done)).collect();
    let mut ready: BTreeSet<(Rank, usize)> = (ranks.iter().zip(0..))
        .filter_map(|(rank, index)| Some(((*rank)?, index)))
        .collect();
    let mut order: Vec<usize> = Vec::new();
    while let Some(&(best, first)) = ready.first() {
        let alike = order
            .last()
            .map(|&last| (best.0, best.1, best.2, kind_of(last)));
        let alike = alike.and_then(|rank| ready.range((rank, 0)..(rank, count)).next());
        let taken = alike.map_or(first, |&(_, index)| index);
        done[taken] = true;
        order.push(taken);
        for &index in followers[taken].iter().chain([&taken]) {
            if let Some(old) = std::mem::replace(&mut ranks[index], rank(index, &done)) {
                ready.remove(&(old, index));
            }
            ready.extend(ranks[index].map(|rank| (rank, index)));
        }
    }
    order
}
