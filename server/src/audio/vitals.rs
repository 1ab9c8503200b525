//! What the audio thread tells the rest of the server, without a lock.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Instant;

use crossbeam::atomic::AtomicCell;

/// The time over which the load is averaged.
const LOAD_SECONDS: f64 = 0.5;

/// The peak load is that of the last one to two of these.
const PEAK_SECONDS: f64 = 5.0;

/// The clock follows the promptest callback of the last one to two of these.
const CLOCK_SECONDS: f64 = 0.25;

/// The audio thread's position, pace and health.
pub(crate) struct Vitals {
    samplerate: f64,
    epoch: Instant,
    frames_done: AtomicU64,
    frames_begun: AtomicU64,
    period: AtomicUsize,
    /// The frame count less the time since `epoch`, in frames.
    lead: AtomicCell<f64>,
    load: AtomicCell<f64>,
    peak_load: AtomicCell<f64>,
    xruns: AtomicU64,
    failure: OnceLock<&'static str>,
}

const _: () = assert!(AtomicCell::<f64>::is_lock_free());

impl Vitals {
    pub(super) fn new(samplerate: u32) -> Self {
        Self {
            samplerate: f64::from(samplerate),
            epoch: Instant::now(),
            frames_done: AtomicU64::new(0),
            frames_begun: AtomicU64::new(0),
            period: AtomicUsize::new(0),
            lead: AtomicCell::new(0.0),
            load: AtomicCell::new(0.0),
            peak_load: AtomicCell::new(0.0),
            xruns: AtomicU64::new(0),
            failure: OnceLock::new(),
        }
    }

    /// The frames that the engine has finished.
    pub(crate) fn now(&self) -> u64 {
        self.frames_done.load(Acquire)
    }

    /// The first frame that the engine has not begun: anything meant for an earlier one is late.
    pub(crate) fn first_open_frame(&self) -> u64 {
        self.frames_begun.load(Relaxed)
    }

    /// The frame that belongs to a moment, free of the jitter of single callbacks.
    pub(crate) fn frame_at(&self, moment: Instant) -> f64 {
        self.frames_since_epoch(moment) + self.lead.load()
    }

    /// The frames in the last callback, or 0 before the first.
    pub(crate) fn period(&self) -> usize {
        self.period.load(Relaxed)
    }

    /// The share of real time spent in the callback, on average and at its recent worst.
    pub(crate) fn loads(&self) -> (f64, f64) {
        (self.load.load(), self.peak_load.load())
    }

    pub(crate) fn xruns(&self) -> u64 {
        self.xruns.load(Relaxed)
    }

    /// Why the audio has stopped for good, if it has.
    pub(crate) fn failure(&self) -> Option<&'static str> {
        self.failure.get().copied()
    }

    pub(super) fn count_xrun(&self) {
        self.xruns.fetch_add(1, Relaxed);
    }

    pub(super) fn fail(&self, reason: &'static str) {
        self.failure.get_or_init(|| reason);
    }

    fn frames_since_epoch(&self, moment: Instant) -> f64 {
        moment.duration_since(self.epoch).as_secs_f64() * self.samplerate
    }
}

/// The audio thread's own side of [`Vitals`].
pub(super) struct Meter {
    lead: RecentMaximum,
    peak_load: RecentMaximum,
    load: f64,
}

impl Meter {
    pub(super) fn new() -> Self {
        Self { lead: RecentMaximum::new(CLOCK_SECONDS), peak_load: RecentMaximum::new(PEAK_SECONDS), load: 0.0 }
    }

    /// Notes a callback that starts at `moment`, to compute `frames` from frame `first` on.
    pub(super) fn begin(&mut self, vitals: &Vitals, moment: Instant, first: u64, frames: usize) {
        // A callback can be woken late but not early, so the one most ahead of the clock is the truest.
        let lead = first as f64 - vitals.frames_since_epoch(moment);
        vitals.lead.store(self.lead.update(lead, frames as f64 / vitals.samplerate));
        vitals.frames_begun.store(first + frames as u64, Relaxed);
        vitals.period.store(frames, Relaxed);
    }

    pub(super) fn end(&mut self, vitals: &Vitals, began: Instant, frames_done: u64, frames: usize) {
        let seconds = frames as f64 / vitals.samplerate;
        let load = began.elapsed().as_secs_f64() / seconds;
        self.load += (load - self.load) * (seconds / LOAD_SECONDS).min(1.0);
        vitals.load.store(self.load);
        vitals.peak_load.store(self.peak_load.update(load, seconds));
        vitals.frames_done.store(frames_done, Release);
    }
}

/// The largest value in the interval now running and the one before it.
struct RecentMaximum {
    interval: f64,
    elapsed: f64,
    maxima: [f64; 2],
}

impl RecentMaximum {
    fn new(interval: f64) -> Self {
        Self { interval, elapsed: 0.0, maxima: [f64::NEG_INFINITY; 2] }
    }

    fn update(&mut self, value: f64, seconds: f64) -> f64 {
        if self.elapsed >= self.interval {
            self.elapsed = 0.0;
            self.maxima = [value, self.maxima[0]];
        }
        self.elapsed += seconds;
        self.maxima[0] = self.maxima[0].max(value);
        self.maxima[0].max(self.maxima[1])
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_clock_ignores_late_callbacks_and_follows_lost_time() {
        let (vitals, mut meter) = (Vitals::new(48_000), Meter::new());
        let mut random = fastrand::Rng::with_seed(1);
        let start = (1 << 32) - 100 * 480;
        for cycle in 0..400 {
            let lost = if cycle < 200 { 0 } else { 30 };
            let due = vitals.epoch + Duration::from_millis(10 * cycle + lost);
            let jitter = Duration::from_micros(if cycle % 10 == 0 { 0 } else { random.u64(..9000) });
            let first = start + 480 * cycle;
            meter.begin(&vitals, due + jitter, first, 480);
            if !(200..260).contains(&cycle) {
                assert!((vitals.frame_at(due) - first as f64).abs() < 0.01, "cycle {cycle}");
            }
        }
    }
}
