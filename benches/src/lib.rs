//! Benchmarks of pipbag beside its peers.

pub mod process;
