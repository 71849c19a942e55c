//! `job.toml`: a job as it was chosen, to be edited and run again.

use std::fmt::{Display, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use toml::de::DeTable;

use super::operation::{Operation, OperationKind};
use super::options::{MillOptions, Origin};
use crate::formats::toml::{Reader, Value, quoted};
use crate::formats::tools::text_of;
use crate::formats::tools::toml::{MOST_SPINDLE, tables_of, tools_in};
use crate::formats::{Fault, Post, PostOptions, ReadError, ReadOptions};
use crate::geometry::Bounds;
use crate::model::Entity;
use crate::tool::ToolLibrary;

const VERSION: u32 = 1;
const KEYS: [&str; 21] = [
    "version",
    "model",
    "units",
    "scale",
    "up",
    "file_frame",
    "tools",
    "stock",
    "fixtures",
    "origin",
    "cusp",
    "leave",
    "tolerance",
    "post",
    "program_number",
    "rapid_feed",
    "arcs",
    "coolant",
    "allow_skipped",
    "operation",
    "tool",
];
const HEADING: &str = "\
# A job of zmill's. Edit it and run `zmill mill job.toml`: only what has changed is planned again.
# Lengths are millimetres, and paths start from this folder. An operation may also have a feed and a
# spindle. With no operation at all, zmill chooses them anew.
";

/// A stock as a user names it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Blank {
    Block(Bounds),
    Map(PathBuf),
}

/// All that a job is made from. Paths are as this process would open them.
#[derive(Clone, Debug)]
pub(crate) struct JobFile {
    pub model: PathBuf,
    /// Its tolerance is that of the job.
    pub reading: ReadOptions,
    pub tools: ToolLibrary,
    /// Without a file of their own, the tools are written into the job.
    pub tools_file: Option<PathBuf>,
    pub stock: Option<Blank>,
    pub fixtures: Vec<PathBuf>,
    pub origin: Origin,
    pub cusp: f64,
    pub leave: f64,
    pub post: Post,
    pub program_number: u16,
    pub rapid_feed: f64,
    pub arcs: bool,
    pub coolant: bool,
    pub allow_skipped: bool,
    pub operations: Option<Vec<Operation>>,
}

/// The keys of an operation of this kind.
fn keys_of(kind: OperationKind) -> Vec<&'static str> {
    let own: &[&str] = match kind {
        OperationKind::Drill => &[],
        OperationKind::Floors => &["leave", "stepover"],
        kind if kind.roughs() => &["leave", "stepover", "stepdown", "stepup"],
        _ => &["leave", "cusp", "protect_edges", "skip_floors"],
    };
    [&["kind", "tool", "why"], own, &["feed", "spindle"]].concat()
}

impl JobFile {
    pub(crate) fn open(path: &Path) -> Result<Self, ReadError> {
        let (text, folder) = (text_of(path)?, path.parent().unwrap_or(Path::new("")));
        let reader = Reader {
            text: &text,
            subject: "job",
        };
        let file = reader
            .parse(VERSION, &KEYS)
            .map_err(|fault| fault.in_file(path))?;
        let table = Table {
            reader: &reader,
            keys: &file,
            start: 0,
        };
        let tools_file = table
            .get("tools", |it| table.path("tools", it, folder))
            .map_err(|fault| fault.in_file(path))?;
        let listed = tools_file.as_ref().map(ToolLibrary::open).transpose()?;
        table
            .job(folder, listed, tools_file)
            .map_err(|fault| fault.in_file(path))
    }

