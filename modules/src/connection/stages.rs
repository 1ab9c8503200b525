//! The stages of one tick's solve. Each runs over several packs before the next starts, so that their
//! long divisions overlap.

use fearless_simd::Simd;

use super::pack::{LANES, Linearised, Pack};
use super::tangle::Tangle;

/// How many times a tangle is solved again without the contacts that pulled, before all let go.
const RETRIES: usize = 8;

/// Gathers each joint's Δ_free, and chooses its law for this tick.
#[inline(always)]
pub(super) fn linearise<S: Simd>(
    simd: S,
    packs: &mut [Pack],
    laws: &mut [Linearised],
    ends: &[[[u32; 2]; LANES]],
    advances: &[f64],
) {
    for (pack, ends) in packs.iter_mut().zip(ends) {
        for (free, &[a, b]) in pack.free.0.iter_mut().zip(ends) {
            *free = advances[a as usize] - advances[b as usize];
        }
    }
    for (pack, law) in packs.iter_mut().zip(&mut *laws) {
        pack.guess(simd, law);
    }
    for (pack, law) in touching(packs, laws) {
        pack.take_tangent(simd, law);
    }
    for (pack, law) in touching(packs, laws) {
        pack.estimate(simd, law);
    }
    for (pack, law) in touching(packs, laws) {
        pack.find_cap(simd, law);
    }
    for (pack, law) in touching(packs, laws) {
        pack.cap(simd, law);
    }
}

/// The packs that have a contact in this tick, with their laws.
#[inline(always)]
fn touching<'a>(packs: &'a [Pack], laws: &'a mut [Linearised]) -> impl Iterator<Item = (&'a Pack, &'a mut Linearised)> {
    packs.iter().zip(laws).filter(|(_, law)| law.touching)
}

#[inline(always)]
pub(super) fn solve_alone<S: Simd>(simd: S, packs: &mut [Pack], laws: &mut [Linearised]) {
    for (pack, law) in packs.iter_mut().zip(laws) {
        pack.solve_alone(simd, law);
        for is_first in [true, false] {
            if pack.release(simd, law) {
                pack.solve_alone(simd, law);
            }
            if pack.let_go(simd, law, false) {
                pack.solve_alone(simd, law);
            }
            if !is_first || !pack.catch(simd, law) {
                break;
            }
            pack.solve_alone(simd, law);
        }
    }
}

#[inline(always)]
pub(super) fn solve_paired<S: Simd>(simd: S, packs: &mut [Pack], laws: &mut [Linearised], draining: bool) {
    let (pairs, laws) = (packs.as_chunks_mut().0, laws.as_chunks_mut().0);
    for (pair, laws) in pairs.iter_mut().zip(&mut *laws) {
        Pack::solve_pairs(simd, pair, laws);
    }
    for (pair, laws) in pairs.iter_mut().zip(laws) {
        if draining && pair[0].drain(simd, &mut laws[0]) | pair[1].drain(simd, &mut laws[1]) {
            Pack::solve_pairs(simd, pair, laws);
        }
        for is_first in [true, false] {
            // Each round lets go of at least one of the two for good, so there are two at most.
            while pair[0].let_go(simd, &mut laws[0], false) | pair[1].let_go(simd, &mut laws[1], false) {
                Pack::solve_pairs(simd, pair, laws);
            }
            if !is_first || !(pair[0].catch(simd, &mut laws[0]) | pair[1].catch(simd, &mut laws[1])) {
                break;
            }
            Pack::solve_pairs(simd, pair, laws);
        }
    }
}

#[inline(always)]
pub(super) fn untangle<S: Simd>(
    simd: S,
    tangle: &mut Tangle,
    packs: &mut [Pack],
    laws: &mut [Linearised],
    draining: bool,
) {
    tangle.solve(packs, laws);
    let mut stranded = false;
    for (pack, law) in packs.iter_mut().zip(&mut *laws) {
        stranded |= draining && pack.drain(simd, law);
    }
    if stranded {
        tangle.solve(packs, laws);
    }
    for is_first in [true, false] {
        for round in 0..=RETRIES {
            if !let_go(simd, packs, laws, false) {
                break;
            }
            if round == RETRIES {
                let_go(simd, packs, laws, true);
            }
            tangle.solve(packs, laws);
        }
        let mut caught = false;
        for (pack, law) in packs.iter_mut().zip(&mut *laws) {
            caught |= is_first && pack.catch(simd, law);
        }
        if !caught {
            break;
        }
        tangle.solve(packs, laws);
    }
}

#[inline(always)]
fn let_go<S: Simd>(simd: S, packs: &[Pack], laws: &mut [Linearised], all: bool) -> bool {
    let mut any = false;
    for (pack, law) in packs.iter().zip(laws) {
        any |= pack.let_go(simd, law, all);
    }
    any
}
