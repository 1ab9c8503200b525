//! Patch and score files.

use crate::Command;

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
