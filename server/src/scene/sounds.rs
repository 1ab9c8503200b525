//! The sound files that inputs play.

use std::sync::Arc;

use thrum_protocol::{Error, Params};

/// One channel of samples, at the engine's sample rate.
pub(crate) type Signal = Arc<[f32]>;

#[derive(Clone, Default)]
pub(crate) struct Sounds {}

impl Sounds {
    /// What an input with these keys plays, if it names a file.
    pub(super) fn signal(&self, params: &Params) -> Result<Option<Signal>, Error> {
        params.word("file").map(|_| Err(Error::new("no sound file is loaded"))).transpose()
    }
}
