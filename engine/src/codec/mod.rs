//! Rust types to bytes and back.

pub(crate) mod exports {}
pub(crate) mod standalone {}
