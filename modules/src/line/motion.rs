//! Carrying a line's motion across a change of its coefficients or its grid, without a click.

use super::Grid;
use super::band::Band;
use super::grid::Rigid;
use super::resample::resample;
use crate::Loads;

/// The shift of the stiffness operator, in fundamentals' eigenvalues. It need only keep a loose line's
/// operator invertible, but a larger one leaks less of the high modes' error into the low ones.
const SHIFT: f64 = 16.0;
/// New ends leave an error in every mode, and then a smaller shift lets less of it into the high ones.
const SHIFT_FOR_NEW_ENDS: f64 = 0.25;
/// A finger's bend holds more energy on some grids than on others, and turning it down would tick. So a stopped line may
/// be this much larger than its energy allows.
const STOPPED_LEEWAY: f64 = 1.1;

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

    /// Moves the motion to another grid. For each unit of mass it keeps `share`² of its potential and of
    /// its kinetic energy, less what the new grid cannot hold. `unit` is ρAh/k² on the old grid.
    pub(super) fn carry(&mut self, from: &Grid, to: &Grid, (loads, plane): (Loads<'_>, usize), unit: f64, share: f64) {
        let new_ends = from.ends != to.ends;
        let (regrid, shift) = (new_ends || from.cells != to.cells, if new_ends { SHIFT_FOR_NEW_ENDS } else { SHIFT });
        if regrid {
            self.band.factorise(to, shift * to.lowest);
        }
        type Energy = fn(&Grid, &[f64]) -> f64;
        let potential: Energy = |grid, field| grid.potential(|cell| field[cell + 1] - field[cell]) / grid.span();
        let kinetic: Energy = |grid, field| grid.kinetic(|node| field[node]) / grid.span();
        let rise = to.lowest / from.lowest;

        for (field, energy, expected_gain, drift_gain, loads) in [
            (&mut self.positions, potential, rise.sqrt(), 1.0, loads),
            (&mut self.increments, kinetic, rise, share, Loads::default()),
        ] {
            let drift = remove_drift(from, field);
            let before = energy(from, field);
            if regrid {
                // Interpolating the shape itself leaves kinks at the ends, which click. So interpolate
                // the force that holds the shape, and find the shape that this force holds.
                self.band.apply(from, shift * from.lowest, field);
                // A connection's share of that force is a spike, which must be spread afresh.
                add_loads(from, field, loads.in_plane(plane), -1.0 / unit);
                resample(from, to, field, &mut self.band.moments);
                if new_ends {
                    taper(to, field);
                }
                add_loads(to, field, loads.in_plane(plane), to.span() / (from.span() * unit));
                self.band.solve(to, field);
                remove_drift(to, field);
            }
            let after = energy(to, field);
            let gain = if before > 0.0 && after > 0.0 { (before / after).sqrt() } else { 0.0 };
            let leeway = if loads.stops.is_empty() { 1.0 } else { STOPPED_LEEWAY };
            // What was lost to a coarser grid is not made up by turning the rest up.
            let gain = share * if regrid && !new_ends { (gain * leeway).min(expected_gain) } else { gain };
            let drift = Rigid { tilt: drift.tilt * from.span() / to.span(), ..drift };
            let drift_gain = if to.is_loose() { drift_gain } else { 0.0 };
            for (node, value) in field[..=to.cells].iter_mut().enumerate() {
                *value = gain * *value + drift_gain * drift.at(to.arm(node as f64));
            }
        }
    }
}

/// Fades a field out towards the ends. What suited the old ends would ring the new ones' highest modes.
fn taper(grid: &Grid, field: &mut [f64]) {
    for (node, value) in field[..=grid.cells].iter_mut().enumerate() {
        *value *= (std::f64::consts::PI * node as f64 / grid.cells as f64).sin().powi(2);
    }
}

fn add_loads(grid: &Grid, field: &mut [f64], loads: impl Iterator<Item = (f32, f64)>, scale: f64) {
    for (x, force) in loads {
        let (first, weights) = grid.weights(x.into());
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
