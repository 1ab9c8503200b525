//! The plain scheme, in one pass over a strip of rows.
//!
//! The Laplacian of the increments runs one row ahead, in a ring of two rows, so the state is updated
//! in place. Every load is aligned, and neighbours are shifted in registers.

use std::ops::Range;

use fearless_simd::{Level, SimdFloatElement, dispatch, prelude::*};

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

/// Which nodes move, vector by vector.
pub(super) struct Coverage {
    /// One bit for each lane.
    masks: Vec<u16>,
    /// For each row, the vectors in which any node moves in it or in the rows beside it.
    hulls: Vec<[u32; 2]>,
    width: usize,
}

impl Coverage {
    pub(super) fn bytes(room: usize) -> usize {
        room + 8 * Layout::girth(room)
    }

    pub(super) fn new<R: Real>(level: Level, room: usize) -> Self {
        fn width<S: Simd, R: Real>(_simd: S) -> usize {
            Vector::<S, R>::LEN
        }
        let width = dispatch!(level, simd => width::<_, R>(simd));
        Self { masks: vec![0; room / width], hulls: vec![[0; 2]; Layout::girth(room)], width }
    }

    pub(super) fn lay_out(&mut self, layout: &Layout) {
        let (width, count) = (self.width, layout.stride() / self.width);
        self.hulls[..layout.rows()].fill([0; 2]);
        for (row, masks) in self.masks.chunks_exact_mut(count).take(layout.rows()).enumerate() {
            let span = layout.span(row);
            for (vector, mask) in masks.iter_mut().enumerate() {
                let lanes_before = |column: usize| (1u32 << column.saturating_sub(vector * width).min(width)) - 1;
                *mask = (lanes_before(span.end) & !lanes_before(span.start)) as u16;
            }
            if !span.is_empty() {
                let (start, end) = ((span.start / width) as u32, span.end.div_ceil(width) as u32);
                for hull in &mut self.hulls[row - 1..=row + 1] {
                    *hull = [if hull[1] == 0 { start } else { hull[0].min(start) }, hull[1].max(end)];
                }
            }
        }
    }
}

/// Some rows of the state, from the row `first`.
pub(super) struct Strip<'a, R> {
    pub first: usize,
    pub increments: &'a mut [R],
    pub forces: &'a mut [R],
    pub displacements: &'a mut [R],
}

/// The rows of room that a strip needs: its ring, and the two rows of increments that follow it.
pub(super) const RING_ROWS: usize = 4;

type Vector<S, R> = <R as SimdFloatElement>::Native<S>;

pub(super) struct Kernel<'a, S: Simd, R: Real> {
    simd: S,
    stride: usize,
    coverage: &'a Coverage,
    laplacian: Weights<S, R>,
    zero: Vector<S, R>,
}

/// A five-point stencil's weights: across, along, and at the centre.
type Weights<S, R> = [Vector<S, R>; 3];

/// A vector of a row, and the one to its left.
type Window<S, R> = [Vector<S, R>; 2];

impl<'a, S: Simd, R: Real> Kernel<'a, S, R> {
    const WIDTH: usize = Vector::<S, R>::LEN;

    #[inline(always)]
    pub(super) fn new(simd: S, layout: &Layout, coverage: &'a Coverage) -> Self {
        let ([across, along], zero) = (layout.weights, Vector::<S, R>::splat(simd, R::default()));
        let laplacian = [zero + R::of(across), zero + R::of(along), zero - R::of(2.0 * (across + along))];
        Self { simd, stride: layout.stride(), coverage, laplacian, zero }
    }

    /// Keeps what a strip needs from beyond its ends, before any strip changes its rows.
    #[inline(always)]
    pub(super) fn prepare(&self, rows: Range<usize>, increments: &[R], ring: &mut [R]) {
        let (stride, count) = (self.stride, self.stride / Self::WIDTH);
        for (row, curvatures) in (rows.start - 1..).zip(ring[..2 * stride].chunks_exact_mut(stride)) {
            let mut window = [self.zero, self.load(increments, row * stride)];
            for (vector, &mask) in self.coverage.masks[row * count..][..count].iter().enumerate() {
                let at = row * stride + vector * Self::WIDTH;
                let neighbours = self.load(increments, at - stride) + self.load(increments, at + stride);
                let curvature = self.stencil(
                    &self.laplacian,
                    &mut window,
                    self.load(increments, at + Self::WIDTH),
                    neighbours,
                    mask,
                );
                curvature.store_slice(&mut curvatures[vector * Self::WIDTH..][..Self::WIDTH]);
            }
        }
        ring[2 * stride..4 * stride].copy_from_slice(&increments[rows.end * stride..][..2 * stride]);
    }

