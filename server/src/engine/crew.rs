//! The threads that work beside the audio thread.
//!
//! A thread with work to share posts it on a board of its own, and starts on it. Idle threads watch all
//! the boards and claim what they can. Whatever nobody has claimed, the poster does itself, so a worker
//! that is asleep or late costs nothing but speed. Work nests: islands, then the shares of an island's
//! tick, then the strips of one actor.
#![allow(unsafe_code)]

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize, fence};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle, Thread};

use crossbeam::utils::CachePadded;

/// One bit stands for each thread, and for each chore.
pub(crate) const MOST_THREADS: usize = 64;
const MOST_CHORES: usize = 64;
const DEPTHS: usize = 3;

/// An idle thread looks this many times for work, about a tenth of a millisecond, before it sleeps. It
/// offers its core to others once in the second number of looks, in case it waits for one of them.
const LOOKS: u32 = 4096;
const LOOKS_BETWEEN_YIELDS: u32 = 512;
/// How many times a poster looks before it takes a chore that was expected to go to a helper.
const GRACE: u32 = 32;

type Job<'a> = &'a (dyn Fn(usize, Hand<'_>) + Sync);

#[derive(Default)]
struct Board {
    /// The chores that nobody has claimed, and the count of those that other threads have finished.
    open: AtomicU64,
    finished: AtomicUsize,
    /// Points to a [`Job`] on the poster's stack.
    job: AtomicPtr<()>,
}

impl Board {
    /// Claims the chore `favourite` if it is open, and otherwise the first that is.
    fn claim(&self, favourite: usize) -> Option<usize> {
        let mut open = self.open.load(Relaxed);
        while open != 0 {
            let chore = if open >> favourite & 1 == 1 { favourite } else { open.trailing_zeros() as usize };
            open = self.open.fetch_and(!(1 << chore), AcqRel);
            if open >> chore & 1 == 1 {
                return Some(chore);
            }
        }
        None
    }
}

#[derive(Default)]
struct Shared {
    /// For each depth, one for each thread.
    boards: Box<[CachePadded<Board>]>,
    workers: OnceLock<Vec<Thread>>,
    sleepers: CachePadded<AtomicU64>,
    stopping: AtomicBool,
    failed: AtomicBool,
}

/// The workers. With none, everything runs on the thread that asks.
#[derive(Default)]
pub(crate) struct Pool {
    shared: Arc<Shared>,
    workers: Vec<JoinHandle<()>>,
}

impl Pool {
    /// Starts all but one of so many threads. Each first calls `prepare`.
    pub(crate) fn new(threads: usize, prepare: impl Fn() + Clone + Send + 'static) -> std::io::Result<Self> {
        let threads = threads.clamp(1, MOST_THREADS);
        let boards = (0..DEPTHS * threads).map(|_| CachePadded::default()).collect();
        let mut pool = Self { shared: Arc::new(Shared { boards, ..Shared::default() }), workers: Vec::new() };
        for index in 1..threads {
            let (shared, prepare) = (Arc::clone(&pool.shared), prepare.clone());
            pool.workers.push(thread::Builder::new().name(format!("worker {index}")).spawn(move || {
                prepare();
                without_denormals(|| Hand { shared: &shared, index, depth: 0 }.serve());
            })?);
        }
        pool.shared.workers.get_or_init(|| pool.workers.iter().map(|worker| worker.thread().clone()).collect());
        Ok(pool)
    }

    pub(super) fn hand(&mut self) -> Hand<'_> {
        Hand { shared: &self.shared, index: 0, depth: 0 }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.shared.stopping.store(true, SeqCst);
        for worker in self.workers.drain(..) {
            worker.thread().unpark();
            _ = worker.join();
        }
    }
}

/// Runs `work` with denormals flushed to zero. Every thread must, or the samples would depend on which
/// did what.
pub(crate) fn without_denormals(work: impl FnOnce()) {
    // SAFETY: flushing denormals departs from the floating-point environment that the compiler assumes.
    // No code here depends on a denormal's value, least of all for memory safety.
    unsafe { no_denormals::no_denormals(work) }
}

/// One thread's way to share out work. It cannot be copied, and sharing borrows it, so a board has only
/// one job at a time.
pub(super) struct Hand<'a> {
    shared: &'a Shared,
    index: usize,
    depth: usize,
}

