//! The `fst` module.
