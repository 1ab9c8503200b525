//! The steepening of loud waves, which makes brass blaze.
//!
//! Equation, following the air as it moves: a node whose linear pressure is p pushes with `p + b·p²`, where
//! b = (γ + 1)/2ρc². So a crest travels faster than a trough.
//!
//! Scheme: the excess `b·p²` is taken explicitly. The grid keeps a reserve of stability for it, and `b·p` saturates there.

use fearless_simd::{dispatch, prelude::*};

use super::wall::Layer;
use crate::simd::{Aligned, Real, WIDEST, load, zeros};
use crate::{Balance, Setup};

/// The most that `b·p` may be: about 16 kPa of real air. Sound is then faster by the root of one and twice this.
pub(super) const STEEPEST: f64 = 0.14;

/// Its rows are laid out as a layer's values are.
pub(super) struct Steepening<R> {
    rate: f64,
    compliances: Aligned<R>,
    /// Each node's excess in this step, and its whole pressure.
    excess: Aligned<R>,
    whole: Aligned<R>,
    /// The joules that the excess holds, and the two halves of its account for this step.
    stored: f64,
    unpaid: f64,
    supplied: f64,
}

impl<R: Real> Steepening<R> {
    pub(super) fn new(len: usize) -> Self {
        let [compliances, excess, whole] = [(); 3].map(|()| zeros(len + 2 * WIDEST));
        Self { rate: 0.0, compliances, excess, whole, stored: 0.0, unpaid: 0.0, supplied: 0.0 }
    }

    pub(super) fn fit(&mut self, rate: f64, pressures: &Layer<R>) {
        let len = self.compliances.len() - 2 * WIDEST;
        (0..len).for_each(|node| self.compliances[WIDEST + node] = R::of(pressures.mass(node)));
        self.rate = rate;
    }

    /// Steps the flows under the whole pressure.
    #[inline(always)]
    pub(super) fn step_flows<S: Simd>(&mut self, simd: S, flows: &mut Layer<R>, pressures: &Layer<R>, setup: &Setup) {
        let (width, rate, mut weighted) =
            (R::Native::<S>::LEN, R::of(self.rate), R::Native::<S>::splat(simd, R::default()));
        let rows = self.excess.chunks_exact_mut(width).zip(self.whole.chunks_exact_mut(width));
        for ((excesses, wholes), (pressure, compliance)) in
            rows.zip(pressures.values.chunks_exact(width).zip(self.compliances.chunks_exact(width)))
        {
            let pressure = load(simd, pressure, 0);
            let excess = pressure * (pressure * rate).min(R::of(STEEPEST)).max(R::of(-STEEPEST));
            excess.store_slice(excesses);
            (pressure + excess).store_slice(wholes);
            weighted = (excess * pressure).mul_add(load(simd, compliance, 0), weighted);
        }
        let before = self.work_on(simd, flows);
        flows.step(simd, &self.whole[WIDEST..]);
        let after = self.work_on(simd, flows);
        // The air that sources and walls move also works against the excess. That is what is left of each node's change
        // once its flows are taken off.
        self.unpaid = 0.5 * (before + after) / setup.samplerate;
        self.supplied = after / setup.samplerate - weighted.reduce_sum().into();
    }

    /// The watts that the excess gives the flows.
    #[inline(always)]
    fn work_on<S: Simd>(&self, simd: S, flows: &Layer<R>) -> f64 {
        let (width, mut sum) = (R::Native::<S>::LEN, R::Native::<S>::splat(simd, R::default()));
        let excesses = self.excess[WIDEST..].chunks_exact(width).zip(self.excess[WIDEST + 1..].chunks_exact(width));
        for (flow, (near, far)) in flows.values[WIDEST..].chunks_exact(width).zip(excesses) {
            sum = (load(simd, near, 0) - load(simd, far, 0)).mul_add(load(simd, flow, 0), sum);
        }
        sum.reduce_sum().into()
    }

    /// Ends the step.
    pub(super) fn conclude(&mut self, pressures: &Layer<R>, setup: &Setup) -> Balance {
        let [weighted, stored] = dispatch!(setup.simd, simd => self.weigh(simd, pressures));
        let supplied = self.supplied + weighted;
        let unpaid = self.unpaid + stored - std::mem::replace(&mut self.stored, stored) - supplied;
        Balance { lost: 0.0, supplied, unpaid }
    }

    /// The sum of the excess times each node's air, and the joules that the excess would now hold.
    #[inline(always)]
    fn weigh<S: Simd>(&self, simd: S, pressures: &Layer<R>) -> [f64; 2] {
        let (width, limit) = (R::Native::<S>::LEN, STEEPEST / self.rate.max(1e-20));
        let [mut weighted, mut stored] = [R::Native::<S>::splat(simd, R::default()); 2];
        let rows = pressures.values.chunks_exact(width).zip(self.compliances.chunks_exact(width));
        for (excess, (pressure, compliance)) in self.excess.chunks_exact(width).zip(rows) {
            let (pressure, compliance) = (load(simd, pressure, 0), load(simd, compliance, 0));
            let held = pressure.min(R::of(limit)).max(R::of(-limit));
            weighted = (load(simd, excess, 0) * pressure).mul_add(compliance, weighted);
            stored = (held * (pressure * pressure - held * held * R::of(1.0 / 3.0))).mul_add(compliance, stored);
        }
        [weighted.reduce_sum().into(), 0.5 * self.rate * stored.reduce_sum().into()]
    }

    pub(super) fn energy(&self) -> f64 {
        self.stored
    }

    pub(super) fn scale(&mut self, gain: f64) {
        self.stored *= gain.powi(3);
    }

    pub(super) fn reset(&mut self) {
        self.stored = 0.0;
    }
}
