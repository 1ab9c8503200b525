//! Bad input gets a clear error, and changes nothing.

use thrum_protocol::{Command, Kind, Patch, Setting, Value};

use super::{command, patch, render, score, try_renderer};
use crate::master::CEILING;
use crate::scene::{Options, Scene, topics};

const SCENE: &str = "modules:\n  low: {type: string, tension: 70, material: brass}\n  bead: {type: mass}\n  key: {type: bar}\n  \
                     head: {type: membrane, pitch: 900}\n  tin: {type: plate}\n  stick: {type: hammer, target: tin, x: 0.05, y: 0.1}\n\
                     connections:\n  buzz: {type: rattle, a: low, b: bead}\noutputs:\n  left: {target: low}\n";

fn scene() -> Scene {
    let mut scene = Scene::new(Options::default()).0;
    scene.load(&patch(SCENE), None, 0).unwrap();
    scene
}

#[test]
fn an_error_names_the_object_the_key_the_value_and_what_is_allowed() {
    let mut scene = scene();
    let before = scene.to_patch();
    for (line, words) in [
        ("create: x, type: strng", &["\"x\"", "strng", "string", "bar"][..]),
        ("create: x, type: spring", &["spring", "connect"]),
        ("set: low, pich: 3", &["\"low\"", "pich", "pitch"]),
        ("set: low, radius: -1", &["\"low\"", "radius", "-1", "0.1"]),
        ("set: low, pitch: 19000", &["\"low\"", "pitch", "19000", "up to"]),
        ("set: low, pitch: 2, radius: 0.01", &["\"low\"", "pitch", "no tension"]),
        ("set: low, pitch: 100, tension: 50", &["pitch", "tension"]),
        ("set: low, pitch: 1, young: 1000, radius: 1e-6", &["cells allowed"]),
        ("set: low, material: stel", &["stel", "steel"]),
        ("set: '{low,key}', pitch: 7000", &["\"key\"", "7000"]),
        ("strike: lwo", &["lwo", "low"]),
        ("strike: buzz", &["buzz", "module"]),
        ("pluck: low, x: 2", &["\"low\"", "x", "2", "1"]),
        ("free: 'z*'", &["z*", "matches"]),
        ("connect: c, type: spring, a: low, b: baed", &["\"c\"", "baed", "bead"]),
        ("connect: c, type: spring, a: left", &["left", "no module"]),
        ("set: low, rate: 5", &["\"low\"", "rate", "5", "0.125, 0.25, 0.5, 1, 2, 3, 4, 8"]),
        ("set: key, pitch: 3000, rate: 0.25", &["\"key\"", "3000", "higher rate"]),
        ("set: tin, length: 0.02", &["\"tin\"", "0.02", "rate"]),
        ("strike: head, x: 0.1, y: 0.05", &["\"head\"", "x 0.1, y 0.05", "round"]),
        ("output: o, target: head, x: 1, y: 1", &["\"o\"", "x 1, y 1", "\"head\""]),
        ("connect: c, type: rigid, a: low, b: head, by: 0", &["\"c\"", "bx 0.3, by 0", "\"head\""]),
        ("set: tin, radius: 0.2", &["\"tin\"", "\"stick\"", "x 0.05, y 0.1", "move or free"]),
        ("create: b, type: bow", &["\"b\"", "target", "missing"]),
        ("create: b, type: bow, target: stick", &["\"b\"", "stick", "hammer"]),
        ("create: tin, type: bow, target: low", &["\"tin\"", "plate", "free it"]),
        ("strike: stick, force: 3", &["\"stick\"", "force", "amp"]),
        ("connect: c, type: send, a: low", &["\"c\"", "b is missing"]),
        ("output: low, target: low", &["\"low\"", "string", "free it"]),
    ] {
        let error = scene.apply(&command(line), 0).expect_err(line).to_string();
        assert!(words.iter().all(|word| error.contains(word)), "{line}: {error}");
        assert_eq!(scene.to_patch(), before, "{line}");
    }
}

#[test]
fn a_load_is_all_or_nothing_and_its_score_is_tried_too() {
    let mut scene = scene();
    let before = scene.to_patch();
    let yaml = "modules:\n  new: {type: bar}\n".to_owned() + &score(&[(1.0, "free: new"), (2.0, "strike: new")]);
    assert_eq!(scene.load(&patch(&yaml), None, 0).unwrap_err().line(), Some(6));
    assert_eq!(scene.to_patch(), before);
}

