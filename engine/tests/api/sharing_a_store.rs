//! A store and its views are plain owned values.

use std::sync::{Arc, Barrier};
use std::thread;
use std::time::Duration;

use pipbag::backend::MemoryBackend;
use pipbag::{Bag, Record, Result, Store};

use crate::support::{Folder, collect, memory, put};

#[derive(Bag, Record, Debug, PartialEq)]
struct Counter {
    #[record(key)]
    name: char,
    #[record(index)]
    value: u32,
}

#[derive(Clone)]
struct Service {
    store: Store,
}

impl Service {
    fn increment(&self) -> Result<()> {
        self.store.transact("Increment", |tx| {
            let value = tx.get::<Counter>('a')?.map_or(0, |counter| counter.value) + 1;
            tx.put(&Counter { name: 'a', value })
        })
    }
}

#[test]
fn it_is_returned_from_a_function_kept_in_a_struct_and_moved_to_threads() {
    let folder = Folder::new();
    let service = Service { store: folder.open() };
    let spawn =
        |service: Service| thread::spawn(move || (0..25).try_for_each(|_| service.increment()));
    for thread in [(); 4].map(|()| spawn(service.clone())) {
        thread.join().unwrap().unwrap();
    }
    assert_eq!(collect(service.store.read().unwrap().distinct(Counter::VALUE)), [(100, 1)]);
}

#[test]
fn results_outlive_their_view_and_store_and_move_to_a_thread() {
    let results = {
        let store = memory();
        put(&store, &[Counter { name: 'a', value: 1 }]);
        let results = store.read().unwrap().find(Counter::VALUE.eq(1));
        put(&store, &[Counter { name: 'a', value: 2 }]);
        results
    };
    assert_eq!(
        thread::spawn(|| collect(results)).join().unwrap(),
        [Counter { name: 'a', value: 1 }]
    );
}

/// Losing one of these would break programs, and takes no more than a new private field.
const _: () = {
    const fn is_shared<T: Send + Sync + 'static>() {}
    is_shared::<(Store, pipbag::Options, pipbag::View, pipbag::Table, pipbag::Row)>();
    is_shared::<(pipbag::Error, pipbag::Query<Counter>, pipbag::Watcher, pipbag::Log)>();
    is_shared::<(pipbag::Range<Counter>, pipbag::Records<Counter>, pipbag::Distinct<u32>)>();
    is_shared::<(pipbag::Diff<Counter>, pipbag::History<Counter>, pipbag::Transaction)>();
    #[cfg(feature = "graphs")]
    {
        const fn is_sent<T: Send>() {}
        is_shared::<(pipbag::graphs::Archive, pipbag::graphs::Graphs, pipbag::graphs::Error)>();
        is_sent::<pipbag::graphs::Import<'static>>();
    }
};

#[test]
fn a_large_commit_does_not_need_the_rayon_workers_that_wait_for_it() {
    #[derive(Bag, Record)]
    struct Number(#[record(key)] u32);

    let store = Store::options().lock_timeout(Duration::from_secs(20));
    let store = store.open_backend(Arc::new(MemoryBackend::new())).unwrap();
    let mut tx = store.write().unwrap();
    (0..2000).for_each(|number| tx.put(&Number(number)).unwrap());

    let workers = rayon::current_num_threads();
    let all_busy = Barrier::new(workers + 1);
    thread::scope(|scope| {
        let waiting = scope.spawn(|| {
            rayon::broadcast(|_| {
                all_busy.wait();
                store.write().map(drop)
            })
        });
        all_busy.wait();
        tx.commit("Numbers").unwrap();
        waiting.join().unwrap().into_iter().for_each(Result::unwrap);
    });
}
