//! A tube's resonances, worked out on its own cells, and the valves and slide that put one at a given frequency.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use thrum_protocol::Error;

use super::TubeDesign;
use super::air::MOST_VALVES;
use super::bell::Bell;
use super::wall::root;
use crate::line::figure;
use crate::player::wind::{LIPPING, REED_VOLUME};

/// A note tries every combination of so many valves, and leaves any others up.
const VALVES_TRIED: usize = 6;
/// Resonances are sought in steps of so many cents, or of so many wavelengths of slide.
const CENTS: f64 = 40.0;
const WAVELENGTHS: f64 = 0.04;
/// A fingering is as much worse for each wavelength of tubing that it adds as for so many cents out of tune, and for each
/// that the slide adds as for so many more.
const TUBING: f64 = 30.0;
const SLIDING: f64 = 60.0;

/// The cents by which a resonance may lie above a note, with lips to bend it and without. Lips bend up more easily.
const LIPPED: std::ops::RangeInclusive<f64> = -50.0..=25.0;
const UNBENT: std::ops::RangeInclusive<f64> = -50.0..=50.0;
/// The wavelengths of tubing past which a reed's resonance is not the lowest, and any is too weak to hold a note.
const LONGEST: (f64, f64) = (0.6, 8.0);

pub struct Fingering {
    /// For each valve, 0 or 1.
    pub valves: Vec<f64>,
    pub slide: f64,
}

impl TubeDesign {
    /// The flow into the closed end for each pascal there. A valve is down if its bit is set.
    fn admittance(&self, frequency: f64, valves: usize, slide: f64) -> Complex64 {
        let (air, cells, rate) = (&self.posture.air, &self.plumbing.cells, self.setup.samplerate);
        // The staggered steps' own difference, which slows the highest waves.
        let s = Complex64::new(0.0, 2.0 * rate * (PI * frequency / rate).min(1.5).sin());
        let (mut bell, root) = (Bell::default(), root(s));
        bell.fit(self.plumbing.bell.1, air, false);
        let (mut pressure, mut flow) = (Complex64::ONE, bell.admittance(s));
        for (direct, bypass) in self.plumbing.legs.iter().rev() {
            let pipe = bypass.as_ref().filter(|(valve, _)| valves >> valve & 1 == 1).map_or(direct, |(_, pipe)| pipe);
            for cell in cells[pipe.clone()].iter().rev().filter(|cell| !cell.is_dead()) {
                let ([viscous, drag, thermal], stretch) = (cell.narrowness, 1.0 + slide * cell.stretch);
                let shunt = (s + air.thermal * thermal * root) * (stretch / air.bulk);
                flow += shunt * cell.volumes[1] * pressure;
                pressure += (s + air.viscous * viscous * root + air.drag * drag)
                    * (stretch * air.density / cell.conductance)
                    * flow;
                flow += shunt * cell.volumes[0] * pressure;
            }
        }
        flow / pressure
    }

    /// The frequency at which lips would most readily play it as it stands: that of its highest peak of impedance, but
    /// for the first, which is out of tune on any brass.
    pub(crate) fn strongest_note(&self) -> f64 {
        let valves = (0..MOST_VALVES).map(|valve| usize::from(self.posture.valves[valve] > 0.5) << valve).sum();
        let lowest = self.posture.air.speed() / (8.0 * (self.length() + self.posture.slide));
        let frequency = |step: f64| lowest * (step * CENTS / 1200.0).exp2();
        let peaks = peaks(0..=(4.5 * 1200.0 / CENTS) as i32, |step| {
            self.admittance(frequency(step), valves, self.posture.slide)
        });
        let playable = peaks.iter().skip(1).filter(|peak| frequency(peak.0) < 600.0);
        let best = playable.min_by(|a, b| a.1.total_cmp(&b.1)).or(peaks.first());
        best.map_or(2.0 * lowest, |peak| frequency(peak.0))
    }