impl Hand<'_> {
    /// How many threads there are.
    pub(super) fn threads(&self) -> usize {
        (self.shared.boards.len() / DEPTHS).max(1)
    }

    /// Does long `work` to every item, and returns when all is done. Earlier items are started first.
    pub(super) fn each<T: Send>(&mut self, items: &mut [T], work: impl Fn(&mut T, &mut Hand<'_>) + Sync) {
        self.share(items, true, work, |_| false);
    }

    /// Does brief `work` to every item, again and again for as long as `between` says so. Sleepers are woken
    /// only once a round has had too little help.
    pub(super) fn rounds<T: Send>(
        &mut self,
        items: &mut [T],
        work: impl Fn(&mut T, &mut Hand<'_>) + Sync,
        between: impl FnMut(&mut [T]) -> bool,
    ) {
        self.share(items, false, work, between);
    }

    fn share<T: Send>(
        &mut self,
        items: &mut [T],
        long: bool,
        work: impl Fn(&mut T, &mut Hand<'_>) + Sync,
        mut between: impl FnMut(&mut [T]) -> bool,
    ) {
        while items.len() < 2 || self.threads() == 1 || self.depth >= DEPTHS {
            items.iter_mut().for_each(|item| work(item, self));
            if !between(items) {
                return;
            }
        }
        // The job has cache lines to itself, so that it stays in the other threads' caches from round to round.
        let (start, len) = (items.as_mut_ptr(), items.len());
        let first = AtomicPtr::new(start);
        let job = CachePadded::new(move |chore, mut hand: Hand<'_>| {
            for index in (chore..len).step_by(MOST_CHORES) {
                // SAFETY: `items` stays borrowed until every chore is done. Each chore is claimed once in a
                // round, and no two have an index in common.
                work(unsafe { &mut *first.load(Relaxed).add(index) }, &mut hand);
            }
        });
        let job = CachePadded::<Job<'_>>::new(&*job);
        loop {
            self.post(len.min(MOST_CHORES), long, &job);
            // SAFETY: these are `items`, which no other thread touches between rounds.
            if !between(unsafe { std::slice::from_raw_parts_mut(start, len) }) {
                return;
            }
        }
    }

    fn post(&mut self, chores: usize, long: bool, job: &Job<'_>) {
        let board = &self.shared.boards[self.depth * self.threads() + self.index];
        let helped = board.finished.load(Relaxed) > 0;
        board.job.store(std::ptr::from_ref(job).cast_mut().cast(), Relaxed);
        board.finished.store(0, Relaxed);
        board.open.store(u64::MAX >> (MOST_CHORES - chores) & !1, Release);
        if long {
            // A worker that is falling asleep either sees this work, or is seen as a sleeper.
            fence(SeqCst);
            self.wake(chores - 1);
        }

        self.perform(*job, 0, self.depth);
        // The helpers of the last round have its data in their caches, so they are worth a moment's wait.
        let (mut looks, mut others) = (0, chores - 1);
        while helped && looks < GRACE && board.open.load(Relaxed) != 0 {
            idle(&mut looks);
        }
        while let Some(chore) = board.claim(0) {
            self.perform(*job, chore, self.depth);
            others -= 1;
        }
        if !long {
            self.wake(chores - 1 - others);
        }
        // While it waits it helps only with finer work, which cannot keep it long.
        while board.finished.load(Acquire) < others {
            if !self.help(self.depth + 1) {
                idle(&mut looks);
            }
        }
        assert!(!self.shared.failed.load(Relaxed), "a chore has failed");
    }

    /// A panic must not unwind the poster's stack while other threads still use it.
    fn perform(&self, job: Job<'_>, chore: usize, depth: usize) {
        if catch_unwind(AssertUnwindSafe(|| job(chore, Hand { depth: depth + 1, ..*self }))).is_err() {
            self.shared.failed.store(true, Relaxed);
        }
    }

    fn wake(&self, wanted: usize) {
        let workers = self.shared.workers.get().map_or(&[][..], Vec::as_slice);
        let mut sleepers = self.shared.sleepers.load(Relaxed);
        for _ in 0..wanted {
            let Some(worker) = workers.get(sleepers.trailing_zeros() as usize) else { break };
            self.shared.sleepers.fetch_and(!(1 << sleepers.trailing_zeros()), Relaxed);
            sleepers &= sleepers - 1;
            worker.unpark();
        }
    }

    /// Does one chore from another's board, of this depth or more. Returns whether there was one.
    fn help(&self, least_depth: usize) -> bool {
        let threads = self.threads();
        for (place, board) in self.shared.boards.iter().enumerate().skip(least_depth * threads) {
            if board.open.load(Relaxed) == 0 {
                continue;
            }
            // Each thread favours one chore of a tick, so that the same actors stay in its cache.
            let (depth, poster) = (place / threads, place % threads);
            if let Some(chore) = board.claim((self.index + threads - poster) % threads) {
                // SAFETY: the poster stored the job before it opened the chore, and neither returns nor
                // posts another until this one is counted as finished.
                let job = unsafe { *board.job.load(Relaxed).cast::<Job<'_>>() };
                self.perform(job, chore, depth);
                board.finished.fetch_add(1, Release);
                return true;
            }
        }
        false
    }

    fn serve(&self) {
        let (bit, mut looks) = (1 << (self.index - 1), 0);
        while !self.shared.stopping.load(Relaxed) {
            if self.help(0) {
                looks = 0;
            } else if looks < LOOKS {
                idle(&mut looks);
            } else {
                self.shared.sleepers.fetch_or(bit, SeqCst);
                if self.shared.boards.iter().all(|board| board.open.load(SeqCst) == 0) {
                    thread::park();
                }
                self.shared.sleepers.fetch_and(!bit, Relaxed);
                looks = 0;
            }
        }
    }
}

fn idle(looks: &mut u32) {
    *looks = looks.wrapping_add(1);
    if looks.is_multiple_of(LOOKS_BETWEEN_YIELDS) { thread::yield_now() } else { std::hint::spin_loop() }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn nested_work_is_each_done_once() {
        for threads in [1, 2, 5] {
            let mut pool = Pool::new(threads, || {}).unwrap();
            let mut counts = vec![vec![[0; 3]; 4]; 70];
            for _ in 0..200 {
                pool.hand().each(&mut counts, |island, hand| {
                    let mut again = [true, false].into_iter();
                    hand.rounds(
                        island,
                        |share, hand| hand.rounds(share, |count, _| *count += 1, |_| false),
                        |_| again.next() == Some(true),
                    );
                });
            }
            assert!(counts.iter().flatten().flatten().all(|&count| count == 400));
        }
    }

    #[test]
    fn sleeping_workers_are_woken_and_work_side_by_side() {
        let (mut pool, barrier) = (Pool::new(3, || {}).unwrap(), Barrier::new(3));
        while pool.shared.sleepers.load(SeqCst) != 0b11 {
            thread::yield_now();
        }
        let mut doers = [None; 3];
        pool.hand().each(&mut doers, |doer, _| {
            barrier.wait();
            *doer = Some(thread::current().id());
        });
        assert_eq!(doers.into_iter().flatten().collect::<HashSet<_>>().len(), 3);
    }

    #[test]
    fn a_failed_chore_reaches_the_poster_after_the_rest_are_done() {
        let (mut pool, mut done) = (Pool::new(2, || {}).unwrap(), [0, 1, 2, 3]);
        let outcome =
            catch_unwind(AssertUnwindSafe(|| pool.hand().each(&mut done, |item, _| *item = 12 / (*item - 1))));
        assert!(outcome.is_err());
        assert_eq!(done, [-12, 1, 12, 6]);
    }
}
