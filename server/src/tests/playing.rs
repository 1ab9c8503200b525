//! Events, levels, channels and sleep.

use super::energy::random_network;
use super::measure::{cents, decibels, partial, peak, rms};
use super::{RATE, during, render, render_raw, render_with, score, try_renderer};
use crate::master::CEILING;
use crate::scene::Notice;

const STRING: &str = "modules:\n  s: {type: string}\n";

#[test]
fn an_event_lands_on_its_own_sample() {
    for sample in [0, 1, 255, 256, 1000, 4097] {
        let yaml = "modules:\n  m: {type: mass}\n".to_owned() + &score(&[(sample as f64 / RATE, "strike: m")]);
        for sound in [render(&yaml, 0.1), render_raw(&yaml, 0.1)] {
            assert_eq!(sound[0].iter().position(|&x| x != 0.0), Some(sample));
        }
    }
}

#[test]
fn a_note_is_as_loud_after_a_leap_or_a_change_of_material() {
    for (kind, low, high) in [("string", 110, 880), ("bar", 110, 880), ("membrane", 250, 700), ("plate", 80, 300)] {
        let level = |(from, density): (u32, u32), to: u32| {
            let module = format!("modules:\n  m: {{type: {kind}, pitch: {from}, density: {density}}}\n");
            let note = format!("note: m, pitch: {to}, amp: 0.1");
            let lines = [(0.0, "strike: m, amp: 1e-3"), (0.01, "set: m, density: 2500"), (0.01, &*note)];
            decibels(peak(&render(&(module + &score(&lines)), 0.1)[0]))
        };
        for (before, to) in [((low, 2500), high), ((high, 2500), low), ((high, 800), high), ((high, 8000), high)] {
            let error = level(before, to) - level((to, 2500), to);
            assert!(error.abs() < 3.0, "{kind} from {before:?} to {to} Hz: {error:.1} dB");
        }
    }
}

#[test]
fn a_strike_and_a_pluck_deliver_their_impulse_however_short() {
    for (verb, duration) in [("strike", 0.01), ("strike", 1e-5), ("pluck", 0.00123), ("pluck", 1e-6)] {
        let line = format!("{verb}: m, force: 3, amp: 2, duration: {duration}");
        let sound =
            render_raw(&("modules:\n  m: {type: mass, mass: 0.5}\n".to_owned() + &score(&[(0.0, &line)])), 0.02);
        assert!((sound[0].last().unwrap() / (0.5 * 6.0 * duration / 0.5) - 1.0).abs() < 1e-6, "{line}");
    }
}

#[test]
fn every_default_peaks_near_minus_twelve() {
    let lines = ["pinned", "clamped", "free"]
        .into_iter()
        .flat_map(|ends| ["string", "bar"].map(|kind| format!("{kind}, ends: {ends}")));
    for kind in lines.chain(["mass".to_owned(), "bar, ends: cantilever".to_owned()]) {
        for (pitch, verb) in [55, 220, 700].into_iter().flat_map(|pitch| [(pitch, "strike: s"), (pitch, "pluck: s")]) {
            for channel in
                render(&(format!("modules:\n  s: {{type: {kind}, pitch: {pitch}}}\n") + &score(&[(0.0, verb)])), 0.3)
            {
                let level = decibels(peak(&channel));
                assert!((level + 12.0).abs() < 3.0, "{kind} at {pitch} Hz, {verb}: {level:.1} dBFS");
            }
        }
    }
}

#[test]
fn the_default_force_suits_a_module_in_the_middle_of_a_ramp() {
    let lines = [(0.0, "set: s, radius: 0.003, pitch: 440, ramp: 2"), (0.2, "pluck: s")];
    let level = decibels(peak(&render(&(STRING.to_owned() + &score(&lines)), 0.3)[0]));
    assert!((level + 12.0).abs() < 3.0, "{level} dBFS");
}

#[test]
fn a_note_tunes_plays_and_is_damped_in_its_time() {
    let sound = render(&(STRING.to_owned() + &score(&[(0.0, "note: s, pitch: 'c#3', seconds: 0.5")])), 1.0).remove(0);
    assert!(cents(partial(during(&sound, 0.02, 0.5), RATE, 138.0).frequency, 138.591).abs() < 0.1);
    assert!(decibels(rms(during(&sound, 0.8, 1.0)) / rms(during(&sound, 0.4, 0.5))) < -80.0);
}

#[test]
fn the_end_of_one_note_does_not_cut_off_the_next() {
    let lines = [(0.0, "note: s, pitch: 110, seconds: 0.3"), (0.2, "note: s, pitch: 165")];
    let sound = render(&(STRING.to_owned() + &score(&lines)), 1.0).remove(0);
    assert!(decibels(rms(during(&sound, 0.8, 1.0)) / rms(during(&sound, 0.2, 0.3))) > -12.0);
}

#[test]
fn damping_falls_sixty_decibels_in_its_time() {
    let yaml = "modules:\n  s: {type: string, t60: 1e6}\n".to_owned()
        + &score(&[(0.0, "pluck: s"), (0.1, "damp: s, seconds: 0.5")]);
    let decay = partial(during(&render_raw(&yaml, 0.6)[0], 0.15, 0.6), RATE, 110.0).decay;
    assert!((decay * 0.5 / 1000f64.ln() - 1.0).abs() < 0.001);
}

