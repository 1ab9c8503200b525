//! Compiling the engine's parts into a plan of islands.

mod islands;
mod waves;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use thrum_modules::{Rate, Setup};

use self::waves::Waves;
use crate::device::Accelerator;
use crate::engine::{Id, Island, Layout, Part, Plan};

/// What a part is attached to.
#[derive(Clone, Copy)]
pub(super) enum Wiring {
    Module(Rate),
    Room(Rate),
    Link(Id, Option<Id>),
    /// A surface, and the room that it is in.
    Embed(Id, Id),
    Player(Id),
    Rider(Id),
    Feed(Id),
    /// The feed of a send between two modules, and whether it was made with a loop's delay or more.
    Send {
        from: Id,
        to: Id,
        long: bool,
    },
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
    /// The modules on a GPU. Live, their islands are far.
    remote: BTreeSet<Id>,
    accelerator: Option<&'static Accelerator>,
    is_live: bool,
    /// The last plan's far islands, with their waves.
    far: Vec<(usize, Layout)>,
}

impl Planner {
    pub(super) fn new(is_live: bool) -> Self {
        Self { is_live, ..Self::default() }
    }

    pub(super) fn add(&mut self, id: Id, wiring: Wiring, part: Part) {
        self.wiring.insert(id, wiring);
        self.fresh.insert(id, part);
        if let Wiring::Embed(a, b) = wiring
            && [a, b].iter().any(|end| self.remote.contains(end))
        {
            self.remote.extend(self.sharing_air_with(a));
        }
    }

    /// Puts a new module on the GPU.
    pub(super) fn send_away(&mut self, id: Id, accelerator: &'static Accelerator) {
        self.remote.insert(id);
        self.accelerator = Some(accelerator);
    }

    /// A module, and all that embeds join to it. They have too many ports to be on different devices.
    pub(super) fn sharing_air_with(&self, id: Id) -> BTreeSet<Id> {
        let mut group = BTreeSet::from([id]);
        loop {
            let joined = self.wiring.values().filter_map(|wiring| match *wiring {
                Wiring::Embed(a, b) if group.contains(&a) != group.contains(&b) => Some([a, b]),
                _ => None,
            });
            let Some(ends) = { joined }.next() else { return group };
            group.extend(ends);
        }
    }

    /// Gives the CPU a module that the GPU has stranded.
    pub(super) fn bring_back(&mut self, id: Id) {
        self.remote.remove(&id);
    }

    /// Nothing, if the CPU steps it.
    pub(super) fn device_of(&self, id: Id) -> Option<&'static Accelerator> {
        self.accelerator.filter(|_| self.remote.contains(&id))
    }

    pub(super) fn remove(&mut self, id: Id) {
        self.wiring.remove(&id);
        self.remote.remove(&id);
    }

    /// Takes back a part that no plan has brought yet. Returns whether it was one.
    pub(super) fn withdraw(&mut self, id: Id) -> bool {
        self.fresh.remove(&id).and_then(|_| self.wiring.remove(&id)).is_some()
    }

    /// Has a new part carry on from an old one. Live, a module that has outgrown the CPU starts from rest, since the
    /// audio thread would have to fill it.
    pub(super) fn bequeath(&mut self, old: Id, heir: Id) {
        let ancestor = self.heirs.iter().find(|pair| pair.0 == old).map_or(old, |pair| pair.1);
        if !self.is_live || !self.remote.contains(&heir) || self.remote.contains(&ancestor) {
            self.heirs.push((heir, ancestor));
        }
    }

    pub(super) fn compile(&mut self, setup: &Setup) -> Plan {
        let mut plan = Plan::default();
        let mut islands = HashMap::new();
        let layouts = self.layouts();
        let far: Vec<_> = layouts.iter().filter(|(_, layout)| layout.is_far).cloned().collect();
        let was_far = |id: Id| self.far.iter().any(|(_, layout)| layout.holds(id));
        if far != self.far || self.heirs.iter().any(|&(_, ancestor)| was_far(ancestor)) {
            plan.change_the_far(far.iter());
        }
        self.far = far;
        for (place, (wave, layout)) in layouts.into_iter().enumerate() {
            match self.islands.get(&layout) {
                Some(&old_place) => plan.keep_island(&layout, wave, old_place),
                None => plan.add_island(Island::new(layout.clone(), setup, self.accelerator), wave),
            }
            islands.insert(layout, place);
        }
        self.islands = islands;
        plan.with_parts(std::mem::take(&mut self.fresh).into_iter(), std::mem::take(&mut self.heirs))
    }

    /// The last plan's islands, in its order.
    pub(super) fn planned(&self) -> Vec<&Layout> {
        let mut layouts: Vec<_> = self.islands.keys().collect();
        layouts.sort_by_key(|layout| self.islands[*layout]);
        layouts
    }

    /// The islands in the order of their waves. Of the sends in a loop, the one that closes it is the
    /// newest that is long enough to, or else the newest.
    fn layouts(&self) -> Vec<(usize, Layout)> {
        let (mut layouts, places) = islands::find(&self.wiring, &self.remote);
        layouts.iter_mut().for_each(|layout| layout.is_far = self.is_live && !layout.remote.is_empty());
        let mut sends: Vec<_> = (self.wiring.iter())
            .filter_map(|(&id, wiring)| match *wiring {
                Wiring::Send { from, to, long } => Some((long, id, places.get(&from)?.0, places[&to].0)),
                _ => None,
            })
            .collect();
        sends.sort_unstable();
        let mut waves = Waves::new(layouts.len());
        for (_, id, from, to) in sends {
            let (is_from_far, Layout { feeds, loops, lagging, is_far, .. }) = (layouts[from].is_far, &mut layouts[to]);
            let feed = || feeds.iter().position(|feed| feed.0 == id);
            // A far island runs after the near ones have finished their period, and before they start the next.
            match (is_from_far, *is_far) {
                (true, false) => lagging.extend(feed()),
                (false, true) => {}
                _ if waves.order(from, to) => {}
                _ => loops.extend(feed()),
            }
        }
        let mut layouts: Vec<_> = waves.of.into_iter().zip(layouts).collect();
        layouts.sort_by_key(|(wave, _)| *wave);
        layouts
    }
}
