//! The BGV format.

mod chunks;
mod corpus;
mod fixtures;
mod hostile;
mod reading;
mod reading_corpus;
mod writing;
