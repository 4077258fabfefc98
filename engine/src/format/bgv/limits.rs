//! Bounds that keep a damaged or hostile dump from exhausting the stack or memory.
//!
//! Sizes count plain bytes, so they hold however well the dump compresses.

/// The most bytes in one record. A graph of 100,000 nodes takes about 20 MB.
pub const MAX_RECORD_BYTES: u64 = 256 << 20;

/// The most nodes, ports, properties, blocks and other list items in one record.
pub const MAX_RECORD_ITEMS: usize = 1 << 25;

/// The most memory that the constant pool may keep alive. Real pools take a few megabytes.
pub const MAX_POOL_BYTES: usize = 512 << 20;

/// The most frames in a source position. Real ones reach about 70.
pub const MAX_CALLER_DEPTH: usize = 4096;

/// How deeply graphs may nest in properties. Real ones nest once.
pub const MAX_GRAPH_DEPTH: usize = 32;

/// The most groups open at once. Inlining opens one for each level.
pub const MAX_GROUP_DEPTH: usize = 1024;
