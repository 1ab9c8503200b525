//! Eight joints side by side: their state, and its way from one tick to the next.

use fearless_simd::{f64x8, prelude::*};

use super::joint::{Joint, Swept, steepest_slope};
use crate::Setup;

pub(super) const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Row(pub [f64; LANES]);

impl Row {
    #[inline(always)]
    pub(super) fn get<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub(super) fn set<S: Simd>(&mut self, value: f64x8<S>) {
        value.store_array(&mut self.0);
    }
}

/// Keeps a divisor from zero.
pub(super) const TINY: f64 = 1e-100;
/// What is left of ψ after a release, as a share of what it was, is rounding if under this.
pub(super) const SPENT: f64 = 1e-9;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pack {
    /// Δ_free on the way in, with the slide added by the first stage.
    pub free: Row,
    pub force: Row,
    /// G between a joint's own ports, and between it and the same lane of its partner pack.
    pub mobility: Row,
    pub coupling: Row,
    pub stretch: Row,
    pub psi: Row,
    pub gradient: Row,
    pub crosstalk: Row,
    pub low: Row,
    pub high: Row,
    /// (exponent − 1)/2.
    pub power: Row,
    /// The contact's damping, like the dashpot, is for an advance in metres a tick.
    pub damping: Row,
    /// The greatest `g`: see [`steepest_slope`].
    pub steepest: Row,
    pub now: Swept<Row>,
    /// Whether any lane has a linear part, has a damped contact, or is being swept.
    pub linear: bool,
    pub damped: bool,
    pub sweeping: bool,
    pub growth: Swept<Row>,
}

/// One tick's law, `f = offset + slope·Δ`, while it is being solved.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Linearised {
    pub offset: Row,
    pub slope: Row,
    /// G with the clutch in series.
    pub mobility: Row,
    /// Δ as it is guessed, and as it is solved.
    pub guess: Row,
    pub advance: Row,
    pub gradient: Row,
    pub cap: Row,
    pub resistance: Row,
    /// ±1 for the side in contact, or 0 for a rattle that crosses its gap within this tick.
    pub side: Row,
    /// The `g` of a damped contact that was let go.
    pub abandoned: Row,
    /// How far past the gap the tick starts, and is guessed to end.
    pub depths: [Row; 2],
    pub touching: bool,
}

/// Energy that the joints lost, and that steering them supplied, in joules.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Account {
    pub lost: f64,
    pub supplied: f64,
}

impl Pack {
    pub(super) fn put(&mut self, lane: usize, joint: &Joint, mobility: f64, setup: &Setup) {
        let Joint { law, now, growth, .. } = joint;
        let (low, high) = law.clearance();
        // Between two points that cannot move, no force matters.
        let (live, per_tick) = (f64::from(mobility > 0.0), if setup.lossless { 0.0 } else { setup.samplerate });
        let now = Swept { dashpot: now.dashpot * per_tick, hardness: now.hardness * live, ..*now };
        let own = [
            (&mut self.mobility, mobility),
            (&mut self.stretch, joint.stretch),
            (&mut self.psi, joint.psi * live),
            (&mut self.gradient, joint.gradient),
            (&mut self.crosstalk, joint.crosstalk),
            (&mut self.low, low),
            (&mut self.high, high),
            (&mut self.power, 0.5 * (law.exponent - 1.0)),
            (&mut self.damping, law.damping * per_tick),
            (&mut self.steepest, (2.0 * steepest_slope(mobility)).sqrt()),
        ];
        let swept = self
            .now
            .each_mut()
            .into_iter()
            .zip(now.each())
            .chain(self.growth.each_mut().into_iter().zip(growth.each()));
        own.into_iter().chain(swept.map(|(row, &value)| (row, value))).for_each(|(row, value)| row.0[lane] = value);
        self.linear |= now.spring > 0.0 || now.dashpot > 0.0;
        self.damped |= law.damping * per_tick > 0.0;
        self.sweeping |= now.clutch > 0.0 || growth.each() != [&0.0; 5];
    }

    /// Copies a lane's state back to its joint.
    pub(super) fn take(&self, lane: usize, joint: &mut Joint, setup: &Setup) {
        (joint.stretch, joint.psi) = (self.stretch.0[lane], self.psi.0[lane]);
        (joint.gradient, joint.crosstalk) = (self.gradient.0[lane], self.crosstalk.0[lane]);
        joint.now.each_mut().into_iter().zip(self.now.each()).for_each(|(value, row)| *value = row.0[lane]);
        joint.now.dashpot /= setup.samplerate;
    }

    pub(super) fn energy(&self) -> f64 {
        (0..LANES).map(|lane| Joint::energy(self.now.spring.0[lane], self.stretch.0[lane], self.psi.0[lane])).sum()
    }

    /// How far a stretch is past the gap, with the sign of its side.
    #[inline(always)]
    pub(super) fn depth<S: Simd>(&self, simd: S, stretch: f64x8<S>) -> f64x8<S> {
        stretch - stretch.max(self.low.get(simd)).min(self.high.get(simd))
    }

