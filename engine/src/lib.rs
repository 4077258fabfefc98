//! Git for your Rust structs.

extern crate self as pipbag;

pub mod backend;
pub mod codec;
mod format;
#[cfg(feature = "graphs")]
pub mod graphs;
pub mod query;
pub mod schema;
pub mod value;

pub use codec::exports::*;
pub use format::{bgv, fst, pippin};
pub use query::{Cursor, Index, Query};

/// The `.bag` atom graph format, and standalone files of typed values.
pub mod bag {
    pub use crate::codec::standalone::*;
    pub use crate::format::bag::*;
}
