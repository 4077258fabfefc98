//! Benchmarks of pipbag beside its peers.
