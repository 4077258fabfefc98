//! Commits and reverts.

use std::ops::Range;

use pipbag::Error;

use super::World;
use crate::model::{self, Contents, Field, Item, Key};
use crate::programs::{self, PLAIN, VERSIONS, stage};
use crate::step::{Age, Change};

impl World {
    pub(super) fn edit(&mut self, at: usize, branch: &str, keys: Range<Key>, change: Change) {
        if !self.prepare_to_write(at, branch) {
            return;
        }
        let ((branch, parent), program) =
            (self.devices[at].branch(branch), self.devices[at].program);
        let (version, mut tx) = (VERSIONS[program.version], branch.write().unwrap());
        let mut expected = self.model[parent].contents.clone();
        for key in keys {
            if !matches!(change, Change::Set(_)) {
                let was_there = expected.items.remove(&key).is_some();
                assert_eq!(version.remove(&mut tx, key).unwrap(), was_there);
            }
            let value = self.fresh_value();
            match (change, expected.items.get_mut(&key)) {
                (Change::Remove, _) => continue,
                (Change::Set(field), Some(item)) => {
                    item.edit(field, value, program.sees_all());
                    version.put(&mut tx, key, item).unwrap();
                }
                _ => {
                    let item = Item::new(value, program.sees_all());
                    version.insert(&mut tx, key, &item).unwrap();
                    expected.items.insert(key, item);
                }
            }
            expected.version = expected.version.max(program.version);
        }
        let commit = tx.commit("Edit").unwrap();
        assert_eq!(self.read(at, commit), expected, "a commit holds the wrong records");
        assert_eq!(commit == parent, expected == self.model[parent].contents);
        if commit != parent {
            self.count(if program.version < expected.version { "older edit" } else { "edit" });
            self.model.add_commit(commit, parent, expected);
        }
        self.devices[at].confirm_ref(branch.branch_name(), Some(commit));
    }

    /// Once any program has made the serial numbers unique, that binds them all.
    pub(super) fn duplicate(&mut self, at: usize, branch: &str) {
        if !self.prepare_to_write(at, branch) {
            return;
        }
        let ((branch, head), program) = (self.devices[at].branch(branch), self.devices[at].program);
        let value = self.fresh_value();
        let Contents { items, version, .. } = &self.model[head].contents;
        let Some((&key, last)) = items.last_key_value().filter(|_| *version > PLAIN) else {
            return;
        };
        let mut twin = Item::new(value, program.sees_all());
        twin[Field::Serial] = last[Field::Serial].clone();
        let result =
            branch.transact("Twin", |tx| VERSIONS[program.version].put(tx, key + 1, &twin));
        assert!(matches!(result, Err(Error::NotUnique { .. })), "a duplicate gave {result:?}");
        self.count("NotUnique");
        self.devices[at].confirm();
    }

    pub(super) fn revert(&mut self, at: usize, branch: &str, commit: Age) {
        let device = &self.devices[at];
        let ((branch, head), commit) = (device.branch(branch), device.commit(commit));
        let Some(&parent) = self.model[commit].parents.first() else { return };
        let [now, before, after] = [head, parent, commit].map(|id| &self.model[id].contents);
        // That would take away the table itself, or the ballast.
        if self.model[parent].ancestors.len() <= u64::from(self.setup.ballast > 0) + 1 {
            return;
        }
        let expected = model::revert(&now.items, [&before.items, &after.items]);
        let changes_type = (before.version, before.recorded) != (after.version, after.recorded);
        let new_head = match branch.revert(commit) {
            Ok(new_head) => {
                let found = self.read(at, new_head);
                assert_eq!(Ok(&found.items), expected.as_ref(), "a wrong revert");
                if commit == head {
                    assert_eq!(&found, before, "a revert has not undone its commit");
                }
                // A commit of another branch can bring records in the type that it had.
                let is_foreign = !self.model[head].descends_from(&self.model[commit]);
                let is_brought = is_foreign
                    && found.version == before.version
                    && stage(found.version) == stage(now.version);
                assert!(
                    changes_type || is_brought || found.version == now.version,
                    "a revert changed the type"
                );
                let undoes_migration = stage(found.version) < stage(now.version);
                self.count(if undoes_migration { "migration reverted" } else { "revert" });
                if new_head != head {
                    self.model.add_commit(new_head, head, found);
                }
                new_head
            }
            Err(Error::Conflicts(conflicts)) => {
                let keys = conflicts.iter().map(|conflict| programs::dispute(conflict).key);
                assert_eq!(Err(keys.collect()), expected, "wrong conflicts in a revert");
                head
            }
            Err(error) => {
                self.excuse_revert(at, [head, parent, commit], &error);
                head
            }
        };
        self.devices[at].confirm_ref(branch.branch_name(), Some(new_head));
    }
}
