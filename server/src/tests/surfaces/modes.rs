//! Frequencies and decays, against the continuous equations. Plates have Leissa's frequency parameters,
//! ω·a²·√(ρH/D) for ν = 0.3, where a is a side or the radius.

use std::f64::consts::{PI, TAU};

use super::{MEMBRANES, PLATES, alone};
use crate::tests::measure::{above, cents, decibels, partial, peak, rms};
use crate::tests::{RATE, during, render_raw, render_with, score};

const DENSITY: f64 = 7850.0;

/// κ = √(D/ρH) of a steel plate.
fn kappa(thickness: f64) -> f64 {
    thickness * (2e11 / (12.0 * DENSITY * (1.0 - 0.09))).sqrt()
}

/// The sound of a module that is struck and heard at points that no low mode misses.
fn ring(keys: &str, samplerate: f64, seconds: f64) -> Vec<f64> {
    // A grid splits a disc's pairs of modes a little. A strike on its middle row finds one of each.
    let strike =
        if keys.contains("pitch") && keys.contains("radius") { "strike: s" } else { "strike: s, x: 0.14, y: 0.3" };
    let yaml = alone(keys) + "outputs:\n  o: {target: s, x: 0.89, y: 0.72}\n" + &score(&[(0.0, strike)]);
    let sound = render_with(&yaml, seconds, true, |options| options.samplerate = samplerate).remove(0);
    sound[(0.01 * samplerate) as usize..].to_vec()
}

/// Checks that each mode is within a share of its frequency.
fn assert_modes(keys: &str, frequencies: &[f64], tolerance: f64) {
    let sound = ring(&format!("{keys}, t60: 30, t60_high: 20"), RATE, 0.02 + 40.0 / frequencies[0]);
    let errors: Vec<f64> = frequencies.iter().map(|&mode| partial(&sound, RATE, mode).frequency / mode - 1.0).collect();
    println!("{keys}: {:.2?} %", errors.iter().map(|error| 100.0 * error).collect::<Vec<_>>());
    assert!(errors.iter().all(|error| error.abs() < tolerance), "{keys}: {errors:?}");
}

/// The side of a 2 mm steel plate that has this many cells, and a little to spare.
fn side(cells: f64) -> f64 {
    (cells + 0.6) * 2.0 * (kappa(0.002) / RATE).sqrt()
}

#[test]
fn a_square_plate_has_leissas_modes() {
    for (edges, parameters) in [
        ("pinned", &[19.739, 49.348, 78.957][..]),
        ("clamped", &[35.985, 73.394, 108.22]),
        ("free", &[13.468, 19.596, 24.270, 34.801]),
        ("corners", &[7.111, 15.770, 19.596]),
    ] {
        for (cells, tolerance) in [(10.0, 0.01), (12.0, 0.01), (18.0, 0.003), (30.0, 0.001)] {
            let side = side(cells);
            let frequencies: Vec<f64> =
                parameters.iter().map(|mode| mode * kappa(0.002) / (TAU * side * side)).collect();
            assert_modes(
                &format!("type: plate, edges: {edges}, length: {side:.6}, width: {side:.6}"),
                &frequencies,
                tolerance,
            );
        }
    }
}

#[test]
fn a_round_plate_has_leissas_modes() {
    for (edges, parameters) in
        [("pinned", [4.935, 13.898, 25.613]), ("clamped", [10.216, 21.260, 34.877]), ("free", [5.358, 9.003, 12.439])]
    {
        for cells in [16.0, 21.0, 30.0] {
            let radius = 0.5 * side(cells);
            let frequencies = parameters.map(|mode| mode * kappa(0.002) / (TAU * radius * radius));
            assert_modes(&format!("type: plate, edges: {edges}, radius: {radius:.6}"), &frequencies, 0.01);
        }
    }
}

