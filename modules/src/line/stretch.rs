//! What a string's own stretching does to its tension.
//!
//! Equation, with ζ the motion along the string: the strain is `ε = ζ_x + ½|u_x|²`, the extra tension `EA·ε`, and
//! `ρA·ζ_tt = EA·ε_x − 2ρAσ·ζ_t`. The mean of ε alone is Kirchhoff and Carrier's model. Each further cosine of it
//! drives one longitudinal mode.
//!
//! Scheme: leapfrog, like the string's own, so a step needs to foresee nothing. The grid keeps a reserve of stability for
//! the extra tension, which saturates there.
//!
//! A finger's steady bend would put every stopped note sharp, by semitones on a slack string. A player makes up for
//! that, so once there is a finger the mean strain is counted from that of the string's slow mean shape.

use std::f64::consts::{PI, TAU};

use fearless_simd::{dispatch, prelude::*};

use super::lanes::Lanes;
use super::{Line, Shape};
use crate::simd::{Aligned, Real, dot, zeros};
use crate::{Balance, Quantity, Setup};

/// The mean strain, and the longitudinal modes.
pub(super) const MOST_TERMS: usize = 17;
/// The extra tension that a grid keeps stability for, as a share of the string's own.
pub(super) const RESERVE: f64 = 0.5;
/// The mean strain may take this share of it. Up to this share of that, the modes are fully coupled.
const MEAN_SHARE: f64 = 0.8;
const GENTLE: f64 = 0.2;
/// The highest longitudinal mode, as a share of the rate.
pub(super) const HIGHEST: f64 = 0.35;
/// The first one's quality factor. Each dies away as many times faster as it is higher.
const QUALITY: f64 = 400.0;
/// The mean shape follows the string with a time constant of so many periods.
const SETTLING: f64 = 2.0;

/// One cosine of the strain. Strains here are multiplied by L², so that they do not depend on the length.
#[derive(Clone, Copy, Default)]
struct Term {
    /// The parts of it from the motion across the string and along it, and the second's change in the last step. For the
    /// mean, the second part takes off the steady bend.
    across: f64,
    along: f64,
    speed: f64,
    /// Their sum a step ago.
    before: f64,
    /// (2·sin(ωk/2))², and σk.
    stiffness: f64,
    drag: f64,
}

#[derive(Clone, Copy, Default)]
struct State {
    terms: [Term; MOST_TERMS],
    /// The recent peak of the mean strain, and the share of their coupling that this leaves the modes.
    peak: f64,
    coupling: f64,
    /// In the step that is being taken: the joules that it started with, and those that it has lost.
    held: f64,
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
    /// EA/L³, and the strain at which the tension saturates.
    hardness: f64,
    limit: f64,
    /// The share of the way that the mean shape goes in a step, and whether a finger has come to need that.
    settling: f64,
    pub is_fingered: bool,
    /// A row for each term.
    cosines: Aligned<R>,
    /// For each cell: the product of its rises before this step, its extra stiffness in N/m, its mean rise toward the
    /// frets, and room to work.
    products: Aligned<R>,
    stiffnesses: Aligned<R>,
    bends: Aligned<R>,
    work: Aligned<R>,
    /// Whether the motion has changed since the products and the terms were taken.
    is_stale: bool,
}

impl<R: Real> Stretch<R> {
    pub(super) fn bytes(room: usize, count: usize) -> usize {
        size_of::<Self>() + (count + 4) * Lanes::room(room) * size_of::<R>()
    }

    /// [`Self::fit`] must follow.
    pub(super) fn new(room: usize, count: usize, setup: &Setup) -> Self {
        let len = Lanes::room(room);
        Self {
            count,
            now: State::default(),
            marked: State::default(),
            setup: *setup,
            lanes: Lanes::new(0, 1),
            cells: 0,
            length: 0.0,
            hardness: 0.0,
            limit: 0.0,
            settling: 0.0,
            is_fingered: false,
            cosines: zeros(count * len),
            products: zeros(len),
            stiffnesses: zeros(len),
            bends: zeros(len),
            work: zeros(len),
            is_stale: true,
        }
    }

