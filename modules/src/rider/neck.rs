//! One step of all the riders on a string, solved together.
//!
//! They press in plane 0, and then, with those forces known, rub in plane 1. Friction is a dashpot that is never
//! negative, so it only takes energy away. The string's ports come later, and see the riders' forces exactly. A rider
//! that shares a node with one takes it to do as it last did, and owns up to the difference in work.

use fearless_simd::{Level, dispatch};

use super::snares::Snares;
use super::spot::Spot;
use super::system::{Row, System};
use super::touch::Pressing;
use super::{Rider, Role};
use crate::line::{Cord, Plane, cord};
use crate::{Actor, Balance, Setup, Site, Stop};

/// How many times the system is solved again without the contacts that pulled.
const RETRIES: usize = 3;

/// Room to solve the riders of one module. It keeps nothing from step to step.
pub struct Neck {
    system: System,
    stops: Vec<Stop>,
    simd: Level,
}

impl Neck {
    pub fn new(setup: &Setup) -> Self {
        Self { system: System::new(), stops: Vec::with_capacity(super::system::MOST_ROWS), simd: setup.simd }
    }

    /// Comes before the actor's step. While it is `disturbed`, it may gather speed at any moment.
    pub fn prepare(actor: &mut dyn Actor, riders: &mut [impl AsMut<Rider>], disturbed: bool) {
        let Some(cord) = cord(actor) else {
            return match actor.as_head() {
                Some(head) => snares(riders).for_each(|snares| snares.prepare(head)),
                None => riders.iter_mut().for_each(|rider| rider.as_mut().listen(actor)),
            };
        };
        let mut disturbed = disturbed;
        riders.iter_mut().for_each(|rider| disturbed |= rider.as_mut().travel(cord));
        for index in 0..riders.len() {
            if riders[index].as_mut().is_due(disturbed) {
                survey(cord, riders, index);
            }
        }
        let Some(toward) = cord.plane(0) else { return };
        for Rider { spots, step, .. } in riders.iter_mut().map(AsMut::as_mut) {
            for spot in spots {
                spot.follow(toward.increment(&spot.site), *step);
            }
        }
        let Some(across) = cord.plane(1) else { return };
        for rider in riders {
            for spot in &mut rider.as_mut().spots {
                if spot.touch.holds() {
                    spot.begin(1, across.increment(&spot.site));
                    spot.courses[1].free = Some(0.0);
                } else if spot.courses[1].free.is_some() {
                    spot.courses[1] = Default::default();
                }
            }
        }
    }

    /// Follows that step and its outside forces. Pushes the actor, and adds what that does to its ports' advances.
    pub fn press(
        &mut self,
        actor: &mut dyn Actor,
        riders: &mut [impl AsMut<Rider>],
        ports: &[Site],
        advances: &mut [f64],
    ) -> Balance {
        let mut balance = Balance::default();
        let Some(cord) = cord(actor) else {
            match actor.as_head() {
                Some(head) => snares(riders).for_each(|snares| snares.press(head, ports, advances, &mut balance)),
                None => {
                    _ = riders.iter_mut().fold(0.0, |flow, rider| flow + rider.as_mut().blow(actor, flow, &mut balance))
                }
            }
            return balance;
        };
        if riders.iter_mut().all(|rider| rider.as_mut().spots.is_empty()) {
            return balance;
        }
        // It has no vectors, but the newer instructions need fewer copies.
        dispatch!(self.simd, _ => self.press_string(cord, riders, ports, advances))
    }

    #[inline(always)]
    fn press_string(
        &mut self,
        cord: &mut dyn Cord,
        riders: &mut [impl AsMut<Rider>],
        ports: &[Site],
        advances: &mut [f64],
    ) -> Balance {
        let mut balance = Balance::default();
        for index in 0..2 {
            let Some(plane) = &mut cord.plane(index) else { break };
            self.system.rows.clear();
            if index == 0 {
                self.find_pressures(plane, riders, &mut balance);
            } else {
                self.find_friction(plane, riders, &mut balance);
            }
            for row in &*self.system.rows {
                let spot = &riders[usize::from(row.owner.0)].as_mut().spots[usize::from(row.owner.1)];
                let force = spot.courses[index].force;
                plane.push(&spot.site, force);
                for (port, advance) in ports.iter().zip(&mut *advances).filter(|(port, _)| port.meets(&spot.site)) {
                    *advance += force * plane.mobility() * port.share_in(index) * port.overlap(&spot.site);
                }
            }
        }
        balance
    }

    #[inline(always)]
    fn find_pressures(&mut self, plane: &Plane<'_>, riders: &mut [impl AsMut<Rider>], balance: &mut Balance) {
        for (owner, rider) in (0..).zip(&mut *riders) {
            for (place, spot) in (0..).zip(&mut rider.as_mut().spots).filter(|(_, spot)| !spot.is_clear) {
                let (free, alone) = spot.foresee(0, plane.increment(&spot.site), plane.mobility());
                let (side, mobility) = (spot.side(), spot.mobility + plane.mobility() * spot.spread);
                spot.alone = spot.reach - side * alone;
                let law = spot.touch.expect(&spot.tip, spot.alone, mobility);
                let (site, free) = ((spot.site, side), spot.reach - side * free);
                match law {
                    Some(law) if self.system.add(Row::new((owner, place), site, mobility, free, law)) => {}
                    _ => spot.touch.coast(spot.alone, balance),
                }
            }
        }
        for round in 0..=RETRIES {
            self.system.solve(plane.mobility());
            if round == RETRIES || self.system.rows.iter().all(|row| row.force >= 0.0) {
                break;
            }
            self.system.rows.retain(|row| {
                let spot = &mut riders[usize::from(row.owner.0)].as_mut().spots[usize::from(row.owner.1)];
                if row.force < 0.0 {
                    spot.touch.coast(row.advance, balance);
                }
                row.force >= 0.0
            });
        }
        for row in &*self.system.rows {
            let spot = &mut riders[usize::from(row.owner.0)].as_mut().spots[usize::from(row.owner.1)];
            spot.touch.press(row.advance, balance);
            spot.courses[0].force = spot.side() * row.force;
            balance.supplied += if spot.anchor.is_some() { row.force * spot.reach } else { 0.0 };
        }
        for rider in riders {
            rider.as_mut().react(balance);
        }
    }

