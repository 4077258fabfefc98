//! Errors as the user sees them, and the exit codes that go with them.

use std::fmt;
use std::process::ExitCode;

use pipbag::graphs::{self, analysis};
use pipbag::query::TextError;

use crate::output::message;

/// An error that the command line words itself, with the next step to take.
#[derive(Debug)]
pub struct Failure {
    message: String,
    hint: Option<String>,
    is_usage: bool,
}

impl Failure {
    /// The command could not do its work: exit code 1.
    pub fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), hint: None, is_usage: false }
    }

    /// The arguments make no sense, whatever the store holds: exit code 2.
    pub fn usage(message: impl fmt::Display) -> Self {
        Self { is_usage: true, ..Self::new(message) }
    }

    /// Conditions that break the grammar are wrong usage.
    pub fn mistyped(error: TextError) -> Self {
        Self { hint: error.hint(), ..Self::usage(error) }
    }

    /// Adds what to try next.
    pub fn hint(self, hint: impl fmt::Display) -> Self {
        Self { hint: Some(hint.to_string()), ..self }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

/// Prints an error with its causes and hint, and picks the exit code.
pub fn report(error: &anyhow::Error) -> ExitCode {
    message::error(describe(error));
    let failure = error.downcast_ref::<Failure>();
    let hint = failure.and_then(|failure| failure.hint.clone());
    let hint = hint.or_else(|| error.downcast_ref::<TextError>()?.hint());
    if let Some(hint) = hint
        .as_deref()
        .or_else(|| next_step(error.downcast_ref()?))
        .or_else(|| next_graph_step(error))
    {
        message::hint(hint);
    }
    ExitCode::from(if failure.is_some_and(|failure| failure.is_usage) { 2 } else { 1 })
}

/// The command to try next, which the library's own messages cannot name.
fn next_step(error: &pipbag::Error) -> Option<&'static str> {
    use pipbag::Error::*;
    Some(match error {
        NoStore { .. } => {
            "name a store with --store or PIPBAG_STORE; `graph import`, `pippin import` and \
             `clone` make one"
        }
        NoSuchTable { nearest: None, .. } => "`pipbag tables` lists the tables",
        NoSuchBranch { nearest: None, .. } => "`pipbag branch` lists the branches",
        NoSuchTag { nearest: None, .. } => "`pipbag tag` lists the tags",
        UnknownRevision { nearest: None, .. } => "`pipbag log --all` lists the commits",
        NoSuchAncestor { .. } => "`pipbag log` shows how far the history goes back",
        _ => return None,
    })
}

fn next_graph_step(error: &anyhow::Error) -> Option<&'static str> {
    let error = match error.downcast_ref() {
        Some(analysis::Error::Archive(error)) => error,
        _ => error.downcast_ref()?,
    };
    matches!(error, graphs::Error::NoSuchDump { nearest: None, .. })
        .then_some("`pipbag graph list --dumps` lists the dumps")
}

/// Joins the chain of causes, less those that an outer message already quotes.
fn describe(error: &anyhow::Error) -> String {
    let mut text = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !text.contains(&cause) {
            text = format!("{text}: {cause}");
        }
    }
    text
}
