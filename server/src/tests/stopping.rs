//! Fingers, frets, notes on a neck, and strums.

use super::measure::{above, amplitude_at, cents, decibels, onset, partial, peak, rms};
use super::realtime::Live;
use super::{RATE, during, refusal, render, render_raw, score, transposed};

const NECK: &str = "modules:
  low: {type: string, pitch: 110}
  high: {type: string, pitch: 165}
  neck: {type: frets, target: 'low,high'}
  on_low: {type: finger, target: low, fret: 0}
  on_high: {type: finger, target: high, fret: 0}
outputs:
  from_low: {target: low, x: 0.93}
  from_high: {target: high, x: 0.93}
";

fn error(signal: &[f64], [from, to]: [f64; 2], pitch: f64) -> f64 {
    cents(partial(during(signal, from, to), RATE, pitch).frequency, pitch).abs()
}

#[test]
fn a_finger_behind_a_fret_sounds_that_many_semitones_up() {
    let mut worst: f64 = 0.0;
    for (pitch, keys) in [(110.0, ""), (82.4, ", polarisations: 2"), (330.0, ", radius: 1.5e-4")] {
        for fret in 1..=20 {
            // By its place, as the tuner's rule gives it, and by its number.
            let x = 1.0 - (-(f64::from(fret) - 0.3) / 12.0).exp2();
            let place = if fret % 2 == 0 { format!("fret: {fret}") } else { format!("x: {x}") };
            let yaml = format!(
                "modules:\n  s: {{type: string, pitch: {pitch}{keys}}}\n  n: {{type: frets, target: s}}\n  \
                 f: {{type: finger, target: s, {place}}}\noutputs:\n  o: {{target: s, x: 0.93}}\n"
            );
            let sound = render_raw(&(yaml + &score(&[(0.1, "pluck: s, x: 0.85")])), 0.45).remove(0);
            let error = error(&sound, [0.2, 0.45], transposed(pitch, fret));
            assert!(error < 15.0, "{pitch} Hz at fret {fret}: {error}");
            worst = worst.max(error);
        }
    }
    println!("worst fretted note {worst:.1} cents");
}

#[test]
fn a_light_touch_at_one_half_sounds_the_octave() {
    let yaml = "modules:\n  s: {type: string}\n  n: {type: frets, target: s}\n  f: {type: finger, target: s, x: 0.5, force: 0.1}\n";
    let sound = render_raw(&(yaml.to_owned() + &score(&[(0.1, "pluck: s, x: 0.85"), (0.4, "damp: f")])), 1.0).remove(0);
    let (ringing, octave) = (during(&sound, 0.5, 1.0), partial(during(&sound, 0.5, 1.0), RATE, 220.0));
    let fundamental = decibels(amplitude_at(ringing, RATE, 110.0) / amplitude_at(ringing, RATE, octave.frequency));
    println!("harmonic {:.1} cents, fundamental {fundamental:.0} dB", cents(octave.frequency, 220.0));
    assert!(cents(octave.frequency, 220.0).abs() < 15.0 && fundamental < -40.0);
    assert!(rms(ringing) > 0.2 * rms(during(&sound, 0.1, 0.15)), "it rings on");
}

#[test]
fn a_hard_pluck_buzzes_and_a_soft_one_does_not() {
    let pluck = |frets: &str, amp: f64| {
        let yaml =
            format!("modules:\n  s: {{type: string}}\n{frets}") + &score(&[(0.0, &format!("pluck: s, amp: {amp}"))]);
        render_raw(&yaml, 0.2).remove(0)
    };
    let frets = "  n: {type: frets, target: s}\n";
    assert_eq!(pluck(frets, 0.5), pluck("", 0.5));
    let treble = |sound: Vec<f64>| rms(&above(during(&sound, 0.05, 0.2), RATE, 4000.0)) / rms(&sound);
    let buzz = decibels(treble(pluck(frets, 4.0)) / treble(pluck("", 4.0)));
    println!("buzz {buzz:.0} dB");
    assert!(buzz > 10.0, "{buzz}");
}

#[test]
fn a_barrier_of_any_profile_holds_the_string_off() {
    let lowest = |barrier: &str| {
        let yaml = format!(
            "modules:\n  s: {{type: string}}\n{barrier}outputs:\n  o: {{target: s, x: 0.5, quantity: displacement}}\n"
        );
        -render_raw(&(yaml + &score(&[(0.0, "pluck: s")])), 0.1).remove(0).into_iter().fold(0.0, f64::min)
    };
    let held = lowest("  n: {type: frets, target: s, profile: [0.4, 0.001, 0.48, 2e-4, 0.52, 2e-4, 0.6, 0.001]}\n");
    assert!(lowest("") > 6e-4 && (held / 2e-4 - 1.0).abs() < 0.15, "{held}");
}

#[test]
fn a_finger_taps_pulls_off_and_slides() {
    let lines = [
        (0.0, "set: on_low, fret: 5"),
        (0.0, "strike: on_low"),
        (0.4, "pluck: on_low"),
        (0.8, "note: low, pitch: 123.5"),
        (1.0, "set: on_low, fret: 7, ramp: 0.2"),
    ];
    let sound = render_raw(&(NECK.to_owned() + &score(&lines)), 1.6).remove(0);
    for (times, fret) in [([0.1, 0.4], 5), ([0.5, 0.8], 0), ([1.3, 1.6], 7)] {
        assert!(error(&sound, times, transposed(110.0, fret)) < 15.0, "fret {fret}");
        assert!(peak(during(&sound, times[0], times[1])) > 0.05, "fret {fret}");
    }
}

