//! A look-ahead peak limiter for one channel.
//!
//! The signal is delayed by L samples. A held gain drops at once to what each new peak needs and
//! stays there for longer than L; two moving averages, together L + 1 samples wide, round that
//! step into an S-curve. Every gain in the average is then low enough for the sample leaving the
//! delay, so the average is too.
//!
//! Gains are averaged in fixed point, so the sums never drift and come back to exactly one.

use super::CEILING;

const LOOK_AHEAD_SECONDS: f64 = 0.001;

/// A peak is held for one to two of these. Half a cycle at 20 Hz: the gain stays still between
/// the crests of a low note, which would otherwise buzz.
const HOLD_SECONDS: f64 = 0.025;

/// The time constant of the recovery, slow enough not to pump.
const RELEASE_SECONDS: f64 = 0.1;

/// The release aims this far past its target, and so arrives in a finite time.
const RELEASE_OVERSHOOT: f64 = 1e-3;

/// A gain of one, in fixed point.
const UNITY: u64 = 1 << 40;

#[derive(Clone)]
pub(super) struct Limiter {
    delay: Delay<f32>,
    /// The largest magnitude in the hold interval now running, and in the one before it.
    peaks: [f32; 2],
    hold: usize,
    hold_left: usize,
    release: f64,
    gain: f64,
    smoothers: [MovingAverage; 2],
    /// Whether there is any gain reduction, held, releasing or still in the smoothers.
    limiting: bool,
}

impl Limiter {
    pub(super) fn new(samplerate: f64) -> Self {
        let half = ((LOOK_AHEAD_SECONDS * samplerate / 2.0) as usize).max(1);
        let hold = ((HOLD_SECONDS * samplerate) as usize).max(2 * half + 1);
        Self {
            delay: Delay::new(2 * half, 0.0),
            peaks: [0.0; 2],
            hold,
            hold_left: hold,
            release: 1.0 - (-1.0 / (RELEASE_SECONDS * samplerate)).exp(),
            gain: 1.0,
            smoothers: [MovingAverage::new(half + 1), MovingAverage::new(half + 1)],
            limiting: false,
        }
    }

    #[inline]
    pub(super) fn step(&mut self, sample: f32) -> f32 {
        let delayed = self.delay.exchange(sample);
        if !self.limiting && sample.abs() <= CEILING {
            return delayed;
        }
        let gain = self.next_gain(sample.abs());
        // The clamp only ever takes off a rounding error.
        ((f64::from(delayed) * gain) as f32).clamp(-CEILING, CEILING)
    }

    fn next_gain(&mut self, magnitude: f32) -> f64 {
        let peak = self.held_peak(magnitude);
        let target = f64::from(CEILING) / f64::from(peak.max(CEILING));
        let released = self.gain + (target + RELEASE_OVERSHOOT - self.gain) * self.release;
        self.gain = released.min(target);

        let held = (self.gain * UNITY as f64) as u64;
        let smooth = self.smoothers.iter_mut().fold(held, |gain, average| average.step(gain));
        self.limiting = smooth < UNITY;
        smooth as f64 / UNITY as f64
    }

    fn held_peak(&mut self, magnitude: f32) -> f32 {
        if self.hold_left == 0 {
            self.peaks = [0.0, self.peaks[0]];
            self.hold_left = self.hold;
        }
        self.hold_left -= 1;
        self.peaks[0] = self.peaks[0].max(magnitude);
        self.peaks[0].max(self.peaks[1])
    }

    pub(super) fn reset(&mut self) {
        self.delay.samples.fill(0.0);
        self.peaks = [0.0; 2];
        self.hold_left = self.hold;
        self.gain = 1.0;
        self.smoothers.iter_mut().for_each(MovingAverage::reset);
        self.limiting = false;
    }

    pub(super) fn latency(&self) -> usize {
        self.delay.samples.len()
    }
}

#[derive(Clone)]
struct Delay<T> {
    samples: Vec<T>,
    oldest: usize,
}

impl<T: Copy> Delay<T> {
    fn new(length: usize, fill: T) -> Self {
        Self { samples: vec![fill; length], oldest: 0 }
    }

    /// Takes in the newest sample and gives up the oldest.
    #[inline]
    fn exchange(&mut self, newest: T) -> T {
        let oldest = std::mem::replace(&mut self.samples[self.oldest], newest);
        self.oldest = if self.oldest + 1 == self.samples.len() { 0 } else { self.oldest + 1 };
        oldest
    }
}

/// The mean of the last few gains, rounded down: it is `UNITY` only when they all are.
#[derive(Clone)]
struct MovingAverage {
    window: Delay<u64>,
    sum: u64,
}

impl MovingAverage {
    fn new(length: usize) -> Self {
        Self { window: Delay::new(length, UNITY), sum: UNITY * length as u64 }
    }

    fn step(&mut self, gain: u64) -> u64 {
        self.sum = self.sum + gain - self.window.exchange(gain);
        self.sum / self.window.samples.len() as u64
    }

    fn reset(&mut self) {
        self.window.samples.fill(UNITY);
        self.sum = UNITY * self.window.samples.len() as u64;
    }
}
