//! Those that are blown or bowed.

use super::{SAMPLERATES, SUSTAINED, play, scale};
use crate::tests::measure::{amplitude_at, cents, decibels, partial, peak, rms};
use crate::tests::{RATE, during};

/// From the bass clarinet, the baritone saxophone, the alto flute and the cello, to the top of the usual instrument.
const RANGES: [[f64; 2]; 4] = [[69.3, 1865.0], [69.3, 1319.0], [196.0, 2349.0], [65.4, 2637.0]];

#[test]
fn each_speaks_in_tune_over_its_range() {
    for (kind, range) in SUSTAINED.into_iter().zip(RANGES) {
        let (mut worst, mut levels) = (0.0f64, Vec::new());
        for (pitch, samplerate) in scale(range, 20).flat_map(|pitch| SAMPLERATES.map(|rate| (pitch, rate))) {
            let seconds = 0.2 + 50.0 / pitch;
            let sound = play(kind, &[(0.0, &format!("note: s, pitch: {pitch}"))], seconds, samplerate);
            let held = &sound[sound.len() / 2..];
            let got = partial(held, samplerate, pitch).frequency;
            let fundamental = amplitude_at(held, samplerate, got) / rms(held);
            assert!(cents(got, pitch).abs() < 10.0 && fundamental > 0.3, "{kind} at {pitch}: {got} Hz, {fundamental}");
            worst = worst.max(cents(got, pitch).abs());
            levels.push(decibels(peak(held) / 4.0));
        }
        levels.sort_by(f64::total_cmp);
        println!("{kind}: {worst:.1} cents, from {:.1} to {:.1} dBFS", levels[0], levels[levels.len() - 1]);
        assert!(levels[0] > -22.0, "{kind}");
    }
}

#[test]
fn a_clarinets_low_notes_favour_odd_harmonics_and_a_saxophones_do_not() {
    let evenness = |kind: &str, pitch: f64| {
        let sound = play(kind, &[(0.0, &format!("note: s, pitch: {pitch}"))], 0.6, RATE);
        let pitch = partial(during(&sound, 0.3, 0.6), RATE, pitch).frequency;
        let sum = |harmonics: [f64; 2]| {
            harmonics.iter().map(|n| amplitude_at(during(&sound, 0.3, 0.6), RATE, n * pitch)).sum::<f64>()
        };
        decibels(sum([2.0, 4.0]) / sum([3.0, 5.0]))
    };
    for pitch in [147.0, 220.0, 330.0] {
        let (clarinet, sax) = (evenness("clarinet", pitch), evenness("sax", pitch));
        println!("{pitch} Hz: the even harmonics are at {clarinet:.0} and {sax:.0} dB");
        assert!(clarinet < -20.0 && sax > -3.0);
    }
}

#[test]
fn a_flute_overblows_to_its_octave() {
    for pitch in [262.0, 392.0, 554.0] {
        let note = format!("note: s, pitch: {pitch}");
        let [swelling, at_once] = [(0.3, "set: s, breath: 2, ramp: 0.2"), (0.0, "set: s, breath: 2")];
        for lines in [[(0.0, &*note), swelling], [at_once, (0.0, &*note)]] {
            let sound = play("flute", &lines, 1.2, RATE);
            let (held, octave) =
                (during(&sound, 0.9, 1.2), partial(during(&sound, 0.9, 1.2), RATE, 2.0 * pitch).frequency);
            let fundamental = decibels(amplitude_at(held, RATE, 0.5 * octave) / amplitude_at(held, RATE, octave));
            println!(
                "{pitch} Hz: the octave is {:.1} cents out, over a fundamental of {fundamental:.0} dB",
                cents(octave, 2.0 * pitch)
            );
            assert!(fundamental < -30.0 && cents(octave, 2.0 * pitch).abs() < 20.0 && rms(held) > 0.3);
        }
    }
}

#[test]
fn breath_and_bow_vibrato_and_stiffness_are_live() {
    for kind in SUSTAINED {
        let edited =
            |keys: &str| play(kind, &[(0.0, "note: s, pitch: 440"), (0.3, &format!("set: s, {keys}"))], 1.0, RATE);
        let (usual, drive) = (edited("bend: 0"), if kind == "fiddle" { "bow" } else { "breath" });
        let level = |sound: &[f64]| decibels(rms(during(sound, 0.8, 1.0)) / rms(during(&usual, 0.8, 1.0)));
        assert!(
            level(&edited(&format!("{drive}: 0.8"))) < -1.0 && level(&edited(&format!("{drive}: 0"))) < -60.0,
            "{kind}"
        );

        let colour = |sound: &[f64]| {
            let pitch = partial(during(sound, 0.8, 1.0), RATE, 440.0).frequency;
            [1.0, 5.0].map(|harmonic| decibels(amplitude_at(during(sound, 0.8, 1.0), RATE, harmonic * pitch)))
        };
        let (before, after) = (colour(&usual), colour(&edited("stiffness: 1")));
        assert!(before.iter().zip(after).any(|(before, after)| (before - after).abs() > 0.1), "{kind}");

        let rocking = edited("vibrato: 0.01, vibrato_rate: 2");
        let pitches: Vec<f64> = during(&rocking, 0.4, 1.0)
            .chunks_exact(1200)
            .map(|part| partial(part, RATE, 440.0).frequency / 440.0 - 1.0)
            .collect();
        let depth = 0.5 * (pitches.iter().copied().fold(-1.0, f64::max) - pitches.iter().copied().fold(1.0, f64::min));
        assert!((depth / 0.01 - 1.0).abs() < 0.15, "{kind}: {depth}");
    }
}

