//! Where a store keeps its bytes.

mod contract;

pub use contract::{Append, Backend, File, Lock};
