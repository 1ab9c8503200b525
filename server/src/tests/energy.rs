//! Stored + lost − supplied stays at nothing.

use fastrand::Rng;

use super::{RATES, score, try_renderer};
use crate::engine::Energy;

fn log_uniform(random: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

pub(super) fn random_module(random: &mut Rng) -> String {
    let (pitch, t60) = (log_uniform(random, 40.0, 700.0), log_uniform(random, 0.2, 30.0));
    let ends = ["pinned", "clamped", "free", "cantilever"];
    match random.u8(..5) {
        0 | 1 => format!("type: string, pitch: {pitch}, t60: {t60}, ends: {}", ends[random.usize(..3)]),
        2 => format!("type: bar, pitch: {pitch}, t60: {t60}, radius: 0.002, ends: {}", ends[random.usize(..4)]),
        3 => format!("type: mass, mass: {}", log_uniform(random, 1e-5, 0.1)),
        _ => format!("type: mass, pitch: {pitch}, t60: {t60}"),
    }
}

/// A connection among the modules `m0` and on. Points often share a cell, or sit on an end.
pub(super) fn random_connection(random: &mut Rng, modules: usize) -> String {
    let mut place = || if random.bool() { random.f64() } else { [0.0, 0.3, 0.305, 1.0][random.usize(..4)] };
    let (ax, bx) = (place(), place());
    let b = if random.u8(..5) > 0 { format!(", b: m{}", random.usize(..modules)) } else { String::new() };
    let (damping, exponent) = (if random.bool() { random.f64() } else { 0.0 }, 1.0 + 2.0 * random.f64());
    let law = match random.u8(..7) {
        0 => format!("spring, stiffness: {}, damping: {damping}", log_uniform(random, 1.0, 1e9)),
        1 => format!("spring, cubic: {}", log_uniform(random, 1e6, 1e14)),
        2 => "rigid".to_owned(),
        kind => format!(
            "{}, stiffness: {}, exponent: {exponent}, gap: {}, damping: {damping}",
            if kind == 3 { "contact" } else { "rattle" },
            log_uniform(random, 1e5, 1e13),
            1e-4 * random.f64()
        ),
    };
    format!("type: {law}, a: m{}, ax: {ax}, bx: {bx}{b}", random.usize(..modules))
}

/// A module at any rate that can hold it.
pub(super) fn random_module_at_any_rate(random: &mut Rng) -> String {
    loop {
        let rate = RATES[random.usize(..RATES.len())];
        // A surface's pitch goes with its rate, to keep its grid small.
        let pitch = rate * log_uniform(random, 500.0, 1000.0);
        let edges = ["pinned", "clamped", "free", "corners"][random.usize(..4)];
        let module = match random.u8(..6) {
            0 => format!("type: plate, pitch: {}, edges: {edges}, t60: 0.5, rate: {rate}", 0.2 * pitch),
            1 => format!("type: membrane, pitch: {}, length: 0.3, width: 0.2, rate: {rate}", 2.0 * pitch),
            _ => format!("{}, rate: {rate}", random_module(random)),
        };
        if try_renderer(&format!("modules:\n  m: {{{module}}}\n"), true, |_| {}).is_ok() {
            return module;
        }
    }
}

pub(super) fn random_network(random: &mut Rng, modules: usize, connections: usize) -> String {
    network_of(random_module, random, modules, connections)
}

/// Modules, connections among them, and a strike or pluck on each.
pub(super) fn network_of(
    module: fn(&mut Rng) -> String,
    random: &mut Rng,
    modules: usize,
    connections: usize,
) -> String {
    let mut yaml = "modules:\n".to_owned();
    yaml.extend((0..modules).map(|i| format!("  m{i}: {{{}}}\n", module(random))));
    yaml += "connections:\n";
    yaml.extend((0..connections).map(|i| format!("  c{i}: {{{}}}\n", random_connection(random, modules))));
    let verbs: Vec<_> =
        (0..modules).map(|i| format!("{}: m{i}, x: {}", ["strike", "pluck"][i % 2], random.f64())).collect();
    yaml + &score(&verbs.iter().map(|verb| (0.02 * random.f64(), &**verb)).collect::<Vec<_>>())
}

pub(super) fn balance(yaml: &str, lossless: bool, rows: usize) -> Vec<Energy> {
    let (mut renderer, options) =
        try_renderer(yaml, true, |options| (options.metered, options.lossless) = (true, lossless)).unwrap();
    let mut block = vec![0.0; 100 * options.channels];
    let rows = (0..rows).map(|_| renderer.fill(&mut block).map(|()| renderer.energy()).unwrap()).collect();
    renderer.finish().unwrap();
    assert_eq!(renderer.notices, [], "{yaml}");
    rows
}

/// The worst imbalance, as a share of the peak energy.
pub(super) fn imbalance(rows: &[Energy]) -> f64 {
    let peak = rows.iter().fold(0.0, |peak, row| row.stored.max(peak));
    assert!(peak > 0.0 && rows.iter().all(|row| (row.stored + row.lost + row.supplied).is_finite()));
    rows.iter().fold(0.0, |worst, row| (row.stored + row.lost - row.supplied).abs().max(worst)) / peak
}

#[test]
fn random_networks_balance_their_energy() {
    let mut worst: f64 = 0.0;
    for seed in 0..80 {
        let random = &mut Rng::with_seed(seed);
        let (modules, connections) = (random.usize(2..8), random.usize(1..16));
        let yaml = random_network(random, modules, connections);
        let rows = balance(&yaml, false, 120);
        assert!(imbalance(&rows) < 1e-10, "seed {seed}: {:e}\n{yaml}", imbalance(&rows));
        assert!(rows.windows(2).all(|pair| pair[1].lost >= pair[0].lost), "seed {seed}: a loss gave energy back");
        worst = worst.max(imbalance(&rows));
    }
    println!("worst imbalance {worst:e}");
}

#[test]
fn more_stiff_joints_than_cells_still_balance() {
    for law in ["rigid", "rattle, stiffness: 1e20, exponent: 1, gap: 0"] {
        for (module, spacing) in [("string, pitch: 1500", 0.02), ("string, pitch: 880", 0.01), ("bar", 0.04)] {
            let joint = |i: u32| format!("  c{i}: {{type: {law}, a: s, ax: {}}}\n", spacing * f64::from(i));
            let yaml =
                format!("modules:\n  s: {{type: {module}}}\nconnections:\n{}", (1..=20).map(joint).collect::<String>());
            let imbalance = imbalance(&balance(&(yaml + &score(&[(0.0, "pluck: s, x: 0.9")])), false, 50));
            println!("{law} on a {module}: {imbalance:e}");
            // Rounding is amplified here by the stiffest joint's 1e4, which ordinary networks never feel.
            assert!(imbalance < 1e-8, "{law} on a {module}: {imbalance:e}");
        }
    }
}

#[test]
fn with_no_loss_the_energy_stays_as_it_is() {
    for seed in 100..130 {
        let yaml = random_network(&mut Rng::with_seed(seed), 5, 9);
        let rows = balance(&yaml, true, 120);
        // All the playing is over after 30 ms.
        let played = rows[15].stored;
        for row in &rows[15..] {
            assert!(
                (row.stored / played - 1.0).abs() < 1e-10 && row.lost == 0.0,
                "seed {seed}: {row:?} after {played}"
            );
        }
    }
}

#[test]
fn live_edits_are_counted_as_work() {
    for seed in 200..220 {
        let random = &mut Rng::with_seed(seed);
        let mut yaml = random_network(random, 4, 6);
        for (time, line) in [
            (0.03, "set: 'c*', ax: 0.6, ramp: 0.05".to_owned()),
            (0.05, format!("connect: extra, {}", random_connection(random, 4))),
            (0.07, format!("create: m0, {}", random_module(random))),
            (0.09, "set: m1, pitch: 90, ramp: 0.04".to_owned()),
            (0.11, "damp: m2".to_owned()),
            (0.13, "free: m3".to_owned()),
        ] {
            yaml += &format!("  - {{time: {time}, {line}}}\n");
        }
        let imbalance = imbalance(&balance(&yaml, false, 150));
        assert!(imbalance < 1e-10, "seed {seed}: {imbalance:e}\n{yaml}");
    }
}
