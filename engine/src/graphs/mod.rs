//! The `graphs` module.
