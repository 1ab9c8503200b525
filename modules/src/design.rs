//! What a module's keys come to, worked out before anything is allocated.

use std::sync::Arc;

use fearless_simd::Level;
use thrum_protocol::{Error, Params, Schema, Setting};

use crate::line::figure;
use crate::{
    Body, Bowing, Diary, Excitation, Gesture, Journal, Knobs, Point, Rate, RoomDesign, Team, TubeDesign, simd,
};

/// The most memory that a scene's objects may take together.
const MOST_BYTES: usize = 4 << 30;
/// And each process of a team. It keeps the nodes of a slab under 2³².
const MOST_BYTES_IN_TEAM: usize = 32 << 30;

/// What an actor is built for.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    /// Its own steps in a second.
    pub samplerate: f64,
    /// Turns every loss off.
    pub lossless: bool,
    /// Keeps account of the energy that is lost and supplied.
    pub metered: bool,
    /// For a long render.
    pub team: Option<&'static dyn Team>,
    pub journal: Option<&'static dyn Journal>,
    pub(crate) simd: Level,
}

impl Setup {
    pub fn new(samplerate: f64) -> Self {
        Self { samplerate, lossless: false, metered: false, team: None, journal: None, simd: simd::level() }
    }

    pub fn lossless(self, lossless: bool) -> Self {
        Self { lossless, ..self }
    }

    pub fn metered(self, metered: bool) -> Self {
        Self { metered, ..self }
    }

    /// The same, for what steps at this multiple of its sample rate.
    pub fn at(self, rate: Rate) -> Self {
        Self { samplerate: self.samplerate * rate.value(), ..self }
    }

    pub fn most_bytes(&self) -> usize {
        if self.team.is_some() { MOST_BYTES_IN_TEAM } else { MOST_BYTES }
    }

    /// Its team, if that has others in it.
    pub(crate) fn sharers(&self) -> Option<&'static dyn Team> {
        self.team.filter(|team| team.size() > 1)
    }

    /// Whether grids are f64. With no loss, nothing would absorb f32's rounding.
    pub(crate) fn precise(&self) -> bool {
        self.metered || self.lossless
    }
}

/// One kind of module: its keys, and how to make sense of them.
pub struct ModuleType {
    pub schema: Schema,
    pub design: Designer,
}

type Designer = fn(&Params, &Setup) -> Result<Box<dyn Design>, Error>;

/// What a module looks like, and so which of x, y and z mean anything on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outline {
    Point,
    Line,
    Rectangle,
    Disc,
    Volume,
}

/// What fingers, frets and bows need to know of a string with held ends.
#[derive(Clone, Copy, Debug)]
pub struct CordDesign {
    pub pitch: f64,
    pub(crate) planes: usize,
    /// The metres by which frets must clear its middle for its default pluck.
    pub(crate) action: f64,
    /// The newtons that bend its middle, for each metre.
    pub(crate) resistance: f64,
}

impl CordDesign {
    /// The x at which to stop it for a pitch. Within a few cents of its own, that is 0.
    pub fn stop_for(&self, pitch: f64) -> Result<f64, Error> {
        match 1.0 - self.pitch / pitch {
            x if x.abs() < 0.003 => Ok(0.0),
            x if x > 0.0 => Ok(x),
            _ => {
                Err(Error::new(format!("pitch {} is below the open string's {} Hz", figure(pitch), figure(self.pitch))))
            }
        }
    }
}

/// What the scene needs to know of a module with voices.
#[derive(Clone, Copy, Debug)]
pub struct Voicing {
    /// Whether a note sounds until it is ended.
    pub sustains: bool,
}

/// A module that is known to be possible.
pub trait Design: Send + Sync {
    fn knobs(&self) -> Knobs;

    /// Designs of one type and form glide into each other through their knobs. Between forms, a
    /// new actor inherits the old one's motion while the two are crossfaded.
    fn form(&self) -> usize;

    /// Within a form, what is more than its knobs can hold. When it changes, a new actor takes the old
    /// one's place, with no crossfade.
    fn revision(&self) -> u64 {
        0
    }

    fn outline(&self) -> Outline;

    /// A surface's length and width, in metres.
    fn extent(&self) -> Option<[f64; 2]> {
        None
    }

    /// Whether it is a surface whose whole edge is held.
    fn is_head(&self) -> bool {
        false
    }

    /// A new diary for what lies on it, and rests when it does.
    fn diary(&self) -> Diary {
        Diary::new(None)
    }

    /// Whether a GPU can step it.
    fn is_portable(&self) -> bool {
        self.air().is_some()
    }

    /// But for a room: about how many nanoseconds a step takes on a desktop core with all of it sounding, and for a
    /// surface how many of those only one thread can do.
    fn cost(&self) -> Option<[f64; 2]>;

    /// Itself, if it is a room. Then every force is a flow, in m³/s.
    fn air(&self) -> Option<&RoomDesign> {
        None
    }

    /// Itself, if it is a tube. Then too every force is a flow.
    fn tube(&self) -> Option<&TubeDesign> {
        None
    }

    fn is_air(&self) -> bool {
        self.air().is_some() || self.tube().is_some()
    }

    fn cord(&self) -> Option<CordDesign> {
        None
    }

    fn voicing(&self) -> Option<Voicing> {
        None
    }

    /// Takes the sound that its `file` names, at its own sample rate.
    fn load(&mut self, _sound: &Arc<[f32]>) {}

    fn cells(&self) -> usize;

    /// The least room that holds its grid, in cells with any padding.
    fn room(&self) -> usize {
        self.cells()
    }

    /// The memory of an actor with this much room.
    fn bytes(&self, room: usize) -> usize;

    /// An actor at rest, whose grid may grow to fill `room`.
    fn build(&self, room: usize) -> Body;

    /// The values of the keys that were not given, and follow from those that were.
    fn derived(&self) -> Vec<Setting>;

    /// [`Actor::excitation`](crate::Actor::excitation) for its own knobs.
    fn excitation(&self, gesture: Gesture) -> Excitation;

    /// The force of an input or a send at full scale, unless it is given. A steady tone builds up on a resonance.
    fn drive(&self) -> f64 {
        0.2 * self.excitation(Gesture::Strike).force
    }

    /// [`Actor::full_scale`](crate::Actor::full_scale) for velocity.
    fn full_scale(&self) -> f64;

    /// Whether a point lies on it. If not, the error says which do, without naming this one.
    fn admits(&self, _point: Point) -> Result<(), Error> {
        Ok(())
    }

    /// A bowing that makes it sing, at about the level of its default strike.
    fn bowing(&self) -> Bowing {
        Bowing::of_resonator(&self.excitation(Gesture::Strike), self.full_scale())
    }

    /// The gesture with which it plays a note.
    fn natural_gesture(&self) -> Gesture;

    /// Where the default pickups sit, left and right.
    fn pickups(&self) -> [Point; 2];
}
