//! Waves in free air, and where they meet a wall.

use std::f64::consts::PI;

use super::{DENSITY, GRIDS, SPEED, diffuse_absorption, duct, extreme, outputs, room};
use crate::tests::measure::{above, decibels, peak};
use crate::tests::{RATE, during, render_raw, score};

/// When a pulse's sound passes through zero, between its peak and its trough.
fn crossing(signal: &[f64]) -> f64 {
    let top = signal.iter().position(|&sample| sample > 0.7 * peak(signal)).unwrap();
    let after = top + signal[top..].iter().position(|&sample| sample < 0.0).unwrap();
    (after as f64 - signal[after] / (signal[after] - signal[after - 1])) / RATE
}

fn free_air(grid: &str) -> String {
    room(&format!("length: 3, width: 3, height: 3, absorption: open, air_loss: false, rate: 0.25, grid: {grid}"))
}

/// At r a source gives `ρ·Q_t(t − r/c)/4πr`, and a strike's Q is a raised cosine.
#[test]
fn in_free_air_arrival_follows_distance_and_level_its_inverse() {
    let (flow, duration) = (0.01, 0.004);
    let directions = [[1.0, 0.0, 0.0], [0.0, -0.6, 0.8], [-2.0 / 3.0, 2.0 / 3.0, 1.0 / 3.0]];
    let places: Vec<_> = directions.into_iter().flat_map(|way| [0.25, 0.5, 0.8, 1.2].map(|r| (way, r))).collect();
    let keys = |&(way, r): &([f64; 3], f64)| {
        let [x, y, z] = way.map(|part| 0.5 + part * r / 3.0);
        format!("x: {x}, y: {y}, z: {z}")
    };
    for grid in GRIDS {
        let strike = format!("strike: r, x: 0.5, y: 0.5, z: 0.5, flow: {flow}, duration: {duration}");
        let sound =
            render_raw(&(free_air(grid) + &outputs(places.iter().map(keys)) + &score(&[(0.0, &strike)])), 0.012);
        // What is left is the delay of the filter that brings the room to the audio rate.
        let delay = crossing(&sound[0]) - places[0].1 / SPEED - 0.5 * duration;
        let (mut late, mut loud) = (0.0f64, 0.0f64);
        for (signal, (_, r)) in sound.iter().zip(&places) {
            late = late.max((crossing(signal) - r / SPEED - 0.5 * duration - delay).abs());
            let highest = signal.iter().copied().fold(0.0, f64::max);
            loud = loud.max(decibels(highest / (DENSITY * flow * PI / duration / (4.0 * PI * r))).abs());
        }
        println!("{grid}: delay {:.3} ms, arrivals within {:.1} µs, levels {loud:.2} dB", 1e3 * delay, 1e6 * late);
        assert!((0.0..4e-4).contains(&delay) && late < 1.0 / RATE && loud < 0.25);
    }
}

/// The tail is that of the usable band. Sound at the lattice's cutoff hardly travels, so it never meets a wall.
#[test]
fn open_walls_send_little_back() {
    for (grid, source) in GRIDS.into_iter().flat_map(|grid| [0.5, 0.75].map(|x| (grid, x))) {
        let strike = format!("strike: r, x: {source}, y: 0.5, z: 0.5, duration: 0.004");
        let yaml = free_air(grid) + &outputs([format!("x: {source}, y: 0.35, z: 0.5")]) + &score(&[(0.0, &strike)]);
        let sound = render_raw(&yaml, 0.06).remove(0);
        let (late, treble) = (during(&sound, 0.04, 0.06), above(during(&sound, 0.04, 0.06), RATE, 1200.0));
        let bass: Vec<f64> = late[(late.len() - treble.len()) / 2..].iter().zip(&treble).map(|(a, b)| a - b).collect();
        let [echo, tail, ring] =
            [during(&sound, 0.006, 0.06), &bass, &treble].map(|part| decibels(peak(part) / peak(&sound)));
        println!("{grid}, from x {source}: echo {echo:.1} dB, tail {tail:.1} dB, and {ring:.1} dB at the cutoff");
        assert!(echo < -20.0 && tail < -60.0);
    }
}

#[test]
fn a_plane_wave_is_reflected_as_the_walls_impedance_says() {
    for grid in GRIDS {
        for admittance in [0.0, 0.02, 0.1, 0.3, 0.55, 1.0] {
            let front = if admittance == 1.0 { "open".to_owned() } else { diffuse_absorption(admittance).to_string() };
            let strike = score(&[(0.0, "strike: r, x: 0, flow: 1e-4, duration: 0.006")]);
            let sound = render_raw(&(duct(grid, &front) + &outputs(["x: 0.75"]) + &strike), 0.06).remove(0);
            let [there, back] = [0.02, 0.04].map(|from| extreme(during(&sound, from, from + 0.02)));
            let wanted = (1.0 - admittance) / (1.0 + admittance);
            println!("{grid}, admittance {admittance}: {:.4} for {wanted:.4}", back / there);
            assert!((there / (DENSITY * SPEED * 1e-4 / 0.01) - 1.0).abs() < 0.005, "{there} Pa");
            assert!((back / there - wanted).abs() < 0.005);
        }
    }
}
