//! What a later release has written is refused, and never cut off as a torn tail.

use std::sync::Arc;

use pipbag::backend::MemoryBackend;
use pipbag::{Error, Options, Store};

use crate::files::{self, Files, LOG};
use crate::model::add;
use crate::packed::{self, Part};

fn two_commits(options: Options) -> Files {
    let backend = Arc::new(MemoryBackend::new());
    let store = options.open_backend(backend.clone()).unwrap();
    (1..=2).for_each(|id| _ = add(&store, id).unwrap());
    files::read(&*backend)
}

fn assert_refused(files: &Files, edit: impl FnOnce(&mut Vec<u8>)) {
    let backend = files::edited(files, LOG, edit);
    let before = files::read(&*backend);
    let opened = Store::options().open_backend(backend.clone());
    assert!(matches!(opened, Err(Error::NewerFormat { .. })), "{opened:?}");
    let repaired = Store::options().repair_backend(backend.clone());
    assert!(matches!(repaired, Err(Error::NewerFormat { .. })), "{repaired:?}");
    assert_eq!(files::read(&*backend), before);
}

fn last_part(log: &[u8]) -> Part {
    packed::parts(log).unwrap().pop().unwrap()
}

#[test]
fn an_unknown_kind_of_part_is_a_newer_format() {
    assert_refused(&two_commits(Store::options()), |log| {
        let part = last_part(log);
        log[part.start + 1] = 9;
        packed::reseal(log, &part);
    });
}

#[test]
fn an_unknown_action_or_flag_in_a_seal_is_a_newer_format() {
    for field in [0, 1] {
        assert_refused(&two_commits(Store::options()), |log| {
            let part = last_part(log);
            assert_eq!(part.kind, packed::SEAL);
            let mut at = part.body.start;
            let changes = packed::varint(log, &mut at);
            let (description, crc) =
                log[at + changes..part.body.end].split_last_chunk_mut().unwrap();
            description[field] = 99;
            *crc = crc32fast::hash(description).to_be_bytes();
            packed::reseal(log, &part);
        });
    }
}

#[test]
fn an_unknown_action_in_a_plain_entry_is_a_newer_format() {
    assert_refused(&two_commits(Store::options().plain_log(true)), |log| {
        let start = files::entries(log)[1];
        let salt = log[files::find(log, "Upipbag") + 35..][..8].to_vec();
        let len = 8 * usize::from(log[start + 17]);
        let (fields, crc) = log[start + 32..][..len].split_last_chunk_mut().unwrap();
        fields[17] = 99;
        let place = [0, start as u64].map(u64::to_be_bytes).concat();
        *crc = crc32fast::hash(&[&salt, &place, &*fields].concat()).to_be_bytes();
    });
}
