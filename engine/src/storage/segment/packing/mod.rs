//! Makes pages smaller on their way into a file, and whole again on their way out.
//!
//! A page is first put in a denser *shape* that suits what it holds. Then it gets a *code*, which
//! knows nothing of that. Its first byte in the file names both.

mod form;
mod id_bits;
mod pack;
mod settings;
mod slim;
mod symbols;
#[cfg(test)]
mod tests;
mod unpack;

pub(super) use form::{MAX_PAGE, Shape};
pub(super) use pack::{MAX_DICTIONARY, Packer};
pub(crate) use settings::{Effort, LARGE_VALUE, LargeValues, Packing};
pub(super) use symbols::Symbols;
pub(super) use unpack::{needs_dictionary, unpack};
