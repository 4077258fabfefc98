//! One set of logs. Pruning and repair replace it by another.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::memo::Memo;
use super::references::References;
use crate::storage::context::Context;
use crate::storage::error::{Error, Result};
use crate::storage::log::{Format, Identity, Label, Listing, LogFile, Logs, Name, Tip};
use crate::storage::segment::{IdHasher, Packing};
use crate::storage::snapshot::{Known, Snapshot, SnapshotFile};

#[derive(Debug)]
pub(crate) struct Generation {
    pub context: Arc<Context>,
    pub number: u64,
    pub label: Label,
    pub root: Known,
    /// Where the entries of each log start.
    pub log_start: u64,
    pub base: Option<Snapshot>,
    pub logs: Arc<Logs>,
    pub references: Arc<References>,
    pub merged_rows: Memo,
    /// Whether the root snapshot, which makes this the generation to open, is known to exist.
    is_marked: AtomicBool,
}

impl Generation {
    /// A generation without its base, and not known to be marked.
    pub fn new(context: &Arc<Context>, number: u64, label: Label) -> Result<Self> {
        let root = Known { commit: Arc::new(label.identity.root()), backlog: 0, checkpoint: None };
        let logs = Logs::new(context.backend.clone(), number, label, context.settings.cache_size);
        let logs = Arc::new(logs);
        Ok(Self {
            context: Arc::clone(context),
            number,
            label,
            root,
            log_start: label.empty_log()?.len() as u64,
            base: None,
            merged_rows: Memo::default(),
            is_marked: AtomicBool::new(false),
            references: Arc::new(References::new(&logs)),
            logs,
        })
    }

    pub fn open(context: &Arc<Context>, number: u64, listing: &Listing) -> Result<Self> {
        let is_marked = listing.has(Name::Root(number));
        let labelled = if is_marked { Name::Root(number) } else { Name::Log(number, 0) };
        let mut generation =
            Self::new(context, number, Label::read(&labelled.open(&context.backend)?)?)?;
        generation.is_marked = is_marked.into();
        generation.open_base(listing)?;
        Ok(generation)
    }

    pub fn open_base(&mut self, listing: &Listing) -> Result<()> {
        if self.label.has_base {
            self.require(Name::Base(self.number), listing)?;
            self.base = Some(self.snapshot_file(Name::Base(self.number))?.latest(None)?);
        }
        Ok(())
    }

    pub fn require(&self, name: Name, listing: &Listing) -> Result<()> {
        let missing = || Error::damaged(name.path(&self.context.backend), 0, "the file is missing");
        listing.has(name).then_some(()).ok_or_else(missing)
    }

    /// Makes a store in an empty place, or finishes what another process began.
    pub fn create_first(context: &Arc<Context>, hasher: IdHasher) -> Result<()> {
        let (backend, name) = (&context.backend, Name::Log(0, 0));
        // Whoever makes the log chooses the identity.
        let format = context.settings.format.unwrap_or_default();
        let is_plain = context.settings.is_plain.unwrap_or(false);
        let mut label = Label::generate(Identity::generate(hasher)?, format, is_plain, false)?;
        if !name.create(backend, &label.empty_log()?)? {
            label = Label::read(&name.open(backend)?)?;
        }
        Self::new(context, 0, label)?.mark()
    }

    pub fn mark(&self) -> Result<()> {
        if !self.is_marked.load(Relaxed) {
            Name::Root(self.number).create(&self.context.backend, &self.label.root_file()?)?;
            self.is_marked.store(true, Relaxed);
        }
        Ok(())
    }

    pub fn hasher(&self) -> IdHasher {
        self.label.identity.hasher
    }

    pub fn first_tip(&self) -> Tip {
        Tip::new(self.root.commit.id, self.log_start)
    }

    pub fn log(&self, number: u64) -> Result<LogFile> {
        self.logs.get(number)
    }

    /// Makes a log, and tells whether it was not there already.
    pub fn create_log(&self, number: u64) -> Result<bool> {
        Name::Log(self.number, number).create(&self.context.backend, &self.label.empty_log()?)
    }

    /// How the segments of its snapshots are written and read.
    pub fn packing(&self) -> Packing {
        let large_values = self.label.is_packed.then(|| Arc::clone(&self.references) as _);
        Packing { is_packed: self.label.format >= Format::V2, large_values }
    }

    pub fn snapshot_file(&self, name: Name) -> Result<Arc<SnapshotFile>> {
        let Context { backend, cache, .. } = &*self.context;
        SnapshotFile::open(backend, name, self.label.salt, cache, self.packing())
    }

    /// Removes the files of earlier generations, once their time is up.
    pub fn remove_predecessors(&self, listing: &Listing) -> Result<()> {
        let mut earlier =
            listing.names.iter().filter(|name| name.generation() < self.number).peekable();
        if earlier.peek().is_some() && self.context.has_expired(self.label.started) {
            self.mark()?;
            earlier.try_for_each(|name| name.remove(&self.context.backend))?;
        }
        self.remove_dropped_packs(listing)
    }
}
