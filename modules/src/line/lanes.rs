//! Where each node of a line lies in memory.
//!
//! The line is cut into as many pieces as a vector has lanes, and the pieces lie side by side. A
//! node's neighbours are then the same lane of the vectors before and after it, so a step shifts lanes
//! only where the pieces meet.
//!
//! Most strings fill so few of the widest vectors that the meetings cost as much as shifting every one. Such
//! a short line stays in one piece, and a port's four nodes are then a single load.

use fearless_simd::prelude::*;

use crate::simd::{Real, WIDEST};

/// The kernel for pieces needs this many vectors.
const FEWEST_ROWS: usize = 2;

/// A short line has at most this many of the widest vectors.
pub(super) const SHORT: usize = 8;

/// A window on it has ones in as many lanes as are wanted.
const EARLIER: [f32; 2 * WIDEST] = {
    let (mut ones, mut lane) = ([0.0; 2 * WIDEST], 0);
    while lane < WIDEST {
        (ones[lane], lane) = (1.0, lane + 1);
    }
    ones
};

#[derive(Clone, Copy, Debug)]
pub(super) struct Lanes {
    /// The lanes in the kernel's vectors, or 1 for the plain scheme.
    width: u32,
    /// With one piece, the nodes are simply in order.
    pieces: u32,
    rows: u32,
    len: u32,
}

impl Lanes {
    /// Room for the nodes. A short line's last lies in its last vector, and any other has one more past its end.
    pub(super) fn new(cells: usize, width: usize) -> Self {
        let (pieces, rows) = match width {
            WIDEST if cells < SHORT * WIDEST => (1, (cells + 1).next_multiple_of(width)),
            _ => (width, (cells + 2).div_ceil(width).max(FEWEST_ROWS)),
        };
        Self { width: width as u32, pieces: pieces as u32, rows: rows as u32, len: (pieces * rows) as u32 }
    }

    /// How many numbers hold up to so many cells, at any width.
    pub(super) fn room(cells: usize) -> usize {
        (cells + 2).next_multiple_of(WIDEST)
    }

    pub(super) fn width(self) -> usize {
        self.width as usize
    }

    /// Whether a line for the fused kernel is short.
    #[inline(always)]
    pub(super) fn is_short<S: Simd, R: Real>(self) -> bool {
        R::Native::<S>::LEN == WIDEST && self.pieces == 1
    }

    fn pieces(self) -> usize {
        self.pieces as usize
    }

    /// How many numbers it covers.
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.len as usize
    }

    pub(super) fn slot(self, node: usize) -> usize {
        (node as u32 % self.rows * self.pieces + node as u32 / self.rows) as usize
    }

    /// Visits each cell's place in `cells`, its number in `own`, and the difference of `nodes` across it.
    #[inline(always)]
    pub(super) fn each_cell<R: Real>(self, cells: &mut [R], own: &[R], nodes: &[R], visit: impl Fn(&mut R, R, R)) {
        let (nodes, last) = (&nodes[..self.len()], self.len() - self.pieces());
        for (first, next) in [(0, &nodes[self.pieces()..]), (last, &nodes[1..self.pieces()])] {
            for (((cell, &own), &node), &next) in
                cells[first..].iter_mut().zip(&own[first..]).zip(&nodes[first..]).zip(next)
            {
                visit(cell, own, next - node);
            }
        }
    }

    /// Adds to each node but the first the difference of the cells on its two sides.
    #[inline(always)]
    pub(super) fn add_differences<R: Real>(self, nodes: &mut [R], cells: &[R]) {
        let (cells, last) = (&cells[..self.len()], self.len() - self.pieces());
        for (first, before) in [(self.pieces(), &cells[..last]), (1, &cells[last..self.len() - 1])] {
            for ((node, &after), &before) in nodes[first..].iter_mut().zip(&cells[first..]).zip(before) {
                *node += after - before;
            }
        }
    }

    /// The sum of the cells before a node.
    #[inline]
    pub(super) fn sum_before<R: Real>(self, node: usize, cells: &[R]) -> f64 {
        match self.width() {
            WIDEST if self.pieces == 1 => {
                let rows = cells[..self.len()].as_chunks::<WIDEST>().0;
                let part = first_lanes(&rows[node / WIDEST], node % WIDEST);
                total(add_rows(part, &rows[..node / WIDEST])).into()
            }
            16 => self.sum_lanes::<R, 16>(node, cells),
            8 => self.sum_lanes::<R, 8>(node, cells),
            4 => self.sum_lanes::<R, 4>(node, cells),
            _ => self.slots().take(node).map(|slot| cells[slot].into()).sum(),
        }
    }

    /// In pieces, that is the whole of each earlier lane, and the start of its own.
    fn sum_lanes<R: Real, const WIDTH: usize>(self, node: usize, cells: &[R]) -> f64 {
        let (lane, row) = ((node as u32 / self.rows) as usize, (node as u32 % self.rows) as usize);
        let (upper, lower) = cells[..self.len()].as_chunks::<WIDTH>().0.split_at(row);
        let start = add_rows([R::default(); WIDTH], upper);
        (total(first_lanes(&add_rows(start, lower), lane)) + start[lane]).into()
    }

    /// The slots of the nodes, in order.
    pub(super) fn slots(self) -> impl Iterator<Item = usize> + Clone {
        self.slots_from(0)
    }

    #[inline(always)]
    pub(super) fn slots_from(self, node: usize) -> impl Iterator<Item = usize> + Clone {
        std::iter::successors(Some(self.slot(node)), move |&slot| Some(self.after(slot)))
    }

    /// Where the next node lies.
    #[inline(always)]
    fn after(self, slot: usize) -> usize {
        let next = slot + self.pieces();
        if next < self.len() { next } else { next + 1 - self.len() }
    }
}

#[inline(always)]
fn add_rows<R: Real, const WIDTH: usize>(start: [R; WIDTH], rows: &[[R; WIDTH]]) -> [R; WIDTH] {
    rows.iter().fold(start, |sums, row| std::array::from_fn(|i| sums[i] + row[i]))
}

/// A row with zeros after so many lanes.
#[inline(always)]
fn first_lanes<R: Real, const WIDTH: usize>(row: &[R; WIDTH], count: usize) -> [R; WIDTH] {
    std::array::from_fn(|i| row[i] * R::from(EARLIER[WIDEST - count..][..WIDTH][i]))
}

#[inline(always)]
fn total<R: Real, const WIDTH: usize>(row: [R; WIDTH]) -> R {
    let [a, b, c, d] = add_rows([R::default(); 4], row.as_chunks().0);
    (a + c) + (b + d)
}
