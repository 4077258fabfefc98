//! The real disk must get the same changes and syncs, in the same order, as the simulated one.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use pipbag::Durability::{Synced, Unsynced};
use pipbag::Store;
use pipbag::backend::testing::SimulatedDisk;
use pipbag::backend::{Backend, FileBackend};

use crate::child;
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
    let last_path = || arguments.rsplit('"').nth(1);
    match call.rsplit(' ').next()? {
        "pwrite64" => Some(change("writing", descriptor()?)),
        "ftruncate" => Some(change("cutting", descriptor()?)),
        "fsync" | "fdatasync" => Some(change("syncing", descriptor()?)),
        // Where a rename cannot refuse to replace a file, a link and an unlink stand in for it.
        "unlink" | "unlinkat" => {
            last_path().filter(|path| !path.ends_with(".tmp")).map(|path| change("removing", path))
        }
        _ => Some(change("renaming", last_path()?)),
    }
}

#[test]
#[ignore = "needs strace"]
fn the_real_disk_gets_the_simulated_calls() {
    if let Some((_, folder)) = child::role() {
        return work(&SimulatedDisk::new(0), move || Arc::new(FileBackend::new(&folder)));
    }
    let temporary = tempfile::tempdir().unwrap();
    let root = temporary.path().canonicalize().unwrap();
    let (folder, trace) = (root.join("new/store"), root.join("trace"));
    let strace = ["strace", "-f", "-y", "-z", "-e", CALLS, "-o", trace.to_str().unwrap()];
    let test = "system_calls::the_real_disk_gets_the_simulated_calls";
    let output = child::command(&strace, test, "worker", &folder).output().expect("strace");
    assert!(output.status.success(), "{output:?}");

    let real = Vec::from_iter(fs::read_to_string(trace).unwrap().lines().filter_map(traced));
    assert_eq!(real, simulated(&folder));
    for synced in folder.ancestors().chain([&*folder.join("store-ss0-cl0.piplog")]) {
        assert!(real.contains(&change("syncing", synced.to_str().unwrap())), "{synced:?}");
    }
    let syncs = real.iter().filter(|change| change.starts_with("syncing")).count();
    println!("{} calls, {syncs} of them syncs", real.len());
}
