//! `log`, `show`, `diff`, `branch`, `tag`, `merge` and `revert`.

use serde_json::json;

use crate::shell::{DUNE, Shell, assert_mentions, objects, text};

/// Main and draft have each changed Dune's year, and draft its title too.
fn diverged() -> Shell {
    let shell = Shell::library();
    shell.ok("branch draft");
    shell.edit_dune("", "year", 1966);
    shell.edit_dune("-b draft", "year", 1967);
    shell.edit_dune("-b draft", "title", "Dune I");
    shell
}

#[test]
fn a_conflict_shows_three_versions_and_changes_nothing() {
    let shell = diverged();
    let before = shell.json("branch");
    let output = shell.run("--json merge draft");
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&text(&output.stderr), &["1 conflict;", "--theirs"]);
    let [conflict] = &objects(&text(&output.stdout))[..] else { panic!("{output:?}") };
    assert_eq!((&conflict["key"], &conflict["fields"]), (&json!(DUNE), &json!(["year"])));
    assert_eq!(["base", "ours", "theirs"].map(|side| &conflict[side]["year"]), [1965, 1966, 1967]);
    assert_eq!(shell.json("branch"), before);
}

#[test]
fn a_preferred_side_wins_only_the_fields_in_conflict() {
    for (side, year) in [("--ours", 1966), ("--theirs", 1967)] {
        let shell = diverged();
        assert_eq!(shell.column(&format!("merge draft {side}"), "merge"), ["committed"]);
        let dune = &shell.json(&format!("get books {DUNE}"))[0];
        assert_eq!((&dune["year"], &dune["title"]), (&json!(year), &json!("Dune I")));
        assert_eq!(shell.column("merge draft", "merge"), ["up-to-date"]);
        assert_eq!(shell.column("-b draft merge main", "merge"), ["fast-forward"]);
    }
}

#[test]
fn diff_gives_old_and_new_of_each_field() {
    let shell = diverged();
    let fields = json!([
        { "path": "title", "old": "Dune", "new": "Dune I" },
        { "path": "year", "old": 1966, "new": 1967 },
    ]);
    assert_eq!(shell.column("diff main draft", "fields"), [fields]);
    assert_eq!(shell.column("diff main main~2 -t loans", "change"), ["removed", "removed"]);
    assert_eq!(
        shell.json("diff main~2 --stat"),
        [
            json!({ "table": "books", "added": 0, "changed": 1, "removed": 0 }),
            json!({ "table": "loans", "added": 2, "changed": 0, "removed": 0 }),
        ]
    );
}

#[test]
fn a_commit_is_named_by_what_log_prints() {
    let shell = Shell::library();
    let head = shell.json("log -n 1").remove(0);
    for revision in [&head["commit"].as_str().unwrap()[..12], head["time"].as_str().unwrap()] {
        assert_eq!(shell.json(&format!("show {revision}"))[0], head);
    }
}

#[test]
fn revert_undoes_one_commit_and_keeps_later_ones() {
    let shell = diverged();
    assert_eq!(shell.column("-b draft revert draft~1", "changed"), [true]);
    let dune = &shell.json(&format!("-b draft get books {DUNE}"))[0];
    assert_eq!((&dune["year"], &dune["title"]), (&json!(1965), &json!("Dune I")));
    let history = shell.column(&format!("-b draft log --record books {DUNE}"), "record");
    let years: Vec<_> = history.iter().map(|change| change["new"]["year"].clone()).collect();
    assert_eq!(years, [1965, 1967, 1967, 1965]);
}

#[test]
fn a_deleted_branch_comes_back_from_the_sum_that_was_printed() {
    let shell = diverged();
    let before = shell.json("branch");
    let sum = shell.column("branch -d draft", "commit").remove(0);
    assert_eq!(shell.column("branch", "name"), ["main"]);
    shell.ok(&format!("branch draft {}", sum.as_str().unwrap()));
    assert_eq!(shell.json("branch"), before);
}

#[test]
fn mistakes_say_what_to_do() {
    let shell = diverged();
    shell.ok(&format!("remove books {DUNE}"));
    let transcript = shell.transcript(&[
        "merge draft",
        "merge drat",
        "revert main~1",
        "branch draft",
        "branch 'a b~1'",
        "branch -d main",
        "tag",
        "tag -d v1",
        "show main~99",
        "diff main",
        "diff main draft -t boks",
        "log --record books 7",
    ]);
    insta::assert_snapshot!(transcript);
}
