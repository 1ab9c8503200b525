//! The contract between a module and the engine.
//!
//! Hold a force `f` on an actor's ports for one tick, and they advance by `Δ = Δ_free + G·f` while
//! its energy gains exactly `f·Δ`. [`Actor::step`] gives `Δ_free`, [`Actor::mobility`] gives `G`,
//! and [`Actor::push`] applies `f`. A port's position is the mean of the last two steps.

use std::any::Any;

use crate::surface::Head;
use crate::{Crew, Excitation, Gesture, Kept, Note, Site, Values};

/// A place on a module: x, y and z, each from 0 to 1.
pub type Point = [f64; 3];

/// The connections' last forces on an actor. A new grid must bend under them as the old one did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Loads<'a> {
    pub sites: &'a [Site],
    pub forces: &'a [f64],
    pub stops: &'a [Stop],
}

/// A rider's last forces on a string, in each plane.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub(crate) x: f32,
    pub(crate) forces: [f64; 2],
}

/// The joules that something lost and was supplied.
#[derive(Clone, Copy, Debug, Default)]
pub struct Balance {
    pub lost: f64,
    pub supplied: f64,
    /// What it gained beyond that, from a force that had to be found before the others were known. The engine keeps a
    /// ledger of this, and takes it back.
    pub unpaid: f64,
}

impl Loads<'_> {
    /// What to multiply an actor's motion by when its mass changes.
    pub(crate) fn gain(&self, old_mass: f64, new_mass: f64) -> f64 {
        if self.sites.is_empty() && self.stops.is_empty() { 1.0 } else { (old_mass / new_mass).min(1.0).sqrt() }
    }

    /// Each place along a line, and its force in one plane.
    pub(crate) fn in_plane(&self, plane: usize) -> impl Iterator<Item = (f32, f64)> + Clone {
        let ports = self.sites.iter().zip(self.forces).map(move |(site, force)| (site.x, force * site.share_in(plane)));
        ports.chain(self.stops.iter().map(move |stop| (stop.x, stop.forces[plane])))
    }
}

/// What a pickup reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Velocity,
    Displacement,
}

impl Quantity {
    /// In a tube a force is a flow, so what it works against is the pressure. Its other reading is the air's velocity.
    pub(crate) const PRESSURE: Self = Self::Velocity;
    pub const AIR_VELOCITY: Self = Self::Displacement;
}

/// A sounding module. Every method runs on the audio thread, so none allocates or panics.
pub trait Actor: Any + Send {
    fn site(&self, point: Point) -> Site;

    /// How far `a` advances in a tick for each newton held on `b`, in m/N.
    fn mobility(&self, a: &Site, b: &Site) -> f64;

    /// Takes one tick with no force, and writes how far each site advanced.
    fn step(&mut self, sites: &[Site], advances: &mut [f64]);

    /// If not, [`Self::conclude`] ends each of its steps.
    fn is_linear(&self) -> bool {
        true
    }

    /// Follows a step's last push. What its losses took is still for [`Self::dissipated`] to say.
    fn conclude(&mut self) -> Balance {
        Balance::default()
    }

    /// If so, it plays its own notes, and its first knob is the pitch of the last.
    fn has_voices(&self) -> bool {
        false
    }

    /// Its sites are then stale, as after [`Self::tune`].
    fn play(&mut self, _note: &Note) {}

    /// [`Self::step`] on several threads, with the same result to the last bit.
    fn step_shared(&mut self, sites: &[Site], advances: &mut [f64], _crew: &dyn Crew) {
        self.step(sites, advances);
    }

    /// Whether [`Self::step_shared`] uses its crew.
    fn can_share(&self) -> bool {
        false
    }

    /// About how many nanoseconds a step takes on a desktop core. It only decides which thread does what.
    fn cost(&self) -> f64;

    /// Remembers its motion, so that the engine can look ahead or try a force on it at rest.
    fn mark(&mut self);

    /// Goes back to the marked motion, to the last bit. Since [`Self::mark`] it has only been stepped,
    /// pushed, read and reset.
    fn rewind(&mut self);

    /// Adds what these forces, in newtons, did during the tick just taken.
    fn push(&mut self, sites: &[Site], forces: &[f64]);

