//! The third level: one feature, with its shape, its place in the history and how it is made.

use serde::{Deserialize, Serialize};

use super::{
    Depth, Draft, Limit, Operation, Outline, Piece, Plane, Reference, Secondary, is_default,
};

/// An outline on a plane, swept square to it by a depth, and cut or added.
///
/// Only `id` must be there to read it, and `outline` and `depth` to build it. Fill in the rest
/// with `..Feature::default()`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Feature {
    pub id: String,
    #[serde(skip_serializing_if = "is_default")]
    pub kind: Option<Kind>,
    #[serde(skip_serializing_if = "is_default")]
    pub profile: Option<Profile>,

    /// The earlier feature that made the face on which this one stands.
    #[serde(skip_serializing_if = "is_default")]
    pub parent: Option<String>,
    /// For the reader's convenience: it follows from `parent`. See [`link_children`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub children: Vec<String>,
    /// What the outline is measured from, if not the datum: an indirect dependency.
    #[serde(skip_serializing_if = "is_default")]
    pub reference: Option<Reference>,

    /// Left out, a boss is added and all else is cut.
    #[serde(skip_serializing_if = "is_default")]
    pub operation: Option<Operation>,
    /// Left out, it is the parent's floor, or the top of the stock if there is no parent.
    #[serde(skip_serializing_if = "is_default")]
    pub plane: Option<Plane>,
    /// A feature without one cannot be built.
    #[serde(skip_serializing_if = "is_default")]
    pub outline: Option<Outline>,
    /// What the sweep leaves out, inside the outline.
    #[serde(default, skip_serializing_if = "is_default")]
    pub islands: Vec<Outline>,
    #[serde(skip_serializing_if = "is_default")]
    pub depth: Option<Depth>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub draft: Draft,
    /// The depth at which drafted walls pass through the outline.
    #[serde(default, skip_serializing_if = "is_default")]
    pub neutral_depth: f64,
    /// The included angle of a drill point beyond the depth of a round hole.
    #[serde(skip_serializing_if = "is_default")]
    pub point_angle: Option<f64>,
    /// For a turned feature: depths in order, each with the diameter that its island has there.
    #[serde(default, skip_serializing_if = "is_default")]
    pub diameters: Vec<[f64; 2]>,
    /// Planes that trim the sweep, as for a sloping floor.
    #[serde(default, skip_serializing_if = "is_default")]
    pub limits: Vec<Limit>,
    /// Further sweeps of a feature that one cannot describe.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pieces: Vec<Piece>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub secondary: Vec<Secondary>,

    /// For a chamfer or a fillet without an outline: the feature whose sweep has its shape.
    #[serde(skip_serializing_if = "is_default")]
    pub within: Option<String>,
    /// 1 to 4.
    #[serde(skip_serializing_if = "is_default")]
    pub composite_type: Option<u8>,
    /// Its own piece of a floor that it shares, from the datum.
    #[serde(default, skip_serializing_if = "is_default")]
    pub floor_corners: Vec<[f64; 3]>,
    /// Whether it is a pocket round a boss, with imaginary outer walls.
    #[serde(default, rename = "virtual", skip_serializing_if = "is_default")]
    pub is_virtual: bool,
    /// The walls of the outline that are imaginary, counted from 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub open_walls: Vec<usize>,
    /// How many groups lie above it, plus one.
    #[serde(skip_serializing_if = "is_default")]
    pub level: Option<u32>,
    /// As the model's file numbers them: `#327`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub faces: Vec<String>,
    /// Each list is one face that another feature divided.
    #[serde(default, skip_serializing_if = "is_default")]
    pub split_faces: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "is_default")]
    pub entering_face: Option<EndFace>,
    #[serde(skip_serializing_if = "is_default")]
    pub supporting_face: Option<EndFace>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub inclined: bool,
    /// Whether a surface lies just under an overhang, seen from its approach.
    #[serde(default, skip_serializing_if = "is_default")]
    pub undercut: bool,
    /// Of an inclined feature.
    #[serde(skip_serializing_if = "is_default")]
    pub axis: Option<[f64; 3]>,
    /// The name of the pattern of like holes that it belongs to.
    #[serde(skip_serializing_if = "is_default")]
    pub group: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub relations: Vec<Relation>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub precedence: Precedence,
    #[serde(default, skip_serializing_if = "is_default")]
    pub removal_directions: Vec<Direction>,
    /// Those of them with a real supporting face: the (I, R) pairs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub supported_directions: Vec<Direction>,
    /// The preferred one first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub approach_directions: Vec<Direction>,
    #[serde(skip_serializing_if = "is_default")]
    pub feed_direction: Option<Direction>,

    /// What it is machined from: a side of the stock, a feature's id or a face's number.
    #[serde(skip_serializing_if = "is_default")]
    pub reference_face: Option<String>,
    /// Ra in micrometres, over the whole feature.
    pub roughness: Option<f64>,
    #[serde(default)]
    pub local_roughness: Vec<LocalRoughness>,
    /// Plus or minus, on its sizes.
    pub tolerance: Option<f64>,
    #[serde(default)]
    pub geometric_tolerances: Vec<GeometricTolerance>,
}

