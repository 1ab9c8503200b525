//! A surface for whatever steps a copy of its grid elsewhere: its numbers, its points as terms, and its flight.
//!
//! The flight stays here, in f64, and is told of all that the copy is given.

use std::ops::Range;

use super::actor::Surface;
use super::rigid::{Plane, Rigid};
use super::rim::RUN;
use crate::{Quantity, Site, Term};

/// A plate or membrane in f32.
pub type Sheet = Surface<f32>;

/// All that a step needs but the motion.
pub struct SheetChart<'a> {
    pub stride: usize,
    pub bends: bool,
    pub is_loose: bool,
    /// The Laplacian's shares along and at its centre, the plain stencil's four weights, and the scheme's bending,
    /// tension and friction.
    pub weights: [f32; 9],
    /// The centre's column and row, and the inertias of a rise and of a tilt of one for each column or row.
    pub middle: [f64; 2],
    pub inertias: [f64; 3],
    pub masses: &'a [f32],
    /// For each row, the columns that move.
    pub spans: Vec<Range<usize>>,
    /// Whether a rim node has a whole stencil: 13 weights of B, 5 of S, its two shares and its two normals. If not,
    /// it has only what it adds to the centres of B and S.
    pub has_stencils: bool,
    /// In the order of their nodes.
    pub rim: Vec<(usize, [f32; 22])>,
}

/// A part of a surface that the air meets as one.
pub struct Patch {
    /// What it reads of the increments, and what of a flight's rise and tilts.
    pub reads: Vec<Term>,
    pub levers: [f64; 3],
    /// What each newton on it adds to the increments.
    pub kicks: Vec<Term>,
}

