//! The `.bag` format: a graph of atoms, leaves first and root last.

mod atom;
mod error;
mod graph;
mod lazy;
mod reader;
mod word;
mod writer;

pub use atom::{Atom, AtomRef, CellRef, Ref, Refs};
pub use error::Error;
pub use graph::Graph;
pub use lazy::LazyReader;
pub use reader::Reader;
pub use writer::Writer;

/// The first eight bytes of every file: `.bag`, then version 1.
pub const MAGIC: [u8; 8] = *b".bag\x01\0\0\0";
