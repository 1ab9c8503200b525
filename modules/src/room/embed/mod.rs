//! A surface in a room, with each stepping at its own rate.
//!
//! The surface cuts the links that cross it. Between each patch of it and each node beside that lies a thin layer
//! of air, as a line on which waves take one beat to go and come back. So neither side needs the other's answer to
//! take a step, and energy is kept exactly: a wave a carries a² watts, and nothing else passes.
//!
//! With Y the line's admittance, and u the patch's flow into it over √Y:
//!
//! ```text
//! surface:  pressure = (2a + u before the step)/√Y      sends  a + the mean u of the step
//! node:     flow = √Y(2b − √Y·p)                        sends  √Y·p − b, for the mean p of the step
//! ```
//!
//! The early u counts as a negative mass, which the surface must be able to spare. Each side sends the other the
//! mean of its waves in a beat. The rest is too quick for the other, and is reflected. At equal rates all this is
//! the leapfrog scheme. Otherwise the layers have the mass of the links that were cut.

mod chart;

use std::sync::Arc;

pub use self::chart::EmbedChart;
use super::actor::Room;
use super::immersion::Immersion;
use super::lattice::beside;
use crate::{Actor, Quantity, Setup, Site};

/// The share of its mass that a surface can spare, on motion that is smooth over its cells.
const SPARE_MASS: f64 = 0.5;
/// Waves that are trapped in a line last about so many seconds.
const LINGERING: f64 = 1.0;

#[derive(Clone, Copy)]
struct Node {
    index: usize,
    slot: Option<usize>,
    /// The inverse of its mass.
    lightness: f64,
}

struct Line {
    node: Node,
    patch: usize,
    side: f64,
    /// The node's pressure before the step, and the flow into it that the room has been given.
    before: f64,
    flow: f64,
}

pub struct Embedding {
    immersion: Arc<Immersion>,
    /// Both are found in the room itself, which alone knows its walls.
    lines: Vec<Line>,
    links: Vec<([Node; 2], usize, f64)>,
    /// The seconds in a step of the surface and of the room, and their steps in a beat.
    periods: [f64; 2],
    steps: [usize; 2],
    /// For the surface and for the room: the wave that meets each line in each step, and afterwards leaves it.
    waves: [Vec<f64>; 2],
    means: Vec<f64>,
    /// Each patch's increment before each step of the beat, and after the last.
    increments: Vec<f64>,
    forces: Vec<f64>,
    /// Whether the first of those increments are out of date.
    is_stale: bool,
    presence: f64,
    /// √Y, and u for each metre of a patch's increment.
    root: f64,
    coupling: f64,
    lossless: bool,
    /// What its lines and the links that it cuts add to the energy, as last counted, if it is metered.
    held: Option<f64>,
    /// The joules that it has lost and been supplied, since they were last taken.
    pub account: [f64; 2],
}

impl Embedding {
    /// The setups are the surface's and the room's, and a beat lasts at most `longest_beat` seconds.
    pub fn new(immersion: Arc<Immersion>, setups: [Setup; 2], longest_beat: f64) -> Self {
        let (lines, patches) = (immersion.neighbours.len(), immersion.patches[0] * immersion.patches[1]);
        let most = setups.map(|setup| (longest_beat * setup.samplerate).round() as usize);
        Self {
            lines: Vec::with_capacity(lines),
            links: Vec::with_capacity(immersion.links.len()),
            periods: setups.map(|setup| setup.samplerate.recip()),
            steps: [1; 2],
            waves: most.map(|steps| vec![0.0; steps * lines]),
            means: vec![0.0; lines],
            increments: vec![0.0; (most[0] + 1) * patches],
            forces: vec![0.0; patches],
            is_stale: true,
            presence: 0.0,
            root: 0.0,
            coupling: 0.0,
            lossless: setups[0].lossless,
            held: setups[0].metered.then_some(0.0),
            account: [0.0; 2],
            immersion,
        }
    }

    pub fn immersion(&self) -> &Immersion {
        &self.immersion
    }

    /// Comes into an island whose beat lasts so many seconds.
    pub fn enter(&mut self, room: &Room, beat: f64) {
        let steps = self.periods.map(|period| (beat / period).round() as usize);
        for ((waves, old), new) in self.waves.iter_mut().zip(self.steps).zip(steps) {
            let count = self.lines.len();
            (old * count..new * count).for_each(|index| waves[index] = waves[index - count]);
        }
        (self.steps, self.is_stale) = (steps, true);
        if !self.lines.is_empty() {
            return;
        }
        let (space, lattice) = (&room.space, &room.space.lattice);
        let node = |place| {
            let index = space.has_air(place).then(|| lattice.node(place))?;
            Some(Node { index, slot: space.slot(index), lightness: lattice.mass(place).recip() })
        };
        self.lines.extend(self.immersion.neighbours.iter().filter_map(|neighbour| {
            Some(Line {
                node: node(neighbour.place)?,
                patch: neighbour.patch,
                side: neighbour.side,
                before: 0.0,
                flow: 0.0,
            })
        }));
        self.links.extend(self.immersion.links.iter().filter_map(|&(place, link, share)| {
            let ends = [node(place)?, node(beside(place, lattice.packing.links()[link]))?];
            (space.cut(ends[0].index) >> link & 1 == 0).then_some((ends, lattice.packing.class(link), share))
        }));
    }

