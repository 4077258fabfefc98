//! The backends and the tools that test them, through their public API.
#![cfg(feature = "testing")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

#[cfg(feature = "s3")]
mod bucket;
mod conformance;
mod failing_disk;
#[cfg(feature = "s3")]
mod object_races;
#[cfg(feature = "s3")]
mod object_reads;
#[cfg(feature = "s3")]
mod object_urls;
mod power_loss;
#[cfg(feature = "s3")]
mod racing_stores;
mod support;
