//! Checks a value against a key's declaration, and says what the key allows.

use crate::error::printable;
use crate::limits::{LIST_LENGTH, TEXT_BYTES};
use crate::pitch::note_to_hz;
use crate::value::{format_number, has_decimal_comma, parse_number};
use crate::{Error, Fallback, Key, Kind, Value, check_name, did_you_mean, quote};

impl Key {
    /// `value` in the one form that this key stores: note names as Hz, words as declared.
    pub fn check(&self, value: &Value) -> Result<Value, Error> {
        self.check_as(self.name, value)
    }

    /// As [`Self::check`], with errors that call the key `name`.
    pub(crate) fn check_as(&self, name: &str, value: &Value) -> Result<Value, Error> {
        self.convert(value)
            .map_err(|error| Error::new(format!("{} {}; allowed: {}", printable(name), error.text(), self.allowed())))
    }

    pub(crate) fn check_number(&self, value: &Value) -> Result<f64, Error> {
        self.check(value)?.to_number()
    }

    /// The value at `position`, from 0 to 1, along the key's useful range and curve.
    pub fn fader(&self, position: f64) -> Result<Value, Error> {
        if !(0.0..=1.0).contains(&position) {
            let (name, position) = (self.name, format_number(position));
            return Err(Error::new(format!("{name} fader position {position} is out of range; allowed: 0 to 1")));
        }
        let (low, high) = self.useful_bounds();
        let place_among = |count: usize| ((position * count as f64) as usize).min(count - 1);
        match self.kind {
            Kind::Switch => Ok(Value::Bool(position >= 0.5)),
            Kind::Choice(words) if !words.is_empty() => Ok(words[place_among(words.len())].into()),
            Kind::Number if !self.steps.is_empty() => Ok(self.steps[place_among(self.steps.len())].into()),
            _ if self.takes_a_number() && (high - low).is_finite() => {
                let number = if self.is_log() && low.min(high) > 0.0 {
                    low.powf(1.0 - position) * high.powf(position)
                } else {
                    low * (1.0 - position) + high * position
                };
                let number = if self.whole { number.round() } else { number };
                Ok(Value::Number(number.max(self.range.0).min(self.range.1)))
            }
            _ => Err(Error::new(format!("{} has no fader; use /set", self.name))),
        }
    }

    /// The same key, with a fader that goes from one number to another, up or down.
    pub fn between(&self, from: f64, to: f64) -> Result<Self, Error> {
        if !self.takes_a_number() || !self.steps.is_empty() {
            return Err(Error::new(format!(
                "{} has no range to take a part of; allowed: {}",
                self.name,
                self.allowed()
            )));
        }
        Ok(self.useful(self.check_number(&from.into())?, self.check_number(&to.into())?))
    }

    /// The fixed default, if there is one.
    pub(crate) fn default_value(&self) -> Option<Value> {
        match self.fallback {
            Fallback::Number(on) if self.kind == Kind::Switch => Some(Value::Bool(on != 0.0)),
            Fallback::Number(number) => Some(number.into()),
            Fallback::Word(word) => Some(word.into()),
            Fallback::None | Fallback::Required | Fallback::Derived(_) => None,
        }
    }

    /// What the key takes, in words.
    pub(crate) fn allowed(&self) -> String {
        let span = self.span(self.range);
        match self.kind {
            Kind::Number if !self.steps.is_empty() => {
                self.steps.iter().map(|&step| format_number(step)).collect::<Vec<_>>().join(", ")
            }
            Kind::Number if self.whole => format!("{span}, whole"),
            Kind::Number => span,
            Kind::Pitch => format!("{span}, or a note name such as C#3"),
            Kind::Choice(words) => words.join(", "),
            Kind::Name if self.several => "names of objects, joined by commas".to_owned(),
            Kind::Name => "the name of an object".to_owned(),
            Kind::Switch => "true or false".to_owned(),
            Kind::Text => "text".to_owned(),
            Kind::List if self.words().is_empty() => format!("a list, each {span}"),
            Kind::List => format!("{span}, a list of such numbers, or one of {}", self.words().join(", ")),
        }
    }

    /// A range with the key's unit.
    pub(crate) fn span(&self, (low, high): (f64, f64)) -> String {
        let unit = if self.unit.is_empty() { String::new() } else { format!(" {}", self.unit) };
        match (low.is_finite(), high.is_finite()) {
            (true, true) => format!("{} to {}{unit}", format_number(low), format_number(high)),
            (true, false) => format!("{}{unit} or more", format_number(low)),
            (false, true) => format!("{}{unit} or less", format_number(high)),
            (false, false) if unit.is_empty() => "any number".to_owned(),
            (false, false) => format!("any number of{unit}"),
        }
    }

