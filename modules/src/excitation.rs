//! The forces of a strike and a pluck.
//!
//! Both are `½·force·(1 − cos(θ·t/duration))` while `t < duration`: θ is 2π for a strike, and π for
//! a pluck, which therefore lets go at its peak.

use std::f64::consts::{PI, TAU};

use crate::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    Strike,
    Pluck,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Excitation {
    pub gesture: Gesture,
    pub point: Point,
    /// The peak, in newtons.
    pub force: f64,
    /// In seconds.
    pub duration: f64,
}

impl Excitation {
    /// In newton seconds.
    pub(crate) fn impulse(&self) -> f64 {
        0.5 * self.force * self.duration
    }

    /// The mean force between two times. Averaging keeps the impulse of a strike that is shorter
    /// than a sample.
    pub fn force_between(&self, start: f64, end: f64) -> f64 {
        let rate = if self.gesture == Gesture::Strike { TAU } else { PI } / self.duration;
        let impulse = |time: f64| {
            let time = time.max(0.0).min(self.duration);
            0.5 * self.force * (time - (rate * time).sin() / rate)
        };
        (impulse(end) - impulse(start)) / (end - start)
    }
}
