//! The names of a store's files.

use std::fmt;

use crate::backend::{Backend, litter};
use crate::storage::error::{Error, Result};
use crate::storage::file::{self, NamedFile};

/// A file of a store. The first number is its generation, which pruning and repair advance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Name {
    /// Says that the generation, until it has a root, is part of a clone and of no use.
    Cloning(u64),
    /// The empty root state. It is written last, and marks its generation as complete.
    Root(u64),
    Log(u64, u64),
    /// The states at which a pruned history starts. No log can rebuild them.
    Base(u64),
    Snapshot(u64, u64),
}

impl Name {
    fn parse(text: &str) -> Option<Self> {
        let (numbers, extension) = text.strip_prefix("store-ss")?.split_once('.')?;
        let (generation, part) = numbers.split_once('-').unwrap_or((numbers, ""));
        // Small enough that adding one never overflows.
        let number = |digits: &str| digits.parse::<u32>().ok().map(u64::from);
        let generation = number(generation)?;
        let name = match (extension, part.split_at_checked(2)) {
            ("cloning", None) => Self::Cloning(generation),
            ("pip", None) => Self::Root(generation),
            ("bag", None) => Self::Base(generation),
            ("piplog", Some(("cl", digits))) => Self::Log(generation, number(digits)?),
            ("bag", Some(("cp", digits))) => Self::Snapshot(generation, number(digits)?),
            _ => return None,
        };
        (name.to_string() == text).then_some(name)
    }

    pub fn generation(self) -> u64 {
        match self {
            Self::Cloning(n) | Self::Root(n) | Self::Base(n) => n,
            Self::Log(n, _) | Self::Snapshot(n, _) => n,
        }
    }

    pub fn open(self, backend: &dyn Backend) -> Result<NamedFile> {
        NamedFile::open(backend, &self.to_string())
    }

    /// Makes the file, and tells whether someone else had made it first.
    pub fn create(self, backend: &dyn Backend, bytes: &[u8]) -> Result<bool> {
        match file::create(backend, &self.to_string(), |sink| sink.put(bytes)) {
            Err(Error::Raced) => Ok(false),
            result => result.map(|()| true),
        }
    }

    pub fn remove(self, backend: &dyn Backend) -> Result<()> {
        file::remove(backend, &self.to_string())
    }

    pub fn path(self, backend: &dyn Backend) -> String {
        file::path_of(backend, &self.to_string())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cloning(generation) => write!(f, "store-ss{generation}.cloning"),
            Self::Root(generation) => write!(f, "store-ss{generation}.pip"),
            Self::Log(generation, log) => write!(f, "store-ss{generation}-cl{log}.piplog"),
            Self::Base(generation) => write!(f, "store-ss{generation}.bag"),
            Self::Snapshot(generation, number) => write!(f, "store-ss{generation}-cp{number}.bag"),
        }
    }
}

/// Copies a file from `start` on to one that pipbag never reads or removes, and returns its name.
pub(crate) fn keep(backend: &dyn Backend, name: Name, start: u64) -> Result<String> {
    let source = name.open(backend)?;
    let (end, mut crc) = (source.size()?, crc32fast::Hasher::new());
    source.reader(start, end).for_each(|bytes| {
        crc.update(bytes);
        Ok(())
    })?;
    let kept = format!("{name}.{start}-{:08x}.kept", crc.finalize());
    match file::create(backend, &kept, |sink| source.reader(start, end).for_each(|b| sink.put(b))) {
        Ok(()) | Err(Error::Raced) => Ok(kept),
        Err(error) => Err(error),
    }
}

/// What a backend holds.
#[derive(Debug, Default)]
pub(crate) struct Listing {
    pub names: Vec<Name>,
    /// What is neither a generation's nor litter. That includes the files of blobs.
    pub foreign: Vec<String>,
    /// Copies that a sync tool has made of logs, which may hold commits that the logs lack.
    pub copied_logs: Vec<String>,
}

impl Listing {
    pub fn of(backend: &dyn Backend) -> Result<Self> {
        let location = backend.location();
        let all = backend.list().map_err(|error| match error.kind() {
            std::io::ErrorKind::NotADirectory => {
                Error::NotAStore { location, reason: "it is a file".into() }
            }
            _ => Error::io("list", location, error),
        })?;
        let mut listing = Self::default();
        for text in all {
            let original = litter::original_of_copy(&text).and_then(|text| Name::parse(&text));
            match (Name::parse(&text), original) {
                (Some(name), _) => listing.names.push(name),
                (None, Some(Name::Log(..))) => listing.copied_logs.push(text),
                (None, None) if !litter::is_litter(&text) => listing.foreign.push(text),
                (None, _) => {}
            }
        }
        listing.names.sort_unstable();
        listing.foreign.sort_unstable();
        Ok(listing)
    }

    pub fn has(&self, name: Name) -> bool {
        self.names.binary_search(&name).is_ok()
    }

    /// The newest complete generation.
    pub fn current(&self) -> Option<u64> {
        let roots = self.names.iter().filter(|name| matches!(name, Name::Root(_)));
        roots.map(|root| root.generation()).max()
    }

    /// Whether the files are those of a clone that is being made, or was interrupted.
    pub fn is_unfinished_clone(&self) -> bool {
        self.has(Name::Cloning(0)) && self.current().is_none()
    }

    /// A generation that no file belongs to, not even one left by an interrupted prune.
    pub fn unused_generation(&self) -> u64 {
        self.names.iter().map(|name| name.generation() + 1).max().unwrap_or(0)
    }

    /// The numbers of a generation's logs, in order.
    pub fn logs(&self, generation: u64) -> impl Iterator<Item = u64> {
        self.names.iter().filter_map(move |name| match *name {
            Name::Log(of, number) if of == generation => Some(number),
            _ => None,
        })
    }

    /// The numbers of a generation's snapshot files, in order.
    pub fn snapshots(&self, generation: u64) -> impl Iterator<Item = u64> {
        self.names.iter().filter_map(move |name| match *name {
            Name::Snapshot(of, number) if of == generation => Some(number),
            _ => None,
        })
    }
}
