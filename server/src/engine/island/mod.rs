//! An island: actors that exchange force, with their connections, inputs and outputs.
//!
//! `tick` is the inner loop, `steer` the slower work between ticks, `edit` the answers to messages,
//! and `moving` the way in and out of a plan.

mod edit;
mod moving;
mod steer;
#[cfg(test)]
mod tests;
mod tick;

use thrum_modules::{Body, Network, Setup, Site};

pub(super) use self::moving::Index;
pub(crate) use self::moving::Layout;
use super::{Feed, Link, Member, Pickup};

/// Joints that hold fewer joules than this could let go unheard.
const UNLOADED: f64 = 1e-13;

/// An energy balance, in joules.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Energy {
    pub stored: f64,
    pub lost: f64,
    pub supplied: f64,
}

#[expect(clippy::vec_box, reason = "parts are boxed so that a new plan takes them without copying")]
pub(crate) struct Island {
    setup: Setup,
    layout: Layout,
    /// Parallel to the layout's lists.
    bodies: Vec<Body>,
    members: Vec<Box<Member>>,
    links: Vec<Box<Link>>,
    feeds: Vec<Box<Feed>>,
    pickups: Vec<Box<Pickup>>,

    /// For each port. `advances` and `forces` end with the ground.
    sites: Vec<Site>,
    advances: Vec<f64>,
    forces: Vec<f64>,
    network: Network,
    travelling: Vec<steer::Traveller>,
    /// The members that a hand is on during this span.
    handled: Vec<usize>,
    /// For metering: each outside force of this tick, and the velocity that it met.
    pushes: Vec<(usize, Site, f64, f64)>,

    /// The sample before which it must be steered again, and whether anything is changing.
    steer_at: u64,
    restless: bool,
    asleep: bool,
    /// Whether the pickups hold a span that is not yet mixed.
    ran: bool,
    /// How many looks in a row have found it silent, and the most activity seen since it woke.
    silent_looks: u32,
    loudest: f64,
    any_fault: bool,
    account: Energy,
}

impl Island {
    /// An empty island, with room for the parts that the layout names.
    pub(crate) fn new(layout: Layout, setup: &Setup) -> Self {
        let (ends, spans) = layout.ports();
        let ports = spans.last().map_or(0, |span| span.end);
        let members = layout.members.len();
        Self {
            setup: *setup,
            bodies: Vec::with_capacity(members),
            members: Vec::with_capacity(members),
            links: Vec::with_capacity(layout.links.len()),
            feeds: Vec::with_capacity(layout.feeds.len()),
            pickups: Vec::with_capacity(layout.pickups.len()),
            sites: vec![Site::default(); ports],
            advances: vec![0.0; ports + 1],
            forces: vec![0.0; ports + 1],
            network: Network::new(ends, spans, setup),
            travelling: Vec::with_capacity(ports),
            handled: Vec::with_capacity(members),
            pushes: Vec::with_capacity(if setup.metered { members * Member::BLOWS + layout.feeds.len() } else { 0 }),
            steer_at: 0,
            restless: false,
            asleep: true,
            ran: false,
            silent_looks: 0,
            loudest: 0.0,
            any_fault: false,
            account: Energy::default(),
            layout,
        }
    }

    pub(super) fn energy(&self) -> f64 {
        self.bodies.iter().map(|body| body.energy()).sum::<f64>() + self.network.energy()
    }

    /// Whether it can be changed abruptly with nothing heard: it is silent, and under no load.
    fn is_resting(&self) -> bool {
        (self.asleep || self.silent_looks > 0) && self.network.energy() < UNLOADED
    }

    fn wake(&mut self) {
        if self.asleep {
            (self.asleep, self.loudest, self.steer_at) = (false, 0.0, 0);
        }
        self.silent_looks = 0;
    }

    /// Hands on what the last span lost and was supplied, and names the modules that had to be reset.
    pub(super) fn settle(&mut self, account: &mut Energy, mut report: impl FnMut(super::Id)) {
        if self.setup.metered {
            let ((lost, supplied), own) = (self.network.take_account(), std::mem::take(&mut self.account));
            account.lost += own.lost + lost;
            account.supplied += own.supplied + supplied;
        }
        if std::mem::take(&mut self.any_fault) {
            for member in &mut self.members {
                if std::mem::take(&mut member.faulted) {
                    report(member.id);
                }
            }
        }
    }
}
