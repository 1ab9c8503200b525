//! The keys of one object type or one verb.

use crate::{Error, Key};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schema {
    pub name: &'static str,
    pub help: &'static str,
    pub keys: &'static [Key],
    /// Either-or pairs. Giving one drops the other, and the first holds when neither is given.
    pub either: &'static [(&'static str, &'static str)],
    /// Keys that stand for several others, such as a material. Giving one drops what earlier
    /// commands gave for those others.
    pub presets: &'static [(&'static str, &'static [&'static str])],
}

impl Schema {
    /// One whose keys are all independent of each other.
    pub const fn new(name: &'static str, help: &'static str, keys: &'static [Key]) -> Self {
        Self { name, help, keys, either: &[], presets: &[] }
    }

    /// The key that a user named, or an error with the nearest spelling.
    pub fn key(&self, name: &str) -> Result<&'static Key, Error> {
        match self.position(name) {
            Some(index) => Ok(&self.keys[index]),
            None => Err(self.unknown_key(name)),
        }
    }

    /// The keys that cannot be held together with `key`.
    pub fn partners(&self, key: &str) -> impl Iterator<Item = &'static str> {
        self.either
            .iter()
            .filter_map(move |&(first, second)| (first == key).then_some(second).or((second == key).then_some(first)))
    }

    /// The keys that the preset `key` stands for.
    pub(crate) fn covered_by(&self, key: &str) -> impl Iterator<Item = &'static str> {
        let presets = self.presets.iter().filter(move |(preset, _)| *preset == key);
        presets.flat_map(|(_, keys)| keys.iter().copied())
    }

    /// Whether `key` has no effect until it is given, being the second of an either-or pair.
    pub(crate) fn is_alternative(&self, key: &str) -> bool {
        self.either.iter().any(|&(_, second)| second == key)
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.keys.iter().position(|key| key.name == name)
    }

    pub(crate) fn unknown_key(&self, name: &str) -> Error {
        Error::unknown("key", name, self.keys.iter().map(|key| key.name))
    }
}
