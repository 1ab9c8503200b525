//! Threads to work beside a back end's own.

use std::sync::Once;

use anyhow::{Context, Result};

use super::Backend;
use crate::engine::Pool;

/// Starts the workers, as urgent as the audio thread that will wait for them.
pub(crate) fn start(backend: &dyn Backend, threads: usize) -> Result<Pool> {
    static WARNING: Once = Once::new();
    let priority = backend.priority();
    let prepare = move || {
        if let Some(Err(error)) = priority.map(make_urgent) {
            WARNING.call_once(|| {
                tracing::warn!("the workers have no real-time priority ({error}); if it drops out, try --threads 1");
            });
        }
    };
    Pool::new(threads, prepare).context("cannot start the worker threads")
}

#[cfg(unix)]
fn make_urgent(priority: u8) -> Result<(), thread_priority::Error> {
    use thread_priority::{RealtimeThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy};

    let priority = priority.try_into().map_or(ThreadPriority::Max, ThreadPriority::Crossplatform);
    let policy = ThreadSchedulePolicy::Realtime(RealtimeThreadSchedulePolicy::Fifo);
    thread_priority::set_thread_priority_and_policy(thread_priority::thread_native_id(), priority, policy)
}

#[cfg(not(unix))]
fn make_urgent(_priority: u8) -> Result<(), thread_priority::Error> {
    thread_priority::set_current_thread_priority(thread_priority::ThreadPriority::Max)
}