    /// The fingering for a note, played with this type of player or with none.
    pub fn fingering_for(&self, pitch: f64, player: Option<&str>) -> Result<Fingering, Error> {
        let (found, bend) = match player {
            Some("lips") => (self.fingering(pitch / LIPPING, false, 0.0), LIPPED),
            Some(_) => (self.fingering(pitch, true, REED_VOLUME), UNBENT),
            None => (self.fingering(pitch, false, 0.0), UNBENT),
        };
        let nearest = match found.filter(|_| pitch > 0.0) {
            Some((fingering, cents)) if bend.contains(&cents) => return Ok(fingering),
            Some((_, cents)) => format!("the nearest is {} Hz", figure(pitch * (cents / 1200.0).exp2())),
            None if player == Some("reed") => "a reed plays only its lowest resonance".to_owned(),
            None => "none is within a tone".to_owned(),
        };
        Err(Error::new(format!(
            "it has no note at pitch {}; {nearest}; more valves, or more reach, may give it one",
            figure(pitch)
        )))
    }

    /// The fingering that best gives it a resonance at this frequency, and by how many cents that is above it. A reed plays
    /// only the `lowest`, and is as if this `volume` more were in the mouthpiece.
    fn fingering(&self, frequency: f64, lowest: bool, volume: f64) -> Option<(Fingering, f64)> {
        let (count, wavelength) = (self.valves().count(), self.posture.air.speed() / frequency);
        let admittance = |frequency: f64, valves: usize, slide: f64| {
            self.admittance(frequency, valves, slide)
                + Complex64::new(0.0, TAU * frequency * volume / self.posture.air.bulk)
        };
        let reach = self.reach.min(0.6 * wavelength);
        let steps = (reach / wavelength / WAVELENGTHS).ceil();
        let mut best: Option<(f64, usize, f64, f64)> = None;
        for valves in 0..1usize << count.min(VALVES_TRIED) {
            let tubing = self.added_by(valves) / wavelength;
            let slid = peaks(0..=steps as i32, |step| admittance(frequency, valves, reach * step / steps.max(1.0)));
            let slid = slid.into_iter().map(|(step, _)| (reach * step / steps, 0.0));
            let lipped = [0.0, self.reach].into_iter().flat_map(|slide| {
                let near = peaks(-5..=5, |step| admittance(frequency * (step * CENTS / 1200.0).exp2(), valves, slide));
                near.into_iter().map(move |(step, _)| (slide, step * CENTS))
            });
            for (slide, cents) in slid.chain(lipped) {
                let length = (self.length() + slide) / wavelength + tubing;
                let cost = cents.abs() + TUBING * tubing + SLIDING * slide / wavelength;
                if best.is_none_or(|best| cost < best.0) && length < if lowest { LONGEST.0 } else { LONGEST.1 } {
                    best = Some((cost, valves, slide, cents));
                }
            }
        }
        let (_, valves, slide, cents) = best?;
        Some((Fingering { valves: (0..count).map(|valve| (valves >> valve & 1) as f64).collect(), slide }, cents))
    }
}

/// Where an admittance is least, within a range of steps, and the square of its size there.
fn peaks(steps: std::ops::RangeInclusive<i32>, admittance: impl Fn(f64) -> Complex64) -> Vec<(f64, f64)> {
    let (size, within) = (|step: f64| admittance(step).norm_sqr(), f64::from(*steps.start())..=f64::from(*steps.end()));
    let samples: Vec<_> = (steps.start() - 1..=steps.end() + 1).map(f64::from).map(|step| (step, size(step))).collect();
    // Near a resonance that square is a parabola.
    let bottom =
        |[before, here, after]: [f64; 3]| (0.5 * (before - after) / (before + after - 2.0 * here)).clamp(-1.0, 1.0);
    let refine = |&[(_, before), (step, here), (_, after)]: &[(f64, f64); 3]| {
        let rough = step + bottom([before, here, after]);
        let step = rough + 0.2 * bottom([-0.2, 0.0, 0.2].map(|offset| size(rough + offset)));
        (step, size(step))
    };
    let dips = samples.array_windows().filter(|[before, here, after]| here.1 < before.1 && here.1 <= after.1);
    dips.map(refine).filter(|peak| within.contains(&peak.0)).collect()
}
