//! Pitch, decay and partials, against the continuous equations.

use std::f64::consts::{PI, TAU};

use super::measure::{Partial, above, cents, decibels, partial, peak, rms};
use super::{RATE, during, render_raw, render_with, score};

/// √(E/ρ) of steel.
fn steel_speed() -> f64 {
    (2e11f64 / 7850.0).sqrt()
}

/// The sound at a point near one end of a module that is struck near the other.
fn ring(keys: &str, samplerate: f64, seconds: f64) -> Vec<f64> {
    let yaml = format!("modules:\n  s: {{{keys}}}\noutputs:\n  o: {{target: s, x: 0.96}}\n");
    let yaml = yaml + &score(&[(0.0, "strike: s, x: 0.07")]);
    let sound = render_with(&yaml, seconds, true, |options| options.samplerate = samplerate).remove(0);
    sound[(0.02 * samplerate) as usize..].to_vec()
}

/// σ₀ + σ₁β², where β² follows from ω² = c²β² + κ²β⁴.
fn decay_law(frequency: f64, speed: f64, kappa: f64, t60: f64, t60_high: f64) -> f64 {
    let wavenumber_squared =
        |frequency: f64| (speed.powi(4) + (2.0 * kappa * TAU * frequency).powi(2)).sqrt() - speed.powi(2);
    let (low, high) = (1000f64.ln() / t60, 1000f64.ln() / t60_high);
    low + (high - low) * wavenumber_squared(frequency) / wavenumber_squared(1000.0)
}

#[test]
fn the_fundamental_has_its_pitch_and_decay_at_every_rate() {
    let (mut worst_pitch, mut worst_decay) = (0.0f64, 0.0f64);
    let kinds = ["pinned", "clamped", "free"].map(|ends| [("string", ends), ("bar", ends)]);
    for (kind, ends) in kinds.into_iter().flatten() {
        for samplerate in [44_100.0, 48_000.0, 96_000.0] {
            for pitch in [30.0, 55.0, 147.0, 440.0, 1000.0, 1500.0, 2000.0] {
                let keys = format!("type: {kind}, ends: {ends}, pitch: {pitch}, t60: 8, t60_high: 3");
                let Partial { frequency, decay } =
                    partial(&ring(&keys, samplerate, 0.1 + 20.0 / pitch), samplerate, pitch);
                let (speed, radius) = if kind == "string" { (2.0 * 0.65 * pitch, 3e-4) } else { (0.0, 5e-3) };
                let law = decay_law(pitch, speed, 0.5 * radius * steel_speed(), 8.0, 3.0);
                assert!(cents(frequency, pitch).abs() < 1.0, "{keys} at {samplerate}: {frequency} Hz");
                assert!((decay / law - 1.0).abs() < 0.05, "{keys} at {samplerate}: decay {decay} for {law}");
                worst_pitch = worst_pitch.max(cents(frequency, pitch).abs());
                worst_decay = worst_decay.max((decay / law - 1.0).abs());
            }
        }
    }
    println!("worst pitch {worst_pitch} cents, worst decay {}%", 100.0 * worst_decay);
}

#[test]
fn low_partials_follow_the_stiff_string_law() {
    for (tension, length, radius) in [(80.0, 0.65, 3e-4), (60.0, 0.8, 6e-4), (700.0, 0.6, 5e-4)] {
        let keys =
            format!("type: string, tension: {tension}, length: {length}, radius: {radius}, t60: 10, t60_high: 4");
        let sound = ring(&keys, RATE, 0.8);
        let (speed, kappa) = (f64::sqrt(tension / (7850.0 * PI * radius * radius)), 0.5 * radius * steel_speed());
        for n in (1..=6).map(f64::from) {
            let expected = n * speed / (2.0 * length) * (1.0 + (n * PI * kappa / (speed * length)).powi(2)).sqrt();
            let Partial { frequency, decay } = partial(&sound, RATE, expected);
            println!("{keys}: partial {n} is off by {} cents", cents(frequency, expected));
            assert!(cents(frequency, expected).abs() < 3.0, "{keys}: partial {n} at {frequency} for {expected}");
            assert!((decay / decay_law(expected, speed, kappa, 10.0, 4.0) - 1.0).abs() < 0.05, "{keys}: partial {n}");
        }
    }
}