#[test]
fn an_oblong_plate_has_its_true_size() {
    // The sides are as 2 to 1, and the parameters are on the shorter. They come from the Rayleigh–Ritz method
    // in SciPy, on 20 × 20 Legendre polynomials.
    for (edges, parameters) in [("clamped", [24.578, 31.826, 44.770]), ("free", [5.366, 6.644, 22.002])] {
        let frequencies = parameters.map(|mode| mode * kappa(0.002) / (TAU * 0.28 * 0.28));
        assert_modes(&format!("type: plate, edges: {edges}, length: 0.28, width: 0.56"), &frequencies, 0.01);
    }
}

#[test]
fn a_pinned_plate_under_tension_has_its_modes_and_decays() {
    let (length, width, thickness) = (0.5, 0.37, 0.0015);
    for tension in [0.0, 2e3, 1e5] {
        let keys = format!(
            "type: plate, length: {length}, width: {width}, thickness: {thickness}, tension: {tension}, t60: 8, t60_high: 1"
        );
        let (speed_squared, kappa) = (tension / (DENSITY * thickness), kappa(thickness));
        let at_one_kilohertz =
            (speed_squared.hypot(2.0 * kappa * TAU * 1000.0) - speed_squared) / (2.0 * kappa * kappa);
        let sound = ring(&keys, RATE, 1.2);
        for (m, n) in [(1.0, 1.0), (2.0, 1.0), (1.0, 2.0)] {
            let square = (m * PI / length).powi(2) + (n * PI / width).powi(2);
            let expected = (speed_squared * square + (kappa * square).powi(2)).sqrt() / TAU;
            let law = 1000f64.ln() * (1.0 / 8.0 + (1.0 - 1.0 / 8.0) * square / at_one_kilohertz);
            let got = partial(&sound, RATE, expected);
            println!(
                "{tension} N/m, ({m}, {n}): {:.2} cents, decay {:.4}",
                cents(got.frequency, expected),
                got.decay / law
            );
            assert!(cents(got.frequency, expected).abs() < 4.0, "{keys}: {} Hz for {expected}", got.frequency);
            assert!((got.decay / law - 1.0).abs() < 0.01, "{keys}: decay {} for {law}", got.decay);
        }
    }
}

#[test]
fn heavy_loss_does_not_retune_a_plate_whose_fundamental_is_below_hearing() {
    // Its fundamental is at 4.5 Hz, and in the middle the (3, 3) mode stands well clear of its neighbours.
    let yaml = alone("type: plate, length: 0.73, width: 0.73, thickness: 5e-4, t60: 1")
        + "outputs:\n  o: {target: s, x: 0.5, y: 0.5}\n";
    let sound = render_raw(&(yaml + &score(&[(0.0, "strike: s, x: 0.5, y: 0.5")])), 1.0).remove(0);
    let expected = 18.0 * PI * PI * kappa(5e-4) / (TAU * 0.73 * 0.73);
    assert!(cents(partial(&sound[100..], RATE, expected).frequency, expected).abs() < 5.0);
}

#[test]
fn a_membrane_has_the_modes_of_its_tension() {
    let speed = f64::sqrt(3000.0 / (1390.0 * 2e-4));
    let bessel_zeros = [2.404826, 3.831706, 5.135622, 6.380162];
    for (radius, tolerance) in [(0.035, 0.01), (0.15, 0.001)] {
        let frequencies = bessel_zeros.map(|zero| zero * speed / (TAU * radius));
        assert_modes(&format!("type: membrane, radius: {radius}, tension: 3000"), &frequencies, tolerance);
    }
    let frequencies = [(1.0, 1.0), (2.0, 1.0), (1.0, 2.0)].map(|(m, n)| 0.5 * speed * f64::hypot(m / 0.2, n / 0.15));
    assert_modes("type: membrane, length: 0.2, width: 0.15, tension: 3000", &frequencies, 0.001);
}

