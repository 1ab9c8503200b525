//! What a string's own stretching does to its tension.
//!
//! Equation, with ζ the motion along the string: the strain is `ε = ζ_x + ½|u_x|²`, the extra tension `EA·ε`, and
//! `ρA·ζ_tt = EA·ε_x − 2ρAσ·ζ_t`. The mean of ε alone is Kirchhoff and Carrier's model. Each further cosine of it
//! drives one longitudinal mode.
//!
//! Scheme: `|u_x|²` is the product of a cell's rises at two steps, so the extra tension does work only through that
//! product's change. Its next value is foreseen from the linear step, and the modes take the trapezoid rule. The grid
//! keeps a reserve of stability for the extra tension, which saturates there.

use std::f64::consts::{PI, TAU};

use fearless_simd::{dispatch, prelude::*};

use super::lanes::Lanes;
use super::{Line, Shape};
use crate::simd::{Aligned, Real, WIDEST, dot, zeros};
use crate::{Quantity, Setup};

/// The mean strain, and the longitudinal modes.
pub(super) const MOST_TERMS: usize = 17;
/// The extra tension that a grid keeps stability for, as a share of the string's own.
pub(super) const RESERVE: f64 = 0.5;
/// The first longitudinal mode's quality factor. All die away at its rate.
const QUALITY: f64 = 600.0;

/// One cosine of the strain. Strains here are multiplied by L², so that they do not depend on the length.
#[derive(Clone, Copy, Default)]
struct Term {
    /// The parts of it from the motion across the string and along it, and the second's change in a step.
    across: f64,
    along: f64,
    speed: f64,
    /// (2·tan(ωk/2))².
    stiffness: f64,
}

#[derive(Clone, Copy, Default)]
struct State {
    terms: [Term; MOST_TERMS],
    /// In the step that is being taken: the joules that it has stored or lost, and those that it has lost.
    taken: f64,
    lost: f64,
}

pub(super) struct Stretch<R> {
    count: usize,
    now: State,
    marked: State,
    setup: Setup,
    lanes: Lanes,
    cells: usize,
    length: f64,
    /// EA/L³, 2σk, and the strain at which the tension saturates.
    hardness: f64,
    drag: f64,
    limit: f64,
    /// A row for each term.
    cosines: Aligned<R>,
    /// For each cell: the product of its rises before this step, its extra stiffness in N/m, and room to work.
    products: Aligned<R>,
    stiffnesses: Aligned<R>,
    work: Aligned<R>,
    /// Whether the motion has changed since the products were taken.
    is_stale: bool,
}

impl<R: Real> Stretch<R> {
    pub(super) fn bytes(room: usize, count: usize) -> usize {
        size_of::<Self>() + (count + 3) * Lanes::new(room, WIDEST).len() * size_of::<R>()
    }

    /// [`Self::fit`] must follow.
    pub(super) fn new(room: usize, count: usize, setup: &Setup) -> Self {
        let lanes = Lanes::new(room, WIDEST);
        let [products, stiffnesses, work] = [(); 3].map(|()| zeros(lanes.len()));
        let (now, marked, cells, length, hardness, drag, limit) = Default::default();
        let (setup, cosines, is_stale) = (*setup, zeros(count * lanes.len()), true);
        Self {
            count,
            now,
            marked,
            setup,
            lanes,
            cells,
            length,
            hardness,
            drag,
            limit,
            cosines,
            products,
            stiffnesses,
            work,
            is_stale,
        }
    }

