//! What can be wrong with a query that was typed.

/// Deep enough for a person, and too shallow to exhaust the stack.
pub(super) const MAX_DEPTH: usize = 32;

/// Text that is no condition, index or key. [`hint`](Self::hint) says what to write instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// A `)` closes nothing.
    #[error("a `)` has no `(` before it")]
    Unopened,
    /// A `(` has no `)`.
    #[error("a `(` is never closed")]
    Unclosed,
    /// Parentheses and `not` are nested too deeply.
    #[error("conditions may nest {MAX_DEPTH} deep at most")]
    TooDeep,
    /// The last word is `and`, `or`, `not` or `(`.
    #[error("the query ends where a condition should follow")]
    Unfinished,
    /// This word has none of the forms of a condition.
    #[error("`{0}` is not a condition")]
    NotACondition(String),
    /// This text follows `:range=`, and has no `..`.
    #[error("`{0}` is not a range")]
    NotARange(String),
    /// A name is neither an index's nor the key's.
    #[error("table {table:?} has no index {name:?}")]
    #[non_exhaustive]
    NoSuchIndex {
        /// The table.
        table: String,
        /// The name as it was typed.
        name: String,
        /// The indexes that the table has.
        indexes: Vec<String>,
        /// Whether it names one of several fields of the key.
        is_in_key: bool,
    },
    /// A key of several fields was given as one value.
    #[error("{word:?} is not a whole key of table {table:?}")]
    #[non_exhaustive]
    PartialKey {
        /// The table.
        table: String,
        /// The key as it was typed.
        word: String,
        /// The fields of the table's key.
        fields: Vec<String>,
    },
}

impl TextError {
    /// What to write instead, where the message does not make that plain.
    pub fn hint(&self) -> Option<String> {
        Some(match self {
            Self::Unopened | Self::Unclosed | Self::TooDeep | Self::Unfinished => return None,
            Self::NotACondition(_) => {
                "write INDEX=VALUE, with =, !=, <, <=, > or >=, or INDEX:TEST=VALUE, with the test \
                 in, range, prefix, regex or fuzzy"
                    .to_owned()
            }
            Self::NotARange(_) => {
                "write it as in Rust: 1960..1970, 1960..=1969, 1960.. or ..1970".to_owned()
            }
            Self::NoSuchIndex { name, is_in_key: true, .. } => format!(
                "`{name}` is in the key: write key=KEY, or key:prefix=VALUE for its first field"
            ),
            Self::NoSuchIndex { indexes, .. } if indexes.is_empty() => {
                "it has no indexes; mark a field with #[record(index)] to add one".to_owned()
            }
            Self::NoSuchIndex { indexes, .. } => format!("its indexes are {}", indexes.join(", ")),
            Self::PartialKey { fields, .. } => {
                format!("give a JSON array, as one word: '[{}]'", fields.join(", "))
            }
        })
    }
}
