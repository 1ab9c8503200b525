//! Messages as a command line types and shows them.

use rosc::OscType;

use super::{bundle, message};
use crate::error::printable;
use crate::value::{format_number, parse_number};
use crate::{Error, Value};

/// A message in which each word that is a number is sent as one, with no digit lost.
pub fn encode_words(address: &str, words: &[String]) -> Vec<u8> {
    let argument = |word: &String| match (word.parse(), parse_number(word)) {
        (Ok(whole), _) => OscType::Int(whole),
        (_, Some(number)) if Value::from(number as f32) == Value::Number(number) => OscType::Float(number as f32),
        (_, Some(number)) => OscType::Double(number),
        (_, None) => OscType::String(word.clone()),
    };
    message::encode(address, words.iter().map(argument).collect())
}

/// Any packet as one line that is safe to print: the address, then the arguments.
pub fn render(packet: &[u8]) -> String {
    let line = |(_, bytes): (_, &[u8])| -> Result<String, Error> {
        let arguments = message::arguments(bytes)?.into_iter().map(show);
        Ok([message::address(bytes)].into_iter().chain(arguments).collect::<Vec<_>>().join(" "))
    };
    match bundle::split(packet).and_then(|messages| messages.into_iter().map(line).collect::<Result<Vec<_>, _>>()) {
        Ok(lines) => printable(&lines.join("; ")),
        Err(error) => format!("unreadable packet: {error}"),
    }
}

fn show(argument: OscType) -> String {
    match argument {
        OscType::String(text) => text,
        OscType::Int(number) => number.to_string(),
        OscType::Long(number) => number.to_string(),
        OscType::Float(number) => Value::from(number).to_string(),
        OscType::Double(number) => format_number(number),
        OscType::Bool(on) => on.to_string(),
        OscType::Blob(bytes) => format!("<{} bytes>", bytes.len()),
        other => format!("<{other:?}>"),
    }
}
