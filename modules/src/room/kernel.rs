//! The scheme away from walls, on a run of one plane's nodes. Walls are put right afterwards.
#![allow(unsafe_code)]

use fearless_simd::{SimdFloatElement, prelude::*};

use super::medium::Scheme;
use crate::simd::{Real, WIDEST};

pub(super) type Vector<S, R> = <R as SimdFloatElement>::Native<S>;
type Mask<S, R> = <Vector<S, R> as SimdBase<S>>::Mask;
type Lanes<S, R> = <Vector<S, R> as SimdBase<S>>::Array;

/// The fields of one step: x′, x, x‵ and the one before. With fewer fields, x′ takes the oldest one's place.
#[derive(Clone, Copy)]
pub(super) struct Levels<R> {
    pub next: *mut R,
    pub now: *const R,
    pub old: *const R,
    pub older: *const R,
}

/// # Safety
///
/// A whole vector must lie at `from`.
#[inline(always)]
pub(super) unsafe fn load<S: Simd, R: Real>(simd: S, from: *const R) -> Vector<S, R> {
    // SAFETY: as the caller promised.
    Vector::<S, R>::load_array(simd, unsafe { from.cast::<Lanes<S, R>>().read() })
}

/// # Safety
///
/// A whole vector must lie at `to`, which no other thread uses.
#[inline(always)]
pub(super) unsafe fn store<S: Simd, R: Real>(vector: Vector<S, R>, to: *mut R) {
    // SAFETY: as the caller promised.
    vector.store_slice(unsafe { std::slice::from_raw_parts_mut(to, Vector::<S, R>::LEN) });
}

/// The lanes of `chosen` whose bits are set, and elsewhere those of `other`.
#[inline(always)]
pub(super) fn select<S: Simd, R: Real>(simd: S, bits: u16, chosen: Vector<S, R>, other: Vector<S, R>) -> Vector<S, R> {
    Mask::<S, R>::from_bitmask(simd, bits.into()).select(chosen, other)
}

/// Steps the nodes from `first` on, of which `air` has a bit for each. Those that are not air stay at zero.
///
/// # Safety
///
/// The fields must hold these nodes and all that `offsets` lead to from them, and a vector more at each end. No
/// other thread may write those of `now`, nor use these of `next`.
#[inline(always)]
pub(super) unsafe fn sweep<S: Simd, R: Real, const FCC: bool, const LOSSY: bool>(
    simd: S,
    scheme: &Scheme,
    Levels { next, now, old, older }: Levels<R>,
    offsets: &[isize; 12],
    (first, air): (usize, &[u16]),
) {
    let splat = |value: f64| Vector::<S, R>::splat(simd, R::of(value));
    let links = [splat(scheme.links[0]), splat(scheme.links[1]), splat(scheme.links[2])];
    let (centre, back, further, zero) =
        (splat(scheme.centre), splat(-scheme.back()), splat(-scheme.viscosity), splat(0.0));
    let (width, offsets) = (Vector::<S, R>::LEN, *offsets);
    // SAFETY: as the caller promised.
    unsafe {
        let (next, now, old, older) = (next.add(first), now.add(first), old.add(first), older.add(first));
        let (mut left, mut own) = (load(simd, now.sub(width)), load(simd, now));
        for (group, &bits) in air.iter().enumerate() {
            for part in 0..WIDEST / width {
                let node = group * WIDEST + part * width;
                let (now, right) = (now.add(node), load(simd, now.add(node + width)));
                if bits != 0 {
                    // The small terms come first. Their low bits dither the rounding, so that it has no bias.
                    let mut sum = if LOSSY {
                        let small = further.mul_add(load(simd, older.add(node)), centre * own);
                        back.mul_add(load(simd, old.add(node)), small)
                    } else {
                        centre.mul_sub(own, load(simd, old.add(node)))
                    };
                    if FCC {
                        for class in 0..3 {
                            let links_of = &offsets[4 * class..][..4];
                            let near = load(simd, now.offset(links_of[0])) + load(simd, now.offset(links_of[1]));
                            let far = load(simd, now.offset(links_of[2])) + load(simd, now.offset(links_of[3]));
                            sum = links[class].mul_add(near + far, sum);
                        }
                    } else {
                        // A load as wide as a cache line, one node along, would take two.
                        let along = match (width, size_of::<R>()) {
                            (16, 4) => left.slide::<15>(own) + own.slide::<1>(right),
                            (8, 8) => left.slide::<7>(own) + own.slide::<1>(right),
                            _ => load(simd, now.sub(1)) + load(simd, now.add(1)),
                        };
                        sum = links[0].mul_add(along, sum);
                        for (link, offset) in [(links[1], offsets[2]), (links[2], offsets[4])] {
                            sum = link.mul_add(load(simd, now.offset(offset)) + load(simd, now.offset(-offset)), sum);
                        }
                    }
                    // Only the widest vectors are masked for nothing.
                    if width == WIDEST || bits != u16::MAX {
                        sum = select::<S, R>(simd, bits >> (part * width), sum, zero);
                    }
                    store::<S, R>(sum, next.add(node));
                }
                (left, own) = (own, right);
            }
        }
    }
}
