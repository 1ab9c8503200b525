//! The YAML parser's events, with a bound on how far it may read ahead for one.

use std::cell::Cell;
use std::iter::Chain;
use std::str::Chars;

use saphyr_parser::{BufferedInput, Event, Parser, ScanError, Span};

use super::text::is_flow;
use crate::Error;
use crate::error::printable;
use crate::limits::{ITEM_LENGTH, NESTING};

pub(super) struct Events<'a> {
    parser: Parser<'a, BufferedInput<Metered<'a>>>,
    read_ahead: &'a Cell<usize>,
    /// Where the last event ended.
    line: Option<u32>,
}

impl<'a> Events<'a> {
    pub(super) fn new(text: &'a str, read_ahead: &'a Cell<usize>) -> Self {
        // After `---` a flow map cannot be a key, so the parser need not hold all of a JSON file.
        let start = if is_flow(text) { "--- " } else { "" };
        let characters = start.chars().chain(text.chars());
        let input = Metered { characters, read_ahead, place: Place::LineStart };
        Self { parser: Parser::new_from_iter(input), read_ahead, line: None }
    }

    pub(super) fn next(&mut self) -> Result<(Event<'a>, Span), Error> {
        let result = self.parser.next_event();
        if self.read_ahead.take() > ITEM_LENGTH {
            let text = format!("the next item is too long; allowed: up to {ITEM_LENGTH} characters");
            return Err(Error::new(text).at_line(self.line));
        }
        match result {
            Some(Ok((event, span))) => {
                self.line = u32::try_from(span.end.line()).ok();
                Ok((event, span))
            }
            Some(Err(error)) => Err(explain(&error)),
            None => Ok((Event::StreamEnd, Span::default())),
        }
    }
}

pub(super) fn line_of(span: Span) -> Option<u32> {
    u32::try_from(span.start.line()).ok()
}

pub(super) fn too_deep() -> Error {
    Error::new(format!("maps and lists are nested too deeply; allowed: up to {NESTING} levels"))
}

fn explain(error: &ScanError) -> Error {
    let line = u32::try_from(error.marker().line()).ok();
    let info = error.info();
    let hint = match info {
        _ if info.contains("recursion") => return too_deep().at_line(line),
        _ if info.contains("anchor") => "; a pattern that starts with * needs quotes",
        _ if info.contains("flow") || info.contains("invalid indentation") => {
            "; look here and on the line above for a missing comma, } or ], or a pattern that needs quotes"
        }
        _ if info.contains("mapping") || info.contains("block") || info.contains("simple key") => {
            "; check the indentation, and that each key has a colon and a space after it"
        }
        _ => "",
    };
    Error::new(format!("not valid YAML at column {}: {}{hint}", error.marker().col() + 1, printable(info)))
        .at_line(line)
}

/// The text, cut off once too much is read for one event. The parser holds every token of a flow
/// collection that might turn out to be a key, at many times the size of its text.
struct Metered<'a> {
    characters: Chain<Chars<'a>, Chars<'a>>,
    read_ahead: &'a Cell<usize>,
    place: Place,
}

/// Comment lines are not counted. A quote ends one, since the line might be inside quoted text.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    LineStart,
    Comment,
    Content,
}

impl Iterator for Metered<'_> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        if self.read_ahead.get() > ITEM_LENGTH {
            return None;
        }
        let character = self.characters.next()?;
        match (self.place, character) {
            (_, '\n') => self.place = Place::LineStart,
            (_, ' ' | '\t') => {}
            (Place::LineStart, '#') => self.place = Place::Comment,
            (Place::Comment, other) if other != '"' && other != '\'' => {}
            _ => {
                self.place = Place::Content;
                self.read_ahead.set(self.read_ahead.get() + 1);
            }
        }
        Some(character)
    }
}
