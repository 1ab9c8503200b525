//! The body of the audio callback, which every back end shares. It never allocates, locks or logs.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Instant;

use super::Format;
use super::vitals::{Meter, Vitals};
use crate::engine::Engine;

/// A longer period is computed in pieces, so the buffers suit any period that comes.
const PIECE_FRAMES: usize = 1024;

/// How long the disk may stall before a recording loses frames.
const TAP_SECONDS: usize = 4;

/// Runs the engine for a back end.
pub(crate) struct Callback {
    engine: Engine,
    format: Format,
    input: Vec<f32>,
    output: Vec<f32>,
    vitals: Arc<Vitals>,
    meter: Meter,
    tap_ring: rtrb::Producer<f32>,
    tap_state: Arc<TapState>,
}

impl Callback {
    pub(crate) fn new(engine: Engine, format: Format) -> (Self, Tap) {
        let (tap_ring, ring) = rtrb::RingBuffer::new(TAP_SECONDS * format.samplerate as usize * format.channels);
        let state = Arc::new(TapState::default());
        let callback = Self {
            engine,
            format,
            input: vec![0.0; PIECE_FRAMES * format.inputs],
            output: vec![0.0; PIECE_FRAMES * format.channels],
            vitals: Arc::new(Vitals::new(format.samplerate)),
            meter: Meter::new(),
            tap_ring,
            tap_state: Arc::clone(&state),
        };
        (callback, Tap { ring, state })
    }

    pub(crate) fn vitals(&self) -> Arc<Vitals> {
        Arc::clone(&self.vitals)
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
            if self.tap_state.open.load(Acquire) && self.tap_ring.push_entire_slice(output).is_err() {
                self.tap_state.lost_frames.fetch_add(piece.len() as u64, Relaxed);
            }
            play(piece, output);
        }
        self.meter.end(&self.vitals, began, self.engine.now(), frames);
    }
}

#[derive(Default)]
struct TapState {
    open: AtomicBool,
    lost_frames: AtomicU64,
}

/// A copy of the output, in whole interleaved frames, for another thread to read.
pub(crate) struct Tap {
    ring: rtrb::Consumer<f32>,
    state: Arc<TapState>,
}

impl Tap {
    /// Starts the flow afresh.
    pub(crate) fn open(&mut self) {
        self.drain().for_each(drop);
        self.state.lost_frames.store(0, Relaxed);
        self.state.open.store(true, Release);
    }

    /// Stops the flow, and returns how many frames found the ring full.
    pub(crate) fn close(&mut self) -> u64 {
        self.state.open.store(false, Release);
        self.state.lost_frames.load(Relaxed)
    }

    /// The samples that have come since the last call.
    pub(crate) fn drain(&mut self) -> impl Iterator<Item = f32> {
        self.ring.read_chunk(self.ring.slots()).into_iter().flatten()
    }
}
