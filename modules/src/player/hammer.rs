//! A hammer: a mass with a soft tip, thrown at its target.
//!
//! Equation: `M·u_tt = −stiffness·η^exponent·(1 + damping·η′)` while the tip is pressed in by η > 0.
//!
//! Scheme: that of a loose mass, with the tip as a contact. A throw starts just touching, so it sounds on
//! its own sample. The hammer may bounce on the target several times, and is then caught.

use thrum_protocol::{Error, Key, Params, Schema, Setting};

use super::{Implement, PlayerType, SUITED, TARGET, Target, Tool, X, Y, Z, settings};
use crate::{Balance, Bidding, Gesture, Joint, Law, Setup, Values};

pub(crate) static TYPE: PlayerType = PlayerType {
    schema: Schema {
        name: "hammer",
        help: "A mallet or a stick, which /strike throws at its target: the harder, the brighter",
        keys: &[
            TARGET,
            X,
            Y,
            Z,
            Key::number("mass", "kg", "A heavier one is louder and duller")
                .range(1e-7, 1e4)
                .useful(5e-4, 0.5)
                .log()
                .derived(SUITED),
            Key::number("velocity", "m/s", "How fast it is thrown")
                .range(0.0, 1000.0)
                .useful(0.1, 8.0)
                .log()
                .derived(SUITED),
            Key::choice("tip", "Sets stiffness, exponent and damping together", &["felt", "stick"])
                .default_word("felt"),
            Key::number("stiffness", "N/m^exponent", "How hard the tip is")
                .range(0.0, HARDEST)
                .useful(1e6, 1e12)
                .log()
                .derived("the tip's, to suit the target"),
            Key::number("exponent", "", "How much a hard blow stiffens the tip").range(1.0, 5.0).derived("the tip's"),
            Key::number("damping", "s/m", "How much the tip loses")
                .range(0.0, 1e4)
                .useful(0.0, 2.0)
                .derived("the tip's"),
        ],
        either: &[],
        presets: &[("tip", &["stiffness", "exponent", "damping"])],
    },
    knobs: &["x", "y", "z", "mass", "velocity", "stiffness", "exponent", "damping"],
    layout: &[],
    derived,
    build: |_, _| Implement::Tool(Box::<Hammer>::default()),
};

const HARDEST: f64 = 1e20;

/// Each tip's exponent and damping, and how long it would touch a wall, in the target's default strikes.
/// So a high note gets a harder felt, as on a piano.
const FELT: [f64; 3] = [2.5, 0.1, 1.2];
const STICK: [f64; 3] = [1.5, 0.02, 0.3];

/// It is caught once it has fallen back this many metres, or has been clear for this many seconds.
const CLEAR: f64 = 0.005;
const PATIENCE: f64 = 0.02;

fn derived(params: &Params, Target { design: target, .. }: Target<'_>) -> Result<Vec<Setting>, Error> {
    let strike = target.excitation(Gesture::Strike);
    let (speed, [x, y, z]) = (target.full_scale().clamp(1.0, 5.0), strike.point);
    // Rebounding, it gives about the default strike's impulse.
    let mass = (0.7 * strike.impulse() / speed).clamp(1e-7, 1e4);
    let [exponent, damping, strikes] = if params.word("tip") == Some("stick") { STICK } else { FELT };
    let exponent = params.optional("exponent").unwrap_or(exponent);
    // A bounce lasts about 2.8 times the depth over the speed, and stores all the energy at that depth.
    let depth = speed * strikes * strike.duration / 2.8;
    let stiffness = (0.5 * mass * speed * speed * (exponent + 1.0) / depth.powf(exponent + 1.0)).min(HARDEST);
    let tip = [("stiffness", stiffness), ("exponent", exponent), ("damping", damping)];
    Ok(settings([("x", x), ("y", y), ("z", z), ("mass", mass), ("velocity", speed)].into_iter().chain(tip)))
}

#[derive(Default)]
struct Hammer {
    /// Nothing while it is held.
    flight: Option<Flight>,
    tick: f64,
}

/// A throw keeps the mass and tip that it started with.
struct Flight {
    mass: f64,
    tip: Law,
    /// Against the hand, which keeps the velocity that the target was drifting at when it threw.
    velocity: f64,
    hand: Option<f64>,
    /// Seconds since it last touched.
    clear_for: f64,
}

impl Tool for Hammer {
    fn play(
        &mut self,
        &[_, _, _, mass, speed, stiffness, exponent, damping, ..]: &Values,
        Bidding { amp, .. }: Bidding,
        joint: &mut Joint,
    ) {
        let tip = Law::contact(stiffness, exponent, damping);
        self.flight = Some(Flight { mass, tip, velocity: speed * amp.abs(), hand: None, clear_for: 0.0 });
        *joint = Joint::default();
    }

    fn reset(&mut self) {
        self.flight = None;
    }

    fn tend(&mut self, _knobs: &Values, lifted: bool, setup: &Setup, joint: &mut Joint) -> Law {
        self.tick = setup.samplerate.recip();
        let patience = if lifted { 0.0 } else { PATIENCE };
        self.flight.take_if(|flight| joint.stretch() < -CLEAR || flight.clear_for > patience);
        self.flight.as_ref().map_or_else(Law::default, |flight| flight.tip)
    }

    fn is_busy(&self) -> bool {
        self.flight.is_some()
    }

    fn is_restless(&self) -> bool {
        self.is_busy()
    }

    fn mobility(&self) -> f64 {
        self.flight.as_ref().map_or(0.0, |flight| 0.5 * self.tick * self.tick / flight.mass)
    }

    fn step(&mut self, drift: f64) -> f64 {
        self.flight.as_mut().map_or(0.0, |flight| (flight.velocity + *flight.hand.get_or_insert(drift)) * self.tick)
    }

    fn push(&mut self, force: f64, _advance: f64, balance: &mut Balance) {
        let Some(flight) = &mut self.flight else { return };
        flight.velocity += force * self.tick / flight.mass;
        flight.clear_for = if force == 0.0 { flight.clear_for + self.tick } else { 0.0 };
        balance.supplied -= force * flight.hand.unwrap_or(0.0) * self.tick;
    }

    fn energy(&self) -> f64 {
        self.flight.as_ref().map_or(0.0, |flight| 0.5 * flight.mass * flight.velocity.powi(2))
    }
}
