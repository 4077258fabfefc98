//! A searchable, versioned archive of GraalVM compiler graphs.
//!
//! [`Import`] puts BGV dumps into a store as one commit. An [`Archive`] reads one revision: it
//! lists, searches, loads and exports. [`analysis`] describes, compares and draws what it finds.
//!
//! ```
//! use pipbag::Store;
//! use pipbag::graphs::sample::Sample;
//! use pipbag::graphs::{Archive, Import, Search};
//!
//! let store = Store::memory()?;
//! let dump = Sample::Baseline.write(Vec::new())?;
//! Import::new().reader("fib.bgv", &dump[..]).run(&store)?;
//!
//! let archive = Archive::new(store.read()?);
//! let search = Search::new().method("Fib.sum").class("NewInstanceNode");
//! let first = archive.search(&search)?.next().expect("Fib.sum allocates")?;
//! assert_eq!(first.to_string(), "fib.bgv:8");
//! assert_eq!(first.title(), "21:Fib.sum(int)/After parsing");
//! assert_eq!(archive.load(&first)?.nodes.len(), first.nodes() as usize);
//!
//! // Nothing is lost, so the original can go.
//! assert_eq!(archive.export(&archive.dump("fib.bgv")?, Vec::new())?.get(..4), Some(&b"BIGV"[..]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The archive is ordinary tables, so branches, merges, sync and every backend work on it.

// The top layer. It answers: which compiler graphs does a store hold, and how do they differ? It may
// use only what is public and documented, as a program outside this crate would.
//
// Always true here:
//
// - An import is one transaction, so it holds the turn throughout and lands whole or not at all.
// - An `Archive` is a `View`: it never changes and holds no lock.
// - A part's key ends in a digest of its contents. What it needs besides is in shared tables, from
//   which no merge or revert takes anything.
// - What an import writes depends on its inputs and on the branch, and never on its threads.

pub mod analysis;
mod archive;
mod catalog;
mod compression;
mod error;
mod excerpt;
mod import;
mod names;
mod piece;
pub mod sample;
mod search;
mod sketch;
mod tables;
mod whole;

pub use archive::{Archive, Graphs};
pub use catalog::{GraphInfo, GroupInfo};
pub use error::{Error, Problem, ProblemKind, Result};
pub use import::{Import, Progress, Report};
pub use search::{Match, NodeFilter, Search};
pub use tables::{Damage, Dump};
