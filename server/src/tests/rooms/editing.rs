//! Playing and changing a room while it sounds.
//!
//! A short, smooth tone leaves nearly nothing above 1.5 kHz, so whatever appears there is a click.

use super::{GRIDS, outputs, room};
use crate::tests::measure::{above, decibels, peak, rms};
use crate::tests::realtime::Live;
use crate::tests::threads::assert_always_the_same;
use crate::tests::{RATE, during, render, score};

const BOOTH: &str = "length: 1.3, width: 1.1, height: 0.9, rate: 0.25";

#[test]
fn a_default_strike_or_pluck_peaks_near_minus_12_db() {
    for keys in [
        "rate: 0.125",
        "rate: 0.125, grid: fcc",
        "rate: 0.125, length: 7, width: 5, absorption: wood",
        BOOTH,
        "length: 0.4, width: 0.3, height: 0.2, absorption: 0.02",
        "length: 2, width: 2, height: 2, rate: 0.25, absorption: open",
    ] {
        for verb in ["strike: r", "pluck: r"] {
            let level = decibels(peak(&render(&(room(keys) + &score(&[(0.0, verb)])), 0.12).concat()));
            println!("{keys}, {verb}: {level:.1} dB");
            assert!((-20.0..-8.0).contains(&level));
        }
    }
}

#[test]
fn an_edit_makes_no_click_and_keeps_it_ringing() {
    let plate = "  e: {type: embed, a: p, b: r}\n";
    for grid in GRIDS {
        for (more, edit) in [
            ("", "set: r, absorption: 0.02"),
            ("", "set: r, absorption.floor: tile, ramp: 0.05"),
            ("", "set: r, length: 1.6"),
            ("", "set: r, height: 0.7, temperature: 35"),
            ("", "set: r, air_loss: false"),
            ("", "set: r, rate: 0.125"),
            ("", if grid == "fcc" { "set: r, grid: cubic" } else { "set: r, grid: fcc" }),
            ("", "set: o0, x: 0.9, y: 0.05"),
            ("", "set: o0, pattern: cardioid"),
            (plate, "set: e, bz: 0.2"),
            (plate, "free: e"),
            (plate, "connect: f, type: embed, a: q, b: r, normal: x, bx: 0.2"),
        ] {
            let yaml = room(&format!("{BOOTH}, grid: {grid}, absorption: 0.01"))
                + "  p: {type: plate, length: 0.5, width: 0.4}\n  q: {type: plate, length: 0.5, width: 0.4}\n  \
                   tone: {type: mass, pitch: 140, t60: 0.04}\nconnections:\n  \
                   s: {type: send, a: tone, b: r, bx: 1, by: 1, bz: 1, quantity: displacement}\n"
                + more
                + &outputs(["x: 0.1, y: 0.2, z: 0.1"])
                + &score(&[(0.0, "strike: tone, duration: 0.005"), (0.1, edit)]);
            let sound = render(&yaml, 0.25).remove(0);
            let [before, after] = [0.04, 0.19].map(|from| during(&sound, from, from + 0.06));
            let click = decibels(peak(&above(during(&sound, 0.09, 0.25), RATE, 1500.0)) / peak(before));
            let change = decibels(rms(after) / rms(before));
            println!("{grid}, {edit}: click {click:.0} dB, level {change:+.1} dB");
            assert!(click < -60.0 && (-12.0..3.0).contains(&change));
        }
    }
}

