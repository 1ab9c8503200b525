//! A second-order Butterworth high-pass, H(s) = s² / (s² + √2·ωs + ω²).
//!
//! It is built from two trapezoidal integrators, a form that keeps its precision when the corner
//! is far below the sample rate.

use std::f64::consts::{PI, SQRT_2};

/// Low enough to take only 0.02 dB from a 30 Hz fundamental.
const CORNER_HZ: f64 = 8.0;

/// Anything under −300 dBFS is silence, which ends a tail long before it turns denormal.
const SILENCE: f64 = 1e-15;

#[derive(Clone)]
pub(super) struct DcFilter {
    /// Each integrator's gain, tan(ωT/2).
    gain: f64,
    /// Resolves the delay-free loop through both integrators.
    scale: f64,
    band: f64,
    low: f64,
}

impl DcFilter {
    pub(super) fn new(samplerate: f64) -> Self {
        let gain = (PI * CORNER_HZ / samplerate).tan();
        Self { gain, scale: 1.0 / (1.0 + gain * (gain + SQRT_2)), band: 0.0, low: 0.0 }
    }

    #[inline]
    pub(super) fn step(&mut self, sample: f32) -> f32 {
        let sample = f64::from(sample);
        if sample.abs() + self.band.abs() + self.low.abs() < SILENCE {
            self.reset();
            return 0.0;
        }
        let high = (sample - self.low - (self.gain + SQRT_2) * self.band) * self.scale;
        let band = self.band + self.gain * high;
        self.band = band + self.gain * high;
        self.low += 2.0 * self.gain * band;
        if high.abs() < SILENCE { 0.0 } else { high as f32 }
    }

    pub(super) fn reset(&mut self) {
        self.band = 0.0;
        self.low = 0.0;
    }
}
