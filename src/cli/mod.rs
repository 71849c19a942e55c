//! The command-line program: the only code that prints, shows progress or sets an exit status.
//!
//! A command is one file with a clap `Arguments` struct and a
//! `run(&Arguments, &Session) -> anyhow::Result<Summary>`, and one line each in [`Command`] and
//! [`Command::run`]. `info.rs` is the shortest example.

mod batch;
mod completions;
mod curve_files;
mod cutting;
mod edges;
#[cfg(feature = "python")]
pub(crate) mod embedded;
mod features;
mod findings;
mod finish;
mod heights;
mod info;
mod map;
mod mates;
mod mill;
mod names;
mod offset;
mod options;
mod part;
mod path_report;
mod pencil;
mod posting;
mod progress;
mod rest;
mod rough;
mod round;
mod session;
mod setup;
mod signals;
mod simulate;
mod spreadsheet;
mod summary;
mod sweep;
mod tools;
mod values;

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

use anyhow::Context;
use clap::{Parser, Subcommand};

use crate::formats::atomic::WriteError;
use session::{CommonOptions, Session};
use summary::Summary;

/// A z-map machining engine for dies and moulds.
///
/// Lengths are millimetres and angles degrees. A MODEL is an IGES, STEP, STL, OBJ or part file.
#[derive(Debug, Parser)]
#[command(name = "zmill", bin_name = "zmill", version, max_term_width = 100)]
#[command(after_help = "\
Example:
  zmill edges die.igs -o results
  zmill mill die.igs -o job

Exit status:
  0 done, 1 failed, 2 bad usage, 3 done but look at the warnings")]
struct Program {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: CommonOptions,
}

#[derive(Debug, Subcommand)]
enum Command {
    Edges(edges::Arguments),
    Mill(mill::Arguments),
    Batch(batch::Arguments),
    Sweep(sweep::Arguments),
    Info(info::Arguments),
    Map(map::Arguments),
    Round(round::Arguments),
    Offset(offset::Arguments),
    Features(features::Arguments),
    Part(part::Arguments),
    Pencil(pencil::Arguments),
    Rest(rest::Arguments),
    Simulate(simulate::Arguments),
    Rough(rough::Arguments),
    Finish(finish::Arguments),
    Tools(tools::Arguments),
    Mates(mates::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    /// `None` if the command has printed all that it has to say.
    fn run(&self, session: &Session) -> anyhow::Result<Option<Summary>> {
        let summary = match self {
            Self::Edges(arguments) => edges::run(arguments, session),
            Self::Mill(arguments) => mill::run(arguments, session),
            Self::Batch(arguments) => batch::run(arguments, session),
            Self::Sweep(arguments) => sweep::run(arguments, session),
            Self::Info(arguments) => info::run(arguments, session),
            Self::Map(arguments) => map::run(arguments, session),
            Self::Round(arguments) => round::run(arguments, session),
            Self::Offset(arguments) => offset::run(arguments, session),
            Self::Features(arguments) => return features::run(arguments, session),
            Self::Tools(arguments) => return tools::run(arguments, session),
            Self::Part(arguments) => part::run(arguments, session),
            Self::Pencil(arguments) => pencil::run(arguments, session),
            Self::Rest(arguments) => rest::run(arguments, session),
            Self::Simulate(arguments) => simulate::run(arguments, session),
            Self::Rough(arguments) => rough::run(arguments, session),
            Self::Finish(arguments) => finish::run(arguments, session),
            Self::Mates(arguments) => mates::run(arguments, session),
            Self::Completions(arguments) => return completions::run(arguments).map(|_| None),
        };
        summary.map(Some)
    }
}

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Done = 0,
    Failed = 1,
    BadUsage = 2,
    /// Done, but the user must look.
    Attention = 3,
}

/// Options that make no sense together, or not for this input. Ends the program with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadUsage(String);

/// Runs the `zmill` program with the arguments of this process.
pub fn run_program() -> ExitCode {
    ExitCode::from(run_with(std::env::args_os().collect()))
}

/// The same with `words`, of which the first is the program's name. Gives the exit status.
pub(crate) fn run_with(words: Vec<OsString>) -> u8 {
    let program = Program::parse_from(values::with_negatives_attached(words));
    let session = Session::new(&program.common);
    signals::watch(session.bar());
    // A bug is reported as an error, by `without_panic`; the trace is for those who ask for it.
    if std::env::var_os("RUST_BACKTRACE").is_none() {
        panic::set_hook(Box::new(|_| {}));
    }
    let result = on_threads(program.common.threads, || program.command.run(&session))
        .and_then(|summary| summary.map_or(Ok(Status::Done), |it| session.finish(it)));
    let status = result.unwrap_or_else(|error| {
        session.error(&message_of(&error));
        status_of(&error)
    });
    status as u8
}

/// Does `work` on a pool of its own, by default of all threads.
fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> anyhow::Result<T> + Send,
) -> anyhow::Result<T> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .build();
    pool.context("cannot start the threads; ask for fewer with --threads")?
        .install(|| without_panic(work))
}

fn without_panic<T>(work: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let cause = crate::parallel::panic_message(&*payload);
        anyhow::bail!("this is a bug in zmill ({cause}); please report it with the input file")
    })
}

/// The error and its causes on one line, leaving out a cause that is already quoted.
fn message_of(error: &anyhow::Error) -> String {
    let mut message = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !message.contains(&cause) {
            message = format!("{message}: {cause}");
        }
    }
    message
}

fn status_of(error: &anyhow::Error) -> Status {
    let over_input = matches!(error.downcast_ref(), Some(WriteError::OverInput(_)));
    if over_input || error.is::<BadUsage>() {
        Status::BadUsage
    } else {
        Status::Failed
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_is_well_formed_and_has_an_example() {
        Program::command().debug_assert();
        let mut commands = vec![Program::command()];
        while let Some(command) = commands.pop() {
            let help = command.get_after_help().map(ToString::to_string);
            let has_example = help.is_some_and(|help| help.contains("  zmill "));
            assert!(has_example || command.has_subcommands(), "{command}");
            commands.extend(command.get_subcommands().cloned());
        }
    }

    #[test]
    fn a_panic_becomes_an_error() {
        let error = without_panic::<()>(|| panic!("index {}", 7)).unwrap_err();
        assert!(error.to_string().contains("a bug in zmill (index 7)"));
        assert_eq!(status_of(&error), Status::Failed);
    }
}
