//! A quicker way with the commonest room: a cubic box whose walls absorb all frequencies alike.
//!
//! Most of its walls' nodes are the ends of rows, and fetching them one by one takes a third as long as the air.
//! Here a row's first and last vectors have weights for each lane, and those between are plain air. With `free` as
//! in [the walls](super::walls), whose numbers these are, and with `loss` 1 beyond the wall:
//!
//! ```text
//! x′ = free + relief·x + loss·(x‵ − free − relief·x)
//! ```
#![allow(unsafe_code)]

use std::ops::Range;

use fearless_simd::prelude::*;

use super::kernel::{Levels, Stencil, Vector, Window, load, store};
use super::lattice::{Lattice, Packing};
use super::space::Space;
use crate::simd::{Aligned, Real, unrolled_for, zeros};

/// A row is the first, an inner or the last along y, and likewise along z.
const KINDS: usize = 9;
const INNER: usize = 4;

/// Whether a box with so many branches in its walls is such a one, with each row on a cache line.
pub(super) fn suit(lattice: &Lattice, branches: usize) -> bool {
    branches == 0 && lattice.packing == Packing::Cubic && !lattice.flush && lattice.rows_are_strips()
}

/// For each kind of row: each node's weight in its own next value, and then each one's loss.
pub(super) struct Rows<R> {
    weights: Aligned<R>,
    lattice: Lattice,
}

impl<R: Real> Rows<R> {
    pub(super) fn numbers(lattice: &Lattice) -> usize {
        2 * KINDS * lattice.strip
    }

    pub(super) fn new(space: &Space, branches: usize) -> Option<Self> {
        let lattice = space.lattice;
        (space.is_box && suit(&lattice, branches)).then(|| Self { weights: zeros(Self::numbers(&lattice)), lattice })
    }

    /// `wall` gives a node's relief and give, if it is beside a wall.
    pub(super) fn line(&mut self, centre: f64, wall: impl Fn(usize) -> Option<[f64; 2]>) {
        let (Lattice { counts, strip, .. }, held) = (self.lattice, self.lattice.held_heights());
        for (kind, weights) in self.weights.chunks_exact_mut(2 * strip).enumerate() {
            let [y, z] = [(kind % 3, counts[1]), (kind / 3, counts[2])]
                .map(|(end, count)| [0, count / 2, count - 1][end] as i32);
            // A slab has no rows of the kinds that it does not hold.
            let z = z.clamp(held.start as i32, held.end as i32 - 1);
            weights[strip..].fill(R::of(1.0));
            for x in 0..counts[0] {
                let [relief, give] = wall(self.lattice.node([x as i32, y, z])).unwrap_or([0.0, 1.0]);
                // Rounded up, the vent could turn into a pump.
                (weights[x], weights[strip + x]) = (R::at_most(centre + relief), R::of(1.0 - give));
            }
        }
    }

    #[inline(always)]
    fn kind(&self, strip: usize, plane: usize) -> usize {
        let end = |index: usize, count: usize| if index == 1 { 0 } else { 1 + usize::from(index == count) };
        end(strip, self.lattice.counts[1]) + 3 * end(plane + self.lattice.held_heights().start, self.lattice.counts[2])
    }

    /// The share of a source's amount that a node of a plane keeps.
    #[inline(always)]
    pub(super) fn give(&self, plane: usize, node: usize) -> R {
        let (within, strip) = ((node - plane * self.lattice.plane) as u32, self.lattice.strip as u32);
        let kind = self.kind((within / strip) as usize, plane);
        R::of(1.0) - self.weights[(2 * kind + 1) * strip as usize + (within % strip) as usize]
    }

    /// Steps some strips of a plane, walls and all. The fields start at the first of them.
    ///
    /// # Safety
    ///
    /// As for [`Stencil::sweep`].
    #[inline(always)]
    pub(super) unsafe fn sweep<S: Simd, const LOSSY: bool>(
        &self,
        stencil: &Stencil<S, R, false, LOSSY>,
        mut levels: Levels<R>,
        plane: usize,
        strips: Range<usize>,
    ) {
        let (vectors, mut index) = (self.lattice.counts[0].div_ceil(Vector::<S, R>::LEN), strips.start);
        while index < strips.end {
            // All the rows of a plane but the first and the last are of one kind.
            let end = if index == 1 { 2 } else { self.lattice.counts[1].max(index + 1).min(strips.end) };
            let (kind, rows) = (self.kind(index, plane), end - index);
            // SAFETY: as the caller promised.
            unsafe {
                if kind == INNER {
                    unrolled_for!(Vector<S, R>, vectors, |vectors| self.sweep_alike(stencil, levels, INNER, rows, vectors));
                } else {
                    self.sweep_alike(stencil, levels, kind, rows, vectors);
                }
            }
            (levels, index) = (levels.onward(rows * self.lattice.strip), end);
        }
    }

    /// Steps so many rows of one kind, each of so many vectors.
    ///
    /// # Safety
    ///
    /// As for [`Stencil::sweep`].
    #[inline(always)]
    unsafe fn sweep_alike<S: Simd, const LOSSY: bool>(
        &self,
        stencil: &Stencil<S, R, false, LOSSY>,
        mut levels: Levels<R>,
        kind: usize,
        rows: usize,
        vectors: usize,
    ) {
        let (simd, width, strip) = (stencil.simd, Vector::<S, R>::LEN, self.lattice.strip);
        let weights = self.weights[2 * kind * strip..][..2 * strip].as_ptr();
        // SAFETY: as the caller promised. The vectors lie within a strip, and there are two strips of weights.
        unsafe {
            for _ in 0..rows {
                let mut window = Window::new(simd, levels.now);
                macro_rules! step {
                    ($vector:expr, $walled:expr) => {
                        let (at, weights) = (levels.onward($vector * width), weights.add($vector * width));
                        let seen = window.look(at.now);
                        let next = if $walled {
                            let free = stencil.next(at, seen, load(simd, weights));
                            load(simd, weights.add(strip)).mul_add(load(simd, at.old) - free, free)
                        } else {
                            stencil.next(at, seen, stencil.centre)
                        };
                        store::<S, R>(next, at.next);
                    };
                }
                step!(0, true);
                for vector in 1..vectors - 1 {
                    step!(vector, kind != INNER);
                }
                if vectors > 1 {
                    step!(vectors - 1, true);
                }
                levels = levels.onward(strip);
            }
        }
    }
}
