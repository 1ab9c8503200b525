//! An island's answers to the scene's messages.

use thrum_modules::{Body, Joint};

use super::{Index, Island};
use crate::engine::{Stroke, Turn};

impl Island {
    /// Has it steered before the next tick. A change can set moving what was held still under load.
    pub(super) fn stir(&mut self) {
        (self.steer_at, self.restless) = (0, true);
        if self.asleep && !self.is_resting() {
            self.wake();
        }
    }

    pub(in crate::engine) fn turn(&mut self, index: Index, turn: &Turn, now: u64) {
        let silent = self.is_resting();
        match index {
            Index::Member(index) => self.members[index].turn(turn, now, silent),
            Index::Link(index) => {
                let (_, a, b) = self.layout.links[index];
                [Some(a), b].into_iter().flatten().for_each(|member| self.level(member));
                self.links[index].glides.turn(turn, now, silent);
            }
            Index::Feed(index) => return self.feeds[index].glides.turn(turn, now, silent),
            Index::Pickup(index) => {
                self.pickups[index].turn(turn, now, silent);
                return self.pickups[index].place(&*self.bodies[self.layout.pickups[index].1], now);
            }
        }
        self.stir();
    }

    /// A bar that hangs by one joint swings round it unheard. Levels it, before that can matter.
    pub(super) fn level(&mut self, member: usize) {
        if let [pivot] = self.sites[self.bodies[member].ports.clone()] {
            self.bodies[member].level(&pivot);
        }
    }

    /// Puts a roomier actor in a member's place, and leaves the old one in `actor`.
    pub(in crate::engine) fn grow(&mut self, index: Index, actor: &mut Body, now: u64) {
        if let Index::Member(index) = index {
            self.change_actors(
                now,
                |other, _| other == index,
                |member, own, loads| {
                    member.hand_over(&**own, &mut **actor, loads);
                    actor.ports = own.ports.clone();
                    std::mem::swap(own, actor);
                },
            );
            self.stir();
        }
    }

    pub(in crate::engine) fn retire(&mut self, index: Index, now: u64) {
        let silent = self.is_resting();
        match index {
            Index::Member(_) => {}
            Index::Link(index) => {
                self.links[index].life.fade_out(now, silent);
                self.stir();
            }
            Index::Feed(index) => self.feeds[index].life.fade_out(now, silent),
            Index::Pickup(index) => self.pickups[index].life.fade_out(now, silent),
        }
    }

    /// Returns false if the module had no room for one more.
    pub(in crate::engine) fn excite(&mut self, index: Index, stroke: &Stroke, now: u64) -> bool {
        let Index::Member(index) = index else { return false };
        self.wake();
        self.members[index].excite(&*self.bodies[index], stroke, now, self.setup.samplerate)
    }

    pub(in crate::engine) fn damp(&mut self, index: Index, start: u64, seconds: f64) {
        if let Index::Member(index) = index {
            self.members[index].damp(start, seconds, self.setup.samplerate);
            self.steer_at = 0;
        }
    }

    /// Brings everything to rest at once, with every ramp at its end.
    pub(in crate::engine) fn silence(&mut self) {
        self.members.iter_mut().for_each(|member| member.glides.finish());
        self.links.iter_mut().for_each(|link| link.glides.finish());
        self.feeds.iter_mut().for_each(|feed| feed.glides.finish());
        for (pickup, &(_, member)) in self.pickups.iter_mut().zip(&self.layout.pickups) {
            pickup.glides.finish();
            pickup.place(&*self.bodies[member], 0);
        }
        self.bodies.iter_mut().for_each(|body| body.reset());
        self.members.iter_mut().for_each(|member| member.let_go());
        self.pickups.iter_mut().for_each(|pickup| pickup.forget());
        self.network.joints().fill(Joint::default());
        self.forces.fill(0.0);
        self.asleep = true;
        self.stir();
    }

    /// Resets a module that is no longer finite, before its neighbours hear of it.
    #[cold]
    pub(super) fn rescue(&mut self, index: usize) {
        let body = &mut self.bodies[index];
        body.reset();
        self.advances[body.ports.clone()].fill(0.0);
        self.members[index].let_go();
        (self.members[index].faulted, self.any_fault, self.steer_at) = (true, true, 0);
        for (joint, &(_, a, b)) in self.network.joints().iter_mut().zip(&self.layout.links) {
            if a == index || b == Some(index) {
                *joint = Joint::default();
            }
        }
        self.arrange();
        for (pickup, _) in self.pickups.iter_mut().zip(&self.layout.pickups).filter(|(_, place)| place.1 == index) {
            pickup.forget();
        }
    }
}
