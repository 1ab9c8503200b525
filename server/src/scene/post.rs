//! The scene's line to the engine: messages in order, and one plan for each batch of changes.

use std::collections::VecDeque;

use thrum_modules::Setup;
use thrum_protocol::Error;

use super::planner::Planner;
use crate::engine::{FADE_SECONDS, Id, Layout, Message, Report, Rings, Timed};

/// How many messages may wait for room in the engine.
const MOST_WAITING: usize = 200_000;

pub(super) struct Post {
    setup: Setup,
    rings: Rings,
    planner: Planner,
    waiting: VecDeque<Timed>,
    /// The place in `waiting` that is kept for a plan which is still being changed.
    open_plan: Option<usize>,
    /// The sample of the latest plan. Each builds on the last, so none may overtake another.
    planned_at: u64,
    /// Parts that are fading, with the sample at which each is silent, and how many are yet to start.
    fading: VecDeque<(u64, Id)>,
    retiring: usize,
}

impl Post {
    pub(super) fn new(setup: Setup, rings: Rings, is_live: bool) -> Self {
        let (planner, (waiting, fading)) = (Planner::new(is_live), Default::default());
        Self { setup, rings, planner, waiting, open_plan: None, planned_at: 0, fading, retiring: 0 }
    }

    pub(super) fn check_room(&self) -> Result<(), Error> {
        if self.waiting.len() < MOST_WAITING {
            return Ok(());
        }
        Err(Error::new(format!("the engine is {MOST_WAITING} changes behind; send them more slowly")))
    }

    pub(super) fn send(&mut self, at: u64, message: Message) {
        if let Message::Panic = message {
            self.close_plan();
            self.waiting.retain(|waiting| !waiting.1.is_playing());
        }
        self.waiting.push_back(Timed(at, message));
    }

    /// Fades a part out. One that would arrive on the same sample is simply never sent.
    pub(super) fn retire(&mut self, at: u64, id: Id) {
        if !(self.open_plan.is_some_and(|place| self.waiting[place].0 == at) && self.planner.withdraw(id)) {
            self.retiring += 1;
            self.send(at, Message::Retire(id));
        }
    }

    /// The first sample, from `at` on, at which parts can come or go.
    pub(super) fn next_planning(&mut self, at: u64) -> u64 {
        self.planned_at = self.planned_at.max(at);
        self.planned_at
    }

    /// The planner, for changes that take effect at a sample which [`Self::next_planning`] gave.
    pub(super) fn planner(&mut self, at: u64) -> &mut Planner {
        if self.open_plan.is_none_or(|place| self.waiting[place].0 != at) {
            self.close_plan();
            self.open_plan = Some(self.waiting.len());
            self.waiting.push_back(Timed(at, Message::Plan(Box::default())));
        }
        &mut self.planner
    }

    fn close_plan(&mut self) {
        if let Some(place) = self.open_plan.take() {
            self.waiting[place].1 = Message::Plan(Box::new(self.planner.compile(&self.setup)));
        }
    }

    /// Sends what is waiting, and returns the reports that are not its own affair.
    pub(super) fn flush(&mut self, now: u64) -> Vec<Report> {
        let mut news = Vec::new();
        while let Ok(report) = self.rings.reports.pop() {
            match report {
                Report::Plan(_) | Report::Actor(_) => {}
                Report::Retired(id, at) => {
                    self.retiring -= 1;
                    self.fading.push_back((at + (FADE_SECONDS * self.setup.samplerate).ceil() as u64, id));
                }
                report => news.push(report),
            }
        }
        while let Some(&(_, id)) = self.fading.front().filter(|(silent_at, _)| *silent_at <= now) {
            let at = self.next_planning(now);
            self.planner(at).remove(id);
            self.fading.pop_front();
        }
        self.close_plan();

        // One chunk, so that the engine never sees half of a bundle.
        let count = self.waiting.len().min(self.rings.messages.slots());
        if let Ok(chunk) = self.rings.messages.write_chunk_uninit(count) {
            chunk.fill_from_iter(self.waiting.drain(..count));
        }
        news
    }

    /// The islands of the last plan that was sent.
    pub(super) fn islands(&self) -> Vec<&Layout> {
        self.planner.planned()
    }

    pub(super) fn plans(&self) -> &Planner {
        &self.planner
    }

    pub(super) fn backlog(&self) -> usize {
        self.waiting.len()
    }

    pub(super) fn is_busy(&self) -> bool {
        !self.waiting.is_empty() || self.retiring > 0 || !self.fading.is_empty()
    }
}
