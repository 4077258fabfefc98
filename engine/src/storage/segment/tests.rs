//! Packed segments in files, with their large records in a list.

use std::sync::Arc;

use fastrand::Rng;
use parking_lot::Mutex;

use super::packing::MAX_PAGE;
use super::*;
use crate::backend::MemoryBackend;
use crate::storage::error::{Error, Result};
use crate::storage::file::{self, NamedFile};
use crate::storage::tables::Tables;
use crate::types::codec::ByteRange;
use crate::types::schema::wire;

const HASHER: IdHasher = IdHasher { bits: 64 };
const TABLE: u32 = 7;

#[derive(Debug, Default)]
struct Shelf {
    values: Mutex<Vec<Vec<u8>>>,
    reads: Mutex<Vec<u8>>,
}

impl LargeValues for Shelf {
    fn reference(&self, value: &[u8]) -> Result<Option<Vec<u8>>> {
        Ok(self.values.lock().iter().position(|kept| kept == value).map(|at| vec![at as u8]))
    }

    fn read(&self, reference: &[u8], out: &mut Vec<u8>) -> Result<()> {
        self.reads.lock().extend(reference);
        out.extend(&self.values.lock()[usize::from(reference[0])]);
        Ok(())
    }
}

/// A file of one segment.
#[derive(Clone)]
struct Written {
    bytes: Vec<u8>,
    extent: Extent,
    packing: Packing,
}

impl Written {
    fn new(packing: &Packing, fill: impl FnOnce(&mut Output) -> Result<Extent>) -> Self {
        let backend = MemoryBackend::new();
        let extent = file::create(&backend, "file", |sink| {
            let mut output = Output::new(sink, 0)?;
            (output.packing, output.effort) = (packing.clone(), Effort::Thorough);
            fill(&mut output)
        });
        let file = NamedFile::open(&backend, "file").unwrap();
        let bytes = file.read(0, file.size().unwrap() as usize).unwrap();
        Self { bytes, extent: extent.unwrap(), packing: packing.clone() }
    }

    fn of(packing: &Packing, rows: &[RawRow]) -> Self {
        Self::new(packing, |out| write(out, rows.iter().cloned().map(Ok), HASHER, &Tables::new()))
    }

    fn open(&self) -> Result<Arc<Segment>> {
        let backend = MemoryBackend::new();
        file::create(&backend, "file", |sink| sink.put(&self.bytes))?;
        let (file, len) = (NamedFile::open(&backend, "file")?, self.bytes.len() as u64);
        let source = Source::new(file, len, self.extent, Cache::new(1 << 24))?;
        Segment::open(source.with_packing(self.packing.clone()))
    }

    fn rows(&self) -> Result<Vec<RawRow>> {
        Rows::all(&self.open()?).collect()
    }

    /// The segment's own bytes, which must be in one blob.
    fn segment_bytes(&mut self) -> &mut [u8] {
        &mut self.bytes[self.extent.start as usize + 8..][..self.extent.len as usize]
    }
}

fn packed(shelf: Option<&Arc<Shelf>>) -> Packing {
    Packing { is_packed: true, large_values: shelf.map(|shelf| Arc::clone(shelf) as _) }
}

fn row_in(schema: u32, key: &[u8], value: &[u8]) -> RawRow {
    let mut bytes = Vec::new();
    put_row(&mut bytes, TABLE, schema, key, value);
    RawRow::copy_of(&bytes).unwrap()
}

fn prose(count: u32) -> Vec<RawRow> {
    let mut rng = Rng::with_seed(1);
    let mut word = || format!("{:016x}", Rng::with_seed(rng.u64(..300)).u64(..));
    let row = |number: u32| {
        row_in(1, &number.to_be_bytes(), [(); 8].map(|()| word()).concat().as_bytes())
    };
    (0..count).map(row).collect()
}

