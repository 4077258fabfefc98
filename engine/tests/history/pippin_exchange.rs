use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use pipbag::pippin::Repository;
use pipbag::{Bag, Error, Format, Record, Store};
use serde_json::{Map, Value};

use crate::support::{all, assert_fails, assert_sound, item, put, records, remove};

#[derive(Bag, Record, Debug, PartialEq)]
#[record(table = "elements")]
struct Element {
    #[record(key)]
    id: u64,
    data: Vec<u8>,
}

/// A store with two branches, a tag and a merge.
fn busy_store(folder: &Path) -> Store {
    let main = Store::open(folder).unwrap();
    main.create_tag("v1", put(&main, &[item(1, 0, 0), item(2, 0, 0)])).unwrap();
    let other = main.create_branch("other").unwrap();
    put(&other, &[item(1, 1, 0)]);
    remove(&main, 2);
    main.merge("other").unwrap();
    put(&other, &[item(3, 0, 0)]);
    main
}

fn elements_in(folder: &Path) -> Vec<Element> {
    let repository = Repository::open(folder).unwrap();
    let [tip] = repository.tips()[..] else { panic!("not one tip") };
    let elements = repository.elements(tip).unwrap().into_iter();
    elements.map(|(id, data)| Element { id, data: data.to_vec() }).collect()
}

#[test]
fn an_export_has_the_commits_sum_and_can_be_imported_and_exported_again() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["first", "second"].map(|name| folder.path().join(name));
    let store = busy_store(&folder.path().join("store"));
    store.export_pippin("main", &first).unwrap();
    let tips = Repository::open(&first).unwrap().tips();
    assert_eq!(tips[0].to_string(), store.find_commit("main").unwrap().id.to_string());
    assert_fails!(store.export_pippin("v1", &first), Error::Io { .. });

    let importer = Store::memory().unwrap();
    let tips = importer.import_pippin(&first).unwrap();
    assert_eq!(importer.import_pippin(&first).unwrap(), tips);
    assert_eq!(records::<Element>(&importer), elements_in(&first));
    importer.export_pippin("main", &second).unwrap();
    assert_eq!(elements_in(&second), elements_in(&first));
}

#[test]
fn an_exported_commit_keeps_its_author_when_imported() {
    let folder = tempfile::tempdir().unwrap();
    let [origin, export] = ["origin", "export"].map(|name| folder.path().join(name));
    let store = Store::options().author("Ada").open(origin).unwrap();
    store.transact("Add one", |tx| tx.put(&item(1, 0, 0))).unwrap();
    store.export_pippin("main", &export).unwrap();

    let importer = Store::memory().unwrap();
    importer.import_pippin(&export).unwrap();
    let [original, copy] = [store, importer].map(|store| store.find_commit("main").unwrap());
    assert_eq!(copy.message, format!("Add one\n\nPippin state {}", original.id));
    assert_eq!(copy.author.as_deref(), Some("Ada"));
}

#[test]
fn a_plain_clone_is_a_pippin_repository_and_a_packed_store_is_refused_as_one() {
    let folder = tempfile::tempdir().unwrap();
    let [packed, plain, copy] = ["packed", "plain", "copy"].map(|name| folder.path().join(name));
    let store = busy_store(&packed);
    let refusal = Repository::open(&packed).unwrap_err();
    assert!(refusal.to_string().contains("essential"), "{refusal}");

    let clone = Store::options().plain_log(true).clone_store(&store, &plain).unwrap();
    assert_eq!(clone.format().unwrap(), Format::V2);
    // It stays plain, and so does its own clone, without being told again.
    let clone = Store::open(&plain).unwrap();
    put(&clone, &[item(4, 0, 0)]);
    clone.prune_unreachable().unwrap();
    Store::options().clone_store(&clone, &copy).unwrap();
    for folder in [plain, copy] {
        let repository = Repository::open(&folder).unwrap();
        let sums = Vec::from_iter(repository.history().iter().map(|state| state.sum.to_string()));
        assert!(all(clone.log_all()).iter().all(|commit| sums.contains(&commit.id.to_string())));
        assert!(repository.warnings().is_empty());
    }
}

fn corpus() -> PathBuf {
    std::env::var_os("PIPBAG_CORPUS").expect("set PIPBAG_CORPUS to the corpus folder").into()
}

fn check(folder: &Path) -> Output {
    let checker = corpus().join("../tools/pipcheck.py");
    Command::new("python3").arg(checker).arg(folder).output().unwrap()
}

#[track_caller]
fn assert_checker_accepts(folder: &Path) {
    let output = check(folder);
    assert!(output.status.success(), "{output:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn the_checker_accepts_branches_tags_merges_a_clone_and_an_export() {
    let folder = tempfile::tempdir().unwrap();
    let [origin, clone, export] =
        ["origin", "clone", "export"].map(|name| folder.path().join(name));
    let store = busy_store(&origin);
    Store::options().plain_log(true).clone_store(&store, &clone).unwrap();
    store.export_pippin("main", &export).unwrap();
    [clone, export].iter().for_each(|folder| assert_checker_accepts(folder));
    let refusal = check(&origin);
    assert!(
        !refusal.status.success() && format!("{refusal:?}").contains("essential"),
        "{refusal:?}"
    );
}

#[test]
#[ignore = "needs the corpus"]
fn every_good_repository_is_imported_with_its_history_and_tips() {
    let folders: Vec<_> = fs::read_dir(corpus().join("pippin/good")).unwrap().collect();
    assert!(folders.len() >= 15);
    for folder in folders.into_iter().map(|entry| entry.unwrap().path()) {
        let expected: Value =
            serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
        let store = Store::memory().unwrap();
        let tips = store.import_pippin(&folder).unwrap();

        let elements = tips.iter().map(|tip| {
            let message = store.find_commit(tip.commit).unwrap().message;
            let hex =
                |data: &[u8]| data.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
            let elements = records::<Element>(&store.branch(&tip.name).unwrap());
            let elements =
                elements.iter().map(|element| (element.id.to_string(), hex(&element.data)));
            (message.rsplit(' ').next().unwrap().to_owned(), elements.collect())
        });
        assert_eq!(
            Value::from(elements.collect::<Map<_, _>>()),
            expected["elements"],
            "{folder:?}"
        );
        let states = expected["states"].as_array().unwrap();
        assert_eq!(all(store.log_all()).len(), states.len() + 1, "{folder:?}");
        assert_sound(&store);
    }
}
