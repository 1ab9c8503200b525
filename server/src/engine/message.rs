//! What passes between the scene and the engine.

use thrum_modules::{Body, Excitation};

use super::{Plan, Turn};

/// Names a part of the engine. No id is used twice, so a late message cannot reach a stranger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(pub u64);

pub(crate) enum Message {
    /// A new arrangement of the parts, with any new ones in it.
    Plan(Box<Plan>),
    Turn(Id, Turn),
    /// An actor with more room, to carry on a module's motion.
    Grow(Id, Body),
    /// Starts a part's fade. It stays, silent, until a plan leaves it out.
    Retire(Id),
    Excite(Id, Excitation),
    /// Mutes a module `after` so many samples, by 60 dB in `seconds`.
    Damp {
        id: Id,
        after: u64,
        seconds: f64,
    },
    Panic,
    Sync(u64),
}

impl Message {
    /// Whether a panic cancels it. Edits are never cancelled, since the scene has already made them.
    pub(crate) fn is_playing(&self) -> bool {
        matches!(self, Self::Excite(..) | Self::Damp { .. })
    }
}

/// A message, and the sample at which it takes effect.
pub(crate) struct Timed(pub u64, pub Message);

pub(crate) enum Report {
    /// To be dropped off the audio thread.
    Plan(#[expect(dead_code)] Box<Plan>),
    Actor(#[expect(dead_code)] Body),
    /// The part began to fade at this sample.
    Retired(Id, u64),
    Synced(u64),
    /// The module went non-finite, and was reset.
    Fault(Id),
    Dropped(u64),
}
