//! What a microphone makes of the pressure and its slope.
//!
//! `−ρc` times the air's velocity is the running sum of `ck·∇p`. For a plane wave it points at the source, and is as
//! large as the pressure. Each first-order pattern is a mixture of the two.

use std::f64::consts::TAU;

use super::actor::Room;
use super::design::FULL_SCALE;

/// Below so many Hz the sum forgets, or a steady draught would fill it.
const LOWEST: f64 = 5.0;
/// ρc of ordinary air.
const IMPEDANCE: f64 = 413.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    /// This share of the pressure, and the rest from ahead: 1 is omnidirectional and 0.5 a cardioid.
    Polar(f64),
    /// Figures of eight that face its left, and its top.
    Left,
    Up,
    /// The air's velocity in the direction that it faces, in m/s.
    Velocity,
}

impl Pattern {
    /// W, Y, Z and X: the order and the levels of AmbiX.
    pub const AMBISONIC: [Self; 4] = [Self::Polar(1.0), Self::Left, Self::Up, Self::Polar(0.0)];
}

pub struct Microphone {
    pattern: Pattern,
    /// The azimuth and elevation for which `axis` was found.
    aim: [f64; 2],
    axis: [f64; 3],
    pressure: f64,
    motion: [f64; 3],
}

impl Microphone {
    pub fn new(pattern: Pattern) -> Self {
        Self { pattern, aim: [f64::NAN; 2], axis: [0.0; 3], pressure: 0.0, motion: [0.0; 3] }
    }

    /// In degrees: anticlockwise from x as seen from above, and upward.
    pub fn face(&mut self, aim: [f64; 2]) {
        if std::mem::replace(&mut self.aim, aim) != aim {
            let [(leftward, forward), (upward, level)] = aim.map(|angle| angle.to_radians().sin_cos());
            self.axis = match self.pattern {
                Pattern::Polar(_) | Pattern::Velocity => [level * forward, level * leftward, upward],
                Pattern::Left => [-leftward, forward, 0.0],
                Pattern::Up => [-upward * forward, -upward * leftward, level],
            };
        }
    }

    /// Takes what [`Queue::sound`](super::Queue::sound) gives for a step, and returns what it hears in the middle
    /// of that step.
    pub fn hear(&mut self, room: &Room, [pressure, slope @ ..]: [f64; 4]) -> f64 {
        let mean = 0.5 * (pressure + std::mem::replace(&mut self.pressure, pressure));
        let facing: f64 = self.motion.iter().zip(self.axis).map(|(motion, axis)| motion * axis).sum();
        let (step, medium) = (room.setup.samplerate.recip(), &room.medium);
        for (motion, slope) in self.motion.iter_mut().zip(slope) {
            *motion += step * (medium.speed() * slope - TAU * LOWEST * *motion);
        }
        match self.pattern {
            Pattern::Polar(share) => share * mean + (1.0 - share) * facing,
            Pattern::Left | Pattern::Up => facing,
            Pattern::Velocity => -facing / (medium.density() * medium.speed()),
        }
    }

    /// Whether it needs the pressure's slope.
    pub fn is_directional(&self) -> bool {
        self.pattern != Pattern::Polar(1.0)
    }

    /// What it hears of a plane wave that fills a channel.
    pub fn full_scale(&self) -> f64 {
        if self.pattern == Pattern::Velocity { FULL_SCALE / IMPEDANCE } else { FULL_SCALE }
    }

    pub fn forget(&mut self) {
        (self.pressure, self.motion) = Default::default();
    }
}
