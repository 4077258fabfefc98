//! Holds the command line to a listing of what the last release offered.

use std::collections::BTreeSet;
use std::path::Path;
use std::{env, fs};

/// Fails unless `facts` has every line of the listing. `.ci/api --renew` writes it instead.
#[track_caller]
pub fn assert_kept(listing: &str, facts: &BTreeSet<String>) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/promise").join(listing);
    if env::var_os("PIPBAG_RENEW_PROMISE").is_some() {
        return fs::write(path, facts.iter().map(|fact| format!("{fact}\n")).collect::<String>())
            .unwrap();
    }
    let released = fs::read_to_string(path).unwrap();
    assert!(!released.is_empty(), "{listing} is empty");
    let lost: Vec<_> = released.lines().filter(|line| !facts.contains(*line)).collect();
    assert!(lost.is_empty(), "scripts rely on these lines of {listing}:\n{}", lost.join("\n"));
}
