//! The tools of a shop.

use super::assembled::Tool;

/// Tools that can be built, each with a number of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct ToolLibrary {
    pub(crate) tools: Vec<Tool>,
    pub(crate) others: Vec<OtherTool>,
}

/// A tool that a process plan can name and no tool path uses, such as a reamer or a turning tool.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OtherTool {
    pub number: u32,
    /// The `tool` of a rule.
    pub kind: String,
    /// The least and the greatest size that it makes, in millimetres.
    pub sizes: Option<[f64; 2]>,
    /// Its thread, its radius or its angle, as a shop writes them: `M8`, `R2`, `90`.
    pub form: Option<String>,
    /// How deep it cuts, in millimetres.
    pub reach: Option<f64>,
}

impl ToolLibrary {
    pub(crate) fn of(tools: Vec<Tool>) -> Self {
        Self {
            tools,
            others: Vec::new(),
        }
    }

    /// In the order of the file.
    pub fn tools(&self) -> &[Tool] {
        &self.tools
    }

    /// The tool with this T number.
    pub fn tool(&self, number: u32) -> Option<&Tool> {
        self.tools.iter().find(|tool| tool.number == number)
    }
}