    fn convert(&self, value: &Value) -> Result<Value, Error> {
        let refuse = |reason: &str| Error::new(format!("{value} {reason}"));
        match (self.kind, value) {
            (Kind::Number | Kind::Pitch, _) => self.number_from(value).map(Value::Number),
            (Kind::Choice(words), _) => self.choose(words, value),
            (Kind::Name, Value::Text(names)) if self.several => check_names(names),
            (Kind::Name, Value::Text(name)) => check_name(name).map(|()| value.clone()),
            (Kind::Name, Value::Bool(_)) => Ok(value.to_string().into()),
            (Kind::Name, _) => Err(refuse("is not a name")),
            (Kind::Switch, _) => value.to_switch().map(Value::Bool),
            (Kind::Text, Value::Text(text)) if text.len() > TEXT_BYTES => {
                Err(refuse(&format!("is longer than {TEXT_BYTES} bytes")))
            }
            (Kind::Text, Value::Text(_)) => Ok(value.clone()),
            (Kind::Text, Value::List(_)) => Err(refuse("is not text")),
            (Kind::Text, _) => Ok(value.to_string().into()),
            (Kind::List, Value::List(list)) if list.len() > LIST_LENGTH => {
                Err(refuse(&format!("has more than {LIST_LENGTH} numbers")))
            }
            (Kind::List, Value::List(list)) if self.takes_a_number() && list.len() < 2 => match list[..] {
                [number] => self.number_from(&number.into()).map(Value::Number),
                _ => Err(refuse("has no numbers")),
            },
            (Kind::List, Value::List(list)) => {
                let items = list.iter().map(|&item| self.number_from(&item.into()));
                items.collect::<Result<_, _>>().map(Value::List)
            }
            (Kind::List, Value::Text(text)) if self.takes_a_number() && !is_numeric(text) => {
                self.choose(self.words(), value)
            }
            (Kind::List, _) if self.takes_a_number() => self.number_from(value).map(Value::Number),
            (Kind::List, _) => Ok(Value::List(vec![self.number_from(value)?])),
        }
    }

    fn number_from(&self, value: &Value) -> Result<f64, Error> {
        let note = match value {
            Value::Text(text) if self.kind == Kind::Pitch => note_to_hz(text),
            _ => None,
        };
        let number = note.map_or_else(|| value.to_number(), Ok)?;
        if !(self.range.0..=self.range.1).contains(&number) {
            let hz = note.map(|hz| format!(" ({hz:.1} Hz)")).unwrap_or_default();
            Err(Error::new(format!("{value}{hz} is out of range")))
        } else if self.whole && number.fract() != 0.0 {
            Err(Error::new(format!("{value} is not a whole number")))
        } else if !self.steps.is_empty() && !self.steps.contains(&number) {
            Err(Error::new(format!("{value} is not one of its steps")))
        } else {
            Ok(number)
        }
    }

    fn choose(&self, words: &[&'static str], value: &Value) -> Result<Value, Error> {
        let given = match value {
            Value::Text(text) => text.trim().to_owned(),
            other => other.to_string(),
        };
        let mut spellings = words.iter().map(|&word| (word, word)).chain(self.aliases.iter().copied());
        match spellings.find(|(spelling, _)| spelling.eq_ignore_ascii_case(&given)) {
            Some((_, word)) => Ok(word.into()),
            None => {
                let hint = did_you_mean(&given, words.iter().copied());
                Err(Error::new(format!("{value} is unknown{hint}")))
            }
        }
    }
}

/// Whether `text` is meant as a number, even if it is a bad one.
fn is_numeric(text: &str) -> bool {
    parse_number(text).is_some() || has_decimal_comma(text)
}

/// Names joined by commas, with no space between.
fn check_names(text: &str) -> Result<Value, Error> {
    if text.len() > TEXT_BYTES {
        return Err(Error::new(format!("{} is longer than {TEXT_BYTES} bytes", quote(text))));
    }
    let names: Vec<&str> = text.split(',').map(str::trim).collect();
    for (index, name) in names.iter().enumerate() {
        check_name(name)?;
        if names[..index].contains(name) {
            return Err(Error::new(format!("names {} twice", quote(name))));
        }
    }
    Ok(names.join(",").into())
}
