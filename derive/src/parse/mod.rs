//! Reads a type and its attributes into the [model](crate::model), carrying on after each mistake.

mod bag;
mod record;
mod setting;

pub use bag::container;
pub use record::table;
