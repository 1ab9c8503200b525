//! Taking many steps in one pass through memory, on one thread or several.
//!
//! A tile is some strips of every plane. A front moves up through it, and each step follows one plane and one
//! strip behind the step before, so a node is stepped many times while it is in the cache. Threads each take a
//! slab of planes, narrowing with each step, and then the wedges that this leaves between the slabs. Every node
//! does the same sums in the same order however it is cut.
#![allow(unsafe_code)]

use std::ops::Range;

use arrayvec::ArrayVec;
use fearless_simd::{Level, Simd, dispatch};

use super::kernel::{Levels, Stencil};
use super::lattice::Packing;
use super::medium::Scheme;
use super::space::{Seam, Space};
use super::state::{MOST_FIELDS, State};
use super::walls::Shared;
use crate::crew::share;
use crate::simd::{Arithmetic, Real, WIDEST, Within};
use crate::{Crew, MOST_CHORES};

/// The bytes of one field in one plane of a tile. Long runs suit the prefetcher, and a pass holds under 3 MB.
const TILE_BYTES: usize = 80 << 10;
/// A room of up to so many bytes stays in the last cache. A shallow pass then does best, by fitting the one before.
const CACHED_BYTES: usize = 8 << 20;
const CACHED_DEPTH: usize = 4;
/// Any fewer strips, and a tile would lean further than it is wide.
const FEWEST_STRIPS: usize = 12;
/// A slab is at least so many planes thick for each step of a pass, which keeps the wedges small.
const PLANES_FOR_EACH_STEP: usize = 4;

/// A node that a source drives or a microphone reads, and its place in each step's row of amounts or readings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Tap {
    pub node: u32,
    pub column: u32,
}

/// What goes in and comes out in a run of steps. Both lists are in order, and there is a row for each step.
#[derive(Default)]
pub(super) struct Traffic<'a> {
    pub sources: &'a [Tap],
    pub amounts: &'a [f64],
    pub microphones: &'a [Tap],
    pub readings: &'a mut [f64],
}

struct Pass<'a, R> {
    space: &'a Space,
    scheme: Scheme,
    /// Step 0 finds x in the first, and writes the second.
    fields: ArrayVec<*mut R, MOST_FIELDS>,
    walls: Shared<'a, R>,
    /// For even and odd planes.
    offsets: [[isize; 12]; 2],
    sources: &'a [Tap],
    amounts: &'a [f64],
    microphones: &'a [Tap],
    readings: *mut f64,
}

// SAFETY: `State::run` gives threads planes that are apart, or puts a round between them.
unsafe impl<R: Real> Sync for Pass<'_, R> {}

/// The planes that a thread steps: these at first, with each end then moving up by so many in each step.
#[derive(Clone)]
pub(super) struct Slab {
    pub planes: Range<usize>,
    pub slopes: [isize; 2],
}

impl Slab {
    pub(super) fn still(planes: Range<usize>) -> Self {
        Self { planes, slopes: [0; 2] }
    }

    #[inline(always)]
    pub(super) fn after(&self, steps: usize) -> Self {
        let moved = |plane: usize, end: usize| plane.wrapping_add_signed(self.slopes[end] * steps as isize);
        Self { planes: moved(self.planes.start, 0)..moved(self.planes.end, 1), slopes: self.slopes }
    }
}

