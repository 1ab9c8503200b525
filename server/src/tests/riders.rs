//! Fingers, frets, bows and mouths together, under random and violent playing.

use fastrand::Rng;

use super::energy::{balance, imbalance};
use super::measure::peak;
use super::realtime::Live;
use super::threads::assert_always_the_same;
use super::{command, during, patch, score, try_renderer};
use crate::scene::Notice;

/// Two strings on a board, and a trumpet, of random builds.
fn band(random: &mut Rng) -> String {
    let mut string = |pitch: f64| {
        let (planes, stretch) = (random.u8(1..3), ["none", "none", "tension", "longitudinal"][random.usize(..4)]);
        format!("type: string, pitch: {pitch}, polarisations: {planes}, stretch: {stretch}, rate: {}", random.u8(1..3))
    };
    format!(
        "modules:\n  s0: {{{}}}\n  s1: {{{}}}\n  board: {{type: mass, mass: 0.05, pitch: 200}}\n  \
         neck: {{type: frets, target: 's0,s1', count: {}}}\n  f0: {{type: finger, target: s0}}\n  f1: {{type: finger, target: s1}}\n  \
         bow: {{type: bow, target: s0}}\n  tube: {{type: tube, steepening: {}}}\n  mouth: {{type: {}, target: tube}}\n\
         connections:\n  c0: {{type: spring, a: s0, ax: 0.98, b: board, stiffness: 1e5}}\n  \
         c1: {{type: rattle, a: s1, ax: {}, b: board}}\n",
        string(147.0),
        string(220.0),
        [0, 20][random.usize(..2)],
        random.u8(..2),
        ["lips", "lips", "reed"][random.usize(..3)],
        random.f64(),
    )
}

/// Each of its forces and speeds is up to `violence` times the usual.
fn gesture(random: &mut Rng, violence: f64) -> String {
    let (which, x, ramp) = (random.u8(..2), random.f64(), [0.0, 0.004, 0.05][random.usize(..3)]);
    let strength = violence.powf(random.f64());
    match random.u8(..14) {
        0 => format!("pluck: s{which}, x: {x}, y: {}, amp: {}", random.f64(), 3.0 * strength),
        1 => format!("strum: neck, seconds: {ramp}, amp: {strength}"),
        2 | 3 => format!("set: f{which}, x: {x}, ramp: {ramp}"),
        4 => format!("set: f{which}, force: {}, vibrato: {}", 10.0 * x * strength, (0.02 * strength).min(0.5)),
        5 => format!("{}: f{which}, amp: {strength}", ["strike", "pluck"][random.usize(..2)]),
        6 => format!(
            "set: bow, x: {x}, force: {strength}, velocity: {}, ramp: {ramp}",
            ((x - 0.5) * strength).clamp(-100.0, 100.0)
        ),
        7 => format!("set: bow, throw: {}", (x * strength).min(100.0)),
        8 => format!("strike: '{{bow,mouth}}', amp: {strength}"),
        9 | 10 => format!("set: tube, valve{}: {}, ramp: {ramp}", random.u8(1..4), [0.0, 1.0, x][random.usize(..3)]),
        11 => format!("set: tube, slide: {}, ramp: {ramp}", (x * strength).min(100.0)),
        12 => format!("set: mouth, pressure: {}, frequency: {}", (4000.0 * strength).min(1e5), 100.0 + 900.0 * x),
        _ => format!("set: s{which}, pitch: {}, ramp: {ramp}", 100.0 * 3f64.powf(x)),
    }
}

fn piece(seed: u64, violence: f64, seconds: f64, last: &[(f64, &str)]) -> String {
    let random = &mut Rng::with_seed(seed);
    let (band, lines) = (band(random), (0..40).map(|_| gesture(random, violence)).collect::<Vec<_>>());
    let lines: Vec<_> =
        lines.iter().map(|line| (seconds * random.f64(), &**line)).chain(last.iter().copied()).collect();
    band + &score(&lines)
}

#[test]
fn the_energy_balances_with_the_players_work() {
    let mut worst: f64 = 0.0;
    for seed in 0..24 {
        let yaml = piece(seed, 2.0, 0.2, &[]);
        let rows = balance(&yaml, false, 110);
        assert!(imbalance(&rows) < 1e-10, "seed {seed}: {:e}\n{yaml}", imbalance(&rows));
        assert!(rows.windows(2).all(|pair| pair[1].lost >= pair[0].lost), "seed {seed}: a loss gave energy back");
        worst = worst.max(imbalance(&rows));
    }
    println!("worst imbalance with riders {worst:e}");
}

#[test]
fn no_gesture_is_violent_enough_to_blow_them_up() {
    for seed in 0..24 {
        let yaml =
            piece(seed, 1000.0, 0.4, &[(0.4, "free: '{bow,mouth,f0,f1}'"), (0.45, "damp: '{s0,s1,board,tube}'")]);
        let (mut renderer, options) = try_renderer(&yaml, true, |_| {}).unwrap();
        let mut samples = vec![0.0; 48_000 * options.channels];
        renderer.fill(&mut samples).and_then(|()| renderer.finish()).unwrap();
        assert_eq!(renderer.notices, [], "seed {seed}\n{yaml}");
        for channel in 0..options.channels {
            let sound: Vec<f64> =
                samples[channel..].iter().step_by(options.channels).map(|&sample| sample.into()).collect();
            let (loudest, left) = (peak(&sound), peak(during(&sound, 0.95, 1.0)));
            assert!(loudest < 1e8 && left <= 0.01 * loudest, "seed {seed}, {channel}: {loudest}, {left}\n{yaml}");
        }
    }
}

#[test]
fn they_are_made_changed_and_freed_while_they_sound() {
    for seed in 0..6 {
        let (mut live, random) = (Live::new(), &mut Rng::with_seed(seed));
        live.scene.load(&patch(&band(random)), None, 0).unwrap();
        let mut applied = 0;
        for _ in 0..300 {
            let (which, x) = (random.u8(..2), random.f64());
            let line = match random.u8(..24) {
                0 => format!("create: s{which}, type: string, polarisations: {}", random.u8(1..3)),
                1 => format!("set: s{which}, stretch: {}", ["none", "tension", "longitudinal"][random.usize(..3)]),
                2 => format!("create: neck, type: frets, target: 's0,s1', count: {}", random.u8(..25)),
                3 => format!("create: {}, target: s{which}", ["f0, type: finger", "bow, type: bow"][random.usize(..2)]),
                4 => format!("set: tube, bore: [0, 0.01, {}, 0.05]", 1.0 + x),
                5 => "create: mouth, type: lips, target: tube".to_owned(),
                6 => format!("free: {}", ["neck", "f0", "bow", "mouth"][random.usize(..4)]),
                7 | 8 => format!("note: {}, pitch: {}", ["neck", "mouth"][usize::from(which)], 200.0 + 300.0 * x),
                9 => ["panic: true", "damp: '*'"][usize::from(which)].to_owned(),
                _ => gesture(random, 3.0),
            };
            applied += usize::from(live.scene.apply(&command(&line), 0).is_ok());
            live.period(random.usize(1..500), 0.0);
        }
        assert!(
            applied > 180 && !live.notices.iter().any(|notice| matches!(notice, Notice::Fault { .. })),
            "seed {seed}"
        );
    }
}

#[test]
fn they_give_the_same_samples_in_any_block_and_on_any_threads() {
    for seed in 0..4 {
        assert_always_the_same(&piece(seed, 2.0, 0.15, &[]), 8000);
    }
}
