//! The ports of the members on a GPU, which a [`Relay`] stands for while the connections are solved.
//!
//! The submission that takes one block in earnest also runs a copy ahead through the next, as if nothing were to
//! happen in that. Only if something does is the copy run again.

use std::ops::Range;

use thrum_gpu::{Block, Course, Fault};
use thrum_modules::{Quantity, Relay, Site};

use super::Remote;
use super::signals::Firsts;
use crate::engine::SPAN;
use crate::engine::island::{Island, Layout};

/// A site that the relay stands for: a port's own, or the one that it is going to.
#[derive(Clone, Copy)]
struct Tap {
    port: usize,
    /// Its member among the remote ones.
    owner: usize,
    site: Site,
    is_goal: bool,
}

impl Tap {
    fn share(&self, goals: &[Option<(Site, f64)>]) -> f64 {
        let gone = goals[self.port].map_or(0.0, |goal| goal.1);
        if self.is_goal { gone } else { 1.0 - gone }
    }
}

pub(in crate::engine::island) struct Junction {
    relay: Relay,
    /// Its ports among the island's.
    ports: Range<usize>,
    taps: Vec<Tap>,
    ticks_in_beat: usize,
    /// A block with nothing in it.
    blank: Block,
    /// For how many beats the responses are known.
    answered: usize,
    /// The sample from which the copy has run ahead, and each tap's advances in that.
    foreseen: Option<(u64, Vec<Vec<f64>>)>,
    /// The beats in the block before this one.
    last_length: usize,
    /// For each member, the share of its motion that its damper has left after each beat of the block. The relay
    /// holds what the ports would do with no damper.
    pub gains: Vec<Vec<f64>>,
    /// The block's forces on the taps so far, tick by tick, and room for one tick of the relay.
    forces: Vec<f64>,
    scratch: Vec<f64>,
    /// Each port's displacement in its grid, at the last block's end.
    stretches: Vec<f64>,
}

impl Junction {
    /// `ports` are each remote member's. Nothing, if there are none.
    pub(super) fn new(layout: &Layout, ports: &[Range<usize>], blank: &Block) -> Option<Self> {
        let count = ports.iter().map(Range::len).sum();
        let ticks_in_beat = (layout.beat() as f64 * layout.rate().value()) as usize;
        (count > 0).then(|| Self {
            relay: Relay::new(0, 1, 1),
            ports: ports[0].start..ports[0].start + count,
            taps: Vec::new(),
            ticks_in_beat,
            blank: blank.clone(),
            answered: 0,
            foreseen: None,
            last_length: 0,
            gains: vec![Vec::new(); ports.len()],
            forces: Vec::new(),
            scratch: Vec::new(),
            stretches: vec![0.0; count],
        })
    }

    /// Ends a beat of the block that is being recorded.
    pub(super) fn damp(&mut self, member: usize, gain: f64) {
        let gains = &mut self.gains[member];
        gains.push(gain * gains.last().unwrap_or(&1.0));
    }

    fn gain(&self, member: usize, beat: usize) -> f64 {
        beat.checked_sub(1).and_then(|before| self.gains[member].get(before)).map_or(1.0, |gain| *gain)
    }

    fn beat(&self) -> usize {
        self.forces.len() / self.taps.len().max(1) / self.ticks_in_beat
    }

    /// Writes its ports' free advances among the island's.
    pub(in crate::engine::island) fn step(&mut self, advances: &mut [f64], goals: &[Option<(Site, f64)>]) {
        advances[self.ports.clone()].fill(0.0);
        self.relay.step(&mut self.scratch);
        for (tap, advance) in self.taps.iter().zip(&self.scratch) {
            advances[tap.port] += advance * tap.share(goals) * self.gain(tap.owner, self.beat());
        }
    }

    pub(in crate::engine::island) fn push(&mut self, forces: &[f64], goals: &[Option<(Site, f64)>]) {
        if self.answered == 0 {
            return;
        }
        let beat = self.beat();
        for (index, tap) in self.taps.iter().enumerate() {
            let force = forces[tap.port] * tap.share(goals);
            self.scratch[index] = force / self.gain(tap.owner, beat);
            self.forces.push(force);
        }
        self.relay.push(&self.scratch);
    }

    /// With no GPU, each port only gives way to the force on it, as a dashpot would.
    pub(super) fn go_slack(&mut self) {
        self.taps.clear();
        self.stretches.fill(0.0);
        self.forget();
    }

    /// Has it find its responses anew.
    pub(super) fn forget(&mut self) {
        (self.answered, self.foreseen) = (0, None);
    }

    pub(super) fn stretch(&self, port: usize) -> Option<f64> {
        self.stretches.get(port.checked_sub(self.ports.start)?).copied()
    }

    /// The readings are from before the last beat's damper.
    pub(super) fn keep_stretches(&mut self, member: usize, ports: Range<usize>, readings: &[f64]) {
        let beats = self.gains[member].len();
        let left = self.gain(member, beats) / self.gain(member, beats.saturating_sub(1));
        ports.zip(readings).for_each(|(port, reading)| self.stretches[port - self.ports.start] = left * reading);
    }
}

