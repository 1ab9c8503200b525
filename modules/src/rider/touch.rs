//! One lossy contact, solved without iteration as a [connection's](crate::connection) is.
//!
//! Equation: `f = stiffness·η^exponent·max(1 + damping·η′, 0)` while it is pressed in by η > 0.
//!
//! Scheme: it holds the energy ψ²/2, and `f = g·(ψ + gΔ/2) + RΔ`. A contact can last for minutes, so it is the depth
//! that leans toward ψ, and not `g`: the force is then as smooth as the motion.

use crate::{Balance, Setup};

/// No contact is stiffer than this many times a node's own inertia in one step. It then gives by a fortieth of what one
/// cell does, and any stiffer would only chatter at half the sample rate.
const STIFFEST: f64 = 10.0;
/// Likewise for a dashpot, past which the system would be too near singular.
const THICKEST: f64 = 1e4;

/// A contact's law.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tip {
    /// ψ is `hardness·η^(1 + power)` up to the depth `linear_from`, and then `steepest·η`.
    hardness: f64,
    power: f64,
    steepest: f64,
    linear_from: f64,
    /// The inverse of `steepest`.
    give: f64,
    /// For an advance in metres a step.
    damping: f64,
    /// The most that its dashpot may be, likewise.
    pub thickest: f64,
}

impl Tip {
    /// Against a node of this mobility.
    pub(crate) fn new([stiffness, exponent, damping]: [f64; 3], mobility: f64, setup: &Setup) -> Self {
        let (hardness, power) = ((2.0 * stiffness / (exponent + 1.0)).sqrt(), 0.5 * (exponent - 1.0));
        let steepest = (2.0 * STIFFEST / mobility).sqrt().min(if power == 0.0 { hardness } else { f64::INFINITY });
        let linear_from = if power == 0.0 { 0.0 } else { (steepest / hardness).powf(power.recip()) };
        let damping = if setup.lossless { 0.0 } else { damping * setup.samplerate };
        Self {
            hardness,
            power,
            steepest,
            linear_from,
            give: steepest.max(1e-100).recip(),
            damping,
            thickest: THICKEST / mobility,
        }
    }

    /// ψ/η and dψ/dη.
    #[inline]
    fn slopes(&self, depth: f64) -> (f64, f64) {
        if depth >= self.linear_from {
            return (self.steepest, self.steepest);
        }
        let secant = self.hardness
            * match self.power {
                0.5 => depth.sqrt(),
                power => (depth as f32).powf(power as f32).into(),
            };
        (secant, secant * (1.0 + self.power))
    }
}

/// A force of `offset + slope·Δ`.
#[derive(Clone, Copy)]
pub(crate) struct Pressing {
    pub offset: f64,
    pub slope: f64,
}

impl Pressing {
    /// Where nothing else pushes.
    pub(crate) fn force(&self, free: f64, mobility: f64) -> f64 {
        (self.offset + self.slope * free) / (1.0 + self.slope * mobility)
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Touch {
    /// How far in it feels itself to be. It is negative while it is clear.
    pub depth: f64,
    psi: f64,
    gradient: f64,
    resistance: f64,
}

impl Touch {
    #[inline]
    pub(crate) fn holds(&self) -> bool {
        self.psi > 0.0
    }

    #[inline]
    pub(crate) fn energy(&self) -> f64 {
        0.5 * self.psi * self.psi
    }

    /// Its law for this step, unless it will have no force. Alone, it would obey `Δ = free − mobility·f`.
    #[inline(always)]
    pub(crate) fn expect(&mut self, tip: &Tip, free: f64, mobility: f64) -> Option<Pressing> {
        if self.holds() {
            self.last(tip, free, mobility);
        } else if self.depth + free > 0.0 {
            self.enter(tip, free, mobility);
        } else {
            return None;
        }
        let (offset, slope) = (self.gradient * self.psi, 0.5 * self.gradient * self.gradient + self.resistance);
        (slope > 1e-100 && offset + slope * free > 0.0).then_some(Pressing { offset, slope })
    }

    /// Takes the `g` with which a linear contact would end the step holding just what its depth says.
    fn enter(&mut self, tip: &Tip, free: f64, mobility: f64) {
        let (gap, reach) = (-self.depth, self.depth + free);
        let secant = tip.slopes(reach).0;
        let hold = 1.0 + 0.5 * mobility * secant * secant;
        let end = (reach - gap + ((reach - gap).powi(2) + 4.0 * hold * gap * reach).sqrt()) / (2.0 * hold);
        (self.gradient, self.resistance) = (secant * end / (end + gap), 0.0);
    }

    #[inline(always)]
    fn last(&mut self, tip: &Tip, free: f64, mobility: f64) {
        let force = self.gradient * self.psi;
        self.resistance = (tip.damping * force).min(tip.thickest);
        let hold = 1.0 + mobility * self.resistance;
        // Its advance would be the ratio of these, if `g` stayed as it is.
        let (drive, load) = (free - mobility * force, hold + 0.5 * mobility * self.gradient * self.gradient);
        if self.depth * load + drive <= 0.0 {
            // This brings ψ to exactly zero.
            let root = (free * free + 2.0 * mobility * hold * self.psi * self.psi).sqrt();
            self.gradient = (2.0 * hold * self.psi / (root - free)).min(2.0 * tip.steepest);
            return;
        }
        let excess;
        if self.depth >= 2.0 * tip.linear_from {
            (self.gradient, excess) = (tip.steepest, self.psi * tip.give - self.depth);
        } else {
            let half = 0.5 * drive / load;
            let (secant, tangent) = tip.slopes(self.depth + half);
            (self.gradient, excess) = (tangent, (self.psi - secant * (self.depth + half)) / tangent.max(1e-100) + half);
        }
        self.depth += 0.25 * excess.max(-self.depth).min(self.depth);
    }

    /// Ends a step in which it pressed.
    #[inline]
    pub(crate) fn press(&mut self, advance: f64, balance: &mut Balance) {
        (self.psi, self.depth) = (self.psi + self.gradient * advance, self.depth + advance);
        balance.lost += self.resistance * advance * advance;
        if self.psi <= 0.0 || self.depth <= 0.0 {
            balance.unpaid -= self.energy();
            (self.psi, self.depth) = (0.0, self.depth.min(0.0));
        }
    }

    /// Ends one in which it had no force. Left faster than it can spring back, it loses what it held.
    #[inline]
    pub(crate) fn coast(&mut self, advance: f64, balance: &mut Balance) {
        if !self.holds() {
            self.depth = (self.depth + advance).min(0.0);
            return;
        }
        let (before, advance) = (self.energy(), advance.min(0.0));
        (self.psi, self.depth) = (self.psi + self.gradient * advance, self.depth + advance);
        if self.psi <= 0.0 || self.depth <= 0.0 {
            (self.psi, self.depth) = (0.0, self.depth.min(0.0));
        }
        if self.resistance > 0.0 {
            balance.lost += before - self.energy();
        } else {
            balance.unpaid -= before - self.energy();
        }
    }
}