#[test]
fn the_fundamental_has_its_pitch_and_decay() {
    let plates = PLATES.map(|keys| (keys, [45.0, 110.0, 260.0]));
    for (keys, pitches) in plates.into_iter().chain(MEMBRANES.map(|keys| (keys, [200.0, 700.0, 2500.0]))) {
        let (mut worst_pitch, mut worst_decay) = (0.0f64, 0.0f64);
        for (pitch, samplerate) in pitches.into_iter().zip([44_100.0, 96_000.0, 48_000.0]) {
            let keys = format!("{keys}, pitch: {pitch}, t60: 8, t60_high: 3");
            let got = partial(&ring(&keys, samplerate, 0.05 + 40.0 / pitch), samplerate, pitch);
            // β² grows as a plate's frequency, and as the square of a membrane's.
            let share = (pitch / 1000.0).powi(if keys.contains("plate") { 1 } else { 2 });
            let law = 1000f64.ln() * (1.0 / 8.0 + (1.0 / 3.0 - 1.0 / 8.0) * share);
            worst_pitch = worst_pitch.max(cents(got.frequency, pitch).abs());
            worst_decay = worst_decay.max((got.decay / law - 1.0).abs());
        }
        println!("{keys}: {worst_pitch:.3} cents, decay {:.2}%", 100.0 * worst_decay);
        // A free disc's grid is tuned from an estimate of its error.
        let tolerance = if keys == PLATES[6] { 5.0 } else { 1.0 };
        assert!(worst_pitch < tolerance && worst_decay < 0.05, "{keys}");
    }
}

#[test]
fn a_plate_of_any_proportions_sounds_its_pitch() {
    // None is near 1.6 to 1, where a free plate's bend and twist have one pitch and cannot be told apart.
    let mut worst: f64 = 0.0;
    for keys in &PLATES[..4] {
        for (length, poisson, tension) in
            [(0.2, 0.0, 0.0), (0.7, 0.0, 0.0), (0.9, 0.45, 0.0), (0.4, 0.3, 500.0), (0.8, 0.3, 200.0)]
        {
            let keys = format!("{keys}, length: {length}, poisson: {poisson}, tension: {tension}, pitch: 90");
            let error = cents(partial(&ring(&keys, RATE, 0.6), RATE, 90.0).frequency, 90.0);
            println!("{keys}: {error:.2} cents");
            worst = worst.max(error.abs());
        }
    }
    assert!(worst < 1.0, "{worst} cents");
}

#[test]
fn a_long_note_in_single_precision_neither_hisses_nor_drifts() {
    for (keys, pitch) in PLATES.map(|keys| (keys, 50.0)).into_iter().chain([(MEMBRANES[0], 400.0)]) {
        let strike = format!("strike: s, duration: {}", 1.0 / pitch);
        let yaml = alone(&format!("{keys}, pitch: {pitch}, t60: 100, t60_high: 10")) + &score(&[(0.0, &strike)]);
        let [single, double] = [false, true].map(|metered| (metered, 2.0)).map(|(metered, seconds)| {
            render_with(&yaml, if metered { 0.2 } else { seconds }, true, |options| options.metered = metered).remove(0)
        });
        let late = during(&single, 1.8, 2.0);
        let hiss = decibels(rms(&above(late, RATE, 12_000.0)) / peak(late));
        let error: Vec<f64> = single.iter().zip(&double).map(|(single, double)| single - double).collect();
        println!("{keys}: hiss {hiss:.0} dB, {:.0} dB from f64", decibels(peak(&error) / peak(&double)));
        assert!(hiss < -96.0 && peak(&error) < 1e-3 * peak(&double), "{keys}");

        // Once it has died away, it is back where it started.
        let yaml = alone(&format!("{keys}, pitch: {pitch}, t60: 0.2"))
            + "outputs:\n  o: {target: s, quantity: displacement}\n";
        if !keys.contains("free") {
            let shape = render_raw(&(yaml + &score(&[(0.0, "strike: s")])), 0.5).remove(0);
            assert!(peak(during(&shape, 0.45, 0.5)) < 1e-3 * peak(&shape), "{keys}");
        }
    }
}
