//! A value that is kept, as a source of bytes for a new one.

use std::borrow::Cow;
use std::ops::Range;

use super::layout::Layout;
use super::matching::{Match, common_prefix, common_suffix};
use crate::storage::error::Result;
use crate::storage::log::logs::Logs;
use crate::storage::log::position::Span;
use crate::storage::segment::RawRow;

/// How much of another value is compared at once.
const WINDOW: usize = 64 << 10;

/// Its bytes are always compared, so damage is never handed on.
pub(super) struct Donor<'a> {
    pub logs: &'a Logs,
    pub recipe: Span,
    pub layout: Cow<'a, Layout>,
    /// Its row, if it is in the entry that is being written.
    pub row: Option<RawRow>,
}

/// What is damaged is as good as absent.
pub(super) fn if_sound<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_damage() => Ok(None),
        result => result.map(Some),
    }
}

impl Donor<'_> {
    /// As much of a range as the value has, unless that is damaged.
    pub fn bytes(&self, range: Range<usize>) -> Result<Option<Cow<'_, [u8]>>> {
        if let Some(value) = self.row.as_ref().map(|row| row.get().value) {
            return Ok(value.get(range.start..range.end.min(value.len())).map(Cow::Borrowed));
        }
        let mut bytes = Vec::new();
        Ok(if_sound(self.layout.read(self.logs, range, &mut bytes))?.map(|()| bytes.into()))
    }

    /// The longest match `within` a value that has the donor's byte `from` at `at`.
    pub fn match_at(
        &self,
        from: usize,
        value: &[u8],
        at: usize,
        within: Range<usize>,
    ) -> Result<Match> {
        let mut found = Match { at, from, len: 0 };
        for ours in value[at..within.end].chunks(WINDOW) {
            let start = from + found.len;
            let same =
                common_prefix(&self.bytes(start..start + ours.len())?.unwrap_or_default(), ours);
            found.len += same;
            if same < ours.len() {
                break;
            }
        }
        for ours in
            value[within.start..at].rchunks(WINDOW).take_while(|_| from <= self.layout.len())
        {
            let theirs = self.bytes(found.from.saturating_sub(ours.len())..found.from)?;
            let same = common_suffix(&theirs.unwrap_or_default(), ours);
            found = Match { at: found.at - same, from: found.from - same, len: found.len + same };
            if same < ours.len() {
                break;
            }
        }
        Ok(found)
    }
}
