//! One module's motion, carried to another.

use std::f64::consts::TAU;

use super::measure::{above, decibels, onset, partial, peak, rms};
use super::{RATE, during, render, render_raw, score};

/// A tone, sent to a loose kilogram with one newton at full scale. Returns the tone as a share of full
/// scale, and the force.
fn sent(pitch: f64, keys: &str, more: &[(f64, &str)]) -> [Vec<f64>; 2] {
    // The listener comes first, so only the plan can have put its island after the tone's.
    let yaml = format!(
        "modules:\n  b: {{type: mass, mass: 1}}\n  a: {{type: mass, pitch: {pitch}, t60: 1e6}}\n\
         connections:\n  s: {{type: send, a: a, b: b, force: 1, {keys}}}\noutputs:\n  oa: {{target: a}}\n  \
         ob: {{target: b}}\n"
    );
    let sound = render_raw(&(yaml + &score(&[&[(0.0, "strike: a")], more].concat())), 0.5);
    // An output is the mean of two steps, so its difference is the mean force over two samples.
    let force = std::iter::once(sound[1][0]).chain(sound[1].windows(2).map(|pair| pair[1] - pair[0]));
    [sound[0].iter().map(|velocity| velocity / 10.0).collect(), force.map(|change| change * RATE).collect()]
}

#[test]
fn a_send_has_its_gain_and_its_delay_to_the_sample() {
    for (gain, delay) in [(0.0, 0), (-6.0, 1), (12.0, 31), (0.0, 4800)] {
        let [tone, force] = sent(100.0, &format!("gain: {gain}, delay: {}", delay as f64 / RATE), &[]);
        let wanted = |time: usize| 10f64.powf(gain / 20.0) * 0.5 * (tone[time - delay] + tone[time - delay - 1]);
        let error = (delay + 1..tone.len()).fold(0.0, |worst, time| (force[time] - wanted(time)).abs().max(worst));
        assert!(error < 5e-4 * peak(&force), "{gain} dB, {delay}: {error}");
    }
}

#[test]
fn a_send_is_one_way() {
    let yaml = "modules:\n  a: {type: string}\n  b: {type: bar}\nconnections:\n  s: {type: send, a: a, b: b}\n\
                outputs:\n  oa: {target: a}\n  ob: {target: b}\n";
    let sound = render_raw(&(yaml.to_owned() + &score(&[(0.0, "strike: b")])), 0.1);
    assert!(peak(&sound[0]) == 0.0 && peak(&sound[1]) > 0.1);
}

#[test]
fn drive_squares_a_tone_and_keeps_its_peak() {
    let [tone, force] = sent(100.0, "drive: 1000", &[]);
    let force = during(&force, 0.1, 0.5);
    assert!((peak(&tone) / 0.25 - 1.0).abs() < 0.02 && (peak(force) / 0.25 - 1.0).abs() < 1e-3);
    assert!(rms(force) / peak(force) > 0.99);
}

#[test]
fn a_ramp_of_the_delay_is_a_smooth_doppler_shift() {
    let [_, force] = sent(1000.0, "delay: 0", &[(0.1, "set: s, delay: 0.02, ramp: 0.4")]);
    let moving = during(&force, 0.15, 0.45);
    assert!((partial(moving, RATE, 950.0).frequency - 950.0).abs() < 0.01);
    assert!(decibels(peak(&above(moving, RATE, 5000.0)) / peak(moving)) < -80.0);
}

#[test]
fn a_jump_of_the_delay_does_not_chirp_and_a_long_ramp_outgrows_its_wire() {
    let [_, force] = sent(1000.0, "delay: 0.01", &[(0.3, "set: s, delay: 0.2003")]);
    assert!(decibels(peak(&above(during(&force, 0.1, 0.5), RATE, 3000.0)) / peak(&force)) < -80.0);
    let [_, force] = sent(1000.0, "delay: 0.02", &[(0.1, "set: s, delay: 2.02, ramp: 20")]);
    assert!((partial(during(&force, 0.2, 0.5), RATE, 900.0).frequency - 900.0).abs() < 0.01);
    // The old line and the new are crossfaded for 40 ms, and beat meanwhile.
    assert!(during(&force, 0.14, 0.5).chunks(60).all(|period| peak(period) > 0.2));
}

