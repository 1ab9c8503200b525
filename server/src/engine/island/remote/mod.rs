//! An island's members on a GPU, which take a block at a time. A block ends with its span, or at a steering.
//!
//! Each member keeps its actor on the host. That says where points lie and how they answer to force, and it is what
//! an edit is made on, after the motion has been fetched back.
//!
//! All of this allocates and waits, so live it is only for a far island.

mod junction;
mod lodging;
mod signals;

use std::ops::Range;

use thrum_gpu::{Block, Course, Fault};
use thrum_modules::{Body, Probe, Quantity, Site};

pub(super) use self::junction::Junction;
use super::steer::CALM;
use super::{Island, Layout};
use crate::device::Accelerator;

/// The most cells that are stepped in one submission, on a GPU and on the CPU in disguise. Drivers end one that
/// takes seconds.
const MOST_UPDATES: [f64; 2] = [1e10, 3e7];

pub(super) struct Remote {
    accelerator: &'static Accelerator,
    /// Its members and its embeds, by their places in the island.
    members: Range<usize>,
    embeds: Range<usize>,
    /// The samples of the block that is under way, and what it has been told so far.
    times: Range<u64>,
    block: Block,
    /// For each room: one for each of its pickups, feeds and blows.
    probes: Vec<Vec<Probe>>,
    /// Nothing, if no member has a port.
    pub junction: Option<Junction>,
    /// Each member's, when it was last looked at.
    activities: Vec<f64>,
    /// Why its members are silent, and whether the scene has been told.
    failure: Option<Fault>,
    is_reported: bool,
}

impl Remote {
    /// `ports` are each actor's.
    pub(super) fn new(accelerator: &'static Accelerator, layout: &Layout, ports: &[Range<usize>]) -> Self {
        let members = layout.remote.clone();
        let embeds = layout.embeds.partition_point(|embed| embed.1 < members.start)..layout.embeds.len();
        let steps =
            layout.members[members.clone()].iter().map(|member| (layout.beat() as f64 * member.1.value()) as usize);
        let block = Block::new(steps, embeds.len());
        Self {
            accelerator,
            junction: Junction::new(layout, &ports[members.clone()], &block),
            probes: vec![Vec::new(); members.len()],
            activities: vec![0.0; members.len()],
            times: 0..0,
            failure: None,
            is_reported: false,
            members,
            embeds,
            block,
        }
    }

    /// Nothing, if that is not one of its members.
    pub(super) fn activity(&self, member: usize) -> Option<f64> {
        self.activities.get(member.checked_sub(self.members.start)?).copied()
    }

    /// Nothing, if that is not one of its ports.
    pub(super) fn displacement(&self, port: usize, body: &Body, site: &Site) -> Option<f64> {
        Some(self.junction.as_ref()?.stretch(port)? + body.as_sheet()?.apart(site, Quantity::Displacement))
    }
}

impl Island {
    /// Does some work with the GPU, unless that has failed. If it fails now, every remote member falls silent.
    fn remotely(&mut self, work: impl FnOnce(&mut Self, &mut Remote) -> Result<(), Fault>) {
        let Some(mut remote) = self.remote.take_if(|remote| remote.failure.is_none()) else { return };
        if let Err(fault) = work(self, &mut remote) {
            self.strand(&mut remote, fault);
        }
        self.remote = Some(remote);
    }

    /// Starts a block that takes as many of these samples as it can, unless one is under way. The ticks that follow
    /// must stop at its end.
    pub(super) fn begin_remote_block(&mut self, times: Range<u64>) {
        let Some(remote) = self.remote.as_deref().filter(|remote| !remote.times.contains(&times.start)) else { return };
        let (beat, is_software) = (self.beat as u64, remote.accelerator.identity.is_software);
        let residents = self.members[remote.members.clone()].iter().zip(&self.seats[remote.members.clone()]);
        let updates: f64 = residents.map(|(member, seat)| member.cells as f64 * seat.rate.value()).sum();
        let longest = (MOST_UPDATES[usize::from(is_software)] / updates.max(1.0)) as u64;
        let end = times.end.min(times.start + longest.clamp(1, CALM)).next_multiple_of(beat);
        if end < times.end {
            self.steer_at = end;
        }
        self.remote.iter_mut().for_each(|remote| remote.times = times.start..end);
        self.remotely(|island, remote| {
            let is_driven = island.record_forces(remote);
            island.look_ahead(remote, is_driven)
        });
    }

    /// Once the ticks have come to the block's end: takes it in earnest, and lets the pickups hear it.
    pub(super) fn end_remote_block(&mut self, time: u64) {
        if self.remote.as_ref().is_none_or(|remote| time < remote.times.end) {
            return;
        }
        self.remotely(|island, remote| {
            let is_looked_at = time.is_multiple_of(CALM) || remote.times.start / CALM < time / CALM;
            let firsts = island.record_readings(remote, is_looked_at);
            remote.block.repeat(Course::Real);
            let mut next = island.close_junction(remote, &firsts);
            let (accelerator, embeds) = (remote.accelerator, remote.embeds.clone());
            let mut blocks: Vec<_> = [&mut remote.block].into_iter().chain(&mut next).collect();
            let results = island.submit(accelerator, embeds, &mut blocks)?;
            island.hear(remote, &results, &firsts, is_looked_at);
            island.foresee(remote, next, &results);
            Ok(())
        });
        let Some(remote) = &mut self.remote else { return };
        let times = std::mem::replace(&mut remote.times, 0..0);
        if remote.failure.is_some() {
            let first = self.seats[remote.members.start].pickups.start;
            let pickups = &mut self.pickups[first..self.seats[remote.members.end - 1].pickups.end];
            pickups.iter_mut().for_each(|pickup| pickup.hold(times.clone()));
        }
    }
}
