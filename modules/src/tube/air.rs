//! The air in a tube, and the knobs through which a tube is played.

use crate::room::Medium;
use crate::{KNOBS, Setup, Values};

/// The ratio of air's specific heats, and its Prandtl number.
const GAMMA: f64 = 1.402;
const PRANDTL: f64 = 0.71;

pub(super) const MOST_VALVES: usize = KNOBS - 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Air {
    pub density: f64,
    /// ρc², in Pa.
    pub bulk: f64,
    /// What a wall of unit radius does: the factors of √s for the flow and the pressure, and the flow's drag.
    pub viscous: f64,
    pub thermal: f64,
    pub drag: f64,
    /// How much faster a wave is for each pascal of its own.
    pub steepening: f64,
}

impl Air {
    pub(super) fn speed(&self) -> f64 {
        (self.bulk / self.density).sqrt()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Posture {
    /// In metres.
    pub slide: f64,
    pub air: Air,
    /// How far each is down, from 0 to 1.
    pub valves: [f64; MOST_VALVES],
}

impl Posture {
    pub(super) fn of(&[slide, celsius, wall_loss, steepening, valves @ ..]: &Values, setup: &Setup) -> Self {
        let (medium, loss) = (Medium::new(celsius, 0.0), if setup.lossless { 0.0 } else { wall_loss });
        let (density, kelvin) = (medium.density(), celsius + 273.15);
        // By Sutherland's law.
        let viscosity = 1.458e-6 * kelvin.powf(1.5) / (kelvin + 110.4) / density;
        let (bulk, viscous) = (density * medium.speed().powi(2), 2.0 * loss * viscosity.sqrt());
        let air = Air {
            density,
            bulk,
            viscous,
            thermal: viscous * (GAMMA - 1.0) / PRANDTL.sqrt(),
            drag: 3.0 * loss * viscosity,
            steepening: steepening * 0.5 * (GAMMA + 1.0) / bulk,
        };
        Self { slide, air, valves }
    }
}
