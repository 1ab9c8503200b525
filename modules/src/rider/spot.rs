//! One point at which a rider meets a string, or is about to.

use super::touch::{Tip, Touch};
use crate::Site;

/// A fixed barrier's felt depth catches up with the truth with this time constant in seconds, at no more than this many
/// m/s. They part when it moves or the string is tuned, and a jump would be a bang.
const CATCH_UP_TIME: f64 = 0.005;
pub(super) const CATCH_UP_SPEED: f64 = 0.1;
/// It gathers that speed with this one, since a sudden start would tick. Any longer, and it would overshoot.
const GATHERING_TIME: f64 = CATCH_UP_TIME / 4.0;

/// How a contact holds the string from sliding across it: up to `share` of its force, at which it creeps at so many
/// m/s.
#[derive(Clone, Copy, Default)]
pub(super) struct Grip {
    pub share: f64,
    pub creep: f64,
}

/// Where a barrier is, and where the string truly is.
#[derive(Clone, Copy, Default)]
pub(super) struct Anchor {
    /// Its place among its barrier's studs.
    pub stud: usize,
    pub clearance: f64,
    /// The string's displacement here, at the last whole step.
    pub height: f64,
    /// The lag that comes of one step's travel, which needs no catching up.
    pub slack: f64,
}

/// What the string does at a spot in one plane, in metres a step.
#[derive(Clone, Copy, Default)]
pub(super) struct Course {
    /// Its increment before this step, and after it with no force from riders or ports.
    pub before: f64,
    pub free: Option<f64>,
    /// What all those forces added to the increment in the last step, and what the ports alone added to the advance.
    pub kick: f64,
    pub stray: f64,
    /// The spot's own force on the string.
    pub force: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Spot {
    pub site: Site,
    /// Its weights' sum of squares.
    pub spread: f64,
    pub tip: Tip,
    pub grip: Grip,
    pub touch: Touch,
    /// A barrier pushes the string up. Anything else is a tool, which pushes it down.
    pub anchor: Option<Anchor>,
    /// How far it would advance into a still string in this step, and its own G.
    pub reach: f64,
    pub mobility: f64,
    /// Its advance if it had no force, with all the others doing as they last did.
    pub alone: f64,
    pub courses: [Course; 2],
    /// Whether it is a barrier's, and too far from the string to touch it in this step.
    pub is_clear: bool,
    /// Whether it has yet to press on the string's new grid.
    pub is_regridded: bool,
}

impl Spot {
    pub(super) fn place(&mut self, site: Site) {
        (self.site, self.spread) = (site, site.overlap(&site));
    }

    /// The sign of its force on the string.
    #[inline]
    pub(super) fn side(&self) -> f64 {
        if self.anchor.is_some() { 1.0 } else { -1.0 }
    }

    /// The force with which it pressed in the last step.
    #[inline]
    pub(super) fn pressure(&self) -> f64 {
        self.side() * self.courses[0].force
    }

    /// Takes the string's increment in a plane, before a step.
    #[inline]
    pub(super) fn begin(&mut self, plane: usize, increment: f64) {
        let course = &mut self.courses[plane];
        (course.before, course.kick) = (increment, course.free.map_or(0.0, |free| increment - free));
    }

    /// That, in plane 0. It also brings a barrier's felt depth toward the truth. `step` is in seconds.
    #[inline(always)]
    pub(super) fn follow(&mut self, increment: f64, step: f64) {
        let Some(anchor) = &mut self.anchor else { return self.begin(0, increment) };
        anchor.height += increment;
        let (truth, slack) = (0.5 * increment - anchor.height - anchor.clearance, anchor.slack);
        self.is_clear = !self.touch.holds() && truth + increment.abs() + 0.5 * slack < 0.0;
        if self.is_clear {
            (self.courses[0].free, self.courses[0].force, self.reach) = (None, 0.0, 0.0);
            return;
        }
        self.begin(0, increment);
        if !self.touch.holds() {
            self.touch.depth = truth.min(0.0);
        }
        let (lag, most) = (truth - self.touch.depth, CATCH_UP_SPEED * CATCH_UP_TIME);
        let wanted = (lag.abs() - slack).clamp(0.0, most).copysign(lag) * step * (1.0 / CATCH_UP_TIME);
        self.reach += (wanted - self.reach) * step * (1.0 / GATHERING_TIME);
    }

    /// Takes the string's free increment in a plane. Returns the advance that the riders' forces add to, and the one
    /// that this spot's own does.
    #[inline]
    pub(super) fn foresee(&mut self, plane: usize, increment: f64, mobility: f64) -> (f64, f64) {
        let course = &mut self.courses[plane];
        if std::mem::take(&mut self.is_regridded) {
            // The same forces kick a new grid differently, so take them to keep it moving as it was.
            course.kick = course.before - increment;
        }
        let free = 0.5 * (course.before + increment);
        course.free = Some(increment);
        let own = mobility * self.spread * std::mem::take(&mut course.force);
        (free + course.stray, free + 0.5 * course.kick - own)
    }
}