impl Island {
    /// A block in which nothing drives the members, and the embeds stay as they are.
    fn quiet_block(&self, remote: &Remote, junction: &Junction, course: Course, beats: usize) -> Block {
        let mut block = junction.blank.clone();
        block.begin(course, beats);
        self.embeds[remote.embeds.clone()]
            .iter()
            .enumerate()
            .for_each(|(index, embed)| block.immerse(index, &embed.embedding));
        block
    }

    /// The sites of a member's taps.
    fn tapped(&self, member: usize) -> Vec<Site> {
        self.bodies[member].ports.clone().flat_map(|port| self.ports.taps(port)).map(|tap| tap.0).collect()
    }

    /// Has a block read every tap's velocity from its first row on, or every port's displacement in each member's last.
    /// `first` gives each one's first such reading.
    fn read_ports(&self, block: &mut Block, quantity: Quantity, first: impl Fn(usize) -> usize) {
        let beats = block.beats();
        for (own, (index, track)) in self.layout.remote.clone().zip(&mut block.tracks).enumerate() {
            let Some(sheet) = self.bodies[index].as_sheet() else { continue };
            let last = ((beats * self.beat) as f64 * self.seats[index].rate.value()) as usize;
            let (row, sites) = match quantity {
                Quantity::Velocity => (0, self.tapped(index)),
                Quantity::Displacement => (last, self.ports.sites[self.bodies[index].ports.clone()].to_vec()),
            };
            for (reading, site) in (first(own)..).zip(&sites) {
                track.listen(row, reading, sheet.reading(site, quantity));
            }
        }
    }

    /// Each tap's advance in each tick of a block that read their velocities. `gain` gives what a member's damper had
    /// left of it in each beat, which is undone.
    fn advances_in(&mut self, block: &Block, results: &[u32], gain: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
        let mut advances = Vec::new();
        for (own, index) in self.layout.remote.clone().enumerate() {
            let (sites, body, seat) = (&self.tapped(index), &mut self.bodies[index], &self.seats[index]);
            let step = self.setup.at(seat.rate).samplerate.recip();
            let (steps_in_beat, mut increments) =
                ((self.beat as f64 * seat.rate.value()) as usize, vec![Vec::new(); sites.len()]);
            if sites.is_empty() {
                continue;
            }
            block.replay(own, body, results, |row, sheet, readings| {
                let scale = step / gain(own, row.saturating_sub(1) / steps_in_beat);
                for ((increments, site), reading) in increments.iter_mut().zip(sites).zip(readings) {
                    increments
                        .push(scale * (reading + sheet.map_or(0.0, |sheet| sheet.apart(site, Quantity::Velocity))));
                }
            });
            advances.extend(increments.into_iter().map(|increments| {
                let steps: Vec<f64> = increments.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
                steps.chunks(seat.steps).map(|tick| tick.iter().sum()).collect()
            }));
        }
        advances
    }

    /// Holds a force on a tap for one tick of a block.
    fn push_tap(&self, block: &mut Block, Tap { owner, site, .. }: Tap, tick: usize, force: f64) {
        let index = self.layout.remote.start + owner;
        let steps = tick * self.seats[index].steps..(tick + 1) * self.seats[index].steps;
        if let Some(sheet) = self.bodies[index].as_sheet() {
            steps.for_each(|step| block.tracks[owner].push(step, sheet, &site, force));
        }
    }

    /// Forgets what no longer holds, if a port has moved or a member has been changed. Returns whether so.
    fn renew_junction(&mut self, remote: &Remote, junction: &mut Junction) -> bool {
        let is_changed = self.ports.moved[junction.ports.clone()].contains(&true) || !self.is_lodged(remote);
        if is_changed {
            self.ports.moved[junction.ports.clone()].fill(false);
            junction.forget();
            let before = std::mem::take(&mut junction.taps).len();
            for (owner, body) in self.bodies[remote.members.clone()].iter().enumerate() {
                for port in body.ports.clone() {
                    let tap = |((site, _), is_goal)| Tap { port, owner, site, is_goal };
                    junction.taps.extend(self.ports.taps(port).zip([false, true]).map(tap));
                }
            }
            let (count, ticks) = (junction.taps.len(), junction.ticks_in_beat);
            if count != before {
                (junction.relay, junction.scratch) =
                    (Relay::new(count, ticks, SPAN / self.beat * ticks), vec![0.0; count]);
            }
        }
        is_changed
    }

    fn with_junction(
        &mut self,
        remote: &mut Remote,
        work: impl FnOnce(&mut Self, &Remote, &mut Junction) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let Some(mut junction) = remote.junction.take() else { return Ok(()) };
        let outcome = work(self, remote, &mut junction);
        remote.junction = Some(junction);
        outcome
    }

