//! The `pipbag` binary, run as a user runs it. The graph commands have tests of their own.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod blobs;
#[path = "../../examples/library/books.rs"]
mod books;
mod corpus;
mod damage;
mod history;
mod inspect;
#[cfg(unix)]
mod manual;
mod queries;
mod shapes;
mod shell;
mod sync;
mod terminal;
mod writing;
