//! `pipbag inspect`: any file of the four formats, without a store.

mod bag;
mod bgv;
mod fst;
mod packed;
mod pippin;
mod repository;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::ValueEnum;

pub use self::packed::PlainFolder;
use crate::failure::Failure;
use crate::output::{Output, examples};

/// Show what is in a .bag, .fst, .bgv, .pip or .piplog file, or in a Pippin folder
///
/// The whole file is read and checked. If it is damaged, what comes before the damage is shown.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag inspect fib.bgv.gz",
    "pipbag inspect old-notes/notes-ss0-cl0.piplog",
    "pipbag inspect --value books.bag",
    "pipbag --json inspect words.fst",
]))]
pub struct Inspect {
    /// The file or folder
    path: PathBuf,

    /// The file's format, if neither its first bytes nor its name give it away
    #[arg(long)]
    format: Option<Format>,

    /// Show the Rust value that a .bag file holds, and not its atoms
    #[arg(long, conflicts_with = "format")]
    value: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Bag,
    Fst,
    Bgv,
    Pip,
    Piplog,
}

impl Format {
    fn from_content(start: &[u8]) -> Option<Self> {
        const SIGNATURES: [(&[u8], Format); 6] = [
            (b".bag", Format::Bag),
            (&1_u64.to_le_bytes(), Format::Fst),
            (b"BIGV", Format::Bgv),
            (b"\x1f\x8b", Format::Bgv),
            (b"PIPPINSS", Format::Pip),
            (b"PIPPINCL", Format::Piplog),
        ];
        SIGNATURES.iter().find(|(magic, _)| start.starts_with(magic)).map(|&(_, format)| format)
    }

    fn from_name(path: &Path) -> Option<Self> {
        Self::from_str(path.extension()?.to_str()?, true).ok()
    }
}

impl Inspect {
    pub fn run(self, out: &mut Output) -> Result<()> {
        if self.path.is_dir() {
            return repository::print(&self.path, out);
        }
        self.print_file(out).with_context(|| self.path.display().to_string())
    }

    fn print_file(&self, out: &mut Output) -> Result<()> {
        let mut file = BufReader::new(File::open(&self.path)?);
        if self.value {
            return bag::print_value(file, out);
        }
        let by_content = Format::from_content(file.fill_buf()?);
        match self.format.or(by_content).or_else(|| Format::from_name(&self.path)) {
            Some(Format::Bag) => bag::print(file, out),
            Some(Format::Fst) => fst::print(file, out),
            Some(Format::Bgv) => bgv::print(file, out),
            Some(Format::Pip) => pippin::print_snapshot(file, out),
            Some(Format::Piplog) => pippin::print_log(file, out).map_err(|error| {
                let hint = "if this is a store's packed log, inspect the store's folder, or a copy \
                            from `pipbag clone --plain`";
                match error.downcast_ref().is_some_and(packed::is_packed) {
                    true => Failure::new(error).hint(hint).into(),
                    false => error,
                }
            }),
            None => Err(Failure::new("not a .bag, .fst, .bgv, .pip or .piplog file")
                .hint("if only its start is damaged, name its format with --format")
                .into()),
        }
    }
}
