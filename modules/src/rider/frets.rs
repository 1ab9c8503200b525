//! Frets and their board, or a barrier of any profile: rows of studs under a string, each a lossy [contact](super::touch).
//!
//! Every so many steps it looks along the whole string, and takes as spots the studs that the string could reach before
//! the next look. The further away the string is, the less often it looks.

use super::spot::{Anchor, CATCH_UP_SPEED, Grip, Spot};
use super::touch::Tip;
use super::{Tending, ease_off};
use crate::Site;
use crate::line::Cord;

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

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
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
    /// How far it is yet from its place on this grid.
    lag: f64,
}

impl Stud {
    pub(crate) fn new(kind: Kind, x: f64, fixed: Option<f64>) -> Self {
        Self { kind, x, fixed, clearance: 0.0, site: Site::default(), lag: 0.0 }
    }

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
    pub is_easing: bool,
}

impl Frets {
    /// Puts its studs in order.
    pub(crate) fn new(board: f64, studs: &mut [Stud]) -> Self {
        studs.sort_by(|a, b| a.x.total_cmp(&b.x));
        Self { board, has_frets: studs.iter().any(Stud::is_fret), ..Self::default() }
    }

    pub(super) fn tend(&mut self, cord: &mut dyn Cord, studs: &mut [Stud], is_held: bool, tending: &Tending<'_>) {
        let &[action, nut, height, gap, stiffness, exponent, damping, ..] = tending.knobs;
        self.sunk += if tending.retired { CATCH_UP_SPEED * tending.steps / tending.setup.samplerate } else { 0.0 };
        self.tip = Tip::new([stiffness, exponent, damping], cord.node_mobility(), &tending.setup);
        let (shape, grid) = ([action, nut, height, gap + self.sunk], cord.grid());
        if self.grid != (grid.cells, grid.tension) || self.is_easing {
            self.is_easing = false;
            for stud in &mut *studs {
                let place = if stud.is_fret() { grid.stop_for(stud.x, true) } else { stud.x };
                let lag = if self.grid.0 == grid.cells { stud.lag } else { f64::from(stud.site.x) - place };
                stud.lag = if is_held { ease_off(lag, tending.steps / tending.setup.samplerate) } else { 0.0 };
                (stud.site, self.is_easing) = (cord.point(place + stud.lag), self.is_easing || stud.lag != 0.0);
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
