use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::process::Command;

use pipbag::bag::{Atom, Error, Graph, LazyReader, MAGIC, Reader, Ref, Writer};

use crate::support::{FailsOnce, bit_flips, corpus, unhex};

fn file_of(words: &[i64]) -> Vec<u8> {
    MAGIC.into_iter().chain(words.iter().flat_map(|word| word.to_le_bytes())).collect()
}

fn read_lazily(bytes: &[u8]) -> Result<Vec<Atom>, Error> {
    let mut file = LazyReader::new(Cursor::new(bytes))?;
    // Backwards, so that it has to seek.
    let backwards = (0..file.atom_count()).rev().map(|index| file.atom(index).map(Atom::from));
    let mut atoms = backwards.collect::<Result<Vec<_>, _>>()?;
    atoms.reverse();
    Ok(atoms)
}

/// Reads with both readers, which must agree.
fn read(bytes: &[u8]) -> Result<Vec<Atom>, Error> {
    let eager = Reader::read(bytes).map(|file| file.atoms().map(Atom::from).collect());
    assert_eq!(eager.as_ref().ok(), read_lazily(bytes).as_ref().ok());
    eager
}

fn write(graph: &Graph, root: u64) -> Result<Vec<u8>, Error> {
    let mut writer = Writer::new(Vec::new())?;
    graph.write(root, &mut writer)?;
    Ok(writer.into_inner())
}

fn graph_of(atoms: impl IntoIterator<Item = Atom>) -> Graph {
    let mut graph = Graph::new();
    atoms.into_iter().for_each(|atom| _ = graph.push(atom));
    graph
}

/// A file written in several sittings, and its atoms.
fn random_file(seed: u64) -> (Vec<u8>, Vec<Atom>) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut file = Cursor::new(Writer::new(Vec::new()).unwrap().into_inner());
    let mut atoms = vec![Atom::Blob(Vec::new())];
    for _ in 0..3 {
        let mut writer = Writer::reopen(&mut file).unwrap();
        let end = writer.atom_count() + rng.u64(1..8);
        for index in writer.atom_count()..end {
            let len = rng.choice([0, 1, 2, 3, 7, 8, 9, 32, 33, 70]).unwrap();
            if rng.bool() {
                let bytes: Vec<u8> = (0..len).map(|_| rng.u8(..)).collect();
                assert_eq!(writer.blob(&bytes).unwrap(), index);
                atoms.push(Atom::Blob(bytes));
            } else {
                let any_ref = |_| {
                    let choices = [Ref::Strong(rng.u64(..index)), Ref::Weak(rng.u64(..end))];
                    choices.get(rng.usize(..3)).copied().unwrap_or(Ref::Empty)
                };
                let refs: Vec<Ref> = (0..len).map(any_ref).collect();
                assert_eq!(writer.cell(&refs).unwrap(), index);
                atoms.push(Atom::Cell(refs));
            }
        }
    }
    (file.into_inner(), atoms)
}

#[test]
fn writes_known_bytes() {
    let mut writer = Writer::new(Vec::new()).unwrap();
    let hi = writer.blob(b"hi").unwrap();
    writer.cell(&[Ref::Strong(hi), Ref::Weak(2), Ref::Empty]).unwrap();
    writer.cell(&[]).unwrap();
    let expected = "2e62616701000000 0000000000000000 0200000000000000 6869000000000000
        e7ffffffffffffff 0100000000000000 fdffffffffffffff 0000000000000080 ffffffffffffffff";
    assert_eq!(writer.get_ref(), &unhex(expected));

    let eager = Reader::new(writer.get_ref()).unwrap();
    let lazy = LazyReader::new(Cursor::new(writer.get_ref())).unwrap();
    assert_eq!([0, 1, 2, 3].map(|index| eager.offset(index).unwrap()), [8, 16, 32, 64]);
    assert_eq!([0, 1, 2, 3].map(|index| lazy.offset(index).unwrap()), [8, 16, 32, 64]);
    assert_eq!((eager.root().unwrap(), lazy.root().unwrap()), (3, 3));
    assert!(matches!(eager.atom(4), Err(Error::NoSuchAtom { index: 4, count: 4, .. })));
}

