//! The common ancestor of a merge.
//!
//! Criss-cross merges leave several nearest ones. The base is then their own merge, worked out only
//! for the rows that are asked for.

use std::cell::OnceCell;
use std::sync::Arc;

use super::combine::{Version, combine};
use crate::history::{ancestry, change};
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;
use crate::storage::state::State;
use crate::types::schema::Schema;
use crate::types::value;

/// Ancestors that still disagree on a row this many criss-crosses back are left in dispute.
const MAX_DEPTH: usize = 32;

pub(super) struct Base<'a> {
    ledger: &'a Ledger,
    depth: usize,
    last: Arc<CommitInfo>,
    state: Arc<State>,
    others: Vec<Arc<CommitInfo>>,
    /// The merge of the others, if there are any.
    rest: Option<Box<Self>>,
    /// The base of the others and the last.
    below: OnceCell<Option<Box<Self>>>,
}

impl<'a> Base<'a> {
    pub fn new(ledger: &'a Ledger, commits: &[Arc<CommitInfo>]) -> Result<Self> {
        Self::at_depth(ledger, commits, 0)
    }

    fn at_depth(ledger: &'a Ledger, commits: &[Arc<CommitInfo>], depth: usize) -> Result<Self> {
        let none = || Error::Pruned { needed: "the common ancestor".into() };
        let (last, others) = commits.split_last().ok_or_else(none)?;
        let rest = (!others.is_empty()).then(|| Self::at_depth(ledger, others, depth));
        Ok(Self {
            ledger,
            depth,
            last: Arc::clone(last),
            state: ledger.state(last.id)?,
            others: others.to_vec(),
            rest: rest.transpose()?.map(Box::new),
            below: OnceCell::new(),
        })
    }

    fn below(&self) -> Result<Option<&Self>> {
        if self.below.get().is_none() && self.depth < MAX_DEPTH {
            let below = match ancestry::merge_bases(self.ledger, &self.others, &self.last) {
                Err(Error::Pruned { .. }) => None,
                bases => Some(Box::new(Self::at_depth(self.ledger, &bases?, self.depth + 1)?)),
            };
            self.below.get_or_init(|| below);
        }
        Ok(self.below.get().and_then(Option::as_deref))
    }

    pub fn row(&self, table: u32, key: &[u8]) -> Result<Version> {
        let last = self.state.row(table, key)?;
        let other = match self.rest.as_ref().map(|rest| rest.row(table, key)).transpose()? {
            Some(Version::Settled(other)) if !change::is_same(other.as_ref(), last.as_ref()) => {
                other
            }
            Some(Version::Disputed) => return Ok(Version::Disputed),
            _ => return Ok(Version::Settled(last)),
        };
        let Some(below) = self.below()? else { return Ok(Version::Disputed) };
        let merged = combine(&below.row(table, key)?, other.as_ref(), last.as_ref(), None);
        Ok(merged.ok().and_then(Result::ok).map_or(Version::Disputed, Version::Settled))
    }

    pub fn schema(&self, table: u32) -> Result<Option<Schema>> {
        let last = self.state.table(table)?.map(|versions| versions.current.clone());
        let other = self.rest.as_ref().map(|rest| rest.schema(table)).transpose()?.flatten();
        match (other, last) {
            (Some(other), Some(last)) if other != last => {
                let below = self.below()?.map(|below| below.schema(table)).transpose()?.flatten();
                Ok(value::merge_schemas(below.as_ref(), &other, &last).ok())
            }
            (other, last) => Ok(last.or(other)),
        }
    }
}
