//! The names of packs, and the list of those that a generation has dropped.

use std::collections::BTreeSet;

use crate::backend::{Backend, environment};
use crate::storage::error::{Error, Result};
use crate::storage::file::{self, NamedFile};

pub(super) fn new_pack_name(backend: &dyn Backend) -> Result<String> {
    let unique = environment::unique_bytes();
    let unique = unique.map_err(|error| Error::io("name a file in", backend.location(), error))?;
    Ok(format!("store-{:032x}.blobs", u128::from_be_bytes(unique)))
}

pub(crate) fn is_pack(name: &str) -> bool {
    let digits = name.strip_prefix("store-").and_then(|rest| rest.strip_suffix(".blobs"));
    digits.is_some_and(|it| it.len() == 32 && it.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

/// The file that names the packs on which no commit of one generation may rely, until they are
/// removed. If it is lost they merely stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DropList {
    pub generation: u64,
    /// Tells the generation from an abandoned one of the same number.
    pub salt: u64,
}

impl DropList {
    pub fn parse(name: &str) -> Option<Self> {
        let (generation, salt) =
            name.strip_prefix("store-ss")?.strip_suffix(".dropped")?.split_once('-')?;
        let (generation, salt) = (generation.parse().ok()?, u64::from_str_radix(salt, 16).ok()?);
        Some(Self { generation, salt }).filter(|list| list.name() == name)
    }

    pub fn name(self) -> String {
        format!("store-ss{}-{:016x}.dropped", self.generation, self.salt)
    }

    /// Damage can only lose names, since no change to a random one gives another.
    pub fn read(self, backend: &dyn Backend) -> Result<BTreeSet<String>> {
        let read = || {
            let file = NamedFile::open(backend, &self.name())?;
            file.read(0, file.size()? as usize)
        };
        let bytes = match (self.generation > 0).then(read).transpose() {
            Err(error) if error.is_vanished() => Vec::new(),
            bytes => bytes?.unwrap_or_default(),
        };
        let text = String::from_utf8_lossy(&bytes);
        Ok(text.lines().filter(|name| is_pack(name)).map(Into::into).collect())
    }

    pub fn write(self, backend: &dyn Backend, packs: &BTreeSet<String>) -> Result<()> {
        if packs.is_empty() {
            return Ok(());
        }
        file::create(backend, &self.name(), |sink| {
            packs.iter().try_for_each(|name| sink.put(format!("{name}\n").as_bytes()))
        })
    }
}