    /// Suits it to the planes as they now are. The longitudinal modes ring on as they were.
    pub(super) fn fit(&mut self, planes: &[Line<R>]) {
        let (line, Shape { pitch, mass, length, lengthwise, .. }) = (&planes[0], planes[0].more.shape);
        let grid = &line.more.grid;
        if self.cells != grid.cells {
            self.regrid(line.lanes, grid.cells);
        }
        (self.length, self.hardness) = (length, mass * (2.0 * lengthwise / length).powi(2));
        let spare = planes.iter().map(|line| line.more.grid.spare_tension()).fold(f64::INFINITY, f64::min);
        self.limit = MEAN_SHARE * spare / (line.give.into() * self.hardness * grid.cells as f64);
        self.settling = pitch / (SETTLING * self.setup.samplerate);

        let old = self.now.terms;
        dispatch!(self.setup.simd, simd => self.measure(simd, planes));
        for (index, (term, old)) in (1..).zip(self.now.terms[1..self.count].iter_mut().zip(&old[1..])) {
            let angle = TAU * (f64::from(index) * lengthwise / self.setup.samplerate).min(HIGHEST);
            term.along += old.across - term.across;
            term.stiffness = (2.0 * (0.5 * angle).sin()).powi(2);
            term.drag = if self.setup.lossless { 0.0 } else { 0.5 * angle / QUALITY };
        }
        self.is_stale = true;
    }

    /// Takes another grid's cells, each with the mean slope that the nearest old one had.
    fn regrid(&mut self, lanes: Lanes, cells: usize) {
        self.work.fill(R::default());
        for (cell, slot) in (0..cells).zip(lanes.slots()).filter(|_| self.cells > 0) {
            let old = self.lanes.slot((2 * cell + 1) * self.cells / (2 * cells));
            self.work[slot] = self.bends[old] * R::of(self.cells as f64 / cells as f64);
        }
        std::mem::swap(&mut self.bends, &mut self.work);
        (self.cells, self.lanes) = (cells, lanes);
        self.cosines.fill(R::default());
        for (cell, slot) in (0..cells).zip(lanes.slots()) {
            let first = (PI * (cell as f64 + 0.5) / cells as f64).cos();
            let mut pair = (1.0, first);
            for term in 0..self.count {
                self.cosines[term * lanes.len() + slot] = R::of(pair.0);
                pair = (pair.1, 2.0 * first * pair.1 - pair.0);
            }
        }
    }

