//! The plain scheme, in one pass over a strip of rows.
//!
//! The Laplacian of the increments runs one row ahead, in a ring of three rows, so the state is updated
//! in place. Every load is aligned, and neighbours are shifted in registers.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::layout::Layout;
use crate::simd::Real;

/// The scheme solved for v′. The stored force is divided by 1 + σ₀k, as these are.
#[derive(Clone, Copy, Default)]
pub(super) struct Scheme<R> {
    pub bending: R,
    pub tension: R,
    pub friction: R,
    /// −2σ₀k/(1 + σ₀k). Kept apart from the 1 beside it, so that f32 holds a long decay exactly.
    pub slowing: R,
}

impl<R: Real> Scheme<R> {
    pub(super) fn new(bending: f64, tension: f64, drag: f64, friction: f64) -> Self {
        let [bending, tension, friction, slowing] =
            [bending, tension, friction, -2.0 * drag].map(|coefficient| R::of(coefficient / (1.0 + drag)));
        Self { bending, tension, friction, slowing }
    }
}

/// The columns of a row that can move, and of the three rows around it.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    pub start: u32,
    pub end: u32,
    pub hull: [u32; 2],
}

/// Some rows of the state, from the row `first`.
pub(super) struct Strip<'a, R> {
    pub first: usize,
    pub increments: &'a mut [R],
    pub forces: &'a mut [R],
    pub displacements: &'a mut [R],
}

/// The rows of room that a strip needs: its ring, and two that are worked out before it.
pub(super) const RING_ROWS: usize = 5;

pub(super) struct Kernel<'a, S: Simd, R: Real> {
    simd: S,
    stride: usize,
    spans: &'a [Span],
    /// The Laplacian's weights: across, along, and at the centre.
    weights: [R::Native<S>; 3],
    lanes: R::Native<S>,
}

impl<'a, S: Simd, R: Real> Kernel<'a, S, R> {
    const WIDTH: usize = R::Native::<S>::LEN;

    #[inline(always)]
    pub(super) fn new(simd: S, layout: &Layout, spans: &'a [Span]) -> Self {
        let [across, along] = layout.weights;
        let splat = |weight: f64| R::Native::<S>::splat(simd, R::of(weight));
        let weights = [splat(across), splat(along), splat(-2.0 * (across + along))];
        let lanes = R::Native::<S>::from_fn(simd, |lane| R::from(lane as u8));
        Self { simd, stride: layout.stride(), spans, weights, lanes }
    }

    /// Takes the Laplacian on both sides of both ends of a strip, before any strip changes its rows.
    #[inline(always)]
    pub(super) fn prepare(&self, rows: Range<usize>, increments: &[R], ring: &mut [R]) {
        for (row, slot) in [(rows.start - 1, 0), (rows.start, 1), (rows.end - 1, 3), (rows.end, 4)] {
            let around = &increments[(row - 1) * self.stride..][..3 * self.stride];
            self.curve(row, around, &mut ring[slot * self.stride..][..self.stride]);
        }
    }

    /// Steps a strip of at least two rows.
    #[inline(always)]
    pub(super) fn sweep<const BENDS: bool>(&self, scheme: &Scheme<R>, strip: &mut Strip<'_, R>, ring: &mut [R]) {
        let (stride, count) = (self.stride, strip.increments.len() / self.stride);
        let mut rows = ring.chunks_exact_mut(stride);
        let [Some(mut behind), Some(mut here), Some(mut ahead), Some(mut last), Some(mut beyond)] =
            [rows.next(), rows.next(), rows.next(), rows.next(), rows.next()]
        else {
            return;
        };
        for index in 0..count {
            let (row, start) = (strip.first + index, index * stride);
            if index + 2 < count {
                self.curve(row + 1, &strip.increments[start..][..3 * stride], ahead);
            } else {
                (ahead, last, beyond) = (last, beyond, ahead);
            }
            let state = [
                &mut strip.increments[start..][..stride],
                &mut strip.forces[start..][..stride],
                &mut strip.displacements[start..][..stride],
            ];
            self.advance::<BENDS>(scheme, self.spans[row], [behind, here, ahead], state);
            (behind, here, ahead) = (here, ahead, behind);
        }
    }

    /// Writes one row's Laplacian, given the three rows around it. It is zero where nothing moves.
    #[inline(always)]
    fn curve(&self, row: usize, around: &[R], curvatures: &mut [R]) {
        let (span, zero) = (self.spans[row], self.splat(R::default()));
        let (own, hull) = (Self::vectors(span.start, span.end), Self::vectors(span.hull[0], span.hull[1]));
        if own != hull {
            curvatures[hull].chunks_exact_mut(Self::WIDTH).for_each(|vector| zero.store_slice(vector));
        }
        let [behind, here, ahead] = [0, 1, 2].map(|row| &around[row * self.stride..][own.clone()]);
        let curvatures = &mut curvatures[own];
        self.along(
            span,
            here,
            #[inline(always)]
            |at, centre, sides, mask| {
                let curvature = self.laplacian(centre, sides, self.load(behind, at) + self.load(ahead, at));
                mask.map_or(curvature, |mask| mask.select(curvature, zero))
                    .store_slice(&mut curvatures[at..][..Self::WIDTH]);
            },
        );
    }

