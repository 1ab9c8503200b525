//! Actors on their own time steps.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::energy::{balance, imbalance, network_of, random_module_at_any_rate};
use super::measure::{above, cents, decibels, partial, peak, rms};
use super::{RATE, RATES, during, render, render_raw, score, try_renderer};
use crate::scene::{Options, Scene};

#[test]
fn pitch_decay_and_level_are_the_same_at_every_rate() {
    for module in ["string, t60: 3, t60_high: 3", "bar, t60: 3, t60_high: 3", "mass, t60: 3"] {
        let sound = |rate: f64| {
            let yaml = format!("modules:\n  m: {{type: {module}, pitch: 110, rate: {rate}}}\n");
            render(&(yaml + &score(&[(0.0, "strike: m, duration: 0.003")])), 1.0).remove(0)
        };
        let usual = rms(&sound(1.0));
        for (rate, sound) in RATES.map(|rate| (rate, sound(rate))) {
            let found = partial(during(&sound, 0.1, 1.0), RATE, 110.0);
            assert!(cents(found.frequency, 110.0).abs() < 0.1, "{module} at {rate}: {} Hz", found.frequency);
            assert!((found.decay * 3.0 / 1000f64.ln() - 1.0).abs() < 0.01, "{module} at {rate}");
            assert!(decibels(rms(&sound) / usual).abs() < 0.5, "{module} at {rate}");
        }
    }
}

#[test]
fn a_higher_rate_brings_a_high_bars_partials_into_tune() {
    let yaml = "modules:\n  b: {type: bar, pitch: 2000, rate: 4}\n".to_owned() + &score(&[(0.0, "strike: b")]);
    let third = partial(during(&render(&yaml, 0.2)[0], 0.01, 0.2), RATE, 5.404 * 2000.0).frequency;
    assert!((third / (5.404 * 2000.0) - 1.0).abs() < 0.01, "{third}");
}

#[test]
fn networks_of_mixed_rates_balance_their_energy() {
    let mut worst: f64 = 0.0;
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let (modules, connections) = (random.usize(2..5), random.usize(1..8));
        let mut yaml = network_of(random_module_at_any_rate, random, modules, connections);
        if seed % 2 == 1 {
            yaml += "  - {time: 0.021, set: 'c*', ax: 0.6, ramp: 0.01}\n  - {time: 0.0251, free: c0}\n";
        }
        let rows = balance(&yaml, false, 40);
        assert!(imbalance(&rows) < 1e-10, "seed {seed}: {:e}\n{yaml}", imbalance(&rows));
        assert!(rows.windows(2).all(|pair| pair[1].lost >= pair[0].lost), "seed {seed}: a loss gave energy back");
        worst = worst.max(imbalance(&rows));
    }
    println!("worst imbalance across rates {worst:e}");
}

#[test]
fn two_masses_on_a_spring_have_their_mode_at_any_two_rates() {
    // The reduced mass is 2/3 of the lighter one.
    let expected = f64::sqrt(1000.0 / (0.01 * 2.0 / 3.0)) / TAU;
    for (first, second) in [(1.0, 2.0), (0.125, 8.0), (3.0, 2.0), (0.5, 0.25), (4.0, 8.0)] {
        let yaml = format!(
            "modules:\n  a: {{type: mass, mass: 0.01, rate: {first}}}\n  b: {{type: mass, mass: 0.02, rate: {second}}}\n\
             connections:\n  k: {{type: spring, a: a, b: b, stiffness: 1000}}\noutputs:\n  o: {{target: b}}\n"
        );
        let sound = render_raw(&(yaml + &score(&[(0.0, "strike: a")])), 1.0).remove(0);
        let found = partial(during(&sound, 0.1, 1.0), RATE, expected);
        assert!(cents(found.frequency, expected).abs() < 1.0 && found.decay.abs() < 1e-3, "{first} and {second}");
    }
}

