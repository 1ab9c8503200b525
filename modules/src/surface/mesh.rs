//! The masses and operators of one layout, renewed in room that was set aside.

use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};

use super::edges::{Edges, NEAR, Stencil, TAPS};
use super::kernel::Span;
use super::layout::Layout;
use super::rim::{self, RUN, Run, Spot, Taken};
use crate::simd::{Aligned, Real, WIDEST, zeros};

pub(super) struct Mesh<R> {
    pub simd: Level,
    pub layout: Layout,
    pub poisson: f64,
    /// Each node's mass in cells, or 0 if it cannot move.
    pub masses: Aligned<R>,
    pub spans: Vec<Span>,
    /// The rows in which any node moves.
    pub rows: Range<usize>,
    /// Both in the order of their nodes.
    pub spots: Vec<Spot<R>>,
    pub runs: Vec<Run<R>>,
    /// The whole mass, and its moments of inertia with each side as 1.
    pub inertias: [f64; 3],
}

impl<R: Real> Mesh<R> {
    /// The most spots, and the most runs, of any layout in this room.
    pub(super) fn longest_rim(room: usize) -> usize {
        2 * Layout::girth(room)
    }

    pub(super) fn bytes(room: usize) -> usize {
        room * size_of::<R>()
            + Layout::girth(room) * size_of::<Span>()
            + Self::longest_rim(room) * (size_of::<Spot<R>>() + size_of::<Run<R>>())
    }

    pub(super) fn new(layout: &Layout, poisson: f64, room: usize, simd: Level) -> Self {
        let mut mesh = Self {
            simd,
            layout: *layout,
            poisson,
            masses: zeros(room),
            spans: vec![Span::default(); Layout::girth(room)],
            rows: 0..0,
            spots: Vec::with_capacity(Self::longest_rim(room)),
            runs: Vec::with_capacity(Self::longest_rim(room)),
            inertias: [0.0; 3],
        };
        mesh.lay_out(layout, poisson);
        mesh
    }

    /// Whether it already has these operators.
    pub(super) fn suits(&self, layout: &Layout, poisson: f64) -> bool {
        let form = layout.form;
        self.layout == *layout && (self.poisson == poisson || !form.bends || form.is_held() && !form.round)
    }

    pub(super) fn lay_out(&mut self, layout: &Layout, poisson: f64) {
        (self.layout, self.poisson) = (*layout, poisson);
        let edges = Edges::new(layout, poisson);
        self.weigh(&edges);
        self.line_rim(&edges);
    }

    /// A row's nodes that are not known to be plain: those to the left, and those to the right.
    fn rim_of(&self, row: usize, edges: &Edges) -> [Range<usize>; 2] {
        let (span, plain) = (self.layout.span(row), self.layout.within(row, edges.depth()));
        if plain.is_empty() { [span, 0..0] } else { [span.start..plain.start, plain.end..span.end] }
    }

    fn weigh(&mut self, edges: &Edges) {
        let (layout, stride) = (self.layout, self.layout.stride());
        self.masses[..layout.len()].fill(R::default());
        self.spans[..layout.rows()].fill(Span::default());
        (self.rows, self.inertias) = (0..0, [0.0; 3]);
        for row in 0..layout.rows() {
            let (span, y) = (layout.span(row), layout.arm(1, row));
            if span.is_empty() {
                continue;
            }
            self.rows = if self.rows.is_empty() { row } else { self.rows.start }..row + 1;
            (self.spans[row].start, self.spans[row].end) = (span.start as u32, span.end as u32);
            for Span { hull, .. } in &mut self.spans[row - 1..=row + 1] {
                let start = if hull[1] == 0 { span.start as u32 } else { hull[0].min(span.start as u32) };
                *hull = [start, hull[1].max(span.end as u32)];
            }
            // The span is centred, so its moment is that of n evenly spaced points.
            let count = span.len() as f64;
            let (mut mass, mut moment) = (count, count * (count * count - 1.0) / 12.0);
            self.masses[row * stride..][span].fill(R::from(1u8));
            for column in self.rim_of(row, edges).into_iter().flatten() {
                let x = layout.arm(0, column);
                let own = R::of(edges.mass([x, y]));
                self.masses[row * stride + column] = own;
                (mass, moment) = (mass + own.into() - 1.0, moment + (own.into() - 1.0) * x * x);
            }
            let [length, width] = layout.cells.map(|cells| cells as f64);
            let row_inertias = [mass, moment / (length * length), mass * (y / width).powi(2)];
            self.inertias.iter_mut().zip(row_inertias).for_each(|(sum, add)| *sum += add);
        }
    }

