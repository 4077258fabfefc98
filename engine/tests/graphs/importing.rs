//! What an import finds, what it calls it, and what it commits.

use std::sync::Mutex;

use pipbag::Store;
use pipbag::graphs::{Error, Import, ProblemKind, Report, Search};
use sha2::{Digest, Sha256};
use tempfile::tempdir;

use crate::archive::*;
use crate::fixtures::*;

/// Imports one-graph dumps, given as their names and their graphs' names.
fn import(store: &Store, mut import: Import<'_>, dumps: &[(&str, &str)]) -> Report {
    for &(name, graph) in dumps {
        import = import.reader(name, std::io::Cursor::new(dump_of(graph)));
    }
    import.run(store).unwrap()
}

#[test]
fn a_folder_gives_its_dumps_at_any_depth_in_one_commit() {
    let (folder, store) = (tempdir().unwrap(), Store::memory().unwrap());
    write_file(folder.path(), "b/c/deep.bgv.gz", &gzip(&dump_of("deep")));
    write_file(folder.path(), "a.bgv", &dump_of("top"));
    write_file(folder.path(), "renamed.dump", &gzip(&dump_of("sniffed")));
    write_file(folder.path(), "b/notes.txt", b"not a dump");
    write_file(folder.path(), "b/log.gz", &gzip(b"nor this"));
    let commits = store.log("main").unwrap().count();

    let report = Import::new().path(folder.path()).run(&store).unwrap();
    assert_eq!((report.added.len(), report.skipped, report.problems.len()), (3, 2, 0));
    assert_eq!(dump_names(&head(&store)), ["a.bgv", "b/c/deep.bgv", "renamed.dump"]);
    assert_eq!(titles(&head(&store)), ["top", "deep", "sniffed"]);
    assert_eq!(store.log("main").unwrap().count(), commits + 1);
    assert_eq!(store.find_commit(report.commit.unwrap()).unwrap().message, "Import 3 dumps");
}

#[test]
fn a_named_file_goes_by_its_file_name_and_records_its_checksum() {
    let (folder, store) = (tempdir().unwrap(), Store::memory().unwrap());
    let bytes = gzip(&dump_of("g"));
    write_file(folder.path(), "in/HotSpotCompilation-20[Fib.fib(int, int)].bgv.gz", &bytes);
    let path = folder.path().join("in/HotSpotCompilation-20[Fib.fib(int, int)].bgv.gz");
    let report = Import::new().path(path).prefix("run 1/").message("Mine").run(&store).unwrap();

    let dump = head(&store).dump("run 1/HotSpotCompilation-20[Fib.fib(int, int)].bgv.gz").unwrap();
    assert_eq!(dump.name, "run 1/HotSpotCompilation-20[Fib.fib(int, int)].bgv");
    let sha256: String = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!((&dump.sha256, dump.file_bytes), (&sha256, bytes.len() as u64));
    assert_eq!((&*dump.version, dump.graphs, dump.nodes, dump.edges), ("7.0", 1, 2, 3));
    assert_eq!(store.find_commit(report.commit.unwrap()).unwrap().message, "Mine");
}

#[test]
fn names_that_start_alike_or_hold_colons_stay_apart() {
    let store = Store::memory().unwrap();
    let names = ["a", "a\0", "a:0", "a:0:1", "a[T::m(x)] .bgv"];
    import(&store, Import::new(), &names.map(|name| (name, name)));
    import(&store, Import::new(), &[("a", "again")]);
    assert_eq!(dump_names(&head(&store)), names);
    assert_eq!(titles(&head(&store))[1..], names[1..]);
}

#[test]
fn an_unchanged_dump_is_skipped_and_a_changed_one_takes_its_place() {
    let (folder, store) = (tempdir().unwrap(), Store::memory().unwrap());
    let run = || Import::new().path(folder.path()).run(&store).unwrap();
    write_file(folder.path(), "a.bgv", &dump_of("one"));
    write_file(folder.path(), "b.bgv", &dump_of("two"));
    let first = run().commit.unwrap();
    let again = run();
    assert_eq!((again.commit, again.unchanged.len()), (None, 2));
    assert_eq!(import(&store, Import::new(), &[("a.bgv", "one")]).commit, None);

    write_file(folder.path(), "b.bgv", &dump_of("TWO"));
    let report = run();
    assert_eq!((&*report.unchanged[0], &*report.updated[0].name), ("a.bgv", "b.bgv"));
    assert_eq!(titles(&head(&store)), ["one", "TWO"]);
    assert_eq!(stored_parts(&head(&store)), 2);
    assert_eq!(titles(&pipbag::graphs::Archive::new(store.at(first).unwrap())), ["one", "two"]);
}

#[test]
fn two_inputs_with_one_name_clash_unless_they_are_one_dump() {
    let (folder, store) = (tempdir().unwrap(), Store::memory().unwrap());
    write_file(folder.path(), "old/x.bgv", &dump_of("old"));
    write_file(folder.path(), "old/x.bgv.gz", &gzip(&dump_of("old")));
    write_file(folder.path(), "new/x.bgv", &dump_of("new"));
    let paths = ["old", "old/x.bgv", "new"].map(|path| folder.path().join(path));
    let report = Import::new().paths(&paths).run(&store).unwrap();

    assert_eq!((titles(&head(&store)), report.skipped), (vec!["old".to_owned()], 2));
    let [clash] = &report.problems[..] else { panic!("{:?}", report.problems) };
    assert!(matches!(clash.kind, ProblemKind::NameClash { .. }) && !clash.is_warning());
    for path in [paths[0].join("x.bgv"), paths[2].join("x.bgv")] {
        assert!(clash.to_string().contains(path.to_str().unwrap()), "{clash}");
    }
}

