//! The backends and the tools that test them, through their public API.
#![cfg(feature = "testing")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod conformance;
mod failing_disk;
mod power_loss;
mod support;
