//! Tubes, and the lips and reeds that blow them.

use std::f64::consts::{PI, TAU};

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;
use thrum_protocol::Value;

use super::measure::{above, amplitude_at, cents, decibels, partial, peak, periodicity, rms};
use super::realtime::Live;
use super::{RATE, during, refusal, render, render_raw, score, transposed};

/// Dry air at 20 °C.
const SPEED: f64 = 343.2;
const DENSITY: f64 = 1.204;
const VISCOSITY: f64 = 1.506e-5;

const TRUMPET: &str = "modules:\n  t: {type: tube}\n  l: {type: lips, target: t}\noutputs:\n  o: {target: t}\n";

/// A short puff of air: its seconds, and its peak flow.
const PUFF: (f64, f64) = (2.5e-4, 1e-5);

/// The pressure at the closed end after that puff there.
fn rung(keys: &str, seconds: f64) -> Vec<f64> {
    let yaml = format!("modules:\n  t: {{type: tube{keys}}}\noutputs:\n  o: {{target: t, x: 0}}\n");
    render_raw(&(yaml + &score(&[(0.0, &format!("strike: t, x: 0, flow: {}, duration: {}", PUFF.1, PUFF.0))])), seconds)
        .remove(0)
}

/// The frequency and height of each peak of a curve that is given every so many Hz.
fn peaks(curve: &[f64], spacing: f64) -> Vec<(f64, f64)> {
    let top = |(index, [a, b, c]): (usize, &[f64; 3])| {
        (b > a && b > c).then(|| ((index as f64 + 1.0 + 0.5 * (a - c) / (a + c - 2.0 * b)) * spacing, *b))
    };
    curve.array_windows().enumerate().filter_map(top).filter(|peak| peak.0 > 30.0).collect()
}

/// The input impedance by transfer matrices: short cylinders with boundary layers, and Silva's unflanged end.
fn impedance(bore: &[[f64; 2]], frequency: f64) -> f64 {
    let (s, bell) = (Complex64::new(0.0, TAU * frequency), 0.5 * bore[bore.len() - 1][1]);
    let ka = s * bell / SPEED;
    let reflection = -(1.0 + 0.167 * ka) / (1.0 + 1.393 * ka + 0.457 * ka * ka);
    let mut load = DENSITY * SPEED / (PI * bell * bell) * (1.0 + reflection) / (1.0 - reflection);
    for [[start, near], [end, far]] in bore.array_windows().rev() {
        let pieces = 1 + (60.0 * (far / near).ln().abs()) as u32;
        for piece in (0..pieces).rev() {
            let radius = 0.5 * (near + (far - near) * (f64::from(piece) + 0.5) / f64::from(pieces));
            let (area, layer) = (PI * radius * radius, 2.0 * (VISCOSITY * s).sqrt() / radius);
            let series = DENSITY / area * (s + layer + 3.0 * VISCOSITY / (radius * radius));
            let shunt = area / (DENSITY * SPEED * SPEED) * (s + layer * 0.402 / 0.71f64.sqrt());
            let (own, tangent) =
                ((series / shunt).sqrt(), ((series * shunt).sqrt() * (end - start) / f64::from(pieces)).tanh());
            load = own * (load + own * tangent) / (own + load * tangent);
        }
    }
    load.norm()
}

#[test]
fn a_cylinder_and_a_cone_resonate_as_theory_says() {
    // An open end is 0.613 of its radius further on. A cone that lacks the length x₀ has tan kL = −k·x₀.
    let cone = |mode: f64| (0..50).fold(0.0, |k: f64, _| (mode * PI - (k * 0.25).atan()) / (0.75 + 0.613 * 0.016));
    let cylinder = |mode: f64| (mode - 0.5) * PI / (1.0 + 0.613 * 0.007);
    for (bore, wavenumber) in
        [("0, 0.014, 1, 0.014", &cylinder as &dyn Fn(f64) -> f64), ("0, 0.008, 0.75, 0.032", &cone)]
    {
        let sound = rung(&format!(", wall_loss: 0, bore: [{bore}]"), 0.4);
        let error = |mode: i32| {
            let theory = wavenumber(mode.into()) * SPEED / TAU;
            cents(partial(&sound, RATE, theory).frequency, theory).abs()
        };
        let worst = (1..=6).map(error).fold(0.0, f64::max);
        println!("bore {bore}: {worst:.1} cents");
        assert!(worst < 5.0, "{bore}: {worst}");
    }
}

