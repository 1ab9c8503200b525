//! A piece of a YAML file, and how it reads as keys and values.
//!
//! A scalar keeps its text until its use is known, so `no`, `null` and `e1` can name objects.

use std::rc::Rc;

use crate::limits::SETTINGS;
use crate::value::{decimal_comma, has_decimal_comma, parse_number};
use crate::{Error, Key, Setting, Value, quote};

const MERGE: &str = "<<";

#[derive(Clone)]
pub(super) struct Node {
    pub(super) body: Body,
    pub(super) line: Option<u32>,
}

#[derive(Clone)]
pub(super) enum Body {
    Plain(Rc<str>),
    Quoted(Rc<str>),
    List(Rc<[Node]>),
    Map(Rc<[(Node, Node)]>),
}

/// One key of an object or of a score line.
pub(super) struct Field<'a> {
    pub(super) key: &'a str,
    pub(super) value: &'a Node,
    pub(super) line: Option<u32>,
}

impl Node {
    pub(super) fn text(&self) -> Option<&str> {
        match &self.body {
            Body::Plain(text) | Body::Quoted(text) => Some(text),
            Body::List(_) | Body::Map(_) => None,
        }
    }

    /// Whether nothing at all was written.
    pub(super) fn is_blank(&self) -> bool {
        matches!(&self.body, Body::Plain(text) if matches!(&**text, "" | "~"))
    }

    /// Whether this is blank, or says so in one of the ways that programs write.
    pub(super) fn is_empty(&self) -> bool {
        match &self.body {
            Body::Plain(text) => self.is_blank() || text.eq_ignore_ascii_case("null"),
            Body::Quoted(_) => false,
            Body::List(items) => items.is_empty(),
            Body::Map(pairs) => pairs.is_empty(),
        }
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Error {
        let found = match &self.body {
            _ if self.is_blank() => "nothing".to_owned(),
            Body::Plain(text) | Body::Quoted(text) => quote(text),
            Body::List(_) => "a list".to_owned(),
            Body::Map(_) => "a map".to_owned(),
        };
        // The parser places a blank at whatever follows it.
        Error::new(format!("expected {wanted}, found {found}")).at_line(self.line.filter(|_| !self.is_blank()))
    }

    pub(super) fn word(&self, wanted: &str) -> Result<&str, Error> {
        self.text().filter(|_| !self.is_blank()).ok_or_else(|| self.unexpected(wanted))
    }

    /// The text of a node that stands before a colon.
    pub(super) fn key(&self) -> Result<&str, Error> {
        self.word("a key").map_err(|error| error.at_line(self.line))
    }

    /// The keys of a map, then those that it merges in with `<<` and does not override.
    pub(super) fn fields(&self, wanted: &str) -> Result<Vec<Field<'_>>, Error> {
        let Body::Map(pairs) = &self.body else { return Err(self.unexpected(wanted)) };
        let mut fields: Vec<Field<'_>> = Vec::with_capacity(pairs.len().min(SETTINGS));
        for (key, value) in pairs.iter() {
            let field = Field { key: key.key()?, value, line: key.line };
            if fields.iter().any(|earlier| earlier.key == field.key) && !field.is_fraction() {
                return Err(Error::new(format!("{} is given twice", quote(field.key))).at_line(field.line));
            }
            // In `{mass: 0,002}` the digits after the comma parse as a key with no value.
            if let Some(Field { key, value, .. }) = fields.last().filter(|_| field.is_fraction()) {
                let number = format!("{},{}", value.text().unwrap_or_default(), field.key);
                if has_decimal_comma(&number) {
                    return Err(decimal_comma(&number).about(quote(key)).at_line(field.line));
                }
            }
            add(&mut fields, field)?;
        }
        if let Some(index) = fields.iter().position(|field| field.key == MERGE) {
            let merged = fields.remove(index).value;
            let sources = if let Body::List(sources) = &merged.body { sources } else { std::slice::from_ref(merged) };
            for source in sources {
                for field in source.fields("a map to merge")? {
                    if fields.iter().all(|own| own.key != field.key) {
                        add(&mut fields, field)?;
                    }
                }
            }
        }
        Ok(fields)
    }

    fn value(&self) -> Result<Value, Error> {
        Ok(match &self.body {
            Body::Plain(text) => match (&**text, parse_number(text)) {
                (_, Some(number)) if number.is_finite() => number.into(),
                (_, Some(_)) => return Err(Error::new(format!("{} is too large a number", quote(text)))),
                ("true", _) => true.into(),
                ("false", _) => false.into(),
                (text, _) if has_decimal_comma(text) => return Err(decimal_comma(text)),
                (text, _) => text.into(),
            },
            Body::Quoted(text) => (**text).into(),
            Body::List(items) => Value::List(items.iter().map(Self::list_item).collect::<Result<_, _>>()?),
            Body::Map(_) => return Err(self.unexpected("a number, text or a list of numbers")),
        })
    }

    fn list_item(&self) -> Result<f64, Error> {
        self.word("a number")?;
        self.value().and_then(|value| value.to_number()).map_err(|error| error.at_line(self.line))
    }
}

fn add<'a>(fields: &mut Vec<Field<'a>>, field: Field<'a>) -> Result<(), Error> {
    if fields.len() == SETTINGS {
        return Err(Error::new(format!("too many keys; allowed: up to {SETTINGS}")).at_line(field.line));
    }
    fields.push(field);
    Ok(())
}

impl Field<'_> {
    pub(super) fn setting(&self) -> Result<Setting, Error> {
        Ok(Setting { key: self.key.to_owned(), value: self.value()?, line: self.line })
    }

    pub(super) fn number(&self, key: &Key) -> Result<f64, Error> {
        key.check_number(&self.value()?).map_err(|error| error.at_line(self.line))
    }

    fn value(&self) -> Result<Value, Error> {
        if self.value.is_blank() {
            let hint = match self.key {
                key if key.contains([':', '=', ' ']) => "; write a key, a colon, a space, then the value",
                _ => "; text with a comma in it needs quotes",
            };
            return Err(Error::new(format!("{} has no value{hint}", quote(self.key))).at_line(self.line));
        }
        self.value.value().map_err(|error| error.about(quote(self.key)).at_line(self.line))
    }

    fn is_fraction(&self) -> bool {
        self.value.is_blank() && self.key.starts_with(|c: char| c.is_ascii_digit())
    }
}

/// Takes the field named `key` out of `fields`.
pub(super) fn take<'a>(fields: &mut Vec<Field<'a>>, key: &str) -> Option<Field<'a>> {
    fields.iter().position(|field| field.key == key).map(|index| fields.remove(index))
}

pub(super) fn settings(fields: &[Field<'_>]) -> Result<Vec<Setting>, Error> {
    let mut settings = Vec::with_capacity(fields.len());
    for field in fields {
        settings.push(field.setting()?);
    }
    Ok(settings)
}
