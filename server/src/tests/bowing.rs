//! Bowed strings.

use super::measure::{cents, partial, peak, periodicity, rms};
use super::{RATE, during, render_raw, score};

/// The velocity under the bow is its first output.
fn bowed(string: &str, bow: &str) -> String {
    format!(
        "modules:\n  s: {{type: string{string}}}\n  b: {{type: bow, target: s{bow}}}\noutputs:\n  o: {{target: s, x: 0.89, y: 1}}\n"
    )
}

const FIDDLE: &str = "modules:
  g: &gut {type: string, pitch: 196, length: 0.325, radius: 3.3e-4, young: 4e9, polarisations: 2, t60: 2, t60_high: 0.7}
  d: {<<: *gut, pitch: 294, radius: 2.3e-4}
  neck: {type: frets, target: 'g,d', count: 0}
  on_g: {type: finger, target: g, fret: 0}
  on_d: {type: finger, target: d, fret: 0}
  bow_g: {type: bow, target: g}
  bow_d: {type: bow, target: d}
outputs:
  from_g: {target: g, x: 0.97, y: 1}
  from_d: {target: d, x: 0.97, y: 1}
";

fn fiddle(lines: &[(f64, &str)], seconds: f64) -> Vec<Vec<f64>> {
    render_raw(&(FIDDLE.to_owned() + &score(&[&[(0.0, "damp: 'bow_*'")], lines].concat())), seconds)
}

fn pitch_of(sound: &[f64], from: f64, to: f64, near: f64) -> f64 {
    partial(during(sound, from, to), RATE, near).frequency
}

/// How often in each period it goes from moving with the bow to flying back at the bow's speed or more.
fn slips(velocity: &[f64], pitch: f64) -> f64 {
    let states: Vec<bool> = velocity.iter().filter(|v| !(-0.15..0.0).contains(*v)).map(|&v| v < 0.0).collect();
    states.windows(2).filter(|pair| pair[1] && !pair[0]).count() as f64 * RATE / (pitch * velocity.len() as f64)
}

#[test]
fn a_default_bow_settles_into_helmholtz_motion() {
    // Under the bow it goes along for 1 − β of each period, and slips back in the rest at (1 − β)/β times the speed.
    let (beta, speed) = (0.11, 0.15);
    for (pitch, string, bow) in [
        (110.0, "", ""),
        (110.0, ", polarisations: 2", ", force: 0.4, velocity: 0.15, x: 0.89"),
        (220.0, ", radius: 1e-4, t60: 3, t60_high: 0.7", ""),
        (440.0, ", radius: 1e-4, t60: 3, t60_high: 0.7, rate: 2", ""),
        (440.0, ", length: 0.325, radius: 1.7e-4, young: 1.5e10, polarisations: 2, t60: 2, t60_high: 0.7", ""),
    ] {
        let sound = render_raw(&bowed(&format!(", pitch: {pitch}{string}"), bow), 1.5).remove(0);
        let steady = during(&sound, 0.7, 1.5);
        let midway = 0.5 * speed * (1.0 - (1.0 - beta) / beta);
        let slipping = steady.iter().filter(|&&velocity| velocity < midway).count() as f64 / steady.len() as f64;
        let mut sorted = steady.to_vec();
        sorted.sort_by(f64::total_cmp);
        let (sticking, error) = (sorted[sorted.len() / 2], cents(partial(steady, RATE, pitch).frequency, pitch));
        println!(
            "{pitch} Hz: {:.2} slips, fraction {slipping:.3}, sticks at {sticking:.3}, {error:.1} cents",
            slips(steady, pitch)
        );
        assert!((slips(steady, pitch) - 1.0).abs() < 0.02 && error.abs() < 10.0, "{string}");
        assert!((slipping - beta).abs() < 0.025 && (sticking / speed - 1.0).abs() < 0.1, "{string}");
    }
}

#[test]
fn too_little_force_slips_again_and_again_and_too_much_is_noise() {
    let play = |force: f64| render_raw(&bowed(", polarisations: 2", &format!(", force: {force}")), 1.5).remove(0);
    let [light, usual, heavy] = [0.05, 0.4, 3.0].map(|force| during(&play(force), 1.0, 1.5).to_vec());
    let [tone, noise] = [&usual, &heavy].map(|sound| periodicity(sound, RATE, [100.0, 120.0]));
    println!("{:.1} slips at 0.05 N; periodicity {tone:.2} at 0.4 N, and {noise:.2} at 3 N", slips(&light, 110.0));
    assert!(slips(&light, 110.0) > 1.8 && tone > 0.95 && noise < 0.6);
}

