//! One step of a line.

use fearless_simd::prelude::*;

use super::Grid;
use super::lanes::Lanes;
use crate::simd::Real;

/// A second-order grid with held ends, with the scheme solved for v′.
#[derive(Clone, Copy)]
pub(super) struct Fused<R> {
    tension: R,
    bending: R,
    friction: R,
    /// −2σ₀k/(1 + σ₀k). Kept apart from the 1 beside it, so that f32 holds a long decay exactly.
    slowing: R,
    /// How much more than μ² the bending at an end is.
    hinge: R,
    /// The slots of nodes 1, N − 1, N and N + 1.
    edges: [u16; 4],
}

impl<R: Real> Fused<R> {
    pub(super) fn new(grid: &Grid, lanes: Lanes) -> Self {
        let solved = |coefficient: f64| R::of(coefficient / (1.0 + grid.drag));
        let bending = solved(grid.bending);
        Self {
            tension: solved(grid.tension),
            bending,
            friction: solved(grid.friction),
            slowing: solved(-2.0 * grid.drag),
            hinge: bending * R::of(grid.hinge(0) - 1.0),
            edges: [1, grid.cells - 1, grid.cells, grid.cells + 1].map(|node| lanes.slot(node) as u16),
        }
    }

    /// Takes a step in one pass. The slices are as long as the [`Lanes`], and zero past the last node.
    #[inline(always)]
    pub(super) fn step<S: Simd>(&self, simd: S, increments: &mut [R], rises: &mut [R]) {
        self.sweep::<S, R::Native<S>>(simd, increments, rises);
        // The sweep took the ends for inner nodes. Put right their moments, and hold them still.
        let [second, last_but_one, last, beyond] = self.edges.map(usize::from);
        increments[second] -= self.hinge * rises[0];
        increments[last_but_one] += self.hinge * rises[last_but_one];
        (increments[0], increments[last], increments[beyond]) = Default::default();
    }

    #[inline(always)]
    fn sweep<S: Simd, V: SimdFloat<S, Element = R>>(&self, simd: S, increments: &mut [R], rises: &mut [R]) {
        let (width, zero) = (V::LEN, R::default());
        let last = increments.len() - width;
        let rises = &mut rises[..increments.len()];

        // The last row is strained first, since each piece's first node needs the shear at the end of
        // the piece before.
        let [first, second] = [load::<S, V>(simd, increments, 0), load(simd, increments, width)];
        let [before_last, at_last] = [load::<S, V>(simd, increments, last - width), load(simd, increments, last)];
        let last_change = first.shift_elements_left::<1>(zero) - at_last;
        let last_rise = load::<S, V>(simd, rises, last) + last_change;
        let last_bend = last_rise - (load::<S, V>(simd, rises, last - width) + (at_last - before_last));
        let mut change = second - first;
        let mut rise = load::<S, V>(simd, rises, 0) + change;
        let mut bend = rise - last_rise.shift_elements_right::<1>(zero);
        let last_shear = self.shear(last_rise, last_change, last_bend - bend.shift_elements_left::<1>(zero));
        rise.store_slice(&mut rises[..width]);
        last_rise.store_slice(&mut rises[last..]);

        let (mut here, mut next, mut shear_behind) = (first, second, last_shear.shift_elements_right::<1>(zero));
        let mut at = 0;
        while at + width < last {
            let ahead = load::<S, V>(simd, increments, at + 2 * width);
            let next_change = ahead - next;
            let next_rise = load::<S, V>(simd, rises, at + width) + next_change;
            next_rise.store_slice(&mut rises[at + width..][..width]);
            let next_bend = next_rise - rise;
            let shear = self.shear(rise, change, bend - next_bend);
            self.advanced(here, shear - shear_behind).store_slice(&mut increments[at..][..width]);
            (here, next, change, rise, bend, shear_behind) = (next, ahead, next_change, next_rise, next_bend, shear);
            at += width;
        }
        let shear = self.shear(rise, change, bend - last_bend);
        self.advanced(here, shear - shear_behind).store_slice(&mut increments[last - width..last]);
        self.advanced(at_last, last_shear - shear).store_slice(&mut increments[last..]);
    }

    /// q, from a cell's rise, its δv, and the curvature at its left less that at its right.
    #[inline(always)]
    fn shear<S: Simd, V: SimdFloat<S, Element = R>>(&self, rise: V, change: V, unbending: V) -> V {
        unbending.mul_add(self.bending, rise.mul_add(self.tension, change * self.friction))
    }

    #[inline(always)]
    fn advanced<S: Simd, V: SimdFloat<S, Element = R>>(&self, increment: V, force: V) -> V {
        increment + increment.mul_add(self.slowing, force)
    }
}

#[inline(always)]
fn load<S: Simd, V: SimdBase<S>>(simd: S, row: &[V::Element], at: usize) -> V {
    V::from_slice(simd, &row[at..][..V::LEN])
}

/// The lanes in a vector of this precision.
#[inline(always)]
pub(super) fn width<S: Simd, R: Real>(_simd: S) -> usize {
    R::Native::<S>::LEN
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
    use crate::simd::levels;

    fn compare<R: Real>(tolerance: f64) {
        for (name, level) in levels() {
            for (cells, end) in (3..70).flat_map(|cells| [End::Pinned, End::Clamped].map(|end| (cells, end))) {
                let grid =
                    Grid { tension: 0.5, bending: 0.1, drag: 0.01, friction: 0.02, ..Grid::new(cells, [end; 2], 0.0) };
                let lanes = Lanes::new(cells, dispatch!(level, simd => width::<_, R>(simd)));
                let (mut plain, mut fused) =
                    ([(); 2].map(|()| vec![0.0; lanes.len()]), [(); 2].map(|()| vec![R::default(); lanes.len()]));
                for node in 1..cells {
                    plain[0][node] = (node as f64 * 2.3).sin();
                    fused[0][lanes.slot(node)] = R::of(plain[0][node]);
                }
                for _ in 0..20 {
                    let [increments, rises] = &mut fused;
                    dispatch!(level, simd => Fused::new(&grid, lanes).step(simd, increments, rises));
                    let [increments, rises] = &mut plain;
                    step_plain(&grid, increments, rises, [&mut [0.0; 71], &mut [0.0; 71]]);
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
