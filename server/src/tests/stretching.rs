//! Strings that stretch.

use std::f64::consts::PI;

use super::measure::{above, amplitude_at, cents, decibels, partial, peak, rms};
use super::{RATE, during, render_raw, score};

const WIRE: &str = "type: string, pitch: 110, length: 0.65, radius: 3e-4, young: 2e11, density: 7850";

#[test]
fn a_loud_note_is_as_sharp_as_kirchhoff_says() {
    // One mode of amplitude A is a Duffing oscillator, whose frequency rises by the share 3·EA·π²A²/32TL².
    let yaml = format!(
        "modules:\n  s: {{{WIRE}, stretch: tension, t60: 20, t60_high: 0.3}}\noutputs:\n  o: {{target: s, x: 0.5, quantity: displacement}}\n"
    );
    let sound = render_raw(&(yaml + &score(&[(0.0, "strike: s, x: 0.5, force: 3, duration: 0.009")])), 3.3).remove(0);
    let (length, mut last) = (0.65f64, f64::MAX);
    let hardness = 2e11 / (7850.0 * (2.0 * length * 110.0).powi(2));
    for from in [1.0, 2.0, 3.0] {
        let ringing = during(&sound, from, from + 0.3);
        let sharpness = partial(ringing, RATE, 110.0).frequency;
        let theory = 3.0 / 32.0 * hardness * (PI * amplitude_at(ringing, RATE, sharpness) / length).powi(2);
        let sharpness = sharpness / 110.0 - 1.0;
        println!("sharp by {sharpness:.5}, against {theory:.5}");
        assert!((sharpness / theory - 1.0).abs() < 0.05 && sharpness < last);
        last = sharpness;
    }
}

#[test]
fn motion_along_the_string_has_phantom_partials_and_modes_of_its_own() {
    let play = |amp: f64| {
        let yaml = format!(
            "modules:\n  s: {{{WIRE}, stretch: longitudinal}}\noutputs:\n  across: {{target: s, x: 0.9, z: 0}}\n  along: {{target: s, x: 0.9, z: 1}}\n"
        );
        render_raw(&(yaml + &score(&[(0.0, &format!("strike: s, amp: {amp}, duration: 0.0003"))])), 0.6)
    };
    let (soft, loud) = (play(0.1), play(0.2));
    assert!((decibels(peak(&loud[1]) / peak(&soft[1])) - 12.04).abs() < 0.5, "it goes with the square");

    // Stiffness puts the sum of two partials well under the one that their numbers add up to.
    let [across, along] = [0, 1].map(|output| during(&soft[output], 0.1, 0.6));
    let stiffness = PI.powi(2) * 2e11 * 3e-4f64.powi(2) / (16.0 * 7850.0 * 110f64.powi(2) * 0.65f64.powi(4));
    let theory = |n: f64| n * 110.0 * ((1.0 + stiffness * n * n) / (1.0 + stiffness)).sqrt();
    let phantom = [7.0, 8.0].map(|n| partial(across, RATE, theory(n)).frequency).iter().sum();
    assert!(cents(theory(15.0), phantom) > 10.0);
    assert!(amplitude_at(along, RATE, phantom) > 10.0 * amplitude_at(along, RATE, theory(15.0)));

    // With the motion across it soon gone, that along it rings on alone.
    let yaml = format!(
        "modules:\n  s: {{{WIRE}, stretch: longitudinal, t60: 0.02}}\noutputs:\n  o: {{target: s, x: 0.9, z: 1}}\n"
    );
    let alone = render_raw(&(yaml + &score(&[(0.0, "strike: s, duration: 0.0003")])), 0.2).remove(0);
    let own = (2e11f64 / 7850.0).sqrt() / (2.0 * 0.65);
    assert!(cents(partial(during(&alone, 0.1, 0.2), RATE, own).frequency, own).abs() < 1.0);
}

#[test]
fn a_string_that_is_plucked_past_its_reserve_rings_on() {
    let ring = |stretch: &str| {
        let yaml = format!("modules:\n  s: {{{WIRE}, stretch: {stretch}}}\n") + &score(&[(0.0, "pluck: s, amp: 10")]);
        rms(during(&render_raw(&yaml, 0.6)[0], 0.5, 0.6))
    };
    assert!(["tension", "longitudinal"].into_iter().all(|stretch| decibels(ring(stretch) / ring("none")).abs() < 6.0));
}

#[test]
fn a_stopped_string_that_stretches_is_in_tune_and_dies_away() {
    for stretch in ["tension", "longitudinal"] {
        for frets in ["", "  n: {type: frets, target: s}\n"] {
            let yaml = format!(
                "modules:\n  s: {{{WIRE}, stretch: {stretch}}}\n{frets}  f: {{type: finger, target: s, fret: 5}}\n"
            );
            let sound = render_raw(&(yaml + &score(&[(0.2, "pluck: s, amp: 0.3")])), 1.5).remove(0);
            let (early, late) = (during(&sound, 0.3, 0.7), during(&sound, 1.1, 1.5));
            assert!(cents(partial(early, RATE, 146.8).frequency, 146.8).abs() < 15.0, "{stretch} {frets}");
            assert!(
                rms(late) < 0.7 * rms(early) && rms(&above(late, RATE, 6000.0)) < 1e-3 * rms(early),
                "{stretch} {frets}"
            );
        }
    }
}
