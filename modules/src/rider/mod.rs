//! Riders: players that are solved inside their module's own step, rather than as joints of its island.
//!
//! Frets touch a string at any of a hundred points, a finger's grip depends on its pressure, lips drive a flow, and snares lie along a head. None
//! of those is one fixed port with one law, so a [`Neck`] solves all the riders of a module together, at its own rate.

mod ear;
pub(crate) mod frets;
pub(crate) mod mouth;
mod neck;
pub(crate) mod snares;
mod spot;
mod system;
pub(crate) mod touch;
mod wires;

use self::frets::{Frets, Stud};
use self::mouth::Mouth;
pub use self::neck::Neck;
use self::snares::Snares;
use self::spot::{Grip, Spot};
use self::touch::Tip;
use crate::line::{Cord, cord};
use crate::player::finger::Finger;
use crate::player::hair::Bow;
use crate::player::weight::Weight;
use crate::{Actor, Balance, Bidding, Kept, Setup, Values};

/// Flesh holds a string firmly and damps it a little.
const FLESH: Grip = Grip { share: 1.0, creep: 0.02 };
/// A grid cannot keep a finger as far from the note as a fret does, so there it damps no more than this share of a
/// node's inertia in one step, which is about the string's own impedance.
const BESIDE_FRET: f64 = 0.5;
/// A touch is light if it would bend the middle of the string by less than this many metres.
const LIGHT: f64 = 6e-4;
/// A bow takes this many seconds to cross to a place that a note asks for.
const CROSSING_TIME: f64 = 0.01;

#[derive(Clone, Copy)]
pub(crate) enum Role {
    Finger(Finger),
    Bow(Bow),
    Frets(Frets),
    Mouth(Mouth),
    /// They are too many numbers to copy, so the rider holds them apart.
    Snares,
}

/// Where a finger or a bow is on its string, and where it will be after so many steps.
#[derive(Clone, Copy, Default)]
struct Path {
    x: f64,
    goal: f64,
    steps: f64,
    /// The grid's cells, and how far a finger is yet from its place on that grid. A barrier uses only the first.
    cells: usize,
    lag: f64,
}

/// A stop's place depends on the grid, and a jump under load would click. This is what is left of one after a time.
fn ease_off(lag: f64, seconds: f64) -> f64 {
    const EASING_TIME: f64 = 0.06;
    if lag.abs() < 1e-6 { 0.0 } else { lag * (1.0 - (seconds / EASING_TIME).min(0.05)) }
}

/// Every method runs on the audio thread.
pub struct Rider {
    role: Role,
    path: Path,
    /// A tool's one spot, and then a finger's on the board under it. Or a barrier's that are near the string.
    spots: Vec<Spot>,
    studs: Vec<Stud>,
    snares: Option<Box<Snares>>,
    /// In seconds.
    step: f64,
    marked: (Role, Path, Vec<Spot>),
}

/// What a rider is to do for its next steps.
pub struct Tending<'a> {
    /// Its knobs after those steps.
    pub knobs: &'a Values,
    pub steps: f64,
    /// Whether it has been told to come away, and whether that is for good.
    pub lifted: bool,
    pub retired: bool,
    pub fingerboard: Fingerboard,
    pub setup: Setup,
}

/// What a string's riders together have laid under it.
#[derive(Clone, Copy, Default)]
pub struct Fingerboard {
    has_frets: bool,
    /// The x at which it ends.
    end: f64,
}

impl Rider {
    pub(crate) fn new(role: Role, studs: Vec<Stud>) -> Self {
        let [spots, marked] = [(); 2].map(|()| Vec::with_capacity(studs.len().clamp(2, system::MOST_ROWS)));
        Self {
            role,
            path: Path::default(),
            spots,
            studs,
            snares: None,
            step: 0.0,
            marked: (role, Path::default(), marked),
        }
    }

    pub(crate) fn of_snares(snares: Snares) -> Self {
        Self { snares: Some(Box::new(snares)), ..Self::new(Role::Snares, Vec::new()) }
    }

    /// A panic leaves them on.
    pub fn is_snares(&self) -> bool {
        self.snares.is_some()
    }

    /// As [`Actor::as_kept`].
    pub fn as_kept(&mut self) -> Option<&mut dyn Kept> {
        self.snares.as_deref_mut().map(|snares| snares as _)
    }

    /// A pluck pulls one off.
    pub fn is_finger(&self) -> bool {
        matches!(self.role, Role::Finger(_))
    }

    /// Whether its first knob is x.
    pub fn has_place(&self) -> bool {
        matches!(self.role, Role::Finger(_) | Role::Bow(_))
    }

