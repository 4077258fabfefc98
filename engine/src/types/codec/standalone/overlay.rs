//! Lays a new value over a file, sharing the atoms that are there already.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::error::Result;
use super::layout::MAX_REPEATED_BLOB;
use super::root::{self, PREVIOUS, Root};
use crate::format::bag::{AtomRef, Reader, Ref, Writer};

#[derive(PartialEq, Eq, Hash)]
enum Content<'a> {
    Blob(&'a [u8]),
    Cell(Vec<Ref>),
}

impl<'a> Content<'a> {
    /// `None` for a cell with a weak reference, whose meaning depends on more than its contents.
    fn of(atom: AtomRef<'a>, renumber: impl Fn(u64) -> u64) -> Option<Self> {
        let strong = |reference| match reference {
            Ref::Strong(index) => Some(Ref::Strong(renumber(index))),
            Ref::Empty => Some(Ref::Empty),
            Ref::Weak(_) => None,
        };
        match atom {
            AtomRef::Blob(bytes) => Some(Self::Blob(bytes)),
            AtomRef::Cell(cell) => cell.iter().map(strong).collect::<Option<_>>().map(Self::Cell),
        }
    }
}

/// The bytes to append to the file `old`, so that it has the value of the file `new`.
pub(super) fn tail(old: &[u8], new: &[u8]) -> Result<Vec<u8>> {
    let (old, new) = (root::open(old)?, Reader::new(new)?);
    let previous = Root::latest(&old)?.atom;
    let places = place(&old, &new);
    let renumber = |reference| match reference {
        Ref::Strong(index) => Ref::Strong(places[index as usize]),
        Ref::Weak(index) => Ref::Weak(places[index as usize]),
        Ref::Empty => Ref::Empty,
    };
    let mut writer = Writer::resume(Vec::new(), old.atom_count());
    for (atom, place) in new.atoms().zip(&places).filter(|&(_, &place)| place > previous) {
        match atom {
            AtomRef::Blob(bytes) => writer.blob(bytes)?,
            AtomRef::Cell(cell) => {
                let mut refs: Vec<_> = cell.iter().map(renumber).collect();
                if Some(place) == places.last() {
                    refs[PREVIOUS] = Ref::Weak(previous);
                }
                writer.cell(&refs)?
            }
        };
    }
    Ok(writer.into_inner())
}

/// The index that each atom of `new` has once it is appended to `old`.
fn place(old: &Reader<&[u8]>, new: &Reader<&[u8]>) -> Vec<u64> {
    let mut unused: HashMap<Content<'_>, VecDeque<u64>> = HashMap::default();
    for (atom, index) in old.atoms().zip(0..) {
        if let Some(content) = Content::of(atom, |index| index) {
            unused.entry(content).or_default().push_back(index);
        }
    }
    let mut places = Vec::new();
    let mut next = old.atom_count();
    for (atom, count) in new.atoms().zip(1..) {
        let is_root = count == new.atom_count();
        let content = Content::of(atom, |index| places[index as usize]).filter(|_| !is_root);
        // Taking each old atom once also keeps equal objects apart.
        let existing = content.and_then(|content| match (unused.get_mut(&content)?, content) {
            (atoms, Content::Blob(bytes)) if bytes.len() <= MAX_REPEATED_BLOB => {
                atoms.front().copied()
            }
            (atoms, _) => atoms.pop_front(),
        });
        places.push(existing.unwrap_or(next));
        next += u64::from(existing.is_none());
    }
    places
}