    /// The force of the spring and dashpot: its offset and slope.
    #[inline(always)]
    pub(super) fn linear_part<S: Simd>(&self, simd: S) -> (f64x8<S>, f64x8<S>) {
        if !self.linear {
            return (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
        }
        let spring = self.now.spring.get(simd);
        (spring * self.stretch.get(simd), spring.mul_add(0.5, self.now.dashpot.get(simd)))
    }

    /// Moves the state on by the solved tick.
    #[inline(always)]
    pub(super) fn finish<S: Simd>(&mut self, simd: S, law: &Linearised, mut account: Option<&mut Account>) {
        let (zero, advance, force) = (f64x8::splat(simd, 0.0), law.advance.get(simd), self.force.get(simd));
        let stretch = self.stretch.get(simd) + advance;
        self.stretch.set(stretch);
        self.crosstalk.set(law.mobility.get(simd).mul_add(force, advance - self.free.get(simd)));
        if let Some(account) = &mut account {
            let lost = self.now.dashpot.get(simd) * advance * advance
                + self.now.clutch.get(simd) * self.mobility.get(simd) * force * force;
            account.lost += lost.reduce_sum();
            account.supplied += (force * self.now.slide.get(simd)).reduce_sum();
        }
        if law.touching {
            let (before, gradient, side) = (self.psi.get(simd), law.gradient.get(simd), law.side.get(simd));
            let kept = gradient.mul_add(advance, before);
            let mut size = kept.abs();
            if self.damped {
                // A damped contact that is left faster than it can spring back loses what it held.
                size = size.min((law.abandoned.get(simd).mul_add(advance, kept) * one_like(kept)).max(zero));
            }
            let holding = size.simd_gt(before.abs() * SPENT);
            // ψ's sign says only which side holds it.
            let depth = self.depth(simd, stretch);
            let sign = depth.simd_eq(zero).select(side.simd_eq(zero).select(kept, side), depth);
            self.psi.set(holding.select(size.copysign(sign), zero));
            self.gradient.set(holding.select(gradient, zero));
            if let Some(account) = &mut account {
                let lost = law.resistance.get(simd) * advance * advance + (kept * kept - size * size) * 0.5;
                account.lost += lost.reduce_sum();
            }
        }
        if self.sweeping {
            self.sweep(simd, account);
        }
    }

    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, account: Option<&mut Account>) {
        let before = account.is_some().then(|| self.energy());
        for (row, growth) in self.now.each_mut().into_iter().zip(self.growth.each()).take(4) {
            row.set(row.get(simd).mul_add(growth.get(simd), row.get(simd)));
        }
        self.now.slide.set(self.now.slide.get(simd) + self.growth.slide.get(simd));
        // A spring that stiffens keeps its energy, or a fast ramp would fire it like a catapult.
        self.stretch.set(self.stretch.get(simd) / (self.growth.spring.get(simd).max(0.0) + 1.0).sqrt());
        if let (Some(account), Some(before)) = (account, before) {
            account.supplied += self.energy() - before;
        }
    }

    /// Solves joints that share nothing.
    #[inline(always)]
    pub(super) fn solve_alone<S: Simd>(&mut self, simd: S, law: &mut Linearised) {
        let (free, mobility, slope) = (self.free.get(simd), law.mobility.get(simd), law.slope.get(simd));
        let force = slope.mul_add(free, law.offset.get(simd)) / slope.mul_add(mobility, 1.0);
        self.force.set(force);
        law.advance.set(free - mobility * force);
    }

    /// Solves joints that each share a mass or a cell with the same lane of the other pack, by
    /// eliminating the first.
    #[inline(always)]
    pub(super) fn solve_pairs<S: Simd>(simd: S, [first, second]: &mut [Self; 2], [a, b]: &mut [Linearised; 2]) {
        let (coupling, zero) = (first.coupling.get(simd), f64x8::splat(simd, 0.0));
        let (free_a, mobility_a, slope_a) = (first.free.get(simd), a.mobility.get(simd), a.slope.get(simd));
        let (free_b, mobility_b, slope_b) = (second.free.get(simd), b.mobility.get(simd), b.slope.get(simd));
        let inverse = slope_a.mul_add(mobility_a, 1.0).recip();
        let (alone_a, yielding_a) =
            (slope_a.mul_add(free_a, a.offset.get(simd)) * inverse, slope_a * inverse * coupling);

        let left = (mobility_b - coupling * yielding_a).max(zero);
        let force_b = slope_b.mul_add(free_b - coupling * alone_a, b.offset.get(simd)) / slope_b.mul_add(left, 1.0);
        let force_a = alone_a - yielding_a * force_b;
        first.force.set(force_a);
        second.force.set(force_b);
        a.advance.set(free_a - mobility_a.mul_add(force_a, coupling * force_b));
        b.advance.set(free_b - mobility_b.mul_add(force_b, coupling * force_a));
    }
}

/// ±1, with each lane's sign.
#[inline(always)]
pub(super) fn one_like<S: Simd>(value: f64x8<S>) -> f64x8<S> {
    f64x8::splat(value.token(), 1.0).copysign(value)
}
