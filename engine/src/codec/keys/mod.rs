//! Key bytes, which sort as the values they stand for.

mod containers;
mod range;
mod text;
mod traits;
mod tuples;

pub use range::{ByteRange, KeyPrefix, KeyRange};
pub use text::TextKey;
pub use traits::{AsKey, Key, decode_key};
