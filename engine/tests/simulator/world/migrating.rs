//! Programs that are newer or older than their records.

use pipbag::Error;
use pipbag::schema::ErrorKind;

use super::World;
use crate::model::{Contents, Item};
use crate::programs::{VERSIONS, WARE, stage};

impl World {
    /// Brings a branch up to the device's program. Doing that again must change nothing.
    pub(super) fn migrate(&mut self, at: usize, branch: &str) {
        let ((branch, _), program) = (self.devices[at].branch(branch), self.devices[at].program);
        let migrate = || {
            branch.migrate().unwrap();
            program
                .unnamed_migrations()
                .for_each(|run| _ = branch.transact("Migrate", run).unwrap());
        };
        migrate();
        self.note_migrations(at, branch.branch_name(), stage(program.version));
        migrate();
        self.devices[at].confirm();
    }

    /// Takes in the commits that have brought a branch to a stage, unless it was there before.
    pub(super) fn note_migrations(&mut self, at: usize, branch: &str, wanted_stage: usize) {
        let (handle, before) = self.devices[at].branch(branch);
        let log = handle.log("HEAD").unwrap().map(|commit| commit.unwrap().id);
        let commits: Vec<_> = log.take_while(|&commit| commit != before).collect();
        let mut head = before;
        for &commit in commits.iter().rev() {
            let found = self.read(at, commit);
            assert_eq!(found.items, self.model[before].contents.items, "a migration lost data");
            self.model.add_commit(commit, head, found);
            self.count("migration");
            head = commit;
        }
        let [old, new] = [before, head].map(|commit| stage(self.model[commit].contents.version));
        assert_eq!(new, old.max(wanted_stage), "a branch has had the wrong migrations");
        self.devices[at].confirm_ref(branch, Some(head));
    }

    /// Migrates a branch that is behind the device's program. If it is ahead, this checks that the
    /// program is refused, and returns `false`.
    pub(super) fn prepare_to_write(&mut self, at: usize, branch: &str) -> bool {
        let ((handle, head), program) = (self.devices[at].branch(branch), self.devices[at].program);
        let Contents { version, recorded, .. } = self.model[head].contents;
        if stage(version) < stage(program.version) {
            self.migrate(at, branch);
        }
        if stage(version) <= stage(program.version) {
            return true;
        }
        // A store can refuse only by a migration that it has a record of, and that changed a type.
        if recorded == stage(version) && program.version < WARE {
            let item = Item::new(self.fresh_value(), program.sees_all());
            let result = handle.transact("Late", |tx| VERSIONS[program.version].put(tx, 0, &item));
            assert!(
                matches!(&result, Err(Error::Schema(error)) if matches!(error.kind(), ErrorKind::Migrated { .. })),
                "a late write gave {result:?}"
            );
            self.count("Migrated");
            self.devices[at].confirm();
        }
        false
    }
}
