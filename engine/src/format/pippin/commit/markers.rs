//! The words that open a commit and its parts.

use crate::format::pippin::wire::Marker;

pub(super) const COMMIT: Marker = *b"COMMIT\0U";
pub(super) const INSERT: Marker = *b"ELT INS\0";
pub(super) const REPLACE: Marker = *b"ELT REPL";
pub(super) const DELETE: Marker = *b"ELT DEL\0";
pub(super) const DATA: Marker = *b"ELT DATA";
