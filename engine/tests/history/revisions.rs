use std::time::{Duration, SystemTime};

use pipbag::backend::MemoryBackend;
use pipbag::{Change, Error, Store};

use crate::support::{Item, all, assert_fails, forked, head, item, items_at, put, records, remove};

#[test]
fn a_commit_has_message_author_time_and_parents() {
    let store = Store::options()
        .author("Tester")
        .open_backend(std::sync::Arc::new(MemoryBackend::new()))
        .unwrap();
    let (root, before) = (head(&store), SystemTime::now() - Duration::from_secs(1));
    store.transact("Subject\n\nBody, 日本語", |tx| tx.put(&item(1, 0, 0))).unwrap();

    let commit = store.find_commit("main").unwrap();
    assert_eq!(
        (&*commit.message, commit.author.as_deref()),
        ("Subject\n\nBody, 日本語", Some("Tester"))
    );
    assert_eq!(commit.parents, [root]);
    assert!((before..=SystemTime::now()).contains(&commit.time));
}

#[test]
fn every_way_to_name_a_commit() {
    let (main, other) = forked(&[item(1, 0, 0)]);
    let first = main.create_tag("v1", "HEAD").unwrap();
    let (ours, theirs) = (put(&main, &[item(2, 0, 0)]), put(&other, &[item(3, 0, 0)]));
    let merge = main.merge("other").unwrap().head();
    let (full, prefix) = (ours.to_string(), format!("{ours:.8}"));
    for (revision, expected) in [
        ("main", merge),
        ("HEAD~0", merge),
        ("main~", ours),
        ("main~2", first),
        ("main^^", first),
        ("main^2", theirs),
        ("main^2~1", first),
        ("v1", first),
        (&full, ours),
        (&prefix, ours),
        (&prefix.to_uppercase(), ours),
        ("9999-01-01", merge),
        ("other@9999-01-01T00:00:00+02:00~1", first),
    ] {
        assert_eq!(main.find_commit(revision).unwrap().id, expected, "{revision}");
    }
    assert_eq!(other.find_commit(SystemTime::now()).unwrap().id, theirs);

    for beyond in ["main~4", "main^3", "1999-01-01", "other@1999-01-01"] {
        assert_fails!(main.at(beyond), Error::NoSuchAncestor { .. });
    }
    for wrong in ["", "~", "main~-1", "main~é", "main@noon", "nobody@9999-01-01", &prefix[..3]] {
        assert_fails!(main.at(wrong), Error::UnknownRevision { .. });
    }
    assert!(main.at("othre").unwrap_err().to_string().ends_with("did you mean \"other\"?"));
}

#[test]
fn the_log_lists_children_before_parents() {
    let (main, other) = forked(&[item(1, 0, 0)]);
    let unmerged = put(&main.create_branch("unmerged").unwrap(), &[item(9, 0, 0)]);
    for id in 2..5 {
        put(&main, &[item(id, 0, 0)]);
        put(&other, &[item(id + 10, 0, 0)]);
        main.merge("other").unwrap();
    }
    let log = all(main.log("main"));
    assert_eq!(log.len(), 11);
    for (position, commit) in log.iter().enumerate() {
        assert!(commit.parents.iter().all(|id| log[position + 1..].iter().any(|c| c.id == *id)));
    }
    assert!(all(main.log_all()).iter().any(|commit| commit.id == unmerged));
}

#[test]
fn one_record_has_a_history() {
    let store = Store::memory().unwrap();
    let added = put(&store, &[item(1, 0, 0)]);
    put(&store, &[item(2, 0, 0)]);
    let changed = put(&store, &[item(1, 5, 0)]);
    store.checkpoint().unwrap();
    let removed = remove(&store, 1);

    let history: Vec<_> =
        all(store.history::<Item>(1)).into_iter().map(|(c, what)| (c.id, what)).collect();
    let (old, new) = (item(1, 0, 0), item(1, 5, 0));
    assert_eq!(
        history,
        [
            (removed, Change::Removed(new)),
            (changed, Change::Changed { old, new }),
            (added, Change::Added(old))
        ]
    );
    assert_eq!(all(store.history_untyped("Item", "1")).len(), 3);
    assert!(all(store.history::<Item>(7)).is_empty());
}

