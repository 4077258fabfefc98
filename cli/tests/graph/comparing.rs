//! `graph compare`.

use serde_json::json;

use crate::support::*;

#[test]
fn the_last_two_commits_are_compared() {
    let folder = Folder::with_two_builds();
    let table = folder.ok("compare");
    assert_says(
        &table,
        "23 26 +3 (+13.0%) Fib.sum(int)/After low tier (fib.bgv:15) 0 1 +1 LoadFieldNode",
    );
    assert_says(
        &table,
        "21 21 unchanged Fib.fib(int)/After low tier (fib.bgv:7) 1 grew, 1 unchanged",
    );
    assert_eq!(folder.column("compare main main~1", "status"), ["unchanged", "shrank"]);
    let changed = folder.json("compare --changed");
    assert_eq!(changed.len(), 1);
    assert_eq!(changed[0]["classes"][1], json!({"class": "NewInstanceNode", "old": 0, "new": 1}));
    assert_eq!(folder.column("compare --every-phase --changed", "change"), [3; 4]);
}

#[test]
fn a_threshold_sets_the_exit_code() {
    let folder = Folder::with_two_builds();
    let failed = folder.exits(1, "compare --threshold 10%");
    assert_says(
        &failed.err,
        "1 graph grew by more than 10%; Fib.sum(int) went from 23 to 26 nodes",
    );
    assert_says(&failed.out, "NewInstanceNode");
    folder.ok("compare --threshold 3");
    folder.ok("compare --threshold 0 --method fib");
    folder.ok("compare main main~1 --threshold 0");
    folder.exits(2, "compare --threshold lots");
    assert_says(&folder.exits(1, "compare --threshold 0 --method typo").err, "nothing to compare");
}

#[test]
fn builds_can_be_folders_of_one_revision() {
    let folder = Folder::new();
    folder.ok("sample -o a.bgv");
    folder.ok("sample --regressed -o b.bgv");
    folder.ok("import --prefix old a.bgv");
    assert_says(&folder.exits(1, "compare").err, "import two builds");
    folder.ok("import --prefix new b.bgv");
    assert_eq!(folder.column("compare --folders old new", "change"), [3, 0]);
}
