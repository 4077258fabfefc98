use std::cell::RefCell;
use std::fs;
use std::rc::{Rc, Weak};

use pipbag::Bag;
use pipbag::bag::{self, Atom, Graph, Reader, Ref, ValueError, Writer};

#[derive(Bag, Clone, Debug, PartialEq)]
struct Chapter {
    number: u32,
    text: String,
}

fn book(chapters: u32) -> Vec<Chapter> {
    (0..chapters).map(|number| Chapter { number, text: format!("{number:>500}") }).collect()
}

fn cell(graph: &Graph, reference: Ref) -> Vec<Ref> {
    match graph.atom(reference.target().unwrap()).unwrap() {
        Atom::Cell(refs) => refs.clone(),
        Atom::Blob(_) => panic!("{reference:?} is a blob"),
    }
}

/// The atoms of a file, and the reference to its value.
fn atoms(bytes: &[u8]) -> (Graph, Ref) {
    let graph = Graph::from(&Reader::new(bytes).unwrap());
    let value = cell(&graph, Ref::Strong(graph.atom_count() - 1))[2];
    (graph, value)
}

#[test]
fn the_atoms_mirror_the_value() {
    let shared = Rc::new(String::from("hi"));
    let value = (Rc::downgrade(&shared), shared.clone(), shared, Weak::<u8>::new());
    let (graph, value) = atoms(&bag::to_vec(&value).unwrap());
    let parts = cell(&graph, value);
    let object = parts[1].target().unwrap();
    assert_eq!(parts, [Ref::Weak(object), Ref::Strong(object), Ref::Strong(object), Ref::Empty]);
    let text = cell(&graph, parts[1])[0].target().unwrap();
    assert_eq!(graph.atom(text).unwrap(), &Atom::Blob(b"hi".to_vec()));
}

#[test]
fn a_file_describes_itself() {
    let bytes = bag::to_vec(&[Chapter { number: 1, text: "a".into() }][..]).unwrap();
    let (schema, value) = bag::from_slice_untyped(&bytes).unwrap();
    assert_eq!(schema.to_string(), "Vec<Chapter>\nstruct Chapter { number: u32, text: String }");
    assert_eq!(value.to_string(), r#"[{number: 1, text: "a"}]"#);
    let error = bag::from_slice::<Vec<bool>>(&bytes).unwrap_err().to_string();
    assert!(error.contains("stored as Chapter, which cannot be read as bool"), "{error}");
}

#[test]
fn appending_writes_only_what_changed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("book.bag");
    let (first, mut second) = (book(100), book(100));
    second[50].text = "rewritten".into();

    bag::append(&path, &first).unwrap();
    let before = fs::read(&path).unwrap();
    bag::append(&path, &second).unwrap();
    let after = fs::read(&path).unwrap();
    assert!(after.starts_with(&before) && after.len() - before.len() < 1000);
    assert_eq!(bag::load::<Vec<Chapter>>(&path).unwrap(), second);

    bag::append(&path, &second).unwrap();
    let bytes = fs::read(&path).unwrap();
    assert_eq!(bytes.len() - after.len(), 48);
    let versions: Result<Vec<Vec<Chapter>>, _> = bag::versions(&bytes).unwrap().collect();
    assert_eq!(versions.unwrap(), [second.clone(), second.clone(), first]);

    bag::save(&path, &second).unwrap();
    assert_eq!(fs::read(&path).unwrap(), bag::to_vec(&second).unwrap());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn appending_keeps_equal_objects_apart_and_weak_pointers_right() {
    type Objects = (Weak<RefCell<String>>, Vec<Rc<RefCell<String>>>);
    let mut file = Vec::new();
    for len in [1, 5, 3, 5] {
        let objects: Vec<_> = (0..len).map(|_| Rc::new(RefCell::new("x".repeat(100)))).collect();
        bag::append_to_vec(&mut file, &(Rc::downgrade(&objects[len - 1]), objects)).unwrap();
        let (last, copy): Objects = bag::from_slice(&file).unwrap();
        assert!(copy.len() == len && copy.iter().all(|object| Rc::strong_count(object) == 1));
        assert!(last.ptr_eq(&Rc::downgrade(&copy[len - 1])));
    }
}

#[test]
fn an_interrupted_append_says_what_is_intact() {
    let mut file = bag::to_vec(&book(1)).unwrap();
    let first_len = file.len();
    bag::append_to_vec(&mut file, &book(2)).unwrap();
    for len in first_len + 1..file.len() {
        let error = bag::from_slice::<Vec<Chapter>>(&file[..len]).unwrap_err();
        let ValueError::Incomplete { intact_len, .. } = error else { panic!("{len}: {error}") };
        assert_eq!(intact_len, first_len as u64);
    }
}

#[test]
fn no_damaged_byte_changes_the_value() {
    let value = (Rc::new(Some(7_u32)), vec![Ok(1.5), Err(String::from("no"))]);
    let bytes = bag::to_vec(&value).unwrap();
    for (at, bit) in (0..bytes.len()).flat_map(|at| [(at, 1), (at, 0x80)]) {
        let mut damaged = bytes.clone();
        damaged[at] ^= bit;
        if let Ok(copy) = bag::from_slice(&damaged) {
            assert_eq!(value, copy, "byte {at}");
        }
    }
}

#[test]
fn a_small_file_cannot_stand_for_a_huge_value() {
    #[derive(Bag, Debug)]
    #[bag(transparent)]
    struct Lists(Vec<Lists>);

    let (mut graph, value) = atoms(&bag::to_vec(&Lists(vec![])).unwrap());
    let mut root = cell(&graph, Ref::Strong(graph.atom_count() - 1));
    root[2] = (0..64).fold(value, |inner, _| Ref::Strong(graph.push(Atom::Cell(vec![inner; 2]))));
    let (root, mut writer) = (graph.push(Atom::Cell(root)), Writer::new(Vec::new()).unwrap());
    graph.write(root, &mut writer).unwrap();
    let error = bag::from_slice::<Lists>(writer.get_ref()).unwrap_err();
    assert!(error.to_string().ends_with("the value is larger than the file"), "{error}");
}

#[test]
fn other_files_are_named_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notes.txt");
    let plain_atoms = Writer::new(Vec::new()).unwrap().into_inner();
    for (contents, problem) in
        [(&b"some notes"[..], "not a .bag"), (&plain_atoms, "no typed value")]
    {
        fs::write(&path, contents).unwrap();
        for error in [bag::append(&path, &1_u8).unwrap_err(), bag::load::<u8>(&path).unwrap_err()] {
            let message = error.to_string();
            assert!(message.contains("notes.txt: ") && message.contains(problem), "{message}");
        }
        assert_eq!(fs::read(&path).unwrap(), contents);
    }
}
