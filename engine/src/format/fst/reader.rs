use std::fmt;
use std::ops::RangeBounds;

use super::automaton::{AnyKey, Automaton};
use super::error::{Damage, Error, Result};
use super::node::{Node, add, load};
use super::stream::Stream;
use super::wire::{FOOTER_LEN, HEADER_LEN, LEAF, VERSION};

/// An FST, read in place from anything that holds its bytes.
///
/// `B` must give the same bytes each time it is asked, as `Vec<u8>`, `&[u8]` and `Arc<[u8]>` do.
#[derive(Clone)]
pub struct Fst<B> {
    bytes: B,
    root: usize,
    len: u64,
}

impl<B: AsRef<[u8]>> Fst<B> {
    /// Checks the header and the footer. States are checked later, as they are read.
    pub fn new(bytes: B) -> Result<Self> {
        let file = bytes.as_ref();
        if file.len() < HEADER_LEN + FOOTER_LEN {
            return Err(Error::TooShort { len: file.len() as u64 });
        }
        let word = |offset| u64::from_le_bytes(load(file, offset));
        if word(0) != VERSION {
            return Err(Error::UnsupportedVersion { found: word(0) });
        }
        let footer = file.len() - FOOTER_LEN;
        let root = if footer == HEADER_LEN { LEAF } else { footer - 1 };
        let (len, found) = (word(footer), word(footer + 8));
        if found != root as u64 {
            return Err(Error::MisplacedRoot { expected: root as u64, found });
        }
        Ok(Self { bytes, root, len })
    }

    /// The number of keys, according to the footer.
    ///
    /// vellum counts a key that it was given twice as two, so its files can hold fewer.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The value of `key`.
    pub fn get(&self, key: &[u8]) -> Result<Option<u64>> {
        get(self.as_bytes(), self.root, key)
    }

    /// All entries.
    pub fn stream(&self) -> Stream<'_> {
        self.search(AnyKey)
    }

    /// The entries whose keys lie in `range`.
    pub fn range<'k>(&self, range: impl RangeBounds<&'k [u8]>) -> Stream<'_> {
        self.stream().range(range)
    }

    /// The entries whose keys begin with `prefix`.
    pub fn prefix(&self, prefix: &[u8]) -> Stream<'_> {
        self.stream().prefix(prefix)
    }

    /// The entries whose keys `automaton` matches. Pass a reference to use it again.
    pub fn search<A: Automaton>(&self, automaton: A) -> Stream<'_, A> {
        Stream::new(self.as_bytes(), self.root, self.len, automaton)
    }

    /// The whole file.
    pub fn as_bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    /// Gives the bytes back.
    pub fn into_inner(self) -> B {
        self.bytes
    }
}

impl<B: AsRef<[u8]>> fmt::Debug for Fst<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fst")
            .field("keys", &self.len)
            .field("bytes", &self.as_bytes().len())
            .finish()
    }
}

fn get(file: &[u8], mut address: usize, key: &[u8]) -> Result<Option<u64>> {
    let mut sum = 0;
    for &input in key {
        let here = move |damage: Damage| damage.at(address);
        let transition = match Node::read(file, address).map_err(here)? {
            Node::Single(transition) if transition.input == input => transition,
            Node::General(node) => match node.find(input) {
                Some(slot) => node.transition(slot).map_err(here)?,
                None => return Ok(None),
            },
            Node::Single(_) | Node::Leaf => return Ok(None),
        };
        sum = add(sum, transition.output).map_err(here)?;
        address = transition.target;
    }
    let value = Node::read(file, address).and_then(|node| match node {
        Node::Leaf => Ok(Some(sum)),
        Node::Single(_) => Ok(None),
        Node::General(node) => node.final_output().map(|output| add(sum, output)).transpose(),
    });
    value.map_err(|damage| damage.at(address))
}