impl Sheet {
    pub fn chart(&self) -> SheetChart<'_> {
        let (layout, mesh, scheme) = (&self.grid.layout, &self.mesh, &self.scheme);
        let [along, centre] = layout.shares();
        let [stiffness, shifted, rubbing, slowing] = scheme.weights(layout.weights[0], centre, layout.form.bends);
        let spots = mesh.spots.iter().map(|spot| {
            (spot.node as usize, std::array::from_fn(|list| [spot.bending, spot.slope].get(list).map_or(0.0, |v| *v)))
        });
        let stencils = mesh.runs(0).flat_map(|(first, pattern)| {
            (0..RUN).map(move |lane| {
                let mut lists =
                    [&pattern.bending[..], &pattern.slope, &pattern.shares, &pattern.normals].into_iter().flatten();
                (first + lane, std::array::from_fn(|_| lists.next().map_or(0.0, |list| list[lane])))
            })
        });
        let sides = [1.0, layout.cells[0] as f64, layout.cells[1] as f64];
        SheetChart {
            stride: layout.stride(),
            bends: layout.form.bends,
            is_loose: self.is_loose(),
            weights: [
                along,
                centre,
                stiffness,
                shifted,
                rubbing,
                slowing,
                scheme.bending,
                scheme.tension,
                scheme.friction,
            ],
            middle: [0, 1].map(|axis| -layout.arm(axis, 0)),
            inertias: [0, 1, 2].map(|moment| mesh.inertias[moment] * sides[moment].powi(2)),
            masses: &mesh.masses[..layout.len()],
            spans: (0..layout.rows()).map(|row| layout.span(row)).collect(),
            has_stencils: !mesh.runs.is_empty(),
            rim: spots.chain(stencils).collect(),
        }
    }

    /// Each node's last increment, its force, and its displacement before that increment. Terms count their nodes
    /// through the three in turn.
    pub fn fields(&mut self) -> [&mut [f32]; 3] {
        let was_ahead = std::mem::take(&mut self.state.ahead);
        let [increments, forces, displacements] = self.state.fields(self.grid.layout.len());
        if was_ahead {
            displacements.iter_mut().zip(&*increments).for_each(|(displacement, increment)| *displacement -= increment);
        }
        [increments, forces, displacements]
    }

    /// With [`Self::apart`], these make [`Actor::read`](crate::Actor::read).
    pub fn reading(&self, site: &Site, quantity: Quantity) -> impl Iterator<Item = Term> + use<> {
        let (layout, print) = (self.grid.layout, site.footprint());
        let fields = match quantity {
            Quantity::Velocity => [Some((0, self.setup.samplerate)), None],
            Quantity::Displacement => [Some((0, 0.5)), Some((2 * layout.len(), 1.0))],
        };
        fields.into_iter().flatten().flat_map(move |(start, scale)| {
            print.nodes(layout.stride()).map(move |(node, weight)| Term::new(start + node, scale * weight))
        })
    }

    /// The part of a reading that is not in the grid.
    pub fn apart(&self, site: &Site, quantity: Quantity) -> f64 {
        let levers = self.grid.layout.levers(&site.footprint());
        match quantity {
            Quantity::Velocity => self.rigid.apart.increment.dot(levers) * self.setup.samplerate,
            Quantity::Displacement => self.rigid.apart.position().dot(levers),
        }
    }

    /// What [`Actor::push`](crate::Actor::push) adds to the increments.
    pub fn kicks(&self, site: &Site, force: f64) -> impl Iterator<Item = Term> {
        self.spread(site.footprint().nodes(self.grid.layout.stride()), force)
    }

    fn spread(&self, nodes: impl Iterator<Item = (usize, f64)>, force: f64) -> impl Iterator<Item = Term> {
        nodes.filter_map(move |(node, weight)| {
            let mass = f64::from(*self.mesh.masses.get(node).filter(|&&mass| mass > 0.0)?);
            Some(Term::new(node, self.give * force * weight / mass))
        })
    }

    /// [`Actor::read_patches`](crate::Actor::read_patches) and its push, patch by patch.
    pub fn patches(&self, [columns, rows]: [usize; 2]) -> impl Iterator<Item = Patch> {
        let (layout, stride) = (self.grid.layout, self.grid.layout.stride());
        (0..columns * rows).map(move |index| {
            let (mut nodes, mut levers) = (Vec::new(), Plane::default());
            for (row, along) in layout.patch(1, index / columns, rows) {
                for (column, across) in layout.patch(0, index % columns, columns) {
                    let weight = along * across * f64::from(self.mesh.masses[row * stride + column]);
                    nodes.extend((weight > 0.0).then_some((row * stride + column, weight)));
                    levers = levers + Plane([1.0, layout.lever(0, column), layout.lever(1, row)]) * weight;
                }
            }
            let reads = nodes.iter().map(|&(node, weight)| Term::new(node, weight)).collect();
            Patch { reads, levers: levers.0, kicks: self.spread(nodes.into_iter(), 1.0).collect() }
        })
    }

    /// A force, and its moments.
    pub fn wrench(&self, site: &Site, force: f64) -> [f64; 3] {
        (self.grid.layout.levers(&site.footprint()) * force).0
    }

    /// Moves its flight on by a step in which the copy felt such a wrench.
    pub fn fly(&mut self, wrench: [f64; 3]) {
        if self.is_loose() {
            self.rigid.step(self.scheme.slowing.into());
            self.set_flying(Plane(wrench) * self.give);
        }
    }

    /// Multiplies its flight by `gain`.
    pub fn slow(&mut self, gain: f64) {
        self.rigid.scale(gain);
    }

    /// Takes note that all rigid motion is being taken out of the copy.
    pub fn gather_flight(&mut self) {
        self.rigid = self.rigid.gathered();
    }

    /// The increments of the rise and the tilts that are not in the grid, and the share of them that a step leaves.
    pub fn flight(&self) -> ([f64; 3], f64) {
        (self.rigid.apart.increment.0, 1.0 + f64::from(self.scheme.slowing))
    }

    /// Does something that moves its flight on, from rest if need be, and then puts that back.
    pub fn try_flight(&mut self, from_rest: bool, trial: impl FnOnce(&mut Self)) {
        let kept = self.rigid;
        if from_rest {
            self.rigid = Rigid::default();
        }
        trial(self);
        self.rigid = kept;
    }
}
