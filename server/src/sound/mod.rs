//! Sound files: from WAV, AIFF and FLAC to samples at the engine's rate.
//!
//! symphonia decodes the samples. The chunks of WAV and AIFF are walked here, because its readers
//! refuse what recorders do write: over 26 channels, RF64, and lengths that were never filled in.

mod aiff;
mod chunks;
mod flac;
mod format;
mod resample;
mod samples;
mod tracks;
mod wav;

use std::fs::File;
use std::sync::Arc;

use self::resample::Converter;
use self::tracks::{Fault, Tracks};

/// One channel of samples, at the engine's sample rate.
pub(crate) type Signal = Arc<[f32]>;

/// All of a file, so that an input can change its track without the disk.
#[derive(PartialEq)]
pub(crate) struct Sound {
    /// The file's channels, then their mean if there are several.
    signals: Vec<Signal>,
    channels: usize,
    /// Whether the file ends before its header says that it does.
    is_cut_short: bool,
}

impl Sound {
    pub(crate) fn read(file: File, samplerate: u32) -> Result<Self, Fault> {
        let Tracks { rate, samples, is_cut_short, .. } = format::decode(file, samplerate)?;
        if samples[0].is_empty() {
            return Err(Fault::Empty);
        }
        let mut converter = (rate != samplerate).then(|| Converter::new(rate, samplerate));
        let convert = |track: Vec<f32>| match &mut converter {
            Some(converter) => converter.convert(&track),
            None => track.into(),
        };
        let mut signals: Vec<Signal> = samples.into_iter().map(convert).collect();
        let channels = signals.len();
        if channels > 1 {
            let sum = |frame: usize| signals.iter().map(|signal| f64::from(signal[frame])).sum::<f64>();
            signals.push((0..signals[0].len()).map(|frame| (sum(frame) / channels as f64) as f32).collect());
        }
        Ok(Self { signals, channels, is_cut_short })
    }

    pub(crate) fn channels(&self) -> usize {
        self.channels
    }

    /// A channel, counted from 1.
    pub(crate) fn track(&self, number: usize) -> Option<&Signal> {
        self.signals[..self.channels].get(number.checked_sub(1)?)
    }

    pub(crate) fn mean(&self) -> &Signal {
        &self.signals[self.signals.len() - 1]
    }

    pub(crate) fn signals(&self) -> &[Signal] {
        &self.signals
    }

    pub(crate) fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }
}