#[test]
fn a_pickup_neither_folds_a_fast_actor_nor_mirrors_a_slow_one() {
    let tone = |pitch: f64, rate: f64| {
        let yaml = format!("modules:\n  m: {{type: mass, pitch: {pitch}, t60: 1e6, rate: {rate}}}\n");
        // At half the sample rate, a mass has pitches to spare above the Nyquist frequency.
        let (mut renderer, _) =
            try_renderer(&(yaml + &score(&[(0.0, "strike: m")])), true, |options| options.samplerate = RATE / 2.0)
                .unwrap();
        let mut samples = vec![0.0; 2 * 12_000];
        renderer.fill(&mut samples).unwrap();
        samples[2 * 4000..].iter().step_by(2).map(|&sample| f64::from(sample)).collect::<Vec<_>>()
    };
    for rate in [2.0, 3.0, 8.0] {
        assert!(decibels(peak(&tone(12_500.0, rate)) / peak(&tone(5000.0, rate))) < -95.0, "{rate}");
    }
    for rate in [0.125, 0.25, 0.5] {
        let sound = tone(0.1 * rate * RATE / 2.0, rate);
        assert!(decibels(peak(&above(&sound, RATE / 2.0, 0.5 * rate * RATE / 2.0)) / peak(&sound)) < -90.0, "{rate}");
    }
}

#[test]
fn an_input_is_the_same_force_at_every_rate_and_does_not_fold() {
    // A loose kilogram's velocity is the integral of the force.
    let swing = |rate: f64, frequency: f64| {
        let (mut scene, mut engine) = Scene::new(Options { inputs: 1, channels: 1, raw: true, ..Options::default() });
        let yaml =
            format!("modules:\n  m: {{type: mass, mass: 1, rate: {rate}}}\ninputs:\n  in: {{target: m, force: 1}}\n");
        scene.load(&super::patch(&yaml), None, 0).unwrap();
        scene.flush(0);
        let input: Vec<f32> = (0..9600).map(|frame| (TAU * frequency * f64::from(frame) / RATE).sin() as f32).collect();
        let mut output = vec![0.0; input.len()];
        engine.process(&input, &mut output);
        let (low, high) = output[4800..].iter().fold((f32::MAX, f32::MIN), |(low, high), &x| (low.min(x), high.max(x)));
        0.5 * f64::from(high - low) * TAU * 100.0
    };
    for rate in RATES {
        assert!((swing(rate, 100.0) - 1.0).abs() < 0.003, "{rate}: {}", swing(rate, 100.0));
    }
    // Unfiltered, this would fold down to 100 Hz.
    assert!(decibels(swing(0.125, 5900.0)) < -90.0);
}

#[test]
fn a_module_rings_on_through_a_change_of_rate() {
    for (module, from, to) in [("string", 1.0, 0.5), ("string", 0.25, 2.0), ("bar", 1.0, 3.0), ("mass", 8.0, 0.125)] {
        let yaml = format!("modules:\n  m: {{type: {module}, pitch: 110, t60: 1e4, rate: {from}}}\n");
        let set = format!("set: m, rate: {to}");
        let sound = render(&(yaml + &score(&[(0.0, "strike: m, duration: 0.004"), (0.3001, &set)])), 0.7).remove(0);
        let (before, after) = (during(&sound, 0.1, 0.3), during(&sound, 0.5, 0.7));
        assert!(decibels(rms(after) / rms(before)).abs() < 0.5, "{module} from {from} to {to}");
        let click = decibels(peak(&above(during(&sound, 0.29, 0.4), RATE, 5000.0)) / peak(before));
        assert!(click < -60.0, "{module} from {from} to {to}: {click}");
    }
}

#[test]
fn joining_a_slow_module_to_a_ringing_one_makes_no_click() {
    let yaml = "modules:\n  s: {type: string}\n  slow: {type: mass, rate: 0.125}\noutputs:\n  o: {target: s}\n";
    let lines = [
        (0.0, "strike: s, duration: 0.004"),
        (0.2001, "connect: k, type: spring, a: s, b: slow, stiffness: 10"),
        (0.3003, "free: k"),
    ];
    let sound = render(&(yaml.to_owned() + &score(&lines)), 0.6).remove(0);
    let click = decibels(peak(&above(during(&sound, 0.15, 0.6), RATE, 5000.0)) / peak(&sound));
    assert!(click < -60.0, "{click}");
}
