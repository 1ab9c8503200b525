//! Messages that wait in the engine for their sample.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use rtrb::Consumer;

use super::{Message, Plan, QUEUE, Timed};

struct Waiting {
    /// Its sample, then its place in the order of arrival.
    key: Reverse<(u64, u64)>,
    message: Message,
}

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key.cmp(&other.key)
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Waiting {}

pub(super) struct Agenda {
    inbox: Consumer<Timed>,
    waiting: BinaryHeap<Waiting>,
    arrivals: u64,
    /// Playing that arrived before this was cancelled by a panic.
    cancelled: u64,
    /// The sample of the earliest panic that is waiting, unless that has been acted on.
    panic_at: Option<u64>,
}

impl Agenda {
    pub(super) fn new(inbox: Consumer<Timed>) -> Self {
        Self { inbox, waiting: BinaryHeap::with_capacity(QUEUE), arrivals: 0, cancelled: 0, panic_at: None }
    }

    /// Takes what has arrived, as far as there is room. The rest stays in the ring.
    pub(super) fn collect(&mut self) {
        for _ in 0..self.inbox.slots().min(QUEUE - self.waiting.len()) {
            let Ok(Timed(time, message)) = self.inbox.pop() else { break };
            self.arrivals += 1;
            if matches!(message, Message::Panic) {
                self.panic_at = Some(self.panic_at.map_or(time, |other| other.min(time)));
            }
            self.waiting.push(Waiting { key: Reverse((time, self.arrivals)), message });
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.inbox.is_empty()
    }

    /// The samples until the next message can be obeyed. All that follows a plan waits for it.
    pub(super) fn wait(&self, now: u64, running: &Plan) -> Option<u64> {
        let Waiting { key: Reverse((time, _)), message } = self.waiting.peek()?;
        Some(
            if let Message::Plan(plan) = message
                && *time <= now
            {
                plan.wait_after(running, now)
            } else {
                time.saturating_sub(now)
            },
        )
    }

    /// Whether a panic has come due behind messages that cannot be obeyed yet. It says so once.
    pub(super) fn take_held_panic(&mut self, now: u64) -> bool {
        self.panic_at.take_if(|time| *time <= now).is_some()
    }

    pub(super) fn pop_due(&mut self, now: u64, running: &Plan) -> Option<Message> {
        while self.wait(now, running)? == 0 {
            let Waiting { key: Reverse((_, arrival)), message } = self.waiting.pop()?;
            if matches!(message, Message::Panic) {
                (self.cancelled, self.panic_at) = (self.cancelled.max(arrival), None);
            }
            if arrival >= self.cancelled || !message.is_playing() {
                return Some(message);
            }
        }
        None
    }
}
