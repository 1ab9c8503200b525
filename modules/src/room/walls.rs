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
use super::kernel::{Vector, load, store};
use super::medium::Scheme;
use super::rows::Rows;
use super::space::Space;
use crate::simd::{Aligned, Real, WIDEST, select, zeros};

/// A block holds [`WIDEST`] slots as rows: x‵, x, relief, 2q, and x′ for each unit of `free`; then for each
/// branch its w, its speed and its stretch.
const PAST: usize = 0;
const NOW: usize = 1;
const RELIEF: usize = 2;
const SPRING: usize = 3;
const GIVE: usize = 4;
const BRANCHES: usize = 5;
const ROWS_FOR_EACH: usize = 3;

pub(super) struct Walls<R> {
    blocks: Aligned<R>,
    pub branches: Branches,
    /// For each branch: 2·pace, then the weights of its speed, its stretch and y in its mean speed.
    gains: [[R; 4]; OCTAVES],
    /// For each lining: relief, 2q, give, and each w.
    table: Vec<R>,
    /// If it has these, they do the stepping.
    rows: Option<Rows<R>>,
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
    pub rows: Option<&'a Rows<R>>,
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
        let blocks = zeros(space.walls.len() * rows(branches.len()));
        Self { blocks, rows: Rows::new(space, branches.len()), branches, gains, table }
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
        if let Some(rows) = &mut self.rows {
            let row = |slot: usize| &self.table[space.lined[slot] as usize * 3..];
            rows.line(scheme.centre, |node| space.slot(node).map(|slot| [row(slot)[0].into(), row(slot)[2].into()]));
        }
    }

    /// For each branch, the four of those numbers, and for each lining its row of the table.
    pub(super) fn tables(&self) -> (&[[R; 4]], &[R]) {
        (&self.gains[..self.branches.len()], &self.table)
    }

    /// Visits each branch's speeds, and then its stretches, slot by slot.
    pub(super) fn visit_branches(&mut self, slots: usize, mut visit: impl FnMut(&mut R)) {
        for row in self.branch_rows() {
            for slot in 0..slots {
                let at = self.at(slot, row);
                visit(&mut self.blocks[at]);
            }
        }
    }

    /// Visits the speed and the stretch of each branch of one slot.
    pub(super) fn visit_slot(&mut self, slot: usize, mut visit: impl FnMut(&mut R)) {
        for row in self.branch_rows() {
            let at = self.at(slot, row);
            visit(&mut self.blocks[at]);
        }
    }

    fn branch_rows(&self) -> impl Iterator<Item = usize> + use<R> {
        (0..self.branches.len()).flat_map(|index| [1, 2].map(|row| BRANCHES + ROWS_FOR_EACH * index + row))
    }

    /// All the numbers of some whole vectors of slots.
    pub(super) fn blocks_of(&mut self, slots: Range<usize>) -> &mut [R] {
        let rows = rows(self.branches.len());
        &mut self.blocks[slots.start * rows..slots.end * rows]
    }

    /// The rows that move.
    fn motion(&mut self) -> impl Iterator<Item = &mut [R]> {
        let moves = |row: usize| row <= NOW || row > BRANCHES && !(row - BRANCHES).is_multiple_of(ROWS_FOR_EACH);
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

    /// Takes note of fields that were not reached by stepping.
    pub(super) fn remember(&mut self, space: &Space, now: &[R], old: &[R]) {
        for (slot, &node) in space.walls.iter().enumerate() {
            for (at, field) in [(self.at(slot, PAST), old), (self.at(slot, NOW), now)] {
                self.blocks[at] = field[node as usize];
            }
        }
    }

    /// What x′ gains for each unit that is added to `free`.
    pub(super) fn give(&self, slot: usize) -> R {
        self.blocks[self.at(slot, GIVE)]
    }

    /// Brings a slot into line with an x′ that has changed since the step.
    pub(super) fn follow(&mut self, slot: usize, change: R) {
        let at = self.at(slot, NOW);
        self.blocks[at] += change;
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
        Shared { blocks: self.blocks.as_mut_ptr(), gains: &self.gains[..self.branches.len()], rows: self.rows.as_ref() }
    }
}

