//! A tube's shape as it was given: its bore, its valves and its slide, checked.

use std::f64::consts::PI;

use thrum_protocol::{Error, Params};

use super::air::MOST_VALVES;
use crate::line::figure;

/// A trumpet in B♭: distance and diameter. The mouthpiece, leadpipe and flare were fitted so that its resonances from
/// the second up lie just under the harmonics of 116.5 Hz.
const TRUMPET: &[f64] = &[
    0.0, 0.0165, 0.0044, 0.014, 0.0084, 0.0038, 0.0134, 0.0038, 0.087, 0.0073, 0.3831, 0.0117, 0.7859, 0.0117, 1.054,
    0.0138, 1.2016, 0.0189, 1.2832, 0.0258, 1.3283, 0.0352, 1.3532, 0.048, 1.367, 0.0655, 1.3746, 0.0894, 1.3788,
    0.122,
];
/// Its valves, which lower it by a tone, a semitone and three semitones.
const TRUMPET_VALVES: &[f64] = &[0.64, 0.02, 0.179, 0.68, 0.02, 0.087, 0.72, 0.02, 0.277];

const NARROWEST: f64 = 2e-4;
const WIDEST: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Valve {
    /// Its place among the keys, from 0.
    pub number: usize,
    pub start: f64,
    /// The length of its direct passage, and how much longer its bypass is.
    pub direct: f64,
    pub extra: f64,
}

#[derive(Clone, PartialEq)]
pub(super) struct Bore {
    /// Distance from the closed end, and radius.
    corners: Vec<[f64; 2]>,
    /// From the closed end on.
    pub valves: Vec<Valve>,
    /// The distances between which the slide stretches it.
    pub slide: [f64; 2],
    /// The distance that was given for the closed end.
    origin: f64,
}

/// Integrals along a piece of bore of radius r and area S.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    /// Of 1/S, 1/Sr and 1/Sr².
    pub inertia: [f64; 3],
    /// Of S, S/r, and S times the distance from the start.
    pub volume: [f64; 3],
}

impl Moments {
    /// Adds a cone that starts so far along.
    pub(super) fn add_cone(&mut self, start: f64, length: f64, [a, b]: [f64; 2]) {
        let (square, product) = (a * a + a * b + b * b, a * b);
        let volume = PI * length * square / 3.0;
        let inertia = [1.0, 0.5 * (a + b) / product, square / (3.0 * product * product)];
        let lever = start * volume + PI * length * length * (a * a + 2.0 * product + 3.0 * b * b) / 12.0;
        self.inertia.iter_mut().zip(inertia).for_each(|(sum, share)| *sum += share * length / (PI * product));
        self.volume.iter_mut().zip([volume, 0.5 * PI * length * (a + b), lever]).for_each(|(sum, own)| *sum += own);
    }
}

impl Bore {
    pub(super) fn of(params: &Params) -> Result<Self, Error> {
        let list = |key: &str, usual: &[f64]| if params.given(key) { params.list(key) } else { usual.to_vec() };
        let numbers = list("bore", TRUMPET);
        let corners = check_corners(&numbers)?;
        let origin = corners[0][0];
        let corners = corners.iter().map(|[distance, diameter]| [distance - origin, 0.5 * diameter]).collect();
        let mut bore = Self { corners, valves: Vec::new(), slide: [0.0; 2], origin };
        bore.valves = bore.check_valves(&list("valves", if params.given("bore") { &[] } else { TRUMPET_VALVES }))?;
        bore.slide =
            if params.given("slide_span") { bore.check_slide(&params.list("slide_span"))? } else { bore.cylinder() };
        Ok(bore)
    }

    /// The values of `bore`, `valves` and `slide_span`.
    pub(super) fn lists(&self) -> [Vec<f64>; 3] {
        let mut valves = self.valves.clone();
        valves.sort_by_key(|valve| valve.number);
        [
            self.corners.iter().flat_map(|[distance, radius]| [distance + self.origin, 2.0 * radius]).collect(),
            valves.iter().flat_map(|valve| [valve.start + self.origin, valve.direct, valve.extra]).collect(),
            self.slide.iter().map(|distance| distance + self.origin).collect(),
        ]
    }

    pub(super) fn length(&self) -> f64 {
        self.corners[self.corners.len() - 1][0]
    }

    pub(super) fn narrowest(&self) -> f64 {
        self.corners.iter().fold(WIDEST, |least, corner| least.min(corner[1]))
    }

    pub(super) fn radius(&self, distance: f64) -> f64 {
        let next = self.corners.partition_point(|corner| corner[0] <= distance).max(1);
        let (Some(&[start, from]), Some(&[end, to])) = (self.corners.get(next - 1), self.corners.get(next)) else {
            return self.corners[self.corners.len() - 1][1];
        };
        from + (to - from) * (distance - start) / (end - start)
    }

