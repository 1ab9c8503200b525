//! How a surface is played and heard by default.
//!
//! A blow of force F that lasts τ leaves about `F²τ·n/M` joules in a body of mass M that has n modes
//! for each radian a second. So the force `v·M/√(τn)` gives every size and material the same velocity.

use std::f64::consts::TAU;

use super::{Edge, Form, Shape};
use crate::{Excitation, Gesture, Point, Quantity};

/// The velocities that fill a channel, in m/s.
const PLATE_FULL_SCALE: f64 = 1.0;
const MEMBRANE_FULL_SCALE: f64 = 4.0;

/// A blow lasts this share of the fundamental's period. A large surface's fundamental is below hearing,
/// so it lasts at most this many seconds.
const PERIODS: f64 = 0.2;
const LONGEST_ON_PLATE: f64 = 0.0005;
const LONGEST_ON_MEMBRANE: f64 = 0.0015;

struct Touch {
    point: [f64; 2],
    pickups: [[f64; 2]; 2],
    /// A strike's and a pluck's force, over `M/√(τn)` times the peak velocity.
    forces: [f64; 2],
    /// A strike's peak displacement, over its impulse/Mω.
    swing: f64,
}

impl Form {
    fn touch(self) -> Touch {
        let (point, pickups, forces, swing) = match (self.bends, self.round, self.edge) {
            (false, false, _) => ([0.41, 0.37], [[0.22, 0.59], [0.71, 0.43]], [1.0, 1.0], 4.0),
            (false, true, _) => ([0.41, 0.37], [[0.22, 0.59], [0.71, 0.43]], [1.0, 1.0], 4.0),
            (true, false, Edge::Pinned) => ([0.41, 0.37], [[0.22, 0.59], [0.71, 0.43]], [1.0, 1.0], 4.0),
            (true, false, Edge::Clamped) => ([0.41, 0.37], [[0.22, 0.59], [0.71, 0.43]], [1.0, 1.0], 4.0),
            (true, false, Edge::Free) => ([0.41, 0.37], [[0.22, 0.59], [0.71, 0.43]], [1.0, 1.0], 4.0),
            (true, false, Edge::Corners) => ([0.41, 0.37], [[0.22, 0.59], [0.71, 0.43]], [1.0, 1.0], 4.0),
            (true, true, Edge::Pinned) => ([0.41, 0.37], [[0.22, 0.59], [0.71, 0.43]], [1.0, 1.0], 4.0),
            (true, true, Edge::Clamped) => ([0.41, 0.37], [[0.22, 0.59], [0.71, 0.43]], [1.0, 1.0], 4.0),
            (true, true, _) => ([0.41, 0.37], [[0.22, 0.59], [0.71, 0.43]], [1.0, 1.0], 4.0),
        };
        Touch { point, pickups, forces, swing }
    }
}

pub(super) fn pickups(form: Form) -> [Point; 2] {
    form.touch().pickups.map(|[x, y]| [x, y, 0.5])
}

pub(super) fn excitation(form: Form, shape: &Shape, gesture: Gesture) -> Excitation {
    let Touch { point: [x, y], forces, .. } = form.touch();
    let duration = (PERIODS / shape.pitch).min(if form.bends { LONGEST_ON_PLATE } else { LONGEST_ON_MEMBRANE });
    // From ω² = c²β² + κ²β⁴ on a unit area, in the middle of the blow's band.
    let (speed_squared, kappa) =
        (shape.pace.powi(2) * if form.bends { shape.tautness } else { 1.0 }, f64::from(form.bends) * shape.pace);
    let angular = 0.5 * TAU / duration;
    let density = angular / (TAU * speed_squared.hypot(2.0 * kappa * angular));
    let velocity = 0.25 * full_scale(form, shape, Quantity::Velocity);
    let force = forces[usize::from(gesture == Gesture::Pluck)] * velocity * shape.mass / (duration * density).sqrt();
    Excitation { gesture, point: [x, y, 0.5], force, duration }
}

pub(super) fn full_scale(form: Form, shape: &Shape, quantity: Quantity) -> f64 {
    match quantity {
        Quantity::Velocity if form.bends => PLATE_FULL_SCALE,
        Quantity::Velocity => MEMBRANE_FULL_SCALE,
        Quantity::Displacement => {
            let Excitation { force, duration, .. } = excitation(form, shape, Gesture::Strike);
            4.0 * form.touch().swing * 0.5 * force * duration / (shape.mass * TAU * shape.pitch)
        }
    }
}
