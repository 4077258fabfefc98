//! A scratch folder in which to run commands.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use pipbag::Store;
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_pipbag");
pub const DUNE: &str = "0441013597";

pub struct Shell {
    folder: TempDir,
}

impl Shell {
    pub fn empty() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    /// With the example's books in the default store.
    pub fn library() -> Self {
        let shell = Self::empty();
        crate::books::fill(&shell.store()).unwrap();
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn store(&self) -> Store {
        Store::open(self.path("pipbag-store")).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// A program that runs in the folder, whatever the settings of the person who runs the tests.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let colour = ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"];
        for name in ["PIPBAG_STORE", "PIPBAG_BRANCH", "PIPBAG_AUTHOR"].iter().chain(&colour) {
            command.env_remove(name);
        }
        command.current_dir(self.folder.path());
        command
    }

    /// `line` is split at spaces, but for those between single quotes.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(BINARY);
        for (part, text) in line.split('\'').enumerate() {
            match part % 2 {
                0 => command.args(text.split_whitespace()),
                _ => command.arg(text),
            };
        }
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "pipbag {line}: {}", text(&output.stderr));
        text(&output.stdout)
    }

    /// The standard error of a command that must end with this code.
    #[track_caller]
    pub fn fails(&self, code: i32, line: &str) -> String {
        let output = self.run(line);
        assert_eq!(output.status.code(), Some(code), "pipbag {line}: {}", text(&output.stderr));
        text(&output.stderr)
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Vec<Value> {
        objects(&self.ok(&format!("--json {line}")))
    }

    /// One field of each object that a command prints.
    #[track_caller]
    pub fn column(&self, line: &str, field: &str) -> Vec<Value> {
        self.json(line).iter().map(|object| object[field].clone()).collect()
    }

    /// Changes one field of Dune. `options` pick the store and the branch.
    pub fn edit_dune(&self, options: &str, field: &str, value: impl Into<Value>) {
        let mut dune = self.json(&format!("{options} get books {DUNE}")).remove(0);
        dune[field] = value.into();
        self.ok(&format!("{options} put books '{dune}' -m 'Set the {field} to {}'", dune[field]));
    }

    /// Commands with all that they print, and their exit codes unless 0.
    pub fn transcript(&self, lines: &[&str]) -> String {
        let entry = |line: &&str| {
            let Output { status, stdout, stderr } = self.run(line);
            let code = status.code().filter(|&code| code != 0).map(|code| format!("[{code}]\n"));
            format!(
                "$ pipbag {line}\n{}{}{}",
                text(&stdout),
                text(&stderr),
                code.unwrap_or_default()
            )
        };
        mask(&lines.iter().map(entry).collect::<String>())
    }
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8(bytes.to_vec()).unwrap()
}

pub fn objects(lines: &str) -> Vec<Value> {
    let object = |line| Value::Object(serde_json::from_str(line).unwrap());
    lines.lines().map(object).collect()
}

/// Replaces the sums and times, which differ from run to run.
pub fn mask(text: &str) -> String {
    let in_word = |c: char| c.is_ascii_alphanumeric() || "-:".contains(c);
    let pieces = text.split_inclusive(|c| !in_word(c)).map(|piece| {
        let word = piece.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
        if matches!(word.len(), 12 | 16 | 32 | 64) && word.chars().all(|c| c.is_ascii_hexdigit()) {
            piece.replace(word, "<sum>")
        } else if word.parse::<jiff::Timestamp>().is_ok() {
            piece.replace(word, "<time>")
        } else {
            piece.to_owned()
        }
    });
    pieces.collect()
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in {text:?}");
    }
}
