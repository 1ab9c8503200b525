//! The nodes: `/set/name/key` for each key, `/strike/name` and `/pluck/name` for each module, `/strum/name` for each
//! neck, and `/panic`.

use std::borrow::Cow;

use rosc::OscType;
use serde_json::{Value as Json, json};
use thrum_protocol::{Class, Key, Kind, Value};

use crate::scene::{Inventory, Item, topics};

const NO_VALUE: u8 = 0;
const WRITE: u8 = 2;
pub(super) const READ_AND_WRITE: u8 = 3;

/// The verbs that have a node for each object that they suit.
const VERBS: [(&str, &str); 4] = [
    ("set", "Each object's keys"),
    ("strike", "Strikes a module"),
    ("pluck", "Plucks a module"),
    ("strum", "Strums the strings over some frets"),
];

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Root(&'a Inventory),
    Panic,
    Verb(&'static str, &'static str, &'a Inventory),
    Object(&'static str, &'a Item),
    /// With the member, if it is one of a dotted key's.
    Key(&'a Item, &'static Key, Option<&'a str>),
}

impl<'a> Node<'a> {
    pub(super) fn at(path: &str, inventory: &'a Inventory) -> Option<Self> {
        path.split('/').filter(|step| !step.is_empty()).try_fold(Self::Root(inventory), |node, step| match node {
            Self::Verb(verb, _, inventory) => Self::of(inventory.get(step)?).find(|node| node.verb() == verb),
            _ => node.children()?.into_iter().find(|child| child.name() == step),
        })
    }

    /// The nodes that an object has under the verbs.
    pub(super) fn of(item: &'a Item) -> impl Iterator<Item = Self> {
        let suits = |verb: &&str| match *verb {
            "set" => true,
            "strum" => item.schema().name == "frets",
            _ => item.class() == Class::Module,
        };
        VERBS.map(|(verb, _)| verb).into_iter().filter(suits).map(|verb| Self::Object(verb, item))
    }

    /// The members that an object's dotted keys have been given, as far as an address can spell them.
    pub(super) fn members_of(item: &'a Item) -> impl Iterator<Item = Self> {
        item.schema().keys.iter().flat_map(move |key| {
            let spelled = item.members(key.name).filter(|member| fits_an_address(member));
            spelled.map(move |member| Self::Key(item, key, Some(member)))
        })
    }

    pub(super) fn path(self) -> String {
        match self {
            Self::Root(_) | Self::Panic | Self::Verb(..) => format!("/{}", self.name()),
            Self::Object(verb, item) => format!("/{verb}/{}", item.name()),
            Self::Key(item, ..) => format!("/set/{}/{}", item.name(), self.name()),
        }
    }

    fn name(self) -> Cow<'a, str> {
        Cow::Borrowed(match self {
            Self::Root(_) => "",
            Self::Panic => "panic",
            Self::Verb(verb, ..) => verb,
            Self::Object(_, item) => item.name(),
            Self::Key(_, key, None) => key.name,
            Self::Key(_, key, Some(member)) => return format!("{}.{member}", key.name).into(),
        })
    }

    fn verb(self) -> &'static str {
        if let Self::Object(verb, _) = self { verb } else { "" }
    }

    fn children(self) -> Option<Vec<Self>> {
        Some(match self {
            Self::Root(all) => {
                VERBS.iter().map(|(verb, help)| Self::Verb(verb, help, all)).chain([Self::Panic]).collect()
            }
            Self::Verb(verb, _, all) => {
                all.items().iter().flat_map(Self::of).filter(|node| node.verb() == verb).collect()
            }
            Self::Object("set", item) => {
                item.schema().keys.iter().map(|key| Self::Key(item, key, None)).chain(Self::members_of(item)).collect()
            }
            Self::Panic | Self::Object(..) | Self::Key(..) => return None,
        })
    }

    /// A key's value, as the arguments that would set it.
    pub(super) fn arguments(self) -> Option<Vec<OscType>> {
        let Self::Key(item, key, _) = self else { return None };
        let number =
            |number: f64| if key.is_whole() { OscType::Int(number as i32) } else { OscType::Float(number as f32) };
        Some(match item.value(&self.name())? {
            Value::Number(value) => vec![number(value)],
            Value::Bool(on) => vec![OscType::Bool(on)],
            Value::Text(text) => vec![OscType::String(text)],
            Value::List(list) => list.into_iter().map(number).collect(),
        })
    }

    /// Its attributes, with all that lies below it.
    pub(super) fn describe(self) -> Json {
        let mut node = match self {
            Self::Root(_) => json!({"DESCRIPTION": "A Thrum scene", "ACCESS": NO_VALUE}),
            Self::Panic => json!({"DESCRIPTION": "Silences everything", "ACCESS": WRITE, "TYPE": "N"}),
            Self::Verb(_, help, _) => json!({"DESCRIPTION": help, "ACCESS": NO_VALUE}),
            Self::Object("set", item) => json!({"DESCRIPTION": item.schema().help, "ACCESS": NO_VALUE}),
            Self::Object(verb, _) => {
                let amp =
                    topics().into_iter().find(|topic| topic.1.name == verb).and_then(|topic| topic.1.key("amp").ok());
                amp.map_or(json!({}), |amp| describe_key(amp, None, WRITE))
            }
            Self::Key(item, key, _) => describe_key(key, item.value(&self.name()), READ_AND_WRITE),
        };
        node["FULL_PATH"] = json!(self.path());
        if let Some(children) = self.children() {
            node["CONTENTS"] = children.into_iter().map(|child| (child.name(), child.describe())).collect();
        }
        node
    }
}

