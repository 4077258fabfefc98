//! The `.bag` format: a graph of atoms, leaves first and root last.
//!
//! An atom is a *blob* of bytes or a *cell* of [references](Ref) to other atoms, which are named
//! by their position in the file. Strong references point backwards only, so ownership has no
//! cycles; weak ones may point anywhere. Appending atoms gives a file a new root, which can share
//! everything that is already there.
//!
//! | Type | Use |
//! |---|---|
//! | [`Writer`] | streams atoms to a new or an existing file |
//! | [`Reader`] | checks a whole file in memory, then lends out its atoms |
//! | [`LazyReader`] | reads only the headers, then fetches atoms on request |
//! | [`Graph`] | holds atoms in any order, and sorts them when written |
//!
//! Nothing here recurses, so the depth of a graph is not limited by the stack.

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
