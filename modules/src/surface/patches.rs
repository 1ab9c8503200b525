//! A surface as air meets it: cut into equal patches, each with one velocity and one pressure.
//!
//! A patch's velocity is the mean over the cells that it covers, and a cell's is the mean of its corners. That is
//! blind to the grid's quickest motion, so the air's load takes nothing from its margin of stability.

use fearless_simd::dispatch;

use super::actor::Surface;
use super::layout::{Layout, MARGIN};
use super::rigid::Plane;
use crate::simd::Real;

impl Layout {
    /// The columns or rows of one of `count` patches along an axis, with weights that still want each node's mass.
    #[inline(always)]
    fn patch(&self, axis: usize, index: usize, count: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        let (cells, round) = (self.cells[axis], self.form.round);
        let length = cells as f64 / count as f64;
        let (start, end, half) = (index as f64 * length, (index + 1) as f64 * length, 0.5 / length);
        (start as usize..(end as usize + 2).min(cells + 1)).map(move |node| {
            // A rectangle's edge has half a mass because it has only one cell.
            let weight = if !round && (node == 0 || node == cells) { 2.0 * half } else { half };
            (MARGIN + node, weight * (end.min(node as f64 + 1.0) - start.max(node as f64 - 1.0)).max(0.0))
        })
    }

    /// How far a column or row lies from the centre, with a side as 1.
    #[inline(always)]
    fn lever(&self, axis: usize, index: usize) -> f64 {
        self.arm(axis, index) / self.cells[axis] as f64
    }
}

impl<R: Real> Surface<R> {
    pub(super) fn gather(&mut self, [columns, rows]: [usize; 2], increments: &mut [f64]) {
        let (layout, stride, flight) = (self.grid.layout, self.grid.layout.stride(), self.rigid.apart.increment.0);
        let (sums, slope, first) =
            (&mut self.row[..stride], R::of(flight[1] / layout.cells[0] as f64), layout.lever(0, 0));
        dispatch!(self.setup.simd, _ => for (index, increments) in increments.chunks_exact_mut(columns).enumerate() {
            sums.fill(R::default());
            for (row, weight) in layout.patch(1, index, rows) {
                let [values, masses] = [&self.state.increments[..], &self.mesh.masses].map(|field| &field[row * stride..][..stride]);
                let (weight, lift) = (R::of(weight), R::of(flight[0] + flight[1] * first + flight[2] * layout.lever(1, row)));
                for column in 0..stride {
                    sums[column] += weight * masses[column] * (values[column] + (lift + slope * R::from(column as i32 as f32)));
                }
            }
            for (index, increment) in increments.iter_mut().enumerate() {
                *increment = layout.patch(0, index, columns).map(|(column, weight)| weight * sums[column].into()).sum();
            }
        });
    }

    /// `give` is an inner node's increment for each newton.
    pub(super) fn scatter(&mut self, [columns, rows]: [usize; 2], forces: &[f64], give: f64) {
        let (layout, stride, zero) = (self.grid.layout, self.grid.layout.stride(), R::default());
        let (kicks, state, mut momentum) = (&mut self.row[..stride], &mut self.state, Plane::default());
        dispatch!(self.setup.simd, _ => for (index, forces) in forces.chunks_exact(columns).enumerate() {
            kicks.fill(zero);
            for (index, force) in forces.iter().enumerate() {
                layout.patch(0, index, columns).for_each(|(column, weight)| kicks[column] += R::of(give * force * weight));
            }
            for (row, weight) in layout.patch(1, index, rows) {
                let masses = &self.mesh.masses[row * stride..][..stride];
                for field in [&mut state.increments, &mut state.displacements].into_iter().take(1 + usize::from(state.ahead)) {
                    for ((value, &kick), &mass) in field[row * stride..][..stride].iter_mut().zip(&*kicks).zip(masses) {
                        *value += if mass > zero { R::of(weight) * kick } else { zero };
                    }
                }
                if layout.form.is_loose() {
                    let [whole, moment] = moments(kicks, masses);
                    let about_centre = moment / layout.cells[0] as f64 + layout.lever(0, 0) * whole;
                    momentum = momentum + Plane([whole, about_centre, layout.lever(1, row) * whole]) * weight;
                }
            }
        });
        if layout.form.is_loose() {
            self.rigid.within.increment = self.rigid.within.increment + self.mesh.moved_by(momentum);
        }
    }
}

/// The momentum that a row's kicks give it, and the moment of that about its first column.
#[inline(always)]
fn moments<R: Real>(kicks: &[R], masses: &[R]) -> [f64; 2] {
    const LANES: usize = 8;
    let mut sums = [[0.0; LANES]; 2];
    for (index, (kicks, masses)) in kicks.as_chunks::<LANES>().0.iter().zip(masses.as_chunks::<LANES>().0).enumerate() {
        for lane in 0..LANES {
            let momentum = (kicks[lane] * masses[lane]).into();
            sums[0][lane] += momentum;
            sums[1][lane] += momentum * f64::from((index * LANES + lane) as i32);
        }
    }
    sums.map(|lanes| lanes.iter().sum())
}
