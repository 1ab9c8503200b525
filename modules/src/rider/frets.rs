//! Frets and their board, or a barrier of any profile: rows of studs under a string, each a lossy [contact](super::touch).
//!
//! Every so many steps it looks along the whole string, and takes as spots the studs that the string could reach before
//! the next look. The further away the string is, the less often it looks.

use thrum_protocol::{Error, Key, Params, Schema, Setting};

use super::spot::{Anchor, CATCH_UP_SPEED, Grip, Spot};
use super::touch::Tip;
use super::{Rider, Role, Tending};
use crate::line::Cord;
use crate::player::{Implement, PlayerType, Target, settings};
use crate::{Design, Site};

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

const METAL: Grip = Grip { share: 0.5, creep: 1e-4 };

/// The least and the most steps between two looks, and the most while the string is being pushed.
const LOOKS: (f64, f64) = (8.0, 64.0);
const DISTURBED: u32 = 4;
/// Until the next look the string is taken to move this many times as fast as its fastest node, and at least at so many
/// m/s.
const SAFETY: f64 = 1.5;
const SLOWEST: f64 = 0.3;
/// Within this many cells of a finger, the board is one spot that moves with it. Fixed studs would make a glissando a
/// staircase.
const SHADE: f32 = 1.5;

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
    let stud = |kind, x, fixed| Stud { kind, x, fixed, clearance: 0.0, site: Site::default() };
    let row = |from: f64, to: f64| {
        let count = ((to - from) * design.cells() as f64).round().clamp(STUDS.0, STUDS.1);
        (0..if to > from { count as u32 } else { 0 }).map(move |at| from + (to - from) * (f64::from(at) + 0.5) / count)
    };
    let frets = fret_places(params).into_iter().enumerate();
    let mut studs: Vec<_> = frets.map(|(fret, x)| stud(Kind::Fret, x, clearances.get(fret).copied())).collect();
    studs.extend(row(0.0, board).map(|x| stud(Kind::Board, x, None)));
    if let corners @ [[from, _], .., [to, _]] = profile.as_chunks().0 {
        studs.extend(row(*from, *to).map(|x| {
            let next = corners.partition_point(|corner| corner[0] < x).clamp(1, corners.len() - 1);
            let ([left, low], [right, high]) = (corners[next - 1], corners[next]);
            stud(Kind::Profile, x, Some(low + (high - low) * (x - left) / (right - left)))
        }));
    }
    studs.sort_by(|a, b| a.x.total_cmp(&b.x));
    let frets = Frets { board, has_frets: studs.iter().any(Stud::is_fret), ..Frets::default() };
    Implement::Rider(Box::new(Rider::new(Role::Frets(frets), studs)))
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Fret,
    Board,
    Profile,
}

pub(crate) struct Stud {
    kind: Kind,
    x: f64,
    /// Its clearance, unless that follows from the action.
    fixed: Option<f64>,
    clearance: f64,
    site: Site,
}

