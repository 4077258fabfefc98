//! Files that other programs wrote, and an independent checker. Needs `PIPBAG_CORPUS`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::shell::{Shell, assert_mentions, text};

fn corpus(part: &str) -> PathBuf {
    let root = std::env::var_os("PIPBAG_CORPUS").expect("set PIPBAG_CORPUS to the corpus folder");
    Path::new(&root).join(part)
}

fn entries(folder: &str) -> Vec<PathBuf> {
    let paths: Vec<_> = fs::read_dir(corpus(folder)).unwrap().map(|e| e.unwrap().path()).collect();
    assert!(paths.len() >= 15);
    paths
}

fn expected(path: PathBuf) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Runs the checker, and returns the tips that it found.
fn pipcheck(shell: &Shell, folder: &str) -> String {
    // A store is a plain repository only on request.
    let is_store = shell.run(&format!("clone {folder} {folder}-plain --plain")).status.success();
    let folder = if is_store { format!("{folder}-plain") } else { folder.into() };
    let output = shell.program("python3").arg(corpus("../tools/pipcheck.py")).arg(&folder).output();
    let _ = is_store.then(|| std::fs::remove_dir_all(shell.path(&folder)));
    let output = output.unwrap();
    assert!(output.status.success(), "{folder}: {output:?}");
    text(&output.stdout)
}

#[test]
#[ignore = "needs the corpus"]
fn inspect_reads_every_repository_and_each_of_its_files() {
    let shell = Shell::empty();
    for folder in entries("pippin/good") {
        let expected = expected(folder.join("expected.json"));
        let actual = shell.json(&format!("inspect '{}'", folder.display())).remove(0);
        for field in ["name", "tips", "states", "elements", "files"] {
            assert_eq!(actual[field], expected[field], "{field} of {}", folder.display());
        }
        let mut sums = BTreeSet::new();
        for file in expected["files"].as_array().unwrap() {
            let path = folder.join(file["file"].as_str().unwrap());
            let objects = shell.json(&format!("inspect '{}'", path.display()));
            assert_eq!(objects[0]["version"], file["version"]);
            sums.extend(objects[1..].iter().map(|state| state["sum"].to_string()));
        }
        let states = expected["states"].as_array().unwrap();
        assert_eq!(sums, states.iter().map(|state| state["sum"].to_string()).collect());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_repository_imports_with_its_history_and_exports_its_tips() {
    for folder in entries("pippin/good") {
        let (shell, expected) = (Shell::empty(), expected(folder.join("expected.json")));
        let branches = shell.column(&format!("pippin import '{}'", folder.display()), "name");
        shell.ok("verify");
        pipcheck(&shell, "pipbag-store");

        let mut commits = shell.json("log --all");
        commits.retain(|commit| commit["parents"] != json!([]));
        let states = expected["states"].as_array().unwrap();
        let merges = |all: &[Value]| all.iter().filter(|one| !one["parents"][1].is_null()).count();
        assert_eq!((commits.len(), merges(&commits)), (states.len(), merges(states)), "{folder:?}");
        for text in states.iter().filter_map(|state| state["text"].as_str()) {
            assert!(
                commits.iter().any(|commit| commit["message"].as_str().unwrap().starts_with(text)),
                "{text}"
            );
        }

        let mut tips: Vec<_> = expected["elements"].as_object().unwrap().values().collect();
        for (number, branch) in branches.iter().enumerate() {
            shell.ok(&format!("pippin export tip{number} --at {}", branch.as_str().unwrap()));
            let exported = shell.json(&format!("inspect tip{number}")).remove(0);
            let elements = &exported["elements"][exported["tips"][0].as_str().unwrap()];
            tips.remove(
                tips.iter().position(|tip| *tip == elements).expect("the elements of a tip"),
            );
        }
        assert!(tips.is_empty(), "{folder:?}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn bad_repositories_end_as_they_should() {
    let shell = Shell::empty();
    for command in ["inspect", "pippin import"] {
        let line = |name| format!("{command} '{}'", corpus("pippin/bad").join(name).display());
        assert_mentions(&shell.fails(1, &line("legacy-moves")), &["element moves"]);
        assert_mentions(&shell.fails(1, &line("sha2-20160201")), &["20160201", "20160815"]);
        assert!(!shell.path("pipbag-store").exists());
        assert_mentions(
            &shell.fails(0, &line("repl-stale-snapshot")),
            &["warning", "text-ss1.pip"],
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn inspect_lists_every_vellum_file() {
    let shell = Shell::empty();
    for path in entries("vellum").iter().filter(|path| path.extension().unwrap() == "fst") {
        let entries = shell.json(&format!("inspect '{}'", path.display()));
        let line =
            |entry: &Value| format!("{}\t{}\n", entry["key"].as_str().unwrap(), entry["value"]);
        let expected = fs::read_to_string(path.with_extension("tsv")).unwrap();
        assert!(entries.iter().map(line).collect::<String>() == expected, "{}", path.display());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_checker_accepts_branches_tags_merges_and_an_export() {
    let shell = Shell::library();
    shell.ok("branch draft");
    shell.ok("tag v1");
    shell.edit_dune("", "year", 1966);
    shell.edit_dune("-b draft", "title", "Dune I");
    for line in ["-b draft remove books 0156027607", "merge draft", "branch -d draft", "compact"] {
        shell.ok(line);
    }
    let head = shell.column("revert main~1", "commit").remove(0);
    assert_mentions(&pipcheck(&shell, "pipbag-store"), &[head.as_str().unwrap()]);
    shell.ok("pippin export exported");
    assert_mentions(&pipcheck(&shell, "exported"), &["1 states"]);
}
