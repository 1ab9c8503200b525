//! A box's modes: their pitches, and how walls and air damp them.

use super::{GRIDS, SPEED, diffuse_absorption, outputs, room};
use crate::tests::measure::{Partial, partial};
use crate::tests::{RATE, during, render_raw, score};

const FIRST_MODES: [[u8; 3]; 6] = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, 0, 1], [0, 1, 1]];

fn frequency(speed: f64, size: [f64; 3], mode: [u8; 3]) -> f64 {
    0.5 * speed * (0..3).map(|axis| (f64::from(mode[axis]) / size[axis]).powi(2)).sum::<f64>().sqrt()
}

/// The source and the microphone lie on the nodes of the mode's neighbours.
fn measure(keys: &str, size: [f64; 3], mode: [u8; 3], near: f64, periods: f64) -> Partial {
    let point = |elsewhere: f64| {
        let [x, y, z] = mode.map(|order| if order > 0 { 0.0 } else { elsewhere });
        format!("x: {x}, y: {y}, z: {z}")
    };
    let ([length, width, height], seconds) = (size, periods / near);
    let yaml = room(&format!("length: {length}, width: {width}, height: {height}, {keys}"))
        + &outputs([point(0.5)])
        + &score(&[(0.0, &format!("strike: r, {}, duration: {}", point(0.25), 0.5 / near))]);
    partial(during(&render_raw(&yaml, seconds + 0.001)[0], 2.0 / near, seconds), RATE, near)
}

#[test]
fn a_box_has_its_first_modes_at_every_rate() {
    for (grid, tolerance) in GRIDS.into_iter().zip([0.01, 0.02]) {
        // The first of these has 9 by 8 by 6 cubic cells, and the last 33 by 27 by 23.
        for (scale, rate) in [(0.3, 0.125), (0.2, 0.25), (0.06, 1.0), (0.02, 3.0), (0.5, 0.25)] {
            let size = [3.3, 2.7, 2.3].map(|side| scale * side);
            let error = |mode| {
                let wanted = frequency(SPEED, size, mode);
                let keys = format!("grid: {grid}, rate: {rate}, absorption: 0.01");
                (measure(&keys, size, mode, wanted, 50.0).frequency / wanted - 1.0).abs()
            };
            let worst = FIRST_MODES.map(error).into_iter().fold(0.0, f64::max);
            println!("{grid}, {:.2} m at rate {rate}: {:.3}%", size[0], 100.0 * worst);
            assert!(worst < tolerance);
        }
    }
}

#[test]
fn warm_air_is_faster() {
    let (size, mode) = ([2.0, 0.5, 0.5], FIRST_MODES[0]);
    for (celsius, speed) in [(0, 331.3), (40, 354.7)] {
        let wanted = frequency(speed, size, mode);
        let got = measure(&format!("temperature: {celsius}, rate: 0.125, absorption: 0.01"), size, mode, wanted, 50.0);
        assert!((got.frequency / wanted - 1.0).abs() < 0.002, "{} Hz at {celsius} °C", got.frequency);
    }
}

/// A mode loses `cβ/L` nepers a second to a pair of walls that it runs along, and twice that to a pair that it meets.
#[test]
fn walls_damp_each_mode_by_their_admittance() {
    let (size, admittance) = ([2.2, 1.8, 1.5], 0.004);
    for grid in GRIDS {
        for mode in FIRST_MODES {
            let keys =
                format!("grid: {grid}, rate: 0.125, air_loss: false, absorption: {}", diffuse_absorption(admittance));
            let wanted = SPEED * admittance * (0..3).map(|axis| f64::from(1 + mode[axis]) / size[axis]).sum::<f64>();
            let got = measure(&keys, size, mode, frequency(SPEED, size, mode), 50.0).decay;
            println!("{grid}, {mode:?}: decay {:+.2}%", 100.0 * (got / wanted - 1.0));
            assert!((got / wanted - 1.0).abs() < 0.02);
        }
    }
}

/// The figures are ISO 9613-1's, in dB/km at 20 °C.
#[test]
fn air_absorbs_as_the_standard_says() {
    for (pitch, humidity, wanted) in [(2000.0, 50, 9.86), (4000.0, 50, 29.4), (7943.0, 50, 104.0), (2000.0, 70, 9.02)] {
        let size = [0.5 * SPEED / pitch, 0.007, 0.007];
        let got = measure(&format!("rate: 4, absorption: 0, humidity: {humidity}"), size, [1, 0, 0], pitch, 1000.0);
        let got = got.decay * 20.0 / std::f64::consts::LN_10 / SPEED * 1000.0;
        println!("{pitch} Hz at {humidity}%: {got:.2} dB/km");
        assert!((got / wanted - 1.0).abs() < 0.05);
    }
}