impl Stud {
    fn is_fret(&self) -> bool {
        self.kind == Kind::Fret
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Frets {
    /// The x at which the board ends.
    pub board: f64,
    pub has_frets: bool,
    /// What its studs were last set for: the action, the nut, the height and the gap; and the grid's cells and λ².
    shape: [f64; 4],
    grid: (usize, f64),
    tip: Tip,
    /// How far it has sunk since it was freed.
    sunk: f64,
    steps_to_look: u32,
    has_looked: bool,
}

impl Frets {
    pub(super) fn tend(&mut self, cord: &mut dyn Cord, studs: &mut [Stud], tending: &Tending<'_>) {
        let &[action, nut, height, gap, stiffness, exponent, damping, ..] = tending.knobs;
        self.sunk += if tending.retired { CATCH_UP_SPEED * tending.steps / tending.setup.samplerate } else { 0.0 };
        self.tip = Tip::new([stiffness, exponent, damping], cord.node_mobility(), &tending.setup);
        let (shape, grid) = ([action, nut, height, gap + self.sunk], cord.grid());
        if self.grid != (grid.cells, grid.tension) {
            for stud in &mut *studs {
                stud.site = cord.point(if stud.is_fret() { grid.stop_for(stud.x, true) } else { stud.x });
            }
        } else if self.shape == shape {
            return;
        }
        (self.shape, self.grid, self.has_looked) = (shape, (grid.cells, grid.tension), false);
        for stud in studs {
            let line = || self.under(stud.x) - if stud.is_fret() { height } else { 0.0 };
            stud.clearance = stud.fixed.map_or_else(line, |fixed| fixed + shape[3]);
        }
        self.look_again();
    }

    /// The board's clearance.
    fn under(&self, x: f64) -> f64 {
        let [action, nut, height, gap] = self.shape;
        nut + 2.0 * (action - nut) * x + height + gap
    }

    pub(super) fn look_again(&mut self) {
        self.steps_to_look = 0;
    }

    /// Whether it has changed since it last looked.
    pub(super) fn is_new(&self) -> bool {
        !self.has_looked
    }

    pub(super) fn is_sinking(&self) -> bool {
        self.sunk > 0.0
    }

    /// Counts a step.
    #[inline]
    pub(super) fn is_due(&mut self, disturbed: bool) -> bool {
        self.steps_to_look = self.steps_to_look.min(if disturbed { DISTURBED } else { u32::MAX }).saturating_sub(1);
        self.steps_to_look == 0
    }

    fn settle(&self, spot: &mut Spot, anchor: Anchor, site: Site) {
        (spot.anchor, spot.tip, spot.grip) = (Some(anchor), self.tip, METAL);
        spot.place(site);
    }

    /// Gives a finger, whose spots these are, its own piece of the board.
    pub(super) fn lay_bed(&self, spots: &mut Vec<Spot>, heights: &[f64], fastest: f64) {
        let site = spots[0].site;
        if f64::from(site.x) < self.board && !self.is_sinking() {
            spots.resize(2, Spot::default());
            let (clearance, height) = (self.under(site.x.into()), site.read_nodes(heights));
            self.settle(&mut spots[1], Anchor { stud: 0, clearance, height, slack: slack(fastest) }, site);
        }
    }

    /// Keeps as spots the studs that hold the string or are near it. `shades` are the fingers' places.
    pub(super) fn look(
        &mut self,
        studs: &[Stud],
        spots: &mut Vec<Spot>,
        (heights, fastest): (&[f64], f64),
        shades: &[f32],
        step: f64,
    ) {
        let speed = (SAFETY * fastest).max(SLOWEST * step);
        let (near, shade) = (LOOKS.0 * speed, SHADE / self.grid.0 as f32);
        let is_shaded =
            |stud: &Stud| stud.kind == Kind::Board && shades.iter().any(|x| (x - stud.site.x).abs() < shade);
        let anchor =
            |stud: usize, height| Anchor { stud, clearance: studs[stud].clearance, height, slack: slack(fastest) };
        let index_of = |spot: &Spot| spot.anchor.map_or(0, |anchor| anchor.stud);
        spots.retain_mut(|spot| {
            let (index, stud) = (index_of(spot), &studs[index_of(spot)]);
            let height = stud.site.read_nodes(heights);
            self.settle(spot, anchor(index, height), stud.site);
            spot.touch.holds() || height + stud.clearance < near && !is_shaded(stud)
        });
        let (kept, mut next, mut nearest) = (spots.len(), 0, LOOKS.1 * speed);
        for (index, stud) in studs.iter().enumerate() {
            let height = stud.site.read_nodes(heights);
            if next < kept && index_of(&spots[next]) == index {
                next += 1;
            } else if height + stud.clearance >= nearest || is_shaded(stud) {
            } else if height + stud.clearance >= near || spots.len() == spots.capacity() {
                nearest = (height + stud.clearance).max(near);
            } else {
                let mut spot = Spot::default();
                self.settle(&mut spot, anchor(index, height), stud.site);
                spots.push(spot);
            }
        }
        if spots.len() > kept {
            spots.sort_unstable_by_key(index_of);
        }
        (self.steps_to_look, self.has_looked) = ((nearest / speed) as u32, true);
    }
}

/// The lag, in metres, that a string with this greatest increment can leave in a contact.
fn slack(fastest: f64) -> f64 {
    1e-6 + 3.0 * fastest
}