    /// For a surface: the kilograms that it would have if it filled its bounding rectangle.
    fn mass(&self) -> f64 {
        0.0
    }

    /// For a surface: cuts that rectangle into so many columns and rows, and writes the mean of each patch's last
    /// increment, row by row.
    fn read_patches(&mut self, _counts: [usize; 2], _increments: &mut [f64]) {}

    /// [`Self::push`], for a force that is spread over each of those patches.
    fn push_patches(&mut self, _counts: [usize; 2], _forces: &[f64]) {}

    /// The displacement in metres, or the velocity over the last step in m/s.
    fn read(&self, site: &Site, quantity: Quantity) -> f64;

    /// Before a step: the velocity whose mean with the one after it, and its forces, is the advance over the step's length.
    fn approach(&self, site: &Site) -> f64 {
        self.read(site, Quantity::Velocity)
    }

    /// A reading, with any motion that a pickup hears and a force cannot push on.
    fn hear(&self, site: &Site, quantity: Quantity) -> f64 {
        self.read(site, quantity)
    }

    /// The part of a reading that is the whole body drifting, which makes no sound.
    fn drift(&self, _site: &Site, _quantity: Quantity) -> f64 {
        0.0
    }

    /// Fills `row` with the displacement, less any drift, at even steps from x = 0 to x = 1.
    fn trace(&self, y: f64, row: &mut [f32]) {
        let last = (row.len().max(2) - 1) as f64;
        for (column, value) in row.iter_mut().enumerate() {
            let site = self.site([column as f64 / last, y, 0.5]);
            *value = (self.read(&site, Quantity::Displacement) - self.drift(&site, Quantity::Displacement)) as f32;
        }
    }

    /// The reading that fills a channel at a gain of 0 dB.
    fn full_scale(&self, quantity: Quantity) -> f64;

    /// That, for a module whose parts differ greatly in loudness.
    fn full_scale_at(&self, _site: &Site, quantity: Quantity) -> f64 {
        self.full_scale(quantity)
    }

    /// The strike or pluck that would peak near a quarter of full scale with these knobs.
    fn excitation(&self, knobs: &Values, gesture: Gesture) -> Excitation;

    /// Takes new values for the design's knobs, and rings on as loudly as before, so that no
    /// modulation can pump it up. Under any load it also gains no energy, which it could pass on.
    /// `settled` says that no further change is on its way.
    fn tune(&mut self, knobs: &Values, settled: bool, loads: Loads<'_>);

    /// Carries on the motion of an actor of the same type, built with no more room than this one. That
    /// one may have another form or rate.
    fn inherit(&mut self, old: &dyn Actor, loads: Loads<'_>);

    /// Puts a loose body that has drifted far away back at its origin.
    fn recall(&mut self) {}

    /// Turns a loose body level about the one site that it hangs by. That changes no force, and leaves
    /// no long way for that joint, or another, to go to any other point.
    fn level(&mut self, _pivot: &Site) {}

    /// Multiplies the whole motion by `gain`.
    fn scale(&mut self, gain: f64);

    /// Multiplies [`Self::kinetic`] by the square of `gain`. What can be held bent stays so.
    fn brake(&mut self, gain: f64) {
        self.scale(gain);
    }

    /// Comes to rest, whatever its state held.
    fn reset(&mut self);

    /// Its mean square velocity, with full scale as 1.
    fn activity(&self) -> f64;

    /// Stored energy in joules.
    fn energy(&self) -> f64;

    /// The part of that which [`Self::brake`] acts on.
    fn kinetic(&self) -> f64 {
        self.energy()
    }

    /// The least share of its energy that its losses take in a step, on average, if it may pay a debt with them.
    fn decay(&self) -> f64 {
        0.0
    }

    /// Itself, if snares could lie on it.
    fn as_head(&mut self) -> Option<&mut dyn Head> {
        None
    }

    /// Itself, if a checkpoint keeps its motion. Any other is played again.
    fn as_kept(&mut self) -> Option<&mut dyn Kept> {
        None
    }

    /// Joules that its losses took in the last tick. Only a metered actor knows.
    fn dissipated(&self) -> f64;
}

/// How far a loose body may drift, in metres, before [`Actor::recall`] brings it back.
pub(crate) const STRAY: f64 = 0.02;
