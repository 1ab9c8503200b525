//! Groups of three or more joints: a sparse LDLᵀ solve that keeps what did not change.
//!
//! The system is `(C + G)·f = Δ_free + C·offset`, where C is each joint's compliance, `1/slope`. It is
//! written so that C may be infinite, as for a contact that is open. Each row stores
//! the columns from its first neighbour up to itself.

use super::pack::{LANES, Linearised, Pack};

#[derive(Clone, Copy, Default)]
struct Row {
    /// Its first column, and where its entries start.
    first: usize,
    start: usize,
    /// The slope and mobility that its factors were made for.
    factored_for: (f64, f64),
    /// `1/(1 + slope·what is left of its mobility)`.
    inverse: f64,
}

pub(super) struct Tangle {
    rows: Vec<Row>,
    /// G, and L·D, left of the diagonal.
    couplings: Vec<f64>,
    factors: Vec<f64>,
    /// For each row: 1/D, then working values.
    pivots: Vec<f64>,
    work: Vec<f64>,
    forces: Vec<f64>,
}

impl Tangle {
    pub(super) fn new(rows: usize, entries: usize) -> Self {
        let (couplings, factors) = (vec![0.0; entries], vec![0.0; entries]);
        let [pivots, work, forces] = [(); 3].map(|()| vec![0.0; rows]);
        Self { rows: Vec::with_capacity(rows), couplings, factors, pivots, work, forces }
    }

    /// Lays out `count` rows, with these entries of G, each as row, lesser column and value.
    pub(super) fn arrange(&mut self, count: usize, entries: impl Iterator<Item = (usize, usize, f64)> + Clone) {
        self.rows.clear();
        self.rows.extend((0..count).map(|first| Row { first, factored_for: (-1.0, 0.0), ..Row::default() }));
        for (row, column, _) in entries.clone() {
            self.rows[row].first = self.rows[row].first.min(column);
        }
        let mut used = 0;
        for (index, row) in self.rows.iter_mut().enumerate() {
            row.start = used;
            used += index - row.first;
        }
        self.couplings[..used].fill(0.0);
        for (row, column, value) in entries {
            self.couplings[self.rows[row].start + column - self.rows[row].first] += value;
        }
    }

    /// Writes each joint's force and advance.
    #[inline(always)]
    pub(super) fn solve(&mut self, packs: &mut [Pack], laws: &mut [Linearised]) {
        let count = self.rows.len();
        let mut last_changed = None;
        for index in 0..count {
            let (law, lane) = (&laws[index / LANES], index % LANES);
            let (slope, mobility) = (law.slope.0[lane], law.mobility.0[lane]);
            let row = self.rows[index];
            let touched = slope > 0.0 && last_changed.is_some_and(|changed| changed >= row.first);
            if touched || row.factored_for != (slope, mobility) {
                self.factorise(index, slope, mobility);
                last_changed = Some(index);
            }
            self.forces[index] = if slope > 0.0 {
                let known = dot(&self.factors[row.start..], &self.forces[row.first..index]);
                (law.offset.0[lane] + slope * (packs[index / LANES].free.0[lane] - known)) * self.rows[index].inverse
            } else {
                0.0
            };
        }

        // Going back, `work` gathers what the later rows' forces do to each earlier one.
        self.work[..count].fill(0.0);
        for (index, row) in self.rows.iter().enumerate().rev() {
            self.forces[index] -= self.pivots[index] * self.work[index];
            if self.forces[index] != 0.0 {
                add_scaled(&mut self.work[row.first..index], &self.factors[row.start..], self.forces[index]);
            }
        }
        for (index, row) in self.rows.iter().enumerate().rev() {
            self.work[index] = dot(&self.couplings[row.start..], &self.forces[row.first..index]);
        }
        for (index, row) in self.rows.iter().enumerate().rev() {
            let (pack, law, lane) = (&mut packs[index / LANES], &mut laws[index / LANES], index % LANES);
            let force = self.forces[index];
            pack.force.0[lane] = force;
            law.advance.0[lane] = pack.free.0[lane] - law.mobility.0[lane] * force - self.work[index];
            if force != 0.0 {
                add_scaled(&mut self.work[row.first..index], &self.couplings[row.start..], force);
            }
        }
    }

    #[inline(always)]
    fn factorise(&mut self, index: usize, slope: f64, mobility: f64) {
        let Row { first, start, .. } = self.rows[index];
        let mut left = mobility;
        if slope > 0.0 {
            // `work` holds this row of L.
            for column in first..index {
                let (above, pivot) = (self.rows[column], self.pivots[column]);
                let mut entry = 0.0;
                if pivot > 0.0 {
                    let from = first.max(above.first);
                    let known = dot(&self.factors[above.start + from - above.first..], &self.work[from..column]);
                    entry = self.couplings[start + column - first] - known;
                }
                self.factors[start + column - first] = entry;
                self.work[column] = entry * pivot;
                left -= entry * entry * pivot;
            }
        }
        let inverse = 1.0 / (1.0 + slope * left.max(0.0));
        self.rows[index] = Row { first, start, factored_for: (slope, mobility), inverse };
        self.pivots[index] = slope * inverse;
    }
}

/// The dot product over the length of `b`, in four sums so that the additions overlap.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a[..b.len()].as_chunks::<4>(), b.as_chunks::<4>());
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    if a.is_empty() {
        return rest;
    }
    let sums = a.iter().zip(b).fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

#[inline(always)]
fn add_scaled(sums: &mut [f64], values: &[f64], scale: f64) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += scale * value);
}
