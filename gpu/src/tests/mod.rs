//! Each back end against the CPU's own actors.

mod coupling;

use std::slice::from_mut;

use thrum_modules::{Actor, Body, MODULE_TYPES, Probe, Quantity, Queue, Setup};
use thrum_protocol::{Params, Setting};

use crate::{BackEnd, Block, Cast, Course, Fault, Gpu, Resident, cuda};

const RATE: f64 = 12_000.0;
/// Blocks of odd lengths, so that each starts from another of the fields.
const BLOCKS: [usize; 4] = [15, 1, 34, 10];
const QUANTITIES: [Quantity; 2] = [Quantity::Velocity, Quantity::Displacement];

/// From a type, and then keys and values, with spaces between.
fn build(text: &str) -> Body {
    build_for(text, &Setup::new(RATE))
}

fn build_for(text: &str, setup: &Setup) -> Body {
    let words: Vec<_> = text.split(' ').collect();
    let setting = |pair: &[&str]| match pair[1].parse::<f64>() {
        Ok(number) => Setting::new(pair[0], number),
        Err(_) => Setting::new(pair[0], pair[1]),
    };
    let kind = MODULE_TYPES.iter().find(|kind| kind.schema.name == words[0]).unwrap();
    let params = Params::new(&kind.schema, "", &words[1..].chunks(2).map(setting).collect::<Vec<_>>()).unwrap();
    let design = (kind.design)(&params, setup).unwrap();
    design.build(design.room())
}

fn force(step: usize) -> f64 {
    if step < 30 { (0.3 * step as f64).sin() + 0.3 } else { 0.0 }
}

fn keep(step: usize) -> f64 {
    if (40..60).contains(&step) { 0.5 } else { 1.0 }
}

/// It starts in a corner.
fn wanderer(step: usize) -> [f64; 3] {
    [0.008, 0.011, 0.006].map(|pace| pace * step as f64)
}

/// Each step's readings, with the damping undone so that the later ones count too.
#[derive(Default)]
struct Takes(Vec<Vec<f64>>);

impl Takes {
    fn add(&mut self, readings: impl IntoIterator<Item = f64>) {
        let kept: f64 = (0..self.0.len()).map(keep).product();
        self.0.push(readings.into_iter().map(|reading| reading / kept).collect());
    }

    /// The worst error in any reading, as a share of that one's peak.
    fn error(&self, wanted: &Self) -> f64 {
        assert_eq!(self.0.len(), wanted.0.len());
        let error = |reading: usize| {
            let pairs = self.0.iter().zip(&wanted.0).map(|(got, wanted)| (got[reading], wanted[reading]));
            let (error, peak) = pairs.fold((0.0f64, 0.0f64), |(error, peak), (got, wanted)| {
                assert!(got.is_finite());
                (error.max((got - wanted).abs()), peak.max(wanted.abs()))
            });
            assert!(peak > 0.0);
            error / peak
        };
        (0..wanted.0[0].len()).map(error).fold(0.0, f64::max)
    }
}

/// Plays one way on the CPU and on a device.
trait Player: Default {
    fn on_cpu(&mut self, body: &mut Body, step: usize, takes: &mut Takes);

    fn record(&mut self, body: &Body, block: &mut Block, first: usize, within: usize);

    fn replay(body: &mut Body, block: &Block, results: &[u32], first: usize, takes: &mut Takes);
}

#[derive(Default)]
struct Drummer;

const STRUCK: [f64; 3] = [0.26, 0.35, 0.0];

fn ears(step: usize) -> impl Iterator<Item = ([f64; 3], Quantity)> {
    [[0.35, 0.3, 0.0], wanderer(step)].into_iter().flat_map(|point| QUANTITIES.map(|quantity| (point, quantity)))
}

impl Player for Drummer {
    fn on_cpu(&mut self, body: &mut Body, step: usize, takes: &mut Takes) {
        let site = body.site(STRUCK);
        body.step(&[], &mut []);
        body.push(&[site], &[force(step)]);
        takes.add(ears(step).flat_map(|(point, quantity)| {
            let whole = body.read(&body.site(point), quantity);
            [whole, whole - body.drift(&body.site(point), quantity)]
        }));
        body.scale(keep(step));
    }

    fn record(&mut self, body: &Body, block: &mut Block, first: usize, within: usize) {
        let (sheet, track) = (body.as_sheet().unwrap(), &mut block.tracks[0]);
        track.push(within, sheet, &sheet.site(STRUCK), force(first + within));
        for (index, (point, quantity)) in ears(first + within).enumerate() {
            track.listen(within + 1, index, sheet.reading(&sheet.site(point), quantity));
        }
    }

    fn replay(body: &mut Body, block: &Block, results: &[u32], first: usize, takes: &mut Takes) {
        block.replay(0, body, results, |row, sheet, readings| {
            let Some((sheet, step)) = sheet.zip(row.checked_sub(1)) else { return };
            takes.add(ears(first + step).zip(readings).flat_map(|((point, quantity), reading)| {
                let whole = reading + sheet.apart(&sheet.site(point), quantity);
                [whole, whole - sheet.drift(&sheet.site(point), quantity)]
            }));
        });
    }
}

/// A source in a corner, and a microphone that walks.
#[derive(Default)]
struct Clapper([Probe; 2]);

const CLAPPED: [f64; 3] = [0.03, 0.1, 0.0];

fn flows(step: usize) -> [f64; 2] {
    [force(step), step.checked_sub(1).map_or(0.0, force)]
}

