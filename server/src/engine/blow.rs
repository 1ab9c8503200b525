//! A strike or pluck while it pushes.
//!
//! A note's blow falls while its module is still gliding to the new pitch, and a glide keeps the level that
//! it finds. So a default force follows the module as it is, or a leap of three octaves would be 13 dB out.

use thrum_modules::{Actor, Excitation, Point, Rate, Site, Values};

use super::Stroke;

#[derive(Clone)]
pub(super) struct Blow {
    stroke: Stroke,
    excitation: Excitation,
    /// The default duration at the knobs that the module was heading for.
    usual_duration: f64,
    start: u64,
    /// Seconds added to its age, so that it keeps its phase when its duration changes.
    head_start: f64,
    pub site: Site,
    /// In a room, its last step's.
    pub flow: f64,
}

impl Blow {
    /// One that starts at the sample `start`, and suits the knobs `goal`.
    pub(super) fn new(actor: &dyn Actor, stroke: &Stroke, goal: &Values, start: u64) -> Self {
        let usual = actor.excitation(goal, stroke.gesture);
        let excitation = stroke.completed_by(usual);
        let site = actor.site(excitation.point);
        Self { stroke: *stroke, excitation, usual_duration: usual.duration, start, head_start: 0.0, site, flow: 0.0 }
    }

    /// Suits it, from the sample `now`, to the knobs that its actor has. A force in newtons stays as given.
    pub(super) fn follow(&mut self, actor: &dyn Actor, knobs: &Values, now: u64, samplerate: f64) {
        if self.stroke.force.is_some() {
            return;
        }
        let usual = actor.excitation(knobs, self.stroke.gesture);
        let Excitation { mut force, duration, .. } = self.stroke.completed_by(usual);
        if self.stroke.duration.is_some() {
            // It cannot stretch, so its force makes up the impulse.
            force *= usual.duration / self.usual_duration;
        }
        self.head_start += self.age(now, samplerate).max(0.0) * (duration / self.excitation.duration - 1.0);
        self.excitation = Excitation { force, duration, ..self.excitation };
    }

    /// Finds its site again, on a grid that has changed.
    pub(super) fn place(&mut self, actor: &dyn Actor) {
        self.site = actor.site(self.excitation.point);
    }

    /// Adds another blow to this one, if they differ only in strength.
    pub(super) fn absorb(&mut self, other: &Self) -> bool {
        let form = |blow: &Self| {
            let Stroke { force, duration, .. } = blow.stroke;
            (blow.start, Excitation { force: 0.0, ..blow.excitation }, force.is_some(), duration.is_some())
        };
        let is_alike = form(self) == form(other);
        if is_alike {
            self.excitation.force += other.excitation.force;
            self.stroke.amp += other.stroke.amp;
        }
        is_alike
    }

    /// Its mean force over one step, counted from the sample `time`, of an actor with this rate.
    pub(super) fn force(&self, time: u64, step: usize, rate: Rate, samplerate: f64) -> f64 {
        let age = |step: usize| self.age(time, samplerate) + step as f64 / (rate.value() * samplerate);
        self.excitation.force_between(age(step), age(step + 1))
    }

    /// In a room: takes that step, and returns its flow and that of the step before.
    pub(super) fn pour(&mut self, time: u64, step: usize, rate: Rate, samplerate: f64) -> [f64; 2] {
        let flow = self.force(time, step, rate, samplerate);
        [flow, std::mem::replace(&mut self.flow, flow)]
    }

    pub(super) fn point(&self) -> Point {
        self.excitation.point
    }

    pub(super) fn is_over(&self, now: u64, samplerate: f64) -> bool {
        self.age(now, samplerate) >= self.excitation.duration && self.flow == 0.0
    }

    /// In seconds.
    fn age(&self, time: u64, samplerate: f64) -> f64 {
        time.wrapping_sub(self.start) as i64 as f64 / samplerate + self.head_start
    }
}