    #[inline(always)]
    fn advance<const BENDS: bool>(&self, scheme: &Scheme<R>, span: Span, curvatures: [&[R]; 3], state: [&mut [R]; 3]) {
        let (own, zero) = (Self::vectors(span.start, span.end), self.splat(R::default()));
        let [behind, here, ahead] = curvatures.map(|row| &row[own.clone()]);
        let [increments, forces, displacements] = state.map(|row| &mut row[own.clone()]);
        let (bending, tension) = (self.splat(-scheme.bending), self.splat(scheme.tension));
        let (friction, slowing) = (self.splat(scheme.friction), self.splat(scheme.slowing));
        self.along(
            span,
            here,
            #[inline(always)]
            |at, curvature, sides, mask| {
                let mut change = curvature * tension;
                if BENDS {
                    let bend = self.laplacian(curvature, sides, self.load(behind, at) + self.load(ahead, at));
                    change = mask.map_or(bend, |mask| mask.select(bend, zero)).mul_add(bending, change);
                }
                let (increment, force) = (self.load(increments, at), self.load(forces, at) + change);
                let next = increment + increment.mul_add(slowing, curvature.mul_add(friction, force));
                (self.load(displacements, at) + increment).store_slice(&mut displacements[at..][..Self::WIDTH]);
                force.store_slice(&mut forces[at..][..Self::WIDTH]);
                next.store_slice(&mut increments[at..][..Self::WIDTH]);
            },
        );
    }

    /// Visits each vector of a row with its place, its value and the sum of its left and right
    /// neighbours. The first and last also get the mask of their lanes that move.
    #[inline(always)]
    fn along(
        &self,
        span: Span,
        row: &[R],
        mut visit: impl FnMut(usize, Vector<S, R>, Vector<S, R>, Option<Mask<S, R>>),
    ) {
        let Some(last) = row.len().checked_sub(Self::WIDTH) else { return };
        let lane = |column: u32| self.splat(R::from((column as usize % Self::WIDTH) as u8));
        let (from, mut to) = (self.lanes.simd_ge(lane(span.start)), self.lanes.simd_le(lane(span.end - 1)));
        let zero = self.splat(R::default());
        let (mut left, mut centre) = (zero, self.load(row, 0));
        if last == 0 {
            to &= from;
        } else {
            let right = self.load(row, Self::WIDTH);
            visit(0, centre, Self::sides(left, centre, right), Some(from));
            (left, centre) = (centre, right);
            for vector in 2..row.len() / Self::WIDTH {
                let right = self.load(row, vector * Self::WIDTH);
                visit((vector - 1) * Self::WIDTH, centre, Self::sides(left, centre, right), None);
                (left, centre) = (centre, right);
            }
        }
        visit(last, centre, Self::sides(left, centre, zero), Some(to));
    }

    #[inline(always)]
    fn sides(left: Vector<S, R>, centre: Vector<S, R>, right: Vector<S, R>) -> Vector<S, R> {
        centre.slide::<1>(right)
            + match Self::WIDTH {
                2 => left.slide::<1>(centre),
                4 => left.slide::<3>(centre),
                8 => left.slide::<7>(centre),
                _ => left.slide::<15>(centre),
            }
    }

    #[inline(always)]
    fn laplacian(&self, centre: Vector<S, R>, across: Vector<S, R>, along: Vector<S, R>) -> Vector<S, R> {
        across.mul_add(self.weights[0], along.mul_add(self.weights[1], centre * self.weights[2]))
    }

    /// The whole vectors that hold some columns.
    #[inline(always)]
    fn vectors(start: u32, end: u32) -> Range<usize> {
        start as usize / Self::WIDTH * Self::WIDTH..(end as usize).next_multiple_of(Self::WIDTH)
    }

    #[inline(always)]
    fn load(&self, row: &[R], at: usize) -> Vector<S, R> {
        Vector::<S, R>::from_slice(self.simd, &row[at..][..Self::WIDTH])
    }

    #[inline(always)]
    fn splat(&self, value: R) -> Vector<S, R> {
        Vector::<S, R>::splat(self.simd, value)
    }
}

type Vector<S, R> = <R as fearless_simd::SimdFloatElement>::Native<S>;
type Mask<S, R> = <Vector<S, R> as SimdBase<S>>::Mask;
