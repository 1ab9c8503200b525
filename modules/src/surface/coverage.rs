//! Which of a surface's nodes move, vector by vector.

use std::ops::Range;

use fearless_simd::Level;

use super::layout::{Layout, MARGIN};
use crate::simd::{Real, width};

pub(super) struct Coverage {
    /// One bit for each lane.
    pub masks: Vec<u16>,
    /// For each row, the vectors in which any node moves in it or in the rows beside it.
    pub hulls: Vec<[u32; 2]>,
    /// A rectangle's rows in which the same columns move as in those beside them, from the first vector on.
    pub alike: Range<usize>,
    width: usize,
}

impl Coverage {
    pub(super) fn bytes(room: usize) -> usize {
        room + 8 * Layout::girth(room)
    }

    pub(super) fn new<R: Real>(level: Level, room: usize) -> Self {
        let width = width::<R>(level);
        Self { masks: vec![0; room / width], hulls: vec![[0; 2]; Layout::girth(room)], alike: 0..0, width }
    }

    pub(super) fn lay_out(&mut self, layout: &Layout) {
        let (width, count) = (self.width, layout.stride() / self.width);
        self.hulls[..layout.rows()].fill([0; 2]);
        let inner = MARGIN + 2..MARGIN + layout.cells[1] - 1;
        self.alike = if !layout.form.round && layout.span(inner.start).start < width { inner } else { 0..0 };
        for (row, masks) in self.masks.chunks_exact_mut(count).take(layout.rows()).enumerate() {
            let span = layout.span(row);
            for (vector, mask) in masks.iter_mut().enumerate() {
                let lanes_before = |column: usize| (1u32 << column.saturating_sub(vector * width).min(width)) - 1;
                *mask = (lanes_before(span.end) & !lanes_before(span.start)) as u16;
            }
            if !span.is_empty() {
                let (start, end) = ((span.start / width) as u32, span.end.div_ceil(width) as u32);
                for hull in &mut self.hulls[row - 1..=row + 1] {
                    *hull = [if hull[1] == 0 { start } else { hull[0].min(start) }, hull[1].max(end)];
                }
            }
        }
    }
}
