//! A point on a grid. On a line it is four nodes and their weights, and on a surface a [`Footprint`]
//! packed into the same bytes.
//!
//! Reading and pushing sites is a third of the work in a network of strings, so one bounds check here
//! stands for all four nodes.
#![allow(unsafe_code)]

use std::ops::Range;

use fearless_simd::prelude::*;

use crate::simd::{Arithmetic, Real, Within};

/// A [`Point`](crate::Point) on one actor's present grid. It is stale once that actor is tuned.
#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    /// Reading and pushing use the same weights, so their rounding costs no energy.
    pub(crate) weights: [f32; 4],
    /// Where each node lies in memory, and the greatest of them. Only this file sets them.
    slots: [u16; 4],
    reach: u16,
    /// The first node.
    pub(crate) node: u16,
    pub(crate) x: f32,
    /// On a string: how much of it is in each plane, and its z, in 65,535ths.
    facing: [u16; 3],
}

/// The cubic Lagrange weights of four evenly spaced values, for a place so many steps past the first.
#[inline(always)]
pub fn cubic_weights(place: f64) -> [f64; 4] {
    let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|node| place - node);
    [-b * c * d * (1.0 / 6.0), a * c * d / 2.0, -a * b * d / 2.0, a * b * c * (1.0 / 6.0)]
}

/// Four by four nodes of a surface. Its sixteen weights cost far less than a step, so they are not stored.
#[derive(Clone, Copy)]
pub(crate) struct Footprint {
    /// The first column and row.
    pub corner: [u16; 2],
    /// How far the point lies from that node, in cells.
    pub offset: [f32; 2],
    /// The share of cubic weights. The rest are linear.
    pub cubic: f32,
    /// Multiplies every weight.
    pub gain: f32,
    /// The x and y that it stands for. Packing keeps 16 bits of each.
    pub point: [f32; 2],
}

impl From<Footprint> for Site {
    fn from(Footprint { corner: [column, row], offset: [across, along], cubic, gain, point }: Footprint) -> Self {
        let [x, y] = point.map(|share| (share * f32::from(u16::MAX)).round() as u16);
        Self { weights: [across, along, cubic, gain], slots: [column, row, x, y], reach: u16::MAX, ..Self::default() }
    }
}

impl Site {
    #[inline(always)]
    pub(crate) fn footprint(&self) -> Footprint {
        let ([across, along, cubic, gain], [column, row, x, y]) = (self.weights, self.slots);
        let point = [f32::from(x) / f32::from(u16::MAX), f32::from(y) / f32::from(u16::MAX)];
        Footprint { corner: [column, row], offset: [across, along], cubic, gain, point }
    }

    #[inline(always)]
    pub(crate) fn new(x: f64, node: usize, weights: [f32; 4], mut slot: impl FnMut(usize) -> usize) -> Self {
        let slots = [0, 1, 2, 3].map(|offset| slot(node + offset) as u16);
        Self {
            weights,
            slots,
            reach: slots.into_iter().fold(0, u16::max),
            node: node as u16,
            x: x as f32,
            facing: [u16::MAX, 0, 0],
        }
    }

    /// One that is only an x and a y, as its first two weights.
    pub(crate) fn of_place([x, y]: [f32; 2]) -> Self {
        Self { weights: [x, y, 0.0, 0.0], reach: u16::MAX, x, ..Self::default() }
    }

    pub(crate) fn facing(self, shares: [f64; 3]) -> Self {
        Self { facing: shares.map(|share| (share * f64::from(u16::MAX)).round() as u16), ..self }
    }

    #[inline(always)]
    pub(crate) fn share_in(&self, plane: usize) -> f64 {
        f64::from(self.facing[plane]) * (1.0 / f64::from(u16::MAX))
    }

