//! The `pippin` module.
