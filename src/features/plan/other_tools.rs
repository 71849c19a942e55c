//! Picks from a library the tools that are neither end mills nor drills.

use super::demand::Demand;
use super::form::bare;
use crate::tool::{OtherTool, Tool, ToolLibrary};

#[derive(Default)]
pub(super) struct OtherTools {
    named: Vec<OtherTool>,
    /// The pointed cutters, which chamfer and countersink.
    cones: Vec<OtherTool>,
}

/// The sizes that will do, in millimetres.
#[derive(Clone, Copy)]
pub(super) enum Sizes {
    Any,
    /// A size, and how far a tool may be from it.
    Near(f64, f64),
    UpTo(f64),
    From(f64),
}

pub(super) struct Picked {
    pub number: u32,
    /// What it is set to, if it has a size.
    pub size: Option<f64>,
    pub reach: f64,
}

impl OtherTools {
    pub(super) fn of(library: &ToolLibrary) -> Self {
        let is_cone = |tool: &&Tool| !tool.is_drill && tool.cutter.core_slope() > 0.0;
        let cone = |tool: &Tool| OtherTool {
            number: tool.number,
            kind: String::new(),
            sizes: Some([2.0 * tool.cutter.radius(); 2]),
            form: Some((2.0 * tool.cutter.core_slope().recip().atan().to_degrees()).to_string()),
            reach: None,
        };
        Self {
            named: library.others.clone(),
            cones: library.tools().iter().filter(is_cone).map(cone).collect(),
        }
    }

    /// The best tool of a `kind` that has the form and the reach. Of equals, the first in the library.
    pub(super) fn pick(
        &self,
        kind: &str,
        takes_cone: bool,
        sizes: Sizes,
        demand: &Demand,
    ) -> Option<Picked> {
        let named = self
            .named
            .iter()
            .filter(|tool| bare(&tool.kind) == bare(kind));
        let cones = self.cones.iter().filter(|_| takes_cone);
        let rated = |tool: &OtherTool| {
            let (size, reach) = (
                sizes.setting(tool.sizes)?,
                tool.reach.unwrap_or(f64::INFINITY),
            );
            let fits = demand.form.is_made_by(tool.form.as_deref())
                && demand.depth.is_none_or(|depth| depth <= reach);
            fits.then_some(Picked {
                number: tool.number,
                size,
                reach,
            })
        };
        let shortfall = |tool: &Picked| sizes.shortfall(tool.size.unwrap_or(0.0));
        let fitting = named.chain(cones).filter_map(rated);
        fitting.min_by(|a, b| shortfall(a).total_cmp(&shortfall(b)))
    }
}

impl Sizes {
    /// The size at which a tool with the range `made` would work, or `None` if it cannot.
    fn setting(self, made: Option<[f64; 2]>) -> Option<Option<f64>> {
        let Some([least, most]) = made else {
            return matches!(self, Self::Any).then_some(None);
        };
        let (size, will_do) = match self {
            Self::Any => (most, true),
            Self::Near(size, within) => {
                let nearest = size.clamp(least, most);
                (nearest, (nearest - size).abs() <= within)
            }
            Self::UpTo(size) => (size.min(most), least <= size),
            Self::From(size) => (size.max(least), most >= size),
        };
        will_do.then_some(Some(size))
    }

    /// How far `size` is from the best: the nearest, or else the largest, which is the stiffest.
    fn shortfall(self, size: f64) -> f64 {
        match self {
            Self::Near(best, _) | Self::From(best) => (size - best).abs(),
            Self::Any | Self::UpTo(_) => -size,
        }
    }
}
