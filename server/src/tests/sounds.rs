//! Sound files: their samples, their timing, and their memory. `hound` writes them.

use std::f64::consts::TAU;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::measure::peak;
use super::{RATE, command, patch};
use crate::media::{Library, Media};
use crate::scene::{Options, Scene};
use crate::sound::Sound;

fn write(path: &Path, sample_rate: u32, channels: u16, samples: impl IntoIterator<Item = f64>) {
    let spec = WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format: SampleFormat::Float };
    let mut writer = WavWriter::create(path, spec).unwrap();
    samples.into_iter().for_each(|sample| writer.write_sample(sample as f32).unwrap());
    writer.finalize().unwrap();
}

fn scratch() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.wav");
    (folder, path)
}

/// Half a second of `signal`, a function of time, written at one rate and read at another.
fn converted(from: u32, to: u32, signal: impl Fn(f64) -> f64) -> Vec<f64> {
    let (_folder, path) = scratch();
    write(&path, from, 1, (0..from / 2).map(|n| signal(f64::from(n) / f64::from(from))));
    Library::new(to.into()).read(&path, "a.wav").unwrap().mean().iter().map(|&x| x.into()).collect()
}

/// A tone under a bell curve, which has no energy far from its frequency.
fn burst(frequency: f64) -> impl Fn(f64) -> f64 {
    move |time| (-((time - 0.25) / 0.05).powi(2)).exp() * (TAU * frequency * time).sin()
}

#[test]
fn resampling_keeps_the_waveform_at_its_time_and_the_length() {
    let rates = [8_000, 11_025, 22_254, 44_100, 44_101, 47_999, 96_000, 192_000].map(|from| (from, 48_000));
    for (from, to) in rates.into_iter().chain([(48_000, 44_100), (44_100, 8_000), (100, 48_000)]) {
        let signal = burst(if from == 100 { 10.0 } else { 0.48 * f64::from(from.min(to)) });
        let samples = converted(from, to, &signal);
        let length = f64::from(from / 2) * f64::from(to) / f64::from(from);
        assert_eq!(samples.len(), length.round() as usize, "{from} to {to}");
        let errors: Vec<_> = samples.iter().enumerate().map(|(n, x)| x - signal(n as f64 / f64::from(to))).collect();
        println!("{from} to {to}: {:.1e}", peak(&errors));
        assert!(peak(&errors) < 1e-6, "{from} to {to}: {}", peak(&errors));
    }
}

#[test]
fn what_the_engine_cannot_carry_does_not_fold_back() {
    for (from, frequency) in [(96_000, 24_100.0), (96_000, 40_000.0), (88_201, 30_000.0)] {
        let level = peak(&converted(from, 48_000, burst(frequency)));
        println!("{frequency} Hz: {level:.1e}");
        assert!(level < 1e-6, "{frequency} Hz leaves {level}");
    }
}

#[test]
fn at_the_same_rate_each_track_is_untouched() {
    let (_folder, path) = scratch();
    write(&path, 48_000, 2, [1.0, 0.5, -2.5, 0.5, 1e-20, 1e-20]);
    let sound = Library::new(RATE).read(&path, "a.wav").unwrap();
    assert_eq!(**sound.track(1).unwrap(), [1.0, -2.5, 1e-20]);
    assert_eq!(**sound.track(2).unwrap(), [0.5, 0.5, 1e-20]);
    assert_eq!(**sound.mean(), [0.75, -1.0, 1e-20]);
    assert!(sound.track(3).is_none());
}

#[test]
fn a_file_is_shared_until_it_changes() {
    let (folder, path) = scratch();
    let mut library = Library::new(RATE);
    write(&path, 48_000, 1, [0.25]);
    let first = library.read(&path, "a.wav").unwrap();
    assert!(Arc::ptr_eq(&first, &library.read(&folder.path().join("./a.wav"), "./a.wav").unwrap()));
    for value in [0.5, 0.75, 1.0] {
        write(&path, 48_000, 1, [value]);
        assert_eq!(**library.read(&path, "a.wav").unwrap().mean(), [value as f32]);
    }
    assert_eq!(**first.mean(), [0.25]);
}

#[test]
fn a_sound_is_kept_for_its_inputs_and_freed_after_the_last() {
    let (_folder, path) = scratch();
    write(&path, 48_000, 2, [0.25; 200]);
    let mut library = Library::new(RATE);
    let mut files = Media::default();
    assert!(files.add("a.wav", || library.read(&path, "a.wav")));
    fs::remove_file(&path).unwrap();

    let (mut scene, mut engine) = Scene::new(Options::default());
    scene.offer(files);
    let inputs = "inputs:\n  a: {target: m, file: a.wav}\n  b: {target: m, file: a.wav}";
    scene.load(&patch(&format!("modules:\n  m: {{type: mass}}\n{inputs}")), None, 0).unwrap();
    scene.offer(Media::default());
    for (line, is_needed) in [("free: a", true), ("fader: b, track: 1", true), ("set: b, channel: 1", false)] {
        scene.apply(&command(line), engine.now()).unwrap();
        for _ in 0..10 {
            scene.flush(engine.now());
            engine.process(&[], &mut [0.0; 4096]);
        }
        library.tidy();
        assert_eq!(library.is_empty(), !is_needed, "{line}");
    }
}

#[test]
fn a_spoilt_header_gives_an_error_or_no_more_than_is_there() {
    let (_folder, path) = scratch();
    write(&path, 48_000, 2, (0..200).map(|n| f64::from(n) / 200.0));
    let whole = fs::read(&path).unwrap();
    let rate = 24..28;
    let read = |bytes: &[u8]| -> Option<Arc<Sound>> {
        fs::write(&path, bytes).unwrap();
        let check = |text: &str| assert!(text.contains("\"a.wav\"") && !text.contains("cannot be decoded"), "{text}");
        Library::new(RATE).read(&path, "a.wav").inspect_err(|error| check(error.text())).ok()
    };
    let header = whole.len() - 800;
    for length in 0..whole.len() {
        let frames = length.saturating_sub(header) / 8;
        assert_eq!(read(&whole[..length]).map_or(0, |sound| sound.mean().len()), frames);
    }
    for place in (0..header).filter(|place| !rate.contains(place)) {
        for byte in [0, 1, 2, 0x11, 0x7f, 0xff] {
            let mut bytes = whole.clone();
            bytes[place] = byte;
            let samples = read(&bytes).map_or(0, |sound| sound.channels() * sound.mean().len());
            assert!(samples <= bytes.len(), "{byte} at {place}");
        }
    }
}
