//! `thrum check`

use std::io::Write;
use std::path::PathBuf;

use serde_json::{Map, json};

use crate::render::Piece;
use crate::scene::{MOST_CHANNELS, Options};

#[derive(clap::Args)]
pub(super) struct Args {
    patch: PathBuf,
    /// A score to check in place of the patch's own
    score: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let piece = Piece::read(&args.patch, args.score.as_deref())?;
    // Which inputs there will be is known only when it is served.
    let options = Options { inputs: MOST_CHANNELS, ..piece.options(false) };
    let (duration, events) = (piece.duration(), piece.patch.score.len());
    let unreached = piece.unreached(duration);
    let mut renderer = piece.renderer(options)?;
    renderer.finish();
    let costs = renderer.costs();
    let warnings: Vec<_> = unreached.into_iter().chain(super::warnings(renderer.notices)).collect();
    let (cells, bytes) = costs.iter().fold((0, 0), |(cells, bytes), cost| (cells + cost.cells, bytes + cost.bytes));
    let Options { samplerate, channels, .. } = options;

    let mut out = std::io::stdout().lock();
    if args.json {
        let entry = |cost: &crate::scene::Cost| json!({"type": cost.kind, "cells": cost.cells, "bytes": cost.bytes});
        let objects: Map<_, _> = costs.iter().map(|cost| (cost.name.clone(), entry(cost))).collect();
        let report = json!({
            "objects": objects, "cells": cells, "bytes": bytes, "samplerate": samplerate as u64, "channels": channels,
            "duration": duration, "events": events, "simd": thrum_modules::instruction_set(), "warnings": warnings,
        });
        return Ok(writeln!(out, "{report:#}")?);
    }
    let width = costs.iter().map(|cost| cost.name.len()).max().unwrap_or(0).max("name".len());
    writeln!(out, "{:width$}  {:10}{:>8}{:>10}", "name", "type", "cells", "bytes")?;
    for cost in &costs {
        writeln!(out, "{:width$}  {:10}{:>8}{:>10}", cost.name, cost.kind, cost.cells, cost.bytes)?;
    }
    let (count, kilobytes) = (costs.len(), bytes.div_ceil(1000));
    writeln!(out, "ok: objects {count}, cells {cells}, memory {kilobytes} kB, events {events}")?;
    writeln!(out, "renders {duration} s of {channels} channels at {samplerate} Hz")?;
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
