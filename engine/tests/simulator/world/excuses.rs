//! When a call may fail. Any other failure is a fault.

use pipbag::schema::ErrorKind;
use pipbag::{CommitId, Error, Format};

use super::World;
use super::merging::Attempt;
use crate::model::{Commits, Contents, State};
use crate::programs::stage;

impl World {
    pub(super) fn excuse_merge(&mut self, attempt: Attempt, error: &Error) {
        let Attempt { at, from, ours, theirs } = attempt;
        let bases = self.model.bases(ours, theirs);
        let [ours, theirs] = [ours, theirs].map(|side| &self.model[side]);
        let needs_base = !ours.has_all_edits_of(theirs) && !theirs.has_all_edits_of(ours);
        let has_undone_type = ours.has_undone_type || theirs.has_undone_type;
        let is_justified = match error {
            Error::Pruned { .. } => needs_base && self.is_any_gone(&bases, [at, from]),
            _ if is_missed(error) => {
                let states = self.model.among(&bases).chain([ours, theirs]);
                needs_base && (self.lacks_migration(at, states) || has_undone_type)
            }
            // No function leads back, for records that the other side has written since.
            Error::Migration { .. } => needs_base && has_undone_type,
            Error::NeedsUpgrade { .. } => self.is_too_old(at, from, theirs),
            _ => false,
        };
        self.accept(error, is_justified);
    }

    /// Format 1 shows a migration only against a base that has the table. A merge without that, and
    /// without the program's list, is promised nothing, and is not tried.
    pub(super) fn cannot_see_migration(&self, Attempt { at, ours, theirs, .. }: Attempt) -> bool {
        let (bases, sides) =
            (self.model.bases(ours, theirs), [ours, theirs].map(|it| &self.model[it]));
        let states = || self.model.among(&bases).chain(sides);
        let is_unrecorded = |it: &State| it.contents.recorded < stage(it.contents.version);
        let may_lack_table = |it: &State| it.contents == Contents::default();
        states().any(may_lack_table)
            && states().any(is_unrecorded)
            && self.lacks_migration(at, states().filter(|state| !may_lack_table(state)))
    }

    /// For a fetch or a push, which brings `head` from one device to another.
    pub(super) fn excuse_transfer(
        &mut self,
        [from, to]: [usize; 2],
        head: CommitId,
        error: &Error,
    ) {
        let is_too_old = self.is_too_old(to, from, &self.model[head]);
        self.accept(error, matches!(error, Error::NeedsUpgrade { .. }) && is_too_old);
    }

    pub(super) fn excuse_revert(&mut self, at: usize, commits: [CommitId; 3], error: &Error) {
        let states @ [head, parent, commit] = commits.map(|id| &self.model[id]);
        let [before, after] =
            [parent, commit].map(|it| (it.contents.version, it.contents.recorded));
        let is_head = head.id == commit.id;
        let is_justified = match error {
            Error::Pruned { .. } => self.is_any_gone(&Commits::from([parent.number]), [at; 2]),
            _ if is_missed(error) => !is_head && self.lacks_migration(at, states),
            // No function leads back, so the records must be as the migration left them.
            Error::Migration { .. } => {
                let Contents { version, recorded, .. } = head.contents;
                !is_head
                    && (before != after || stage(version) < stage(after.0) || recorded < after.1)
            }
            _ => false,
        };
        self.accept(error, is_justified);
    }

    fn accept(&mut self, error: &Error, is_justified: bool) {
        assert!(is_justified, "a needless failure: {error:?}");
        self.count(match error {
            Error::Pruned { .. } => "Pruned",
            _ if is_missed(error) => "MissingMigration",
            Error::NeedsUpgrade { .. } => "NeedsUpgrade",
            _ => "Migration",
        });
    }

    /// Whether one of `needed` has been pruned, and neither device has its records.
    fn is_any_gone(&self, needed: &Commits, devices: [usize; 2]) -> bool {
        let devices = devices.map(|at| &self.devices[at]);
        let pruned = needed & (&devices[0].gaps | &devices[1].gaps);
        self.model.among(&pruned).any(|state| !devices.iter().any(|it| it.holds(state.id)))
    }

    fn is_too_old(&self, at: usize, from: usize, arriving: &State) -> bool {
        self.devices[at].format == Format::V1 && at != from && arriving.needs_format_2
    }

    /// Whether some of these states have had a migration that others and the program lack.
    fn lacks_migration<'a>(&self, at: usize, states: impl IntoIterator<Item = &'a State>) -> bool {
        let stages: Vec<_> = states.into_iter().map(|it| stage(it.contents.version)).collect();
        let highest = stages.iter().copied().max().unwrap_or_default();
        stages.iter().any(|&stage| stage < highest) && self.devices[at].program.listed() < highest
    }
}

fn is_missed(error: &Error) -> bool {
    matches!(error, Error::Schema(error) if matches!(error.kind(), ErrorKind::MissingMigration { .. }))
}
