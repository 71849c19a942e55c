//! Finds the 2.5D features of a solid, by geometric rules alone.
//!
//! 1. [`stock`] finds the part's own axes, and [`survey`] its stock faces and split faces.
//! 2. [`turned`] takes the outside of a round part, [`holes`] takes the stacks of round faces, and [`bores`] describes each.
//! 3. The rest falls into groups that hold one body of air each. [`view`] looks at a group along
//!    each axis, keeps the view that places most faces, and looks again until none places more.
//! 4. In a view, walls project to [`side`]s, which join into [`chain`]s. Those tell the
//!    [`kinds`], [`divide`] a shared floor, and by their [`closure`] give a [`sweep`].
//!    [`floors`] and [`through`] do that with and without a floor.
//! 5. [`leftovers`] names what remains, and [`hierarchy`] hangs each feature under its parent.
//!    [`sunk`] names the slots and steps that run on below their open side.
//! 6. [`proof`] finds the features that hold some of the part's material. [`fallback`] tells each
//!    of those in a plainer way, in the end as one of the [`surfaces`].

mod bores;
mod chain;
mod chamfers;
mod closure;
mod directions;
mod divide;
mod fallback;
mod floors;
mod found;
mod hierarchy;
mod holes;
mod keyways;
mod kinds;
mod leftovers;
mod naming;
mod proof;
mod region;
mod side;
mod stock;
mod sunk;
mod surfaces;
mod survey;
mod sweep;
mod through;
mod trims;
mod turned;
mod view;
mod writing;

use found::Found;
use survey::Survey;
use sweep::{rounded, rounded_point};
use turned::Bar;

use super::part::{Axis, Datum, Part, Stock};
use super::topology::{self, Shell, Solid};
pub(crate) use super::topology::{RecognitionError, RecognitionOptions};
use crate::geometry::Placement;
use crate::model::Face;
use crate::monitor::{Cancelled, Monitor, Stage};

/// One solid and its features.
#[derive(Debug)]
pub(crate) struct Recognised {
    /// Without a name.
    pub part: Part,
    /// In the datum's coordinates, as the part is.
    pub solid: Solid,
    /// From the datum's coordinates to those of the faces.
    pub placement: Placement,
    /// For each facet of the solid, the indices of the features that have it: none for the stock,
    /// and several for a shared floor or wall.
    pub owners: Vec<Vec<usize>>,
}

/// The features of each solid that `faces` bound. They are in millimetres.
pub(crate) fn recognise(
    faces: &[Face],
    options: &RecognitionOptions,
    monitor: &Monitor,
) -> Result<Vec<Recognised>, RecognitionError> {
    let solids = topology::solids(faces, options, monitor)?;
    let stage = monitor.stage(
        "recognise",
        solids.iter().map(|solid| solid.facets.len()).sum(),
    );
    Ok(solids
        .into_iter()
        .map(|solid| recognise_solid(solid, options, &stage))
        .collect::<Result<_, _>>()?)
}

fn recognise_solid(
    mut solid: Solid,
    options: &RecognitionOptions,
    stage: &Stage,
) -> Result<Recognised, Cancelled> {
    let mut datum = stock::datum(&solid);
    solid.place(
        &Placement::from_frame(&datum)
            .inverse()
            .unwrap_or(Placement::IDENTITY),
    );
    let mut bar = (options.is_for_machining && solid.shell != Shell::Skin)
        .then(|| Bar::of(&Survey::new(&solid, None)))
        .flatten();
    if let Some(bar) = &mut bar {
        datum.origin = datum.world(bar.move_to_datum(&mut solid));
    }
    chamfers::set_apart(&mut solid);
    // Built here, since a thread that builds it inside a parallel loop could wait for itself.
    solid.tree();
    let mut survey = Survey::new(&solid, bar.as_ref());
    let mut all = bar
        .as_ref()
        .map_or(Vec::new(), |bar| bar.features(&mut survey));
    all.extend(find_all(&mut survey, stage)?);
    directions::describe_all(&survey, &mut all);
    let stock_facets =
        Vec::from_iter((0..survey.facets.len()).filter(|&facet| survey.is_stock[facet]));
    let mut part = Part {
        datum: Datum {
            origin: rounded_point(datum.origin),
            x: datum.x.into(),
            z: datum.z.into(),
        },
        stock: Stock {
            size: survey.stock.max().map(rounded),
            round: bar.map(|bar| Axis::ALL[bar.axis]),
            corner: [0.0; 3],
            faces: naming::face_names(&survey, &stock_facets),
        },
        ..Part::default()
    };
    let order = match options.is_for_machining {
        true => writing::write_proved(&survey, &mut all, &mut part, stage)?,
        false => writing::write_features(&survey, all.clone(), &mut part),
    };
    let mut owners = vec![Vec::new(); solid.facets.len()];
    for (position, &index) in order.iter().enumerate() {
        for facet in all[index].facets() {
            owners[facet].push(position);
        }
    }
    Ok(Recognised {
        part,
        solid,
        placement: Placement::from_frame(&datum),
        owners,
    })
}

fn find_all(survey: &mut Survey, stage: &Stage) -> Result<Vec<Found>, Cancelled> {
    let mut all = holes::features(survey);
    survey.link_pieces();
    stage.advance(survey.facets.len() - survey.unplaced().len())?;
    for group in survey.groups() {
        while let Some(view) = view::best_view(survey, &group) {
            let left =
                |survey: &Survey| group.iter().filter(|&&facet| !survey.placed[facet]).count();
            let before = left(survey);
            let (floored, floorless): (Vec<_>, Vec<_>) = view
                .sightings
                .into_iter()
                .partition(|sighting| !sighting.floors.is_empty());
            all.extend(floors::features(survey, view.up, &floored));
            for sighting in floorless {
                if sighting
                    .outer
                    .walls
                    .iter()
                    .any(|&wall| !survey.placed[wall])
                {
                    let walls = through::with_lone_walls(survey, &sighting.outer.walls, view.up);
                    all.extend(through::feature(survey, view.up, walls, sighting.slope));
                }
            }
            if left(survey) == before {
                break;
            }
            stage.advance(0)?;
        }
        stage.advance(group.len())?;
    }
    leftovers::cap_bosses(survey, &mut all);
    all.extend(leftovers::features(survey));
    keyways::fold_into_holes(survey, &mut all);
    chamfers::name_breaks(survey, &mut all);
    Ok(all)
}
