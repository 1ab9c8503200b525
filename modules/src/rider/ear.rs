//! How a brass player finds a note.
//!
//! Lips sound above both their own resonance and the tube's, by an amount that depends on everything, and from rest
//! they may take the wrong partial. So lips that are given a pitch start with a buzz at it, and then listen to
//! themselves and lip it up or down.

/// The buzz is at most this share of the breath, and less above so many Hz, where lips need little help. It loses this
/// share of itself in each cycle.
const BUZZ: (f64, f64) = (0.5, 260.0);
const FADE: f64 = 0.2;
/// A pitch that moves by this share between two tendings is a new note, and not a glissando.
const NEW_NOTE: f64 = 0.002;
/// After so many cycles, each bends the lips by this share of its error, which counts up to so much.
const PATIENCE: f64 = 4.0;
const GAIN: f64 = 0.3;
const WORST: f64 = 0.02;
/// The furthest that they bend, in nepers. Any lower and the partial below would join in.
const BENDS: (f64, f64) = (-0.06, 0.1);

#[derive(Clone, Copy, Default)]
pub(super) struct Ear {
    bend: f64,
    /// The pitch in Hz, and with its vibrato in turns a step.
    note: f64,
    aim: f64,
    /// The steps since the last cycle began, and the cycles since the note did.
    steps: f64,
    cycles: f64,
    /// The buzz's share of the breath, and its phase in turns.
    buzz: f64,
    phase: f64,
}

impl Ear {
    /// Takes a pitch, which is 0 for none, and a vibrato's ratio to it. Returns what multiplies the lips' frequency.
    pub(super) fn aim_for(&mut self, pitch: f64, sway: f64, step: f64) -> f64 {
        if (pitch - self.note).abs() > NEW_NOTE * self.note {
            (self.cycles, self.bend) = (0.0, 0.9 * self.bend);
            self.buzz = if pitch > 0.0 { BUZZ.0 * (BUZZ.1 / pitch).min(1.0) } else { 0.0 };
        }
        (self.note, self.aim) = (pitch, (pitch * sway * step).min(0.5));
        self.bend.exp()
    }

    /// Makes whatever pitch comes next a new note.
    pub(super) fn start_again(&mut self) {
        self.note = 0.0;
    }

    /// The buzz in this step.
    #[inline]
    pub(super) fn buzz(&mut self) -> f64 {
        self.phase += if self.phase + self.aim < 1.0 { self.aim } else { self.aim - 1.0 };
        self.buzz = if self.buzz > 1e-9 { self.buzz * (1.0 - FADE * self.aim) } else { 0.0 };
        let ramp = 2.0 * self.phase - 1.0;
        -4.0 * self.buzz * ramp * (1.0 - ramp.abs())
    }

    /// Takes the lips' speed before and after a step.
    #[inline]
    pub(super) fn listen(&mut self, before: f64, after: f64) {
        self.steps += 1.0;
        if before <= 0.0 && after > 0.0 && self.steps * self.aim > 0.6 {
            let past = after / (after - before);
            let flatness = ((self.steps - past) * self.aim - 1.0).clamp(-WORST, WORST);
            (self.steps, self.cycles) = (past, self.cycles + 1.0);
            if self.cycles > PATIENCE {
                self.bend = (self.bend + GAIN * flatness).clamp(BENDS.0, BENDS.1);
            }
        }
    }
}
