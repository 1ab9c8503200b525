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
        Self { rows: Box::default(), entries: vec![[0.0; 3]; place(MOST_ROWS, 0)] }
    }

    /// Returns whether it had room.
    #[inline(always)]
    pub(super) fn add(&mut self, row: Row) -> bool {
        self.rows.try_push(row).is_ok()
    }

    /// Writes each row's force and advance. `mobility` is a node's.
    pub(super) fn solve(&mut self, mobility: f64) {
        let (rows, entries) = (&mut self.rows[..], &mut self.entries[..]);
        for index in 0..rows.len() {
            let (earlier, [row, ..]) = rows.split_at_mut(index) else { break };
            let first = earlier.iter().position(|other| other.site.meets(&row.site)).unwrap_or(index);
            let (mut left, mut known) = (row.mobility, row.free);
            for (column, other) in earlier.iter().enumerate().skip(first) {
                let coupling = mobility * row.side * other.side * row.site.overlap(&other.site);
                let shared = (first.max(other.first)..column)
                    .map(|inner| entries[place(index, inner)][1] * entries[place(column, inner)][2]);
                let entry = coupling - shared.sum::<f64>();
                entries[place(index, column)] = [coupling, entry * other.pivot, entry];
                left -= entry * entry * other.pivot;
                known -= entry * other.force;
            }
            let Pressing { offset, slope } = row.law;
            let share = (1.0 + left.max(0.0) * slope).recip();
            (row.first, row.pivot) = (first, slope * share);
            (row.force, row.advance) = ((offset + slope * known) * share, row.free);
        }
        for index in (0..rows.len()).rev() {
            let Row { first, force, .. } = rows[index];
            (first..index).for_each(|column| rows[column].force -= entries[place(index, column)][1] * force);
        }
        for index in 0..rows.len() {
            let Row { first, force, mobility, .. } = rows[index];
            rows[index].advance -= mobility * force;
            for column in first..index {
                let coupling = entries[place(index, column)][0];
                rows[index].advance -= coupling * rows[column].force;
                rows[column].advance -= coupling * force;
            }
        }
    }
}

#[inline]
fn place(row: usize, column: usize) -> usize {
    row * row.saturating_sub(1) / 2 + column
}
