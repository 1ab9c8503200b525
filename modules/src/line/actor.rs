//! A string or bar as the engine sees it.

use std::f64::consts::TAU;

use fearless_simd::dispatch;

use super::kernel::{self, Fused};
use super::lanes::Lanes;
use super::motion::{Motion, remove_drift};
use super::ports::{begin_advances, end_advances};
use super::strung::Strung;
use super::{Grid, Kind, LineDesign, Shape, Touch};
use crate::actor::STRAY;
use crate::simd::{Aligned, Plain, Real, width, zeros};
use crate::{Actor, Excitation, Gesture, Loads, Point, Quantity, Setup, Site, Values};

pub(crate) struct Line<R> {
    /// The increments, then the rises of one step ago, each as long as `lanes`.
    pub(super) state: Aligned<R>,
    pub(super) lanes: Lanes,
    pub(super) fused: Fused<R>,
    /// An inner node's increment for each newton: k²/ρAh(1 + σ₀k).
    pub(super) give: R,
    pub(super) more: Box<More<R>>,
}

/// What a simple step does not touch, kept out of its way in the cache.
pub(super) struct More<R> {
    /// Node 0's displacement one step ago.
    pub origin: f64,
    pub grid: Grid,
    pub shape: Shape,
    pub setup: Setup,
    pub kind: &'static Kind,
    touch: Touch,
    room: usize,
    pub motion: Motion,
    /// The state and origin to rewind to.
    marked: (Aligned<R>, f64),
}

impl<R: Real> Line<R> {
    pub(super) fn bytes(room: usize) -> usize {
        size_of::<Self>()
            + size_of::<More<R>>()
            + 2 * Self::state_len(room) * size_of::<R>()
            + (room + 1) * Motion::NUMBERS_PER_NODE * 8
    }

    fn state_len(room: usize) -> usize {
        2 * Lanes::room(room)
    }

    pub(super) fn new(design: &LineDesign, room: usize) -> Self {
        let &LineDesign { kind, shape, grid, setup, .. } = design;
        let fused = grid.sharpening == 0.0 && !grid.is_loose();
        let lanes = Lanes::new(grid.cells, if fused { width::<R>(setup.simd) } else { 1 });
        let mut line = Self {
            state: zeros(Self::state_len(room)),
            lanes,
            fused: Fused::new(&grid, lanes),
            give: R::default(),
            more: Box::new(More {
                origin: 0.0,
                grid,
                shape,
                setup,
                kind,
                touch: design.touch,
                room,
                motion: Motion::new(room),
                marked: (zeros(Self::state_len(room)), 0.0),
            }),
        };
        line.set_grid(grid, shape);
        line
    }

    fn set_grid(&mut self, grid: Grid, shape: Shape) {
        self.lanes = Lanes::new(grid.cells, self.lanes.width());
        (self.more.grid, self.more.shape, self.fused) = (grid, shape, Fused::new(&grid, self.lanes));
        self.give = R::of(1.0 / (self.energy_unit() * (1.0 + grid.drag)));
    }

    /// ρAh/k², which turns the grid's energies into joules.
    fn energy_unit(&self) -> f64 {
        self.more.shape.mass / self.more.grid.span() * self.more.setup.samplerate.powi(2)
    }

    fn increment(&self, node: usize) -> f64 {
        self.state[self.lanes.slot(node)].into()
    }

    /// Each node's position, as the mean of its last two displacements, and its increment.
    fn nodes(&self) -> impl Iterator<Item = (f64, f64)> {
        let (increments, rises) = self.state.split_at(self.lanes.len());
        self.lanes.slots().take(self.more.grid.cells + 1).scan(self.more.origin, move |before, slot| {
            let increment = increments[slot].into();
            let position = *before + 0.5 * increment;
            *before += rises[slot].into();
            Some((position, increment))
        })
    }

