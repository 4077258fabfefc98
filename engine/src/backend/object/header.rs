//! The first bytes of every head and piece.

use std::fmt;
use std::io::{self, ErrorKind};

use object_store::path::Path;

const MAGIC: &[u8; 8] = b"PIPBAGo1";

/// Tells one put from every other, even one of the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Nonce([u8; 16]);

impl Nonce {
    pub(super) fn random() -> io::Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| io::Error::other(error.to_string()))?;
        Ok(Self(bytes))
    }
}

impl fmt::Display for Nonce {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

/// Stored as the magic, the nonce, the end (little-endian) and a CRC-32 of those three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub(super) nonce: Nonce,
    /// The size of the file with this piece in it.
    pub(super) end: u64,
}

impl Header {
    pub(super) const LEN: u64 = 36;

    pub(super) fn encode(self) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &self.nonce.0, &self.end.to_le_bytes()].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub(super) fn decode(key: &Path, object: &[u8]) -> io::Result<Self> {
        let parse = || {
            let (nonce, rest) = object.strip_prefix(MAGIC)?.split_first_chunk()?;
            Some(Self { nonce: Nonce(*nonce), end: u64::from_le_bytes(*rest.first_chunk()?) })
        };
        match parse() {
            Some(header) if object.starts_with(&header.encode()) => Ok(header),
            Some(_) => Err(damaged(key, "has a damaged header")),
            None => Err(damaged(
                key,
                "was not written by pipbag: put a store in a bucket with `clone`, not by copying files",
            )),
        }
    }
}

pub(super) fn damaged(key: &Path, problem: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("the object {key} {problem}"))
}