    #[inline(always)]
    fn find_friction(&mut self, plane: &Plane<'_>, riders: &mut [impl AsMut<Rider>], balance: &mut Balance) {
        for (owner, rider) in (0..).zip(&mut *riders) {
            let Rider { spots, role, step, .. } = rider.as_mut();
            for (place, spot) in (0..).zip(spots).filter(|(_, spot)| spot.courses[1].free.is_some()) {
                let (free, alone) = spot.foresee(1, plane.increment(&spot.site), plane.mobility());
                let (pressure, mobility) = (spot.pressure(), plane.mobility() * spot.spread);
                let (drawn, resistance) = match role {
                    Role::Bow(bow) => (bow.drawn(), bow.resistance(pressure, bow.drawn() - alone, mobility)),
                    _ => {
                        let most = spot.grip.share * pressure;
                        (0.0, most / ((alone.abs() - mobility * most).max(0.0) + spot.grip.creep * *step))
                    }
                };
                if resistance > 1e-100 {
                    let law = Pressing { offset: 0.0, slope: resistance.min(spot.tip.thickest) };
                    self.system.add(Row::new((owner, place), (spot.site, 1.0), mobility, drawn - free, law));
                }
            }
        }
        self.system.solve(plane.mobility());
        for row in &*self.system.rows {
            let rider = riders[usize::from(row.owner.0)].as_mut();
            rider.spots[usize::from(row.owner.1)].courses[1].force = row.force;
            balance.lost += row.force * row.advance;
            balance.supplied += if let Role::Bow(bow) = &rider.role { row.force * bow.drawn() } else { 0.0 };
        }
    }

    /// Follows the ports' forces. Returns the work that the riders did and did not reckon with.
    pub fn conclude(actor: &mut dyn Actor, riders: &mut [impl AsMut<Rider>], ports: &[Site], forces: &[f64]) -> f64 {
        if riders.first_mut().is_some_and(|rider| rider.as_mut().is_snares())
            && let Some(head) = actor.as_head()
        {
            return snares(riders).map(|snares| snares.conclude(head)).sum();
        }
        if ports.is_empty() {
            return 0.0;
        }
        // Nearly always, no port is near a rider.
        let is_met = |spot: &&mut Spot| {
            spot.courses.iter().any(|course| course.stray != 0.0) || ports.iter().any(|port| port.meets(&spot.site))
        };
        let mut unpaid = 0.0;
        for spot in riders.iter_mut().flat_map(|rider| &mut rider.as_mut().spots).filter(is_met) {
            for (index, course) in spot.courses.iter_mut().enumerate() {
                let Some(plane) = cord(actor).and_then(|cord| cord.plane(index)) else { break };
                let met = ports.iter().zip(forces).filter(|(port, _)| port.meets(&spot.site));
                let push = met.map(|(port, force)| force * port.share_in(index) * port.overlap(&spot.site));
                let stray = plane.mobility() * push.sum::<f64>();
                unpaid += course.force * (stray - std::mem::replace(&mut course.stray, stray));
            }
        }
        unpaid
    }

    /// The riders' last forces.
    pub fn stops(&mut self, riders: &mut [impl AsMut<Rider>]) -> &[Stop] {
        let spots = riders.iter_mut().flat_map(|rider| &rider.as_mut().spots).filter(|spot| spot.touch.holds());
        let stops = spots.map(|spot| Stop { x: spot.site.x, forces: spot.courses.map(|course| course.force) });
        self.stops.clear();
        let room = self.stops.capacity();
        self.stops.extend(stops.take(room));
        &self.stops
    }
}

fn snares(riders: &mut [impl AsMut<Rider>]) -> impl Iterator<Item = &mut Snares> {
    riders.iter_mut().filter_map(|rider| rider.as_mut().snares.as_deref_mut())
}

/// Has one barrier look along the whole string, and lay its board under the fingers.
fn survey(cord: &mut dyn Cord, riders: &mut [impl AsMut<Rider>], index: usize) {
    let (before, [barrier, after @ ..]) = riders.split_at_mut(index) else { return };
    let (Rider { role: Role::Frets(frets), spots, studs, step, .. }, (heights, fastest)) =
        (barrier.as_mut(), cord.survey())
    else {
        return;
    };
    let mut shades = arrayvec::ArrayVec::<f32, 16>::new();
    for rider in before.iter_mut().chain(after).map(AsMut::as_mut) {
        if let (Role::Finger(_), Some(&pad)) = (&rider.role, rider.spots.first()) {
            frets.lay_bed(&mut rider.spots, heights, fastest);
            _ = shades.try_push(pad.site.x);
        }
    }
    frets.look(studs, spots, (heights, fastest), &shades, *step);
}
