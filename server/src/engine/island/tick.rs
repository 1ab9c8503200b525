//! The inner loop. Each tick steps the actors, solves the connections and applies their forces.

use thrum_modules::{Body, Network, Quantity, Site};

use super::Island;
use super::steer::CALM;
use crate::engine::Span;

impl Island {
    /// Runs a span, and leaves its sound in the pickups.
    pub(in crate::engine) fn run(&mut self, span: &Span<'_>) {
        let end = span.start + span.frames as u64;
        if !self.feeds.iter().all(|feed| feed.is_silent(span)) {
            self.wake();
        }
        let mut first = 0;
        // Ramps go on in its sleep, and one may wake it.
        while self.asleep && self.restless && self.steer_at < end {
            first = self.steer_at.saturating_sub(span.start) as usize;
            self.steer(span.start + first as u64);
        }
        if self.asleep {
            return;
        }
        if first > 0 {
            self.pickups.iter_mut().for_each(|pickup| pickup.hold(first));
        }

        self.handled.clear();
        for (index, member) in self.members.iter().enumerate() {
            if !member.blows.is_empty() || member.is_damped(span.start, end) {
                self.handled.push(index);
            }
        }
        for frame in first..span.frames {
            let time = span.start + frame as u64;
            if time >= self.steer_at {
                self.steer(time);
            } else if !self.travelling.is_empty() {
                self.travel(time);
            }
            self.tick(span, frame, time);
        }
        self.handled.iter().for_each(|&index| self.members[index].tidy(end, self.setup.samplerate));
        self.ran = true;
        if end.is_multiple_of(CALM) {
            self.look();
        }
    }

    /// Adds the last span's sound to its output.
    pub(in crate::engine) fn mix(&mut self, span: &mut Span<'_>) {
        let ran = std::mem::take(&mut self.ran);
        for pickup in self.pickups.iter_mut().filter(|pickup| ran || pickup.is_held_off_zero()) {
            if !ran {
                pickup.hold(span.frames);
            }
            pickup.mix(span);
        }
    }

    #[inline(always)]
    fn tick(&mut self, span: &Span<'_>, frame: usize, time: u64) {
        let handled = !self.handled.is_empty() || !self.feeds.is_empty();
        if handled && self.setup.metered {
            self.note_pushes(span, frame, time);
        }
        Body::step_all(&mut self.bodies, &self.sites, &mut self.advances, &self.setup);
        if handled {
            self.each_outside_force(span, frame, time, Self::push_from_outside);
        }
        if !self.sites.is_empty() {
            if !self.network.solve(&self.advances, &mut self.forces) {
                self.rescue_runaways();
                self.network.solve(&self.advances, &mut self.forces);
            }
            Body::push_all(&mut self.bodies, &self.sites, &self.forces, &self.setup);
        }
        if self.setup.metered {
            self.meter();
        }
        if handled {
            self.apply_dampers(time);
        }
        for index in 0..self.pickups.len() {
            let member = self.layout.pickups[index].1;
            if !self.pickups[index].listen(&*self.bodies[member], time, frame) {
                self.rescue(member);
            }
        }
    }

    /// Visits each strike, pluck and input, with its member, site and force.
    fn each_outside_force(&mut self, span: &Span<'_>, frame: usize, time: u64, visit: fn(&mut Self, usize, Site, f64)) {
        for place in 0..self.handled.len() {
            let member = self.handled[place];
            for index in 0..self.members[member].blows.len() {
                let blow = &self.members[member].blows[index];
                visit(self, member, blow.site, blow.force(time, self.setup.samplerate));
            }
        }
        for index in 0..self.feeds.len() {
            let member = self.layout.feeds[index].1;
            let (site, force) = self.feeds[index].force(&*self.bodies[member], span, frame);
            visit(self, member, site, force);
        }
    }

    /// A force that is known beforehand is part of the free advance that the connections see.
    fn push_from_outside(&mut self, member: usize, site: Site, force: f64) {
        let body = &mut self.bodies[member];
        body.push(&[site], &[force]);
        for port in body.ports.clone() {
            self.advances[port] += force * body.mobility(&self.sites[port], &site);
        }
    }

    fn apply_dampers(&mut self, time: u64) {
        for &index in &self.handled {
            if let Some(gain) = self.members[index].damping(time, self.setup.samplerate) {
                let actor = &mut self.bodies[index];
                if self.setup.metered {
                    self.account.lost += (1.0 - gain * gain) * actor.energy();
                }
                actor.scale(gain);
            }
        }
    }

    #[cold]
    fn rescue_runaways(&mut self) {
        for index in 0..self.bodies.len() {
            if !self.advances[self.bodies[index].ports.clone()].iter().all(|advance| advance.abs() < Network::RUNAWAY) {
                self.rescue(index);
            }
        }
    }

    #[cold]
    fn note_pushes(&mut self, span: &Span<'_>, frame: usize, time: u64) {
        self.each_outside_force(span, frame, time, |island, member, site, force| {
            let velocity = island.bodies[member].read(&site, Quantity::Velocity);
            island.pushes.push((member, site, force, velocity));
        });
    }

    /// Adds up the tick's work and losses, each from its own formula and not from the balance.
    #[cold]
    fn meter(&mut self) {
        for (member, site, force, before) in self.pushes.drain(..) {
            let after = self.bodies[member].read(&site, Quantity::Velocity);
            self.account.supplied += force * 0.5 * (before + after) / self.setup.samplerate;
        }
        self.account.lost += self.bodies.iter().map(|body| body.dissipated()).sum::<f64>();
    }
}
