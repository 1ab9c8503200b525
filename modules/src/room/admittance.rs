//! From absorption coefficients to a wall that a passive circuit can follow.
//!
//! A wall's admittance is a constant, plus a resonant branch for each octave. Every wall of a room has the same
//! branches, in its own amounts. None is negative, so any mixture of walls is passive too.

use std::f64::consts::{PI, SQRT_2};

use arrayvec::ArrayVec;

/// The centre of the lowest octave band, and how many bands there are.
const LOWEST: f64 = 62.5;
pub(super) const OCTAVES: usize = 9;

/// No locally reacting wall takes more of a diffuse field, and this admittance does.
const MOST_ABSORPTION: f64 = 0.95;
const BEST_ADMITTANCE: f64 = 0.638;
/// Smaller coefficients are not told apart.
const NEGLIGIBLE: f64 = 0.005;

/// Octaves have branches of their own up to this share of the step rate, and one wide branch serves the rest.
const OWN_BRANCHES: f64 = 0.15;
const SWEEPS: usize = 60;

/// A constant, and the amount of each branch, as shares of the air's own admittance.
pub(super) type Admittance = [f64; OCTAVES + 1];

pub(super) type Branches = ArrayVec<Branch, OCTAVES>;

/// A mass, a spring and a dashpot, integrated by the trapezoid rule. At resonance its admittance is 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    /// tan(πfk), and 1/Q.
    pub pace: f64,
    pub width: f64,
}

impl Branch {
    pub(super) fn all(samplerate: f64) -> Branches {
        let branch = |frequency: f64, width: f64| Self { pace: (PI * frequency / samplerate).tan(), width };
        let centres = (1..OCTAVES - 1).map(centre).take_while(|&centre| centre < OWN_BRANCHES * samplerate);
        let octaves = centres.map(|centre| branch(centre, 1.0 / SQRT_2));
        let top = branch((0.29 * samplerate).min(20_000.0), 1.7);
        [branch(0.85 * LOWEST, 0.9)].into_iter().chain(octaves).chain([top]).collect()
    }

    /// With speed v and stretch u, its mean speed over a step is `gain·(v − pace·u) + drive·y`. These are the two.
    pub(super) fn gains(&self) -> [f64; 2] {
        let gain = (1.0 + self.pace * (self.width + self.pace)).recip();
        [gain, gain * self.pace * self.width]
    }

    /// The real and imaginary parts of its admittance.
    fn response(&self, frequency: f64, samplerate: f64) -> [f64; 2] {
        let ratio = (PI * frequency / samplerate).tan() / self.pace;
        let reactance = (ratio - ratio.recip()) / self.width;
        [1.0, -reactance].map(|part| part / (1.0 + reactance * reactance))
    }
}

pub(super) fn centre(octave: usize) -> f64 {
    LOWEST * f64::from(1 << octave)
}

/// The share of a diffuse field that a wall of this admittance absorbs: Paris's formula.
pub(super) fn absorption([real, imaginary]: [f64; 2]) -> f64 {
    let square = real * real + imaginary * imaginary;
    if real < 1e-9 {
        return 8.0 * real;
    }
    let angle = imaginary / (real + square);
    let turn = if angle.abs() > 1e-6 { angle.atan() / angle } else { 1.0 } / (real + square);
    8.0 * real * (1.0 - real * ((1.0 + 2.0 * real) / square).ln_1p() + (real * real - imaginary * imaginary) * turn)
}

/// The smallest real admittance that absorbs so much.
fn real_admittance(wanted: f64) -> f64 {
    let (mut low, mut high) = (0.0, if wanted > 0.0 { BEST_ADMITTANCE } else { 0.0 });
    for _ in 0..48 {
        let middle = 0.5 * (low + high);
        *if absorption([middle, 0.0]) < wanted.min(MOST_ABSORPTION) { &mut low } else { &mut high } = middle;
    }
    high
}

pub(super) fn constant(admittance: f64) -> Admittance {
    std::array::from_fn(|index| if index == 0 { admittance } else { 0.0 })
}

/// The real and imaginary parts of a wall's admittance.
#[cfg(test)]
pub(super) fn response(wall: &Admittance, frequency: f64, samplerate: f64) -> [f64; 2] {
    let parts = Branch::all(samplerate).into_iter().map(|branch| branch.response(frequency, samplerate));
    parts.zip(&wall[1..]).fold([wall[0], 0.0], |sum, (part, amount)| step(sum, part, *amount))
}

fn step(from: [f64; 2], direction: [f64; 2], amount: f64) -> [f64; 2] {
    [from[0] + amount * direction[0], from[1] + amount * direction[1]]
}

/// The wall whose absorption is nearest in ratio to these, third of an octave by third.
pub(super) fn fit(bands: &[f64; OCTAVES], samplerate: f64) -> Admittance {
    let mut wall = constant(real_admittance(bands.iter().copied().fold(1.0, f64::min)));
    if bands.iter().all(|&band| band == bands[0]) {
        return wall;
    }
    struct Target {
        wanted: f64,
        weight: f64,
        parts: ArrayVec<[f64; 2], { OCTAVES + 1 }>,
        sum: [f64; 2],
    }
    let branches = Branch::all(samplerate);
    let thirds = (0..3 * OCTAVES).map(|third| (third, LOWEST * ((third as f64 - 1.0) / 3.0).exp2()));
    let target = |(third, frequency): (usize, f64)| Target {
        wanted: (bands[third / 3].min(MOST_ABSORPTION) + NEGLIGIBLE).ln(),
        weight: if third % 3 == 1 { 3.0 } else { 1.0 } * if frequency < 0.2 * samplerate { 1.0 } else { 0.3 },
        parts: [[1.0, 0.0]]
            .into_iter()
            .chain(branches.iter().map(|branch| branch.response(frequency, samplerate)))
            .collect(),
        sum: [wall[0], 0.0],
    };
    let mut targets: Vec<_> = thirds.filter(|&(_, frequency)| frequency < 0.4 * samplerate).map(target).collect();
    // The constant is all that damps the lowest modes, and lets a steady flow out.
    let least = 0.5 * wall[0];
    for index in (0..SWEEPS).flat_map(|_| (0..=branches.len()).rev()) {
        let (mut pull, mut stiffness) = (0.0, 1e-9);
        for Target { wanted, weight, parts, sum } in &targets {
            let [here, there] = [*sum, step(*sum, parts[index], 1e-6)].map(|at| (absorption(at) + NEGLIGIBLE).ln());
            let slope = (there - here) / 1e-6;
            (pull, stiffness) = (pull + weight * slope * (wanted - here), stiffness + weight * slope * slope);
        }
        let floor = if index == 0 { least } else { 0.0 };
        let next = (wall[index] + (pull / stiffness).clamp(-0.05, 0.05)).clamp(floor, BEST_ADMITTANCE);
        targets.iter_mut().for_each(|target| target.sum = step(target.sum, target.parts[index], next - wall[index]));
        wall[index] = next;
    }
    wall
}
