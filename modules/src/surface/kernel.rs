//! The plain scheme, in one pass over a strip of rows.
//!
//! The Laplacian of the increments runs one row ahead, in a ring of two rows, so the state is updated
//! in place. Neighbours are shifted in registers, but for the increments' in narrow vectors, which are quicker to load.
//!
//! A row is only a few vectors long, so a strip's bounds are checked once, and not row by row.
#![allow(unsafe_code)]

use std::ops::Range;

use fearless_simd::{SimdFloatElement, prelude::*};

use super::coverage::Coverage;
use super::layout::Layout;
use crate::simd::{CACHE_LINE, Real, load, select, unrolled_for};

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

    /// The plain stencil's weights: what the force gains of its result, its centre when it is applied to the
    /// curvature, and what the increment gains of the curvature and of itself.
    #[inline(always)]
    pub(super) fn weights(&self, across: f64, centre: R, bends: bool) -> [R; 4] {
        // The force gains λ² − μ²L of the Laplacian.
        let scaled = |coefficient: R| across * coefficient.into();
        let (bending, tension) = (-(across * scaled(self.bending)).max(1e-30), scaled(self.tension));
        let (stiffness, shift) = if bends { (bending, tension / bending) } else { (tension, 0.0) };
        [R::of(stiffness), centre + R::of(shift), R::of(scaled(self.friction)), self.slowing]
    }
}

impl Layout {
    /// The Laplacian's weights along and at its centre, as shares of that across.
    #[inline(always)]
    pub(super) fn shares<R: Real>(&self) -> [R; 2] {
        let share = R::of(self.weights[1] / self.weights[0]);
        [share, R::default() - (share + R::from(1u8)) * R::from(2u8)]
    }
}

/// Some rows of the state, from the row `first`.
pub(super) struct Strip<'a, R> {
    pub first: usize,
    pub increments: &'a mut [R],
    pub forces: &'a mut [R],
    pub displacements: &'a mut [R],
    /// Whether this step adds both the old increments and the new to the displacements, or neither.
    pub sums: bool,
}

/// The rows of room that a strip needs: its ring, and the increments of its last row and the two after it.
pub(super) const RING_ROWS: usize = 5;

type Vector<S, R> = <R as SimdFloatElement>::Native<S>;
type Lanes<S, R> = <Vector<S, R> as SimdBase<S>>::Array;

pub(super) struct Kernel<'a, S: Simd, R: Real> {
    simd: S,
    stride: usize,
    coverage: &'a Coverage,
    /// The Laplacian's weight across, and the others as shares of it. Leaving it out saves a multiplication.
    across: f64,
    along: Vector<S, R>,
    centre: Vector<S, R>,
    zero: Vector<S, R>,
}

/// A vector of a row, and the one to its left.
type Window<S, R> = [Vector<S, R>; 2];

/// Where a row starts in each field.
struct Row<R> {
    increments: *mut R,
    forces: *mut R,
    displacements: *mut R,
    masks: *const u16,
    /// The increments of the next row, and the Laplacians of the last row and of this one.
    next: *mut R,
    behind: *mut R,
    level: *mut R,
}

impl<R> Row<R> {
    #[inline(always)]
    fn move_on(&mut self, stride: usize, vectors: usize) {
        (self.increments, self.next) = (self.increments.wrapping_add(stride), self.next.wrapping_add(stride));
        (self.forces, self.displacements) = (self.forces.wrapping_add(stride), self.displacements.wrapping_add(stride));
        (self.masks, self.behind, self.level) = (self.masks.wrapping_add(vectors), self.level, self.behind);
    }
}

impl<'a, S: Simd, R: Real> Kernel<'a, S, R> {
    const WIDTH: usize = Vector::<S, R>::LEN;

    #[inline(always)]
    pub(super) fn new(simd: S, layout: &Layout, coverage: &'a Coverage) -> Self {
        let ([along, centre], zero) = (layout.shares::<R>(), Vector::<S, R>::splat(simd, R::default()));
        let (stride, across) = (layout.stride(), layout.weights[0]);
        Self { simd, stride, coverage, across, along: zero + along, centre: zero + centre, zero }
    }

