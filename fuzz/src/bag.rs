//! Takes the input as a `.bag` file, of atoms and then of typed values.

use std::hint::black_box;
use std::io::Cursor;

use pipbag::bag::{self, Atom, Graph, LazyReader, Reader, Ref, Writer};

use crate::types::{self, Assorted, Family, LaterBook};

pub fn check(input: &[u8]) {
    check_atoms(input);
    check_values(input);
}

fn check_values(input: &[u8]) {
    black_box(bag::from_slice_untyped(input).is_ok());
    black_box(bag::from_slice::<Assorted>(input).is_ok());
    black_box(bag::from_slice::<Family>(input).is_ok());
    black_box(bag::versions::<LaterBook>(input).map(Iterator::count).is_ok());

    let (mut longer, book) = (input.to_vec(), types::later_book(0));
    if bag::append_to_vec(&mut longer, &book).is_ok() {
        assert_eq!(bag::from_slice::<LaterBook>(&longer).unwrap(), book);
    }
}

fn check_atoms(input: &[u8]) {
    let lazy = read_lazily(input);
    let Ok(file) = Reader::new(input) else {
        assert_eq!(lazy, None, "only the eager reader refuses the file");
        return;
    };
    let atoms: Vec<_> = file.atoms().map(Atom::from).collect();
    assert_eq!(lazy.as_ref(), Some(&atoms));

    if let Ok(mut writer) = Writer::reopen(Cursor::new(input.to_vec())) {
        writer.blob(b"new root").unwrap();
        let longer = Reader::new(writer.into_inner().into_inner()).unwrap();
        assert!(longer.atoms().map(Atom::from).take(atoms.len()).eq(atoms), "appending changed it");
    }
    // The first copy drops what the root does not own, and a second has nothing left to change.
    if file.root().is_ok() {
        let first = copy(input);
        assert_eq!(copy(&first), first);
    }
}

fn read_lazily(input: &[u8]) -> Option<Vec<Atom>> {
    let mut file = LazyReader::new(Cursor::new(input)).ok()?;
    (0..file.atom_count()).map(|index| file.atom(index).ok().map(Atom::from)).collect()
}

fn copy(bytes: &[u8]) -> Vec<u8> {
    let file = Reader::new(bytes).unwrap();
    let mut writer = Writer::new(Vec::new()).unwrap();
    Graph::from(&file).write(file.root().unwrap(), &mut writer).unwrap();
    writer.into_inner()
}

pub fn seeds() -> Vec<Vec<u8>> {
    let mut writer = Writer::new(Vec::new()).unwrap();
    let empty = writer.get_ref().clone();
    let text = writer.blob(b"shared text").unwrap();
    let child = writer.cell(&[Ref::Strong(text), Ref::Weak(text + 2), Ref::Empty]).unwrap();
    writer.cell(&[Ref::Strong(child), Ref::Strong(text), Ref::Weak(child)]).unwrap();

    let mut versions = bag::to_vec(&types::book(1)).unwrap();
    bag::append_to_vec(&mut versions, &types::later_book(1)).unwrap();
    let (assorted, family) = (bag::to_vec(&types::assorted()), bag::to_vec(&types::family()));
    vec![empty, writer.into_inner(), versions, assorted.unwrap(), family.unwrap()]
}
