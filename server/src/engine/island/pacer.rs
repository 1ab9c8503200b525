//! Whether sharing an island pays. That depends on how far apart the cores are and on what else they are
//! doing, so now and then both ways are timed for a moment. The samples are the same either way.

/// In samples: the time between two trials, and a trial's laps. Each way takes four laps, and its quickest
/// counts, which leaves out waking a thread and warming its cache.
const CYCLE: u64 = 4096;
const LAP: u64 = 8;
const TURN: u64 = 4 * LAP;

/// The other way must take less than this share of the time.
const CLEARLY: f64 = 0.9;
/// Shared, an island that takes less than this share of its estimate for one thread is not tried on one.
const UNRIVALLED: f64 = 0.6;

/// What is known of the other way's stalls fades by this factor in each cycle.
const FORGETTING: f64 = 0.9;

#[derive(Default)]
pub(super) struct Pacer {
    alone: bool,
    /// For the usual way and the other: the nanoseconds for a sample in this trial's quickest lap, and the
    /// share of that by which stalls add to it. A trial is too short to meet them.
    quickest: [Option<f64>; 2],
    stalls: [f64; 2],
    /// The nanoseconds and samples since the last trial.
    spent: (f64, u64),
}

/// How to take the next samples.
pub(super) struct Lap {
    pub shared: bool,
    pub until: u64,
    /// Which way it is a trial of, if any.
    way: Option<usize>,
}

impl Pacer {
    /// `estimate` is the island's cost on one thread.
    pub(super) fn lap(&mut self, time: u64, estimate: f64) -> Lap {
        let (phase, [usual, other]) = (time % CYCLE, self.quickest);
        let contested = usual.is_some_and(|usual| self.alone || usual * (1.0 + self.stalls[0]) > UNRIVALLED * estimate);
        if phase < TURN || phase < 2 * TURN && contested {
            let way = usize::from(phase >= TURN);
            return Lap { shared: self.alone == (way == 1), until: (time / LAP + 1) * LAP, way: Some(way) };
        }
        if let Some(usual) = usual {
            let (nanoseconds, samples) = std::mem::take(&mut self.spent);
            let stalls = (nanoseconds / (usual * samples as f64) - 1.0).clamp(0.0, 10.0);
            self.stalls =
                [0.5 * (self.stalls[0] + if samples > 0 { stalls } else { 0.0 }), FORGETTING * self.stalls[1]];
            if other.is_some_and(|other| other * (1.0 + self.stalls[1]) < CLEARLY * usual * (1.0 + self.stalls[0])) {
                self.alone = !self.alone;
                self.stalls.reverse();
            }
        }
        self.quickest = [None; 2];
        Lap { shared: !self.alone, until: time - phase + CYCLE, way: None }
    }

    /// Takes note that a lap, or a part of one, took so long.
    pub(super) fn record(&mut self, lap: &Lap, nanoseconds: f64, samples: u64) {
        let pace = nanoseconds / samples as f64;
        match lap.way {
            Some(way) => self.quickest[way] = Some(self.quickest[way].map_or(pace, |quickest| quickest.min(pace))),
            None => self.spent = (self.spent.0 + nanoseconds, self.spent.1 + samples),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of ten cycles' samples that it shares, where they take these times alone and shared.
    fn shared_part(pacer: &mut Pacer, paces: [f64; 2]) -> f64 {
        shared_part_with_stalls(pacer, paces, 0.0)
    }

    /// `stall` nanoseconds are lost in each cycle that is shared.
    fn shared_part_with_stalls(pacer: &mut Pacer, paces: [f64; 2], stall: f64) -> f64 {
        let (mut time, mut shared) = (0, 0);
        while time < 10 * CYCLE {
            let lap = pacer.lap(time, 100.0);
            let stall = if lap.shared && lap.way.is_none() { stall } else { 0.0 };
            pacer.record(&lap, paces[usize::from(lap.shared)] * (lap.until - time) as f64 + stall, lap.until - time);
            (shared, time) = (shared + u64::from(lap.shared) * (lap.until - time), lap.until);
        }
        shared as f64 / time as f64
    }

    #[test]
    fn it_follows_the_quicker_way_and_never_tries_a_hopeless_one() {
        let pacer = &mut Pacer::default();
        assert!(shared_part(pacer, [150.0, 90.0]) > 0.98);
        assert!(shared_part(pacer, [100.0, 150.0]) < 0.02);
        assert!(shared_part(pacer, [100.0, 95.0]) < 0.02);
        assert!(shared_part(pacer, [100.0, 70.0]) > 0.98);
        assert_eq!(shared_part(pacer, [100.0, 30.0]), 1.0);
        assert!(shared_part_with_stalls(pacer, [100.0, 55.0], 200.0 * CYCLE as f64) < 0.35);
    }
}
