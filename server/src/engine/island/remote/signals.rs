//! A block's strikes, inputs and dampers on their way to the GPU, and its pickups' readings on their way back.

use thrum_gpu::{Course, Track};
use thrum_modules::{Actor, Point, Probe, Quantity, Room, Sheet};

use super::Remote;
use crate::engine::island::Island;
use crate::engine::{Pickup, Sense};

/// A member's activity is that of so many points, which are spread evenly by these strides.
const SAMPLES: usize = 16;
const STRIDES: Point = [0.819_172_5, 0.671_043_6, 0.549_700_5];
/// A room's counts a tone of this many radians a second at its true level.
const TYPICAL_PITCH: f64 = 1000.0;

/// Where a member's readings of its samples, and of its ports, start. Its pickups' come first.
#[derive(Clone, Copy)]
pub(super) struct Firsts {
    samples: usize,
    pub ports: usize,
}

fn samples() -> impl Iterator<Item = Point> {
    (1..=SAMPLES).map(|index| STRIDES.map(|stride| 0.1 + 0.8 * (stride * index as f64).fract()))
}

/// A directional microphone reads the pressure's slopes too.
fn width(pickup: &Pickup) -> usize {
    if matches!(pickup.sense(), Sense::Air(microphone) if microphone.is_directional()) { 4 } else { 1 }
}

impl Island {
    /// Starts the block afresh, with all that is known beforehand. Returns whether that is anything.
    pub(super) fn record_forces(&mut self, remote: &mut Remote) -> bool {
        let (times, samplerate, mut is_driven) =
            (remote.times.clone().step_by(self.beat), self.setup.samplerate, false);
        remote.block.begin(Course::Ahead, times.clone().count());
        remote.junction.iter_mut().for_each(|junction| junction.gains.iter_mut().for_each(Vec::clear));
        for (beat, time) in times.enumerate() {
            if !remote.embeds.is_empty() {
                self.begin_embeds(time);
                let embeds = self.embeds[remote.embeds.clone()].iter().enumerate();
                embeds.for_each(|(index, embed)| remote.block.immerse(index, &embed.embedding));
            }
            for (own, index) in remote.members.clone().enumerate() {
                let (body, member, seat) = (&self.bodies[index], &mut self.members[index], &self.seats[index]);
                let (track, feeds) = (&mut remote.block.tracks[own], &mut self.feeds[seat.feeds.clone()]);
                let steps = (self.beat as f64 * seat.rate.value()) as usize;
                feeds.iter_mut().for_each(|feed| feed.prepare(&**body, time, self.beat));
                for (within, step) in (beat * steps..).take(steps).enumerate() {
                    if let Some(sheet) = body.as_sheet() {
                        let blows = member
                            .blows
                            .iter()
                            .map(|blow| (blow.site, blow.force(time, within, seat.rate, samplerate)));
                        for (site, force) in blows.chain(feeds.iter().map(|feed| (feed.site, feed.forces[within]))) {
                            track.push(step, sheet, &site, force);
                            is_driven |= force != 0.0;
                        }
                    } else if let Some(room) = body.as_room() {
                        let probes = &mut remote.probes[own];
                        probes.resize(seat.pickups.len() + feeds.len() + member.blows.len(), Probe::default());
                        let fed = feeds.iter_mut().map(|feed| (feed.glides.point(time), feed.pour(within)));
                        let blows = member
                            .blows
                            .iter_mut()
                            .map(|blow| (blow.point(), blow.pour(time, within, seat.rate, samplerate)));
                        for ((point, flows), probe) in fed.chain(blows).zip(&mut probes[seat.pickups.len()..]) {
                            probe.place(room, point);
                            track.pour(step, room, probe, flows);
                            is_driven |= flows[0] != flows[1];
                        }
                    }
                }
                let gain =
                    member.damping(time, samplerate).map(|gain| gain.powi(self.beat as i32).max(f64::EPSILON.sqrt()));
                gain.into_iter().for_each(|gain| track.damp((beat + 1) * steps - 1, gain));
                remote.junction.iter_mut().for_each(|junction| junction.damp(own, gain.unwrap_or(1.0)));
                is_driven |= gain.is_some();
            }
        }
        is_driven
    }