#[test]
fn branches_and_tags_share_their_names_and_outlast_a_reopen() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let first = put(&store, &[item(1, 0, 0)]);
    let gone = store.create_branch("gone").unwrap();
    let orphan = put(&gone, &[item(2, 0, 0)]);
    store.create_branch_at("feature/ü", first).unwrap();
    store.create_tag("v1", first).unwrap();

    assert_fails!(store.create_branch("v1"), Error::NameTaken { .. });
    assert_fails!(store.create_tag("gone", first), Error::NameTaken { .. });
    assert_fails!(store.branch("v1"), Error::NoSuchBranch { .. });
    assert_fails!(store.delete_tag("gone"), Error::NoSuchTag { .. });
    assert_fails!(store.delete_branch("main"), Error::InvalidText { .. });
    for name in ["", "a b", "a~1", "a@b", "a\n", &"x".repeat(256)] {
        assert_fails!(store.create_branch(name), Error::InvalidText { .. });
    }
    assert_eq!(store.delete_branch("gone").unwrap(), orphan);
    assert_fails!(gone.write(), Error::NoSuchBranch { .. });
    drop((store, gone));

    let store = Store::open(&folder).unwrap();
    let names = |refs: Vec<pipbag::Ref>| refs.into_iter().map(|r| r.name).collect::<Vec<_>>();
    assert_eq!(names(store.branches().unwrap()), ["feature/ü", "main"]);
    assert_eq!(names(store.tags().unwrap()), ["v1"]);
    assert_eq!(items_at(&store, orphan).len(), 2);
}

#[test]
fn a_branch_copies_nothing() {
    let (store, _) = forked(&(0..2000).map(|id| item(id, 0, 0)).collect::<Vec<_>>());
    store.checkpoint().unwrap();
    let size = || store.stats().unwrap().files.iter().map(|(_, size)| size).sum::<u64>();
    let before = size();
    let copy = store.create_branch("copy").unwrap();
    assert!(size() - before < 500);
    assert_eq!(records::<Item>(&copy).len(), 2000);
}

/// A new commit whose first four digits are, or are not, all decimal.
fn commit_that_starts_with(store: &Store, number: bool) -> pipbag::CommitId {
    let starts_with_number =
        |id: &pipbag::CommitId| format!("{id:.4}").bytes().all(|byte| byte.is_ascii_digit());
    let mut commits = (0..).map(|id| put(store, &[item(id, 0, 0)]));
    commits.find(|id| starts_with_number(id) == number).unwrap()
}

#[test]
fn a_name_that_would_be_read_as_an_id_is_refused() {
    let store = Store::memory().unwrap();
    let (root, id) = (head(&store), commit_that_starts_with(&store, false));
    for digits in [4, 7, 8, 12, 63, 64] {
        let name = format!("{id:.digits$}");
        for name in [name.to_uppercase(), name] {
            assert_fails!(store.create_tag(&name, root), Error::InvalidText { .. });
            assert_fails!(store.create_branch(&name), Error::InvalidText { .. });
        }
    }
    assert_fails!(store.create_tag(&"0".repeat(64), id), Error::InvalidText { .. });
    // These hide nothing: the id of their own commit, and that of a commit of git.
    for name in [format!("{id:.12}"), id.to_string(), "ab".repeat(20)] {
        store.create_tag(&name, id).unwrap();
        assert_eq!(store.at(name).unwrap().commit_id(), id);
    }
}

#[test]
fn a_name_that_arrives_by_sync_does_not_stand_in_for_an_id() {
    let ours = Store::memory().unwrap();
    let backend = std::sync::Arc::new(MemoryBackend::new());
    let theirs = Store::options().clone_into_backend(&ours, backend).unwrap();
    let (root, id) = (head(&ours), commit_that_starts_with(&ours, false));
    let [short, long, longer] = [7, 8, 12].map(|digits| format!("{id:.digits$}"));
    theirs.create_tag(&short, root).unwrap();
    theirs.create_tag(&long, root).unwrap();
    theirs.create_branch(&longer).unwrap().push(&ours).unwrap();

    assert_fails!(ours.at(&short), Error::AmbiguousRevision { is_name: true, .. });
    for (revision, expected) in [
        (long.clone(), id),
        (format!("{longer}~0"), id),
        (format!("tag:{short}"), root),
        (format!("tag:{long}@9999-01-01"), root),
        (format!("branch:{longer}"), root),
    ] {
        assert_eq!(ours.at(&revision).unwrap().commit_id(), expected, "{revision}");
    }
    assert_fails!(ours.at(format!("branch:{long}")), Error::NoSuchBranch { .. });
    assert_eq!(head(&ours.branch(&longer).unwrap().create_branch("next").unwrap()), root);
}

#[test]
fn years_and_dates_stay_names_and_no_name_hides_a_typed_revision() {
    let store = Store::memory().unwrap();
    let (root, id) = (head(&store), commit_that_starts_with(&store, true));
    for name in [&format!("{id:.4}"), "9999-01-01"] {
        store.create_tag(name, root).unwrap();
        assert_eq!(store.at(name).unwrap().commit_id(), root);
    }
    assert_eq!(store.at(id).unwrap().commit_id(), id);
    assert_eq!(store.at("HEAD@9999-01-01").unwrap().commit_id(), id);
}
