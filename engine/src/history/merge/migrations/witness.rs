//! Commits that ran or reverted a migration. They show what it makes of a record, so a merge
//! often does without the program's function.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::lineage::{self, Lineage, List};
use crate::history::ancestry::Ancestry;
use crate::storage::error::Result;
use crate::storage::log::Link;
use crate::storage::state::{self, Applied, SYSTEM, State, fingerprint};
use crate::types::row::Row;
use crate::types::schema::table_id;

#[derive(Debug)]
pub(super) struct Witness {
    pub commit: Link,
    /// The side that has the commit, 0 for ours, unless both have.
    pub side: Option<usize>,
    /// A state without some migrations, and one with them.
    pub states: [Arc<State>; 2],
    pub lists: [List; 2],
    /// Whether the migrations are all that differs between the tables of the two.
    pub is_exact: bool,
}

impl Witness {
    pub fn among<'a>(
        commits: impl Iterator<Item = (Option<usize>, &'a Link)>,
        lineage: &Lineage,
        ancestry: Ancestry,
    ) -> Result<Vec<Self>> {
        let mut found = Vec::new();
        for (side, link) in commits {
            if let [parent] = link.parents[..]
                && may_change_tables(link, ancestry)?
                && let (Some(before), Some(after)) =
                    (ancestry.state(parent)?, ancestry.state(link.id)?)
            {
                let mut ends = [(lineage.list(&before)?, before), (lineage.list(&after)?, after)];
                ends.sort_by_key(|(list, _)| list.len());
                let [(fewer, without), (more, with)] = ends;
                if fewer.len() < more.len() && lineage::starts_with(&more, &fewer) {
                    let is_exact =
                        lineage.is_recorded() && is_exact(&more[fewer.len()..], &without, &with)?;
                    found.push(Self {
                        commit: link.clone(),
                        side,
                        states: [without, with],
                        lists: [fewer, more],
                        is_exact,
                    });
                }
            }
        }
        Ok(found)
    }

    fn added(&self) -> &[Applied] {
        &self.lists[1][self.lists[0].len()..]
    }

    /// What the other end has for a record that is at end `from`, if this commit shows that.
    pub fn across(&self, from: usize, row: &Row) -> Result<Option<Row>> {
        let (table, key) = (row.schema().table_id(), row.key_bytes());
        if !self.is_exact
            || !self.added().iter().all(|applied| applied.keeps_keys)
            || self.states[from].row(table, key)?.as_ref() != Some(row)
        {
            return Ok(None);
        }
        let name = match from {
            0 => table_after(self.added(), row.table()),
            _ => table_before(self.added(), row.table()),
        };
        self.states[1 - from].row(table_id(name), key)
    }
}

/// The name that a table has after these migrations.
pub(super) fn table_after<'a>(list: &'a [Applied], table: &'a str) -> &'a str {
    let transitions = list.iter().map(|applied| &applied.transition);
    transitions.fold(table, |table, step| if step.from == table { &step.to } else { table })
}

fn table_before<'a>(list: &'a [Applied], table: &'a str) -> &'a str {
    let transitions = list.iter().map(|applied| &applied.transition);
    transitions.rfold(table, |table, step| if step.to == table { &step.from } else { table })
}

/// Reading a commit is much cheaper than making its state.
fn may_change_tables(link: &Link, ancestry: Ancestry) -> Result<bool> {
    let Some(ledger) = ancestry.holder(link.id)? else { return Ok(false) };
    let (commit, mut found) = (ledger.commit(link.id)?, false);
    if commit.place.is_none() {
        return Ok(true);
    }
    ledger.read_changes(&commit, |change, _| {
        found |= state::rows_of(change.data).flatten().any(|row| row.table == SYSTEM);
        Ok(())
    })?;
    Ok(found)
}

fn is_exact(added: &[Applied], without: &State, with: &State) -> Result<bool> {
    let mut prints = BTreeMap::new();
    for Applied { transition, fingerprints: [before, after], .. } in added {
        let (from, to) = (table_id(&transition.from), table_id(&transition.to));
        let actual = prints.remove(&from).map_or_else(|| fingerprint(&without.stack, from), Ok)?;
        if actual != *before || (from != to && without.len(to)? > 0) {
            return Ok(false);
        }
        prints.insert(to, *after);
    }
    for (table, expected) in prints {
        if fingerprint(&with.stack, table)? != expected {
            return Ok(false);
        }
    }
    Ok(true)
}
