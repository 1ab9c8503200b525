//! Levels, bad input, and the audio thread's rules.

use assert_no_alloc::{assert_no_alloc, violation_count};
use fastrand::Rng;
use thrum_modules::{MODULE_TYPES, Setup};
use thrum_protocol::{Kind, Params, Setting};

use super::{MEMBRANES, PLATES, alone, forms};
use crate::master::CEILING;
use crate::scene::{Notice, Options, Scene};
use crate::tests::measure::{decibels, peak};
use crate::tests::{RATE, command, patch, render, score, try_renderer};

#[test]
fn every_default_peaks_near_minus_twelve() {
    let plates = ["t60: 6", "thickness: 0.0004", "material: spruce, thickness: 0.006", "pitch: 250"];
    let plates = PLATES.into_iter().flat_map(|form| plates.map(|keys| format!("{form}, {keys}")));
    let membranes =
        MEMBRANES.into_iter().flat_map(|form| [110, 180, 900].map(|pitch| format!("{form}, pitch: {pitch}")));
    let mut levels = Vec::new();
    for (keys, verb) in plates.chain(membranes).flat_map(|keys| [(keys.clone(), "strike: s"), (keys, "pluck: s")]) {
        for channel in render(&(alone(&keys) + &score(&[(0.0, verb)])), 0.1) {
            levels.push(decibels(peak(&channel)));
            assert!(
                (decibels(peak(&channel)) + 12.0).abs() < 4.0,
                "{keys}, {verb}: {:.1} dBFS",
                decibels(peak(&channel))
            );
        }
    }
    levels.sort_by(f64::total_cmp);
    println!("from {:.1} to {:.1} dBFS", levels[0], levels[levels.len() - 1]);
}

#[test]
fn an_error_says_what_to_change() {
    let mut scene = Scene::new(Options::default()).0;
    scene.load(&patch("modules:\n  p: {type: plate}\n  m: {type: membrane}\n"), None, 0).unwrap();
    let before = scene.to_patch();
    for (line, words) in [
        ("set: p, radius: 0.2, edges: corners", &["\"p\"", "corners", "radius", "pinned"][..]),
        ("set: p, radius: 0.2, length: 0.3", &["radius", "length", "not both"]),
        ("set: p, thickness: 0.2", &["thickness 0.2", "too high", "up to", "thinner", "raise its rate"]),
        ("set: p, length: 50, width: 50, thickness: 1e-4", &["length 50", "cells", "thicker", "lower its rate"]),
        ("set: p, length: 90", &["length", "width", "100 times"]),
        ("set: p, pitch: 20, tension: 1e5", &["pitch 20", "tension 100000", "lower the tension"]),
        ("set: m, pitch: 9000", &["\"m\"", "9000", "up to", "raise its rate"]),
        ("set: m, tension: 0.01", &["tension 0.01", "cells", "tighter", "lower its rate"]),
    ] {
        let error = scene.apply(&command(line), 0).expect_err(line).to_string();
        println!("{error}");
        assert!(words.iter().all(|word| error.contains(word)), "{line}: {error}");
        assert_eq!(scene.to_patch(), before, "{line}");
    }
}

#[test]
fn a_disc_admits_its_rim_and_its_own_points_but_not_its_corners() {
    for module in MODULE_TYPES.iter().filter(|module| ["plate", "membrane"].contains(&module.schema.name)) {
        let params = Params::new(&module.schema, "s", &[Setting::new("radius", 0.2)]).unwrap();
        let design = (module.design)(&params, &Setup::new(RATE)).unwrap();
        let own = design.pickups().into_iter().chain([design.excitation(design.natural_gesture()).point]);
        assert!(
            own.chain([[0.0, 0.5, 0.5], [0.9, 0.8, 0.5], [0.854, 0.854, 0.5]])
                .all(|point| design.admits(point).is_ok())
        );
        assert!(design.admits([0.1, 0.1, 0.5]).unwrap_err().to_string().contains("round"));
    }
}