    /// The text of a job that is kept in `folder`.
    pub(crate) fn to_toml(&self, folder: &Path) -> String {
        let (name, word) = (
            |path: &PathBuf| quoted(&relative(path, folder)),
            |text: &dyn Display| quoted(&text.to_string()),
        );
        let ReadOptions {
            units,
            scale,
            up,
            file_frame,
            tolerance,
        } = self.reading;
        let stock = self.stock.as_ref().map(|stock| match stock {
            Blank::Block(block) => format!("{:?}", [block.min(), block.max()].concat()),
            Blank::Map(path) => name(path),
        });
        let values = [
            Some(VERSION.to_string()),
            Some(name(&self.model)),
            units.map(|unit| word(&unit)),
            Some(format!("{scale:?}")),
            Some(word(&up)),
            file_frame.then(|| "true".into()),
            self.tools_file.as_ref().map(name),
            stock,
            Some(format!(
                "[{}]",
                Vec::from_iter(self.fixtures.iter().map(name)).join(", ")
            )),
            Some(word(&self.origin)),
            Some(format!("{:?}", self.cusp)),
            Some(format!("{:?}", self.leave)),
            Some(format!("{tolerance:?}")),
            Some(word(&self.post)),
            (self.program_number != 1).then(|| self.program_number.to_string()),
            (self.rapid_feed != PostOptions::default().rapid_feed)
                .then(|| format!("{:?}", self.rapid_feed)),
            (!self.arcs).then(|| "false".into()),
            Some(self.coolant.to_string()),
            self.allow_skipped.then(|| "true".into()),
        ];
        let mut text = HEADING.to_owned() + &lines(KEYS.into_iter().zip(values));
        for operation in self.operations.iter().flatten() {
            let _ = write!(text, "\n[[operation]]\n{}", operation_lines(operation));
        }
        text + &self
            .tools_file
            .as_ref()
            .map_or_else(|| tables_of(&self.tools), |_| String::new())
    }
}

fn lines<'a>(values: impl Iterator<Item = (&'a str, Option<String>)>) -> String {
    values
        .filter_map(|(key, value)| Some(format!("{key} = {}\n", value?)))
        .collect()
}

fn operation_lines(operation: &Operation) -> String {
    let number = |value: Option<f64>| value.map(|it| format!("{it:?}"));
    let values = [
        ("kind", Some(quoted(operation.kind.name()))),
        ("tool", Some(operation.tool.to_string())),
        ("why", Some(quoted(&operation.why))),
        ("leave", number(Some(operation.leave))),
        ("cusp", number(operation.cusp)),
        ("stepover", number(operation.stepover)),
        ("stepdown", number(operation.stepdown)),
        ("stepup", number(operation.stepup)),
        ("protect_edges", Some(operation.protect_edges.to_string())),
        ("skip_floors", operation.skip_floors.then(|| "true".into())),
        ("feed", number(operation.feed)),
        ("spindle", operation.spindle.map(|it| it.to_string())),
    ];
    lines(
        values
            .into_iter()
            .filter(|(key, _)| keys_of(operation.kind).contains(key)),
    )
}

/// The way from `folder` to a file, so that both can be moved together. If they share only the root,
/// it is the file's full path.
fn relative(file: &Path, folder: &Path) -> String {
    let real = |path: &Path| {
        Path::new(".")
            .join(path)
            .canonicalize()
            .unwrap_or(path.into())
    };
    if file.as_os_str().is_empty() {
        return String::new();
    }
    let (file, folder) = (real(file), real(folder));
    let shared = file.iter().zip(&folder).take_while(|(a, b)| a == b).count();
    let steps = folder
        .iter()
        .skip(shared)
        .map(|_| "..".into())
        .chain(file.iter().skip(shared).map(|it| it.to_string_lossy()));
    if shared > 1 {
        Vec::from_iter(steps).join("/")
    } else {
        file.to_string_lossy().into()
    }
}

/// The top of the file, or one operation, which starts at the byte `start`.
struct Table<'a> {
    reader: &'a Reader<'a>,
    keys: &'a DeTable<'a>,
    start: usize,
}

