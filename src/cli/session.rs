//! One run of the program: its messages, its progress and how it gives its result.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use anyhow::Context;
use serde_json::{Map, Value};

use super::progress::Bar;
use super::summary::{Summary, printable};
use super::{Status, values};
use crate::Monitor;

/// The version of the document that `--json` prints. New keys do not change it.
const JSON_VERSION: u32 = 1;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Common options", next_display_order = 900)]
pub(super) struct CommonOptions {
    /// Print the result as one JSON document, with the seconds of each stage
    #[arg(long, global = true)]
    json: bool,
    /// Print only warnings and errors, and JSON if it is asked for
    #[arg(short, long, global = true)]
    quiet: bool,
    /// How many threads to work on [default: all]
    #[arg(long, global = true, value_name = "N", value_parser = values::threads)]
    pub threads: Option<usize>,
}

/// What a command has told the user besides its result.
#[derive(Clone, Debug, Default)]
struct Messages {
    notes: Vec<String>,
    warnings: Vec<String>,
    has_failed: bool,
    /// What each note starts with, while they are about a file other than the command's own.
    subject: String,
}

/// What a command talks to the user through.
#[derive(Debug)]
pub(super) struct Session {
    options: CommonOptions,
    is_silent: bool,
    bar: Arc<Bar>,
    monitor: Monitor,
    messages: Mutex<Messages>,
    start: Instant,
}

impl Session {
    pub(super) fn new(options: &CommonOptions) -> Self {
        let mut session = Self {
            options: options.clone(),
            is_silent: false,
            ..Self::silent()
        };
        session.monitor = session.new_monitor();
        session
    }

    /// One that only keeps its messages, for a part of a larger job.
    pub(super) fn silent() -> Self {
        Self {
            options: CommonOptions::default(),
            is_silent: true,
            bar: Arc::new(Bar::new()),
            monitor: Monitor::default(),
            messages: Mutex::default(),
            start: Instant::now(),
        }
    }

    /// The same, with a monitor that can stop it.
    #[cfg(feature = "python")]
    pub(super) fn watched_by(monitor: Monitor) -> Self {
        Self {
            monitor,
            ..Self::silent()
        }
    }

    /// A monitor that moves the progress bar, but keeps its times to itself.
    pub(super) fn new_monitor(&self) -> Monitor {
        if self.is_silent || self.options.quiet || !io::stderr().is_terminal() {
            return Monitor::default();
        }
        let bar = self.bar();
        Monitor::new(move |progress| {
            bar.show(progress);
            ControlFlow::Continue(())
        })
    }

    /// Its stages become the progress bar, and the `seconds` of `--json`.
    pub(super) fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    pub(super) fn wants_json(&self) -> bool {
        self.options.json
    }

    pub(super) fn bar(&self) -> Arc<Bar> {
        Arc::clone(&self.bar)
    }

    /// A hint, an assumption, or a repair that worked. Leaves the exit status alone.
    pub(super) fn note(&self, text: impl Into<String>) {
        let (mut text, subject) = (text.into(), self.messages().subject.clone());
        if !text.starts_with(&subject) {
            text.insert_str(0, &subject);
        }
        if !self.options.quiet {
            self.say("note", &text);
        }
        self.messages().notes.push(text);
    }

    /// Does `work`, whose notes name `file` lest they be taken to be about the model.
    pub(super) fn about<T>(&self, file: &Path, work: impl FnOnce() -> T) -> T {
        self.messages().subject = format!("{}: ", file.display());
        let result = work();
        self.messages().subject.clear();
        result
    }

    /// Something that the user must look at. Makes the exit status 3.
    pub(super) fn warn(&self, text: impl Into<String>) {
        let text = text.into();
        self.say("warning", &text);
        self.messages().warnings.push(text);
    }

    pub(super) fn notes(&self) -> Vec<String> {
        self.messages().notes.clone()
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        self.messages().warnings.clone()
    }

    pub(super) fn error(&self, text: &str) {
        self.bar.close();
        self.say("error", text);
    }

    /// An error that the command outlives, so as to report more. It ends with status 1.
    pub(super) fn fail(&self, text: &str) {
        self.error(text);
        self.messages().has_failed = true;
    }

    /// Prints the result.
    pub(super) fn finish(&self, summary: Summary) -> anyhow::Result<Status> {
        self.bar.close();
        if self.options.json {
            print(format!("{:#}\n", self.document(summary)).as_bytes())?;
        } else if !self.options.quiet {
            print(summary.to_text().as_bytes())?;
        }
        let messages = self.messages();
        Ok(match messages.warnings.is_empty() {
            _ if messages.has_failed => Status::Failed,
            true => Status::Done,
            false => Status::Attention,
        })
    }

    pub(super) fn document(&self, summary: Summary) -> Value {
        let mut seconds = seconds_by_stage(&self.monitor);
        seconds.insert("total".into(), self.start.elapsed().as_secs_f64().into());
        let messages = self.messages().clone();
        let mut document = Map::new();
        document.insert("version".into(), JSON_VERSION.into());
        document.extend(summary.into_json());
        document.insert("notes".into(), messages.notes.into());
        document.insert("warnings".into(), messages.warnings.into());
        document.insert("seconds".into(), seconds.into());
        document.into()
    }

    fn say(&self, level: &str, text: &str) {
        if self.is_silent {
            return;
        }
        let line = format!("{level}: {}\n", printable(text));
        // There is nowhere left to report that stderr has failed.
        self.bar
            .suspend(|| drop(io::stderr().write_all(line.as_bytes())));
    }

    fn messages(&self) -> MutexGuard<'_, Messages> {
        self.messages.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn seconds_by_stage(monitor: &Monitor) -> Map<String, Value> {
    let times = monitor.times().into_iter();
    times
        .map(|(stage, time)| (stage.into(), time.as_secs_f64().into()))
        .collect()
}

/// Writes to stdout. A reader that has gone, as `head` does, is no error.
pub(super) fn print(bytes: &[u8]) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}
