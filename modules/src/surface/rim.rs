//! The nodes near an edge, whose stencils are not the kernel's.
//!
//! Their differences are taken before the kernel's pass, and their results put in after it.

use fearless_simd::prelude::*;

use super::edges::{NEAR, TAPS};
use super::kernel::{Scheme, Strip};
use crate::simd::Real;

/// The nodes in a [`Run`].
pub(super) const RUN: usize = 4;

/// A node whose stencil differs only at its centre, by this much in B and in S.
#[derive(Clone, Copy)]
pub(super) struct Spot<R> {
    pub node: u32,
    pub bending: R,
    pub slope: R,
}

/// Four nodes in a row whose stencils replace the kernel's. Runs along a straight edge share a pattern.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub node: u32,
    pub pattern: u32,
}

/// A run's stencils. The first weight is on a node's value, and the others on each tap's difference from
/// it, which f32 takes exactly.
#[derive(Clone, Copy, Default)]
pub(super) struct Pattern<R> {
    pub bending: [[R; RUN]; TAPS.len()],
    pub slope: [[R; RUN]; NEAR],
    /// The row sums of S that a slope of one along x or y would leave: the edge's outward normal. Then
    /// the same over each node's mass, and over the whole weight of that slope.
    pub normals: [[R; RUN]; 2],
    pub shares: [[R; RUN]; 2],
}

/// What a run took from the state before the kernel's pass.
#[derive(Clone, Copy, Default)]
pub(super) struct Taken<R> {
    pub increment: [R; RUN],
    pub force: [R; RUN],
    pub bending: [R; RUN],
    pub slope: [R; RUN],
}

#[inline(always)]
fn four<S: Simd, R: Real>(simd: S, values: &[R]) -> R::Four<S> {
    R::Four::<S>::from_slice(simd, &values[..RUN])
}

impl<R: Real> Pattern<R> {
    /// Takes B and S of a field.
    #[inline(always)]
    pub(super) fn take<S: Simd>(&self, simd: S, field: &[R], node: usize, stride: usize, taken: &mut Taken<R>) {
        // Knowing that nothing overflows, the compiler checks the block's bounds only once.
        let stride = stride as u32 as usize;
        // The five rows that its stencils reach, from two columns before it.
        let block = &field[node - 2 * stride - 2..][..4 * stride + RUN + 4];
        let centre = four(simd, &block[2 * stride + 2..]);
        let mut bending = [centre * four(simd, &self.bending[0]), R::Four::<S>::splat(simd, R::default())];
        let mut slope = centre * four(simd, &self.slope[0]);
        macro_rules! unrolled_for {
            ($($tap:literal)*) => {$(
                let [column, row] = TAPS[$tap];
                let difference = four(simd, &block[(2 + row) as usize * stride + (2 + column) as usize..]) - centre;
                // Two sums, so that neither waits long for itself.
                bending[$tap % 2] = difference.mul_add(four(simd, &self.bending[$tap]), bending[$tap % 2]);
                if let Some(weights) = self.slope.get($tap) {
                    slope = difference.mul_add(four(simd, weights), slope);
                }
            )*};
        }
        unrolled_for!(1 2 3 4 5 6 7 8 9 10 11 12);
        centre.store_slice(&mut taken.increment);
        (bending[0] + bending[1]).store_slice(&mut taken.bending);
        slope.store_slice(&mut taken.slope);
    }

    /// S of the field that was taken, with slopes measured from the plane that has this `lean`.
    #[inline(always)]
    pub(super) fn slope<S: Simd>(&self, simd: S, taken: &Taken<R>, lean: [R; 2]) -> R::Four<S> {
        let slope = four(simd, &self.shares[0]).mul_add(-lean[0], four(simd, &taken.slope));
        four(simd, &self.shares[1]).mul_add(-lean[1], slope)
    }

    /// Writes the step's result over the kernel's. `node` counts from the strip's start.
    #[inline(always)]
    pub(super) fn put<S: Simd>(
        &self,
        simd: S,
        scheme: &Scheme<R>,
        (taken, lean): (&Taken<R>, [R; 2]),
        node: usize,
        strip: &mut Strip<'_, R>,
    ) {
        let (increment, slope) = (four(simd, &taken.increment), self.slope(simd, taken, lean));
        let force =
            four(simd, &taken.force) - four(simd, &taken.bending).mul_add(scheme.bending, slope * scheme.tension);
        let next = increment + increment.mul_add(scheme.slowing, slope.mul_add(-scheme.friction, force));
        force.store_slice(&mut strip.forces[node..][..RUN]);
        if strip.sums {
            let sum = four(simd, &strip.displacements[node..]) + (next - four(simd, &strip.increments[node..]));
            sum.store_slice(&mut strip.displacements[node..][..RUN]);
        }
        next.store_slice(&mut strip.increments[node..][..RUN]);
    }
}

/// The integral of a field's slope along x and y, which is that of its values around the edge.
///
/// A loose plate's tension and friction act on its slope less the mean slope, so that it turns freely.
#[inline(always)]
pub(super) fn lean<'a, S: Simd, R: Real>(
    simd: S,
    runs: impl Iterator<Item = (usize, &'a Pattern<R>)>,
    taken: &[Taken<R>],
) -> [R; 2] {
    let mut sums = [R::Four::<S>::splat(simd, R::default()); 2];
    for ((_, pattern), taken) in runs.zip(taken) {
        let values = four(simd, &taken.increment);
        sums = [
            values.mul_add(four(simd, &pattern.normals[0]), sums[0]),
            values.mul_add(four(simd, &pattern.normals[1]), sums[1]),
        ];
    }
    [sums[0].reduce_sum(), sums[1].reduce_sum()]
}

impl<R: Real> Spot<R> {
    /// Adds what the kernel left out, given the node's increment before the step.
    #[inline(always)]
    pub(super) fn put(&self, scheme: &Scheme<R>, increment: R, start: usize, strip: &mut Strip<'_, R>) {
        let change = (scheme.bending * self.bending + scheme.tension * self.slope) * increment;
        let (node, slowing) = (self.node as usize - start, change + scheme.friction * self.slope * increment);
        strip.forces[node] -= change;
        strip.increments[node] -= slowing;
        if strip.sums {
            strip.displacements[node] -= slowing;
        }
    }
}
