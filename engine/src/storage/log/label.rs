//! What the header of a root snapshot or a log says about its store.

use super::commit::CommitInfo;
use super::version::Format;
use crate::backend::environment;
use crate::format::pippin::{self, Block, FileKind, Header, LOG_MARKER, SnapshotWriter, Sum};
use crate::storage::error::{Error, Result};
use crate::storage::file::NamedFile;
use crate::storage::segment::IdHasher;
use crate::types::schema::wire;

const MAGIC: &[u8; 6] = b"pipbag";
/// No header of ours is longer.
const MAX_HEADER: u64 = 4096;

fn random<const N: usize>() -> Result<[u8; N]> {
    environment::unique_bytes()
        .map_err(|error| Error::io("read", "the system's random numbers", error))
}

/// What a store shares with its clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Identity {
    created: i64,
    nonce: u128,
    pub hasher: IdHasher,
}

impl Identity {
    pub fn generate(hasher: IdHasher) -> Result<Self> {
        Ok(Self {
            created: environment::unix_time(),
            nonce: u128::from_be_bytes(random()?),
            hasher,
        })
    }

    /// The empty state that all commits descend from.
    pub fn root(&self) -> CommitInfo {
        let text = format!("Create store {:032x}", self.nonce);
        let mut root = CommitInfo { time: self.created, text, ..CommitInfo::default() };
        root.id = root.meta_sum();
        root
    }
}

/// What the files of one generation share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub identity: Identity,
    pub format: Format,
    /// Enters the checksums that find the ends of commits and checkpoints, so that no record's
    /// bytes can imitate them.
    pub salt: u64,
    pub started: i64,
    pub has_base: bool,
}

impl Label {
    pub fn generate(identity: Identity, format: Format, has_base: bool) -> Result<Self> {
        Ok(Self {
            identity,
            format,
            salt: u64::from_be_bytes(random()?),
            started: environment::unix_time(),
            has_base,
        })
    }

    pub fn read(file: &NamedFile) -> Result<Self> {
        let bytes = file.read(0, file.size()?.min(MAX_HEADER) as usize)?;
        let header = Header::read(&mut &bytes[..])
            .map_err(|error| file.damaged(error.offset().unwrap_or(0), error))?;
        let ours = header.blocks.iter().find_map(|block| match block {
            Block::User(bytes) => bytes.strip_prefix(MAGIC)?.split_first_chunk(),
            _ => None,
        });
        let Some((&version, fields)) = ours else {
            let reason = "it belongs to another program's Pippin repository".into();
            return Err(Error::NotAStore { location: file.path().into(), reason });
        };
        let version = u16::from_be_bytes(version);
        match Format::with_version(version) {
            Some(format) => Self::parse(format, fields).map_err(|error| file.damaged(0, error)),
            None => Err(Error::NewerFormat { file: file.path().into(), version }),
        }
    }

    fn parse(format: Format, fields: &[u8]) -> crate::types::schema::Result<Self> {
        let mut input = wire::Reader::new(fields);
        Ok(Self {
            identity: Identity {
                created: i64::from_be_bytes(input.array()?),
                nonce: u128::from_be_bytes(input.array()?),
                hasher: IdHasher { bits: input.u8()? },
            },
            format,
            has_base: input.bool()?,
            salt: u64::from_be_bytes(input.array()?),
            started: i64::from_be_bytes(input.array()?),
        })
    }

    fn header(&self, kind: FileKind) -> pippin::Result<Vec<u8>> {
        let fields: [&[u8]; 7] = [
            MAGIC,
            &self.format.version().to_be_bytes(),
            &self.identity.created.to_be_bytes(),
            &self.identity.nonce.to_be_bytes(),
            &[self.identity.hasher.bits, self.has_base.into()],
            &self.salt.to_be_bytes(),
            &self.started.to_be_bytes(),
        ];
        let mut header = Header::new(kind, "pipbag")?;
        header.blocks.push(Block::User(fields.concat()));
        let mut bytes = Vec::new();
        header.write(&mut bytes)?;
        Ok(bytes)
    }

    /// The whole of the root snapshot.
    pub fn root_file(&self) -> Result<Vec<u8>> {
        let (root, no_parents) = (self.identity.root(), &[] as &[Sum]);
        let header = self.header(FileKind::Snapshot)?;
        Ok(SnapshotWriter::begin(header, &root.meta(), no_parents, 0)?.finish(root.id)?)
    }

    /// A log without commits.
    pub fn empty_log(&self) -> Result<Vec<u8>> {
        Ok([&self.header(FileKind::Log)?[..], &LOG_MARKER].concat())
    }
}
