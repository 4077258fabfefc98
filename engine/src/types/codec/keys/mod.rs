//! Key bytes, which sort as the values they stand for.

mod containers;
mod range;
mod text;
mod traits;
mod tuples;

pub use range::{ByteRange, KeyPrefix, KeyRange};
pub use text::TextKey;
pub(super) use traits::bare_for_option;
pub use traits::{AsKey, Key, SOME, decode_key};
