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

/// σ₀k and σ₁k/h² for a grid whose σ₁ acts on the slope. `slope_share` is the fundamental's mean square
/// slope over its mean square, and `wavenumber` gives a frequency's radians a cell.
///
/// Beside a free or clamped edge that slope is not the β² of the law, but about `β² + e·β`. So both are
/// adjusted, to put the fundamental exactly on the law and the partials near 1 kHz close to it.
pub(crate) fn on_slope(
    [t60, t60_high]: [f64; 2],
    pitch: f64,
    slope_share: f64,
    wavenumber: impl Fn(f64) -> f64,
    setup: &Setup,
) -> (f64, f64) {
    let (fundamental, high) = (wavenumber(pitch), wavenumber(HIGH_FREQUENCY.max(4.0 * pitch)));
    let low_rate = rate_per_step(t60, setup);
    let rising = (rate_per_step(t60_high, setup) - low_rate).max(0.0) / wavenumber(HIGH_FREQUENCY).powi(2);
    let rate = low_rate + rising * fundamental.powi(2);

    let edge_effect = slope_share / fundamental - fundamental;
    let adjusted = rising * (high + fundamental) / (high + fundamental + edge_effect);
    // Some drag must remain, or a loose body would drift for ever.
    let rising = adjusted.min((rate - 0.25 * low_rate) / slope_share);
    (rate - rising * slope_share, rising)
}
