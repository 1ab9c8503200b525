//! One actor's part in a block: what drives it and what is read of it, as `kernels/track.h` takes them.
//!
//! Row 0 is the motion before the first step, and each later row that after one more.

use std::ops::Range;

use thrum_modules::{Body, Probe, Room, Sheet, Site, Term};

use crate::block::Course;
use crate::resident::Standing;
use crate::words::Words;

#[derive(Clone, Default)]
pub struct Track {
    pub(crate) steps_in_beat: usize,
    /// With their steps. A room's are in pascals.
    sources: Vec<(usize, Term)>,
    /// From a row on, one of the readings takes these of the terms.
    changes: Vec<(usize, usize, Range<usize>)>,
    terms: Vec<Term>,
    /// For each step: the share of the motion that is left at its end, and the wrench on a surface.
    pub(crate) keeps: Vec<f64>,
    wrenches: Vec<[f64; 3]>,
    /// For each row, once it is written: its place in the results, and what turns those into readings.
    rows: Vec<(Range<usize>, f64)>,
    /// Where the wrenches of its embeds start in the results.
    pub(crate) pressed: Vec<usize>,
}

impl Track {
    pub(crate) fn begin(&mut self, beats: usize) {
        let steps = beats * self.steps_in_beat;
        self.sources.clear();
        self.changes.clear();
        self.terms.clear();
        self.keeps.splice(.., std::iter::repeat_n(1.0, steps));
        self.wrenches.splice(.., std::iter::repeat_n([0.0; 3], steps));
    }

    /// Holds a force on a surface for one step.
    pub fn push(&mut self, step: usize, sheet: &Sheet, site: &Site, force: f64) {
        if force != 0.0 {
            self.sources.extend(sheet.kicks(site, force).map(|term| (step, term)));
            self.wrenches[step].iter_mut().zip(sheet.wrench(site, force)).for_each(|(sum, part)| *sum += part);
        }
    }

    /// Gives a source in a room its flow in one step, and in the step before.
    pub fn pour(&mut self, step: usize, room: &Room, probe: &Probe, [flow, before]: [f64; 2]) {
        if flow != before {
            self.sources.extend(probe.shares(room.swell() * (flow - before)).map(|term| (step, term)));
        }
    }

    /// Multiplies the motion by a gain above 0, after a step and its readings.
    pub fn damp(&mut self, step: usize, gain: f64) {
        self.keeps[step] *= gain;
    }

    /// From a row on, one of the readings is this sum. Until it is first given, it is zero or absent.
    pub fn listen(&mut self, row: usize, reading: usize, terms: impl IntoIterator<Item = Term>) {
        let start = self.terms.len();
        self.terms.extend(terms);
        self.changes.push((row, reading, start..self.terms.len()));
    }

    /// A room's level during each step and after the last, from that at the start.
    pub(crate) fn levels(&self, start: f64) -> impl Iterator<Item = f64> {
        let later = self.keeps.iter().scan(start, |level, keep| {
            *level *= keep;
            Some(*level)
        });
        [start].into_iter().chain(later)
    }

    /// Writes its orders, with its results from `results` on, and moves that past them. Returns where its rows start.
    pub(crate) fn write(&mut self, orders: &mut Words, results: &mut usize, is_air: bool, standing: Standing) -> usize {
        self.sources.sort_unstable_by_key(|&(step, term)| (step, term.node));
        self.changes.sort_by_key(|change| change.0);
        let levels: Vec<f64> = self.levels(standing.level).map(|level| if is_air { level } else { 1.0 }).collect();
        let terms = orders.terms(self.terms.iter().copied());
        let (mut sources, mut changes) = (&self.sources[..], &self.changes[..]);
        let (mut readings, mut list, mut rows) = (Vec::new(), 0, Words::default());
        self.rows.clear();
        self.pressed.clear();
        for (row, &level) in levels.iter().enumerate() {
            let own = sources.split_off(..sources.partition_point(|source| source.0 <= row)).unwrap_or_default();
            let first = orders.terms(own.chunk_by(|a, b| a.1.node == b.1.node).map(|alike| {
                let sum: f64 = alike.iter().map(|source| f64::from(source.1.weight)).sum();
                Term { node: alike[0].1.node, weight: (sum / level) as f32 }
            }));
            rows.counts([first, (orders.end() - first) / 2]);

            let own = changes.split_off(..changes.partition_point(|change| change.0 <= row)).unwrap_or_default();
            for (_, reading, range) in own {
                readings.resize(readings.len().max(reading + 1), [0; 2]);
                readings[*reading] = [terms + 2 * range.start, range.len()];
            }
            if !own.is_empty() {
                list = orders.end();
                orders.counts(readings.iter().flatten().copied());
            }
            rows.counts([list, readings.len(), *results]);
            rows.doubles([self.keeps.get(row).map_or(0.0, |keep| 1.0 - keep)]);
            let kept = row.checked_sub(1).map_or(1.0, |step| self.keeps[step]);
            self.rows.push((*results..*results + readings.len(), level / kept));
            *results += readings.len();
        }
        orders.0.extend(&rows.0);
        orders.end() - rows.end()
    }

    /// How many readings a row has, once it is written.
    pub(crate) fn readings(&self, row: usize) -> usize {
        self.rows[row].0.len()
    }

    pub(crate) fn replay(
        &self,
        course: Course,
        body: &mut Body,
        results: &[u32],
        mut visit: impl FnMut(usize, Option<&Sheet>, &[f64]),
    ) {
        let mut readings = Vec::new();
        let mut play = |mut sheet: Option<&mut Sheet>| {
            for (row, (places, scale)) in self.rows.iter().enumerate() {
                let step = row.checked_sub(1);
                if let Some((sheet, step)) = sheet.as_deref_mut().zip(step) {
                    let pressed = |part: usize| self.pressed.iter().map(move |at| real(results[at + 3 * step + part]));
                    sheet.fly([0, 1, 2].map(|part| self.wrenches[step][part] + pressed(part).sum::<f64>()));
                }
                readings.splice(.., results[places.clone()].iter().map(|&word| scale * real(word)));
                visit(row, sheet.as_deref(), &readings);
                sheet.as_deref_mut().zip(step).into_iter().for_each(|(sheet, step)| sheet.slow(self.keeps[step]));
            }
        };
        match (body.as_sheet_mut(), course) {
            (Some(sheet), Course::Ahead | Course::FromRest) => {
                sheet.try_flight(course == Course::FromRest, |sheet| play(Some(sheet)));
            }
            (sheet, _) => play(sheet),
        }
    }
}

fn real(word: u32) -> f64 {
    f32::from_bits(word).into()
}