#[test]
fn a_clamped_string_is_as_sharp_as_its_stiffness_makes_it() {
    // Morse's expansion: the pinned frequency times 1 + 2ε + (4 + π²/2)ε², where ε = κ/cL.
    let (tension, length, radius) = (80.0, 0.65, 4e-4);
    let speed = f64::sqrt(tension / (7850.0 * PI * radius * radius));
    let epsilon = 0.5 * radius * steel_speed() / (speed * length);
    let expected = speed / (2.0 * length) * (1.0 + 2.0 * epsilon + (4.0 + PI * PI / 2.0) * epsilon * epsilon);
    let sound = ring(&format!("type: string, ends: clamped, tension: {tension}, radius: {radius}"), RATE, 0.5);
    assert!(cents(partial(&sound, RATE, expected).frequency, expected).abs() < 0.2);
}

#[test]
fn a_bar_has_the_partials_of_its_ends() {
    let ratios = [
        ("free", [2.757, 5.404]),
        ("pinned", [4.0, 9.0]),
        ("clamped", [2.757, 5.404]),
        ("cantilever", [6.267, 17.547]),
    ];
    for (ends, ratios) in ratios {
        for (pitch, tolerance) in
            if ends == "free" { [(110.0, 0.001), (440.0, 0.006)] } else { [(55.0, 0.006), (110.0, 0.012)] }
        {
            let sound = ring(&format!("type: bar, ends: {ends}, pitch: {pitch}, t60_high: 4"), RATE, 0.5);
            for ratio in ratios {
                let got = partial(&sound, RATE, pitch * ratio).frequency / pitch;
                println!("{ends} bar at {pitch} Hz: {got} for {ratio}");
                assert!((got / ratio - 1.0).abs() < tolerance, "{ends} bar at {pitch} Hz: {got} for {ratio}");
            }
        }
    }
}

#[test]
fn a_bar_of_a_given_length_has_the_pitch_of_its_material() {
    for (material, density, young) in [("Steel", 7850.0, 2e11), ("aluminum", 2700.0, 7e10)] {
        let expected = 4.73004f64.powi(2) * 0.5 * 0.004 * f64::sqrt(young / density) / (TAU * 0.3 * 0.3);
        let sound = ring(&format!("type: bar, length: 0.3, radius: 0.004, material: {material}"), RATE, 0.3);
        assert!(cents(partial(&sound, RATE, expected).frequency, expected).abs() < 0.1, "{material}");
    }
}

#[test]
fn a_mass_on_its_own_spring_is_exact() {
    for pitch in [30.0, 2000.0, 15_000.0] {
        let Partial { frequency, decay } =
            partial(&ring(&format!("type: mass, pitch: {pitch}, t60: 1"), RATE, 0.7), RATE, pitch);
        assert!(cents(frequency, pitch).abs() < 0.01 && (decay / 1000f64.ln() - 1.0).abs() < 1e-3, "{pitch} Hz");
    }
}

#[test]
fn a_low_string_in_single_precision_does_not_hiss() {
    let yaml = "modules:\n  s: {type: string, pitch: 30, t60: 60, t60_high: 30}\n".to_owned()
        + &score(&[(0.0, "strike: s, duration: 0.03")]);
    let sound = render_raw(&yaml, 2.0).remove(0);
    let late = during(&sound, 1.5, 2.0);
    let hiss = decibels(rms(&above(late, RATE, 6000.0)) / peak(late));
    // Under the noise of 16 bits, even with the note at full scale.
    assert!(hiss < -96.0, "{hiss} dB");
}
