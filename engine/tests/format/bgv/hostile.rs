//! Dumps built to exhaust the stack or memory.

use std::io::{self, Read};
use std::sync::Arc;

use pipbag::bgv::limits::*;
use pipbag::bgv::*;

use super::fixtures::*;

const HEADER: &[u8] = b"BIGV\x08\x00";
/// A document with one property, named by slot 0, up to its value.
const DOCUMENT: &[u8] = b"\x03\x00\x01\x00\x00\x00\x01\0\0\0\x01k";

/// The message with which reading ends, which must not depend on whether graphs are skipped.
fn refusal(parts: &[&[u8]]) -> String {
    let bytes = [HEADER, &parts.concat()].concat();
    let [built, skipped] = [false, true].map(|skip| {
        Reader::new(&bytes[..]).skip_graphs(skip).find_map(Result::err).unwrap().to_string()
    });
    assert_eq!(built, skipped);
    built
}

/// The start of a position in `slot`, up to its caller. Slot 1 holds the method.
fn frame(slot: u16) -> Vec<u8> {
    [&[0][..], &slot.to_be_bytes(), b"\x09\x04\x00\x01\0\0\0\0\x05"].concat()
}

/// A document that puts a method in slot 1.
fn method_in_slot_1() -> Vec<u8> {
    encode(&[
        Record::Header(Version::NEWEST),
        Record::Document(property("k", Entry::Method(method("C", "m")))),
    ])
}

#[test]
fn a_huge_length_allocates_nothing() {
    assert!(refusal(&[DOCUMENT, b"\x07\x03\x7f\xff\xff\xff"]).contains("bytes in one record"));
    assert!(refusal(&[DOCUMENT, b"\x07\x00\x7f\xff\xff\xff"]).contains("items in one record"));
    assert!(refusal(&[DOCUMENT, b"\x07\x00\x01\xff\xff\xff"]).contains("ends in the middle"));
    assert!(refusal(&[DOCUMENT, b"\x07\x01\xff\xff\xff\xff"]).contains("-1 is not a valid length"));
}

#[test]
fn graphs_and_groups_nest_only_so_deep() {
    let title = b"\x01\0\0\0\0\0\0\0\0\0\0\0\0";
    let nesting = b"\x00\x01\x00\x00\x00\x01\0\0\0\x01k\x08".repeat(100_000);
    assert!(refusal(&[title, &nesting]).contains("more than 32 nested graphs"));
    assert!(
        refusal(&[&b"\x00\x05\x05\x05\0\0\0\0\0\0".repeat(2000)]).contains("1024 nested groups")
    );
}

#[test]
fn an_entry_cannot_be_defined_in_terms_of_its_own_kind() {
    let enums = b"\x00\x00\x01\x02".repeat(100_000);
    assert!(refusal(&[DOCUMENT, b"\x00", &enums]).starts_with("expected a class, found an enum"));
}

#[test]
fn callers_are_limited_whether_defined_at_once_or_one_by_one() {
    let nested = frame(100).repeat(100_000);
    assert!(refusal(&[&method_in_slot_1(), DOCUMENT, b"\x00", &nested]).contains("4096 frames"));
    let first = [DOCUMENT, b"\x00", &frame(100), b"\x05"].concat();
    let next = [DOCUMENT, b"\x00", &frame(100), b"\x09\x00\x64"].concat().repeat(MAX_CALLER_DEPTH);
    assert!(refusal(&[&method_in_slot_1(), &first, &next]).contains("4096 frames"));
}

#[test]
fn the_deepest_allowed_dump_is_written_read_compared_and_dropped() {
    let innermost = graph_with(property("at", Entry::Position(position(MAX_CALLER_DEPTH as i32))));
    let wrap = |graph| graph_with(property("inner", Value::Graph(Arc::new(graph))));
    let deepest = (0..MAX_GRAPH_DEPTH).fold(innermost, |graph, _| wrap(graph));
    let records = [Record::Header(Version::GRAALVM), graph("deep", deepest.clone())];
    assert!(decode(&encode(&records)) == records);
    let mut writer = Writer::new(io::sink(), Version::GRAALVM).unwrap();
    assert!(writer.write(&graph("deeper", wrap(deepest))).is_err());
    assert!(
        writer
            .write(&Record::Document(property("at", Entry::Position(position(100_000)))))
            .is_err()
    );
}

#[test]
fn entries_that_outlive_their_slots_count_against_the_pool() {
    const STRING_BYTES: u32 = 8 << 20;
    // Each signature keeps a string alive whose own slot the next one takes.
    let documents = (10..200u16).map(|slot| {
        let signature =
            [b"\x00\x00", &slot.to_be_bytes()[..], b"\x08\0\0\x00\x00\x01\x01"].concat();
        let start = [DOCUMENT, &signature, &STRING_BYTES.to_be_bytes()].concat();
        io::Cursor::new(start).chain(io::repeat(b'x').take(STRING_BYTES.into()))
    });
    let bomb =
        documents.fold(Box::new(HEADER) as Box<dyn Read>, |all, next| Box::new(all.chain(next)));
    let error = Reader::new(bomb).find_map(Result::err).unwrap();
    assert!(error.to_string().contains("bytes in the constant pool"), "{error}");
}

#[test]
fn any_one_changed_byte_gives_records_or_an_error() {
    let bytes = encode(&everything());
    let ends = record_ends(&bytes);
    let mut random = fastrand::Rng::with_seed(1);
    for at in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[at] = if random.bool() { random.u8(..12) } else { random.u8(..) };
        for skip in [false, true] {
            let records = Reader::new(&damaged[..]).skip_graphs(skip).flatten().count();
            assert!(records >= ends.partition_point(|&end| end <= at), "byte {at}");
        }
    }
}
