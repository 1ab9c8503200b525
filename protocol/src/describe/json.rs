//! The reference for programs.

use serde_json::{Map, Value as Json, json};

use super::{Topic, fader_ends, find};
use crate::{Class, Error, Fallback, Key, Kind, Value};

/// Every topic, as `{"types": {NAME: …}, "verbs": {NAME: …}}`.
pub fn overview_json(topics: &[Topic<'_>]) -> Json {
    let group = |verbs: bool| -> Map<String, Json> {
        let members = topics.iter().filter(|(class, _)| class.is_none() == verbs);
        members.map(|&topic| (topic.1.name.to_owned(), topic_json(topic))).collect()
    };
    json!({"types": group(false), "verbs": group(true)})
}

/// The topic called `name`.
pub fn type_json(topics: &[Topic<'_>], name: &str) -> Result<Json, Error> {
    find(topics, name).map(topic_json)
}

fn topic_json((class, schema): Topic<'_>) -> Json {
    json!({
        "name": schema.name,
        "class": class.map_or("verb", Class::noun),
        "help": schema.help,
        "keys": schema.keys.iter().map(|key| (key.name.to_owned(), key_json(key))).collect::<Map<_, _>>(),
        "either": schema.either,
        "presets": schema.presets.iter().map(|&(key, keys)| (key.to_owned(), json!(keys))).collect::<Map<_, _>>(),
    })
}

/// An end of a range that is open is `null`.
fn key_json(key: &Key) -> Json {
    let kind = match key.kind {
        Kind::Number if key.whole => "integer",
        Kind::Number => "number",
        Kind::Pitch => "pitch",
        Kind::Choice(_) => "choice",
        Kind::Name => "name",
        Kind::Switch => "switch",
        Kind::Text => "text",
        Kind::List => "list",
    };
    let mut json = json!({"kind": kind, "help": key.help, "unit": key.unit});
    if matches!(key.kind, Kind::Number | Kind::Pitch | Kind::List) {
        json["range"] = json!(key.bounds());
    }
    if !key.words().is_empty() {
        json["choices"] = json!(key.words());
    }
    if key.dotted {
        json["dotted"] = json!(true);
    }
    if key.several {
        json["several"] = json!(true);
    }
    if !key.steps.is_empty() {
        json["values"] = json!(key.steps);
    }
    if let Some(ends) = fader_ends(key) {
        json["useful"] = json!(ends);
        json["curve"] = json!(if key.is_log() { "log" } else { "linear" });
    }
    match (key.fallback, key.default_value()) {
        (Fallback::Required, _) => json["required"] = json!(true),
        (Fallback::Derived(text), _) => json["derived"] = json!(text),
        (_, Some(Value::Number(number))) => json["default"] = json!(number),
        (_, Some(Value::Bool(on))) => json["default"] = json!(on),
        (_, Some(Value::Text(word))) => json["default"] = json!(word),
        (_, Some(Value::List(_)) | None) => {}
    }
    json
}
