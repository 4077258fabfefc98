//! Real processes on a real disk: one writer is killed over and over, while another writer commits,
//! compacts and prunes, and a reader looks on.

use std::path::Path;
use std::thread;
use std::time::Duration;

use pipbag::{Bag, Record, Store, View};

use crate::child::{self, Child};
use crate::model::check_sound;

/// Each commit adds the next entry and updates the total, so a part of one would show.
#[derive(Bag, Record)]
struct Entry {
    #[record(key)]
    position: u64,
    #[record(index)]
    amount: u32,
}

#[derive(Bag, Record, Default)]
struct Total {
    #[record(key)]
    id: u8,
    entries: u64,
    sum: u64,
    /// Makes some commits take several writes.
    ballast: Vec<u8>,
}

fn open(folder: &Path) -> Store {
    Store::options().checkpoint_after(40 << 10).log_size(256 << 10).open(folder).unwrap()
}

fn write(folder: &Path) {
    let (store, mut rng) = (open(folder), fastrand::Rng::new());
    child::repeat(|_| {
        let (mut tx, amount) = (store.write().unwrap(), rng.u32(..));
        let Total { entries, sum, .. } = tx.get(0).unwrap().unwrap_or_default();
        let ballast = vec![1; if rng.u8(..16) == 0 { 600_000 } else { 0 }];
        tx.insert(&Entry { position: entries, amount }).unwrap();
        let (position, entries, sum) = (entries, entries + 1, sum + u64::from(amount));
        tx.put(&Total { id: 0, entries, sum, ballast }).unwrap();
        tx.commit("Add an entry").unwrap();
        child::say(format_args!("{position} {amount}"));
        match rng.u8(..24) {
            0 => _ = store.compact().unwrap(),
            1 => _ = store.prune("main").unwrap(),
            _ => {}
        }
    });
}

/// Returns how many entries there are.
fn check_whole(view: &View) -> u64 {
    let Total { entries, sum, .. } = view.get(0).unwrap().unwrap_or_default();
    let amounts = view.iter::<Entry>().unwrap().map(|entry| u64::from(entry.unwrap().amount));
    assert_eq!(amounts.sum::<u64>(), sum);
    assert_eq!(view.count(Entry::AMOUNT.range(..)).unwrap(), entries);
    entries
}

fn read(folder: &Path) {
    let (lasting, mut seen) = (open(folder), 0);
    let mut held = (lasting.read().unwrap(), 0);
    held.1 = check_whole(&held.0);
    child::repeat(|round| {
        let store = if round % 2 == 0 { lasting.clone() } else { open(folder) };
        let entries = check_whole(&store.read().unwrap());
        assert!(entries >= seen, "{seen} entries have become {entries}");
        seen = entries;
        if round % 16 == 15 {
            check_sound(&store).unwrap();
            // The files of this view have probably been removed by now.
            assert_eq!(check_whole(&held.0), held.1);
            held.0 = store.read().unwrap();
            held.1 = held.0.len::<Entry>().unwrap();
        }
    });
    child::say(check_whole(&lasting.read().unwrap()));
}

fn kill_writers(test: &str, kills: u32) {
    match child::role() {
        Some((role, folder)) if role == "reader" => return read(&folder),
        Some((_, folder)) => return write(&folder),
        None => {}
    }
    let folder = tempfile::tempdir().unwrap();
    let start = |role| Child::start(test, role, folder.path());
    let (reader, mut rival) = (start("reader"), start("writer"));
    let (mut acknowledged, mut rng) = (Vec::new(), fastrand::Rng::with_seed(0));
    for _ in 0..kills {
        let mut victim = start("writer");
        // Both get a turn, so the last victim has left no lock behind.
        acknowledged.extend([&mut victim, &mut rival].map(|writer| writer.listen().unwrap()));
        thread::sleep(Duration::from_micros(rng.u64(..30_000)));
        acknowledged.extend(victim.kill());
    }
    acknowledged.extend(rival.finish());

    let store = open(folder.path());
    let view = store.read().unwrap();
    for line in &acknowledged {
        let position: u64 = line.split(' ').next().unwrap().parse().unwrap();
        let Entry { amount, .. } = view.get(position).unwrap().expect(line);
        assert_eq!(*line, format!("{position} {amount}"));
    }
    assert_eq!(reader.finish(), [check_whole(&view).to_string()]);
    check_sound(&store).unwrap();
    println!("{kills} kills, {} acknowledged commits", acknowledged.len());
}

#[test]
fn a_few_kills_lose_nothing() {
    kill_writers("killed_writers::a_few_kills_lose_nothing", 8);
}

#[test]
#[ignore = "slow"]
fn two_hundred_kills_lose_nothing() {
    kill_writers("killed_writers::two_hundred_kills_lose_nothing", 200);
}
