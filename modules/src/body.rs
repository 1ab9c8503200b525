//! Stepping all the actors of an island in one go.

use std::any::Any;
use std::ops::{Deref, DerefMut, Range};

use fearless_simd::{Simd, dispatch};

use crate::line::Line;
use crate::mass::Mass;
use crate::{Actor, Room, Setup, Sheet, Site};

/// An actor, and which of its island's ports are its own.
pub struct Body {
    actor: Form,
    pub ports: Range<usize>,
}

/// Networks hold strings and masses by the dozen, and each takes less time to step than to call through
/// a pointer. So those two are known by name, and inlined. Any other actor is simply boxed.
#[repr(u8)]
enum Form {
    String(Line<f32>),
    Mass(Mass),
    Other(Box<dyn Actor>),
}

impl Body {
    pub(crate) fn new(actor: impl Actor) -> Self {
        Self::of(Form::Other(Box::new(actor)))
    }

    pub(crate) fn string(line: Line<f32>) -> Self {
        if line.is_simple() { Self::of(Form::String(line)) } else { Self::new(line) }
    }

    pub(crate) fn mass(mass: Mass) -> Self {
        Self::of(Form::Mass(mass))
    }

    pub fn as_room(&self) -> Option<&Room> {
        (&**self as &dyn Any).downcast_ref()
    }

    pub fn as_room_mut(&mut self) -> Option<&mut Room> {
        (&mut **self as &mut dyn Any).downcast_mut()
    }

    /// Itself, if it is a plate or a membrane in f32.
    pub fn as_sheet(&self) -> Option<&Sheet> {
        (&**self as &dyn Any).downcast_ref()
    }

    pub fn as_sheet_mut(&mut self) -> Option<&mut Sheet> {
        (&mut **self as &mut dyn Any).downcast_mut()
    }

    fn of(actor: Form) -> Self {
        Self { actor, ports: 0..0 }
    }

    /// [`Actor::step`] for each body, on its own share of the sites and advances. Both start at the first
    /// body's first port.
    pub fn step_all(bodies: &mut [Self], sites: &[Site], advances: &mut [f64], setup: &Setup) {
        dispatch!(setup.simd, simd => step_all(simd, bodies, sites, advances));
    }

    /// [`Actor::push`] for each body, likewise.
    pub fn push_all(bodies: &mut [Self], sites: &[Site], forces: &[f64], setup: &Setup) {
        dispatch!(setup.simd, simd => push_all(simd, bodies, sites, forces));
    }
}

/// A body's ports, counted from `first`.
#[inline(always)]
fn own(ports: &Range<usize>, first: usize) -> Range<usize> {
    ports.start - first..ports.end - first
}

#[inline(always)]
fn step_all<S: Simd>(simd: S, bodies: &mut [Body], sites: &[Site], advances: &mut [f64]) {
    let first = bodies.first().map_or(0, |body| body.ports.start);
    let (advances, mut unfinished) = (&mut advances[..sites.len()], None);
    for Body { actor, ports } in bodies {
        let own = own(ports, first);
        match actor {
            Form::String(line) => {
                // Each ends once the next has begun, so that none waits for its own stores.
                let before = line.begin_step(simd, &sites[own.clone()], &mut advances[own.clone()]);
                if let Some((line, own, before)) = unfinished.replace((line, own, before)) {
                    line.end_step(simd, &sites[own.clone()], &mut advances[own], before);
                }
            }
            Form::Mass(mass) => mass.step(&[], &mut advances[own]),
            Form::Other(actor) => actor.step(&sites[own.clone()], &mut advances[own]),
        }
    }
    if let Some((line, own, before)) = unfinished {
        line.end_step(simd, &sites[own.clone()], &mut advances[own], before);
    }
}

#[inline(always)]
fn push_all<S: Simd>(simd: S, bodies: &mut [Body], sites: &[Site], forces: &[f64]) {
    let first = bodies.first().map_or(0, |body| body.ports.start);
    let forces = &forces[..sites.len()];
    // Backwards, to start on what is still in the cache and end on what the next step starts with.
    for Body { actor, ports } in bodies.iter_mut().rev() {
        let own = own(ports, first);
        match actor {
            Form::String(line) => line.push_simply(simd, &sites[own.clone()], &forces[own]),
            Form::Mass(mass) => mass.push(&[], &forces[own]),
            Form::Other(actor) => actor.push(&sites[own.clone()], &forces[own]),
        }
    }
}

impl From<Room> for Body {
    fn from(room: Room) -> Self {
        Self::new(room)
    }
}

impl Deref for Body {
    type Target = dyn Actor;

    fn deref(&self) -> &Self::Target {
        match &self.actor {
            Form::String(line) => line,
            Form::Mass(mass) => mass,
            Form::Other(actor) => &**actor,
        }
    }
}

impl DerefMut for Body {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match &mut self.actor {
            Form::String(line) => line,
            Form::Mass(mass) => mass,
            Form::Other(actor) => &mut **actor,
        }
    }
}
