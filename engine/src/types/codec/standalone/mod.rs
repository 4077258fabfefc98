//! Typed values in `.bag` files of their own.
//!
//! A value goes to record bytes first, and from there to atoms by its schema. So the derive's output
//! serves both forms, and files follow changes of type just as tables do.

mod error;
mod files;
mod from_atoms;
mod layout;
mod overlay;
mod root;
mod to_atoms;
mod values;

pub use error::ValueError;
pub use files::{append, load, save};
pub use values::{append_to_vec, from_slice, from_slice_untyped, to_vec, versions};
