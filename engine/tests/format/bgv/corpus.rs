//! Real dumps, what they are known to hold, and the independent checker.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use flate2::read::GzDecoder;

/// The one dump of the corpus that is cut short.
pub const TRUNCATED: &str = "other-versions/v3.0-truncated.bgv";

/// What is known about one graph.
#[derive(Debug, PartialEq)]
pub struct Row {
    pub nodes: u64,
    pub edges: u64,
    pub blocks: u64,
    pub title: String,
}

fn root() -> PathBuf {
    std::env::var_os("PIPBAG_CORPUS").expect("set PIPBAG_CORPUS to the corpus folder").into()
}

pub fn path(relative: &str) -> PathBuf {
    root().join("bgv").join(relative)
}

/// The complete graphs of each file, by its path below `bgv/`.
pub fn expected() -> BTreeMap<String, Vec<Row>> {
    let mut table = String::new();
    GzDecoder::new(File::open(path("expected.tsv.gz")).unwrap())
        .read_to_string(&mut table)
        .unwrap();
    let mut files = BTreeMap::<_, Vec<_>>::new();
    for line in table.lines() {
        let cells: Vec<_> = line.split('\t').collect();
        let number = |column: usize| cells[column].parse::<u64>().unwrap();
        let rows = files.entry(cells[0].to_owned()).or_default();
        assert_eq!(number(1), rows.len() as u64);
        let title = cells[6].to_owned();
        rows.push(Row { nodes: number(2), edges: number(3), blocks: number(4), title });
    }
    files
}

/// Escapes a title as the table does, which is Python's `unicode_escape`.
pub fn escape(title: &str) -> String {
    let escaped = title.chars().map(|c| match c {
        '\\' | '\t' | '\n' | '\r' => c.escape_default().to_string(),
        ' '..='~' => c.to_string(),
        '\0'..='\u{ff}' => format!("\\x{:02x}", u32::from(c)),
        '\u{100}'..='\u{ffff}' => format!("\\u{:04x}", u32::from(c)),
        _ => format!("\\U{:08x}", u32::from(c)),
    });
    escaped.collect()
}

/// Asks the independent reader whether two files hold the same records.
pub fn assert_same_records(original: &Path, copy: &Path) {
    let mut checker = Command::new("python3");
    checker.arg(root().join("../tools/bgvsum.py")).arg("--same").args([original, copy]);
    let output = checker.output().expect("python3 runs");
    let said = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{}: {said}", original.display());
}
