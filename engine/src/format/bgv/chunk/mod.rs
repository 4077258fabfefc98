//! A compact form of a run of a dump's records, in which the graph archive keeps them.
//!
//! A compiler dumps the whole graph after each phase, and most phases change little or nothing. A
//! chunk therefore holds each distinct pool entry, property set and graph body once, and refers to
//! them by number. It needs no other chunk, but can be [`Aligned`] with a similar one, against which
//! it then compresses to little.
//!
//! ```
//! use pipbag::bgv::chunk::{Chunk, Packer};
//! use pipbag::bgv::{Record, Version, Writer};
//!
//! let dump = Writer::new(Vec::new(), Version::GRAALVM)?.finish()?;
//! let mut packer = Packer::new(&dump[..]);
//! while let Some(draft) = packer.next_chunk() {
//!     let mut chunk = Chunk::from_sections(&draft.chunk.to_sections())?;
//!     assert_eq!(chunk.record(0)?, Record::Header(Version::GRAALVM));
//! }
//! assert!(packer.finish().is_none(), "the dump is whole");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Layout
//!
//! Numbers are varints, and `±` marks signed ones. Tags are BGV's own.
//!
//! ```text
//! Record = HEADER major minor | DOCUMENT set | END_GROUP
//!        | BEGIN_GROUP name short_name method ±bci set
//!        | GRAPH ±id format n Value[n] set body
//! Set    = (node_class * 2 + has_predecessor) n (key Value)[n]
//! Body   = n (±id_step ±set_step Slots)[n]  m Block[m]
//! ```
//!
//! Entries are numbered from 1, since 0 is null, and refer only to earlier ones.

mod align;
mod bytes;
mod draft;
mod pack;
mod references;
mod table;
mod unpack;

pub use align::Aligned;
pub use bytes::Malformed;
pub use draft::{Draft, Outline, Shape};
pub use pack::Packer;
pub use table::Sections;
pub use unpack::Chunk;
