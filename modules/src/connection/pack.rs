//! Eight joints side by side, and one tick of their law.

use fearless_simd::{f64x8, mask64x8, prelude::*};

use super::joint::{Joint, Swept};
use crate::Setup;
use crate::simd::power;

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
const TINY: f64 = 1e-100;
/// How strongly `g` leans to bring ψ back to the true potential in a long contact, and the share of
/// the depth under which an advance counts as standing still.
const DRIFT_PULL: f64 = 0.5;
const STILL: f64 = 0.01;
/// What is left of ψ after a release, as a share of what it was, is rounding if under this.
const SPENT: f64 = 1e-9;
/// A rigid joint with less than this share of its mobility left only repeats the others.
pub(super) const REDUNDANT: f64 = 1e-6;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pack {
    /// Δ_free on the way in, with the slide added by the first stage.
    pub free: Row,
    pub force: Row,
    /// G between a joint's own ports, and between it and the same lane of its partner pack.
    pub mobility: Row,
    pub coupling: Row,
    stretch: Row,
    psi: Row,
    gradient: Row,
    crosstalk: Row,
    low: Row,
    high: Row,
    /// (exponent − 1)/2.
    power: Row,
    /// The contact's damping, like the dashpot, is for an advance in metres a tick.
    damping: Row,
    /// 1 in the lanes of rigid joints.
    rigid: Row,
    now: Swept<Row>,
    /// Whether any lane has a linear part, has a damped contact, or is being swept.
    linear: bool,
    damped: bool,
    sweeping: bool,
    growth: Swept<Row>,
}

