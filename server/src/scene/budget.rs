//! The time that a live scene may take, and what each object would take of it with everything sounding.
//!
//! A price is worked out from the object's size, since timing it would hold up the notes behind it. Only the machine is
//! timed, once.

use thrum_modules::{Setup, snares_cost};
use thrum_protocol::{Error, Setting, quote};

use super::costs::{NEIGHBOUR_COST, default_design, step_seconds};
use super::model::Model;
use super::object::{Body, Object};
use super::placement::desktop_load;
use super::purpose::gain_of;
use super::resolve::{Pace, Step, about};
use crate::engine::{JOINT_COST, RIDER_COST, SIGNAL_COST};

/// The key with which a definition goes past the budget.
pub(super) const FORCED: &str = "forced";

/// A change of keys that adds no more than this share of real time is never refused, so that faders keep working.
const SLIGHT: f64 = 0.05;

/// Prices are whole, so that their sum never drifts. This many make a desktop core.
const CORE: f64 = 1e9;

#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// Of real time.
    share: f64,
    /// The share of real time that a desktop core's work takes here, on all the threads.
    pace: f64,
    pub is_waived: bool,
}

impl Budget {
    pub(super) fn new(share: f64, threads: usize, setup: &Setup) -> Self {
        let slowness = |kind| {
            let design = default_design(kind, setup)?;
            Some(1e9 * step_seconds(&*design, setup) / design.cost()?[0])
        };
        let [string, plate] = ["string", "plate"].map(|kind| slowness(kind).unwrap_or(1.0));
        Self { share, pace: (string * plate).sqrt() / gain_of(threads), is_waived: false }
    }

    /// The share of real time that a price comes to.
    pub(super) fn load(&self, price: u64) -> f64 {
        self.pace * price as f64 / CORE
    }
}

/// Whether a definition is forced, and its other keys.
pub(super) fn take_forced(settings: &[Setting]) -> Result<(bool, Vec<Setting>), Error> {
    let (given, others): (Vec<_>, Vec<_>) = settings.iter().cloned().partition(|setting| setting.key == FORCED);
    let switch =
        |setting: &Setting| setting.value.to_switch().map_err(|error| error.about(FORCED).at_line(setting.line));
    Ok((given.last().map(switch).transpose()?.unwrap_or(false), others))
}

impl Model {
    pub(super) fn price(&self, object: &Object) -> u64 {
        if self.budget.is_none() {
            return 0;
        }
        let targets = || object.targets().filter_map(|name| self.object(name));
        let steps = targets().map(|target| target.rate().value()).sum::<f64>();
        let nanoseconds = match &object.body {
            Body::Module(design) if self.placer.place(&**design, object.rate()).is_some() => 0.0,
            Body::Module(design) => return (CORE * desktop_load(&**design, object.rate(), &self.setup)) as u64,
            Body::Player(_) if object.is_snares() => {
                targets().map(|head| snares_cost(&object.params, head.cells()) * head.rate().value()).sum()
            }
            Body::Player(_) => RIDER_COST * steps,
            Body::Embed(immersion) => NEIGHBOUR_COST * immersion.counts()[0] as f64 * steps,
            Body::Connection(_) => JOINT_COST,
            Body::Send(_) | Body::Input(_) | Body::Output => SIGNAL_COST * steps,
            Body::Midi => 0.0,
        };
        (nanoseconds * self.setup.samplerate) as u64
    }

    /// Checks that a module which a step defines, or makes far dearer, would fit. No note is refused.
    pub(super) fn afford(&self, step: &Step) -> Result<(), Error> {
        let (Some(budget), Step::Put { object, settings, pace, .. }) = (self.budget, step) else { return Ok(()) };
        let before = self.object(&object.name).map_or(0, |old| old.price);
        let [own, whole] = [object.price, self.total_price() - before + object.price].map(|price| budget.load(price));
        let is_slight = own - budget.load(before) <= if settings.is_some() { SLIGHT } else { 0.0 };
        let is_exempt = budget.is_waived || object.is_forced || object.design().is_none() || matches!(pace, Pace::Note);
        if is_exempt || is_slight || whole <= budget.share {
            return Ok(());
        }
        let dearer = self.named_after("").filter(|other| other.price > object.price).max_by_key(|other| other.price);
        let remedy = dearer.map_or("lower its rate, make it smaller, free something".to_owned(), |other| {
            format!("free or cheapen {}, which takes {:.1}%", quote(&other.name), 100.0 * budget.load(other.price))
        });
        let [own, whole, allowed] = [own, whole, budget.share].map(|load| 100.0 * load);
        let text = format!(
            "it would take about {own:.1}% of real time, and the scene {whole:.1}%; allowed: {allowed:.0}% (--budget); \
             {remedy}, or create it with the key {FORCED} 1"
        );
        Err(about(Error::new(text), &object.params, &object.name))
    }
}
