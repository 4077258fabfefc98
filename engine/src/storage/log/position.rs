//! A place in the logs of one generation.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position {
    pub log: u64,
    pub offset: u64,
}
