//! Finds the dumps among what was given, and names them.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use foldhash::HashMap;
use walkdir::WalkDir;

use super::source::Source;
use crate::bgv::{MAGIC, Plain};
use crate::graphs::{Problem, ProblemKind};

/// Leaves room in the store's keys for a part's number and digest.
const MAX_NAME_BYTES: usize = 2000;

pub(super) enum Given<'a> {
    Path(PathBuf),
    Reader(String, Box<dyn Read + Send + 'a>),
}

impl Given<'_> {
    /// What a message calls it.
    pub fn label(&self) -> String {
        match self {
            Self::Path(path) => path.display().to_string(),
            Self::Reader(name, _) => name.clone(),
        }
    }
}

/// One file or stream to import.
pub(super) struct Input<'a> {
    pub name: String,
    pub origin: Given<'a>,
    /// Known only for an ordinary file, which can also be read twice.
    pub size: Option<u64>,
}

impl Input<'_> {
    pub fn ordinary_file(&self) -> Option<&Path> {
        match &self.origin {
            Given::Path(path) if self.size.is_some() => Some(path),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Inputs<'a> {
    /// Largest first, so that no thread is left with a long job at the end.
    pub inputs: Vec<Input<'a>>,
    pub skipped: usize,
    pub problems: Vec<Problem>,
}

impl<'a> Inputs<'a> {
    pub fn gather(given: Vec<Given<'a>>, prefix: &str) -> Self {
        let mut found = Self::default();
        for origin in given {
            match &origin {
                Given::Path(path) => found.add_path(path),
                Given::Reader(name, _) => found.add(name.clone(), origin, None),
            }
        }
        found.settle_names(prefix.trim_end_matches('/'));
        found.inputs.sort_by_key(|input| Reverse(input.size.unwrap_or(u64::MAX)));
        found
    }

    fn add(&mut self, name: impl AsRef<str>, origin: Given<'a>, size: Option<u64>) {
        let name = name.as_ref();
        let name = name.strip_suffix(".gz").unwrap_or(name).to_owned();
        self.inputs.push(Input { name, origin, size });
    }

    fn add_path(&mut self, path: &Path) {
        match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => self.add_folder(path),
            Ok(metadata) => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                self.add(
                    name,
                    Given::Path(path.into()),
                    metadata.is_file().then_some(metadata.len()),
                );
            }
            Err(error) => self.unreadable(path, error),
        }
    }

    fn add_folder(&mut self, folder: &Path) {
        for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
            match entry.and_then(|entry| Ok((entry.metadata()?, entry.into_path()))) {
                Ok((metadata, _)) if metadata.is_dir() => {}
                Ok((metadata, path)) if metadata.is_file() && is_dump(&path) => {
                    let steps = path.strip_prefix(folder).unwrap_or(&path).iter();
                    let steps: Vec<_> = steps.map(|step| step.to_string_lossy()).collect();
                    self.add(steps.join("/"), Given::Path(path.clone()), Some(metadata.len()));
                }
                Ok(_) => self.skipped += 1,
                Err(error) => {
                    let path = error.path().unwrap_or(folder).to_owned();
                    match error.into_io_error() {
                        Some(error) if is_named_like_dump(&path) || path.is_dir() => {
                            self.unreadable(&path, error);
                        }
                        // A link that leads nowhere, or back to a folder above it.
                        _ => self.skipped += 1,
                    }
                }
            }
        }
    }

    fn unreadable(&mut self, path: &Path, error: io::Error) {
        let input = path.display().to_string();
        self.problems.push(Problem { input, kind: ProblemKind::Unreadable(error) });
    }

    /// Adds the prefix, and leaves one input for each name: the first.
    fn settle_names(&mut self, prefix: &str) {
        let mut taken = HashMap::<String, usize>::default();
        for mut input in std::mem::take(&mut self.inputs) {
            let is_nameless = input.name.is_empty();
            if !prefix.is_empty() {
                input.name = format!("{prefix}/{}", input.name);
            }
            let kind = match taken.get(&input.name).map(|&first| &self.inputs[first]) {
                _ if is_nameless || input.name.len() > MAX_NAME_BYTES => {
                    ProblemKind::BadName { limit: MAX_NAME_BYTES }
                }
                None => {
                    taken.insert(input.name.clone(), self.inputs.len());
                    self.inputs.push(input);
                    continue;
                }
                Some(first) if is_same_dump(first, &input) => {
                    self.skipped += 1;
                    continue;
                }
                Some(first) => {
                    ProblemKind::NameClash { name: input.name, first: first.origin.label() }
                }
            };
            self.problems.push(Problem { input: input.origin.label(), kind });
        }
    }
}

fn is_named_like_dump(path: &Path) -> bool {
    let name = path.as_os_str().as_encoded_bytes();
    name.ends_with(b".bgv") || name.ends_with(b".bgv.gz")
}

fn is_dump(path: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    is_named_like_dump(path)
        || File::open(path).and_then(|file| Plain::new(file).read_exact(&mut start)).is_ok()
            && start == MAGIC
}

/// A file given twice, or a dump beside its own gzipped copy, is no clash.
fn is_same_dump(a: &Input<'_>, b: &Input<'_>) -> bool {
    let digest = |path| Source::new(Plain::new(File::open(path).ok()?)).finish().ok();
    let (Some(a), Some(b)) = (a.ordinary_file(), b.ordinary_file()) else { return false };
    a == b || digest(a).is_some_and(|a| Some(a) == digest(b))
}
