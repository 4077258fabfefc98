//! The content of blobs: blocks that are named by their hashes, in files called packs.
//!
//! | File | Job |
//! |---|---|
//! | `block`, `pack` | the bytes of a block, and of a file of them |
//! | `names` | what the files are called, and the list of packs that a generation has dropped |
//! | `shelf` | the packs of an open store, and their removal |
//! | `finder`, `reader` | look for blocks in any pack; read a blob |
//! | `packer`, `write`, `copy` | write packs; cut new content into blocks; take a blob from other packs |
//! | `repack` | moves blocks to fewer packs, without those that nothing needs |
//!
//! Always true here:
//!
//! - A pack never changes, and nothing refers to it but the list of those dropped. So any copy of a
//!   block will do, and blocks can move.
//! - A commit relies only on packs that are durable, and that its generation has not dropped.
//! - A pack is removed only if the store's generation has dropped it, if a newer one has all its
//!   blocks, or by the transaction that made it and has held a lock since.

mod block;
mod copy;
mod finder;
mod names;
mod pack;
mod packer;
mod reader;
mod repack;
mod shelf;
mod write;

pub(crate) use copy::Lender;
pub(crate) use finder::Finder;
pub(crate) use names::{DropList, is_pack};
pub(crate) use pack::Pack;
pub(crate) use packer::Packer;
pub use reader::BlobReader;
pub(crate) use repack::{Census, merge_small_packs};
pub(crate) use shelf::{Lease, Shelf};
