//! What a record holds in place of a file.

use std::fmt;

use sha2::{Digest, Sha256};

use super::text;

/// A file as a field: the SHA-256 and length of content that the store keeps beside the record.
///
/// Reading a record does not read its blobs. The default is the empty blob, which every store has.
///
/// ```
/// use std::io::Read;
/// use pipbag::{Bag, Blob, Record, Store};
///
/// #[derive(Bag, Record)]
/// struct Photo {
///     #[record(key)]
///     name: String,
///     image: Blob,
/// }
///
/// let store = Store::memory()?;
/// let mut tx = store.write()?;
/// let image = tx.write_blob(&b"pixels"[..])?; // or a `File`, or any other `Read`
/// tx.put(&Photo { name: "cat".into(), image })?;
/// tx.commit("Add a photo")?;
///
/// let view = store.read()?;
/// let photo = view.get::<Photo>("cat")?.unwrap();
/// let mut content = String::new();
/// view.open_blob(photo.image)?.read_to_string(&mut content)?;
/// assert_eq!((photo.image.len(), &*content), (6, "pixels"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Blob {
    sha256: [u8; 32],
    len: u64,
}

impl Blob {
    /// The length of its record bytes, which are its key bytes too.
    pub(crate) const ENCODED_LEN: usize = 40;

    /// Names content by its hash and length. A commit can hold it only if the store has that content.
    pub const fn new(sha256: [u8; 32], len: u64) -> Self {
        Self { sha256, len }
    }

    /// The hash of the content, as `sha256sum` gives it.
    pub const fn sha256(self) -> [u8; 32] {
        self.sha256
    }

    /// The length of the content in bytes.
    pub const fn len(self) -> u64 {
        self.len
    }

    /// Whether the content has no bytes.
    pub const fn is_empty(self) -> bool {
        self.len == 0
    }

    pub(crate) fn to_bytes(self) -> [u8; Self::ENCODED_LEN] {
        let mut bytes = [0; Self::ENCODED_LEN];
        bytes[..32].copy_from_slice(&self.sha256);
        bytes[32..].copy_from_slice(&self.len.to_be_bytes());
        bytes
    }

    pub(crate) fn from_bytes(bytes: [u8; Self::ENCODED_LEN]) -> Self {
        let len = u64::from_be_bytes(std::array::from_fn(|at| bytes[32 + at]));
        Self { sha256: std::array::from_fn(|at| bytes[at]), len }
    }

    pub(super) fn from_hex(hex: &str, len: u64) -> Option<Self> {
        Some(Self::new(text::to_bytes(hex)?.try_into().ok()?, len))
    }
}

impl Default for Blob {
    fn default() -> Self {
        Self::new(Sha256::digest([]).into(), 0)
    }
}

/// `blob:`, the length, `:` and the hash in hex.
impl fmt::Display for Blob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("blob:{}:{}", self.len, text::of_bytes(&self.sha256)))
    }
}

impl fmt::Debug for Blob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