    /// Keeps what a strip needs from beyond its ends, before any strip changes its rows.
    #[inline(always)]
    pub(super) fn prepare(&self, rows: Range<usize>, increments: &[R], ring: &mut [R]) {
        let (stride, count) = (self.stride, self.stride / Self::WIDTH);
        for (row, curvatures) in (rows.start - 1..).zip(ring[..2 * stride].chunks_exact_mut(stride)) {
            let masks = &self.coverage.masks[row * count..][..count];
            if masks.iter().all(|&mask| mask == 0) {
                curvatures.fill(R::default());
                continue;
            }
            let mut window = [self.zero, self.load(increments, row * stride)];
            for (vector, &mask) in masks.iter().enumerate() {
                let at = row * stride + vector * Self::WIDTH;
                let neighbours = self.load(increments, at - stride) + self.load(increments, at + stride);
                let curvature =
                    self.stencil(self.centre, &mut window, self.load(increments, at + Self::WIDTH), neighbours, mask);
                curvature.store_slice(&mut curvatures[vector * Self::WIDTH..][..Self::WIDTH]);
            }
        }
        ring[2 * stride..5 * stride].copy_from_slice(&increments[(rows.end - 1) * stride..][..3 * stride]);
    }

    #[inline(always)]
    pub(super) fn sweep<const BENDS: bool, const SUMS: bool>(
        &self,
        scheme: &Scheme<R>,
        strip: &mut Strip<'_, R>,
        ring: &mut [R],
    ) {
        let [stiffness, centre, friction, slowing] = scheme.weights(self.across, self.centre[0], BENDS);
        let weights = [self.zero + stiffness, self.zero + centre, self.zero + friction, self.zero + slowing];

        let (stride, width, count) = (self.stride, Self::WIDTH, self.stride / Self::WIDTH);
        let rows = strip.increments.len() / stride;
        let (len, hulls) = (rows * stride, &self.coverage.hulls[strip.first..][..rows]);
        let ring = ring[..RING_ROWS * stride].as_mut_ptr();
        let mut row = Row {
            increments: strip.increments.as_mut_ptr(),
            forces: strip.forces[..len].as_mut_ptr(),
            displacements: strip.displacements[..len].as_mut_ptr(),
            masks: self.coverage.masks[strip.first * count..][..(rows + 1) * count].as_ptr(),
            next: strip.increments.as_mut_ptr().wrapping_add(stride),
            behind: ring,
            level: ring.wrapping_add(stride),
        };

        let mut index = 0;
        // SAFETY: each vector lies within a row, and each row within the strip, whose fields were checked above.
        // A whole row precedes `next`, and follows it and `level`, in the strip or in the ring. The masks were checked to one row
        // past the strip.
        unsafe {
            while let Some(&[start, end]) = hulls.get(index) {
                let alike = self.coverage.alike.contains(&(strip.first + index));
                let run = if alike {
                    (self.coverage.alike.end - strip.first).min(rows.saturating_sub(2)).saturating_sub(index)
                } else {
                    0
                };
                let (start, end) = ((start as usize).min(count), (end as usize).min(count));
                if run > 0 && end >= 2 {
                    unrolled_for!(Vector<S, R>, end, |vectors| self.sweep_alike::<BENDS, SUMS>(&weights, &mut row, run, vectors));
                    index += run;
                    continue;
                }
                if let Some(beyond) = (index + 2).checked_sub(rows) {
                    row.next = ring.wrapping_add((2 + beyond) * stride);
                }
                let mut windows =
                    [[self.zero, self.read(row.next, start * width)], [self.zero, self.read(row.level, start * width)]];
                unrolled(
                    start..end,
                    #[inline(always)]
                    |vector| {
                        let masks = [*row.masks.add(vector), *row.masks.add(vector + count)];
                        self.advance::<BENDS, SUMS>(&weights, &row, vector, &mut windows, masks);
                    },
                );
                row.move_on(stride, count);
                index += 1;
            }
        }
    }

    /// Steps so many rows in which the same columns move, and in the row after. Only the first and the last
    /// of their `vectors`, which are at least two, need a mask.
    ///
    /// # Safety
    ///
    /// As for [`Self::advance`], in each of the rows.
    #[inline(always)]
    unsafe fn sweep_alike<const BENDS: bool, const SUMS: bool>(
        &self,
        weights: &[Vector<S, R>; 4],
        row: &mut Row<R>,
        rows: usize,
        vectors: usize,
    ) {
        // SAFETY: the caller's promise.
        unsafe {
            let (first, last) = (*row.masks, *row.masks.add(vectors - 1));
            for _ in 0..rows {
                let mut windows = [[self.zero, self.read(row.next, 0)], [self.zero, self.read(row.level, 0)]];
                self.advance::<BENDS, SUMS>(weights, row, 0, &mut windows, [first; 2]);
                unrolled(
                    1..vectors - 1,
                    #[inline(always)]
                    |vector| self.advance::<BENDS, SUMS>(weights, row, vector, &mut windows, [u16::MAX; 2]),
                );
                self.advance::<BENDS, SUMS>(weights, row, vectors - 1, &mut windows, [last; 2]);
                row.move_on(self.stride, self.stride / Self::WIDTH);
            }
        }
    }

