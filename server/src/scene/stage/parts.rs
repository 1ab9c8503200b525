//! Building the engine's parts for objects, and retiring them.

use thrum_modules::{Design, Knobs, Quantity};

use super::{Placed, Stage};
use crate::engine::{Feed, Id, Link, Member, Part, Pickup, Routing};
use crate::scene::model::Model;
use crate::scene::object::{Body, Object};
use crate::scene::planner::Wiring;

impl Stage {
    /// Builds an object's part, with room for at least `room` cells. Returns the sample of its arrival.
    pub(super) fn build(&mut self, object: &Object, room: usize, at: u64) -> u64 {
        let (at, id, room) = (self.planning_time(at), self.new_id(), room.max(object.room()));
        let (knobs, samplerate) = (object.knobs(), self.setup.samplerate);
        let targets: Vec<Id> = object.targets().map(|name| self.placed[name].id).collect();
        let (wiring, part) = match &object.body {
            Body::Module(design) => {
                (Wiring::Module, Part::Module(design.build(room), Box::new(Member::new(id, &knobs))))
            }
            Body::Connection(kind) => (
                Wiring::Link(targets[0], targets.get(1).copied()),
                Part::Link(Box::new(Link::new(id, kind, &knobs, samplerate))),
            ),
            Body::Input(signal) => {
                let channel = object.params.number("channel") as usize - 1;
                (
                    Wiring::Feed(targets[0]),
                    Part::Feed(Box::new(Feed::new(
                        id,
                        channel,
                        signal.clone(),
                        object.params.switch("loop"),
                        &knobs,
                        samplerate,
                    ))),
                )
            }
            Body::Output => {
                let displacement = object.params.word("quantity") == Some("displacement");
                let quantity = if displacement { Quantity::Displacement } else { Quantity::Velocity };
                let routing =
                    if self.options.raw { Routing::Raw(self.raw_channel(&object.name)) } else { Routing::Mixed };
                (
                    Wiring::Pickup(targets[0]),
                    Part::Pickup(Box::new(Pickup::new(id, quantity, routing, &knobs, samplerate))),
                )
            }
        };
        self.post.planner(at).add(id, wiring, part);
        let pickups = object.design().filter(|_| self.outputs == 0).map(|design| self.default_pickups(id, design, at));
        self.placed.insert(
            object.name.clone(),
            Placed { id, born: at, edited: at, room, pickups: pickups.unwrap_or_default() },
        );
        at
    }

    fn new_id(&mut self) -> Id {
        self.next_id += 1;
        Id(self.next_id)
    }

    fn raw_channel(&mut self, name: &str) -> usize {
        self.raw_order.iter().position(|other| other == name).unwrap_or_else(|| {
            self.raw_order.push(name.to_owned());
            self.raw_order.len() - 1
        })
    }

    fn default_pickups(&mut self, module: Id, design: &dyn Design, at: u64) -> Vec<Id> {
        let sides = self.options.channels;
        let build = |(side, point): (usize, [f64; 3])| {
            let (id, routing) = (self.new_id(), if self.options.raw { Routing::Raw(side) } else { Routing::Mixed });
            let mut knobs = Knobs::default();
            knobs.values[..4].copy_from_slice(&[point[0], point[1], point[2], side as f64 + 1.0]);
            let pickup = Pickup::new(id, Quantity::Velocity, routing, &knobs, self.setup.samplerate);
            self.post.planner(at).add(id, Wiring::Pickup(module), Part::Pickup(Box::new(pickup)));
            id
        };
        design.pickups().into_iter().enumerate().take(sides).map(build).collect()
    }

    /// Gives every module its default pickups if there is no output, and takes them away if there is.
    pub(super) fn update_default_pickups(&mut self, model: &Model, at: u64) {
        let at = self.planning_time(at);
        for (object, design) in model.in_order().into_iter().filter_map(|object| Some((object, object.design()?))) {
            let Placed { id, ref pickups, .. } = self.placed[&object.name];
            let pickups = match (self.outputs, pickups.clone()) {
                (0, none) if none.is_empty() => self.default_pickups(id, design, at),
                (0, pickups) => pickups,
                (_, pickups) => {
                    pickups.into_iter().for_each(|id| self.post.retire(at, id));
                    Vec::new()
                }
            };
            self.placed.entry(object.name.clone()).and_modify(|placed| placed.pickups = pickups);
        }
    }

    /// Fades an object's part out. Fades start in order, so a module always outlasts its attachments.
    pub(super) fn retire(&mut self, name: &str, at: u64) {
        let at = self.planning_time(at);
        if let Some(placed) = self.placed.remove(name) {
            placed.pickups.into_iter().chain([placed.id]).for_each(|id| self.post.retire(at, id));
        }
    }
}
