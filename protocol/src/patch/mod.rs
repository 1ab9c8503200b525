//! Patch and score files.

mod cue;
mod document;
mod events;
mod node;
mod text;
mod tree;
mod write;

use std::path::Path;

use self::document::Contents;
use crate::{Command, Error};

/// The version of the format that is read and written.
const VERSION: f64 = 1.0;

/// A scene and its score, as a file gives them. Types and keys are checked when it is built.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Patch {
    pub samplerate: Option<f64>,
    pub duration: Option<f64>,
    pub channels: Option<usize>,
    /// Modules, connections, inputs, then outputs, each in the file's order.
    pub objects: Vec<Entry>,
    /// In order of time, and in the file's order at equal times.
    pub score: Vec<Cue>,
}

/// One object of a patch.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// Always a [`Command::Define`].
    pub command: Command,
    pub line: Option<u32>,
}

/// One line of a score.
#[derive(Clone, Debug, PartialEq)]
pub struct Cue {
    /// Seconds from the start.
    pub time: f64,
    pub command: Command,
    pub line: Option<u32>,
}

impl Patch {
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_as(path.as_ref(), Contents::Patch)
    }

    /// Reads a score file, which may hold only `thrum`, `duration` and `score`.
    pub fn read_score(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_as(path.as_ref(), Contents::Score)
    }

    /// Reads the bytes of a patch file, in UTF-8, UTF-16 or Latin-1.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        document::parse(&text::decode(bytes)?, Contents::Patch)
    }

    /// The patch as a file, with a line for each object and each cue. It reads back the same, but
    /// for line numbers, and a [`Command::Play`] becomes a `set` and a `note`.
    pub fn to_yaml(&self) -> String {
        write::patch(self)
    }

    fn read_as(path: &Path, contents: Contents) -> Result<Self, Error> {
        let read = || document::parse(&text::decode(&text::read_file(path)?)?, contents);
        read().map_err(|error| error.in_file(path))
    }
}
