//! The rules that choose processes, machines and tools, as a shop writes them in TOML.

use serde::Deserialize;
use serde::de::{Deserializer, Error};

use super::demand::Demand;
use super::form::Form;
use crate::features::part::{Kind, Profile};

pub(crate) const BUILT_IN: &str = include_str!("rules.toml");
const VERSION: u64 = 1;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rules {
    #[serde(rename = "version", deserialize_with = "version")]
    _version: (),
    pub(super) end_mills: Vec<Length>,
    /// How deep an end mill reaches, in diameters.
    pub(super) longest_reach: Option<Length>,
    #[serde(default)]
    pub(super) drills: Vec<Series>,
    /// The machine for holes on the axis of a turned part.
    pub(super) lathe: Option<String>,
    #[serde(rename = "rule")]
    pub(super) rules: Vec<Rule>,
}

/// Sizes from one to another in even steps.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Series {
    from: Length,
    to: Length,
    step: Length,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Rule {
    #[serde(rename = "for")]
    subjects: Vec<Subject>,
    profiles: Option<Vec<Profile>>,
    #[serde(default)]
    except_profiles: Vec<Profile>,
    #[serde(default)]
    diameter: Range,
    #[serde(default)]
    depth: Range,
    #[serde(default)]
    tolerance: Range,
    #[serde(default)]
    roughness: Range,
    sharp_corners: Option<bool>,
    /// Words of which the part's material must hold one.
    materials: Option<Vec<String>>,
    /// Depth over diameter.
    #[serde(default)]
    depth_ratio: Range,
    /// In HRC.
    #[serde(default)]
    hardness: Range,
    hardened: Option<bool>,
    /// Words of which one of the part's treatments must hold one.
    treatments: Option<Vec<String>>,
    reference_face: Option<bool>,
    /// Words of which the name of its reference face must hold one.
    measured_from: Option<Vec<String>>,
    flat_floor: Option<bool>,
    tight_corners: Option<bool>,
    has_drill: Option<bool>,
    /// A process that an earlier rule must have chosen for it.
    follows: Option<String>,
    /// Of the rules with one such name, only the first that fits and finds a tool applies.
    pub choice: Option<String>,
    #[serde(default)]
    pub stage: Stage,
    pub process: String,
    pub machine: String,
    pub tool: String,
    pub size: Option<Size>,
    pub undersize: Option<Length>,
    pub largest: Option<Length>,
    pub alternative: Option<String>,
}

/// When in a set-up an operation is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Stage {
    #[default]
    Rough,
    Finish,
    /// After hardening, if the part is hardened.
    Last,
}

/// What follows from the shop's tools, and from the rules that came before.
pub(super) struct Circumstances<'a> {
    pub has_sharp_corners: bool,
    pub has_tight_corners: bool,
    pub has_drill: bool,
    pub earlier: &'a [Option<Method>],
}

/// A positive, finite number.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub(super) struct Length(pub f64);

/// What nobody has stated is over every limit.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Range {
    over: Option<Length>,
    up_to: Option<Length>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Size {
    /// The feature's own.
    Diameter,
    /// The largest end mill that the corners and the width allow.
    EndMill,
    /// The largest end mill that has room, whatever the corners.
    Clearing,
    /// The drill that makes the diameter.
    Drill,
    /// The largest drill under it.
    Pilot,
    /// The largest cone of a tool library that has the angle.
    Cone,
    /// The feature's own width.
    Width,
}

/// A kind of feature, or of secondary feature. It lists the kinds again rather than wrapping [`Kind`],
/// so that a slip in a rules file is answered with all the words allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Subject {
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
    Counterbore,
    Countersink,
    Taper,
    Tap,
    Keyway,
    Diameter,
    Groove,
    BoreGroove,
    TeeSlot,
    Contour,
    Undercut,
}

/// What one rule chose.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub(crate) struct Method {
    pub process: String,
    pub machine: String,
    pub tool: String,
    /// In millimetres.
    pub tool_size: Option<f64>,
    /// Its T number in the user's library.
    pub tool_number: Option<u32>,
    pub alternative: Option<String>,
    #[serde(skip)]
    pub form: Form<String>,
    #[serde(skip)]
    pub stage: Stage,
    /// How deep the tool cuts, in millimetres.
    #[serde(skip)]
    pub reach: f64,
}

/// A fault in a rules file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {}{cause}. `zmill features --print-rules` shows a sound file", key.as_ref().map(|key| format!("{key}: ")).unwrap_or_default())]
pub(crate) struct RulesError {
    pub line: usize,
    pub key: Option<String>,
    pub cause: String,
}

fn version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(), D::Error> {
    match u64::deserialize(deserializer)? {
        VERSION => Ok(()),
        other => Err(Error::custom(format!(
            "this zmill reads version {VERSION}, not {other}"
        ))),
    }
}

impl TryFrom<f64> for Length {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        (value > 0.0 && value.is_finite())
            .then_some(Self(value))
            .ok_or_else(|| format!("expected a number above 0, not {value}"))
    }
}

