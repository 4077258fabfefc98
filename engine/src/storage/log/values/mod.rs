//! Large values, which a packed log keeps once however many rows and versions share their bytes.
//!
//! A value is a recipe: a list of pieces of parts, and of ranges of at most one earlier value.
//! Changes and snapshots refer to the recipe by its place.

mod donor;
mod keeper;
mod layout;
mod matching;
mod plan;
mod recipe;

pub(super) use keeper::Keeper;
pub(crate) use keeper::Sources;
pub(super) use recipe::marks_of;
