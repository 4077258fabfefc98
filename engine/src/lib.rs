//! Git for your Rust structs.

extern crate self as pipbag;

pub mod backend;
pub mod codec;
mod conflict;
mod error;
mod file;
mod format;
#[cfg(feature = "graphs")]
pub mod graphs;
mod history;
mod index;
mod ledger;
mod log;
mod parallel;
pub mod query;
mod row;
pub mod schema;
mod segment;
mod snapshot;
mod state;
mod store;
mod tables;
mod upkeep;
pub mod value;

pub use codec::exports::*;
pub use conflict::{Conflict, ConflictKind};
pub use error::{Error, Result};
pub use format::{bgv, fst, pippin};
pub use history::{Change, Commit, CommitId, Log, Merge, Resolution, Resolver, Revision, Transfer};
pub use query::{Cursor, Index, Query};
pub use row::Row;
pub use store::{
    Compaction, Diff, Distinct, Durability, History, Options, Range, Records, Ref, Stats, Store,
    Table, Transaction, View, Watcher,
};
pub use upkeep::{Problem, Repair, Verification};

/// The `.bag` atom graph format, and standalone files of typed values.
pub mod bag {
    pub use crate::codec::standalone::*;
    pub use crate::format::bag::*;
}