    /// Lets `change` work on the motion of `source`, or on its own, and takes the result as its state.
    fn rework(&mut self, source: Option<&Self>, change: impl FnOnce(&mut Self)) {
        let mut positions = std::mem::take(&mut self.more.motion.positions);
        let mut increments = std::mem::take(&mut self.more.motion.increments);
        let source = source.unwrap_or(self);
        for (to, from) in positions.iter_mut().zip(&mut increments).zip(source.nodes()) {
            (*to.0, *to.1) = from;
        }
        if !source.more.grid.ends[1].moves() {
            // Rounding lets the rises add up to a hair more or less than nothing.
            let cells = source.more.grid.cells;
            let error = std::mem::take(&mut positions[cells]) / cells as f64;
            positions[..cells].iter_mut().enumerate().for_each(|(node, value)| *value -= error * node as f64);
        }
        (self.more.motion.positions, self.more.motion.increments) = (positions, increments);
        change(self);

        let (cells, len, Motion { positions, increments, .. }) =
            (self.more.grid.cells, self.lanes.len(), &self.more.motion);
        let before = |node: usize| positions[node] - 0.5 * increments[node];
        let state = &mut self.state[..2 * len];
        state.fill(R::default());
        for (node, slot) in (0..=cells).zip(self.lanes.slots()) {
            state[slot] = R::of(increments[node]);
            state[len + slot] = if node < cells { R::of(before(node + 1) - before(node)) } else { R::default() };
        }
        self.more.origin = before(0);
    }

    pub(super) fn increment_at(&self, site: &Site) -> f64 {
        site.read(&self.state).into()
    }

    fn is_beside_bridge(&self, site: &Site) -> bool {
        let (grid, node) = (&self.more.grid, usize::from(site.node));
        !grid.ends[1].moves() && (node + 3..node + 8).contains(&grid.cells)
    }

    /// A displacement is a sum of rises.
    fn displacement_from_nut(&self, site: &Site) -> f64 {
        let rises = &self.state[self.lanes.len()..];
        let mut height = self.more.origin + self.lanes.sum_before(site.node.into(), rises);
        let mut sum = 0.5 * self.increment_at(site);
        for (weight, slot) in site.nodes() {
            (sum, height) = (sum + weight * height, height + rises[slot].into());
        }
        sum
    }

    /// Beside the bridge it is a far shorter one from that end.
    fn displacement_from_bridge(&self, site: &Site) -> f64 {
        let (rises, first) = (&self.state[self.lanes.len()..], usize::from(site.node));
        let (mut weight, mut sum) = (0.0, 0.0);
        for (offset, slot) in (0..self.more.grid.cells - first).zip(self.lanes.slots_from(first)) {
            weight += site.weights.get(offset).map_or(0.0, |&weight| f64::from(weight));
            sum -= weight * rises[slot].into();
        }
        sum + 0.5 * self.increment_at(site)
    }

    pub(super) fn next_grid(&self, shape: &Shape, settled: bool) -> Grid {
        self.more.kind.next_grid(&self.more.grid, shape, settled, self.more.room, &self.more.setup)
    }

    /// [`Actor::tune`], for this plane of a string.
    pub(super) fn take_shape(&mut self, to: Grid, shape: Shape, loads: Loads<'_>, plane: usize) {
        self.rework(None, |line| {
            let (from, unit, gain) = (line.more.grid, line.energy_unit(), loads.gain(line.more.shape.mass, shape.mass));
            line.more.motion.carry(&from, &to, (loads, plane), unit, gain);
            line.set_grid(to, shape);
        });
    }

    /// [`Actor::inherit`], likewise.
    pub(super) fn carry_on(&mut self, old: &Self, loads: Loads<'_>, plane: usize) {
        if old.more.grid.cells <= self.more.room {
            // A grid's energies are in units of its own step.
            let lengthening = old.more.setup.samplerate / self.more.setup.samplerate;
            self.rework(Some(old), |line| {
                line.more.motion.carry(&old.more.grid, &line.more.grid, (loads, plane), old.energy_unit(), lengthening)
            });
        }
    }

    /// Whether a step is the fused kernel and nothing more.
    pub(crate) fn is_simple(&self) -> bool {
        self.lanes.width() > 1 && !self.more.setup.metered
    }

    #[inline(always)]
    fn step_plainly(&mut self, sites: &[Site], advances: &mut [f64]) {
        let ((increments, rises), band) = (self.state.split_at_mut(self.lanes.len()), &mut self.more.motion.band);
        begin_advances(sites, advances, |site| site.read(increments).into());
        self.more.origin += increments[0].into();
        kernel::step_plain(&self.more.grid, increments, rises, [&mut band.moments, &mut band.shears]);
        end_advances(sites, advances, |site| site.read(increments).into());
    }
}

