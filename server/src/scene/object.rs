//! One named object, with its keys checked.

use thrum_modules::{ConnectionType, Design, Knobs};
use thrum_protocol::{Class, Command, Kind, Params, Setting};

use super::sounds::Signal;
use crate::engine::{Feed, Link, Member, Pickup};

/// What the solver keeps for each joint, about.
const JOINT_BYTES: usize = 600;

pub(super) enum Body {
    Module(Box<dyn Design>),
    Connection(&'static ConnectionType),
    /// With the sound that it plays, unless it takes a channel.
    Input(Option<Signal>),
    Output,
}

pub(super) struct Object {
    pub name: String,
    /// Its place in the order of creation.
    pub serial: u64,
    pub params: Params,
    /// The keys that were not given and have no fixed default, as they turned out.
    pub derived: Vec<Setting>,
    pub body: Body,
}

impl Object {
    pub(super) fn class(&self) -> Class {
        match self.body {
            Body::Module(..) => Class::Module,
            Body::Connection(_) => Class::Connection,
            Body::Input(_) => Class::Input,
            Body::Output => Class::Output,
        }
    }

    pub(super) fn kind(&self) -> &'static str {
        self.params.schema().name
    }

    pub(super) fn design(&self) -> Option<&dyn Design> {
        if let Body::Module(design) = &self.body { Some(&**design) } else { None }
    }

    /// The names of the modules that it is attached to.
    pub(super) fn targets(&self) -> impl Iterator<Item = &str> {
        targets(&self.params).map(|(_, name)| name)
    }

    pub(super) fn knobs(&self) -> Knobs {
        let of_keys = |keys: &[&'static str]| {
            let complete = self.params.with(&self.name, &self.derived);
            Knobs::of_keys(complete.as_ref().unwrap_or(&self.params), keys.iter().copied())
        };
        match &self.body {
            Body::Module(design) => design.knobs(),
            Body::Connection(kind) => kind.knobs(&self.params),
            Body::Input(_) => of_keys(&Feed::KEYS),
            Body::Output => of_keys(&Pickup::KEYS),
        }
    }

    pub(super) fn cells(&self) -> usize {
        self.design().map_or(0, Design::cells)
    }

    /// The cells to build it with. It can glide down a few semitones before it needs a new actor.
    pub(super) fn room(&self) -> usize {
        self.design().map_or(0, |design| design.room() + design.room() / 4)
    }

    pub(super) fn bytes(&self) -> usize {
        match &self.body {
            Body::Module(design) => design.bytes(self.room()) + Member::BYTES,
            Body::Connection(_) => size_of::<Link>() + JOINT_BYTES,
            Body::Input(signal) => size_of::<Feed>() + signal.as_deref().map_or(0, size_of_val),
            Body::Output => size_of::<Pickup>(),
        }
    }

    /// Its type, then every key that has a value.
    pub(super) fn all_settings(&self) -> Vec<Setting> {
        let keys = self.params.schema().keys.iter().filter_map(|key| {
            let derived = || self.derived.iter().find(|setting| setting.key == key.name).cloned();
            self.params.value(key.name).map(|value| Setting::new(key.name, value)).or_else(derived)
        });
        std::iter::once(Setting::new("type", self.kind())).chain(keys).collect()
    }

    /// The command that makes it again.
    pub(super) fn definition(&self) -> Command {
        let (name, kind) = (self.name.clone(), self.kind().to_owned());
        Command::Define { class: self.class(), name, kind, settings: self.params.settings() }
    }
}

/// Each key that names a module, with that name.
pub(super) fn targets(params: &Params) -> impl Iterator<Item = (&'static str, &str)> {
    let keys = params.schema().keys.iter().filter(|key| matches!(key.kind, Kind::Name));
    keys.filter_map(|key| Some((key.name, params.word(key.name)?)))
}