    /// Suits it to the planes as they now are. The longitudinal modes ring on as they were.
    pub(super) fn fit(&mut self, planes: &[Line<R>]) {
        let (line, Shape { mass, length, lengthwise, .. }) = (&planes[0], planes[0].more.shape);
        let (grid, len) = (&line.more.grid, line.lanes.len());
        if self.cells != grid.cells {
            (self.cells, self.lanes) = (grid.cells, line.lanes);
            self.cosines.fill(R::default());
            for (cell, slot) in (0..grid.cells).zip(line.lanes.slots()) {
                let first = (PI * (cell as f64 + 0.5) / grid.cells as f64).cos();
                let mut pair = (1.0, first);
                for term in 0..self.count {
                    self.cosines[term * len + slot] = R::of(pair.0);
                    pair = (pair.1, 2.0 * first * pair.1 - pair.0);
                }
            }
        }
        let angle = TAU * lengthwise / self.setup.samplerate;
        (self.length, self.hardness) = (length, mass * (2.0 * lengthwise / length).powi(2));
        self.drag = if self.setup.lossless { 0.0 } else { angle / QUALITY };
        let spare = planes.iter().map(|line| line.more.grid.spare_tension()).fold(f64::INFINITY, f64::min);
        self.limit = spare / (line.give.into() * self.hardness * grid.cells as f64);

        dispatch!(self.setup.simd, simd => {
            multiply_rises(planes, &mut self.products[..len]);
            for (index, term) in self.now.terms[..self.count].iter_mut().enumerate() {
                let across = strain_term(index, self.cells, self.limit, dot(simd, &self.cosines[index * len..][..len], &self.products));
                let along = if index == 0 { 0.0 } else { term.along + term.across - across };
                let stiffness = (2.0 * (0.5 * angle * index as f64).min(1.45).tan()).powi(2);
                *term = Term { across, along, stiffness, ..*term };
            }
        });
        self.is_stale = false;
    }

    pub(super) fn terms(&self) -> usize {
        self.count
    }

    /// Takes the longitudinal motion of another.
    pub(super) fn inherit(&mut self, old: &Self) {
        let count = self.count.min(old.count);
        self.now.terms[..count].copy_from_slice(&old.now.terms[..count]);
    }

    /// Comes before the planes' linear step.
    pub(super) fn prepare(&mut self, planes: &[Line<R>]) {
        if std::mem::take(&mut self.is_stale) {
            multiply_rises(planes, &mut self.products[..self.lanes.len()]);
        }
    }

    /// Follows it, and adds the pull of the extra tension.
    pub(super) fn pull(&mut self, planes: &mut [Line<R>]) {
        dispatch!(self.setup.simd, simd => self.pull_with(simd, planes));
    }

    #[inline(always)]
    fn pull_with<S: Simd>(&mut self, simd: S, planes: &mut [Line<R>]) {
        let (len, before, unit) = (self.lanes.len(), self.energy(), self.hardness * self.cells as f64);
        let (work, stiffnesses) = (&mut self.work[..len], &mut self.stiffnesses[..len]);
        multiply_rises(planes, work);
        stiffnesses.fill(R::default());
        self.now.lost = 0.0;
        let terms = self.now.terms[..self.count].iter_mut().zip(self.cosines.chunks_exact(len));
        for (index, (term, cosines)) in terms.enumerate() {
            let across = strain_term(index, self.cells, self.limit, dot(simd, cosines, work));
            let mut strain = term.along + 0.5 * (term.across + across);
            if index > 0 {
                let advance = (2.0 * term.speed - term.stiffness * strain) / (2.0 + self.drag + 0.5 * term.stiffness);
                (term.along, term.speed) = (term.along + advance, 2.0 * advance - term.speed);
                strain += 0.5 * advance;
                self.now.lost += 0.5 * self.hardness * self.drag * advance * advance / term.stiffness;
            }
            term.across = across;
            let stiffness = R::of(unit * strain);
            stiffnesses.iter_mut().zip(cosines).for_each(|(sum, &cosine)| *sum += stiffness * cosine);
        }
        let most = R::of(unit * self.limit);
        for stiffness in &mut *stiffnesses {
            *stiffness = if *stiffness > most { most } else { *stiffness };
            *stiffness = if *stiffness < -most { -most } else { *stiffness };
        }
        for line in planes {
            let (increments, rises) = line.state.split_at_mut(len);
            for ((shear, &stiffness), &rise) in work.iter_mut().zip(&*stiffnesses).zip(&*rises) {
                *shear = line.give * stiffness * rise;
            }
            self.lanes.add_differences(increments, work);
            (increments[0], increments[self.lanes.slot(self.cells)]) = Default::default();
        }
        self.now.taken = self.energy() - before + self.now.lost;
    }

