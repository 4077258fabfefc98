//! What can go wrong with a schema or a value, and where.

use std::fmt;

use super::MAX_DEPTH;

/// The result of an operation on schemas or values.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure to describe, encode, decode or convert a value, with the table and field concerned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Located>);

/// Boxed, so that results stay small on the decoding path.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Located {
    kind: ErrorKind,
    table: Option<String>,
    field: String,
}

/// The cause of an [`Error`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes are not a value of the expected type.
    #[error("the bytes are damaged or hold another type: {0}")]
    Damaged(&'static str),
    /// A value cannot be stored as it is, or a custom codec refused it.
    #[error("{0}")]
    Invalid(String),
    /// A value is not of the type that the schema gives it.
    #[error("expected {expected}, found {found}")]
    #[non_exhaustive]
    Mismatch {
        /// The type in the schema.
        expected: String,
        /// The start of the value.
        found: String,
    },
    /// A field that has no default was left out.
    #[error("a value of type {0} is required")]
    Missing(String),
    /// A value names a field or variant that its type lacks.
    #[error("{name:?} is not one of {}", .known.join(", "))]
    #[non_exhaustive]
    UnknownName {
        /// The name given.
        name: String,
        /// The names that the type has.
        known: Vec<String>,
    },
    /// A schema contradicts itself or exceeds a limit.
    #[error("invalid schema: {0}")]
    InvalidSchema(String),
    /// A schema was written in a later version of the format.
    #[error("the schema has format version {0}, which needs a newer pipbag")]
    NewerFormat(u8),
    /// A type changed in a way that needs a migration.
    #[error(
        "stored as {stored}, which cannot be read as {wanted}; \
         convert the table with `Transaction::migrate`"
    )]
    #[non_exhaustive]
    Incompatible {
        /// The type that was written.
        stored: String,
        /// The type that was asked for.
        wanted: String,
    },
    /// The key changed in a way that would alter stored key bytes.
    #[error(
        "the key is stored as {stored}, which does not sort and encode like {wanted}; \
         convert the table with `Transaction::migrate`"
    )]
    #[non_exhaustive]
    KeyChanged {
        /// The key that was written.
        stored: String,
        /// The key that was asked for.
        wanted: String,
    },
    /// A required field is not in the stored record.
    #[error(
        "not stored, but required as {0}; make it an `Option`, give it a default or an alias, \
         or convert the table with `Transaction::migrate`"
    )]
    NotStored(String),
    /// The stored record holds a variant that the type asked for lacks.
    #[error(
        "holds the variant {variant:?}, which {wanted} lacks; add it, name it in an alias, \
         or convert the table with `Transaction::migrate`"
    )]
    #[non_exhaustive]
    UnknownVariant {
        /// The stored variant.
        variant: String,
        /// The enum that was asked for.
        wanted: String,
    },
    /// Stored items have fields that the writer's type lacks, and cannot be told apart any more.
    #[error(
        "the stored items have fields that this program's type lacks, and it is unclear which of \
         the new items they belong to; make fewer changes to them in one write, or \
         drop those fields for good with `Transaction::migrate`"
    )]
    AmbiguousItems,
    /// A merge needs records converted, and was not given the migration. The branch is unchanged.
    #[error(
        "records on one side have missed the migration {migration:?}; \
         run it on that side too, or open the store with the program's `Migrations`"
    )]
    #[non_exhaustive]
    MissingMigration {
        /// The migration's name.
        migration: String,
    },
    /// A program wrote a version of a table that a migration has replaced.
    #[error(
        "the migration {migration:?} has replaced this version, and a record written now would \
         miss it; update the program"
    )]
    #[non_exhaustive]
    Migrated {
        /// The migration's name.
        migration: String,
    },
    /// A value is nested beyond [`MAX_DEPTH`].
    #[error("the value is nested more than {MAX_DEPTH} levels deep")]
    TooDeep,
    /// Strong pointers form a cycle.
    #[error("`Rc` or `Arc` pointers form a cycle; make one of them `Weak`")]
    StrongCycle,
}

/// Paths longer than this say nothing more: they only arise in recursive types.
const MAX_PATH_LEN: usize = 200;

impl Error {
    /// An error with a message of your own, for a value that cannot be stored or restored.
    #[cold]
    pub fn invalid(message: impl fmt::Display) -> Self {
        ErrorKind::Invalid(message.to_string()).into()
    }

    /// An error for bytes that are not a value of the expected type.
    #[cold]
    pub fn damaged(problem: &'static str) -> Self {
        ErrorKind::Damaged(problem).into()
    }

    pub(crate) fn schema(problem: impl Into<String>) -> Self {
        ErrorKind::InvalidSchema(problem.into()).into()
    }

    /// Puts a field or variant name, or an `[item]`, in front of the path.
    #[cold]
    #[must_use]
    pub fn in_field(mut self, name: impl fmt::Display) -> Self {
        let path = &mut self.0.field;
        if !path.starts_with('…') {
            let dot = if path.is_empty() || path.starts_with('[') { "" } else { "." };
            let prefix =
                if path.len() > MAX_PATH_LEN { "…".into() } else { format!("{name}{dot}") };
            path.insert_str(0, &prefix);
        }
        self
    }

    /// Names the table, unless one is named already.
    #[cold]
    #[must_use]
    pub fn in_table(mut self, table: &str) -> Self {
        if !table.is_empty() {
            self.0.table.get_or_insert_with(|| table.to_owned());
        }
        self
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The table concerned, if known.
    pub fn table(&self) -> Option<&str> {
        self.0.table.as_deref()
    }

    /// The path to the field concerned, such as `authors[2].name`.
    pub fn field(&self) -> Option<&str> {
        Some(self.0.field.as_str()).filter(|path| !path.is_empty())
    }
}

impl From<ErrorKind> for Error {
    #[cold]
    fn from(kind: ErrorKind) -> Self {
        Self(Box::new(Located { kind, table: None, field: String::new() }))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use super::printable::Printable;
        match (self.table().map(Printable), self.field().map(Printable)) {
            (Some(table), Some(field)) => write!(f, "table `{table}`, field `{field}`: ")?,
            (Some(table), None) => write!(f, "table `{table}`: ")?,
            (None, Some(field)) => write!(f, "field `{field}`: ")?,
            (None, None) => {}
        }
        Printable(&self.kind().to_string()).fmt(f)
    }
}

impl std::error::Error for Error {}
