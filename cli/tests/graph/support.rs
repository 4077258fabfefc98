//! A folder to run commands in.

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use pipbag::bgv::{Record, Version, Writer};
use pipbag::graphs::sample::Sample;
use serde_json::Value;
use tempfile::TempDir;

/// A temporary working directory, with the default store in it.
pub struct Folder(TempDir);

/// What a command printed.
#[derive(Debug)]
pub struct Printed {
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// The baseline sample, imported as `fib.bgv`.
    pub fn with_sample() -> Self {
        let folder = Self::new();
        folder.write("fib.bgv", &sample(Sample::Baseline));
        folder.ok("import fib.bgv");
        folder
    }

    /// The baseline sample at `main~1`, and the regressed one at `main`.
    pub fn with_two_builds() -> Self {
        let folder = Self::with_sample();
        folder.write("fib.bgv", &sample(Sample::Regressed));
        folder.ok("import fib.bgv");
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `pipbag graph` and the words of `line`, among which single quotes group.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pipbag"));
        command.current_dir(self.0.path()).env_remove("PIPBAG_STORE").env("NO_COLOR", "1");
        command.arg("graph");
        for (place, part) in line.split('\'').enumerate() {
            if place % 2 == 1 {
                command.arg(part)
            } else {
                command.args(part.split_whitespace())
            };
        }
        command
    }

    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> Printed {
        let output = self.command(line).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        assert_eq!(output.status.code(), Some(code), "{line}\n{out}{err}");
        Printed { out, err }
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.exits(0, line).out
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Vec<Value> {
        let out = self.ok(&format!("--json {line}"));
        out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// One field of each object that a command prints.
    #[track_caller]
    pub fn column(&self, line: &str, field: &str) -> Vec<Value> {
        self.json(line).iter().map(|row| row[field].clone()).collect()
    }
}

pub fn sample(build: Sample) -> Vec<u8> {
    build.write(Vec::new()).unwrap()
}

pub fn dump(records: &[Record]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), Version::GRAALVM).unwrap();
    records.iter().for_each(|record| writer.write(record).unwrap());
    writer.finish().unwrap()
}

/// Asserts that `text` holds `expected`, however the columns are spaced.
#[track_caller]
pub fn assert_says(text: &str, expected: &str) {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains(expected), "expected {expected:?} in\n{text}");
}
