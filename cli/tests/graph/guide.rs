//! The examples in the guide and in the help do what they say.

use std::fs;
use std::path::Path;

use crate::support::*;

/// Each `$ pipbag graph` command of the guide, with the lines shown under it.
fn session(guide: &str) -> Vec<(&str, Vec<&str>)> {
    let blocks = guide.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let mut commands: Vec<(_, Vec<_>)> = Vec::new();
    for line in blocks.flat_map(str::lines) {
        match line.strip_prefix("$ pipbag graph ") {
            Some(command) => commands.push((command, Vec::new())),
            None => commands.last_mut().unwrap().1.push(line),
        }
    }
    commands
}

#[test]
#[ignore = "needs Graphviz"]
fn every_command_prints_what_the_guide_shows() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/compiler-graphs.md");
    let guide = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let (folder, commands) = (Folder::new(), session(&guide));
    assert!(commands.len() > 10);
    for (command, shown) in commands {
        let fails = shown.iter().any(|line| line.starts_with("error:"));
        let Printed { out, err } = folder.exits(fails.into(), command);
        let mut printed = out.lines().chain(err.lines());
        // An ellipsis stands for what varies, such as a commit's sum, or for lines left out.
        for line in shown {
            let is_match = |actual: &str| match line.split_once('…') {
                Some((start, end)) => actual.starts_with(start) && actual.ends_with(end),
                None => actual == line,
            };
            assert!(
                line == "…" || printed.any(is_match),
                "{command}\nlacks {line}\nin\n{out}{err}"
            );
        }
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn the_examples_of_the_reading_commands_run_on_the_sample() {
    let folder = Folder::with_two_builds();
    for command in ["list", "search", "show", "diff", "render", "export"] {
        let help = folder.ok(&format!("{command} --help"));
        let examples = help.split_once("Examples:\n").unwrap().1.lines();
        for example in examples.map(|line| line.replacen("pipbag", "", 1).replacen("graph", "", 1))
        {
            assert_ne!(folder.ok(&example), "", "{example}");
        }
    }
}
