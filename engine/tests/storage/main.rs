//! The store under power loss, failing disks, damage and other processes.
#![cfg(feature = "testing")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod child;
mod failing_io;
mod files;
mod flipped_bytes;
#[cfg(unix)]
mod forks;
mod formats;
mod killed_writers;
mod large_records;
mod limits;
mod litter;
mod model;
#[cfg(unix)]
mod moved_folders;
mod newer_entries;
mod odd_failures;
mod packed;
#[cfg(unix)]
mod permissions;
mod power_loss;
mod repairing;
mod replaced_files;
mod scenarios;
mod session;
mod sizes;
#[cfg(target_os = "linux")]
mod system_calls;
mod taking_turns;
mod torn_tails;
mod wrong_places;
