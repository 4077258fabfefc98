//! The commands on records, history and whole stores.

use std::fs;

use crate::fields::Recorder;

const UBIK: &str = r#"{"isbn": "1", "title": "Ubik", "author": "Dick", "year": 1969}"#;

pub fn records(run: &mut Recorder) {
    run.shell.write("ubik.json", UBIK);
    run.ok(&[
        "tables",
        "tables loans",
        "get books 0441013597",
        "query loans",
        "query books --count",
        "query books --distinct year",
        "put books ubik.json --author Librarian",
        "remove books 0156027607",
    ]);
    run.shell.edit_dune("", "year", 1966);
    run.ok(&[
        "tag v1",
        "tag",
        "log",
        "log --record books 0441013597",
        "show",
        "diff main~3",
        "diff main~3 --stat",
        "revert main",
        "tag --delete v1",
    ]);
}

pub fn history(run: &mut Recorder) {
    run.ok(&["branch draft", "branch"]);
    // One conflict of each kind: over a field, a removal, a new key and a unique value.
    run.shell.edit_dune("", "year", 1966);
    run.shell.edit_dune("-b draft", "year", 1967);
    let solaris = UBIK.replace(r#""1""#, r#""0156027607""#).replace("Ubik", "Solaris");
    run.shell.ok("remove books 0156027607");
    run.shell.ok(&format!("-b draft put books '{solaris}'"));
    run.shell.ok(&format!("put books '{UBIK}'"));
    run.shell.ok(&format!("-b draft put books '{}'", UBIK.replace("Dick", "P. K. Dick")));
    run.exits(1, "merge draft");
    run.ok(&["merge draft --theirs", "branch --delete draft"]);

    run.shell.ok("branch twin");
    for (branch, isbn) in [("main", "2"), ("twin", "3")] {
        let book = UBIK.replace("Ubik", "Valis").replace(r#""1""#, &format!("{isbn:?}"));
        run.shell.ok(&format!("-b {branch} put books '{book}'"));
    }
    run.exits(1, "merge twin");

    (1..=2).for_each(|year| run.shell.edit_dune("", "year", year));
    run.exits(1, "revert main~1");
}

pub fn sync(run: &mut Recorder) {
    run.ok(&["clone pipbag-store laptop"]);
    run.shell.edit_dune("", "year", 1966);
    run.shell.edit_dune("-s laptop", "year", 1967);
    run.exits(1, "pull laptop");
    run.ok(&["pull laptop --ours", "push laptop"]);
}

pub fn upkeep(run: &mut Recorder) {
    // A commit that a crash cut short is a warning, and no problem.
    run.shell.ok("clone pipbag-store torn");
    run.shell.edit_dune("-s torn", "year", 1966);
    let log = fs::read(run.shell.path("torn/store-ss0-cl0.piplog")).unwrap();
    run.shell.write("torn/store-ss0-cl0.piplog", &log[..log.len() - 8]);
    run.ok(&["verify -s torn", "compact", "upgrade", "stats", "verify"]);
    // With damage to both the log and the snapshot, the repair has a loss to report.
    for file in fs::read_dir(run.shell.path("pipbag-store")).unwrap() {
        let path = file.unwrap().path();
        if path.extension().is_some_and(|it| it == "bag" || it == "piplog") {
            let mut bytes = fs::read(&path).unwrap();
            let half = bytes.len() / 2;
            bytes[half..][..64].fill(0);
            fs::write(path, bytes).unwrap();
        }
    }
    run.exits(1, "verify");
    run.ok(&["repair"]);
}
