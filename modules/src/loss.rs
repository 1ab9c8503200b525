//! Decay times, and the two-parameter loss that they stand for.
//!
//! A wave of wavenumber β decays at the rate `σ₀ + σ₁β²`. `t60` fixes σ₀, and `t60_high` fixes the
//! whole rate at 1 kHz.

use thrum_protocol::{Key, Params};

use crate::Setup;

/// The frequency at which `t60_high` holds, in Hz.
pub(crate) const HIGH_FREQUENCY: f64 = 1000.0;

/// `t60_high` as a share of `t60`, unless it is given.
const HIGH_SHARE: f64 = 1.0 / 3.0;

const SHORTEST: f64 = 0.01;

pub(crate) const T60: Key = Key::number("t60", "s", "Time to fall 60 dB at the lowest frequencies")
    .range(SHORTEST, 1e6)
    .useful(0.1, 40.0)
    .log();
pub(crate) const T60_HIGH: Key = Key::number("t60_high", "s", "Time to fall 60 dB at 1 kHz; acts as at most t60")
    .range(SHORTEST, 1e6)
    .useful(0.03, 20.0)
    .log()
    .derived("a third of t60");

/// The two decay times in seconds, as they act.
pub(crate) fn decay_times(params: &Params) -> (f64, f64) {
    let t60 = params.number("t60");
    (t60, params.optional("t60_high").unwrap_or((t60 * HIGH_SHARE).max(SHORTEST)).min(t60))
}

/// The rate, in nepers a step, that falls 60 dB in `t60` seconds.
pub(crate) fn rate_per_step(t60: f64, setup: &Setup) -> f64 {
    if setup.lossless { 0.0 } else { 1000f64.ln() / (t60 * setup.samplerate) }
}

/// The Λ for which the mode `v′ − v = −Λu − drag·(v′ + v) − 2·friction·v` turns through exactly
/// `angle` radians a step. Tuning to this takes out both the time step's error and the losses' pull.
pub(crate) fn stiffness_for(angle: f64, drag: f64, friction: f64) -> f64 {
    let product = ((1.0 + drag) * (1.0 - drag - 2.0 * friction)).max(0.0);
    2.0 - 2.0 * friction - 2.0 * angle.cos() * product.sqrt()
}
