//! The scheme away from walls, on a run of one plane's nodes. Walls are put right afterwards.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::__m256;

use fearless_simd::{SimdFloatElement, prelude::*};

use super::medium::Scheme;
use crate::simd::{CACHE_LINE, Real, WIDEST, select};

pub(super) type Vector<S, R> = <R as SimdFloatElement>::Native<S>;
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
    // SAFETY: as the caller promised. Without the hint, every store in a loop tests for null.
    unsafe {
        std::hint::assert_unchecked(!to.is_null());
        vector.store_slice(std::slice::from_raw_parts_mut(to, Vector::<S, R>::LEN));
    }
}

impl<R> Levels<R> {
    /// The same fields, from a later node on.
    #[inline(always)]
    pub(super) fn onward(self, node: usize) -> Self {
        let [now, old, older] = [self.now, self.old, self.older].map(|field| field.wrapping_add(node));
        Self { next: self.next.wrapping_add(node), now, old, older }
    }
}

/// Moves along a field a vector at a time. Loads are what limits the kernel, and one that is a node out of line can
/// take two, so it keeps what it will need again.
pub(super) struct Window<S: Simd, R: Real> {
    simd: S,
    /// The next vector, and before that one that starts a whole vector earlier, or with eight lanes half of one.
    kept: [Vector<S, R>; 2],
}

impl<S: Simd, R: Real> Window<S, R> {
    const WIDTH: usize = Vector::<S, R>::LEN;
    /// Whether a vector fills a cache line. Those processors have a quick shuffle of any lanes.
    const IS_WIDE: bool = Self::WIDTH * size_of::<R>() == CACHE_LINE;

    /// # Safety
    ///
    /// A whole vector must lie at `first`, and another before it.
    #[inline(always)]
    pub(super) unsafe fn new(simd: S, first: *const R) -> Self {
        let back = if Self::IS_WIDE { Self::WIDTH } else { Self::WIDTH / 2 };
        // SAFETY: as the caller promised.
        Self { simd, kept: unsafe { [load(simd, first.sub(back)), load(simd, first)] } }
    }

    /// The vector at `now`, which follows the last, and the sum of each node's neighbours in memory.
    ///
    /// # Safety
    ///
    /// A whole vector must lie there, and another on each side.
    #[inline(always)]
    pub(super) unsafe fn look(&mut self, now: *const R) -> [Vector<S, R>; 2] {
        let Self { simd, kept: [before, own] } = *self;
        // SAFETY: as the caller promised.
        let after = unsafe { load::<S, R>(simd, now.add(Self::WIDTH)) };
        self.kept = [own, after];
        let neighbours = match (Self::IS_WIDE, Self::WIDTH) {
            (true, 16) => before.slide::<15>(own) + own.slide::<1>(after),
            (true, _) => before.slide::<7>(own) + own.slide::<1>(after),
            // Only shifts within each half are quick, so the one across them serves both this vector and the next.
            (false, 8) => {
                self.kept[0] = own.slide::<4>(after);
                neighbours_in_halves::<S, R>(simd, [before, own, self.kept[0]])
            }
            // SAFETY: as above.
            (false, _) => unsafe { load::<S, R>(simd, now.sub(1)) + load::<S, R>(simd, now.add(1)) },
        };
        [own, neighbours]
    }
}

/// The sum of the neighbours of eight lanes, given the vectors that start four lanes before and after them.
#[inline(always)]
fn neighbours_in_halves<S: Simd, R: Real>(_simd: S, [before, own, after]: [Vector<S, R>; 3]) -> Vector<S, R> {
    #[cfg(target_arch = "x86_64")]
    if size_of::<Vector<S, R>>() == 32 && _simd.level().as_avx2().is_some() {
        use std::mem::transmute_copy as cast;
        // SAFETY: the processor has AVX2, and both types are 32 bytes of plain numbers.
        let [left, right]: [Vector<S, R>; 2] =
            unsafe { [cast(&shift::<12>(cast(&before), cast(&own))), cast(&shift::<4>(cast(&own), cast(&after)))] };
        return left + right;
    }
    before.slide_within_blocks::<3>(own) + own.slide_within_blocks::<1>(after)
}

