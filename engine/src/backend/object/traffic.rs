//! Counting requests.

use std::fmt;

/// What an [`ObjectBackend`](super::ObjectBackend) has asked of its object store.
///
/// A request that the `ObjectStore` repeats by itself counts once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// Requests that read an object, or found it missing.
    pub gets: u64,
    /// Requests that wrote an object, or began, continued or ended a multipart upload.
    pub puts: u64,
    /// Pages of listings.
    pub lists: u64,
    /// Requests that deleted objects, up to 1,000 each.
    pub deletes: u64,
    /// The entries in all listings.
    pub keys_listed: u64,
    /// The bytes of objects that were received.
    pub bytes_read: u64,
    /// The bytes of objects that were sent.
    pub bytes_written: u64,
}

impl Traffic {
    /// Requests of every kind.
    pub fn requests(&self) -> u64 {
        self.gets + self.puts + self.lists + self.deletes
    }

    /// What has been added since an earlier reading.
    #[must_use]
    pub fn since(&self, earlier: Self) -> Self {
        Self {
            gets: self.gets.saturating_sub(earlier.gets),
            puts: self.puts.saturating_sub(earlier.puts),
            lists: self.lists.saturating_sub(earlier.lists),
            deletes: self.deletes.saturating_sub(earlier.deletes),
            keys_listed: self.keys_listed.saturating_sub(earlier.keys_listed),
            bytes_read: self.bytes_read.saturating_sub(earlier.bytes_read),
            bytes_written: self.bytes_written.saturating_sub(earlier.bytes_written),
        }
    }
}

impl fmt::Display for Traffic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { gets, puts, lists, deletes, keys_listed, bytes_read, bytes_written } = self;
        write!(f, "{gets} GET, {puts} PUT, {lists} LIST ({keys_listed} keys), {deletes} DELETE; ")?;
        write!(f, "{bytes_read} bytes read, {bytes_written} written")
    }
}
