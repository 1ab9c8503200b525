//! A string that is more than one linear line: it has a second plane of motion, or it stretches.
//!
//! A point's `y` is the way that it faces, from toward the frets at 0 to across them at 1. A pickup's `z` goes from
//! that motion alone at 0, through both at a half, to the motion along the string alone at 1.

use std::any::Any;

use super::cord::{Cord, Plane};
use super::ports::{begin_advances, end_advances};
use super::stretch::Stretch;
use super::{Grid, Line, LineDesign, Shape};
use crate::simd::Real;
use crate::{Actor, Balance, Excitation, Gesture, Loads, Point, Quantity, Site, Values};

pub(crate) struct Strung<R> {
    planes: Vec<Line<R>>,
    stretch: Option<Stretch<R>>,
}

impl<R: Real> Strung<R> {
    pub(super) fn bytes(design: &LineDesign, room: usize) -> usize {
        let LineDesign { planes, terms, .. } = *design;
        planes * Line::<R>::bytes(room) + if terms > 0 { Stretch::<R>::bytes(room, terms) } else { 0 }
    }

    pub(super) fn new(design: &LineDesign, room: usize) -> Self {
        let planes = (0..design.planes).map(|_| Line::new(design, room)).collect();
        let stretch = (design.terms > 0).then(|| Stretch::new(room, design.terms, &design.setup));
        let mut strung = Self { planes, stretch };
        strung.take_shape(design.grid, design.shape, Loads::default());
        strung
    }

    /// The planes of a line or of another like it.
    pub(super) fn planes_of(actor: &dyn Actor) -> &[Line<R>] {
        let actor: &dyn Any = actor;
        let line = actor.downcast_ref().map(std::slice::from_ref);
        line.or_else(|| Some(&actor.downcast_ref::<Self>()?.planes[..])).unwrap_or_default()
    }

    /// The plane that a bow rubs has this grid, and the other is flatter.
    fn take_shape(&mut self, grid: Grid, shape: Shape, loads: Loads<'_>) {
        let last = self.planes.len() - 1;
        for (index, line) in self.planes.iter_mut().enumerate() {
            let flat = Shape { pitch: shape.pitch * (-shape.detune / 1200.0).exp2(), ..shape };
            let fit = || (line.more.kind.fit)(&flat, grid.ends, grid.cells, &line.more.setup).made_stable();
            line.take_shape(if index == last { grid } else { fit() }, shape, loads, index);
        }
        self.stretch.iter_mut().for_each(|stretch| stretch.fit(&self.planes));
    }

    fn sum(&self, site: &Site, read: impl Fn(&Line<R>) -> f64) -> f64 {
        self.planes.iter().enumerate().map(|(plane, line)| site.share_in(plane) * read(line)).sum()
    }

    fn total(&self, each: impl Fn(&Line<R>) -> f64) -> f64 {
        self.planes.iter().map(each).sum()
    }
}

impl<R: Real> Cord for Strung<R> {
    fn plane(&mut self, index: usize) -> Option<Plane<'_>> {
        self.planes.get_mut(index)?.plane(0)
    }

    fn expect_bends(&mut self) {
        self.stretch.iter_mut().for_each(|stretch| stretch.is_fingered = true);
    }

    fn grid(&self) -> &Grid {
        self.planes[0].grid()
    }

    fn point(&self, x: f64) -> Site {
        self.planes[0].point(x)
    }

    fn survey(&mut self) -> (&[f64], f64) {
        self.planes[0].survey()
    }
}

impl<R: Real> Actor for Strung<R> {
    fn site(&self, [x, y, z]: Point) -> Site {
        let across = if self.planes.len() > 1 { y } else { 0.0 };
        let (sine, cosine) = (across * std::f64::consts::FRAC_PI_2).sin_cos();
        self.point(x).facing([cosine, sine, z])
    }

    fn mobility(&self, a: &Site, b: &Site) -> f64 {
        let each = |(plane, line): (usize, &Line<R>)| a.share_in(plane) * b.share_in(plane) * line.mobility(a, b);
        self.planes.iter().enumerate().map(each).sum()
    }

    fn step(&mut self, sites: &[Site], advances: &mut [f64]) {
        begin_advances(sites, advances, |site| self.sum(site, |line| line.increment_at(site)));
        self.stretch.iter_mut().for_each(|stretch| stretch.prepare(&self.planes));
        self.planes.iter_mut().for_each(|line| line.step(&[], &mut []));
        self.stretch.iter_mut().for_each(|stretch| stretch.pull(&mut self.planes));
        end_advances(sites, advances, |site| self.sum(site, |line| line.increment_at(site)));
    }

    fn is_linear(&self) -> bool {
        self.stretch.is_none()
    }

    fn conclude(&mut self) -> Balance {
        self.stretch.as_mut().map(|stretch| stretch.conclude(&self.planes)).unwrap_or_default()
    }

