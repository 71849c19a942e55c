//! The extension module `zmill._zmill`. The package in `python/zmill` gives it Python's habits.

mod array;
mod calling;
mod maps;
mod models;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use pyo3::prelude::*;

use crate::cli::embedded::bad_usage;
use crate::formats::atomic::Staged;
use crate::formats::tools::toml;
use crate::{Program, ProgramOptions, ToolLibrary};
use array::Array;
use calling::{Told, call};

/// Runs a command, and gives its JSON.
#[pyfunction]
fn command(py: Python, words: Vec<OsString>, threads: Option<usize>) -> PyResult<Told<String>> {
    call(py, threads, |call| call.command(words))
}

/// The `zmill` program itself. Gives its exit status.
#[pyfunction]
fn main(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::run_with(words))
}

/// A library of any kind, or the built-in one, as zmill's TOML, with what its conversion has left out.
#[pyfunction]
fn read_tools(py: Python, path: Option<PathBuf>) -> PyResult<Told<(String, Vec<String>)>> {
    call(py, Some(1), |_| {
        match path.map(ToolLibrary::convert).transpose()? {
            Some(converted) => Ok((converted.library.to_toml(), converted.remarks)),
            None => Ok((ToolLibrary::built_in().to_toml(), Vec::new())),
        }
    })
}

/// Refuses the text of a library whose tools cannot be built.
#[pyfunction]
fn check_tools(py: Python, text: &str) -> PyResult<Told<()>> {
    call(py, Some(1), |_| match toml::read(text) {
        Err(crate::formats::Fault::Invalid { cause, .. }) => Err(bad_usage(cause)),
        _ => Ok(()),
    })
}

/// Replaces a file whole, or not at all.
#[pyfunction]
fn write_text(py: Python, path: PathBuf, text: &str) -> PyResult<Told<()>> {
    call(py, Some(1), |_| {
        let file = Staged::create(&path, &[])?;
        file.write(|out| out.write_all(text.as_bytes()))?;
        Ok(file.commit()?)
    })
}

/// The end of each straight move of a program, as x, y, z, the feed or zero for a rapid, and the tool.
#[pyfunction]
fn read_moves(py: Python, path: PathBuf) -> PyResult<Told<Array>> {
    call(py, None, |call| {
        let mut moves = Vec::new();
        Program::open(path, &ProgramOptions::default(), call.monitor())?.replay(&mut |step| {
            let feed = if step.is_rapid { 0.0 } else { step.feed.into() };
            moves.push([step.to.x, step.to.y, step.to.z, feed, step.tool.into()]);
            Ok(())
        })?;
        Ok(Array::of_rows(moves))
    })
}

#[pymodule]
fn _zmill(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<calling::Failure>())?;
    module.add_class::<Array>()?;
    module.add_class::<maps::Map>()?;
    module.add_class::<models::Surface>()?;
    module.add_class::<models::Edges>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(read_tools, module)?)?;
    module.add_function(wrap_pyfunction!(check_tools, module)?)?;
    module.add_function(wrap_pyfunction!(write_text, module)?)?;
    module.add_function(wrap_pyfunction!(read_moves, module)?)?;
    module.add_function(wrap_pyfunction!(models::write_obj, module)?)
}
