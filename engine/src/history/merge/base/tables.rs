//! The base of what describes a table: its schema and its migrations.

use foldhash::HashMap;

use super::{Base, deeper};
use crate::history::merge::aligned::Aligned;
use crate::storage::error::Result;
use crate::storage::log::Link;
use crate::types::schema::Schema;
use crate::types::value;

impl Base<'_> {
    pub fn schema(&self, table: u32) -> Result<Option<Schema>> {
        let read =
            |state: &Aligned| Ok(state.table(table)?.map(|versions| versions.current.clone()));
        let merged = self.value(&read, &|base, first, second| match (first, second) {
            (Some(first), Some(second)) => {
                value::merge_schemas(base.flatten().as_ref(), &first, &second).ok()
            }
            (first, second) => first.or(second),
        });
        merged.map(Option::flatten)
    }

    /// Something that each state has one of, unless all the bases have been pruned. `merge` takes
    /// the base of two that differ, if that is known.
    pub fn value<T: Clone + PartialEq>(
        &self,
        read: &dyn Fn(&Aligned) -> Result<T>,
        merge: &dyn Fn(Option<T>, T, T) -> T,
    ) -> Result<Option<T>> {
        self.value_at(&self.top.bases, read, merge, &mut HashMap::default())
    }

    fn value_at<T: Clone + PartialEq>(
        &self,
        commits: &[Link],
        read: &dyn Fn(&Aligned) -> Result<T>,
        merge: &dyn Fn(Option<T>, T, T) -> T,
        known: &mut HashMap<Vec<Link>, Option<T>>,
    ) -> Result<Option<T>> {
        if let Some(value) = known.get(commits) {
            return Ok(value.clone());
        }
        let mut merged = None;
        for (position, link) in commits.iter().enumerate() {
            let Some(state) = self.state(link.id)? else { continue };
            merged = Some(match (merged, read(&state)?) {
                (Some(others), last) if others != last => {
                    let below = self.below(&commits[..=position])?;
                    let base = below
                        .map(|below| deeper(|| self.value_at(&below.bases, read, merge, known)));
                    merge(base.transpose()?.flatten(), others, last)
                }
                (_, last) => last,
            });
        }
        Ok(known.entry(commits.to_vec()).or_insert(merged).clone())
    }
}
