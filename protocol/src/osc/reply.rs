//! What the server says, in packets that every client can read: `i`, `f` and `s` only, and small.

use rosc::OscType;

use super::message::{encode, padded};
use super::play;
use super::request::{DAMP_ORDER, NOTE_ORDER};
use crate::limits::{MEMBER_BYTES, NAME_LENGTH, REPLY_BYTES, TEXT_BYTES};
use crate::{Command, Setting, Value};

/// Bytes of an address that a reply repeats.
const ADDRESS_BYTES: usize = 256;
/// Bytes of a key, which may be dotted.
const KEY_BYTES: usize = NAME_LENGTH + MEMBER_BYTES;

#[derive(Clone, Debug, PartialEq)]
pub enum Reply {
    Fail {
        address: String,
        text: String,
    },
    Done {
        address: String,
    },
    Synced {
        id: i32,
    },
    Get {
        name: String,
        settings: Vec<Setting>,
    },
    /// Each object's name and type. The reply's index counts from 0.
    List {
        entries: Vec<(String, String)>,
    },
    Status {
        settings: Vec<Setting>,
    },
    /// For listeners: the message that would make this change. Keys that do not fit in its
    /// packet follow in a `/get.reply`.
    Changed(Command),
    Fault {
        name: String,
        text: String,
    },
}

impl Reply {
    /// The packets to send, in order, each under [`REPLY_BYTES`].
    pub fn encode(&self) -> Vec<Vec<u8>> {
        let one = |address: &str, arguments: Vec<OscType>| vec![encode(address, arguments)];
        match self {
            Self::Fail { address, text } => one("/fail", vec![cut(address, ADDRESS_BYTES), cut(text, TEXT_BYTES)]),
            Self::Done { address } => one("/done", vec![cut(address, ADDRESS_BYTES)]),
            Self::Synced { id } => one("/synced", vec![OscType::Int(*id)]),
            Self::Fault { name, text } => one("/fault", vec![word(name), cut(text, TEXT_BYTES)]),
            Self::Get { name, settings } => get_reply(name, settings.iter().map(pair)),
            Self::Status { settings } => spread("/status.reply", &[], settings.iter().map(counted)),
            Self::List { entries } if entries.is_empty() => one("/list.reply", vec![OscType::Int(0)]),
            Self::List { entries } => {
                let count = OscType::Int(entries.len() as i32);
                let packets = (0..).zip(entries).map(|(index, (name, kind))| {
                    encode("/list.reply", vec![count.clone(), OscType::Int(index), word(name), word(kind)])
                });
                packets.collect()
            }
            Self::Changed(command) => changed(command),
        }
    }
}

fn changed(command: &Command) -> Vec<Vec<u8>> {
    let name = command.name().unwrap_or_default();
    let mut address = format!("/{}", command.verb());
    let mut head: Vec<OscType> = command.name().iter().map(|name| cut(name, TEXT_BYTES)).collect();
    let mut settings = command.spelled_settings();
    let mut order: &[&str] = &[];
    match command {
        Command::Define { class, kind, .. } if class.has_types() => head.push(word(kind)),
        Command::Note { .. } => order = &NOTE_ORDER,
        Command::Damp { .. } => order = &DAMP_ORDER,
        Command::Play { set, note, .. } => (head, settings) = (Vec::new(), play::spell(name, set, note)),
        Command::Fader { key, position, .. } => {
            address = format!("/fader/{}/{}", shorten(name, TEXT_BYTES), shorten(key, KEY_BYTES));
            head = vec![float(*position)];
        }
        _ => {}
    }
    for key in order {
        let Some(index) = settings.iter().position(|setting| setting.key == *key) else { break };
        let Ok(number) = settings[index].value.to_number() else { break };
        head.push(float(number));
        settings.remove(index);
    }
    let mut room = room(&address, &head);
    let mut overflow = Vec::new();
    for pair in settings.iter().map(pair) {
        match room.checked_sub(size(&pair)) {
            Some(left) => {
                room = left;
                head.extend(pair);
            }
            None => overflow.push(pair),
        }
    }
    let mut packets = vec![encode(&address, head)];
    if !overflow.is_empty() {
        packets.extend(get_reply(name, overflow.into_iter()));
    }
    packets
}

fn get_reply(name: &str, pairs: impl Iterator<Item = Vec<OscType>>) -> Vec<Vec<u8>> {
    spread("/get.reply", &[word(name)], pairs)
}

/// As many packets as the pairs need, each starting with `head`. A list that is broken off goes on
/// under its key again.
fn spread(address: &str, head: &[OscType], pairs: impl Iterator<Item = Vec<OscType>>) -> Vec<Vec<u8>> {
    let mut packets = Vec::new();
    let (mut arguments, mut left) = (head.to_vec(), room(address, head));
    for pair in pairs {
        let (key, values) = pair.split_at(1);
        let mut needs_key = true;
        for value in values.chunks(1) {
            if size(key) + size(value) > left {
                packets.push(encode(address, std::mem::replace(&mut arguments, head.to_vec())));
                (left, needs_key) = (room(address, head), true);
            }
            for part in [if needs_key { key } else { &[] }, value] {
                arguments.extend_from_slice(part);
                left -= size(part);
            }
            needs_key = false;
        }
    }
    packets.push(encode(address, arguments));
    packets
}

/// Bytes left for more arguments, allowing for the comma and the padding of the type tags.
fn room(address: &str, head: &[OscType]) -> usize {
    REPLY_BYTES - 1 - padded(address.len()) - 5 - size(head)
}

/// Bytes that arguments take, with their type tags.
fn size(arguments: &[OscType]) -> usize {
    arguments.iter().map(|argument| 1 + if let OscType::String(text) = argument { padded(text.len()) } else { 4 }).sum()
}

/// A key, then its value or values.
fn pair(setting: &Setting) -> Vec<OscType> {
    let mut pair = vec![cut(&setting.key, KEY_BYTES)];
    match &setting.value {
        Value::Number(number) => pair.push(float(*number)),
        Value::Bool(on) => pair.push(OscType::Int((*on).into())),
        Value::Text(text) => pair.push(cut(text, TEXT_BYTES)),
        Value::List(list) => pair.extend(list.iter().copied().map(float)),
    }
    pair
}

/// Like [`pair`], but a count is an integer. A load is a float even when it happens to be whole.
fn counted(setting: &Setting) -> Vec<OscType> {
    match setting.value {
        Value::Number(count) if count.fract() == 0.0 && !setting.key.ends_with("load") => {
            vec![word(&setting.key), OscType::Int(count as i32)]
        }
        _ => pair(setting),
    }
}

fn float(number: f64) -> OscType {
    OscType::Float((number as f32).clamp(f32::MIN, f32::MAX))
}

fn word(text: &str) -> OscType {
    cut(text, NAME_LENGTH)
}

fn cut(text: &str, bytes: usize) -> OscType {
    OscType::String(shorten(text, bytes))
}

/// At most `bytes` of `text`, with no NUL to end the OSC string early.
fn shorten(text: &str, bytes: usize) -> String {
    let end = (0..=bytes.min(text.len())).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
    text[..end].replace('\0', " ")
}
