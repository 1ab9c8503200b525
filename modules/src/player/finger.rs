//! A finger: a [`Weight`] with a soft tip, which stops a string, slides along it, taps it or touches it lightly.
//!
//! On a string with held ends it is a [rider](crate::rider), and on anything else a joint that mutes what it touches.
//! It starts just touching, and is put away once it has been lifted clear.

use std::f64::consts::TAU;

use thrum_protocol::{Error, Key, Params, Schema, Setting};

use super::frets::{behind_fret, equal_places};
use super::weight::Weight;
use super::{Implement, PlayerType, SAVED, SUITED, TARGET, Target, Tool, VIBRATO_RATE, Y, Z, settings};
use crate::rider::Role;
use crate::{Balance, Bidding, Gesture, Joint, Law, Setup, Values};

pub(crate) static TYPE: PlayerType = PlayerType {
    schema: Schema {
        name: "finger",
        help: "Stops a string, slides along it, taps it, or touches it lightly for a harmonic. It mutes anything else",
        keys: &[
            TARGET,
            Key::number("x", "", "Where, along the length; on a string 0 lifts it")
                .range(0.0, 1.0)
                .derived("behind the fifth fret"),
            Key::number("fret", "", "In place of x: just behind this fret, and 0 is the open string")
                .range(0.0, 128.0)
                .useful(0.0, 20.0)
                .whole()
                .derived("none"),
            Key::pitch("pitch", "In place of x: where a string with no frets sounds this")
                .range(0.0, 1e6)
                .useful(60.0, 2000.0)
                .derived("none"),
            Y,
            Z,
            Key::number(
                "force",
                "N",
                "How hard it presses: 0 lifts it, and a hundredth of the default is a light touch",
            )
            .range(0.0, 1e9)
            .useful(0.01, 20.0)
            .log()
            .derived("what stops the target firmly"),
            Key::number("vibrato", "", "The share by which it rocks the pitch up and down: 0.01 is 17 cents")
                .range(0.0, 0.5)
                .useful(0.0, 0.04)
                .default(0.0),
            VIBRATO_RATE,
            Key::number("mass", "kg", "Its own mass").range(1e-6, 1e6).useful(0.002, 0.2).log().derived(SUITED),
            Key::number("drag", "N·s/m", "How much the hand slows it: with less it comes down faster and louder")
                .range(0.0, 1e10)
                .useful(1.0, 100.0)
                .log()
                .derived("what brings it down at 0.2 m/s"),
            Key::number("stiffness", "N/m^exponent", "How hard its tip is")
                .range(0.0, 1e20)
                .useful(1e5, 1e9)
                .log()
                .derived(SUITED),
            Key::number("exponent", "", "How much pressure stiffens its tip").range(1.0, 5.0).default(2.0),
            Key::number("damping", "s/m", "How much its tip loses").range(0.0, 1e4).useful(0.0, 200.0).default(30.0),
            SAVED,
        ],
        either: &[("x", "fret"), ("x", "pitch"), ("fret", "pitch")],
        presets: &[],
    },
    knobs: &["x", "y", "z", "force", "vibrato", "vibrato_rate", "mass", "drag", "stiffness", "exponent", "damping"],
    layout: &[],
    derived,
    build: |_, design| match design.cord() {
        Some(_) => Implement::rider(Role::Finger(Finger::default()), Vec::new()),
        None => Implement::Tool(Box::<Finger>::default()),
    },
};

/// By default its force is so many times those that pluck the target and bend its middle to the usual frets, and at
/// least so many times what reaches its own fret. Any more would only damp a high note.
const FIRMNESS: f64 = 3.0;
const MARGIN: f64 = 2.4;
/// Its speed in m/s, and its tip's depth in metres.
const SPEED: f64 = 0.2;
const DEPTH: f64 = 8e-4;
/// A hand's kilograms for each newton.
const HEFT: f64 = 0.004;

