//! Says in an error which item of a collection it is about.

use crate::types::schema::Error;

#[cold]
pub(super) fn in_item(error: Error, position: usize) -> Error {
    error.in_field(format_args!("[{position}]"))
}