impl<R: Real> State<R> {
    pub(super) fn run(
        &mut self,
        (space, scheme, simd): (&Space, &Scheme, Level),
        (steps, whole): (usize, Slab),
        traffic: Traffic<'_>,
        crew: Option<&dyn Crew>,
    ) {
        let Traffic { sources, amounts, microphones, readings } = traffic;
        let (lattice, all, last) = (&space.lattice, space.lattice.planes(), whole.after(steps.max(1) - 1).planes);
        let is_within = [&whole.planes, &last].iter().all(|planes| all.start <= planes.start && planes.end <= all.end);
        let is_inside = |taps: &[Tap]| taps.iter().all(|tap| (tap.column as usize) < taps.len());
        if !self.fits(space) || !is_within || readings.len() < steps * microphones.len() || !is_inside(microphones) {
            return;
        }
        let pass = Pass {
            space,
            scheme: *scheme,
            fields: self.pointers(),
            walls: self.walls.shared(),
            offsets: [2, 1].map(|plane| lattice.offsets(plane)),
            sources,
            amounts,
            microphones,
            readings: readings.as_mut_ptr(),
        };
        let cuts = cuts(space, last, crew.map_or(1, Crew::hands));
        let Some(crew) = crew.filter(|_| cuts.len() > 2) else { return pass.run(simd, 0..steps, whole) };
        let thinnest = cuts.windows(2).map(|slab| slab[1] - slab[0]).min().unwrap_or(0);
        let depth = steps.div_ceil(steps.div_ceil((thinnest / PLANES_FOR_EACH_STEP).max(1)).max(1)).max(1);
        for first in (0..steps).step_by(depth) {
            let (pass, steps, whole) = (&pass, first..steps.min(first + depth), whole.after(first));
            let chore = |slab: Slab| {
                let steps = steps.clone();
                move || pass.run(simd, steps.clone(), slab.clone())
            };
            let end = |cut: usize, slope: isize| match cut {
                0 => (whole.planes.start, whole.slopes[0]),
                _ if cut + 1 == cuts.len() => (whole.planes.end, whole.slopes[1]),
                _ => (cuts[cut], slope),
            };
            let slabs = (1..cuts.len()).map(|cut| (end(cut - 1, 1), end(cut, -1)));
            share(crew, slabs.map(|(low, high)| chore(Slab { planes: low.0..high.0, slopes: [low.1, high.1] })));
            if steps.len() > 1 {
                let inner = cuts[1..cuts.len() - 1].iter();
                share(crew, inner.map(|&cut| chore(Slab { planes: cut..cut, slopes: [-1, 1] })));
            }
        }
    }
}

/// The planes that bound so many slabs of about equal work.
fn cuts(space: &Space, planes: Range<usize>, hands: usize) -> ArrayVec<usize, { MOST_CHORES + 1 }> {
    let (hands, [low, high]) = (hands.clamp(1, MOST_CHORES), [planes.start, planes.end].map(|end| space.work[end]));
    let mut cuts = ArrayVec::from_iter([planes.start]);
    for hand in 1..hands {
        let cut = space.work.partition_point(|&work| work < low + (high - low) * hand as f64 / hands as f64);
        cuts.extend((cut > cuts[cuts.len() - 1] && cut < planes.end).then_some(cut));
    }
    cuts.push(planes.end);
    cuts
}

