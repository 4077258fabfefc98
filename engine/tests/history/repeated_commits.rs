//! The same change, message and parent within one second make the same commit only in format 1.

use std::sync::Arc;

use pipbag::backend::MemoryBackend;
use pipbag::{Bag, Format, Record, Store};

#[derive(Bag, Record)]
struct Note(#[record(key)] u8);

fn in_format(format: Format) -> Store {
    Store::options().format(format).open_backend(Arc::new(MemoryBackend::new())).unwrap()
}

fn add(branch: &Store, key: u8) -> pipbag::CommitId {
    let mut tx = branch.write().unwrap();
    tx.put(&Note(key)).unwrap();
    tx.commit("Add").unwrap()
}

#[test]
fn a_commit_that_is_logged_again_after_its_child_can_be_cloned() {
    // An attempt fails only if the clock's second turns over during it.
    let attempt = |_| {
        let store = in_format(Format::V1);
        let twin = store.create_branch("twin").unwrap();
        let first = add(&store, 1);
        add(&store, 2);
        store.checkpoint().unwrap();
        (add(&twin, 1) == first).then_some(store)
    };
    let store = (0..100).find_map(attempt).unwrap();

    let copy = Store::options().clone_into_backend(&store, Arc::new(MemoryBackend::new())).unwrap();
    assert_eq!(copy.branches().unwrap(), store.branches().unwrap());
    assert_eq!(copy.read().unwrap().len::<Note>().unwrap(), 2);
    for store in [store, copy] {
        assert_eq!(store.verify().unwrap().problems, []);
    }
}

#[cfg(feature = "testing")]
#[test]
fn the_same_change_at_the_same_moment_makes_two_commits_in_format_2() {
    let _still_clock = pipbag::backend::testing::SimulatedEnvironment::enter(0);
    let store = in_format(Format::V2);
    let twin = store.create_branch("twin").unwrap();
    let [one, other] = [&store, &twin].map(|branch| store.find_commit(add(branch, 1)).unwrap());
    assert_ne!(one.id, other.id);
    assert_eq!((one.time, one.parents), (other.time, other.parents));
}

#[test]
fn messages_and_authors_survive_in_either_format_even_if_they_look_like_a_stamp() {
    let like_a_stamp = "Ada\u{1f}0001020304050607";
    for [format, other] in [[Format::V1, Format::V2], [Format::V2, Format::V1]] {
        for (message, author, shown) in [
            ("", None, None),
            (like_a_stamp, None, None),
            ("Add\0Ada\u{1f}0001020304050607", None, None),
            ("Add", Some("Ada"), Some("Ada")),
            ("Add", Some(like_a_stamp), Some("Ada 0001020304050607")),
        ] {
            let options = author.into_iter().fold(Store::options(), pipbag::Options::author);
            let store =
                options.format(format).open_backend(Arc::new(MemoryBackend::new())).unwrap();
            store.transact(message, |tx| tx.put(&Note(1))).unwrap();
            let place = Arc::new(MemoryBackend::new());
            let clone = Store::options().format(other).clone_into_backend(&store, place).unwrap();
            let commit = clone.find_commit("main").unwrap();
            assert_eq!((&*commit.message, commit.author.as_deref()), (message, shown));
            assert_eq!(commit, store.find_commit("main").unwrap());
        }
    }
}
