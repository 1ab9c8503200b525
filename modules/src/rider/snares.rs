//! Snares: [wires](super::wires) that lie along the rows of a head, and touch it at every node.
//!
//! Equation: at a depth η, each node has the force `K·max(η, 0) − P`, and a dashpot while η > 0. P presses the wire on.
//! It is counted against the head too, so that both lie flat at rest, and nothing is heard until a blow passes it.
//!
//! Scheme: no two contacts share a node, so each step's `Δ(Kη²/2)/Δη` is solved exactly, by at most a quadratic. What
//! the head's ports then do to its work is left to the ledger.

use fearless_simd::dispatch;

use super::Tending;
use super::wires::Wires;
use crate::surface::{Head, Strand};
use crate::{Actor, Balance, Diary, Keeper, Kept, Setup, Site};

/// A wire on a grid that is finer than this is shorter.
const MOST_NODES: usize = 254;
/// No contact is stiffer than this many times its nodes' own inertia in one step.
const STIFFEST: f64 = 10.0;
/// They are lifted in so many seconds: first the pressure comes off, and then they fall so many metres clear.
const LIFTING: f64 = 0.025;
const CLEAR: f64 = 0.003;
/// Under this activity, they can be put on or off at once.
const STILL: f64 = 1e-14;

/// Where they lie: how many, the y of their middle, their width, and the share of the head's length that they span.
pub(crate) type Bed = (usize, [f64; 3]);

/// One node's law.
#[derive(Clone, Copy, Default)]
struct Contact {
    stiffness: f64,
    pressure: f64,
}

impl Contact {
    fn energy(self, depth: f64) -> f64 {
        let rest = self.pressure / self.stiffness;
        0.5 * self.stiffness * (depth.max(0.0) - rest).powi(2) - self.pressure * depth.min(0.0)
    }
}

pub(crate) struct Snares {
    bed: Bed,
    strands: Vec<Strand>,
    wires: Wires,
    /// The head's cells, for which they were laid.
    cells: [usize; 2],
    setup: Setup,
    /// For each node: the contact when they are fully on, its dashpot for an advance in metres a step, and the mass over
    /// k².
    full: Contact,
    dashpot: f64,
    inertia: f64,
    /// How far they are on, from 0 to 1, and where that is going.
    presence: f64,
    goal: f64,
    /// The contact in the last step, and each node's depth after it.
    contact: Contact,
    depths: Vec<f64>,
    marked: (f64, Contact, Vec<f64>),
    /// For the step that is being taken: the head's increments, the forces on it, and room for two more lists.
    heads: Vec<f64>,
    forces: Vec<f64>,
    ends: Vec<f64>,
    work: Vec<f64>,
    supplied: f64,
    diary: Diary,
}

impl Kept for Snares {
    fn keep(&mut self, _leaf: usize, keeper: &mut Keeper<'_>) {
        for list in [&mut self.wires.increments, &mut self.wires.displacements, &mut self.depths] {
            self.strands.iter().for_each(|strand| keeper.numbers(&mut list[strand.slot..][..strand.len]));
        }
    }
}

impl Snares {
    pub(crate) fn new(bed: Bed, diary: Diary) -> Self {
        let room = (bed.0 * (MOST_NODES + 1) + 1).next_multiple_of(8);
        let [depths, marked, heads, forces, ends, work] = [(); 6].map(|()| vec![0.0; room]);
        let (cells, full, dashpot, inertia, presence, goal, contact, supplied) = Default::default();
        let (strands, wires) = (Vec::with_capacity(bed.0), Wires::new(room));
        let (setup, marked) = (Setup::new(1.0), (0.0, contact, marked));
        Self {
            bed,
            strands,
            wires,
            cells,
            setup,
            full,
            dashpot,
            inertia,
            presence,
            goal,
            contact,
            depths,
            marked,
            heads,
            forces,
            ends,
            work,
            supplied,
            diary,
        }
    }

    pub(super) fn tend(&mut self, actor: &mut dyn Actor, &Tending { knobs, lifted, retired, setup, .. }: &Tending<'_>) {
        let &[on, force, mass, pitch, inharmonicity, t60, stiffness, damping, ..] = knobs;
        (self.setup, self.goal) = (setup, f64::from(on >= 0.5 && !lifted && !retired));
        if self.is_moving() && actor.activity() < STILL {
            self.presence = self.goal;
        }
        let Some(head) = actor.as_head() else { return };
        if std::mem::replace(&mut self.cells, head.cells()) != head.cells() {
            self.lay(head);
        }
        self.wires.tune(&self.strands, [pitch, inharmonicity, t60], &setup);
        let nodes = self.strands.iter().map(|strand| strand.len).sum::<usize>().max(1) as f64;
        self.inertia = mass / nodes * setup.samplerate.powi(2);
        let stiffest = 2.0 * STIFFEST / self.mobility(head);
        self.full = Contact { stiffness: (stiffness / nodes).min(stiffest), pressure: force / nodes };
        self.dashpot = if setup.lossless { 0.0 } else { (damping / nodes * setup.samplerate).min(stiffest) };
    }

