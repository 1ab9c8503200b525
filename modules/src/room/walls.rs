//! The nodes beside walls, gathered into vectors of their own.
//!
//! The kernel has stepped such a node as if zeros lay behind the wall. That result, `free`, becomes
//!
//! ```text
//! x′ = free + relief·x − g·y − q(x′ + x‵) − Σ wᵢ·vᵢ
//! ```
//!
//! where `relief` undoes the pull of the links that are cut, g is the wall's constant admittance, q the curvature
//! of an open wall's waves, and vᵢ the mean speed of a [`Branch`] that y drives.
#![allow(unsafe_code)]

use std::ops::Range;

use fearless_simd::prelude::*;

use super::admittance::{Admittance, Branches, OCTAVES};
use super::kernel::{Levels, Vector, load, select, store};
use super::medium::Scheme;
use super::space::Space;
use crate::simd::{Aligned, Real, WIDEST, zeros};

/// A block holds [`WIDEST`] slots as rows: x‵, relief, 2q, and x′ for each unit of `free`; then for each branch
/// its w, its speed and its stretch.
const PAST: usize = 0;
const RELIEF: usize = 1;
const SPRING: usize = 2;
const GIVE: usize = 3;
const BRANCHES: usize = 4;
const ROWS_FOR_EACH: usize = 3;

/// So many blocks are gathered before any is worked on, so that no load waits for the stores just before it.
const BATCH: usize = 8;

pub(super) struct Walls<R> {
    blocks: Aligned<R>,
    pub branches: Branches,
    /// For each branch: 2·pace, then the weights of its speed, its stretch and y in its mean speed.
    gains: [[R; 4]; OCTAVES],
    /// For each lining: relief, 2q, give, and each w.
    table: Vec<R>,
}

/// One slot's numbers, for measuring its energy.
pub(super) struct Slot {
    pub constant: f64,
    pub spring: f64,
    /// For each branch: w, its speed and its stretch.
    pub branches: [[f64; 3]; OCTAVES],
}

/// The walls, for threads that each keep to their own planes.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a, R> {
    blocks: *mut R,
    gains: &'a [[R; 4]],
}

fn rows(branches: usize) -> usize {
    BRANCHES + ROWS_FOR_EACH * branches
}

impl<R: Real> Walls<R> {
    /// How many numbers it holds.
    pub(super) fn numbers(slots: usize, linings: usize, branches: usize) -> usize {
        slots * rows(branches) + linings * (3 + branches)
    }

    pub(super) fn new(space: &Space, branches: Branches) -> Self {
        let mut gains = [[R::default(); 4]; OCTAVES];
        for (gains, branch) in gains.iter_mut().zip(&branches) {
            let [gain, drive] = branch.gains();
            *gains = [2.0 * branch.pace, gain, -gain * branch.pace, drive].map(R::of);
        }
        let table = vec![R::default(); space.linings.len() * (3 + branches.len())];
        Self { blocks: zeros(space.walls.len() * rows(branches.len())), branches, gains, table }
    }

    fn at(&self, slot: usize, row: usize) -> usize {
        (slot / WIDEST * rows(self.branches.len()) + row) * WIDEST + slot % WIDEST
    }

    /// Gives each surface an admittance.
    pub(super) fn line(&mut self, space: &Space, scheme: &Scheme, surfaces: &[Admittance]) {
        let (packing, count) = (space.lattice.packing, self.branches.len());
        for (lining, row) in space.linings.iter().zip(self.table.chunks_exact_mut(3 + count)) {
            let amount = |index: usize| {
                scheme.wall * lining.faces().map(|(surface, area)| area * surfaces[surface][index]).sum::<f64>()
            };
            let cut = (0..packing.links().len()).filter(|link| lining.cut >> link & 1 == 1);
            let spring = scheme.reach * lining.curvature();
            let mut load = 1.0 + amount(0) + 0.5 * spring;
            for (index, branch) in self.branches.iter().enumerate() {
                row[3 + index] = R::of(amount(1 + index));
                load += row[3 + index].into() * branch.gains()[1];
            }
            row[..3].copy_from_slice(
                &[cut.map(|link| scheme.links[packing.class(link)]).sum(), spring, load.recip()].map(R::of),
            );
        }
        for (block, lined) in self.blocks.chunks_exact_mut(rows(count) * WIDEST).zip(space.lined.chunks_exact(WIDEST)) {
            for (lane, &lining) in lined.iter().enumerate() {
                let rows = (RELIEF..BRANCHES).chain((BRANCHES..).step_by(ROWS_FOR_EACH));
                let values = &self.table[lining as usize * (3 + count)..][..3 + count];
                rows.zip(values).for_each(|(row, &value)| block[row * WIDEST + lane] = value);
            }
        }
    }

