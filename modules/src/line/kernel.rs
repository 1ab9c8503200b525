//! One step of a line.

use fearless_simd::prelude::*;

use super::Grid;
use super::lanes::Lanes;
use crate::simd::{Real, WIDEST, load};

/// A second-order grid with held ends, with the scheme solved for v′.
#[derive(Clone, Copy)]
pub(super) struct Fused<R> {
    pub tension: R,
    pub bending: R,
    pub friction: R,
    /// −2σ₀k/(1 + σ₀k). Kept apart from the 1 beside it, so that f32 holds a long decay exactly.
    pub slowing: R,
    /// An end's curvature for each unit of its cell's rise, and how much more than μ² that makes its bending.
    pub mirror: R,
    hinge: R,
    /// The slots of nodes 1, N − 1, N and N + 1.
    edges: [u16; 4],
    /// On a short line: node N's lane as a bit, and the lanes before it.
    pub bridge: [u16; 2],
}

impl<R: Real> Fused<R> {
    pub(super) fn new(grid: &Grid, lanes: Lanes) -> Self {
        let solved = |coefficient: f64| R::of(coefficient / (1.0 + grid.drag));
        let (bending, bridge) = (solved(grid.bending), 1 << (grid.cells % WIDEST));
        Self {
            tension: solved(grid.tension),
            bending,
            friction: solved(grid.friction),
            slowing: solved(-2.0 * grid.drag),
            mirror: R::of(grid.hinge(0)),
            hinge: bending * R::of(grid.hinge(0) - 1.0),
            edges: [1, grid.cells - 1, grid.cells, grid.cells + 1].map(|node| lanes.slot(node) as u16),
            bridge: [bridge, bridge - 1],
        }
    }

    /// Ends a step. The sweep took the ends for inner nodes: this puts right their moments, and holds
    /// them still.
    #[inline(always)]
    pub(super) fn hold_ends(&self, increments: &mut [R], rises: &[R]) {
        let ([second, last_but_one, last, beyond], rises) = (self.edges.map(usize::from), &rises[..increments.len()]);
        increments[second] -= self.hinge * rises[0];
        increments[last_but_one] += self.hinge * rises[last_but_one];
        (increments[0], increments[last], increments[beyond]) = Default::default();
    }

    /// Begins a step of a line in pieces, in one pass. The slices are as long as the [`Lanes`], and zero past the last node.
    #[inline(always)]
    pub(super) fn sweep<S: Simd>(&self, simd: S, increments: &mut [R], rises: &mut [R]) {
        let width = R::Native::<S>::LEN;
        // Most strings are only a few vectors long. With its length known, the loop unrolls.
        macro_rules! unrolled_for {
            ($($rows:literal)*) => {
                match increments.len() / width {
                    $($rows => self.sweep_with(simd, &mut increments[..$rows * width], rises),)*
                    _ => self.sweep_with(simd, increments, rises),
                }
            };
        }
        unrolled_for!(2 3 4 5 6 7 8 9 10);
    }

    #[inline(always)]
    fn sweep_with<S: Simd>(&self, simd: S, increments: &mut [R], rises: &mut [R]) {
        let (zero, width) = (R::default(), R::Native::<S>::LEN);
        let (tension, bending) = (R::Native::<S>::splat(simd, self.tension), R::Native::<S>::splat(simd, self.bending));
        let (friction, slowing) =
            (R::Native::<S>::splat(simd, self.friction), R::Native::<S>::splat(simd, self.slowing));
        let Some(last_but_one) = increments.len().checked_sub(2 * width) else { return };
        let (last, rises) = (last_but_one + width, &mut rises[..increments.len()]);

        // A cell's shear is its `pull`, which needs nothing to its right, less μ² times the next bend.
        // Each piece's first node needs the shear at the end of the piece before, so that comes first.
        let (first, mut next) = (load(simd, increments, 0), load(simd, increments, width));
        let (before_last, at_last) = (load(simd, increments, last_but_one), load(simd, increments, last));
        let (change, last_change) = (next - first, first.shift_elements_left::<1>(zero) - at_last);
        let mut rise = change + load(simd, rises, 0);
        let last_rise = last_change + load(simd, rises, last);
        let bend = rise - last_rise.shift_elements_right::<1>(zero);
        let last_bend = last_rise - (at_last - before_last + load(simd, rises, last_but_one));
        let last_pull = last_bend.mul_add(bending, last_rise.mul_add(tension, last_change * friction));
        let last_shear = (-bending).mul_add(bend.shift_elements_left::<1>(zero), last_pull);
        let mut pull = bend.mul_add(bending, rise.mul_add(tension, change * friction));
        let mut shear_behind = (-bending).mul_add(bend, last_pull.shift_elements_right::<1>(zero));
        rise.store_slice(&mut rises[..width]);
        last_rise.store_slice(&mut rises[last..][..width]);

        let mut rows = increments.chunks_exact_mut(width);
        let (Some(mut here), Some(mut following)) = (rows.next(), rows.next()) else { return };
        for (ahead, rise_row) in rows.zip(rises[width..].chunks_exact_mut(width)) {
            let change = load(simd, ahead, 0) - next;
            let next_rise = load(simd, rise_row, 0) + change;
            let bend = next_rise - rise;
            let shear = (-bending).mul_add(bend, pull);
            pull = bend.mul_add(bending, next_rise.mul_add(tension, change * friction));
            next = load(simd, ahead, 0);
            next_rise.store_slice(rise_row);
            advance(simd, here, slowing, shear - shear_behind);
            (here, following, rise, shear_behind) = (following, ahead, next_rise, shear);
        }
        let shear = (-bending).mul_add(last_bend, pull);
        advance(simd, here, slowing, shear - shear_behind);
        advance(simd, following, slowing, last_shear - shear);
    }
}