impl Feature {
    pub(crate) fn operation(&self) -> Operation {
        self.operation.unwrap_or(match self.kind {
            Some(Kind::Boss) => Operation::Add,
            _ => Operation::Cut,
        })
    }

    /// The kind that it is machined as. A slot or a step that is sunk below its open side may have
    /// walls all round, and is then a pocket to a cutter.
    pub(crate) fn machined_as(&self) -> Option<Kind> {
        let is_walled = self.open_walls.is_empty()
            && matches!(self.kind?.noun(), "slot" | "step")
            && (self.inclined || (1..=2).contains(&self.removal_directions.len()));
        match (is_walled, self.supporting_face) {
            (true, Some(end)) if end.real => Some(Kind::BlindPocket),
            (true, Some(_)) => Some(Kind::ThroughPocket),
            _ => self.kind,
        }
    }
}

/// Fills in every feature's `children` from the others' `parent`.
pub(crate) fn link_children(features: &mut [Feature]) {
    let mut children = rustc_hash::FxHashMap::<String, Vec<String>>::default();
    for feature in features.iter() {
        if let Some(parent) = &feature.parent {
            let siblings = children.entry(parent.clone()).or_default();
            siblings.push(feature.id.clone());
        }
    }
    for feature in features {
        feature.children = children.remove(&feature.id).unwrap_or_default();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    ThroughSlot,
    BlindSlot,
    ThroughStep,
    BlindStep,
    ThroughPocket,
    BlindPocket,
    ThroughHole,
    BlindHole,
    Boss,
    PlainPlate,
    Chamfer,
    Fillet,
    Surface,
    Diameter,
    Groove,
}

impl Kind {
    pub(crate) fn is_hole(self) -> bool {
        matches!(self, Self::ThroughHole | Self::BlindHole)
    }

    pub(crate) fn is_turned(self) -> bool {
        matches!(self, Self::Diameter | Self::Groove)
    }

    /// The word for it, whether it is through or blind.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::ThroughSlot | Self::BlindSlot => "slot",
            Self::ThroughStep | Self::BlindStep => "step",
            Self::ThroughPocket | Self::BlindPocket => "pocket",
            Self::ThroughHole | Self::BlindHole => "hole",
            Self::Boss => "boss",
            Self::PlainPlate => "plate",
            Self::Chamfer => "chamfer",
            Self::Fillet => "fillet",
            Self::Surface => "surface",
            Self::Diameter => "diameter",
            Self::Groove => "groove",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Profile {
    Circle,
    Rectangle,
    Triangle,
    Hexagon,
    Vee,
    Dovetail,
    Slanted,
    TwoSided,
    Polygon,
    Freeform,
}

/// One of the datum's six axis directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Direction {
    #[serde(rename = "+x")]
    PlusX,
    #[serde(rename = "-x")]
    MinusX,
    #[serde(rename = "+y")]
    PlusY,
    #[serde(rename = "-y")]
    MinusY,
    #[serde(rename = "+z")]
    PlusZ,
    #[serde(rename = "-z")]
    MinusZ,
}

/// Makes `Display` give the name that a value has in the file.
macro_rules! display_as_in_file {
    ($($name:ty),*) => {$(
        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.serialize(formatter)
            }
        }
    )*};
}
display_as_in_file!(Kind, Profile, Direction, RelationKind, Operation);

/// The first or the last face of a feature's volume, looking along the approach.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct EndFace {
    /// Whether the part has a face there; if not, it is imaginary.
    pub real: bool,
    /// Its centre, from the datum.
    pub position: [f64; 3],
    pub size: [f64; 2],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Relation {
    pub kind: RelationKind,
    pub feature: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RelationKind {
    Nested,
    Intersecting,
    Adjoining,
}

/// The features that are machined before this one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Precedence {
    pub strict: Vec<String>,
    pub loose: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LocalRoughness {
    /// One of the feature's `faces`, or `floor` or `walls`.
    pub face: String,
    /// Ra in micrometres.
    pub roughness: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GeometricTolerance {
    pub kind: Characteristic,
    /// The width of the zone.
    pub value: f64,
    /// The letters of the drawing's datums.
    #[serde(default, skip_serializing_if = "is_default")]
    pub datums: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Characteristic {
    Straightness,
    Flatness,
    Roundness,
    Cylindricity,
    Profile,
    Parallelism,
    Perpendicularity,
    Angularity,
    Position,
    Concentricity,
    Symmetry,
    Runout,
}
