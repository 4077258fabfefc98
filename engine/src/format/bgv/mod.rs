//! The `bgv` module.
