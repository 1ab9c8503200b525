//! A connection, as the engine keeps it between plans.

use thrum_modules::{ConnectionType, Joint, Knobs, Law};

use super::Id;
use super::glide::{Glides, Life};

pub(crate) struct Link {
    pub(super) id: Id,
    kind: &'static ConnectionType,
    pub(super) glides: Glides,
    pub(super) life: Life,
    /// Its state while it moves from one island to the next, or nothing if it is new.
    pub(super) joint: Option<Joint>,
}

impl Link {
    pub(crate) fn new(id: Id, kind: &'static ConnectionType, knobs: &Knobs, samplerate: f64) -> Self {
        Self { id, kind, glides: Glides::new(knobs), life: Life::new(samplerate), joint: None }
    }

    pub(super) fn is_changing(&self, now: u64) -> bool {
        now < self.glides.end().max(self.life.end())
    }

    pub(super) fn law(&self, time: u64) -> Law {
        self.kind.law(&self.glides.at(time))
    }
}
