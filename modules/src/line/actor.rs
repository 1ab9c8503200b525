//! A string or bar as the engine sees it.

use std::any::Any;
use std::f64::consts::TAU;

use fearless_simd::{Simd, dispatch};

use super::kernel::{Coefficients, step_fused, step_plain};
use super::motion::{Motion, remove_drift};
use super::{End, FEWEST_CELLS, Grid, Kind, LineDesign, Shape};
use crate::actor::STRAY;
use crate::simd::{Aligned, Real, WIDEST};
use crate::{Actor, Point, Quantity, Setup, Site, Values};

/// While it glides, a line regrids to this share of its finest grid, and stays there until that is
/// unstable or twice as far from the finest. Each regrid costs time and a little treble.
const GLIDING_SHARE: f64 = 0.97;

/// What a tick touches comes first, to share cache lines.
#[repr(C, align(64))]
pub(super) struct Line<R> {
    /// The increments, then from `stride` on the rises of one step ago.
    state: Aligned<R>,
    stride: usize,
    coefficients: Coefficients<R>,
    /// An inner node's increment for each newton: k²/ρAh(1 + σ₀k).
    give: R,
    /// Whether a step is the fused kernel and nothing more.
    simple: bool,
    setup: Setup,

    /// Node 0's displacement one step ago.
    origin: f64,
    grid: Grid,
    shape: Shape,
    kind: &'static Kind,
    swing: f64,
    room: usize,
    motion: Motion,
}

impl<R: Real> Line<R> {
    pub(super) fn bytes(room: usize) -> usize {
        size_of::<Self>()
            + (2 * Self::stride(room) + WIDEST) * size_of::<R>()
            + (room + 1) * Motion::NUMBERS_PER_NODE * 8
    }

    fn stride(room: usize) -> usize {
        (room + 1).next_multiple_of(WIDEST)
    }

    pub(super) fn new(design: &LineDesign, room: usize) -> Self {
        let &LineDesign { kind, shape, grid, setup, .. } = design;
        let mut line = Self {
            state: Aligned::new(2 * Self::stride(room)),
            stride: Self::stride(room),
            coefficients: Coefficients::new(&grid),
            give: R::default(),
            simple: grid.sharpening == 0.0 && !grid.is_loose() && !setup.metered,
            setup,
            origin: 0.0,
            grid,
            shape,
            kind,
            swing: design.touch.swing,
            room,
            motion: Motion::new(room),
        };
        line.set_grid(grid, shape);
        line
    }

    fn set_grid(&mut self, grid: Grid, shape: Shape) {
        (self.grid, self.shape, self.coefficients) = (grid, shape, Coefficients::new(&grid));
        self.give = R::of(1.0 / (self.energy_unit() * (1.0 + grid.drag)));
    }

    /// ρAh/k², which turns the grid's energies into joules.
    fn energy_unit(&self) -> f64 {
        self.shape.mass / self.grid.span() * self.setup.samplerate.powi(2)
    }

    fn increments(&self) -> &[R] {
        &self.state[..=self.grid.cells]
    }

    /// Each node's position, as the mean of its last two displacements.
    fn positions(&self) -> impl Iterator<Item = f64> {
        let rises = self.state[self.stride..].iter();
        self.increments().iter().zip(rises).scan(self.origin, |before, (&increment, &rise)| {
            let position = *before + 0.5 * increment.into();
            *before += rise.into();
            Some(position)
        })
    }

    /// Writes the state out as a [`Motion`].
    fn unpack(&self, positions: &mut [f64], increments: &mut [f64]) {
        let cells = self.grid.cells;
        positions.iter_mut().zip(self.positions()).for_each(|(to, from)| *to = from);
        increments.iter_mut().zip(self.increments()).for_each(|(to, &from)| *to = from.into());
        if self.grid.ends[1] != End::Free {
            // Rounding lets the rises add up to a hair more or less than nothing.
            let error = positions[cells] / cells as f64;
            positions[..cells].iter_mut().enumerate().for_each(|(node, value)| *value -= error * node as f64);
            positions[cells] = 0.0;
        }
    }

