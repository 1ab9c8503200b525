//! A send: one module's motion, delayed and soft-clipped on its way to another.
//!
//! A pickup writes the motion to a [`Wire`], and a feed reads it through an [`Echo`].

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use thrum_modules::cubic_weights;

use super::SPAN;
use super::glide::ease;

/// The least delay of a send that closes a loop, in samples.
pub(crate) const LOOP_DELAY: usize = 32;

/// The peak of a default strike, which leaves the clipper as loud as it came at any drive.
const NOMINAL: f64 = 0.25;
/// Even with no drive it bends at 16 times full scale, so that no feedback grows for ever.
const LEAST_DRIVE: f64 = NOMINAL / 16.0;
/// A delay that changes by more samples than this in each would chirp, so it is crossfaded in so many.
const FASTEST_GLIDE: f64 = 0.5;
const CROSSFADE: usize = 512;
/// What is left of the step where a loop opens or closes shrinks by this factor in each sample.
const JUMP_DECAY: f64 = 0.98;

/// A delay line that two islands share. The schedule keeps its reader behind its writer.
pub(crate) struct Wire {
    samples: Box<[AtomicU32]>,
    /// The sample after the last that was written. A far island may fall behind, and then skip.
    end: AtomicU64,
}

impl Wire {
    /// The samples that a wire needs for a delay of so many.
    pub(crate) fn least_length(delay: usize) -> usize {
        delay + 2 * SPAN
    }

    /// A length with which the delay can at least double, or grow to a second at the usual rates.
    pub(crate) fn roomy_length(delay: usize) -> usize {
        Self::least_length(2 * delay).next_power_of_two().max(1 << 16)
    }

    /// `length` is a power of two.
    pub(crate) fn new(length: usize) -> Arc<Self> {
        // −0 is not all zero bits, so every page is touched now and not on the audio thread.
        let samples = (0..length).map(|_| AtomicU32::new((-0f32).to_bits())).collect();
        Arc::new(Self { samples, end: AtomicU64::new(0) })
    }

    fn slot(&self, time: u64) -> &AtomicU32 {
        &self.samples[time as usize & (self.samples.len() - 1)]
    }

    pub(super) fn write(&self, times: Range<u64>, sample: impl Fn(u64) -> f32) {
        let skipped = Some(self.end.load(Relaxed)).filter(|&end| end > 0).unwrap_or(times.start)..times.start;
        skipped.take(self.samples.len()).for_each(|time| self.slot(time).store(0, Relaxed));
        times.clone().for_each(|time| self.slot(time).store(sample(time).to_bits(), Relaxed));
        self.end.store(times.end, Release);
    }
}

/// A wire, and the samples that can be read from it.
struct Tape {
    wire: Arc<Wire>,
    times: Range<u64>,
}

impl Tape {
    fn ending_at(&self, until: u64) -> Self {
        let start = self.times.start.max(until.saturating_sub((self.wire.samples.len() - SPAN) as u64));
        Self { wire: self.wire.clone(), times: start..until }
    }

    fn at(&self, time: u64) -> f64 {
        if self.times.contains(&time) { f32::from_bits(self.wire.slot(time).load(Relaxed)).into() } else { 0.0 }
    }
}

pub(crate) struct Echo {
    tape: Tape,
    /// What was still on its way when this send was made anew, and the age from which that may be read.
    former: Option<(Tape, usize)>,
    /// The youngest sample that may be read, by its age.
    least_delay: usize,
    /// In samples: the delay last asked for, the one that is read, and one that is fading for so many more.
    asked: Option<f64>,
    head: f64,
    fading: (f64, usize),
    is_starved: bool,
    /// Hides the step when a loop opens or closes, or it is starved.
    jumped: bool,
    offset: f64,
    last: f64,
}

impl Echo {
    pub(crate) fn new(wire: Arc<Wire>) -> Self {
        let (former, least_delay, asked, head, fading, jumped, offset, last) = Default::default();
        let (tape, is_starved) = (Tape { wire, times: 0..u64::MAX }, false);
        Self { tape, former, least_delay, asked, head, fading, is_starved, jumped, offset, last }
    }

    /// Takes over what is in another's wire, whose writer has faded out by the sample `until`. Returns false
    /// if the delay is so short that a crossfade covers it.
    pub(super) fn succeed(&mut self, old: &Self, until: u64) -> bool {
        // Nothing orders the former wire's writer before this island, so only finished spans are read from it.
        self.former = (old.youngest(old.head) >= SPAN).then(|| (old.tape.ending_at(until), SPAN));
        self.former.is_some()
    }

