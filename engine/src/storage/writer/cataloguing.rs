//! What a checkpoint adds to the catalog.

use foldhash::HashMap;

use crate::backend::Backend;
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;
use crate::storage::snapshot::{CatalogEdit, Checkpoint, Known};

impl Ledger {
    /// The commits that the catalog lacks.
    pub(super) fn tail(&self) -> Vec<Known> {
        let unsaved = self.epoch.manifest.tip.position..self.tip.position;
        let mut recent = self.epoch.recent();
        recent
            .retain(|known| known.commit.place.is_some_and(|place| unsaved.contains(&place.start)));
        recent
    }

    /// The rows for all that follows the manifest in the logs, and for a new checkpoint.
    pub(super) fn catalog_edit(&self, checkpoint: Option<&Checkpoint>) -> Result<CatalogEdit> {
        let (catalog, mut edit) = (self.epoch.catalog()?, CatalogEdit::default());
        let (mut tail, saved) = (self.tail(), checkpoint.map(|checkpoint| checkpoint.commit));
        tail.sort_by_key(|known| known.commit.id);
        let end_of = |known: &Known| Some((known.commit.id, known.commit.place?.span().end()));
        let ends: HashMap<_, _> = tail.iter().filter_map(end_of).collect();
        // A full row would cost a run of small commits more than the log does. On a remote backend
        // it is worth that, since a walk would take a request for each commit.
        let may_be_brief = self.generation.label.is_packed && !self.context().backend.is_remote();
        let is_in_run = |commit: &CommitInfo| match (&commit.parents[..], commit.place) {
            ([parent], Some(place)) => ends.get(parent) == Some(&place.start),
            _ => false,
        };
        for known in &tail {
            if may_be_brief && is_in_run(&known.commit) && saved != Some(known.commit.id) {
                edit.add_brief(known, catalog)?;
            } else {
                edit.add_commit(known);
            }
        }
        if let Some(checkpoint) = checkpoint {
            if self.generation.label.is_packed {
                edit.add_commit(&self.known(checkpoint.commit)?);
            }
            edit.add_checkpoint(checkpoint);
        }
        for (mark, found) in self.epoch.recent_values() {
            if found.recipe.start < self.tip.position {
                edit.add_value(mark, found);
            }
        }
        Ok(edit)
    }
}
