//! The body of the audio callback, which every back end shares. It never allocates, locks or logs.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::Format;
use super::midi::MidiSender;
use super::tap::{Spout, Tap};
use super::vitals::{Meter, Vitals};
use crate::engine::Engine;

/// A longer period is computed in pieces, so the buffers suit any period that comes.
const PIECE_FRAMES: usize = 1024;

/// How long the disk may stall before a recording loses frames, and the web thread before listeners do.
const RECORDING_SECONDS: usize = 4;
const MONITOR_SECONDS: usize = 1;

/// What the callback passes to other threads.
pub(crate) struct Outlets {
    pub(crate) recording: Tap,
    pub(crate) monitor: Tap,
}

/// Runs the engine for a back end.
pub(crate) struct Callback {
    engine: Engine,
    format: Format,
    input: Vec<f32>,
    output: Vec<f32>,
    vitals: Arc<Vitals>,
    meter: Meter,
    spouts: [Spout; 2],
    midi: MidiSender,
}

impl Callback {
    pub(crate) fn new(engine: Engine, format: Format, midi: MidiSender) -> (Self, Outlets) {
        let [(to_recording, recording), (to_monitor, monitor)] =
            [RECORDING_SECONDS, MONITOR_SECONDS].map(|seconds| Tap::new(seconds, format));
        let callback = Self {
            engine,
            format,
            input: vec![0.0; PIECE_FRAMES * format.inputs],
            output: vec![0.0; PIECE_FRAMES * format.channels],
            vitals: Arc::new(Vitals::new(format.samplerate)),
            meter: Meter::new(),
            spouts: [to_recording, to_monitor],
            midi,
        };
        (callback, Outlets { recording, monitor })
    }

    pub(crate) fn vitals(&self) -> Arc<Vitals> {
        Arc::clone(&self.vitals)
    }

    /// Takes the MIDI of the period that is about to run, each message with its frame in it.
    pub(super) fn hear_midi<'a>(&mut self, frames: u32, messages: impl Iterator<Item = (u32, &'a [u8])>) {
        self.midi.send(self.engine.now(), frames.into(), messages);
    }

    /// Computes one period. For each range of its frames, `capture` fills the interleaved input
    /// and `play` takes the interleaved output.
    pub(super) fn run(
        &mut self,
        frames: usize,
        mut capture: impl FnMut(Range<usize>, &mut [f32]),
        mut play: impl FnMut(Range<usize>, &[f32]),
    ) {
        if frames == 0 {
            return;
        }
        let began = Instant::now();
        self.meter.begin(&self.vitals, began, self.engine.now(), frames);
        self.engine.open_period(frames);
        for start in (0..frames).step_by(PIECE_FRAMES) {
            let piece = start..frames.min(start + PIECE_FRAMES);
            let input = &mut self.input[..piece.len() * self.format.inputs];
            let output = &mut self.output[..piece.len() * self.format.channels];
            capture(piece.clone(), input);
            // Should the engine ever panic, the speakers get silence rather than a stuck buffer.
            if self.vitals.failure().is_some()
                || catch_unwind(AssertUnwindSafe(|| self.engine.process(input, output))).is_err()
            {
                self.vitals.fail("the engine has failed");
                output.fill(0.0);
            }
            self.spouts.iter_mut().for_each(|spout| spout.pour(output));
            play(piece, output);
        }
        self.engine.close_period();
        self.meter.end(&self.vitals, began, self.engine.now(), frames);
    }
}