    /// Ends a step, once every force has acted. Returns what it took beyond the work that the planes did on it.
    pub(super) fn conclude(&mut self, planes: &[Line<R>]) -> f64 {
        let len = self.lanes.len();
        let work = dispatch!(self.setup.simd, simd => {
            multiply_rises(planes, &mut self.work[..len]);
            self.products.iter_mut().zip(&self.work[..len]).for_each(|(old, &new)| *old = new - *old);
            0.5 * dot(simd, &self.stiffnesses[..len], &self.products)
        });
        std::mem::swap(&mut self.products, &mut self.work);
        std::mem::take(&mut self.now.taken) - work
    }

    /// The motion along the string at `x`, in metres or m/s.
    pub(super) fn read(&self, x: f64, quantity: Quantity) -> f64 {
        let (sine, cosine) = (PI * x).sin_cos();
        let (mut pair, mut sum) = ((0.0, sine), 0.0);
        for (term, index) in self.now.terms[1..self.count].iter().zip(1..) {
            let value = if quantity == Quantity::Velocity { term.speed * self.setup.samplerate } else { term.along };
            sum += value * pair.1 / f64::from(index);
            pair = (pair.1, 2.0 * cosine * pair.1 - pair.0);
        }
        sum / (PI * self.length)
    }

    #[inline(always)]
    pub(super) fn energy(&self) -> f64 {
        let (mean, modes) = (self.now.terms[0].across.abs(), &self.now.terms[1..self.count]);
        let mode = |term: &Term| (term.across + term.along).powi(2) + term.speed.powi(2) / term.stiffness;
        let elastic = mean.min(self.limit);
        self.hardness * (elastic * (mean - 0.5 * elastic) + 0.25 * modes.iter().map(mode).sum::<f64>())
    }

    pub(super) fn dissipated(&self) -> f64 {
        self.now.lost
    }

    /// Goes with a scaling of the planes' whole motion.
    pub(super) fn scale(&mut self, gain: f64) {
        for Term { across, along, speed, .. } in &mut self.now.terms[..self.count] {
            [across, along, speed].into_iter().for_each(|value| *value *= gain * gain);
        }
        self.is_stale = true;
    }

    /// Goes with a scaling of their velocities alone.
    pub(super) fn brake(&mut self, gain: f64) {
        self.now.terms[..self.count].iter_mut().for_each(|term| term.speed *= gain);
        self.is_stale = true;
    }

    pub(super) fn reset(&mut self) {
        self.now.terms.iter_mut().for_each(|term| *term = Term { stiffness: term.stiffness, ..Term::default() });
        (self.now.taken, self.now.lost, self.is_stale) = (0.0, 0.0, true);
    }

    pub(super) fn mark(&mut self) {
        self.marked = self.now;
    }

    pub(super) fn rewind(&mut self) {
        (self.now, self.is_stale) = (self.marked, true);
    }
}

/// Turns the sum of a cosine times the products into that term of the strain. A mode is driven no harder than it
/// can pull back, or it would fill with energy that nothing had paid for.
#[inline(always)]
fn strain_term(term: usize, cells: usize, limit: f64, sum: f64) -> f64 {
    if term == 0 { 0.5 * cells as f64 * sum } else { (cells as f64 * sum).max(-limit).min(limit) }
}

/// Writes each cell's rise times its next rise, summed over the planes.
#[inline(always)]
fn multiply_rises<R: Real>(planes: &[Line<R>], products: &mut [R]) {
    products.fill(R::default());
    for line in planes {
        let (increments, rises) = line.state.split_at(line.lanes.len());
        line.lanes.each_cell(products, rises, increments, |product, rise, change| *product += rise * (rise + change));
    }
}
