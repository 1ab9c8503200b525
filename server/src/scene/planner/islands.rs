//! Finding the islands: the sets of modules that exchange force.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use thrum_modules::Rate;

use super::Wiring;
use crate::engine::{Id, Layout};

/// Each module's island, and its place among the members.
pub(super) type Places = HashMap<Id, (usize, usize)>;

/// `remote` are the modules on a GPU.
pub(super) fn find(wiring: &BTreeMap<Id, Wiring>, remote: &BTreeSet<Id>) -> (Vec<Layout>, Places) {
    let (mut layouts, found) = gather(wiring);
    let mut places = Places::new();
    for (island, layout) in layouts.iter_mut().enumerate() {
        let is_room = |member: &(Id, Rate)| matches!(wiring[&member.0], Wiring::Room(_));
        layout.members.sort_by_key(is_room);
        layout.rooms = layout.members.iter().filter(|member| is_room(member)).count();
        let (tick, solids) = (layout.rate(), layout.solids());
        let is_remote = |member: &(Id, Rate)| remote.contains(&member.0);
        layout.members[..solids].sort_by_key(|member| (is_remote(member), member.1 != tick));
        layout.members[solids..].sort_by_key(|member| !is_remote(member));
        let first = layout.members.iter().position(is_remote).unwrap_or(0);
        layout.remote = first..first + layout.members.iter().filter(|member| is_remote(member)).count();
        places.extend(layout.members.iter().enumerate().map(|(place, member)| (member.0, (island, place))));
    }
    for (&id, &wiring) in wiring {
        match wiring {
            Wiring::Module(_) | Wiring::Room(_) => {}
            Wiring::Embed(a, b) => layouts[places[&a].0].embeds.push((id, places[&a].1, places[&b].1)),
            Wiring::Link(a, b) => layouts[places[&a].0].links.push((id, places[&a].1, b.map(|b| places[&b].1))),
            Wiring::Player(target) => layouts[places[&target].0].players.push((id, places[&target].1)),
            Wiring::Rider(target) => layouts[places[&target].0].riders.push((id, places[&target].1)),
            Wiring::Feed(target) | Wiring::Send { to: target, .. } => {
                layouts[places[&target].0].feeds.push((id, places[&target].1));
            }
            Wiring::Pickup(target) => layouts[places[&target].0].pickups.push((id, places[&target].1)),
        }
    }
    for Layout { members, links, embeds, riders, feeds, pickups, .. } in &mut layouts {
        // In the order in which their members were found, links that meet are close together, and the
        // solver's matrix stays narrow.
        links.sort_by_cached_key(|&(_, a, b)| {
            let [a, b] = [a, b.unwrap_or(a)].map(|member| found[&members[member].0]);
            (a.min(b), a.max(b))
        });
        embeds.sort_by_key(|embed| embed.1);
        riders.sort_by_key(|rider| rider.1);
        feeds.sort_by_key(|feed| feed.1);
        pickups.sort_by_key(|pickup| pickup.1);
    }
    (layouts, places)
}

/// Each island's members, breadth first, and each member's place in that order.
fn gather(wiring: &BTreeMap<Id, Wiring>) -> (Vec<Layout>, HashMap<Id, usize>) {
    let mut neighbours = HashMap::<Id, Vec<Id>>::new();
    for wiring in wiring.values() {
        if let Wiring::Link(a, Some(b)) | Wiring::Embed(a, b) = *wiring {
            neighbours.entry(a).or_default().push(b);
            neighbours.entry(b).or_default().push(a);
        }
    }
    let rate =
        |id: &Id| if let Wiring::Module(rate) | Wiring::Room(rate) = wiring[id] { Some((*id, rate)) } else { None };
    let (mut layouts, mut found) = (Vec::new(), HashMap::new());
    for first in wiring.keys().filter_map(rate) {
        if found.contains_key(&first.0) {
            continue;
        }
        found.insert(first.0, 0);
        let (mut members, mut next) = (vec![first], 0);
        while let Some((member, _)) = members.get(next).copied() {
            for other in neighbours.get(&member).into_iter().flatten() {
                found.entry(*other).or_insert_with(|| {
                    members.extend(rate(other));
                    members.len() - 1
                });
            }
            next += 1;
        }
        layouts.push(Layout { members, ..Layout::default() });
    }
    (layouts, found)
}