impl Table<'_> {
    fn get<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Value) -> Result<T, Fault>,
    ) -> Result<Option<T>, Fault> {
        self.keys.get(key).map(read).transpose()
    }

    fn lacks(&self, key: &str, example: &str) -> Fault {
        self.reader.fault(
            self.start,
            format!("there is no {key}"),
            format!("Add a line such as {key} = {example}"),
        )
    }

    fn wrong(&self, value: &Value, cause: String, remedy: &str) -> Fault {
        self.reader.fault(value.span().start, cause, remedy)
    }

    fn number(&self, key: &str) -> Result<Option<f64>, Fault> {
        self.get(key, |value| match self.reader.number(key, value)? {
            number if number.is_finite() && (number > 0.0 || key == "leave") => Ok(number),
            number => Err(self.wrong(
                value,
                format!("{key} is {number}"),
                "Give a finite number above zero",
            )),
        })
    }

    fn feed(&self, key: &str) -> Result<Option<f64>, Fault> {
        let (least, most) = PostOptions::FEEDS.into_inner();
        self.get(key, |value| match self.reader.number(key, value)? {
            feed if (least..=most).contains(&feed) => Ok(feed),
            feed => Err(self.wrong(
                value,
                format!("{key} is {feed}"),
                &format!("Give from {least} to {most} mm a minute"),
            )),
        })
    }

    fn whole(&self, key: &str, most: u32) -> Result<Option<u32>, Fault> {
        self.get(key, |value| self.reader.whole(key, value, most))
    }

    fn switch(&self, key: &str) -> Result<Option<bool>, Fault> {
        self.get(key, |value| {
            value.get_ref().as_bool().ok_or_else(|| {
                self.wrong(
                    value,
                    format!("{key} is neither true nor false"),
                    "Write one of those, with no quotes",
                )
            })
        })
    }

    fn word<T: FromStr<Err: Display>>(&self, key: &str) -> Result<Option<T>, Fault> {
        self.get(key, |value| {
            self.reader
                .string(key, value)?
                .parse()
                .map_err(|error| self.wrong(value, format!("{key}: {error}"), "Correct that line"))
        })
    }

    fn list<'v>(
        &self,
        key: &str,
        value: &'v Value<'v>,
        remedy: &str,
    ) -> Result<&'v [Value<'v>], Fault> {
        value
            .get_ref()
            .as_array()
            .map(|it| &it[..])
            .ok_or_else(|| self.wrong(value, format!("{key} is not a list"), remedy))
    }

    fn path(&self, key: &str, value: &Value, folder: &Path) -> Result<PathBuf, Fault> {
        let path = folder.join(self.reader.string(key, value)?);
        match path.is_file() {
            true => Ok(path),
            false => Err(self.wrong(
                value,
                format!("{key}: there is no file {}", path.display()),
                "Correct the path, which starts from the job's own folder",
            )),
        }
    }

    fn stock(&self, value: &Value, folder: &Path) -> Result<Blank, Fault> {
        let remedy =
            "Write stock = [x0, y0, z0, x1, y1, z1] with the lowest first, or the name of a .zmap";
        let Some(values) = value.get_ref().as_array() else {
            return self.path("stock", value, folder).map(Blank::Map);
        };
        match values
            .iter()
            .map(|it| self.reader.number("stock", it))
            .collect::<Result<Vec<_>, _>>()?[..]
        {
            [x0, y0, z0, x1, y1, z1]
                if x0 < x1 && y0 < y1 && z0 < z1 && (x1 - x0 + y1 - y0 + z1 - z0).is_finite() =>
            {
                Ok(Blank::Block(Bounds::between([x0, y0, z0], [x1, y1, z1])))
            }
            _ => Err(self.wrong(value, "the stock is no block".into(), remedy)),
        }
    }

    /// `listed` is the library that the job names, which is in `tools_file`.
    fn job(
        &self,
        folder: &Path,
        listed: Option<ToolLibrary>,
        tools_file: Option<PathBuf>,
    ) -> Result<JobFile, Fault> {
        let tools = match (listed, self.keys.contains_key("tool")) {
            (Some(_), true) => {
                return Err(Fault::new(
                    Entity::File,
                    "the job has both a line tools and tables [[tool]]",
                    "Keep one of the two",
                ));
            }
            (Some(listed), false) => listed,
            (None, true) => tools_in(self.reader, self.keys)?,
            (None, false) => ToolLibrary::built_in(),
        };
        let (usual, entries) = (MillOptions::default(), |key, remedy| {
            self.keys
                .get(key)
                .map(|it| self.list(key, it, remedy))
                .transpose()
        });
        let fixtures =
            entries("fixtures", "Write it as fixtures = [\"clamp.stl\"]")?.unwrap_or_default();
        let operations = entries(
            "operation",
            "Start each with a line [[operation]], in double brackets",
        )?;
        Ok(JobFile {
            model: self
                .get("model", |it| self.path("model", it, folder))?
                .ok_or_else(|| self.lacks("model", "\"die.igs\""))?,
            reading: ReadOptions {
                units: self.word("units")?,
                scale: self.number("scale")?.unwrap_or(1.0),
                up: self.word("up")?.unwrap_or_default(),
                file_frame: self.switch("file_frame")?.unwrap_or_default(),
                tolerance: self.number("tolerance")?.unwrap_or(usual.tolerance),
            },
            stock: self.get("stock", |it| self.stock(it, folder))?,
            fixtures: fixtures
                .iter()
                .map(|it| self.path("fixtures", it, folder))
                .collect::<Result<_, _>>()?,
            origin: self.word("origin")?.unwrap_or_default(),
            cusp: self.number("cusp")?.unwrap_or(usual.cusp),
            leave: self.number("leave")?.unwrap_or(usual.leave),
            post: self.word("post")?.unwrap_or_default(),
            program_number: self
                .whole("program_number", PostOptions::MOST_PROGRAM.into())?
                .unwrap_or(1) as u16,
            rapid_feed: self.feed("rapid_feed")?.unwrap_or(usual.program.rapid_feed),
            arcs: self.switch("arcs")?.unwrap_or(usual.arcs),
            coolant: self.switch("coolant")?.unwrap_or_default(),
            allow_skipped: self.switch("allow_skipped")?.unwrap_or_default(),
            operations: operations
                .map(|all| all.iter().map(|it| self.operation(it)).collect())
                .transpose()?,
            tools,
            tools_file,
        })
    }

    fn operation(&self, entry: &Value) -> Result<Operation, Fault> {
        let keys = entry.get_ref().as_table().ok_or_else(|| {
            self.wrong(
                entry,
                "this is not an operation".into(),
                "Start each with a line [[operation]]",
            )
        })?;
        let reader = Reader {
            subject: "operation",
            ..*self.reader
        };
        let table = Table {
            reader: &reader,
            keys,
            start: entry.span().start,
        };
        let kind = table
            .word("kind")?
            .ok_or_else(|| table.lacks("kind", "\"finish\""))?;
        reader.check_keys(keys, &keys_of(kind))?;
        let usual = Operation::new(
            kind,
            table
                .whole("tool", u16::MAX.into())?
                .ok_or_else(|| table.lacks("tool", "1"))?,
        );
        Ok(Operation {
            why: table.word("why")?.unwrap_or_default(),
            leave: table.number("leave")?.unwrap_or(usual.leave),
            cusp: table.number("cusp")?,
            stepover: table.number("stepover")?,
            stepdown: table.number("stepdown")?,
            stepup: table.number("stepup")?,
            protect_edges: table
                .switch("protect_edges")?
                .unwrap_or(usual.protect_edges),
            skip_floors: table.switch("skip_floors")?.unwrap_or_default(),
            feed: table.feed("feed")?,
            spindle: table.whole("spindle", MOST_SPINDLE)?,
            ..usual
        })
    }
}
