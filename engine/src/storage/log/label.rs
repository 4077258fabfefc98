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
/// The only flag of format 2.
const PACKED: u8 = 1;
/// The start of a Pippin commit under an essential extension, at which a plain reader stops.
const PACKED_OPENING: &[u8; 32] = b"COMMIT\0U\0\0\0\0\0\0\0\0F\0\x30\0\0\0\0\0XM\0\0\0\0\0\0";

pub(crate) fn random<const N: usize>() -> Result<[u8; N]> {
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
    /// Whether the entries are packed, or plain Pippin commits.
    pub is_packed: bool,
    /// Enters the checksums that find the ends of commits and checkpoints, so that no record's
    /// bytes can imitate them.
    pub salt: u64,
    pub started: i64,
    pub has_base: bool,
}

impl Label {
    pub fn generate(
        identity: Identity,
        format: Format,
        is_plain: bool,
        has_base: bool,
    ) -> Result<Self> {
        Ok(Self {
            identity,
            format,
            is_packed: format >= Format::V2 && !is_plain,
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
        let newer = || Error::NewerFormat { file: file.path().into(), version };
        let (format, mut input) = (Format::with_version(version), wire::Reader::new(fields));
        let label = Self::parse(format.ok_or_else(newer)?, &mut input);
        match (label.map_err(|error| file.damaged(0, error))?, input.rest()) {
            (label @ Self { format: Format::V1, .. }, _) => Ok(label),
            (label, &[flags @ (0 | PACKED)]) => Ok(Self { is_packed: flags == PACKED, ..label }),
            _ => Err(Format::unknown_in(file)),
        }
    }

    fn parse(format: Format, input: &mut wire::Reader) -> crate::types::schema::Result<Self> {
        Ok(Self {
            identity: Identity {
                created: i64::from_be_bytes(input.array()?),
                nonce: u128::from_be_bytes(input.array()?),
                hasher: IdHasher { bits: input.u8()? },
            },
            format,
            is_packed: false,
            has_base: input.bool()?,
            salt: u64::from_be_bytes(input.array()?),
            started: i64::from_be_bytes(input.array()?),
        })
    }

    fn header(&self, kind: FileKind) -> pippin::Result<Vec<u8>> {
        let flags = [if self.is_packed { PACKED } else { 0 }];
        let fields: [&[u8]; 8] = [
            MAGIC,
            &self.format.version().to_be_bytes(),
            &self.identity.created.to_be_bytes(),
            &self.identity.nonce.to_be_bytes(),
            &[self.identity.hasher.bits, self.has_base.into()],
            &self.salt.to_be_bytes(),
            &self.started.to_be_bytes(),
            if self.format >= Format::V2 { &flags } else { &[] },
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
        let opening: &[u8] = if self.is_packed { PACKED_OPENING } else { &[] };
        Ok([&self.header(FileKind::Log)?, &LOG_MARKER[..], opening].concat())
    }
}
