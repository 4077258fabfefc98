//! Pippin snapshots (`.pip`) and commit logs (`.piplog`).
//!
//! A Pippin repository is a folder that holds the history of a set of *elements*, each a `u64` id
//! and some bytes. A snapshot holds one whole state; a log holds commits, each the difference
//! between a state and its first parent. A state is named by its *state sum*.
//!
//! | To | Use |
//! |---|---|
//! | read a folder and check every sum | [`Repository`] |
//! | read or write one record in memory | [`Header`], [`Snapshot`], [`Commit`], [`LogReader`] |
//! | stream a record of any size | [`CommitReader`], [`CommitWriter`], [`SnapshotReader`], [`SnapshotWriter`] |
//!
//! Versions 20160310, 20160516 and 20160815 are read, and 20160815 is written.
//!
//! ```
//! use pipbag::pippin::{
//!     CommitWriter, FileKind, Header, LOG_MARKER, Meta, Repository, SnapshotWriter, Sum,
//! };
//!
//! let root_meta = Meta::new(1000, 0);
//! let root = root_meta.sum(&[]);
//! let mut snapshot = Vec::new();
//! Header::new(FileKind::Snapshot, "notes")?.write(&mut snapshot)?;
//! SnapshotWriter::begin(&mut snapshot, &root_meta, &[], 0)?.finish(root)?;
//!
//! let meta = Meta::child_of([&root_meta], 1001).with_text("Add a note");
//! let note = Sum::of_element(1, b"milk");
//! let child = meta.sum(&[root]) ^ note;
//! let mut log = Vec::new();
//! Header::new(FileKind::Log, "notes")?.write(&mut log)?;
//! log.extend(LOG_MARKER);
//! let mut commit = CommitWriter::begin(&mut log, &meta, &[root], 1)?;
//! commit.insert(1, b"milk", &note)?;
//! commit.finish(child)?;
//!
//! let folder = tempfile::tempdir()?;
//! std::fs::write(folder.path().join("notes-ss0.pip"), snapshot)?;
//! std::fs::write(folder.path().join("notes-ss0-cl0.piplog"), log)?;
//! let repository = Repository::open(folder.path())?;
//! assert_eq!(repository.tips(), [child]);
//! assert_eq!(repository.elements(child).unwrap()[&1], b"milk");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Sums
//!
//! Every sum is a 32-byte BLAKE2b hash `H`, or an XOR of such hashes. Integers are big-endian.
//!
//! ```text
//! element sum = H(id | data)
//! meta sum    = H([partition id] | "CNUM" | number | time | parents | text)
//! state sum   = meta sum XOR the sum of every element
//! ```
//!
//! The partition id is present only when the file's header has one. Each header, snapshot and
//! commit also ends in a hash of its own bytes. State sums detect damage but not tampering, since
//! elements can be chosen so that their sums XOR to any value.
//!
//! # The original's REPL bug
//!
//! Since June 2017 the original implementation leaves its running XOR unchanged when an element is
//! replaced (a `REPL` change), both when it commits and when it replays a log. The state sum that
//! results is *stale*: it still covers the old value, and every descendant inherits the error. As a
//! result the original
//!
//! - refuses a correct log that holds a `REPL`, and so the logs of most pipbag stores;
//! - refuses its own snapshot of a stale state, because it checks snapshots by the true formula.
//!
//! [`Repository`] accepts a commit under either rule and tells which in [`State::rule`]. It warns of
//! a stale snapshot and takes that state from the logs. To hand data to the original, write a
//! snapshot, or delete and insert in two commits in place of each replacement.
//!
//! # Costs and limits
//!
//! The streaming readers hold one element at a time and allocate only for bytes that have arrived,
//! whatever a length field claims. They make many small reads, and the writers many small writes,
//! so buffer files. [`Repository`] keeps every version of every element in memory. Element moves,
//! which the original also dropped, are refused.

mod commit;
mod error;
mod file_name;
mod header;
mod log;
mod meta;
mod repository;
mod snapshot;
mod sum;
mod wire;

pub use commit::{Change, ChangeKind, ChangeRef, Commit, CommitEnd, CommitReader, CommitWriter};
pub use error::{Error, Result};
pub use file_name::FileName;
pub use header::{Block, FileKind, Header, Version};
pub use log::{LOG_MARKER, LogReader};
pub use meta::Meta;
pub use repository::{FileInfo, Repository, State, SumRule, Warning};
pub use snapshot::{Element, Snapshot, SnapshotReader, SnapshotWriter};
pub use sum::{ParseSumError, Sum};
