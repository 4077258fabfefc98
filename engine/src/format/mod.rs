//! What are `.bag`, Pippin, FST and BGV bytes?
//!
//! It uses no other layer, and the four formats do not use each other.
//!
//! Always true here: these are codecs, which know nothing of stores, locks or syncs. No input causes
//! a panic, a hang or an allocation sized by an unchecked length.

pub mod bag;
pub mod bgv;
pub mod fst;
pub mod pippin;
