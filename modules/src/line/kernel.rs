//! One step of a line.

use fearless_simd::prelude::*;

use super::Grid;
use crate::simd::{Real, left_neighbours};

/// A grid's coefficients, with the scheme solved for v′.
#[derive(Clone, Copy)]
pub(super) struct Coefficients<R> {
    pub cells: usize,
    tension: R,
    bending: R,
    friction: R,
    /// 2σ₀k/(1 + σ₀k). Kept apart from the 1 beside it, so that f32 holds a long decay exactly.
    slowing: R,
    /// Each end node's [`Grid::hinge`] times μ², and its [`Grid::freedom`].
    end_bending: [R; 2],
    end_freedom: [R; 2],
}

impl<R: Real> Coefficients<R> {
    pub(super) fn new(grid: &Grid) -> Self {
        let solved = |coefficient: f64| R::of(coefficient / (1.0 + grid.drag));
        Self {
            cells: grid.cells,
            tension: solved(grid.tension),
            bending: solved(grid.bending),
            friction: solved(grid.friction),
            slowing: solved(2.0 * grid.drag),
            end_bending: [0, 1].map(|end| solved(grid.hinge(end) * grid.bending)),
            end_freedom: [0, grid.cells].map(|node| R::of(grid.freedom(node))),
        }
    }

    /// [`Grid::freedom`] for the four nodes from `node`.
    #[inline(always)]
    pub(super) fn freedoms(&self, node: usize) -> [R; 4] {
        let one = R::of(1.0);
        let first = if node == 0 { self.end_freedom[0] } else { one };
        [first, one, one, if node + 3 == self.cells { self.end_freedom[1] } else { one }]
    }
}

/// One vector of nodes, between the two halves of its update.
#[derive(Clone, Copy)]
struct Strained<V> {
    increment: V,
    rise: V,
    moment: V,
    /// The shear, but for the next node's moment.
    pull: V,
    freedom: V,
}

/// Steps a second-order line in one pass, with neighbours shifted in registers. Both slices are zero
/// from the last node to the end of its vector.
#[inline(always)]
pub(super) fn step_fused<S: Simd, R: Real>(simd: S, c: &Coefficients<R>, increments: &mut [R], rises: &mut [R]) {
    let width = R::Native::<S>::LEN;
    let last = c.cells / width * width;
    let (increments, rises) = (&mut increments[..last + width], &mut rises[..last + width]);
    let (zero, one) = (splat(simd, R::default()), splat(simd, R::of(1.0)));
    let (bending, lanes) = (splat(simd, c.bending), R::Native::<S>::from_fn(simd, |lane| R::from(lane as u8)));
    let pass =
        Pass { tension: splat(simd, c.tension), friction: splat(simd, c.friction), slowing: splat(simd, -c.slowing) };

    // The ends differ from the rest only in the weights of the first and last vectors.
    let (is_first, end) = (lanes.simd_eq(zero), splat(simd, R::from((c.cells - last) as u8)));
    let (inside, is_last) = (lanes.simd_lt(end), lanes.simd_eq(end));
    let mut weights =
        (is_first.select(splat(simd, c.end_bending[0]), bending), is_first.select(splat(simd, c.end_freedom[0]), one));
    let mut increment = R::Native::<S>::from_slice(simd, &increments[..width]);
    let mut behind = Strained { increment: zero, rise: zero, moment: zero, pull: zero, freedom: zero };
    let mut shear = zero;

    // Each vector is strained, and only then can the one behind it move.
    let mut rise_vectors = rises.chunks_exact_mut(width);
    let mut at = 0;
    while at < last {
        let Some(rise) = rise_vectors.next() else { break };
        let ahead = R::Native::<S>::from_slice(simd, &increments[at + width..][..width]);
        let here = pass.strain(simd, increment, increment.slide::<1>(ahead) - increment, rise, behind.rise, weights);
        if at > 0 {
            shear = pass.advance(behind, here.moment, shear, &mut increments[at - width..][..width]);
        }
        (behind, increment, weights, at) = (here, ahead, (bending, one), at + width);
    }
    let weights = (
        inside.select(weights.0, is_last.select(splat(simd, c.end_bending[1]), zero)),
        inside.select(weights.1, is_last.select(splat(simd, c.end_freedom[1]), zero)),
    );
    let change = inside.select(increment.slide::<1>(zero) - increment, zero);
    let here = pass.strain(simd, increment, change, &mut rises[last..], behind.rise, weights);
    if last > 0 {
        shear = pass.advance(behind, here.moment, shear, &mut increments[last - width..last]);
    }
    pass.advance(here, zero, shear, &mut increments[last..]);
}

#[inline(always)]
fn splat<S: Simd, R: Real>(simd: S, value: R) -> R::Native<S> {
    R::Native::<S>::splat(simd, value)
}

struct Pass<V> {
    tension: V,
    friction: V,
    slowing: V,
}

impl<V> Pass<V> {
    /// Adds δv to a vector of rises, and finds the moments and most of the shears.
    #[inline(always)]
    fn strain<S: Simd>(
        &self,
        simd: S,
        increment: V,
        change: V,
        rises: &mut [V::Element],
        rise_behind: V,
        (bending, freedom): (V, V),
    ) -> Strained<V>
    where
        V: SimdFloat<S>,
    {
        let rise = V::from_slice(simd, rises) + change;
        rise.store_slice(rises);
        let moment = (rise - left_neighbours(rise_behind, rise)) * bending;
        let pull = rise.mul_add(self.tension, change.mul_add(self.friction, moment));
        Strained { increment, rise, moment, pull, freedom }
    }

    /// Writes a vector's new increments, and returns its shears.
    #[inline(always)]
    fn advance<S: Simd>(&self, nodes: Strained<V>, moment_ahead: V, shear_behind: V, increments: &mut [V::Element]) -> V
    where
        V: SimdFloat<S>,
    {
        let shear = nodes.pull - nodes.moment.slide::<1>(moment_ahead);
        let force = shear - left_neighbours(shear_behind, shear);
        (nodes.increment + force.mul_add(nodes.freedom, nodes.increment * self.slowing)).store_slice(increments);
        shear
    }
}

/// Steps a line of either order, in plain passes. `work` is room for twice N + 1 numbers.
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
    use super::*;
    use crate::line::End;
    use crate::simd::{WIDEST, levels};

    fn compare<R: Real>(tolerance: f64) {
        for (name, level) in levels() {
            for (cells, end) in (3..70).flat_map(|n| [End::Pinned, End::Clamped, End::Free].map(|end| (n, end))) {
                let grid =
                    Grid { tension: 0.5, bending: 0.1, drag: 0.01, friction: 0.02, ..Grid::new(cells, [end; 2], 0.0) };
                let mut plain = [vec![0.0; cells + WIDEST + 1], vec![0.0; cells + WIDEST + 1]];
                for node in 0..=cells {
                    plain[0][node] = grid.freedom(node) * (node as f64 * 2.3).sin();
                }
                let mut fused = plain.clone().map(|row| row.into_iter().map(R::of).collect::<Vec<_>>());
                for _ in 0..20 {
                    let ([increments, rises], c) = (&mut fused, Coefficients::new(&grid));
                    fearless_simd::dispatch!(level, simd => step_fused(simd, &c, increments, rises));
                    let [increments, rises] = &mut plain;
                    step_plain(&grid, increments, rises, [&mut [0.0; 71], &mut [0.0; 71]]);
                }
                for (&fused, plain) in fused.iter().flatten().zip(plain.iter().flatten()) {
                    assert!((fused.into() - plain).abs() < tolerance, "{name}, {cells} cells, {end:?}");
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
