//! The keys of one object type or one verb.

use crate::limits::MEMBER_BYTES;
use crate::{Error, Key, quote, suggest};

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

    /// The key that a user named, or an error with the nearest spelling. For `name.MEMBER` it is the key `name`.
    pub fn key(&self, name: &str) -> Result<&'static Key, Error> {
        if let Some(index) = self.position(name) {
            return Ok(&self.keys[index]);
        }
        let Some((base, member)) = name.split_once('.') else { return Err(self.unknown_key(name)) };
        let dotted = || self.keys.iter().filter(|key| key.dotted);
        if let Some(key) = dotted().find(|key| key.name == base) {
            return check_member(member)
                .map(|()| key)
                .map_err(|error| error.about(format_args!("key {}", quote(name))));
        }
        Err(match suggest(base, dotted().map(|key| key.name)).filter(|_| self.position(base).is_none()) {
            Some(near) => {
                let (name, meant) = (quote(name), quote(&format!("{near}.{member}")));
                Error::new(format!("unknown key {name} (did you mean {meant}?)"))
            }
            None => self.unknown_key(name),
        })
    }

    /// Whether it has this key, or the one of which this is a member.
    pub fn has(&self, name: &str) -> bool {
        let base = name.split_once('.').map(|(base, _)| base);
        self.keys.iter().any(|key| key.name == name || key.dotted && Some(key.name) == base)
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

    fn unknown_key(&self, name: &str) -> Error {
        Error::unknown("key", name, self.keys.iter().map(|key| key.name))
    }
}

/// A member is named by another program, so it may be any text that fits on a line.
fn check_member(member: &str) -> Result<(), Error> {
    if member.is_empty() {
        Err(Error::new("a name is missing after the dot"))
    } else if member.len() > MEMBER_BYTES {
        Err(Error::new(format!("the name after the dot is too long; allowed: up to {MEMBER_BYTES} bytes")))
    } else if member.contains(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')) {
        Err(Error::new("the name after the dot has a control character"))
    } else {
        Ok(())
    }
}
