//! Uses more threads where that is safe and worth it.

use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, OnceLock};
use std::thread::{self, Scope, ScopedJoinHandle};

use parking_lot::Mutex;
use rayon::slice::ParallelSliceMut;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::backend::Process;
use crate::storage::error::Result;

/// Below this many rows, waking another thread costs more than it saves.
const MIN_ROWS: usize = 256;
const MAX_THREADS: usize = 8;
/// How many items may wait for a [`Stage`].
const BACKLOG: usize = 8;

/// A pool of our own, since the workers of the program's could all be waiting for our turn to write.
fn pool_for(rows: usize) -> Option<&'static ThreadPool> {
    static POOL: OnceLock<(Option<ThreadPool>, Process)> = OnceLock::new();
    // A rayon worker that waits runs other tasks, and those could ask for a lock that it holds.
    if rows < MIN_ROWS || rayon::current_thread_index().is_some() || !has_threads() {
        return None;
    }
    let threads = rayon::current_num_threads().min(MAX_THREADS);
    let start = || (ThreadPoolBuilder::new().num_threads(threads).build().ok(), Process::current());
    let (pool, process) = POOL.get_or_init(start);
    // A forked child has none of the pool's threads.
    pool.as_ref().filter(|_| process.is_current())
}

fn has_threads() -> bool {
    rayon::current_num_threads() > 1
}

/// Runs `main` on this thread and `side` beside it, if the work on `rows` rows warrants that.
pub(crate) fn join<A, B: Send>(
    rows: usize,
    main: impl FnOnce() -> A,
    side: impl FnOnce() -> B + Send,
) -> (A, B) {
    let Some(pool) = pool_for(rows) else { return (main(), side()) };
    let mut from_side = None;
    let from_main = pool.in_place_scope(|scope| {
        scope.spawn(|_| from_side = Some(side()));
        main()
    });
    match from_side {
        Some(from_side) => (from_main, from_side),
        None => unreachable!("a scope waits for its tasks"),
    }
}

pub(crate) fn sort_by<T: Send>(
    items: &mut [T],
    compare: impl Fn(&T, &T) -> std::cmp::Ordering + Send + Sync,
) {
    match pool_for(items.len() / 32) {
        Some(pool) => pool.install(|| items.par_sort_unstable_by(compare)),
        None => items.sort_unstable_by(compare),
    }
}

/// Works through items in order. From the second on, it does so on a thread of its own.
pub(crate) struct Stage<'scope, 'env, T> {
    scope: &'scope Scope<'scope, 'env>,
    work: Arc<Mutex<dyn FnMut(T) -> Result<()> + Send + 'scope>>,
    sent: u64,
    thread: Option<(SyncSender<T>, ScopedJoinHandle<'scope, Result<()>>)>,
}

impl<'scope, 'env, T: Send + 'scope> Stage<'scope, 'env, T> {
    pub fn new(
        scope: &'scope Scope<'scope, 'env>,
        work: impl FnMut(T) -> Result<()> + Send + 'scope,
    ) -> Self {
        Self { scope, work: Arc::new(Mutex::new(work)), sent: 0, thread: None }
    }

    /// The error may be that of an earlier item. Nothing may be sent after one.
    pub fn send(&mut self, item: T) -> Result<()> {
        self.sent += 1;
        if self.sent == 2 && has_threads() {
            let ((sender, items), work) = (mpsc::sync_channel(BACKLOG), Arc::clone(&self.work));
            let run = move || items.into_iter().try_for_each(&mut *work.lock());
            let spawned = thread::Builder::new().spawn_scoped(self.scope, run);
            self.thread = spawned.ok().map(|thread| (sender, thread));
        }
        match &self.thread {
            Some((sender, _)) => sender.send(item).or_else(|_| self.finish()),
            None => self.work.lock()(item),
        }
    }

    /// Waits for the items that were sent.
    pub fn finish(&mut self) -> Result<()> {
        let Some((sender, thread)) = self.thread.take() else { return Ok(()) };
        drop(sender);
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

#[cfg(test)]
mod tests {
    use super::Stage;
    use crate::storage::error::Error;

    #[test]
    fn a_stage_keeps_the_order_and_stops_at_its_first_error() {
        for failing in [0, 1, 2, 50, 99, 100] {
            let mut seen = Vec::new();
            let result = std::thread::scope(|scope| {
                let mut stage = Stage::new(scope, |item| {
                    seen.push(item);
                    if item == failing { Err(Error::ReadOnly) } else { Ok(()) }
                });
                (0..100).try_for_each(|item| stage.send(item))?;
                stage.finish()
            });
            assert_eq!(matches!(result, Err(Error::ReadOnly)), failing < 100);
            assert_eq!(seen, Vec::from_iter(0..=failing.min(99)));
        }
    }
}
