//! A room's shape as `kernels/air.h` reads it, and how its steps are launched.

use thrum_modules::AirChart;

use crate::kernels::{Kernel, THREADS};
use crate::resident::{Form, Kind};
use crate::words::Words;

/// One group steps a room of up to so many nodes by itself, many times in a launch.
const SMALL: usize = 4096;
/// A thread climbs through up to so many planes, as long as that leaves enough groups to fill a large GPU.
const DEEPEST: usize = 8;
const ENOUGH_GROUPS: usize = 1024;
/// Where the shape says that its map, and its walls, start.
const MAP: usize = 8;
const WALLS: usize = 9;

pub(crate) fn shape(chart: &AirChart<'_>) -> (Form, Words) {
    let (across, branches) = (chart.plane.div_ceil(THREADS as usize), chart.gains.len());
    let is_small = chart.nodes <= SMALL;
    let depth = if is_small { chart.planes } else { (across * chart.planes / ENOUGH_GROUPS).clamp(1, DEEPEST) };

    let mut words = Words::default();
    words.counts([chart.plane, chart.planes, chart.nodes, chart.fields, chart.is_cubic.into(), branches]);
    words.counts([chart.walls.len(), depth, 0, 0]);
    words.reals(chart.weights);
    words.counts(chart.offsets.into_iter().flatten().map(|offset| offset as usize));
    words.reals(chart.gains.iter().flatten().copied());
    let linings = words.end();
    words.reals(chart.linings.iter().copied());

    words.mark(MAP);
    let map = words.end();
    words.0.extend(chart.air.iter().flat_map(|&bits| [bits.into(), 0]));
    // Backwards, so that each entry is left with its first slot.
    for (slot, &node) in chart.walls.iter().enumerate().rev().filter(|(_, node)| **node != 0) {
        let entry = map + 2 * (node as usize / 16);
        words.0[entry] |= 1 << (16 + node % 16);
        words.0[entry + 1] = slot as u32;
    }

    let (first_seam, mut seams) = (words.terms(chart.seams.iter().map(|seam| seam.1)), 0);
    words.mark(WALLS);
    for (&node, &lining) in chart.walls.iter().zip(chart.lined).chain([(&0, &0)]) {
        words.counts([linings + lining as usize * (3 + branches), first_seam + 2 * seams]);
        seams += chart.seams[seams..].iter().take_while(|seam| seam.0 == node).count();
    }

    let form = Form {
        kind: Kind::Air { linings },
        kernel: Kernel::Room,
        groups: if is_small { 1 } else { across * chart.planes.div_ceil(depth) },
        nodes: chart.nodes,
        turns: chart.fields,
        motion: chart.fields * chart.nodes + 2 * branches * chart.walls.len(),
    };
    (form, words)
}
