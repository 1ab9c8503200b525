//! Carrying a surface's motion across a change of its coefficients, without a click.
//!
//! Kinetic and potential energy are each restored for every unit of mass, so that no modulation pumps it.

use super::actor::Surface;
use super::bench::{Bench, Centred};
use super::grid::Grid;
use super::mesh::Mesh;
use super::rigid::{Flight, Plane, Rigid};
use crate::simd::Real;

/// The most that the motion is turned up to keep its energy when its ratios change.
const MOST_GAIN: f64 = 1.5;

impl<R: Real> Surface<R> {
    pub(super) fn centre(&self, bench: &mut Bench<R>) -> Centred {
        bench.centre(&self.mesh, &self.grid, &self.state, &self.rigid)
    }

    /// Takes a grid of the same cells. For each unit of mass it keeps `share`² of both its energies.
    pub(super) fn carry(&mut self, bench: &mut Bench<R>, to: Grid, share: f64) {
        let (old, from) = (self.centre(bench), self.grid);
        let rise = to.lowest / from.lowest;
        let alike = (to.tension * from.bending - from.tension * to.bending).abs() <= 1e-9 * to.lowest * from.bending;
        let suits = self.mesh.suits(&to.layout, to.shape.poisson);
        self.set_grid(to);
        if alike && suits {
            return self.take(bench, &old, old.moments, [share, share], MOST_GAIN);
        }
        // The force changes by the difference of two stiffnesses, in which the rounding of the positions cancels.
        bench.operator.apply(&self.mesh, &bench.motion.displacements);
        bench.operator.add_to(&self.mesh, &mut bench.motion.forces, 1.0, &from, 1.0);
        if !suits {
            self.mesh.lay_out(&to.layout, to.shape.poisson);
            bench.motion.clear(&self.mesh);
            bench.operator.apply(&self.mesh, &bench.motion.displacements);
        }
        bench.operator.add_to(&self.mesh, &mut bench.motion.forces, 1.0, &to, -rise.recip());
        self.measure_and_take(bench, &old, share, MOST_GAIN);
    }

    /// Takes the motion on the bench, turning it up by at most `most` to keep its energies.
    pub(super) fn measure_and_take(&mut self, bench: &mut Bench<R>, old: &Centred, share: f64, most: f64) {
        let potentials =
            [old.potential / old.grid.layout.area(), bench.potential(&self.mesh) / self.grid.layout.area()];
        let moments = bench.moments(&self.mesh);
        self.take(bench, old, moments, [share, share * restoring(potentials, most)], most);
    }

    /// Takes the motion on the bench as its state. The increments are applied, and the forces are still in
    /// the old grid's scale. `bend` is the gain that would suit the positions if the pitch had stayed.
    fn take(&mut self, bench: &mut Bench<R>, old: &Centred, moments: [f64; 3], [share, bend]: [f64; 2], most: f64) {
        let (mesh, grid) = (&self.mesh, self.grid);
        let kinetics =
            [old, &Centred { grid, moments, ..*old }].map(|motion| motion.kinetic() / motion.grid.layout.area());
        let (speed, solved) = (share * restoring(kinetics, most), (1.0 + grid.drag).recip());
        let quickening = (grid.lowest / old.grid.lowest).sqrt();
        let (motion, state) = (&mut bench.motion, &mut self.state);
        bench.operator.add_to(mesh, &mut motion.forces, solved * bend * quickening, &grid, 0.5 * solved * speed);
        mesh.blend(&mut motion.displacements, bend / quickening, &motion.increments, -0.5 * speed);
        mesh.blend(&mut motion.increments, speed, &motion.forces, 0.0);
        std::mem::swap(state, motion);
        self.rigid = if grid.layout.form.is_loose() { flying_on(mesh, old, share) } else { Rigid::default() };
    }
}

/// The same flight on another mesh, whose moments of inertia differ a little.
fn flying_on<R: Real>(mesh: &Mesh<R>, old: &Centred, share: f64) -> Rigid {
    let (flight, growth) = (old.rigid.apart, mesh.layout.area() / old.grid.layout.area());
    let keep = |i: usize| share * restoring([growth * old.inertias[i], mesh.inertias[i]], 1.0);
    let increment = Plane([0, 1, 2].map(|i| keep(i) * flight.increment.0[i]));
    Rigid::from(Flight { increment, displacement: flight.position() - increment * 0.5 })
}

/// The gain, up to `most`, that brings an energy back to what it was.
fn restoring([before, after]: [f64; 2], most: f64) -> f64 {
    if before > 0.0 && after > 0.0 { (before / after).sqrt().min(most) } else { 1.0 }
}
