//! `clone`, `push` and `pull`.

use crate::shell::{DUNE, Shell, assert_mentions};

#[test]
fn clones_that_were_edited_apart_converge() {
    let shell = Shell::library();
    shell.ok("clone pipbag-store laptop");
    shell.edit_dune("", "year", 1966);
    shell.edit_dune("-s laptop", "title", "Dune I");
    shell.ok("-s laptop tag trip");

    assert_mentions(&shell.fails(1, "push laptop"), &["pull first"]);
    assert_eq!(shell.column("pull laptop", "merge"), ["committed"]);
    assert_eq!(shell.column("push laptop", "commits"), [2]);
    assert_eq!(shell.json("log"), shell.json("-s laptop log"));
    assert_eq!(shell.column("query books year=1966 -s laptop", "title"), ["Dune I"]);
    assert_eq!(shell.column("tag", "name"), ["trip"]);
}

#[test]
fn a_pull_with_conflicts_waits_for_a_side() {
    let shell = Shell::library();
    shell.ok("-s laptop clone pipbag-store");
    shell.edit_dune("", "year", 1966);
    shell.edit_dune("-s laptop", "year", 1967);
    assert_mentions(&shell.fails(1, "pull laptop"), &["1 conflict;"]);
    assert_eq!(shell.column(&format!("get books {DUNE}"), "year"), [1966]);
    shell.ok("pull laptop --theirs");
    assert_eq!(shell.column(&format!("get books {DUNE}"), "year"), [1967]);
}

#[test]
fn a_new_branch_travels_by_push_and_by_pull() {
    let shell = Shell::library();
    shell.ok("clone pipbag-store pushed");
    shell.ok("clone pipbag-store pulled");
    shell.ok("branch draft main~1");
    shell.edit_dune("-b draft", "year", 1966);
    shell.ok("-b draft push pushed");
    shell.ok("-s pulled -b draft pull pipbag-store");
    assert_mentions(&shell.fails(1, "-s pulled -b drat pull pipbag-store"), &["draft"]);
    for clone in ["pushed", "pulled"] {
        assert_eq!(shell.json(&format!("-s {clone} branch")), shell.json("branch"));
    }
}

#[test]
fn only_clones_of_one_store_sync() {
    let shell = Shell::library();
    drop(pipbag::Store::open(shell.path("other")).unwrap());
    assert_mentions(&shell.fails(1, "pull other"), &["no common root"]);
    assert_mentions(&shell.fails(1, "clone pipbag-store other"), &["already holds a store"]);
    assert_mentions(&shell.fails(1, "push nowhere"), &["no store at nowhere", "pipbag clone"]);
    for line in ["pull nowhere", "clone nowhere copy"] {
        assert_mentions(&shell.fails(1, line), &["no store at nowhere", "store to copy from"]);
    }
    assert!(!shell.path("nowhere").exists());
}

#[test]
fn an_upgrade_keeps_the_history_and_its_clones() {
    let shell = Shell::library();
    shell.ok("clone pipbag-store old --format-1");
    shell.edit_dune("", "year", 1966);
    shell.ok("push old");
    assert_eq!(shell.column("-s old stats", "format"), [1]);

    for changed in [true, false] {
        assert_eq!(shell.column("-s old upgrade", "changed"), [changed]);
    }
    assert_eq!(shell.column("-s old stats", "format"), [2]);
    assert_eq!(shell.json("-s old log"), shell.json("log"));
}
