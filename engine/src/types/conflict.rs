//! What a merge could not decide.

use std::fmt;

use crate::types::codec::Record;
use crate::types::row::Row;
use crate::types::schema;
use crate::types::value::Value;

/// A record that the two sides of a merge disagree on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict<T = Row> {
    /// The name of the table.
    pub table: String,
    /// The record's key. For [`ConflictKind::Unique`], that of `theirs`.
    pub key: Value,
    /// How the sides disagree.
    pub kind: ConflictKind,
    /// The record in the common ancestor.
    pub base: Option<T>,
    /// The record on the branch that is merged into.
    pub ours: Option<T>,
    /// The record in the revision that is merged.
    pub theirs: Option<T>,
}

/// How the two sides of a merge disagree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConflictKind {
    /// Both changed these fields, differently. An empty path stands for the whole record.
    Fields(Vec<String>),
    /// One side changed the record and the other removed it.
    ChangedAndRemoved,
    /// Both inserted the key, with different contents.
    BothInserted,
    /// `ours` and `theirs` are different records that claim one value of this unique index.
    Unique(String),
}

impl Conflict {
    pub(crate) fn decode<T: Record>(&self) -> schema::Result<Conflict<T>> {
        // The side with more versions of the table knows more about its renames.
        let sides = [&self.ours, &self.theirs].into_iter().flatten().filter_map(Row::lineage);
        let lineage = sides.max_by_key(|lineage| lineage.versions().len());
        let decode = |row: &Option<Row>| {
            let row = row.clone().map(|row| lineage.into_iter().fold(row, Row::within));
            row.as_ref().map(Row::decode).transpose()
        };
        Ok(Conflict {
            table: self.table.clone(),
            key: self.key.clone(),
            kind: self.kind.clone(),
            base: decode(&self.base)?,
            ours: decode(&self.ours)?,
            theirs: decode(&self.theirs)?,
        })
    }
}

impl fmt::Display for ConflictKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fields(paths) if paths.iter().all(String::is_empty) => {
                f.write_str("both sides changed the record")
            }
            Self::Fields(paths) => {
                let quoted: Vec<_> = paths.iter().map(|path| format!("{path:?}")).collect();
                write!(f, "both sides changed {}", quoted.join(", "))
            }
            Self::ChangedAndRemoved => f.write_str("one side changed it and the other removed it"),
            Self::BothInserted => f.write_str("both sides inserted it"),
            Self::Unique(index) => write!(f, "both sides claim a value of the index {index:?}"),
        }
    }
}

impl<T> fmt::Display for Conflict<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "table {:?}, key {}: {}", self.table, self.key, self.kind)
    }
}

pub(crate) fn summary(conflicts: &[Conflict]) -> String {
    const SHOWN: usize = 5;
    let mut lines: Vec<_> = conflicts.iter().take(SHOWN).map(Conflict::to_string).collect();
    if conflicts.len() > SHOWN {
        lines.push(format!("and {} more", conflicts.len() - SHOWN));
    }
    format!("nothing was changed, because of conflicts to resolve: {}", lines.join("; "))
}
