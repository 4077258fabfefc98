//! `graph import`.

use pipbag::graphs::sample::Sample;
use serde_json::json;

use crate::support::*;

#[test]
fn a_folder_is_imported_once() {
    let folder = Folder::new();
    folder.write("dumps/run 1/HotSpotCompilation-20[Fib.fib(int)].bgv", &sample(Sample::Baseline));
    folder.write("dumps/notes.txt", b"not a dump");
    folder.ok("sample --regressed -o dumps/later.bgv.gz");
    let said = folder.ok("import dumps");
    assert_says(&said, "Imported 2 dumps (32 graphs,");
    assert_says(&said, "1 other file skipped");
    let names = ["later.bgv", "run 1/HotSpotCompilation-20[Fib.fib(int)].bgv"];
    assert_eq!(folder.column("list --dumps", "dump"), names);
    assert_says(&folder.ok("import dumps"), "Nothing to commit; 2 dumps unchanged");
}

#[test]
fn standard_input_takes_a_name_and_a_prefix() {
    let folder = Folder::new();
    let mut import = folder.command("import --prefix ci --name piped.bgv -");
    import.write_stdin(sample(Sample::Baseline)).assert().success();
    assert_eq!(folder.column("list --dumps", "dump"), ["ci/piped.bgv"]);
    assert_says(&folder.exits(2, "import - -").err, "only once");
    assert_says(&folder.exits(2, "import --name a.bgv b.bgv").err, "standard input");
}

#[test]
fn replace_leaves_the_past_readable() {
    let folder = Folder::with_sample();
    folder.ok("sample -o other.bgv");
    let report = &folder.json("import --replace -m 'Second build' other.bgv")[0];
    assert_eq!(
        (&report["added"], &report["removed"]),
        (&json!(["other.bgv"]), &json!(["fib.bgv"]))
    );
    assert_eq!(folder.column("list --dumps", "dump"), ["other.bgv"]);
    assert_eq!(folder.column("list --dumps --at main~1", "dump"), ["fib.bgv"]);
}

#[test]
fn a_new_branch_leaves_main_alone() {
    let folder = Folder::with_sample();
    folder.ok("sample --regressed -o fib.bgv");
    let printed = folder.exits(0, "import --branch experiment fib.bgv");
    assert_says(&printed.err, "fib.bgv replaces an earlier dump");
    assert_eq!(folder.column("show fib.bgv:last", "nodes"), [23]);
    assert_eq!(folder.column("show fib.bgv:last --at experiment", "nodes"), [26]);
}

#[test]
fn a_cut_dump_is_kept_with_a_warning() {
    let (folder, whole) = (Folder::new(), sample(Sample::Baseline));
    folder.write("cut.bgv", &whole[..whole.len() - 20]);
    let warning = folder.exits(0, "import cut.bgv").err;
    assert_says(&warning, "warning: cut.bgv: cut short after 15 complete graphs");
    assert_says(&folder.ok("list --dumps"), "cut short");
    assert_eq!(folder.json("list cut.bgv").len(), 15);
}

#[test]
fn a_bad_file_costs_the_others_only_when_strict() {
    let folder = Folder::new();
    folder.write("good.bgv", &sample(Sample::Baseline));
    folder.write("empty.bgv", b"");
    assert_says(
        &folder.exits(1, "import --strict good.bgv empty.bgv").err,
        "nothing was committed",
    );
    assert!(folder.json("list").is_empty());

    let printed = folder.exits(1, "import good.bgv empty.bgv missing.bgv");
    for complaint in ["error: empty.bgv:", "error: missing.bgv:", "2 files could not be imported"] {
        assert_says(&printed.err, complaint);
    }
    assert_eq!(folder.column("list --dumps", "dump"), ["good.bgv"]);
}

#[test]
fn no_other_command_creates_a_store() {
    let folder = Folder::new();
    for line in ["list", "search", "show a", "diff a", "compare", "render a:0", "export a -o b"] {
        folder.exits(1, line);
    }
    folder.ok("sample -o fib.bgv");
    assert!(!folder.path("pipbag-store").exists());
}
