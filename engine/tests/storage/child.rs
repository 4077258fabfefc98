//! Runs a test again in another process, in which it plays a role.

use std::env;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{self, ChildStdout, Command, Stdio};

const ROLE: &str = "PIPBAG_TEST_ROLE";
const FOLDER: &str = "PIPBAG_TEST_FOLDER";
/// Tells what a child says from the test harness's own output.
const PREFIX: &str = "child: ";

/// This process's role and the folder of its store, if it is a child.
pub fn role() -> Option<(String, PathBuf)> {
    Some((env::var(ROLE).ok()?, env::var_os(FOLDER)?.into()))
}

pub fn say(words: impl std::fmt::Display) {
    println!("{PREFIX}{words}");
}

/// A command that runs `test` in a role, under the program in `wrapper` if there is one.
pub fn command(wrapper: &[&str], test: &str, role: &str, folder: &Path) -> Command {
    let mut words = wrapper.iter().map(PathBuf::from).chain([env::current_exe().unwrap()]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words).args([test, "--exact", "--include-ignored", "--nocapture"]);
    command.env(ROLE, role).env(FOLDER, folder).stdin(Stdio::piped()).stdout(Stdio::piped());
    command
}

/// Dropping it kills the process, so that a failed test leaves none behind.
pub struct Child {
    process: process::Child,
    output: BufReader<ChildStdout>,
}

impl Child {
    pub fn start(test: &str, role: &str, folder: &Path) -> Self {
        let mut process = command(&[], test, role, folder).spawn().unwrap();
        Self { output: BufReader::new(process.stdout.take().unwrap()), process }
    }

    /// The next thing that it says, unless it has ended.
    pub fn listen(&mut self) -> Option<String> {
        loop {
            let mut line = String::new();
            self.output.read_line(&mut line).unwrap();
            if let Some((_, words)) = line.strip_suffix('\n')?.split_once(PREFIX) {
                return Some(words.into());
            }
        }
    }

    /// Sends SIGKILL, and returns the rest of what it has said.
    pub fn kill(mut self) -> Vec<String> {
        assert_eq!(self.process.try_wait().unwrap(), None, "it has ended by itself");
        self.process.kill().unwrap();
        std::iter::from_fn(|| self.listen()).collect()
    }

    /// Closes its input, waits for it to succeed, and returns the rest of what it has said.
    pub fn finish(mut self) -> Vec<String> {
        drop(self.process.stdin.take());
        let rest = std::iter::from_fn(|| self.listen()).collect();
        assert!(self.process.wait().unwrap().success());
        rest
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// In a child: calls `work` with 0, 1, 2 and so on, until the parent finishes with it or dies.
pub fn repeat(work: impl FnMut(u32)) {
    let input = std::thread::spawn(|| std::io::stdin().lines().count());
    (0..).take_while(|_| !input.is_finished()).for_each(work);
}