/// How many times faster it moves to be in time for a note, and to tap or pull off, and for how many seconds.
const HURRIED: f64 = 4.0;
const TAPPED: f64 = 8.0;
const HASTE_TIME: f64 = 0.03;
/// A tap lands at so many m/s.
const THROW: f64 = 1.5;
/// To tap again it first rises for this long, and it keeps its island awake for this long after any change.
const RISE_TIME: f64 = 0.012;
const SETTLING_TIME: f64 = 0.05;
/// Lifted, it pulls with this share of the force that it pressed with, and is put away when clear for this long.
const PULL: f64 = 0.1;
const PATIENCE: f64 = 0.01;

fn derived(params: &Params, Target { design, frets, action }: Target<'_>) -> Result<Vec<Setting>, Error> {
    let stroke = design.excitation(design.natural_gesture());
    let [usual_x, y, z] = stroke.point;
    let x = match (design.cord(), params.optional("fret"), params.optional("pitch")) {
        (None, None, None) => 1.0 - usual_x,
        (None, ..) => return Err(Error::new("fret and pitch are for a string with held ends; give x")),
        (Some(_), Some(fret), _) if !frets.is_empty() && fret as usize > frets.len() => {
            return Err(Error::new(format!("fret {fret} is past the last; allowed: 0 to {}", frets.len())));
        }
        (Some(_), Some(fret), _) if !frets.is_empty() => behind_fret(frets, fret as usize),
        (Some(_), Some(fret), _) => equal_places(fret as usize).last().unwrap_or(0.0),
        (Some(cord), _, Some(pitch)) => cord.stop_for(pitch)?,
        (Some(_), None, None) => behind_fret(&equal_places(5).collect::<Vec<_>>(), 5),
    };
    let (usual, resistance) = design.cord().map_or((0.0, 0.0), |cord| (cord.action, cord.resistance));
    // Beside the nut a fret is nearer, but the string is harder still to bend.
    let near = x.clamp(0.04, 0.5);
    let reaching = resistance * action * (0.25 + 1.5 * near) / (4.0 * near * (1.0 - near));
    let force = (FIRMNESS * (stroke.force + resistance * usual)).max(MARGIN * reaching).min(1e9);
    let stiffness = (force / DEPTH.powf(params.number("exponent"))).min(1e20);
    let (mass, drag) = ((HEFT * force).clamp(1e-6, 1e6), force / SPEED);
    Ok(settings([
        ("x", x),
        ("y", y),
        ("z", z),
        ("force", force),
        ("mass", mass),
        ("drag", drag),
        ("stiffness", stiffness),
    ]))
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Finger {
    pub weight: Weight,
    /// Whether it is at its target at all, and whether it is pressing.
    is_out: bool,
    is_down: bool,
    /// Its last place and force while it pressed, and its vibrato's phase in turns.
    x: f64,
    force: f64,
    phase: f64,
    swing: f64,
    /// How many times faster than usual it moves, and for how long yet.
    haste: (f64, f64),
    /// The speed at which it is about to be tapped down, in m/s.
    throw: f64,
    seconds_to_rise: f64,
    pub seconds_to_settle: f64,
    seconds_clear: f64,
}

impl Finger {
    /// A strike taps, and so does a pluck, which the engine has lift it.
    pub(crate) fn bid(&mut self, Bidding { gesture, amp, is_for_note }: Bidding) {
        self.haste = (if is_for_note { HURRIED } else { (TAPPED * amp.abs()).clamp(0.1, 1e3) }, HASTE_TIME);
        self.throw = if gesture == Gesture::Strike && !is_for_note { (THROW * amp.abs()).min(100.0) } else { 0.0 };
        if self.throw > 0.0 && self.is_down {
            (self.seconds_to_rise, self.haste.1) = (RISE_TIME, RISE_TIME + HASTE_TIME);
        }
    }

    /// Takes its knobs, and returns its tip's stiffness, exponent and damping, unless it is put away.
    pub(crate) fn follow(
        &mut self,
        knobs: &Values,
        lifted: bool,
        is_touching: bool,
        setup: &Setup,
    ) -> Option<[f64; 3]> {
        let &[x, _, _, force, vibrato, rate, mass, drag, stiffness, exponent, damping, ..] = knobs;
        let elapsed = self.weight.take_steps() / setup.samplerate;
        for seconds in [&mut self.haste.1, &mut self.seconds_to_rise, &mut self.seconds_to_settle] {
            *seconds = (*seconds - elapsed).max(0.0);
        }
        let is_down = !lifted && force > 0.0 && x > 0.0 && self.seconds_to_rise == 0.0;
        if is_down != self.is_down || is_down && (x, force) != (self.x, self.force) {
            self.seconds_to_settle = SETTLING_TIME;
        }
        self.seconds_clear = if is_touching || is_down { 0.0 } else { self.seconds_clear + elapsed };
        (self.is_down, self.is_out) = (is_down, is_down || self.is_out && self.seconds_clear < PATIENCE);
        if !self.is_out && self.seconds_to_rise == 0.0 {
            *self = Self { haste: self.haste, ..Self::default() };
            return None;
        }
        if is_down {
            (self.x, self.force) = (x, force);
        }
        // A phase of 0 means that there is no vibrato.
        self.phase = if vibrato > 0.0 { (self.phase + rate * elapsed).fract().max(f64::EPSILON) } else { 0.0 };
        self.swing = vibrato * (TAU * self.phase).sin();
        let haste = if self.haste.1 > 0.0 { self.haste.0 } else { 1.0 };
        let pull = (PULL * self.force).max(PULL * SPEED * drag);
        self.weight.set(mass, drag / haste, if is_down { force } else { -pull }, setup);
        if is_down && self.throw > 0.0 {
            self.weight.speed = std::mem::take(&mut self.throw) / setup.samplerate;
        }
        Some([stiffness, exponent, damping])
    }

    /// Where it is on a string, with its vibrato.
    pub(crate) fn place(&self) -> f64 {
        (1.0 - (1.0 - self.x) / (1.0 + self.swing)).max(0.0)
    }

    pub(crate) fn force(&self) -> f64 {
        self.force
    }

    pub(crate) fn is_moving(&self) -> bool {
        self.seconds_to_settle > 0.0 || self.is_out && !self.is_down
    }

    pub(crate) fn needs_tending(&self) -> bool {
        self.is_moving() || self.is_out && (self.haste.1 > 0.0 || self.phase > 0.0)
    }

    /// It lifts where it is, and comes down where it is going.
    pub(crate) fn can_leap(&self, knobs: &Values) -> bool {
        !self.is_down || knobs[0] == 0.0
    }
}

impl Tool for Finger {
    fn play(&mut self, _knobs: &Values, bidding: Bidding, _joint: &mut Joint) {
        self.bid(bidding);
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn tend(&mut self, knobs: &Values, lifted: bool, setup: &Setup, joint: &mut Joint) -> Law {
        if !self.is_out {
            *joint = Joint::default();
        }
        // An edge is a place like any other here.
        let mut knobs = *knobs;
        knobs[0] = 1.0;
        let law = self.follow(&knobs, lifted, joint.stretch() > 0.0, setup);
        law.map_or_else(Law::default, |[stiffness, exponent, damping]| Law::contact(stiffness, exponent, damping))
    }

    fn is_busy(&self) -> bool {
        self.is_moving()
    }

    fn can_leap(&self) -> bool {
        !self.is_out
    }

    fn is_restless(&self) -> bool {
        self.needs_tending()
    }

    fn mobility(&self) -> f64 {
        self.weight.mobility()
    }

    fn step(&mut self, _drift: f64) -> f64 {
        self.weight.step()
    }

    fn push(&mut self, force: f64, _advance: f64, balance: &mut Balance) {
        self.weight.push(-force, balance);
    }

    fn energy(&self) -> f64 {
        self.weight.energy()
    }
}
