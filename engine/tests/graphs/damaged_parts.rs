//! Stored parts that were tampered with.

use pipbag::graphs::{Archive, Error, Import, Search};
use pipbag::{Bag, Format, Store, Transaction};

use crate::archive::*;
use crate::builds::*;
use crate::fixtures::*;

#[derive(Bag, pipbag::Record, Clone)]
#[record(table = "graph_chunks")]
struct StoredChunk {
    #[record(key)]
    dump: String,
    #[record(key)]
    part: u32,
    #[record(key)]
    digest: u64,
    data: Vec<u8>,
}

/// Whether listing or loading some graph fails, as it may only by naming the part.
fn is_refused(tx: &Transaction) -> bool {
    let archive = Archive::new(tx.view().unwrap());
    let mut graphs = archive.search(&Search::new()).unwrap();
    let error = graphs.find_map(|graph| graph.and_then(|graph| archive.load(&graph)).err());
    error
        .inspect(|error| assert!(matches!(error, Error::Corrupt { part: 0, .. }), "{error}"))
        .is_some()
}

/// Two builds, and the record of the second one's chunk.
fn with_a_difference() -> (Store, StoredPiece) {
    let store = Store::memory().unwrap();
    add(&store, &[("a", 1, 0), ("b", 1, 1)]);
    let piece = pieces(&store).into_iter().find(|piece| piece.labels.is_some()).unwrap();
    (store, piece)
}

#[test]
fn a_whole_part_that_was_tampered_with_is_an_error() {
    let store = memory_store(Format::V1);
    Import::new().reader("a", &encode(&everything())[..]).run(&store).unwrap();
    let original = store.read().unwrap().iter::<StoredChunk>().unwrap().next().unwrap().unwrap();
    let (mut tx, mut refusals) = (store.write().unwrap(), 0);
    for at in 0..original.data.len() {
        let mut chunk = original.clone();
        chunk.data[at] ^= 1 << (at % 8);
        tx.put(&chunk).unwrap();
        refusals += usize::from(is_refused(&tx));
    }
    assert!(refusals > original.data.len() / 4);
}

#[test]
fn a_piece_with_a_flipped_bit_is_an_error_or_reads_as_before() {
    let (store, original) = with_a_difference();
    let mut tx = store.write().unwrap();
    for (frame, bytes) in original.frames.iter().chain(&original.labels).enumerate() {
        for at in 0..bytes.len() {
            let mut piece = original.clone();
            let bytes = piece.frames.iter_mut().chain(&mut piece.labels).nth(frame).unwrap();
            bytes[at] ^= 1 << (at % 8);
            tx.put(&piece).unwrap();
            let archive = Archive::new(tx.view().unwrap());
            match archive.records(&archive.dump("b").unwrap()).collect::<Result<Vec<_>, _>>() {
                Ok(records) => assert!(records == build(1, 1)),
                Err(error) => assert!(matches!(error, Error::Corrupt { .. }), "{error}"),
            }
        }
    }
}

#[test]
fn a_piece_with_the_wrong_base_or_shape_is_an_error() {
    // A frame that claims a gigabyte, with enough bytes after its header to hold that.
    let header = [&[0x28, 0xb5, 0x2f, 0xfd, 0xa0][..], &(1_u32 << 30).to_le_bytes()].concat();
    let huge = [header, vec![0; 1 << 15]].concat();
    let (store, original) = with_a_difference();
    let listing = pieces(&store).into_iter().find(|piece| piece.frames.len() == 1).unwrap();
    let changes: [&dyn Fn(&mut StoredPiece); 9] = [
        &|piece| piece.base = Some(piece.id),
        &|piece| piece.base = Some([7; 16]),
        &|piece| piece.base = Some(listing.id),
        &|piece| piece.base = None,
        &|piece| piece.depth = 0,
        &|piece| piece.depth = 200,
        &|piece| piece.labels = None,
        &|piece| piece.frames = vec![piece.frames[0].clone(); 1000],
        &|piece| piece.frames[2] = huge.clone(),
    ];
    for (number, change) in changes.iter().enumerate() {
        let (mut tx, mut piece) = (store.write().unwrap(), original.clone());
        assert!(tx.remove::<StoredPiece>(&(piece.id, piece.depth, piece.base)).unwrap());
        change(&mut piece);
        tx.put(&piece).unwrap();
        assert!(is_refused(&tx), "{number}");
    }
}

#[test]
fn a_missing_table_is_an_error() {
    let (store, _) = with_a_difference();
    for table in ["graph_parts", "graph_names", "graph_pieces"] {
        let mut tx = store.write().unwrap();
        tx.remove_table(table).unwrap();
        assert!(is_refused(&tx), "{table}");
    }
}

#[test]
fn importing_again_mends_a_damaged_base_and_nothing_builds_on_one() {
    let (store, difference) = with_a_difference();
    let base = pieces(&store).into_iter().find(|piece| Some(piece.id) == difference.base).unwrap();
    let mut tx = store.write().unwrap();
    tx.put(&StoredPiece { checksum: !base.checksum, ..base }).unwrap();
    tx.remove_untyped("graph_dumps", "a").unwrap();
    assert!(is_refused(&tx));
    tx.commit("Damage a base").unwrap();

    add(&store, &[("c", 1, 2)]);
    let archive = head(&store);
    assert!(records(&archive, &archive.dump("c").unwrap()) == build(1, 2));
    add(&store, &[("a", 1, 0)]);
    assert_holds(&store, &[("a", 1, 0), ("b", 1, 1), ("c", 1, 2)]);
}
