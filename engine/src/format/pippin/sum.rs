//! The 32-byte sums that name elements and states.

use std::fmt;
use std::ops::{BitXor, BitXorAssign};
use std::str::FromStr;

use blake2::{Blake2b256, Digest};

/// A BLAKE2b-256 hash, or an XOR of several. It prints and parses as 64 hex digits, and a
/// precision shortens it.
///
/// ```
/// use pipbag::pippin::Sum;
///
/// let sum = Sum::of_element(1, b"a");
/// assert_eq!(format!("{sum:.8}"), "890ec3f2");
/// assert_eq!(sum ^ sum, Sum::default());
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sum([u8; Sum::LEN]);

impl Sum {
    /// The length of a sum in bytes.
    pub const LEN: usize = 32;

    /// The sum that has these bytes.
    pub const fn from_bytes(bytes: [u8; Self::LEN]) -> Self {
        Self(bytes)
    }

    /// The bytes, as files hold them.
    pub const fn as_bytes(&self) -> &[u8; Self::LEN] {
        &self.0
    }

    /// Hashes an element.
    pub fn of_element(id: u64, data: &[u8]) -> Self {
        let mut hasher = Hasher::default();
        hasher.update(&id.to_be_bytes());
        hasher.update(data);
        hasher.finish()
    }
}

impl BitXorAssign for Sum {
    #[inline]
    fn bitxor_assign(&mut self, other: Self) {
        for (ours, theirs) in self.0.iter_mut().zip(other.0) {
            *ours ^= theirs;
        }
    }
}

impl BitXor for Sum {
    type Output = Self;

    #[inline]
    fn bitxor(mut self, other: Self) -> Self {
        self ^= other;
        self
    }
}

impl fmt::Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nibbles = self.0.iter().flat_map(|byte| [byte >> 4, byte & 0xF]);
        let hex: String = nibbles.filter_map(|n| char::from_digit(n.into(), 16)).collect();
        f.pad(&hex)
    }
}

impl fmt::Debug for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Sum({self})")
    }
}

/// The text was not a [`Sum`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a sum is 64 hexadecimal digits")]
#[non_exhaustive]
pub struct ParseSumError;

impl FromStr for Sum {
    type Err = ParseSumError;

    fn from_str(text: &str) -> Result<Self, ParseSumError> {
        if text.len() != 2 * Self::LEN {
            return Err(ParseSumError);
        }
        let mut bytes = [0; Self::LEN];
        for (position, digit) in text.chars().enumerate() {
            let nibble = digit.to_digit(16).ok_or(ParseSumError)? as u8;
            bytes[position / 2] = bytes[position / 2] << 4 | nibble;
        }
        Ok(Self(bytes))
    }
}

/// The format's hash function. Its methods are not generic, so the hash is compiled once, here.
#[derive(Clone, Debug, Default)]
pub(super) struct Hasher(Blake2b256);

impl Hasher {
    pub fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn finish(self) -> Sum {
        Sum(self.0.finalize().into())
    }
}
