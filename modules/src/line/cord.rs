//! A string with held ends, as fingers, frets and bows need it: its planes of motion, and its whole shape.

use std::any::Any;

use super::strung::Strung;
use super::{Grid, Line};
use crate::simd::{Numbers, Plain, Real};
use crate::{Actor, Site};

/// Plane 0 is toward the frets, and plane 1 across them. Both have the same nodes.
pub(crate) trait Cord {
    fn plane(&mut self, index: usize) -> Option<Plane<'_>>;

    /// G of one node toward the frets.
    fn node_mobility(&mut self) -> f64 {
        self.plane(0).map_or(0.0, |plane| plane.mobility())
    }

    /// Tells it that a finger is on it.
    fn expect_bends(&mut self) {}

    fn grid(&self) -> &Grid;

    /// A site in either plane alone.
    fn point(&self, x: f64) -> Site;

    /// Each node's displacement in plane 0 one step ago, and the greatest increment since.
    fn survey(&mut self) -> (&[f64], f64);
}

pub(crate) struct Plane<'a> {
    increments: Numbers<'a>,
    /// A node's increment for each newton.
    give: f64,
}

impl Plane<'_> {
    /// G of one node.
    #[inline]
    pub(crate) fn mobility(&self) -> f64 {
        0.5 * self.give
    }

    #[inline(always)]
    pub(crate) fn increment(&self, site: &Site) -> f64 {
        match &self.increments {
            Numbers::Single(field) => site.read(field).into(),
            Numbers::Double(field) => site.read(field),
        }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, site: &Site, force: f64) {
        match &mut self.increments {
            Numbers::Single(field) => site.add(Plain, field, [(self.give * force) as f32; 4]),
            Numbers::Double(field) => site.add(Plain, field, [self.give * force; 4]),
        }
    }
}

#[inline]
pub(crate) fn cord(actor: &mut dyn Actor) -> Option<&mut dyn Cord> {
    let actor: &mut dyn Any = actor;
    fn of<T: Cord + 'static>(actor: &mut dyn Any) -> Option<&mut dyn Cord> {
        actor.downcast_mut::<T>().map(|cord| cord as _)
    }
    match (*actor).type_id() {
        id if id == std::any::TypeId::of::<Line<f32>>() => of::<Line<f32>>(actor),
        id if id == std::any::TypeId::of::<Strung<f32>>() => of::<Strung<f32>>(actor),
        id if id == std::any::TypeId::of::<Line<f64>>() => of::<Line<f64>>(actor),
        _ => of::<Strung<f64>>(actor),
    }
}

impl<R: Real> Cord for Line<R> {
    fn plane(&mut self, index: usize) -> Option<Plane<'_>> {
        (index == 0).then(|| Plane { increments: R::numbers(&mut self.state), give: self.give.into() })
    }

    fn grid(&self) -> &Grid {
        &self.more.grid
    }

    #[inline(always)]
    fn point(&self, x: f64) -> Site {
        // Riders take every node to have one mass, so they leave a tied end to its connection.
        let (node, weights) = self.more.grid.weights_without(x, [true; 2]);
        let mut slots = self.lanes.slots_from(node);
        Site::new(x, node, weights, |_| slots.next().unwrap_or_default())
    }

    fn survey(&mut self) -> (&[f64], f64) {
        let (increments, rises) = self.state.split_at(self.lanes.len());
        let (heights, mut sum) = (&mut self.more.motion.positions[..=self.more.grid.cells], self.more.origin);
        for (height, slot) in heights.iter_mut().zip(self.lanes.slots()) {
            *height = sum;
            sum += rises[slot].into();
        }
        // Rounding lets the rises add up to a hair more or less than nothing.
        let tilt = if self.more.grid.is_loose() { 0.0 } else { sum / self.more.grid.cells as f64 };
        (0..).zip(&mut *heights).for_each(|(node, height): (i32, _)| *height -= tilt * f64::from(node));
        let greatest = |most: [f64; 2], pair: &[R; 2]| {
            std::array::from_fn(|i| if pair[i].into().abs() > most[i] { pair[i].into().abs() } else { most[i] })
        };
        let [even, odd] = increments.as_chunks().0.iter().fold([0.0; 2], greatest);
        (heights, even.max(odd))
    }
}
