//! An embed's shape as `kernels/embed.h` reads it.

use std::collections::BTreeMap;

use thrum_modules::{EmbedChart, Sheet, Term};

use crate::kernels::Kernel;
use crate::resident::{Form, Kind};
use crate::words::Words;

/// Where the shape says that its three lists start.
const PATCH_LIST: usize = 7;
const NODE_LIST: usize = 8;
const LINE_LIST: usize = 9;

/// `nodes` are those in each of the surface's fields.
pub(crate) fn shape(chart: &EmbedChart, sheet: &Sheet, nodes: usize) -> (Form, Words) {
    let patches: Vec<_> = sheet.patches(chart.patches).collect();
    let mut order: Vec<usize> = (0..chart.lines.len()).collect();
    order.sort_by_key(|&line| chart.lines[line].0);
    let mut touched = BTreeMap::<u32, Vec<Term>>::new();
    for (patch, index) in patches.iter().zip(0..) {
        patch.kicks.iter().for_each(|kick| touched.entry(kick.node).or_default().push(Term { node: index, ..*kick }));
    }

    let mut words = Words::default();
    words.counts([patches.len(), order.len(), chart.steps[0], chart.steps[1], 3 * nodes, touched.len()]);
    words.doubles([chart.lingering]);
    words.counts([0; 3]);

    let starts = lists(&mut words, patches.iter().map(|patch| &patch.reads));
    words.mark(PATCH_LIST);
    for (index, start) in starts.into_iter().enumerate() {
        words.counts([start, order.partition_point(|&line| chart.lines[line].0 < index)]);
        words.doubles(patches.get(index).map_or([0.0; 3], |patch| patch.levers));
    }

    let starts = lists(&mut words, touched.values());
    words.mark(NODE_LIST);
    starts.into_iter().zip(touched.keys().chain([&0])).for_each(|(start, &node)| words.counts([start, node as usize]));

    let starts = lists(&mut words, order.iter().map(|&line| &chart.lines[line].3));
    words.mark(LINE_LIST);
    for (&start, &(_, side, node, _)) in starts.iter().zip(order.iter().map(|&line| &chart.lines[line])) {
        words.counts([start, node.node as usize]);
        words.reals([side as f32, node.weight]);
    }
    words.counts(starts.last().copied());

    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &line)| places[line] = place);
    let motion = 2 * patches.len() + (1 + chart.steps[0] + chart.steps[1]) * order.len();
    let kind = Kind::Embed { touched: touched.len(), places };
    (Form { kind, kernel: Kernel::Lines, groups: 0, nodes: patches.len(), turns: 1, motion }, words)
}

/// Writes lists one after another, and returns where each starts, and where the last ends.
fn lists<'a>(words: &mut Words, lists: impl Iterator<Item = &'a Vec<Term>>) -> Vec<usize> {
    let mut starts: Vec<usize> = lists.map(|list| words.terms(list.iter().copied())).collect();
    starts.push(words.end());
    starts
}
