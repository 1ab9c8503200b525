//! A surface as air meets it: cut into equal patches, each with one velocity and one pressure.
//!
//! A patch's velocity is the mean over the cells that it covers, and a cell's is the mean of its corners. That is
//! blind to the grid's quickest motion, so the air's load takes nothing from its margin of stability.

use std::array::from_fn;

use fearless_simd::{dispatch, prelude::*};

use super::actor::Surface;
use super::layout::{Layout, MARGIN};
use super::rigid::Plane;
use crate::simd::Real;

/// Rows are often too short for a loop that the compiler would vectorise, so they go by so many at a time.
const LANES: usize = 8;

impl Layout {
    /// A rectangle's edge has half a mass because it has only one cell.
    #[inline(always)]
    fn double_edges<R: Real>(&self, row: &mut [R]) {
        if !self.form.round {
            [MARGIN, MARGIN + self.cells[0]].into_iter().for_each(|edge| row[edge] *= R::from(2.0));
        }
    }

    /// The columns or rows of one of `count` patches along an axis, with weights that still want each node's mass.
    #[inline(always)]
    pub(super) fn patch(&self, axis: usize, index: usize, count: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        let (cells, round) = (self.cells[axis], self.form.round);
        let length = cells as f64 / count as f64;
        let (start, end, half) = (index as f64 * length, (index + 1) as f64 * length, 0.5 / length);
        (start as usize..(end as usize + 2).min(cells + 1)).map(move |node| {
            let weight = if !round && (node == 0 || node == cells) { 2.0 * half } else { half };
            (MARGIN + node, weight * (end.min(node as f64 + 1.0) - start.max(node as f64 - 1.0)).max(0.0))
        })
    }

    /// How far a column or row lies from the centre, with a side as 1.
    #[inline(always)]
    pub(super) fn lever(&self, axis: usize, index: usize) -> f64 {
        self.arm(axis, index) / self.cells[axis] as f64
    }
}

impl<R: Real> Surface<R> {
    pub(super) fn gather(&mut self, [columns, rows]: [usize; 2], increments: &mut [f64]) {
        let (layout, stride, flight) = (self.grid.layout, self.grid.layout.stride(), self.rigid.apart.increment.0);
        let share = 0.5 / layout.cells[0] as f64;
        let (sums, slope, first) =
            (&mut self.row[..stride], R::of(flight[1] / layout.cells[0] as f64), layout.lever(0, 0));
        dispatch!(self.setup.simd, _ => for (index, increments) in increments.chunks_exact_mut(columns).enumerate() {
            sums.fill(R::default());
            for (row, weight) in layout.patch(1, index, rows) {
                let [values, masses] = [&self.state.increments[..], &self.mesh.masses].map(|field| &field[row * stride..][..stride]);
                let (weight, lift) = (R::of(weight), R::of(flight[0] + flight[1] * first + flight[2] * layout.lever(1, row)));
                let chunks = sums.as_chunks_mut::<LANES>().0.iter_mut().zip(chunks(values)).zip(chunks(masses));
                for (chunk, ((sums, values), masses)) in chunks.enumerate() {
                    let lift = lift + slope * R::from((chunk * LANES) as i32 as f32);
                    *sums = from_fn(|lane| sums[lane] + weight * masses[lane] * (values[lane] + (lift + slope * R::from(lane as f32))));
                }
            }
            layout.double_edges(sums);
            let cell = |cell: usize| (sums[MARGIN + cell] + sums[MARGIN + cell + 1]).into();
            regroup([layout.cells[0], columns], cell, |patch, sum| increments[patch] = share * sum);
        });
    }

    /// `give` is an inner node's increment for each newton.
    pub(super) fn scatter(&mut self, [columns, rows]: [usize; 2], forces: &[f64], give: f64) {
        let (layout, stride, zero) = (self.grid.layout, self.grid.layout.stride(), R::default());
        let share = 0.5 * give / layout.cells[0] as f64;
        let (kicks, state, mut momentum) = (&mut self.row[..stride], &mut self.state, Plane::default());
        dispatch!(self.setup.simd, simd => for (index, forces) in forces.chunks_exact(columns).enumerate() {
            kicks.fill(zero);
            regroup([columns, layout.cells[0]], |patch| forces[patch], |cell, sum| {
                kicks[MARGIN + cell] += R::of(share * sum);
                kicks[MARGIN + cell + 1] = R::of(share * sum);
            });
            layout.double_edges(kicks);
            for (row, weight) in layout.patch(1, index, rows) {
                let masses = &self.mesh.masses[row * stride..][..stride];
                for field in [&mut state.increments, &mut state.displacements].into_iter().take(1 + usize::from(state.ahead)) {
                    kick(simd, &mut field[row * stride..][..stride], R::of(weight), kicks, masses);
                }
                if layout.form.is_loose() {
                    let [whole, moment] = moments(kicks, masses);
                    let about_centre = moment / layout.cells[0] as f64 + layout.lever(0, 0) * whole;
                    momentum = momentum + Plane([whole, about_centre, layout.lever(1, row) * whole]) * weight;
                }
            }
        });
        if layout.form.is_loose() {
            self.set_flying(momentum);
        }
    }
}

/// Cuts a line of so many equal pieces into so many others. Each of those is given the sum of the values of the pieces
/// that it overlaps, by the lengths that they share, with its own length as the number of old pieces.
#[inline(always)]
fn regroup([old, new]: [usize; 2], value: impl Fn(usize) -> f64, mut take: impl FnMut(usize, f64)) {
    let (mut piece, mut left, [old_length, new_length]) = (0, new as f64, [new as f64, old as f64]);
    for index in 0..new {
        let (mut sum, mut wanted) = (0.0, new_length);
        while left < wanted {
            (sum, wanted) = (sum + left * value(piece), wanted - left);
            (piece, left) = (piece + 1, old_length);
        }
        take(index, sum + wanted * value(piece));
        left -= wanted;
    }
}

#[inline(always)]
fn chunks<R>(row: &[R]) -> impl Iterator<Item = &[R; LANES]> {
    row.as_chunks().0.iter()
}

/// Adds some of each kick to those of a row's nodes that have a mass.
#[inline(always)]
fn kick<S: Simd, R: Real>(simd: S, row: &mut [R], weight: R, kicks: &[R], masses: &[R]) {
    let (width, zero) = (R::Native::<S>::LEN, R::Native::<S>::splat(simd, R::default()));
    for ((values, kicks), masses) in
        row.chunks_exact_mut(width).zip(kicks.chunks_exact(width)).zip(masses.chunks_exact(width))
    {
        let kicks = R::Native::<S>::from_slice(simd, masses)
            .simd_gt(zero)
            .select(R::Native::<S>::from_slice(simd, kicks), zero);
        (R::Native::<S>::from_slice(simd, values) + kicks * weight).store_slice(values);
    }
}

/// The momentum that a row's kicks give it, and the moment of that about its first column.
#[inline(always)]
fn moments<R: Real>(kicks: &[R], masses: &[R]) -> [f64; 2] {
    let mut sums = [[0.0; LANES]; 2];
    for (index, (kicks, masses)) in chunks(kicks).zip(chunks(masses)).enumerate() {
        for lane in 0..LANES {
            let momentum = (kicks[lane] * masses[lane]).into();
            sums[0][lane] += momentum;
            sums[1][lane] += momentum * f64::from((index * LANES + lane) as i32);
        }
    }
    sums.map(|lanes| lanes.iter().sum())
}
