//! The Pippin format.

mod corpus;
mod damage;
mod headers;
mod records;
mod repositories;
mod support;
