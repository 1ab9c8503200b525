//! A strum: one stroke after another across several modules, under a chord.

use std::sync::Arc;

use thrum_protocol::{Command, Error, Key, Params, Schema, Setting, quote};

use super::stopped::FINGER_TIME;
use crate::scene::model::Model;
use crate::scene::object::Object;
use crate::scene::resolve::{Pace, Step, about};
use crate::scene::vocabulary::{AMP, X, Y};

pub(in crate::scene) static STRUM: Schema = Schema::new(
    "strum",
    "Plucks one string after another: those of some frets, those that a pattern picks, or names joined by commas",
    &[
        AMP,
        Key::number("seconds", "s", "From the first string to the last")
            .range(0.0, 60.0)
            .useful(0.0, 0.5)
            .default(0.05),
        Key::choice("direction", "down plays them in the order named, and up from the last", &["down", "up"])
            .default_word("down"),
        Key::list("frets", "", "The chord: each string's fret in the order named, with 0 for open and −1 to mute it")
            .range(-1.0, 128.0)
            .derived("as the fingers are"),
        X,
        Y,
        Key::number("force", "N", "The peak force").range(-1e9, 1e9).useful(0.0, 20.0).derived("each string's own"),
        Key::number("duration", "s", "How long each force lasts; shorter is brighter")
            .range(1e-6, 60.0)
            .useful(1e-4, 0.02)
            .log()
            .derived("a fraction of each string's period"),
    ],
);

/// A string that a chord leaves out falls 60 dB in this many seconds.
const MUTING: f64 = 0.06;

impl Model {
    pub(in crate::scene) fn strum(&self, names: &str, settings: &[Setting]) -> Result<Vec<Step>, Error> {
        let params = Params::new(&STRUM, names, settings)?;
        let mut strings: Vec<&Arc<Object>> = Vec::new();
        for name in Command::split_names(names) {
            // A pattern that takes in strings means those, and not their players too.
            let picked = self.pick_struck(name, &params)?;
            let has_modules = picked.iter().any(|object| object.design().is_some());
            strings.extend(picked.into_iter().filter(|object| !has_modules || object.design().is_some()));
        }
        let (mut steps, chord) = (Vec::new(), params.list("frets"));
        if params.given("frets") {
            self.finger_chord(&strings, &chord, &mut steps).map_err(|error| about(error, &params, names))?;
            let mut frets = chord.iter();
            strings.retain(|_| frets.next().is_some_and(|&fret| fret >= 0.0));
        }
        if params.word("direction") == Some("up") {
            strings.reverse();
        }
        let (first, gap) = (
            if chord.is_empty() { 0.0 } else { FINGER_TIME },
            params.number("seconds") / (strings.len().max(2) - 1) as f64,
        );
        for (place, string) in strings.into_iter().enumerate() {
            let blow = self.blow(string, string.natural_gesture(), &params)?;
            steps.extend(blow.map(|blow| Step::Later(first + gap * place as f64, Box::new(blow))));
        }
        Ok(steps)
    }

    fn finger_chord(&self, strings: &[&Arc<Object>], chord: &[f64], steps: &mut Vec<Step>) -> Result<(), Error> {
        if chord.len() != strings.len() {
            let (given, wanted) = (chord.len(), strings.len());
            return Err(Error::new(format!("frets takes one for each of the {wanted} strings, and has {given}")));
        }
        if let Some(fret) = chord.iter().find(|fret| fret.fract() != 0.0) {
            return Err(Error::new(format!("frets has {fret}; allowed: whole numbers from −1")));
        }
        for (string, &fret) in strings.iter().zip(chord) {
            let name = &self.sounding(string).name;
            match self.players_on(name, &["finger"]).first() {
                _ if fret < 0.0 => steps.push(Step::Damp { name: name.clone(), after: 0.0, seconds: MUTING }),
                Some(finger) => steps.extend(self.place_finger(finger, Setting::new("fret", fret), Pace::Note)?),
                None if fret == 0.0 => {}
                None => return Err(Error::new(format!("{} has no finger for fret {fret}", quote(name)))),
            }
        }
        Ok(())
    }
}
