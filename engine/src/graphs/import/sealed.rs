//! A finished part, and the records that it becomes.

use std::io;

use sha2::{Digest, Sha256};

use super::bases::Fresh;
use crate::bgv::chunk::Sections;
use crate::graphs::catalog::Description;
use crate::graphs::compression::compress;
use crate::graphs::sketch::Sketch;
use crate::graphs::tables::{
    ContentId, StoredCatalog, StoredChunk, StoredNames, StoredPart, content_id,
};
use crate::graphs::whole;

/// A part, compressed by itself.
///
/// Its digest comes from these bytes however it is then stored, so that a dump has the same record
/// in stores of every format.
pub(super) struct Sealed {
    pub digest: u64,
    description: Description,
    sections: Sections,
    frames: Sections,
    /// The frames as one.
    data: Vec<u8>,
    chunk_id: ContentId,
    listing_frame: Vec<u8>,
}

/// A part in the form that shares its contents.
pub(super) struct Split {
    pub part: StoredPart,
    pub names: [StoredNames; 5],
    /// The chunk and the listing.
    pub pieces: [Fresh; 2],
}

impl Sealed {
    pub fn new(sections: Sections, description: Description) -> io::Result<Self> {
        let mut frames = Sections::default();
        for (frame, section) in frames.iter_mut().zip(&sections) {
            *frame = compress(section)?;
        }
        let (data, listing_frame) = (whole::join(&frames)?, compress(&description.listing)?);
        let hasher = Sha256::new_with_prefix(&data);
        let chunk_id = content_id(hasher.clone());
        let sum = hasher.chain_update(&listing_frame).finalize();
        let digest = sum[..8].iter().fold(0, |digest, &byte| digest << 8 | u64::from(byte));
        Ok(Self { digest, description, sections, frames, data, chunk_id, listing_frame })
    }

    /// About the most bytes that its records take.
    pub fn size(&self) -> usize {
        let [_methods, _phases, in_nodes @ ..] = &self.description.names;
        let names = in_nodes.iter().flatten().map(|name| name.len() + 2);
        self.data.len() + self.listing_frame.len() + names.sum::<usize>()
    }

    pub fn into_whole(self, dump: &str, part: u32) -> (StoredCatalog, StoredChunk) {
        let Self { digest, description, data, listing_frame: listing, .. } = self;
        let Description { names: [methods, phases, classes, calls, sources], sizes, .. } =
            description;
        let chunk = StoredChunk { dump: dump.to_owned(), part, digest, data };
        let dump = dump.to_owned();
        let catalog = StoredCatalog {
            dump,
            part,
            digest,
            methods,
            phases,
            classes,
            calls,
            sources,
            sizes,
            listing,
        };
        (catalog, chunk)
    }

    pub fn split(self, dump: &str, part: u32) -> Split {
        let Description { names: [methods, phases, classes, calls, sources], sizes, listing } =
            self.description;
        let (sketch, hooks) = Sketch::new(&self.sections, &methods);
        let none = StoredNames::default;
        let names = [
            StoredNames { id: list_id("methods", &methods), methods, ..none() },
            StoredNames { id: list_id("phases", &phases), phases, ..none() },
            StoredNames { id: list_id("classes", &classes), classes, ..none() },
            StoredNames { id: list_id("calls", &calls), calls, ..none() },
            StoredNames { id: list_id("sources", &sources), sources, ..none() },
        ];
        let listing_id = content_id(Sha256::new_with_prefix(&self.listing_frame));
        let part = StoredPart {
            dump: dump.to_owned(),
            part,
            digest: self.digest,
            chunk: self.chunk_id,
            listing: listing_id,
            names: names.iter().map(|list| list.id).collect(),
            sizes,
            sketch,
            hooks,
        };
        let pieces = [
            Fresh::new(self.chunk_id, self.sections.into(), self.frames.into()),
            Fresh::new(listing_id, vec![listing], vec![self.listing_frame]),
        ];
        Split { part, names, pieces }
    }
}

fn list_id(kind: &str, names: &[String]) -> ContentId {
    // No UTF-8 holds the byte between two names.
    let add = |hasher: Sha256, name: &String| hasher.chain_update([0xff]).chain_update(name);
    content_id(names.iter().fold(Sha256::new_with_prefix(kind), add))
}
