//! Carrying a room's sound over to another room, point for point.
//!
//! The audio thread does it, so it is done a row at a time: sixteen old rows are blended as vectors, and the new
//! row is interpolated from the blend. Where the old room had walls, the air round them makes up the weight.

use fearless_simd::{Level, dispatch};

use super::lattice::{Lattice, Packing};
use super::space::Space;
use super::state::State;
use crate::cubic_weights;
use crate::simd::Real;

/// A room whose rows were more times as long than this starts from silence.
const MOST_SHRINKING: usize = 10;
/// With less air than this round it, a node starts from silence.
const LEAST_AIR: f32 = 0.4;

/// Each list is for the old rows that start at x = 0, and for those that start at 1.
pub(super) struct Scratch {
    /// The blends of the newest field, of its last change, and of where the air is.
    blends: [[Vec<f32>; 3]; 2],
    /// For each new x: the old row's four nodes, and their weights.
    taps: [Vec<([u32; 4], [f32; 4])>; 2],
}

impl Scratch {
    pub(super) fn bytes(lattice: &Lattice) -> usize {
        2 * (3 * MOST_SHRINKING + 8) * size_of::<f32>() * lattice.counts[0]
    }

    pub(super) fn new(lattice: &Lattice) -> Self {
        let (blend, taps) =
            (|_| vec![0.0; MOST_SHRINKING * lattice.counts[0]], |_| vec![Default::default(); lattice.counts[0]]);
        Self { blends: [0; 2].map(|_| [0; 3].map(blend)), taps: [0; 2].map(taps) }
    }
}

/// Four places round one, kept within so many, and their weights.
fn around(at: f64, count: usize) -> ([u32; 4], [f32; 4]) {
    let first = at.floor() - 1.0;
    let places = [0.0, 1.0, 2.0, 3.0].map(|tap| (first + tap).clamp(0.0, count.max(1) as f64 - 1.0) as u32);
    (places, cubic_weights(at - first).map(|weight| weight as f32))
}

impl<R: Real> State<R> {
    /// `pace` is its own step over the old one's. Returns whether the two were so alike that it took an exact copy.
    pub(super) fn inherit(
        &mut self,
        old: &Self,
        [space, old_space]: [&Space; 2],
        pace: f64,
        scratch: &mut Scratch,
        simd: Level,
    ) -> bool {
        let shape = |state: &Self, space: &Space| {
            (state.count(), state.walls.branches.len(), space.lattice.packing, space.lattice.counts)
        };
        let is_alike = pace == 1.0
            && shape(self, space) == shape(old, old_space)
            && space.walls == old_space.walls
            && space.air == old_space.air;
        if is_alike {
            self.copy_from(old);
        } else if old_space.lattice.counts[0] <= scratch.blends[0][0].len() {
            // A longer step would make a bang of whatever is too high for it, so then some motion is lost.
            dispatch!(simd, _ => self.resample(old, [space, old_space], pace.min(1.0) as f32, scratch));
        }
        self.remember(space);
        is_alike
    }

    #[inline(always)]
    fn resample(
        &mut self,
        old: &Self,
        [space, old_space]: [&Space; 2],
        pace: f32,
        Scratch { blends, taps }: &mut Scratch,
    ) {
        let (lattice, from) = (&space.lattice, &old_space.lattice);
        let kinds = if from.packing == Packing::Cubic { 1 } else { 2 };
        let length = |kind: usize| (from.counts[0] - kind).div_ceil(kinds);
        for (kind, taps) in taps.iter_mut().enumerate().take(kinds) {
            for (x, tap) in taps.iter_mut().enumerate() {
                *tap = around(
                    (from.locate(lattice.point([x as i32, 0, 0]))[0] - kind as f64) / kinds as f64,
                    length(kind),
                );
            }
        }
        let (fields, gain) = ([old.field(0), old.field(1)], if Self::SUMS { pace.recip() } else { 1.0 });
        for (y, z) in lattice.rows() {
            let at = from.locate(lattice.point([0, y, z]));
            let [(rows, across), (planes, up)] = [1, 2].map(|axis| around(at[axis], from.counts[axis]));
            (0..kinds).for_each(|kind| blends[kind].iter_mut().for_each(|blend| blend[..length(kind)].fill(0.0)));
            for tap in 0..16 {
                let (row, plane, weight) =
                    (rows[tap % 4] as i32, planes[tap / 4] as i32, across[tap % 4] * up[tap / 4]);
                let kind = usize::from(!from.is_node([0, row, plane]));
                let (first, [values, changes, air]) = (from.node([kind as i32, row, plane]), &mut blends[kind]);
                let [now, before] = fields.map(|field| &field[first..first + length(kind)]);
                for (((value, change), &now), &before) in values.iter_mut().zip(changes).zip(now).zip(before) {
                    *value += weight * now.into() as f32;
                    *change += weight * (now - before).into() as f32;
                }
                if !old_space.is_box {
                    let nodes = air.iter_mut().zip(first..first + length(kind));
                    nodes.for_each(|(air, node)| *air += if old_space.is_air(node) { weight } else { 0.0 });
                }
            }
            let mut targets = self.fields_mut();
            for x in lattice.columns(y, z) {
                let read = |part: usize| {
                    let of_kind = |kind: usize| {
                        let ((nodes, weights), blend) = (&taps[kind][x as usize], &blends[kind][part]);
                        (0..4).map(|tap| weights[tap] * blend[nodes[tap] as usize]).sum::<f32>()
                    };
                    (0..kinds).map(of_kind).sum::<f32>()
                };
                let (node, air) = (lattice.node([x, y, z]), if old_space.is_box { 1.0 } else { read(2) });
                if air > LEAST_AIR && space.is_air(node) {
                    let (value, change) = (gain / air * read(0), gain / air * pace * read(1));
                    targets
                        .iter_mut()
                        .zip(0u8..)
                        .for_each(|(field, age)| field[node] = R::from(value - f32::from(age) * change));
                }
            }
        }
    }
}