    #[inline(always)]
    pub(super) fn sweep<const BENDS: bool>(&self, scheme: &Scheme<R>, strip: &mut Strip<'_, R>, ring: &mut [R]) {
        let (stride, count) = (self.stride, self.stride / Self::WIDTH);
        // What the force gains from the Laplacian: λ² − μ²L.
        let ([across, along, centre], bending, tension) = (self.laplacian, -scheme.bending, self.zero + scheme.tension);
        let stiffness = [across * bending, along * bending, centre.mul_add(bending, tension)];
        let (friction, slowing) = (self.zero + scheme.friction, self.zero + scheme.slowing);
        let (ring, beyond) = ring[..RING_ROWS * stride].split_at_mut(2 * stride);
        let (mut behind, mut level) = ring.split_at_mut(stride);
        let mut rest = &mut *strip.increments;
        let others = strip.forces.chunks_exact_mut(stride).zip(strip.displacements.chunks_exact_mut(stride));
        let rows = self.coverage.hulls[strip.first..].iter().zip(others);

        for (row, (&[start, end], (forces, displacements))) in (strip.first..).zip(rows) {
            let Some(increments) = rest.split_off_mut(..stride) else { return };
            let (next, after) = match rest.len() {
                0 => beyond.split_at(stride),
                len if len == stride => (&*rest, &*beyond),
                _ => rest.split_at(stride),
            };
            let (start, end) = (start as usize, end as usize);
            let hull = start * Self::WIDTH..end * Self::WIDTH;
            let (masks, next_masks) = self.coverage.masks[row * count..][..2 * count].split_at(count);
            let (next, curvatures) = (&next[hull.clone()], &level[hull.clone()]);
            let state = (increments[hull.clone()].chunks_exact_mut(Self::WIDTH))
                .zip(forces[hull.clone()].chunks_exact_mut(Self::WIDTH))
                .zip(displacements[hull.clone()].chunks_exact_mut(Self::WIDTH));
            let inputs = (after[hull.clone()].chunks_exact(Self::WIDTH))
                .zip(behind[hull].chunks_exact_mut(Self::WIDTH))
                .zip(masks[start..end].iter().zip(&next_masks[start..end]));
            let mut windows = [[self.zero, self.load(next, 0)], [self.zero, self.load(curvatures, 0)]];
            let mut rights =
                next[Self::WIDTH..].chunks_exact(Self::WIDTH).zip(curvatures[Self::WIDTH..].chunks_exact(Self::WIDTH));

            for (((increments, forces), displacements), ((after, slot), (&mask, &next_mask))) in state.zip(inputs) {
                let (next_right, right) = match rights.next() {
                    Some((next, curvatures)) => (self.load(next, 0), self.load(curvatures, 0)),
                    None => (self.zero, self.zero),
                };
                let (increment, curvature) = (self.load(increments, 0), windows[1][1]);
                let ahead = self.stencil(
                    &self.laplacian,
                    &mut windows[0],
                    next_right,
                    increment + self.load(after, 0),
                    next_mask,
                );
                let bend = self.stencil(&stiffness, &mut windows[1], right, self.load(slot, 0) + ahead, mask);
                let force = self.load(forces, 0) + if BENDS { bend } else { curvature * tension };
                (self.load(displacements, 0) + increment).store_slice(displacements);
                (increment + (force + increment.mul_add(slowing, curvature * friction))).store_slice(increments);
                force.store_slice(forces);
                ahead.store_slice(slot);
            }
            (behind, level) = (level, behind);
        }
    }

    /// A stencil on a window's vector where the mask is set, given the sum of those above and below it.
    /// The window then moves on to `right`.
    #[inline(always)]
    fn stencil(
        &self,
        weights: &Weights<S, R>,
        window: &mut Window<S, R>,
        right: Vector<S, R>,
        along: Vector<S, R>,
        mask: u16,
    ) -> Vector<S, R> {
        let [left, centre] = std::mem::replace(window, [window[1], right]);
        let before = match Self::WIDTH {
            2 => left.slide::<1>(centre),
            4 => left.slide::<3>(centre),
            8 => left.slide::<7>(centre),
            _ => left.slide::<15>(centre),
        };
        let sum =
            along.mul_add(weights[1], (before + centre.slide::<1>(right)).mul_add(weights[0], centre * weights[2]));
        <Vector<S, R> as SimdBase<S>>::Mask::from_bitmask(self.simd, mask.into()).select(sum, self.zero)
    }

    #[inline(always)]
    fn load(&self, row: &[R], at: usize) -> Vector<S, R> {
        Vector::<S, R>::from_slice(self.simd, &row[at..][..Self::WIDTH])
    }
}
