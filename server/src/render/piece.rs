//! A patch with its score, read and checked.

use std::path::{Path, PathBuf};

use thrum_protocol::{Error, Patch};

use super::Renderer;
use crate::scene::{Options, Scene};

const DEFAULT_SAMPLERATE: f64 = 48_000.0;
/// With no `duration`, a render goes on this many seconds past its last event.
const TAIL: f64 = 4.0;

pub(crate) struct Piece {
    /// With the score file's score and duration in place of its own, if there is one.
    pub patch: Patch,
    patch_file: PathBuf,
    score_file: PathBuf,
}

impl Piece {
    pub(crate) fn read(patch_file: &Path, score_file: Option<&Path>) -> Result<Self, Error> {
        let mut patch = Patch::read(patch_file)?;
        if let Some(file) = score_file {
            let score = Patch::read_score(file)?;
            (patch.score, patch.duration) = (score.score, score.duration.or(patch.duration));
        }
        Ok(Self { patch, patch_file: patch_file.to_owned(), score_file: score_file.unwrap_or(patch_file).to_owned() })
    }

    #[cfg(test)]
    pub(crate) fn of(patch: Patch) -> Self {
        Self { patch, patch_file: "test".into(), score_file: "test".into() }
    }

    /// In seconds.
    pub(crate) fn duration(&self) -> f64 {
        self.patch.duration.unwrap_or_else(|| self.patch.score.last().map_or(0.0, |cue| cue.time) + TAIL)
    }

    /// The patch's own sample rate and channels.
    pub(crate) fn options(&self, raw: bool) -> Options {
        let channels = if raw { Scene::raw_channels_for(&self.patch) } else { Scene::channels_for(&self.patch) };
        Options { samplerate: self.patch.samplerate.unwrap_or(DEFAULT_SAMPLERATE), channels, raw, ..Options::default() }
    }

    /// Builds the scene and tries the whole score, so that no mistake waits to be rendered.
    pub(crate) fn renderer(mut self, options: Options) -> Result<Renderer, Error> {
        let score = std::mem::take(&mut self.patch.score);
        let (mut scene, engine) = Scene::new(options);
        scene.load(&self.patch, None, 0).map_err(|error| error.in_file(&self.patch_file))?;
        scene.rehearse(&score).map_err(|error| error.in_file(&self.score_file))?;
        let Options { samplerate, channels, .. } = options;
        Ok(Renderer { scene, engine, score: score.into_iter().peekable(), samplerate, channels, notices: Vec::new() })
    }

    /// A warning for events that a render of this many seconds would not reach.
    pub(crate) fn unreached(&self, duration: f64) -> Option<String> {
        let late = self.patch.score.iter().filter(|cue| cue.time >= duration).count();
        (late > 0).then(|| format!("the score has {late} event(s) at or after the end, at {duration} s"))
    }
}
