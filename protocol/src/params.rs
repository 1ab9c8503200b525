//! The checked values that a user has given for one object or one verb.

use std::collections::BTreeMap;

use crate::error::printable;
use crate::limits::MEMBERS;
use crate::{Error, Fallback, Schema, Setting, Value, quote};

/// Only what was given is held, so that a default which depends on other keys can follow them.
///
/// To the readers, a key that the schema does not declare is simply one that has no value. So is a
/// member of a dotted key that was not given: it does not take the plain key's value or default.
#[derive(Clone, Debug)]
pub struct Params {
    schema: &'static Schema,
    /// One for each of the schema's keys.
    values: Vec<Option<Value>>,
    /// The members of dotted keys, by their full keys.
    members: BTreeMap<String, Value>,
}

impl PartialEq for Params {
    fn eq(&self, other: &Self) -> bool {
        self.schema.name == other.schema.name && self.values == other.values && self.members == other.members
    }
}

impl Params {
    /// Checks `settings`. `object` is the name that errors use.
    pub fn new(schema: &'static Schema, object: &str, settings: &[Setting]) -> Result<Self, Error> {
        Self::empty(schema).with(object, settings)
    }

    /// A copy with `settings` checked and applied.
    pub fn with(&self, object: &str, settings: &[Setting]) -> Result<Self, Error> {
        self.changed(settings).map_err(|error| error.about(format_args!("{} {}", self.schema.name, quote(object))))
    }

    /// Drops the members for whose full key, and the name after its dot, `keep` is false.
    pub fn retain_members(&mut self, keep: impl Fn(&str, &str) -> bool) {
        self.members.retain(|full, _| keep(full, full.split_once('.').map_or("", |(_, member)| member)));
    }

    pub fn schema(&self) -> &'static Schema {
        self.schema
    }

    pub fn given(&self, key: &str) -> bool {
        self.held(key).is_some()
    }

    /// The given number, or else the fixed default. A switch is 0 or 1.
    ///
    /// # Panics
    ///
    /// If the key has neither, which is a mistake in the caller: use [`Self::optional`].
    pub fn number(&self, key: &str) -> f64 {
        let number = match (self.held(key), self.fallback(key)) {
            (Some(value), _) => value.to_number().ok(),
            (None, Fallback::Number(number)) => Some(number),
            (None, _) => None,
        };
        number.unwrap_or_else(|| panic!("{} has no default number for {key}", self.schema.name))
    }

    /// The number that is in force: see [`Self::value`].
    pub fn optional(&self, key: &str) -> Option<f64> {
        self.value(key)?.to_number().ok()
    }

    /// The numbers that were given for a list.
    pub fn list(&self, key: &str) -> Vec<f64> {
        match self.held(key) {
            Some(Value::List(list)) => list.clone(),
            Some(&Value::Number(number)) => vec![number],
            _ => Vec::new(),
        }
    }

    /// Whether a switch is on.
    pub fn switch(&self, key: &str) -> bool {
        self.value(key) == Some(Value::Bool(true))
    }

    /// The choice, name or text that was given, or else the default.
    pub fn word(&self, key: &str) -> Option<&str> {
        match (self.held(key), self.fallback(key)) {
            (Some(Value::Text(word)), _) => Some(word),
            (None, Fallback::Word(word)) if self.default_applies(key) => Some(word),
            _ => None,
        }
    }

    /// The value that is in force: the given one, or else the fixed default. Of an either-or
    /// pair only one is in force.
    pub fn value(&self, key: &str) -> Option<Value> {
        let Some(index) = self.schema.position(key) else { return self.members.get(key).cloned() };
        let default = || self.schema.keys[index].default_value();
        self.values[index].clone().or_else(|| default().filter(|_| self.default_applies(key)))
    }

    /// The members of a dotted key that were given, in order of name, each without `key.` before it.
    pub fn members(&self, key: &str) -> impl Iterator<Item = (&str, &Value)> {
        self.members.iter().filter_map(move |(full, value)| Some((full.strip_prefix(key)?.strip_prefix('.')?, value)))
    }

    /// Every member that was given, under its full key.
    pub fn dotted(&self) -> impl Iterator<Item = Setting> {
        self.members.iter().map(|(key, value)| Setting::new(key, value.clone()))
    }

    /// What was given, in the order of declaration, and then the members.
    pub fn settings(&self) -> Vec<Setting> {
        let pairs = self.schema.keys.iter().zip(&self.values);
        pairs.filter_map(|(key, value)| Some(Setting::new(key.name, value.clone()?))).chain(self.dotted()).collect()
    }

    fn empty(schema: &'static Schema) -> Self {
        Self { schema, values: vec![None; schema.keys.len()], members: BTreeMap::new() }
    }

    fn held(&self, key: &str) -> Option<&Value> {
        self.schema.position(key).map_or_else(|| self.members.get(key), |index| self.values[index].as_ref())
    }

    fn fallback(&self, key: &str) -> Fallback {
        self.schema.position(key).map_or(Fallback::None, |index| self.schema.keys[index].fallback)
    }

    fn default_applies(&self, key: &str) -> bool {
        !self.schema.is_alternative(key) && !self.schema.partners(key).any(|other| self.given(other))
    }

    fn changed(&self, settings: &[Setting]) -> Result<Self, Error> {
        let schema = self.schema;
        let mut next = Self::empty(schema);
        for setting in settings {
            next.add(setting).map_err(|error| error.at_line(setting.line))?;
        }
        let displaced = |name: &str| {
            settings.iter().any(|Setting { key, .. }| {
                schema.partners(key).chain(schema.covered_by(key)).any(|other| other == name)
            })
        };
        for ((key, value), old) in schema.keys.iter().zip(&mut next.values).zip(&self.values) {
            if value.is_none() && old.is_some() && !displaced(key.name) {
                value.clone_from(old);
            }
            if value.is_none() && key.fallback == Fallback::Required {
                let (name, allowed) = (key.name, key.allowed());
                return Err(Error::new(format!("the key {name} is missing; it takes {allowed}")));
            }
        }
        for (key, value) in &self.members {
            next.members.entry(key.clone()).or_insert_with(|| value.clone());
        }
        if next.members.len() > MEMBERS {
            return Err(Error::new(format!("too many dotted keys; allowed: up to {MEMBERS}")));
        }
        Ok(next)
    }

    fn add(&mut self, Setting { key, value, .. }: &Setting) -> Result<(), Error> {
        let declared = self.schema.key(key)?;
        if self.given(key) {
            return Err(Error::new(format!("{} is given twice", printable(key))));
        }
        if let Some(other) = self.schema.partners(key).find(|other| self.given(other)) {
            return Err(Error::new(format!("give either {other} or {key}, not both")));
        }
        let value = declared.check_as(key, value)?;
        match self.schema.position(key) {
            Some(index) => self.values[index] = Some(value),
            None => drop(self.members.insert(key.clone(), value)),
        }
        Ok(())
    }
}
