//! Reads the files of a folder, setting aside the damage that can be survived.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::{FileInfo, Warning};
use crate::format::pippin::{
    Commit, Error, FileName, Header, LogReader, Result, Snapshot, SnapshotReader,
};

/// A record and where it was found.
#[derive(Debug)]
pub(super) struct Located<T> {
    /// A position in [`Contents::files`].
    pub file: usize,
    pub offset: u64,
    pub record: T,
}

/// All that a folder holds, in file order, checked as far as each file alone allows.
#[derive(Debug, Default)]
pub(super) struct Contents {
    pub files: Vec<FileInfo>,
    pub snapshots: Vec<Located<Snapshot>>,
    pub commits: Vec<Located<Commit>>,
    pub warnings: Vec<Warning>,
}

pub(super) fn read_folder(folder: &Path) -> Result<Contents> {
    let mut contents = Contents::default();
    let mut any_snapshot = false;
    for (name, path) in list(folder).map_err(|error| Error::from(error).in_file(folder))? {
        any_snapshot |= name.log.is_none();
        let outcome = match name.log {
            None => contents.read_snapshot(&path),
            Some(_) => contents.read_log(&path),
        };
        let Err(error) = outcome else { continue };
        let consequence = match (&error, name.log) {
            (Error::StateSum { .. }, None) => {
                "the original Pippin writes such snapshots after a replace, so the logs are used"
            }
            (error, None) if error.is_damage() => "the snapshot is ignored and the logs are used",
            (Error::Truncated { .. }, Some(_)) => "only the commits before that are used",
            _ => return Err(error.in_file(&path)),
        };
        contents.warnings.push(Warning { path, error, consequence });
    }
    if !any_snapshot {
        return Err(Error::NoSnapshot.in_file(folder));
    }
    if contents.snapshots.is_empty() {
        let Warning { path, error, .. } = contents.warnings.swap_remove(0);
        return Err(error.in_file(&path));
    }
    Ok(contents)
}

fn list(folder: &Path) -> io::Result<Vec<(FileName, PathBuf)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if let Some(name) = FileName::parse(&entry.file_name().to_string_lossy()) {
            files.push((name, entry.path()));
        }
    }
    files.sort_unstable();
    Ok(files)
}

impl Contents {
    fn add_file(&mut self, path: &Path, header: &Header) -> Result<usize> {
        if let Some(first) = self.files.first().filter(|first| first.header.name() != header.name())
        {
            let (expected, found) = (first.header.name().to_owned(), header.name().to_owned());
            return Err(Error::NameMismatch { expected, found });
        }
        self.files.push(FileInfo { path: path.to_owned(), header: header.clone() });
        Ok(self.files.len() - 1)
    }

    fn read_snapshot(&mut self, path: &Path) -> Result<()> {
        let mut reader = BufReader::new(File::open(path)?);
        let (header, offset) = Header::read_with_len(&mut reader)?;
        let body = SnapshotReader::begin(reader, header.version(), offset, u64::MAX)?;
        let mut record = Snapshot::read(body)?;
        if !record.has_true_sum(header.partition) {
            return Err(Error::StateSum { offset, state: record.state });
        }
        record.elements.sort_unstable_by_key(|element| element.id);
        if record.elements.windows(2).any(|pair| pair[0].id == pair[1].id) {
            return Err(Error::Malformed { offset, expected: "a snapshot with distinct ids" });
        }
        let file = self.add_file(path, &header)?;
        self.snapshots.push(Located { file, offset, record });
        Ok(())
    }

    fn read_log(&mut self, path: &Path) -> Result<()> {
        let mut log = LogReader::new(BufReader::new(File::open(path)?))?;
        let file = self.add_file(path, log.header())?;
        loop {
            let offset = log.offset();
            match log.next() {
                None => return Ok(()),
                Some(Ok(record)) => self.commits.push(Located { file, offset, record }),
                // A crash can leave a file at its new length with the new bytes unwritten.
                Some(Err(error)) if error.is_damage() && only_zeros_from(path, offset)? => {
                    return Err(Error::Truncated { offset });
                }
                Some(Err(error)) => return Err(error),
            }
        }
    }
}

fn only_zeros_from(path: &Path, offset: u64) -> io::Result<bool> {
    let mut reader = BufReader::new(File::open(path)?);
    reader.seek(SeekFrom::Start(offset))?;
    let first_other = reader.bytes().find(|byte| !matches!(byte, Ok(0)));
    Ok(first_other.transpose()?.is_none())
}