#[test]
fn a_stopped_string_is_bent_with_no_click() {
    let lines = [(0.0, "note: low, pitch: 146.8"), (1.0, "set: low, pitch: 123.5, ramp: 0.4")];
    let sound = render_raw(&(NECK.to_owned() + &score(&lines)), 1.9).remove(0);
    let click = decibels(peak(&above(during(&sound, 0.9, 1.6), RATE, 7000.0)) / peak(&sound));
    println!("click of a bend {click:.0} dB");
    assert!(click < -60.0 && error(&sound, [1.6, 1.9], transposed(123.5, 5)) < 15.0);
}

#[test]
fn a_top_string_with_its_coarse_grid_is_bent_either_way_with_no_more_than_a_faint_tick() {
    for (wire, pitch) in
        ["", ", radius: 0.000127, material: steel"].into_iter().flat_map(|wire| [(wire, 294), (wire, 370)])
    {
        let patch = format!(
            "modules:\n  top: {{type: string, pitch: 330{wire}}}\n  neck: {{type: frets, target: top}}\n  \
             tip: {{type: finger, target: top, fret: 5}}\n"
        );
        let lines = [(0.1, "pluck: top"), (0.4, &format!("set: top, pitch: {pitch}, ramp: 0.4"))];
        let sound = render_raw(&(patch + &score(&lines)), 1.2).remove(0);
        let click = decibels(peak(&above(during(&sound, 0.35, 1.1), RATE, 7000.0)) / peak(&sound));
        println!("click of a top string's bend {click:.0} dB");
        assert!(click < -48.0, "{wire} to {pitch} Hz");
    }
}

#[test]
fn a_note_on_a_neck_takes_the_lowest_fret_that_is_free() {
    let lines = [(0.0, "note: neck, pitch: 185"), (0.5, "note: neck, pitch: 220"), (0.5, "note: neck, pitch: 196")];
    let sounds = render_raw(&(NECK.to_owned() + &score(&lines)), 1.0);
    assert!(error(&sounds[1], [0.1, 0.5], 185.2) < 15.0 && peak(during(&sounds[0], 0.0, 0.5)) == 0.0);
    assert!(error(&sounds[1], [0.6, 1.0], 220.2) < 15.0 && error(&sounds[0], [0.6, 1.0], 196.0) < 15.0);
}

#[test]
fn a_strum_plays_its_strings_in_turn_under_a_chord() {
    let strum = |line: &str| render_raw(&(NECK.to_owned() + &score(&[(0.0, line)])), 0.5);
    let (down, up) = (strum("strum: neck, seconds: 0.1"), strum("strum: 'low,high', seconds: 0.2, direction: up"));
    let gap = |first: &[f64], second: &[f64]| (onset(second) as f64 - onset(first) as f64) / RATE;
    assert!((gap(&down[0], &down[1]) - 0.1).abs() < 1e-4 && (gap(&up[1], &up[0]) - 0.2).abs() < 1e-4);
    let chord = strum("strum: neck, frets: [-1, 3]");
    assert!(peak(&chord[0]) == 0.0 && error(&chord[1], [0.1, 0.5], transposed(165.0, 3)) < 15.0);
}

#[test]
fn a_stopped_string_that_has_died_away_sleeps_and_wakes_in_tune() {
    let lines = [(0.0, "note: low, pitch: 146.8"), (0.1, "damp: neck, seconds: 0.05"), (2.0, "pluck: low")];
    let sound = render_raw(&(NECK.to_owned() + &score(&lines)), 2.4).remove(0);
    assert_eq!(peak(during(&sound, 1.9, 2.0)), 0.0);
    assert!(error(&sound, [2.1, 2.4], 146.8) < 15.0);
}

#[test]
fn a_finger_mutes_what_is_not_a_string() {
    let ring = |finger: &str| {
        let yaml = format!("modules:\n  b: {{type: bar, ends: clamped}}\n{finger}") + &score(&[(0.05, "strike: b")]);
        rms(during(&render(&yaml, 0.5)[0], 0.4, 0.5))
    };
    assert!(decibels(ring("  f: {type: finger, target: b}\n") / ring("")) < -20.0);
}

#[test]
fn frets_that_lose_a_string_still_lie_under_the_rest() {
    let mut live = Live::new();
    for line in [
        "create: a, type: string",
        "create: b, type: string, pitch: 165",
        "create: neck, type: frets, target: 'a,b'",
        "create: f, type: finger, target: b, fret: 0",
        "free: a",
        "note: neck, pitch: 220",
    ] {
        live.give(0, line);
        live.period(2000, 0.0);
    }
    let sound: Vec<f64> = live.period(14_400, 0.0).into_iter().map(f64::from).collect();
    assert!(error(&sound, [0.05, 0.3], 220.2) < 15.0);
}

#[test]
fn mistakes_on_a_neck_are_explained() {
    for (line, words) in [
        ("note: neck, pitch: 60", "no string can play that"),
        ("note: neck, pitch: 900", "the nearest is 20, at 523.8 Hz"),
        ("set: on_low, fret: 30", "allowed: 0 to 20"),
        ("strum: neck, frets: [1, 2, 3]", "one for each of the 2 strings"),
        ("strum: neck, frets: [-0.5, 2]", "whole numbers"),
        ("set: neck, places: [0.3, 0.2]", "out of order"),
        ("set: neck, profile: [0.3, 0.001, 0.4]", "pairs"),
    ] {
        let error = refusal(&(NECK.to_owned() + &score(&[(0.0, line)])));
        assert!(error.contains(words), "{line}: {error}");
    }
}
