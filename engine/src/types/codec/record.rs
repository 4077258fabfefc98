//! The trait of types that have a table.

use super::{Bag, Key};
use crate::types::schema::{Result, Schema};

/// A type that has a table in a store, with a key and indexes.
///
/// Derive it: it cannot be implemented by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a record",
    label = "this has no table",
    note = "write `#[derive(Bag, Record)]` on the type and `#[record(key)]` on a field"
)]
pub trait Record: Bag + 'static {
    /// The type of the key field, or a tuple if there are several.
    type Key: Key;

    /// The table's name, record type, key and indexes.
    fn schema() -> Result<&'static Schema>;

    /// Appends the key bytes of this record.
    #[doc(hidden)]
    fn write_key(&self, out: &mut Vec<u8>);
}
