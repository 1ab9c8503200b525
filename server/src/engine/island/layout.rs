//! Which parts make up an island, and where each sits in it.

use std::ops::Range;

use thrum_modules::{Body, Rate};

use super::RIDER_COST;
use crate::engine::{Id, Member};

/// A part's place in its island.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine) enum Index {
    Member(usize),
    Link(usize),
    Embed(usize),
    Player(usize),
    Rider(usize),
    Feed(usize),
    Pickup(usize),
}

/// The parts of an island. Each attachment gives its modules by their places in `members`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    /// Those that step once in a tick come first, and so many rooms last.
    pub members: Vec<(Id, Rate)>,
    pub rooms: usize,
    /// The last of the solids and the first of the rooms, which a GPU steps.
    pub remote: Range<usize>,
    /// Whether it runs on the device's thread, a period behind the audio.
    pub is_far: bool,
    pub links: Vec<(Id, usize, Option<usize>)>,
    /// Each with its surface and its room, in the order of the surfaces.
    pub embeds: Vec<(Id, usize, usize)>,
    pub players: Vec<(Id, usize)>,
    /// All in the order of their members.
    pub riders: Vec<(Id, usize)>,
    pub feeds: Vec<(Id, usize)>,
    pub pickups: Vec<(Id, usize)>,
    /// The feeds that are sends and close a loop.
    pub loops: Vec<usize>,
    /// Those that come to the audio thread from a far island.
    pub lagging: Vec<usize>,
}

/// What an island knows of one member from its layout.
pub(super) struct Seat {
    pub rate: Rate,
    /// Its steps in one tick.
    pub steps: usize,
    pub riders: Range<usize>,
    pub feeds: Range<usize>,
    pub pickups: Range<usize>,
    /// The embeds of a surface, and those in a room.
    pub embeds: Range<usize>,
    pub immersed: Vec<usize>,
    /// How many of its ports are links'. They come before the players'.
    pub links: usize,
}

impl Seat {
    /// Whether its member has riders or is not linear, so that each step must be concluded.
    #[inline(always)]
    pub(super) fn is_unruly(&self, member: &Member) -> bool {
        !self.riders.is_empty() || !member.is_linear
    }

    /// About how many nanoseconds a step of its member takes.
    pub(super) fn cost_of(&self, body: &Body) -> f64 {
        body.cost() + RIDER_COST * self.riders.len() as f64
    }
}

impl Layout {
    pub(in crate::engine) fn parts(&self) -> impl Iterator<Item = (Id, Index)> {
        (self.members.iter().enumerate().map(|(index, member)| (member.0, Index::Member(index))))
            .chain(self.links.iter().enumerate().map(|(index, link)| (link.0, Index::Link(index))))
            .chain(self.embeds.iter().enumerate().map(|(index, embed)| (embed.0, Index::Embed(index))))
            .chain(self.players.iter().enumerate().map(|(index, player)| (player.0, Index::Player(index))))
            .chain(self.riders.iter().enumerate().map(|(index, rider)| (rider.0, Index::Rider(index))))
            .chain(self.feeds.iter().enumerate().map(|(index, feed)| (feed.0, Index::Feed(index))))
            .chain(self.pickups.iter().enumerate().map(|(index, pickup)| (pickup.0, Index::Pickup(index))))
    }

    /// How many of its members are not rooms.
    pub(crate) fn solids(&self) -> usize {
        self.members.len() - self.rooms
    }

    /// The solids, and the rooms, that the CPU steps.
    pub(super) fn local(&self) -> [Range<usize>; 2] {
        let between = if self.remote.is_empty() { self.solids()..self.solids() } else { self.remote.clone() };
        [0..between.start, between.end..self.members.len()]
    }

    pub(crate) fn holds(&self, id: Id) -> bool {
        self.parts().any(|part| part.0 == id)
    }

    /// The rate of its ticks. Rooms have no joints, and so no say in it.
    pub(crate) fn rate(&self) -> Rate {
        self.members[..self.solids()].iter().map(|member| member.1).reduce(Rate::shared_with).unwrap_or_default()
    }

    /// The fewest samples in which every member takes a whole number of steps.
    pub(crate) fn beat(&self) -> usize {
        self.members.iter().map(|member| member.1.ratio().1).max().unwrap_or(1)
    }

    pub(super) fn seats(&self) -> Vec<Seat> {
        let tick = self.rate();
        let embeds_before = |member: usize| self.embeds.partition_point(|embed| embed.1 < member);
        let seat = |(member, &(_, rate)): (usize, &(Id, Rate))| {
            let on_it = |parts: &[(Id, usize)]| {
                parts.partition_point(|part| part.1 < member)..parts.partition_point(|part| part.1 <= member)
            };
            Seat {
                rate,
                steps: rate.steps_in(tick),
                riders: on_it(&self.riders),
                feeds: on_it(&self.feeds),
                pickups: on_it(&self.pickups),
                embeds: embeds_before(member)..embeds_before(member + 1),
                immersed: Vec::new(),
                links: 0,
            }
        };
        let mut seats: Vec<Seat> = self.members.iter().enumerate().map(seat).collect();
        self.links.iter().flat_map(|&(_, a, b)| [Some(a), b]).flatten().for_each(|member| seats[member].links += 1);
        self.embeds.iter().enumerate().for_each(|(embed, &(_, _, room))| seats[room].immersed.push(embed));
        seats
    }

    /// The actors at a joint's two ends. The joints are the links and then the players, and the actors
    /// are the members and then the players' tools.
    pub(super) fn actors_of(&self, joint: usize) -> [Option<usize>; 2] {
        match joint.checked_sub(self.links.len()) {
            None => [Some(self.links[joint].1), self.links[joint].2],
            Some(player) => [Some(self.members.len() + player), Some(self.players[player].1)],
        }
    }

    /// Numbers the ports, actor by actor: each joint's two, and each actor's range.
    pub(super) fn ports(&self) -> (Vec<[usize; 2]>, Vec<Range<usize>>) {
        let joints = || (0..self.links.len() + self.players.len()).map(|joint| self.actors_of(joint));
        let mut counts = vec![0; self.members.len() + self.players.len()];
        joints().flatten().flatten().for_each(|actor| counts[actor] += 1);
        let mut ground = 0;
        let mut spans = Vec::new();
        for count in counts {
            spans.push(ground..ground);
            ground += count;
        }
        let mut next_port = |actor: usize| {
            spans[actor].end += 1;
            spans[actor].end - 1
        };
        (joints().map(|actors| actors.map(|actor| actor.map_or(ground, &mut next_port))).collect(), spans)
    }
}
