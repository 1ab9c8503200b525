//! Finding which joints share a mass or a cell, and giving each a lane. Points move and grids change
//! while they sound, so this runs on the audio thread, in room that was set aside for the worst case.

use std::ops::Range;

use super::pack::LANES;

/// The packs in which each size of group sits. Pairs take two packs at a time.
#[derive(Clone, Default)]
pub(super) struct Zones {
    pub alone: Range<usize>,
    pub paired: Range<usize>,
    pub tangled: Range<usize>,
    pub tangled_joints: usize,
}

pub(super) struct Grouping {
    /// For each port, its joint, and +1 at `a` or −1 at `b`.
    owners: Vec<(usize, f64)>,
    /// For each port, its own mobility, unless it shares a mass or a cell with another.
    apart: Vec<Option<f64>>,
    /// The ports of each actor.
    pub spans: Vec<Range<usize>>,
    /// For each joint: G between its own ports, and its lane.
    pub mobilities: Vec<f64>,
    pub lanes: Vec<usize>,
    /// G between joints, as the later one, the earlier one and a share of the value.
    pub couplings: Vec<(u32, u32, f64)>,
    pub zones: Zones,
    /// A union-find forest whose roots are each group's first joint, and each root's count.
    parents: Vec<usize>,
    sizes: Vec<usize>,
    next_lanes: Vec<usize>,
}

impl Grouping {
    pub(super) fn new(ends: &[[usize; 2]], spans: Vec<Range<usize>>) -> Self {
        let mut owners = vec![(0, 0.0); spans.last().map_or(0, |span| span.end)];
        for (joint, ports) in ends.iter().enumerate() {
            for (&port, sign) in ports.iter().zip([1.0, -1.0]) {
                if let Some(owner) = owners.get_mut(port) {
                    *owner = (joint, sign);
                }
            }
        }
        let pairs = spans.iter().map(|span| span.len() * span.len().saturating_sub(1) / 2).sum();
        let [lanes, parents, sizes, next_lanes] = [(); 4].map(|()| vec![0; ends.len()]);
        let (mobilities, couplings) = (vec![0.0; ends.len()], Vec::with_capacity(pairs));
        Self {
            apart: vec![None; owners.len()],
            owners,
            spans,
            mobilities,
            lanes,
            couplings,
            zones: Zones::default(),
            parents,
            sizes,
            next_lanes,
        }
    }

    /// The most packs that any grouping fills.
    pub(super) fn most_packs(&self) -> usize {
        self.lanes.len() / LANES + 4
    }

    /// The most entries that a tangle needs: as many as if all the ports of each actor met.
    pub(super) fn most_entries(&self) -> usize {
        let mut firsts: Vec<usize> = (0..self.lanes.len()).collect();
        for span in &self.spans {
            let joints = self.owners[span.clone()].iter().map(|owner| owner.0);
            let first = joints.clone().min().unwrap_or(0);
            joints.for_each(|joint| firsts[joint] = firsts[joint].min(first));
        }
        firsts.iter().enumerate().map(|(joint, first)| joint - first).sum()
    }

    /// `mobility` takes an actor and two of its ports.
    pub(super) fn regroup(&mut self, mobility: impl Fn(usize, usize, usize) -> f64) {
        self.mobilities.fill(0.0);
        self.couplings.clear();
        for (actor, span) in self.spans.iter().enumerate() {
            for port in span.clone() {
                let (joint, sign) = self.owners[port];
                let own = mobility(actor, port, port);
                self.mobilities[joint] += own;
                self.apart[port] = Some(own);
                for other_port in span.start..port {
                    let (other, other_sign) = self.owners[other_port];
                    let value = sign * other_sign * mobility(actor, port, other_port);
                    if value != 0.0 {
                        (self.apart[port], self.apart[other_port]) = (None, None);
                    }
                    if other == joint {
                        self.mobilities[joint] += 2.0 * value;
                    } else if value != 0.0 {
                        self.couplings.push((joint.max(other) as u32, joint.min(other) as u32, value));
                    }
                }
            }
        }
        self.find_groups();
        self.assign_lanes();
    }

    /// If a port that has moved still meets no other, returns its joint's lane and new mobility.
    pub(super) fn move_port(
        &mut self,
        actor: usize,
        port: usize,
        mobility: impl Fn(usize, usize, usize) -> f64,
    ) -> Option<(usize, f64)> {
        let (joint, old) = (self.owners[port].0, self.apart[port]?);
        if self.mobilities[joint] <= 0.0
            || self.spans[actor].clone().any(|other| other != port && mobility(actor, port, other) != 0.0)
        {
            return None;
        }
        let own = mobility(actor, port, port);
        self.apart[port] = Some(own);
        self.mobilities[joint] += own - old;
        Some((self.lanes[joint], self.mobilities[joint]))
    }

    fn find_groups(&mut self) {
        let parents = &mut self.parents;
        parents.iter_mut().enumerate().for_each(|(joint, parent)| *parent = joint);
        for &(later, earlier, _) in &self.couplings {
            let [a, b] = [later, earlier].map(|joint| {
                let mut joint = joint as usize;
                while parents[joint] != joint {
                    parents[joint] = parents[parents[joint]];
                    joint = parents[joint];
                }
                joint
            });
            parents[a.max(b)] = a.min(b);
        }
        self.sizes.fill(0);
        for joint in 0..parents.len() {
            parents[joint] = parents[parents[joint]];
            self.sizes[parents[joint]] += 1;
        }
    }

    fn assign_lanes(&mut self) {
        let groups_of = |size: usize| self.sizes.iter().filter(|&&other| other == size).count();
        let tangled_joints = self.lanes.len() - groups_of(1) - 2 * groups_of(2);
        let alone = 0..groups_of(1).div_ceil(LANES);
        let paired = alone.end..alone.end + 2 * groups_of(2).div_ceil(LANES);
        let tangled = paired.end..paired.end + tangled_joints.div_ceil(LANES);

        let (mut next_alone, mut pairs, mut next_tangled) = (0, 0, tangled.start * LANES);
        for (joint, &root) in self.parents.iter().enumerate() {
            let size = self.sizes[root];
            if joint == root {
                let (lane, counter, step) = match size {
                    1 => (next_alone, &mut next_alone, 1),
                    2 => ((paired.start + pairs / LANES * 2) * LANES + pairs % LANES, &mut pairs, 1),
                    _ => (next_tangled, &mut next_tangled, size),
                };
                self.next_lanes[root] = lane;
                *counter += step;
            }
            self.lanes[joint] = self.next_lanes[root];
            self.next_lanes[root] += if size == 2 { LANES } else { 1 };
        }
        self.zones = Zones { alone, paired, tangled, tangled_joints };
    }
}
