//! Derive macros for pipbag.
