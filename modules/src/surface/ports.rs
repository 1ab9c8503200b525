//! Points on a surface: their footprints, and the weights that both read and push.

use super::Edge;
use super::layout::{Layout, MARGIN};
use super::mesh::Mesh;
use super::rigid::Plane;
use crate::Point;
use crate::simd::Real;
use crate::site::Footprint;

/// Nearer to a disc's rim than this many cells, cubic weights would reach past its nodes.
const SHALLOW: f64 = 1.5;

/// In place of a point: all of a surface at once. Its displacement is a volume, and its force a pressure.
pub(crate) const WHOLE_FACE: Point = [0.5, 0.5, -1.0];

impl Layout {
    /// The footprint of a point. One outside a disc is brought to its rim.
    pub(super) fn footprint(&self, point: Point) -> Footprint {
        let point = [point[0], point[1]].map(|share| share.clamp(0.0, 1.0));
        let mut arms = [0, 1].map(|axis| (point[axis] - 0.5) * self.cells[axis] as f64);
        let (mut cubic, mut gain) = (1.0, 1.0);
        if self.form.round {
            let (radius, distance) = (self.half(0), (arms[0] * arms[0] + arms[1] * arms[1]).sqrt());
            let reach = if self.form.is_held() { radius - SHALLOW } else { radius };
            if distance > reach {
                // Beside a held rim, every mode falls to nothing in the same way.
                let fall = |distance: f64| (radius * radius - distance * distance).max(0.0);
                if self.form.is_held() {
                    gain = (fall(distance) / fall(reach)).powi(if self.form.edge == Edge::Clamped { 2 } else { 1 });
                }
                arms = arms.map(|arm| arm * reach / distance);
            }
            if !self.form.is_held() {
                let depth = (radius - distance - SHALLOW).clamp(0.0, 1.0);
                cubic = depth * depth * (3.0 - 2.0 * depth);
            }
        }
        let places = [0, 1].map(|axis| arms[axis] + self.half(axis) + MARGIN as f64);
        let corner = [0, 1].map(|axis| {
            let first = (places[axis] as usize).saturating_sub(1);
            if self.form.round { first } else { first.clamp(MARGIN, MARGIN + self.cells[axis] - 3) }
        });
        Footprint {
            corner: corner.map(|index| index as u16),
            offset: [0, 1].map(|axis| (places[axis] - corner[axis] as f64) as f32),
            cubic: cubic as f32,
            gain: gain as f32,
            point: point.map(|share| share as f32),
        }
    }

    /// What a footprint reads of a rise, and of a tilt along each side.
    #[inline(always)]
    pub(super) fn levers(&self, print: &Footprint) -> Plane {
        if print.is_whole_face() {
            return Plane([print.gain.into(), 0.0, 0.0]);
        }
        let arm = |axis: usize| self.arm(axis, print.corner[axis].into()) + f64::from(print.offset[axis]);
        Plane([1.0, arm(0) / self.cells[0] as f64, arm(1) / self.cells[1] as f64])
    }
}

impl Footprint {
    /// It reads the mean of the surface, times this area.
    pub(super) fn of_whole_face(area: f64) -> Self {
        Self { corner: [0; 2], offset: [0.0; 2], cubic: -1.0, gain: area as f32, point: [0.5; 2] }
    }

    #[inline(always)]
    pub(super) fn is_whole_face(&self) -> bool {
        self.cubic < 0.0
    }

    /// The weights of its columns, and of its rows.
    #[inline(always)]
    fn weights(&self) -> [[f64; 4]; 2] {
        [self.weights_along(0, 1.0), self.weights_along(1, self.gain.into())]
    }

    #[inline(always)]
    fn weights_along(&self, axis: usize, gain: f64) -> [f64; 4] {
        let (a, cubic) = (f64::from(self.offset[axis]), gain * f64::from(self.cubic));
        let (b, c, d, linear) = (a - 1.0, a - 2.0, a - 3.0, gain - cubic);
        let (outer, inner) = (cubic * b * c * (1.0 / 6.0), cubic * a * d / 2.0 - linear);
        [-outer * d, inner * c, -inner * b, outer * a]
    }