/// Rows `a` to `e`. `b` and `d` are on the shelf, the second with its key inside, and `e` is large
/// but is not.
fn shelved() -> (Arc<Shelf>, Vec<RawRow>, Written) {
    let mut rng = Rng::with_seed(1);
    let mut noise = |len| Vec::from_iter((0..len).map(|_| rng.u8(128..)));
    let values = vec![noise(LARGE_VALUE), [&b"\x01d"[..], &noise(50_000)].concat()];
    let rows = [
        (b"a", &b"small"[..]),
        (b"b", &values[0]),
        (b"c", b"x"),
        (b"d", &values[1]),
        (b"e", &[0; 9000]),
    ];
    let rows = Vec::from(rows.map(|(key, value)| row_in(1, key, value)));
    let shelf = Arc::new(Shelf { values: values.into(), ..Shelf::default() });
    let written = Written::of(&packed(Some(&shelf)), &rows);
    (shelf, rows, written)
}

fn stack(layers: impl Into<Vec<Arc<Segment>>>) -> Stack {
    Stack { layers: layers.into(), hasher: HASHER }
}

fn keys_from(stack: &Stack, start: &[u8], direction: Direction) -> Result<Vec<u8>> {
    let keys = ByteRange { start: start.into(), end: None };
    stack.range(TABLE, &keys, direction)?.map(|row| Ok(row?.key()[0])).collect()
}

#[test]
fn a_large_record_is_referred_to_and_read_once() {
    let (shelf, rows, written) = shelved();
    assert!(written.extent.len < 300, "{}", written.extent.len);
    assert_eq!(written.rows().unwrap(), rows);

    let segment = written.open().unwrap();
    segment.verify(HASHER, &Tables::new()).unwrap();
    assert_eq!(segment.size(), build(rows.iter().cloned().map(Ok), HASHER).unwrap().size());
    let stack = stack([segment]);
    shelf.reads.lock().clear();
    for row in rows.iter().chain(&rows) {
        assert_eq!(stack.get(TABLE, row.key()).unwrap().as_ref(), Some(row));
        assert_eq!(stack.bucket(HASHER.id(TABLE, row.key())).unwrap(), std::slice::from_ref(row));
    }
    assert_eq!(keys_from(&stack, b"", Direction::Backward).unwrap(), b"edcba");
    assert_eq!(*shelf.reads.lock(), [0, 1]);
}

#[test]
fn a_copy_keeps_references_unread_but_another_file_gets_the_records() {
    let (shelf, rows, written) = shelved();
    let segment = written.open().unwrap();
    let copied = Written::new(&written.packing, |output| copy(output, &segment));
    assert!(shelf.reads.lock().is_empty());
    assert_eq!(copied.rows().unwrap(), rows);

    let stack = stack([segment]);
    for packing in [packed(None), Packing { is_packed: false, ..written.packing }] {
        let other = Written::new(&packing, |output| stack.write(output, true, &Tables::new()));
        assert!(other.extent.len > 40_000);
        assert_eq!(other.rows().unwrap(), rows);
    }
}

#[test]
fn a_damaged_large_record_fails_only_its_own_reads() {
    let (shelf, rows, written) = shelved();
    shelf.values.lock()[0][100] ^= 1;
    let segment = written.open().unwrap();
    let alone = stack([Arc::clone(&segment)]);
    let failing = rows.iter().filter(|row| alone.get(TABLE, row.key()).is_err());
    assert_eq!(Vec::from_iter(failing.map(RawRow::key)), [b"b"]);
    assert!(matches!(keys_from(&alone, b"", Direction::Forward), Err(Error::Damaged { .. })));
    assert_eq!(keys_from(&alone, b"ba", Direction::Forward).unwrap(), b"cde");
    assert_eq!(Rows::all(&segment).flatten().count(), 4);
    assert!(Rows::all(&segment).with_stubs().all(|row| row.unwrap().is_live()));
    assert!(segment.verify(HASHER, &Tables::new()).is_err());

    // It is not read where it is hidden, nor to learn that it hides another.
    let small = build([Ok(row_in(1, b"b", b"new"))].into_iter(), HASHER).unwrap();
    let hidden = stack([Arc::clone(&segment), Arc::clone(&small)]);
    assert_eq!(keys_from(&hidden, b"", Direction::Forward).unwrap(), b"abcde");
    assert_eq!(hidden.all().map(Result::unwrap).count(), 5);
    assert!(!stack([small, segment]).shows(0, &rows[1]).unwrap());
}

