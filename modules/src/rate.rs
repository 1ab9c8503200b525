//! How often an actor steps.

use thrum_protocol::{Key, Params};

pub(crate) const RATE: Key =
    Key::number("rate", "", "Its own steps for each audio sample: lower is cheaper and duller, higher is more exact")
        .among(&[0.125, 0.25, 0.5, 1.0, 2.0, 3.0, 4.0, 8.0])
        .default(1.0);

/// Steps for each audio sample, in eighths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rate(u8);

impl Rate {
    pub const AUDIO: Self = Self(8);
    /// The most samples that one step lasts, and the most steps that one tick holds.
    pub const LONGEST_STEP: usize = 8;
    pub const MOST_STEPS: usize = 64;

    /// A module's `rate`, unless it derives one.
    pub fn of(params: &Params) -> Self {
        params.optional(RATE.name).and_then(Self::new).unwrap_or_default()
    }

    pub fn new(value: f64) -> Option<Self> {
        Self::all().find(|rate| rate.value() == value)
    }

    /// From the lowest up.
    pub fn all() -> impl DoubleEndedIterator<Item = Self> {
        RATE.steps().iter().map(|rate| Self((8.0 * rate) as u8))
    }

    pub fn value(self) -> f64 {
        f64::from(self.0) / 8.0
    }

    /// The steps that start in one sample, and the samples that one step lasts. One of them is 1.
    pub fn ratio(self) -> (usize, usize) {
        (usize::from(self.0).div_ceil(8), 8usize.div_ceil(self.0.into()))
    }

    /// The fastest rate at which both take a whole number of steps.
    pub fn shared_with(self, other: Self) -> Self {
        if other.0 == 0 { self } else { other.shared_with(Self(self.0 % other.0)) }
    }

    /// The steps that it takes in one tick of a rate that it shares.
    pub fn steps_in(self, tick: Self) -> usize {
        usize::from(self.0 / tick.0)
    }

    /// Where a tick holds several steps, each is taken twice: to look ahead, and in earnest.
    pub fn steps_for_each_sample(self, tick: Self) -> f64 {
        self.value() * if self == tick { 1.0 } else { 2.0 }
    }
}

impl Default for Rate {
    fn default() -> Self {
        Self::AUDIO
    }
}