#[test]
fn the_trumpets_impedance_peaks_match_transfer_matrices() {
    let mut live = Live::new();
    live.give(0, "create: t, type: tube");
    let list = |key: &str| match live.scene.inventory().get("t").and_then(|tube| tube.value(key)) {
        Some(Value::List(list)) => list,
        other => panic!("{other:?}"),
    };
    let (bore, valves) = (list("bore"), list("valves"));
    for (keys, added) in [("", 0.0), (", valve1: 1, valve3: 1", valves[2] + valves[8]), (", slide: 0.1", 0.1)] {
        // Both the valves and the slide are in its cylinder.
        let lengthen =
            |&[distance, diameter]: &[f64; 2]| [distance + if distance > valves[0] { added } else { 0.0 }, diameter];
        let bore: Vec<_> = bore.as_chunks().0.iter().map(lengthen).collect();
        let theory = peaks(&(0..1100).map(|frequency| impedance(&bore, frequency.into())).collect::<Vec<_>>(), 1.0);

        let mut bins: Vec<Complex64> = rung(keys, 2.0).into_iter().map(Complex64::from).collect();
        FftPlanner::new().plan_fft_forward(bins.len()).process(&mut bins);
        // The puff is a raised cosine.
        let puff = |turns: f64| 0.5 * PUFF.0 * PUFF.1 * (PI * turns).sin() / (PI * turns * (1.0 - turns * turns));
        let measured: Vec<_> = (0..2200).map(|bin| bins[bin].norm() / RATE / puff(0.5 * bin as f64 * PUFF.0)).collect();
        let measured = peaks(&measured, 0.5);

        let errors =
            (0..8).map(|n| [cents(measured[n].0, theory[n].0).abs(), decibels(measured[n].1 / theory[n].1).abs()]);
        let [pitch, height] = errors.fold([0.0; 2], |worst, error| [error[0].max(worst[0]), error[1].max(worst[1])]);
        println!("trumpet{keys}: {pitch:.1} cents, {height:.2} dB");
        assert!(pitch < 10.0 && height < 1.5, "{keys}: {measured:?} against {theory:?}");
    }
}

#[test]
fn the_trumpet_plays_a_chromatic_scale_in_tune() {
    for (amp, seconds) in [(1.0, ""), (0.4, ", seconds: 0.3")] {
        // From E3 to B♭5.
        let pitches: Vec<f64> = (-17..=13).map(|step| transposed(440.0, step)).collect();
        let lines: Vec<_> =
            pitches.iter().map(|pitch| format!("note: l, pitch: {pitch}, amp: {amp}{seconds}")).collect();
        let lines: Vec<_> = (0..).zip(&lines).map(|(at, line)| (0.35 * f64::from(at), &**line)).collect();
        let (sound, mut worst) = (render_raw(&(TRUMPET.to_owned() + &score(&lines)), 11.0).remove(0), 0.0f64);
        for (&(start, _), pitch) in lines.iter().zip(pitches) {
            let note = during(&sound, start + 0.15, start + 0.3);
            let error = cents(partial(note, RATE, pitch).frequency, pitch).abs();
            assert!(
                error < 15.0 && periodicity(note, RATE, [0.98 * pitch, 1.02 * pitch]) > 0.95,
                "{pitch} at {amp}: {error}"
            );
            worst = worst.max(error);
        }
        println!("scale at amp {amp}: {worst:.1} cents");
    }
}

#[test]
fn half_valves_give_a_multiphonic() {
    // The two strongest tones within half an octave of the note, of which neither can be the other's harmonic.
    let tones = |valves: &str| {
        let yaml = format!("modules:\n  t: {{type: tube{valves}}}\n  l: {{type: lips, target: t, pitch: F4}}\n");
        let sound = render_raw(&yaml, 0.7).remove(0);
        let level = |step: u32| {
            if step < 50 { 0.0 } else { amplitude_at(during(&sound, 0.5, 0.7), RATE, 5.0 * f64::from(step)) }
        };
        let mut tones = peaks(&(0..100).map(level).collect::<Vec<_>>(), 5.0);
        tones.sort_by(|a, b| b.1.total_cmp(&a.1));
        ([tones[0].0, tones[1].0], decibels(tones[1].1 / tones[0].1))
    };
    let (open, (pair, balance)) = (tones("").1, tones(", valve1: 0.5, valve2: 0.5, valve3: 0.5"));
    println!("second tone {open:.0} dB open, and {balance:.0} dB with half valves, at {pair:.0?} Hz");
    assert!(open < -50.0 && balance > -15.0 && cents(pair[0], pair[1]).abs() > 100.0);
}

#[test]
fn only_loud_notes_steepen() {
    let treble = |steepening: f64, amp: f64| {
        let yaml = TRUMPET
            .replace("tube}", &format!("tube, steepening: {steepening}}}"))
            .replace("t}\nout", "t, noise: 0}\nout");
        let sound = render_raw(&(yaml + &score(&[(0.0, &format!("note: l, pitch: Bb4, amp: {amp}"))])), 0.4).remove(0);
        decibels(rms(&above(during(&sound, 0.3, 0.4), RATE, 4000.0)) / rms(during(&sound, 0.3, 0.4)))
    };
    assert!(treble(1.0, 3.0) > treble(0.0, 3.0) + 6.0);
    assert!((treble(1.0, 0.02) - treble(0.0, 0.02)).abs() < 3.0);
}