/// One tick's law, `compliant·f = offset + slope·Δ`, while it is being solved.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Linearised {
    pub compliant: Row,
    pub offset: Row,
    pub slope: Row,
    /// G with the clutch in series.
    pub mobility: Row,
    pub advance: Row,
    gradient: Row,
    resistance: Row,
    /// ±1 for the side in contact, or 0 for a rattle that crosses its gap within this tick.
    side: Row,
    /// The `g` of a damped contact that was let go.
    abandoned: Row,
    /// How far past the gap the tick starts, and is guessed to end.
    depths: [Row; 2],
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
            (&mut self.rigid, f64::from(law.rigid) * live),
        ];
        let swept = self
            .now
            .each_mut()
            .into_iter()
            .zip(now.each())
            .chain(self.growth.each_mut().into_iter().zip(growth.each()));
        own.into_iter().chain(swept.map(|(row, &value)| (row, value))).for_each(|(row, value)| row.0[lane] = value);
        self.linear |= now.spring > 0.0 || now.dashpot > 0.0 || law.rigid;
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
    fn depth<S: Simd>(&self, simd: S, stretch: f64x8<S>) -> f64x8<S> {
        stretch - stretch.max(self.low.get(simd)).min(self.high.get(simd))
    }

    /// The force of the spring and dashpot: its offset and slope. A rigid joint is `0·f = Δ`.
    #[inline(always)]
    fn linear_part<S: Simd>(&self, simd: S) -> (f64x8<S>, f64x8<S>) {
        if !self.linear {
            return (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
        }
        let spring = self.now.spring.get(simd);
        (spring * self.stretch.get(simd), spring.mul_add(0.5, self.now.dashpot.get(simd) + self.rigid.get(simd)))
    }

    /// The first of three stages that choose this tick's `g`: guesses where each joint will end up.
    #[inline(always)]
    pub(super) fn guess<S: Simd>(&mut self, simd: S, law: &mut Linearised) {
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let free = self.free.get(simd) + self.now.slide.get(simd);
        self.free.set(free);
        let mobility = self.mobility.get(simd);
        let mobility = if self.sweeping { mobility.mul_add(self.now.clutch.get(simd), mobility) } else { mobility };
        law.mobility.set(mobility);
        law.compliant.set(if self.linear { one - self.rigid.get(simd) } else { one });
        let (offset, slope) = self.linear_part(simd);
        law.offset.set(offset);
        law.slope.set(slope);

        // The last `g` gives a first guess at Δ.
        let (drive, hold) = self.alone(simd, law);
        let (psi, last, stretch) = (self.psi.get(simd), self.gradient.get(simd), self.stretch.get(simd));
        let guess = (drive - mobility * last * psi) / (mobility * last * 0.5).mul_add(last, hold);
        let (start, end) = (self.depth(simd, stretch), self.depth(simd, stretch + guess));
        law.advance.set(guess);
        law.depths[0].set(start);
        law.depths[1].set(end);
        law.touching = (start.abs() + end.abs() + psi.abs()).simd_gt(zero).any_true();
    }

    /// Taken alone, with the others doing as they last did, a joint obeys
    /// `hold·Δ = drive − G·(the contact's force)`. Returns `drive` and `hold`.
    #[inline(always)]
    fn alone<S: Simd>(&self, simd: S, law: &Linearised) -> (f64x8<S>, f64x8<S>) {
        let mobility = law.mobility.get(simd);
        let drive = self.free.get(simd) + self.crosstalk.get(simd) - mobility * law.offset.get(simd);
        (drive, mobility.mul_add(law.slope.get(simd), 1.0))
    }

    /// Takes dψ/dη at the middle of the part of the tick that is spent in contact, times that part.
    #[inline(always)]
    pub(super) fn estimate<S: Simd>(&self, simd: S, law: &mut Linearised) {
        let (start, end, guess) = (law.depths[0].get(simd), law.depths[1].get(simd), law.advance.get(simd));
        let depth = (start + end).abs().max(start.abs()).max(end.abs()) * 0.5;
        let exponent = self.power.get(simd);
        let tangent = self.now.hardness.get(simd) * power(simd, depth.max(1e-30), exponent);

        // In a contact that lasts, lean towards the true ψ, which is `2·tangent·depth/(α + 1)`.
        let held = (tangent * guess).mul_add(0.5, self.psi.get(simd)).abs() * (exponent + 1.0);
        let wanted = tangent * depth;
        let scale = (wanted + held) * depth.mul_add(STILL, guess.abs());
        let leaning = ((wanted - held) * DRIFT_PULL).mul_add(guess * one_like(start), scale);
        let lasting = (start * end).simd_gt(0.0);
        let share = lasting.select(leaning, (end - start).abs()) / lasting.select(scale, guess.abs()).max(TINY);
        law.gradient.set(tangent * share.min(1.0 + DRIFT_PULL));
    }

    /// Caps `g`, and adds the contact to the tick's law.
    #[inline(always)]
    pub(super) fn cap<S: Simd>(&self, simd: S, law: &mut Linearised) {
        let (zero, (drive, hold)) = (f64x8::splat(simd, 0.0), self.alone(simd, law));
        let (psi, gradient, mobility) = (self.psi.get(simd), law.gradient.get(simd), law.mobility.get(simd));
        let (start, end) = (law.depths[0].get(simd), law.depths[1].get(simd));

        // Hunt and Crossley's damping is a dashpot as strong as the force that is expected.
        let resistance = if self.damped {
            let force = gradient * (gradient * drive).mul_add(0.5, psi * hold);
            self.damping.get(simd) * force.abs() / (mobility * gradient * 0.5).mul_add(gradient, hold)
        } else {
            zero
        };

        // Any more than the cap would pull, and on release any less would strand energy in ψ.
        let side = one_like(psi.simd_eq(zero).select(end.simd_eq(zero).select(start, end), psi));
        let cap = spending_gradient(drive * side, psi.abs(), mobility, mobility.mul_add(resistance, hold));
        let (crossing, releasing) = ((end * psi).simd_lt(zero), (drive * side).simd_lt(zero) & end.simd_eq(zero));
        let gradient = crossing.select(gradient, releasing.select(cap, gradient.min(cap)));

        law.gradient.set(gradient);
        law.resistance.set(resistance);
        law.side.set(crossing.select(zero, side));
        law.abandoned.set(zero);
        law.offset.set(gradient.mul_add(psi, law.offset.get(simd)));
        law.slope.set((gradient * 0.5).mul_add(gradient, law.slope.get(simd) + resistance));
    }

    /// The cap is exact only for a lone contact, so a coupled one can be left clear of its wall with
    /// some ψ. This caps those again, now that the solution shows what the others did. Returns whether
    /// there were any.
    #[inline(always)]
    pub(super) fn drain<S: Simd>(&self, simd: S, law: &mut Linearised) -> bool {
        let depths = law.depths[0].get(simd).abs() + law.depths[1].get(simd).abs();
        self.spend(simd, law, depths.simd_eq(0.0) & self.psi.get(simd).abs().simd_gt(0.0))
    }

    /// Releases the contacts that were guessed to last the tick, but which the solution takes clear of
    /// their walls. Returns whether there were any.
    #[inline(always)]
    pub(super) fn release<S: Simd>(&self, simd: S, law: &mut Linearised) -> bool {
        let (psi, advance) = (self.psi.get(simd), law.advance.get(simd));
        let clear = self.depth(simd, self.stretch.get(simd) + advance).simd_eq(0.0) & (advance * psi).simd_lt(0.0);
        self.spend(simd, law, clear & (law.gradient.get(simd).mul_add(advance, psi) * psi).simd_gt(psi * psi * SPENT))
    }

    /// Gives these lanes the `g` that spends ψ, or none if they are driven inwards.
    #[inline(always)]
    fn spend<S: Simd>(&self, simd: S, law: &mut Linearised, lanes: mask64x8<S>) -> bool {
        if !law.touching || !lanes.any_true() {
            return false;
        }
        let (psi, mobility, (offset, slope)) = (self.psi.get(simd), law.mobility.get(simd), self.linear_part(simd));
        let slope = slope + law.resistance.get(simd);
        let inward = mobility.mul_add(self.force.get(simd) - offset, law.advance.get(simd)) * one_like(psi);
        let cap = spending_gradient(inward, psi.abs(), mobility, mobility.mul_add(slope, 1.0));
        let gradient = inward.simd_lt(0.0).select(cap, f64x8::splat(simd, 0.0));
        law.gradient.set(lanes.select(gradient, law.gradient.get(simd)));
        law.side.set(lanes.select(one_like(psi), law.side.get(simd)));
        law.offset.set(lanes.select(gradient.mul_add(psi, offset), law.offset.get(simd)));
        law.slope.set(lanes.select((gradient * 0.5).mul_add(gradient, slope), law.slope.get(simd)));
        true
    }

    /// Lets go of the contacts that pulled in the solution, or of all of them. Returns whether any did.
    #[inline(always)]
    pub(super) fn let_go<S: Simd>(&self, simd: S, law: &mut Linearised, all: bool) -> bool {
        if !law.touching {
            return false;
        }
        let (gradient, resistance, advance) = (law.gradient.get(simd), law.resistance.get(simd), law.advance.get(simd));
        let force = gradient.mul_add((gradient * advance).mul_add(0.5, self.psi.get(simd)), resistance * advance);
        let pulling = (force * law.side.get(simd)).simd_lt(0.0) | mask64x8::splat(simd, all);
        if !pulling.any_true() {
            return false;
        }
        let (zero, (offset, slope)) = (f64x8::splat(simd, 0.0), self.linear_part(simd));
        law.abandoned.set((pulling & resistance.simd_gt(zero)).select(gradient, law.abandoned.get(simd)));
        law.gradient.set(pulling.select(zero, gradient));
        law.resistance.set(pulling.select(zero, resistance));
        law.offset.set(pulling.select(offset, law.offset.get(simd)));
        law.slope.set(pulling.select(slope, law.slope.get(simd)));
        true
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
        let force = slope.mul_add(free, law.offset.get(simd)) / slope.mul_add(mobility, law.compliant.get(simd));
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
        let inverse = slope_a.mul_add(mobility_a, a.compliant.get(simd)).recip();
        let (alone_a, yielding_a) =
            (slope_a.mul_add(free_a, a.offset.get(simd)) * inverse, slope_a * inverse * coupling);

        let left = (mobility_b - coupling * yielding_a).max(zero);
        let divisor = slope_b.mul_add(left, b.compliant.get(simd));
        let force_b = slope_b.mul_add(free_b - coupling * alone_a, b.offset.get(simd)) / divisor.max(TINY);
        let force_b =
            (b.compliant.get(simd).simd_eq(zero) & left.simd_lt(mobility_b * REDUNDANT)).select(zero, force_b);
        let force_a = alone_a - yielding_a * force_b;
        first.force.set(force_a);
        second.force.set(force_b);
        a.advance.set(free_a - mobility_a.mul_add(force_a, coupling * force_b));
        b.advance.set(free_b - mobility_b.mul_add(force_b, coupling * force_a));
    }
}

/// The `g` that brings ψ from `size` to exactly zero, for a joint that obeys `hold·Δ = inward − G·f`.
/// With `r = √(inward² + 2G·hold·ψ²)`, it is `2·hold·ψ/(r − inward)`, which is also `(r + inward)/Gψ`.
#[inline(always)]
fn spending_gradient<S: Simd>(inward: f64x8<S>, size: f64x8<S>, mobility: f64x8<S>, hold: f64x8<S>) -> f64x8<S> {
    let reach = inward.mul_add(inward, mobility * hold * size * size * 2.0).sqrt() + inward.abs();
    let leaving = inward.simd_lt(0.0);
    leaving.select(hold * size * 2.0, reach) / leaving.select(reach, mobility * size).max(TINY)
}

/// ±1, with each lane's sign.
#[inline(always)]
fn one_like<S: Simd>(value: f64x8<S>) -> f64x8<S> {
    f64x8::splat(value.token(), 1.0).copysign(value)
}
