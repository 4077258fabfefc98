use pipbag::pippin::{Block, Error, FileKind, FileName, Header, Result};

use super::support::{assert_mentions, sealed};

fn read_with(block: &[u8]) -> Result<Header> {
    let start = b"PIPPINSS20160815test\0\0\0\0\0\0\0\0\0\0\0\0";
    Header::read(&mut &sealed(&[start, block, b"HSUM BLAKE2 16\0\0"])[..])
}

/// Checks that the block reads back, and returns the letter of the form it took.
fn round_trip(block: Block) -> char {
    let mut header = Header::new(FileKind::Log, "tëst").unwrap();
    header.blocks.push(block);
    let mut bytes = Vec::new();
    header.write(&mut bytes).unwrap();
    assert_eq!(Header::read_with_len(&mut &bytes[..]).unwrap(), (header, bytes.len() as u64));
    bytes[32].into()
}

#[test]
fn remarks_of_every_length_take_the_shortest_form_that_reads_back() {
    for len in 0..600 {
        let expected = match len {
            0..=14 => 'H',
            15..=557 => 'Q',
            _ => 'B',
        };
        assert_eq!(round_trip(Block::Remark("x".repeat(len))), expected, "{len}");
    }
}

#[test]
fn user_fields_keep_their_exact_length() {
    for len in 0..600 {
        let expected = match len {
            14 => 'H',
            ..=557 if len % 16 == 13 => 'Q',
            _ => 'B',
        };
        assert_eq!(round_trip(Block::User(vec![0; len])), expected, "{len}");
    }
}

#[test]
fn padded_user_fields_keep_their_zeros() {
    let header = read_with(b"HUab\0\0\0\0\0\0\0\0\0\0\0\0").unwrap();
    assert_eq!(header.blocks, [Block::User(b"ab\0\0\0\0\0\0\0\0\0\0\0\0".to_vec())]);
}

#[test]
fn inessential_and_deprecated_blocks_are_accepted() {
    round_trip(Block::Inessential(b"zebra".to_vec()));
    assert_eq!(read_with(b"HCSFabcd\0\0\0\0\0\0\0\x09").unwrap().blocks, []);
}

#[test]
fn a_partition_id_survives_rewriting() {
    let header = read_with(b"HPARTID \0\0\0\0\x01\0\0\0").unwrap();
    assert_eq!(header.partition, Some(1 << 24));
    let mut bytes = Vec::new();
    header.write(&mut bytes).unwrap();
    assert_eq!(&bytes[32..48], b"HPARTID \0\0\0\0\x01\0\0\0");
}

#[test]
fn unknown_essential_blocks_and_checksums_are_refused_by_name() {
    assert_mentions(read_with(b"HZIPPED\0\0\0\0\0\0\0\0\0").unwrap_err(), &["ZIPPED", "byte 32"]);
    assert_mentions(read_with(b"HSUM SHA-2 256\0\0").unwrap_err(), &["SHA-2 256", "BLAKE2 16"]);
    assert_mentions(read_with(b"HSUM BLAKE2 32\0\0").unwrap_err(), &["BLAKE2 32"]);
}

#[test]
fn misframed_blocks_are_refused() {
    for start in [&b"H1"[..], b"Q0R", b"Q[R", b"B\0\0\0R", b"B\0\0\x04R", b"XR", b"HR\xFF"] {
        let mut block = start.to_vec();
        block.resize(16, 0);
        let error = read_with(&block).unwrap_err();
        assert!(matches!(error, Error::Malformed { offset: 32, .. }), "{start:?}: {error}");
    }
}

#[test]
fn headers_that_would_not_read_back_are_not_written() {
    for name in ["", "a\0b", "seventeen bytes!!"] {
        assert!(Header::new(FileKind::Log, name).is_err(), "{name:?}");
    }
    for block in [Block::Inessential(b"Zebra".to_vec()), Block::User(vec![0; (1 << 24) - 5])] {
        let mut header = Header::new(FileKind::Log, "exactly 16 bytes").unwrap();
        header.blocks.push(block);
        let mut bytes = Vec::new();
        assert!(header.write(&mut bytes).is_err());
        assert!(bytes.is_empty());
    }
}

#[test]
fn file_names_parse_and_sort_by_number() {
    let names = ["ss0.pip", "a-ss-ss2.pip", "a-ss-ss2-cl9.piplog", "a-ss-ss2-cl10.piplog"];
    let parsed = names.map(|name| FileName::parse(name).unwrap());
    assert!(parsed.is_sorted());
    assert_eq!(parsed.map(|name| name.to_string()), names);
    for name in ["a-ss01.pip", "a-ss+1.pip", "a-ss1.piplog", "a-ss1-cl0.pip", "class1.pip"] {
        assert_eq!(FileName::parse(name), None, "{name}");
    }
}
