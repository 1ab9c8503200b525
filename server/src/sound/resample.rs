//! Band-limited conversion between sample rates, with no delay.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};

use super::Signal;

/// The filter's length, in samples at the lower rate. It sets how near to half that rate it is flat.
const TAPS: usize = 1024;
/// Between rates that are very far apart, the filter is shortened to keep its blocks to about this.
const LONGEST_BLOCK: usize = 1 << 20;

pub(super) struct Converter {
    resampler: Fft<f64>,
    from: u64,
    to: u64,
}

impl Converter {
    /// Neither rate is 0.
    pub(super) fn new(from: u32, to: u32) -> Self {
        // The delay is half a block. With an even number of samples in a block at both rates, it is a
        // whole number of samples, and can be taken off exactly.
        let unit = |rate: u32| 2 * (rate / common_divisor(from, to)) as usize;
        let units = TAPS.div_ceil(unit(from.min(to))).min(LONGEST_BLOCK.div_ceil(unit(from.max(to))));
        let resampler = Fft::new(from as usize, to as usize, units * unit(from), 1, FixedSync::Both);
        Self { resampler: resampler.expect("the rates and the block are above 0"), from: from.into(), to: to.into() }
    }

    pub(super) fn convert(&mut self, track: &[f32]) -> Signal {
        let length = ((track.len() as u64 * self.to + self.from / 2) / self.from).max(1) as usize;
        let resampler = &mut self.resampler;
        resampler.reset();
        let (size_in, size_out) = (resampler.input_frames_next(), resampler.output_frames_next());
        let (mut input, mut output) = (vec![0.0; size_in], vec![0.0; size_out]);
        let (mut blocks, delay) = (track.chunks(size_in), resampler.output_delay());
        let mut converted = Vec::with_capacity(delay + length + size_out);
        while converted.len() < delay + length {
            input.fill(0.0);
            input.iter_mut().zip(blocks.next().unwrap_or_default()).for_each(|(wide, &x)| *wide = f64::from(x));
            let source = InterleavedSlice::new(&input, 1, size_in).expect("it holds one block");
            let mut sink = InterleavedSlice::new_mut(&mut output, 1, size_out).expect("it holds one block");
            resampler.process_into_buffer(&source, &mut sink, None).expect("the blocks have the sizes it asked for");
            converted.extend(output.iter().map(|&sample| sample as f32));
        }
        converted[delay..delay + length].into()
    }
}

fn common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
