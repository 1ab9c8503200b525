//! The inner loop. Each tick steps the actors, solves the connections and applies their forces.
//!
//! A beat is one sample or one tick, whichever is longer. Ramps, inputs and dampers move on once in a
//! beat, and each actor's steps are counted from the beat's start.

use std::ops::Range;

use thrum_modules::{Network, Quantity, Site};

use super::Island;
use super::shares::{Shares, hands_for, step_body};
use super::steer::CALM;
use crate::engine::{Hand, Span};

impl Island {
    /// Runs a span, and leaves its sound in the pickups.
    pub(in crate::engine) fn run(&mut self, span: &Span<'_>, hand: &mut Hand<'_>) {
        let (end, (ticks, beat)) = (span.times().end, self.rate.ratio());
        let fed_from = self.feeds.iter_mut().filter_map(|feed| feed.fill(span)).min();
        let mut first = span.start;
        // Ramps go on in its sleep, and one may wake it.
        while self.asleep && self.restless && self.steer_at.max(first) < fed_from.unwrap_or(end) {
            first = self.steer_at.max(first);
            self.steer(first);
        }
        if let Some(time) = fed_from {
            first = if self.asleep { time } else { first };
            self.wake();
        }
        if self.asleep {
            return;
        }
        let first = first.next_multiple_of(beat as u64);
        self.pickups.iter_mut().for_each(|pickup| pickup.hold(span.start..first));

        self.handled.clear();
        for (index, (member, seat)) in self.members.iter().zip(&self.seats).enumerate() {
            if !member.blows.is_empty() || !seat.feeds.is_empty() || member.is_damped(span.start, end) {
                self.handled.push(index);
            }
        }
        self.shares = Shares::deal(&self.bodies[..self.even], hand.threads());
        for time in (first..end).step_by(beat) {
            if time >= self.steer_at {
                self.steer(time);
            } else if !self.travelling.is_empty() {
                self.travel(time);
            }
            for (feed, &(_, member)) in self.feeds.iter_mut().zip(&self.layout.feeds) {
                feed.prepare(&*self.bodies[member], time, beat);
            }
            (0..ticks).for_each(|tick| self.tick(time, tick, hand));
            self.apply_dampers(time, beat);
        }
        self.handled.iter().for_each(|&index| self.members[index].tidy(end, self.setup.samplerate));
        self.ran = true;
        if end.is_multiple_of(CALM) {
            self.look();
        }
    }

    /// Adds the last span's sound to the output, and to the wires of its sends.
    pub(in crate::engine) fn mix(&mut self, span: &Span<'_>, output: &mut [f32]) {
        let ran = std::mem::take(&mut self.ran);
        for pickup in self.pickups.iter_mut().filter(|pickup| ran || pickup.matters_in_silence(span.start)) {
            pickup.hold(span.times());
            pickup.mix(span, output);
        }
    }

    #[inline(always)]
    fn tick(&mut self, time: u64, tick: usize, hand: &mut Hand<'_>) {
        let (even, handled) = (self.even, self.handled.partition_point(|&member| member < self.even));
        if self.setup.metered {
            (0..handled).for_each(|place| self.note_pushes(self.handled[place], time, tick));
        }
        self.shares.step(&mut self.bodies[..even], &self.ports.sites, &mut self.advances, &self.setup, hand);
        (0..handled).for_each(|place| self.push_from_outside(self.handled[place], time, tick));
        (even..self.bodies.len()).for_each(|member| self.look_ahead(member, time, tick, hand));
        if !self.players.is_empty() {
            self.move_tools();
        }

        if !self.ports.sites.is_empty() {
            if !self.network.solve(&self.advances, &mut self.forces) {
                self.rescue_runaways();
                self.network.solve(&self.advances, &mut self.forces);
            }
            self.shares.push(&mut self.bodies[..even], &self.ports.sites, &self.forces, &self.setup, hand);
        }

        let tools = self.ports.sites.len() - self.players.len();
        for (port, player) in (tools..).zip(&mut self.players) {
            self.account.supplied += player.tool.push(self.forces[port], self.advances[port]);
        }
        if self.setup.metered {
            self.meter(0..even);
        }
        self.listen(0..self.layout.pickups.partition_point(|pickup| pickup.1 < even));
        (even..self.bodies.len()).for_each(|member| self.catch_up(member, time, tick, hand));
    }

    /// Finds Δ_free for a member that takes several steps in a tick, and leaves it as it was.
    fn look_ahead(&mut self, member: usize, time: u64, tick: usize, hand: &mut Hand<'_>) {
        let (steps, ports) = (self.seats[member].steps, self.bodies[member].ports.clone());
        self.bodies[member].mark();
        self.ports.scratch[ports.clone()].fill(0.0);
        for step in tick * steps..(tick + 1) * steps {
            self.step_alone(member, time, step, hand);
            ports.clone().for_each(|port| self.ports.scratch[port] += self.advances[port]);
        }
        self.advances[ports.clone()].copy_from_slice(&self.ports.scratch[ports]);
        self.bodies[member].rewind();
    }