impl<R: Real> Pass<'_, R> {
    fn run(&self, simd: Level, steps: Range<usize>, slab: Slab) {
        let bytes = self.fields.len() * self.space.lattice.len() * size_of::<R>();
        let depth = if bytes <= CACHED_BYTES { CACHED_DEPTH } else { steps.len().max(1) };
        for first in steps.clone().step_by(depth) {
            let (steps, slab) = (first..steps.end.min(first + depth), slab.after(first - steps.start));
            dispatch!(simd, simd => self.run_with(simd, steps, slab));
        }
    }

    #[inline(always)]
    fn run_with<S: Simd>(&self, simd: S, steps: Range<usize>, slab: Slab) {
        let (lattice, depth, count) = (&self.space.lattice, steps.len(), self.fields.len());
        let all = lattice.strips();
        let widest = (TILE_BYTES / size_of::<R>() / lattice.strip).max(FEWEST_STRIPS);
        let width = if depth > 1 && widest < all.end { widest } else { all.end + depth };
        for tile in (all.start..all.end + depth - 1).step_by(width) {
            for front in slab.planes.start..slab.planes.end + 2 * depth {
                let mut turn = steps.start % count;
                for behind in 0..depth {
                    let Range { start: low, end: high } = slab.after(behind).planes;
                    let strips =
                        tile.saturating_sub(behind).max(all.start)..(tile + width).saturating_sub(behind).min(all.end);
                    let field = |ahead: usize| {
                        self.fields[if turn + ahead < count { turn + ahead } else { turn + ahead - count }]
                    };
                    if (low + behind..high + behind).contains(&front) && !strips.is_empty() {
                        let levels =
                            Levels { next: field(1), now: field(0), old: field(count - 1), older: field(count - 2) };
                        self.step(simd, steps.start + behind, front - behind, strips, levels);
                    }
                    turn = if turn + 1 < count { turn + 1 } else { 0 };
                }
            }
        }
    }

    /// Takes one step in some strips of a plane.
    #[inline(always)]
    fn step<S: Simd>(&self, simd: S, step: usize, plane: usize, strips: Range<usize>, levels: Levels<R>) {
        let (space, lattice, offsets) = (self.space, &self.space.lattice, &self.offsets[plane % 2]);
        let nodes =
            plane * lattice.plane + strips.start * lattice.strip..plane * lattice.plane + strips.end * lattice.strip;
        let (scheme, at, is_lossy) = (&self.scheme, levels.onward(nodes.start), self.scheme.back() < 1.0);
        // SAFETY: the fields fit the space, whose margins hold all that a link leads to. Only nodes of these strips
        // are written. The order of the slabs, tiles and fronts keeps other threads off them and their neighbours.
        unsafe {
            let air = &space.air[nodes.start / WIDEST..nodes.end / WIDEST];
            match (self.walls.rows, lattice.packing, is_lossy) {
                (Some(rows), _, false) => {
                    rows.sweep::<S, false>(&Stencil::new(simd, scheme, offsets), at, plane, strips.clone())
                }
                (Some(rows), _, true) => {
                    rows.sweep::<S, true>(&Stencil::new(simd, scheme, offsets), at, plane, strips.clone())
                }
                (_, Packing::Cubic, false) => Stencil::<S, R, false, false>::new(simd, scheme, offsets).sweep(at, air),
                (_, Packing::Cubic, true) => Stencil::<S, R, false, true>::new(simd, scheme, offsets).sweep(at, air),
                (_, Packing::Fcc, false) => Stencil::<S, R, true, false>::new(simd, scheme, offsets).sweep(at, air),
                (_, Packing::Fcc, true) => Stencil::<S, R, true, true>::new(simd, scheme, offsets).sweep(at, air),
            }
            for &Tap { node, column } in among(self.sources, &nodes) {
                let give = self.walls.rows.map_or(R::of(1.0), |rows| rows.give(plane, node as usize));
                *levels.next.add(node as usize) +=
                    give * R::of(self.amounts[step * self.sources.len() + column as usize]);
            }
            if self.walls.rows.is_none() {
                let first = plane * lattice.strips().end;
                self.mend(simd, space.within(first + strips.start..first + strips.end), levels);
            }
            for tap in among(self.microphones, &nodes) {
                let pressure =
                    State::pressure_of(*levels.next.add(tap.node as usize), *levels.now.add(tap.node as usize));
                *self.readings.add(step * self.microphones.len() + tap.column as usize) = pressure;
            }
        }
    }

    /// Puts right these seams and slots, which the kernel has just stepped as plain air.
    ///
    /// # Safety
    ///
    /// They must be of one plane, which no other thread works on.
    #[inline(always)]
    unsafe fn mend<S: Simd>(&self, simd: S, [slots, seams]: [Range<usize>; 2], levels: Levels<R>) {
        let weights = Seam::weights(self.scheme.links).map(R::of);
        // SAFETY: as the caller promised.
        unsafe {
            for seam in &self.space.seams[seams] {
                let (next, other) = (levels.next.add(seam.node as usize), *levels.now.add(seam.other as usize));
                *next = Within(simd).mul_add(weights[usize::from(seam.kind & 7)], other, *next);
            }
            match self.walls.plain() {
                Some(walls) => walls.step(simd, &self.space.walls, slots, levels.next),
                None => self.walls.step(simd, &self.space.walls, slots, levels.next),
            }
        }
    }
}

/// The taps on some nodes.
#[inline(always)]
pub(super) fn among<'a>(taps: &'a [Tap], nodes: &Range<usize>) -> &'a [Tap] {
    match (taps.first(), taps.last()) {
        (Some(first), Some(last)) if (first.node as usize) < nodes.end && last.node as usize >= nodes.start => {
            let taps = &taps[taps.partition_point(|tap| (tap.node as usize) < nodes.start)..];
            &taps[..taps.iter().take_while(|tap| (tap.node as usize) < nodes.end).count()]
        }
        _ => &[],
    }
}
