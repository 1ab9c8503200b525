//! What a room stores and loses, in units of the scheme's capacity. Its fields must be running sums.
//!
//! Multiply [the scheme](super) by y/2. Each term is then the change of something stored, or a square that is lost.

use super::medium::Scheme;
use super::space::Space;
use super::state::State;
use crate::simd::Real;

impl<R: Real> State<R> {
    /// The sum over the nodes of some function of their last four values, by their masses.
    fn over_nodes(&self, space: &Space, term: impl Fn([f64; 4]) -> f64) -> f64 {
        let fields = [0, 1, 2, 3].map(|age| self.field(age));
        let at = |node: usize| term([0, 1, 2, 3].map(|age| fields[age][node].into()));
        let rows = (0..space.lattice.len()).step_by(space.lattice.strip);
        let all: f64 = rows.map(|first| (first..first + space.lattice.strip).map(at).sum::<f64>()).sum();
        let halved = space.wall_nodes().filter(|_| space.lattice.flush);
        all - halved.map(|(node, _, lining)| (1.0 - lining.mass()) * at(node)).sum::<f64>()
    }

    /// Twice the energy of a link of weight 1.
    pub(super) fn strain(&self, [a, b]: [usize; 2]) -> f64 {
        let (now, old) = (self.field(0), self.field(1));
        (now[a] - now[b]).into() * (old[a] - old[b]).into()
    }

    pub(super) fn stored(&self, space: &Space, scheme: &Scheme) -> f64 {
        let Scheme { drag, viscosity, vent, .. } = *scheme;
        let mut sum = self.over_nodes(space, |[now, old, older, _]| {
            let (pressure, rise) = (now - old, (now - old) - (old - older));
            0.5 * (1.0 + viscosity - drag) * pressure * pressure
                + viscosity * rise * (0.25 * rise - pressure)
                + 0.5 * vent * now * old
        });
        // Each link is met from both of its ends.
        let (lattice, mass) =
            (&space.lattice, |node: usize| space.slot(node).map_or(1.0, |slot| space.lining(slot).mass()));
        for (y, z) in lattice.rows() {
            let offsets = lattice.offsets(z as usize + 1).into_iter().take(lattice.packing.links().len()).enumerate();
            let links = |place| {
                let node = lattice.node(place);
                let others = offsets.clone().map(|(link, offset)| (link, node.wrapping_add_signed(offset)));
                let joined = others.filter(|&(_, other)| space.is_air(node) && space.is_air(other));
                lattice.mass(place)
                    * joined
                        .map(|(link, other)| scheme.links[lattice.packing.class(link)] * self.strain([node, other]))
                        .sum::<f64>()
            };
            sum += 0.25 * lattice.columns(y, z).map(|x| links([x, y, z])).sum::<f64>();
        }
        for seam in &space.seams {
            let weight = scheme.links[usize::from(seam.kind % 3)] * if seam.kind < 3 { 1.0 } else { -1.0 };
            sum += 0.25 * mass(seam.node as usize) * weight * self.strain([seam.node as usize, seam.other as usize]);
        }
        let walls = space.wall_nodes().map(|(node, slot, lining)| {
            let (slot, [now, old]) = (self.walls.slot(slot), [0, 1].map(|age| self.field(age)[node].into()));
            let branches = self.walls.branches.iter().zip(slot.branches);
            let held = branches.map(|(branch, [amount, speed, stretch])| {
                amount * (speed * speed + stretch * stretch) / (8.0 * branch.pace * branch.width)
            });
            lining.mass() * (0.5 * slot.spring * (now * now + old * old) + held.sum::<f64>())
        });
        sum + walls.sum::<f64>()
    }

    /// In the last step. It needs all four fields.
    pub(super) fn lost(&self, space: &Space, scheme: &Scheme) -> f64 {
        let air = |[now, old, older, oldest]: [f64; 4]| {
            0.5 * scheme.drag * (now - older).powi(2)
                + 0.25 * scheme.viscosity * ((now - old) - (older - oldest)).powi(2)
        };
        let (now, older) = (self.field(0), self.field(2));
        let walls = space.wall_nodes().map(|(node, slot, lining)| {
            let (slot, change) = (self.walls.slot(slot), (now[node] - older[node]).into());
            let branches = self.walls.branches.iter().zip(slot.branches).map(|(branch, [amount, speed, stretch])| {
                // The trapezoid rule, run backwards.
                let mean = (speed + branch.pace * (stretch - branch.width * change))
                    / (1.0 + branch.pace * (branch.pace - branch.width));
                amount * mean * mean
            });
            0.5 * lining.mass() * (slot.constant * change * change + branches.sum::<f64>())
        });
        walls.sum::<f64>() + if scheme.drag + scheme.viscosity > 0.0 { self.over_nodes(space, air) } else { 0.0 }
    }
}