#[test]
fn a_note_lasts_until_it_is_ended() {
    for kind in SUSTAINED {
        let held = (0.0, "note: s, pitch: 440");
        for lines in [
            &[(0.0, "note: s, pitch: 440, seconds: 0.5")][..],
            &[held, (0.5, "note: s, pitch: 440, amp: 0")],
            &[held, (0.5, "damp: s")],
            &[(0.0, "pluck: s")],
        ] {
            let sound = play(kind, lines, 1.5, RATE);
            assert!(rms(during(&sound, 0.45, 0.5)) > 0.2 && peak(during(&sound, 1.3, 1.5)) < 1e-3, "{kind}: {lines:?}");
        }
    }
}

/// A reed that beats gives a wave with edges, as a sawtooth has. That one's harmonics fall as 1/n.
#[test]
fn a_saxophone_is_about_as_bright_as_a_sawtooth_and_darkens_with_less_breath() {
    let treble = |breath: f64, pitch: f64| {
        let lines = [(0.0, &*format!("set: s, breath: {breath}")), (0.0, &*format!("note: s, pitch: {pitch}"))];
        let sound = play("sax", &lines, 0.9, RATE);
        let held = during(&sound, 0.6, 0.9);
        let pitch = partial(held, RATE, pitch).frequency;
        let high = (1..60).map(|n| f64::from(n) * pitch).filter(|frequency| (2e3..1e4).contains(frequency));
        decibels(
            (0.5 * high.map(|frequency| amplitude_at(held, RATE, frequency).powi(2)).sum::<f64>()).sqrt() / rms(held),
        )
    };
    for pitch in [110.0, 165.0, 247.0] {
        let [soft, usual] = [0.3, 1.0].map(|breath| treble(breath, pitch));
        println!("{pitch} Hz: {soft:.0} and {usual:.0} dB lie above 2 kHz");
        let below = (1..=(2e3 / pitch) as u32).map(|n| f64::from(n).powi(-2)).sum::<f64>();
        let sawtooth = decibels((1.0 - 6.0 * below / std::f64::consts::PI.powi(2)).sqrt());
        assert!((usual - sawtooth).abs() < 6.0 && usual > soft + 3.0, "a sawtooth has {sawtooth} dB");
    }
}

#[test]
fn a_reed_keeps_its_register_when_the_breath_comes_after_the_note() {
    let gestures: [&[(f64, &str)]; 7] = [
        &[(0.0, "set: s, breath: 0"), (0.5, "set: s, breath: 1")],
        &[(0.0, "set: s, breath: 0"), (0.5, "set: s, breath: 1.5, ramp: 0.1")],
        &[(0.0, "set: s, breath: 0"), (0.5, "set: s, breath: 4, ramp: 0.1")],
        &[(0.0, "set: s, breath: 0.1"), (0.5, "set: s, breath: 1, ramp: 0.1")],
        &[(0.0, "set: s, breath: 0.21, stiffness: 1"), (0.5, "set: s, breath: 1.5, ramp: 0.1")],
        &[(0.0, "set: s, breath: 0"), (0.1, "set: s, breath: 1, ramp: 1")],
        &[(0.3, "set: s, breath: 0"), (0.6, "set: s, breath: 1, ramp: 0.1")],
    ];
    for (kind, gesture) in ["clarinet", "sax"].into_iter().flat_map(|kind| gestures.map(|gesture| (kind, gesture))) {
        for pitch in scale([69.3, 1047.0], 12) {
            let note = format!("note: s, pitch: {pitch}");
            let sound = play(kind, &[&[(0.01, &*note)], gesture].concat(), 2.0, RATE);
            let held = during(&sound, 1.6, 2.0);
            let fundamental = amplitude_at(held, RATE, partial(held, RATE, pitch).frequency) / rms(held);
            assert!(fundamental > 0.3, "{kind} at {pitch} Hz has {fundamental}: {gesture:?}");
        }
    }
}