    /// Wires that fall on one row move as one. On a new grid they start again from the head.
    fn lay(&mut self, head: &dyn Head) {
        let (count, [y, width, length]) = self.bed;
        self.strands.clear();
        let mut slot = 1;
        for wire in 0..count {
            let strand = head.strand(y + width * ((wire as f64 + 0.5) / count as f64 - 0.5), length, MOST_NODES);
            if self.strands.last().is_none_or(|last| last.node != strand.node) {
                self.strands.push(Strand { slot, ..strand });
                slot += strand.len + 1;
            }
        }
        self.wires.lay(&self.strands, slot.next_multiple_of(8));
        self.reset();
        head.read_positions(&self.strands, &mut self.wires.displacements);
    }

    /// G of a node of the head and one of a wire together.
    fn mobility(&self, head: &dyn Head) -> f64 {
        0.5 * (head.give() + self.wires.lightness() / self.inertia)
    }

    pub(super) fn is_moving(&self) -> bool {
        self.presence != self.goal
    }

    /// Comes before the head's step, and finds the true depths, which anything but a step may have changed.
    pub(super) fn prepare(&mut self, head: &dyn Head) {
        if self.presence == 0.0 && self.goal == 0.0 {
            return;
        }
        let (before, pace) = (self.setup.metered.then(|| self.energy()), 1.0 / (LIFTING * self.setup.samplerate));
        self.presence = self.goal.clamp(self.presence - pace, self.presence + pace);
        self.contact = Contact { pressure: self.full.pressure * (2.0 * self.presence - 1.0).max(0.0), ..self.full };
        let rest =
            self.contact.pressure / self.contact.stiffness - CLEAR * (1.0 - 2.0 * self.presence).max(0.0).powi(2);
        head.read_increments(&self.strands, &mut self.heads);
        head.read_positions(&self.strands, &mut self.depths);
        let Wires { increments, displacements, nodes, len, .. } = &self.wires;
        dispatch!(self.setup.simd, _ => {
            let wires = displacements.iter().zip(increments).zip(nodes);
            for (depth, ((displacement, increment), node)) in self.depths[..*len].iter_mut().zip(wires) {
                *depth = node * (*depth - displacement - 0.5 * increment + rest);
            }
        });
        if self.presence == 0.0 {
            self.reset();
        }
        self.supplied += before.map_or(0.0, |before| self.energy() - before);
    }

    /// Follows that step and its outside forces. Pushes the head, and adds what that does to its ports' advances.
    pub(super) fn press(&mut self, head: &mut dyn Head, ports: &[Site], advances: &mut [f64], balance: &mut Balance) {
        balance.supplied += std::mem::take(&mut self.supplied);
        if self.presence == 0.0 {
            return;
        }
        if !self.diary.is_replaying() {
            self.step(head, ports, advances, balance);
        }
        self.diary.witness(advances);
    }

    fn step(&mut self, head: &mut dyn Head, ports: &[Site], advances: &mut [f64], balance: &mut Balance) {
        let (len, law) = (self.wires.len, (self.contact, self.dashpot, self.mobility(head)));
        let gives = [head.give(), self.wires.lightness() / self.inertia];
        head.read_increments(&self.strands, &mut self.forces);
        dispatch!(self.setup.simd, _ => {
            self.wires.step(&mut self.work);
            let known = [&self.depths[..len], &self.wires.increments, &self.wires.nodes];
            collide(law, gives, known, &mut self.heads, &mut self.work, &mut self.forces, &mut self.ends);
        });
        std::mem::swap(&mut self.depths, &mut self.ends);
        std::mem::swap(&mut self.wires.increments, &mut self.work);
        head.push_strands(&self.strands, &self.forces[..len], ports, advances);
        if self.setup.metered {
            self.work.iter_mut().zip(&self.wires.increments[..len]).for_each(|(old, new)| *old = 0.5 * (*old + new));
            let squeezes = self.depths[..len].iter().zip(&self.ends).map(|(b, a)| (b.max(0.0) - a.max(0.0)) * (b - a));
            balance.lost += self.inertia * self.wires.dissipated(&self.work) + self.dashpot * squeezes.sum::<f64>();
        }
    }

