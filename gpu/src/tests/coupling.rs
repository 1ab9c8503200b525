//! The method of coupling a block at a time, on the CPU and in f64, where nothing else can be at fault.

use thrum_modules::{Body, CONNECTION_TYPES, Network, Quantity, Relay, Setup, Site, Steering};
use thrum_protocol::{Params, Setting};

use super::{RATE, build_for};

const TICKS: usize = 1024;

/// A plate's advances at two sites, tick by tick, with these forces on them in the first tick. It is left as it was.
fn run_ahead(plate: &mut Body, sites: &[Site; 2], from_rest: bool, forces: [f64; 2], ticks: usize) -> Vec<[f64; 2]> {
    plate.mark();
    if from_rest {
        plate.reset();
    }
    let mut advances = vec![[0.0; 2]; ticks];
    for (tick, advances) in advances.iter_mut().enumerate() {
        plate.step(sites, advances);
        plate.push(sites, &if tick == 0 { forces } else { [0.0; 2] });
    }
    plate.rewind();
    advances
}

/// A struck string rattles against a plate at two points. Returns its velocity, and how many ticks had a force.
fn play(block: Option<usize>) -> (Vec<f64>, usize) {
    let setup = Setup::new(RATE).metered(true);
    let [mut plate, mut string] = ["plate edges free", "string"].map(|text| build_for(text, &setup));
    let on_plate = [[0.3, 0.4, 0.0], [0.7, 0.55, 0.0]].map(|point| plate.site(point));
    let on_string = [0.3, 0.8].map(|x| string.site([x; 3]));
    let mut network = Network::new(vec![[0, 2], [1, 3]], vec![0..2, 2..4], &setup);
    let rattle = CONNECTION_TYPES.iter().find(|kind| kind.schema.name == "rattle").unwrap();
    let keys = [Setting::new("a", "plate"), Setting::new("gap", 1e-4), Setting::new("stiffness", 1e6)];
    let law = rattle.law(&rattle.knobs(&Params::new(&rattle.schema, "", &keys).unwrap()).values);
    for ((joint, a), b) in network.joints().iter_mut().zip(&on_plate).zip(&on_string) {
        let (laws, mobility) = ([law; 2], plate.mobility(a, a) + string.mobility(b, b));
        joint.steer(&Steering {
            laws,
            engagement: [1.0; 2],
            stretch: 0.0,
            mobility,
            steady: true,
            ticks: TICKS,
            samplerate: RATE,
        });
    }
    network.arrange(|actor, a, b| match actor {
        0 => plate.mobility(&on_plate[a], &on_plate[b]),
        _ => string.mobility(&on_string[a - 2], &on_string[b - 2]),
    });
    let mut relay = Relay::new(2, 1, block.unwrap_or(1));
    for (pushed, forces) in [[1.0, 0.0], [0.0, 1.0]].into_iter().enumerate() {
        let response = run_ahead(&mut plate, &on_plate, true, forces, block.unwrap_or(1));
        for moved in 0..2 {
            relay.response(0, [pushed, moved]).iter_mut().zip(&response).for_each(|(own, got)| *own = got[moved]);
        }
    }

    let (mut advances, mut forces, mut sound, mut contacts) = ([0.0; 5], [0.0; 5], Vec::new(), 0);
    for tick in 0..TICKS {
        if let Some(block) = block.filter(|&block| tick.is_multiple_of(block)) {
            let free = run_ahead(&mut plate, &on_plate, false, [0.0; 2], block);
            for (port, row) in relay.begin(block).enumerate() {
                row.iter_mut().zip(&free).for_each(|(own, got)| *own = got[port]);
            }
        }
        plate.step(&on_plate, &mut advances[..2]);
        if block.is_some() {
            relay.step(&mut advances[..2]);
        }
        string.step(&on_string, &mut advances[2..4]);
        assert!(network.solve(&advances, &mut forces));
        relay.push(&forces[..2]);
        plate.push(&on_plate, &forces[..2]);
        string.push(&on_string, &forces[2..4]);
        let middle = string.site([0.55; 3]);
        string.push(&[middle], &[if tick < 12 { 2.0 } else { 0.0 }]);
        sound.push(string.read(&middle, Quantity::Velocity));
        contacts += usize::from(forces[..2] != [0.0; 2]);
    }
    (sound, contacts)
}

#[test]
fn coupling_by_blocks_is_coupling_by_ticks() {
    let (wanted, contacts) = play(None);
    assert!((20..TICKS - 20).contains(&contacts), "it rattles: {contacts}");
    let peak = wanted.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    for block in [16, 64, 256, 1024] {
        let error = play(Some(block)).0.iter().zip(&wanted).fold(0.0, |error, (a, b)| (a - b).abs().max(error)) / peak;
        println!("blocks of {block}, with {contacts} ticks in contact: {error:.1e}");
        assert!(error < 1e-7);
    }
}
