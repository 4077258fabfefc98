//! The JSON objects in which pipbag's own programs give their results.
//!
//! Each type is one object, made from what the library returned. Its fields are the object's keys,
//! in order. No program builds an object in any other way, so all of them say the same.
//!
//! ```
//! let store = pipbag::Store::memory()?;
//! let verification = store.verify()?;
//! let object = serde_json::to_value(pipbag_json::upkeep::Verified::from(&verification))?;
//! assert_eq!(object["problems"], serde_json::json!([]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The JSON is stable: a field may be added, but none is removed, renamed or given another type.
//! The Rust interface is not, so a crate that uses this one pins its exact version.

pub mod files;
#[cfg(feature = "graphs")]
pub mod graphs;
pub mod history;
pub mod records;
pub mod upkeep;

use std::fmt::Display;

use serde::{Serialize, Serializer};

/// Serializes as the text that it displays.
#[derive(Debug)]
struct Text<T>(T);

impl<T: Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}