#[test]
fn a_prefix_loads_a_second_copy() {
    let mut scene = scene();
    let (_, cues) = scene.load(&patch(&(SCENE.to_owned() + &score(&[(0.0, "strike: '*'")]))), Some("two_"), 0).unwrap();
    assert_eq!(cues[0].command.name(), Some("two_*"));
    scene.apply(&command("free: low"), 0).unwrap();
    let names: Vec<_> = scene.list().into_iter().map(|entry| entry.0).collect();
    assert_eq!(
        names,
        [
            "bead",
            "key",
            "head",
            "tin",
            "stick",
            "two_low",
            "two_bead",
            "two_key",
            "two_head",
            "two_tin",
            "two_stick",
            "two_buzz",
            "two_left"
        ]
    );
}

#[test]
fn a_saved_scene_loads_as_the_same_scene() {
    let mut scene = scene();
    for line in ["set: low, length: 0.7", "note: key, pitch: Eb3", "input: in, target: key", "fader: buzz, gap: 0.3"] {
        scene.apply(&command(line), 0).unwrap();
    }
    let mut copy = Scene::new(Options::default()).0;
    copy.load(&Patch::parse(scene.to_patch().to_yaml().as_bytes()).unwrap(), None, 0).unwrap();
    for (name, _) in scene.list() {
        assert_eq!(copy.get(&name).unwrap(), scene.get(&name).unwrap());
    }
}

#[test]
fn the_key_given_last_is_held() {
    let mut scene = scene();
    let mut after = |line: &str, key: &str| {
        scene.apply(&command(line), 0).unwrap();
        let settings = scene.get("low").unwrap().remove(0).1;
        let Some(Setting { value: Value::Number(number), .. }) = settings.iter().find(|setting| setting.key == key)
        else {
            panic!()
        };
        *number
    };
    assert_eq!(after("set: low, length: 1", "tension"), 70.0);
    assert_eq!(after("set: low, pitch: 80", "pitch"), 80.0);
    assert_eq!(after("set: low, length: 0.5", "pitch"), 80.0);
    assert_eq!(after("create: low, type: string", "length"), 0.65);
}

#[test]
fn limits_are_refused_before_anything_is_built() {
    let mut scene = scene();
    let connect = |i: usize| command(&format!("connect: c{i}, type: spring, a: key"));
    (0..1000).for_each(|i| drop(scene.apply(&connect(i), 0).unwrap()));
    assert!(scene.apply(&connect(1000), 0).unwrap_err().to_string().contains("at most 1000 connections"));

    let many = |count: usize, keys: &str| {
        (0..count).fold("modules:\n".to_owned(), |text, i| text + &format!("  m{i}: {{{keys}}}\n"))
    };
    for (yaml, words) in [
        (many(20_001, "type: mass"), "at most 20000 objects"),
        (many(3000, "type: string, pitch: 1.3, length: 900"), "4096 MB"),
    ] {
        let error = try_renderer(&yaml, false, |_| {}).err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn every_key_at_either_end_of_its_range_is_refused_or_stays_finite() {
    let base = "modules:\n  string: {type: string}\n  bar: {type: bar}\n  mass: {type: mass}\nconnections:\n  \
                spring: {type: spring, a: string, b: bar}\n  rattle: {type: rattle, a: string, b: mass}\n  \
                contact: {type: contact, a: bar, b: mass}\n  rigid: {type: rigid, a: string, ax: 0.9}\n\
                inputs:\n  input: {target: bar}\noutputs:\n  output: {target: string}\n";
    let mut played = 0;
    for (class, schema) in topics() {
        for key in schema.keys.iter().filter(|key| matches!(key.kind, Kind::Number | Kind::Pitch)) {
            for value in <[f64; 2]>::from(key.bounds()) {
                let subject =
                    if class.is_some() { format!("set: {}", schema.name) } else { format!("{}: '*'", schema.name) };
                let yaml = base.to_owned()
                    + &score(&[(0.0, "strike: '*'"), (0.01, &format!("{subject}, {}: {value:e}", key.name))]);
                let Ok((mut renderer, _)) = try_renderer(&yaml, false, |options| options.inputs = 128) else {
                    continue;
                };
                let mut sound = vec![0.0; 8000];
                renderer.fill(&mut sound).unwrap();
                renderer.finish().unwrap();
                assert!(sound.iter().all(|sample| sample.abs() <= CEILING), "{yaml}");
                assert!(
                    !renderer.notices.iter().any(|notice| matches!(notice, crate::scene::Notice::Fault { .. })),
                    "{yaml}"
                );
                played += 1;
            }
        }
    }
    assert!(played > 150);
}

#[test]
fn a_scene_with_nothing_in_it_is_silent() {
    assert!(render("", 0.01).iter().flatten().all(|&sample| sample == 0.0));
    assert_eq!(scene().apply(&Command::Clear, 0).unwrap(), [Command::Clear]);
}
