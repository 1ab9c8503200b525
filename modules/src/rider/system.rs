//! The forces of contacts that share a string's nodes, in one plane and one step.
//!
//! The system is `(G + 1/slope)·f = Δ_free + offset/slope`. The set of contacts changes from step to step, and is
//! mostly of one to three, so it is factorised afresh, each row from its first neighbour on.

use arrayvec::ArrayVec;

use super::touch::Pressing;
use crate::Site;

/// The most contacts that press on one string at once. Any more wait their turn.
pub(super) const MOST_ROWS: usize = 128;

#[derive(Clone, Copy)]
pub(super) struct Row {
    /// Its rider, and its place among that one's spots.
    pub owner: (u16, u16),
    site: Site,
    /// The sign of the way that it pushes.
    side: f64,
    /// G of the string at that point and of the tool together.
    mobility: f64,
    pub free: f64,
    law: Pressing,
    pub force: f64,
    pub advance: f64,
    first: usize,
    pivot: f64,
}

impl Row {
    #[inline(always)]
    pub(super) fn new(owner: (u16, u16), (site, side): (Site, f64), mobility: f64, free: f64, law: Pressing) -> Self {
        Self { owner, site, side, mobility, free, law, force: 0.0, advance: free, first: 0, pivot: 0.0 }
    }
}

pub(super) struct System {
    pub rows: Box<ArrayVec<Row, MOST_ROWS>>,
    /// For each pair of rows: their G, and their entries of L and of LD.
    entries: Vec<[f64; 3]>,
}

impl System {
    pub(super) fn new() -> Self {
        Self { rows: Box::default(), entries: vec![[0.0; 3]; place(MOST_ROWS)] }
    }

    /// Returns whether it had room.
    #[inline(always)]
    pub(super) fn add(&mut self, row: Row) -> bool {
        self.rows.try_push(row).is_ok()
    }

    /// Writes each row's force and advance. `mobility` is a node's.
    #[inline(always)]
    pub(super) fn solve(&mut self, mobility: f64) {
        let (rows, entries) = (&mut self.rows[..], &mut self.entries[..]);
        for index in 0..rows.len() {
            let (earlier, [row, ..]) = rows.split_at_mut(index) else { break };
            let (done, own) = entries.split_at_mut(place(index));
            let (mut first, mut left, mut known) = (index, row.mobility, row.free);
            for (column, other) in earlier.iter().enumerate() {
                if first == index && !other.site.meets(&row.site) {
                    continue;
                }
                first = first.min(column);
                let coupling = mobility * row.side * other.side * row.site.overlap(&other.site);
                let mut entry = coupling;
                for inner in first.max(other.first)..column {
                    entry -= own[inner][1] * done[place(column) + inner][2];
                }
                own[column] = [coupling, entry * other.pivot, entry];
                left -= entry * entry * other.pivot;
                known -= entry * other.force;
            }
            let Pressing { offset, slope } = row.law;
            let share = (1.0 + left.max(0.0) * slope).recip();
            (row.first, row.pivot) = (first, slope * share);
            (row.force, row.advance) = ((offset + slope * known) * share, row.free);
        }
        // A row's force is final once all the later ones have been through.
        for index in (0..rows.len()).rev() {
            let (earlier, [row, ..]) = rows.split_at_mut(index) else { break };
            row.advance -= row.mobility * row.force;
            for (other, entry) in earlier[row.first..].iter_mut().zip(&entries[place(index) + row.first..]) {
                other.force -= entry[1] * row.force;
                other.advance -= entry[0] * row.force;
            }
        }
        for index in 1..rows.len() {
            let (earlier, [row, ..]) = rows.split_at_mut(index) else { break };
            for (other, entry) in earlier[row.first..].iter().zip(&entries[place(index) + row.first..]) {
                row.advance -= entry[0] * other.force;
            }
        }
    }
}

/// Where a row's entries start.
#[inline(always)]
fn place(row: usize) -> usize {
    row * row.saturating_sub(1) / 2
}
