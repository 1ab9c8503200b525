//! Steps that a room has yet to take, with what its sources do in each and where its microphones are.
//!
//! A room is fastest when it takes many steps at once. Its probes' weights may change from each to the next, but
//! their nodes may not, so a probe that enters another cell has the queue run first.

use super::actor::Room;
use super::probe::{Cell, Offset, TAPS};
use super::sweep::{Tap, Traffic};
use crate::{Crew, Point, Term};

/// The most steps in one pass.
const DEPTH: usize = 16;

/// A source's or a microphone's place in one room.
#[derive(Clone)]
pub struct Probe {
    point: Point,
    cell: Option<Cell>,
    offset: Offset,
    nodes: [(u32, f32); TAPS],
}

impl Default for Probe {
    /// One that is nowhere yet.
    fn default() -> Self {
        Self { point: [f64::NAN; 3], cell: None, offset: Offset::default(), nodes: [(0, 0.0); TAPS] }
    }
}

impl Probe {
    /// Returns whether that moved it.
    pub fn place(&mut self, room: &Room, point: Point) -> bool {
        let moves = self.point != point;
        if moves {
            self.settle(room, point, room.space.find(point));
        }
        moves
    }

    fn settle(&mut self, room: &Room, point: Point, (cell, offset): (Cell, Offset)) {
        if self.cell != Some(cell) {
            self.nodes.iter_mut().zip(room.space.nodes(&cell)).for_each(|(own, node)| *own = node);
        }
        (self.point, self.cell, self.offset) = (point, Some(cell), offset);
    }

    /// What its nodes gain of an amount that an inner node would take whole.
    pub fn shares(&self, amount: f64) -> impl Iterator<Item = Term> {
        let shares = self.offset.weights().into_iter().zip(self.nodes);
        shares.map(move |(weight, (node, lightness))| Term::new(node as usize, amount * weight * f64::from(lightness)))
    }

    /// What it reads of the newest field: the value, or its slope along an axis.
    pub fn reading(&self, room: &Room, slope: Option<usize>) -> impl Iterator<Item = Term> + use<> {
        let weights = slope.map_or_else(|| self.offset.weights(), |axis| self.offset.slopes(&room.space.lattice, axis));
        weights.into_iter().zip(self.nodes).map(|(weight, (node, _))| Term::new(node as usize, weight))
    }
}

pub struct Queue {
    /// The microphones, and then the sources.
    probes: Vec<Probe>,
    microphones: usize,
    sources: usize,
    /// Of the microphones and of the sources, unless a probe has other nodes since.
    taps: [Vec<Tap>; 2],
    is_sorted: bool,
    steps: usize,
    /// A row for each step.
    amounts: Vec<f64>,
    readings: Vec<f64>,
    offsets: Vec<Offset>,
    levels: [f64; DEPTH],
}

impl Queue {
    /// About what one takes with few probes.
    pub(super) const BYTES: usize = 1 << 17;

    /// For so many microphones, and so many sources as a rule and at most.
    pub fn new(microphones: usize, [usual, most]: [usize; 2]) -> Self {
        Self {
            probes: vec![Probe::default(); microphones + most],
            microphones,
            sources: 0,
            taps: [microphones, most].map(|count| Vec::with_capacity(count * TAPS)),
            is_sorted: false,
            steps: 0,
            amounts: vec![0.0; most.max(usual * DEPTH) * TAPS],
            readings: vec![0.0; microphones * TAPS * DEPTH],
            offsets: vec![Offset::default(); microphones * DEPTH],
            levels: [1.0; DEPTH],
        }
    }

    /// Sets the number of sources. It must be empty.
    pub fn open(&mut self, sources: usize) {
        let sources = sources.min(self.probes.len() - self.microphones);
        self.is_sorted &= std::mem::replace(&mut self.sources, sources) == sources;
    }

    /// How many steps are waiting.
    pub fn steps(&self) -> usize {
        self.steps
    }

