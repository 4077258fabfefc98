//! The object backend and the store on a real S3 server. `.ci/s3` starts one and runs these tests.
#![cfg(all(feature = "s3", feature = "testing"))]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod compaction;
mod conformance;
mod ledger;
mod outages;
mod proxy;
mod racing_writers;
mod server;
mod syncing;
