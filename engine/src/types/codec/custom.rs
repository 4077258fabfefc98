//! Storing a field as another type.

use super::Bag;
use crate::types::schema::Result;

/// Stores a `T` as some other type. Name it on a field with `#[bag(with = TheCodec)]`.
///
/// Schemas, keys, indexes and the command line all see the [`Stored`](Self::Stored) type. Both
/// conversions must give the same result whenever they are given the same value.
///
/// ```
/// use pipbag::codec::Codec;
/// use pipbag::schema::{Error, Result};
/// use std::{fmt::Display, str::FromStr};
///
/// struct AsText;
///
/// impl<T: Display + FromStr<Err: Display>> Codec<T> for AsText {
///     type Stored = String;
///
///     fn store(value: &T) -> Result<String> {
///         Ok(value.to_string())
///     }
///
///     fn restore(text: String) -> Result<T> {
///         text.parse().map_err(Error::invalid)
///     }
/// }
///
/// #[derive(pipbag::Bag)]
/// struct Peer {
///     #[bag(with = AsText)]
///     address: std::net::SocketAddr,
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a codec for `{T}`",
    note = "write `impl pipbag::codec::Codec<{T}> for {Self}`"
)]
pub trait Codec<T> {
    /// What is stored in place of a `T`.
    type Stored: Bag;

    /// Converts a value for writing.
    fn store(value: &T) -> Result<Self::Stored>;

    /// Converts back what was read.
    fn restore(stored: Self::Stored) -> Result<T>;
}
