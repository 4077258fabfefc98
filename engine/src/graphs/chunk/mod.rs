//! The stored form of a run of a dump's records.
//!
//! A compiler dumps the whole graph after each phase, and most phases change little or nothing. A
//! chunk therefore holds each distinct pool entry, property set and graph body once, and refers to
//! them by number. It needs no other chunk, so any graph is one read away.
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

mod bytes;
mod pack;
mod table;
mod unpack;

pub(super) use bytes::{Malformed, compress, decompress};
pub(super) use pack::{Draft, Outline, Packer, Shape};
pub(super) use unpack::Chunk;

/// The property that names the method a node calls.
pub(super) const CALL_TARGET: &str = "targetMethod";

/// The property that holds a node's source position.
pub(super) const SOURCE_POSITION: &str = "nodeSourcePosition";
