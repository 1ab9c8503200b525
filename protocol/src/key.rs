//! The declaration of one key. Validation, error text, faders and the reference all come from it.

/// What sort of value a key takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    /// A number in Hz, or a note name.
    Pitch,
    Choice(&'static [&'static str]),
    /// The name of an object.
    Name,
    Switch,
    Text,
    List,
}

/// What a key is when it is not given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fallback {
    None,
    Required,
    /// For a switch, 0 or 1.
    Number(f64),
    Word(&'static str),
    /// No fixed value. The text says what happens.
    Derived(&'static str),
}

/// One key of an object type or a verb.
///
/// ```
/// # use thrum_protocol::Key;
/// const LENGTH: Key = Key::number("length", "m", "Vibrating length")
///     .range(0.01, 100.0)
///     .useful(0.1, 2.0)
///     .log()
///     .default(0.65);
/// assert_eq!(LENGTH.fader(1.0), Ok(2.0.into()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Key {
    pub name: &'static str,
    pub unit: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    pub fallback: Fallback,
    pub(crate) range: (f64, f64),
    pub(crate) useful: Option<(f64, f64)>,
    log: bool,
    pub(crate) whole: bool,
    pub(crate) several: bool,
    pub(crate) dotted: bool,
    /// What a list takes in place of numbers.
    words: &'static [&'static str],
    /// The only numbers that it takes, if there are any.
    pub(crate) steps: &'static [f64],
    pub(crate) aliases: &'static [(&'static str, &'static str)],
}

impl Key {
    const fn new(name: &'static str, unit: &'static str, help: &'static str, kind: Kind) -> Self {
        Self {
            name,
            unit,
            help,
            kind,
            fallback: Fallback::None,
            range: (f64::NEG_INFINITY, f64::INFINITY),
            useful: None,
            log: false,
            whole: false,
            several: false,
            dotted: false,
            words: &[],
            steps: &[],
            aliases: &[],
        }
    }

    pub const fn number(name: &'static str, unit: &'static str, help: &'static str) -> Self {
        Self::new(name, unit, help, Kind::Number)
    }

    pub const fn pitch(name: &'static str, help: &'static str) -> Self {
        Self::new(name, "Hz", help, Kind::Pitch).log()
    }

    /// One of `words`, in any case.
    pub const fn choice(name: &'static str, help: &'static str, words: &'static [&'static str]) -> Self {
        Self::new(name, "", help, Kind::Choice(words))
    }

    pub const fn name(name: &'static str, help: &'static str) -> Self {
        Self::new(name, "", help, Kind::Name)
    }

    /// Off unless it is given `.default(1.0)`.
    pub const fn switch(name: &'static str, help: &'static str) -> Self {
        Self::new(name, "", help, Kind::Switch).default(0.0)
    }

    pub const fn text(name: &'static str, help: &'static str) -> Self {
        Self::new(name, "", help, Kind::Text)
    }

    /// A list of numbers. A range applies to each of them.
    pub const fn list(name: &'static str, unit: &'static str, help: &'static str) -> Self {
        Self::new(name, unit, help, Kind::List)
    }

    /// Lets a list also be one number, which is stored as a number and has a fader, or one of `words`, in any case.
    pub const fn or_words(self, words: &'static [&'static str]) -> Self {
        assert!(matches!(self.kind, Kind::List) && !words.is_empty(), "or_words gives a list some words");
        Self { words, ..self }
    }

    /// It may also be given as `name.MEMBER`, for any number of members, each with a value of its own.
    pub const fn dotted(self) -> Self {
        Self { dotted: true, ..self }
    }

    /// The values that are accepted, both ends included.
    pub const fn range(self, low: f64, high: f64) -> Self {
        Self { range: (low, high), ..self }
    }

    /// The values that a fader covers, if not the whole range.
    pub const fn useful(self, low: f64, high: f64) -> Self {
        Self { useful: Some((low, high)), ..self }
    }

    /// A fader moves by equal ratios. The useful range must be positive.
    pub const fn log(self) -> Self {
        Self { log: true, ..self }
    }

    pub const fn whole(self) -> Self {
        Self { whole: true, ..self }
    }

    /// Takes one name or more, joined by commas.
    pub const fn several(self) -> Self {
        Self { several: true, ..self }
    }

    /// Takes only these numbers, which rise.
    pub const fn among(self, steps: &'static [f64]) -> Self {
        Self { steps, ..self.range(steps[0], steps[steps.len() - 1]) }
    }

    /// Other spellings of its words, such as `("aluminum", "aluminium")`.
    pub const fn aliases(self, aliases: &'static [(&'static str, &'static str)]) -> Self {
        Self { aliases, ..self }
    }

    pub const fn default(self, number: f64) -> Self {
        Self { fallback: Fallback::Number(number), ..self }
    }

    pub const fn default_word(self, word: &'static str) -> Self {
        Self { fallback: Fallback::Word(word), ..self }
    }

    /// There is no fixed default, and `text` says what happens instead: "a third of t60".
    pub const fn derived(self, text: &'static str) -> Self {
        Self { fallback: Fallback::Derived(text), ..self }
    }

    pub const fn required(self) -> Self {
        Self { fallback: Fallback::Required, ..self }
    }

    pub const fn is_log(&self) -> bool {
        self.log
    }

    pub const fn is_whole(&self) -> bool {
        self.whole
    }

    /// The words that a choice or a list takes.
    pub const fn words(&self) -> &'static [&'static str] {
        if let Kind::Choice(words) = self.kind { words } else { self.words }
    }

    /// Whether one number is a whole value of it.
    pub(crate) const fn takes_a_number(&self) -> bool {
        matches!(self.kind, Kind::Number | Kind::Pitch) || !self.words.is_empty()
    }

    /// The only numbers that it takes, if there are any.
    pub const fn steps(&self) -> &'static [f64] {
        self.steps
    }

    /// The lowest and highest values that are accepted.
    pub const fn bounds(&self) -> (f64, f64) {
        self.range
    }

    /// The values at the two ends of a fader.
    pub fn useful_bounds(&self) -> (f64, f64) {
        self.useful.unwrap_or(self.range)
    }
}
