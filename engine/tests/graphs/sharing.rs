//! Dumps share their contents, and yet come and go each by itself.

use pipbag::Store;

use crate::archive::*;
use crate::builds::*;

/// A store that holds `a`, the first build of method 1.
fn with_first_build() -> Store {
    let store = Store::memory().unwrap();
    add(&store, &[("a", 1, 0)]);
    store
}

#[test]
fn a_dump_under_another_name_adds_only_itself_and_its_part() {
    let store = with_first_build();
    let commit = add(&store, &[("b", 1, 0)]);
    let changes = store.diff_untyped("main~1", commit).unwrap().count();
    assert_eq!(changes, 2);
    assert_holds(&store, &[("a", 1, 0), ("b", 1, 0)]);
}

#[test]
fn a_second_build_adds_little_in_one_import_or_in_two() {
    let builds = [("a", 1, 0), ("b", 1, 3)];
    let (apart, together) = (with_first_build(), Store::memory().unwrap());
    let first = piece_bytes(&apart);
    add(&apart, &builds[1..]);
    add(&together, &builds);
    for store in [apart, together] {
        let second = piece_bytes(&store) - first;
        assert!(second < first / 20, "{second} after {first}");
        assert_holds(&store, &builds);
    }
}

#[test]
fn each_build_finds_its_own_method_among_others() {
    let store = Store::memory().unwrap();
    add(&store, &[("old/a", 1, 0), ("old/b", 2, 0), ("old/c", 3, 0)]);
    let first = piece_bytes(&store);
    add(&store, &[("new/x", 3, 1), ("new/y", 1, 1), ("new/z", 2, 1)]);
    assert!(piece_bytes(&store) - first < first / 20);
}

#[test]
fn many_builds_keep_chains_short_and_leave_nothing_unused() {
    let store = with_first_build();
    let first = piece_bytes(&store);
    for number in 1..14 {
        replace(&store, &[("a", 1, number)]);
        assert_holds(&store, &[("a", 1, number)]);
    }
    assert_eq!(pieces(&store).iter().map(|piece| piece.depth).max(), Some(8));
    assert!(pieces(&store).len() <= 2 * 9 && piece_bytes(&store) < first * 3 / 2);

    // This shares nothing with those, so their records all go.
    let unlike = Store::memory().unwrap();
    for store in [&store, &unlike] {
        let import = pipbag::graphs::Import::new().replace(true);
        import.reader("a", &dump_of("other")[..]).run(store).unwrap();
    }
    assert_eq!(rows(&head(&store), "graph_names"), rows(&head(&unlike), "graph_names"));
    assert!(piece_bytes(&store) < first / 10);
}

#[test]
fn reverting_an_import_harms_no_dump_that_builds_on_it() {
    let store = with_first_build();
    add(&store, &[("b", 1, 1), ("copy", 1, 0)]);
    store.revert("main~1").unwrap();
    assert_holds(&store, &[("b", 1, 1), ("copy", 1, 0)]);
}

#[test]
fn reverting_a_replacement_brings_back_all_that_the_old_dumps_need() {
    let store = with_first_build();
    let second = replace(&store, &[("copy", 1, 0)]);
    import_of(&[("copy", 2, 0)]).run(&store).unwrap();
    store.revert_with(second, pipbag::Resolver::ours()).unwrap();
    assert_holds(&store, &[("a", 1, 0), ("copy", 2, 0)]);
}

#[test]
fn one_branch_may_remove_what_another_builds_on() {
    for is_remover_first in [true, false] {
        let store = with_first_build();
        let side = store.create_branch("side").unwrap();
        let [remover, builder] = if is_remover_first { [&store, &side] } else { [&side, &store] };
        let (before, _) = (pieces(remover), replace(remover, &[("x", 2, 0)]));
        assert!(!before.iter().all(|piece| pieces(remover).contains(piece)));
        add(builder, &[("b", 1, 1), ("copy", 1, 0)]);
        store.merge("side").unwrap();
        store.prune("main").unwrap();
        assert_holds(&store, &[("b", 1, 1), ("copy", 1, 0), ("x", 2, 0)]);
    }
}

#[test]
fn branches_that_took_each_dump_as_the_base_of_the_other_merge() {
    let store = Store::memory().unwrap();
    let side = store.create_branch("side").unwrap();
    let builds = [("a", 1, 0), ("b", 1, 1), ("c", 1, 2)];
    builds.iter().for_each(|&build| _ = add(&store, &[build]));
    builds.iter().rev().for_each(|&build| _ = add(&side, &[build]));
    store.merge("side").unwrap();
    assert_holds(&store, &builds);

    replace(&store, &builds[1..]);
    assert_holds(&store, &builds[1..]);
    assert!(pieces(&store).is_sorted_by(|a, b| a.id < b.id), "each is left in one form");
}

#[test]
fn what_is_stored_does_not_depend_on_the_threads() {
    let names = Vec::from_iter((0..40).map(|at| format!("{at:02}")));
    let builds = names.iter().zip(0..).map(|(name, at)| (&**name, u64::from(at % 3), at / 6));
    let builds = Vec::from_iter(builds);
    let [one, many] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let store = Store::memory().unwrap();
        pool.install(|| add(&store, &builds));
        store
    });
    assert!(pieces(&one) == pieces(&many));
    assert_holds(&many, &builds);
}