#[test]
fn a_reed_on_a_cylinder_is_in_tune_and_favours_odd_harmonics() {
    let yaml = "modules:\n  t: {type: tube, bore: [0, 0.015, 0.55, 0.015]}\n  r: {type: reed, target: t}\n";
    for (pitch, amp) in [(147.0, 1.0), (131.0, 0.3), (110.0, 2.0)] {
        let line = format!("note: r, pitch: {pitch}, amp: {amp}");
        let sound = render(&(yaml.to_owned() + &score(&[(0.0, &line)])), 0.8).remove(0);
        let (steady, sounded) = (during(&sound, 0.5, 0.8), partial(during(&sound, 0.5, 0.8), RATE, pitch).frequency);
        let [second, third] = [2.0, 3.0].map(|harmonic| amplitude_at(steady, RATE, harmonic * sounded));
        assert!(
            cents(sounded, pitch).abs() < 15.0 && third > 5.0 * second && peak(steady) > 0.03,
            "{pitch}: {sounded}"
        );
    }
}

#[test]
fn breath_has_noise_vibrato_and_tremolo() {
    let blow = |keys: &str| {
        let yaml = format!("modules:\n  t: {{type: tube}}\n  l: {{type: lips, target: t, pitch: 466, {keys}}}\n");
        during(&render(&yaml, 0.9)[0], 0.4, 0.9).to_vec()
    };
    let swing = |values: Vec<f64>| {
        let (low, high) =
            values.into_iter().fold((f64::MAX, 0.0), |(low, high), value| (value.min(low), value.max(high)));
        (high - low) / (high + low)
    };
    let levels = |sound: &[f64]| swing(sound.chunks_exact(1030).map(rms).collect());
    let pitches =
        |sound: &[f64]| swing(sound.chunks_exact(1500).map(|part| partial(part, RATE, 466.0).frequency).collect());
    let (plain, between) = (blow("noise: 0"), |sound: &[f64]| amplitude_at(sound, RATE, 699.0));
    assert!(between(&blow("noise: 0.3")) > 10.0 * between(&plain));
    assert!(levels(&plain) < 0.02 && (levels(&blow("tremolo: 0.3")) / 0.3 - 1.0).abs() < 0.35);
    assert!(pitches(&plain) < 0.001 && pitches(&blow("vibrato: 0.04")) > 0.004);
}

#[test]
fn a_bell_sends_into_a_plate_and_a_room() {
    for module in ["plate, t60: 0.2", "room, length: 2, width: 1.5, height: 1.2, rate: 0.25"] {
        let yaml = format!(
            "modules:\n  t: {{type: tube}}\n  l: {{type: lips, target: t, pitch: 233}}\n  m: {{type: {module}}}\n\
             connections:\n  c: {{type: send, a: t, b: m}}\noutputs:\n  o: {{target: m}}\n"
        );
        let sound = render(&yaml, 0.6).remove(0);
        assert!(cents(partial(during(&sound, 0.3, 0.6), RATE, 233.0).frequency, 233.0).abs() < 15.0, "{module}");
        assert!(peak(&sound) > 0.003, "{module}: {}", peak(&sound));
    }
}

#[test]
fn lips_that_wait_sound_from_a_note_until_their_tube_is_damped() {
    let yaml = TRUMPET.replace("lips, target: t", "lips, target: t, waits: true");
    let sound = render(&(yaml + &score(&[(0.1, "note: t, pitch: F4"), (0.3, "damp: t")])), 0.8).remove(0);
    assert!(peak(during(&sound, 0.0, 0.099)) == 0.0 && peak(&sound) > 0.05 && peak(during(&sound, 0.7, 0.8)) < 1e-5);
}

#[test]
fn mistakes_in_a_tube_are_explained() {
    for (line, words) in [
        ("set: t, bore: [0, 0.01, 1, 0.01, 0.5, 0.02]", "bore is out of order: point 3 is at 0.5 m"),
        ("set: t, bore: [0, 12, 1400, 120]", "in metres"),
        ("set: t, bore: [0, 0.01, 1]", "pairs"),
        ("set: t, valves: [0.6, 0.05, 0.1, 0.62, 0.02, 0.2]", "valve 1 (0.6 to 0.65 m) overlaps valve 2"),
        ("set: t, valves: [1.5, 0.02, 0.1]", "not inside the bore"),
        ("set: t, valve4: 1", "it has 3 valves"),
        ("note: l, pitch: 130", "it has no note at pitch 130"),
        ("create: b, type: bow, target: t", "tube"),
        ("connect: c, type: spring, a: t", "tube"),
    ] {
        let error = refusal(&(TRUMPET.to_owned() + &score(&[(0.0, line)])));
        assert!(error.contains(words), "{line}: {error}");
    }
}
