//! A step as its ports see it. A port advances by the mean of its increments before and after.
//!
//! A fused step comes in two halves, since the second has to wait for the first one's stores. Most strings in a
//! network have two ports, which are weighed together.

use fearless_simd::prelude::*;

use super::Line;
use crate::Site;
use crate::simd::Real;

/// The nodes of two ports.
type Pair<S, R> = [<R as Real>::Four<S>; 2];

impl<R: Real> Line<R> {
    /// The first half of [`Actor::step`](crate::Actor::step). The second takes what it returns.
    #[inline(always)]
    pub(crate) fn begin_step<S: Simd>(&mut self, simd: S, sites: &[Site], advances: &mut [f64]) -> Pair<S, R> {
        let (increments, rises) = self.state.split_at_mut(self.lanes.len());
        if self.lanes.is_short::<S, R>() {
            let before = read_before(simd, increments, true, sites, advances);
            self.fused.sweep_short(simd, increments, rises);
            before
        } else {
            let before = read_before(simd, increments, false, sites, advances);
            self.fused.sweep(simd, increments, rises);
            before
        }
    }

    #[inline(always)]
    pub(crate) fn end_step<S: Simd>(&mut self, simd: S, sites: &[Site], advances: &mut [f64], before: Pair<S, R>) {
        if self.lanes.is_short::<S, R>() {
            read_after(simd, &self.state, true, sites, advances, before);
        } else {
            let (increments, rises) = self.state.split_at_mut(self.lanes.len());
            self.fused.hold_ends(increments, rises);
            read_after(simd, increments, false, sites, advances, before);
        }
    }

    /// [`Actor::push`](crate::Actor::push) where every node that moves has the same mass.
    #[inline(always)]
    pub(crate) fn push_simply<S: Simd>(&mut self, simd: S, sites: &[Site], forces: &[f64]) {
        let (give, in_order, increments) = (self.give, self.lanes.is_short::<S, R>(), &mut *self.state);
        if let ([a, b], &[first, second]) = (sites, forces) {
            a.spread(simd, increments, in_order, give * R::of(first));
            b.spread(simd, increments, in_order, give * R::of(second));
        } else {
            for (site, &force) in sites.iter().zip(forces) {
                site.spread(simd, increments, in_order, give * R::of(force));
            }
        }
    }
}

/// Notes each port's increment before a step.
#[inline(always)]
pub(super) fn begin_advances(sites: &[Site], advances: &mut [f64], increment: impl Fn(&Site) -> f64) {
    for (site, advance) in sites.iter().zip(advances) {
        *advance = increment(site);
    }
}

/// Takes the mean of that and its increment after.
#[inline(always)]
pub(super) fn end_advances(sites: &[Site], advances: &mut [f64], increment: impl Fn(&Site) -> f64) {
    for (site, advance) in sites.iter().zip(advances) {
        *advance = 0.5 * (*advance + increment(site));
    }
}

#[inline(always)]
fn read_before<S: Simd, R: Real>(
    simd: S,
    field: &[R],
    in_order: bool,
    sites: &[Site],
    advances: &mut [f64],
) -> Pair<S, R> {
    if let [a, b] = sites {
        return [a.gather(simd, field, in_order), b.gather(simd, field, in_order)];
    }
    begin_advances(
        sites,
        advances,
        #[inline(always)]
        |site| read(simd, field, in_order, site),
    );
    [R::Four::<S>::splat(simd, R::default()); 2]
}

#[inline(always)]
fn read_after<S: Simd, R: Real>(
    simd: S,
    field: &[R],
    in_order: bool,
    sites: &[Site],
    advances: &mut [f64],
    before: Pair<S, R>,
) {
    if let ([a, b], [first, second]) = (sites, &mut *advances) {
        let a = a.shares::<S, R>(simd) * (before[0] + a.gather(simd, field, in_order));
        let b = b.shares::<S, R>(simd) * (before[1] + b.gather(simd, field, in_order));
        let halves = a.zip_low(b) + a.zip_high(b);
        let means = (halves + halves.slide::<2>(halves)) * R::of(0.5);
        (*first, *second) = (means[0].into(), means[1].into());
    } else {
        end_advances(
            sites,
            advances,
            #[inline(always)]
            |site| read(simd, field, in_order, site),
        );
    }
}

#[inline(always)]
fn read<S: Simd, R: Real>(simd: S, field: &[R], in_order: bool, site: &Site) -> f64 {
    (site.shares::<S, R>(simd) * site.gather(simd, field, in_order)).reduce_sum().into()
}
