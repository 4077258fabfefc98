//! Compacting while other machines read and write.

use std::thread;
use std::time::Duration;

use pipbag::Store;

use crate::ledger::{add_one, audit, increment, requests};
use crate::server::{connect, open, shared_port};

#[test]
#[ignore = "needs the server of .ci/s3"]
fn compaction_runs_beside_readers_and_writers() {
    let machine = || open(shared_port(), "compaction").unwrap();
    let (idle, reader, compactor) = (machine(), machine(), machine());
    let compactions = thread::scope(|scope| {
        let writers = ["a", "b"].map(|writer| {
            let store = machine();
            scope.spawn(move || {
                (0..40).for_each(|step| increment(&store, &format!("{writer}-{step}")).unwrap());
            })
        });
        let is_writing = || writers.iter().any(|writer| !writer.is_finished());
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut seen = 0;
                while is_writing() {
                    let now = requests(&reader.read().unwrap()).unwrap().len();
                    assert!(now >= seen, "went back from {seen} to {now}");
                    seen = now;
                }
            });
            let mut compactions = 0;
            while is_writing() {
                compactor.compact().unwrap();
                compactions += 1;
            }
            compactions
        })
    });
    assert!(compactions >= 2, "{compactions}");
    increment(&idle, "after sleeping through it all").unwrap();
    assert_eq!(audit(&machine()).len(), 81);
}

/// A store that removes superseded files at once, as any store does an hour later.
fn without_retention(prefix: &str) -> Store {
    Store::options().retention(Duration::ZERO).open_backend(connect(shared_port(), prefix)).unwrap()
}

#[test]
#[ignore = "needs the server of .ci/s3"]
fn a_transaction_that_spans_a_prune_lands_once() {
    let [slow, other] = [(); 2].map(|()| without_retention("prune"));
    increment(&other, "first").unwrap();
    let mut attempts = 0;
    slow.transact("slow", |tx| {
        add_one(tx, "slow")?;
        attempts += 1;
        if attempts == 1 {
            let overtake = || increment(&other, "second").and_then(|()| other.prune("main"));
            thread::scope(|scope| scope.spawn(overtake).join()).unwrap()?;
        }
        Ok(())
    })
    .unwrap();
    assert_eq!((attempts, audit(&other).len()), (2, 3));
}

#[test]
#[ignore = "needs the server of .ci/s3"]
fn an_idle_machine_carries_on_after_its_snapshot_is_removed() {
    let busy = without_retention("idle");
    busy.transact("Enough to outgrow what an open fetches", |tx| {
        (0..3000).try_for_each(|step| add_one(tx, &format!("{step:0100}")))
    })
    .unwrap();
    busy.checkpoint().unwrap();
    let [reader, writer] = [(); 2].map(|()| without_retention("idle"));
    busy.compact().unwrap();
    assert_eq!(requests(&reader.read().unwrap()).unwrap().len(), 3000);
    increment(&writer, "late").unwrap();
    assert_eq!(audit(&busy).len(), 3001);
}
