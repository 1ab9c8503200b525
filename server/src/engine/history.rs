//! A short stretch of a signal, by sample number.

use std::ops::{Index, IndexMut};

use thrum_modules::Rate;

use super::SPAN;

/// A slow island's tick reaches past the ends of a span.
const LENGTH: usize = (SPAN + Rate::LONGEST_STEP).next_power_of_two();

#[derive(Clone, Copy)]
pub(super) struct History([f32; LENGTH]);

impl History {
    pub(super) const SILENT: Self = Self([0.0; LENGTH]);
}

impl Index<u64> for History {
    type Output = f32;

    fn index(&self, time: u64) -> &f32 {
        &self.0[time as usize % LENGTH]
    }
}

impl IndexMut<u64> for History {
    fn index_mut(&mut self, time: u64) -> &mut f32 {
        &mut self.0[time as usize % LENGTH]
    }
}
