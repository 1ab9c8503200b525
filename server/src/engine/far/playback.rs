//! The far islands' sound on its way out. A few frames are always held back, so that there is something to fade
//! when no more comes.

use std::collections::VecDeque;

use crate::engine::glide::ease;

/// The frames that are held back, and that a fade takes.
pub(in crate::engine) const SPLICE: usize = 64;

pub(super) struct Playback {
    channels: usize,
    /// Interleaved. It never grows past its first capacity.
    samples: VecDeque<f32>,
    /// What is to be added to the start of the next that it takes.
    tail: Vec<f32>,
    /// Whether what it holds ends in a fade.
    is_cut: bool,
    /// The sample before which all that it takes is silenced.
    silent_until: u64,
}

fn rise(frame: usize) -> f32 {
    ease((frame as f64 / SPLICE as f64).min(1.0)) as f32
}

impl Playback {
    pub(super) fn new(channels: usize, longest_period: usize) -> Self {
        let samples = VecDeque::with_capacity((2 * longest_period + SPLICE) * channels);
        Self { channels, samples, tail: vec![0.0; SPLICE * channels], is_cut: false, silent_until: 0 }
    }

    /// Fills the first period, for which there is no sound yet.
    pub(super) fn start(&mut self, frames: usize) {
        self.samples.resize((frames + SPLICE) * self.channels, 0.0);
        self.is_cut = false;
    }

    /// Takes the frames that end at the sample `end`.
    pub(super) fn take(&mut self, samples: &[f32], end: u64) {
        let (channels, was_cut) = (self.channels, std::mem::take(&mut self.is_cut));
        if was_cut {
            self.samples.resize(self.samples.len().max(SPLICE * channels), 0.0);
        }
        let silent = (self.silent_until + (samples.len() / channels) as u64).saturating_sub(end) as usize;
        let room = (self.samples.capacity() - self.samples.len()) / channels * channels;
        self.samples.extend(samples.iter().take(room).enumerate().map(|(place, sample)| {
            let gain = if was_cut { rise(place / channels) } else { 1.0 };
            if place / channels < silent { 0.0 } else { gain * (sample + self.tail.get(place).unwrap_or(&0.0)) }
        }));
        let used = samples.len().min(self.tail.len());
        self.tail[..used].fill(0.0);
        self.tail.rotate_left(used);
    }

    /// Fades what it has, if that will not last past a period of so many frames.
    pub(super) fn prepare(&mut self, frames: usize) {
        if self.samples.len() < (frames + SPLICE) * self.channels && !std::mem::replace(&mut self.is_cut, true) {
            let last = self.samples.iter_mut().rev().take(SPLICE * self.channels).enumerate();
            last.for_each(|(place, sample)| *sample *= rise(place / self.channels));
        }
    }

    pub(super) fn play(&mut self, output: &mut [f32]) {
        let count = output.len().min(self.samples.len());
        output.iter_mut().zip(self.samples.drain(..count)).for_each(|(own, sample)| *own += sample);
    }

    /// Adds to the sound that is played next, or else to that which is taken next.
    pub(super) fn splice(&mut self, is_played_next: bool, place: usize, sample: f32) {
        let own = if is_played_next { self.samples.get_mut(place) } else { self.tail.get_mut(place) };
        own.into_iter().for_each(|own| *own += sample);
    }

    pub(super) fn silence(&mut self, now: u64) {
        self.samples.iter_mut().chain(&mut self.tail).for_each(|sample| *sample = 0.0);
        self.silent_until = now;
    }
}