    /// Takes note that the surface has been changed other than by a step.
    pub fn disturb(&mut self) {
        self.is_stale = true;
    }

    /// Starts a beat in which it is so far present, and has this share of the surface's spare mass.
    pub fn begin(&mut self, surface: &mut dyn Actor, room: &Room, presence: f64, share: f64) {
        let Immersion { patches, patch_area, facing, admittance, .. } = *self.immersion;
        let (period, spare) = (self.periods[0], share * SPARE_MASS * surface.mass() / self.forces.len() as f64);
        // A surface that is hardly heavier than the air gets softer lines.
        let admittance = admittance.max(patch_area * patch_area * period / (facing * spare));
        (self.presence, self.root) = (presence, (presence * admittance).sqrt());
        self.coupling = self.root * patch_area / (admittance * facing * period);
        if std::mem::take(&mut self.is_stale) {
            surface.read_patches(patches, &mut self.increments[..self.forces.len()]);
        }
        if let Some(before) = self.held {
            self.count(room);
            self.account[1] += self.held.unwrap_or_default() - before;
        }
    }

    /// Comes before each step of the surface, which are counted from the beat's start.
    pub fn feel(&mut self, surface: &mut dyn Actor, step: usize) {
        if step > 0 {
            let patches = self.forces.len();
            surface.read_patches(self.immersion.patches, &mut self.increments[step * patches..][..patches]);
        }
    }

    /// Comes after that step: pushes the surface, and adds what that does to its ports' advances.
    pub fn press(&mut self, surface: &mut dyn Actor, step: usize, sites: &[Site], advances: &mut [f64]) {
        let (increments, gain) = (&self.increments[step * self.forces.len()..], self.coupling * self.periods[0]);
        self.forces.fill(0.0);
        for (line, wave) in self.lines.iter().zip(&self.waves[0][step * self.lines.len()..]) {
            self.forces[line.patch] -= gain * (2.0 * line.side * wave + self.coupling * increments[line.patch]);
        }
        self.push(surface, sites, advances);
    }

    /// For a surface that is tried in still air, this and [`Self::push`] stand for the last two.
    pub fn feel_alone(&mut self, surface: &mut dyn Actor) {
        let (patches, gain) = (self.forces.len(), self.coupling * self.coupling * self.periods[0]);
        let increments = &mut self.increments[patches..][..patches];
        surface.read_patches(self.immersion.patches, increments);
        self.forces.fill(0.0);
        self.lines.iter().for_each(|line| self.forces[line.patch] -= gain * increments[line.patch]);
    }

    /// Pushes the surface with the forces last found.
    pub fn push(&self, surface: &mut dyn Actor, sites: &[Site], advances: &mut [f64]) {
        let add = |surface: &dyn Actor, advances: &mut [f64], sign: f64| {
            for (site, advance) in sites.iter().zip(advances) {
                *advance += sign * 0.5 * self.periods[0] * surface.read(site, Quantity::Velocity);
            }
        };
        add(surface, advances, -1.0);
        surface.push_patches(self.immersion.patches, &self.forces);
        add(surface, advances, 1.0);
    }

    /// Comes after the surface's last step of a beat, and sends its waves to the room.
    pub fn send(&mut self, surface: &mut dyn Actor) {
        let (patches, steps) = (self.forces.len(), self.steps[0]);
        self.feel(surface, steps);
        for (step, waves) in self.waves[0].chunks_exact_mut(self.lines.len().max(1)).take(steps).enumerate() {
            let (before, after) = self.increments[step * patches..].split_at(patches);
            for (wave, Line { patch, side, .. }) in waves.iter_mut().zip(&self.lines) {
                *wave += 0.5 * side * self.coupling * (before[*patch] + after[*patch]);
            }
        }
        self.increments.copy_within(steps * patches..(steps + 1) * patches, 0);
        self.pass_means(0, -1.0);
    }

