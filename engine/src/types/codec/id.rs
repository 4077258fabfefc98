//! Generated keys.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::str::FromStr;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use parking_lot::Mutex;

use crate::types::value::{Value, text};

const RANDOM_BITS: u32 = 80;

/// A generated key, which branches and clones can hand out without agreeing on anything.
///
/// It is a ULID: the time in milliseconds, then 80 random bits, written as 26 characters. The ids
/// of one process always increase.
///
/// ```
/// let (first, second) = (pipbag::Id::generate(), pipbag::Id::generate());
/// assert!(first < second);
/// assert_eq!(first.to_string().parse(), Ok(first));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u128);

impl Id {
    /// A new id.
    pub fn generate() -> Self {
        static LAST: Mutex<u128> = Mutex::new(0);
        let millis = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis();
        let random = random() >> (128 - RANDOM_BITS);
        let mut last = LAST.lock();
        *last = if millis > *last >> RANDOM_BITS {
            millis << RANDOM_BITS | random
        } else {
            // The step is random too, so that forked processes part ways.
            *last + 1 + (random >> 16)
        };
        Self(*last)
    }

    /// The id with these bytes.
    pub const fn from_bytes(bytes: [u8; 16]) -> Self {
        Self(u128::from_be_bytes(bytes))
    }

    /// The bytes, which sort as the ids do.
    pub const fn to_bytes(self) -> [u8; 16] {
        self.0.to_be_bytes()
    }

    /// When the id was generated, to the millisecond.
    pub fn time(self) -> SystemTime {
        UNIX_EPOCH + Duration::from_millis((self.0 >> RANDOM_BITS) as u64)
    }
}

fn random() -> u128 {
    let mut bytes = [0; 16];
    if getrandom::fill(&mut bytes).is_ok() {
        return u128::from_le_bytes(bytes);
    }
    let half = || u128::from(RandomState::new().hash_one((std::process::id(), SystemTime::now())));
    half() << 64 | half()
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&text::of_id(self.to_bytes()))
    }
}

impl fmt::Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Id({self})")
    }
}

/// The text is not an [`Id`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("an id is 26 base-32 characters, such as 01ARZ3NDEKTSV4RRFFQ69G5FAV")]
#[non_exhaustive]
pub struct ParseIdError;

impl FromStr for Id {
    type Err = ParseIdError;

    fn from_str(text: &str) -> Result<Self, ParseIdError> {
        text::to_id(text).map(Self::from_bytes).ok_or(ParseIdError)
    }
}

impl From<Id> for Value {
    fn from(id: Id) -> Self {
        Self::Id(id.to_bytes())
    }
}
