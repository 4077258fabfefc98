//! Uses rayon where that is safe and worth it.

use rayon::slice::ParallelSliceMut;

/// Below this many rows, waking another thread costs more than it saves.
const MIN_ROWS: usize = 512;

/// A rayon worker that waits runs other tasks, and those could ask for a lock that it holds.
fn is_worthwhile(rows: usize) -> bool {
    rows >= MIN_ROWS && rayon::current_thread_index().is_none() && rayon::current_num_threads() > 1
}

/// Runs `main` on this thread and `side` beside it, if the work on `rows` rows warrants that.
pub(crate) fn join<A, B: Send>(
    rows: usize,
    main: impl FnOnce() -> A,
    side: impl FnOnce() -> B + Send,
) -> (A, B) {
    if !is_worthwhile(rows) {
        return (main(), side());
    }
    let mut from_side = None;
    let from_main = rayon::in_place_scope(|scope| {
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
    compare: impl Fn(&T, &T) -> std::cmp::Ordering + Sync,
) {
    if is_worthwhile(items.len() / 32) {
        items.par_sort_unstable_by(compare);
    } else {
        items.sort_unstable_by(compare);
    }
}
