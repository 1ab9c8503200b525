//! Carrying a surface's motion across a change of its coefficients or its grid, without a click.
//!
//! The state is first centred in time: position and force become the means of their last two values.
//! Kinetic and potential energy are then separate, and each is restored for each unit of mass.

use fearless_simd::dispatch;

use super::actor::Surface;
use super::grid::Grid;
use super::kernel::Scheme;
use super::layout::Layout;
use super::mesh::Mesh;
use super::resample::{Taps, resample, taper};
use super::rigid::{Plane, Rigid};
use super::rim::Taken;
use super::step::State;
use crate::Loads;
use crate::simd::{Aligned, Real, zeros};

/// A new grid settles for this many steps, under a drag that rises from the first value to the second.
const SETTLING_STEPS: usize = 32;
const SETTLING_DRAG: [f64; 2] = [0.08, 0.5];

/// The most that the motion is turned up to keep its energy: after a change of ratios, and of form.
const MOST_GAIN: f64 = 1.5;
const MOST_GAIN_FOR_NEW_FORM: f64 = 100.0;

/// Room to work on a motion.
pub(super) struct Bench<R> {
    /// The increments, and the centred forces and positions, with no rigid part.
    pub motion: State<R>,
    /// B and S of the field that was last applied.
    pub bending: Aligned<R>,
    pub slope: Aligned<R>,
    taken: Vec<Taken<R>>,
    columns: Vec<Taps<R>>,
}

impl<R: Real> Bench<R> {
    pub(super) fn bytes(room: usize) -> usize {
        5 * room * size_of::<R>()
            + Mesh::<R>::longest_rim(room) * size_of::<Taken<R>>()
            + Layout::girth(room) * size_of::<Taps<R>>()
    }

    pub(super) fn new(room: usize) -> Self {
        Self {
            motion: State::new(room),
            bending: zeros(room),
            slope: zeros(room),
            taken: vec![Taken::default(); Mesh::<R>::longest_rim(room)],
            columns: vec![Taps::default(); Layout::girth(room)],
        }
    }

    pub(super) fn apply_to_increments(&mut self, mesh: &Mesh<R>) {
        mesh.apply(&self.motion.increments, [&mut self.bending, &mut self.slope], &mut self.taken);
    }

    /// Adds `share·K·position` to the forces.
    fn add_stiffness(&mut self, mesh: &Mesh<R>, grid: &Grid, share: f64) {
        mesh.apply(&self.motion.displacements, [&mut self.bending, &mut self.slope], &mut self.taken);
        let [bending, tension] = [grid.bending, grid.tension].map(|coefficient| R::of(share * coefficient));
        let terms = self.motion.forces[..mesh.layout.len()].iter_mut().zip(&*self.bending).zip(&*self.slope);
        dispatch!(mesh.simd, _ => for ((force, &b), &s) in terms {
            *force += bending * b + tension * s;
        });
    }

    /// The sums of the increments times themselves, their B and their S. They were the last to be applied.
    fn moments(&self, mesh: &Mesh<R>) -> [f64; 3] {
        let increments = &self.motion.increments;
        let bending = if mesh.layout.form.bends { mesh.dot(increments, &self.bending) } else { 0.0 };
        [mesh.dot(increments, increments), bending, mesh.dot(increments, &self.slope)]
    }

    fn potential(&self, mesh: &Mesh<R>) -> f64 {
        -0.5 * mesh.dot(&self.motion.displacements, &self.motion.forces)
    }

    fn clear(&mut self, mesh: &Mesh<R>) {
        if mesh.layout.form.is_loose() {
            for field in self.motion.fields(mesh.layout.len()) {
                mesh.clear(field);
            }
        }
    }
}

/// What is known of the motion on a [`Bench`].
#[derive(Clone, Copy)]
pub(super) struct Centred {
    grid: Grid,
    inertias: [f64; 3],
    moments: [f64; 3],
    pub potential: f64,
    pub rigid: Rigid,
}

impl Centred {
    /// The scheme's kinetic energy. The stability bound is what keeps it positive.
    pub(super) fn kinetic(&self) -> f64 {
        let (grid, [square, bending, slope]) = (&self.grid, self.moments);
        0.5 * square - 0.25 * grid.friction * slope - 0.125 * (grid.bending * bending + grid.tension * slope)
    }
}