#[test]
fn random_files_written_in_several_sittings_read_back() {
    for seed in 0..200 {
        let (bytes, atoms) = random_file(seed);
        assert_eq!(read(&bytes).unwrap(), atoms, "seed {seed}");
    }
}

#[test]
fn weak_reference_past_the_end_reads_as_empty() {
    let cell = Atom::Cell(vec![Ref::Weak(0), Ref::Empty, Ref::Empty]);
    assert_eq!(read(&file_of(&[!24, !0, !1, i64::MIN])).unwrap(), [cell]);
}

#[test]
fn huge_weak_index_is_not_written_as_a_strong_one() {
    let mut writer = Writer::new(Vec::new()).unwrap();
    writer.cell(&[Ref::Weak(u64::MAX)]).unwrap();
    assert_eq!(writer.into_inner(), file_of(&[0, !8, i64::MIN]));
}

#[test]
fn appending_is_refused_when_it_could_revive_an_empty_reference() {
    let refusal = Writer::reopen(Cursor::new(file_of(&[0, !8, !2])));
    assert!(matches!(refusal, Err(Error::DanglingWeakRef { cell: 1, target: 2, .. })));
}

#[test]
fn appending_is_refused_after_a_torn_atom() {
    let refusal = Writer::reopen(Cursor::new(file_of(&[0, 9, 1])));
    assert!(matches!(refusal, Err(Error::Truncated { offset: 16, needed: 24, available: 16, .. })));
}

#[test]
fn writer_refuses_to_own_an_unwritten_atom() {
    let mut writer = Writer::new(Vec::new()).unwrap();
    assert_eq!(writer.cell(&[Ref::Strong(1)]).unwrap_err().kind(), io::ErrorKind::InvalidInput);
    assert_eq!(writer.cell(&[Ref::Strong(0)]).unwrap(), 1);
    assert_eq!(writer.into_inner(), file_of(&[0, !8, 0]));
}

#[test]
fn writer_stops_after_a_failed_write() {
    let mut writer = Writer::new(FailsOnce { room: 26 }).unwrap();
    assert_eq!(writer.blob(b"half").unwrap_err().kind(), io::ErrorKind::StorageFull);
    assert!(writer.blob(b"next").is_err());
}

#[test]
fn each_fault_has_its_error() {
    assert!(matches!(read(b""), Err(Error::NotABag)));
    assert!(matches!(read(b"GIF89a.."), Err(Error::NotABag)));
    assert!(matches!(read(b".bag\x02\0\0\0"), Err(Error::UnsupportedVersion { found: 2, .. })));
    assert!(matches!(Reader::new(MAGIC).unwrap().root(), Err(Error::NoRoot)));
    assert!(matches!(read(&file_of(&[!7, 0])), Err(Error::RaggedCell { offset: 8, size: 7, .. })));
    assert!(matches!(read(&file_of(&[1, 0x100])), Err(Error::BadPadding { offset: 8, .. })));
    assert!(matches!(read(&file_of(&[i64::MAX])), Err(Error::Truncated { offset: 8, .. })));
    assert!(matches!(read(&file_of(&[i64::MIN + 7])), Err(Error::Truncated { offset: 8, .. })));
    let owns_itself = read(&file_of(&[0, !8, 1]));
    assert!(matches!(owns_itself, Err(Error::StrongForwardRef { offset: 16, target: 1, .. })));
}

#[test]
fn a_cut_file_reads_only_when_cut_between_atoms() {
    let (bytes, _) = random_file(1);
    let file = Reader::new(&bytes).unwrap();
    let starts: Vec<u64> = (0..file.atom_count()).map(|i| file.offset(i).unwrap()).collect();
    for len in 0..bytes.len() {
        let whole_atoms = starts.iter().position(|&start| start == len as u64);
        assert_eq!(read(&bytes[..len]).ok().map(|atoms| atoms.len()), whole_atoms);
    }
}

