//! Names of objects, and the OSC patterns that pick them.

use crate::limits::{NAME_LENGTH, PATTERN_LENGTH};
use crate::{Error, quote};

/// Checks that `name` can name an object.
pub fn check_name(name: &str) -> Result<(), Error> {
    let rule = if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        "starts with a letter from A to Z".to_owned()
    } else if !name.bytes().all(is_name_byte) {
        "has only the letters A to Z, digits, _ and -".to_owned()
    } else if name.len() > NAME_LENGTH {
        format!("has at most {NAME_LENGTH} characters")
    } else {
        return Ok(());
    };
    Err(Error::new(format!("{} is not a valid name: a name {rule}", quote(name))))
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-'
}

/// A name, or an OSC pattern of names: `*`, `?`, `[a-c]`, `[!a]` and `{low,high}`.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    text: String,
    /// Empty for a plain name.
    parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
enum Part {
    Anything,
    /// One character, from a set with a bit for each ASCII code.
    Character(u128),
    Words(Vec<String>),
}

impl Pattern {
    pub fn new(text: &str) -> Result<Self, Error> {
        let parts = if text.contains(['*', '?', '[', '{']) {
            parse(text).map_err(|reason| Error::new(format!("{} is not a valid pattern: {reason}", quote(text))))?
        } else {
            check_name(text)?;
            Vec::new()
        };
        Ok(Self { text: text.to_owned(), parts })
    }

    /// The name, if this is a plain one.
    pub fn literal(&self) -> Option<&str> {
        self.parts.is_empty().then_some(&self.text)
    }

    /// Follows every way of matching at once, so no pattern can make it backtrack.
    pub fn matches(&self, name: &str) -> bool {
        if let Some(literal) = self.literal() {
            return literal == name;
        }
        if name.len() > NAME_LENGTH || !name.is_ascii() {
            return false;
        }
        // Bit n is set while the parts so far can match the first n characters.
        let mut reached: u128 = 1;
        for part in &self.parts {
            let starts = (0..=name.len()).filter(|&start| reached >> start & 1 == 1);
            reached = starts.fold(0, |ends, start| ends | part.lengths(&name[start..]) << start);
            if reached == 0 {
                return false;
            }
        }
        reached >> name.len() & 1 == 1
    }
}

impl Part {
    /// A bit for each length that this part can match at the start of `rest`.
    fn lengths(&self, rest: &str) -> u128 {
        match self {
            Self::Anything => (2 << rest.len()) - 1,
            Self::Character(set) => rest.bytes().next().map_or(0, |byte| (set >> byte & 1) << 1),
            Self::Words(words) => words
                .iter()
                .filter(|word| rest.starts_with(word.as_str()))
                .fold(0, |lengths, word| lengths | 1 << word.len()),
        }
    }
}

fn parse(text: &str) -> Result<Vec<Part>, String> {
    if text.len() > PATTERN_LENGTH {
        return Err(format!("it is longer than {PATTERN_LENGTH} characters"));
    }
    let mut parts = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (this, after) = rest.split_at(first.len_utf8());
        rest = after;
        parts.push(match first {
            '*' => Part::Anything,
            '?' => Part::Character(u128::MAX),
            '[' => {
                let inside;
                (inside, rest) = rest.split_once(']').ok_or("a [ is never closed")?;
                Part::Character(match inside.strip_prefix('!') {
                    Some(excluded) => !character_set(excluded)?,
                    None => character_set(inside)?,
                })
            }
            '{' => {
                let inside;
                (inside, rest) = rest.split_once('}').ok_or("a { is never closed")?;
                let words = inside.split(',').map(|word| plain(word.trim()).map(str::to_owned));
                Part::Words(words.collect::<Result<_, _>>()?)
            }
            _ => Part::Character(character_set(this)?),
        });
    }
    Ok(parts)
}

fn plain(text: &str) -> Result<&str, String> {
    match text.chars().find(|&c| !u8::try_from(c).is_ok_and(is_name_byte)) {
        Some(c) => Err(format!("no name has the character {c:?}")),
        None => Ok(text),
    }
}

fn character_set(text: &str) -> Result<u128, String> {
    let mut set = 0;
    let mut rest = plain(text)?.as_bytes();
    loop {
        let (low, high);
        (low, high, rest) = match rest {
            [low, b'-', high, rest @ ..] => (*low.min(high), *low.max(high), rest),
            [single, rest @ ..] => (*single, *single, rest),
            [] => return Ok(set),
        };
        set = (low..=high).fold(set, |set, byte| set | 1 << byte);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn picks(pattern: &str) -> Vec<&'static str> {
        let pattern = Pattern::new(pattern).unwrap();
        let names = ["s", "s1", "s2", "s-", "s12", "low", "lower", "high"];
        names.into_iter().filter(|name| pattern.matches(name)).collect()
    }

    #[test]
    fn patterns_pick_as_osc_says() {
        assert_eq!(picks("s"), ["s"]);
        assert_eq!(picks("s*"), ["s", "s1", "s2", "s-", "s12"]);
        assert_eq!(picks("s?"), ["s1", "s2", "s-"]);
        assert_eq!(picks("s[1-3]"), ["s1", "s2"]);
        assert_eq!(picks("s[1-]"), ["s1", "s-"]);
        assert_eq!(picks("s[!1]"), ["s2", "s-"]);
        assert_eq!(picks("{low,high}"), ["low", "high"]);
        assert_eq!(picks("{lo,low}{,er}"), ["low", "lower"]);
        assert_eq!(picks("*2"), ["s2", "s12"]);
    }

    #[test]
    fn a_pattern_that_would_backtrack_for_ever_is_answered() {
        let pattern = Pattern::new(&format!("{}b", "*{a,aa}".repeat(30))).unwrap();
        assert!(!pattern.matches(&"a".repeat(NAME_LENGTH)));
        assert!(pattern.matches(&format!("{}b", "a".repeat(NAME_LENGTH - 1))));
    }

    #[test]
    fn bad_names_and_patterns_are_refused() {
        for bad in ["", "1st", "a b", "é", "s[1", "{a,b", "a/*", &"a".repeat(NAME_LENGTH + 1)] {
            assert!(Pattern::new(bad).is_err(), "{bad}");
        }
        assert_eq!(Pattern::new("Low_1-a").unwrap().literal(), Some("Low_1-a"));
        assert_eq!(Pattern::new("low*").unwrap().literal(), None);
    }

    proptest! {
        #[test]
        fn a_star_in_front_loses_no_match(text in r"[ab*?\[\]{},!é-]{0,8}", name in "[abé]{0,4}") {
            if Pattern::new(&text).is_ok_and(|pattern| pattern.matches(&name)) {
                let wider = Pattern::new(&format!("*{text}")).unwrap();
                let longer = format!("x{name}");
                prop_assert!(wider.matches(&name) && wider.matches(&longer));
            }
        }
    }
}
