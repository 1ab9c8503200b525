//! A point on a grid: four nodes and their weights.
//!
//! Reading and pushing sites is a third of the work in a network of strings, so one bounds check here
//! stands for all four nodes.
#![allow(unsafe_code)]

use crate::simd::{Arithmetic, Real};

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
}

impl Site {
    pub(crate) fn new(x: f64, node: usize, weights: [f32; 4], slot: impl Fn(usize) -> usize) -> Self {
        let slots = [0, 1, 2, 3].map(|offset| slot(node + offset) as u16);
        Self { weights, slots, reach: slots.into_iter().fold(0, u16::max), node: node as u16, x: x as f32 }
    }

    /// The field's value here.
    #[inline(always)]
    pub(crate) fn read<R: Real>(&self, arithmetic: impl Arithmetic, field: &[R]) -> R {
        if usize::from(self.reach) >= field.len() {
            std::hint::cold_path();
            return R::default();
        }
        // SAFETY: no slot is past `reach`, which is inside the field.
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| unsafe { *field.get_unchecked(usize::from(self.slots[i])) });
        let weights = self.weights.map(R::from);
        let sum = arithmetic.mul_add(b, weights[1], a * weights[0]);
        arithmetic.mul_add(d, weights[3], arithmetic.mul_add(c, weights[2], sum))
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