#[test]
fn a_fractional_channel_pans_at_equal_power_and_wraps_round() {
    let levels = |channel: f64| {
        let yaml = format!("channels: 3\n{STRING}outputs:\n  o: {{target: s, channel: {channel}, gain: -6}}\n");
        render(&(yaml + &score(&[(0.0, "pluck: s")])), 0.1).iter().map(|channel| rms(channel)).collect::<Vec<_>>()
    };
    let whole = levels(2.0)[1];
    let (cos, sin) = (30f64.to_radians().cos(), 0.5);
    for (channel, expected) in [
        (2.0, [0.0, 1.0, 0.0]),
        (1.0 + 1.0 / 3.0, [cos, sin, 0.0]),
        (3.0 + 1.0 / 3.0, [sin, 0.0, cos]),
        (5.0, [0.0, 1.0, 0.0]),
    ] {
        assert!(
            levels(channel).iter().zip(expected).all(|(got, share)| (got / whole - share).abs() < 1e-5),
            "channel {channel}"
        );
    }
    let (mut renderer, _) =
        try_renderer(&format!("channels: 2\n{STRING}outputs:\n  o: {{target: s, channel: 9}}"), false, |_| {}).unwrap();
    renderer.finish().unwrap();
    assert!(matches!(&renderer.notices[..], [Notice::Warning(text)] if text.contains("wraps")));
}

#[test]
fn every_block_size_gives_the_same_samples() {
    let yaml = random_network(&mut fastrand::Rng::with_seed(7), 5, 6)
        + "  - {time: 0.05, set: m0, pitch: 99, ramp: 0.1}\n  - {time: 0.0611, set: c1, ax: 0.9}\n  - {time: 0.1, free: m1}\n  \
           - {time: 0.13, output: o, target: m0}\n  - {time: 0.2, set: o, x: 0.3, channel: 2, ramp: 0.2}\n  \
           - {time: 0.25, damp: '*', seconds: 0.02}\n  - {time: 0.9, set: m0, pitch: 150, ramp: 0.2}\n  - {time: 1, strike: m0}\n";
    let in_blocks = |frames: usize| {
        let (mut renderer, options) = try_renderer(&yaml, false, |_| {}).unwrap();
        let mut samples = vec![0.0; 55_000 * options.channels];
        samples.chunks_mut(frames * options.channels).for_each(|block| renderer.fill(block).unwrap());
        samples
    };
    let whole = in_blocks(55_000);
    assert!(whole[100_000..].iter().any(|sample| sample.abs() > 0.01));
    for frames in [1, 16, 37, 256, 4096] {
        assert!(in_blocks(frames) == whole, "blocks of {frames}");
    }
}

#[test]
fn a_silent_island_sleeps_and_a_strike_wakes_it() {
    let yaml = "modules:\n  s: {type: string, t60: 0.5}\n  m: {type: mass, pitch: 50, t60: 0.5}\n\
                connections:\n  r: {type: rattle, a: s, b: m}\n";
    let sound = render_raw(&(yaml.to_owned() + &score(&[(0.0, "strike: s"), (2.5, "strike: s")])), 3.0).remove(0);
    assert!(peak(during(&sound, 0.9, 1.0)) > 0.0, "it is followed for more than 100 dB");
    assert_eq!(peak(during(&sound, 2.0, 2.5)), 0.0);
    assert!((peak(during(&sound, 2.5, 2.51)) / peak(during(&sound, 0.0, 0.01)) - 1.0).abs() < 1e-3);
}

#[test]
fn nothing_passes_the_ceiling() {
    let yaml = format!("{STRING}outputs:\n  o: {{target: s, gain: 120}}\n")
        + &score(&[(0.0, "strike: s, force: 1e9, amp: 1e6")]);
    let peak = peak(&render(&yaml, 0.3)[0]);
    assert!(peak > 0.5 && peak <= CEILING.into());
}

#[test]
fn blows_past_a_modules_room_are_counted() {
    let lines: Vec<_> = (0..100).map(|i| format!("strike: s, x: {}", f64::from(i) / 100.0)).collect();
    let yaml = STRING.to_owned() + &score(&lines.iter().map(|line| (0.0, &**line)).collect::<Vec<_>>());
    let (mut renderer, _) = try_renderer(&yaml, false, |_| {}).unwrap();
    renderer.fill(&mut [0.0; 64]).unwrap();
    renderer.finish().unwrap();
    assert_eq!(renderer.notices, [Notice::Dropped(36)]);
}

#[test]
fn more_events_than_the_queue_holds_still_share_one_sample() {
    let yaml = "modules:\n  m: {type: mass, mass: 1}\n".to_owned()
        + &score(&[(0.001, "strike: m, force: 1, duration: 1e-5"); 10_000]);
    let sound = render_with(&yaml, 0.002, true, |_| {}).remove(0);
    assert!((sound[49] / (10_000.0 * 0.5e-5) - 1.0).abs() < 1e-6 && sound[47] == 0.0);
}
