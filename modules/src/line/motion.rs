//! Carrying a line's motion across a change of its coefficients or its grid, without a click.

use super::Grid;
use super::band::Band;
use super::grid::Rigid;
use super::resample::resample;
use crate::Loads;

/// The shift of the stiffness operator, in fundamentals' eigenvalues. It need only keep a loose line's
/// operator invertible, but a larger one leaks less of the high modes' error into the low ones.
const SHIFT: f64 = 16.0;

/// A line's motion in f64, with room to work on it.
pub(super) struct Motion {
    /// The mean of the last two displacements, and the last increment, node by node.
    pub positions: Vec<f64>,
    pub increments: Vec<f64>,
    pub band: Band,
}

impl Motion {
    pub(super) const NUMBERS_PER_NODE: usize = 2 + Band::NUMBERS_PER_NODE;

    pub(super) fn new(room: usize) -> Self {
        Self { positions: vec![0.0; room + 1], increments: vec![0.0; room + 1], band: Band::new(room) }
    }

    /// Moves the motion to another grid. For each unit of mass it keeps as much potential and as much
    /// kinetic energy as it had, less what the new grid cannot hold. `unit` is ρAh/k² on the old grid.
    pub(super) fn carry(&mut self, from: &Grid, to: &Grid, loads: Loads<'_>, unit: f64) {
        let regrid = from.cells != to.cells || from.ends != to.ends;
        if regrid {
            self.band.factorise(to, SHIFT * to.lowest);
        }
        type Energy = fn(&Grid, &[f64]) -> f64;
        let potential: Energy = |grid, field| grid.potential(|cell| field[cell + 1] - field[cell]) / grid.span();
        let kinetic: Energy = |grid, field| grid.kinetic(|node| field[node]) / grid.span();
        let rise = to.lowest / from.lowest;

        for (field, energy, most_gain, loads) in [
            (&mut self.positions, potential, rise.sqrt(), loads),
            (&mut self.increments, kinetic, rise, Loads::default()),
        ] {
            let drift = remove_drift(from, field);
            let before = energy(from, field);
            if regrid {
                // Interpolating the shape itself leaves kinks at the ends, which click. So interpolate
                // the force that holds the shape, and find the shape that this force holds.
                self.band.apply(from, SHIFT * from.lowest, field);
                // A connection's share of that force is a spike, which must be spread afresh.
                add_loads(from, field, loads, -1.0 / unit);
                resample(from, to, field, &mut self.band.moments);
                add_loads(to, field, loads, to.span() / (from.span() * unit));
                self.band.solve(to, field);
                remove_drift(to, field);
            }
            let after = energy(to, field);
            let gain = if before > 0.0 && after > 0.0 { (before / after).sqrt() } else { 0.0 };
            // What was lost to a coarser grid is not made up by turning the rest up.
            let gain = if regrid { gain.min(most_gain) } else { gain };
            let drift = if to.is_loose() {
                Rigid { tilt: drift.tilt * from.span() / to.span(), ..drift }
            } else {
                Rigid::default()
            };
            for (node, value) in field[..=to.cells].iter_mut().enumerate() {
                *value = gain * *value + drift.at(to.arm(node as f64));
            }
        }
    }
}

fn add_loads(grid: &Grid, field: &mut [f64], loads: Loads<'_>, scale: f64) {
    for (site, force) in loads.sites.iter().zip(loads.forces) {
        let (first, weights) = grid.weights(site.x.into());
        for (node, weight) in (first..).zip(weights) {
            field[node] += scale * force * f64::from(weight) * grid.freedom(node);
        }
    }
}

/// Takes the rigid-body part out of a field, and returns it.
pub(super) fn remove_drift(grid: &Grid, field: &mut [f64]) -> Rigid {
    let drift = grid.rigid_part(field.iter().copied());
    if grid.is_loose() {
        for (node, value) in field[..=grid.cells].iter_mut().enumerate() {
            *value -= drift.at(grid.arm(node as f64));
        }
    }
    drift
}