#[test]
fn readers_agree_on_every_flipped_bit() {
    let bytes = file_of(&[0, 3, 0x616263, !24, 1, !3, i64::MIN, !16, 2, 2]);
    let refused = bit_flips(&bytes).filter(|damaged| read(damaged).is_err()).count();
    assert!(refused > bytes.len() * 4, "only {refused} flips were noticed");
}

#[test]
fn lazy_reader_skips_the_contents_of_other_atoms() {
    struct Counting(Cursor<Vec<u8>>, usize);
    impl Read for Counting {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            self.0.read(out).inspect(|count| self.1 += count)
        }
    }
    impl Seek for Counting {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.0.seek(to)
        }
    }

    let mut writer = Writer::new(Vec::new()).unwrap();
    writer.blob(&vec![1; 4 << 20]).unwrap();
    let small = writer.blob(b"small").unwrap();
    let mut file = LazyReader::new(Counting(Cursor::new(writer.into_inner()), 0)).unwrap();
    assert_eq!(file.atom(small).unwrap().as_blob().unwrap(), b"small");
    assert!(file.into_inner().1 < 64 << 10);
}

#[test]
fn graph_is_written_leaves_first_with_shared_atoms_once() {
    use Ref::{Empty, Strong, Weak};
    let graph = graph_of([
        Atom::Cell(vec![Strong(1), Strong(2), Weak(3), Weak(99)]),
        Atom::Cell(vec![Weak(0), Weak(1), Strong(2)]),
        Atom::Blob(b"shared".to_vec()),
        Atom::Blob(b"not owned".to_vec()),
    ]);
    let expected = [
        Atom::Blob(Vec::new()),
        Atom::Blob(b"shared".to_vec()),
        Atom::Cell(vec![Weak(3), Weak(2), Strong(1)]),
        Atom::Cell(vec![Strong(2), Strong(1), Empty, Empty]),
    ];
    assert_eq!(read(&write(&graph, 0).unwrap()).unwrap(), expected);
}

#[test]
fn graph_with_a_strong_cycle_or_a_missing_atom_is_refused() {
    let owner_of = |index| Atom::Cell(vec![Ref::Strong(index)]);
    let graph = graph_of([owner_of(1), owner_of(2), owner_of(1), owner_of(9)]);
    assert!(matches!(write(&graph, 0), Err(Error::StrongCycle { cell: 1, .. })));
    assert!(matches!(write(&graph, 3), Err(Error::NoSuchAtom { index: 9, .. })));
    assert!(matches!(write(&graph, 4), Err(Error::NoSuchAtom { index: 4, .. })));
}

#[test]
fn chain_of_a_million_cells_writes_reads_and_drops() {
    const CELLS: u64 = 1_000_000;
    let links = (1..CELLS).map(|next| Atom::Cell(vec![Ref::Strong(next)]));
    let bytes = write(&graph_of(links.chain([Atom::Cell(vec![Ref::Weak(0)])])), 0).unwrap();

    let graph = Graph::from(&Reader::new(&bytes).unwrap());
    assert_eq!(graph.atom(1).unwrap(), &Atom::Cell(vec![Ref::Weak(CELLS)]));
    let mut lazy = LazyReader::new(Cursor::new(&bytes)).unwrap();
    let root = lazy.atom(CELLS).unwrap().as_cell().unwrap();
    assert_eq!(root.get(0), Some(Ref::Strong(CELLS - 1)));
}

#[test]
#[ignore = "needs python3 and the checkers beside PIPBAG_CORPUS"]
fn independent_checker_accepts_our_files() {
    let dir = tempfile::tempdir().unwrap();
    let mut command = Command::new("python3");
    command.arg(corpus().join("../tools/bagcheck.py"));
    let mut expected = Vec::new();
    for seed in 0..50 {
        let (bytes, atoms) = random_file(seed);
        let path = dir.path().join(format!("{seed}.bag"));
        std::fs::write(&path, bytes).unwrap();
        let blobs = atoms.iter().filter(|atom| matches!(atom, Atom::Blob(_))).count();
        expected.push(format!("{}: {blobs} blobs, {} cells", path.display(), atoms.len() - blobs));
        command.arg(path);
    }
    let output = command.output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap().lines().collect::<Vec<_>>(), expected);
    assert!(output.status.success());
}
