//! Runs the `console` blocks of docs/command-line.md, in order, and compares what they print.

use std::env;
use std::path::Path;

use crate::shell::{BINARY, Shell, mask, text};

/// Masks sizes too, which follow the file format, and so ignores alignment.
fn comparable(output: &str) -> Vec<String> {
    let line = |line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        let is_size = |at: usize| {
            words.get(at + 1).is_some_and(|unit| matches!(unit.trim_matches(','), "B" | "kB"))
        };
        let kept = (0..words.len()).filter(|&at| !is_size(at)).map(|at| words[at]);
        kept.collect::<Vec<_>>().join(" ")
    };
    mask(output).lines().map(line).collect()
}

#[test]
fn every_command_of_the_manual_prints_what_it_shows() {
    let manual = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/command-line.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    let shell = Shell::empty();
    crate::books::fill(&pipbag::Store::open(shell.path("library")).unwrap()).unwrap();
    let folder = Path::new(BINARY).parent().unwrap().display();
    let path = format!("{folder}:{}", env::var("PATH").unwrap());

    let blocks = manual.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let steps: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(steps.len() > 30);
    for step in steps {
        let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
        let mut sh = shell.program("sh");
        sh.env("PATH", &path).env("PIPBAG_STORE", "library");
        let output = sh.args(["-c", &format!("exec 2>&1; {line}")]).output().unwrap();
        let (mut actual, mut expected) = (comparable(&text(&output.stdout)), comparable(shown));
        if line.contains("log --all") {
            // Commits that were made on two branches in one second come in either order.
            actual.sort();
            expected.sort();
        }
        assert_eq!(actual, expected, "{line}");
        assert_eq!(output.status.success(), !shown.contains("error: "), "{line}");
    }
}
