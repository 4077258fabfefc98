//! Measures the `pipbag` command as a whole process.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

use crate::Result;
use crate::measure::{peak_memory_of, timed};

/// The command-line tool, built for release.
#[derive(Debug)]
pub struct Tool(PathBuf);

impl Tool {
    /// The binary that `PIPBAG_BIN` names, or else one built now beside the benchmark.
    pub fn find() -> Result<Self> {
        if let Some(path) = env::var_os("PIPBAG_BIN") {
            return Ok(Self(path.into()));
        }
        if cfg!(debug_assertions) {
            return Err("run benchmarks with --release".into());
        }
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--release", "--quiet", "--package", "pipbag-cli"]);
        output(cargo.current_dir(env!("CARGO_MANIFEST_DIR")))?;
        Ok(Self(env::current_exe()?.with_file_name(format!("pipbag{}", env::consts::EXE_SUFFIX))))
    }

    /// `pipbag -s STORE graph ARGS...`
    pub fn graph(&self, store: &Path, args: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(&self.0);
        command.arg("-s").arg(store).arg("graph").args(args);
        command
    }
}

/// Runs a command that must succeed, and gives what it printed.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// How many seconds a command that must succeed takes, from its start to its exit.
pub fn time(command: &mut Command) -> Result<f64> {
    Ok(timed(|| output(command))?.1)
}

/// What a long run cost. Only Linux gives more than the time.
#[derive(Debug, Default)]
pub struct Usage {
    /// From start to exit.
    pub time: Duration,
    /// The time on all processors together.
    pub processor_time: Option<Duration>,
    /// The most resident memory, in bytes.
    pub peak_memory: Option<u64>,
}

/// Runs a command that must succeed, and reads the kernel's counters until it exits.
pub fn watch(command: &mut Command) -> Result<Usage> {
    let (start, mut usage) = (Instant::now(), Usage::default());
    let mut child = command.stdout(Stdio::null()).spawn()?;
    let process = PathBuf::from(format!("/proc/{}", child.id()));
    loop {
        usage.peak_memory = peak_memory_of(&process).or(usage.peak_memory);
        usage.processor_time = processor_time(&process).or(usage.processor_time);
        match child.try_wait()? {
            Some(status) if status.success() => {
                return Ok(Usage { time: start.elapsed(), ..usage });
            }
            Some(status) => return Err(format!("{command:?}: {status}").into()),
            None => thread::sleep(Duration::from_millis(5)),
        }
    }
}

fn processor_time(process: &Path) -> Option<Duration> {
    const TICK: Duration = Duration::from_millis(10);
    let stat = fs::read_to_string(process.join("stat")).ok()?;
    let user_and_system = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    user_and_system.map(|ticks| Some(TICK * ticks.parse::<u32>().ok()?)).sum()
}

/// The files in and below a folder.
pub fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() { files.extend(files_in(&path)?) } else { files.push(path) }
    }
    Ok(files)
}

/// The size of the files in and below a folder.
pub fn bytes_in(folder: &Path) -> io::Result<u64> {
    files_in(folder)?.iter().map(|file| Ok(file.metadata()?.len())).sum()
}
