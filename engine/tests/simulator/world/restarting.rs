//! Reopening a store, after closing it, losing power or cloning it afresh.

use pipbag::Format;

use super::World;
use crate::device::{Device, FOLDER, Promise};
use crate::programs::{CENTS, Program};

impl World {
    pub(super) fn reopen(&mut self, at: usize, mut program: Program) {
        if self.devices[at].format == Format::V1 {
            program.version = program.version.min(CENTS);
        }
        let options = self.options().create(false).migrations(program.migrations());
        let device = &mut self.devices[at];
        device.store.clone().close().unwrap();
        device.confirm();
        device.store = options.open_backend(device.disk.backend(FOLDER)).unwrap();
        device.program = program;
        self.note_migrations(at, "main", program.listed());
    }

    pub(super) fn clone_afresh(&mut self, at: usize, from: usize) {
        let clone = Device::clone_of(&self.devices[from], &self.options()).unwrap();
        assert_eq!(clone.format, self.devices[from].format);
        self.restart(at, clone);
    }

    /// Goes back to a moment in the device's latest calls, as if they had never returned.
    pub(super) fn crash(&mut self, at: usize, changes_ago: u64) {
        let Device { disk, promises, gaps, .. } = &self.devices[at];
        let moment = disk.moment().saturating_sub(changes_ago).max(promises[0].moment);
        let point = disk.crash_points().nth(moment as usize).unwrap();
        let disk = point.lose_power(self.setup.seed);
        let store = self.options().create(false).open_backend(disk.backend(FOLDER)).unwrap();
        let survivor = Device::new(disk, store, gaps.clone());

        let (kept, later) = promises.split_at(promises.partition_point(|it| it.moment <= moment));
        let before = &kept[kept.len() - 1];
        let after = later.first().filter(|_| moment > before.moment);
        self.check_survivor(&survivor, [before, after.unwrap_or(before)]);
        self.count(if after.is_some() { "crash in a call" } else { "crash" });
        self.restart(at, survivor);
    }

    /// Each name is as it was before the call that was cut short, or as that would have left it.
    fn check_survivor(&self, survivor: &Device, [before, after]: [&Promise; 2]) {
        assert!([before.format, after.format].contains(&survivor.format));
        for name in survivor.refs.keys().chain(before.refs.keys()) {
            let [old, found, new] = [&before.refs, &survivor.refs, &after.refs]
                .map(|refs| refs.get(name).map(|&commit| &self.model[commit]));
            let [old_id, found_id, new_id] = [old, found, new].map(|it| it.map(|state| state.id));
            // A call may run several migrations, each as a commit.
            let is_halfway = matches!((old, found, new), (Some(old), Some(found), Some(new))
                if found.descends_from(old) && new.descends_from(found)
                    && found.contents.items == old.contents.items);
            assert!(
                found_id == old_id || found_id == new_id || is_halfway,
                "a crash left {name} at {found_id:?}, between {old_id:?} and {new_id:?}"
            );
        }
    }

    /// Puts a store in the place of a device's own, and starts the same program on it.
    fn restart(&mut self, at: usize, device: Device) {
        let program = std::mem::replace(&mut self.devices[at], device).program;
        self.check_refs(at);
        self.reopen(at, program);
    }
}
