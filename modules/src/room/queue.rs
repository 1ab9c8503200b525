//! Steps that a room has yet to take, with what its sources do in each and where its microphones are.
//!
//! A room is fastest when it takes many steps at once. Its probes' weights may change from each to the next, but
//! their nodes may not, so a probe that enters another cell has the queue run first.
//!
//! The planes that a surface touches must keep in step with it. So the rest lead: each slab between them takes all the
//! steps at once, narrowing as it goes. The wedges that this leaves then follow, one step at a time.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::actor::Room;
use super::halo;
use super::immersion::Immersion;
use super::probe::{Cell, Offset, TAPS};
use super::sweep::{Slab, Tap, Traffic, among};
use super::team::Team;
use crate::{Crew, Point, Term};

/// The most steps in one pass.
const DEPTH: usize = 16;
/// The most that some planes lead the others by, and the most wedges. Wider ones would not stay in the cache.
const LONGEST_LEAD: usize = 8;
const MOST_WEDGES: usize = 8;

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
            self.nodes = room.space.nodes(&cell);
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
    /// As the room's diary has them, if it has one.
    sounds: Vec<[f64; 4]>,
    levels: [f64; DEPTH],
    /// The planes that are held back, and how many of the steps those have taken.
    held: ArrayVec<Range<usize>, MOST_WEDGES>,
    followed: usize,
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
            sounds: vec![[0.0; 4]; microphones * DEPTH],
            levels: [1.0; DEPTH],
            held: ArrayVec::new(),
            followed: 0,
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

    /// Whether it could lead by so many more.
    pub fn could_lead_by(&self, more: usize) -> bool {
        self.steps + more <= LONGEST_LEAD && (self.steps + more) * self.sources * TAPS <= self.amounts.len()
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
        if self.steps > 0 {
            match room.setup.sharers() {
                _ if room.is_replayed() => {}
                Some(team) => self.run_slab(room, team, crew),
                None => {
                    self.sweep(room, 0..self.steps, Slab::still(room.space.lattice.planes()), crew);
                    room.advance(self.steps);
                }
            }
            self.witness(room, 0..self.steps);
            room.settle();
        }
        std::mem::take(&mut self.steps)
    }

    fn witness(&mut self, room: &Room, steps: Range<usize>) {
        if room.diary.is_kept() {
            let sounds = steps.start * self.microphones..steps.end * self.microphones;
            for step in steps {
                for microphone in 0..self.microphones {
                    self.sounds[step * self.microphones + microphone] = self.read(room, step, microphone);
                }
            }
            room.diary.witness(self.sounds[sounds].as_flattened_mut());
        }
    }

    /// Afterwards each microphone's node has been read by the one who owns it, and everyone has them all.
    fn run_slab(&mut self, room: &mut Room, team: &dyn Team, crew: Option<&dyn Crew>) {
        halo::run(room, team, self.steps, crew, &mut |room, steps, slab, crew| self.sweep(room, steps, slab, crew));
        let (lattice, taps) = (&room.space.lattice, &self.taps[0]);
        let readings = &mut self.readings[..self.steps * taps.len()];
        for tap in taps.iter().filter(|tap| !lattice.own_planes().contains(&(tap.node as usize / lattice.plane))) {
            readings[tap.column as usize..].iter_mut().step_by(taps.len()).for_each(|reading| *reading = 0.0);
        }
        team.sum(readings);
    }

    /// Has it take them as far as it can without the planes that these touch. [`Self::follow`] must finish each.
    pub fn lead<'a>(
        &mut self,
        room: &mut Room,
        immersions: impl Iterator<Item = &'a Immersion> + Clone,
        crew: Option<&dyn Crew>,
    ) {
        let (all, steps) = (room.space.lattice.planes(), self.steps);
        self.held.clear();
        // A slab is not worth leading unless it outlasts its steps.
        for plane in
            all.clone().filter(|plane| steps == 1 || immersions.clone().any(|own| own.planes().contains(plane)))
        {
            let is_full = self.held.is_full();
            match self.held.last_mut() {
                Some(last) if is_full || plane < last.end + 2 * steps => last.end = plane + 1,
                None if plane < all.start + steps => self.held.push(all.start..plane + 1),
                _ => self.held.push(plane..plane + 1),
            }
        }
        self.held.last_mut().into_iter().filter(|last| last.end + steps > all.end).for_each(|last| last.end = all.end);
        for gap in 0..=self.held.len() {
            let (below, above) = (self.held[..gap].last(), self.held.get(gap));
            let planes = below.map_or(all.start, |held| held.end)..above.map_or(all.end, |held| held.start);
            let slopes = [below.is_some().into(), -isize::from(above.is_some())];
            if !planes.is_empty() {
                self.sweep(room, 0..steps, Slab { planes, slopes }, crew);
            }
        }
    }

    /// Brings the planes that were held back through the next of those steps. [`Self::read_again`] must follow.
    pub fn follow(&mut self, room: &mut Room, crew: Option<&dyn Crew>) {
        let (all, step) = (room.space.lattice.planes(), self.followed);
        for wedge in 0..self.held.len() {
            let Range { start, end } = self.held[wedge];
            let planes = start.saturating_sub(step).max(all.start)..(end + step).min(all.end);
            self.sweep(room, step..step + 1, Slab::still(planes), crew);
        }
        room.advance(1);
    }

    /// Reads the microphones in those planes anew, since the room has been added to. Returns the step that this ends.
    pub fn read_again(&mut self, room: &mut Room) -> usize {
        let (step, plane) = (self.followed, room.space.lattice.plane);
        let readings = &mut self.readings[step * self.taps[0].len()..];
        for held in &self.held {
            let taps = among(&self.taps[0], &(held.start * plane..held.end * plane));
            taps.iter().for_each(|tap| readings[tap.column as usize] = room.reading(tap.node as usize));
        }
        self.witness(room, step..step + 1);
        self.followed += 1;
        if self.followed >= self.steps {
            (self.steps, self.followed) = (0, 0);
            room.settle();
        }
        step
    }

    /// Has some planes take some of the steps, of which the room stands before the first.
    fn sweep(&mut self, room: &mut Room, steps: Range<usize>, slab: Slab, crew: Option<&dyn Crew>) {
        if room.is_replayed() {
            return;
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
        let amounts = &self.amounts[steps.start * sources.len()..];
        let readings = &mut self.readings[steps.start * microphones.len()..];
        room.run(steps.len(), slab, Traffic { sources, amounts, microphones, readings }, crew);
    }

    /// After one of the steps just taken: the pressure at a microphone in Pa, and its slope along each axis in Pa/m.
    pub fn sound(&self, room: &Room, step: usize, microphone: usize) -> [f64; 4] {
        if room.diary.is_kept() {
            self.sounds[step * self.microphones + microphone]
        } else {
            self.read(room, step, microphone)
        }
    }

    fn read(&self, room: &Room, step: usize, microphone: usize) -> [f64; 4] {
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
