//! An island's layout, and moving parts in and out of it.

use std::ops::Range;

use thrum_modules::Actor;

use super::Island;
use crate::engine::{Id, Member, Part};

/// A part's place in its island.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine) enum Index {
    Member(usize),
    Link(usize),
    Feed(usize),
    Pickup(usize),
}

/// The parts of an island. Each attachment gives its modules by their places in `members`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    pub members: Vec<Id>,
    pub links: Vec<(Id, usize, Option<usize>)>,
    pub feeds: Vec<(Id, usize)>,
    pub pickups: Vec<(Id, usize)>,
}

impl Layout {
    pub(in crate::engine) fn parts(&self) -> impl Iterator<Item = (Id, Index)> {
        (self.members.iter().enumerate().map(|(index, &id)| (id, Index::Member(index))))
            .chain(self.links.iter().enumerate().map(|(index, link)| (link.0, Index::Link(index))))
            .chain(self.feeds.iter().enumerate().map(|(index, feed)| (feed.0, Index::Feed(index))))
            .chain(self.pickups.iter().enumerate().map(|(index, pickup)| (pickup.0, Index::Pickup(index))))
    }

    /// Numbers the ports, member by member: each link's two, and each member's range.
    pub(super) fn ports(&self) -> (Vec<[usize; 2]>, Vec<Range<usize>>) {
        let mut counts = vec![0; self.members.len()];
        self.links.iter().flat_map(|&(_, a, b)| [Some(a), b]).flatten().for_each(|member| counts[member] += 1);
        let mut ground = 0;
        let mut spans = Vec::new();
        for count in counts {
            spans.push(ground..ground);
            ground += count;
        }
        let mut next_port = |member: usize| {
            spans[member].end += 1;
            spans[member].end - 1
        };
        let ends = self.links.iter().map(|&(_, a, b)| [next_port(a), b.map_or(ground, &mut next_port)]).collect();
        (ends, spans)
    }
}

impl Island {
    pub(in crate::engine) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(in crate::engine) fn is_vacant(&self) -> bool {
        self.members.is_empty()
    }

    /// Gives up every part.
    pub(in crate::engine) fn vacate(&mut self, mut give: impl FnMut(Id, Part)) {
        let resting = self.is_resting();
        (0..self.bodies.len()).for_each(|member| self.level(member));
        for (body, mut member) in self.bodies.drain(..).zip(self.members.drain(..)) {
            (member.resting, member.joined) = (resting, !body.ports.is_empty());
            give(member.id, Part::Module(body, member));
        }
        for (mut link, joint) in self.links.drain(..).zip(self.network.joints()) {
            link.joint = Some(*joint);
            give(link.id, Part::Link(link));
        }
        self.feeds.drain(..).for_each(|feed| give(feed.id, Part::Feed(feed)));
        self.pickups.drain(..).for_each(|pickup| give(pickup.id, Part::Pickup(pickup)));
    }

    /// Takes in the parts that its layout names. New ones fade in, unless they meet only silence.
    pub(in crate::engine) fn occupy(&mut self, mut take: impl FnMut(Id) -> Option<Part>, now: u64) {
        for (id, _) in self.layout.parts() {
            match take(id) {
                Some(Part::Module(mut body, member)) => {
                    body.ports = self.network.ports_of(self.bodies.len());
                    self.bodies.push(body);
                    self.members.push(member);
                }
                Some(Part::Link(link)) => self.links.push(link),
                Some(Part::Feed(feed)) => self.feeds.push(feed),
                Some(Part::Pickup(pickup)) => self.pickups.push(pickup),
                None => {}
            }
        }
        self.asleep = self.members.iter().all(|member| member.resting);

        for ((link, joint), &(_, a, b)) in self.links.iter_mut().zip(self.network.joints()).zip(&self.layout.links) {
            match link.joint.take() {
                Some(state) => *joint = state,
                None if [Some(a), b].into_iter().flatten().all(|member| self.members[member].resting) => {}
                None => link.life.fade_in(now),
            }
        }
        for (body, member) in self.bodies.iter_mut().zip(&self.members) {
            if !member.joined && !body.ports.is_empty() {
                body.recall();
            }
        }
        self.feeds.iter_mut().for_each(|feed| feed.begin(now));
        for (pickup, &(_, member)) in self.pickups.iter_mut().zip(&self.layout.pickups) {
            if std::mem::take(&mut pickup.is_new) {
                pickup.place(&*self.bodies[member], now);
                if !self.members[member].resting {
                    pickup.life.fade_in(now);
                }
            }
        }
        self.stir();
    }

    /// Lets a new module carry on from one of this island's.
    pub(in crate::engine) fn bequeath(&mut self, index: Index, actor: &mut dyn Actor, heir: &mut Member, now: u64) {
        if let Index::Member(index) = index {
            self.members[index].resting = self.is_resting();
            heir.succeed(actor, &self.members[index], &*self.bodies[index], now);
        }
    }
}