impl<R: Real> Surface<R> {
    /// Puts its motion on a bench.
    pub(super) fn centre(&self, bench: &mut Bench<R>) -> Centred {
        let (mesh, grid, len) = (&self.mesh, self.grid, self.mesh.layout.len());
        bench.motion.copy_from(&self.state, len);
        bench.clear(mesh);
        bench.apply_to_increments(mesh);
        let [unsolved, bending, tension, half] =
            [1.0 + grid.drag, 0.5 * grid.bending, 0.5 * grid.tension, 0.5].map(R::of);
        let ([increments, forces, displacements], b, s) =
            (bench.motion.fields(len), &bench.bending[..len], &bench.slope[..len]);
        dispatch!(self.setup.simd, _ => for i in 0..len {
            forces[i] = unsolved * forces[i] - (bending * b[i] + tension * s[i]);
            displacements[i] += half * increments[i];
        });
        let (moments, potential) = (bench.moments(mesh), bench.potential(mesh));
        Centred { grid, inertias: mesh.inertias, moments, potential, rigid: self.rigid.gathered() }
    }

    /// Takes a new grid. For each unit of mass it keeps `share`² of both its energies.
    pub(super) fn carry(&mut self, bench: &mut Bench<R>, to: Grid, loads: Loads<'_>, share: f64) {
        let (old, from) = (self.centre(bench), self.grid);
        let rise = to.lowest / from.lowest;
        if to.layout.cells != from.layout.cells {
            let unit = from.energy_unit(&self.setup);
            unload(&self.mesh, &mut bench.motion.forces, loads, unit);
            self.mesh.lay_out(&to.layout, to.shape.poisson);
            self.set_grid(to);
            for (source, target) in
                bench.motion.fields(from.layout.len()).into_iter().zip(self.state.fields(to.layout.len()))
            {
                resample((&from.layout, source, &mut bench.slope), (&self.mesh, target, &mut bench.columns));
            }
            return self.take_resampled(bench, &old, (loads, unit), share);
        }
        let alike = (to.tension * from.bending - from.tension * to.bending).abs() <= 1e-9 * to.lowest * from.bending;
        let suits = self.mesh.suits(&to.layout, to.shape.poisson);
        self.set_grid(to);
        if alike && suits {
            let gain = share / rise.sqrt();
            return self.take(bench, &old, old.moments, [share, gain * rise, gain], MOST_GAIN);
        }
        // The force changes by the difference of two stiffnesses, in which the rounding of the positions cancels.
        bench.add_stiffness(&self.mesh, &from, 1.0);
        if !suits {
            self.mesh.lay_out(&to.layout, to.shape.poisson);
        }
        bench.add_stiffness(&self.mesh, &to, -rise.recip());
        self.take_changed(bench, &old, share, MOST_GAIN);
    }

    /// Carries on the motion of another surface, whose bench it uses.
    pub(super) fn succeed(&mut self, [bench, other]: [&mut Bench<R>; 2], old: &Self, loads: Loads<'_>) {
        let (centred, from, to) = (old.centre(other), old.grid.layout, self.grid.layout);
        let unit = old.grid.energy_unit(&old.setup);
        unload(&old.mesh, &mut other.motion.forces, loads, unit);
        for (source, target) in other.motion.fields(from.len()).into_iter().zip(self.state.fields(to.len())) {
            resample((&from, source, &mut other.slope), (&self.mesh, &mut *target, &mut bench.columns));
            if from.form != to.form {
                taper(&to, from.form.round || to.form.round, target);
            }
        }
        // A grid's energies are in units of its own step.
        self.take_resampled(bench, &centred, (loads, unit), old.setup.samplerate / self.setup.samplerate);
    }

