//! Work on all threads, with results in the order of the work.
//!
//! Each chain of rayon's iterators is compiled anew, at a cost of some ten thousand lines of
//! LLVM's code. Tasks that are long beside the taking of a lock share the one loop here instead.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Runs `worker` once for each thread of the pool, but at most `most` times.
pub(crate) fn on_threads(most: usize, worker: &(dyn Fn() + Sync)) {
    rayon::scope(|scope| {
        for _ in 1..rayon::current_num_threads().min(most) {
            scope.spawn(|_| worker());
        }
        worker();
    });
}

/// Begins the tasks below `count` in order, until one returns false.
fn run(count: usize, task: &(dyn Fn(usize) -> bool + Sync)) {
    let (next, is_stopped) = (AtomicUsize::new(0), AtomicBool::new(false));
    on_threads(count, &|| {
        while !is_stopped.load(Ordering::Relaxed) {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= count {
                break;
            }
            if !task(index) {
                is_stopped.store(true, Ordering::Relaxed);
            }
        }
    });
}

/// The results of `task` for each number below `count`, or the error of the lowest that fails.
pub(crate) fn try_map<T: Send, E: Send>(
    count: usize,
    task: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let slots: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
    run(count, &|index| {
        let result = task(index);
        let is_done = result.is_ok();
        *slots[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
        is_done
    });
    let mut results = Vec::with_capacity(count);
    for slot in slots {
        results.extend(
            slot.into_inner()
                .unwrap_or_else(PoisonError::into_inner)
                .transpose()?,
        );
    }
    Ok(results)
}

/// The results of `task` for each number below `count`.
pub(crate) fn map<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let Ok(results) = try_map(count, |index| {
        Ok::<_, std::convert::Infallible>(task(index))
    });
    results
}

/// The results of `task` for each of `items`, which it may own or change.
pub(crate) fn map_each<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    task: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let mut slots = Vec::new();
    for item in items {
        slots.push(Mutex::new(Some(item)));
    }
    map(slots.len(), |index| {
        let item = slots[index]
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        task(item.expect("each task is begun once"))
    })
}

/// As [`try_map`] for short tasks, of which a thread takes `grain` at a time. Each gives any number
/// of results.
pub(crate) fn try_flat_map<T: Send, E: Send, Results: IntoIterator<Item = T>>(
    count: usize,
    grain: usize,
    task: impl Fn(usize) -> Result<Results, E> + Sync,
) -> Result<Vec<T>, E> {
    let shares = try_map(count.div_ceil(grain), |share| {
        let mut results = Vec::new();
        for index in share * grain..count.min((share + 1) * grain) {
            for result in task(index)? {
                results.push(result);
            }
        }
        Ok(results)
    })?;
    Ok(joined(shares))
}

/// The same for tasks that cannot fail.
pub(crate) fn flat_map<T: Send, Results: IntoIterator<Item = T>>(
    count: usize,
    grain: usize,
    task: impl Fn(usize) -> Results + Sync,
) -> Vec<T> {
    let Ok(results) = try_flat_map(count, grain, |index| {
        Ok::<_, std::convert::Infallible>(task(index))
    });
    results
}

/// The results of `task` for each `size` of `items`.
pub(crate) fn map_chunks<'a, I: Sync, T: Send>(
    items: &'a [I],
    size: usize,
    task: impl Fn(&'a [I]) -> T + Sync,
) -> Vec<T> {
    map(items.len().div_ceil(size), |index| {
        task(&items[index * size..items.len().min((index + 1) * size)])
    })
}

/// One list after another.
pub(crate) fn joined<T>(lists: Vec<Vec<T>>) -> Vec<T> {
    let mut all = Vec::with_capacity(lists.iter().map(Vec::len).sum());
    for mut list in lists {
        all.append(&mut list);
    }
    all
}

/// What a thread said as it panicked.
pub(crate) fn panic_message(payload: &(dyn std::any::Any + Send)) -> &str {
    (payload.downcast_ref::<String>().map(String::as_str))
        .or(payload.downcast_ref::<&str>().copied())
        .unwrap_or("no message")
}
