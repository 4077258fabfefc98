//! How a caller decides conflicts.

use std::fmt;

use crate::storage::error::Result;
use crate::types::codec::Record;
use crate::types::conflict::Conflict;
use crate::types::row::Row;

/// The decision on one [`Conflict`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resolution<T> {
    /// Our side wins the fields in dispute, and the other fields merge. For a unique value, their
    /// record goes back to how our side has it.
    Ours,
    /// The same for their side.
    Theirs,
    /// Put this record.
    Record(T),
    /// Remove the record with the conflict's key.
    Remove,
    /// Leave it to the next rule, or else report it.
    Unresolved,
}

type Rule<'a> = Box<dyn FnMut(&Conflict) -> Result<Resolution<Row>> + 'a>;

/// Decides the conflicts of a merge, pull or revert.
///
/// ```
/// # use pipbag::{Bag, Record, Resolution, Resolver};
/// #[derive(Bag, Record)]
/// struct Score {
///     #[record(key)]
///     player: String,
///     best: u32,
/// }
///
/// // The higher score wins. In other tables, their side does.
/// let resolver = Resolver::theirs().table::<Score>(|conflict| {
///     let higher = conflict.ours.into_iter().chain(conflict.theirs).max_by_key(|s| s.best);
///     higher.map_or(Resolution::Remove, Resolution::Record)
/// });
/// ```
#[must_use]
pub struct Resolver<'a> {
    rules: Vec<Rule<'a>>,
    otherwise: Resolution<Row>,
    pub(super) has_decided: bool,
}

impl<'a> Resolver<'a> {
    /// Decides nothing yet.
    pub fn new() -> Self {
        Self { rules: Vec::new(), otherwise: Resolution::Unresolved, has_decided: false }
    }

    /// Our side wins whatever no rule decides.
    pub fn ours() -> Self {
        Self { otherwise: Resolution::Ours, ..Self::new() }
    }

    /// Their side wins whatever no rule decides.
    pub fn theirs() -> Self {
        Self { otherwise: Resolution::Theirs, ..Self::new() }
    }

    /// Adds a rule for the conflicts in one table.
    pub fn table<T: Record>(
        mut self,
        mut rule: impl FnMut(Conflict<T>) -> Resolution<T> + 'a,
    ) -> Self {
        self.rules.push(Box::new(move |conflict| {
            if conflict.table != T::schema()?.table() {
                return Ok(Resolution::Unresolved);
            }
            Ok(match rule(conflict.decode()?) {
                Resolution::Ours => Resolution::Ours,
                Resolution::Theirs => Resolution::Theirs,
                Resolution::Record(record) => Resolution::Record(Row::encode(&record)?),
                Resolution::Remove => Resolution::Remove,
                Resolution::Unresolved => Resolution::Unresolved,
            })
        }));
        self
    }

    pub(super) fn resolve(&mut self, conflict: &Conflict) -> Result<Resolution<Row>> {
        // A merge with a conflict is committed only if that was decided.
        self.has_decided = true;
        for rule in &mut self.rules {
            match rule(conflict)? {
                Resolution::Unresolved => {}
                resolution => return Ok(resolution),
            }
        }
        Ok(self.otherwise.clone())
    }
}

impl Default for Resolver<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Resolver<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut resolver = f.debug_struct("Resolver");
        resolver.field("rules", &self.rules.len()).field("otherwise", &self.otherwise).finish()
    }
}
