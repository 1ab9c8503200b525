//! A single reed on a bore, after Smith: a clarinet and a saxophone.
//!
//! Scheme: with d the wave that arrives less half the mouth's pressure, the reed reflects the share `rest − slope·d` of it,
//! up to all when it shuts. The bell inverts, and loses the treble. A cylinder is one [line](super::line) of half a
//! period, and so has only odd modes. A cone is stood in for by a pipe that is open at both ends and blown part of the
//! way along, which has them all. It is heard as the treble of what reaches its bell, which is what a wide one lets out.

use fearless_simd::prelude::*;
use thrum_protocol::{Error, Key, Params, Schema};

use super::design::{BEND, VOICES, VoicedDesign, pitch};
use super::filter::{Pole, follow, share_for};
use super::group::Group;
use super::line::Line;
use super::sustain::{self, ATTACK, NOISE, VIBRATO, VIBRATO_RATE, stiffness};
use super::{Instrument, Noise, Note, Shared, Tuning};
use crate::simd::{Real, eight};
use crate::{Design, ModuleType, Setup};

const LOWEST: f64 = 50.0;
const BREATH: Key = Key::number("breath", "", "How hard it is blown: it speaks from 0.1 to 0.3, by the reed")
    .range(0.0, 4.0)
    .useful(0.2, 2.0)
    .default(1.0);
const STIFFNESS: Key = stiffness("A stiffer reed needs more breath");

pub(crate) static CLARINET: ModuleType = ModuleType {
    schema: Schema::new(
        "clarinet",
        "A reed on a cylindrical waveguide; a note sounds until it is ended",
        &[
            pitch(LOWEST, 220.0, 2100.0).useful(140.0, 1900.0),
            VOICES,
            BREATH,
            STIFFNESS,
            NOISE,
            ATTACK,
            VIBRATO,
            VIBRATO_RATE,
            BEND,
        ],
    ),
    design: design::<1>,
};

pub(crate) static SAX: ModuleType = ModuleType {
    schema: Schema::new(
        "sax",
        "A reed on a waveguide with all a cone's harmonics; a note sounds until it is ended",
        &[
            pitch(LOWEST, 220.0, 1600.0).useful(69.0, 1400.0),
            VOICES,
            BREATH,
            STIFFNESS,
            NOISE,
            ATTACK,
            VIBRATO,
            VIBRATO_RATE,
            BEND,
        ],
    ),
    design: design::<2>,
};

/// Where the saxophone's pipe is blown, and what its near end reflects.
const BLOWN_AT: f64 = 0.375;
const NEAR_END: f64 = 0.98;
/// The breath's noise when that is at 1, and the hint of the pitch, as shares of its pressure.
const HISS: f64 = 0.1;
const HINT: f64 = 0.5;
/// Under this breath a note may have died away, so a rise must hint at its register again.
const FAINT: f64 = 0.2;
const LOUDNESS: f64 = 1.35;
const SHORTEST_PERIOD: f64 = 12.0;

/// With one line it is a cylinder, and with two a cone.
#[derive(Clone)]
struct Reed<const LINES: usize>;

impl<const LINES: usize> Reed<LINES> {
    /// The default pressure, as a share of what shuts the reed.
    const BLOWING: f64 = [0.75, 0.8][LINES - 1];
    /// What the reed reflects at rest. A saxophone's is wider, so it speaks sooner and beats harder.
    const REST: f64 = [0.7, 0.4][LINES - 1];
    /// What the bell reflects, and its cutoff: so many Hz, and so many times the pitch.
    const BELL: [f64; 3] = [[0.95, 2000.0, 5.0], [0.96, 2200.0, 3.7]][LINES - 1];
    /// Those Hz go as this power of the breath, so that a soft note is also a dark one.
    const EDGE: f64 = [0.0, 0.8][LINES - 1];
    /// The bass is let out less well from so many Hz above the pitch.
    const RADIATION: f64 = [0.0, 1200.0][LINES - 1];
}

fn design<const LINES: usize>(params: &Params, setup: &Setup) -> Result<Box<dyn Design>, Error> {
    VoicedDesign::boxed(Reed::<LINES>, params, &["breath", "stiffness", "noise", "attack"], Vec::new(), setup)
}