impl<R: Real> Shared<'_, R> {
    /// The same if it has no branches, but with that known to the compiler.
    #[inline(always)]
    pub(super) fn plain(self) -> Option<Self> {
        self.gains.is_empty().then_some(Self { gains: &[], ..self })
    }

    /// Puts right these slots, which are all of one plane.
    ///
    /// # Safety
    ///
    /// The walls and the fields must be for the space that `nodes` are of. No other thread may work on that plane.
    #[inline(always)]
    pub(super) unsafe fn step<S: Simd>(self, simd: S, nodes: &[u32], slots: Range<usize>, field: *mut R) {
        let width = Vector::<S, R>::LEN;
        let whole = slots.start.next_multiple_of(width)..slots.end / width * width;
        // SAFETY: as the caller promised. Each plane's slots fill whole vectors.
        unsafe {
            if whole.start > slots.start {
                let first = whole.start - width;
                self.step_some(simd, nodes, first, slots.start - first..(slots.end - first).min(width), field);
            }
            for first in whole.clone().step_by(width) {
                let nodes = nodes.get_unchecked(first..first + width);
                // Along a floor or a side, the nodes are next to each other already.
                if nodes[width - 1] - nodes[0] == width as u32 - 1 {
                    let row = field.add(nodes[0] as usize);
                    store::<S, R>(self.step_lanes(simd, first, None, load(simd, row)), row);
                } else {
                    let nodes: [u32; WIDEST] = std::array::from_fn(|lane| *nodes.get_unchecked(lane % width));
                    let next = self.step_lanes(simd, first, None, gather(simd, field, &nodes));
                    (0..width).for_each(|lane| field.add(nodes[lane] as usize).write_volatile(next[lane]));
                }
            }
            if whole.end < slots.end && whole.end >= whole.start {
                self.step_some(simd, nodes, whole.end, 0..slots.end - whole.end, field);
            }
        }
    }

    /// Steps some lanes of the vector of slots that starts at `first`.
    ///
    /// # Safety
    ///
    /// As for [`Self::step`].
    #[inline(always)]
    unsafe fn step_some<S: Simd>(self, simd: S, nodes: &[u32], first: usize, lanes: Range<usize>, field: *mut R) {
        let (nodes, bits) = (&nodes[first..][..Vector::<S, R>::LEN], (1u32 << lanes.end) - (1 << lanes.start));
        // SAFETY: as the caller promised.
        unsafe {
            let next = self.step_lanes(simd, first, Some(bits as u16), gather(simd, field, nodes));
            lanes.for_each(|lane| field.add(nodes[lane] as usize).write_volatile(next[lane]));
        }
    }

    /// Returns x′ for the vector of slots that starts at `first`. Given bits, only those lanes move on.
    ///
    /// # Safety
    ///
    /// The slots must be these walls', and no other thread may use them.
    #[inline(always)]
    unsafe fn step_lanes<S: Simd>(self, simd: S, first: usize, bits: Option<u16>, free: Vector<S, R>) -> Vector<S, R> {
        // SAFETY: as the caller promised.
        unsafe {
            let block = self.blocks.add(first / WIDEST * rows(self.gains.len()) * WIDEST + first % WIDEST);
            let row = |row: usize| block.add(row * WIDEST);
            let (past, now) = (load(simd, row(PAST)), load(simd, row(NOW)));
            let mut push = load(simd, row(RELIEF)).mul_add(now, free) - load(simd, row(SPRING)).mul_add(past, past);
            for (index, &[_, gain, lean, _]) in self.gains.iter().enumerate() {
                let at = BRANCHES + ROWS_FOR_EACH * index;
                let coasting = load(simd, row(at + 2)).mul_add(lean, load(simd, row(at + 1)) * gain);
                push = (-load(simd, row(at))).mul_add(coasting, push);
            }
            let change = push * load(simd, row(GIVE));
            for (index, &[pace, gain, lean, drive]) in self.gains.iter().enumerate() {
                let at = BRANCHES + ROWS_FOR_EACH * index;
                let (speed, stretch) = (load(simd, row(at + 1)), load(simd, row(at + 2)));
                let mean = change.mul_add(drive, stretch.mul_add(lean, speed * gain));
                renew(simd, bits, mean + (mean - speed), row(at + 1));
                renew(simd, bits, mean.mul_add(pace, stretch), row(at + 2));
            }
            renew(simd, bits, now, row(PAST));
            renew(simd, bits, past + change, row(NOW));
            past + change
        }
    }
}

/// Stores a vector, or only the lanes whose bits are set.
///
/// # Safety
///
/// As for [`store`].
#[inline(always)]
unsafe fn renew<S: Simd, R: Real>(simd: S, bits: Option<u16>, vector: Vector<S, R>, to: *mut R) {
    // SAFETY: as the caller promised.
    unsafe {
        match bits {
            None => store::<S, R>(vector, to),
            Some(bits) => store::<S, R>(select::<S, R>(simd, bits, vector, load(simd, to)), to),
        }
    }
}

/// Volatile loads stay single, which is several times quicker than a gather instruction.
///
/// # Safety
///
/// There must be a node for each lane, and the field must hold them.
#[inline(always)]
unsafe fn gather<S: Simd, R: Real>(simd: S, field: *const R, nodes: &[u32]) -> Vector<S, R> {
    // SAFETY: as the caller promised.
    Vector::<S, R>::from_fn(simd, |lane| unsafe { field.add(*nodes.get_unchecked(lane) as usize).read_volatile() })
}
