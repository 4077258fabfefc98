//! BGV, the binary format in which GraalVM's compiler dumps its graphs.
//!
//! A dump is a flat sequence of [`Record`]s. [`Reader`] streams them from any version between 1.0
//! and 8.0, plain or gzipped, and [`Writer`] writes the same versions.
//!
//! ```
//! use pipbag::bgv::{Graph, Group, Reader, Record, Title, Version, Writer};
//!
//! let mut writer = Writer::new(Vec::new(), Version::GRAALVM)?;
//! writer.write(&Record::BeginGroup(Group::default()))?;
//! writer.write(&Record::Graph(Title::new(0, "After parsing"), Graph::default()))?;
//! writer.write(&Record::EndGroup)?;
//! let dump = writer.finish()?;
//!
//! let mut titles = Vec::new();
//! for record in Reader::new(&dump[..]).skip_graphs(true) {
//!     if let Record::Graph(title, _) = record? {
//!         titles.push(title.to_string());
//!     }
//! }
//! assert_eq!(titles, ["After parsing"]);
//! # Ok::<(), pipbag::bgv::Error>(())
//! ```
//!
//! The structs have exactly the fields of their records in the format, so build them as literals.
//! [`Record`], [`Value`] and [`Entry`] may gain variants, as they have from version to version.
//!
//! # Costs and limits
//!
//! A reader holds one record and the dump's constant pool, however long the dump. The format has no
//! lengths and no markers between records, so reading ends at the first damage, with an [`Error`]
//! that gives its offset. Every record before that point has been delivered. [`limits`] lists the
//! bounds on nesting and size.

pub mod chunk;
mod error;
mod gzip;
pub mod limits;
mod model;
mod read;
mod wire;
mod write;

pub use error::{Error, ErrorKind, Result};
pub use gzip::Plain;
pub use model::*;
pub use read::Reader;
pub use wire::MAGIC;
pub use write::Writer;
