//! What `zmill simulate` says of its result.

use serde_json::json;

use super::Arguments;
use super::program::tool_label;
use crate::cli::findings::{describe, place};
use crate::cli::names::path_text;
use crate::cli::{Session, Summary};
use crate::geometry::Bounds;
use crate::render::figures::{decimal, grouped};
use crate::render::path_picture::duration;
use crate::{Comparison, Finding, Program, Simulation, SimulationOptions};

impl Arguments {
    /// Says and gives the warnings, and then the notes, that the result calls for.
    pub(super) fn remark_on(
        &self,
        simulation: &Simulation,
        sure_height: Option<f64>,
        options: &SimulationOptions,
        session: &Session,
    ) -> [Vec<String>; 2] {
        let verdict = simulation.verdict(options.tolerance, sure_height);
        let words = |finding: &Finding| describe(&self.program, *finding, simulation, options);
        let doubt = |finding: &Finding| match finding {
            Finding::RapidsCut => words(finding) + ", if it is as high as guessed",
            _ => words(finding),
        };
        let fault = |finding: &Finding| match finding {
            Finding::RapidsCut if sure_height.is_some() => {
                words(finding)
                    + "; the stock is a guess, so if an earlier operation has cut there, give what it left as --stock"
            }
            _ => words(finding),
        };
        let (faults, doubts) = (
            Vec::from_iter(verdict.faults.iter().map(fault)),
            Vec::from_iter(verdict.doubts.iter().map(doubt)),
        );
        faults.iter().for_each(|text| session.warn(text));
        doubts.iter().for_each(|text| session.note(text));
        [faults, doubts]
    }

    pub(super) fn summary(
        &self,
        program: &Program,
        options: &SimulationOptions,
        block: Option<Bounds>,
        simulation: &Simulation,
    ) -> Summary {
        let cutters = || {
            program
                .tools()
                .filter_map(|tool| Some((tool, options.cutter_of(tool)?)))
        };
        let tools = cutters().map(|(number, cutter)| {
            let used = simulation.tools.iter().find(|used| used.number == number);
            json!({
                "number": number,
                "cutter": cutter.to_string(),
                "name": (options.library.get(&number).map(|tool| tool.name.as_str())).or(program.tool_name(number)),
                "least_stick_out": used.and_then(|used| used.least_stick_out),
                "greatest_cross_section": used.map(|used| used.greatest_cross_section),
                "greatest_load": used.and_then(|used| used.greatest_load),
                "greatest_load_line": used.and_then(|used| used.greatest_load_line),
            })
        });
        let names = cutters().map(|(tool, cutter)| match tool {
            0 => cutter.to_string(),
            _ => format!("{} {cutter}", tool_label(program, tool)),
        });
        let summary = Summary::of(&self.program, Some(&self.output))
            .json("model", self.model.as_deref().map(path_text))
            .json("leave", self.leave)
            .value(
                "tools",
                tools.collect::<Vec<_>>(),
                names.collect::<Vec<_>>().join(", "),
            )
            .grid(simulation.stock.grid())
            .json("stock", block.map(|block| [block.min(), block.max()]))
            .measure("feed_length", program.feed_length(), "mm")
            .measure("rapid_length", program.rapid_length(), "mm")
            .measure("removed_volume", simulation.removed_volume, "mm³")
            .json("rapid_cut_count", simulation.rapid_cut_count)
            .json("rapid_cuts", &simulation.rapid_cuts)
            .line("rapids that cut", grouped(simulation.rapid_cut_count));
        let checks_tools = self.setup.inputs().next().is_some();
        with_comparison(
            with_tools(summary, simulation, checks_tools),
            simulation.comparison.as_ref(),
        )
        .line("stock", self.output.join("stock.zmap").display())
        .path("picture", &self.output.join("simulation.png"))
    }
}

pub(super) fn largest_radius(program: &Program, options: &SimulationOptions) -> f64 {
    let cutters = program.tools().filter_map(|tool| options.cutter_of(tool));
    cutters.map(|cutter| cutter.radius()).fold(0.0, f64::max)
}

fn with_tools(summary: Summary, simulation: &Simulation, is_shown: bool) -> Summary {
    let mut summary = summary
        .json("collision_count", simulation.collision_count)
        .json("collisions", &simulation.collisions)
        .json("minutes", simulation.minutes);
    if is_shown {
        summary = summary.line("collisions", grouped(simulation.collision_count));
    }
    for tool in &simulation.tools {
        let stick_out = tool
            .least_stick_out
            .map(|least| format!("least stick-out {} mm, ", decimal(least)));
        let load = tool
            .greatest_load
            .map(|load| format!(", {:.0}% of its rating", 100.0 * load));
        let text = format!(
            "{}greatest cut {:.1} mm²{}",
            stick_out.unwrap_or_default(),
            tool.greatest_cross_section,
            load.unwrap_or_default()
        );
        summary = summary.line(&format!("T{}", tool.number), text);
    }
    match simulation.minutes {
        Some(minutes) => summary.line("time", duration(minutes)),
        None => summary,
    }
}

fn with_comparison(summary: Summary, comparison: Option<&Comparison>) -> Summary {
    let gouge = comparison.and_then(|comparison| comparison.gouge);
    let rest_at = comparison.and_then(|comparison| comparison.rest_at);
    let summary = summary
        .json(
            "gouge",
            comparison.map(|_| gouge.map_or(0.0, |gouge| gouge.depth)),
        )
        .json("gouge_line", gouge.map(|gouge| gouge.line))
        .json("gouge_at", gouge.map(|gouge| gouge.at))
        .json("rest", comparison.map(|comparison| comparison.rest))
        .json("rest_at", rest_at);
    let Some(comparison) = comparison else {
        return summary;
    };
    let gouge = gouge.map(|gouge| {
        format!(
            "{} mm on line {}, at {}",
            decimal(gouge.depth),
            gouge.line,
            place(gouge.at)
        )
    });
    let rest = rest_at.map(|at| format!("{} mm, at {}", decimal(comparison.rest), place(at)));
    summary
        .line("gouge", gouge.as_deref().unwrap_or("none"))
        .line("rest", rest.as_deref().unwrap_or("none"))
}
