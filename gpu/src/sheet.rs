//! A surface's shape as `kernels/sheet.h` reads it, and how its steps are launched.

use thrum_modules::SheetChart;

use crate::kernels::{Kernel, THREADS};
use crate::resident::{Form, Kind};
use crate::words::Words;

/// The side of a tile, and the nodes round one that its stencils reach.
const TILE: usize = 32;
const HALO: usize = 2;
/// Where the shape says that its rim, and its masses, start.
const RIM: usize = 10;
const MASSES: usize = 11;
/// The most groups that clear a loose plate. One group adds up their sums, a thread for each.
pub(crate) const MOST_CLEARERS: usize = 64;

pub(crate) fn shape(chart: &SheetChart<'_>) -> (Form, Words) {
    let (stride, rows, nodes) = (chart.stride, chart.spans.len(), chart.masses.len());
    let is_small = THREADS as usize + 2 * (stride + 2 * HALO) * (rows + 2 * HALO) <= Kernel::SmallSurface.scratch();
    let [width, height] = if is_small { [stride, rows] } else { [TILE; 2] };
    let (spans, rim) = spans(chart);

    let mut words = Words::default();
    words.counts([stride, rows, nodes, width, height, stride.div_ceil(width)]);
    words.counts([chart.bends, chart.has_stencils, chart.is_loose].map(usize::from));
    words.counts([rim.len(), 0, 0]);
    words.reals(chart.weights);
    words.doubles(chart.middle.into_iter().chain(chart.inertias.map(f64::recip)));
    words.counts(spans.into_iter().flatten());
    words.mark(RIM);
    let lists = if chart.has_stencils { 22 } else { 2 };
    (0..lists).for_each(|list| words.reals(rim.iter().map(|(_, weights)| weights[list])));
    words.counts(rim.iter().map(|&(node, _)| node));
    words.mark(MASSES);
    words.reals(chart.masses.iter().copied().filter(|_| chart.is_loose));

    let form = Form {
        kind: Kind::Sheet { is_loose: chart.is_loose },
        kernel: if is_small { Kernel::SmallSurface } else { Kernel::Surface },
        groups: stride.div_ceil(width) * rows.div_ceil(height),
        nodes,
        turns: 2,
        motion: 6 * nodes + 9 * MOST_CLEARERS,
    };
    (form, words)
}

type Rim = Vec<(usize, [f32; 22])>;

/// Each row's entry, and the nodes that move but are not in its longest run of plain ones.
fn spans(chart: &SheetChart<'_>) -> (Vec<[usize; 5]>, Rim) {
    let (mut entries, mut rim) = (Vec::new(), Vec::new());
    for (row, span) in chart.spans.iter().enumerate() {
        let nodes = row * chart.stride + span.start..row * chart.stride + span.end;
        let [first, end] = [nodes.start, nodes.end].map(|node| chart.rim.partition_point(|own| own.0 < node));
        let known = &chart.rim[first..end];
        let starts = [nodes.start].into_iter().chain(known.iter().map(|own| own.0 + 1));
        let gaps = starts.zip(known.iter().map(|own| own.0).chain([nodes.end])).map(|(start, end)| start..end);
        let plain = gaps.max_by_key(ExactSizeIterator::len).unwrap_or_default();
        let [from, to] = [plain.start, plain.end].map(|node| node - row * chart.stride);
        entries.push([span.start, from, to, span.end, rim.len()]);
        let weights = |node| known.binary_search_by_key(&node, |own| own.0).map_or([0.0; 22], |place| known[place].1);
        rim.extend(nodes.filter(|node| !plain.contains(node)).map(|node| (node, weights(node))));
    }
    (entries, rim)
}
