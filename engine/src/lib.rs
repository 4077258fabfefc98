//! Git for your Rust structs.
//!
//! Derive two traits, and your types live in an embedded store with indexes, history, branches,
//! field-level merge and sync.
//!
//! # A worked example
//!
//! [`Bag`](macro@Bag) makes a type storable. [`Record`](macro@Record) gives it a table, with a key,
//! and a constant such as `Book::AUTHOR` for each index. There is nothing to register.
//!
//! ```
//! use pipbag::{Bag, Record, Store};
//!
//! #[derive(Bag, Record, Clone, Debug, PartialEq)]
//! struct Book {
//!     #[record(key)]
//!     title: String,
//!     #[record(index)]
//!     author: String,
//!     #[record(index)]
//!     year: i32,
//! }
//!
//! // A transaction becomes one commit. Dropping it abandons it.
//! let store = Store::memory()?; // or Store::open("library")?
//! let dune = Book { title: "Dune".into(), author: "Herbet".into(), year: 1956 };
//! let mut tx = store.write()?;
//! tx.put(&dune)?;
//! let first = tx.commit("Add Dune")?;
//!
//! // A view never changes, and never waits for a writer.
//! let view = store.read()?;
//! assert_eq!(view.get::<Book>("Dune")?.as_ref(), Some(&dune));
//! let query = Book::AUTHOR.fuzzy("Herbert", 1).and(Book::YEAR.range(..1970));
//! for book in view.find(query)? {
//!     assert_eq!(book?.title, "Dune");
//! }
//!
//! // Two branches change different fields of one record, and the merge keeps both changes.
//! let draft = store.create_branch("draft")?;
//! draft.transact("Fix the year", |tx| tx.put(&Book { year: 1965, ..dune.clone() }))?;
//! let author = "Herbert".to_owned();
//! store.transact("Fix the name", |tx| tx.put(&Book { author: author.clone(), ..dune.clone() }))?;
//! store.merge("draft")?;
//! let fixed = Book { title: "Dune".into(), author, year: 1965 };
//! assert_eq!(store.read()?.get::<Book>("Dune")?.as_ref(), Some(&fixed));
//!
//! // The past can still be read, queried and compared.
//! assert_eq!(store.at(first)?.count(Book::YEAR.eq(1956))?, 1);
//! let changes = store.diff::<Book>(first, "main")?.collect::<pipbag::Result<Vec<_>>>()?;
//! assert_eq!(changes, [pipbag::Change::Changed { old: dune, new: fixed }]);
//! # Ok::<(), pipbag::Error>(())
//! ```
//!
//! Had both branches changed the year, the merge would have changed nothing and failed with
//! [`Error::Conflicts`]. [`Store::merge_with`] takes a [`Resolver`] that decides such cases.
//!
//! # Where things are
//!
//! | To | Start at |
//! |---|---|
//! | open a store | [`Store`], [`Options`] |
//! | read and write | [`View`], [`Transaction`] |
//! | keep files in records | [`Blob`] |
//! | find records by their indexes | [`query`] |
//! | look into the past | [`Revision`], [`Store::log`], [`Store::diff`], [`Store::history`] |
//! | branch and merge | [`Store::create_branch`], [`Store::merge`], [`Store::revert`] |
//! | copy and sync stores | [`Options::clone_store`], [`Store::pull`], [`Store::push`] |
//! | hear of commits | [`Store::watch`] |
//! | change a type | the attributes of [`Bag`](macro@Bag), or [`Migrations`] |
//! | store a type of another crate | [`codec`] |
//! | work without the Rust types | [`Table`], [`value`], [`schema`] |
//! | check, mend or shrink a store | [`Store::verify`], [`Options::repair`], [`Store::prune`] |
//! | keep the files somewhere else | [`backend`] |
//! | search GraalVM compiler dumps | the module `graphs` |
//! | use a file format without a store | [`bag`], [`pippin`], [`fst`], [`bgv`] |
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `graphs` (default) | the module `graphs`, a searchable archive of GraalVM compiler graphs |
//! | `json` | conversions between a [`value::Value`] and JSON, and queries given as text; `graphs` and `serde` imply it |
//! | `s3` | stores at `s3://` URLs and on other object stores; the only feature that needs Tokio |
//! | `chrono`, `jiff`, `uuid` | those crates' types as fields and keys |
//! | `serde` | `#[bag(serde)]`, for a field of any serde type |
//! | `testing` | a conformance suite for backends, and a disk that fails on demand |
//!
//! Building needs a C compiler, for zstd.
//!
//! Another crate's types are part of the API only under a feature: `serde_json` and `serde` under
//! `json`, `object_store` under `s3`, and the crates that the other features are named for. Items
//! that this documentation hides serve the derives and the tests, and may change in any release.
//!
//! # Costs
//!
//! - A commit is one append and one sync, so put many records in one transaction where you can.
//!   [`Durability::Unsynced`] leaves out the sync.
//! - Every version of a record is kept until you [prune](Store::prune): compressed, in a log and
//!   again in a snapshot. A large record is kept once, and an edit to it costs about its own size.
//!   A branch or tag copies nothing.
//! - Opening a store, or an old revision, replays only the commits since the nearest checkpoint.
//! - A store may be far larger than memory. Reads go through a [bounded cache](Options::cache_size),
//!   and a [large transaction](Options::transaction_memory) moves to a temporary file.
//! - Queries are answered from indexes. A diff or merge costs as much as the changes, whatever the
//!   size of the store.
//!
//! # Limits
//!
//! - One transaction writes at a time, among all threads and processes. On an object store, writers
//!   race and [`Store::transact`] runs the losers again.
//! - Every call blocks. From async code, use a thread that may block.
//! - A record takes at most 256 MiB, and a key or indexed value 64 KiB. A [`Blob`] has any size.
//! - There are no joins, and no aggregates but counts.
//! - Checksums detect damage, not tampering. Nothing is signed or encrypted.

