//! Changing a scene while it sounds.
//!
//! A slow strike leaves nearly nothing above 5 kHz, so whatever appears there is a click. A bare cut
//! would read about −6 dB.

use super::measure::{above, cents, decibels, partial, peak, rms};
use super::{RATE, during, render, render_raw, score};

const STRING: &str = "type: string, pitch: 110";

fn edited(module: &str, edits: &[(f64, &str)]) -> Vec<f64> {
    let yaml = format!("modules:\n  s: {{{module}, t60: 60, t60_high: 6}}\n")
        + &score(&[&[(0.0, "strike: s, duration: 0.008")], edits].concat());
    render(&yaml, 1.6).remove(0)
}

fn assert_no_click(module: &str, edits: &[(f64, &str)], limit: f64) -> Vec<f64> {
    let sound = edited(module, edits);
    let level = peak(during(&sound, 0.2, 0.4));
    let click = decibels(peak(&above(during(&sound, 0.39, 1.6), RATE, 5000.0)) / level);
    println!("{module}, {edits:?}: {click:.0} dB");
    assert!(click < limit, "{module}, {edits:?}: a click at {click:.0} dB");
    assert!(peak(during(&sound, 0.4, 1.6)) < 2.5 * level, "{module}, {edits:?}: it swelled");
    sound
}

#[test]
fn a_glide_of_two_octaves_has_no_click_and_no_dropout() {
    for (module, limit) in [
        (STRING, -80.0),
        ("type: string, ends: clamped", -55.0),
        ("type: string, ends: free", -80.0),
        ("type: bar, pitch: 110", -70.0),
    ] {
        for pitch in [440.0, 27.5] {
            let sound = assert_no_click(module, &[(0.4, &format!("set: s, pitch: {pitch}, ramp: 0.5"))], limit);
            assert!(
                cents(partial(during(&sound, 0.92, 1.6), RATE, pitch).frequency, pitch).abs() < 1.0,
                "{module} to {pitch}"
            );
            let before = rms(during(&sound, 0.3, 0.4));
            for stretch in during(&sound, 0.4, 1.0).chunks_exact(1920) {
                assert!(decibels(rms(stretch) / before).abs() < 3.0, "{module} to {pitch}");
            }
        }
    }
}

#[test]
fn a_ramp_of_pitch_moves_by_equal_intervals() {
    let sound = edited(STRING, &[(0.2, "set: s, pitch: 220, ramp: 1.2")]);
    let midway = 110.0 * 2f64.sqrt();
    assert!(cents(partial(during(&sound, 0.75, 0.85), RATE, midway).frequency, midway).abs() < 5.0);
}

#[test]
fn reshaping_keeps_it_ringing_with_no_click() {
    for (edit, limit) in [
        ("set: s, pitch: 220", -75.0),
        ("set: s, tension: 30", -75.0),
        ("set: s, radius: 0.001, length: 1.5", -75.0),
        ("set: s, material: nylon", -75.0),
        ("create: s, type: string, pitch: 70, t60: 60, t60_high: 6", -75.0),
        ("set: s, ends: clamped", -60.0),
        ("set: s, ends: free", -60.0),
    ] {
        let sound = assert_no_click(STRING, &[(0.4, edit)], limit);
        assert!(decibels(rms(during(&sound, 0.5, 0.7)) / rms(during(&sound, 0.2, 0.4))).abs() < 6.0, "{edit}");
    }
}

#[test]
fn connecting_and_moving_and_freeing_do_not_click() {
    for law in ["spring, stiffness: 300", "spring, stiffness: 1e9", "spring, cubic: 1e9, damping: 0.01", "rigid"] {
        let connect = format!("connect: c, type: {law}, a: s, ax: 0.1");
        assert_no_click(STRING, &[(0.4, &connect), (0.6, "set: c, ax: 0.3, ramp: 0.3"), (1.3, "free: c")], -60.0);
        assert_no_click(STRING, &[(0.4, &connect), (0.6, "set: s, pitch: 220, ramp: 0.4")], -50.0);
    }
    assert_no_click(
        STRING,
        &[(0.4, "connect: c, type: spring, a: s"), (0.6, "set: c, stiffness: 1e8"), (1.0, "set: c, stiffness: 0")],
        -60.0,
    );
}

#[test]
fn outputs_come_and_go_and_move_with_no_click() {
    let edits = [
        (0.4, "output: o, target: s"),
        (0.5, "set: o, x: 0.2"),
        (0.6, "set: o, gain: -40"),
        (0.7, "set: o, gain: 0"),
        (0.8, "set: o, channel: 2"),
        (0.9, "set: o, channel: 1"),
        (1.2, "free: o"),
    ];
    let sound = assert_no_click(STRING, &edits, -60.0);
    assert!(rms(during(&sound, 1.4, 1.6)) > 0.5 * rms(during(&sound, 0.2, 0.4)), "the default pickup is back");
}

