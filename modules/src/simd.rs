//! What the vector kernels share: the choice of instruction set, and helpers for one source that
//! runs at any width and either precision.

use aligned_vec::{ABox, AVec, ConstAlign};
use fearless_simd::{Level, SimdFloatElement, dispatch, f32x4, f32x8, f64x4, f64x8, prelude::*, u64x8};

/// The best instruction set that this processor has. `THRUM_SIMD` can name a lesser one.
pub(crate) fn level() -> Level {
    let wanted = std::env::var("THRUM_SIMD").unwrap_or_default();
    let levels = levels();
    levels.iter().find(|(name, _)| wanted.eq_ignore_ascii_case(name)).unwrap_or(&levels[0]).1
}

/// The name of the instruction set that the kernels use.
pub fn instruction_set() -> &'static str {
    let chosen = std::mem::discriminant(&level());
    levels().iter().find(|(_, level)| std::mem::discriminant(level) == chosen).map_or("baseline", |found| found.0)
}

/// Every instruction set that this processor has, best first.
pub(crate) fn levels() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    let named = [
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        best.as_avx512().map(|token| ("avx512", Level::Avx512(token))),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        best.as_avx2().map(|token| ("avx2", Level::Avx2(token))),
        #[cfg(target_arch = "aarch64")]
        best.as_neon().map(|token| ("neon", Level::Neon(token))),
        Some(("baseline", Level::baseline())),
    ];
    named.into_iter().flatten().collect()
}

/// The precision of a grid.
pub trait Real: SimdFloatElement + From<f32> + Into<f64> + Send + Sync + 'static {
    /// Vectors of four and of eight, whatever the processor's own width.
    type Four<S: Simd>: SimdFloat<S, Element = Self>;
    type Eight<S: Simd>: SimdFloat<S, Element = Self>;

    fn of(value: f64) -> Self;
    /// The nearest that is no greater.
    fn at_most(value: f64) -> Self;
    fn fused_mul_add(self, a: Self, b: Self) -> Self;
    fn numbers(row: &mut [Self]) -> Numbers<'_>;
}

/// A row of either precision, for code that is not worth compiling for each.
pub enum Numbers<'a> {
    Single(&'a mut [f32]),
    Double(&'a mut [f64]),
}

impl Real for f32 {
    type Four<S: Simd> = f32x4<S>;
    type Eight<S: Simd> = f32x8<S>;

    #[inline(always)]
    fn numbers(row: &mut [Self]) -> Numbers<'_> {
        Numbers::Single(row)
    }

    #[inline(always)]
    fn fused_mul_add(self, a: Self, b: Self) -> Self {
        self.mul_add(a, b)
    }

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    fn at_most(value: f64) -> Self {
        if f64::from(value as f32) > value { (value as f32).next_down() } else { value as f32 }
    }
}

impl Real for f64 {
    type Four<S: Simd> = f64x4<S>;
    type Eight<S: Simd> = f64x8<S>;

    #[inline(always)]
    fn numbers(row: &mut [Self]) -> Numbers<'_> {
        Numbers::Double(row)
    }

    #[inline(always)]
    fn fused_mul_add(self, a: Self, b: Self) -> Self {
        self.mul_add(a, b)
    }

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    fn at_most(value: f64) -> Self {
        value
    }
}

/// Scalar arithmetic that fuses a multiply and an add wherever that is one instruction.
pub(crate) trait Arithmetic: Copy {
    fn mul_add<R: Real>(self, a: R, b: R, c: R) -> R;
}

/// Outside a kernel.
#[derive(Clone, Copy)]
pub(crate) struct Plain;

impl Arithmetic for Plain {
    #[inline(always)]
    fn mul_add<R: Real>(self, a: R, b: R, c: R) -> R {
        a * b + c
    }
}

/// Inside a kernel for this instruction set.
#[derive(Clone, Copy)]
pub(crate) struct Within<S>(pub S);

impl<S: Simd> Arithmetic for Within<S> {
    #[inline(always)]
    fn mul_add<R: Real>(self, a: R, b: R, c: R) -> R {
        if cfg!(target_arch = "aarch64") || S::f32s::LEN > 4 { a.fused_mul_add(b, c) } else { a * b + c }
    }
}

/// The lanes in a vector of this precision.
pub(crate) fn width<R: Real>(level: Level) -> usize {
    fn lanes<S: Simd, R: Real>(_simd: S) -> usize {
        R::Native::<S>::LEN
    }
    dispatch!(level, simd => lanes::<_, R>(simd))
}

/// The most lanes in any vector.
pub(crate) const WIDEST: usize = 16;

/// In bytes. A vector that fills one is in two whenever it is a number out of line.
pub(crate) const CACHE_LINE: usize = 64;

/// Numbers that start on a cache line.
pub(crate) type Aligned<R> = ABox<[R], ConstAlign<CACHE_LINE>>;

pub(crate) fn zeros<R: Real>(len: usize) -> Aligned<R> {
    AVec::from_iter(CACHE_LINE, std::iter::repeat_n(R::default(), len)).into_boxed_slice()
}

