//! The reader on whole, joined, compressed and cut dumps.

use std::io::{self, Read};

use pipbag::bgv::*;

use super::fixtures::*;

/// The records before the first error, and that error.
fn salvage(source: impl Read) -> (Vec<Record>, Option<Error>) {
    let mut error = None;
    let records = Reader::new(source).filter_map(|record| record.map_err(|e| error = Some(e)).ok());
    (records.collect(), error)
}

#[test]
fn a_dump_spelled_out_by_hand_reads_with_reused_slots_and_a_lying_tag() {
    let dump = [
        b"BIGV\x07\x00".as_slice(),
        b"\x03\x00\x02",
        b"\x00\xff\xfe\x01\0\0\0\x01k\x01\0\0\0\x2a", // defines slot 65534 as "k"; 42
        b"\x01\xff\xfe\x00\x00\xff\xfe\x03\0\0\0\x02\xffC\x00", // "k"; redefines it as a class
        b"\x00\x05\x05\x05\0\0\0\0\x00\x01",
        b"\x00\x00\x00\x01\0\0\0\x01c\x00\x01\xff\xfe", // "c"; the class, tagged as a string
    ];
    let class = Entry::Class(Class::new("\u{fffd}C").into());
    let document = [("k", 42.into()), ("k", class.clone().into())].into_iter().collect();
    let group = Group { properties: property("c", class), ..Group::default() };
    let expected =
        [Record::Header(Version::GRAALVM), Record::Document(document), Record::BeginGroup(group)];
    assert_eq!(decode(&dump.concat()), expected);
}

#[test]
fn skipping_gives_the_same_records_with_empty_graphs() {
    let emptied = everything().into_iter().map(|record| match record {
        Record::Graph(title, _) => Record::Graph(title, Graph::default()),
        other => other,
    });
    let bytes = encode(&everything());
    let skipped: Vec<_> = Reader::new(&bytes[..]).skip_graphs(true).map(Result::unwrap).collect();
    assert_eq!(skipped, emptied.collect::<Vec<_>>());
}

#[test]
fn a_graph_read_after_skipping_sees_the_entries_that_skipped_graphs_defined() {
    let bytes = encode(&everything());
    let mut reader = Reader::new(&bytes[..]).skip_graphs(true);
    reader.nth(everything().len() - 2);
    reader.set_skip_graphs(false);
    assert_eq!(reader.next().map(Result::unwrap), everything().pop());
}

#[test]
fn gzip_members_may_split_a_dump_anywhere_and_be_padded() {
    let bytes = encode(&everything());
    let (head, tail) = bytes.split_at(101);
    assert_eq!(decode(&[gzip(head), gzip(&[]), gzip(tail), vec![0; 9]].concat()), everything());
}

#[test]
fn a_source_that_trickles_and_is_interrupted_loses_nothing() {
    struct Trickle<'a>(&'a [u8], bool);
    impl Read for Trickle<'_> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            self.1 = !self.1;
            if self.1 { Err(io::ErrorKind::Interrupted.into()) } else { self.0.read(&mut out[..1]) }
        }
    }
    let plain = encode(&everything());
    for bytes in [gzip(&plain), plain] {
        let (records, error) = salvage(Trickle(&bytes, false));
        assert!(error.is_none(), "{error:?}");
        assert_eq!(records, everything());
    }
}

#[test]
fn a_second_header_closes_groups_and_empties_the_pool() {
    let first = encode(&everything());
    assert_eq!(decode(&first.repeat(2)), [everything(), everything()].concat());
    let error = |tail: &[u8]| salvage(&[&first, tail].concat()[..]).1.unwrap();
    assert!(matches!(error(b"BIGV\x07\x00\x02").kind(), ErrorKind::UnmatchedEndGroup));
    assert!(matches!(error(b"BIGV\x07\x00\x00\x01\0\0").kind(), ErrorKind::UndefinedSlot(0)));
}

#[test]
fn a_dump_cut_at_any_byte_yields_every_complete_record() {
    let (all, bytes) = (everything(), encode(&everything()));
    let ends = record_ends(&bytes);
    for cut in 1..=bytes.len() {
        let (records, error) = salvage(&bytes[..cut]);
        assert_eq!(records, all[..ends.partition_point(|&end| end <= cut)]);
        let error =
            error.map(|error| (matches!(error.kind(), ErrorKind::Truncated), error.offset()));
        assert_eq!(error, (!ends.contains(&cut)).then_some((true, cut as u64)));
    }
}

#[test]
fn a_damaged_gzip_stream_yields_what_came_before_and_says_so() {
    let whole = gzip(&encode(&everything()));
    let mut bad_checksum = whole.clone();
    bad_checksum[whole.len() - 8] ^= 1;
    let cases = [
        (whole[..whole.len() - 1].to_vec(), "cut short"),
        (bad_checksum, "corrupt"),
        ([&whole[..], b"trailing garbage"].concat(), "corrupt"),
    ];
    for (bytes, cause) in cases {
        let (records, error) = salvage(&bytes[..]);
        assert_eq!(records, everything());
        assert!(error.unwrap().to_string().contains(cause));
    }
}

#[test]
fn what_is_no_dump_gets_a_message_that_names_the_cause() {
    let message = |bytes: &[u8]| salvage(bytes).1.unwrap().to_string();
    assert_eq!(message(b""), "the file is empty (at byte 0)");
    assert!(message(&gzip(b"")).contains("empty"));
    assert!(message(b"\x01hello").starts_with("not a BGV dump"));
    assert!(
        message(b"BIGV\x08\x01")
            .starts_with("BGV version 8.1 is not supported; versions 1.0 to 8.0")
    );
    assert!(
        message(b"BIGV\x06\x01\x03\0\0").starts_with("BGV version 6.1 has no document properties")
    );
    assert_eq!(message(b"BIGV\x07\x00\x63"), "99 is not a valid record tag (at byte 6)");
}

#[test]
fn a_title_expands_like_a_java_format() {
    let name = |format: &str, args| Title { id: 0, format: format.into(), args }.to_string();
    assert_eq!(name("100%s", vec![]), "100%s");
    assert_eq!(name("Before Inline", vec![1.into()]), "Before Inline");
    assert_eq!(
        name("%d%% of %s, %s%", vec![5.into(), node_ref().into()]),
        "5% of 7 : PlainNode, ?%"
    );
}