    /// Follows every other force on the head. Returns the energy that the contacts gained beyond their work.
    pub(super) fn conclude(&mut self, head: &dyn Head) -> f64 {
        if self.presence == 0.0 { 0.0 } else { self.diary.answer(|| self.settle(head)) }
    }

    fn settle(&mut self, head: &dyn Head) -> f64 {
        let (contact, len) = (self.contact, self.wires.len);
        head.read_increments(&self.strands, &mut self.ends);
        let [after, expected, forces] =
            [&self.ends, &self.heads, &self.forces].map(|list| list[..len].as_chunks::<8>().0);
        let lists = self.depths.as_chunks_mut::<8>().0.iter_mut().zip(after).zip(expected).zip(forces);
        dispatch!(self.setup.simd, _ => {
            let mut sums = [0.0; 8];
            for (((depths, after), expected), forces) in lists {
                for lane in 0..8 {
                    let (depth, stray) = (depths[lane], 0.5 * (after[lane] - expected[lane]));
                    let squares = pressed(depth + stray).powi(2) - pressed(depth).powi(2);
                    sums[lane] += 0.5 * contact.stiffness * squares + (forces[lane] - contact.pressure) * stray;
                    depths[lane] += stray;
                }
            }
            sums.iter().sum()
        })
    }

    /// In joules.
    pub(super) fn energy(&self) -> f64 {
        if self.contact.stiffness == 0.0 {
            return 0.0;
        }
        let contacts = self.depths.iter().zip(&self.wires.nodes[..self.wires.len]);
        let contacts = contacts.map(|(&depth, node)| node * self.contact.energy(depth));
        self.diary.answer(|| self.inertia * self.wires.energy() + contacts.sum::<f64>())
    }

    pub(super) fn reset(&mut self) {
        self.wires.reset();
        let lists = [&mut self.depths, &mut self.heads, &mut self.forces, &mut self.ends, &mut self.work];
        lists.into_iter().for_each(|list| list[..self.wires.len].fill(0.0));
        self.contact = Contact::default();
    }

    pub(super) fn mark(&mut self) {
        self.wires.mark();
        (self.marked.0, self.marked.1) = (self.presence, self.contact);
        self.marked.2[..self.wires.len].copy_from_slice(&self.depths[..self.wires.len]);
    }

    pub(super) fn rewind(&mut self) {
        self.wires.rewind();
        (self.presence, self.contact) = (self.marked.0, self.marked.1);
        self.depths[..self.wires.len].copy_from_slice(&self.marked.2[..self.wires.len]);
    }
}

#[inline(always)]
fn pressed(depth: f64) -> f64 {
    if depth > 0.0 { depth } else { 0.0 }
}

/// Solves every contact, given its law with its dashpot and G, and the head's and a wire's increment for each newton.
/// `heads` comes with the head's last increments, and `forces` and `wires` with the next free ones. They leave with the
/// forces on the head, and the increments that follow.
#[inline(always)]
fn collide(
    (Contact { stiffness, pressure }, dashpot, mobility): (Contact, f64, f64),
    gives: [f64; 2],
    [starts, before, nodes]: [&[f64]; 3],
    heads: &mut [f64],
    wires: &mut [f64],
    forces: &mut [f64],
    ends: &mut [f64],
) {
    let (hard, thick, len) = (0.5 * mobility * stiffness, mobility * dashpot, starts.len());
    let (before, nodes, heads, wires, forces, ends) =
        (&before[..len], &nodes[..len], &mut heads[..len], &mut wires[..len], &mut forces[..len], &mut ends[..len]);
    let (hold, inertia) = (1.0 + hard + thick, mobility.recip());
    for slot in 0..len {
        let (start, is_in) = (starts[slot], starts[slot] > 0.0);
        let free = start + 0.5 * ((heads[slot] + forces[slot]) - (before[slot] + wires[slot]));
        // Where it would end if the spring let go at once.
        let reach = free + mobility * pressure + thick * pressed(start);
        let staying = (reach - hard * start) * hold.recip();
        let (middle, product) = if is_in {
            (start - reach, -hard * start * start)
        } else {
            ((1.0 + thick) * start + reach, hold * reach * start)
        };
        let root = 0.5 * (middle + pressed(middle * middle - 4.0 * product).sqrt());
        let (inside, outside) = if is_in { (staying, start - root) } else { (root * hold.recip(), reach) };
        let end = if (if is_in { staying } else { reach }) > 0.0 { inside } else { outside };
        let force = nodes[slot] * inertia * (end - free);
        (heads[slot], wires[slot]) = (forces[slot] + gives[0] * force, wires[slot] - gives[1] * force);
        (forces[slot], ends[slot]) = (force, nodes[slot] * end);
    }
}
