//! The work between ticks: ramps, moving points, and falling asleep. It happens at events and on a
//! fixed grid of sample numbers.

use thrum_modules::{Body, ConnectionType, Fingerboard, Loads, Point, Quantity, Steering};

use super::Island;
use super::ports::Ports;
use crate::engine::{Member, Player};

/// The samples between two steerings while anything changes, and otherwise.
const BRISK: u64 = 32;
/// In place of the first in a far island, where each steering is a round trip to the GPU.
const FAR_BRISK: u64 = 256;
pub(super) const CALM: u64 = 1024;

/// An island is silent when its activity is 140 dB under full scale and 120 dB under its own peak, or
/// in any case 220 dB under. It sleeps after this many seconds of that.
const SILENT: f64 = 1e-14;
const FADED: f64 = 1e-12;
const NOTHING: f64 = 1e-22;
/// A string that a finger bends never gets so quiet, for the rounding of its bend. It is silent 117 dB under.
const PRESSED: f64 = 2e-12;
const DROWSY_SECONDS: f64 = 0.25;

/// Points move at every sample while that is cheap, and otherwise at every steering. These are the most
/// ports that moving ones may be checked against in a tick, and the most in an island that is arranged
/// anew each tick because they meet.
const TRAVELLING_PORTS: usize = 128;
const REARRANGING_PORTS: usize = 16;

/// An end of a joint that is on its way along a member.
pub(super) struct Traveller {
    joint: usize,
    end: usize,
    member: usize,
    /// The samples at which it set out, and is next steered.
    times: [u64; 2],
}

impl Island {
    pub(super) fn steer(&mut self, now: u64) {
        let before = self.setup.metered.then(|| self.energy_but_for_embeds());
        let (next_on, brisk) = (|grid: u64| (now / grid + 1) * grid, self.brisk());
        let mut restless = self.members.iter().any(|member| !member.is_settled());
        if restless {
            let samplerate = self.setup.samplerate;
            self.change_actors(
                now,
                |_, member| !member.is_settled(),
                |member, actor, loads| member.tune(&mut **actor, [now, next_on(brisk)], samplerate, loads),
            );
        }
        if !self.ports.sites.is_empty() {
            restless |= self.steer_embeds(now) | self.links.iter().any(|link| link.is_changing(now));
            let steady = !restless;
            self.place_ports([now, next_on(brisk)]);
            self.find_remote_stretches();
            restless |= self.members.iter().any(|member| member.is_damped(now, next_on(CALM)));
            let catching_up = self.steer_links([now, next_on(brisk)], steady);
            self.steer_players(now);
            self.arrange();
            restless |= catching_up || self.players.iter().any(|player| player.is_changing(now, next_on(CALM)));
            if catching_up {
                self.wake();
            }
        }
        restless |= self.steer_riders([now, next_on(brisk)], next_on(CALM));
        if self.is_played() {
            self.wake();
        }
        self.steer_at = next_on(if restless { brisk } else { CALM });
        self.restless = restless;
        self.meter.account.supplied += before.map_or(0.0, |before| self.energy_but_for_embeds() - before);
    }

    fn brisk(&self) -> u64 {
        if self.layout.is_far { FAR_BRISK } else { BRISK }
    }

