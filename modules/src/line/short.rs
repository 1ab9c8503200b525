//! One step of a line that is short enough to lie in registers, with its nodes in order.

use fearless_simd::prelude::*;

use super::kernel::Fused;
use super::lanes::SHORT;
use crate::simd::{Real, WIDEST, load, select};

impl<R: Real> Fused<R> {
    /// A whole step, ends and all. The vectors are the widest, and node N lies in the last.
    #[inline(always)]
    pub(super) fn sweep_short<S: Simd>(&self, simd: S, increments: &mut [R], rises: &mut [R]) {
        match increments.len() / WIDEST {
            1 => self.sweep_rows::<S, 1>(simd, increments, rises),
            2 => self.sweep_rows::<S, 2>(simd, increments, rises),
            3 => self.sweep_rows::<S, 3>(simd, increments, rises),
            4 => self.sweep_rows::<S, 4>(simd, increments, rises),
            5 => self.sweep_rows::<S, 5>(simd, increments, rises),
            6 => self.sweep_rows::<S, 6>(simd, increments, rises),
            7 => self.sweep_rows::<S, 7>(simd, increments, rises),
            _ => self.sweep_rows::<S, SHORT>(simd, increments, rises),
        }
    }

    #[inline(always)]
    fn sweep_rows<S: Simd, const ROWS: usize>(&self, simd: S, increments: &mut [R], rises: &mut [R]) {
        let (increments, rises) = (&mut increments[..ROWS * WIDEST], &mut rises[..ROWS * WIDEST]);
        let zero = R::Native::<S>::splat(simd, R::default());
        let (tension, bending) = (R::Native::<S>::splat(simd, self.tension), R::Native::<S>::splat(simd, self.bending));
        let slowing = R::Native::<S>::splat(simd, self.slowing);

        // The bend at each cell's first node, and its shear less the bending.
        let (mut bends, mut pulls, mut behind) = ([zero; ROWS], [zero; ROWS], zero);
        for row in 0..ROWS {
            let (at, left) = (row * WIDEST, load(simd, increments, row * WIDEST));
            let change = if row + 1 < ROWS { load(simd, increments, at + 1) } else { left.slide::<1>(zero) } - left;
            let rise = load(simd, rises, at) + change;
            rise.store_slice(&mut rises[at..][..WIDEST]);
            bends[row] = rise - behind.slide::<{ WIDEST - 1 }>(rise);
            (pulls[row], behind) = (rise.mul_add(tension, change * self.friction), rise);
        }
        let [bridge, before_bridge] = self.bridge;
        for (row, end) in [(0, 1), (ROWS - 1, bridge)] {
            bends[row] = select::<S, R>(simd, end, bends[row] * self.mirror, bends[row]);
        }

        let mut behind = zero;
        for row in 0..ROWS {
            let (ahead, moving) = if row + 1 < ROWS { (bends[row + 1], u16::MAX) } else { (zero, before_bridge) };
            let shear = (bends[row] - bends[row].slide::<1>(ahead)).mul_add(bending, pulls[row]);
            let (increment, force) =
                (load(simd, increments, row * WIDEST), shear - behind.slide::<{ WIDEST - 1 }>(shear));
            select::<S, R>(simd, moving & !u16::from(row == 0), increment + increment.mul_add(slowing, force), zero)
                .store_slice(&mut increments[row * WIDEST..][..WIDEST]);
            behind = shear;
        }
    }
}