/// A source that stopped short would leave its flow in the new room, which would swell with it. On another lattice
/// the steep field round the source cannot be carried over exactly, so there the treble is less clean.
#[test]
fn a_room_that_is_rebuilt_under_a_steady_source_does_not_thump() {
    let same_lattice = ["air_loss: false", "absorption.floor: carpet"];
    let edits = same_lattice.into_iter().chain(["length: 1.4", "grid: fcc", "rate: 0.125", "rate: 0.5"]);
    for (edit, time) in edits.flat_map(|edit| [0.1, 0.10125].map(|time| (edit, time))) {
        let yaml = room(&format!("{BOOTH}, absorption: 0.2"))
            + "  tone: {type: mass, pitch: 200, t60: 1000}\nconnections:\n  s: {type: send, a: tone, b: r}\n"
            + &outputs(["x: 0.1, y: 0.2, z: 0.1"])
            + &score(&[(0.0, "strike: tone, duration: 0.004"), (time, &format!("set: r, {edit}"))]);
        let sound = render(&yaml, 0.2).remove(0);
        let (level, after) = (peak(during(&sound, 0.08, 0.1)), during(&sound, 0.095, 0.2));
        // The mean over four periods of the tone.
        let means: Vec<f64> = after.windows(960).step_by(16).map(|part| part.iter().sum::<f64>() / 960.0).collect();
        let [thump, click] = [means, above(after, RATE, 1500.0)].map(|part| decibels(peak(&part) / level));
        println!("{edit}: thump {thump:.0} dB, click {click:.0} dB");
        assert!(thump < -20.0 && click < if same_lattice.contains(&edit) { -60.0 } else { -35.0 });
    }
}

#[test]
fn damping_silences_it() {
    let yaml =
        room(&format!("{BOOTH}, absorption: 0")) + &score(&[(0.0, "strike: r"), (0.05, "damp: r, seconds: 0.1")]);
    let sound = render(&yaml, 0.4).remove(0);
    assert!(peak(during(&sound, 0.3, 0.4)) < 1e-3 * peak(&sound));
}

#[test]
fn the_samples_are_the_same_for_any_blocks_and_threads() {
    for (grid, walls) in [("cubic", "0.1"), ("fcc", "carpet")] {
        let yaml = room(&format!("length: 1.2, width: 1, height: 2.5, rate: 0.25, grid: {grid}, absorption: {walls}"))
            + "  p: {type: plate}\n  w: {type: string}\nconnections:\n  s: {type: send, a: w, b: r}\n"
            + &outputs(["pattern: ambisonic", "z: 0.9, channel: 2"])
            + &score(&[
                (0.0, "strike: '*'"),
                (0.005, "set: o1, z: 0.1, ramp: 0.02"),
                (0.0101, "set: s, bx: 0.2, ramp: 0.01"),
                (0.0152, "set: r, absorption.left: 0.5, ramp: 0.01"),
                (0.0303, "connect: e, type: embed, a: p, b: r"),
                (0.0404, "set: r, width: 1.1"),
            ]);
        assert_always_the_same(&yaml, 2800);
    }
}

#[test]
fn the_audio_path_never_allocates_while_rooms_are_played_and_rebuilt() {
    let (mut live, create) = (Live::new(), format!("create: r, type: room, {BOOTH}"));
    for line in [
        &create,
        "create: p, type: plate",
        "create: d, type: membrane, pitch: 400",
        "strike: '*'",
        "output: o, target: r, pattern: ambisonic",
        "input: i, target: r",
        "connect: s, type: send, a: r, b: p",
        "set: '{o,i}', x: 0.9, z: 0, ramp: 0.03",
        "connect: e, type: embed, a: p, b: r",
        "connect: f, type: embed, a: d, b: r, normal: x",
        "connect: k, type: spring, a: p, b: d",
        "set: r, absorption: carpet, ramp: 0.02",
        "set: e, bx: 0.4",
        "set: d, pitch: 300, ramp: 0.02",
        "set: p, length: 0.3, rate: 0.5",
        "set: r, grid: fcc, rate: 0.125",
        "note: r, pitch: 100",
        "set: o, pattern: cardioid, azimuth: 720, ramp: 0.02",
        "free: p",
        "damp: '*'",
        "free: r",
        "clear: true",
    ] {
        live.give(0, line);
        live.scene.sketch("", 0);
        live.period(700, 0.1);
    }
    assert!(!live.notices.iter().any(|notice| matches!(notice, crate::scene::Notice::Fault { .. })));
}
