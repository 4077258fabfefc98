//! Whether one name passes one filter.

use crate::fst::{Automaton, Levenshtein, Regex};
use crate::graphs::{Error, Result, names};

/// How a name is compared. Plain text converts to [`Match::Exact`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Match {
    /// The name is this text.
    Exact(String),
    /// The name starts with this text.
    Prefix(String),
    /// This regular expression matches the whole name.
    Regex(String),
    /// The name is within so many inserted, removed or changed characters of this text.
    Fuzzy(String, u8),
}

impl From<&str> for Match {
    fn from(name: &str) -> Self {
        Self::Exact(name.to_owned())
    }
}

impl From<String> for Match {
    fn from(name: String) -> Self {
        Self::Exact(name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Dump,
    Method,
    Phase,
    /// A pattern for a phase that names a package. The index holds phases without theirs.
    PhaseInPackage,
    Class,
    Call,
    Source,
}

#[derive(Clone, Debug)]
pub(super) struct Matcher {
    pub field: Field,
    test: Test,
}

#[derive(Clone, Debug)]
enum Test {
    Exact(String),
    Prefix(String),
    Regex(Regex),
    Fuzzy(Levenshtein),
}

impl Matcher {
    pub fn new(field: Field, name: &Match) -> Result<Self> {
        let (text, test) = match name {
            Match::Exact(text) => return Ok(Self { field, test: Test::Exact(exact(field, text)) }),
            Match::Prefix(text) => (text, Test::Prefix(text.clone())),
            Match::Regex(text) => (text, Test::Regex(Regex::new(text).map_err(Error::Pattern)?)),
            Match::Fuzzy(text, edits) => {
                (text, Test::Fuzzy(Levenshtein::new(text, *edits).map_err(Error::Pattern)?))
            }
        };
        let in_package = field == Field::Phase && may_name_package(text);
        Ok(Self { field: if in_package { Field::PhaseInPackage } else { field }, test })
    }

    /// Takes a name as the index or the catalog has it.
    pub fn matches(&self, name: &str) -> bool {
        let test = |spelling: &str| self.test.passes(spelling);
        match self.field {
            Field::Dump => test(name),
            Field::Method | Field::Call | Field::Source => names::any_method_spelling(name, test),
            Field::Phase => names::any_phase_spelling(&names::phase(name), test),
            Field::PhaseInPackage => {
                [name, &names::phase(name)].iter().any(|name| names::any_phase_spelling(name, test))
            }
            Field::Class => names::any_class_spelling(name, test),
        }
    }
}

impl Test {
    fn passes(&self, name: &str) -> bool {
        match self {
            Self::Exact(text) => name == text,
            Self::Prefix(text) => name.starts_with(text),
            Self::Regex(regex) => regex.matches(name.as_bytes()),
            Self::Fuzzy(near) => near.matches(name.as_bytes()),
        }
    }
}

/// Drops from an exact name what is not indexed, so that one copied from any output is found.
fn exact(field: Field, text: &str) -> String {
    match field {
        Field::Phase => names::phase(text),
        Field::Method => names::compiled_method(text).to_owned(),
        Field::Call | Field::Source => text.split('(').next().unwrap_or(text).to_owned(),
        _ => text.to_owned(),
    }
}

/// Whether there is a dot that is not the start of a regular expression's `.*`, `.+` or `.?`.
fn may_name_package(pattern: &str) -> bool {
    pattern.contains("\\.")
        || pattern.split('.').skip(1).any(|rest| !rest.starts_with(['*', '+', '?']))
}