#[test]
fn an_echo_on_its_way_outlives_a_new_form_at_either_end() {
    for edit in ["set: a, rate: 2", "set: b, rate: 2"] {
        let yaml = "modules:\n  a: {type: mass, pitch: 300, t60: 1e6}\n  b: {type: mass, pitch: 700, t60: 0.05}\n\
                    connections:\n  s: {type: send, a: a, b: b, delay: 0.2}\noutputs:\n  o: {target: b}\n";
        let sound = render(&(yaml.to_owned() + &score(&[(0.0, "strike: a"), (0.4, edit)])), 0.8).remove(0);
        // After the crossfade, where an emptied line would leave a hole until 0.6 s.
        let steady = peak(during(&sound, 0.3, 0.4));
        assert!(
            during(&sound, 0.47, 0.8).chunks(160).all(|period| decibels(peak(period) / steady).abs() < 1.0),
            "{edit}"
        );
    }
}

#[test]
fn a_loop_is_delayed_by_32_samples_at_the_send_that_closes_it() {
    let yaml = "modules:\n  a: {type: mass}\n  b: {type: mass}\nconnections:\n  there: {type: send, a: a, b: b}\n  \
                back: {type: send, a: b, b: a}\noutputs:\n  oa: {target: a}\n  ob: {target: b}\n";
    for (struck, other, lag) in [("a", 1, 0), ("b", 0, 32)] {
        let sound = render_raw(&(yaml.to_owned() + &score(&[(0.001, &format!("strike: {struck}"))])), 0.01);
        assert_eq!(onset(&sound[other]) - onset(&sound[1 - other]), lag);
    }
}

#[test]
fn feedback_in_phase_cancels_as_much_damping_as_theory_says() {
    // The force g·v/10, a whole period late, takes g/20M from the rate of decay.
    let yaml = "modules:\n  m: {type: mass, mass: 0.01, pitch: 480, t60: 1}\nconnections:\n  \
                s: {type: send, a: m, b: m, force: 0.6, delay: 0.00208333333}\n";
    let sound = render_raw(&(yaml.to_owned() + &score(&[(0.0, "strike: m")])), 0.5).remove(0);
    let (decay, undone) = (partial(during(&sound, 0.1, 0.5), RATE, 480.0).decay, 0.6 / (20.0 * 0.01));
    let expected = 1000f64.ln() - undone * (decay / 480.0).exp() * (TAU * 480.0 / RATE / 2.0).cos();
    assert!((decay / expected - 1.0).abs() < 0.005, "{decay} against {expected}");
}

#[test]
fn howling_feedback_stays_finite_and_a_panic_ends_it() {
    let yaml = "modules:\n  s: {type: string}\nconnections:\n  amp: {type: send, a: s, b: s, gain: 120, delay: 0.05}\n";
    let mut live = super::realtime::Live::new();
    live.scene.load(&super::patch(yaml), None, 0).unwrap();
    live.give(0, "pluck: s");
    assert!(live.period(48_000, 0.0)[40_000..].iter().any(|sample| sample.abs() > 0.5));
    live.give(0, "panic: true");
    assert!(live.period(24_000, 0.0)[600..].iter().all(|&sample| sample == 0.0));
    assert!(live.notices.is_empty());
}

#[test]
fn making_looping_and_freeing_a_send_make_no_click() {
    let yaml = "modules:\n  a: {type: string}\n  b: {type: string, pitch: 165}\noutputs:\n  o: {target: b}\n";
    let lines = [
        (0.0, "strike: a, duration: 0.004"),
        (0.1, "connect: s, type: send, a: a, b: b"),
        (0.2, "connect: k, type: spring, a: a, b: b, stiffness: 1"),
        (0.3, "set: s, gain: 6, ax: 0.3, bx: 0.6, delay: 0.002"),
        (0.4, "set: s, delay: 3"),
        (0.5, "free: s"),
    ];
    let sound = render(&(yaml.to_owned() + &score(&lines)), 0.7).remove(0);
    let click = decibels(peak(&above(&sound, RATE, 5000.0)) / peak(&sound));
    assert!(click < -55.0, "{click}");
}
