//! An input: an audio channel that drives a point as a force.

use std::sync::Arc;

use thrum_modules::{Actor, Knobs, Site};

use super::glide::{Glides, Life, ease};
use super::{Id, Span};

/// JACK carries any float. Past this many times full scale, a sample is somebody's fault.
const LOUDEST: f32 = 16.0;

/// Its knobs are x, y, z and force.
pub(crate) struct Feed {
    pub(super) id: Id,
    /// Counted from 0.
    channel: usize,
    /// The sound that it plays in place of the channel, whether that loops, and the sample of its start.
    file: Option<Arc<[f32]>>,
    looping: bool,
    pub(super) start: Option<u64>,
    pub(super) glides: Glides,
    pub(super) life: Life,
}

impl Feed {
    pub(crate) const KEYS: [&str; 4] = ["x", "y", "z", "force"];

    pub(crate) fn new(
        id: Id,
        channel: usize,
        file: Option<Arc<[f32]>>,
        looping: bool,
        knobs: &Knobs,
        samplerate: f64,
    ) -> Self {
        Self { id, channel, file, looping, start: None, glides: Glides::new(knobs), life: Life::new(samplerate) }
    }

    /// A channel fades in, and a file starts from its first sample.
    pub(super) fn begin(&mut self, now: u64) {
        self.start.get_or_insert(now);
        if self.file.is_none() {
            self.life.fade_in(now);
        }
    }

    fn sample(&self, span: &Span<'_>, frame: usize) -> f32 {
        let sample = span.input.get(frame * span.inputs + self.channel).filter(|_| self.channel < span.inputs);
        let age = (span.start + frame as u64 - self.start.unwrap_or(0)) as usize;
        let sample = self
            .file
            .as_ref()
            .map_or(sample, |file| file.get(if self.looping { age % file.len().max(1) } else { age }));
        sample.filter(|sample| sample.is_finite()).map_or(0.0, |sample| sample.clamp(-LOUDEST, LOUDEST))
    }

    pub(super) fn is_silent(&self, span: &Span<'_>) -> bool {
        (0..span.frames).all(|frame| self.sample(span, frame) == 0.0)
    }

    /// Where it pushes in this frame, and how hard.
    pub(super) fn force(&self, actor: &dyn Actor, span: &Span<'_>, frame: usize) -> (Site, f64) {
        let time = span.start + frame as u64;
        let [x, y, z, force, ..] = self.glides.at(time);
        (actor.site([x, y, z]), force * ease(self.life.presence(time)) * f64::from(self.sample(span, frame)))
    }
}
