//! The lowest eigenvalue of a small symmetric pencil, for the Rayleigh–Ritz method.

/// The most trial functions.
pub(super) const MOST: usize = 25;

type Matrix = [[f64; MOST]; MOST];

/// The three energies of every pair of trial functions.
pub(super) struct Pencil {
    size: usize,
    mass: Matrix,
    slope: Matrix,
    bending: Matrix,
}

impl Pencil {
    /// `entry` gives a pair's mass, slope and bending, in that order.
    pub(super) fn new(size: usize, entry: impl Fn(usize, usize) -> [f64; 3]) -> Self {
        let zero = [[0.0; MOST]; MOST];
        let mut pencil = Self { size, mass: zero, slope: zero, bending: zero };
        for i in 0..size {
            for j in 0..=i {
                let matrices = [&mut pencil.mass, &mut pencil.slope, &mut pencil.bending];
                for (matrix, value) in matrices.into_iter().zip(entry(i, j)) {
                    (matrix[i][j], matrix[j][i]) = (value, value);
                }
            }
        }
        pencil
    }

    /// The bending and slope of the lowest mode of `bending·B + tension·S`, for a unit of mass. It is
    /// found by inverse iteration from the trial function `guess`.
    pub(super) fn lowest(&self, bending: f64, tension: f64, guess: usize) -> [f64; 2] {
        let size = self.size;
        let mut factor = [[0.0; MOST]; MOST];
        for i in 0..size {
            for j in 0..=i {
                let entry = bending * self.bending[i][j] + tension * self.slope[i][j];
                let rest = entry - dot(&factor[i][..j], &factor[j][..j]);
                factor[i][j] = if i == j { rest.max(1e-15 * entry).sqrt() } else { rest / factor[j][j] };
            }
        }
        let (mut mode, mut load, mut last_norm) = ([0.0; MOST], self.mass[guess], 0.0);
        for _ in 0..40 {
            for i in 0..size {
                mode[i] = (load[i] - dot(&factor[i][..i], &mode[..i])) / factor[i][i];
            }
            for i in (0..size).rev() {
                let value = mode[i] / factor[i][i];
                mode[..i].iter_mut().zip(&factor[i]).for_each(|(earlier, entry)| *earlier -= entry * value);
                mode[i] = value;
            }
            load = self.times(&self.mass, &mode);
            let norm = dot(&load, &mode).sqrt();
            load.iter_mut().chain(&mut mode).for_each(|value| *value /= norm);
            if (norm - last_norm).abs() < 1e-7 * norm {
                break;
            }
            last_norm = norm;
        }
        [&self.bending, &self.slope].map(|matrix| dot(&self.times(matrix, &mode), &mode))
    }

    fn times(&self, matrix: &Matrix, vector: &[f64; MOST]) -> [f64; MOST] {
        let mut product = [0.0; MOST];
        for (row, weight) in matrix[..self.size].iter().zip(vector) {
            product.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry * weight);
        }
        product
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
