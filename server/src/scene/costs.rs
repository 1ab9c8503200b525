//! What each object costs on this machine, and what in a scene deserves a word of warning.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use thrum_modules::{Actor, Design, Gesture, MODULE_TYPES, Queue, Rate, RoomDesign, Setup, snares_cost};
use thrum_protocol::{Cue, Params, quote};

use super::Scene;
use super::object::{Body, Object};
use super::purpose::highest_rate;
use crate::engine::{JOINT_COST, RIDER_COST, SIGNAL_COST, without_denormals};

/// A module is timed in so many bouts of at least this long, and the quickest counts.
const BOUTS: usize = 4;
const BOUT: Duration = Duration::from_micros(500);

pub(crate) struct Cost {
    pub name: String,
    pub kind: &'static str,
    pub cells: usize,
    pub bytes: usize,
    /// The share of one core, or of the GPU that it is on, that it takes while it sounds.
    pub load: f64,
    /// For a module: what steps it.
    pub device: Option<&'static str>,
    pub air: Option<AirCost>,
}

/// What there is to know of a room.
pub(crate) struct AirCost {
    room: Arc<Object>,
    /// How many times slower than a desktop this machine steps it.
    pace: f64,
    /// Whether a trial leaves it out.
    pub is_left_out: bool,
}

impl AirCost {
    pub(crate) fn design(&self) -> Option<&RoomDesign> {
        self.room.air()
    }

    /// The highest rate at which it takes at most so many of this machine's cores.
    pub(crate) fn highest_rate(&self, cores: f64) -> Option<Rate> {
        highest_rate(self.design()?, self.pace, cores)
    }
}

/// In nanoseconds: a microphone in each step of a room, a node beside a surface in each step of either, and a link
/// that is cut.
const MICROPHONE_COST: f64 = 150.0;
pub(super) const NEIGHBOUR_COST: f64 = 9.0;
const CUT_COST: f64 = 3.0;

impl Scene {
    /// What each object costs, oldest first. Modules are timed. The rest cost so little that they have
    /// fixed figures, scaled by how fast this machine steps a string.
    pub(crate) fn costs(&self) -> Vec<Cost> {
        let (setup, mut ticks) = (self.model.setup, HashMap::new());
        for island in self.stage.islands() {
            let tick = island.iter().map(|member| member.1).reduce(Rate::shared_with).unwrap_or_default();
            ticks.extend(island.into_iter().map(|(name, _)| (name, tick)));
        }
        let pace = default_design("string", &setup)
            .map_or(1e-9, |design| step_seconds(&*design, &setup) / design.build(0).cost());
        let mut timings = HashMap::new();
        let mut cost = |object: &Arc<Object>| {
            let (rate, last_target) = (object.rate(), object.targets().last());
            let air = object.air().map(|design| AirCost {
                room: object.clone(),
                pace: room_pace(
                    design,
                    self.model.attached_to(&object.name).iter().any(|other| other.immersion().is_some()),
                ),
                is_left_out: self.model.purpose.leaves_out(design),
            });
            let targets = || object.targets().filter_map(|name| self.model.object(name));
            let air_steps: f64 = targets().filter_map(|target| Some(target.air()?.rate().value())).sum();
            let tick = ticks.get(last_target.unwrap_or(&object.name)).copied().unwrap_or(rate);
            let seconds = match &object.body {
                Body::Module(design) if let (Some(room), Some(air)) = (design.air(), &air) => {
                    air.pace * room.load(rate).unwrap_or_default() / setup.samplerate
                }
                Body::Embed(immersion) => {
                    let [nodes, links] = immersion.counts().map(|count| count as f64);
                    let steps: f64 = targets().map(|end| end.rate().value()).sum();
                    pace * (NEIGHBOUR_COST * nodes * steps + CUT_COST * links * air_steps)
                }
                Body::Input(_) | Body::Output if air_steps > 0.0 => {
                    pace * MICROPHONE_COST * air_steps * object.width() as f64
                }
                Body::Module(design) => {
                    // Modules within a few percent of one size are timed once.
                    let size = (16.0 * (object.cells() as f64).ln()) as u32;
                    let each = timings.entry((object.form(), size));
                    let each = *each.or_insert_with(|| step_seconds(&**design, &setup) / object.cells() as f64);
                    each * object.cells() as f64 * rate.steps_for_each_sample(tick)
                }
                Body::Player(_) if object.is_mouth() || matches!(object.kind(), "finger" | "frets") => {
                    pace * RIDER_COST * targets().map(|target| target.rate().value()).sum::<f64>()
                }
                Body::Player(_) if object.is_snares() => {
                    let cost = |head: &Arc<Object>| snares_cost(&object.params, head.cells()) * head.rate().value();
                    pace * targets().map(cost).sum::<f64>()
                }
                Body::Player(_) | Body::Connection(_) => pace * JOINT_COST * tick.value(),
                Body::Send(_) => pace * 4.0 * SIGNAL_COST,
                Body::Input(_) | Body::Output => pace * SIGNAL_COST * tick.value().max(1.0),
                Body::Midi => 0.0,
            };
            let on_gpu = object.design().zip(self.stage.accelerator_of(&object.name));
            let share = on_gpu.and_then(|(design, accelerator)| self.model.placer.pace(design, accelerator));
            let (name, load) = (object.name.clone(), share.unwrap_or(1.0) * seconds * setup.samplerate);
            let device = object.design().map(|_| self.stage.device_of(&object.name));
            Cost { name, kind: object.kind(), cells: object.cells(), bytes: object.bytes(), load, device, air }
        };
        self.model.in_order().into_iter().map(&mut cost).collect()
    }

