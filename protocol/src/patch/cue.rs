//! One line of a score, and one object of a section.

use super::Cue;
use super::node::{Field, Node, settings, take};
use crate::value::parse_number;
use crate::verb::{POSITION, picker};
use crate::{Class, Command, Error, Key, quote, suggest};

pub(crate) const TIME: Key = Key::number("time", "s", "When it happens").range(0.0, 1e8);
const VERBS: [&str; 16] = [
    "create", "connect", "input", "output", "midi", "set", "fader", "strike", "pluck", "note", "gesture", "strum",
    "damp", "free", "clear", "panic",
];

pub(super) fn cue(node: &Node) -> Result<Cue, Error> {
    let read = || {
        let mut fields = node.fields("a score line such as {time: 0, pluck: low}")?;
        let time = take(&mut fields, TIME.name).ok_or_else(|| missing("time", &[TIME.name], &fields))?.number(&TIME)?;
        let verb = fields.iter().position(|field| VERBS.contains(&field.key));
        let verb = verb.ok_or_else(|| missing("verb", &VERBS, &fields))?;
        let verb = fields.remove(verb);
        let command = command(&verb, fields).map_err(|error| error.at_line(verb.line))?;
        Ok(Cue { time, command, line: node.line, bundle: None })
    };
    read().map_err(|error: Error| error.at_line(node.line))
}

/// An object from its keys, `type` among them.
pub(super) fn definition(class: Class, name: &str, mut fields: Vec<Field<'_>>) -> Result<Command, Error> {
    let mut read = || {
        let kind = match take(&mut fields, "type") {
            None if class.has_types() => return Err(missing("type", &["type"], &fields)),
            None => class.verb(),
            Some(field) => field.value.word("a type").map_err(|error| error.at_line(field.line))?,
        };
        if !class.has_types() && !kind.eq_ignore_ascii_case(class.verb()) {
            return Err(Error::unknown("type", kind, [class.verb()]));
        }
        Ok((kind, settings(&fields)?))
    };
    let (kind, settings) = read().map_err(|error| error.about(format_args!("{} {}", class.noun(), quote(name))))?;
    Command::define(class, name.to_owned(), kind, settings)
}

fn command(verb: &Field<'_>, fields: Vec<Field<'_>>) -> Result<Command, Error> {
    // A number under a verb's name may be an object's own key.
    let is_verb =
        |field: &&Field<'_>| VERBS.contains(&field.key) && field.value.text().and_then(parse_number).is_none();
    if let Some(second) = fields.iter().find(is_verb) {
        let text = format!("a score line has one verb, but this has {} and {}", verb.key, second.key);
        return Err(Error::new(text).at_line(second.line));
    }
    if let ("free" | "clear" | "panic", Some(extra)) = (verb.key, fields.first()) {
        return Err(Error::new(format!("{} takes no keys, but has {}", verb.key, quote(extra.key))).at_line(extra.line));
    }
    if let "clear" | "panic" = verb.key {
        if !verb.value.is_empty() && verb.setting()?.value.to_switch() != Ok(true) {
            return Err(verb.value.unexpected("true").about(verb.key));
        }
        return Ok(if verb.key == "clear" { Command::Clear } else { Command::Panic });
    }
    let name = verb.value.word("a name, or a pattern in quotes").map_err(|error| error.about(verb.key))?;
    if let Some(class) = Class::ALL.into_iter().find(|class| class.verb() == verb.key) {
        return definition(class, name, fields);
    }
    let about = |error: Error| error.about(format_args!("{} {}", verb.key, quote(name)));
    if verb.key == "strum" {
        return Command::strum(name.to_owned(), settings(&fields).map_err(about)?);
    }
    let (name, settings) = (picker(name.to_owned())?, settings(&fields).map_err(about)?);
    Ok(match (verb.key, &fields[..]) {
        ("set", _) => Command::set(name, settings)?,
        ("fader", [field]) => {
            Command::Fader { name, key: field.key.to_owned(), position: field.number(&POSITION).map_err(about)? }
        }
        ("fader", _) => return Err(about(Error::new("give one key, with its position from 0 to 1"))),
        ("strike", _) => Command::Strike { name, settings },
        ("pluck", _) => Command::Pluck { name, settings },
        ("note", _) => Command::Note { name, settings },
        ("gesture", _) => Command::Gesture { name, settings },
        ("damp", _) => Command::Damp { name, settings },
        _ => Command::Free { name },
    })
}

/// The error for fields that have none of `keys`, naming the field that may be meant as one.
fn missing(what: &str, keys: &[&str], fields: &[Field<'_>]) -> Error {
    let allowed = if keys.len() > 1 { format!("; allowed: {}", keys.join(", ")) } else { String::new() };
    let near = fields.iter().find_map(|field| {
        let word = field.key.split([':', '=', ' ']).next()?;
        Some((field, word, suggest(word, keys.iter().copied())?))
    });
    match near {
        Some((field, word, key)) => {
            let meant = if word == field.key { key.to_owned() } else { format!("{key}: …") };
            let (found, meant) = (quote(field.key), quote(&meant));
            Error::new(format!("the {what} is missing: found {found} (did you mean {meant}?){allowed}"))
                .at_line(field.line)
        }
        None => Error::new(format!("the {what} is missing{allowed}")),
    }
}
