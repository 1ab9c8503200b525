//! Players: tools that a hand moves against a module.
//!
//! A player is one joint, whose `a` end is the tool and whose `b` end is the target. So the solver takes
//! it together with every other connection, and it works on any module at any rate.

pub(crate) mod bow;
pub(crate) mod hammer;

use thrum_protocol::{Key, Params, Schema, Setting};

use crate::{Design, Joint, Law, Values};

/// One kind of player. Its first three knobs are x, y and z.
pub struct PlayerType {
    pub schema: Schema,
    pub knobs: &'static [&'static str],
    /// The values of the keys that have no fixed default, to suit this target.
    pub derived: fn(&Params, &dyn Design) -> Vec<Setting>,
    pub build: fn() -> Box<dyn Tool>,
}

/// A player at work. Every method runs on the audio thread.
pub trait Tool: Send {
    /// Plays, `amp` times as fast as its knobs say.
    fn play(&mut self, knobs: &Values, amp: f64, joint: &mut Joint);

    /// Comes away from the target at once.
    fn reset(&mut self);

    /// Takes its knobs, for ticks that last so many seconds, and returns its joint's law. While it is
    /// `lifted`, it comes away gently.
    fn tend(&mut self, knobs: &Values, lifted: bool, tick: f64, joint: &Joint) -> Law;

    /// Whether it is putting a force on the target, or is about to.
    fn is_busy(&self) -> bool;

    /// Whether it has to be tended often, even while its knobs keep still.
    fn is_restless(&self) -> bool {
        false
    }

    /// Its port's side of the contract: G, then Δ_free for one tick. The hand goes along with the `drift`
    /// of a free target, in m/s, as if a stand held that.
    fn mobility(&self) -> f64;
    fn step(&mut self, drift: f64) -> f64;

    /// Its joint's friction in this tick, in newtons for each metre of advance, given the joint's Δ_free
    /// and G. Whatever it is, it only takes energy away.
    fn resistance(&mut self, _free: f64, _mobility: f64) -> f64 {
        0.0
    }

    /// Takes the force on its port, which made this free advance. Returns the joules that the hand gave.
    fn push(&mut self, force: f64, advance: f64) -> f64;

    /// Stored energy in joules.
    fn energy(&self) -> f64 {
        0.0
    }
}

const fn place(name: &'static str, help: &'static str) -> Key {
    Key::number(name, "", help).range(0.0, 1.0).derived("a place that suits the target")
}

const TARGET: Key = Key::name("target", "The module that it plays").required();
const X: Key = place("x", "Where, along the length");
const Y: Key = place("y", "Where, across the width");
const Z: Key = place("z", "Where, up the height");

fn settings(pairs: impl IntoIterator<Item = (&'static str, f64)>) -> Vec<Setting> {
    pairs.into_iter().map(|(key, value)| Setting::new(key, value)).collect()
}
