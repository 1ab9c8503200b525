//! The mass of a finger or a bow, which a hand presses toward its target.
//!
//! Equation: `M·z_tt = force − drag·z_t − f`, with `f` the force of its tip. It takes the trapezoid rule. Its place is
//! known only as its tip's depth, so it follows the target wherever it is moved to, and that does no work.

use crate::{Balance, Setup};

/// The hand's time constant, in seconds.
const PRESSING_TIME: f64 = 0.002;

/// In metres, newtons and steps.
#[derive(Clone, Copy, Default)]
pub(crate) struct Weight {
    inertia: f64,
    drag: f64,
    mobility: f64,
    /// The force that the hand is asked for, the share of the way there that it goes in a step, and its force.
    wanted: f64,
    haste: f64,
    force: f64,
    /// Toward the target.
    pub speed: f64,
    steps: f64,
}

impl Weight {
    /// `drag` is the hand's own doing, so it stays with no loss elsewhere.
    pub(crate) fn set(&mut self, mass: f64, drag: f64, force: f64, setup: &Setup) {
        let inertia = mass * setup.samplerate.powi(2);
        self.speed *= if self.inertia > 0.0 { (self.inertia / inertia).min(1.0).sqrt() } else { 1.0 };
        (self.inertia, self.drag, self.wanted) = (inertia, drag * setup.samplerate, force);
        self.mobility = (2.0 * self.inertia + self.drag).recip();
        self.haste = (1.0 + PRESSING_TIME * setup.samplerate).recip();
    }

    #[inline]
    pub(crate) fn mobility(&self) -> f64 {
        self.mobility
    }

    /// How many steps it has taken since the last call.
    pub(crate) fn take_steps(&mut self) -> f64 {
        std::mem::take(&mut self.steps)
    }

    /// Begins a step, and returns its Δ_free.
    #[inline]
    pub(crate) fn step(&mut self) -> f64 {
        self.steps += 1.0;
        self.force += self.haste * (self.wanted - self.force);
        self.advance(0.0)
    }

    #[inline]
    fn advance(&self, against: f64) -> f64 {
        self.mobility * (2.0 * self.inertia * self.speed + self.force - against)
    }

    /// Ends it, with this force against it.
    #[inline]
    pub(crate) fn push(&mut self, against: f64, balance: &mut Balance) {
        let advance = self.advance(against);
        self.speed = 2.0 * advance - self.speed;
        balance.supplied += self.force * advance;
        balance.lost += self.drag * advance * advance;
    }

    pub(crate) fn energy(&self) -> f64 {
        0.5 * self.inertia * self.speed * self.speed
    }
}