impl Player for Clapper {
    fn on_cpu(&mut self, body: &mut Body, step: usize, takes: &mut Takes) {
        let (room, mut queue) = (body.as_room_mut().unwrap(), Queue::new(1, [1, 1]));
        queue.open(1);
        assert!(queue.aim(room, 0, wanderer(step)) && queue.aim(room, 1, CLAPPED));
        queue.pour(room, 0, flows(step));
        queue.add_step(room);
        queue.run(room, None);
        takes.add(queue.sound(room, 0, 0));
        room.scale(keep(step));
    }

    fn record(&mut self, body: &Body, block: &mut Block, first: usize, within: usize) {
        let (room, track, [source, microphone]) = (body.as_room().unwrap(), &mut block.tracks[0], &mut self.0);
        source.place(room, CLAPPED);
        microphone.place(room, wanderer(first + within));
        track.pour(within, room, source, flows(first + within));
        for (index, slope) in [None, Some(0), Some(1), Some(2)].into_iter().enumerate() {
            track.listen(within + 1, index, microphone.reading(room, slope));
        }
    }

    fn replay(body: &mut Body, block: &Block, results: &[u32], _first: usize, takes: &mut Takes) {
        block.replay(0, body, results, |row, _, readings| {
            if row > 0 {
                takes.add(readings.iter().copied());
            }
        });
    }
}

fn run<'a>(gpu: &'a mut Gpu, body: &mut Body, resident: &mut Resident, block: &mut Block) -> &'a [u32] {
    gpu.run(&mut Cast { bodies: from_mut(body), residents: from_mut(resident), embeds: &mut [] }, &mut [block]).unwrap()
}

/// The actor starts on the CPU, moves to the device while it sounds, and comes back. Before each real block it runs
/// ahead, which must leave no trace.
fn compare<P: Player>(gpu: &mut Gpu, text: &str) {
    let (mut wanted, mut player, mut body) = (Takes::default(), P::default(), build(text));
    let (first, end) = (11, 11 + BLOCKS.iter().sum::<usize>());
    (0..end + 20).for_each(|step| player.on_cpu(&mut body, step, &mut wanted));

    let (mut got, mut body, mut block) = (Takes::default(), build(text), Block::new([1], 0));
    (0..first).for_each(|step| player.on_cpu(&mut body, step, &mut got));
    let mut resident = gpu.lodge(&mut body).unwrap().unwrap();
    for steps in BLOCKS {
        let (first, mut foreseen) = (got.0.len(), Takes(got.0.clone()));
        block.begin(Course::Ahead, steps);
        for within in 0..steps {
            player.record(&body, &mut block, first, within);
            block.tracks[0].damp(within, keep(first + within));
        }
        let results = run(gpu, &mut body, &mut resident, &mut block);
        P::replay(&mut body, &block, results, first, &mut foreseen);
        block.repeat(Course::Real);
        let results = run(gpu, &mut body, &mut resident, &mut block);
        P::replay(&mut body, &block, results, first, &mut got);
        assert!(foreseen.error(&got) < 1e-3, "{text}: {} ahead", foreseen.error(&got));
    }
    gpu.fetch(&resident, &mut body).unwrap();
    (end..end + 20).for_each(|step| player.on_cpu(&mut body, step, &mut got));
    println!("{}, {text}, {} groups: {:.1e}", gpu.identity().back_end, resident.form.groups, got.error(&wanted));
    assert!(got.error(&wanted) < 1e-3);
}

/// Of each form there is one that a single group steps, and one of several tiles.
fn compare_surfaces(gpu: &mut Gpu) {
    for (length, width, pitch) in [(0.4, 0.3, 220), (1.4, 1.2, 75)] {
        for edges in ["pinned", "clamped", "free", "corners"] {
            let keys = format!("thickness 0.001 edges {edges} tension 300 t60_high 0.2");
            compare::<Drummer>(gpu, &format!("plate length {length} width {width} {keys}"));
            if edges != "corners" {
                compare::<Drummer>(gpu, &format!("plate radius {} {keys}", 0.5 * length));
            }
        }
        compare::<Drummer>(gpu, &format!("membrane radius 0.2 pitch {pitch}"));
        compare::<Drummer>(gpu, &format!("membrane length 0.4 width 0.3 pitch {pitch}"));
    }
}

fn compare_rooms(gpu: &mut Gpu) {
    for size in ["length 0.4 width 0.3 height 0.25", "length 0.76 width 0.9 height 0.6"] {
        for walls in [
            "absorption 0.1 air_loss 0",
            "absorption curtain absorption.floor wood",
            "absorption open",
            "grid fcc absorption 0.2 air_loss 0",
            "grid fcc absorption carpet absorption.left open",
        ] {
            compare::<Clapper>(gpu, &format!("room rate 1 {size} {walls}"));
        }
    }
}

#[test]
fn every_surface_and_room_matches_the_cpu_through_wgpu_even_after_a_refusal() {
    let mut gpu = Gpu::open(BackEnd::Wgpu, true).expect("tests/run installs a Vulkan device");
    assert!(matches!(gpu.try_holding(1 << 42), Err(Fault::Memory(text)) if text.contains("MB")));
    compare_surfaces(&mut gpu);
    compare_rooms(&mut gpu);
}

#[test]
fn every_surface_and_room_matches_the_cpu_through_cuda() {
    let mut gpu = Gpu::new(cuda::stand_in());
    compare_surfaces(&mut gpu);
    compare_rooms(&mut gpu);
}
