//! Pictures of the motion, against the shapes that statics gives.

use super::realtime::Live;
use crate::engine::Picture;
use crate::scene::Notice;

fn pictures(live: &mut Live, after: &str) -> (Vec<Picture>, Option<String>) {
    let next = live.scene.sketch(after, 0);
    loop {
        live.period(256, 0.0);
        if let Some(Notice::Motion(pictures)) = live.notices.pop() {
            return (pictures, next);
        }
    }
}

/// A module's picture at the height of a slow push, with its peak as 1.
fn pushed(module: &str, point: &str) -> Vec<f32> {
    let mut live = Live::new();
    live.give(0, &format!("create: m, {module}, t60: 0.1"));
    live.give(0, &format!("strike: m, {point}, duration: 1"));
    live.period(24_000, 0.0);
    let values = pictures(&mut live, "").0.remove(0).values;
    let peak = values.iter().fold(0.0, |peak, value| value.abs().max(peak));
    values.iter().map(|value| value / peak).collect()
}

#[test]
fn a_pushed_string_is_a_triangle() {
    let row = pushed("type: string, radius: 1e-4", "x: 0.25");
    for (column, value) in row.iter().enumerate() {
        let x = column as f32 / 48.0;
        assert!((value - (x / 0.25).min((1.0 - x) / 0.75)).abs() < 0.02, "{x}: {value}");
    }
}

#[test]
fn a_bow_shows_whether_it_is_down_and_where_it_was_aimed() {
    let mut live = Live::new();
    live.give(0, "create: s, type: string");
    for (line, pose) in [
        ("create: b, type: bow, target: s", [1.0, -1.0]),
        ("strike: b, x: 0.75", [1.0, 0.75]),
        ("damp: b", [-1.0, 0.75]),
    ] {
        live.give(0, line);
        live.period(1024, 0.0);
        assert_eq!(pictures(&mut live, "").0[0].values, pose, "{line}");
    }
}

#[test]
fn a_pushed_plate_follows_naviers_series() {
    let (length, width, at) = (0.45f32, 0.34f32, [0.3f32, 0.6]);
    let sine = |mode: u8, place: f32| (f32::from(mode) * std::f32::consts::PI * place).sin();
    let navier = |x: f32, y: f32| -> f32 {
        let term = |m: u8, n: u8| {
            let stiffness = ((f32::from(m) / length).powi(2) + (f32::from(n) / width).powi(2)).powi(2);
            sine(m, at[0]) * sine(n, at[1]) * sine(m, x) * sine(n, y) / stiffness
        };
        (1..40).flat_map(|m| (1..40).map(move |n| term(m, n))).sum()
    };
    let theory: Vec<_> =
        (0..24 * 18).map(|index| navier((index % 24) as f32 / 23.0, (index / 24) as f32 / 17.0)).collect();
    let peak = theory.iter().copied().fold(0.0, f32::max);
    for (value, theory) in pushed("type: plate", "x: 0.3, y: 0.6").iter().zip(theory) {
        assert!((value - theory / peak).abs() < 0.02, "{value} for {}", theory / peak);
    }
}

#[test]
fn a_free_body_is_drawn_without_its_flight() {
    for module in ["type: bar", "type: plate, edges: free", "type: plate, edges: free, radius: 0.2"] {
        let mut live = Live::new();
        live.give(0, &format!("create: m, {module}"));
        live.give(0, "strike: m");
        live.period(24_000, 0.0);
        let values = pictures(&mut live, "").0.remove(0).values;
        let is_on_it =
            |index: i32| !module.contains("radius") || (index % 21 - 10).pow(2) + (index / 21 - 10).pow(2) <= 100;
        let on_it = (0..).zip(&values).filter(|&(index, _)| is_on_it(index));
        let mean = |measure: fn(f32) -> f32| on_it.clone().map(|(_, &value)| measure(value)).sum::<f32>();
        assert!(mean(|value| value).abs() < 0.25 * mean(f32::abs), "{module}");
        assert!(values.iter().all(|value| value.abs() < 2.0), "{module}");
    }
}

#[test]
fn a_large_scene_is_drawn_by_turns_and_what_rests_is_blank() {
    let mut live = Live::new();
    (0..300).for_each(|index| live.give(0, &format!("create: m{index:03}, type: mass, pitch: 100")));
    live.give(0, "strike: m299");
    let (first, next) = pictures(&mut live, "");
    let (second, last) = pictures(&mut live, &next.unwrap());
    assert_eq!((first.len() + second.len(), last), (300, None));
    let moving = first.iter().chain(&second).filter(|picture| picture.values.iter().any(|&value| value != 0.0));
    assert_eq!(moving.map(|picture| &picture.name).collect::<Vec<_>>(), ["m299"]);
}
