//! Append-only `.bag` files that save replaying the logs.
//!
//! Each append adds segments, a [`Manifest`] that says what they mean, and a trailer of fixed size
//! that leads to the manifest.

mod catalog;
mod file;
mod known;
mod manifest;
mod trailer;

pub(crate) use catalog::{Catalog, CatalogEdit};
pub(crate) use file::{Snapshot, SnapshotFile};
pub(crate) use known::{Checkpoint, Counts, Known, SegmentRef};
pub(crate) use manifest::Manifest;
