//! Immutable sorted runs of rows, in memory or in a file, and stacks of them.
//!
//! A segment holds its rows in blocks, a table from element ids to rows, and an FST for each index.
//! All three are [`pages`], so one reader serves a commit that is still in memory and a snapshot
//! far larger than it.

mod block;
mod build;
mod cursor;
mod cut;
mod filter;
mod find;
mod ids;
mod index;
mod large;
mod late_index;
mod layout;
mod merged;
mod packing;
mod pages;
pub(super) mod prefetch;
mod read;
mod row;
mod seek;
mod stack;
mod summary;
mod terms;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use block::Address;
pub(crate) use build::{build, copy, write};
pub(crate) use cursor::{Blocks, Direction, Reuse, Rows};
pub(crate) use ids::IdHasher;
pub(crate) use index::{Index, Postings};
pub(crate) use merged::Merged;
pub(crate) use packing::{Effort, LARGE_VALUE, LargeValues, Packing};
pub(crate) use pages::{Cache, Extent, Output, Source};
pub(crate) use read::Segment;
pub(crate) use row::{MAX_RECORD_LEN, RawRow, RowRef, TOMBSTONE, put_row};
pub(crate) use stack::{Stack, merge_point};
