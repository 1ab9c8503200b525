//! The air itself: its speed, density and absorption, and the scheme's coefficients for them.

use std::f64::consts::{LN_10, TAU};

use super::lattice::Lattice;
use crate::simd::Real;

/// Coefficients are multiples of this, so that f32 holds them and their sums exactly, and a still room stays still.
const QUANTUM: f64 = 1.0 / (1 << 23) as f64;
/// The most that 2σ₁ may be, in seconds: six times that of ordinary air.
const MOST_VISCOSITY: f64 = 2e-8;
/// The vent's resonance is at most so many Hz, and at most this share of the lowest mode, which it raises by 0.05%.
const HIGHEST_VENT: f64 = 2.0;
const VENT_SHARE: f64 = 1.0 / 32.0;
/// Absorption is matched at this frequency, or at the top of the band if that is lower, and at a quarter of it.
const MATCHED_AT: f64 = 8000.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Medium {
    kelvin: f64,
    /// Relative, in percent.
    humidity: f64,
}

impl Medium {
    pub(crate) fn new(celsius: f64, humidity: f64) -> Self {
        Self { kelvin: celsius + 273.15, humidity }
    }

    /// In m/s.
    pub(crate) fn speed(&self) -> f64 {
        343.2 * (self.kelvin / 293.15).sqrt()
    }

    /// In kg/m³, at sea level.
    pub(crate) fn density(&self) -> f64 {
        1.204 * 293.15 / self.kelvin
    }

    /// The distance that sound travels in a step, with the margin that keeps the finest lattice stable.
    pub(super) fn stride(&self, samplerate: f64) -> f64 {
        self.speed() / samplerate / (0.999 - 2.0 * MOST_VISCOSITY * samplerate).sqrt()
    }

    /// How fast a tone dies away, in nepers a second, by ISO 9613-1.
    pub(super) fn decay(&self, frequency: f64) -> f64 {
        let (warmth, square) = (self.kelvin / 293.15, frequency * frequency);
        let vapour = self.humidity * (LN_10 * (4.6151 - 6.8346 * (273.16 / self.kelvin).powf(1.261))).exp();
        let oxygen = 24.0 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour);
        let nitrogen = (9.0 + 280.0 * vapour * (4.17 * (1.0 - warmth.cbrt().recip())).exp()) / warmth.sqrt();
        let relaxing =
            |strength: f64, barrier: f64, at: f64| strength * (-barrier / self.kelvin).exp() / (at + square / at);
        let molecules = relaxing(0.01275, 2239.1, oxygen) + relaxing(0.1068, 3352.0, nitrogen);
        self.speed() * square * (1.84e-11 * warmth.sqrt() + molecules * warmth.powf(-2.5))
    }
}

/// The terms of [the scheme](super).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scheme {
    /// a for each class of link, then σ, τ and ε.
    pub links: [f64; 3],
    pub drag: f64,
    pub viscosity: f64,
    pub vent: f64,
    /// The weight of a node's own value in its next.
    pub centre: f64,
    /// Joules for each unit of the scheme's energy: a node's volume over ρc², but for the losses' share.
    pub capacity: f64,
    /// What a wall of admittance 1 adds to the weight of y, for each m² of it in a m³ of air.
    pub wall: f64,
    /// (ck)², likewise but for the losses' share.
    pub reach: f64,
}

impl Scheme {
    pub(super) fn new(lattice: &Lattice, medium: &Medium, samplerate: f64, absorbs: bool, vented: bool) -> Self {
        let exact = |value: f64| (value / QUANTUM).round() * QUANTUM;
        let (mut drag, mut viscosity) = (0.0, 0.0);
        if absorbs {
            // A step takes σ + ½τ·sin²(ωk) nepers.
            let top = MATCHED_AT.min(lattice.packing.band()[1] * samplerate);
            let [low, high] =
                [0.25 * top, top].map(|at| [(TAU * at / samplerate).sin().powi(2), medium.decay(at) / samplerate]);
            let slope = ((high[1] - low[1]) / (high[0] - low[0])).min(0.5 * MOST_VISCOSITY * samplerate);
            (drag, viscosity) = (exact((low[1] - slope * low[0]).max(0.0)), exact(2.0 * slope));
        }
        let (mass, travel) = (1.0 + viscosity - drag, medium.speed() / samplerate);
        let links = lattice.weights().map(|weight| exact(mass * travel * travel * weight));
        let lowest = 0.5 * medium.speed() / lattice.size.into_iter().fold(0.0, f64::max);
        let vent = if vented { (TAU * HIGHEST_VENT.min(VENT_SHARE * lowest) / samplerate).powi(2) } else { 0.0 };
        let still =
            2.0 - 2.0 * drag - viscosity - links.iter().sum::<f64>() * (lattice.packing.links().len() / 3) as f64;
        // Rounded up, the vent could vanish.
        let centre = f64::from(f32::at_most(still - vent));
        Self {
            links,
            drag,
            viscosity,
            vent: still - centre,
            centre,
            capacity: lattice.node_volume() / (medium.density() * medium.speed().powi(2) * mass),
            wall: 0.5 * mass * travel,
            reach: mass * travel * travel,
        }
    }

    /// The weight of x‵ in x′, negated. That of the value before is −τ.
    pub(super) fn back(&self) -> f64 {
        1.0 - 2.0 * self.drag - 2.0 * self.viscosity
    }
}