/// The vector that starts at this place in a row.
#[inline(always)]
pub(crate) fn load<S: Simd, R: Real>(simd: S, row: &[R], at: usize) -> R::Native<S> {
    R::Native::<S>::from_slice(simd, &row[at..][..R::Native::<S>::LEN])
}

/// The lanes of `chosen` whose bits are set, and elsewhere those of `other`.
#[inline(always)]
pub(crate) fn select<S: Simd, R: Real>(simd: S, bits: u16, chosen: R::Native<S>, other: R::Native<S>) -> R::Native<S> {
    <R::Native<S> as SimdBase<S>>::Mask::from_bitmask(simd, bits.into()).select(chosen, other)
}

/// The first eight numbers of a row.
#[inline(always)]
pub(crate) fn eight<S: Simd, R: Real>(simd: S, row: &[R]) -> R::Eight<S> {
    R::Eight::<S>::from_slice(simd, &row[..8])
}

/// Runs a loop over rows of so many vectors, with a copy of it for each short length. Starting and ending a loop of unknown length
/// takes up to a tenth of such a row's time. Each copy takes long to compile, so only f32 has them.
macro_rules! unrolled_for {
    ($vector:ty, $count:expr, |$vectors:ident| $rows:expr) => {
        unrolled_for!($vector, $count, $vectors, $rows, 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16)
    };
    ($vector:ty, $count:expr, $vectors:ident, $rows:expr, $($known:literal)*) => {
        match $count {
            $($known if const { size_of::<$vector>() == 4 * <$vector>::LEN && ($known <= 8 || <$vector>::LEN == 8) } => {
                let $vectors = $known;
                $rows
            })*
            $vectors => $rows,
        }
    };
}
pub(crate) use unrolled_for;

/// The dot product over the length of the shorter, in whole vectors.
#[inline(always)]
pub(crate) fn dot<S: Simd, R: Real>(simd: S, a: &[R], b: &[R]) -> f64 {
    let width = R::Native::<S>::LEN;
    let mut sum = R::Native::<S>::splat(simd, R::default());
    for (a, b) in a.chunks_exact(width).zip(b.chunks_exact(width)) {
        sum = R::Native::<S>::from_slice(simd, a).mul_add(R::Native::<S>::from_slice(simd, b), sum);
    }
    sum.reduce_sum().into()
}

/// `base` to the power `exponent`, within about 1e-5. The base is positive and the result within
/// the range of f64. Both polynomials are least-squares fits that are exact at each octave's ends.
#[inline(always)]
pub(crate) fn power<S: Simd>(simd: S, base: f64x8<S>, exponent: f64x8<S>) -> f64x8<S> {
    // Adding 2⁵² to a small whole number leaves it in the low bits of the mantissa.
    const SHIFTER: f64 = (1u64 << 52) as f64;
    const LOG2: [f64; 5] = [0.02528551, -0.09481475, 0.1811542, -0.27538621, 0.44252727];
    const EXP2: [f64; 4] = [-0.00189556, -0.01084612, -0.06669947, -0.30684703];

    let bits: u64x8<S> = base.bitcast();
    let octave = ((bits >> 52) | SHIFTER.to_bits()).bitcast::<f64x8<S>>() - (SHIFTER + 1023.0);
    let fraction = ((bits & ((1 << 52) - 1)) | 1f64.to_bits()).bitcast::<f64x8<S>>() - 1.0;
    let log = (octave + bowed(simd, fraction, LOG2)) * exponent;

    let whole = log.floor();
    let scale: f64x8<S> = ((whole + (SHIFTER + 1023.0)).bitcast::<u64x8<S>>() << 52).bitcast();
    scale.mul_add(bowed(simd, log - whole, EXP2), scale)
}

/// `t + t(1 − t)·p(t)`, with the coefficients of `p` from the highest power down.
#[inline(always)]
fn bowed<S: Simd, const N: usize>(simd: S, t: f64x8<S>, coefficients: [f64; N]) -> f64x8<S> {
    // The even and the odd powers are summed apart, which halves the wait.
    let square = t * t;
    let mut sums = [f64x8::splat(simd, coefficients[0]), f64x8::splat(simd, coefficients[1])];
    for (index, &coefficient) in coefficients.iter().enumerate().skip(2) {
        sums[index % 2] = sums[index % 2].mul_add(square, coefficient);
    }
    let sum = sums[N % 2].mul_add(t, sums[(N + 1) % 2]);
    (t - square).mul_add(sum, t)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_power_agrees_with_the_standard_one() {
        for (_, level) in levels() {
            for step in 0..2000 {
                let base = 1e-14 * 1.0173f64.powi(step);
                let exponents = [0.0, 0.15, 0.25, 0.5, 0.77, 1.0, 1.5, 2.0];
                let got = dispatch!(level, simd =>
                    *power(simd, f64x8::splat(simd, base), f64x8::load_array(simd, exponents)));
                for (got, exponent) in got.iter().zip(exponents) {
                    assert!((got / base.powf(exponent) - 1.0).abs() < 1e-5, "{base}^{exponent} gave {got}");
                }
            }
        }
    }
}
