//! Live islands on the device's thread, here on wgpu's software device. A test waits for that thread between
//! periods, unless it wants it late.

use assert_no_alloc::{assert_no_alloc, violation_count};

use super::measure::{above, decibels, peak};
use super::{RATE, command};
use crate::device::Choice;
use crate::engine::Engine;
use crate::scene::{Notice, Options, Purpose, Scene};

const PERIOD: usize = 128;
/// How far the far islands' sound is behind.
const LAG: usize = PERIOD + 64;

struct Stage {
    scene: Scene,
    engine: Engine,
    sound: [Vec<f64>; 2],
    late: u64,
    pictures: usize,
}

impl Stage {
    /// A plate on the left, and a string on the right. Their rate leaves nothing above 3 kHz.
    fn new(device: Choice) -> Self {
        let (scene, mut engine) =
            Scene::new(Options { device, purpose: Purpose::Live { threads: 1 }, ..Options::default() });
        engine.go_live().unwrap();
        let mut stage = Self { scene, engine, sound: Default::default(), late: 0, pictures: 0 };
        stage.give(&[
            "create: p, type: plate, pitch: 150, rate: 0.125",
            "create: s, type: string, pitch: 110, rate: 0.125",
            "output: left, target: p, channel: 1",
            "output: right, target: s, channel: 2",
        ]);
        stage.play(2);
        stage.give(&["strike: '*', duration: 0.004"]);
        stage
    }

    fn give(&mut self, lines: &[&str]) {
        lines.iter().for_each(|line| drop(self.scene.apply(&command(line), self.engine.now()).unwrap()));
    }

    fn period(&mut self) {
        for notice in self.scene.flush(self.engine.now()) {
            match notice {
                Notice::Late(count) => self.late += count,
                Notice::Motion(pictures) => {
                    self.pictures += pictures.iter().filter(|own| own.values.iter().any(|&value| value != 0.0)).count()
                }
                notice => panic!("{notice:?}"),
            }
        }
        let mut output = [0.0; 2 * PERIOD];
        assert_no_alloc(|| {
            self.engine.open_period(PERIOD);
            self.engine.process(&[], &mut output);
            self.engine.close_period();
        });
        assert_eq!(violation_count(), 0, "the audio path allocated or freed");
        output.iter().enumerate().for_each(|(place, &sample)| self.sound[place % 2].push(sample.into()));
    }

    fn play(&mut self, periods: usize) {
        for _ in 0..periods {
            self.period();
            while self.engine.is_waiting() {
                std::thread::sleep(std::time::Duration::from_micros(200));
            }
        }
    }

    /// On one channel, from a period on, against its peak.
    fn click(&self, channel: usize, period: usize) -> f64 {
        decibels(peak(&above(&self.sound[channel][period * PERIOD..], RATE, 4000.0)) / peak(&self.sound[channel]))
    }
}

#[test]
fn a_far_island_is_heard_a_period_later_and_a_near_one_on_time() {
    let [wanted, got] = [Choice::Cpu, Choice::Wgpu].map(|device| {
        let mut stage = Stage::new(device);
        stage.play(12);
        stage.give(&["damp: p"]);
        stage.scene.sketch("", 0);
        stage.play(12);
        assert_eq!((stage.late, stage.pictures), (0, 2));
        stage.sound
    });
    let error: Vec<f64> = got[0][LAG..].iter().zip(&wanted[0]).map(|(a, b)| a - b).collect();
    assert!(peak(&error) < 1e-3 * peak(&wanted[0]) && peak(&wanted[0]) > 0.01, "{}", peak(&error));
    assert_eq!(got[1], wanted[1]);
}

#[test]
fn a_late_block_is_faded_and_counted_and_holds_up_nothing_else() {
    let [mut wanted, mut got] = [Choice::Cpu, Choice::Wgpu].map(Stage::new);
    wanted.play(30);
    got.play(10);
    let stall = |_: &mut _| {
        (0..8).for_each(|_| got.period());
        Ok(())
    };
    Choice::Wgpu.accelerator().unwrap().unwrap().with(stall).unwrap();
    while got.engine.is_waiting() {
        std::thread::yield_now();
    }
    got.play(12);
    let during = |periods: std::ops::Range<usize>| peak(&got.sound[0][periods.start * PERIOD..periods.end * PERIOD]);
    println!("{} late, click {:.0} dB", got.late, got.click(0, 8));
    assert_eq!((got.late, &got.sound[1]), (7, &wanted.sound[1]));
    assert!(during(16..20) < 0.1 * during(8..12) && during(24..32) > 0.3 * during(8..12) && got.click(0, 8) < -60.0);
}

#[test]
fn modules_cross_between_the_threads_and_are_edited_there_with_no_click() {
    let mut stage = Stage::new(Choice::Wgpu);
    stage.play(8);
    for line in [
        "connect: c, type: spring, a: s, b: p, stiffness: 100",
        "set: p, pitch: 140",
        "set: p, edges: clamped",
        "free: c",
        "connect: d, type: send, a: p, b: s, gain: -20",
        "set: left, x: 0.5",
        "panic: true",
    ] {
        let first = stage.sound[0].len() / PERIOD;
        stage.give(&[line]);
        stage.play(20);
        let clicks = [0, 1].map(|channel| stage.click(channel, first - 1));
        println!("{line}: clicks {clicks:.0?} dB");
        assert!(clicks.iter().all(|&click| click < -50.0));
    }
    assert!(stage.sound.iter().all(|sound| peak(&sound[sound.len() - 10 * PERIOD..]) == 0.0) && stage.late == 0);
    stage.give(&["clear: true"]);
    stage.play(24);
    assert!(!stage.scene.is_busy());
}