    /// Finishes a regrid, whose centred motion is in the state. `unit` is ρHh²/k² on the old grid.
    ///
    /// Interpolating a shape leaves kinks at its edges and under its loads, which would click. The force
    /// that holds it has none. So the shape is left to settle under that force, with a drag that is heavy
    /// enough to take out the kinks in a few steps, in which the low modes hardly move.
    fn take_resampled(&mut self, bench: &mut Bench<R>, old: &Centred, (loads, unit): (Loads<'_>, f64), share: f64) {
        let (mesh, grid, len) = (&self.mesh, self.grid, self.mesh.layout.len());
        let (rise, unit) = (grid.lowest / old.grid.lowest, unit * old.grid.layout.area() / grid.layout.area());
        std::mem::swap(&mut self.state, &mut bench.motion);
        for (site, force) in loads.sites.iter().zip(loads.forces) {
            let [x, y] = site.footprint().point.map(f64::from);
            mesh.spread(&grid.layout.footprint([x, y, 0.0]), -force / unit, &mut bench.motion.forces);
        }
        bench.clear(mesh);

        if old.moments[0] > 0.0 || old.potential > 0.0 {
            self.state.copy_from(&bench.motion, len);
            bench.add_stiffness(mesh, &grid, rise.recip());
            std::mem::swap(&mut self.state.forces, &mut bench.motion.forces);
            self.settle(-rise);
            let ([_, residuals, settled], [_, forces, positions]) = (self.state.fields(len), bench.motion.fields(len));
            let unsolved = R::of((1.0 + SETTLING_DRAG[1]) / rise);
            forces.iter_mut().zip(residuals).for_each(|(force, residual)| *force += unsolved * *residual);
            positions.copy_from_slice(settled);
            bench.clear(&self.mesh);
        }
        // What was lost to a coarser grid is not made up by turning the rest up.
        let most = if old.grid.layout.form == grid.layout.form { 1.0 } else { MOST_GAIN_FOR_NEW_FORM };
        self.take_changed(bench, old, share, most);
    }

    /// Lets the displacements settle from rest under the forces times `gain`.
    fn settle(&mut self, gain: f64) {
        let (len, [_, drag]) = (self.mesh.layout.len(), SETTLING_DRAG);
        let solved = R::of(gain / (1.0 + drag));
        self.state.increments[..len].fill(R::default());
        self.state.forces[..len].iter_mut().for_each(|force| *force *= solved);
        let heavy = Scheme::new(self.grid.bending, self.grid.tension, drag, 0.0);
        for step in 0..SETTLING_STEPS {
            let progress = step as f64 / (SETTLING_STEPS - 1) as f64;
            let drag = SETTLING_DRAG[0] * (drag / SETTLING_DRAG[0]).powf(progress);
            let slowing = Scheme::new(0.0, 0.0, drag, 0.0).slowing;
            self.stepper.step(&self.mesh, &Scheme { slowing, ..heavy }, &mut self.state);
        }
    }

    /// Takes a motion whose energies must be measured again. Its forces are still in the old grid's scale.
    fn take_changed(&mut self, bench: &mut Bench<R>, old: &Centred, share: f64, most: f64) {
        let rise = self.grid.lowest / old.grid.lowest;
        let potentials =
            [old.potential / old.grid.layout.area(), bench.potential(&self.mesh) / self.grid.layout.area()];
        let gain = share * restoring(potentials, most) / rise.sqrt();
        bench.apply_to_increments(&self.mesh);
        let moments = bench.moments(&self.mesh);
        self.take(bench, old, moments, [share, gain * rise, gain], most);
    }

    /// Takes the motion on the bench as its state, with each field times its gain. The increments were the
    /// last to be applied, and their gain is adjusted to keep their energy.
    fn take(&mut self, bench: &mut Bench<R>, old: &Centred, moments: [f64; 3], gains: [f64; 3], most: f64) {
        let (grid, len, [share, force, position]) = (self.grid, self.mesh.layout.len(), gains);
        let kinetics =
            [old, &Centred { grid, moments, ..*old }].map(|motion| motion.kinetic() / motion.grid.layout.area());
        let (speed, solved) = (share * restoring(kinetics, most), (1.0 + grid.drag).recip());
        let [bending, tension] =
            [grid.bending, grid.tension].map(|coefficient| R::of(0.5 * speed * solved * coefficient));
        let [speed, force, position, half] = [speed, force * solved, position, 0.5].map(R::of);
        let ([increments, forces, displacements], [v, f, p]) = (self.state.fields(len), bench.motion.fields(len));
        let (b, s) = (&bench.bending[..len], &bench.slope[..len]);
        dispatch!(self.setup.simd, _ => for i in 0..len {
            increments[i] = speed * v[i];
            forces[i] = force * f[i] + (bending * b[i] + tension * s[i]);
            displacements[i] = position * p[i] - half * increments[i];
        });
        self.rigid = Rigid::default();
        if grid.layout.form.is_loose() {
            // Each grid has slightly different moments of inertia.
            let growth = grid.layout.area() / old.grid.layout.area();
            let keep = |i: usize| share * restoring([growth * old.inertias[i], self.mesh.inertias[i]], 1.0);
            let increment = Plane([0, 1, 2].map(|i| keep(i) * old.rigid.apart.increment.0[i]));
            (self.rigid.apart.increment, self.rigid.apart.displacement) =
                (increment, old.rigid.apart.position() - increment * 0.5);
        }
    }
}

/// Takes the connections' spikes out of the force that holds a shape, to be spread afresh.
fn unload<R: Real>(mesh: &Mesh<R>, forces: &mut [R], loads: Loads<'_>, unit: f64) {
    for (site, force) in loads.sites.iter().zip(loads.forces) {
        mesh.spread(&site.footprint(), force / unit, forces);
    }
}

/// The gain, up to `most`, that brings an energy back to what it was.
fn restoring([before, after]: [f64; 2], most: f64) -> f64 {
    if before > 0.0 && after > 0.0 { (before / after).sqrt().min(most) } else { 1.0 }
}
