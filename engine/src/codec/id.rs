//! Generated keys.

use std::fmt::{self, Write};
use std::hash::{BuildHasher, RandomState};
use std::str::FromStr;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use parking_lot::Mutex;

const RANDOM_BITS: u32 = 80;
const DIGITS: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const TEXT_LEN: usize = 26;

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
        let digit = |place| DIGITS[(self.0 >> (5 * place)) as usize % 32];
        (0..TEXT_LEN).rev().try_for_each(|place| f.write_char(digit(place).into()))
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
        let push = |value: u128, byte: u8| {
            let digit = DIGITS.iter().position(|digit| digit.eq_ignore_ascii_case(&byte))?;
            Some(value.checked_mul(32)? | digit as u128)
        };
        let value = text.bytes().try_fold(0, push).filter(|_| text.len() == TEXT_LEN);
        value.map(Self).ok_or(ParseIdError)
    }
}
