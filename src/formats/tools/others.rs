//! The `[[other_tool]]` tables of a library: tools for process plans, which have no cutter shape.

use toml::de::DeTable;

use crate::formats::Fault;
use crate::formats::toml::{Reader, Value, quoted};
use crate::tool::{OtherTool, ToolLibrary};

pub(super) const KEY: &str = "other_tool";
const KEYS: [&str; 5] = ["number", "kind", "size", "form", "reach"];

pub(super) fn read_into(
    library: &mut ToolLibrary,
    reader: &Reader,
    file: &DeTable,
) -> Result<(), Fault> {
    let Some(entries) = file.get(KEY) else {
        return Ok(());
    };
    for entry in entries
        .get_ref()
        .as_array()
        .ok_or_else(|| reader.no_other_tool(entries))?
        .iter()
    {
        let tool = reader.other_tool(entry)?;
        let is_taken = library
            .others
            .iter()
            .any(|other| other.number == tool.number);
        if is_taken || library.tool(tool.number).is_some() {
            return Err(reader.taken_number(entry, tool.number));
        }
        library.others.push(tool);
    }
    Ok(())
}

pub(super) fn tables_of(library: &ToolLibrary) -> String {
    let table = |tool: &OtherTool| {
        let size = |[least, most]: [f64; 2]| match least == most {
            true => least.to_string(),
            false => format!("[{least}, {most}]"),
        };
        let values = [
            Some(tool.number.to_string()),
            Some(quoted(&tool.kind)),
            tool.sizes.map(size),
            tool.form.as_deref().map(quoted),
            tool.reach.map(|reach| reach.to_string()),
        ];
        let lines = KEYS.iter().zip(values);
        let lines = lines.filter_map(|(key, value)| Some(format!("{key} = {}\n", value?)));
        format!("\n[[{KEY}]]\n{}", String::from_iter(lines))
    };
    library.others.iter().map(table).collect()
}

impl Reader<'_> {
    fn no_other_tool(&self, value: &Value) -> Fault {
        self.fault(
            value.span().start,
            "this is not a tool",
            "Start each with a line [[other_tool]], in double brackets",
        )
    }

    fn other_tool(&self, entry: &Value) -> Result<OtherTool, Fault> {
        let table = entry
            .get_ref()
            .as_table()
            .ok_or_else(|| self.no_other_tool(entry))?;
        self.check_keys(table, &KEYS)?;
        let form = |value: &Value| match value.get_ref().as_str() {
            Some(text) => Ok(text.to_owned()),
            None => self
                .positive("form", value)
                .map(|number| number.to_string()),
        };
        Ok(OtherTool {
            number: self.whole(
                "number",
                self.required(entry, "number", "1")?,
                u16::MAX.into(),
            )?,
            kind: self
                .string("kind", self.required(entry, "kind", "\"reamer\"")?)?
                .into(),
            sizes: table.get("size").map(|size| self.sizes(size)).transpose()?,
            form: table.get("form").map(form).transpose()?,
            reach: table
                .get("reach")
                .map(|reach| self.positive("reach", reach))
                .transpose()?,
        })
    }

    fn sizes(&self, value: &Value) -> Result<[f64; 2], Fault> {
        let sizes = match value.get_ref().as_array() {
            Some(sizes) => sizes
                .iter()
                .map(|size| self.positive("size", size))
                .collect::<Result<_, _>>()?,
            None => vec![self.positive("size", value)?; 2],
        };
        match sizes[..] {
            [least, most] if least <= most => Ok([least, most]),
            _ => Err(self.fault(
                value.span().start,
                "a range of sizes is the least and the greatest",
                "Write it as size = [20, 60]",
            )),
        }
    }

    fn positive(&self, key: &str, value: &Value) -> Result<f64, Fault> {
        match self.number(key, value)? {
            number if number > 0.0 && number.is_finite() => Ok(number),
            number => Err(self.fault(
                value.span().start,
                format!("{key} is {number}"),
                "Give a number above 0",
            )),
        }
    }
}
