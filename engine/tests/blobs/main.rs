//! Files as fields.
#![cfg(all(feature = "testing", feature = "json", feature = "s3"))]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod content;
mod crashes;
mod damage;
mod fields;
mod pruning;
mod races;
mod support;
mod sync;