impl<R: Real> Actor for Line<R> {
    fn site(&self, point: Point) -> Site {
        let (node, weights) = self.more.grid.weights(point[0]);
        Site::new(point[0], node, weights, |node| self.lanes.slot(node))
    }

    fn mobility(&self, a: &Site, b: &Site) -> f64 {
        let (low, high) = if a.node <= b.node { (a, b) } else { (b, a) };
        let shared = low.weights.iter().skip((high.node - low.node) as usize).zip(high.weights);
        let term = |((&a, b), node): ((&f32, f32), usize)| f64::from(a) * f64::from(b) * self.more.grid.freedom(node);
        0.5 * self.give.into() * shared.zip(high.node as usize..).map(term).sum::<f64>()
    }

    fn step(&mut self, sites: &[Site], advances: &mut [f64]) {
        if self.more.setup.metered {
            let before = self.more.motion.increments[..=self.more.grid.cells].iter_mut();
            before.zip(self.lanes.slots()).for_each(|(to, slot)| *to = self.state[slot].into());
        }
        if self.lanes.width() > 1 {
            dispatch!(self.more.setup.simd, simd => {
                let before = self.begin_step(simd, sites, advances);
                self.end_step(simd, sites, advances, before);
            });
        } else {
            dispatch!(self.more.setup.simd, _ => self.step_plainly(sites, advances));
        }
    }

    fn cost(&self) -> f64 {
        let each = if self.lanes.width() > 1 { 0.04 * size_of::<R>() as f64 } else { 1.0 };
        15.0 + each * self.more.grid.cells as f64
    }

    fn mark(&mut self) {
        let used = 2 * self.lanes.len();
        self.more.marked.0[..used].copy_from_slice(&self.state[..used]);
        self.more.marked.1 = self.more.origin;
    }

    fn rewind(&mut self) {
        let used = 2 * self.lanes.len();
        self.state[..used].copy_from_slice(&self.more.marked.0[..used]);
        self.more.origin = self.more.marked.1;
    }

    fn push(&mut self, sites: &[Site], forces: &[f64]) {
        for (site, &force) in sites.iter().zip(forces) {
            let (kick, node) = (self.give * R::of(force), usize::from(site.node));
            let at_edge = |node: usize| kick * R::of(self.more.grid.freedom(node));
            site.add(Plain, &mut self.state, [at_edge(node), kick, kick, at_edge(node + 3)]);
        }
    }