    fn cost(&self) -> f64 {
        self.total(Line::cost) * self.stretch.as_ref().map_or(1.2, |stretch| 3.0 + 0.4 * stretch.terms() as f64)
    }

    fn mark(&mut self) {
        self.planes.iter_mut().for_each(Line::mark);
        self.stretch.iter_mut().for_each(Stretch::mark);
    }

    fn rewind(&mut self) {
        self.planes.iter_mut().for_each(Line::rewind);
        self.stretch.iter_mut().for_each(Stretch::rewind);
    }

    fn push(&mut self, sites: &[Site], forces: &[f64]) {
        for (site, force) in sites.iter().zip(forces) {
            for (plane, line) in self.planes.iter_mut().enumerate() {
                line.push(std::slice::from_ref(site), &[site.share_in(plane) * force]);
            }
        }
    }

    fn read(&self, site: &Site, quantity: Quantity) -> f64 {
        self.sum(site, |line| line.read(site, quantity))
    }

    fn hear(&self, site: &Site, quantity: Quantity) -> f64 {
        match self.stretch.as_ref().filter(|stretch| stretch.terms() > 1) {
            None => self.read(site, quantity),
            Some(stretch) => {
                let [across, along] = [2.0 - 2.0 * site.share_in(2), 2.0 * site.share_in(2)].map(|gain| gain.min(1.0));
                across * self.read(site, quantity) + along * stretch.read(site.x.into(), quantity)
            }
        }
    }

    fn drift(&self, site: &Site, quantity: Quantity) -> f64 {
        self.sum(site, |line| line.drift(site, quantity))
    }

    /// As it is seen from between its planes.
    fn trace(&self, y: f64, row: &mut [f32]) {
        self.planes[0].trace(y, row);
        let mut other = [0.0; 256];
        if let (Some(line), Some(other)) = (self.planes.get(1), other.get_mut(..row.len())) {
            line.trace(y, other);
            row.iter_mut().zip(other).for_each(|(value, other)| *value = (*value + *other) * 0.5f32.sqrt());
        }
    }

    fn full_scale(&self, quantity: Quantity) -> f64 {
        self.planes[0].full_scale(quantity)
    }

    fn excitation(&self, knobs: &Values, gesture: Gesture) -> Excitation {
        self.planes[0].excitation(knobs, gesture)
    }

    fn tune(&mut self, knobs: &Values, settled: bool, loads: Loads<'_>) {
        let (shape, line) = (Shape::from_knobs(knobs), &self.planes[self.planes.len() - 1]);
        let gain = loads.gain(line.more.shape.mass, shape.mass).powi(2) * shape.mass / line.more.shape.mass;
        let (grid, allowed) = (line.next_grid(&shape, settled), (!self.is_linear()).then(|| gain * self.energy()));
        self.take_shape(grid, shape, loads);
        // Each plane keeps its own energy, but the stretch's changes, and a fast trill could pump that.
        if let Some(share) = allowed.map(|allowed| allowed / self.energy()).filter(|&share| share < 1.0) {
            self.scale(share.sqrt());
        }
    }

    fn inherit(&mut self, old: &dyn Actor, loads: Loads<'_>) {
        let sources = Self::planes_of(old);
        let share = (sources.len() as f64 / self.planes.len() as f64).min(1.0).sqrt();
        for ((plane, line), source) in self.planes.iter_mut().enumerate().zip(sources.iter().cycle()) {
            line.carry_on(source, loads, plane);
            line.scale(share);
        }
        let old = (old as &dyn Any).downcast_ref::<Self>().and_then(|old| old.stretch.as_ref());
        if let Some(stretch) = &mut self.stretch {
            old.into_iter().for_each(|old| stretch.inherit(old));
            stretch.fit(&self.planes);
        }
    }

    fn recall(&mut self) {
        self.planes.iter_mut().for_each(Line::recall);
    }

    fn scale(&mut self, gain: f64) {
        self.planes.iter_mut().for_each(|line| line.scale(gain));
        self.stretch.iter_mut().for_each(|stretch| stretch.scale(gain));
    }

    fn brake(&mut self, gain: f64) {
        self.planes.iter_mut().for_each(|line| line.brake(gain));
        self.stretch.iter_mut().for_each(|stretch| stretch.brake(gain));
    }

    fn reset(&mut self) {
        self.planes.iter_mut().for_each(Line::reset);
        self.stretch.iter_mut().for_each(Stretch::reset);
    }

    fn activity(&self) -> f64 {
        self.total(Line::activity)
    }

    fn energy(&self) -> f64 {
        self.total(Line::energy) + self.stretch.as_ref().map_or(0.0, Stretch::energy)
    }

    fn kinetic(&self) -> f64 {
        self.total(Line::kinetic)
    }

    fn dissipated(&self) -> f64 {
        self.total(Line::dissipated) + self.stretch.as_ref().map_or(0.0, Stretch::dissipated)
    }
}
