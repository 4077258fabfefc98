//! The four file formats, as pure codecs.

pub mod bag;
pub mod bgv;
pub mod fst;
pub mod pippin;