    /// Moves each line's mean wave from one side to the other, and reflects the rest with this sign.
    fn pass_means(&mut self, from: usize, reflection: f64) {
        let (count, [own, other]) = (self.lines.len(), [self.steps[from], self.steps[1 - from]]);
        let (means, share) = (&mut self.means[..count], (own as f64).recip());
        means.fill(0.0);
        for waves in self.waves[from].chunks_exact(count.max(1)).take(own) {
            means.iter_mut().zip(waves).for_each(|(mean, wave)| *mean += share * wave);
        }
        for waves in self.waves[from].chunks_exact_mut(count.max(1)).take(own) {
            waves.iter_mut().zip(&*means).for_each(|(wave, mean)| *wave = reflection * (*wave - mean));
        }
        for waves in self.waves[1 - from].chunks_exact_mut(count.max(1)).take(other) {
            waves.iter_mut().zip(&*means).for_each(|(wave, mean)| *wave += mean);
        }
    }

    /// Comes before each step of the room.
    pub fn prepare(&mut self, room: &Room) {
        self.lines.iter_mut().for_each(|line| line.before = room.pressure(line.node.index));
    }

    /// Comes after that step: takes back what passed through the links that it cuts, and the last step's flows.
    pub fn block(&mut self, room: &mut Room) {
        for &(ends, class, share) in &self.links {
            let passed = self.presence * share * room.scheme.links[class] * room.difference(ends.map(|end| end.index));
            for (end, sign) in ends.into_iter().zip([1.0, -1.0]) {
                room.add(end.index, end.slot, sign * passed * end.lightness);
            }
        }
        let unit = room.amount([0.0, 1.0]);
        for Line { node, flow, .. } in &mut self.lines {
            room.add(node.index, node.slot, unit * std::mem::take(flow) * node.lightness);
        }
    }

    /// Then finds the flows. Where embeddings touch, they must take turns at this until it changes nothing.
    pub fn pour(&mut self, room: &mut Room, step: usize) {
        let (unit, waves) = (room.amount([1.0, 0.0]), &self.waves[1][step * self.lines.len()..]);
        let load = 0.5 * unit * room.level * self.root * self.root;
        let inner = (1.0 + load).recip();
        for (Line { node, before, flow, .. }, wave) in self.lines.iter_mut().zip(waves) {
            let pressure = 0.5 * (*before + room.pressure(node.index));
            let yielding = node.slot.map_or(inner, |slot| (1.0 + load * node.lightness * room.give(slot)).recip());
            let more = yielding * (self.root * (2.0 * wave - self.root * pressure) - *flow);
            room.add(node.index, node.slot, unit * more * node.lightness);
            *flow += more;
        }
    }

    /// Ends that step, and with the last one the beat.
    pub fn finish(&mut self, room: &Room, step: usize) {
        for (line, wave) in self.lines.iter().zip(&mut self.waves[1][step * self.lines.len()..]) {
            *wave = 0.5 * self.root * (line.before + room.pressure(line.node.index)) - *wave;
        }
        if step + 1 < self.steps[1] {
            return;
        }
        self.pass_means(1, 1.0);
        let keep = self.lingering();
        if self.held.is_some() {
            self.account[0] += (1.0 - keep * keep) * self.travelling();
            self.count(room);
        }
        for (waves, steps) in self.waves.iter_mut().zip(self.steps) {
            waves[..steps * self.lines.len()].iter_mut().for_each(|wave| *wave *= keep);
        }
    }

    /// The share of its waves that a beat leaves.
    fn lingering(&self) -> f64 {
        if self.lossless { 1.0 } else { 1.0 - self.periods[0] * self.steps[0] as f64 / LINGERING }
    }

    fn travelling(&self) -> f64 {
        let squares = |side: usize| {
            self.waves[side][..self.steps[side] * self.lines.len()].iter().map(|wave| wave * wave).sum::<f64>()
        };
        self.periods[0] * squares(0) + self.periods[1] * squares(1)
    }

    fn count(&mut self, room: &Room) {
        let squares: f64 = self.lines.iter().map(|line| (self.coupling * self.increments[line.patch]).powi(2)).sum();
        let strain = |&(ends, class, share): &([Node; 2], usize, f64)| {
            share * room.scheme.links[class] * room.strain(ends.map(|end| end.index))
        };
        self.held =
            Some(-0.25 * self.periods[0] * squares - self.presence * self.links.iter().map(strain).sum::<f64>());
    }

    /// In joules, between beats. Only a metered one knows.
    pub fn energy(&self) -> f64 {
        self.travelling() + self.held.unwrap_or_default()
    }

    pub fn reset(&mut self) {
        self.waves.iter_mut().for_each(|waves| waves.fill(0.0));
        self.lines.iter_mut().for_each(|line| line.flow = 0.0);
        (self.held, self.is_stale) = (self.held.map(|_| 0.0), true);
    }
}