    /// Adds itself to what the others have laid.
    pub fn lay(&self, others: Fingerboard) -> Fingerboard {
        let Role::Frets(frets) = &self.role else { return others };
        Fingerboard { has_frets: others.has_frets || frets.has_frets, end: others.end.max(frets.board) }
    }

    pub fn play(&mut self, bidding: Bidding) {
        match &mut self.role {
            Role::Finger(finger) => finger.bid(bidding),
            Role::Bow(bow) => bow.bid(bidding.amp),
            Role::Mouth(mouth) => mouth.bid(bidding.amp),
            Role::Frets(_) | Role::Snares => {}
        }
    }

    /// Comes away at once.
    pub fn reset(&mut self) {
        self.spots.clear();
        match &mut self.role {
            Role::Finger(finger) => *finger = Finger::default(),
            Role::Bow(bow) => bow.park(),
            Role::Mouth(mouth) => mouth.rest(),
            Role::Frets(frets) => frets.look_again(),
            Role::Snares => self.snares.iter_mut().for_each(|snares| snares.reset()),
        }
    }

    /// Takes its knobs. It must come before its first step, and after any change to its actor.
    pub fn tend(&mut self, actor: &mut dyn Actor, tending: &Tending<'_>) {
        let &Tending { knobs, steps, lifted, retired, fingerboard, ref setup } = tending;
        self.step = setup.samplerate.recip();
        if let Role::Mouth(mouth) = &mut self.role {
            return mouth.tend(actor, tending);
        }
        if let Some(snares) = &mut self.snares {
            return snares.tend(actor, tending);
        }
        let Some(cord) = cord(actor) else { return };
        let (mobility, touch) = (cord.node_mobility(), self.spots.first().map(|spot| spot.touch));
        let is_touching = touch.is_some_and(|touch| touch.holds());
        let is_held = self.spots.iter().any(|spot| spot.touch.holds());
        let is_regridded = std::mem::replace(&mut self.path.cells, cord.grid().cells) != cord.grid().cells;
        self.spots.iter_mut().for_each(|spot| spot.is_regridded |= is_regridded && spot.touch.holds());
        let (law, goal) = match &mut self.role {
            Role::Finger(finger) => {
                let law = finger.follow(knobs, lifted || retired, is_touching, setup);
                // A light touch does not stop the string, and belongs on the node itself.
                let (x, grid) = (finger.place(), cord.grid());
                let bend = 0.5 * finger.force() * mobility * grid.cells as f64 / grid.tension.max(1e-9);
                let firmness = bend * bend / (bend * bend + LIGHT * LIGHT);
                let goal = x + firmness * (grid.stop_for(x, fingerboard.has_frets) - x);
                if is_regridded && is_touching {
                    self.path.lag = self.path.goal - goal;
                }
                self.path.lag = if is_touching { ease_off(self.path.lag, steps * self.step) } else { 0.0 };
                cord.expect_bends();
                (law, goal + self.path.lag)
            }
            Role::Bow(bow) => {
                let share = if is_touching { (steps * self.step / CROSSING_TIME).min(1.0) } else { 1.0 };
                (
                    bow.follow(knobs, lifted || retired, is_touching, setup),
                    self.path.x + share * (knobs[0] - self.path.x),
                )
            }
            Role::Frets(frets) => return frets.tend(cord, &mut self.studs, is_held, tending),
            Role::Mouth(_) | Role::Snares => return,
        };
        let Some(law) = law else { return self.spots.clear() };
        let x = if is_touching { self.path.x } else { goal };
        self.path = Path { x, goal, steps: if (goal - x).abs() > 1e-9 { steps.max(1.0) } else { 0.0 }, ..self.path };
        if self.spots.is_empty() {
            self.spots.push(Spot { grip: FLESH, ..Spot::default() });
        }
        self.spots.truncate(if x < fingerboard.end { 2 } else { 1 });
        self.spots[0].tip = Tip::new(law, mobility, setup);
        if fingerboard.has_frets && self.is_finger() && !cord.grid().is_textbook {
            self.spots[0].tip.thickest = BESIDE_FRET / mobility;
        }
        self.spots.iter_mut().for_each(|spot| spot.place(cord.point(x)));
    }

    /// Whether it is putting a force on its module, or is about to.
    pub fn is_busy(&self) -> bool {
        match &self.role {
            Role::Finger(finger) => finger.is_moving() || self.path.steps > 0.0,
            Role::Bow(bow) => bow.is_drawn(),
            Role::Mouth(mouth) => mouth.is_blowing(),
            Role::Frets(frets) => frets.is_new(),
            Role::Snares => self.snares.as_ref().is_some_and(|snares| snares.is_moving()),
        }
    }