    /// Changes the chosen members' actors, and hides the change from their pickups.
    pub(super) fn change_actors(
        &mut self,
        now: u64,
        chosen: impl Fn(usize, &Member) -> bool,
        mut change: impl FnMut(&mut Member, &mut Body, Loads<'_>),
    ) {
        for index in self.layout.remote.clone() {
            if chosen(index, &self.members[index]) {
                self.open_to_change(index);
            }
        }
        for (index, (body, member)) in self.bodies.iter_mut().zip(&mut self.members).enumerate() {
            if chosen(index, member) {
                let (seat, ports) = (&self.seats[index], body.ports.clone());
                self.pickups[seat.pickups.clone()].iter_mut().for_each(|pickup| pickup.before_change(&**body));
                let stops = self.necks[index]
                    .as_mut()
                    .map_or(&[][..], |neck| neck.stops(&mut self.riders[seat.riders.clone()]));
                change(
                    member,
                    body,
                    Loads { sites: &self.ports.sites[ports.clone()], forces: &self.forces[ports], stops },
                );
                self.pickups[seat.pickups.clone()].iter_mut().for_each(|pickup| pickup.after_change(&**body, now));
                self.feeds[seat.feeds.clone()].iter_mut().for_each(|feed| feed.placed_at = None);
                self.embeds[seat.embeds.clone()].iter_mut().for_each(|embed| embed.embedding.disturb());
                self.ports.displace(body);
            }
        }
        self.estimate_cost();
    }

    /// An embed that fades changes its surface's G. Returns whether any does.
    fn steer_embeds(&mut self, now: u64) -> bool {
        self.begin_embeds(now);
        let mut fading = false;
        for (embed, &(_, surface, _)) in self.embeds.iter().zip(&self.layout.embeds) {
            if now < embed.life.end() + 2 * self.brisk() {
                self.ports.displace(&self.bodies[surface]);
                fading = true;
            }
        }
        fading
    }

    /// Where one end of a joint meets its member.
    fn point(&self, joint: usize, end: usize, time: u64) -> Point {
        match self.links.get(joint) {
            Some(link) => ConnectionType::points(&link.glides.at(time))[end],
            None => self.players[joint - self.links.len()].point(time),
        }
    }

    /// Puts each port where it is due, and notes those that will have moved by the next steering.
    fn place_ports(&mut self, times: [u64; 2]) {
        self.travelling.clear();
        for joint in 0..self.links.len() + self.players.len() {
            for (end, actor) in self.layout.actors_of(joint).into_iter().enumerate() {
                let Some(member) = actor.filter(|&actor| actor < self.bodies.len()) else { continue };
                let [point, next_point] = times.map(|time| self.point(joint, end, time));
                let (port, is_remote) = (self.network.ends_of(joint)[end], self.layout.remote.contains(&member));
                // Measuring the G of a GPU's surface in every tick would take the whole surface's steps on the CPU.
                let travels = point != next_point && (!is_remote || self.seats[member].steps == 1);
                self.ports.place(&self.bodies[member], port, point);
                self.ports.send(&self.bodies[member], port, (travels && is_remote).then_some(next_point));
                self.travelling.extend(travels.then_some(Traveller { joint, end, member, times }));
            }
        }
        (self.even..self.layout.solids()).for_each(|member| self.measure(member));
        let passed = self.travelling.iter().map(|traveller| self.bodies[traveller.member].ports.len());
        if passed.sum::<usize>() > TRAVELLING_PORTS {
            self.travelling.clear();
        }
    }

    fn measure(&mut self, member: usize) {
        let seat = &self.seats[member];
        self.ports.measure(member, &mut self.bodies[member], seat.steps, &mut self.embeds[seat.embeds.clone()]);
    }

    /// Returns whether any joint is catching up with its ends.
    fn steer_links(&mut self, times: [u64; 2], steady: bool) -> bool {
        let mut catching_up = false;
        for (index, link) in self.links.iter().enumerate() {
            let (ports, mut mobility) = (self.network.ends_of(index), 0.0);
            let [at_a, at_b] = [0, 1].map(|end| {
                self.layout.actors_of(index)[end].map_or(0.0, |member| {
                    mobility += self.ports.mobility(member, &self.bodies[member], ports[end], ports[end]);
                    let (body, site) = (&self.bodies[member], &self.ports.sites[ports[end]]);
                    let remote = self.remote.as_ref().and_then(|remote| remote.displacement(ports[end], body, site));
                    remote.unwrap_or_else(|| body.read(site, Quantity::Displacement))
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
                ticks: ((times[1] - times[0]) as f64 * self.rate.value()).ceil() as usize,
                samplerate: self.setup.at(self.rate).samplerate,
            });
        }
        catching_up
    }

    fn steer_players(&mut self, now: u64) {
        let setup = self.setup.at(self.rate);
        for (player, joint) in self.players.iter_mut().zip(&mut self.network.joints()[self.links.len()..]) {
            let law = player.tend(now, &setup, joint);
            joint.hold(law);
        }
    }

    /// Returns whether any must be tended again before the sample `calm`.
    fn steer_riders(&mut self, times: [u64; 2], calm: u64) -> bool {
        for (body, seat) in self.bodies.iter_mut().zip(&self.seats) {
            let (riders, pace) = (&mut self.riders[seat.riders.clone()], (self.setup.at(seat.rate), seat.rate.value()));
            let fingerboard = riders.iter().fold(Fingerboard::default(), |others, rider| rider.tool.lay(others));
            riders.iter_mut().for_each(|rider| rider.tend(&mut **body, times, pace, fingerboard));
        }
        self.riders.iter().any(|rider| rider.is_changing(times[0], calm))
    }

    /// Moves points on by one beat. A stiff joint that moved in longer steps would buzz.
    pub(super) fn travel(&mut self, time: u64) {
        let mut apart = true;
        for index in 0..self.travelling.len() {
            let Traveller { joint, end, member, times: [start, due] } = self.travelling[index];
            let (port, point) = (self.network.ends_of(joint)[end], self.point(joint, end, time));
            if let Some((_, share)) = &mut self.ports.goals[port] {
                *share = (time - start) as f64 / (due - start) as f64;
            } else {
                self.ports.place(&self.bodies[member], port, point);
                self.measure(member);
            }
            apart = apart && self.network.move_port(member, port, mobilities(&self.ports, &self.bodies, &self.players));
        }
        if !apart {
            self.arrange();
            if self.ports.sites.len() > REARRANGING_PORTS {
                self.travelling.clear();
            }
        }
    }

    pub(super) fn arrange(&mut self) {
        self.network.arrange(mobilities(&self.ports, &self.bodies, &self.players));
    }

    /// Looks at each module once in a while, to rescue any that is not finite, and to sleep in silence.
    pub(super) fn look(&mut self) {
        let mut activity: f64 = 0.0;
        for index in 0..self.bodies.len() {
            let remote = self.remote.as_ref().and_then(|remote| remote.activity(index));
            let own = remote.unwrap_or_else(|| self.bodies[index].activity());
            if own.is_finite() {
                activity = activity.max(own);
            } else {
                self.rescue(index);
            }
        }
        self.loudest = self.loudest.max(activity);
        let is_pressed = self.riders.iter().any(|rider| rider.tool.is_finger() && rider.tool.energy() > 0.0);
        let silent = activity < if is_pressed { PRESSED } else { (self.loudest * FADED).clamp(NOTHING, SILENT) };
        let played = self.members.iter().any(|member| !member.blows.is_empty()) || self.is_played();
        self.silent_looks = if silent && !played { self.silent_looks + 1 } else { 0 };
        self.asleep = f64::from(self.silent_looks) * CALM as f64 >= DROWSY_SECONDS * self.setup.samplerate;
    }
}

/// G between two ports of an actor: a member, or after those a player's tool.
fn mobilities(ports: &Ports, bodies: &[Body], players: &[Box<Player>]) -> impl Fn(usize, usize, usize) -> f64 {
    move |actor, a, b| match bodies.get(actor) {
        Some(body) => ports.mobility(actor, body, a, b),
        None => players[actor - bodies.len()].tool.mobility(),
    }
}
