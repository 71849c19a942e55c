//! Writes the features that were found into a part, and has them proved.

use super::found::Found;
use super::hierarchy::Hierarchy;
use super::proof::{self, Verdict};
use super::survey::Survey;
use super::{fallback, naming, sunk, surfaces};
use crate::features::part::Part;
use crate::monitor::{Cancelled, Stage};

/// Gives `part` its features, and returns the index in `all` of each.
pub(super) fn write_features(survey: &Survey, mut all: Vec<Found>, part: &mut Part) -> Vec<usize> {
    let hierarchy = Hierarchy::new(survey, &mut all);
    let order = naming::build_order(survey, &all, &hierarchy);
    sunk::name_as_drawn(survey, &mut all);
    part.features = naming::features(survey, &all, &hierarchy, &order);
    order
}

/// The same, but no feature holds any of the part's material. One that does is told again in a
/// plainer way, and the plainest has no volume, so this ends. A face that its feature's sweep
/// does not reach goes to a surface as well.
pub(super) fn write_proved(
    survey: &Survey,
    all: &mut Vec<Found>,
    part: &mut Part,
    stage: &Stage,
) -> Result<Vec<usize>, Cancelled> {
    let mut sight = surfaces::Sight::default();
    let mut unsound = fallback::doubtful(survey, all);
    loop {
        fallback::simplify(survey, all, &unsound);
        sight.regroup(survey, all);
        let order = write_features(survey, all.clone(), part);
        match proof::prove(survey, part, &swept_facets(survey, all), stage)? {
            Verdict::Sound(uncut) if uncut.is_empty() => return Ok(order),
            Verdict::Sound(uncut) => {
                all.push(Found::surface(uncut));
                unsound.clear();
            }
            Verdict::Unsound(positions) => {
                unsound = positions
                    .into_iter()
                    .map(|position| order[position])
                    .collect();
                unsound.retain(|&index| all[index].sweep.is_some());
                // Then the fault is the stock's, which the plan reports.
                if unsound.is_empty() {
                    return Ok(order);
                }
            }
        }
    }
}

/// The facets that only a sweep stands for: those of no stock, surface or other shapeless feature.
fn swept_facets(survey: &Survey, all: &[Found]) -> Vec<usize> {
    let mut is_swept = Vec::from_iter(survey.is_stock.iter().map(|is_stock| !is_stock));
    for facet in all
        .iter()
        .filter(|found| found.sweep.is_none())
        .flat_map(Found::facets)
    {
        is_swept[facet] = false;
    }
    (0..is_swept.len())
        .filter(|&facet| is_swept[facet])
        .collect()
}
