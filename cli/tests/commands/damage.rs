//! `verify`, `repair`, `compact` and `stats`.

use std::fs;

use crate::shell::{Shell, assert_mentions, objects, text};

#[test]
fn verify_names_a_damaged_snapshot_and_repair_rebuilds_it() {
    let shell = Shell::library();
    shell.ok("compact");
    let before = shell.json("query books tags=desert");
    let files = shell.json("stats").remove(0)["files"].take();
    let mut names = files.as_array().unwrap().iter().map(|file| file["file"].as_str().unwrap());
    let name = names.find(|name| name.ends_with(".bag")).unwrap();
    let path = shell.path("pipbag-store").join(name);
    let mut bytes = fs::read(&path).unwrap();
    // The first segment starts the file.
    bytes[64] ^= 1;
    fs::write(path, bytes).unwrap();

    let output = shell.run("--json verify");
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&text(&output.stderr), &["pipbag repair"]);
    let report = objects(&text(&output.stdout)).remove(0);
    assert_mentions(report["problems"][0]["file"].as_str().unwrap(), &[name]);

    assert_eq!(shell.column("repair", "lossless"), [true]);
    shell.ok("verify");
    assert_eq!(shell.json("query books tags=desert"), before);
}

#[test]
fn a_clone_restores_what_a_repair_would_lose() {
    let shell = Shell::library();
    (1..=3).for_each(|year| shell.edit_dune("", "year", year));
    shell.ok("clone pipbag-store backup");
    let path = shell.path("pipbag-store/store-ss0-cl0.piplog");
    let mut bytes = fs::read(&path).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(path, bytes).unwrap();

    assert_eq!(shell.column("repair --from backup", "lossless"), [true]);
    assert_eq!(shell.json("log"), shell.json("-s backup log"));
    shell.ok("verify");
}

#[test]
fn compact_keeps_history_unless_told_to_prune() {
    let shell = Shell::library();
    (1..=3).for_each(|year| shell.edit_dune("", "year", year));
    let (log, books) = (shell.json("log"), shell.json("query books"));
    assert_eq!(shell.column("compact", "commits_dropped"), [0]);
    assert_eq!(shell.json("log"), log);

    shell.ok("compact --prune-before main~1");
    assert_eq!(shell.column("log", "commit"), [log[0]["commit"].clone(), log[1]["commit"].clone()]);
    assert_eq!(shell.json("query books"), books);
    assert_mentions(&shell.fails(1, "query books --at main~2"), &["pruned"]);
    assert_mentions(&shell.ok("show main~1"), &["Set the year to 2"]);
    shell.ok("verify");
}

#[test]
fn stats_agree_with_the_folder() {
    let shell = Shell::library();
    let stats = shell.json("stats").remove(0);
    assert_eq!(["branches", "tags", "tables", "records"].map(|name| &stats[name]), [1, 0, 2, 7]);
    let files = fs::read_dir(shell.path("pipbag-store")).unwrap();
    let bytes: u64 = files.map(|file| file.unwrap().metadata().unwrap().len()).sum();
    assert_eq!(stats["bytes"], bytes);
}
