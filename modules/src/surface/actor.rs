//! A plate or membrane as the engine sees it.

use std::any::Any;
use std::cell::Cell;

use fearless_simd::dispatch;

use super::bench::Bench;
use super::grid::Grid;
use super::kernel::Scheme;
use super::layout::Layout;
use super::mesh::Mesh;
use super::nonlocal::Nonlocal;
use super::resample::Taps;
use super::rigid::{Plane, Rigid};
use super::step::{State, Stepper, most_strips};
use super::{Form, Head, Shape, WHOLE_FACE, touch};
use crate::actor::STRAY;
use crate::simd::{Aligned, Real, zeros};
use crate::site::Footprint;
use crate::{Actor, Balance, Crew, Excitation, Gesture, Loads, Point, Quantity, Setup, Site, Values};

pub struct Surface<R> {
    pub(super) grid: Grid,
    pub(super) mesh: Mesh<R>,
    pub(super) state: State<R>,
    pub(super) rigid: Rigid,
    pub(super) stepper: Stepper<R>,
    /// Room for a regrid's weights.
    pub(super) columns: Vec<Taps<R>>,
    /// Room for one row.
    pub(super) row: Aligned<R>,
    pub(super) setup: Setup,
    pub(super) scheme: Scheme<R>,
    /// An inner node's increment for each newton: k²/ρHh²(1 + σ₀k).
    pub(super) give: f64,
    room: usize,
    /// Lent to whatever needs it, since even measuring the energy does.
    bench: Cell<Option<Box<Bench<R>>>>,
    marked: (State<R>, Rigid),
    /// If it is metered or stretches, its increments and its rigid motion before the last step.
    before: (Aligned<R>, Rigid),
    pub(super) nonlocal: Option<Box<Nonlocal<R>>>,
}

impl<R: Real> Surface<R> {
    pub(super) fn bytes(form: Form, room: usize, setup: &Setup) -> usize {
        let fields = (6 + usize::from(setup.metered || form.stretches())) * room * size_of::<R>();
        let nonlocal = if form.is_plain() { 0 } else { Nonlocal::<R>::bytes(form, room) };
        size_of::<Self>()
            + fields
            + nonlocal
            + Layout::girth(room) * size_of::<(Taps<R>, R)>()
            + Mesh::<R>::bytes(room)
            + Stepper::<R>::bytes(room)
            + Bench::<R>::bytes(room)
    }

    pub(super) fn new(grid: Grid, room: usize, setup: Setup) -> Self {
        let form = grid.layout.form;
        let mut surface = Self {
            grid,
            mesh: Mesh::new(&grid.layout, grid.shape.poisson, room, setup.simd),
            state: State::new(room),
            rigid: Rigid::default(),
            stepper: Stepper::new(room),
            columns: vec![Taps::default(); Layout::girth(room)],
            row: zeros(Layout::girth(room)),
            setup,
            scheme: Scheme::default(),
            give: 0.0,
            room,
            bench: Cell::new(Some(Box::new(Bench::new(room)))),
            marked: (State::new(room), Rigid::default()),
            before: (zeros(if setup.metered || form.stretches() { room } else { 0 }), Rigid::default()),
            nonlocal: (!form.is_plain()).then(|| Box::new(Nonlocal::new(form, room, &setup))),
        };
        surface.set_grid(grid);
        surface.fit_nonlocal(1.0);
        surface
    }

    fn fit_nonlocal(&mut self, share: f64) {
        self.nonlocal.iter_mut().for_each(|nonlocal| nonlocal.fit(&self.grid, &self.mesh, &self.state, share));
    }

    pub(super) fn set_grid(&mut self, grid: Grid) {
        (self.grid, self.scheme) = (grid, Scheme::new(grid.bending, grid.tension, grid.drag, grid.friction));
        self.give = 1.0 / (grid.energy_unit(&self.setup) * (1.0 + grid.drag));
    }

    pub(super) fn is_loose(&self) -> bool {
        self.grid.layout.form.is_loose()
    }

