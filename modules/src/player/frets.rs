//! The keys of frets, and the [studs](crate::rider::frets) that they come to.

use thrum_protocol::{Error, Key, Params, Schema, Setting};

use super::{Implement, PlayerType, Target, settings};
use crate::Design;
use crate::rider::Role;
use crate::rider::frets::{Frets, Kind, Stud};

pub(crate) static TYPE: PlayerType = PlayerType {
    schema: Schema {
        name: "frets",
        help: "Frets and a fretboard under strings, a bare fingerboard, or a barrier of any shape. /note picks a string",
        keys: &[
            Key::name("target", "The strings that it lies under").several().required(),
            Key::number("count", "", "How many frets, a semitone apart; 0 is a bare fingerboard")
                .range(0.0, MOST_FRETS as f64)
                .useful(0.0, 24.0)
                .whole()
                .derived("20, or none with a profile"),
            Key::list("places", "", "In place of count: each fret's x, rising").range(0.0, 1.0).derived("none"),
            clearance("action", "How far the frets' tops are under the middle of the string: lower buzzes sooner")
                .useful(0.0, 0.008)
                .derived("what just clears the default pluck"),
            clearance("nut", "The same at x = 0").useful(0.0, 0.002).derived("a quarter of the action"),
            Key::list("clearances", "m", "In place of action and nut: how far each fret is under the string")
                .range(-1.0, 1.0)
                .derived("none"),
            Key::number("height", "m", "How far the frets stand above their board")
                .range(0.0, 1.0)
                .useful(0.0, 0.01)
                .derived("0.0015, or 0 with no frets"),
            Key::number("board", "", "The x at which the board ends; 0 is none")
                .range(0.0, 1.0)
                .derived("past the last fret, or none with a profile"),
            Key::list("profile", "m", "A barrier of any shape: x, clearance, x, clearance…, joined by straight lines")
                .range(-1.0, 1.0)
                .derived("none"),
            clearance("gap", "Adds to every clearance").useful(-5e-4, 5e-4).default(0.0),
            Key::number("stiffness", "N/m^exponent", "How hard each point of it is")
                .range(0.0, 1e20)
                .useful(1e4, 1e11)
                .log()
                .default(1e10),
            Key::number("exponent", "", "How much pressure stiffens it").range(1.0, 5.0).default(1.3),
            Key::number("damping", "s/m", "How much a collision loses").range(0.0, 1e4).useful(0.0, 30.0).default(10.0),
        ],
        either: &[("count", "places")],
        presets: &[],
    },
    knobs: &["action", "nut", "height", "gap", "stiffness", "exponent", "damping"],
    layout: &["count", "places", "clearances", "board", "profile"],
    derived,
    build,
};

const fn clearance(name: &'static str, help: &'static str) -> Key {
    Key::number(name, "m", help).range(-1.0, 1.0)
}

/// How far behind a fret a finger presses, as a share of the way to the fret before.
const BEHIND: f64 = 0.3;

const MOST_FRETS: usize = 128;
/// A board or a profile has a stud for each cell, within these bounds.
const STUDS: (f64, f64) = (12.0, 600.0);

/// The places of frets a semitone apart.
pub(crate) fn equal_places(count: usize) -> impl Iterator<Item = f64> {
    (1..=count).map(|fret| 1.0 - (-(fret as f64) / 12.0).exp2())
}

/// Where a finger presses for one of these frets, counted from 1.
pub(crate) fn behind_fret(places: &[f64], fret: usize) -> f64 {
    let place = |fret: usize| fret.checked_sub(1).map_or(0.0, |index| places[index]);
    place(fret) - BEHIND * (place(fret) - place(fret.saturating_sub(1)))
}

/// The places of the frets that these keys give.
pub fn fret_places(params: &Params) -> Vec<f64> {
    let usual = if params.given("profile") { 0.0 } else { 20.0 };
    match params.given("places") {
        true => params.list("places"),
        false => equal_places(params.optional("count").unwrap_or(usual) as usize).collect(),
    }
}

fn board_end(params: &Params) -> f64 {
    let usual = || fret_places(params).last().map_or(0.8, |last| last + 0.05 * (1.0 - last));
    params.optional("board").unwrap_or_else(|| if params.given("profile") { 0.0 } else { usual() })
}

fn derived(params: &Params, Target { design, .. }: Target<'_>) -> Result<Vec<Setting>, Error> {
    let cord = design.cord().ok_or_else(|| Error::new("frets lie only under a string with pinned or clamped ends"))?;
    let (places, profile) = (fret_places(params), params.list("profile"));
    if places.len() > MOST_FRETS {
        return Err(Error::new(format!("places has {} frets; allowed: up to {MOST_FRETS}", places.len())));
    }
    check_rising("places", places.iter().copied())?;
    if params.given("clearances") && params.list("clearances").len() != places.len() {
        let (given, frets) = (params.list("clearances").len(), places.len());
        return Err(Error::new(format!("clearances has {given} numbers; allowed: one for each of the {frets} frets")));
    }
    if params.given("profile") && (profile.len() < 4 || profile.len() % 2 == 1) {
        let given = profile.len();
        return Err(Error::new(format!("profile has {given} numbers; allowed: two pairs or more of x and clearance")));
    }
    check_rising("profile", profile.iter().copied().step_by(2))?;

    let action = params.optional("action").unwrap_or(cord.action);
    let height = if places.is_empty() { 0.0 } else { 0.0015 };
    let mut derived =
        settings([("action", action), ("nut", 0.25 * action), ("height", height), ("board", board_end(params))]);
    derived.extend((!params.given("places")).then(|| Setting::new("count", places.len() as f64)));
    Ok(derived)
}

fn check_rising(key: &str, places: impl Iterator<Item = f64>) -> Result<(), Error> {
    let mut last = None;
    for x in places {
        match last.replace(x) {
            None if x < 0.0 => return Err(Error::new(format!("{key} starts at x = {x}; allowed: 0 to 1"))),
            Some(last) if x <= last => {
                return Err(Error::new(format!(
                    "{key} is out of order: x = {x} follows {last}, and each must be greater"
                )));
            }
            _ => {}
        }
    }
    Ok(())
}

fn build(params: &Params, design: &dyn Design) -> Implement {
    let (clearances, profile, board) = (params.list("clearances"), params.list("profile"), board_end(params));
    let row = |from: f64, to: f64| {
        let count = ((to - from) * design.cells() as f64).round().clamp(STUDS.0, STUDS.1);
        (0..if to > from { count as u32 } else { 0 }).map(move |at| from + (to - from) * (f64::from(at) + 0.5) / count)
    };
    let frets = fret_places(params).into_iter().enumerate();
    let mut studs: Vec<_> = frets.map(|(fret, x)| Stud::new(Kind::Fret, x, clearances.get(fret).copied())).collect();
    studs.extend(row(0.0, board).map(|x| Stud::new(Kind::Board, x, None)));
    if let corners @ [[from, _], .., [to, _]] = profile.as_chunks().0 {
        studs.extend(row(*from, *to).map(|x| {
            let next = corners.partition_point(|corner| corner[0] < x).clamp(1, corners.len() - 1);
            let ([left, low], [right, high]) = (corners[next - 1], corners[next]);
            Stud::new(Kind::Profile, x, Some(low + (high - low) * (x - left) / (right - left)))
        }));
    }
    let frets = Frets::new(board, &mut studs);
    Implement::rider(Role::Frets(frets), studs)
}