/// OSC keeps some characters for patterns, and has none but ASCII.
fn fits_an_address(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_graphic() && !b"#*,/?[]{}".contains(&byte))
}

/// A key that takes numbers or words is shown as taking the sort that it holds.
fn describe_key(key: &Key, value: Option<Value>, access: u8) -> Json {
    let kind = match (key.kind, &value) {
        (Kind::List, Some(Value::Text(_))) => Kind::Choice(key.words()),
        (kind, _) => kind,
    };
    let values: Option<Vec<Json>> = value.map(|value| match value {
        Value::List(list) => list.into_iter().map(Json::from).collect(),
        Value::Number(number) if key.is_whole() => vec![json!(number as i64)],
        other => vec![crate::web::json::of_value(&other)],
    });
    let count = values.as_ref().map_or(1, Vec::len);
    let tag = match kind {
        Kind::Number | Kind::Pitch | Kind::List => {
            if key.is_whole() {
                "i"
            } else {
                "f"
            }
        }
        Kind::Choice(_) | Kind::Name | Kind::Text => "s",
        Kind::Switch => {
            if values.as_deref() == Some(&[json!(true)]) {
                "T"
            } else {
                "F"
            }
        }
    };
    let mut node = json!({"DESCRIPTION": key.help, "ACCESS": access, "TYPE": tag.repeat(count)});
    let (low, high) = key.useful_bounds();
    let range = match kind {
        Kind::Choice(words) => Some(json!({"VALS": words})),
        _ if !key.steps().is_empty() => Some(json!({"VALS": key.steps()})),
        _ => (high - low).is_finite().then(|| json!({"MIN": low, "MAX": high})),
    };
    // The range is a fader's. A value beyond it is not clipped.
    let clipping = range.is_some().then(|| json!("none"));
    for (attribute, each) in [("RANGE", range), ("CLIPMODE", clipping), ("UNIT", unit(key.unit).map(Json::from))] {
        if let Some(each) = each {
            node[attribute] = json!(vec![each; count]);
        }
    }
    if let Some(values) = values {
        node["VALUE"] = json!(values);
    }
    node
}

/// OSCQuery's name for a unit, where it has one.
fn unit(symbol: &str) -> Option<&'static str> {
    let names =
        [("m", "distance.m"), ("s", "time.second"), ("Hz", "time.hz"), ("dB", "gain.db-raw"), ("m/s", "speed.m/s")];
    names.into_iter().find(|(ours, _)| *ours == symbol).map(|(_, theirs)| theirs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_of_numbers_or_words_has_the_type_of_its_value() {
        let key = Key::list("absorption", "", "Absorption").range(0.0, 1.0).or_words(&["brick", "carpet"]);
        let shown = |value: Value| {
            let node = describe_key(&key, Some(value), READ_AND_WRITE);
            json!([node["TYPE"], node["VALUE"], node["RANGE"][0]])
        };
        assert_eq!(shown("brick".into()), json!(["s", ["brick"], {"VALS": ["brick", "carpet"]}]));
        assert_eq!(shown(0.5.into()), json!(["f", [0.5], {"MIN": 0.0, "MAX": 1.0}]));
        assert_eq!(shown(vec![0.5, 0.25].into()), json!(["ff", [0.5, 0.25], {"MIN": 0.0, "MAX": 1.0}]));
    }

    #[test]
    fn only_members_that_osc_can_spell_have_addresses() {
        assert!(["floor", "Material.001", "Color_A01"].into_iter().all(fits_an_address));
        assert!(!["Wood Floor", "Béton", "[Glass]", "a/b"].into_iter().any(fits_an_address));
    }
}
