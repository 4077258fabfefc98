//! What the benchmarks share.

pub mod measure;
pub mod process;
pub mod workload;

/// Any failure ends a benchmark.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;
