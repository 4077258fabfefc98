//! The rules that span several settings, one function each.

mod bag;
mod record;

pub use bag::container;
pub use record::table;
