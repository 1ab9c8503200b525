//! The radiation of an open end with no flange.
//!
//! For a radius a, the pressure over the velocity is `sL ∥ (R₁ + (R₂ ∥ 1/sC))`, with L = 0.613ρa, R₁ = ρc, R₂ = 0.505ρc
//! and C = 1.111a/ρc². It is passive, and takes the trapezoid rule.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::air::Air;

/// The network, for the flow in place of the velocity.
#[derive(Clone, Copy, Default)]
pub(super) struct Bell {
    inertance: f64,
    /// 1/R₁ and 1/R₂.
    conductances: [f64; 2],
    compliance: f64,
    /// The flow through L, and the pressure on C.
    flow: f64,
    pressure: f64,
    /// The joules that left in the last step.
    pub radiated: f64,
}

impl Bell {
    /// With no loss it is only the air's mass.
    pub(super) fn fit(&mut self, radius: f64, air: &Air, lossless: bool) {
        let area = PI * radius * radius;
        let conductance = if lossless { 0.0 } else { area / (air.density * air.speed()) };
        (self.inertance, self.conductances) = (0.613 * air.density * radius / area, [conductance, conductance / 0.505]);
        self.compliance = 1.111 * radius * area / air.bulk;
    }

    pub(super) fn admittance(&self, s: Complex64) -> Complex64 {
        let ([series, shunt], across) = (self.conductances, s * self.compliance);
        (s * self.inertance).inv() + series * (shunt + across) / (series + shunt + across)
    }

    /// Takes a step of so many seconds, over which the mean pressure is `free − give·flow`. Returns that flow.
    #[inline]
    pub(super) fn step(&mut self, free: f64, give: f64, step: f64) -> f64 {
        let ([series, shunt], filling) = (self.conductances, 2.0 * self.compliance / step);
        // The mean pressure on C is `held + share·p`.
        let (inverse, drawing) = ((filling + series + shunt).recip(), 0.5 * step / self.inertance);
        let (held, share) = (filling * self.pressure * inverse, series * inverse);
        let (offset, slope) = (self.flow - series * held, drawing + series * (1.0 - share));
        let mean = (free - give * offset) / (1.0 + give * slope);
        let inner = held + share * mean;
        (self.flow, self.pressure) = (self.flow + 2.0 * drawing * mean, 2.0 * inner - self.pressure);
        self.radiated = step * (series * (mean - inner).powi(2) + shunt * inner * inner);
        offset + slope * mean
    }

    pub(super) fn energy(&self) -> f64 {
        0.5 * (self.inertance * self.flow.powi(2) + self.compliance * self.pressure.powi(2))
    }

    pub(super) fn scale(&mut self, gain: f64) {
        (self.flow, self.pressure) = (gain * self.flow, gain * self.pressure);
    }

    pub(super) fn reset(&mut self) {
        (self.flow, self.pressure, self.radiated) = Default::default();
    }
}
