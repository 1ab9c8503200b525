//! Choosing each contact's `g` for a tick, and taking it back where the solution shows it wrong.

use fearless_simd::{f64x8, mask64x8, prelude::*};

use super::pack::{Linearised, Pack, SPENT, TINY, one_like};
use crate::simd::power;

/// How strongly `g` leans to bring ψ back to the true potential in a long contact, and the share of
/// the depth under which an advance counts as standing still.
const DRIFT_PULL: f64 = 0.5;
const STILL: f64 = 0.01;
/// A stiff joint lands past its wall by this share of its way there, or of how far it would have gone on.
const LANDING: f64 = 0.25;
/// A joint has gone through its wall if it ends this many times deeper than was guessed, and this many metres more.
const OVERSHOOT: (f64, f64) = (2.0, 1e-7);

impl Pack {
    /// The first of the stages that choose this tick's `g`: guesses where each joint will end up.
    #[inline(always)]
    pub(super) fn guess<S: Simd>(&mut self, simd: S, law: &mut Linearised) {
        let zero = f64x8::splat(simd, 0.0);
        let free = self.free.get(simd) + self.now.slide.get(simd);
        self.free.set(free);
        let mobility = self.mobility.get(simd);
        let mobility = if self.sweeping { mobility.mul_add(self.now.clutch.get(simd), mobility) } else { mobility };
        law.mobility.set(mobility);
        let (offset, slope) = self.linear_part(simd);
        law.offset.set(offset);
        law.slope.set(slope);

        // The last `g` gives a first guess at Δ.
        let (drive, hold) = self.alone(simd, law);
        let (psi, last, stretch) = (self.psi.get(simd), self.gradient.get(simd), self.stretch.get(simd));
        let guess = (drive - mobility * last * psi) / (mobility * last * 0.5).mul_add(last, hold);
        let (start, end) = (self.depth(simd, stretch), self.depth(simd, stretch + guess));
        law.guess.set(guess);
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

    /// Takes dψ/dη at the middle of the part of the tick that is spent in contact.
    #[inline(always)]
    pub(super) fn take_tangent<S: Simd>(&self, simd: S, law: &mut Linearised) {
        let depth = middle_depth(simd, law).max(1e-30);
        law.gradient.set(self.now.hardness.get(simd) * power(simd, depth, self.power.get(simd)));
    }

    /// Takes that part's share of it.
    #[inline(always)]
    pub(super) fn estimate<S: Simd>(&self, simd: S, law: &mut Linearised) {
        let (start, end, guess) = (law.depths[0].get(simd), law.depths[1].get(simd), law.guess.get(simd));
        let (depth, exponent, tangent) = (middle_depth(simd, law), self.power.get(simd), law.gradient.get(simd));

        // In a contact that lasts, lean towards the true ψ, which is `2·tangent·depth/(α + 1)`.
        let held = (tangent * guess).mul_add(0.5, self.psi.get(simd)).abs() * (exponent + 1.0);
        let wanted = tangent * depth;
        let scale = (wanted + held) * depth.mul_add(STILL, guess.abs());
        let leaning = ((wanted - held) * DRIFT_PULL).mul_add(guess * one_like(start), scale);
        let lasting = (start * end).simd_gt(0.0);
        let share = lasting.select(leaning, (end - start).abs()) / lasting.select(scale, guess.abs()).max(TINY);
        law.gradient.set((tangent * share.min(1.0 + DRIFT_PULL)).min(self.steepest.get(simd)));
    }

    /// Finds the contact's damping, its side, and the cap on `g`.
    #[inline(always)]
    pub(super) fn find_cap<S: Simd>(&self, simd: S, law: &mut Linearised) {
        let (zero, (drive, hold)) = (f64x8::splat(simd, 0.0), self.alone(simd, law));
        let (psi, gradient, mobility) = (self.psi.get(simd), law.gradient.get(simd), law.mobility.get(simd));
        let (start, end) = (law.depths[0].get(simd), law.depths[1].get(simd));

        // Hunt and Crossley's damping is a dashpot as strong as the force that is expected.
        let resistance = if self.damped {
            let force = gradient * (gradient * drive).mul_add(0.5, psi * hold);
            let (steepest, expected) =
                (self.steepest.get(simd), force.abs() / (mobility * gradient * 0.5).mul_add(gradient, hold));
            (self.damping.get(simd) * expected).min(steepest * steepest)
        } else {
            zero
        };

        // Any more than the cap would pull, and on release any less would strand energy in ψ.
        let side = one_like(psi.simd_eq(zero).select(end.simd_eq(zero).select(start, end), psi));
        let cap = spending_gradient(drive * side, psi.abs(), mobility, mobility.mul_add(resistance, hold));
        law.resistance.set(resistance);
        law.side.set(side);
        law.cap.set(cap);
    }

    /// Caps `g`, and adds the contact to the tick's law.
    #[inline(always)]
    pub(super) fn cap<S: Simd>(&self, simd: S, law: &mut Linearised) {
        let (zero, (drive, hold)) = (f64x8::splat(simd, 0.0), self.alone(simd, law));
        let (psi, gradient, resistance) = (self.psi.get(simd), law.gradient.get(simd), law.resistance.get(simd));
        let (start, end) = (law.depths[0].get(simd), law.depths[1].get(simd));
        let (side, cap) = (law.side.get(simd), law.cap.get(simd));

        // One that is driven inwards and yet ends clear has bounced.
        let bouncing = (self.depth(simd, self.stretch.get(simd) + drive) * psi).simd_gt(zero);
        let releasing =
            ((drive * side).simd_lt(zero) | bouncing & cap.simd_le(self.steepest.get(simd))) & end.simd_eq(zero);
        let crossing = (end * psi).simd_lt(zero);
        let gradient = crossing.select(gradient, releasing.select(cap, gradient.min(cap)));
        let entering = (crossing | psi.simd_eq(zero)) & (start * end).simd_le(zero) & end.abs().simd_gt(zero);
        let gradient = match entering.any_true() {
            true => entering.select(gradient.min(self.landing_gradient(simd, law, drive, hold)), gradient),
            false => gradient,
        };

        law.gradient.set(gradient);
        law.side.set(crossing.select(zero, side));
        law.abandoned.set(zero);
        law.offset.set(gradient.mul_add(psi, law.offset.get(simd)));
        law.slope.set((gradient * 0.5).mul_add(gradient, law.slope.get(simd) + resistance));
    }

    /// For a joint that meets a wall within the tick: the `g` that stops it just inside. Any more would stop it short.
    #[inline(always)]
    fn landing_gradient<S: Simd>(&self, simd: S, law: &Linearised, drive: f64x8<S>, hold: f64x8<S>) -> f64x8<S> {
        let (end, mobility) = (law.depths[1].get(simd), law.mobility.get(simd));
        let to_wall = law.guess.get(simd).abs() - end.abs();
        let (travel, push) = (to_wall.min(end.abs()).mul_add(LANDING, to_wall), mobility * self.psi.get(simd).abs());
        let square = push.mul_add(push, mobility * travel * (drive * one_like(end) - hold * travel) * 2.0);
        let gradient = (push + square.max(0.0).sqrt()) / (mobility * travel).max(TINY);
        travel.simd_gt(0.0).select(gradient, self.steepest.get(simd))
    }

    /// A stiff rattle can cross its whole gap in one tick, which its last `g` does not foresee. It would then end deep in
    /// the far wall with no force, and scatter the note into hiss. This chooses `g` again, for the advance that the
    /// solution gave. Returns whether any lane needed that.
    #[inline(always)]
    pub(super) fn catch<S: Simd>(&mut self, simd: S, law: &mut Linearised) -> bool {
        if !law.touching {
            return false;
        }
        let (advance, [start, end]) = (law.advance.get(simd), [law.depths[0].get(simd), law.depths[1].get(simd)]);
        let reached = self.depth(simd, self.stretch.get(simd) + advance);
        let through = reached.abs().simd_gt(start.abs().max(end.abs()).mul_add(OVERSHOOT.0, OVERSHOOT.1));
        if !through.any_true() {
            return false;
        }
        self.crosstalk.set(law.mobility.get(simd).mul_add(self.force.get(simd), advance - self.free.get(simd)));
        law.guess.set(through.select(advance, law.guess.get(simd)));
        law.depths[1].set(through.select(reached, end));
        let (offset, slope) = self.linear_part(simd);
        law.offset.set(offset);
        law.slope.set(slope);
        self.take_tangent(simd, law);
        self.estimate(simd, law);
        self.find_cap(simd, law);
        self.cap(simd, law);
        true
    }

    /// The cap is exact only for a lone contact, so a coupled one can be left clear of its wall with
    /// some ψ. This caps those again, now that the solution shows what the others did. Returns whether
    /// there were any.
    #[inline(always)]
    pub(super) fn drain<S: Simd>(&mut self, simd: S, law: &mut Linearised) -> bool {
        if !law.touching {
            return false;
        }
        let (psi, depths) = (self.psi.get(simd), law.depths[0].get(simd).abs() + law.depths[1].get(simd).abs());
        // A rattle on its way back to one wall is leaving the other, which can give ψ back in its place.
        let clear_rattle = (depths + (self.low.get(simd) + self.high.get(simd)).abs()).simd_eq(0.0);
        self.psi.set(clear_rattle.select(psi.copysign(-law.advance.get(simd)), psi));
        self.spend(simd, law, depths.simd_eq(0.0) & psi.abs().simd_gt(0.0), f64x8::splat(simd, 0.0))
    }

    /// Releases the contacts that were guessed to last the tick, but which the solution takes clear of
    /// their walls. Returns whether there were any.
    #[inline(always)]
    pub(super) fn release<S: Simd>(&self, simd: S, law: &mut Linearised) -> bool {
        let (psi, advance) = (self.psi.get(simd), law.advance.get(simd));
        let clear = self.depth(simd, self.stretch.get(simd) + advance).simd_eq(0.0) & (advance * psi).simd_lt(0.0);
        let holding = (law.gradient.get(simd).mul_add(advance, psi) * psi).simd_gt(psi * psi * SPENT);
        // One that has bounced would go deep into its wall if it had no force.
        self.spend(simd, law, clear & holding, self.steepest.get(simd))
    }

    /// Gives these lanes the `g` that spends ψ, or none if they are driven inwards and it is over `inwards`.
    #[inline(always)]
    fn spend<S: Simd>(&self, simd: S, law: &mut Linearised, lanes: mask64x8<S>, inwards: f64x8<S>) -> bool {
        if !law.touching || !lanes.any_true() {
            return false;
        }
        let (psi, mobility, (offset, slope)) = (self.psi.get(simd), law.mobility.get(simd), self.linear_part(simd));
        let slope = slope + law.resistance.get(simd);
        let inward = mobility.mul_add(self.force.get(simd) - offset, law.advance.get(simd)) * one_like(psi);
        let cap = spending_gradient(inward, psi.abs(), mobility, mobility.mul_add(slope, 1.0));
        let gradient = (inward.simd_lt(0.0) | cap.simd_le(inwards)).select(cap, f64x8::splat(simd, 0.0));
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
}

/// The depth at the middle of the part of the tick that is spent in contact.
#[inline(always)]
fn middle_depth<S: Simd>(simd: S, law: &Linearised) -> f64x8<S> {
    let (start, end) = (law.depths[0].get(simd), law.depths[1].get(simd));
    (start + end).abs().max(start.abs().max(end.abs())) * 0.5
}

/// The `g` that brings ψ from `size` to exactly zero, for a joint that obeys `hold·Δ = inward − G·f`.
/// With `r = √(inward² + 2G·hold·ψ²)`, it is `2·hold·ψ/(r − inward)`, which is also `(r + inward)/Gψ`.
#[inline(always)]
fn spending_gradient<S: Simd>(inward: f64x8<S>, size: f64x8<S>, mobility: f64x8<S>, hold: f64x8<S>) -> f64x8<S> {
    let reach = inward.mul_add(inward, mobility * hold * size * size * 2.0).sqrt() + inward.abs();
    let leaving = inward.simd_lt(0.0);
    leaving.select(hold * size * 2.0, reach) / leaving.select(reach, mobility * size).max(TINY)
}