    /// Whether two on one line have a node in common.
    #[inline(always)]
    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.node.abs_diff(other.node) < 4
    }

    /// The sum of the products of their weights there.
    #[inline(always)]
    pub(crate) fn overlap(&self, other: &Self) -> f64 {
        let (low, high) = if self.node <= other.node { (self, other) } else { (other, self) };
        let (a, b) = (|node: usize| f64::from(low.weights[node]), |node: usize| f64::from(high.weights[node]));
        match high.node - low.node {
            0 => (a(0) * b(0) + a(2) * b(2)) + (a(1) * b(1) + a(3) * b(3)),
            1 => a(1) * b(0) + a(2) * b(1) + a(3) * b(2),
            2 => a(2) * b(0) + a(3) * b(1),
            3 => a(3) * b(0),
            _ => 0.0,
        }
    }

    /// On a line: each node's weight, and where it lies in memory.
    #[inline(always)]
    pub(crate) fn nodes(&self) -> [(f64, usize); 4] {
        [0, 1, 2, 3].map(|node| (self.weights[node].into(), self.slots[node].into()))
    }

    /// The value here of a field whose nodes are in order.
    #[inline(always)]
    pub(crate) fn read_nodes(&self, field: &[f64]) -> f64 {
        let [a, b, c, d] = self.weights.map(f64::from);
        let nodes = field.get(usize::from(self.node)..).and_then(<[f64]>::first_chunk);
        nodes.map_or(0.0, |&[w, x, y, z]| (a * w + b * x) + (c * y + d * z))
    }

    /// The field's value here.
    #[inline(always)]
    pub(crate) fn read<R: Real>(&self, field: &[R]) -> R {
        let weights = self.weights.map(R::from);
        let sum = |[a, b, c, d]: [R; 4]| (b * weights[1] + a * weights[0]) + (d * weights[3] + c * weights[2]);
        self.values(field).map_or(R::default(), sum)
    }

    /// Its four nodes, which are one load if the field's are in order.
    #[inline(always)]
    pub(crate) fn gather<S: Simd, R: Real>(&self, simd: S, field: &[R], in_order: bool) -> R::Four<S> {
        let nodes = match in_order {
            true => field.get(self.run()).map(|nodes| R::Four::<S>::from_slice(simd, nodes)),
            false => self.values(field).map(|nodes| R::Four::<S>::from_slice(simd, &nodes)),
        };
        nodes.unwrap_or_else(|| {
            std::hint::cold_path();
            R::Four::<S>::splat(simd, R::default())
        })
    }

    /// Their weights.
    #[inline(always)]
    pub(crate) fn shares<S: Simd, R: Real>(&self, simd: S) -> R::Four<S> {
        R::Four::<S>::from_slice(simd, &self.weights.map(R::from))
    }

    /// Shares an amount among those by their weights.
    #[inline(always)]
    pub(crate) fn spread<S: Simd, R: Real>(&self, simd: S, field: &mut [R], in_order: bool, amount: R) {
        if !in_order {
            self.add(Within(simd), field, [amount; 4]);
        } else if let Some(nodes) = field.get_mut(self.run()) {
            let weights = self.shares::<S, R>(simd);
            weights
                .mul_add(R::Four::<S>::splat(simd, amount), R::Four::<S>::from_slice(simd, nodes))
                .store_slice(nodes);
        }
    }

    #[inline(always)]
    fn run(&self) -> Range<usize> {
        self.node.into()..usize::from(self.node) + 4
    }

    #[inline(always)]
    fn values<R: Real>(&self, field: &[R]) -> Option<[R; 4]> {
        if usize::from(self.reach) >= field.len() {
            std::hint::cold_path();
            return None;
        }
        // SAFETY: no slot is past `reach`, which is inside the field.
        Some([0, 1, 2, 3].map(|i| unsafe { *field.get_unchecked(usize::from(self.slots[i])) }))
    }

    /// Adds to each node its amount times its weight.
    #[inline(always)]
    pub(crate) fn add<R: Real>(&self, arithmetic: impl Arithmetic, field: &mut [R], amounts: [R; 4]) {
        if usize::from(self.reach) < field.len() {
            for (i, amount) in amounts.into_iter().enumerate() {
                // SAFETY: no slot is past `reach`, which is inside the field.
                let value = unsafe { field.get_unchecked_mut(usize::from(self.slots[i])) };
                *value = arithmetic.mul_add(amount, R::from(self.weights[i]), *value);
            }
        }
    }
}