#[test]
fn a_stub_that_lies_is_damage() {
    let (shelf, rows, _) = shelved();
    let whole = rows[1].get();
    let forged = |key: &[u8], len: usize, shelf| {
        let mut value = Vec::new();
        wire::put_bytes(&mut value, &whole.bytes[..whole.bytes.len() - LARGE_VALUE]);
        wire::put_count(&mut value, len);
        value.extend(crc32fast::hash(whole.bytes).to_le_bytes().into_iter().chain([0]));
        Written::of(&packed(shelf), &[row_in(TOMBSTONE, key, &value)]).rows()
    };
    assert!(forged(b"b", MAX_RECORD_LEN + 1, Some(&shelf)).is_err());
    assert!(shelf.reads.lock().is_empty());
    assert_eq!(forged(b"b", LARGE_VALUE, Some(&shelf)).unwrap(), rows[1..2]);
    assert!(forged(b"b", LARGE_VALUE + 1, Some(&shelf)).is_err());
    assert!(forged(b"c", LARGE_VALUE, Some(&shelf)).is_err());
    assert!(forged(b"b", LARGE_VALUE, None).is_err());
}

#[test]
fn every_flipped_byte_is_noticed_in_both_formats() {
    for packing in [Packing::default(), packed(None)] {
        let written = Written::of(&packing, &prose(35));
        for at in 0..written.extent.len as usize {
            let mut flipped = written.clone();
            flipped.segment_bytes()[at] ^= 1 << (at % 8);
            let checked = flipped.open().and_then(|segment| {
                Rows::all(&segment).try_for_each(|row| row.map(drop))?;
                segment.ids.fingerprint()
            });
            assert!(matches!(checked, Err(Error::Damaged { .. })), "byte {at}");
        }
    }
}

#[test]
fn a_dictionary_survives_damage_to_one_copy() {
    let rows = prose(5000);
    let mut written = Written::of(&packed(None), &rows);
    let bytes = written.segment_bytes();
    let second = 1 + memchr::memmem::find(&bytes[1..], &bytes[..64]).unwrap();
    bytes[100] ^= 1;
    assert_eq!(written.rows().unwrap(), rows);
    written.segment_bytes()[second + 100] ^= 1;
    assert!(written.rows().is_err());
}

#[test]
fn a_directory_cannot_make_a_page_unpack_past_the_limit() {
    let mut written = Written::of(&packed(None), &[row_in(1, b"k", &vec![0; 4 << 20])]);
    let Extent { len, summary_len, salt, .. } = written.extent;
    let varint = |number| {
        let mut bytes = Vec::new();
        wire::put_count(&mut bytes, number);
        bytes
    };
    let mut stated = 1 + written.rows().unwrap()[0].get().bytes.len();
    for lie in [stated - 1, MAX_PAGE, MAX_PAGE + 1] {
        let offset = len - summary_len;
        let (summary, crc) =
            written.segment_bytes()[offset as usize..].split_last_chunk_mut().unwrap();
        let at = memchr::memmem::rfind(summary, &varint(stated)).unwrap();
        summary[at..at + 4].copy_from_slice(&varint(lie));
        (*crc, stated) = (pages::page_crc(salt, offset, summary), lie);
        let error = written.rows().unwrap_err().to_string();
        assert_eq!(error.contains("past the limit"), lie > MAX_PAGE, "{error}");
        assert_eq!(error.contains("cannot be unpacked"), lie <= MAX_PAGE, "{error}");
    }
}
