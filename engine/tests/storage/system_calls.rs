//! What the real disk is asked, and what happens if it refuses.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pipbag::Durability::{Synced, Unsynced};
use pipbag::Store;
use pipbag::backend::testing::SimulatedDisk;
use pipbag::backend::{Backend, FileBackend};
use tempfile::TempDir;

use crate::child;
use crate::model::{Note, add, ids_at, note};
use crate::scenarios::{DRAFT, MAIN};
use crate::session::Session;
use crate::session::Step::*;

const CALLS: &str = "trace=/^(pwrite64|ftruncate|f(data)?sync|rename.*|link.*|unlink.*)$";

fn work(disk: &SimulatedDisk, backend: impl Fn() -> Arc<dyn Backend> + Clone + 'static) {
    let mut session =
        Session::on_empty(disk, &Store::options().log_size(2000)).using(backend.clone());
    session.run(&[Open(Synced), MAIN, CreateDraft, Checkpoint, DRAFT, MAIN, MergeDraft]).unwrap();
    session.run(&[Checkpoint, Compact, Prune("main"), Open(Unsynced), MAIN, Open(Synced)]).unwrap();

    let backend = backend();
    let last_log = backend.list().unwrap().into_iter().filter(|name| name.ends_with("log")).max();
    let log = backend.open(&last_log.unwrap()).unwrap();
    log.append(log.size().unwrap()).unwrap().write_all(b"a torn tail").unwrap();
    session.run(&[MAIN]).unwrap();
}

/// A change as its kind and its file, without what differs from run to run.
fn change(kind: &str, path: &str) -> String {
    match path.split_once("/.pipbag-") {
        Some((folder, _)) => format!("{kind} a draft in {folder}"),
        None if path.ends_with(".kept") => format!("{kind} a kept file"),
        None => format!("{kind} {path}"),
    }
}

fn simulated(folder: &Path) -> Vec<String> {
    let (disk, folder) = (SimulatedDisk::new(0), folder.to_owned());
    work(&disk.clone(), {
        let disk = disk.clone();
        move || disk.backend(&folder)
    });
    let parse = |point: String| {
        let mut words = point.split_once("after ")?.1.split(' ');
        let kind = words.next().filter(|&kind| kind != "creating")?;
        Some(change(kind, words.find(|word| word.starts_with('/'))?))
    };
    disk.crash_points().map(|point| point.to_string()).filter_map(parse).collect()
}

fn traced(line: &str) -> Option<String> {
    let (call, arguments) = line.split_once('(')?;
    let descriptor = || arguments.split(['<', '>']).nth(1);
    let last_path = || Some(format!("{}/{}", descriptor()?, arguments.rsplit('"').nth(1)?));
    match call.rsplit(' ').next()? {
        "pwrite64" => Some(change("writing", descriptor()?)),
        "ftruncate" => Some(change("cutting", descriptor()?)),
        "fsync" | "fdatasync" => Some(change("syncing", descriptor()?)),
        // Where a rename cannot refuse to replace a file, a link and an unlink stand in for it.
        "unlink" | "unlinkat" => {
            last_path().filter(|path| !path.ends_with(".tmp")).map(|path| change("removing", &path))
        }
        _ => Some(change("renaming", &last_path()?)),
    }
}

/// Runs a test of this file again under `strace`. Returns the trace, and the store that it used.
fn strace(test: &str, expressions: &[&str]) -> (String, TempDir, PathBuf) {
    let temporary = tempfile::tempdir().unwrap();
    let root = temporary.path().canonicalize().unwrap();
    let (folder, trace) = (root.join("new/store"), root.join("trace"));
    let mut strace = vec!["strace", "-f", "-y", "-o", trace.to_str().unwrap()];
    strace.extend(expressions.iter().flat_map(|expression| ["-e", expression]));
    let mut command = child::command(&strace, &format!("system_calls::{test}"), "worker", &folder);
    let output = command.output().expect("strace");
    assert!(output.status.success(), "{expressions:?}: {output:?}");
    (fs::read_to_string(trace).unwrap(), temporary, folder)
}

#[test]
#[ignore = "needs strace"]
fn the_real_disk_gets_the_simulated_calls() {
    if let Some((_, folder)) = child::role() {
        return work(&SimulatedDisk::new(0), move || Arc::new(FileBackend::new(&folder)));
    }
    let (trace, _root, folder) =
        strace("the_real_disk_gets_the_simulated_calls", &[CALLS, "status=successful"]);
    let real = Vec::from_iter(trace.lines().filter_map(traced));
    assert_eq!(real, simulated(&folder));
    for synced in folder.ancestors().chain([&*folder.join("store-ss0-cl0.piplog")]) {
        assert!(real.contains(&change("syncing", synced.to_str().unwrap())), "{synced:?}");
    }
    let syncs = real.iter().filter(|change| change.starts_with("syncing")).count();
    println!("{} calls, {syncs} of them syncs", real.len());
}

/// SMB answers so to macOS, and FAT to everyone.
#[test]
#[ignore = "needs strace"]
fn a_disk_without_full_syncs_exclusive_renames_or_links_will_do() {
    if let Some((_, folder)) = child::role() {
        let store = Store::open(folder).unwrap();
        add(&store, 1).and_then(|_| store.prune("main")).and_then(|_| add(&store, 2)).unwrap();
        return;
    }
    let test = "a_disk_without_full_syncs_exclusive_renames_or_links_will_do";
    for (refused, fallback) in [
        ("inject=fdatasync:error=EOPNOTSUPP", " fsync("),
        ("inject=renameat2:error=EOPNOTSUPP", " linkat("),
        ("inject=renameat2,linkat:error=EOPNOTSUPP", " renameat("),
    ] {
        // Elsewhere, a plain rename is the same system call as an exclusive one.
        if fallback == " renameat(" && !cfg!(target_arch = "x86_64") {
            continue;
        }
        let (trace, _root, folder) = strace(test, &[refused]);
        let fell_back = |line: &str| line.contains(fallback) && line.contains("piplog");
        assert!(trace.lines().any(fell_back), "{refused}");
        assert_eq!(ids_at(&folder), [1, 2]);
    }
}

#[test]
#[ignore = "needs strace"]
fn a_small_commit_and_a_read_take_few_calls() {
    const ROUNDS: u32 = 20;
    if let Some((_, folder)) = child::role() {
        for durability in [Synced, Unsynced] {
            let store = Store::options().durability(durability).open(&folder).unwrap();
            add(&store, 0).and_then(|_| store.checkpoint()).unwrap();
            for id in 1..=ROUNDS {
                child::say(format!("{durability:?}"));
                store
                    .transact("Add", |tx| {
                        tx.put(&Note { body: vec![durability as u8], ..note(id) })
                    })
                    .unwrap();
                child::say("read");
                store.read().unwrap();
            }
            child::say("done");
        }
        return;
    }
    let (trace, ..) =
        strace("a_small_commit_and_a_read_take_few_calls", &["trace=%file,%desc,getpid"]);
    let calls = |step: &str| {
        let steps = trace.split("\"child: ").filter(|part| part.starts_with(step));
        // Each part starts and ends in the line of a message.
        steps.map(|part| part.lines().count() - 2).min().unwrap()
    };
    let [read, unsynced, synced] = ["read", "Unsynced", "Synced"].map(calls);
    println!("{read} calls to read, {unsynced} to commit unsynced, {synced} to commit synced");
    // Every few milliseconds, a writer makes three more to look for those who wait.
    assert!(read == 2 && unsynced <= 9 + 3 && synced <= 12 + 3);
}