    fn read(&self, site: &Site, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Velocity => self.increment_at(site) * self.more.setup.samplerate,
            Quantity::Displacement if self.is_beside_bridge(site) => self.displacement_from_bridge(site),
            Quantity::Displacement => self.displacement_from_nut(site),
        }
    }

    fn drift(&self, site: &Site, quantity: Quantity) -> f64 {
        if !self.more.grid.drifts() {
            return 0.0;
        }
        let rigid = match quantity {
            Quantity::Velocity => {
                self.more.grid.rigid_part(self.state.iter().map(|&v| v.into() * self.more.setup.samplerate))
            }
            Quantity::Displacement => self.more.grid.rigid_part(self.nodes().map(|node| node.0)),
        };
        let nodes = (site.node..).map(|node| rigid.at(self.more.grid.arm(node.into())));
        site.weights.iter().zip(nodes).map(|(&weight, value)| f64::from(weight) * value).sum()
    }

    /// In one pass, since each displacement is a sum from the nut.
    fn trace(&self, _y: f64, row: &mut [f32]) {
        let (grid, last) = (&self.more.grid, (row.len().max(2) - 1) as f64);
        let rigid = grid.drifts().then(|| grid.rigid_part(self.nodes().map(|node| node.0)));
        let bend = |(node, (position, _)): (usize, (f64, f64))| {
            position - rigid.as_ref().map_or(0.0, |rigid| rigid.at(grid.arm(node as f64)))
        };
        let mut bends = self.nodes().enumerate().map(bend);
        let (mut node, mut before, mut here) = (0.0, 0.0, bends.next().unwrap_or_default());
        for (column, value) in row.iter_mut().enumerate() {
            let place = column as f64 / last * grid.cells as f64;
            while node < place {
                (node, before, here) = (node + 1.0, here, bends.next().unwrap_or(here));
            }
            *value = (here + (node - place) * (before - here)) as f32;
        }
    }

    fn full_scale(&self, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Velocity => self.more.kind.full_scale,
            Quantity::Displacement => self.more.kind.full_scale * self.more.touch.swing / (TAU * self.more.shape.pitch),
        }
    }

    fn excitation(&self, knobs: &Values, gesture: Gesture) -> Excitation {
        self.more.touch.excitation(self.more.kind, &Shape::from_knobs(knobs), gesture)
    }

    fn tune(&mut self, knobs: &Values, settled: bool, loads: Loads<'_>) {
        let shape = Shape::from_knobs(knobs);
        self.take_shape(self.next_grid(&shape, settled), shape, loads, 0);
    }

    fn inherit(&mut self, old: &dyn Actor, loads: Loads<'_>) {
        Strung::planes_of(old).iter().take(1).for_each(|old| self.carry_on(old, loads, 0));
    }

    fn recall(&mut self) {
        let drift = self.more.grid.rigid_part(self.nodes().map(|node| node.0));
        if drift.centre.abs() + 0.5 * drift.tilt.abs() * self.more.grid.span() > STRAY {
            self.rework(None, |line| _ = remove_drift(&line.more.grid, &mut line.more.motion.positions));
        }
    }

    fn level(&mut self, pivot: &Site) {
        let grid = self.more.grid;
        if grid.can_turn() {
            let (tilt, pivot) = (
                grid.rigid_part(self.nodes().map(|node| node.0)).tilt,
                f64::from(pivot.x) * grid.span() - grid.overhang(0),
            );
            self.rework(None, |line| {
                let positions = line.more.motion.positions[..=grid.cells].iter_mut();
                positions.enumerate().for_each(|(node, position)| *position -= tilt * (node as f64 - pivot));
            });
        }
    }

    fn brake(&mut self, gain: f64) {
        let ((increments, rest), loss) = (self.state.split_at_mut(self.lanes.len()), R::of(1.0 - gain));
        // Its position is half an increment on from the rises, so they make up what that loses.
        self.lanes.each_cell(rest, increments, increments, |rise, _, change| *rise += R::of(0.5) * loss * change);
        self.more.origin += 0.5 * (loss * increments[0]).into();
        increments.iter_mut().for_each(|value| *value -= loss * *value);
    }

    fn scale(&mut self, gain: f64) {
        // f32 would round a gain near 1, so take away the small share that is lost.
        let (loss, used) = (R::of(1.0 - gain), 2 * self.lanes.len());
        self.state[..used].iter_mut().for_each(|value| *value -= loss * *value);
        self.more.origin *= gain;
    }

    fn reset(&mut self) {
        self.state.fill(R::default());
        self.more.motion.increments.fill(0.0);
        self.more.origin = 0.0;
    }

    fn activity(&self) -> f64 {
        let sum: f64 = self.state[..self.lanes.len()].iter().map(|&increment| increment.into().powi(2)).sum();
        sum / self.more.grid.span() * (self.more.setup.samplerate / self.more.kind.full_scale).powi(2)
    }

    fn energy(&self) -> f64 {
        let rise = |cell: usize| self.state[self.lanes.len() + self.lanes.slot(cell)].into();
        let mean_rise = |cell: usize| rise(cell) + 0.5 * (self.increment(cell + 1) - self.increment(cell));
        self.kinetic() + self.energy_unit() * self.more.grid.potential(mean_rise)
    }

    fn kinetic(&self) -> f64 {
        self.energy_unit() * self.more.grid.kinetic(|node| self.increment(node))
    }

    fn dissipated(&self) -> f64 {
        let mean = |node: usize| 0.5 * (self.increment(node) + self.more.motion.increments[node]);
        let rubbing: f64 = (0..self.more.grid.cells).map(|cell| (mean(cell + 1) - mean(cell)).powi(2)).sum();
        self.energy_unit()
            * (2.0 * self.more.grid.drag * self.more.grid.square_sum(mean) + self.more.grid.friction * rubbing)
    }
}
