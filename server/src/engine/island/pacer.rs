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

#[derive(Default)]
pub(super) struct Pacer {
    alone: bool,
    /// Nanoseconds for a sample in this trial: the usual way, and the other.
    quickest: [Option<f64>; 2],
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
        let contested = usual.is_some_and(|usual| self.alone || usual > UNRIVALLED * estimate);
        if phase < TURN || phase < 2 * TURN && contested {
            let way = usize::from(phase >= TURN);
            return Lap { shared: self.alone == (way == 1), until: (time / LAP + 1) * LAP, way: Some(way) };
        }
        self.alone ^= usual.zip(other).is_some_and(|(usual, other)| other < CLEARLY * usual);
        self.quickest = [None; 2];
        Lap { shared: !self.alone, until: time - phase + CYCLE, way: None }
    }

    /// Takes note that a lap took so many nanoseconds for each sample.
    pub(super) fn record(&mut self, lap: &Lap, pace: f64) {
        if let Some(way) = lap.way {
            self.quickest[way] = Some(self.quickest[way].map_or(pace, |quickest| quickest.min(pace)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of ten cycles' samples that it shares, where they take these times alone and shared.
    fn shared_part(pacer: &mut Pacer, paces: [f64; 2]) -> f64 {
        let (mut time, mut shared) = (0, 0);
        while time < 10 * CYCLE {
            let lap = pacer.lap(time, 100.0);
            pacer.record(&lap, paces[usize::from(lap.shared)]);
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
    }
}