    /// Its sixteen nodes, and their weights.
    pub(super) fn nodes(&self, stride: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        let ([across, along], first) = (self.weights(), self.first_node(stride));
        (0..16).map(move |tap| (first + tap / 4 * stride + tap % 4, along[tap / 4] * across[tap % 4]))
    }

    #[inline(always)]
    fn first_node(&self, stride: usize) -> usize {
        usize::from(self.corner[1]) * stride + usize::from(self.corner[0])
    }
}

impl<R: Real> Mesh<R> {
    /// What the whole face reads of each unit of mass.
    pub(super) fn weight_of(&self, face: &Footprint) -> f64 {
        f64::from(face.gain) / if self.layout.form.is_held() { self.layout.area() } else { self.inertias[0] }
    }

    /// A field's value at a point.
    #[inline]
    pub(super) fn read(&self, print: &Footprint, field: &[R]) -> f64 {
        if print.is_whole_face() {
            return self.weight_of(print) * self.total(field);
        }
        let ([across, along], stride) = (print.weights(), self.layout.stride());
        let Some(block) = field.get(print.first_node(stride)..).and_then(|rest| rest.get(..3 * stride + 4)) else {
            return 0.0;
        };
        let mut columns = [0.0; 4];
        for (row, weight) in along.into_iter().enumerate() {
            columns.iter_mut().zip(&block[row * stride..][..4]).for_each(|(sum, &value)| *sum += weight * value.into());
        }
        columns.iter().zip(across).map(|(sum, weight)| sum * weight).sum()
    }

    /// Adds to each node that moves its share of `amount`, over its mass.
    #[inline]
    pub(super) fn spread(&self, print: &Footprint, amount: f64, field: &mut [R]) {
        if print.is_whole_face() {
            return self.raise(field, amount * self.weight_of(print));
        }
        let ([across, along], stride) = (print.weights(), self.layout.stride());
        let nodes = print.first_node(stride)..print.first_node(stride) + 3 * stride + 4;
        let (Some(block), Some(masses)) = (field.get_mut(nodes.clone()), self.masses.get(nodes)) else { return };
        for (row, weight) in along.into_iter().enumerate() {
            let nodes = block[row * stride..][..4].iter_mut().zip(&masses[row * stride..][..4]);
            for ((value, &mass), share) in nodes.zip(across) {
                *value += if mass > R::default() { R::of(amount * weight * share) / mass } else { R::default() };
            }
        }
    }

    /// What `a` reads of a unit that is spread from `b`.
    pub(super) fn overlap(&self, a: &Footprint, b: &Footprint) -> f64 {
        match [a, b].map(Footprint::is_whole_face) {
            [true, true] => return self.weight_of(a) * self.weight_of(b) * self.inertias[0],
            [true, false] => return self.overlap(b, a),
            [false, true] => {
                let moving = a.nodes(self.layout.stride()).filter(|&(node, _)| self.masses[node] > R::default());
                return self.weight_of(b) * moving.map(|(_, weight)| weight).sum::<f64>();
            }
            [false, false] => {}
        }
        let shared = |axis: usize| {
            usize::from(a.corner[axis].max(b.corner[axis]))..usize::from(a.corner[axis].min(b.corner[axis])) + 4
        };
        if shared(0).is_empty() || shared(1).is_empty() {
            return 0.0;
        }
        let (own, other) = (a.weights(), b.weights());
        let product = |axis: usize, index: usize| {
            own[axis][index - usize::from(a.corner[axis])] * other[axis][index - usize::from(b.corner[axis])]
        };
        let term = |column: usize, row: usize| {
            let mass = self.masses.get(row * self.layout.stride() + column).map_or(0.0, |&mass| mass.into());
            if mass > 0.0 { product(0, column) * product(1, row) / mass } else { 0.0 }
        };
        shared(1).map(|row| shared(0).map(|column| term(column, row)).sum::<f64>()).sum()
    }
}