#[test]
fn every_key_at_either_end_of_its_range_is_refused_or_stays_finite() {
    let mut played = 0;
    for (keys, _) in forms().chain(PLATES.map(|keys| (keys.to_owned(), 0.0))) {
        let module = MODULE_TYPES.iter().find(|module| keys.contains(module.schema.name)).unwrap();
        for key in module.schema.keys.iter().filter(|key| matches!(key.kind, Kind::Number | Kind::Pitch)) {
            for value in <[f64; 2]>::from(key.bounds()) {
                let edit = format!("set: s, {}: {value:e}, ramp: 0.002", key.name);
                let yaml = alone(&keys)
                    + "connections:\n  c: {type: spring, a: s}\n"
                    + &score(&[(0.0, "strike: s"), (0.002, &edit)]);
                let Ok((mut renderer, _)) = try_renderer(&yaml, false, |_| {}) else { continue };
                let mut sound = vec![0.0; 600];
                renderer.fill(&mut sound).unwrap();
                renderer.finish().unwrap();
                assert!(sound.iter().all(|sample| sample.abs() <= CEILING), "{yaml}");
                assert!(!renderer.notices.iter().any(|notice| matches!(notice, Notice::Fault { .. })), "{yaml}");
                played += 1;
            }
        }
    }
    assert!(played > 150, "{played}");
}

fn random_edit(random: &mut Rng) -> String {
    let (x, ramp) = (random.f64(), [0.0, 0.01, 0.2][random.usize(..3)]);
    match random.u8(..14) {
        0 => format!("set: p, edges: {}", ["pinned", "clamped", "free", "corners"][random.usize(..4)]),
        1 => format!("set: '{{p,m}}', radius: {}, ramp: {ramp}", 0.1 + 0.2 * x),
        2 => format!("set: '{{p,m}}', length: {}, ramp: {ramp}", 0.05 * 20f64.powf(x)),
        3 => format!("set: '{{p,m}}', width: {}, ramp: {ramp}", 0.05 * 20f64.powf(x)),
        4 => format!("set: p, thickness: {}, ramp: {ramp}", 5e-4 * 20f64.powf(x)),
        5 => format!("set: p, tension: {}, ramp: {ramp}", 1e6f64.powf(x) - 1.0),
        6 => format!("set: p, poisson: {}, t60: {}, ramp: {ramp}", 0.499 * x, 0.01 * 1e4f64.powf(random.f64())),
        7 => format!("note: m, pitch: {}", 300.0 * 8f64.powf(x)),
        8 => format!("note: p, pitch: {}", 30.0 * 16f64.powf(x)),
        9 => format!("connect: c, type: {}, a: p, b: m", ["rigid", "spring", "rattle"][random.usize(..3)]),
        10 => format!("set: c, ax: {x}, ay: 0.5, ramp: {ramp}"),
        11 => ["free: c", "damp: p"][random.usize(..2)].to_owned(),
        _ => "strike: '{p,m}'".to_owned(),
    }
}

#[test]
fn random_live_edits_neither_allocate_nor_fault() {
    for seed in 0..4 {
        let ((mut scene, mut engine), random) = (Scene::new(Options::default()), &mut Rng::with_seed(seed));
        scene.load(&patch("modules:\n  p: {type: plate}\n  m: {type: membrane, pitch: 500}\n"), None, 0).unwrap();
        let (mut applied, mut loudest, mut output) = (0, 0.0f32, vec![0.0; 2 * 200]);
        for _ in 0..300 {
            applied += usize::from(scene.apply(&command(&random_edit(random)), 0).is_ok());
            let notices = scene.flush(engine.now());
            assert!(!notices.iter().any(|notice| matches!(notice, Notice::Fault { .. })), "seed {seed}");
            assert_no_alloc(|| engine.process(&[], &mut output));
            assert_eq!(violation_count(), 0, "the audio path allocated or freed");
            loudest = output.iter().fold(loudest, |loudest, &sample| loudest.max(sample));
        }
        assert!(applied > 200 && loudest > 0.01, "seed {seed}: {applied} edits");
    }
}
