//! Keeps each sender's messages in order while one of them waits for the disk.
//!
//! A sender is a host, since Max sends each message from a new port.

use std::collections::{HashMap, VecDeque};
use std::net::IpAddr;

use thrum_protocol::Request;

use crate::net::{Event, Peer};

/// A request, with the address that its answer names.
pub(super) struct Message {
    pub(super) address: String,
    pub(super) request: Request,
}

/// Messages of one packet that take effect together.
pub(super) struct Batch {
    pub(super) from: Peer,
    pub(super) messages: VecDeque<Message>,
}

pub(super) enum Work {
    Event(Event),
    Batch(Batch),
}

impl Work {
    fn host(&self) -> Option<IpAddr> {
        match self {
            Self::Event(Event::Packet(packet)) => Some(packet.from.host()),
            Self::Event(Event::Closed(from)) | Self::Batch(Batch { from, .. }) => Some(from.host()),
            Self::Event(Event::Summarise(_) | Event::Wake) => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Turns {
    held: HashMap<IpAddr, VecDeque<Work>>,
    released: VecDeque<Work>,
}

impl Turns {
    /// Gives `work` back if it may be done now, and otherwise keeps it for later.
    pub(super) fn admit(&mut self, work: Work) -> Option<Work> {
        let Some(queue) = work.host().and_then(|host| self.held.get_mut(&host)) else { return Some(work) };
        queue.push_back(work);
        None
    }

    /// Holds back `rest`, and all that its host sends after it.
    pub(super) fn hold(&mut self, rest: Batch) {
        self.held.entry(rest.from.host()).or_default().push_back(Work::Batch(rest));
    }

    pub(super) fn release(&mut self, host: IpAddr) {
        let mut queue = self.held.remove(&host).unwrap_or_default();
        queue.append(&mut self.released);
        self.released = queue;
    }

    /// Released work, which comes before anything newer from the network.
    pub(super) fn next_released(&mut self) -> Option<Work> {
        self.released.pop_front()
    }
}
