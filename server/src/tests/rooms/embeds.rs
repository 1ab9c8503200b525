//! What the air does to a surface, and one surface to another through it.

use std::f64::consts::{PI, TAU};

use super::{DENSITY, GRIDS, SPEED, room};
use crate::tests::measure::{decibels, partial, rms};
use crate::tests::{RATE, during, render_raw, score};

/// A square steel plate that fills a duct, and its mass for each m².
const PLATE: &str = "  p: {type: plate, length: 0.3, width: 0.3, thickness: 0.002, t60: 1000, t60_high: 1000}\n";
const HEAVINESS: f64 = 7850.0 * 0.002;
/// Its fundamental moves air as a piston would with this share of its area: the mean's square over the mean square.
const PISTON: f64 = 64.0 / (PI * PI * PI * PI);

/// The plate's pitch and decay, alone and across the middle of a duct with these keys.
fn loaded(keys: &str) -> [[f64; 2]; 2] {
    ["", "connections:\n  e: {type: embed, a: p, b: r, normal: x}\n"].map(|embed| {
        let yaml = room(&format!("width: 0.3, height: 0.3, air_loss: false, absorption: 0, {keys}"))
            + PLATE
            + embed
            + "outputs:\n  o: {target: p, x: 0.5, y: 0.5}\n"
            + &score(&[(0.0, "strike: p, x: 0.5, y: 0.5, duration: 0.004")]);
        let got = partial(during(&render_raw(&yaml, 0.25)[0], 0.02, 0.25), RATE, 108.0);
        [got.frequency, got.decay]
    })
}

/// Each side meets a resistance of ρc. The area that pushes the air is known to a cell in twenty, and counts twice.
#[test]
fn a_plate_across_an_open_duct_is_damped_by_what_it_radiates() {
    for grid in GRIDS {
        let keys = format!("length: 1, absorption.front: open, absorption.back: open, rate: 0.5, grid: {grid}");
        let [[_, alone], [_, embedded]] = loaded(&keys);
        let ratio = (embedded - alone) / (PISTON * DENSITY * SPEED / HEAVINESS);
        println!("{grid}: {ratio:.3} of the radiation's damping");
        assert!((ratio - 1.0).abs() < 0.1);
    }
}

/// A closed length L of duct has a stiffness of `ρcω·cot(ωL/c)` for each m².
#[test]
fn a_plate_across_a_closed_duct_is_stiffened_by_the_air() {
    for grid in GRIDS {
        let [[alone, _], [embedded, _]] = loaded(&format!("length: 0.6, rate: 0.5, grid: {grid}"));
        let turning = TAU * embedded;
        let stiffness = 2.0 * DENSITY * SPEED * turning / (turning * 0.3 / SPEED).tan();
        let wanted = (alone * alone + PISTON * stiffness / HEAVINESS / (TAU * TAU)).sqrt();
        println!("{grid}: {alone:.2} Hz rises to {embedded:.2}, for {wanted:.2}");
        assert!(((embedded - alone) / (wanted - alone) - 1.0).abs() < 0.1);
    }
}

#[test]
fn two_plates_in_one_room_ring_in_sympathy() {
    for grid in GRIDS {
        let answer = |pitch: f64| {
            let plate = |pitch: f64| {
                format!(
                    "type: plate, material: spruce, length: 0.4, width: 0.3, pitch: {pitch}, t60: 20, t60_high: 0.1"
                )
            };
            let yaml = room(&format!("length: 1, width: 0.8, height: 0.7, absorption: 0.3, rate: 0.25, grid: {grid}"))
                + &format!("  a: {{{}}}\n  b: {{{}}}\n", plate(110.0), plate(pitch))
                + "connections:\n  ea: {type: embed, a: a, b: r, bx: 0.35, normal: x}\n  \
                   eb: {type: embed, a: b, b: r, bx: 0.65, normal: x}\n\
                   outputs:\n  oa: {target: a, x: 0.5, y: 0.5}\n  ob: {target: b, x: 0.5, y: 0.5}\n"
                + &score(&[(0.0, "strike: a, x: 0.5, y: 0.5, duration: 0.005")]);
            let sound = render_raw(&yaml, 0.6);
            decibels(rms(during(&sound[1], 0.4, 0.6)) / rms(during(&sound[0], 0.4, 0.6)))
        };
        let (tuned, untuned) = (answer(110.0), answer(135.0));
        println!("{grid}: a plate in tune answers at {tuned:.0} dB, and another at {untuned:.0} dB");
        assert!(tuned > -20.0 && untuned < tuned - 20.0);
    }
}
