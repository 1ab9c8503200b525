//! Changing a surface while it sounds.
//!
//! A slow strike leaves nearly nothing above 5 kHz, so whatever appears there is a click.

use super::{PLATES, alone, forms};
use crate::tests::measure::{above, cents, decibels, partial, peak, rms};
use crate::tests::{RATE, during, render, render_raw, score};

/// The sound of a scene that is edited at 0.2 s, and the click in it, in dB.
fn edited(keys: &str, more: &str, edit: &str, seconds: f64) -> (Vec<f64>, f64) {
    let yaml = alone(&format!("{keys}, t60: 60, t60_high: 6"))
        + more
        + &score(&[(0.0, "strike: s, duration: 0.005"), (0.2, edit)]);
    let sound = render(&yaml, seconds).remove(0);
    let level = peak(during(&sound, 0.1, 0.2));
    let click = decibels(peak(&above(during(&sound, 0.19, seconds), RATE, 5000.0)) / level);
    println!("{keys}, {edit}{}: {click:.0} dB", if more.is_empty() { "" } else { ", loaded" });
    assert!(peak(during(&sound, 0.2, seconds)) < 2.5 * level, "{keys}, {edit}: it swelled");
    (sound, click)
}

/// How much louder a stretch is than the sound before the edit, in dB.
fn change(sound: &[f64], from: f64, to: f64) -> f64 {
    decibels(rms(during(sound, from, to)) / rms(during(sound, 0.1, 0.2)))
}

/// A free disc's rim is ragged on the scale of a cell, and differently so on each grid.
fn quietest(keys: &str) -> f64 {
    if keys.starts_with(PLATES[6]) { -55.0 } else { -65.0 }
}

#[test]
fn a_glide_has_no_click_and_ends_in_tune() {
    for (keys, pitch) in forms() {
        for target in [2.0 * pitch, 0.6 * pitch] {
            let (sound, click) =
                edited(&keys, "", &format!("set: s, pitch: {target}, ramp: 0.3"), 0.52 + 30.0 / target);
            assert!(click < quietest(&keys) && change(&sound, 0.3, 0.55).abs() < 4.0, "{keys} to {target}");
            let got = partial(&sound[(0.51 * RATE) as usize..], RATE, target).frequency;
            assert!(cents(got, target).abs() < if keys.starts_with(PLATES[6]) { 5.0 } else { 1.0 }, "{keys}: {got} Hz");
        }
    }
}

#[test]
fn reshaping_keeps_it_ringing() {
    for (keys, edit) in [
        (PLATES[0], "width: 0.2, ramp: 0.2"),
        (PLATES[1], "tension: 5000, ramp: 0.2"),
        (PLATES[2], "length: 0.6, ramp: 0.2"),
        (PLATES[3], "material: glass, ramp: 0.2"),
        (PLATES[4], "thickness: 0.001"),
        (PLATES[0], "edges: free"),
        (PLATES[2], "edges: clamped"),
        (PLATES[3], "edges: pinned"),
        (PLATES[1], "radius: 0.2"),
        (PLATES[6], "length: 0.4"),
        (PLATES[5], "edges: free"),
        ("type: membrane, pitch: 400", "length: 0.3"),
        ("type: membrane, pitch: 400, length: 0.3", "width: 0.2"),
    ] {
        let (sound, click) = edited(keys, "", &format!("set: s, {edit}"), 0.6);
        assert!(click < -55.0 && change(&sound, 0.4, 0.6).abs() < 6.0, "{keys}, {edit}: {}", change(&sound, 0.4, 0.6));
    }
}

#[test]
fn a_stiff_joint_glides_and_moves_with_it() {
    let joint = "connections:\n  c: {type: rigid, a: s, ax: 0.3, ay: 0.6}\n";
    for (keys, pitch) in forms() {
        // The give of a point on a membrane depends on where in its cell it lies.
        let limit = if keys.contains("plate") { -55.0 } else { -40.0 };
        assert!(edited(&keys, joint, &format!("set: s, pitch: {}, ramp: 0.3", 1.5 * pitch), 0.55).1 < limit, "{keys}");
        assert!(edited(&keys, joint, "set: c, ax: 0.02, ay: 0.5, ramp: 0.3", 0.55).1 < -60.0, "{keys}");
    }
}

#[test]
fn a_pickup_crosses_it_with_no_click() {
    for (keys, _) in forms() {
        let pickup = "outputs:\n  o: {target: s, x: 0.3, y: 0.4}\n";
        assert!(edited(&keys, pickup, "set: o, x: 0.9, y: 0.8, ramp: 0.1", 0.35).1 < -65.0, "{keys}");
    }
}

#[test]
fn no_run_of_notes_pumps_it_up() {
    let random = &mut fastrand::Rng::with_seed(1);
    for (keys, pitch) in forms() {
        let line = |_| {
            format!("set: s, pitch: {}, poisson: {}, ramp: 0.003", pitch * 2f64.powf(random.f64()), 0.49 * random.f64())
        };
        let lines: Vec<_> = (0..100).map(line).collect();
        let edits = lines.iter().enumerate().map(|(i, line)| (0.2 + i as f64 / 220.0, &**line));
        let yaml =
            alone(&format!("{keys}, t60: 1000")) + &score(&edits.chain([(0.0, "strike: s")]).collect::<Vec<_>>());
        let sound = render(&yaml, 0.8).remove(0);
        assert!((-20.0..3.0).contains(&change(&sound, 0.66, 0.8)), "{keys}: {}", change(&sound, 0.66, 0.8));
    }
}

#[test]
fn a_free_plate_that_flies_far_sounds_the_same() {
    for keys in [PLATES[2], PLATES[6]] {
        // A very slow strike is a steady push, which here throws it more than a kilometre.
        let push = (0.0, "strike: s, x: 0.3, y: 0.4, force: 20000, duration: 0.8");
        let scene = |lines: &[(f64, &str)]| alone(&format!("{keys}, t60: 30, t60_high: 0.5")) + &score(lines);
        let [pushed, both, still] = [&[push][..], &[push, (0.9, "strike: s")], &[(0.9, "strike: s")]]
            .map(|lines| render(&scene(lines), 1.0).remove(0));
        let error: Vec<f64> = (0..still.len()).map(|i| both[i] - pushed[i] - still[i]).collect();
        assert!(
            peak(during(&pushed, 0.9, 1.0)) < 0.01 && peak(&error) < 1e-4 * peak(&still),
            "{keys}: {}",
            peak(&error)
        );

        // Its centre has the momentum that it was given.
        let yaml = alone(&format!("{keys}, t60: 1e6, t60_high: 0.5")) + "outputs:\n  o: {target: s, x: 0.5, y: 0.5}\n";
        let area = if keys.contains("radius") { std::f64::consts::PI * 0.22 * 0.22 } else { 0.45 * 0.34 };
        let speed = render_raw(&(yaml + &score(&[push])), 0.85)[0][40_000];
        assert!((speed / (8000.0 / (7850.0 * 0.002 * area)) - 1.0).abs() < 0.02, "{keys}: {speed} m/s");
    }
}
