//! What happened to one record.

use crate::storage::error::Result;
use crate::types::row::Row;
use crate::types::value::{self, FieldChange};

/// How a record differs between two revisions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change<T> {
    /// Only the later revision has the key.
    Added(T),
    /// Only the earlier revision has the key.
    Removed(T),
    /// Both have the key, with different contents.
    Changed {
        /// The record in the earlier revision.
        old: T,
        /// The record in the later revision.
        new: T,
    },
}

impl<T> Change<T> {
    pub(crate) fn between(old: Option<T>, new: Option<T>) -> Option<Self> {
        match (old, new) {
            (Some(old), Some(new)) => Some(Self::Changed { old, new }),
            (Some(old), None) => Some(Self::Removed(old)),
            (None, new) => new.map(Self::Added),
        }
    }

    /// The record as it was, unless it was added.
    pub fn before(&self) -> Option<&T> {
        match self {
            Self::Added(_) => None,
            Self::Removed(old) | Self::Changed { old, .. } => Some(old),
        }
    }

    /// The record as it became, unless it was removed.
    pub fn after(&self) -> Option<&T> {
        match self {
            Self::Removed(_) => None,
            Self::Added(new) | Self::Changed { new, .. } => Some(new),
        }
    }

    pub(crate) fn try_map<U>(&self, convert: fn(&T) -> Result<U>) -> Result<Change<U>> {
        Ok(match self {
            Self::Added(new) => Change::Added(convert(new)?),
            Self::Removed(old) => Change::Removed(convert(old)?),
            Self::Changed { old, new } => {
                Change::Changed { old: convert(old)?, new: convert(new)? }
            }
        })
    }
}

impl Change<Row> {
    /// The fields that differ, old and new.
    ///
    /// A record that was added, removed or migrated to another type is one field with an empty path.
    pub fn fields(&self) -> Result<Vec<FieldChange>> {
        if let Self::Changed { old, new } = self
            && let Ok(fields) = value::diff(old.stored(), new.stored())
        {
            return Ok(fields);
        }
        let value = |row: Option<&Row>| row.map(Row::value).transpose();
        Ok(vec![FieldChange {
            path: String::new(),
            old: value(self.before())?,
            new: value(self.after())?,
        }])
    }
}

/// Whether two versions of a record hold the same, even if they were written under other schemas.
pub(super) fn is_same(a: Option<&Row>, b: Option<&Row>) -> bool {
    let is_alike = |(a, b): (&Row, &Row)| {
        a.schema() != b.schema()
            && value::diff(a.stored(), b.stored()).is_ok_and(|fields| fields.is_empty())
    };
    a == b || a.zip(b).is_some_and(is_alike)
}
