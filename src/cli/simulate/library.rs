//! Which tool of a library each tool of a program is.

use std::collections::BTreeMap;

use super::Arguments;
use crate::cli::{BadUsage, Session};
use crate::{Cutter, Program, SimulationOptions, Tool, ToolLibrary};

impl Arguments {
    /// The cutters that G41 and G42 go by: those of `given`, and else those of the library.
    pub(super) fn cutters(
        &self,
        given: &BTreeMap<u32, Cutter>,
        library: Option<&ToolLibrary>,
    ) -> anyhow::Result<BTreeMap<u32, Cutter>> {
        let mut cutters = BTreeMap::new();
        if let Some(library) = library {
            cutters.extend(
                library
                    .tools()
                    .iter()
                    .map(|tool| (tool.number, tool.cutter)),
            );
            cutters.extend(self.picked(library)?.map(|tool| (0, tool.cutter)));
        }
        cutters.extend(given);
        Ok(cutters)
    }

    /// The tools of the library, by the numbers that the program calls them.
    pub(super) fn tools_of(
        &self,
        program: &Program,
        library: Option<&ToolLibrary>,
        session: &Session,
    ) -> anyhow::Result<BTreeMap<u32, Tool>> {
        let Some(library) = library else {
            return Ok(BTreeMap::new());
        };
        let mut tools = BTreeMap::new();
        tools.extend(
            library
                .tools()
                .iter()
                .map(|tool| (tool.number, tool.clone())),
        );
        let called = Vec::from_iter(program.tools());
        if let Some(picked) = self.picked(library)? {
            let number = match called[..] {
                [only] if self.tool_number.is_some() => only,
                _ => 0,
            };
            if number != 0 && number != picked.number {
                if self.compensate {
                    anyhow::bail!(BadUsage(format!(
                        "--compensate goes by the program's own T{number}; leave out --tool-number"
                    )));
                }
                session.note(format!(
                    "the program calls T{number}, and is run with T{} of the library",
                    picked.number
                ));
            }
            tools.insert(number, picked);
        }
        for number in called.iter().filter(|number| !tools.contains_key(number)) {
            if self.cutter.is_some() || self.tool.iter().any(|given| given.0 == *number) {
                session.note(format!(
                    "T{number} is not in {}, so its shank and holder are not checked",
                    self.setup.name()
                ));
            }
        }
        Ok(tools)
    }

    /// The tool of `--tool-number`, or the only one, with any cutter of `--cutter`.
    fn picked(&self, library: &ToolLibrary) -> anyhow::Result<Option<Tool>> {
        if self.tool_number.is_none() && library.tools().len() > 1 {
            return Ok(None);
        }
        let tool = self.setup.pick(library, self.tool_number)?;
        Ok(Some(Tool {
            cutter: self.cutter.unwrap_or(tool.cutter),
            ..tool
        }))
    }

    /// A library may have another tool under the number than the program was made for.
    pub(super) fn note_other_cutters(
        &self,
        program: &Program,
        options: &SimulationOptions,
        session: &Session,
    ) {
        for (number, stated) in program.stated_cutters() {
            let tool = options
                .library
                .get(&number)
                .filter(|tool| !is_alike(tool.cutter, stated) && !tool.is_drill);
            if let Some((tool, line)) = tool.zip(program.line_of_cutter(number))
                && options.cutter_of(number) == Some(tool.cutter)
            {
                session.note(format!(
                    "{}: line {line}: the program is made for {stated}, but is run with {}, which is T{} of {}; check the tool's number",
                    self.program.display(), tool.cutter, tool.number, self.setup.name()
                ));
            }
        }
    }

    /// The error for a tool that has no cutter.
    pub(super) fn lacks(&self, tool: u32, line: u64) -> BadUsage {
        let (program, library) = (self.program.display(), self.setup.name());
        let fault = match (tool, self.setup.tools.is_some()) {
            (0, true) => format!("the tool moves before any is called; --tool-number picks one from {library}"),
            (_, true) => format!("tool {tool} is not in {library}; add it there, or give --tool {tool}=C"),
            (0, false) => "the tool moves, but the program has neither called one nor stated its cutter; give --cutter, such as --cutter flat:6".into(),
            (_, false) => format!("tool {tool} has no cutter; give --tool {tool}=C, or --cutter C for all tools that have none, with C such as ball:6 or flat:10"),
        };
        BadUsage(format!("{program}: line {line}: {fault}"))
    }
}

/// Sizes that are stated in inches, or rounded in a comment, differ a little from a library's.
fn is_alike(one: Cutter, other: Cutter) -> bool {
    const ROUNDING: f64 = 0.005;
    (one.radius() - other.radius()).abs() <= ROUNDING
        && (one.corner_radius() - other.corner_radius()).abs() <= ROUNDING
}