    /// Finds the strain that the motion across the string will have at its next step. A mode that saturated would
    /// make energy, so a string that is struck so hard lets go of its modes instead.
    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, planes: &[Line<R>]) {
        let (len, cells) = (self.lanes.len(), self.cells as f64);
        sum_over_planes(planes, &mut self.work[..len], |rise, change| (rise + change) * (rise + change));
        let terms = self.now.terms[..self.count].iter_mut().zip(self.cosines.chunks_exact(len));
        for (index, (term, cosines)) in terms.enumerate() {
            let sum = cells * dot(simd, cosines, &self.work);
            if index == 0 {
                self.now.peak = (0.5 * sum).max(self.now.peak * (1.0 - 0.1 * self.settling));
                self.now.coupling = (GENTLE * self.limit / self.now.peak).min(1.0);
            }
            term.across = sum * if index == 0 { 0.5 } else { self.now.coupling };
        }
    }

    pub(super) fn terms(&self) -> usize {
        self.count
    }

    /// Takes the longitudinal motion of another.
    pub(super) fn inherit(&mut self, old: &Self) {
        let count = self.count.min(old.count);
        self.now.terms[1..count].copy_from_slice(&old.now.terms[1..count]);
    }

    /// Comes before the planes' linear step.
    pub(super) fn prepare(&mut self, planes: &[Line<R>]) {
        self.now.held = self.energy();
        if std::mem::replace(&mut self.is_stale, true) {
            dispatch!(self.setup.simd, simd => {
                multiply_rises(planes, &mut self.products[..self.lanes.len()]);
                self.measure(simd, planes);
            });
        }
    }

    /// Follows it, and adds the pull of the extra tension.
    pub(super) fn pull(&mut self, planes: &mut [Line<R>]) {
        dispatch!(self.setup.simd, _ => self.pull_inline(planes));
    }

    #[inline(always)]
    fn pull_inline(&mut self, planes: &mut [Line<R>]) {
        let (len, unit) = (self.lanes.len(), self.hardness * self.cells as f64);
        let (work, stiffnesses) = (&mut self.work[..len], &mut self.stiffnesses[..len]);
        stiffnesses.fill(R::default());
        self.now.lost = 0.0;
        let terms = self.now.terms[..self.count].iter_mut().zip(self.cosines.chunks_exact(len));
        for (index, (term, cosines)) in terms.enumerate() {
            term.before = term.across + term.along;
            if index > 0 {
                let speed = ((1.0 - term.drag) * term.speed - term.stiffness * term.before) / (1.0 + term.drag);
                self.now.lost += 0.25 * self.hardness * term.drag * (speed + term.speed).powi(2) / term.stiffness;
                (term.along, term.speed) = (term.along + speed, speed);
            }
            let stiffness = R::of(
                unit * if index > 0 {
                    self.now.coupling * term.before
                } else {
                    term.before.max(-self.limit).min(self.limit)
                },
            );
            stiffnesses.iter_mut().zip(cosines).for_each(|(sum, &cosine)| *sum += stiffness * cosine);
        }
        let most = R::of(unit * self.limit / MEAN_SHARE);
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
    }

    /// Ends a step, once every force has acted. What it took beyond the work that the planes did on it is unpaid.
    pub(super) fn conclude(&mut self, planes: &[Line<R>]) -> Balance {
        let (len, old) = (self.lanes.len(), self.now.terms[0].along);
        let work = dispatch!(self.setup.simd, simd => {
            self.measure(simd, planes);
            if self.is_fingered {
                let (settling, rises) = (R::of(self.settling), &planes[0].state[len..]);
                for ((bend, &rise), &is_cell) in self.bends[..len].iter_mut().zip(rises).zip(&*self.cosines) {
                    *bend += settling * (rise * is_cell - *bend);
                }
                self.now.terms[0].along = -0.5 * self.cells as f64 * dot(simd, &self.bends[..len], &self.bends);
            }
            multiply_rises(planes, &mut self.work[..len]);
            self.products.iter_mut().zip(&self.work[..len]).for_each(|(old, &new)| *old = new - *old);
            0.5 * dot(simd, &self.stiffnesses[..len], &self.products)
        });
        std::mem::swap(&mut self.products, &mut self.work);
        self.is_stale = false;
        let Term { along, before, .. } = self.now.terms[0];
        let supplied = self.hardness * before.max(-self.limit).min(self.limit) * (along - old);
        Balance { lost: 0.0, supplied, unpaid: self.energy() - self.now.held + self.now.lost - work - supplied }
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
        let square = |term: &Term| term.before * (term.across + term.along);
        let mode = |term: &Term| square(term) + term.speed.powi(2) / term.stiffness;
        let mean = square(&self.now.terms[0]).max(0.0).sqrt();
        let elastic = mean.min(self.limit);
        let modes: f64 = self.now.terms[1..self.count].iter().map(mode).sum();
        self.hardness * (elastic * (mean - 0.5 * elastic) + 0.25 * modes)
    }

    pub(super) fn dissipated(&self) -> f64 {
        self.now.lost
    }

    /// Goes with a scaling of the planes' whole motion.
    pub(super) fn scale(&mut self, gain: f64) {
        for Term { across, along, speed, before, .. } in &mut self.now.terms[..self.count] {
            [across, along, speed, before].into_iter().for_each(|value| *value *= gain * gain);
        }
        self.bends.iter_mut().for_each(|bend| *bend *= R::of(gain));
        self.is_stale = true;
    }

    /// Goes with a scaling of their velocities alone.
    pub(super) fn brake(&mut self, gain: f64) {
        for term in &mut self.now.terms[1..self.count] {
            (term.before, term.speed) = (term.before + (1.0 - gain) * term.speed, gain * term.speed);
        }
        self.is_stale = true;
    }

    pub(super) fn reset(&mut self) {
        for term in &mut self.now.terms {
            *term = Term { stiffness: term.stiffness, drag: term.drag, ..Term::default() };
        }
        self.bends.fill(R::default());
        (self.now.lost, self.now.peak, self.is_stale) = (0.0, 0.0, true);
    }

    pub(super) fn mark(&mut self) {
        self.marked = self.now;
    }

    pub(super) fn rewind(&mut self) {
        (self.now, self.is_stale) = (self.marked, true);
    }
}

/// Writes each cell's rise times its next rise.
#[inline(always)]
fn multiply_rises<R: Real>(planes: &[Line<R>], products: &mut [R]) {
    sum_over_planes(planes, products, |rise, change| rise * (rise + change));
}

/// Writes for each cell the sum of a function of its rise and of that one's next change.
#[inline(always)]
fn sum_over_planes<R: Real>(planes: &[Line<R>], sums: &mut [R], each: impl Fn(R, R) -> R) {
    sums.fill(R::default());
    for line in planes {
        let (increments, rises) = line.state.split_at(line.lanes.len());
        line.lanes.each_cell(sums, rises, increments, |sum, rise, change| *sum += each(rise, change));
    }
}
