use std::f64::consts::TAU;

use super::{CEILING, Limiter, Master};

const RATE: usize = 48_000;

fn tone(frequency: f64, amplitude: f64, frames: usize) -> Vec<f32> {
    let step = TAU * frequency / RATE as f64;
    (0..frames).map(|n| (amplitude * (step * n as f64).sin()) as f32).collect()
}

fn mastered(mut signal: Vec<f32>) -> Vec<f32> {
    Master::new(RATE as f64, 1).process(&mut signal);
    signal
}

/// The amplitude at one frequency, over a whole number of its cycles.
fn amplitude_at(signal: &[f32], frequency: f64) -> f64 {
    let step = TAU * frequency / RATE as f64;
    let along = |wave: fn(f64) -> f64| -> f64 {
        signal.iter().enumerate().map(|(n, &x)| f64::from(x) * wave(step * n as f64)).sum()
    };
    2.0 * along(f64::sin).hypot(along(f64::cos)) / signal.len() as f64
}

/// Bursts of noise at every level, among non-finite and enormous samples.
fn hostile(samples: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(7);
    let specials = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 1e-42];
    let mut level = 1.0;
    let mut next = || match random.u32(..5000) {
        0 => specials[random.usize(..specials.len())],
        1..4 => {
            level = 10f32.powf(random.f32() * 9.0 - 4.0);
            level
        }
        _ => level * (2.0 * random.f32() - 1.0),
    };
    (0..samples).map(|_| next()).collect()
}

#[test]
fn nothing_passes_the_ceiling() {
    assert!((20.0 * CEILING.log10() + 1.0).abs() < 1e-5);
    for samplerate in [8_000.0, 44_100.0, 192_000.0] {
        let mut signal = hostile(300_000);
        Master::new(samplerate, 3).process(&mut signal);
        assert!(signal.iter().all(|sample| sample.abs() <= CEILING));
    }
}

#[test]
fn the_filter_has_the_butterworth_response() {
    for frequency in [2.0, 8.0, 30.0, 1000.0] {
        let output = mastered(tone(frequency, 0.5, 2 * RATE));
        let expected = 0.5 / (1.0 + (8.0 / frequency).powi(4)).sqrt();
        let measured = amplitude_at(&output[RATE..], frequency);
        assert!((measured / expected - 1.0).abs() < 1e-4, "{frequency} Hz: {measured}");
    }
    assert!(mastered(vec![0.5; RATE])[RATE / 2..].iter().all(|sample| sample.abs() < 1e-7));
}

#[test]
fn the_limiter_is_a_pure_delay_under_the_ceiling_and_again_after_an_overload() {
    let mut input = tone(440.0, 0.89, 3 * RATE);
    input[RATE] = 100.0;
    let mut limiter = Limiter::new(RATE as f64);
    let output: Vec<f32> = input.iter().map(|&sample| limiter.step(sample)).collect();
    assert_eq!(limiter.latency(), RATE / 1000);
    let output = &output[limiter.latency()..];
    assert_eq!(output[..RATE - 48], input[..RATE - 48]);
    assert_eq!(output[2 * RATE..], input[2 * RATE..output.len()]);
}

#[test]
fn the_gain_glides_down_to_meet_a_peak() {
    let mut input = vec![0.5; 2000];
    input[1000] = 10.0 * CEILING;
    let mut limiter = Limiter::new(RATE as f64);
    let output: Vec<f32> = input.iter().map(|&sample| limiter.step(sample)).collect();
    let gains: Vec<f32> = output[48..].iter().zip(&input).map(|(out, into)| out / into).collect();
    assert!((gains[1000] - 0.1).abs() < 1e-6);
    // A triangle of unit area and base 49 is 1/25 high, and the gain has 0.9 to fall.
    assert!(gains.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.9 / 25.0 + 1e-6));
}

#[test]
fn a_low_tone_far_over_the_ceiling_stays_a_sine() {
    let output = mastered(tone(40.0, 10.0, 3 * RATE));
    let steady = &output[2 * RATE..];
    let fundamental = amplitude_at(steady, 40.0);
    let harmonics: f64 = (2..30).map(|n| amplitude_at(steady, 40.0 * f64::from(n)).powi(2)).sum();
    assert!((fundamental / f64::from(CEILING) - 1.0).abs() < 1e-3);
    assert!(harmonics.sqrt() / fundamental < 1e-4);
}

#[test]
fn every_block_size_gives_the_same_samples_after_a_reset() {
    let input = hostile(60_000);
    let mut master = Master::new(RATE as f64, 2);
    let mut whole = input.clone();
    master.process(&mut whole);
    for frames in [1, 17, 256, 4096] {
        master.reset();
        let mut pieces = input.clone();
        pieces.chunks_mut(2 * frames).for_each(|block| master.process(block));
        assert!(pieces == whole, "blocks of {frames}");
    }
}

#[test]
fn an_overload_leaves_the_other_channels_alone() {
    let quiet = tone(440.0, 0.5, 10_000);
    let mut stereo: Vec<f32> = quiet.iter().zip(hostile(10_000)).flat_map(|(&left, right)| [left, right]).collect();
    Master::new(RATE as f64, 2).process(&mut stereo);
    assert!(stereo.into_iter().step_by(2).eq(mastered(quiet)));
}

#[test]
fn a_tail_ends_in_exact_zeros_and_is_never_denormal() {
    let mut signal = hostile(RATE);
    signal.resize(4 * RATE, 0.0);
    let output = mastered(signal);
    assert!(output.iter().all(|sample| !sample.is_subnormal()));
    assert!(output[3 * RATE..].iter().all(|&sample| sample == 0.0));
}
