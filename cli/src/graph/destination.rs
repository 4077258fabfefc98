//! Where a picture or an exported dump is written.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result};
use flate2::Compression;
use flate2::write::GzEncoder;
use pipbag_json::files as json;

use crate::failure::Failure;
use crate::output::{Output, text};

/// A file, which is gzipped if its name says so, or standard output.
#[derive(Clone, Copy, Debug)]
pub struct Destination<'a>(Option<&'a Path>);

impl<'a> Destination<'a> {
    /// No path, or `-`, means standard output.
    pub fn new(path: Option<&'a Path>) -> Self {
        Self(path.filter(|&path| path != Path::new("-")))
    }

    /// The file's name, less any `.gz`.
    pub fn plain_name(self) -> Option<&'a Path> {
        self.0.and_then(
            |path| if is_gzip(path) { path.file_stem().map(Path::new) } else { Some(path) },
        )
    }

    /// Refuses to send bytes that are not text to a terminal.
    pub fn accept_binary(self) -> Result<(), Failure> {
        if self.0.is_none() && io::stdout().is_terminal() {
            return Err(Failure::usage("this output is binary, and would garble the terminal")
                .hint("name a file with -o, or redirect it"));
        }
        Ok(())
    }

    /// Runs `produce` on the destination. A file that cannot be completed is removed.
    pub fn write(
        self,
        out: &mut Output,
        produce: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        let Some(path) = self.0 else { return produce(out) };
        let context = || format!("cannot write {}", path.display());
        let file = File::create(path).with_context(context)?;
        let filled = fill(&file, is_gzip(path), produce);
        if filled.is_err() && path.symlink_metadata().is_ok_and(|kind| kind.is_file()) {
            _ = fs::remove_file(path);
        }
        filled.with_context(context)?;
        // A device or a pipe may be standard output itself, where a remark would spoil the data.
        let metadata = path.symlink_metadata()?;
        if metadata.is_file() {
            let (name, bytes) = (path.display().to_string(), metadata.len());
            let sentence = format!("Wrote {name} ({})", text::size(bytes));
            out.outcome(&json::File::new(&name, bytes), &sentence)?;
        }
        Ok(())
    }
}

fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

fn fill(file: &File, gzip: bool, produce: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut file = BufWriter::new(file);
    if gzip {
        let mut encoder = GzEncoder::new(&mut file, Compression::default());
        produce(&mut encoder)?;
        encoder.finish()?;
    } else {
        produce(&mut file)?;
    }
    Ok(file.flush()?)
}
