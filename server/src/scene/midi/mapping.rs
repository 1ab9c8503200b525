//! What a mapping's keys mean for the objects that it names.

use thrum_protocol::{Class, Error, Key, Params, Setting, did_you_mean, quote};

use crate::scene::model::Model;
use crate::scene::object::{Object, SUSTAINED, point_keys, targets};
use crate::scene::resolve::{Step, about};
use crate::scene::vocabulary::DAMP_SECONDS;

impl Model {
    pub(in crate::scene) fn check_mapping(&self, name: &str, params: &Params) -> Result<(), Error> {
        let is_controller = params.given("controller");
        if is_controller != params.given("key") {
            return Err(Error::new("give both controller and key, or neither"));
        }
        if !is_controller && (params.given("from") || params.given("to")) {
            return Err(Error::new("from and to are for a controller; low and high give the range of notes"));
        }
        let (low, high) = (params.number("low"), params.number("high"));
        if low > high {
            return Err(Error::new(format!("low {low} is above high {high}")));
        }
        for (_, target) in targets(params) {
            let refuse = |reason: &str| Error::new(format!("target is {}, but {reason}", quote(target)));
            let object = self.object(target).ok_or_else(|| {
                let hint = did_you_mean(target, self.named_after("").map(|object| &*object.name));
                refuse(&format!("there is no object of that name{hint}"))
            })?;
            if !is_controller {
                self.notes(target, &[], &aim(params))?;
            } else if object.is_controller() || target == name {
                return Err(refuse("one controller cannot turn another"));
            } else {
                turned_key(params, object).map_err(|error| about(error, &object.params, target))?;
            }
        }
        match self.attached_to(name).first().filter(|_| is_controller) {
            Some(other) => {
                Err(Error::new(format!("{} turns it, and one controller cannot turn another", quote(&other.name))))
            }
            None => Ok(()),
        }
    }

    /// The bows, lips and reeds that a mapping plays from notes, whether it names them or their instrument.
    pub(super) fn bows_of<'a>(&'a self, mapping: Option<&'a Object>) -> Vec<&'a str> {
        let keyboard = mapping.filter(|mapping| mapping.class() == Class::Midi && !mapping.is_controller());
        let mut bows = Vec::new();
        for target in keyboard.into_iter().flat_map(Object::targets).filter_map(|name| self.object(name)) {
            if target.is_sustained() {
                bows.push(&*target.name);
            } else if self.is_fingered(target) {
                let modules = target.targets().chain(target.design().map(|_| &*target.name));
                let players = modules.flat_map(|module| self.players_on(module, SUSTAINED));
                bows.extend(players.map(|player| &*player.name));
            }
        }
        bows
    }

    /// Lifts each bow that these steps give to a keyboard or take from one, or nothing would stop it.
    pub(in crate::scene) fn lift_bows(&self, steps: &mut Vec<Step>) {
        let mut lifts = Vec::new();
        for step in steps.iter() {
            let (name, new) = match step {
                Step::Put { object, .. } => (&object.name, Some(&**object)),
                Step::Remove(name) => (name, None),
                _ => continue,
            };
            let (old, new) = (self.bows_of(self.object(name).map(|old| &**old)), self.bows_of(new));
            let moved = old.iter().chain(&new).filter(|bow| old.contains(bow) != new.contains(bow));
            lifts.extend(moved.map(|&bow| Step::Damp { name: bow.to_owned(), after: 0.0, seconds: DAMP_SECONDS }));
        }
        steps.splice(..0, lifts);
    }
}

/// Where a mapping's notes are played, as far as it says.
pub(super) fn aim(mapping: &Params) -> Vec<Setting> {
    point_keys("target").into_iter().filter_map(|key| Some(Setting::new(key, mapping.optional(key)?))).collect()
}

/// The key of `target` that a controller turns, with a fader that covers what the controller does.
pub(super) fn turned_key(controller: &Params, target: &Object) -> Result<Key, Error> {
    let key = target.params.schema().key(controller.word("key").unwrap_or_default())?;
    let key = match (controller.optional("from"), controller.optional("to"), key.useful_bounds()) {
        (None, None, _) => *key,
        (from, to, (low, high)) => key.between(from.unwrap_or(low), to.unwrap_or(high))?,
    };
    key.fader(0.0).map(|_| key)
}
