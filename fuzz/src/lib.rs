//! What each fuzz target checks, and the inputs that it starts from.
//!
//! Each target's module has a `check`, which panics on a finding, and `seeds`, which are made by
//! pipbag's own writers.

use std::alloc::System;

use cap::Cap;

pub mod bag;
pub mod bgv;
pub mod blob;
pub mod chunk;
pub mod fst;
mod parts;
pub mod pippin;
pub mod record;
mod reseal;
pub mod store;
mod types;

/// libFuzzer's own limit counts only the pages that are touched, and so misses a buffer that is
/// merely reserved for an unchecked length.
#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, 512 << 20);