    /// Lets `change` work on the motion, which it leaves on the present grid.
    fn rework(&mut self, source: Option<&Self>, change: impl FnOnce(&mut Self)) {
        let mut positions = std::mem::take(&mut self.motion.positions);
        let mut increments = std::mem::take(&mut self.motion.increments);
        source.unwrap_or(self).unpack(&mut positions, &mut increments);
        (self.motion.positions, self.motion.increments) = (positions, increments);
        change(self);

        let (cells, Motion { positions, increments, .. }) = (self.grid.cells, &self.motion);
        let before = |node: usize| positions[node] - 0.5 * increments[node];
        self.state.fill(R::default());
        let (new_increments, rises) = self.state.split_at_mut(self.stride);
        new_increments.iter_mut().zip(&increments[..=cells]).for_each(|(to, &from)| *to = R::of(from));
        rises[..cells].iter_mut().enumerate().for_each(|(cell, rise)| *rise = R::of(before(cell + 1) - before(cell)));
        self.origin = before(0);
    }

    fn next_grid(&self, shape: &Shape, settled: bool) -> Grid {
        let (now, setup) = (&self.grid, &self.setup);
        let finest = |guess: usize, most: usize| self.kind.finest(shape, now.ends, guess, most, setup);
        if settled {
            return finest(now.cells, self.room);
        }
        let same = (self.kind.fit)(shape, now.ends, now.cells, setup);
        let best = same.cells_at_limit().min(self.room) as f64;
        let cells = ((best * GLIDING_SHARE).round() as usize).max(FEWEST_CELLS);
        let fine_enough = now.cells as f64 >= best * GLIDING_SHARE.powi(2);
        if same.headroom >= 1.0 && fine_enough { same } else { finest(cells, cells) }
    }

    #[inline(always)]
    fn step_with<S: Simd>(&mut self, simd: S, sites: &[Site], advances: &mut [f64]) {
        let (increments, rises) = self.state.split_at_mut(self.stride);
        for (site, advance) in sites.iter().zip(&mut *advances) {
            *advance = weigh(increments, site).into();
        }
        if !self.simple {
            self.origin += increments[0].into();
            if self.setup.metered {
                let before = self.motion.increments.iter_mut();
                before.zip(&increments[..=self.grid.cells]).for_each(|(to, &from)| *to = from.into());
            }
        }
        if self.simple || self.grid.sharpening == 0.0 {
            step_fused(simd, &self.coefficients, increments, rises);
        } else {
            let band = &mut self.motion.band;
            step_plain(&self.grid, increments, rises, [&mut band.moments, &mut band.shears]);
        }
        for (site, advance) in sites.iter().zip(advances) {
            *advance = 0.5 * (*advance + weigh(increments, site).into());
        }
    }
}

#[inline(always)]
fn weigh<R: Real>(field: &[R], site: &Site) -> R {
    let nodes = &field[site.node as usize..][..4];
    let terms: [R; 4] = std::array::from_fn(|i| nodes[i] * R::from(site.weights[i]));
    (terms[0] + terms[2]) + (terms[1] + terms[3])
}

impl<R: Real> Actor for Line<R> {
    fn site(&self, point: Point) -> Site {
        self.grid.site(point[0])
    }

    fn mobility(&self, a: &Site, b: &Site) -> f64 {
        let (low, high) = if a.node <= b.node { (a, b) } else { (b, a) };
        let shared = low.weights.iter().skip((high.node - low.node) as usize).zip(high.weights);
        let freedoms = self.coefficients.freedoms(high.node as usize);
        let sum: f64 =
            shared.zip(freedoms).map(|((&a, b), freedom)| f64::from(a) * f64::from(b) * freedom.into()).sum();
        0.5 * self.give.into() * sum
    }

    fn step(&mut self, sites: &[Site], advances: &mut [f64]) {
        dispatch!(self.setup.simd, simd => self.step_with(simd, sites, advances));
    }