    /// Whether it could take these knobs at once with nothing heard.
    pub fn can_leap(&self, knobs: &Values) -> bool {
        match &self.role {
            Role::Finger(finger) => finger.can_leap(knobs),
            Role::Frets(_) => self.spots.is_empty(),
            Role::Bow(_) | Role::Mouth(_) => !self.is_busy(),
            Role::Snares => false,
        }
    }

    /// As [`Tool::pressing_knob`](crate::Tool::pressing_knob).
    pub fn pressing_knob(&self) -> Option<usize> {
        match self.role {
            Role::Bow(_) => Some(Bow::FORCE_KNOB),
            Role::Mouth(_) => Some(Mouth::PRESSURE_KNOB),
            Role::Finger(_) | Role::Frets(_) | Role::Snares => None,
        }
    }

    /// Whether it has to be tended often, even while its knobs keep still.
    pub fn is_restless(&self) -> bool {
        match &self.role {
            Role::Finger(finger) => finger.needs_tending() || self.path.steps > 0.0 || self.path.lag != 0.0,
            Role::Bow(bow) => bow.needs_tending() || self.path.steps > 0.0,
            Role::Mouth(mouth) => mouth.is_blowing(),
            Role::Frets(frets) => frets.is_sinking() || frets.is_easing,
            Role::Snares => false,
        }
    }

    /// Stored energy in joules.
    pub fn energy(&self) -> f64 {
        let own = match &self.role {
            Role::Finger(finger) => finger.weight.energy(),
            Role::Bow(bow) => bow.weight.energy(),
            Role::Mouth(mouth) => mouth.energy(),
            Role::Frets(_) => 0.0,
            Role::Snares => self.snares.as_deref().map_or(0.0, Snares::energy),
        };
        own + self.spots.iter().map(|spot| spot.touch.energy()).sum::<f64>()
    }

    /// As [`Actor::mark`].
    pub fn mark(&mut self) {
        (self.marked.0, self.marked.1) = (self.role, self.path);
        self.marked.2.clone_from(&self.spots);
        self.snares.iter_mut().for_each(|snares| snares.mark());
    }

    pub fn rewind(&mut self) {
        (self.role, self.path) = (self.marked.0, self.marked.1);
        self.spots.clone_from(&self.marked.2);
        self.snares.iter_mut().for_each(|snares| snares.rewind());
    }

    #[inline]
    fn weight(&mut self) -> Option<&mut Weight> {
        match &mut self.role {
            Role::Finger(finger) => Some(&mut finger.weight),
            Role::Bow(bow) => Some(&mut bow.weight),
            Role::Frets(_) | Role::Mouth(_) | Role::Snares => None,
        }
    }

    /// Moves a tool on by a step. Returns whether it may be about to set the string moving.
    #[inline]
    fn travel(&mut self, cord: &dyn Cord) -> bool {
        let Some(pad) = self.spots.first_mut() else { return false };
        let (weight, is_moving) = match &mut self.role {
            Role::Finger(finger) => (&mut finger.weight, finger.seconds_to_settle > 0.0),
            Role::Bow(bow) => (bow.draw(), false),
            Role::Frets(_) | Role::Mouth(_) | Role::Snares => return false,
        };
        (pad.reach, pad.mobility) = (weight.step(), weight.mobility());
        if self.path.steps > 0.0 {
            self.path.x += (self.path.goal - self.path.x) / self.path.steps.max(1.0);
            self.path.steps -= 1.0;
            let site = cord.point(self.path.x);
            self.spots.iter_mut().for_each(|spot| spot.place(site));
        }
        is_moving
    }

    #[inline]
    fn is_due(&mut self, disturbed: bool) -> bool {
        if let Role::Frets(frets) = &mut self.role { frets.is_due(disturbed) } else { false }
    }

    /// Gives a tool the force that it met.
    #[inline]
    fn react(&mut self, balance: &mut Balance) {
        let Some(pressure) = self.spots.first().map(Spot::pressure) else { return };
        self.weight().into_iter().for_each(|weight| weight.push(pressure, balance));
    }

    fn listen(&mut self, tube: &dyn Actor) {
        if let Role::Mouth(mouth) = &mut self.role {
            mouth.listen(tube);
        }
    }

    /// Returns its flow. Other mouths have already put in `earlier`.
    fn blow(&mut self, tube: &mut dyn Actor, earlier: f64, balance: &mut Balance) -> f64 {
        if let Role::Mouth(mouth) = &mut self.role { mouth.blow(tube, earlier, balance) } else { 0.0 }
    }
}
