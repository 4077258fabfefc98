//! Which commits exist, what rows does each have, and how is one added?
//!
//! It may use `types`, `format` and `backend`. Each module below uses only those before it:
//!
//! | Module | Holds |
//! |---|---|
//! | `error`, `file`, `compression`, `parallel`, `tables` | errors, files that name themselves in errors, zstd, threads, a state's schemas |
//! | `blob` | the content of blobs, in files of its own |
//! | `segment` | sorted runs of rows, and stacks of them |
//! | `log` | the entries, which are the truth |
//! | `snapshot` | checkpoints and the catalog, which save replaying the log |
//! | `state` | the rows of one commit, and edits to them |
//! | `index` | the rows of a state that match a query |
//! | `context`, `ledger` | what an open store shares, and its commits and refs at one moment |
//! | `turn`, `engine`, `writer` | the right to write, the latest ledger, and the code that extends it |
//!
//! Always true here:
//!
//! - Segments, states and ledgers never change, so readers hold no lock.
//! - Only a `Writer` adds to a store's files, and it holds the turn unless nobody else knows them.
//! - An entry is published after its sync, unless the store was opened unsynced.
//! - A snapshot holds nothing that the log could still lose.

pub(crate) mod blob;
pub(crate) mod compression;
pub(crate) mod context;
pub(crate) mod engine;
pub(crate) mod error;
pub(crate) mod file;
pub(crate) mod index;
pub(crate) mod ledger;
pub(crate) mod log;
mod parallel;
pub(crate) mod segment;
pub(crate) mod snapshot;
pub(crate) mod state;
pub(crate) mod tables;
pub(crate) mod turn;
pub(crate) mod writer;