#[test]
fn a_name_must_fit_in_a_key() {
    let store = Store::memory().unwrap();
    let (longest, too_long) = ("\0".repeat(2000), "n".repeat(2001));
    let report = import(&store, Import::new(), &[("", "g"), (&longest, "g"), (&too_long, "g")]);
    assert_eq!(dump_names(&head(&store)), [longest]);
    assert!(report.problems.iter().all(|p| matches!(p.kind, ProblemKind::BadName { .. })));
}

#[test]
fn replace_leaves_exactly_the_given_dumps() {
    let store = Store::memory().unwrap();
    import(&store, Import::new(), &[("kept", "1"), ("changed", "2"), ("gone", "3")]);
    let next = [("kept", "1"), ("changed", "4"), ("new", "5")];
    let report = import(&store, Import::new().replace(true), &next);
    assert_eq!(report.removed, ["gone"]);
    assert_eq!(titles(&head(&store)), ["4", "1", "5"]);
    assert_eq!(stored_parts(&head(&store)), 3);

    let report = import(&store, Import::new().replace(true), &next[..1]);
    assert_eq!(store.find_commit(report.commit.unwrap()).unwrap().message, "Remove 2 dumps");
}

#[test]
fn replace_with_no_dump_removes_nothing() {
    let (empty, store) = (tempdir().unwrap(), Store::memory().unwrap());
    import(&store, Import::new(), &[("a", "1")]);
    let replace = |path| Import::new().path(path).replace(true).run(&store);
    assert!(matches!(replace(empty.path().to_owned()), Err(Error::NoDumps)));
    let report = replace(empty.path().join("mistyped")).unwrap();
    assert!(matches!(report.problems[0].kind, ProblemKind::Unreadable(_)));
    assert_eq!(dump_names(&head(&store)), ["a"]);
}

#[test]
fn imports_on_two_branches_merge() {
    let store = Store::memory().unwrap();
    import(&store, Import::new(), &[("base", "0")]);
    let side = store.create_branch("side").unwrap();
    import(&store, Import::new(), &[("ours", "1"), ("both", "2")]);
    import(&side, Import::new(), &[("theirs", "3"), ("both", "2")]);
    store.merge("side").unwrap();
    assert_eq!(titles(&head(&store)), ["0", "2", "1", "3"]);
}

#[test]
fn the_loser_of_a_conflict_is_not_found() {
    let store = Store::memory().unwrap();
    import(&store, Import::new(), &[("base", "0")]);
    let side = store.create_branch("side").unwrap();
    import(&store, Import::new(), &[("a", "ours")]);
    import(&side, Import::new(), &[("a", "theirs")]);
    assert!(store.merge("side").is_err());
    store.merge_with("side", pipbag::Resolver::theirs()).unwrap();
    assert_eq!(found(&head(&store), Search::new().class("PlainNode")), ["a:0", "base:0"]);
    assert_eq!(titles(&head(&store)), ["theirs", "0"]);
}

#[test]
fn progress_reaches_its_totals_even_for_what_is_skipped() {
    let (folder, store) = (tempdir().unwrap(), Store::memory().unwrap());
    write_file(folder.path(), "a.bgv", &dump_of("a"));
    write_file(folder.path(), "junk.bgv", &[7; 200_000]);
    let total = dump_of("a").len() as u64 + 200_000;
    for _first_then_unchanged in 0..2 {
        let seen = Mutex::new(Vec::new());
        let import = Import::new().path(folder.path());
        import.on_progress(|progress| seen.lock().unwrap().push(progress)).run(&store).unwrap();
        let seen = seen.into_inner().unwrap();
        assert!(seen.iter().all(|p| (p.total_bytes, p.total_files) == (Some(total), 2)));
        assert_eq!(seen.iter().map(|progress| progress.bytes).max(), Some(total));
        assert_eq!(seen.iter().map(|progress| progress.files).max(), Some(2));
    }
}

#[test]
fn a_missing_dump_graph_or_group_is_explained() {
    let store = Store::memory().unwrap();
    import(&store, Import::new(), &[("nightly/fib.bgv", "g")]);
    let archive = head(&store);
    for near in ["fib.bgv", "nightly/fob.bgv"] {
        let message = archive.dump(near).unwrap_err().to_string();
        assert!(message.ends_with("did you mean \"nightly/fib.bgv\"?"), "{message}");
    }
    assert!(matches!(archive.dump("zzz"), Err(Error::NoSuchDump { nearest: None, .. })));
    let dump = archive.dump("nightly/fib.bgv").unwrap();
    assert!(matches!(archive.info(&dump, 1), Err(Error::NoSuchGraph { graphs: 1, .. })));
    assert!(matches!(archive.group(&dump, 0), Err(Error::NoSuchGroup { groups: 0, .. })));
}
