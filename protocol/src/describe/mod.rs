//! The reference for object types and verbs, made from their declarations.

mod json;
mod markdown;
mod text;

pub use json::{overview_json, type_json};
pub use markdown::markdown;
pub use text::{overview, type_text};

use crate::{Class, Error, Fallback, Key, Kind, Schema, Value};

/// An object type with its class, or a verb with `None`.
pub type Topic<'a> = (Option<Class>, &'a Schema);

fn find<'a>(topics: &[Topic<'a>], name: &str) -> Result<Topic<'a>, Error> {
    let found = topics.iter().find(|(_, schema)| schema.name.eq_ignore_ascii_case(name));
    found.copied().ok_or_else(|| Error::unknown("type", name, topics.iter().map(|(_, schema)| schema.name)))
}

/// The topics under their headings, leaving out any heading that has none.
fn groups<'a>(topics: &[Topic<'a>]) -> Vec<(&'static str, Vec<Topic<'a>>)> {
    let headings = [
        ("Modules", Some(Class::Module)),
        ("Connections", Some(Class::Connection)),
        ("Inputs", Some(Class::Input)),
        ("Outputs", Some(Class::Output)),
        ("MIDI", Some(Class::Midi)),
        ("Verbs", None),
    ];
    let members = |class: Option<Class>| topics.iter().copied().filter(|topic| topic.0 == class).collect::<Vec<_>>();
    headings.map(|(heading, class)| (heading, members(class))).into_iter().filter(|group| !group.1.is_empty()).collect()
}

/// The OSC message that uses a topic.
fn usage((class, schema): Topic<'_>) -> String {
    match class {
        Some(class) if class.has_types() => format!("/{} NAME {} [KEY VALUE]...", class.verb(), schema.name),
        Some(class) => format!("/{} NAME [KEY VALUE]...", class.verb()),
        None => format!("/{} NAME [KEY VALUE]...", schema.name),
    }
}

/// What a key is when it is not given, in words.
fn default(key: &Key) -> String {
    match (key.fallback, key.default_value()) {
        (Fallback::Required, _) => "required".to_owned(),
        (Fallback::Derived(text), _) => text.to_owned(),
        (_, Some(Value::Text(word))) => word,
        (_, Some(value)) => format!("{value} {}", key.unit).trim_end().to_owned(),
        (_, None) => "none".to_owned(),
    }
}

/// The two ends of a numeric key's fader, or of the axis on which a list is drawn, if it has one.
fn fader_ends(key: &Key) -> Option<(f64, f64)> {
    match key.kind {
        _ if key.takes_a_number() => key.fader(0.0).is_ok().then(|| key.useful_bounds()),
        Kind::List => key.useful,
        _ => None,
    }
}

fn fader(key: &Key) -> Option<String> {
    fader_ends(key).map(|ends| key.span(ends) + if key.is_log() { ", log" } else { "" })
}

/// A sentence for each either-or pair, preset and dotted key. `mark` sets off the name of a key.
fn rules(schema: &Schema, mark: &str) -> Vec<String> {
    let either = schema.either.iter().map(|(first, second)| {
        format!("Give {mark}{first}{mark} or {mark}{second}{mark}: the one given last is held.")
    });
    let presets = schema.presets.iter().map(|(preset, keys)| {
        let keys = keys.join(&format!("{mark}, {mark}"));
        format!("{mark}{preset}{mark} sets {mark}{keys}{mark}; each can also be given.")
    });
    let dotted = schema.keys.iter().filter(|key| key.dotted).map(|Key { name, .. }| {
        format!("{mark}{name}{mark} is dotted: {mark}{name}.NAME{mark} gives it for NAME alone.")
    });
    either.chain(presets).chain(dotted).collect()
}
