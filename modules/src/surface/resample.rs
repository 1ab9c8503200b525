//! Interpolating a field from one layout's nodes to another's.

use std::ops::Range;

use super::layout::{Layout, MARGIN};
use super::mesh::Mesh;
use crate::simd::Real;

/// Lagrange interpolation of this order keeps the lower half of the spectrum, and never amplifies.
const TAPS: usize = 6;

/// How many nodes past its edge a field is continued.
const CONTINUED: usize = 4;

/// The nodes of the old layout that one column or row of the new one is made from.
#[derive(Clone, Copy, Default)]
pub(super) struct Taps<R> {
    first: usize,
    weights: [R; TAPS],
}

impl<R: Real> Taps<R> {
    fn new(from: &Layout, to: &Layout, axis: usize, index: usize) -> Self {
        const DIVISORS: [f64; TAPS] = [-120.0, 24.0, -12.0, 12.0, -24.0, 120.0];
        let place = (to.arm(axis, index) * from.half(axis) / to.half(axis) + from.half(axis) + MARGIN as f64)
            .clamp(2.0, (from.cells[axis] + MARGIN + 1) as f64);
        let first = place as usize - 2;
        let others =
            |tap: usize| (0..TAPS).filter(move |&other| other != tap).map(|other| place - (first + other) as f64);
        Self { first, weights: std::array::from_fn(|tap| R::of(others(tap).product::<f64>() / DIVISORS[tap])) }
    }
}

/// Resamples `source`, which it spoils, into `target`. `spare` is as long as the source, and `columns`
/// as one of the target's rows.
pub(super) fn resample<R: Real>(
    (from, source, spare): (&Layout, &mut [R], &mut [R]),
    (to, target, columns): (&Mesh<R>, &mut [R], &mut [Taps<R>]),
) {
    let (old_stride, stride) = (from.stride(), to.layout.stride());
    if from.cells != to.layout.cells {
        extend(from, source);
        soften(from, &to.layout, source, spare);
    }
    for (column, taps) in columns[..stride].iter_mut().enumerate() {
        *taps = Taps::new(from, &to.layout, 0, column);
    }
    target[..to.layout.len()].fill(R::default());
    let blend = &mut spare[..old_stride];
    for row in to.rows.clone() {
        let Taps { first, weights } = Taps::<R>::new(from, &to.layout, 1, row);
        blend.fill(R::default());
        for (old_row, weight) in source[first * old_stride..].chunks_exact(old_stride).zip(weights) {
            blend.iter_mut().zip(old_row).for_each(|(sum, &value)| *sum += weight * value);
        }
        let span = to.layout.span(row);
        let nodes = target[row * stride..][span.clone()].iter_mut().zip(&to.masses[row * stride..][span.clone()]);
        for ((value, &mass), &Taps { first, weights: w }) in nodes.zip(&columns[span]) {
            let old = &blend[first..][..TAPS];
            let sum =
                (w[0] * old[0] + w[1] * old[1]) + (w[2] * old[2] + w[3] * old[3]) + (w[4] * old[4] + w[5] * old[5]);
            *value = if mass > R::default() { sum } else { R::default() };
        }
    }
}

/// Continues a field past its edge as a parabola, along the axis that points most nearly outwards.
fn extend<R: Real>(layout: &Layout, field: &mut [R]) {
    let (stride, rows, round) = (layout.stride(), layout.rows(), layout.form.round);
    let side = |axis: usize| MARGIN..MARGIN + layout.cells[axis] + 1;
    let mut continue_line =
        |start: usize, step: usize, known: Range<usize>, len: usize, keeps: &dyn Fn(usize) -> bool| {
            if known.len() < 3 {
                return;
            }
            for (edge, outwards) in [(known.start, -1), (known.end - 1, 1)] {
                let index = |steps: isize| edge.wrapping_add_signed(steps * outwards);
                let [mut a, mut b, mut c] = [-2, -1, 0].map(|steps| field[start + index(steps) * step]);
                for index in (1..=CONTINUED as isize).map(index).take_while(|&index| index < len) {
                    (a, b, c) = (b, c, a + R::from(3u8) * (c - b));
                    if keeps(index) {
                        field[start + index * step] = c;
                    }
                }
            }
        };
    for row in 0..rows {
        continue_line(row * stride, 1, if round { layout.span(row) } else { side(0) }, stride, &|_| true);
    }
    for column in 0..stride {
        // A disc's columns have the spans of its rows.
        let steep = |row: usize| !round || layout.arm(1, row).abs() > layout.arm(0, column).abs();
        continue_line(column, stride, if round { layout.span(column) } else { side(1) }, rows, &steep);
    }
}

/// Takes out the modes that a much coarser layout would fold back onto its low ones.
fn soften<R: Real>(from: &Layout, to: &Layout, field: &mut [R], spare: &mut [R]) {
    let (len, quarter) = (from.len(), R::of(0.25));
    for (axis, step) in [(0, 1), (1, from.stride())] {
        let passes = (0.5 * (from.half(axis) / to.half(axis)).powi(2)) as usize;
        for _ in 0..passes.min(8) {
            spare[..len].copy_from_slice(&field[..len]);
            for ((value, &before), &after) in field[step..len].iter_mut().zip(&*spare).zip(&spare[2 * step..len]) {
                *value = quarter * (before + after + *value + *value);
            }
        }
    }
}

/// Fades a field out towards the edge of a disc or rectangle. What suited the old edge would ring the
/// new one's highest modes.
pub(super) fn taper<R: Real>(layout: &Layout, round: bool, field: &mut [R]) {
    for (row, values) in field[..layout.len()].chunks_exact_mut(layout.stride()).enumerate() {
        for (column, value) in values.iter_mut().enumerate() {
            let [x, y] =
                [(0, column), (1, row)].map(|(axis, index)| (layout.arm(axis, index) / layout.half(axis)).powi(2));
            let window = if round { (1.0 - x - y).max(0.0) } else { (1.0 - x).max(0.0) * (1.0 - y).max(0.0) };
            *value *= R::of(window.powi(3));
        }
    }
}
