//! The sides from which a feature may be cut.

use super::demand::corner_radius_along;
use crate::features::history::Volume;
use crate::features::part::{Direction, Feature, Kind, Operation, Outline, Stock};
use crate::features::topology::are_parallel;
use crate::geometry::Vector;
use crate::sorting::Order;

/// The flutes of a long end mill, in millimetres.
const LONGEST_CUT: f64 = 100.0;

/// How a block lies on the table when nothing else decides.
#[derive(Clone, Copy)]
pub(super) struct Plate {
    /// Across its thickness.
    pub axis: usize,
    /// Whether it is too thin to be stood on an edge for a cut that can be made lying down.
    is_thin: bool,
}

impl Plate {
    pub(super) fn of(stock: &Stock) -> Self {
        /// As a share of its width.
        const THIN: f64 = 1.0 / 3.0;
        let mut axes = [2, 1, 0];
        axes.order_by(|&a, &b| stock.size[a].total_cmp(&stock.size[b]));
        Self {
            axis: stock.round.map_or(axes[0], |axis| axis as usize),
            is_thin: stock.size[axes[0]] <= THIN * stock.size[axes[1]]
                && stock.round.is_none_or(|axis| axis as usize == axes[0]),
        }
    }

    /// Whether the feature is part of the plate's outline. On a thick block, one with sharp
    /// corners is better cut from the side, where the end of the cutter makes them.
    pub(super) fn has_in_contour(self, feature: &Feature, volume: Option<&Volume>) -> bool {
        let (Some(volume), way) = (volume, Vector::ith(self.axis, 1.0)) else {
            return false;
        };
        let count = |ways: &[Direction]| ways.iter().filter(|way| way.axis() == self.axis).count();
        let is_open = match feature.machined_as() {
            Some(Kind::ThroughSlot | Kind::ThroughStep | Kind::Chamfer | Kind::Fillet) => true,
            Some(Kind::PlainPlate) => self.is_thin,
            _ => feature.kind == Some(Kind::Boss) && feature.operation() == Operation::Cut,
        };
        is_open
            && count(&feature.removal_directions) == 2
            && count(&feature.approach_directions) > 0
            && volume.extent(way) <= LONGEST_CUT
            && (self.is_thin || corner_radius_along(feature, volume, way) != Some(0.0))
    }

    /// The approaches that will do, with those that keep the plate lying down first.
    pub(super) fn approaches(
        self,
        feature: &Feature,
        volume: Option<&Volume>,
        is_contour: bool,
    ) -> Vec<Vector> {
        if feature.approach_directions.is_empty()
            && volume.is_none()
            && !feature.faces.is_empty()
            && !feature.inclined
        {
            // No side is better than another, so it asks for no set-up of its own.
            return Direction::BY_PREFERENCE
                .map(|way| way.opposite().vector())
                .to_vec();
        }
        let others = fit_approaches(feature, volume);
        let is_edge = matches!(feature.kind, Some(Kind::Chamfer | Kind::Fillet));
        let is_trimmed = !feature.secondary.is_empty()
            && volume.is_some_and(|volume| volume.direction.iamax() == self.axis);
        let lying = feature
            .approach_directions
            .iter()
            .filter(|way| way.axis() == self.axis);
        let mut lying = Vec::from_iter(lying.map(|way| way.vector()));
        if !(is_contour || is_edge) || is_trimmed || lying.is_empty() {
            return others;
        }
        lying.order_by(|a, b| a[self.axis].total_cmp(&b[self.axis]));
        let standing = others
            .into_iter()
            .filter(|way| !self.is_thin && way.iamax() != self.axis);
        lying.into_iter().chain(standing).collect()
    }
}

/// The approaches that a set-up may use. Those that face a floor are better than any other, and
/// round corners, draft and secondary features can only be cut along the sweep.
fn fit_approaches(feature: &Feature, volume: Option<&Volume>) -> Vec<Vector> {
    if let Some(axis) = feature
        .axis
        .filter(|_| feature.inclined)
        .and_then(|axis| crate::geometry::unit(axis.into()))
    {
        return vec![-axis];
    }
    if let Some((_, approach)) = volume.and_then(|volume| neck(feature, volume)) {
        return vec![approach];
    }
    let Some(&preferred) = feature.approach_directions.first() else {
        // No way in is free, as in a slot's wall: the work is done along the sweep all the same.
        let removal = feature
            .supported_directions
            .first()
            .or(feature.removal_directions.first());
        return vec![
            removal
                .map(|way| -way.vector())
                .or(volume.map(|volume| volume.direction))
                .unwrap_or(-Vector::z()),
        ];
    };
    let faces_floor = |way: &Direction| feature.supported_directions.contains(&way.opposite());
    let has_arcs = matches!(&feature.outline, Some(Outline::Path(corners)) if corners.iter().any(|corner| corner.arc != 0.0));
    let is_blind = matches!(
        feature.machined_as(),
        Some(Kind::BlindSlot | Kind::BlindStep | Kind::ThroughStep)
    ) && feature.supporting_face.is_none_or(|face| face.real);
    let is_oblique = !matches!(feature.outline, Some(Outline::Rectangle(_)));
    if !feature.secondary.is_empty()
        || !feature.children.is_empty() && faces_floor(&preferred)
        || is_blind && (has_arcs || is_oblique)
    {
        return vec![preferred.vector()];
    }
    let fit = feature.approach_directions.iter().filter(|way| {
        **way == preferred
            || faces_floor(way)
            || volume.is_some_and(|volume| is_profiled(feature, volume, **way))
            || !faces_floor(&preferred)
    });
    fit.map(|way| way.vector()).collect()
}

/// A dovetail or a tee slot slides out only lengthwise, and its form cutter runs in that way. The
/// spindle stands in its neck, whose width and approach are returned.
pub(super) fn neck(feature: &Feature, volume: &Volume) -> Option<(f64, Vector)> {
    let is_undercut =
        feature.kind == Some(Kind::ThroughSlot) && feature.supported_directions.is_empty();
    let (&[neck], true) = (&feature.open_walls[..], is_undercut) else {
        return None;
    };
    let inward = volume
        .skin()
        .into_iter()
        .find(|bit| bit.wall == Some(neck))?
        .boundary
        .normal;
    let (approach, mouth) = (
        Direction::along(inward)?.vector(),
        volume.wall_length(neck)?,
    );
    let width = volume
        .width_across(&[neck], approach)
        .map_or(mouth, |width| width.min(mouth));
    (volume.corner_radius(&[neck]) == Some(0.0)).then_some((width, approach))
}

/// Whether the side of an end mill can cut the walls, coming in along their length.
fn is_profiled(feature: &Feature, volume: &Volume, approach: Direction) -> bool {
    are_parallel(volume.direction, approach.vector())
        && volume.depth <= LONGEST_CUT
        && volume.corner_radius(&feature.open_walls) != Some(0.0)
}
