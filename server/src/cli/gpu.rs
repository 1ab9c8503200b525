//! `thrum gpu`

use std::io::Write;
use std::time::Instant;

use anyhow::{Context, ensure};
use thrum_protocol::Patch;

use super::Compute;
use crate::device::Choice;
use crate::engine::Pool;
use crate::render::Piece;
use crate::scene::Options;

/// The most that a sample may differ from the CPU's, as a share of the peak.
const TOLERANCE: f64 = 1e-3;
const BLOCK: usize = 256;

/// Each with its name, and whether it is left out of a quick test. The modules come first, and all are struck.
const TRIALS: [(&str, bool, &str); 6] = [
    (
        "a plate and a string",
        false,
        "  m: {type: plate, edges: free}\n  s: {type: string}\nconnections:\n  c: {type: spring, a: m, b: s, cubic: 1e8}",
    ),
    (
        "a drum in a box",
        false,
        "  m: {type: room, length: 0.6, width: 0.5, height: 0.5, absorption: wood, rate: 0.25}\n  d: {type: membrane, radius: 0.15, pitch: 300, rate: 0.25}\nconnections:\n  e: {type: embed, a: d, b: m}",
    ),
    ("a plate reverb", true, "  m: {type: plate, length: 2, width: 1, thickness: 0.0005}"),
    ("a vast plate", true, "  m: {type: plate, length: 6, width: 4, thickness: 0.0005}"),
    ("a room", true, "  m: {type: room, length: 4, width: 3, height: 2.5, rate: 0.5}"),
    (
        "a face-centred room",
        true,
        "  m: {type: room, length: 4, width: 3, height: 2.5, absorption: plywood, grid: fcc, rate: 0.25}",
    ),
];

#[derive(clap::Args)]
pub(super) struct Args {
    /// Only test, on small modules and for a moment
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    compute: Compute,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let accelerator = args.compute.device.accelerator()?;
    ensure!(args.compute.device != Choice::Cpu, "--device cpu leaves no GPU to test");
    let why_not = |choice: Choice| match choice.accelerator() {
        Err(fault) => fault.to_string(),
        Ok(_) => "it has only a software device, which is tested if it is named with --device".to_owned(),
    };
    let reasons =
        || format!("there is no GPU to test. cuda: {}. wgpu: {}", why_not(Choice::Cuda), why_not(Choice::Wgpu));
    let identity = &accelerator.with_context(reasons)?.identity;
    let device = if identity.back_end == "cuda" { Choice::Cuda } else { Choice::Wgpu };
    let (threads, blocks, mut worst) = (args.compute.threads(), if args.quick { 2 } else { 10 }, 0.0f64);
    let mut out = std::io::stdout().lock();
    let disguise = if identity.is_software { ", which is the CPU in disguise" } else { "" };
    writeln!(out, "{}, through {}{disguise}", identity.name, identity.back_end)?;
    writeln!(out, "{:22}{:>10}{:>14}{:>14}", "", "error", "load on CPU", "load on GPU")?;
    for (name, _, modules) in TRIALS.into_iter().filter(|&(_, is_large, _)| !(is_large && args.quick)) {
        let text = format!("thrum: 1\nmodules:\n{modules}\nscore:\n  - {{time: 0, strike: '*'}}\n");
        let [on_cpu, on_gpu] = [Choice::Cpu, device].map(|device| play(&text, device, threads, blocks));
        let ((wanted, cpu_load), (got, gpu_load)) = (on_cpu?, on_gpu?);
        let peak = |samples: &mut dyn Iterator<Item = f32>| samples.fold(0f32, |peak, sample| sample.abs().max(peak));
        let error =
            f64::from(peak(&mut got.iter().zip(&wanted).map(|(a, b)| a - b)) / peak(&mut wanted.iter().copied()));
        writeln!(out, "{name:22}{error:>10.1e}{cpu_load:>14.3}{gpu_load:>14.3}")?;
        worst = if error.is_nan() { f64::INFINITY } else { worst.max(error) };
    }
    ensure!(
        worst < TOLERANCE,
        "the GPU's sound differs from the CPU's by over {TOLERANCE} of its peak; use --device cpu"
    );
    Ok(writeln!(out, "ok: it matches the CPU. A load of 1 is all of real time, and the CPU had {threads} thread(s)")?)
}

/// The sound, and the share of real time that the median block took.
fn play(text: &str, device: Choice, threads: usize, blocks: usize) -> anyhow::Result<(Vec<f32>, f64)> {
    let piece = Piece::of(Patch::parse(text.as_bytes())?);
    let options = Options { device, threads, ..piece.options(true) };
    let mut renderer = piece.renderer(options)?;
    renderer.employ(Pool::new(threads, || {})?);
    let (mut samples, mut loads) = (vec![0.0; blocks * BLOCK * options.channels], Vec::new());
    for block in samples.chunks_mut(BLOCK * options.channels) {
        let began = Instant::now();
        renderer.fill(block)?;
        loads.push(began.elapsed().as_secs_f64() * options.samplerate / BLOCK as f64);
    }
    renderer.finish()?;
    loads.sort_by(f64::total_cmp);
    Ok((samples, loads[(blocks - 1) / 2]))
}