extern crate self as pipbag;

// The layers, from the top. Each uses only those after it.
#[cfg(feature = "graphs")]
pub mod graphs;

mod api;

mod upkeep;

mod history;

mod storage;

mod types;

mod format;

pub mod backend;

pub use api::{
    Compaction, Diff, Distinct, Durability, History, Options, Range, Records, Ref, Stats, Store,
    Table, Transaction, View, Watcher,
};
pub use format::{bgv, fst, pippin};
pub use history::{Change, Commit, CommitId, Log, Merge, Resolution, Resolver, Revision, Transfer};
pub use storage::blob::BlobReader;
pub use storage::error::{Error, Result};
pub use storage::log::Format;
pub use types::codec::exports::*;
pub use types::conflict::{Conflict, ConflictKind};
pub use types::migration::Migrations;
pub use types::query::{Cursor, Index, Query};
pub use types::row::Row;
pub use types::value::Blob;
pub use types::{codec, query, schema, value};
pub use upkeep::{Problem, Repair, Verification};

/// The `.bag` atom graph format, and standalone files of typed values.
///
/// [`to_vec`](bag::to_vec) and [`from_slice`](bag::from_slice), or [`save`](bag::save) and
/// [`load`](bag::load), keep any [`Bag`](trait@Bag) without a store. A file can take new values at
/// its end, and then still has the old ones:
///
/// ```
/// use pipbag::bag;
///
/// let mut file = bag::to_vec(&vec![1_u32, 2])?;
/// bag::append_to_vec(&mut file, &vec![1_u32, 2, 3])?;
/// assert_eq!(bag::from_slice::<Vec<u32>>(&file)?, [1, 2, 3]);
/// assert_eq!(bag::versions::<Vec<u32>>(&file)?.count(), 2);
/// # Ok::<(), bag::ValueError>(())
/// ```
///
/// # Atoms
///
/// A file is a graph of atoms, leaves first and root last.
///
/// An atom is a *blob* of bytes or a *cell* of [references](bag::Ref) to other atoms, which are named
/// by their position in the file. Strong references point backwards only, so ownership has no
/// cycles; weak ones may point anywhere. Appending atoms gives a file a new root, which can share
/// everything that is already there.
///
/// | Type | Use |
/// |---|---|
/// | [`Writer`](bag::Writer) | streams atoms to a new or an existing file |
/// | [`Reader`](bag::Reader) | checks a whole file in memory, then lends out its atoms |
/// | [`LazyReader`](bag::LazyReader) | reads only the headers, then fetches atoms on request |
/// | [`Graph`](bag::Graph) | holds atoms in any order, and sorts them when written |
///
/// Nothing here recurses, so the depth of a graph is not limited by the stack.
pub mod bag {
    pub use crate::format::bag::*;
    pub use crate::types::codec::standalone::*;
}
