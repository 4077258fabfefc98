//! Runs steps on a store and on its model, and notes what a crash at each moment may leave.

use std::sync::Arc;
use std::time::Duration;

use pipbag::backend::testing::SimulatedDisk;
use pipbag::backend::{Backend, MemoryBackend};
use pipbag::{CommitId, Durability, Options, Result, Store};

use crate::model::{Checked, Note, Notes, Picture, check_sound, noise};

pub const FOLDER: &str = "home/store";

/// Each writer has a range of keys to itself, so that the model can merge by copying a range.
const LANE: u32 = 100;
const LANES: [&str; 3] = ["main", "draft", "peer"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// Closes the store if it is open, and opens it as another process would.
    Open(Durability),
    /// Closes the store while another process is writing, and opens it again.
    ReopenBesideRival,
    /// Inserts, replaces and removes notes on a branch.
    Commit(&'static str),
    /// A commit to `main` that takes several writes.
    LargeCommit,
    /// A commit to `main` of large records, which share bytes with each other and the last such.
    SharingCommit,
    /// A transaction that changes nothing, and so acknowledges the head that it found.
    Confirm,
    CreateDraft,
    MergeDraft,
    DeleteDraft,
    Tag(&'static str),
    /// Clones the store into memory, and commits there three times.
    Fork,
    Pull,
    Checkpoint,
    Compact,
    /// Prunes all before this revision.
    Prune(&'static str),
    Upgrade,
}

/// The pictures that a store has gone through.
#[derive(Clone, Debug)]
pub struct Timeline(Vec<Stage>);

#[derive(Clone, Debug)]
struct Stage {
    picture: Picture,
    /// The moment of the disk from which a crash may leave this picture.
    begun: u64,
    /// The moment from which a crash must not leave an earlier one.
    promised: Option<u64>,
}

impl Timeline {
    /// A store that shows the last of these pictures, and is only sure to keep the first.
    pub fn of(pictures: &[Picture]) -> Self {
        let stage =
            |picture: &Picture| Stage { picture: picture.clone(), begun: 0, promised: None };
        Self(pictures.iter().map(stage).collect())
    }

    /// What a crash may leave, the oldest first.
    pub fn allowed_at(&self, moment: u64) -> Vec<Picture> {
        let oldest = self.0.iter().rposition(|stage| stage.promised.is_some_and(|m| m <= moment));
        let stages = self.0[oldest.unwrap_or(0)..].iter();
        stages.filter(|stage| stage.begun <= moment).map(|stage| stage.picture.clone()).collect()
    }

    pub fn latest(&self) -> &Picture {
        &self.0.last().unwrap().picture
    }
}

/// Opens what is on a disk. It must be sound and match one of the pictures, whose position this is.
pub fn inspect(disk: &SimulatedDisk, allowed: &[Picture]) -> Checked<usize> {
    let store = Store::options().open_backend(disk.backend(FOLDER))?;
    let position = Picture::find(allowed, &store)?;
    check_sound(&store).map(|()| position)
}

pub struct Session {
    pub timeline: Timeline,
    pub store: Option<Store>,
    disk: SimulatedDisk,
    backend: Box<dyn Fn() -> Arc<dyn Backend>>,
    options: Options,
    durability: Durability,
    /// Whether the open store has been written to, so that closing it must sync.
    has_written: bool,
    peer: Option<(Store, Notes)>,
}

impl Session {
    pub fn new(disk: &SimulatedDisk, options: &Options, timeline: Timeline) -> Self {
        let (disk, options, durability) = (disk.clone(), options.clone(), Durability::Synced);
        let backend = Box::new({
            let disk = disk.clone();
            move || disk.backend(FOLDER)
        });
        let (store, peer) = (None, None);
        Self { timeline, store, disk, backend, options, durability, has_written: false, peer }
    }

    pub fn on_empty(disk: &SimulatedDisk, options: &Options) -> Self {
        Self::new(disk, options, Timeline::of(&[Picture::of_new_store()]))
    }

    /// Keeps the store somewhere else than in the disk's usual folder.
    pub fn using(self, backend: impl Fn() -> Arc<dyn Backend> + 'static) -> Self {
        Self { backend: Box::new(backend), ..self }
    }

    pub fn run(&mut self, steps: &[Step]) -> Result<()> {
        steps.iter().try_for_each(|&step| self.take(step))
    }

    /// After a failure the timeline allows both outcomes of the step.
    fn take(&mut self, step: Step) -> Result<()> {
        let (begun, mut picture) = (self.disk.moment(), self.timeline.latest().clone());
        let is_promised = match step {
            Step::Open(_) | Step::ReopenBesideRival => self.has_written,
            Step::Fork | Step::Upgrade => false,
            Step::Checkpoint | Step::Compact | Step::Prune(_) => true,
            _ => self.durability == Durability::Synced,
        };
        let outcome = self.apply(step, &mut picture);
        self.timeline.0.push(Stage { picture: picture.clone(), begun, promised: None });
        picture.commits.extend(outcome?.map(|(id, name)| (id, picture.refs[name].clone())));
        let begun = self.disk.moment();
        self.timeline.0.push(Stage { picture, begun, promised: is_promised.then_some(begun) });
        Ok(())
    }

    fn reopen(&mut self, durability: Durability) -> Result<()> {
        self.store.take().map_or(Ok(()), Store::close)?;
        let options = self.options.clone().durability(durability);
        self.store = Some(options.open_backend((self.backend)())?);
        (self.durability, self.has_written) = (durability, false);
        Ok(())
    }

    /// Changes the picture, then the store. Returns the head that a branch was acknowledged to have.
    fn apply(
        &mut self,
        step: Step,
        Picture { refs, commits }: &mut Picture,
    ) -> Result<Option<(CommitId, &'static str)>> {
        if step == Step::ReopenBesideRival {
            // If the disk fails here, there is no rival.
            let _lock = (self.backend)().lock(Duration::ZERO);
            return self.reopen(self.durability).map(|()| None);
        } else if let Step::Open(durability) = step {
            return self.reopen(durability).map(|()| None);
        }
        let (store, main) = (self.store.as_ref().unwrap(), refs["main"].clone());
        self.has_written |= matches!(step, Step::Commit(_) | Step::Pull | Step::MergeDraft);
        let head = match step {
            Step::Commit(branch) => {
                let (store, notes) = (store.branch(branch)?, refs.get_mut(branch).unwrap());
                return Ok(Some((commit(&store, branch, notes, Body::Small)?, branch)));
            }
            Step::LargeCommit => {
                commit(store, "main", refs.get_mut("main").unwrap(), Body::Noise(140_000))?
            }
            Step::SharingCommit => {
                commit(store, "main", refs.get_mut("main").unwrap(), Body::Shared)?
            }
            Step::Confirm => store.write()?.commit("Nothing")?,
            Step::MergeDraft => {
                refs.insert("main".into(), merged(main, "draft", &refs["draft"]));
                store.merge("draft")?.head()
            }
            Step::Pull => {
                let (peer, notes) = self.peer.as_ref().unwrap();
                refs.insert("main".into(), merged(main, "peer", notes));
                store.pull(peer)?.merge.head()
            }
            Step::Tag(name) => {
                refs.insert(name.into(), main);
                store.create_tag(name, "main")?
            }
            Step::CreateDraft => {
                refs.insert("draft".into(), main);
                return store.create_branch("draft").map(|_| None);
            }
            Step::DeleteDraft => {
                refs.remove("draft");
                return store.delete_branch("draft").map(|_| None);
            }
            Step::Fork => {
                let memory = Arc::new(MemoryBackend::new());
                let (peer, mut notes) = (Store::options().clone_into_backend(store, memory)?, main);
                (0..3)
                    .try_for_each(|_| commit(&peer, "peer", &mut notes, Body::Small).map(drop))?;
                self.peer = Some((peer, notes));
                return Ok(None);
            }
            Step::Checkpoint => return store.checkpoint().map(|()| None),
            Step::Upgrade => return store.upgrade().map(|_| None),
            Step::Compact => return store.compact().map(|_| None),
            Step::Prune(before) => {
                commits.retain(|(_, notes)| refs.values().any(|named| named == notes));
                return store.prune(before).map(|_| None);
            }
            Step::Open(_) | Step::ReopenBesideRival => unreachable!(),
        };
        Ok(Some((head, "main")))
    }
}

fn lane(writer: &str) -> std::ops::Range<u32> {
    let start = LANE * LANES.iter().position(|&lane| lane == writer).unwrap() as u32;
    start..start + LANE
}

fn merged(mut ours: Notes, writer: &str, theirs: &Notes) -> Notes {
    ours.retain(|id, _| !lane(writer).contains(id));
    ours.extend(theirs.range(lane(writer)).map(|(id, note)| (*id, note.clone())));
    ours
}

#[derive(Clone, Copy)]
enum Body {
    Small,
    /// Bytes that neither compress nor recur.
    Noise(usize),
    Shared,
}

impl Body {
    fn of(self, id: u32, version: u32) -> Vec<u8> {
        match self {
            Self::Small => vec![version as u8; 24],
            Self::Noise(len) => noise(u64::from(id) << 32 | u64::from(version), len),
            Self::Shared => {
                let mut body = noise(0, 6000);
                body[version as usize * 100] ^= 1;
                body
            }
        }
    }
}

/// Makes a state that the branch has never had, and that no part of the commit would give.
fn commit(store: &Store, writer: &str, notes: &mut Notes, body: Body) -> Result<CommitId> {
    let first = lane(writer).start;
    let next = notes.range(lane(writer)).next_back().map_or(first, |(id, _)| *id) + 1;
    let written =
        [first, next].map(|id| Note { id, colour: (next % 3) as u8, body: body.of(id, next) });
    let removed = (next > first + 2).then(|| next - 2);
    notes.extend(written.iter().map(|note| (note.id, note.clone())));
    notes.retain(|id, _| Some(*id) != removed);

    let mut tx = store.write()?;
    written.iter().try_for_each(|note| tx.put(note))?;
    removed.map(|id| tx.remove::<Note>(id)).transpose()?;
    tx.commit(format!("Add {next}"))
}
