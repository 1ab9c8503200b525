//! Splitting the steps of one island's tick among threads. Each actor does the same sums whichever
//! thread runs it, so the samples do not depend on the split.

use std::cell::RefCell;
use std::mem::take;

use arrayvec::ArrayVec;
use thrum_modules::{Body, Chore, Crew, MOST_CHORES, Setup, Site};

use crate::engine::Hand;

/// The least work, in nanoseconds, that repays handing it to another thread in each tick.
const LEAST_SHARE: f64 = 1200.0;
/// With more ports than this, forces are applied by the thread whose cache holds the actor.
const FEW_PORTS: usize = 24;

/// Runs of bodies that each go to one thread, or one large body that goes to several.
#[derive(Default)]
pub(super) struct Shares(ArrayVec<Share, MOST_CHORES>);

#[derive(Clone, Copy)]
struct Share {
    bodies: usize,
    hands: usize,
}

/// How many threads a step of this cost is worth.
pub(super) fn hands_for(cost: f64, threads: usize) -> usize {
    ((cost / LEAST_SHARE) as usize).clamp(1, threads.min(MOST_CHORES))
}

impl Shares {
    pub(super) fn deal(bodies: &[Body], threads: usize) -> Self {
        let mut shares = Self::default();
        let total: f64 = if threads > 1 { bodies.iter().map(|body| body.cost()).sum() } else { 0.0 };
        let hands = hands_for(total, threads);
        if hands == 1 {
            return shares;
        }
        let (fair, mut dealt, mut last_turn) = (total / hands as f64, 0.0, None);
        for body in bodies {
            let cost = body.cost();
            let hands = if body.can_share() { hands_for(cost, ((cost / fair + 0.7) as usize).max(1)) } else { 1 };
            // A body goes to the thread within whose part of the total its middle falls.
            let turn = (hands == 1).then_some(((dealt + 0.5 * cost) / fair) as usize);
            let full = shares.0.is_full();
            match shares.0.last_mut() {
                Some(share) if full || turn.is_some() && turn == last_turn => {
                    *share = Share { bodies: share.bodies + 1, hands: 1 };
                }
                _ => shares.0.push(Share { bodies: 1, hands }),
            }
            (dealt, last_turn) = (dealt + cost, turn);
        }
        shares
    }

    #[inline(always)]
    pub(super) fn step(
        &self,
        bodies: &mut [Body],
        sites: &[Site],
        advances: &mut [f64],
        setup: &Setup,
        hand: &mut Hand<'_>,
    ) {
        if self.0.is_empty() {
            return Body::step_all(bodies, sites, advances, setup);
        }
        let (mut bodies, mut sites, mut advances) = (bodies, sites, advances);
        let mut pieces = ArrayVec::<_, MOST_CHORES>::new();
        for share in &self.0 {
            let own_bodies;
            (own_bodies, bodies) = take(&mut bodies).split_at_mut(share.bodies);
            let ports = own_bodies[share.bodies - 1].ports.end - own_bodies[0].ports.start;
            let (own_sites, own_advances);
            ((own_sites, sites), (own_advances, advances)) =
                (sites.split_at(ports), take(&mut advances).split_at_mut(ports));
            pieces.push((own_bodies, own_sites, own_advances, share.hands));
        }
        hand.each(&mut pieces, |(bodies, sites, advances, hands), hand| match bodies {
            [body] => step_body(body, sites, advances, *hands, hand),
            _ => Body::step_all(bodies, sites, advances, setup),
        });
    }

    #[inline(always)]
    pub(super) fn push(
        &self,
        mut bodies: &mut [Body],
        sites: &[Site],
        forces: &[f64],
        setup: &Setup,
        hand: &mut Hand<'_>,
    ) {
        if self.0.is_empty() || sites.len() <= FEW_PORTS {
            return Body::push_all(bodies, sites, forces, setup);
        }
        let mut pieces: ArrayVec<_, MOST_CHORES> =
            self.0.iter().filter_map(|share| bodies.split_off_mut(..share.bodies)).collect();
        hand.each(&mut pieces, |bodies, _| Body::push_all(bodies, sites, forces, setup));
    }
}

/// Steps one body on so many threads.
pub(super) fn step_body(body: &mut Body, sites: &[Site], advances: &mut [f64], hands: usize, hand: &mut Hand<'_>) {
    if hands > 1 {
        body.step_shared(sites, advances, &Lent { hand: RefCell::new(hand), hands });
    } else {
        body.step(sites, advances);
    }
}

struct Lent<'a, 'b> {
    hand: RefCell<&'a mut Hand<'b>>,
    hands: usize,
}

impl Crew for Lent<'_, '_> {
    fn hands(&self) -> usize {
        self.hands
    }

    fn share(&self, chores: &mut [Chore<'_>]) {
        self.hand.borrow_mut().each(chores, |chore, _| chore());
    }
}