    /// Takes those steps in earnest, with the connections' forces held.
    fn catch_up(&mut self, member: usize, time: u64, tick: usize, hand: &mut Hand<'_>) {
        let (steps, ports) = (self.seats[member].steps, self.bodies[member].ports.clone());
        for step in tick * steps..(tick + 1) * steps {
            if self.setup.metered {
                self.note_pushes(member, time, step);
            }
            self.step_alone(member, time, step, hand);
            self.bodies[member].push(&self.ports.sites[ports.clone()], &self.forces[ports.clone()]);
            if self.setup.metered {
                self.meter(member..member + 1);
            }
            self.listen(self.seats[member].pickups.clone());
        }
    }

    fn step_alone(&mut self, member: usize, time: u64, step: usize, hand: &mut Hand<'_>) {
        let body = &mut self.bodies[member];
        let hands = if body.can_share() { hands_for(body.cost(), hand.threads()) } else { 1 };
        let ports = body.ports.clone();
        step_body(body, &self.ports.sites[ports.clone()], &mut self.advances[ports], hands, hand);
        self.push_from_outside(member, time, step);
    }

    /// Visits each strike, pluck and input on a member, with its site and its force in this step.
    #[inline(always)]
    fn each_outside_force(&mut self, member: usize, time: u64, step: usize, visit: impl Fn(&mut Self, Site, f64)) {
        for index in 0..self.members[member].blows.len() {
            let blow = &self.members[member].blows[index];
            visit(self, blow.site, blow.force(time, step, self.seats[member].rate, self.setup.samplerate));
        }
        for index in self.seats[member].feeds.clone() {
            visit(self, self.feeds[index].site, self.feeds[index].forces[step]);
        }
    }

    /// A force that is known beforehand is part of the free advance that the connections see.
    fn push_from_outside(&mut self, member: usize, time: u64, step: usize) {
        self.each_outside_force(member, time, step, |island, site, force| {
            let body = &mut island.bodies[member];
            body.push(&[site], &[force]);
            for port in body.ports.clone() {
                island.advances[port] += force * body.mobility(&island.ports.sites[port], &site);
            }
        });
    }

    /// Finds each tool's free advance, and its friction.
    fn move_tools(&mut self) {
        for (joint, (player, &(_, target))) in
            (self.links.len()..).zip(self.players.iter_mut().zip(&self.layout.players))
        {
            let [own, other] = self.network.ends_of(joint);
            self.advances[own] = player.tool.step();
            if player.tool.follows_drift() && !self.seats[target].linked {
                let drift = self.bodies[target].drift(&self.ports.sites[other], Quantity::Velocity);
                self.advances[own] += drift / self.setup.at(self.rate).samplerate;
            }
            self.network.rub(joint, &self.advances, |free, mobility| player.tool.resistance(free, mobility));
        }
    }

    #[inline(always)]
    fn listen(&mut self, pickups: Range<usize>) {
        for index in pickups {
            let member = self.layout.pickups[index].1;
            if !self.pickups[index].listen(&*self.bodies[member]) {
                self.rescue(member);
            }
        }
    }

    fn apply_dampers(&mut self, time: u64, beat: usize) {
        for &index in &self.handled {
            if let Some(gain) = self.members[index].damping(time, self.setup.samplerate) {
                let (actor, gain) = (&mut self.bodies[index], gain.powi(beat as i32));
                if self.setup.metered {
                    self.account.lost += (1.0 - gain * gain) * actor.energy();
                }
                actor.scale(gain);
            }
        }
    }

    #[cold]
    fn rescue_runaways(&mut self) {
        let sound = |advance: &f64| advance.abs() < Network::RUNAWAY;
        for index in 0..self.bodies.len() {
            if !self.advances[self.bodies[index].ports.clone()].iter().all(sound) {
                self.rescue(index);
            }
        }
        // What is left is a tool that such a module has flung away.
        self.advances.iter_mut().filter(|advance| !sound(advance)).for_each(|advance| *advance = 0.0);
    }

    #[cold]
    fn note_pushes(&mut self, member: usize, time: u64, step: usize) {
        self.each_outside_force(member, time, step, |island, site, force| {
            let velocity = island.bodies[member].read(&site, Quantity::Velocity);
            island.pushes.push((member, site, force, velocity));
        });
    }

    /// Adds up a step's work and losses, each from its own formula and not from the balance.
    #[cold]
    fn meter(&mut self, members: Range<usize>) {
        for (member, site, force, before) in self.pushes.drain(..) {
            let after = self.bodies[member].read(&site, Quantity::Velocity);
            self.account.supplied += force * 0.5 * (before + after) / self.setup.at(self.seats[member].rate).samplerate;
        }
        self.account.lost += self.bodies[members].iter().map(|body| body.dissipated()).sum::<f64>();
    }
}
