//! Repositories that the original implementation wrote.

use std::fs;
use std::path::{Path, PathBuf};

use pipbag::pippin::{
    Block, FileKind, Header, LOG_MARKER, LogReader, Repository, Snapshot, SumRule, Version,
};
use serde_json::{Map, Value, json};

use super::support::assert_mentions;

fn corpus(part: &str) -> PathBuf {
    let root = std::env::var_os("PIPBAG_CORPUS").expect("set PIPBAG_CORPUS to the corpus folder");
    Path::new(&root).join("pippin").join(part)
}

fn good_folders() -> Vec<PathBuf> {
    let folders: Vec<_> =
        fs::read_dir(corpus("good")).unwrap().map(|e| e.unwrap().path()).collect();
    assert!(folders.len() >= 15);
    folders
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn describe(repository: &Repository) -> Value {
    let states = repository.history().iter().map(|state| {
        json!({
            "sum": state.sum.to_string(),
            "parents": state.parents.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "number": state.meta.number,
            "timestamp": state.meta.time,
            "text": state.meta.text,
            "flags": state.meta.flags,
            "element_count": state.element_count,
        })
    });
    let elements = repository.tips().into_iter().map(|tip| {
        let elements = repository.elements(tip).unwrap().into_iter();
        (tip.to_string(), elements.map(|(id, data)| (id.to_string(), hex(data))).collect())
    });
    let mut files = repository.files().to_vec();
    files.sort_by(|a, b| a.path.cmp(&b.path));
    let files = files.iter().map(|file| {
        let fields = file.header.blocks.iter().map(|block| match block {
            Block::Remark(text) => json!({ "remark": text }),
            Block::User(data) => json!({ "user": hex(data) }),
            other => panic!("unexpected {other:?}"),
        });
        json!({
            "file": file.path.file_name().unwrap().to_str(),
            "version": file.header.version().number(),
            "fields": fields.collect::<Vec<_>>(),
        })
    });
    json!({
        "name": repository.name(),
        "tips": repository.tips().iter().map(ToString::to_string).collect::<Vec<_>>(),
        "states": states.collect::<Vec<_>>(),
        "elements": elements.collect::<Map<_, _>>(),
        "files": files.collect::<Vec<_>>(),
    })
}

fn assert_reads_as(repository: &Repository, expected_file: &Path) {
    let expected: Map<_, _> = serde_json::from_slice(&fs::read(expected_file).unwrap()).unwrap();
    let actual = describe(repository);
    for (field, value) in &expected {
        assert_eq!(&actual[field], value, "{field} of {}", expected_file.display());
    }
}

#[test]
#[ignore = "needs PIPBAG_CORPUS"]
fn every_good_repository_reads_as_expected() {
    for folder in good_folders() {
        let repository = Repository::open(&folder).unwrap();
        assert_reads_as(&repository, &folder.join("expected.json"));
        assert!(repository.warnings().is_empty(), "{:?}", repository.warnings());
        let stale = repository.history().iter().any(|state| state.rule == SumRule::Stale);
        assert_eq!(stale, folder.ends_with("text-repl-stale"), "{}", folder.display());
    }
}

#[test]
#[ignore = "needs PIPBAG_CORPUS"]
fn every_file_of_the_latest_version_is_rewritten_byte_for_byte() {
    let mut rewritten = 0;
    for folder in good_folders() {
        for file in Repository::open(&folder).unwrap().files() {
            if file.header.version() != Version::LATEST {
                continue;
            }
            let original = fs::read(&file.path).unwrap();
            let (_, header_len) = Header::read_with_len(&mut &original[..]).unwrap();
            let mut body = Vec::new();
            if file.header.kind() == FileKind::Snapshot {
                Snapshot::read_file(&original[..]).unwrap().1.write(&mut body).unwrap();
            } else {
                body.extend(LOG_MARKER);
                for commit in LogReader::new(&original[..]).unwrap() {
                    commit.unwrap().write(&mut body).unwrap();
                }
            }
            assert!(body == original[header_len as usize..], "{}", file.path.display());
            rewritten += 1;
        }
    }
    assert!(rewritten >= 50, "{rewritten}");
}

#[test]
#[ignore = "needs PIPBAG_CORPUS"]
fn a_stale_snapshot_is_warned_of_and_bridged_by_the_logs() {
    let folder = corpus("bad/repl-stale-snapshot");
    let repository = Repository::open(&folder).unwrap();
    assert_reads_as(&repository, &folder.join("expected-without-ss1.json"));
    assert_eq!(repository.warnings().len(), 1);
    assert_mentions(&repository.warnings()[0], &["text-ss1.pip"]);
}

#[test]
#[ignore = "needs PIPBAG_CORPUS"]
fn unsupported_repositories_are_refused_by_cause() {
    let error = |name| Repository::open(corpus(name)).unwrap_err();
    assert_mentions(error("bad/legacy-moves"), &["element moves", "unsupported"]);
    assert_mentions(error("bad/sha2-20160201"), &["20160201", "20160310", "20160516", "20160815"]);
}