    fn increment(&self, site: &Site) -> f64 {
        let print = site.footprint();
        let apart = if self.is_loose() { self.rigid.apart.increment.dot(self.grid.layout.levers(&print)) } else { 0.0 };
        self.mesh.read(&print, &self.state.increments) + apart
    }

    /// A port advances by the mean of its increments before and after a step.
    fn step_with(&mut self, sites: &[Site], advances: &mut [f64], crew: Option<&dyn Crew>) {
        let len = self.grid.layout.len();
        self.nonlocal.iter_mut().for_each(|nonlocal| nonlocal.close(&self.mesh, &self.state));
        if !self.before.0.is_empty() {
            self.before.0[..len].copy_from_slice(&self.state.increments[..len]);
            self.before.1 = self.rigid;
        }
        sites.iter().zip(&mut *advances).for_each(|(site, advance)| *advance = self.increment(site));
        match crew {
            Some(crew) => self.stepper.step_shared(&self.mesh, &self.scheme, &mut self.state, crew),
            None => self.stepper.step(&self.mesh, &self.scheme, &mut self.state),
        }
        if self.is_loose() && self.rigid.step(self.scheme.slowing.into()) {
            self.clear();
        }
        self.nonlocal.iter_mut().for_each(|nonlocal| nonlocal.act(&self.mesh, &mut self.state, &self.before.0));
        sites.iter().zip(advances).for_each(|(site, advance)| *advance = 0.5 * (*advance + self.increment(site)));
    }

    /// Takes note of the rigid motion that kicks with this sum, and these moments, have started in the grid.
    pub(super) fn set_flying(&mut self, momentum: Plane) {
        self.rigid.within.increment = self.rigid.within.increment + self.mesh.moved_by(momentum);
    }

    /// Takes all rigid motion out of the grid.
    fn clear(&mut self) {
        self.rigid = self.rigid.gathered();
        self.state.clear(&self.mesh);
    }

    fn measure(&self, measure: impl FnOnce(&mut Bench<R>) -> f64) -> f64 {
        let mut bench = self.bench.take();
        let result = bench.as_deref_mut().map_or(0.0, measure);
        self.bench.set(bench);
        result
    }
}

impl<R: Real> Actor for Surface<R> {
    fn site(&self, point: Point) -> Site {
        if point != WHOLE_FACE {
            return self.grid.layout.footprint(point).into();
        }
        // A pressure moves mostly the fundamental, whose own air makes it heavier than the grid.
        let Shape { area, loading, .. } = self.grid.shape;
        let lightness = if self.grid.layout.form.airy { loading.common_mass() / loading.mass_of(0) } else { 1.0 };
        Footprint::of_whole_face(area * lightness.sqrt()).into()
    }

    fn mobility(&self, a: &Site, b: &Site) -> f64 {
        0.5 * self.give * self.mesh.overlap(&a.footprint(), &b.footprint())
    }

    fn step(&mut self, sites: &[Site], advances: &mut [f64]) {
        self.step_with(sites, advances, None);
    }

    fn is_linear(&self) -> bool {
        self.nonlocal.is_none()
    }

    fn conclude(&mut self) -> Balance {
        self.nonlocal.as_mut().map_or_else(Balance::default, |nonlocal| {
            nonlocal.close(&self.mesh, &self.state);
            nonlocal.take_balance()
        })
    }

    fn step_shared(&mut self, sites: &[Site], advances: &mut [f64], crew: &dyn Crew) {
        self.step_with(sites, advances, Some(crew));
    }

    fn can_share(&self) -> bool {
        most_strips(&self.grid.layout) > 1
    }

    fn cost(&self) -> f64 {
        let each = if self.grid.layout.form.bends { 0.08 } else { 0.06 } * size_of::<R>() as f64;
        let rim = 2.2 * self.mesh.spots.len() as f64 + 14.0 * self.mesh.runs.len() as f64;
        100.0 + each * self.grid.layout.area() + rim + self.grid.layout.nonlocal_cost()
    }

    fn mark(&mut self) {
        self.marked.0.copy_from(&self.state, self.grid.layout.len());
        self.marked.1 = self.rigid;
        self.nonlocal.iter_mut().for_each(|nonlocal| nonlocal.mark());
    }

