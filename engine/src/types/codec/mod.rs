//! Rust types to bytes and back.
//!
//! [`Bag`] gives a type its record bytes, [`Key`] its order-preserving key bytes, and [`Record`]
//! a table. The derives implement all three. Come here to store a field of a foreign type, with a
//! [`Codec`], or to use the record bytes on their own:
//!
//! ```
//! use pipbag::codec::{decode, encode};
//!
//! let mut bytes = Vec::new();
//! encode(&(300_u32, String::from("hi")), &mut bytes)?;
//! assert_eq!(bytes, [0xac, 0x02, 2, b'h', b'i']);
//! assert_eq!(decode::<(u32, String)>(&bytes)?, (300, "hi".into()));
//! # Ok::<(), pipbag::schema::Error>(())
//! ```

mod bag;
mod custom;
mod decoder;
mod encoder;
mod id;
mod impls;
mod keys;
mod objects;
mod position;
mod record;
mod sorted;
pub(crate) mod standalone;
#[doc(hidden)]
pub mod support;

pub use bag::{Bag, Contents};
pub use custom::Codec;
pub use decoder::decode;
pub use encoder::encode;
pub use id::{Id, ParseIdError};
#[cfg(feature = "serde")]
pub use impls::serde::{JsonText, Serde};
pub use keys::{AsKey, Key, KeyPrefix, KeyRange, TextKey, decode_key};
pub use record::Record;
// Only the hidden methods of the traits mention these.
#[doc(hidden)]
pub use {decoder::Decoder, encoder::Encoder, keys::ByteRange};

pub(crate) mod exports {
    pub use pipbag_derive::{Bag, Record};

    pub use super::{AsKey, Bag, Id, Key, KeyPrefix, KeyRange, Record};
}
