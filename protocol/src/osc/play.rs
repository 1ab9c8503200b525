//! `/play`, the note of pattern languages such as Tidal.

use super::arguments::Arguments;
use crate::limits::SETTINGS;
use crate::pitch::midi_to_hz;
use crate::{Command, Error, Setting, Value};

/// The keys that can give the pitch, by precedence, each with the MIDI note that its 0 means.
const PITCHES: [(&str, Option<f64>); 4] =
    [("freq", None), ("midinote", Some(0.0)), ("note", Some(60.0)), ("n", Some(60.0))];
/// Keys that hold for one note, and what a note calls them.
const NOTE_KEYS: [(&str, &str); 4] = [("amp", "amp"), ("sustain", "seconds"), ("x", "x"), ("y", "y")];

pub(super) fn parse(arguments: &mut Arguments) -> Result<Command, Error> {
    let (mut name, mut set, mut note) = (None, Vec::new(), Vec::new());
    let mut pitches: [Option<Result<Value, Error>>; 4] = Default::default();
    while !arguments.is_empty() {
        let key = arguments.word("a key")?;
        if key == "s" {
            name = Some(arguments.name()?);
            continue;
        }
        // A bad value counts only under a key that is used.
        let value = arguments.run(&key);
        if let Some(index) = PITCHES.iter().position(|(pitch, _)| *pitch == key) {
            pitches[index] = Some(value);
        } else if let Some((_, ours)) = NOTE_KEYS.iter().find(|(theirs, _)| *theirs == key) {
            note.push(Setting::new(*ours, value?));
        } else if let Some(key) = key.strip_prefix("set_") {
            set.push(Setting::new(key, value?));
        }
        if set.len() + note.len() > SETTINGS {
            return Err(Error::new(format!("too many keys; allowed: up to {SETTINGS}")));
        }
    }
    let name = name.ok_or_else(|| Error::new("the key s, which names the module, is missing"))?;
    if let Some(((key, zero), value)) = PITCHES.iter().zip(pitches).find_map(|(pitch, value)| Some((pitch, value?))) {
        let pitch = match zero {
            Some(zero) => midi_to_hz(zero + value?.to_number().map_err(|error| error.about(key))?).into(),
            None => value?,
        };
        note.insert(0, Setting::new("pitch", pitch));
    }
    Ok(Command::Play { name, set, note })
}

/// The keys of the `/play` that would be read as these.
pub(super) fn spell(name: &str, set: &[Setting], note: &[Setting]) -> Vec<Setting> {
    let note = note.iter().map(|Setting { key, value, .. }| {
        let theirs = NOTE_KEYS.iter().chain(&[("freq", "pitch")]).find(|(_, ours)| ours == key);
        Setting::new(theirs.map_or(key.as_str(), |(theirs, _)| theirs), value.clone())
    });
    let set = set.iter().map(|Setting { key, value, .. }| Setting::new(format!("set_{key}"), value.clone()));
    [Setting::new("s", name)].into_iter().chain(note).chain(set).collect()
}