impl<const LINES: usize> Instrument for Reed<LINES> {
    type Medium<R: Real> = [Line<R>; LINES];
    type Finish = ();

    const SUSTAINS: bool = true;
    const COST: f64 = 16.0;

    fn medium<R: Real>(&self, setup: &Setup) -> [Line<R>; LINES] {
        std::array::from_fn(|_| Line::new((1.0 - BLOWN_AT) / LOWEST, setup))
    }

    fn size(&self, setup: &Setup) -> [usize; 2] {
        [LINES, LINES * Line::<f32>::cells((1.0 - BLOWN_AT) / LOWEST, setup)]
    }

    fn finish(&self, _setup: &Setup) {}

    fn highest(&self, setup: &Setup) -> f64 {
        setup.samplerate / SHORTEST_PERIOD
    }

    fn tune<R: Real>(&self, group: &mut Group<[Line<R>; LINES], R>, tuning: Tuning<'_>) {
        let Tuning { lane, pitch, knobs: &[breath, stiffness, noise, attack, ..], setup, jumps } = tuning;
        let pole = Pole::steady(pitch, setup.samplerate);
        let cutoff = Self::BELL[1] * breath.min(2.0).powf(Self::EDGE) + Self::BELL[2] * pitch;
        let smoothing = share_for(cutoff, setup.samplerate);
        let turns = if LINES == 1 { 0.5 } else { 1.0 - BLOWN_AT };
        group.medium[0].tune(lane, pole.delay(turns, pole.through(smoothing)), jumps);
        group.medium[1..].iter_mut().for_each(|line| line.tune(lane, pole.delay(BLOWN_AT, 1.0.into()), jumps));
        // A player who blows more bites less, so most of the breath is loudness, and the rest brightness.
        let shutting = breath.max(1e-3).powf(0.75) * (0.85 + 0.3 * stiffness);
        let [drive, rise, cosine, sine] = sustain::weights(&tuning, Self::BLOWING * breath, attack, 1.0);
        let radiation = share_for(Self::RADIATION + pitch, setup.samplerate);
        let slope = (1.0 - Self::REST) / shutting;
        let before: f64 = group.weights[0][lane].into();
        if !jumps && before < Self::BLOWING * FAINT && R::of(drive).into() > before {
            sustain::hint_again(group, lane, HINT);
        }
        group.weigh(lane, [drive, rise, cosine, sine, smoothing, slope, HISS * noise, radiation]);
    }

    fn start<R: Real>(&self, group: &mut Group<[Line<R>; LINES], R>, tuning: Tuning<'_>, note: &Note, _noise: Noise) {
        sustain::start(group, tuning.lane, note, HINT);
    }

    #[inline(always)]
    fn step<S: Simd, R: Real>(
        &self,
        simd: S,
        group: &mut Group<[Line<R>; LINES], R>,
        shared: Shared<R>,
    ) -> R::Eight<S> {
        let [drive, hint] = sustain::step(simd, &group.weights, &group.gates, &mut group.memories);
        let ([.., smoothing, slopes, hiss, radiation], [_, _, _, smooth, held, ..]) =
            (&group.weights, &mut group.memories);
        let mouth = eight(simd, hiss).mul_add(shared.noise, hint).mul_add(drive, drive);
        let reaching = group.medium[0].read(simd, shared.stretch);
        let bell = follow(simd, smooth, smoothing, reaching);
        let far = bell * R::of(-Self::BELL[0]);
        let near = if LINES == 1 { far } else { group.medium[LINES - 1].read(simd, shared.stretch) * R::of(-NEAR_END) };
        let arriving = (far + near) * R::of(0.5);
        let across = arriving - mouth;
        let reflected = (-across).mul_add(eight(simd, slopes), R::of(Self::REST)).max(R::of(-1.0)).min(R::of(1.0));
        let pressure = across.mul_add(reflected, arriving + mouth);
        group.medium[0].write::<S>(pressure - far);
        if LINES > 1 {
            group.medium[LINES - 1].write::<S>(pressure - near);
        }
        let heard = if LINES == 1 { bell } else { reaching };
        (heard - follow(simd, held, radiation, heard)) * R::of(LOUDNESS)
    }
}
