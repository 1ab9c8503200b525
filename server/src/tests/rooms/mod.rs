//! Rooms, their microphones, and surfaces in them.

mod editing;
mod embeds;
mod energy;
mod microphones;
mod modes;
mod waves;

use std::f64::consts::FRAC_PI_2;

/// Of air at 20 °C, in m/s and kg/m³.
const SPEED: f64 = 343.2;
const DENSITY: f64 = 1.204;

const GRIDS: [&str; 2] = ["cubic", "fcc"];

/// A scene of one room, named `r`.
fn room(keys: &str) -> String {
    format!("modules:\n  r: {{type: room, {keys}}}\n")
}

/// A room of 12 m that is too narrow for any but plane waves, and rigid but for its front.
fn duct(grid: &str, front: &str) -> String {
    room(&format!(
        "length: 12, width: 0.1, height: 0.1, rate: 0.25, grid: {grid}, air_loss: false, absorption: 0, \
         absorption.front: {front}"
    ))
}

/// Outputs of `r` with these keys, named `o0` and on.
fn outputs(keys: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let line = |(index, keys): (usize, _)| format!("  o{index}: {{target: r, {}}}\n", AsRef::<str>::as_ref(&keys));
    keys.into_iter().enumerate().map(line).fold("outputs:\n".to_owned(), |text, line| text + &line)
}

/// The sample that is furthest from zero.
fn extreme(signal: &[f64]) -> f64 {
    signal.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap()
}

/// The share of a diffuse field that a wall of a real admittance absorbs, added up angle by angle.
fn diffuse_absorption(admittance: f64) -> f64 {
    let share = |angle: f64| {
        let reflection = (angle.cos() - admittance) / (angle.cos() + admittance);
        (1.0 - reflection * reflection) * (2.0 * angle).sin()
    };
    (0..10_000).map(|step| share((f64::from(step) + 0.5) * 1e-4 * FRAC_PI_2)).sum::<f64>() * 1e-4 * FRAC_PI_2
}
