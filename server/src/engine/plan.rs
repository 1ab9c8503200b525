//! The plan: which parts share an island. A new plan takes the living parts from the old one.

use thrum_modules::Body;

use super::island::Index;
use super::{Feed, Id, Island, Layout, Link, Member, Pickup};

pub(crate) enum Part {
    Module(Body, Box<Member>),
    Link(Box<Link>),
    Feed(Box<Feed>),
    Pickup(Box<Pickup>),
}

/// One part's place in a plan.
struct Berth {
    id: Id,
    island: usize,
    index: Index,
    /// The part itself, while it is in no island.
    part: Option<Part>,
}

#[derive(Default)]
pub(crate) struct Plan {
    /// In order of id.
    berths: Vec<Berth>,
    /// In the order of mixing. One that the old plan already has is empty until it is taken over.
    islands: Vec<Option<Box<Island>>>,
    /// Those islands, as their places in this plan and in the old one.
    kept: Vec<(usize, usize)>,
    /// New modules that carry on the motion of old ones.
    heirs: Vec<(Id, Id)>,
}

impl Plan {
    /// Adds a new, empty island.
    pub(crate) fn add_island(&mut self, island: Island) {
        self.add_berths(island.layout());
        self.islands.push(Some(Box::new(island)));
    }

    /// Adds the island that the old plan has at this place.
    pub(crate) fn keep_island(&mut self, layout: &Layout, old_place: usize) {
        self.add_berths(layout);
        self.kept.push((self.islands.len(), old_place));
        self.islands.push(None);
    }

    fn add_berths(&mut self, layout: &Layout) {
        let island = self.islands.len();
        self.berths.extend(layout.parts().map(|(id, index)| Berth { id, island, index, part: None }));
    }

    /// Completes the plan with the parts that the old one lacks.
    pub(crate) fn with_parts(mut self, parts: impl Iterator<Item = (Id, Part)>, heirs: Vec<(Id, Id)>) -> Self {
        self.berths.sort_unstable_by_key(|berth| berth.id);
        for (id, part) in parts {
            if let Some(berth) = berth(&mut self.berths, id) {
                berth.part = Some(part);
            }
        }
        Self { heirs, ..self }
    }

    /// Moves in every part of `old` that lives on. The rest stay there, to be dropped with it.
    pub(super) fn take_over(&mut self, old: &mut Self, now: u64) {
        for &(heir, ancestor) in &self.heirs {
            if let Some(Berth { part: Some(Part::Module(actor, member)), .. }) = berth(&mut self.berths, heir) {
                old.with(ancestor, |island, index| island.bequeath(index, &mut **actor, member, now));
            }
        }
        for &(place, old_place) in &self.kept {
            std::mem::swap(&mut self.islands[place], &mut old.islands[old_place]);
        }
        for island in old.islands.iter_mut().flatten() {
            island.vacate(|id, part| {
                if let Some(berth) = berth(&mut self.berths, id).or(berth(&mut old.berths, id)) {
                    berth.part = Some(part);
                }
            });
        }
        for island in self.islands.iter_mut().flatten().filter(|island| island.is_vacant()) {
            island.occupy(|id| berth(&mut self.berths, id)?.part.take(), now);
        }
    }

    pub(super) fn islands(&mut self) -> impl Iterator<Item = &mut Island> {
        self.islands.iter_mut().flatten().map(|island| &mut **island)
    }

    /// Does something to a part, if it is still here.
    pub(super) fn with(&mut self, id: Id, action: impl FnOnce(&mut Island, Index)) {
        if let Some(berth) = berth(&mut self.berths, id)
            && let Some(island) = &mut self.islands[berth.island]
        {
            action(island, berth.index);
        }
    }

    pub(super) fn energy(&self) -> f64 {
        self.islands.iter().flatten().fold(0.0, |sum, island| sum + island.energy())
    }
}

fn berth(berths: &mut [Berth], id: Id) -> Option<&mut Berth> {
    berths.binary_search_by_key(&id, |berth| berth.id).ok().map(|index| &mut berths[index])
}