    /// The rows that move.
    fn motion(&mut self) -> impl Iterator<Item = &mut [R]> {
        let moves = |row: usize| row == PAST || row > BRANCHES && !(row - BRANCHES).is_multiple_of(ROWS_FOR_EACH);
        let rows = (0..rows(self.branches.len())).cycle();
        self.blocks.chunks_exact_mut(WIDEST).zip(rows).filter(move |(_, row)| moves(*row)).map(|(lanes, _)| lanes)
    }

    pub(super) fn reset(&mut self) {
        self.motion().for_each(|lanes| lanes.fill(R::default()));
    }

    pub(super) fn scale(&mut self, gain: R) {
        self.motion().flatten().for_each(|value| *value *= gain);
    }

    /// Takes on all of another's, which is for the same space and branches.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.blocks.copy_from_slice(&other.blocks);
    }

    /// Takes note of a field that was not reached by stepping.
    pub(super) fn remember(&mut self, space: &Space, old: &[R]) {
        for (slot, &node) in space.walls.iter().enumerate() {
            let at = self.at(slot, PAST);
            self.blocks[at] = old[node as usize];
        }
    }

    /// What x′ gains for each unit that is added to `free`.
    pub(super) fn give(&self, slot: usize) -> R {
        self.blocks[self.at(slot, GIVE)]
    }

    /// Brings the branches into line with an x′ that has changed since the step.
    pub(super) fn follow(&mut self, slot: usize, change: R) {
        for index in 0..self.branches.len() {
            let ([pace, _, _, drive], at) = (self.gains[index], self.at(slot, BRANCHES + ROWS_FOR_EACH * index));
            self.blocks[at + WIDEST] += (drive + drive) * change;
            self.blocks[at + 2 * WIDEST] += pace * drive * change;
        }
    }

    pub(super) fn slot(&self, slot: usize) -> Slot {
        let value = |row: usize| self.blocks[self.at(slot, row)].into();
        let (spring, mut branches) = (0.5 * value(SPRING), [[0.0; 3]; OCTAVES]);
        let mut constant = value(GIVE).recip() - 1.0 - spring;
        for (index, branch) in self.branches.iter().enumerate() {
            branches[index] = [0, 1, 2].map(|row| value(BRANCHES + ROWS_FOR_EACH * index + row));
            constant -= branches[index][0] * branch.gains()[1];
        }
        Slot { constant, spring, branches }
    }

    pub(super) fn shared(&mut self) -> Shared<'_, R> {
        Shared { blocks: self.blocks.as_mut_ptr(), gains: &self.gains[..self.branches.len()] }
    }
}

