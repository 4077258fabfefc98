//! Each byte of each file of a small store is flipped in turn.

use std::sync::Arc;

use pipbag::Durability::Synced;
use pipbag::backend::Backend;
use pipbag::backend::testing::SimulatedDisk;
use pipbag::{Error, Format, Result, Revision, Store};

use crate::files::{self, Files};
use crate::model::{Checked, Notes, Picture, add, check_sound, notes};
use crate::scenarios::{DRAFT, MAIN};
use crate::session::Step::{self, *};
use crate::session::{FOLDER, Session};

const WHOLE: &[Step] =
    &[MAIN, CreateDraft, DRAFT, Checkpoint, MAIN, Tag("v1"), MergeDraft, Checkpoint, MAIN];
const PRUNED: &[Step] = &[MAIN, MAIN, Prune("main"), MAIN, Checkpoint, MAIN];
const LARGE: &[Step] = &[SharingCommit, Prune("main"), SharingCommit, Checkpoint, SharingCommit];

struct Sample {
    files: Files,
    clone: Store,
    /// Before and after the last commit.
    pictures: [Picture; 2],
    /// The file and offset of the last commit.
    last_commit: (String, usize),
}

impl Sample {
    fn new(format: Format, steps: &[Step]) -> Self {
        let (disk, log_size) =
            (SimulatedDisk::new(0), if format == Format::V1 { 2000 } else { 800 });
        let mut session =
            Session::on_empty(&disk, &Store::options().format(format).log_size(log_size));
        session.run(&[&[Open(Synced)], steps].concat()).unwrap();
        let before = session.timeline.latest().clone();
        session.run(&[MAIN]).unwrap();
        let files = files::read(&*disk.backend(FOLDER));
        let (name, log) = files.iter().rfind(|(name, _)| name.ends_with(".piplog")).unwrap();
        let last_commit = (name.clone(), files::entries(log).pop().unwrap());
        let clone = Store::options().open_backend(files::in_memory(&files)).unwrap();
        Self { files, clone, pictures: [before, session.timeline.latest().clone()], last_commit }
    }

    fn flip(&self, name: &str, offset: usize, mask: u8) -> Checked {
        let backend = files::edited(&self.files, name, |bytes| bytes[offset] ^= mask);
        let damaged = files::read(&*backend).remove(name).unwrap();
        if name == self.last_commit.0 && offset >= self.last_commit.1 {
            return self.check_torn(&backend, &damaged[self.last_commit.1..]);
        }
        let reported = match Store::options().open_backend(backend.clone()) {
            Ok(store) => {
                self.check_reads(&store)?;
                store.verify()?.problems.into_iter().map(|p| (p.file, p.offset)).collect()
            }
            Err(Error::Damaged { file, offset, .. }) => vec![(file, offset)],
            Err(error) => return Err(format!("opening: {error}").into()),
        };
        if reported.is_empty() || reported.iter().any(|(file, _)| !file.ends_with(name)) {
            return Err(format!("the damage is said to be in {reported:?}").into());
        }
        let copy = files::in_memory(&files::read(&*backend));
        self.check_repair_from_clone(&copy).map_err(|error| format!("with a clone: {error}"))?;
        self.check_repair(&backend, &damaged).map_err(|error| format!("repair: {error}").into())
    }

    fn check_reads(&self, store: &Store) -> Checked {
        let Picture { refs, commits } = &self.pictures[1];
        let named = refs.iter().map(|(name, notes)| (Revision::from(&**name), notes));
        for (revision, expected) in named.chain(commits.iter().map(|(id, n)| ((*id).into(), n))) {
            let read: Result<Notes> = store.at(revision.clone()).and_then(|view| notes(&view));
            match read {
                Ok(notes) if notes == *expected => {}
                Err(Error::Damaged { .. }) => {}
                other => return Err(format!("reading {revision:?} gave {other:?}").into()),
            }
        }
        Ok(())
    }

    fn check_torn(&self, backend: &Arc<dyn Backend>, tail: &[u8]) -> Checked {
        let store = Store::options().open_backend(backend.clone())?;
        Picture::find(&self.pictures[..1], &store)?;
        if store.warnings().is_empty() || store.verify()?.warnings.is_empty() {
            return Err("there is no warning".into());
        }
        add(&store, 1000)?;
        if files::kept(&**backend) != [tail] {
            return Err("the last commit's bytes are not kept".into());
        }
        check_sound(&store)
    }

    /// Only what was in bytes that cannot be made sense of may be missing.
    fn check_repair_from_clone(&self, backend: &Arc<dyn Backend>) -> Checked {
        let repair = Store::options().repair_backend_from(backend.clone(), &self.clone)?;
        let store = Store::options().open_backend(backend.clone())?;
        if repair.lost.iter().any(|loss| !loss.contains("store-ss")) {
            return Err(repair.to_string().into());
        }
        if repair.is_lossless() {
            Picture::find(&self.pictures[1..], &store)?;
        }
        check_sound(&store)
    }

    /// A commit is gone only if the report names it, or admits a loss that it cannot name.
    fn check_repair(&self, backend: &Arc<dyn Backend>, damaged: &[u8]) -> Checked {
        let repair = Store::options().repair_backend(backend.clone())?;
        let store = Store::options().open_backend(backend.clone())?;
        check_sound(&store)?;
        if !files::kept(&**backend).iter().any(|kept| kept == damaged) {
            return Err("the damaged file is not kept".into());
        }
        if repair.is_lossless() {
            Picture::find(&self.pictures[1..], &store)?;
        }
        for (id, expected) in &self.pictures[1].commits {
            let is_named = repair.to_string().contains(&format!("commit {id:.12}"));
            let is_admitted = is_named || repair.lost.iter().any(|loss| loss.contains("store-ss"));
            match store.at(*id) {
                Ok(view) if !is_named && notes(&view)? == *expected => {}
                Err(Error::UnknownRevision { .. }) if is_admitted => {}
                other => return Err(format!("{id} gives {other:?} after\n{repair}").into()),
            }
        }
        add(&store, 1000).map(drop).map_err(Into::into)
    }
}

fn flip_every(stride: usize, format: Format, steps: &[Step]) {
    let (sample, mut rng) = (Sample::new(format, steps), fastrand::Rng::with_seed(0));
    let (mut flips, mut failures) = (0, Vec::new());
    for (name, bytes) in &sample.files {
        for offset in (0..bytes.len()).rev().step_by(stride) {
            let mask = if rng.bool() { 1 << rng.u8(..8) } else { rng.u8(1..) };
            let failure = sample.flip(name, offset, mask).err();
            failures.extend(failure.map(|error| format!("{name}, {offset} ^ {mask}: {error}")));
            flips += 1;
        }
    }
    println!("{flips} flips in {:?}", sample.files.keys());
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn a_flipped_byte_is_reported_and_never_read() {
    for (stride, format) in [(53, Format::V1), (23, Format::V2)] {
        flip_every(stride, format, WHOLE);
        flip_every(stride, format, PRUNED);
    }
    flip_every(83, Format::V2, LARGE);
}

#[test]
#[ignore = "exhaustive; run it with --release"]
fn exhaustive_flipped_bytes_are_reported_and_never_read() {
    for format in [Format::V1, Format::V2] {
        flip_every(1, format, WHOLE);
        flip_every(1, format, PRUNED);
    }
    flip_every(1, Format::V2, LARGE);
}
