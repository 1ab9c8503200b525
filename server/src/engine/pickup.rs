//! An output: a point that is listened to, and its way into the mix.

use std::f64::consts::FRAC_PI_2;

use thrum_modules::{Actor, Knobs, Quantity, Site};

use super::glide::{Glides, Life, ease};
use super::{Id, SPAN, Span, Turn};

/// The time constants, in seconds, with which a change of gain is rounded off, and with which a step
/// in the reading is let out.
const GAIN_TIME: f64 = 0.002;
const STEP_TIME: f64 = 0.001;
/// After this many time constants, either is over.
const SETTLING: f64 = 16.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Routing {
    /// Through its gain and pan.
    Mixed,
    /// To this channel, counted from 0, in SI units.
    Raw(usize),
}

/// Its knobs are x, y, z, channel and gain.
pub(crate) struct Pickup {
    pub(super) id: Id,
    quantity: Quantity,
    routing: Routing,
    pub(super) glides: Glides,
    pub(super) life: Life,
    pub(super) is_new: bool,
    samplerate: f64,
    site: Site,
    /// The sample for which the site was found.
    placed_at: u64,
    /// Turns a reading into a share of full scale.
    scale: f64,
    last_reading: f64,
    /// Added to the readings, and dying away, to hide a step where the grid changed under it.
    offset: f64,
    gain: f64,
    samples: [f32; SPAN],
}

impl Pickup {
    pub(crate) const KEYS: [&str; 5] = ["x", "y", "z", "channel", "gain"];

    pub(crate) fn new(id: Id, quantity: Quantity, routing: Routing, knobs: &Knobs, samplerate: f64) -> Self {
        Self {
            id,
            quantity,
            routing,
            glides: Glides::new(knobs),
            life: Life::new(samplerate),
            is_new: true,
            samplerate,
            site: Site::default(),
            placed_at: 0,
            scale: 1.0,
            last_reading: 0.0,
            offset: 0.0,
            gain: amplitude(knobs.values[4]),
            samples: [0.0; SPAN],
        }
    }

    pub(super) fn turn(&mut self, turn: &Turn, now: u64, silent: bool) {
        self.glides.turn(turn, now, silent);
        if silent {
            self.gain = amplitude(self.glides.at(now)[4]);
        }
    }

    pub(super) fn place(&mut self, actor: &dyn Actor, time: u64) {
        let [x, y, z, ..] = self.glides.at(time);
        (self.site, self.placed_at) = (actor.site([x, y, z]), time);
        if let Routing::Mixed = self.routing {
            self.scale = actor.full_scale(self.quantity).recip();
        }
    }

    fn read(&self, actor: &dyn Actor) -> f64 {
        let reading = actor.read(&self.site, self.quantity);
        match self.routing {
            Routing::Mixed => (reading - actor.drift(&self.site, self.quantity)) * self.scale,
            Routing::Raw(_) => reading,
        }
    }

    /// Call before its actor changes, and [`Self::after_change`] after, to hide any step.
    pub(super) fn before_change(&mut self, actor: &dyn Actor) {
        self.offset += self.read(actor);
    }

    pub(super) fn after_change(&mut self, actor: &dyn Actor, time: u64) {
        self.place(actor, time.saturating_sub(1));
        self.offset -= self.read(actor);
    }

    /// Takes one frame's sample. Returns false, and takes silence, if the reading is not finite.
    pub(super) fn listen(&mut self, actor: &dyn Actor, time: u64, frame: usize) -> bool {
        if self.placed_at < self.glides.end() {
            self.place(actor, time);
        }
        if self.offset != 0.0 {
            self.offset *= if self.offset.abs() > 1e-20 { 1.0 - (STEP_TIME * self.samplerate).recip() } else { 0.0 };
        }
        let reading = self.read(actor) + self.offset;
        // The mean of two steps is the velocity at this sample, and the one that forces do work on.
        let sample =
            if self.quantity == Quantity::Velocity { 0.5 * (reading + self.last_reading) } else { reading } as f32;
        self.last_reading = reading;
        self.samples[frame] = if sample.is_finite() { sample } else { 0.0 };
        sample.is_finite()
    }

    /// Takes a whole span from an actor that sleeps.
    pub(super) fn hold(&mut self, frames: usize) {
        let held = if self.is_held_off_zero() { self.last_reading as f32 } else { 0.0 };
        self.samples[..frames].fill(held);
    }

    pub(super) fn is_held_off_zero(&self) -> bool {
        self.quantity == Quantity::Displacement && self.last_reading != 0.0
    }

    pub(super) fn forget(&mut self) {
        (self.last_reading, self.offset) = (0.0, 0.0);
    }

    pub(super) fn mix(&mut self, span: &mut Span<'_>) {
        let steady_from = self.life.end().max(self.glides.end() + (SETTLING * GAIN_TIME * self.samplerate) as u64);
        let changing = (steady_from.saturating_sub(span.start) as usize).min(span.frames);
        let mut frames = span.output.chunks_exact_mut(span.channels);
        for (index, frame) in frames.by_ref().take(changing).enumerate() {
            let time = span.start + index as u64;
            let [_, _, _, channel, gain, ..] = self.glides.at(time);
            self.gain += (amplitude(gain) - self.gain) / (GAIN_TIME * self.samplerate);
            for (channel, share) in self.shares(channel, time, span.channels) {
                frame[channel] += share * self.samples[index];
            }
        }
        if changing < span.frames {
            let [_, _, _, channel, gain, ..] = self.glides.at(steady_from);
            self.gain = amplitude(gain);
            let shares = self.shares(channel, steady_from, span.channels);
            for (frame, sample) in frames.zip(&self.samples[changing..]) {
                shares.iter().for_each(|&(channel, share)| frame[channel] += share * sample);
            }
        }
    }

    /// The two channels that it lies between, and its gain in each.
    fn shares(&self, channel: f64, time: u64, channels: usize) -> [(usize, f32); 2] {
        let presence = ease(self.life.presence(time));
        if let Routing::Raw(channel) = self.routing {
            return [(channel % channels, presence as f32), (0, 0.0)];
        }
        let (lower, (upper_share, lower_share)) = (channel as usize, (channel.fract() * FRAC_PI_2).sin_cos());
        [(lower + channels - 1, lower_share), (lower, upper_share)]
            .map(|(channel, share)| (channel % channels, (share * self.gain * presence) as f32))
    }
}

fn amplitude(decibels: f64) -> f64 {
    (decibels * (std::f64::consts::LN_10 / 20.0)).exp()
}
