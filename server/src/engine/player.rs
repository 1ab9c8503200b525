//! A bow or a hammer, as the engine keeps it between plans.

use thrum_modules::{Joint, Knobs, Law, Point, Tool};

use super::glide::Glides;
use super::{Id, Stroke, Turn};

pub(crate) struct Player {
    pub(super) id: Id,
    pub(super) tool: Box<dyn Tool>,
    pub(super) glides: Glides,
    /// Where the last stroke asked for it to be, in place of its knobs.
    aim: [Option<f64>; 3],
    /// The sample at which it comes away, and whether it has, until it is played or set, or for good.
    lift_at: Option<u64>,
    lifted: bool,
    retired: bool,
    /// Its joint's state while it moves from one island to the next.
    pub(super) joint: Joint,
}

impl Player {
    pub(crate) fn new(id: Id, tool: Box<dyn Tool>, knobs: &Knobs) -> Self {
        let (aim, lift_at, lifted, retired, joint) = Default::default();
        Self { id, tool, glides: Glides::new(knobs), aim, lift_at, lifted, retired, joint }
    }

    pub(super) fn point(&self, time: u64) -> Point {
        let knobs = self.glides.at(time);
        std::array::from_fn(|axis| self.aim[axis].unwrap_or(knobs[axis]))
    }

    pub(super) fn turn(&mut self, turn: &Turn, now: u64) {
        self.glides.turn(turn, now, !self.tool.is_busy());
        for (aim, _) in self.aim.iter_mut().zip(turn.named).filter(|(_, named)| *named) {
            *aim = None;
        }
        self.lifted = false;
    }

    pub(super) fn play(&mut self, stroke: &Stroke, now: u64, joint: &mut Joint) {
        if !self.retired {
            (self.aim, self.lift_at, self.lifted) = (stroke.point, None, false);
            self.tool.play(&self.glides.at(now), stroke.amp, joint);
        }
    }

    pub(super) fn lift(&mut self, at: u64) {
        self.lift_at = Some(at);
    }

    pub(super) fn retire(&mut self) {
        self.retired = true;
    }

    /// Takes the place of one whose target has been made anew: a bow that was lifted stays so.
    pub(super) fn succeed(&mut self, old: &Self) {
        (self.aim, self.lift_at, self.lifted) = (old.aim, old.lift_at, old.lifted);
    }

    pub(super) fn silence(&mut self) {
        self.glides.finish();
        (self.lift_at, self.lifted) = (None, true);
        self.tool.reset();
    }

    /// Gives the tool its knobs, and returns its joint's law.
    pub(super) fn tend(&mut self, now: u64, tick: f64, joint: &Joint) -> Law {
        self.lifted |= self.lift_at.take_if(|at| *at <= now).is_some();
        self.tool.tend(&self.glides.at(now), self.lifted || self.retired, tick, joint)
    }

    /// Whether it must be tended again before the sample `until`.
    pub(super) fn is_changing(&self, now: u64, until: u64) -> bool {
        now < self.glides.end() || self.lift_at.is_some_and(|at| at < until) || self.tool.is_restless()
    }
}
