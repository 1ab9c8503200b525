//! From a file's bytes to its text, whichever way an editor saved it.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;
use crate::limits::FILE_BYTES;

pub(super) fn read_file(path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |error: io::Error| Error::new(format!("cannot read the file: {error}"));
    let file = File::open(path).map_err(unreadable)?;
    let length = file.metadata().map_err(unreadable)?.len();
    check_size(length)?;
    // A pipe has no length, so the read is bounded too.
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

/// The text, with `\n` for every line ending.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    check_size(bytes.len() as u64)?;
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let mut text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]).ok_or_else(|| {
        Error::new(format!("the file starts as {} but is not valid; save it as UTF-8", encoding.name()))
    })?;
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    // Indentation means nothing in a file that is one flow map, as JSON is.
    let is_indented = !is_flow(&text);
    for (number, line) in (1..).zip(text.lines()) {
        check_line(line, is_indented).map_err(|error| error.at_line(Some(number)))?;
    }
    Ok(text)
}

pub(super) fn is_flow(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

fn check_size(bytes: u64) -> Result<(), Error> {
    if bytes > FILE_BYTES as u64 {
        return Err(Error::new(format!("the file is too large; allowed: up to {} MiB", FILE_BYTES >> 20)));
    }
    Ok(())
}

/// A YAML file starts with an ASCII character, so in UTF-16 one of its first two bytes is zero.
fn guess(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, _, ..] => UTF_16BE,
        [_, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

fn check_line(line: &str, is_indented: bool) -> Result<(), Error> {
    if let Some(byte) = line.bytes().find(|&byte| byte.is_ascii_control() && byte != b'\t') {
        return Err(Error::new(format!(
            "found the control character {byte:#04x}; a patch is plain text in UTF-8, UTF-16 or Latin-1"
        )));
    }
    let content = line.trim_start();
    if !is_indented || content.is_empty() || content.starts_with('#') {
        return Ok(());
    }
    match line[..line.len() - content.len()].chars().find(|&c| c != ' ') {
        None => Ok(()),
        Some('\t') => Err(Error::new("this line is indented with a tab; YAML needs spaces")),
        Some(other) => Err(Error::new(format!(
            "this line is indented with a no-break or other special space ({other:?}); YAML needs plain spaces"
        ))),
    }
}