    pub fn is_full(&self) -> bool {
        self.steps == DEPTH || (self.steps + 1) * self.sources * TAPS > self.amounts.len()
    }

    /// Puts a probe at a point for the next step. Returns false, and leaves it, if the queue must be run first.
    pub fn aim(&mut self, room: &Room, probe: usize, point: Point) -> bool {
        let Some(probe) = self.probes.get_mut(probe).filter(|probe| probe.point != point) else { return true };
        let (cell, offset) = room.space.find(point);
        if probe.cell != Some(cell) {
            if self.steps > 0 {
                return false;
            }
            self.is_sorted = false;
        }
        probe.settle(room, point, (cell, offset));
        true
    }

    /// Gives a source its flow in the next step, and in the one before, in m³/s.
    pub fn pour(&mut self, room: &Room, source: usize, flows: [f64; 2]) {
        let (amount, row) = (room.amount(flows), (self.steps * self.sources + source) * TAPS);
        if let (Some(probe), Some(amounts)) =
            (self.probes.get(self.microphones + source), self.amounts.get_mut(row..row + TAPS))
        {
            let shares = probe.offset.weights().into_iter().zip(probe.nodes);
            amounts
                .iter_mut()
                .zip(shares)
                .for_each(|(own, (weight, (_, lightness)))| *own = amount * weight * f64::from(lightness));
        }
    }

    /// Adds the step for which every probe has been aimed, and every source poured. It must not be full.
    pub fn add_step(&mut self, room: &Room) {
        let offsets = self.offsets.iter_mut().skip(self.steps * self.microphones);
        offsets.zip(&self.probes[..self.microphones]).for_each(|(offset, probe)| *offset = probe.offset);
        self.levels[self.steps.min(DEPTH - 1)] = room.level;
        self.steps = (self.steps + 1).min(DEPTH);
    }

    /// Has the room take the steps, and returns how many they were.
    pub fn run(&mut self, room: &mut Room, crew: Option<&dyn Crew>) -> usize {
        if self.steps == 0 {
            return 0;
        }
        if !std::mem::replace(&mut self.is_sorted, true) {
            let (microphones, sources) = self.probes.split_at(self.microphones);
            for (taps, probes) in self.taps.iter_mut().zip([microphones, &sources[..self.sources]]) {
                let nodes = probes.iter().flat_map(|probe| probe.nodes);
                taps.clear();
                taps.extend(nodes.zip(0..).map(|((node, _), column)| Tap { node, column }));
                taps.sort_unstable();
            }
        }
        let [microphones, sources] = &self.taps;
        room.run(
            self.steps,
            Traffic { sources, amounts: &self.amounts, microphones, readings: &mut self.readings },
            crew,
        );
        std::mem::take(&mut self.steps)
    }

    /// Reads the microphones anew for the one step just taken, since the room has been added to.
    pub fn read_again(&mut self, room: &Room) {
        for &Tap { node, column } in &self.taps[0] {
            self.readings[column as usize] = room.pressure(node as usize);
        }
        self.levels[0] = 1.0;
    }

    /// After one of the steps just taken: the pressure at a microphone in Pa, and its slope along each axis in Pa/m.
    pub fn sound(&self, room: &Room, step: usize, microphone: usize) -> [f64; 4] {
        let index = step * self.microphones + microphone;
        let sound = self.offsets[index].read(&room.space.lattice, &self.readings.as_chunks().0[index]);
        sound.map(|part| part * self.levels[step])
    }

    /// The pressure at any probe as the room stands, unless steps are waiting.
    pub fn pressure(&self, room: &Room, probe: usize) -> f64 {
        let Some(Probe { offset, nodes, .. }) = self.probes.get(probe) else { return 0.0 };
        offset.weights().into_iter().zip(nodes).map(|(weight, &(node, _))| weight * room.pressure(node as usize)).sum()
    }
}