    /// A warning for each island whose ticks a slow module makes longer than a sample.
    pub(crate) fn coarsenings(&self) -> Vec<String> {
        let warn = |mut island: Vec<(&str, Rate)>| {
            island.sort_by_key(|member| member.1);
            let (&(slow, slow_rate), &(quick, quick_rate)) = (island.first()?, island.last()?);
            (slow_rate < Rate::AUDIO && slow_rate < quick_rate).then(|| {
                format!(
                    "module {} at rate {} is connected to {} at rate {}, so the contacts and strikes of all that \
                     is joined to it move in steps of {} samples; a send in place of the connection avoids that",
                    quote(slow),
                    slow_rate.value(),
                    quote(quick),
                    quick_rate.value(),
                    slow_rate.ratio().1
                )
            })
        };
        self.stage.islands().into_iter().filter_map(warn).collect()
    }

    /// How many cues of a score it takes to bring the scene to its largest, within 2%.
    pub(crate) fn cues_to_fullest(&self, score: &[Cue]) -> usize {
        let mut model = self.model.clone();
        let mut fullest = (model.work(), 0);
        for (index, cue) in score.iter().enumerate() {
            model.resolve(&cue.command).into_iter().flatten().for_each(|step| _ = model.commit(&step));
            if model.work() > fullest.0 + fullest.0 / 50 {
                fullest = (model.work(), index + 1);
            }
        }
        fullest.1
    }
}

/// A module of this type with no keys.
pub(super) fn default_design(kind: &str, setup: &Setup) -> Option<Box<dyn Design>> {
    let module = MODULE_TYPES.iter().find(|module| module.schema.name == kind)?;
    (module.design)(&Params::new(&module.schema, "", &[]).ok()?, setup).ok()
}

/// The time that one step of a ringing module takes.
pub(super) fn step_seconds(design: &dyn Design, setup: &Setup) -> f64 {
    let (mut bodies, strike) = ([design.build(0)], design.excitation(Gesture::Strike));
    let site = bodies[0].site(strike.point);
    bodies[0].push(&[site], &[strike.force]);
    seconds_for(|| {
        thrum_modules::Body::step_all(&mut bodies, &[], &mut [], setup);
        bodies[0].conclude();
    })
}

/// How many times its estimate a piece of a room takes. With a surface in it, it steps one step at a time.
pub(super) fn room_pace(design: &RoomDesign, stepwise: bool) -> f64 {
    let (mut room, mut queue, mut steps) = (design.sample(), Queue::new(0, [0; 2]), 0);
    let seconds = seconds_for(|| {
        while !queue.is_full() && (queue.steps() == 0 || !stepwise) {
            queue.add_step(&room);
        }
        steps = queue.run(&mut room, None);
    });
    1e9 * seconds / (steps as f64 * room.cost())
}

fn seconds_for(mut work: impl FnMut()) -> f64 {
    let (mut steps, mut bouts, mut quickest) = (1, 0, f64::INFINITY);
    without_denormals(|| {
        while bouts < BOUTS {
            let began = Instant::now();
            (0..steps).for_each(|_| work());
            if began.elapsed() < BOUT {
                steps *= 4;
            } else {
                (bouts, quickest) = (bouts + 1, quickest.min(began.elapsed().as_secs_f64() / f64::from(steps)));
            }
        }
    });
    quickest
}