    pub(super) fn moments(&self, from: f64, to: f64) -> Moments {
        let (mut moments, first) = (Moments::default(), self.corners.partition_point(|corner| corner[0] <= from));
        for &[[start, near], [end, far]] in self.corners[first.max(1) - 1..].array_windows() {
            let ends = [start.max(from), end.min(to)];
            if ends[1] > ends[0] {
                let radii = ends.map(|distance| near + (far - near) * (distance - start) / (end - start));
                moments.add_cone(ends[0] - from, ends[1] - ends[0], radii);
            } else if start >= to {
                break;
            }
        }
        moments
    }

    /// Its longest part that widens or narrows by under a tenth, if that is a fifth of it, or else the whole.
    fn cylinder(&self) -> [f64; 2] {
        let run = |(first, &[start, radius]): (usize, &[f64; 2])| {
            let level = self.corners[first..].iter().take_while(|corner| (corner[1] / radius - 1.0).abs() < 0.1);
            [start, level.last().map_or(start, |corner| corner[0])]
        };
        let longest = self.corners.iter().enumerate().map(run).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        longest.filter(|[start, end]| end - start > 0.2 * self.length()).unwrap_or([0.0, self.length()])
    }

    fn span(&self) -> String {
        format!("{} to {} m", self.origin, figure(self.origin + self.length()))
    }

    fn check_slide(&self, numbers: &[f64]) -> Result<[f64; 2], Error> {
        match *numbers {
            [from, to] if self.origin <= from && from < to && to - self.origin <= self.length() => {
                Ok([from, to].map(|distance| distance - self.origin))
            }
            _ => Err(Error::new(format!("slide_span takes two rising distances within the bore, {}", self.span()))),
        }
    }

    fn check_valves(&self, numbers: &[f64]) -> Result<Vec<Valve>, Error> {
        // OSC cannot carry an empty list.
        let (triples, []) = (if numbers == [0.0] { &[] } else { numbers }).as_chunks() else {
            return Err(Error::new(format!(
                "valves has {} numbers; each valve takes three: its distance, the length of its direct passage, and \
                 the length that it adds",
                numbers.len()
            )));
        };
        if triples.len() > MOST_VALVES {
            return Err(Error::new(format!("valves has {} valves; allowed: up to {MOST_VALVES}", triples.len())));
        }
        let valve = |(number, &[start, direct, extra]): (usize, &[f64; 3])| Valve {
            number,
            start: start - self.origin,
            direct,
            extra,
        };
        let mut valves: Vec<_> = triples.iter().enumerate().map(valve).collect();
        valves.sort_by(|a, b| a.start.total_cmp(&b.start));
        let describe = |valve: &Valve| {
            let [from, to] = [0.0, valve.direct].map(|length| figure(self.origin + valve.start + length));
            format!("valve {} ({from} to {to} m)", valve.number + 1)
        };
        if let Some(valve) =
            valves.iter().find(|valve| valve.start <= 0.0 || valve.start + valve.direct >= self.length())
        {
            return Err(Error::new(format!("valves: {} is not inside the bore, {}", describe(valve), self.span())));
        }
        match valves.array_windows().find(|[a, b]| a.start + a.direct > b.start + 1e-9) {
            Some([a, b]) => Err(Error::new(format!("valves: {} overlaps {}", describe(a), describe(b)))),
            None => Ok(valves),
        }
    }
}

fn check_corners(numbers: &[f64]) -> Result<&[[f64; 2]], Error> {
    let (corners @ [[first, _], .., [last, _]], []) = numbers.as_chunks() else {
        let count = numbers.len();
        return Err(Error::new(format!(
            "bore has {count} numbers; allowed: two pairs or more of distance and diameter"
        )));
    };
    if let Some((index, [[before, _], [distance, _]])) =
        corners.array_windows().enumerate().find(|(_, [a, b])| b[0] < a[0])
    {
        let point = index + 2;
        return Err(Error::new(format!(
            "bore is out of order: point {point} is at {distance} m, after one at {before} m; distances must not fall"
        )));
    }
    if let Some([distance, diameter]) = corners.iter().find(|corner| !(NARROWEST..=WIDEST).contains(&corner[1])) {
        return Err(Error::new(format!(
            "bore has a diameter of {diameter} at the distance {distance}; allowed: {NARROWEST} to {WIDEST}, in metres"
        )));
    }
    if last == first {
        Err(Error::new("bore has no length; its last distance must be past its first"))
    } else {
        Ok(corners)
    }
}
