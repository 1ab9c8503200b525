//! What is to happen later: timed bundles and the cues of scores.
//!
//! Commands come due a little ahead of their sample, so that they reach the engine in time.
//! Bundles wait by their tags and are given a sample only then, so one sent an hour early is as
//! punctual as any other.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::SystemTime;

use thrum_protocol::{Cue, Error, limits};

use super::clock::{self, Clock, Mark};
use super::turns::Batch;
use crate::audio::Vitals;
use crate::media::Media;
use crate::net::Peer;
use crate::timeline::Timeline;

/// With two periods, how far ahead commands go to the scene. It covers a stall of the scene's thread.
const LOOK_AHEAD_SECONDS: f64 = 0.04;

/// Messages that may wait in timed bundles, and their bytes as sent.
const MOST_MESSAGES: usize = 100_000;
const MOST_BYTES: usize = 16 << 20;

/// Cues that may wait, from all scores together.
const MOST_CUES: usize = 2 * limits::SCORE_EVENTS;

/// Where cues came from, for reporting one that fails.
pub(super) struct Score {
    pub(super) file: PathBuf,
    pub(super) from: Option<Peer>,
}

pub(super) enum Due {
    /// Its sample is within the look-ahead.
    Cue(Cue, Media, Rc<Score>),
    /// Its sample is within the look-ahead.
    Bundle(Batch),
    /// Its sample has come.
    Deferred(Batch),
}

pub(super) struct Agenda {
    vitals: Arc<Vitals>,
    samplerate: f64,
    clock: Clock,
    /// By time tag, each with its size in bytes.
    bundles: Timeline<(Batch, usize)>,
    /// Each with the files that it names.
    cues: Timeline<(Cue, Media, Rc<Score>)>,
    deferred: Timeline<Batch>,
    messages: usize,
    bytes: usize,
    late: u64,
}

impl Agenda {
    pub(super) fn new(vitals: Arc<Vitals>, samplerate: f64, latency: usize) -> Self {
        Self {
            vitals,
            samplerate,
            clock: Clock::new(samplerate, latency),
            bundles: Timeline::default(),
            cues: Timeline::default(),
            deferred: Timeline::default(),
            messages: 0,
            bytes: 0,
            late: 0,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.bundles.next_time().or(self.cues.next_time()).or(self.deferred.next_time()).is_none()
    }

    /// The bundles that have missed their sample.
    pub(super) fn late(&self) -> u64 {
        self.late
    }

    /// Counts a bundle that came due in time, and then missed its sample.
    pub(super) fn count_late(&mut self) {
        self.late += 1;
    }

    /// The last sample within the look-ahead.
    pub(super) fn horizon(&self) -> u64 {
        self.vitals.now() + (LOOK_AHEAD_SECONDS * self.samplerate) as u64 + 2 * self.vitals.period() as u64
    }

    pub(super) fn check_room_for_bundle(&self, time: SystemTime, messages: usize, bytes: usize) -> Result<(), Error> {
        let fits = self.messages + messages <= MOST_MESSAGES && self.bytes + bytes <= MOST_BYTES;
        if fits || time <= SystemTime::now() {
            return Ok(());
        }
        Err(Error::new(format!(
            "too many timed messages are waiting; allowed: up to {MOST_MESSAGES}, in {} MiB; /panic drops them",
            MOST_BYTES >> 20
        )))
    }

    pub(super) fn add_bundle(&mut self, time: SystemTime, batch: Batch, bytes: usize) {
        self.messages += batch.messages.len();
        self.bytes += bytes;
        self.bundles.push(clock::nanoseconds(time), (batch, bytes));
    }

    pub(super) fn check_room_for_score(&self, cues: usize) -> Result<(), Error> {
        if self.cues.len() + cues <= MOST_CUES {
            return Ok(());
        }
        Err(Error::new(format!("too many score lines would be waiting; allowed: up to {MOST_CUES}; /panic drops them")))
    }

    pub(super) fn add_score(&mut self, start: u64, cues: Vec<Cue>, media: Media, score: Score) {
        let score = Rc::new(score);
        for cue in cues {
            let sample = start.saturating_add((cue.time * self.samplerate).round() as u64);
            let media = media.for_command(&cue.command);
            self.cues.push(sample, (cue, media, Rc::clone(&score)));
        }
    }

    /// Keeps `batch` until its sample has really come.
    pub(super) fn defer(&mut self, sample: u64, batch: Batch) {
        self.deferred.push(sample, batch);
    }

    /// The earliest thing that is due, with its sample.
    pub(super) fn pop_due(&mut self) -> Option<(u64, Due)> {
        if let Some((sample, batch)) = self.deferred.pop_due(self.vitals.now()) {
            return Some((sample, Due::Deferred(batch)));
        }
        let horizon = self.horizon();
        let mark = self.bundles.next_time().map(|tag| self.clock.place(tag, Mark::now(&self.vitals)));
        let sample = mark.map_or(u64::MAX, |mark| mark.sample.round() as u64);
        if let Some((sample, (cue, media, score))) = self.cues.pop_due(horizon.min(sample)) {
            return Some((sample, Due::Cue(cue, media, score)));
        }

        let mark = mark.filter(|_| sample <= horizon)?;
        let (_, (batch, bytes)) = self.bundles.pop_due(mark.tag)?;
        self.messages -= batch.messages.len();
        self.bytes -= bytes;
        if sample < self.vitals.first_open_frame() {
            self.late += 1;
            return Some((self.vitals.now(), Due::Bundle(batch)));
        }
        self.clock.keep(mark);
        Some((sample, Due::Bundle(batch)))
    }

    /// Drops all that would happen after `sample`.
    pub(super) fn drop_after(&mut self, sample: u64) {
        self.bundles.clear();
        self.cues.clear();
        (self.messages, self.bytes) = (0, 0);
        let mut deferred = std::mem::take(&mut self.deferred);
        while let Some((sample, batch)) = deferred.pop_due(sample) {
            self.deferred.push(sample, batch);
        }
    }
}