    /// Comes after the ports have been placed, and before their joints are steered.
    pub(in crate::engine::island) fn find_remote_stretches(&mut self) {
        self.remotely(|island, remote| {
            island.with_junction(remote, |island, remote, junction| {
                if !island.renew_junction(remote, junction) {
                    return Ok(());
                }
                let mut block = island.quiet_block(remote, junction, Course::Real, 0);
                island.read_ports(&mut block, Quantity::Displacement, |_| 0);
                let results = island.submit(remote.accelerator, remote.embeds.clone(), &mut [&mut block])?;
                junction.gains.iter_mut().for_each(Vec::clear);
                for (own, body) in island.bodies[remote.members.clone()].iter_mut().enumerate() {
                    let ports = body.ports.clone();
                    block.replay(own, body, &results, |_, _, readings| {
                        junction.keep_stretches(own, ports.clone(), readings)
                    });
                }
                Ok(())
            })
        });
    }

    /// Makes the relay ready for the block that has been recorded.
    pub(super) fn look_ahead(&mut self, remote: &mut Remote, is_driven: bool) -> Result<(), Fault> {
        self.with_junction(remote, |island, remote, junction| {
            island.renew_junction(remote, junction);
            // An embed that fades changes the response of all that shares its air.
            if island.embeds[remote.embeds.clone()]
                .iter()
                .any(|embed| remote.times.start < embed.life.end() + SPAN as u64 && embed.life.end() > 0)
            {
                junction.forget();
            }
            let (beats, ticks) = (remote.block.beats(), remote.block.beats() * junction.ticks_in_beat);
            let holds =
                |(start, advances): &(u64, Vec<Vec<f64>>)| *start == remote.times.start && advances[0].len() >= ticks;
            let foreseen = junction.foreseen.take().filter(|foreseen| !is_driven && holds(foreseen));

            let mut blocks = Vec::new();
            for tick in (0..junction.ticks_in_beat).filter(|_| junction.answered < beats) {
                for &tap in &junction.taps {
                    let mut block = island.quiet_block(remote, junction, Course::FromRest, beats);
                    island.push_tap(&mut block, tap, tick, 1.0);
                    blocks.push(block);
                }
            }
            let trials = blocks.len();
            blocks.extend(foreseen.is_none().then(|| remote.block.clone()));
            blocks.iter_mut().for_each(|block| island.read_ports(block, Quantity::Velocity, |_| 0));
            let results = match blocks.is_empty() {
                true => Vec::new(),
                false => island.submit(
                    remote.accelerator,
                    remote.embeds.clone(),
                    &mut blocks.iter_mut().collect::<Vec<_>>(),
                )?,
            };

            for (trial, block) in blocks[..trials].iter().enumerate() {
                let (tick, pushed) = (trial / junction.taps.len(), trial % junction.taps.len());
                for (moved, advances) in island.advances_in(block, &results, |_, _| 1.0).into_iter().enumerate() {
                    junction.relay.response(tick, [pushed, moved])[..ticks].copy_from_slice(&advances);
                }
            }
            let free = match foreseen {
                Some((_, advances)) => advances,
                None => island.advances_in(&blocks[trials], &results, |member, beat| junction.gain(member, beat)),
            };
            junction.relay.begin(ticks).zip(free).for_each(|(row, advances)| row.copy_from_slice(&advances[..ticks]));
            junction.answered = junction.answered.max(beats);
            junction.forces.clear();
            Ok(())
        })
    }

    /// Adds the connections' forces to the block. Returns one that runs on from it, unless that is unlikely to serve.
    pub(super) fn close_junction(&self, remote: &mut Remote, firsts: &[Firsts]) -> Option<Block> {
        let (junction, beats) = (remote.junction.as_ref()?, remote.block.beats());
        for (tick, forces) in junction.forces.chunks(junction.taps.len().max(1)).enumerate() {
            junction
                .taps
                .iter()
                .zip(forces)
                .for_each(|(&tap, &force)| self.push_tap(&mut remote.block, tap, tick, force));
        }
        self.read_ports(&mut remote.block, Quantity::Displacement, |member| firsts[member].ports);
        let is_steady = remote.members.clone().all(|index| {
            let member = &self.members[index];
            let is_damped = member.is_damped(remote.times.end, remote.times.end + 1);
            member.is_settled() && !is_damped && self.seats[index].feeds.is_empty()
        });
        let length = beats.max(junction.last_length);
        let mut next = is_steady.then(|| self.quiet_block(remote, junction, Course::Ahead, length));
        next.iter_mut().for_each(|block| self.read_ports(block, Quantity::Velocity, |_| 0));
        remote.junction.as_mut()?.last_length = beats;
        next
    }

    /// Keeps what that one found.
    pub(super) fn foresee(&mut self, remote: &mut Remote, next: Option<Block>, results: &[u32]) {
        if let Some((junction, block)) = remote.junction.as_mut().zip(next) {
            junction.foreseen = Some((remote.times.end, self.advances_in(&block, results, |_, _| 1.0)));
        }
    }
}