    fn line_rim(&mut self, edges: &Edges) {
        let (layout, stride) = (self.layout, self.layout.stride());
        let diagonal = layout.form.is_held() && !(layout.form.round && layout.form.bends);
        let (mut spots, mut runs) = (std::mem::take(&mut self.spots), std::mem::take(&mut self.runs));
        spots.clear();
        runs.clear();
        for row in self.rows.clone() {
            for node in self.rim_of(row, edges).into_iter().flatten().map(|column| row * stride + column) {
                if diagonal {
                    let (own, plain) =
                        (self.stencil(edges, node), Stencil::plain(&layout, |tap| self.mass(node, tap) > 0.0));
                    let [bending, slope] =
                        [own.bending[0] - plain.bending[0], own.slope[0] - plain.slope[0]].map(R::of);
                    if [bending, slope] != [R::default(); 2] && spots.len() < spots.capacity() {
                        spots.push(Spot { node: node as u32, bending, slope });
                    }
                } else if runs.last().is_none_or(|run| run.node as usize + RUN <= node) && runs.len() < runs.capacity()
                {
                    runs.push(self.run(edges, node));
                }
            }
        }
        if layout.form.is_loose() {
            for axis in 0..2 {
                let arm = |node: usize| layout.arm(axis, if axis == 0 { node % stride } else { node / stride });
                let normals = runs.iter().flat_map(|run| (run.node as usize..).zip(run.normals[axis]));
                let weight = R::of(normals.map(|(node, normal)| normal.into() * arm(node)).sum());
                runs.iter_mut().flat_map(|run| &mut run.shares[axis]).for_each(|share| *share /= weight);
            }
        }
        (self.spots, self.runs) = (spots, runs);
    }

    fn mass(&self, node: usize, [column, row]: [isize; 2]) -> f64 {
        self.masses[node.wrapping_add_signed(row * self.layout.stride() as isize + column)].into()
    }

    fn stencil(&self, edges: &Edges, node: usize) -> Stencil {
        let stride = self.layout.stride();
        edges
            .stencil([self.layout.arm(0, node % stride), self.layout.arm(1, node / stride)], |tap| self.mass(node, tap))
    }

    fn run(&self, edges: &Edges, first: usize) -> Run<R> {
        let mut run = Run { node: first as u32, ..Run::default() };
        for (lane, node) in (first..first + RUN).enumerate().filter(|&(_, node)| self.mass(node, [0, 0]) > 0.0) {
            let (Stencil { bending, slope }, freedom) = (self.stencil(edges, node), self.mass(node, [0, 0]).recip());
            for (weights, row) in [(&mut run.bending[..], &bending[..]), (&mut run.slope[..], &slope[..])] {
                weights.iter_mut().zip(row).for_each(|(weight, entry)| weight[lane] = R::of(freedom * entry));
                // A free edge's rows add up to nothing, but for rounding.
                weights[0][lane] = R::of(if self.layout.form.is_held() { row.iter().sum() } else { 0.0 });
            }
            for axis in (0..2).filter(|_| self.layout.form.is_loose()) {
                let normal: f64 = (1..NEAR).map(|tap| slope[tap] * TAPS[tap][axis] as f64).sum();
                (run.normals[axis][lane], run.shares[axis][lane]) = (R::of(normal), R::of(freedom * normal));
            }
        }
        run
    }

    /// Writes B and S of a field. Unlike the kernel it takes differences first, so that the rounding of a
    /// large, smooth field does not drown them.
    pub(super) fn apply(&self, field: &[R], results: [&mut [R]; 2], taken: &mut [Taken<R>]) {
        dispatch!(self.simd, simd => self.apply_with(simd, field, results, taken));
    }

    #[inline(always)]
    fn apply_with<S: Simd>(&self, simd: S, field: &[R], [bending, slope]: [&mut [R]; 2], taken: &mut [Taken<R>]) {
        self.negative_laplacian(field, slope);
        if self.layout.form.bends {
            self.negative_laplacian(slope, bending);
        }
        for spot in &self.spots {
            let node = spot.node as usize;
            slope[node] += spot.slope * field[node];
            bending[node] += spot.bending * field[node];
        }
        for (run, taken) in self.runs.iter().zip(&mut *taken) {
            run.take(simd, field, self.layout.stride(), taken);
        }
        let lean = rim::lean(simd, &self.runs, taken);
        for (run, taken) in self.runs.iter().zip(&*taken) {
            bending[run.node as usize..][..RUN].copy_from_slice(&taken.bending);
            run.slope(simd, taken, lean).store_slice(&mut slope[run.node as usize..][..RUN]);
        }
    }

    #[inline(always)]
    fn negative_laplacian(&self, field: &[R], result: &mut [R]) {
        let (stride, [across, along], zero) = (self.layout.stride(), self.layout.weights.map(R::of), R::default());
        let (start, count) = (self.rows.start * stride, self.rows.len() * stride);
        let [centre, left, right, behind, ahead] =
            [start, start - 1, start + 1, start - stride, start + stride].map(|first| &field[first..][..count]);
        result[..start].fill(zero);
        result[start + count..self.layout.len()].fill(zero);
        let (result, masses) = (&mut result[start..][..count], &self.masses[start..][..count]);
        for i in 0..count {
            let sum = across * ((centre[i] - left[i]) + (centre[i] - right[i]))
                + along * ((centre[i] - behind[i]) + (centre[i] - ahead[i]));
            result[i] = if masses[i] > zero { sum } else { zero };
        }
    }

    /// The sum of the products of two fields, weighted by mass.
    pub(super) fn dot(&self, a: &[R], b: &[R]) -> f64 {
        let len = self.layout.len();
        let [a, b, masses] = [a, b, &self.masses].map(|field| field[..len].as_chunks::<WIDEST>().0);
        dispatch!(self.simd, _ => {
            let mut sums = [0.0; WIDEST];
            for ((a, b), masses) in a.iter().zip(b).zip(masses) {
                for lane in 0..WIDEST {
                    sums[lane] += (a[lane] * masses[lane]).into() * b[lane].into();
                }
            }
            sums.iter().sum()
        })
    }
}
