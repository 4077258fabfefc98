//! Changes of type that need a function of the program's.

mod list;
mod outline;

pub use list::Migrations;
pub(crate) use list::{Converted, Step, convert_with};
pub(crate) use outline::{Outline, Stage, Transition};