    /// Adds each pickup's readings to the block, and perhaps those that give each member's activity.
    pub(super) fn record_readings(&self, remote: &mut Remote, is_looked_at: bool) -> Vec<Firsts> {
        let times = remote.times.clone();
        let record = |((index, track), probes): ((usize, &mut Track), &mut Vec<Probe>)| {
            let (body, seat) = (&self.bodies[index], &self.seats[index]);
            let (pickups, rate) = (&self.pickups[seat.pickups.clone()], seat.rate.value());
            let (steps, mut first) = (((times.end - times.start) as f64 * rate) as usize, 0);
            probes.resize(probes.len().max(pickups.len()), Probe::default());
            for (pickup, probe) in pickups.iter().zip(probes) {
                // A microphone moves on once in a beat, and any other pickup in each sample.
                let stride = if body.as_room().is_some() { self.beat } else { seat.rate.ratio().1 };
                let mut last = [f64::NAN; 3];
                for time in
                    (times.start..times.end.min(pickup.glides.end().max(times.start) + stride as u64)).step_by(stride)
                {
                    let (point, row) = (pickup.glides.point(time), 1 + ((time - times.start) as f64 * rate) as usize);
                    if std::mem::replace(&mut last, point) == point {
                        continue;
                    }
                    if let (Some(sheet), &Sense::Motion(quantity)) = (body.as_sheet(), pickup.sense()) {
                        track.listen(row, first, sheet.reading(&sheet.site(point), quantity));
                    } else if let Some(room) = body.as_room() {
                        probe.place(room, point);
                        (0..width(pickup))
                            .for_each(|part| track.listen(row, first + part, probe.reading(room, part.checked_sub(1))));
                    }
                }
                first += width(pickup);
            }
            let mut probe = Probe::default();
            for (reading, point) in (first..).zip(samples()).filter(|_| is_looked_at) {
                if let Some(sheet) = body.as_sheet() {
                    track.listen(steps, reading, sheet.reading(&sheet.site(point), Quantity::Velocity));
                } else if let Some(room) = body.as_room() {
                    probe.place(room, point);
                    track.listen(steps - 1, reading, probe.reading(room, None));
                }
            }
            Firsts { samples: first, ports: first + if is_looked_at { SAMPLES } else { 0 } }
        };
        remote.members.clone().zip(&mut remote.block.tracks).zip(&mut remote.probes).map(record).collect()
    }

    /// Gives out the real block's results.
    pub(super) fn hear(&mut self, remote: &mut Remote, results: &[u32], firsts: &[Firsts], is_looked_at: bool) {
        for ((own, index), firsts) in remote.members.clone().enumerate().zip(firsts) {
            let (body, member, seat) = (&mut self.bodies[index], &mut self.members[index], &self.seats[index]);
            let (pickups, mut rows) = (&mut self.pickups[seat.pickups.clone()], Vec::new());
            let (last, ports) =
                (((remote.times.end - remote.times.start) as f64 * seat.rate.value()) as usize, body.ports.clone());
            let mut sampled = [Vec::new(), Vec::new()];
            remote.block.replay(own, body, results, |row, sheet, readings| {
                match sheet.filter(|_| row > 0) {
                    Some(sheet) => member.ailing |= !listen(pickups, sheet, readings),
                    None if row > 0 => rows.extend_from_slice(&readings[..firsts.samples]),
                    None => {}
                }
                if row + 1 >= last {
                    sampled[last - row] = readings.get(firsts.samples..).unwrap_or_default().to_vec();
                }
            });
            if let Some(room) = body.as_room() {
                rows.chunks(firsts.samples.max(1))
                    .for_each(|readings| member.ailing |= !overhear(pickups, room, readings));
            }
            let [now, before] = sampled;
            if let Some(junction) = &mut remote.junction {
                junction.keep_stretches(own, ports, &now[firsts.ports - firsts.samples..]);
            }
            if is_looked_at {
                let pace = self.setup.at(seat.rate).samplerate / TYPICAL_PITCH;
                let motion = |(index, point): (usize, Point)| match body.as_sheet() {
                    Some(sheet) => now[index] + sheet.apart(&sheet.site(point), Quantity::Velocity),
                    None => (now[index] - before[index]) * pace,
                };
                let squares: f64 = samples().enumerate().map(motion).map(|motion| motion * motion).sum();
                remote.activities[own] = squares / SAMPLES as f64 / body.full_scale(Quantity::Velocity).powi(2);
            }
        }
    }
}

/// Both return whether every reading was finite.
fn listen(pickups: &mut [Box<Pickup>], sheet: &Sheet, readings: &[f64]) -> bool {
    pickups.iter_mut().zip(readings).fold(true, |finite, (pickup, &grid)| finite & pickup.listen_from_afar(sheet, grid))
}

fn overhear(pickups: &mut [Box<Pickup>], room: &Room, mut readings: &[f64]) -> bool {
    pickups.iter_mut().fold(true, |finite, pickup| {
        let own = readings.split_off(..width(pickup)).unwrap_or_default();
        finite & pickup.hear(room, std::array::from_fn(|part| own.get(part).map_or(0.0, |reading| *reading)))
    })
}
