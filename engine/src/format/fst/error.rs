use std::io;

/// The result of an operation on an FST.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an FST could not be built, read or searched.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The underlying writer failed.
    #[error(transparent)]
    Io(#[from] io::Error),

    /// A key was given to a [`Builder`](super::Builder) after a greater one.
    #[error(
        "the key \"{}\" came after \"{}\": insert keys in ascending byte order",
        key.escape_ascii(),
        previous.escape_ascii()
    )]
    #[non_exhaustive]
    OutOfOrder {
        /// The last key that was accepted.
        previous: Vec<u8>,
        /// The key that was refused.
        key: Vec<u8>,
    },

    /// A key was given to a [`Builder`](super::Builder) twice.
    #[error("the key \"{}\" was inserted twice", key.escape_ascii())]
    #[non_exhaustive]
    DuplicateKey {
        /// The key that was refused.
        key: Vec<u8>,
    },

    /// The data has no room for a header and a footer.
    #[error("not an FST: it has {len} bytes, and the smallest has 32")]
    #[non_exhaustive]
    TooShort {
        /// The size of the data.
        len: u64,
    },

    /// The data has a version other than 1.
    #[error("unsupported FST version {found}: only vellum's version 1 can be read")]
    #[non_exhaustive]
    UnsupportedVersion {
        /// The version in the header.
        found: u64,
    },

    /// The footer does not point at the last state.
    #[error("the FST is cut short or damaged: its root is at offset {found}, not {expected}")]
    #[non_exhaustive]
    MisplacedRoot {
        /// Where the root of a file of this size is.
        expected: u64,
        /// The address in the footer.
        found: u64,
    },

    /// A state breaks the rules of the format.
    #[error("the FST is damaged: the state at offset {offset} {damage}")]
    #[non_exhaustive]
    Damaged {
        /// The address of the state, which is the offset of its last byte.
        offset: u64,
        /// What is wrong with it.
        damage: Damage,
    },

    /// The states hold more keys than the footer says.
    #[error("the FST is damaged: it holds more than the {declared} keys that its footer declares")]
    #[non_exhaustive]
    TooManyKeys {
        /// The count in the footer.
        declared: u64,
    },

    /// A regular expression is malformed, or uses something that an automaton cannot do.
    #[error("invalid regular expression: {reason}")]
    #[non_exhaustive]
    InvalidRegex {
        /// What is wrong, and where.
        reason: String,
    },

    /// A regular expression needs too large an automaton.
    #[error(
        "the regular expression needs more than {} MiB: lower its counted repetitions, \
         or use ASCII classes such as [a-z0-9] for \\w",
        limit >> 20
    )]
    #[non_exhaustive]
    RegexTooLarge {
        /// The limit in bytes.
        limit: usize,
    },

    /// An edit distance is above [`Levenshtein::MAX_DISTANCE`](super::Levenshtein::MAX_DISTANCE).
    #[error("the edit distance {distance} is too large: the most is {limit}")]
    #[non_exhaustive]
    DistanceTooLarge {
        /// The distance asked for.
        distance: u8,
        /// The largest that is supported.
        limit: u8,
    },
}

/// What is wrong with a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    /// It is larger than the space between the header and its address.
    #[error("reaches into the header")]
    Overrun,
    /// It gives its integers more than eight bytes, or its addresses none.
    #[error("has integers of an impossible width")]
    Width,
    /// A transition leads into or before the header.
    #[error("has a transition that leads outside the states")]
    Target,
    /// Its transitions are repeated or out of order.
    #[error("has transitions that are out of order")]
    Order,
    /// The outputs on a path through it add up to more than a `u64` holds.
    #[error("makes a value overflow")]
    Overflow,
    /// It is not final and has no transitions.
    #[error("leads to no key")]
    DeadEnd,
}

impl Damage {
    #[cold]
    pub(super) fn at(self, address: usize) -> Error {
        Error::Damaged { offset: address as u64, damage: self }
    }
}
