//! The work between ticks: ramps, moving points, and falling asleep. It happens at events and on a
//! fixed grid of sample numbers.

use thrum_modules::{Body, ConnectionType, Loads, Quantity, Steering};

use super::Island;
use crate::engine::Member;

/// The samples between two steerings while anything changes, and otherwise.
const BRISK: u64 = 32;
pub(super) const CALM: u64 = 1024;

/// An island is silent when its activity is 140 dB under full scale and 120 dB under its own peak, or
/// in any case 220 dB under. It sleeps after this many seconds of that.
const SILENT: f64 = 1e-14;
const FADED: f64 = 1e-12;
const NOTHING: f64 = 1e-22;
const DROWSY_SECONDS: f64 = 0.25;

/// Points move at every sample while that is cheap, and otherwise at every steering. These are the most
/// ports that moving ones may be checked against in a tick, and the most in an island that is arranged
/// anew each tick because they meet.
const TRAVELLING_PORTS: usize = 128;
const REARRANGING_PORTS: usize = 16;

/// An end of a link that is on its way along a member.
pub(super) struct Traveller {
    link: usize,
    end: usize,
    member: usize,
}

impl Island {
    pub(super) fn steer(&mut self, now: u64) {
        let before = self.setup.metered.then(|| self.energy());
        let next_on = |grid: u64| (now / grid + 1) * grid;
        let mut restless = self.members.iter().any(|member| !member.is_settled());
        if restless {
            self.change_actors(
                now,
                |_, member| !member.is_settled(),
                |member, actor, loads| member.tune(&mut **actor, next_on(BRISK), loads),
            );
        }
        if !self.links.is_empty() {
            restless |= self.links.iter().any(|link| link.is_changing(now));
            let steady = !restless;
            restless |= self.members.iter().any(|member| member.is_damped(now, next_on(CALM)));
            if self.steer_links([now, next_on(BRISK)], steady) {
                restless = true;
                self.wake();
            }
        }
        self.steer_at = next_on(if restless { BRISK } else { CALM });
        self.restless = restless;
        self.account.supplied += before.map_or(0.0, |before| self.energy() - before);
    }

    /// Changes the chosen members' actors, and hides the change from their pickups.
    pub(super) fn change_actors(
        &mut self,
        now: u64,
        chosen: impl Fn(usize, &Member) -> bool,
        mut change: impl FnMut(&mut Member, &mut Body, Loads<'_>),
    ) {
        for (index, (body, member)) in self.bodies.iter_mut().zip(&mut self.members).enumerate() {
            if chosen(index, member) {
                // The layout lists pickups in the order of their members.
                let [first, end] = [index, index + 1].map(|bound| self.layout.pickups.partition_point(|p| p.1 < bound));
                self.pickups[first..end].iter_mut().for_each(|pickup| pickup.before_change(&**body));
                let loads = Loads { sites: &self.sites[body.ports.clone()], forces: &self.forces[body.ports.clone()] };
                change(member, body, loads);
                self.pickups[first..end].iter_mut().for_each(|pickup| pickup.after_change(&**body, now));
            }
        }
    }

    /// Returns whether any joint is catching up with its ends.
    fn steer_links(&mut self, times: [u64; 2], steady: bool) -> bool {
        let mut catching_up = false;
        self.travelling.clear();
        for (index, (link, &(_, a, b))) in self.links.iter().zip(&self.layout.links).enumerate() {
            let (ports, points) = (self.network.ends_of(index), ConnectionType::points(&link.glides.at(times[0])));
            let next_points = ConnectionType::points(&link.glides.at(times[1]));
            let mut mobility = 0.0;
            let [at_a, at_b] = [(Some(a), 0), (b, 1)].map(|(member, end)| {
                member.map_or(0.0, |member| {
                    let actor = &self.bodies[member];
                    self.sites[ports[end]] = actor.site(points[end]);
                    mobility += actor.mobility(&self.sites[ports[end]], &self.sites[ports[end]]);
                    if points[end] != next_points[end] {
                        self.travelling.push(Traveller { link: index, end, member });
                    }
                    actor.read(&self.sites[ports[end]], Quantity::Displacement)
                })
            });
            // A module that is not finite is rescued at its next tick.
            let stretch = Some(at_a - at_b).filter(|stretch| stretch.is_finite()).unwrap_or(0.0);
            catching_up |= self.network.joints()[index].steer(&Steering {
                laws: times.map(|time| link.law(time)),
                engagement: times.map(|time| link.life.presence(time)),
                stretch,
                mobility,

                steady,
                ticks: (times[1] - times[0]) as usize,
                samplerate: self.setup.samplerate,
            });
        }
        let passed = self.travelling.iter().map(|traveller| self.bodies[traveller.member].ports.len());
        if passed.sum::<usize>() > TRAVELLING_PORTS {
            self.travelling.clear();
        }
        self.arrange();
        catching_up
    }

    /// Moves points on by one sample. A stiff joint that moved in longer steps would buzz.
    pub(super) fn travel(&mut self, time: u64) {
        let mut apart = true;
        for &Traveller { link, end, member } in &self.travelling {
            let (port, points) =
                (self.network.ends_of(link)[end], ConnectionType::points(&self.links[link].glides.at(time)));
            self.sites[port] = self.bodies[member].site(points[end]);
            let mobility =
                |member: usize, a: usize, b: usize| self.bodies[member].mobility(&self.sites[a], &self.sites[b]);
            apart = apart && self.network.move_port(member, port, mobility);
        }
        if !apart {
            self.arrange();
            if self.sites.len() > REARRANGING_PORTS {
                self.travelling.clear();
            }
        }
    }

    pub(super) fn arrange(&mut self) {
        self.network.arrange(|member, a, b| self.bodies[member].mobility(&self.sites[a], &self.sites[b]));
    }

    /// Looks at each module once in a while, to rescue any that is not finite, and to sleep in silence.
    pub(super) fn look(&mut self) {
        let mut activity: f64 = 0.0;
        for index in 0..self.bodies.len() {
            let own = self.bodies[index].activity();
            if own.is_finite() {
                activity = activity.max(own);
            } else {
                self.rescue(index);
            }
        }
        self.loudest = self.loudest.max(activity);
        let silent = activity < (self.loudest * FADED).clamp(NOTHING, SILENT);
        let played = self.members.iter().any(|member| !member.blows.is_empty());
        self.silent_looks = if silent && !played { self.silent_looks + 1 } else { 0 };
        self.asleep = f64::from(self.silent_looks) * CALM as f64 >= DROWSY_SECONDS * self.setup.samplerate;
    }
}
