//! Builds one value of a file at a time, so that a long score is never held as a tree.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use saphyr_parser::{Event, ScalarStyle, Span};

use super::events::{Events, line_of, too_deep};
use super::node::{Body, Node};
use crate::limits::{ALIAS_VALUES, LIST_LENGTH, NESTING, SECTION_VALUES, TEXT_BYTES};
use crate::value::decimal_comma;
use crate::{Error, quote};

/// Bytes of text that cost as much to copy as one value.
const BYTES_PER_VALUE: usize = 32;

pub(super) struct Reader<'a> {
    pub(super) events: Events<'a>,
    /// Each anchored node, with the number of values that it expands to.
    anchors: HashMap<usize, (Body, usize)>,
    /// Values that anchors hold and aliases stand for. They share nodes, so nothing is copied yet.
    copied: usize,
    /// Values in the tree being built, with aliases expanded.
    values: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str, read_ahead: &'a Cell<usize>) -> Self {
        Self { events: Events::new(text, read_ahead), anchors: HashMap::new(), copied: 0, values: 0 }
    }

    /// The value that starts with `first`.
    pub(super) fn tree(&mut self, first: (Event<'a>, Span)) -> Result<Node, Error> {
        self.values = 0;
        self.node(first, 1)
    }

    fn node(&mut self, (event, span): (Event<'a>, Span), depth: usize) -> Result<Node, Error> {
        let line = line_of(span);
        let body = self.body(event, depth).map_err(|error| error.at_line(line))?;
        Ok(Node { body, line })
    }

    fn body(&mut self, event: Event<'a>, depth: usize) -> Result<Body, Error> {
        let before = self.values;
        self.values += 1;
        let (body, anchor) = match event {
            Event::Scalar(.., Some(tag)) | Event::SequenceStart(_, Some(tag)) | Event::MappingStart(_, Some(tag)) => {
                return Err(Error::new(format!("a patch has no use for the YAML tag {}", quote(&tag.to_string()))));
            }
            Event::Scalar(text, ..) if text.len() > TEXT_BYTES => {
                return Err(Error::new(format!("{} is too long; allowed: up to {TEXT_BYTES} bytes", quote(&text))));
            }
            Event::Scalar(text, style, anchor, None) => {
                self.values += text.len() / BYTES_PER_VALUE;
                (if style == ScalarStyle::Plain { Body::Plain(text.into()) } else { Body::Quoted(text.into()) }, anchor)
            }
            Event::SequenceStart(..) | Event::MappingStart(..) if depth >= NESTING => return Err(too_deep()),
            Event::SequenceStart(anchor, None) => (self.list(depth)?, anchor),
            Event::MappingStart(anchor, None) => (self.map(depth)?, anchor),
            Event::Alias(anchor) => (self.alias(anchor)?, 0),
            _ => return Err(Error::new("a value is missing")),
        };
        if self.values > SECTION_VALUES {
            return Err(Error::new(format!("too many values in one section; allowed: up to {SECTION_VALUES}")));
        }
        if anchor != 0 {
            self.count_copies(self.values - before)?;
            self.anchors.insert(anchor, (body.clone(), self.values - before));
        }
        Ok(body)
    }

    fn alias(&mut self, anchor: usize) -> Result<Body, Error> {
        let (body, values) =
            self.anchors.get(&anchor).cloned().ok_or_else(|| {
                Error::new("an alias cannot stand for a value that it is inside, or for the whole score")
            })?;
        self.count_copies(values)?;
        self.values += values;
        Ok(body)
    }

    fn count_copies(&mut self, values: usize) -> Result<(), Error> {
        self.copied += values;
        if self.copied > ALIAS_VALUES {
            return Err(Error::new(format!(
                "anchors and aliases repeat too many values; allowed: up to {ALIAS_VALUES}"
            )));
        }
        Ok(())
    }

    fn map(&mut self, depth: usize) -> Result<Body, Error> {
        let mut pairs = Vec::new();
        loop {
            let key = match self.events.next()? {
                (Event::MappingEnd, _) => return Ok(Body::Map(pairs.into())),
                first => self.node(first, depth + 1)?,
            };
            // A key and its value count as one.
            self.values -= 1;
            let first = self.events.next()?;
            pairs.push((key, self.node(first, depth + 1)?));
        }
    }

    fn list(&mut self, depth: usize) -> Result<Body, Error> {
        let mut items = Vec::new();
        let mut tight = Vec::new();
        let mut end = None;
        loop {
            let (event, span) = self.events.next()?;
            if event == Event::SequenceEnd {
                check_commas(&items, &tight)?;
                return Ok(Body::List(Rc::from(items)));
            }
            if items.len() == LIST_LENGTH {
                return Err(Error::new(format!("the list is too long; allowed: up to {LIST_LENGTH} numbers")));
            }
            if end.replace((span.end.line(), span.end.col() + 1)) == Some((span.start.line(), span.start.col())) {
                tight.push(items.len());
            }
            items.push(self.node((event, span), depth + 1)?);
        }
    }
}

/// Refuses `[0,5, 1,25]`: whole numbers joined in twos by a comma with no space, in a list that has
/// spaces elsewhere and no decimal point. `tight` holds the items that follow such a comma.
fn check_commas(items: &[Node], tight: &[usize]) -> Result<(), Error> {
    let Some(&first) = tight.first() else { return Ok(()) };
    let is_whole = |item: &Node| item.text().is_some_and(|text| text.parse::<i64>().is_ok());
    let in_twos = tight.windows(2).all(|pair| pair[1] - pair[0] > 1);
    if items.len() > 2 && in_twos && items.iter().all(is_whole) {
        let [whole, fraction] = [first - 1, first].map(|index| items[index].text().unwrap_or_default());
        let error = decimal_comma(&format!("{whole},{fraction}"));
        let text = format!("{}; if these are two numbers, put a space after the comma", error.text());
        return Err(Error::new(text).at_line(items[first].line));
    }
    Ok(())
}
