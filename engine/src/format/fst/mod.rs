//! Finite state transducers in vellum's version 1 format: compact, immutable, ordered maps from
//! byte strings to `u64`, which are searched in place.
//!
//! ```
//! use pipbag::fst::{Builder, Fst, Levenshtein};
//!
//! let mut builder = Builder::new(Vec::new())?;
//! for (city, founded) in [("Kobe", 1889), ("Kyoto", 794), ("Kyōto", 794), ("Nara", 710)] {
//!     builder.insert(city.as_bytes(), founded)?; // in ascending order
//! }
//! let cities = Fst::new(builder.finish()?)?;
//! assert_eq!(cities.get(b"Nara")?, Some(710));
//!
//! let mut backwards = cities.prefix(b"K").rev();
//! assert_eq!(backwards.next()?, Some(("Kyōto".as_bytes(), 794)));
//!
//! let misspelt = Levenshtein::new("Kioto", 1)?;
//! let mut similar = cities.search(&misspelt);
//! assert_eq!(similar.next()?, Some(("Kyoto".as_bytes(), 794)));
//! assert_eq!(similar.next()?, None);
//! # Ok::<(), pipbag::fst::Error>(())
//! ```
//!
//! | Type | Use | Cost |
//! |---|---|---|
//! | [`Builder`] | streams sorted keys to a writer, in the very bytes that vellum writes | memory does not grow with the number of keys |
//! | [`Fst`] | looks keys up in any bytes | constant to open; one state for each byte of a key |
//! | [`Stream`] | lists a range, a prefix or the matches of an [`Automaton`], in either direction | visits only the states that can lead to a result |
//! | [`Merge`] | joins several streams in key order | logarithmic in their number, for each key |
//!
//! # Damage
//!
//! Each state is checked as it is read, so damage never causes a panic or a loop. The format has
//! no checksum, though: a flipped bit can turn one valid map into another. Keep a checksum beside
//! the bytes if that matters.
//!
//! A few hundred bytes can validly hold billions of keys. A stream fails once it has passed more
//! than [`Fst::len`] of them, so that number bounds the work that an untrusted file can cause.

mod automaton;
mod bounds;
mod builder;
mod encoder;
mod error;
mod levenshtein;
mod merge;
mod node;
mod reader;
mod regex;
mod registry;
mod stream;
mod wire;

pub use automaton::{AnyKey, Automaton};
pub use builder::Builder;
pub use error::{Damage, Error, Result};
pub use levenshtein::{Levenshtein, LevenshteinState};
pub use merge::{Hit, Merge};
pub use reader::Fst;
pub use regex::{Regex, RegexState};
pub use stream::Stream;
