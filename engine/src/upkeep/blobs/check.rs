//! Finds damaged packs, and the records whose blobs cannot be read.

use std::sync::Arc;

use foldhash::HashSet;
use rayon::prelude::*;

use super::keep::may_have_blobs;
use crate::history;
use crate::storage::blob::{Finder, Pack};
use crate::storage::error::{Error, Result};
use crate::storage::file::path_of;
use crate::storage::ledger::Ledger;
use crate::storage::log::Format;
use crate::types::codec::ByteRange;
use crate::types::value::Blob;

/// The state of a store's blobs.
#[derive(Debug, Default)]
pub(in crate::upkeep) struct Survey {
    pub sound: Vec<Arc<Pack>>,
    pub damaged: Vec<(Arc<Pack>, Vec<Error>)>,
    pub losses: Vec<Loss>,
}

/// A blob that cannot be read.
#[derive(Debug)]
pub(in crate::upkeep) struct Loss {
    pub blob: Blob,
    /// The blob and the first record to hold it, in words.
    pub what: String,
    /// The damage that is in the way, unless a repair has given up on the blob.
    pub cause: Option<Error>,
}

impl Survey {
    /// Reads every pack, and follows every blob of every commit that can be read.
    pub fn of(ledger: &Ledger) -> Result<Self> {
        let mut survey = Self::default();
        if ledger.format() == Format::V1 || readable(may_have_blobs(ledger))? == Some(false) {
            return Ok(survey);
        }
        let packs = ledger.generation.packs()?;
        let damage: Vec<_> = packs.par_iter().map(|pack| pack.damage()).collect::<Result<_>>()?;
        for (pack, damage) in packs.iter().cloned().zip(damage) {
            match damage.is_empty() {
                true => survey.sound.push(pack),
                false => survey.damaged.push((pack, damage)),
            }
        }
        survey.find_losses(ledger, Finder::new(packs))?;
        if survey.losses.iter().any(|loss| loss.cause.is_some()) {
            ledger.generation.check_not_superseded()?;
        }
        Ok(survey)
    }

    fn find_losses(&mut self, ledger: &Ledger, mut anywhere: Finder) -> Result<()> {
        let (mut in_sound_packs, mut seen) = (Finder::new(self.sound.clone()), HashSet::default());
        let mut commits = readable(ledger.commits(&ByteRange::default()))?.unwrap_or_default();
        commits.sort_by_key(|commit| commit.number);
        // Nothing records which pack a missing block was in.
        let any_pack = path_of(&ledger.context().backend, "store-*.blobs");
        for commit in &commits {
            readable(history::for_each_holder(ledger, commit, |state, row, blobs| {
                for blob in blobs.into_iter().filter(|&blob| seen.insert(blob)) {
                    if in_sound_packs.holds(blob)? {
                        continue;
                    }
                    let cause = match anywhere.can_read(blob) {
                        Ok(true) => continue,
                        Ok(false) if readable(anywhere.is_lost(blob))? == Some(true) => None,
                        Ok(false) => Some(Error::damaged(&any_pack, 0, "content is missing")),
                        Err(error) if error.is_damage() => Some(error),
                        Err(error) => return Err(error),
                    };
                    let row = state.as_written(row)?;
                    let (table, key) = (row.schema().table(), row.key()?);
                    let what = format!(
                        "{blob} of the record {key} in table {table:?}, as of commit {:.12}",
                        commit.id
                    );
                    self.losses.push(Loss { blob, what, cause });
                }
                Ok(())
            }))?;
        }
        Ok(())
    }
}

/// Damage to logs and snapshots is for other checks to report.
fn readable<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Damaged { .. } | Error::Schema(_)) => Ok(None),
        result => result.map(Some),
    }
}
