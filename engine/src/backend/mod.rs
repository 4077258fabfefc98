//! Where a store keeps its bytes.
//!
//! A [`Backend`] is a flat set of named, append-only files. [`FileBackend`] keeps them in a
//! folder and [`MemoryBackend`] in memory. The feature `s3` adds `ObjectBackend`, and the feature
//! `testing` adds a conformance suite for backends of your own.
//!
//! ```
//! use std::io::Write;
//! use pipbag::backend::{Backend, MemoryBackend};
//!
//! let backend = MemoryBackend::new();
//! let mut new = backend.create("greeting")?;
//! new.write_all(b"Hello")?;
//! new.finish()?;
//!
//! let file = backend.open("greeting")?;
//! let mut append = file.append(5)?;
//! append.write_all(b", world")?;
//! append.finish()?;
//! file.sync()?;
//! assert_eq!(file.size()?, 12);
//! # Ok::<(), std::io::Error>(())
//! ```

// The lowest layer: it uses no other, and knows nothing of what the files hold.
//
// Always true here: a new file appears whole and durable or not at all, a lost race writes nothing,
// and nothing is acknowledged behind a failed write or sync. An open file never turns into another.

mod contract;
pub(crate) mod environment;
mod errors;
mod file;
mod gate;
mod guarded;
pub(crate) mod litter;
mod location;
mod memory;
#[cfg(feature = "s3")]
mod object;
mod process;
mod scratch;
#[cfg(feature = "testing")]
pub mod testing;

pub use contract::{Append, Backend, File, Lock};
pub use file::FileBackend;
pub(crate) use gate::{Deadline, Gate, Pass};
pub(crate) use guarded::Guarded;
pub use location::from_location;
pub use memory::MemoryBackend;
#[cfg(feature = "s3")]
pub use object::{ObjectBackend, Traffic};
/// The version of `object_store` that [`ObjectBackend`] takes.
#[cfg(feature = "s3")]
pub use object_store;
pub(crate) use process::Process;
pub(crate) use scratch::scratch_file;
