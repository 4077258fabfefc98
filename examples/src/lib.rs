//! A record type in a crate of its own, as an application's data model would be.

use std::collections::BTreeSet;

use pipbag::{Bag, Id, Record};

/// An entry in an address book.
#[derive(Bag, Record, Clone, Debug, PartialEq)]
pub struct Contact {
    /// Generated, so that devices can add contacts while offline.
    #[record(key)]
    pub id: Id,
    /// The name to show.
    #[record(index(case_insensitive))]
    pub name: String,
    /// No two contacts have the same address, but any number may have none.
    #[record(unique(case_insensitive))]
    pub email: Option<String>,
    /// The telephone number.
    pub phone: Option<String>,
    /// A set, so that a merge keeps the additions of both sides.
    #[record(index(each))]
    pub groups: BTreeSet<String>,
}

impl Contact {
    /// A new contact that has only a name.
    pub fn new(name: &str) -> Self {
        let (id, name) = (Id::generate(), name.to_owned());
        Self { id, name, email: None, phone: None, groups: BTreeSet::new() }
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/derive.md")]
struct DeriveManual;

#[cfg(doctest)]
#[doc = include_str!("../../docs/blobs.md")]
struct BlobsManual;

#[cfg(doctest)]
#[doc = include_str!("../../docs/history.md")]
struct HistoryManual;

#[cfg(doctest)]
#[doc = include_str!("../../docs/migrations.md")]
struct MigrationsManual;

#[cfg(doctest)]
#[doc = include_str!(concat!(env!("OUT_DIR"), "/queries.md"))]
struct QueriesManual;

#[cfg(doctest)]
#[doc = include_str!(concat!(env!("OUT_DIR"), "/record-format.md"))]
struct RecordFormatManual;

#[cfg(all(doctest, feature = "s3"))]
#[doc = include_str!("../../docs/backends.md")]
struct BackendsManual;