    /// Steps one vector, given its mask and that of the one in the next row.
    ///
    /// # Safety
    ///
    /// It lies within each of the row's fields. `next` and `level` are read one vector further, and `next` one
    /// row further and one number back too.
    #[inline(always)]
    unsafe fn advance<const BENDS: bool, const SUMS: bool>(
        &self,
        &[stiffness, centre, friction, slowing]: &[Vector<S, R>; 4],
        &Row { increments, forces, displacements, next, behind, level, .. }: &Row<R>,
        vector: usize,
        windows: &mut [Window<S, R>; 2],
        [mask, next_mask]: [u16; 2],
    ) {
        let (at, width) = (vector * Self::WIDTH, Self::WIDTH);
        // SAFETY: the caller's promise.
        unsafe {
            let (increment, curvature) = (self.read(increments, at), windows[1][1]);
            let around = increment + self.read(next, at + self.stride);
            let ahead = if width * size_of::<R>() < CACHE_LINE {
                let across = self.read(next.sub(1), at) + self.read(next, at + 1);
                self.weigh(self.centre, self.read(next, at), [across, around], next_mask)
            } else {
                self.stencil(self.centre, &mut windows[0], self.read(next, at + width), around, next_mask)
            };
            let (right, around) = (self.read(level, at + width), self.read(behind, at) + ahead);
            let bend = self.stencil(centre, &mut windows[1], right, around, mask);
            let force = if BENDS { bend } else { curvature }.mul_add(stiffness, self.read(forces, at));
            let new = increment + increment.mul_add(slowing, curvature.mul_add(friction, force));
            if SUMS {
                Self::write(displacements, at, self.read(displacements, at) + (increment + new));
            }
            Self::write(increments, at, new);
            Self::write(forces, at, force);
            Self::write(behind, at, ahead);
        }
    }

    /// # Safety
    ///
    /// A whole vector from `at` on lies within the field.
    #[inline(always)]
    unsafe fn read(&self, field: *const R, at: usize) -> Vector<S, R> {
        // SAFETY: the caller's promise. A vector's array is aligned as its elements are.
        Vector::<S, R>::load_array(self.simd, unsafe { field.add(at).cast::<Lanes<S, R>>().read() })
    }

    /// # Safety
    ///
    /// As for [`Self::read`].
    #[inline(always)]
    unsafe fn write(field: *mut R, at: usize, vector: Vector<S, R>) {
        // SAFETY: as above.
        unsafe { field.add(at).cast::<Lanes<S, R>>().write(vector.to_array()) }
    }

    /// The Laplacian of a window's vector where the mask is set, with this weight on its centre. `along` is the
    /// sum of the vectors above and below. The window then moves on to `right`.
    #[inline(always)]
    fn stencil(
        &self,
        weight: Vector<S, R>,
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
        self.weigh(weight, centre, [before + centre.slide::<1>(right), along], mask)
    }

    /// The same, from the sums of the neighbours across and along.
    #[inline(always)]
    fn weigh(
        &self,
        weight: Vector<S, R>,
        centre: Vector<S, R>,
        [across, along]: [Vector<S, R>; 2],
        mask: u16,
    ) -> Vector<S, R> {
        let sum = along.mul_add(self.along, centre.mul_add(weight, across));
        select::<S, R>(self.simd, mask, sum, self.zero)
    }

    #[inline(always)]
    fn load(&self, row: &[R], at: usize) -> Vector<S, R> {
        load(self.simd, row, at)
    }
}

/// Visits a range in order, four at a time. The windows then move on without copying registers.
#[inline(always)]
fn unrolled(Range { mut start, end }: Range<usize>, mut visit: impl FnMut(usize)) {
    while start + 4 <= end {
        visit(start);
        visit(start + 1);
        visit(start + 2);
        visit(start + 3);
        start += 4;
    }
    if start + 2 <= end {
        visit(start);
        visit(start + 1);
        start += 2;
    }
    if start < end {
        visit(start);
    }
}