    fn push(&mut self, sites: &[Site], forces: &[f64]) {
        for (site, &force) in sites.iter().zip(forces) {
            let (kick, freedoms) = (self.give * R::of(force), self.coefficients.freedoms(site.node as usize));
            let nodes = &mut self.state[site.node as usize..][..4];
            for i in 0..4 {
                nodes[i] += kick * R::from(site.weights[i]) * freedoms[i];
            }
        }
    }

    fn read(&self, site: &Site, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Velocity => weigh(&self.state, site).into() * self.setup.samplerate,
            Quantity::Displacement => {
                let nodes = self.positions().skip(site.node as usize);
                site.weights.iter().zip(nodes).map(|(&weight, position)| f64::from(weight) * position).sum()
            }
        }
    }

    fn drift(&self, site: &Site, quantity: Quantity) -> f64 {
        if !self.grid.is_loose() {
            return 0.0;
        }
        let rigid = match quantity {
            Quantity::Velocity => {
                self.grid.rigid_part(self.increments().iter().map(|&v| v.into() * self.setup.samplerate))
            }
            Quantity::Displacement => self.grid.rigid_part(self.positions()),
        };
        let nodes = (site.node..).map(|node| rigid.at(self.grid.arm(node.into())));
        site.weights.iter().zip(nodes).map(|(&weight, value)| f64::from(weight) * value).sum()
    }

    fn full_scale(&self, quantity: Quantity) -> f64 {
        match quantity {
            Quantity::Velocity => self.kind.full_scale,
            Quantity::Displacement => self.kind.full_scale * self.swing / (TAU * self.shape.pitch),
        }
    }

    fn tune(&mut self, knobs: &Values, settled: bool) {
        let shape = Shape::from_knobs(knobs);
        let (from, to) = (self.grid, self.next_grid(&shape, settled).made_stable());
        self.rework(None, |line| {
            line.motion.carry(&from, &to);
            line.set_grid(to, shape);
        });
    }

    fn inherit(&mut self, old: &dyn Actor) {
        let room = self.room;
        if let Some(old) = (old as &dyn Any).downcast_ref::<Self>().filter(|old| old.grid.cells <= room) {
            self.rework(Some(old), |line| line.motion.carry(&old.grid, &line.grid));
        }
    }

    fn recall(&mut self) {
        let drift = self.grid.rigid_part(self.positions());
        if drift.centre.abs() + 0.5 * drift.tilt.abs() > STRAY {
            self.rework(None, |line| {
                remove_drift(&line.grid, &mut line.motion.positions);
            });
        }
    }

    fn scale(&mut self, gain: f64) {
        // f32 would round a gain near 1, so take away the small share that is lost.
        let (loss, used) = (R::of(1.0 - gain), self.grid.cells + 1);
        let (increments, rises) = self.state.split_at_mut(self.stride);
        for row in [&mut increments[..used], &mut rises[..used]] {
            row.iter_mut().for_each(|value| *value -= loss * *value);
        }
        self.origin *= gain;
    }

    fn reset(&mut self) {
        self.state.fill(R::default());
        self.motion.increments.fill(0.0);
        self.origin = 0.0;
    }

    fn activity(&self) -> f64 {
        let increments = self.increments();
        let mean_square = self.grid.square_sum(|node| increments[node].into()) / self.grid.span();
        mean_square * (self.setup.samplerate / self.kind.full_scale).powi(2)
    }

    fn energy(&self) -> f64 {
        let (increments, rises) = (self.increments(), &self.state[self.stride..]);
        let mean_rise = |cell: usize| rises[cell].into() + 0.5 * (increments[cell + 1] - increments[cell]).into();
        self.energy_unit() * (self.grid.kinetic(|node| increments[node].into()) + self.grid.potential(mean_rise))
    }

    fn dissipated(&self) -> f64 {
        let increments = self.increments();
        let mean = |node: usize| 0.5 * (increments[node].into() + self.motion.increments[node]);
        let rubbing: f64 = (0..self.grid.cells).map(|cell| (mean(cell + 1) - mean(cell)).powi(2)).sum();
        self.energy_unit() * (2.0 * self.grid.drag * self.grid.square_sum(mean) + self.grid.friction * rubbing)
    }
}