impl Series {
    pub(super) fn sizes(self) -> impl Iterator<Item = f64> {
        /// No shop has more drills, and a slip in a step must not fill the memory.
        const MOST_SIZES: u32 = 10_000;
        let sizes = (0..MOST_SIZES).map(move |index| self.from.0 + f64::from(index) * self.step.0);
        sizes.take_while(move |&size| size < self.to.0 + self.step.0 / 2.0)
    }
}

impl Range {
    fn holds(self, value: Option<f64>) -> bool {
        let value = value.unwrap_or(f64::INFINITY);
        self.over.is_none_or(|limit| value > limit.0)
            && self.up_to.is_none_or(|limit| value <= limit.0)
    }
}

impl From<Kind> for Subject {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::ThroughSlot => Self::ThroughSlot,
            Kind::BlindSlot => Self::BlindSlot,
            Kind::ThroughStep => Self::ThroughStep,
            Kind::BlindStep => Self::BlindStep,
            Kind::ThroughPocket => Self::ThroughPocket,
            Kind::BlindPocket => Self::BlindPocket,
            Kind::ThroughHole => Self::ThroughHole,
            Kind::BlindHole => Self::BlindHole,
            Kind::Boss => Self::Boss,
            Kind::PlainPlate => Self::PlainPlate,
            Kind::Chamfer => Self::Chamfer,
            Kind::Fillet => Self::Fillet,
            Kind::Surface => Self::Surface,
            Kind::Diameter => Self::Diameter,
            Kind::Groove => Self::Groove,
        }
    }
}

impl std::fmt::Display for Subject {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        serde::Serialize::serialize(self, formatter)
    }
}

impl Default for Rules {
    fn default() -> Self {
        Self::parse(BUILT_IN).expect("a test reads the built-in rules")
    }
}

impl Rules {
    pub(crate) fn parse(text: &str) -> Result<Self, RulesError> {
        let fault = |error: &toml::de::Error, key: Option<String>| {
            let start = error.span().map_or(0, |span| span.start);
            let line = 1 + text
                .bytes()
                .take(start)
                .filter(|&byte| byte == b'\n')
                .count();
            RulesError {
                line,
                key,
                cause: error
                    .message()
                    .replace("variant", "value")
                    .replace("field", "key"),
            }
        };
        let document = toml::Deserializer::parse(text).map_err(|error| fault(&error, None))?;
        serde_path_to_error::deserialize(document).map_err(|error| {
            fault(
                error.inner(),
                Some(error.path().to_string()).filter(|key| key != "."),
            )
        })
    }

    pub(super) fn mentions(&self, subject: Subject) -> bool {
        self.rules
            .iter()
            .any(|rule| rule.subjects.contains(&subject))
    }
}

impl Rule {
    pub(super) fn fits(&self, demand: &Demand, known: &Circumstances) -> bool {
        let has_profile = |profiles: &Vec<Profile>| {
            demand
                .profile
                .is_some_and(|profile| profiles.contains(&profile))
        };
        let (part, hardness) = (demand.part, demand.hardness);
        let flags = [
            (self.sharp_corners, known.has_sharp_corners),
            (self.tight_corners, known.has_tight_corners),
            (self.has_drill, known.has_drill),
            (self.flat_floor, demand.has_flat_floor),
            (self.hardened, hardness.is_hardened),
            (self.reference_face, demand.is_reference),
        ];
        let ratio = demand
            .depth
            .zip(demand.diameter)
            .map(|(depth, diameter)| depth / diameter);
        let was_chosen = |process: &String| {
            known
                .earlier
                .iter()
                .flatten()
                .any(|method| method.process == *process)
        };
        self.subjects.contains(&demand.subject)
            && self.profiles.as_ref().is_none_or(has_profile)
            && !has_profile(&self.except_profiles)
            && self.diameter.holds(demand.diameter)
            && self.depth.holds(demand.depth)
            && self.depth_ratio.holds(ratio)
            && self.tolerance.holds(demand.tolerance)
            && self.roughness.holds(demand.roughness)
            && self.hardness.holds(Some(hardness.rockwell))
            && flags
                .iter()
                .all(|&(asked, actual)| asked.is_none_or(|asked| asked == actual))
            && self.follows.as_ref().is_none_or(was_chosen)
            && has_word(self.materials.as_deref(), &part.material)
            && has_word(self.treatments.as_deref(), &part.treatments)
            && has_word(self.measured_from.as_deref(), demand.measured_from)
    }
}

/// Whether one of `texts` holds one of `words`, in any case. No list asks for nothing.
fn has_word<'a>(words: Option<&[String]>, texts: impl IntoIterator<Item = &'a String>) -> bool {
    words.is_none_or(|words| {
        let mut texts = texts.into_iter().map(|text| text.to_lowercase());
        texts.any(|text| words.iter().any(|word| text.contains(&word.to_lowercase())))
    })
}
