//! A line's stiffness as a banded matrix, for carrying motion between grids and for finding modes.

use super::Grid;

/// How many nodes to each side a node's force depends on.
const REACH: usize = 3;

/// Applies and inverts `A = M⁻¹K + shift`, where K is a grid's stiffness and M its masses.
pub(super) struct Band {
    /// For each node, its row of LDLᵀ: the inverse pivot, then the entries 1 to [`REACH`] to the left.
    rows: Vec<[f64; REACH + 1]>,
    rises: Vec<f64>,
    pub moments: Vec<f64>,
    pub shears: Vec<f64>,
}

impl Band {
    pub(super) const NUMBERS_PER_NODE: usize = REACH + 4;

    pub(super) fn new(room: usize) -> Self {
        let row = || vec![0.0; room + 1];
        Self { rows: vec![[0.0; REACH + 1]; room + 1], rises: row(), moments: row(), shears: row() }
    }

    /// The restoring force on a node, once `shears` is filled.
    fn restoring(&self, grid: &Grid, node: usize) -> f64 {
        let left = if node > 0 { self.shears[node - 1] } else { 0.0 };
        left - if node < grid.cells { self.shears[node] } else { 0.0 }
    }

    fn strain(&mut self, grid: &Grid, field: impl Fn(usize) -> f64) {
        for (cell, rise) in self.rises[..grid.cells].iter_mut().enumerate() {
            *rise = field(cell + 1) - field(cell);
        }
        grid.shear(&self.rises, &mut self.moments, &mut self.shears);
    }

    /// Replaces a field by `A·field`.
    pub(super) fn apply(&mut self, grid: &Grid, shift: f64, field: &mut [f64]) {
        self.strain(grid, |node| field[node]);
        for (node, value) in field[..=grid.cells].iter_mut().enumerate() {
            *value = grid.freedom(node) * self.restoring(grid, node) + shift * *value;
        }
    }

    pub(super) fn factorise(&mut self, grid: &Grid, shift: f64) {
        // Nodes further apart than twice the reach can be probed together.
        const STRIDE: usize = 2 * REACH + 1;
        for phase in 0..STRIDE {
            self.strain(grid, |node| f64::from(node % STRIDE == phase));
            for column in (phase..=grid.cells).step_by(STRIDE) {
                for node in column..=grid.cells.min(column + REACH) {
                    self.rows[node][node - column] = self.restoring(grid, node);
                }
            }
        }
        for node in 0..=grid.cells {
            let mut row = self.rows[node];
            let mut pivot = row[0] + shift * grid.mass(node);
            let mut scaled = row;
            for left in (1..=REACH.min(node)).rev() {
                let above = self.rows[node - left];
                for further in left + 1..=REACH.min(node) {
                    scaled[left] -= scaled[further] * above[further - left];
                }
                row[left] = scaled[left] * above[0];
                pivot -= scaled[left] * row[left];
            }
            // A held node has an infinite pivot.
            row[0] = if grid.freedom(node) > 0.0 && pivot > 0.0 { 1.0 / pivot } else { 0.0 };
            self.rows[node] = row;
        }
    }

    /// Replaces a field by `A⁻¹·field`, for the grid that was last factorised.
    pub(super) fn solve(&self, grid: &Grid, field: &mut [f64]) {
        for node in 0..=grid.cells {
            let known: f64 = (1..=REACH.min(node)).map(|left| self.rows[node][left] * field[node - left]).sum();
            field[node] = grid.mass(node) * field[node] - known;
        }
        for node in (0..=grid.cells).rev() {
            let reach = REACH.min(grid.cells - node);
            let known: f64 = (1..=reach).map(|right| self.rows[node + right][right] * field[node + right]).sum();
            field[node] = field[node] * self.rows[node][0] - known;
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Mode {
    pub eigenvalue: f64,
    /// The mean square rise over the mean square displacement.
    pub slope_share: f64,
}

/// A bar's lowest elastic mode, by inverse iteration. Not for the audio thread.
pub(crate) fn lowest_mode(grid: &Grid) -> Mode {
    let mut band = Band::new(grid.cells);
    band.factorise(grid, grid.bending / grid.span().powi(4));
    let mut shape: Vec<f64> =
        (0..=grid.cells).map(|node| 0.25 - (grid.arm(node as f64) / grid.span()).powi(2)).collect();
    // Each pass shrinks the error in the eigenvalue at least fifty times.
    for _ in 0..8 {
        band.solve(grid, &mut shape);
        let rigid = grid.rigid_part(shape.iter().copied());
        for (node, value) in shape.iter_mut().enumerate() {
            *value -= rigid.at(grid.arm(node as f64));
        }
    }
    let (rise, size) = (|cell: usize| shape[cell + 1] - shape[cell], grid.square_sum(|node| shape[node]));
    Mode {
        eigenvalue: 2.0 * grid.potential(rise) / size,
        slope_share: (0..grid.cells).map(|cell| rise(cell).powi(2)).sum::<f64>() / size,
    }
}