#[inline(always)]
fn advance<S: Simd, V: SimdFloat<S>>(simd: S, increments: &mut [V::Element], slowing: V, force: V) {
    let increment = V::from_slice(simd, increments);
    (increment + increment.mul_add(slowing, force)).store_slice(increments);
}

/// Steps any line whose nodes are in order, in plain passes. `work` is room for twice N + 1 numbers.
#[inline(always)]
pub(super) fn step_plain<R: Real>(grid: &Grid, increments: &mut [R], rises: &mut [R], work: [&mut [f64]; 2]) {
    let n = grid.cells;
    let (increments, rises, [moments, shears]) = (&mut increments[..=n], &mut rises[..n], work);
    for i in 0..n {
        rises[i] += increments[i + 1] - increments[i];
    }
    grid.shear(rises, moments, shears);
    let shears = &mut shears[..n];
    for i in 0..n {
        shears[i] += grid.friction * (increments[i + 1] - increments[i]).into();
    }
    let solved = 1.0 / (1.0 + grid.drag);
    let advance = |increment: &mut R, acceleration: f64| {
        *increment += R::of(solved * (acceleration - 2.0 * grid.drag * (*increment).into()));
    };
    advance(&mut increments[0], grid.freedom(0) * shears[0]);
    for i in 1..n {
        advance(&mut increments[i], shears[i] - shears[i - 1]);
    }
    advance(&mut increments[n], -grid.freedom(n) * shears[n - 1]);
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::line::End;
    use crate::simd::{levels, width};

    fn step<S: Simd, R: Real>(simd: S, kernel: &Fused<R>, lanes: Lanes, increments: &mut [R], rises: &mut [R]) {
        if lanes.is_short::<S, R>() {
            kernel.sweep_short(simd, increments, rises);
        } else {
            kernel.sweep(simd, increments, rises);
            kernel.hold_ends(increments, rises);
        }
    }

    fn compare<R: Real>(tolerance: f64) {
        for (name, level) in levels() {
            for (cells, end) in (3..200).flat_map(|cells| [End::Pinned, End::Clamped].map(|end| (cells, end))) {
                let grid =
                    Grid { tension: 0.5, bending: 0.1, drag: 0.01, friction: 0.02, ..Grid::new(cells, [end; 2], 0.0) };
                let lanes = Lanes::new(cells, width::<R>(level));
                let (mut plain, mut fused) =
                    ([(); 2].map(|()| vec![0.0; lanes.len()]), [(); 2].map(|()| vec![R::default(); lanes.len()]));
                for node in 1..cells {
                    plain[0][node] = (node as f64 * 2.3).sin();
                    fused[0][lanes.slot(node)] = R::of(plain[0][node]);
                }
                for _ in 0..20 {
                    let [increments, rises] = &mut fused;
                    let kernel = Fused::new(&grid, lanes);
                    dispatch!(level, simd => step(simd, &kernel, lanes, increments, rises));
                    let [increments, rises] = &mut plain;
                    step_plain(&grid, increments, rises, [&mut [0.0; 201], &mut [0.0; 201]]);
                }
                for (fused, plain) in fused.iter().zip(&plain) {
                    for (slot, plain) in lanes.slots().zip(plain) {
                        assert!((fused[slot].into() - plain).abs() < tolerance, "{name}, {cells} cells, {end:?}");
                    }
                }
            }
        }
    }

    #[test]
    fn the_fused_kernel_is_the_plain_scheme_at_every_width() {
        compare::<f64>(1e-13);
        compare::<f32>(2e-5);
    }
}