    /// The same for one with the same source, whose two wires then add up to an unbroken sound.
    pub(super) fn carry_on(&mut self, old: &Self, until: u64) {
        self.former = Some((old.tape.ending_at(until), 0));
        (self.least_delay, self.asked, self.head, self.fading) = (old.least_delay, old.asked, old.head, old.fading);
        (self.offset, self.last) = (old.offset, old.last);
    }

    pub(super) fn set_looped(&mut self, looped: bool) {
        self.tape.times.end = u64::MAX;
        self.hold_back(if looped { LOOP_DELAY } else { 0 });
    }

    /// For a wire from a far island: reads nothing younger than `lag`, nor anything that is late.
    pub(super) fn lag_by(&mut self, lag: usize, span: Range<u64>) {
        self.hold_back(lag);
        let is_short = |end: u64| end.saturating_add(self.youngest(self.head) as u64) < span.end;
        let end = self.tape.wire.end.load(Acquire);
        let is_starved = is_short(end);
        self.jumped |= std::mem::replace(&mut self.is_starved, is_starved) != is_starved;
        self.tape.times.end = if is_starved { 0 } else { end };
    }

    fn hold_back(&mut self, least_delay: usize) {
        self.jumped |= std::mem::replace(&mut self.least_delay, least_delay) != least_delay && self.last != 0.0;
    }

    /// The age of the youngest sample that it can read, while it is asked for this delay or more.
    pub(super) fn foresight(&self, delay: f64) -> usize {
        let heads = [self.asked.map(|_| self.head), (self.fading.1 > 0).then_some(self.fading.0)];
        self.youngest(heads.into_iter().flatten().fold(delay, f64::min))
    }

    /// The age of the youngest of the four samples around a delay.
    fn youngest(&self, delay: f64) -> usize {
        (delay as usize).saturating_sub(1).max(self.least_delay)
    }

    pub(super) fn forget(&mut self, now: u64) {
        (self.tape.times.start, self.asked, self.fading.1, self.offset, self.last) = (now, None, 0, 0.0, 0.0);
        self.former.iter_mut().for_each(|(tape, _)| tape.times.end = 0);
    }

    /// The next sample, with `delay` in samples.
    pub(super) fn read(&mut self, time: u64, delay: f64, drive: f64) -> f64 {
        let asked = self.asked.replace(delay);
        if asked.is_none_or(|asked| self.head == asked && (delay - asked).abs() <= FASTEST_GLIDE) {
            self.head = delay;
        } else if self.fading.1 == 0 {
            self.fading = (std::mem::replace(&mut self.head, delay), CROSSFADE);
        }
        let mut delayed = self.delayed(time, self.head);
        if self.fading.1 > 0 {
            delayed += (self.delayed(time, self.fading.0) - delayed) * ease(self.fading.1 as f64 / CROSSFADE as f64);
            self.fading.1 -= 1;
        }
        self.offset = if std::mem::take(&mut self.jumped) { self.last - delayed } else { self.offset * JUMP_DECAY };
        let before = std::mem::replace(&mut self.last, delayed + self.offset);
        clip(before, self.last, drive)
    }

    fn delayed(&self, time: u64, delay: f64) -> f64 {
        let youngest = self.youngest(delay);
        let weights = cubic_weights((delay - youngest as f64).max(0.0));
        let former = self.former.as_ref().filter(|(_, least)| youngest >= *least);
        let heard = |then: u64| self.tape.at(then) + former.map_or(0.0, |(tape, _)| tape.at(then));
        (youngest as u64..).zip(weights).map(|(age, weight)| weight * time.checked_sub(age).map_or(0.0, heard)).sum()
    }
}

/// `tanh`, scaled to pass [`NOMINAL`] unchanged. Under real drive it takes the curve's mean on the way from
/// the sample before, which keeps most of the new harmonics from folding back.
fn clip(before: f64, sample: f64, drive: f64) -> f64 {
    if before == 0.0 && sample == 0.0 {
        return 0.0;
    }
    let steepness = drive.max(LEAST_DRIVE);
    let (from, to) = (before * steepness / NOMINAL, sample * steepness / NOMINAL);
    let mut shaped = to.tanh();
    if drive > 0.0 {
        // The integral of tanh is ln cosh.
        let area = |x: f64| x.abs() + (-2.0 * x.abs()).exp().ln_1p();
        let mean =
            if (to - from).abs() > 1e-4 { (area(to) - area(from)) / (to - from) } else { (0.5 * (from + to)).tanh() };
        shaped += (mean - shaped) * drive.min(1.0);
    }
    NOMINAL * shaped / steepness.tanh()
}