#[test]
fn notes_on_a_fingerboard_are_legato_and_in_tune() {
    let notes = [220.0, 247.0, 277.0, 330.0, 440.0, 262.0];
    let lines = notes.map(|pitch| format!("note: neck, pitch: {pitch}"));
    let sounds = fiddle(&(0..).zip(&lines).map(|(at, line)| (0.4 * f64::from(at), &**line)).collect::<Vec<_>>(), 2.4);
    for (at, pitch) in (0..).zip(notes) {
        let (start, sound) = (0.4 * f64::from(at), &sounds[usize::from(pitch > 294.0)]);
        let error = cents(pitch_of(sound, start + 0.15, start + 0.4, pitch), pitch);
        assert!(error.abs() < 15.0, "{pitch}: {error}");
    }
    let levels: Vec<f64> = during(&sounds[0], 0.2, 1.2).chunks(480).map(rms).collect();
    assert!(levels.iter().all(|&level| level > 0.3 * levels[0]), "no gap: {levels:?}");
    assert!(rms(during(&sounds[0], 1.9, 2.0)) < 0.3 * levels[0], "the bow left that string");
}

#[test]
fn a_glissando_passes_through_every_pitch_and_a_vibrato_rocks_it() {
    let lines = [
        (0.0, "note: g, pitch: 220"),
        (0.3, "set: on_g, pitch: 290, ramp: 1"),
        (1.5, "set: on_g, vibrato: 0.02, vibrato_rate: 5"),
    ];
    let sound = fiddle(&lines, 2.2).remove(0);
    for share in [0.2, 0.35, 0.5, 0.65, 0.8] {
        // The finger moves evenly, and so the period falls evenly.
        let pitch = 1.0 / ((1.0 - share) / 220.0 + share / 290.0);
        assert!(cents(pitch_of(&sound, 0.26 + share, 0.34 + share, pitch), pitch).abs() < 15.0, "{share}");
    }
    let pitches = (0..40).map(|at| 1.7 + 0.01 * f64::from(at)).map(|from| pitch_of(&sound, from, from + 0.05, 290.0));
    let (low, high) = pitches.fold((f64::MAX, 0.0), |(low, high), pitch| (pitch.min(low), pitch.max(high)));
    assert!(((high - low) / (high + low) / 0.02 - 1.0).abs() < 0.25, "{low} to {high}");
}

#[test]
fn a_thrown_bow_bounces() {
    // Hair of stiffness k under a mass m touches for a little over π√(m/k). It flies for 2v/a, where a = force/m.
    let (mass, stiffness, force, throw) = (0.04f64, 4000.0, 0.4, 0.5);
    let bow = format!(", mass: {mass}, stiffness: {stiffness}, force: {force}, throw: {throw}, drag: 0, damping: 0");
    let yaml = format!("modules:\n  m: {{type: mass, mass: 1000}}\n  b: {{type: bow, target: m{bow}}}\n");
    // A tonne's velocity counts the friction, so it stands still while the bow is in the air.
    let velocity = render_raw(&yaml, 0.4).remove(0);
    let touching: Vec<bool> = velocity.windows(2).map(|pair| pair[1] != pair[0]).collect();
    let spells: Vec<f64> = touching.chunk_by(|a, b| a == b).map(|spell| spell.len() as f64 / RATE).collect();
    let long: Vec<f64> = spells.into_iter().filter(|&seconds| seconds > 0.001).collect();
    assert!((long[2] / (std::f64::consts::PI * (mass / stiffness).sqrt()) - 1.0).abs() < 0.1, "{long:?}");
    assert!((long[3] / (2.0 * throw * mass / force) - 1.0).abs() < 0.1, "{long:?}");
}

#[test]
fn spiccato_notes_speak_at_once() {
    let lines = [(0.0, "set: 'bow_*', throw: 0.3, velocity: 0.3"), (0.1, "note: neck, pitch: 330, seconds: 0.05")];
    let sounds = fiddle(&lines, 0.4);
    assert!(cents(pitch_of(&sounds[1], 0.17, 0.4, 330.0), 330.0).abs() < 15.0);
    assert!(peak(during(&sounds[1], 0.1, 0.13)) > 0.3, "as fast as the bow");
    assert_eq!(peak(&sounds[0]), 0.0, "only its force puts a lifted bow down");
}

#[test]
fn two_polarisations_are_detuned_and_apart() {
    let yaml = "modules:\n  s: {type: string, polarisations: 2, detune: 20}\noutputs:\n  a: {target: s, y: 0}\n  b: {target: s, y: 1}\n";
    let pluck = |y: f64| render_raw(&(yaml.to_owned() + &score(&[(0.0, &format!("pluck: s, y: {y}"))])), 0.5);
    let [toward, across] = [0, 1].map(|plane| pitch_of(&pluck(0.5)[plane], 0.1, 0.5, 110.0));
    assert!(cents(across, 110.0).abs() < 0.1 && (cents(toward, 110.0) + 20.0).abs() < 0.1);
    assert_eq!(peak(&pluck(0.0)[1]), 0.0);
}
