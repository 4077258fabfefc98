//! What all commands share: places, exit codes, colour, pipes and help.

use std::collections::BTreeMap;
use std::fs;

use crate::shell::{DUNE, Shell, assert_mentions, text};

const READERS: [&str; 13] = [
    "tables",
    "get books 0441013597",
    "query books",
    "log",
    "show",
    "diff main~1",
    "branch",
    "tag",
    "verify",
    "stats",
    "inspect pipbag-store",
    "pippin export exported",
    "clone pipbag-store copy",
];

#[test]
fn only_an_import_or_a_clone_makes_a_store() {
    let shell = Shell::empty();
    let writers =
        ["put books {}", "remove books 1", "branch b", "merge b", "compact", "upgrade", "repair"];
    for line in READERS.iter().chain(&writers).chain(&[
        "pull other",
        "pippin import nowhere",
        "graph import nowhere",
    ]) {
        shell.fails(1, line);
        assert_eq!(fs::read_dir(shell.path("")).unwrap().count(), 0, "{line}");
    }
    assert_mentions(&shell.fails(1, "log"), &["no store at pipbag-store", "--store"]);
}

#[test]
fn reading_changes_no_file() {
    let shell = Shell::library();
    let files = || -> BTreeMap<_, _> {
        let paths = fs::read_dir(shell.path("pipbag-store")).unwrap().map(|f| f.unwrap().path());
        paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    };
    let before = files();
    READERS.iter().for_each(|line| _ = shell.json(line));
    assert!(files() == before);
}

#[test]
fn the_option_beats_the_environment_which_beats_the_default() {
    let shell = Shell::library();
    let run = |line| shell.command(line).env("PIPBAG_STORE", "elsewhere").output().unwrap();
    assert_mentions(&text(&run("tables").stderr), &["no store at elsewhere"]);
    assert!(run("tables -s pipbag-store").status.success());
}

#[test]
fn wrong_usage_exits_with_2() {
    let shell = Shell::empty();
    for line in
        ["", "qeury", "get books", "merge a --ours --theirs", "query t a", "query t --after x"]
    {
        shell.fails(2, line);
    }
}

#[test]
fn habits_from_git_are_pointed_the_way() {
    let shell = Shell::empty();
    assert_mentions(&shell.fails(2, "commit -m Done"), &["`put`"]);
    assert_mentions(&shell.fails(2, "checkout draft"), &["--branch"]);
    assert_mentions(&shell.fails(2, "init"), &["Store::open"]);
}

#[test]
fn the_examples_of_the_record_commands_run_on_the_library() {
    let shell = Shell::library();
    shell.ok("tag v1");
    for command in ["tables", "get", "query", "put", "remove"] {
        let help = shell.ok(&format!("{command} --help"));
        let examples = help.split_once("Examples:\n").unwrap().1.lines();
        let examples = examples.map(|line| line.trim_start_matches("  pipbag"));
        for example in examples.filter(|line| !line.contains(".jsonl") && !line.contains('|')) {
            assert_ne!(shell.ok(example), "", "{example}");
        }
    }
}

#[test]
fn colour_is_for_terminals_and_those_who_force_it() {
    let shell = Shell::library();
    shell.edit_dune("", "year", 1966);
    let run = |line, settings: &[&str]| {
        let mut command = shell.command(line);
        text(&command.envs(settings.iter().map(|name| (name, "1"))).output().unwrap().stdout)
    };
    let coloured = run("diff main~1", &["CLICOLOR_FORCE"]);
    assert_mentions(&coloured, &["\x1b[31m- year: 1965\x1b[0m", "\x1b[32m+ year: 1966\x1b[0m"]);
    assert!(!run("diff main~1", &[]).contains('\x1b'));
    assert!(!run("diff main~1", &["CLICOLOR_FORCE", "NO_COLOR"]).contains('\x1b'));
    assert!(!run("diff main~1 --json", &["CLICOLOR_FORCE"]).contains('\x1b'));
}

#[test]
fn stored_text_cannot_drive_the_terminal() {
    let shell = Shell::library();
    let title = "\x1b[2J\u{9b}\r\u{202e}";
    shell.edit_dune(&format!("--author '{title}'"), "title", title);
    let get = format!("get books {DUNE}");
    for line in [&get, "query books", "query books --distinct title", "log", "show", "branch"] {
        for printed in [shell.ok(line), shell.ok(&format!("--json {line}"))] {
            assert!(!printed.contains(['\x1b', '\u{9b}', '\r', '\u{202e}']), "{printed:?}");
        }
    }
    assert_eq!(shell.column(&get, "title"), [title]);
    assert!(!shell.fails(1, &format!("inspect '{title}'")).contains('\x1b'));
}

#[test]
fn a_closed_pipe_ends_a_command_quietly_but_keeps_its_verdict() {
    let shell = Shell::library();
    shell.ok("branch draft");
    shell.edit_dune("", "year", 1966);
    shell.edit_dune("-b draft", "year", 1967);
    let run = |line| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        shell.command(line).stdout(writer).output().unwrap()
    };
    for line in ["query books", "--json log", "completions bash"] {
        let output = run(line);
        assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), String::new()));
    }
    assert_eq!(run("merge draft").status.code(), Some(1));
}

#[test]
fn every_command_has_examples_and_completions() {
    let shell = Shell::empty();
    let (help, completions) = (shell.ok("--help"), shell.ok("completions fish"));
    let list = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let names = list.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = names.filter(|name| !["", "help", "graph"].contains(name)).collect();
    assert_eq!(names.len(), 24);
    for name in names {
        assert_mentions(&shell.ok(&format!("{name} --help")), &["Examples:\n  pipbag "]);
        assert_mentions(&completions, &[&format!("-a \"{name}\"")]);
    }
}
