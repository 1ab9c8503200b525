//! The one sound format that Thrum writes: 32-bit float WAV.

use hound::{SampleFormat, WavSpec};

pub(crate) fn spec(channels: usize, samplerate: u32) -> WavSpec {
    WavSpec {
        channels: channels as u16,
        sample_rate: samplerate,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    }
}

/// A WAV file counts its bytes in 32 bits. This leaves room for the header.
pub(crate) fn most_frames(channels: usize) -> u32 {
    (u32::MAX - 1024) / 4 / channels as u32
}