/// Each half of `low` and then `high`, from so many bytes on. For floats the compiler takes two shuffles over this, and
/// the room is a tenth slower.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
fn shift<const BYTES: u8>(low: __m256, high: __m256) -> __m256 {
    let shifted;
    // SAFETY: it touches only these registers.
    unsafe {
        std::arch::asm!(
            "vpalignr {}, {}, {}, {}", lateout(ymm_reg) shifted, in(ymm_reg) high, in(ymm_reg) low, const BYTES,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    shifted
}

/// The scheme's weights in every lane, and how far each link leads.
pub(super) struct Stencil<S: Simd, R: Real, const FCC: bool, const LOSSY: bool> {
    pub simd: S,
    pub centre: Vector<S, R>,
    links: [Vector<S, R>; 3],
    back: Vector<S, R>,
    further: Vector<S, R>,
    offsets: [isize; 12],
}

impl<S: Simd, R: Real, const FCC: bool, const LOSSY: bool> Stencil<S, R, FCC, LOSSY> {
    #[inline(always)]
    pub(super) fn new(simd: S, scheme: &Scheme, offsets: &[isize; 12]) -> Self {
        let splat = |value: f64| Vector::<S, R>::splat(simd, R::of(value));
        let links = [splat(scheme.links[0]), splat(scheme.links[1]), splat(scheme.links[2])];
        let (centre, back, further) = (splat(scheme.centre), splat(-scheme.back()), splat(-scheme.viscosity));
        Self { simd, centre, links, back, further, offsets: *offsets }
    }

    /// x′ for the first vector of some fields, given what a [`Window`] sees there, and the weight of its x.
    ///
    /// # Safety
    ///
    /// The fields must hold these nodes and all that links lead to from them. No other thread may write those.
    #[inline(always)]
    pub(super) unsafe fn next(
        &self,
        at: Levels<R>,
        [own, along]: [Vector<S, R>; 2],
        centre: Vector<S, R>,
    ) -> Vector<S, R> {
        let Self { simd, links, offsets, .. } = *self;
        // SAFETY: as the caller promised.
        unsafe {
            // The small terms come first. Their low bits dither the rounding, so that it has no bias.
            let mut sum = if LOSSY {
                self.back.mul_add(load(simd, at.old), self.further.mul_add(load(simd, at.older), centre * own))
            } else {
                centre.mul_sub(own, load(simd, at.old))
            };
            if FCC {
                for class in 0..3 {
                    let links_of = &offsets[4 * class..][..4];
                    let near = load(simd, at.now.offset(links_of[0])) + load(simd, at.now.offset(links_of[1]));
                    let far = load(simd, at.now.offset(links_of[2])) + load(simd, at.now.offset(links_of[3]));
                    sum = links[class].mul_add(near + far, sum);
                }
                return sum;
            }
            sum = links[1].mul_add(load(simd, at.now.offset(offsets[2])) + load(simd, at.now.offset(-offsets[2])), sum);
            sum = links[0].mul_add(along, sum);
            sum = links[2].mul_add(load(simd, at.now.offset(offsets[4])) + load(simd, at.now.offset(-offsets[4])), sum);
            sum
        }
    }

    /// Steps the first nodes of some fields, of which `air` has a bit for each. Those that are not air stay at zero.
    ///
    /// # Safety
    ///
    /// As for [`Self::next`], with a vector more at each end. No other thread may use these nodes of `next`.
    #[inline(always)]
    pub(super) unsafe fn sweep(&self, levels: Levels<R>, air: &[u16]) {
        let (simd, width) = (self.simd, Vector::<S, R>::LEN);
        let zero = Vector::<S, R>::splat(simd, R::default());
        // SAFETY: as the caller promised.
        unsafe {
            let mut window = Window::new(simd, levels.now);
            for (group, &bits) in air.iter().enumerate() {
                for part in 0..WIDEST / width {
                    let at = levels.onward(group * WIDEST + part * width);
                    let seen = window.look(at.now);
                    if bits != 0 {
                        let mut next = self.next(at, seen, self.centre);
                        // Only the widest vectors are masked for nothing.
                        if width == WIDEST || bits != u16::MAX {
                            next = select::<S, R>(simd, bits >> (part * width), next, zero);
                        }
                        store::<S, R>(next, at.next);
                    }
                }
            }
        }
    }
}
