//! What a scene is for. That matters only to rooms, which can be thousands of times dearer than anything else.

use thrum_modules::{Design, Rate, RoomDesign, Setup, Shell};
use thrum_protocol::{Error, Params};

/// The most of each period that a patch may take and still be safe on stage. The rest is for edits, for
/// other programs and for the system.
pub(crate) const SAFE_LOAD: f64 = 0.7;
/// What each further thread adds to one.
const FURTHER_THREAD: f64 = 0.7;
/// A room that would take so many times all the threads is refused live: it would hold the audio up for seconds.
const HOPELESS: f64 = 5.0;
/// A check builds no room with more cells.
const MOST_CHECKED_CELLS: usize = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Purpose {
    #[default]
    Render,
    Check,
    Live {
        threads: usize,
    },
}

/// How many times faster than one so many threads step a room, about.
pub(crate) fn gain_of(threads: usize) -> f64 {
    1.0 + FURTHER_THREAD * (threads.max(1) - 1) as f64
}

/// The highest rate at which a room takes at most so many cores, on a machine that is `pace` times slower than a
/// desktop.
pub(super) fn highest_rate(room: &RoomDesign, pace: f64, cores: f64) -> Option<Rate> {
    Rate::all().rfind(|&rate| room.load(rate).is_some_and(|load| pace * load <= cores))
}

impl Purpose {
    /// Whether a few cells stand in for this module.
    pub(super) fn leaves_out(self, design: &dyn Design) -> bool {
        self == Self::Check && design.air().is_some_and(|room| room.is_surveyed() || room.cells() > MOST_CHECKED_CELLS)
    }

    /// Laying a mesh on a vast lattice takes a minute, so that waits until a survey has shown that it will be played.
    pub(super) fn design(
        self,
        params: &Params,
        shell: &Shell,
        setup: &Setup,
        is_refused: impl Fn(&RoomDesign) -> bool,
    ) -> Result<Box<dyn Design>, Error> {
        if self != Self::Render {
            let survey = RoomDesign::survey(params, shell, setup)?;
            if self == Self::Check || is_refused(&survey) {
                return Ok(Box::new(survey));
            }
        }
        RoomDesign::boxed(params, Some(shell), setup)
    }

    /// Why a room cannot be played at all.
    pub(super) fn refusal(self, room: &RoomDesign) -> Option<String> {
        self.overload(room, HOPELESS)
    }

    /// Why it may drop out.
    pub(super) fn warning(self, room: &RoomDesign) -> Option<String> {
        self.overload(room, 1.0)
    }

    fn overload(self, room: &RoomDesign, times: f64) -> Option<String> {
        let Self::Live { threads } = self else { return None };
        let cores = room.load(room.rate()).filter(|&cores| cores > times * gain_of(threads))?;
        let advice = match highest_rate(room, 1.0, SAFE_LOAD * gain_of(threads)) {
            Some(rate) => format!("lower its rate to {}, make it smaller", rate.value()),
            None => "make it smaller".to_owned(),
        };
        let rate = room.rate().value();
        Some(format!(
            "at rate {rate} it takes about {cores:.1} cores, with {threads} to play on; {advice}, or render it"
        ))
    }
}
