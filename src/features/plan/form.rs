//! The shape that a formed tool leaves in the work: an angle, a radius or a thread.

use std::fmt;

/// Angles within so many degrees are the same: cutters are sold in whole degrees.
pub(super) const SAME_ANGLE: f64 = 0.5;
/// Radii within so many millimetres are the same, as they are on a drawing.
const SAME_RADIUS: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form<Text> {
    /// The tool's path makes the shape.
    Plain,
    /// In degrees: the included angle, or between a dovetail's wall and its floor.
    Angle(f64),
    Radius(f64),
    Thread(Text),
    /// It needs a formed tool, and the part file does not say which.
    Unknown,
}

impl Form<&str> {
    pub(super) fn owned(self) -> Form<String> {
        match self {
            Self::Plain => Form::Plain,
            Self::Angle(angle) => Form::Angle(angle),
            Self::Radius(radius) => Form::Radius(radius),
            Self::Thread(thread) => Form::Thread(thread.into()),
            Self::Unknown => Form::Unknown,
        }
    }

    /// Whether a tool makes it, if the library gives that tool's form as `stated`.
    pub(super) fn is_made_by(self, stated: Option<&str>) -> bool {
        let stated = stated.map(bare);
        let is_near = |own: f64, within: f64| {
            let number = stated
                .as_ref()
                .and_then(|text| text.trim_start_matches('r').parse::<f64>().ok());
            number.is_some_and(|number| (number - own).abs() < within)
        };
        match self {
            Self::Plain => true,
            Self::Angle(angle) => is_near(angle, SAME_ANGLE),
            Self::Radius(radius) => is_near(radius, SAME_RADIUS),
            Self::Thread(thread) => stated == Some(bare(thread)),
            Self::Unknown => false,
        }
    }
}

impl Form<String> {
    /// Whether one tool may make both.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Angle(own), Self::Angle(other)) => (own - other).abs() < SAME_ANGLE,
            (Self::Radius(own), Self::Radius(other)) => (own - other).abs() < SAME_RADIUS,
            (Self::Thread(own), Self::Thread(other)) => bare(own) == bare(other),
            _ => true,
        }
    }
}

/// Without what people write in several ways: case, spaces, the degree sign and the cross of a pitch.
pub(super) fn bare(text: &str) -> String {
    let is_left_out = |sign: char| sign.is_whitespace() || sign == '°';
    text.to_lowercase()
        .replace(is_left_out, "")
        .replace('×', "x")
}

/// As a library states it. It is empty if there is nothing to state.
impl fmt::Display for Form<String> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Angle(angle) => write!(formatter, "{}°", (angle * 10.0).round() / 10.0),
            Self::Radius(radius) => write!(formatter, "R{}", (radius * 1e3).round() / 1e3),
            Self::Thread(thread) => formatter.write_str(thread),
            Self::Plain | Self::Unknown => Ok(()),
        }
    }
}