    fn rewind(&mut self) {
        self.state.copy_from(&self.marked.0, self.grid.layout.len());
        self.rigid = self.marked.1;
        self.nonlocal.iter_mut().for_each(|nonlocal| nonlocal.rewind());
    }

    fn push(&mut self, sites: &[Site], forces: &[f64]) {
        for (site, &force) in sites.iter().zip(forces) {
            let (print, kick) = (site.footprint(), self.give * force);
            self.state.kick(&self.mesh, &print, kick);
            if self.is_loose() {
                self.set_flying(self.grid.layout.levers(&print) * kick);
            }
        }
    }

    fn mass(&self) -> f64 {
        self.grid.shape.mass / self.grid.layout.form.coverage()
    }

    fn read_patches(&mut self, counts: [usize; 2], increments: &mut [f64]) {
        self.gather(counts, increments);
    }

    fn push_patches(&mut self, counts: [usize; 2], forces: &[f64]) {
        self.scatter(counts, forces, self.give);
    }

    fn read(&self, site: &Site, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Velocity => self.increment(site) * self.setup.samplerate,
            Quantity::Displacement => {
                let print = site.footprint();
                let apart = self.rigid.apart.position().dot(self.grid.layout.levers(&print));
                self.state.displacement(&self.mesh, &print, 0.5) + apart
            }
        }
    }

    fn drift(&self, site: &Site, quantity: Quantity) -> f64 {
        if !self.is_loose() {
            return 0.0;
        }
        let (flight, levers) = (self.rigid.gathered().apart, self.grid.layout.levers(&site.footprint()));
        match quantity {
            Quantity::Velocity => flight.increment.dot(levers) * self.setup.samplerate,
            Quantity::Displacement => flight.position().dot(levers),
        }
    }

    fn full_scale(&self, quantity: Quantity) -> f64 {
        touch::full_scale(self.grid.layout.form, &self.grid.shape, quantity, &self.setup)
    }

    fn excitation(&self, knobs: &Values, gesture: Gesture) -> Excitation {
        touch::excitation(self.grid.layout.form, &Shape::from_knobs(knobs), gesture, &self.setup)
    }

    fn tune(&mut self, knobs: &Values, settled: bool, loads: Loads<'_>) {
        let to = self.grid.next(&Shape::from_knobs(knobs), settled, self.room, &self.setup);
        let share = loads.gain(self.grid.shape.mass, to.shape.mass);
        let mut bench = self.bench.take();
        if let Some(bench) = &mut bench {
            if to.layout.cells == self.grid.layout.cells {
                self.carry(bench, to, share);
            } else {
                self.regrid(bench, to, loads, share);
            }
        }
        self.bench.set(bench);
        self.fit_nonlocal(share);
    }

    fn inherit(&mut self, old: &dyn Actor, loads: Loads<'_>) {
        let Some(old) = (old as &dyn Any).downcast_ref::<Self>() else { return };
        let mut benches = [self.bench.take(), old.bench.take()];
        if let [Some(own), Some(other)] = &mut benches {
            self.succeed([own, other], old, loads);
        }
        let [own, other] = benches;
        self.bench.set(own);
        old.bench.set(other);
        self.nonlocal.iter_mut().for_each(|nonlocal| nonlocal.inherit());
        self.fit_nonlocal(1.0);
        // A plate that becomes a gong, or stops being one, is heard on another scale, and rings on as loudly.
        let gain = self.full_scale(Quantity::Velocity) / old.full_scale(Quantity::Velocity);
        if gain != 1.0 {
            self.scale(gain);
        }
    }

    fn recall(&mut self) {
        let [centre, across, along] = self.rigid.gathered().apart.position().0.map(f64::abs);
        if centre + 0.5 * (across + along) > STRAY {
            self.clear();
            self.rigid.apart.displacement = self.rigid.apart.increment * -0.5;
        }
    }

    fn level(&mut self, pivot: &Site) {
        if self.is_loose() {
            let position = self.rigid.gathered().apart.position();
            let level = Plane([position.dot(self.grid.layout.levers(&pivot.footprint())), 0.0, 0.0]);
            self.rigid.apart.displacement = self.rigid.apart.displacement + (level - position);
        }
    }

    fn scale(&mut self, gain: f64) {
        // f32 would round a gain near 1, so take away the small share that is lost.
        let loss = R::of(1.0 - gain);
        dispatch!(self.setup.simd, _ => for field in self.state.fields(self.grid.layout.len()) {
            field.iter_mut().for_each(|value| *value -= loss * *value);
        });
        self.rigid.scale(gain);
        self.nonlocal.iter_mut().for_each(|nonlocal| nonlocal.scale(gain));
    }

    /// A held surface stays where it is, or snares and a cavity would be left at odds with it.
    fn brake(&mut self, gain: f64) {
        let Some(bench) = self.bench.get_mut().as_deref_mut().filter(|_| self.grid.layout.form.is_held()) else {
            return self.scale(gain);
        };
        let (mesh, State { increments, forces, displacements, ahead }) = (&self.mesh, &mut self.state);
        let shift = 0.5 * (1.0 - gain);
        bench.operator.apply(mesh, increments);
        bench.operator.add_to(mesh, forces, 1.0, &self.grid, -shift / (1.0 + self.grid.drag));
        mesh.blend(displacements, 1.0, increments, if *ahead { -shift } else { shift });
        mesh.blend(increments, gain, forces, 0.0);
        self.nonlocal.iter_mut().for_each(|nonlocal| nonlocal.brake(gain));
    }

    fn kinetic(&self) -> f64 {
        if !self.grid.layout.form.is_held() {
            return self.energy();
        }
        self.grid.energy_unit(&self.setup) * self.measure(|bench| self.centre(bench).kinetic())
    }

    fn as_head(&mut self) -> Option<&mut dyn Head> {
        Some(self)
    }

    fn decay(&self) -> f64 {
        2.0 * self.grid.drag
    }

    fn reset(&mut self) {
        self.state.fields(self.grid.layout.len()).into_iter().for_each(|field| field.fill(R::default()));
        self.before.0.fill(R::default());
        (self.rigid, self.before.1) = Default::default();
        self.nonlocal.iter_mut().for_each(|nonlocal| nonlocal.reset());
    }

    fn activity(&self) -> f64 {
        let (increments, flight) = (&self.state.increments, self.rigid.apart.increment);
        let sum = self.mesh.dot(increments, increments) + self.mesh.dot_planes(flight, flight);
        sum / self.grid.layout.area() * (self.setup.samplerate / self.full_scale(Quantity::Velocity)).powi(2)
    }

    fn energy(&self) -> f64 {
        self.measure(|bench| {
            let motion = self.centre(bench);
            let flight = motion.rigid.apart.increment;
            let sum = motion.kinetic() + motion.potential + 0.5 * self.mesh.dot_planes(flight, flight);
            self.grid.energy_unit(&self.setup) * sum + self.nonlocal.as_deref().map_or(0.0, Nonlocal::energy)
        })
    }

    fn dissipated(&self) -> f64 {
        let (mesh, len) = (&self.mesh, self.mesh.layout.len());
        self.measure(|Bench { pull: mean, operator, .. }| {
            mean[..len].copy_from_slice(&self.state.increments[..len]);
            mesh.blend(mean, 0.5, &self.before.0, 0.5);
            operator.apply(mesh, mean);
            let (square, rubbing) = (mesh.dot(mean, mean), mesh.dot(mean, &operator.slope));
            // The grid's own sum holds the rigid motion that is still in it.
            let (now, before) = (&self.rigid, &self.before.1);
            let within = (now.within.increment + before.within.increment) * 0.5;
            let whole = within + (now.apart.increment + before.apart.increment) * 0.5;
            let square = square + mesh.dot_planes(whole, whole) - mesh.dot_planes(within, within);
            self.grid.energy_unit(&self.setup) * (2.0 * self.grid.drag * square + self.grid.friction * rubbing)
        })
    }
}
