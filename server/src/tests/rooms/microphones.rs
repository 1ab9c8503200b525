//! Patterns, Ambisonics and movement.

use super::{DENSITY, GRIDS, SPEED, duct, extreme, outputs, room};
use crate::tests::measure::{above, decibels, partial, peak};
use crate::tests::{RATE, during, render, render_raw, score};

/// The peak that each of these hears of a plane wave from behind, over that of its pressure.
fn gains(grid: &str, microphones: &[String]) -> Vec<f64> {
    let keys = ["pattern: omni"].into_iter().chain(microphones.iter().map(String::as_str));
    let yaml = duct(grid, "open")
        + &outputs(keys.map(|keys| format!("x: 0.213, {keys}")))
        + &score(&[(0.0, "strike: r, x: 0, duration: 0.002")]);
    let sound = render_raw(&yaml, 0.012);
    let along = |signal: &Vec<f64>| signal.iter().zip(&sound[0]).map(|(a, b)| a * b).sum::<f64>();
    sound[1..].iter().map(|signal| along(signal) / along(&sound[0])).collect()
}

#[test]
fn each_pattern_has_its_polar_law() {
    let aims = [(180.0, 0.0), (135.0, 0.0), (-90.0, 0.0), (0.0, 0.0), (180.0, 60.0), (30.0, -45.0f64)];
    for grid in GRIDS {
        for (pattern, share) in [("omni", 1.0), ("cardioid", 0.5), ("hypercardioid", 0.25), ("figure8", 0.0)] {
            let keys = aims.map(|(azimuth, up)| format!("pattern: {pattern}, azimuth: {azimuth}, elevation: {up}"));
            for (got, (azimuth, up)) in gains(grid, &keys).into_iter().zip(aims) {
                let wanted = share - (1.0 - share) * f64::to_radians(azimuth).cos() * up.to_radians().cos();
                assert!((got - wanted).abs() < 0.03, "{grid}, {pattern} at {azimuth}, {up}: {got}");
            }
        }
        let velocity = gains(grid, &["quantity: velocity".to_owned()])[0];
        assert!((velocity * DENSITY * SPEED - 1.0).abs() < 0.03, "{grid}: {velocity} m/s for each Pa");
    }
}

#[test]
fn ambisonics_is_ambix() {
    for grid in GRIDS {
        // SN3D: a plane wave is as large on its own axis as in W. Turned to the right, it has the source on its right.
        let got = gains(grid, &["pattern: ambisonic".to_owned(), "pattern: ambix, azimuth: -90".to_owned()]);
        let wanted = [1.0, 0.0, 0.0, -1.0, 1.0, -1.0, 0.0, 0.0];
        assert!(got.len() == 8 && got.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() < 0.03), "{got:?}");

        // ACN: Y, Z and X point at the source.
        let way = [2.0 / 7.0, -3.0 / 7.0, 6.0 / 7.0];
        let [x, y, z] = way.map(|part| 0.5 - 0.4 * part);
        let yaml = room(&format!("length: 2, width: 2, height: 2, absorption: open, rate: 0.25, grid: {grid}"))
            + &outputs([format!("pattern: ambisonic, x: {x}, y: {y}, z: {z}")])
            + &score(&[(0.0, "strike: r, x: 0.5, y: 0.5, z: 0.5, duration: 0.003")]);
        let sound = render_raw(&yaml, 0.0038);
        let heard = [3, 1, 2].map(|channel| extreme(&sound[channel]));
        let cosine = (0..3).map(|axis| heard[axis] * way[axis]).sum::<f64>() / heard[0].hypot(heard[1]).hypot(heard[2]);
        println!("{grid}: the direction is out by {:.2}°", cosine.acos().to_degrees());
        assert!(cosine.acos().to_degrees() < 2.0);
    }
}

#[test]
fn a_moving_microphone_hears_the_doppler_shift_and_no_click() {
    for (grid, pattern) in GRIDS.into_iter().flat_map(|grid| ["omni", "cardioid"].map(|pattern| (grid, pattern))) {
        let yaml = duct(grid, "open")
            + "  tone: {type: mass, pitch: 200, t60: 1000}\nconnections:\n  s: {type: send, a: tone, b: r, bx: 0, flow: 1e-4, \
               quantity: displacement}\n"
            + &outputs([format!("x: 0.1, pattern: {pattern}, azimuth: 180")])
            + &score(&[(0.0, "strike: tone, duration: 0.005"), (0.1, "set: o0, x: 0.9, ramp: 0.6")]);
        let sound = render(&yaml, 0.7).remove(0);
        let moving = during(&sound, 0.15, 0.65);
        let (got, wanted) = (partial(moving, RATE, 200.0).frequency, 200.0 * (1.0 - 16.0 / SPEED));
        let noise = decibels(peak(&above(moving, RATE, 1500.0)) / peak(moving));
        println!("{grid}, {pattern}: {got:.2} Hz for {wanted:.2}, and {noise:.0} dB above 1.5 kHz");
        assert!((got - wanted).abs() < 0.1 && noise < -60.0);
    }
}