#[test]
fn every_ending_is_a_fade_to_silence() {
    for edit in ["free: s", "clear: true", "panic: true", "damp: s", "create: s, type: bar"] {
        let sound = assert_no_click(STRING, &[(0.4, edit)], -80.0);
        assert!(peak(during(&sound, 1.0, 1.6)) < 1e-5, "{edit}");
    }
}

#[test]
fn no_run_of_notes_pumps_a_string_up() {
    // Changing a real string's tension at twice its frequency would.
    let random = &mut fastrand::Rng::with_seed(1);
    let lines: Vec<_> =
        (0..250).map(|_| format!("set: s, pitch: {}, ramp: 0.003", 55.0 * 8f64.powf(random.f64()))).collect();
    let edits: Vec<_> = lines.iter().enumerate().map(|(i, line)| (0.4 + i as f64 / 220.0, &**line)).collect();
    let sound = edited(STRING, &edits);
    assert!(rms(during(&sound, 1.2, 1.6)) < 1.5 * rms(during(&sound, 0.2, 0.4)));
}

#[test]
fn no_fader_on_a_beads_mass_pumps_the_scene_up() {
    let lines: Vec<_> =
        (0..75).map(|i| format!("fader: m, mass: {}", 0.5 + 0.5 * (0.628 * f64::from(i)).sin())).collect();
    let edits = lines.iter().enumerate().map(|(i, line)| (0.2 + 0.02 * i as f64, &**line));
    let yaml = "modules:\n  s: {type: string}\n  m: {type: mass}\nconnections:\n  c: {type: spring, a: s, b: m}\n"
        .to_owned()
        + &score(&edits.chain([(0.0, "pluck: s")]).collect::<Vec<_>>());
    let sound = render(&yaml, 2.0).remove(0);
    assert!(peak(during(&sound, 0.2, 2.0)) < peak(during(&sound, 0.0, 0.2)));
}

#[test]
fn a_crowd_of_rigid_joints_stays_passive_while_it_is_edited() {
    let random = &mut fastrand::Rng::with_seed(2);
    for (module, key) in [("bar", "s, pitch"), ("bar", "c3, ax"), ("string, pitch: 600", "s, pitch")] {
        let joints: String =
            (0..14).map(|i| format!("  c{i}: {{type: rigid, a: s, ax: {}}}\n", 0.1 + 0.02 * f64::from(i))).collect();
        let lines: Vec<_> = (0..40).map(|_| format!("fader: {key}: {}", random.f64())).collect();
        let edits = lines.iter().enumerate().map(|(i, line)| (0.1 + 0.02 * i as f64, &**line));
        let yaml = format!("modules:\n  s: {{type: {module}}}\nconnections:\n{joints}")
            + &score(&edits.chain([(0.0, "strike: s, x: 0.8")]).collect::<Vec<_>>());
        let sound = render_raw(&yaml, 1.0).remove(0);
        assert!(peak(during(&sound, 0.1, 1.0)) < 2.0 * peak(during(&sound, 0.0, 0.1)), "{module}, {key}");
    }
}

#[test]
fn moving_the_joint_that_a_bar_has_swung_about_is_silent() {
    for (law, edit) in [
        ("rigid", "set: c, ax: 0.8"),
        ("rattle", "set: c, ax: 0.8"),
        ("spring", "connect: d, type: rigid, a: s, ax: 0.78"),
    ] {
        let yaml = format!("modules:\n  s: {{type: bar, t60: 2}}\nconnections:\n  c: {{type: {law}, a: s}}\n");
        let sound = render(&(yaml + &score(&[(0.0, "strike: s"), (4.0, edit)])), 4.5).remove(0);
        assert!(
            decibels(peak(during(&sound, 4.0, 4.5))) < -60.0,
            "{law}: {} dB",
            decibels(peak(during(&sound, 4.0, 4.5)))
        );
    }
}

#[test]
fn a_line_rings_on_with_new_ends() {
    for (module, ends) in [
        ("bar", "clamped"),
        ("bar", "pinned"),
        ("bar", "cantilever"),
        ("bar, ends: clamped", "free"),
        ("string, ends: free", "pinned"),
    ] {
        let sound =
            assert_no_click(&format!("type: {module}, pitch: 110"), &[(0.4, &format!("set: s, ends: {ends}"))], -55.0);
        assert!(
            decibels(rms(during(&sound, 0.5, 0.7)) / rms(during(&sound, 0.2, 0.4))).abs() < 6.0,
            "{module} to {ends}"
        );
    }
}

#[test]
fn a_bar_that_has_drifted_far_can_be_connected_quietly() {
    let yaml = "modules:\n  b: {type: bar, t60: 1000, t60_high: 0.2}\n  s: {type: string}\noutputs:\n  o: {target: s}\n"
        .to_owned()
        + &score(&[(0.0, "strike: b"), (3.0, "connect: c, type: spring, a: b, b: s, stiffness: 1")]);
    let late = render(&yaml, 3.1).remove(0);
    assert!(peak(&late) < 0.001, "{}", peak(&late));
}
