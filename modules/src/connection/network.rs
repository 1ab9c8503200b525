//! All the joints of one island, solved together each tick.

use std::ops::Range;

use fearless_simd::{Simd, dispatch};

use super::Joint;
use super::grouping::{Grouping, Zones};
use super::joint::steepest_slope;
use super::pack::{Account, LANES, Linearised, Pack};
use super::stages::{linearise, solve_alone, solve_paired, untangle};
use super::tangle::Tangle;
use crate::Setup;

/// So many packs are taken through every stage together, within the first-level cache.
const TILE: usize = 6;

/// Most of what a coupled release leaves in ψ goes by itself in a tick or two. The rest is drained
/// once in this many, since that takes a second solve.
const DRAIN_EVERY: u32 = 4;

/// A joint with less mobility than this, in m/N, joins a point to itself or two that cannot move.
const SHORTED: f64 = 1e-18;

pub struct Network {
    setup: Setup,
    /// For each joint, its ports at `a` and `b`. The port after the last is the ground.
    ends: Vec<[usize; 2]>,
    /// The same for each lane in use. Empty lanes join the ground to itself.
    lane_ends: Vec<[[u32; 2]; LANES]>,
    joints: Vec<Joint>,
    firmnesses: Vec<f64>,
    /// Whether the packs, rather than the joints, hold the present state.
    packed: bool,
    grouping: Grouping,
    packs: Vec<Pack>,
    laws: Vec<Linearised>,
    tangle: Tangle,
    ticks: u32,
    account: Account,
}

impl Network {
    /// A port that advances this many metres in a tick is as good as infinite.
    pub const RUNAWAY: f64 = 1e12;

    /// `spans` gives each actor's ports, numbered on from 0, and `ends` each joint's two. Every port has
    /// one joint, and the number after the last stands for the ground. Joints that meet should be near
    /// each other in the list.
    pub fn new(ends: Vec<[usize; 2]>, spans: Vec<Range<usize>>, setup: &Setup) -> Self {
        let grouping = Grouping::new(&ends, spans);
        let packs = if ends.is_empty() { 0 } else { grouping.most_packs() };
        Self {
            setup: *setup,
            lane_ends: vec![Default::default(); packs],
            joints: vec![Joint::default(); ends.len()],
            firmnesses: vec![0.0; ends.len()],
            packed: false,
            packs: vec![Pack::default(); packs],
            laws: vec![Linearised::default(); if packs > 0 { TILE + packs } else { 0 }],
            tangle: Tangle::new(ends.len(), grouping.most_entries()),
            ticks: 0,
            account: Account::default(),
            grouping,
            ends,
        }
    }

    pub fn ports_of(&self, actor: usize) -> Range<usize> {
        self.grouping.spans[actor].clone()
    }

    pub fn ends_of(&self, joint: usize) -> [usize; 2] {
        self.ends[joint]
    }

    /// The joints, to read or change. [`Self::arrange`] must follow before the next tick.
    pub fn joints(&mut self) -> &mut [Joint] {
        if std::mem::take(&mut self.packed) {
            for (joint, &lane) in self.joints.iter_mut().zip(&self.grouping.lanes) {
                self.packs[lane / LANES].take(lane % LANES, joint, &self.setup);
            }
        }
        &mut self.joints
    }

    /// Gets ready to solve. `mobility` takes an actor and two of its ports.
    pub fn arrange(&mut self, mobility: impl Fn(usize, usize, usize) -> f64) {
        self.joints();
        self.grouping.regroup(mobility);
        let ground = self.grouping.spans.last().map_or(0, |span| span.end);
        let Grouping { lanes, mobilities, couplings, zones, .. } = &self.grouping;
        self.joints.iter_mut().for_each(|joint| joint.crowding = 0.0);
        for ((firmness, joint), &mobility) in self.firmnesses.iter_mut().zip(&self.joints).zip(mobilities) {
            *firmness = joint.firmness(mobility, self.setup.samplerate);
        }
        for &(later, earlier, value) in couplings {
            let pair = [later as usize, earlier as usize];
            let share = value.abs() * self.firmnesses[pair[0]] * self.firmnesses[pair[1]];
            pair.into_iter().for_each(|joint| self.joints[joint].crowding += share);
        }

        self.packs[..zones.tangled.end].fill(Pack::default());
        self.lane_ends[..zones.tangled.end].fill([[ground as u32; 2]; LANES]);
        for (index, (joint, &lane)) in self.joints.iter().zip(lanes).enumerate() {
            let mobility = if mobilities[index] > SHORTED { mobilities[index] } else { 0.0 };
            self.packs[lane / LANES].put(lane % LANES, joint, mobility, &self.setup);
            self.lane_ends[lane / LANES][lane % LANES] = self.ends[index].map(|port| port as u32);
        }
        let first_tangled = zones.tangled.start * LANES;
        let entries =
            couplings.iter().map(|&(later, earlier, value)| (lanes[later as usize], lanes[earlier as usize], value));
        for (_, lane, value) in entries.clone().filter(|entry| entry.0 < first_tangled) {
            self.packs[lane / LANES].coupling.0[lane % LANES] += value;
        }
        let tangled = entries.filter(|entry| entry.0 >= first_tangled);
        let rows = tangled.map(|(row, column, value)| (row - first_tangled, column - first_tangled, value));
        self.tangle.arrange(zones.tangled_joints, rows);
        self.laws.iter_mut().skip(TILE).take(zones.tangled.len()).for_each(|law| *law = Linearised::default());
        self.packed = true;
    }

