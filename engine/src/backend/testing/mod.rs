//! Tools for testing backends, and programs that must survive a failing disk.
//!
//! [`check_backend`] holds a backend of your own to the contract. [`SimulatedDisk`] runs the real
//! [`FileBackend`](super::FileBackend) on a disk that loses power and fails on demand.
//! [`SimulatedEnvironment`] makes the clock and chance repeatable.

mod conformance;
mod environment;
mod simulation;

pub use conformance::{Violation, Violations, check_backend};
pub use environment::SimulatedEnvironment;
pub use simulation::{CrashPoint, CrashPoints, Fault, Operation, SimulatedDisk, SyncSite};
