//! A room in f32, for whatever steps a copy of it elsewhere.

use std::ops::Range;

use super::actor::Room;
use super::lattice::Packing;
use super::space::Seam;
use crate::Term;

/// All that a step needs but the motion.
pub struct AirChart<'a> {
    /// The nodes in a plane and in a field, and the planes with air, which start from the second.
    pub plane: usize,
    pub nodes: usize,
    pub planes: usize,
    pub fields: usize,
    pub is_cubic: bool,
    /// The weights of x, x‵ and the value before, and of each class of link.
    pub weights: [f32; 6],
    /// How far each link leads from an even plane, and from an odd one.
    pub offsets: [[isize; 12]; 2],
    /// One bit for each node.
    pub air: &'a [u16],
    /// Each slot's node, or 0 if it is spare, and its lining.
    pub walls: &'a [u32],
    pub lined: &'a [u32],
    /// For each branch: twice its pace, and the weights of its speed, its stretch and y in its mean speed.
    pub gains: &'a [[f32; 4]],
    /// For each lining: its relief, its spring, its give, and each branch's amount.
    pub linings: &'a [f32],
    /// What some nodes beside walls gain of others, in the order of the former.
    pub seams: Vec<(u32, Term)>,
}

impl Room {
    /// Nothing, if it is in f64.
    pub fn chart(&self) -> Option<AirChart<'_>> {
        let (state, space, lattice, scheme) = (self.single()?, &*self.space, &self.space.lattice, &self.scheme);
        let ((gains, linings), [a, b, c], seams) = (state.walls.tables(), scheme.links, Seam::weights(scheme.links));
        let seam = |seam: &Seam| (seam.node, Term::new(seam.other as usize, seams[usize::from(seam.kind)]));
        Some(AirChart {
            plane: lattice.plane,
            nodes: lattice.len(),
            planes: lattice.planes().len(),
            fields: state.count(),
            is_cubic: lattice.packing == Packing::Cubic,
            weights: [scheme.centre, -scheme.back(), -scheme.viscosity, a, b, c].map(|weight| weight as f32),
            offsets: [2, 1].map(|plane| lattice.offsets(plane)),
            air: &space.air,
            walls: &space.walls,
            lined: &space.lined,
            gains,
            linings,
            seams: space.seams.iter().map(seam).collect(),
        })
    }

    /// Lends each field with its age in steps, to be read or written.
    pub fn lend_fields<E>(&mut self, mut borrow: impl FnMut(usize, &mut [f32]) -> Result<(), E>) -> Result<(), E> {
        let Some((state, space)) = self.single_mut() else { return Ok(()) };
        let nodes = space.lattice.len();
        state.fields_mut().into_iter().enumerate().try_for_each(|(age, field)| borrow(age, &mut field[..nodes]))?;
        state.remember(space);
        Ok(())
    }

    /// The nodes of the newest field that [`Actor::trace`](crate::Actor::trace) reads.
    pub fn sliced_nodes(&self) -> Range<usize> {
        let lattice = &self.space.lattice;
        let plane = 1 + (lattice.locate([self.slice; 3])[2].round() as usize).min(lattice.counts[2] - 1);
        plane * lattice.plane..(plane + 1) * lattice.plane
    }

    /// Visits each of its walls' branches in turn: every slot's speed, and then every slot's stretch.
    pub fn visit_branches(&mut self, visit: impl FnMut(&mut f32)) {
        if let Some((state, space)) = self.single_mut() {
            state.walls.visit_branches(space.walls.len(), visit);
        }
    }

    /// The pascals in each unit of its fields.
    pub fn level_mut(&mut self) -> &mut f64 {
        &mut self.level
    }

    /// The pascals that an inner node gains when the flow into it rises by 1 m³/s.
    pub fn swell(&self) -> f64 {
        self.amount([1.0, 0.0]) * self.level
    }
}