    /// Takes note that one port of an actor has moved. Returns false if it meets another, and then
    /// [`Self::arrange`] must follow.
    pub fn move_port(&mut self, actor: usize, port: usize, mobility: impl Fn(usize, usize, usize) -> f64) -> bool {
        let moved = self.grouping.move_port(actor, port, mobility).filter(|&(_, own)| self.packed && own > SHORTED);
        moved.map(|(lane, own)| self.packs[lane / LANES].mobility.0[lane % LANES] = own).is_some()
    }

    /// Gives a joint a dashpot for the coming tick. `resistance` takes its free advance, with the other
    /// joints doing as they last did, and its mobility.
    pub fn rub(&mut self, joint: usize, advances: &[f64], resistance: impl FnOnce(f64, f64) -> f64) {
        let (place, [a, b]) = (self.grouping.lanes[joint], self.ends[joint]);
        let (pack, lane) = (&mut self.packs[place / LANES], place % LANES);
        let mobility = pack.mobility.0[lane];
        let resistance = resistance(advances[a] - advances[b] + pack.crosstalk.0[lane], mobility);
        pack.now.dashpot.0[lane] = if mobility > 0.0 { resistance.min(steepest_slope(mobility)) } else { 0.0 };
        pack.linear |= resistance > 0.0;
    }

    /// Finds the force on each port from each port's free advance. Both slices end with the ground.
    /// Returns false, and does nothing, if an advance has run away.
    pub fn solve(&mut self, advances: &[f64], forces: &mut [f64]) -> bool {
        dispatch!(self.setup.simd, simd => self.solve_with(simd, advances, forces))
    }

    #[inline(always)]
    fn solve_with<S: Simd>(&mut self, simd: S, advances: &[f64], forces: &mut [f64]) -> bool {
        if !advances.iter().fold(true, |sound, advance| sound & (advance.abs() < Self::RUNAWAY)) {
            return false;
        }
        self.ticks = self.ticks.wrapping_add(1);
        let draining = self.ticks.is_multiple_of(DRAIN_EVERY);
        let Zones { alone, paired, tangled, .. } = self.grouping.zones.clone();
        for (zone, tile) in [(&alone, TILE), (&paired, TILE), (&tangled, tangled.len())] {
            let mut first = zone.start;
            while first < zone.end {
                let these = first..zone.end.min(first + tile);
                let (packs, ends) = (&mut self.packs[these.clone()], &self.lane_ends[these.clone()]);
                // A tangle's empty lanes keep their laws from tick to tick, so it has laws of its own.
                let laws = &mut self.laws[if first < tangled.start { 0 } else { TILE }..][..packs.len()];
                linearise(simd, packs, laws, ends, advances);
                if first < alone.end {
                    solve_alone(simd, packs, laws);
                } else if first < paired.end {
                    solve_paired(simd, packs, laws, draining);
                } else {
                    untangle(simd, &mut self.tangle, packs, laws, draining);
                }
                for ((pack, law), ends) in packs.iter_mut().zip(&*laws).zip(ends) {
                    pack.finish(simd, law, self.setup.metered.then_some(&mut self.account));
                    for (&force, &[a, b]) in pack.force.0.iter().zip(ends) {
                        (forces[a as usize], forces[b as usize]) = (-force, force);
                    }
                }
                first = these.end;
            }
        }
        true
    }

    /// Stored energy in joules.
    pub fn energy(&self) -> f64 {
        if self.packed {
            self.packs[..self.grouping.zones.tangled.end].iter().map(Pack::energy).sum()
        } else {
            self.joints.iter().map(|joint| Joint::energy(joint.now.spring, joint.stretch, joint.psi)).sum()
        }
    }

    /// The joules that were lost and supplied since the last call, if metered.
    pub fn take_account(&mut self) -> (f64, f64) {
        let Account { lost, supplied } = std::mem::take(&mut self.account);
        (lost, supplied)
    }
}
