//! What the checks find.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use parking_lot::Mutex;

use crate::storage::error::{Error, Result};

/// What [`Store::verify`](crate::Store::verify) found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// How many commits the store has, counted as for [`Stats`](crate::Stats).
    pub commits: u64,
    /// Damage, by file and offset. [`Options::repair`](crate::Options::repair) deals with it.
    pub problems: Vec<Problem>,
    /// What a crash can leave, such as half a commit at the end. The next writer clears it away.
    pub warnings: Vec<String>,
}

impl Verification {
    /// Whether there are no problems.
    pub fn is_sound(&self) -> bool {
        self.problems.is_empty()
    }
}

/// Damage in one place.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Problem {
    /// The file's path or URL.
    pub file: String,
    /// Where the damaged part starts.
    pub offset: u64,
    /// What is wrong.
    pub message: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, byte {}: {}", self.file, self.offset, self.message)
    }
}

/// Collects damage from any thread, and lets other errors through.
pub(super) struct Findings<'a> {
    pub location: &'a str,
    pub report: Mutex<Verification>,
    pub casualties: Mutex<Casualties>,
}

/// By file and offset of the damage, the records that it makes unreadable.
#[derive(Default)]
pub(super) struct Casualties(pub BTreeMap<(String, u64), BTreeSet<String>>);

impl Casualties {
    pub fn add_to(mut self, problems: &mut [Problem]) {
        for problem in problems {
            if let Some(records) = self.0.remove(&(problem.file.clone(), problem.offset)) {
                problem.message +=
                    &format!(", which harms {}", Vec::from_iter(records).join(" and "));
            }
        }
    }
}

impl Findings<'_> {
    pub fn check<T>(&self, result: Result<T>) -> Result<Option<T>> {
        let problem = match result {
            Ok(value) => return Ok(Some(value)),
            Err(Error::Damaged { file, offset, problem }) => {
                Problem { file, offset, message: problem }
            }
            Err(Error::Schema(error)) => {
                Problem { file: self.location.into(), offset: 0, message: error.to_string() }
            }
            Err(error) => return Err(error),
        };
        self.report.lock().problems.push(problem);
        Ok(None)
    }

    pub fn note(&self, error: Error) -> Result<()> {
        self.check::<()>(Err(error)).map(drop)
    }
}
