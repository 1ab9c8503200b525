//! Measuring sound.

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

pub(super) fn peak(signal: &[f64]) -> f64 {
    signal.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

pub(super) fn rms(signal: &[f64]) -> f64 {
    (signal.iter().map(|sample| sample * sample).sum::<f64>() / signal.len() as f64).sqrt()
}

pub(super) fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

pub(super) fn cents(frequency: f64, reference: f64) -> f64 {
    1200.0 * (frequency / reference).log2()
}

/// sin⁸, whose skirts fall very fast.
fn window(index: usize, len: usize) -> f64 {
    (0.5 * TAU * (index as f64 + 0.5) / len as f64).sin().powi(8)
}

fn spectrum(signal: &[f64], size: usize) -> Vec<Complex64> {
    let mut bins: Vec<Complex64> =
        signal.iter().enumerate().map(|(i, x)| (x * window(i, signal.len())).into()).collect();
    bins.resize(size, 0.0.into());
    FftPlanner::new().plan_fft_forward(size).process(&mut bins);
    bins
}

pub(super) struct Partial {
    pub frequency: f64,
    /// In nepers a second.
    pub decay: f64,
}

/// The strongest partial within 8% of a frequency. Two windows a little apart see a decaying sinusoid
/// in the ratio `exp((iω − σ)·lag)`.
pub(super) fn partial(signal: &[f64], samplerate: f64, near: f64) -> Partial {
    let (lag, size) = (signal.len() / 8, (4 * signal.len()).next_power_of_two());
    let (early, late) = (spectrum(&signal[..signal.len() - lag], size), spectrum(&signal[lag..], size));
    let bin_of = |frequency: f64| (frequency / samplerate * size as f64).round() as usize;
    let bin = (bin_of(0.92 * near)..=bin_of(1.08 * near))
        .max_by(|&a, &b| early[a].norm().total_cmp(&early[b].norm()))
        .unwrap();
    let coarse = bin as f64 / size as f64;
    let step = (late[bin] / early[bin] * Complex64::cis(-TAU * coarse * lag as f64)).ln() / lag as f64;
    Partial { frequency: (coarse + step.im / TAU) * samplerate, decay: -step.re * samplerate }
}

/// The first sample that is not silent.
pub(super) fn onset(signal: &[f64]) -> usize {
    signal.iter().position(|&sample| sample != 0.0).unwrap()
}

/// The amplitude of what is at just this frequency.
pub(super) fn amplitude_at(signal: &[f64], samplerate: f64, frequency: f64) -> f64 {
    let weights = || (0..signal.len()).map(|index| window(index, signal.len()));
    let turn = |index: usize| Complex64::cis(-TAU * frequency / samplerate * index as f64);
    let sum: Complex64 =
        signal.iter().zip(weights()).enumerate().map(|(index, (x, weight))| x * weight * turn(index)).sum();
    2.0 * sum.norm() / weights().sum::<f64>()
}

/// How nearly it repeats at any frequency in a range: its greatest correlation with itself a period later.
pub(super) fn periodicity(signal: &[f64], samplerate: f64, [low, high]: [f64; 2]) -> f64 {
    let correlation = |lag: usize| {
        let (early, late) = (&signal[..signal.len() - lag], &signal[lag..]);
        early.iter().zip(late).map(|(a, b)| a * b).sum::<f64>() / (rms(early) * rms(late) * early.len() as f64)
    };
    ((samplerate / high) as usize..=(samplerate / low).ceil() as usize).map(correlation).fold(-1.0, f64::max)
}

/// What lies above a frequency, by a windowed-sinc filter, leaving out the signal's edges.
pub(super) fn above(signal: &[f64], samplerate: f64, cutoff: f64) -> Vec<f64> {
    const TAPS: usize = 255;
    let sinc = |offset: f64| {
        if offset == 0.0 {
            1.0
        } else {
            (TAU * cutoff / samplerate * offset).sin() / (TAU * cutoff / samplerate * offset)
        }
    };
    let taps: Vec<f64> = (0..TAPS).map(|i| sinc(i as f64 - (TAPS / 2) as f64) * window(i, TAPS)).collect();
    let total: f64 = taps.iter().sum();
    let high =
        |samples: &[f64]| samples[TAPS / 2] - samples.iter().zip(&taps).map(|(x, tap)| x * tap).sum::<f64>() / total;
    signal.windows(TAPS).map(high).collect()
}
