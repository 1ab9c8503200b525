//! What the blown and the bowed share: a breath or a bow that rises and falls, and starts in the right register.
//!
//! From silence a loop can settle on any of its modes, and takes many periods over it. So each note's drive begins with a
//! few periods of its own pitch, as a player's tongue or arm would give it.

use fearless_simd::prelude::*;
use thrum_protocol::Key;

use super::filter::{Pole, follow};
use super::group::Group;
use super::{Lanes, Medium, Note, Tuning};
use crate::simd::{Real, eight};

pub(super) const VIBRATO: Key =
    Key::number("vibrato", "", "The share by which it rocks the pitch up and down: 0.01 is 17 cents")
        .range(0.0, 0.1)
        .useful(0.0, 0.03)
        .default(0.0);
pub(super) const VIBRATO_RATE: Key =
    Key::number("vibrato_rate", "Hz", "How fast it does so").range(0.0, 50.0).useful(2.0, 9.0).default(5.5);
pub(super) const ATTACK: Key = Key::number("attack", "s", "About how long a note takes to start, and to stop")
    .range(0.005, 10.0)
    .useful(0.01, 1.0)
    .log()
    .default(0.03);
pub(super) const NOISE: Key = Key::number("noise", "", "How breathy it is").range(0.0, 1.0).default(0.2);

pub(super) const fn stiffness(help: &'static str) -> Key {
    Key::number("stiffness", "", help).range(0.0, 1.0).default(0.5)
}

/// The time constants in an attack. The hint of the pitch falls by a neper in so many periods, or so much of the attack.
const CONSTANTS: f64 = 2.5;
const HINTED: [f64; 2] = [6.0, 0.7];

/// The first three memories are its own, and these weights: the drive of a held note, the share of the way to that which
/// a step goes, and the hint's turn in a step. Returns them.
pub(super) fn weights(tuning: &Tuning<'_>, drive: f64, attack: f64, register: f64) -> [f64; 4] {
    let turn = Pole::steady(tuning.pitch, tuning.setup.samplerate).turn;
    let (sine, cosine) = (register * turn).sin_cos();
    let keep = (-((HINTED[0] / tuning.pitch).max(HINTED[1] * attack) * tuning.setup.samplerate).recip()).exp();
    [drive, CONSTANTS / (attack * tuning.setup.samplerate), keep * cosine, keep * sine]
}

/// `hint` is its first share of the drive.
pub(super) fn start<M: Medium<R>, R: Real>(group: &mut Group<M, R>, lane: usize, note: &Note, hint: f64) {
    (group.levels[lane], group.memories[1][lane]) = (R::of(note.amp.abs().max(1e-9)), R::of(hint));
}

/// Brings the hint back to that, and keeps its phase.
pub(super) fn hint_again<M: Medium<R>, R: Real>(group: &mut Group<M, R>, lane: usize, hint: f64) {
    let [real, imaginary]: [f64; 2] = [1, 2].map(|memory| group.memories[memory][lane].into());
    let (sine, cosine) = imaginary.atan2(real).sin_cos();
    (group.memories[1][lane], group.memories[2][lane]) = (R::of(hint * cosine), R::of(hint * sine));
}

/// Returns the drive, and the hint.
#[inline(always)]
pub(super) fn step<S: Simd, R: Real>(
    simd: S,
    [goals, rise, cosines, sines, ..]: &[Lanes<R>; 8],
    gates: &Lanes<R>,
    [drives, real, imaginary, ..]: &mut [Lanes<R>; 7],
) -> [R::Eight<S>; 2] {
    let (cosines, sines, last) =
        (eight(simd, cosines), eight(simd, sines), [eight(simd, real), eight(simd, imaginary)]);
    let hint = last[1].mul_add(cosines, last[0] * sines);
    last[0].mul_sub(cosines, last[1] * sines).store_slice(real);
    hint.store_slice(imaginary);
    [follow(simd, drives, rise, eight(simd, goals) * eight(simd, gates)), hint]
}
