//! Tool libraries: zmill's own, and those of other programs.

mod conversion;
mod freecad;
mod fusion;
mod others;
#[cfg(test)]
mod tests;
pub(crate) mod toml;

use std::path::Path;

use super::{Fault, ReadError, input};
use crate::model::Entity;
use crate::tool::ToolLibrary;
pub use conversion::ConvertedLibrary;

/// The most bytes that a library may have, packed or unpacked. Makers' whole catalogues have a tenth.
const MOST_BYTES: u64 = 128 << 20;

impl ToolLibrary {
    /// Reads a library in zmill's TOML.
    ///
    /// # Errors
    ///
    /// If the file is missing, is of a later version, or has an unknown key or a tool that cannot be
    /// built.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let (path, text) = (path.as_ref(), text_of(path.as_ref())?);
        let library = match is_json(text.as_bytes()) {
            true => Err(Fault::new(
                Entity::File,
                "this is JSON, not a library of zmill's",
                "Convert it with `zmill tools FILE -o tools.toml`",
            )),
            false => toml::read(&text),
        };
        library.map_err(|fault| fault.in_file(path))
    }

    /// Reads Fusion's JSON or `.tools`, FreeCAD's `.fctl` or `.fctb`, or zmill's TOML. The content
    /// tells which.
    ///
    /// # Errors
    ///
    /// If the file is missing or damaged, or has no tool that zmill can use.
    pub fn convert(path: impl AsRef<Path>) -> Result<ConvertedLibrary, ReadError> {
        let (path, text) = (path.as_ref(), text_of(path.as_ref())?);
        let converted = match is_json(text.as_bytes()) {
            true => from_json(&text, path),
            false => toml::read(&text).map(|library| ConvertedLibrary {
                library,
                source: "zmill",
                remarks: Vec::new(),
            }),
        };
        converted.map_err(|fault| fault.in_file(path))
    }

    /// Common metric tools in shrink-fit holders, with cutting data for pre-hardened steel.
    pub fn built_in() -> Self {
        toml::read(Self::BUILT_IN).expect("a test reads the built-in library")
    }

    /// The text of [`Self::built_in`], with its comments.
    pub(crate) const BUILT_IN: &str = include_str!("built-in.toml");

    /// The text that [`Self::open`] reads.
    pub fn to_toml(&self) -> String {
        toml::write(self)
    }
}

fn is_json(start: &[u8]) -> bool {
    input::text(start).trim_ascii_start().starts_with(b"{")
}

pub(crate) fn text_of(path: &Path) -> Result<String, ReadError> {
    let bytes = input::open(path)?;
    let bytes =
        input::unpack_within(&bytes, is_json, MOST_BYTES).map_err(|fault| fault.in_file(path))?;
    Ok(input::decode_name(&input::text(&bytes)))
}

fn from_json(text: &str, path: &Path) -> Result<ConvertedLibrary, Fault> {
    let file = conversion::parse(text)?;
    let bit_at = |path: &Path| {
        conversion::parse(&text_of(path).map_err(|error| error.to_string())?)
            .map_err(|fault| fault.in_file(path).to_string())
    };
    match (file["data"].as_array(), file["tools"].as_array()) {
        (Some(entries), _) => fusion::convert(entries),
        (_, Some(entries)) => freecad::convert_library(entries, path, &bit_at),
        _ if file["geometry"].is_object() => fusion::convert(std::slice::from_ref(&file)),
        _ if file["parameter"].is_object() => freecad::convert_bit(&file),
        _ => Err(Fault::new(
            Entity::File,
            "this JSON is no tool library of Fusion or FreeCAD",
            "Export the library from that program",
        )),
    }
}
