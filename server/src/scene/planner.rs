//! Compiling the engine's parts into a plan of islands.

use std::collections::{BTreeMap, HashMap};

use thrum_modules::Setup;

use crate::engine::{Id, Island, Layout, Part, Plan};

/// What a part is attached to.
#[derive(Clone, Copy)]
pub(super) enum Wiring {
    Module,
    Link(Id, Option<Id>),
    Feed(Id),
    Pickup(Id),
}

/// Every part that the engine has or is about to get, fading ones included.
#[derive(Default)]
pub(super) struct Planner {
    wiring: BTreeMap<Id, Wiring>,
    /// What the next plan brings.
    fresh: BTreeMap<Id, Part>,
    heirs: Vec<(Id, Id)>,
    /// The last plan's islands and their places. One that stays the same is not built again.
    islands: HashMap<Layout, usize>,
}

impl Planner {
    pub(super) fn add(&mut self, id: Id, wiring: Wiring, part: Part) {
        self.wiring.insert(id, wiring);
        self.fresh.insert(id, part);
    }

    pub(super) fn remove(&mut self, id: Id) {
        self.wiring.remove(&id);
    }

    /// Takes back a part that no plan has brought yet. Returns whether it was one.
    pub(super) fn withdraw(&mut self, id: Id) -> bool {
        self.fresh.remove(&id).and_then(|_| self.wiring.remove(&id)).is_some()
    }

    /// Has a new module carry on the motion of an old one.
    pub(super) fn bequeath(&mut self, old: Id, heir: Id) {
        let ancestor = self.heirs.iter().find(|pair| pair.0 == old).map_or(old, |pair| pair.1);
        self.heirs.push((heir, ancestor));
    }

    pub(super) fn compile(&mut self, setup: &Setup) -> Plan {
        let mut plan = Plan::default();
        let mut islands = HashMap::new();
        for (place, layout) in self.layouts().into_iter().enumerate() {
            match self.islands.get(&layout) {
                Some(&old_place) => plan.keep_island(&layout, old_place),
                None => plan.add_island(Island::new(layout.clone(), setup)),
            }
            islands.insert(layout, place);
        }
        self.islands = islands;
        plan.with_parts(std::mem::take(&mut self.fresh).into_iter(), std::mem::take(&mut self.heirs))
    }

    /// Each island's members are listed breadth first, and its links in the order of their members, so
    /// that links which meet are close together and the solver's matrix stays narrow.
    fn layouts(&self) -> Vec<Layout> {
        let mut neighbours = HashMap::<Id, Vec<Id>>::new();
        for wiring in self.wiring.values() {
            if let Wiring::Link(a, Some(b)) = *wiring {
                neighbours.entry(a).or_default().push(b);
                neighbours.entry(b).or_default().push(a);
            }
        }
        let mut layouts = Vec::<Layout>::new();
        let mut places = HashMap::<Id, (usize, usize)>::new();
        for (&first, _) in self.wiring.iter().filter(|(_, wiring)| matches!(wiring, Wiring::Module)) {
            if places.contains_key(&first) {
                continue;
            }
            places.insert(first, (layouts.len(), 0));
            let (mut members, mut next) = (vec![first], 0);
            while let Some(member) = members.get(next).copied() {
                for &other in neighbours.get(&member).into_iter().flatten() {
                    places.entry(other).or_insert_with(|| {
                        members.push(other);
                        (layouts.len(), members.len() - 1)
                    });
                }
                next += 1;
            }
            layouts.push(Layout { members, ..Layout::default() });
        }

        for (&id, &wiring) in &self.wiring {
            match wiring {
                Wiring::Module => {}
                Wiring::Link(a, b) => layouts[places[&a].0].links.push((id, places[&a].1, b.map(|b| places[&b].1))),
                Wiring::Feed(target) => layouts[places[&target].0].feeds.push((id, places[&target].1)),
                Wiring::Pickup(target) => layouts[places[&target].0].pickups.push((id, places[&target].1)),
            }
        }
        for layout in &mut layouts {
            layout.links.sort_by_key(|&(_, a, b)| (a.min(b.unwrap_or(a)), a.max(b.unwrap_or(a))));
            layout.pickups.sort_by_key(|pickup| pickup.1);
        }
        layouts
    }
}
