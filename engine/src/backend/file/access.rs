//! Who may read and write a file.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    /// The bits for reading and writing.
    pub(crate) mode: u32,
    pub(crate) owner: u32,
    pub(crate) group: u32,
}

impl Access {
    /// Only what both allow, for the owner and group of the more private one.
    pub(super) fn narrowed_by(self, other: Self) -> Self {
        let stricter = std::cmp::min_by_key(self, other, |access| access.mode.count_ones());
        Self { mode: self.mode & other.mode, ..stricter }
    }
}

#[cfg(unix)]
impl Access {
    pub(super) const OPEN: u32 = 0o666;
    /// What a new file has until it is granted more.
    pub(super) const PRIVATE: u32 = 0o600;

    /// Each step that is not permitted leaves the file more private, so none is an error.
    pub(super) fn grant(self, file: &std::fs::File) {
        use std::os::unix::fs::{PermissionsExt, fchown};

        let for_all = self.mode & (self.mode >> 3) & 0o006;
        let mode = match fchown(file, None, Some(self.group)) {
            Ok(()) => self.mode,
            // The group's rights must not pass to another group.
            Err(_) => for_all << 3 | for_all,
        };
        let _ = file.set_permissions(PermissionsExt::from_mode(mode | Self::PRIVATE));
        // Upkeep by the superuser must not lock the owner out.
        let _ = fchown(file, Some(self.owner), None);
    }
}