impl<R: Real> Shared<'_, R> {
    /// Puts right these slots, which are all of one plane.
    ///
    /// # Safety
    ///
    /// The walls and the fields must be for the space that `nodes` are of. No other thread may work on that plane.
    #[inline(always)]
    pub(super) unsafe fn step<S: Simd>(&self, simd: S, nodes: &[u32], slots: Range<usize>, levels: Levels<R>) {
        let mut gathered = [std::mem::MaybeUninit::<[[R; WIDEST]; 2]>::uninit(); BATCH];
        let (blocks, gathered) = (nodes.as_chunks::<WIDEST>().0, gathered.as_mut_ptr().cast::<R>());
        let mut from = slots.start;
        while from < slots.end {
            let batch = from / WIDEST..(from / WIDEST + BATCH).min(slots.end.div_ceil(WIDEST));
            let lanes = |block: usize| from.saturating_sub(block * WIDEST)..(slots.end - block * WIDEST).min(WIDEST);
            // Along a floor or a side, a block's nodes are next to each other already.
            let is_row = |block: usize| {
                lanes(block).len() == WIDEST && blocks[block][WIDEST - 1] - blocks[block][0] == WIDEST as u32 - 1
            };
            // SAFETY: the nodes are inside the fields and the blocks inside the walls. Each block of the batch has
            // its own part of `gathered`, which is written whole before it is read.
            unsafe {
                let own = |block: usize| gathered.add((block - batch.start) * 2 * WIDEST);
                for block in batch.clone().filter(|&block| !is_row(block)) {
                    own(block).cast::<[R; 2 * WIDEST]>().write([R::default(); 2 * WIDEST]);
                    for lane in lanes(block) {
                        let node = blocks[block][lane] as usize;
                        own(block).add(lane).write(levels.next.add(node).read());
                        own(block).add(WIDEST + lane).write(levels.now.add(node).read());
                    }
                }
                for block in batch.clone() {
                    let (node, lanes) = (blocks[block][0] as usize, lanes(block));
                    let (next, now) = match is_row(block) {
                        true => (levels.next.add(node), levels.now.add(node)),
                        false => (own(block), own(block).add(WIDEST).cast_const()),
                    };
                    self.step_block(simd, block, ((1u32 << lanes.end) - (1 << lanes.start)) as u16, next, now);
                }
                for block in batch.clone().filter(|&block| !is_row(block)) {
                    for lane in lanes(block) {
                        levels.next.add(blocks[block][lane] as usize).write(own(block).add(lane).read());
                    }
                }
            }
            from = batch.end * WIDEST;
        }
    }

    /// # Safety
    ///
    /// The block must be one of these walls', and `next` and `now` must hold [`WIDEST`] numbers.
    #[inline(always)]
    unsafe fn step_block<S: Simd>(&self, simd: S, block: usize, bits: u16, next: *mut R, now: *const R) {
        let width = Vector::<S, R>::LEN;
        for lane in (0..WIDEST / width).map(|part| part * width) {
            // SAFETY: as the caller promised.
            unsafe {
                let first = self.blocks.add(block * rows(self.gains.len()) * WIDEST + lane);
                let (row, bits) = (|row: usize| first.add(row * WIDEST), bits >> lane);
                let (past, now) = (load(simd, row(PAST)), load(simd, now.add(lane)));
                let free = load(simd, row(RELIEF)).mul_add(now, load(simd, next.add(lane)));
                let mut push = free - load(simd, row(SPRING)).mul_add(past, past);
                for (index, &[_, gain, lean, _]) in self.gains.iter().enumerate() {
                    let at = BRANCHES + ROWS_FOR_EACH * index;
                    let coasting = load(simd, row(at + 2)).mul_add(lean, load(simd, row(at + 1)) * gain);
                    push -= load(simd, row(at)) * coasting;
                }
                let change = push * load(simd, row(GIVE));
                for (index, &[pace, gain, lean, drive]) in self.gains.iter().enumerate() {
                    let at = BRANCHES + ROWS_FOR_EACH * index;
                    let (speed, stretch) = (load(simd, row(at + 1)), load(simd, row(at + 2)));
                    let mean = change.mul_add(drive, stretch.mul_add(lean, speed * gain));
                    store::<S, R>(select::<S, R>(simd, bits, mean + (mean - speed), speed), row(at + 1));
                    store::<S, R>(select::<S, R>(simd, bits, mean.mul_add(pace, stretch), stretch), row(at + 2));
                }
                store::<S, R>(select::<S, R>(simd, bits, now, past), row(PAST));
                store::<S, R>(past + change, next.add(lane));
            }
        }
    }
}
