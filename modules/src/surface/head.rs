//! A surface with a held edge, as snares need it: runs of nodes along its rows.

use fearless_simd::dispatch;

use super::actor::Surface;
use super::layout::MARGIN;
use crate::Site;
use crate::simd::Real;

/// So many nodes of one row from `node` on, whose numbers a list holds from `slot` on.
#[derive(Clone, Copy, PartialEq)]
pub struct Strand {
    pub node: usize,
    pub slot: usize,
    pub len: usize,
}

pub trait Head {
    fn cells(&self) -> [usize; 2];

    /// A node's increment for each newton.
    fn give(&self) -> f64;

    /// The middle of the row that is nearest to `y`: at most this share of it, and so many nodes.
    fn strand(&self, y: f64, share: f64, most: usize) -> Strand;

    fn read_increments(&self, strands: &[Strand], increments: &mut [f64]);

    /// The means of the last two displacements.
    fn read_positions(&self, strands: &[Strand], positions: &mut [f64]);

    /// Pushes each node, and adds what that does to the advances of these ports.
    fn push_strands(&mut self, strands: &[Strand], forces: &[f64], ports: &[Site], advances: &mut [f64]);
}

impl Strand {
    #[inline(always)]
    fn pair<'a, A, B>(&self, list: &'a mut [A], field: &'a [B]) -> impl Iterator<Item = (&'a mut A, &'a B)> {
        list[self.slot..][..self.len].iter_mut().zip(&field[self.node..][..self.len])
    }
}

impl<R: Real> Head for Surface<R> {
    fn cells(&self) -> [usize; 2] {
        self.grid.layout.cells
    }

    fn give(&self) -> f64 {
        self.give
    }

    fn strand(&self, y: f64, share: f64, most: usize) -> Strand {
        let layout = &self.grid.layout;
        let row = (MARGIN + (y * layout.cells[1] as f64).round() as usize)
            .clamp(self.mesh.rows.start, self.mesh.rows.end - 1);
        let span = layout.span(row);
        let len = ((share * span.len() as f64).ceil() as usize).min(most).min(span.len());
        Strand { node: row * layout.stride() + span.start + (span.len() - len) / 2, slot: 0, len }
    }

    fn read_increments(&self, strands: &[Strand], increments: &mut [f64]) {
        dispatch!(self.setup.simd, _ => for strand in strands {
            strand.pair(increments, &self.state.increments).for_each(|(copy, &value)| *copy = value.into());
        });
    }

    fn read_positions(&self, strands: &[Strand], positions: &mut [f64]) {
        let (state, share) = (&self.state, R::of(0.5 - f64::from(self.state.ahead)));
        dispatch!(self.setup.simd, _ => for strand in strands {
            for ((copy, &value), &increment) in strand.pair(positions, &state.displacements).zip(&state.increments[strand.node..]) {
                *copy = (value + share * increment).into();
            }
        });
    }

    fn push_strands(&mut self, strands: &[Strand], forces: &[f64], ports: &[Site], advances: &mut [f64]) {
        let add = |surface: &Self, advances: &mut [f64], sign: f64| {
            for (port, advance) in ports.iter().zip(advances).filter(|(port, _)| !port.footprint().is_whole_face()) {
                *advance += sign * 0.5 * surface.mesh.read(&port.footprint(), &surface.state.increments);
            }
        };
        add(self, advances, -1.0);
        let (state, give) = (&mut self.state, self.give);
        for field in [&mut state.increments, &mut state.displacements].into_iter().take(1 + usize::from(state.ahead)) {
            dispatch!(self.setup.simd, _ => for &Strand { node, slot, len } in strands {
                field[node..][..len].iter_mut().zip(&forces[slot..][..len]).for_each(|(value, force)| *value += R::of(give * force));
            });
        }
        add(self, advances, 1.0);
        for (port, advance) in ports.iter().zip(advances).filter(|(port, _)| port.footprint().is_whole_face()) {
            let sums = forces
                .as_chunks::<8>()
                .0
                .iter()
                .fold([0.0; 8], |sums, next| std::array::from_fn(|i| sums[i] + next[i]));
            *advance += 0.5 * give * self.mesh.weight_of(&port.footprint()) * sums.iter().sum::<f64>();
        }
    }
}
