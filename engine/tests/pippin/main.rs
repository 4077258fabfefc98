//! The Pippin format, through its public API.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod corpus;
mod damage;
mod headers;
mod records;
mod repositories;
mod support;
