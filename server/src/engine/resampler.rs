//! Between the audio rate and an actor's own: a low-pass filter that runs at the higher of the two.
//!
//! The filter is elliptic, of order 12. It is flat within 0.01 dB up to 0.82 of the lower rate's Nyquist
//! frequency, and 100 dB down from that frequency on. It is recursive because that delays the sound by
//! under three of the longer steps, where a linear-phase filter as sharp would take thirty.

use std::f64::consts::FRAC_PI_2;

use super::SPAN;
use super::glide::ease;
use super::history::History;

/// The analogue sections `(s² + zero)/(s² + width·s + pole)`, with the stop band starting at s = i.
const SECTIONS: [[f64; 3]; 6] = [
    [35.052_178_244_9, 0.678_604_724_5, 0.140_518_454_3],
    [4.404_833_751_0, 0.549_081_301_5, 0.268_049_404_4],
    [1.974_677_312_4, 0.374_227_728_8, 0.437_721_797_1],
    [1.331_026_603_2, 0.223_400_624_3, 0.577_749_067_6],
    [1.094_757_252_4, 0.114_065_873_2, 0.666_330_964_4],
    [1.009_469_981_0, 0.034_599_477_2, 0.707_396_672_0],
];

#[derive(Clone, Copy)]
struct Section {
    /// The numerator's outer and middle coefficients, and the denominator's last two.
    forward: [f64; 2],
    back: [f64; 2],
    state: [f64; 2],
}

pub(super) struct Resampler {
    /// It gives `more` samples for each `fewer` that it takes. One of the two is 1.
    more: usize,
    fewer: usize,
    taken: usize,
    sections: [Section; SECTIONS.len()],
}

impl Resampler {
    pub(super) fn new((more, fewer): (usize, usize)) -> Self {
        let warp = (FRAC_PI_2 / (more * fewer) as f64).tan();
        let sections = SECTIONS.map(|[zero, width, pole]| {
            let (zeros, width, poles) = (zero * warp * warp, width * warp, pole * warp * warp);
            let (scale, gain) = ((1.0 + width + poles).recip(), pole / zero);
            let forward = [1.0 + zeros, 2.0 * (zeros - 1.0)].map(|coefficient| coefficient * gain * scale);
            Section { forward, back: [2.0 * (poles - 1.0) * scale, (1.0 - width + poles) * scale], state: [0.0; 2] }
        });
        Self { more, fewer, taken: 0, sections }
    }

    /// Takes one sample, and gives those that are due at the other rate: none, one or several.
    #[inline(always)]
    pub(super) fn take(&mut self, sample: f64, mut give: impl FnMut(f64)) {
        if self.more == self.fewer {
            return give(sample);
        }
        let filtered = self.filter(sample * self.more as f64);
        self.taken += 1;
        if self.taken == self.fewer {
            self.taken = 0;
            give(filtered);
            (1..self.more).for_each(|_| give(self.filter(0.0)));
        }
    }

    /// Carries on from another that has taken this signal until the sample `now`. With another ratio, it takes the
    /// last of that again, and returns what it then gave last.
    pub(super) fn succeed(&mut self, old: &Self, signal: &History, now: u64) -> Option<f64> {
        if (self.more, self.fewer) == (old.more, old.fewer) {
            (self.taken, self.sections) = (old.taken, old.sections);
            return None;
        }
        let (first, mut last) = (now.wrapping_sub((SPAN + self.fewer - 1) as u64), None);
        for index in 0..SPAN {
            let rise = ease((2.0 * index as f64 / SPAN as f64).min(1.0));
            self.take(rise * f64::from(signal[first.wrapping_add(index as u64)]), |sample| last = Some(sample));
        }
        last
    }

    fn filter(&mut self, sample: f64) -> f64 {
        self.sections.iter_mut().fold(sample, |input, Section { forward, back, state }| {
            let output = forward[0] * input + state[0];
            *state = [forward[1] * input + state[1] - back[0] * output, forward[0] * input - back[1] * output];
            output
        })
    }

    /// Falls silent, and keeps its place among the samples.
    pub(super) fn forget(&mut self) {
        self.sections.iter_mut().for_each(|section| section.state = [0.0; 2]);
    }
}
