//! The checks that every backend must pass.

mod appending;
mod files;
mod place;
mod racing;

use std::sync::Arc;
use std::{error, fmt, io};

use self::place::{Outcome, Place};
use crate::backend::Backend;

type Check = (&'static str, fn(&Place) -> Outcome);

macro_rules! checks {
    ($($module:ident::$check:ident,)*) => { &[$((stringify!($check), $module::$check)),*] };
}

const CHECKS: &[Check] = checks![
    files::a_new_place_is_empty,
    files::a_new_file_appears_whole_at_finish,
    files::an_unfinished_file_never_appears,
    files::a_taken_name_is_refused,
    files::similar_names_are_different_files,
    files::every_range_reads_back,
    files::reading_past_the_end_fails,
    files::a_large_file_reads_back,
    files::a_removed_file_is_gone,
    files::a_name_can_be_used_again,
    appending::appends_reach_other_handles,
    appending::an_empty_file_can_grow,
    appending::an_empty_append_changes_nothing,
    appending::a_wrong_size_loses_the_race,
    appending::an_unfinished_append_can_be_undone,
    appending::many_appends_read_back,
    appending::a_removed_file_cannot_grow,
    racing::one_creator_wins,
    racing::racing_appends_all_land_once,
    racing::a_lock_keeps_others_out,
];

/// Checks a backend against the contract of [`Backend`], races between threads included.
///
/// `connect` is given the name of a place, made of letters and underscores. A new name must lead
/// to an empty place, and the same name to the same files, as another process would reach them.
///
/// ```
/// use std::sync::Arc;
/// use pipbag::backend::{FileBackend, testing::check_backend};
///
/// let folder = tempfile::tempdir()?;
/// check_backend(|place| Ok(Arc::new(FileBackend::new(folder.path().join(place)))))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// It writes about 20 MB. It cannot tell whether what was synced would survive a power loss.
///
/// # Errors
///
/// Every check runs, and the error lists all that failed.
pub fn check_backend(
    mut connect: impl FnMut(&str) -> io::Result<Arc<dyn Backend>>,
) -> Result<(), Violations> {
    let mut violations = Vec::new();
    for &(check, run) in CHECKS {
        let outcome = (|| run(&Place { ours: connect(check)?, theirs: connect(check)? }))();
        if let Err(error) = outcome {
            violations.push(Violation { check, message: error.to_string() });
        }
    }
    if violations.is_empty() { Ok(()) } else { Err(Violations(violations)) }
}

/// A check that a backend failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The rule, such as `a_taken_name_is_refused`.
    pub check: &'static str,
    /// What happened instead.
    pub message: String,
}

/// The error of [`check_backend`]. It prints one line for each violation.
#[derive(Clone)]
pub struct Violations(Vec<Violation>);

impl Violations {
    /// The checks that failed, in the order in which they ran.
    pub fn as_slice(&self) -> &[Violation] {
        &self.0
    }
}

impl fmt::Display for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the backend failed {} of {} checks", self.0.len(), CHECKS.len())?;
        self.0
            .iter()
            .try_for_each(|Violation { check, message }| write!(f, "\n  {check}: {message}"))
    }
}

/// As `Display`, since `unwrap` and `main` print this form.
impl fmt::Debug for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl error::Error for Violations {}
