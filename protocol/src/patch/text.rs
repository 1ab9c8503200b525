//! A patch's text, and the slips in it that YAML would misread.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::limits::FILE_BYTES;
use crate::{Error, decode_text};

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
    let text = decode_text(bytes)?;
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

pub(super) fn check_size(bytes: u64) -> Result<(), Error> {
    if bytes > FILE_BYTES as u64 {
        return Err(Error::new(format!("the file is too large; allowed: up to {} MiB", FILE_BYTES >> 20)));
    }
    Ok(())
}

fn check_line(line: &str, is_indented: bool) -> Result<(), Error> {
    if let Some(byte) = line.bytes().find(|&byte| byte.is_ascii_control() && byte != b'\t') {
        return Err(Error::new(format!(
            "found the control character {byte:#04x}; a patch is plain text in UTF-8, UTF-16 or Latin-1"
        )));
    }
    let content = line.trim_start();
    if content.is_empty() || content.starts_with('#') {
        return Ok(());
    }
    let cause = if is_indented && line[..line.len() - content.len()].contains('\t') {
        "this line is indented with a tab; YAML needs spaces"
    } else if has_special_space(line) {
        "this line has a no-break or other special space; retype its spaces, or quote the text that holds it"
    } else if line.starts_with("```") {
        "this line is a Markdown fence; remove it"
    } else {
        return Ok(());
    };
    Err(Error::new(cause))
}

/// Text copied from a web page often has spaces that YAML takes for letters.
fn has_special_space(line: &str) -> bool {
    let unquoted = || line.chars().take_while(|c| !matches!(c, '#' | '"' | '\''));
    !line.is_ascii() && unquoted().any(|c| c.is_whitespace() && !c.is_ascii())
}
