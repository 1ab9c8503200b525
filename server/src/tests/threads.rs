//! The samples do not depend on the size of the blocks, or on the number of threads.

use fastrand::Rng;

use super::energy::{network_of, random_module_at_any_rate};
use super::try_renderer;
use crate::engine::Pool;

fn samples(yaml: &str, frames: usize, block: usize, threads: usize) -> Vec<u32> {
    let (mut renderer, options) = try_renderer(yaml, false, |_| {}).unwrap_or_else(|error| panic!("{error}\n{yaml}"));
    renderer.employ(Pool::new(threads, || {}).unwrap());
    let mut samples = vec![0.0; frames * options.channels];
    samples.chunks_mut(block * options.channels).for_each(|block| renderer.fill(block).unwrap());
    assert!(samples.iter().any(|sample| sample.abs() > 1e-3));
    samples.into_iter().map(f32::to_bits).collect()
}

pub(super) fn assert_always_the_same(yaml: &str, frames: usize) {
    let usual = samples(yaml, frames, 1024, 1);
    for (block, threads) in [(1, 1), (37, 2), (256, 3), (4096, 8)] {
        let other = samples(yaml, frames, block, threads);
        let first_difference = usual.iter().zip(&other).position(|(a, b)| a != b);
        assert_eq!(first_difference, None, "blocks of {block} on {threads} threads\n{yaml}");
    }
}

#[test]
fn with_mixed_rates_sends_and_players() {
    for seed in 0..6 {
        let random = &mut Rng::with_seed(seed);
        let mut yaml = network_of(random_module_at_any_rate, random, 8, 4);
        for send in 0..5 {
            let (time, a, b, delay) = (0.05 * random.f64(), random.usize(..8), random.usize(..8), 0.002 * random.f64());
            yaml += &format!(
                "  - {{time: {time}, connect: s{send}, type: send, a: m{a}, b: m{b}, delay: {delay}, drive: 2}}\n"
            );
        }
        for (time, line) in [
            (0.0301, "create: bow, type: bow, target: m1"),
            (0.0402, "create: hammer, type: hammer, target: m2"),
            (0.0503, "strike: hammer"),
            (0.0604, "set: 's*', delay: 0.0001, bx: 0.2, ramp: 0.03"),
            (0.0705, "set: bow, x: 0.6, ramp: 0.02"),
            (0.0755, "set: s0, delay: 0.02"),
            (0.0806, "damp: m3"),
            (0.0857, "set: 's*', quantity: displacement"),
            (0.0907, "free: m4"),
        ] {
            yaml += &format!("  - {{time: {time}, {line}}}\n");
        }
        assert_always_the_same(&yaml, 9000);
    }
}

#[test]
fn when_a_send_wakes_a_sleeping_island() {
    let yaml = "modules:\n  a: {type: mass, pitch: 300, t60: 0.02}\n  b: {type: string, t60: 0.02, rate: 0.25}\n\
                connections:\n  s: {type: send, a: a, b: b, gain: 20, delay: 0.0123}\noutputs:\n  o: {target: b}\n\
                score:\n  - {time: 0, strike: a}\n  - {time: 0.7, set: o, gain: 6, ramp: 0.2}\n  \
                - {time: 0.8001, strike: a}\n";
    assert_always_the_same(yaml, 48_000);
}

#[test]
fn when_plates_are_dealt_out_and_cut_into_strips() {
    let yaml = "modules:\n  vast: {type: plate, length: 1.6, width: 1, thickness: 0.0006, edges: free}\n  \
                disc: {type: plate, radius: 0.5, thickness: 0.001, edges: clamped}\n  head: {type: membrane, rate: 2, pitch: 300}\n  \
                apart: {type: membrane}\n  other: {type: plate, length: 1, width: 1, thickness: 0.001}\n\
                connections:\n  k: {type: spring, a: vast, b: disc, stiffness: 1e4}\n  \
                r: {type: rattle, a: disc, b: head, gap: 1e-6}\nscore:\n  - {time: 0, strike: '*'}\n  \
                - {time: 0.005, set: r, ax: 0.6, bx: 0.5, ramp: 0.005}\n  - {time: 0.01, set: disc, radius: 0.45}\n";
    assert_always_the_same(yaml, 1200);
}

#[test]
fn when_a_long_chain_of_strings_is_split() {
    let strings: String =
        (0..60).map(|i| format!("  s{i}: {{type: string, pitch: {}, radius: 1e-4}}\n", 30 + i)).collect();
    let rattles: String =
        (1..60).map(|i| format!("  r{i}: {{type: rattle, a: s{}, ax: 0.7, b: s{i}}}\n", i - 1)).collect();
    assert_always_the_same(
        &format!("modules:\n{strings}connections:\n{rattles}score:\n  - {{time: 0, pluck: 's*'}}\n"),
        3000,
    );
}
