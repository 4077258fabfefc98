//! Turns one input into parts.

use std::fs::File;
use std::io::{self, Read};
use std::sync::mpsc::SyncSender;

use sha2::{Digest, Sha256};

use super::inputs::{Given, Input};
use super::progress::Meter;
use super::source::{Source, read_ahead};
use crate::View;
use crate::bgv::chunk::{Draft, Outline, Packer};
use crate::bgv::{self, Plain};
use crate::graphs::catalog::Cataloguer;
use crate::graphs::compression::compress;
use crate::graphs::tables::{Part, StoredCatalog, StoredChunk};
use crate::graphs::{Damage, Dump, Error, ProblemKind};

/// Larger inputs get a thread of their own for reading, hashing and inflating.
const READ_AHEAD_BYTES: u64 = 2 << 20;

/// Within the store's limit for a record.
const MAX_PART_BYTES: usize = 255 << 20;

/// What workers tell the thread that holds the transaction.
pub(super) enum Event {
    Part(Box<(StoredCatalog, StoredChunk)>),
    /// The last event of an input.
    Done {
        name: String,
        input: String,
        outcome: Result<Dump, Failure>,
    },
}

pub(super) enum Failure {
    /// Costs this input only.
    Input(ProblemKind),
    /// Ends the import.
    Import(Error),
    /// The import has ended already.
    Abandoned,
}

fn unreadable(error: io::Error) -> Failure {
    Failure::Input(ProblemKind::Unreadable(error))
}

fn no_resources(error: io::Error) -> Failure {
    Failure::Import(Error::Resources(error))
}

pub(super) struct Worker<'a> {
    /// The branch before the import.
    pub before: &'a View,
    pub meter: &'a Meter<'a>,
    pub events: SyncSender<Event>,
}

impl Worker<'_> {
    /// `None` once the import has ended.
    pub fn import(&self, input: Input<'_>) -> Option<()> {
        let (name, label, size) = (input.name.clone(), input.origin.label(), input.size);
        let mut bytes_read = 0;
        let outcome = self.unchanged(&input).transpose();
        let outcome = outcome.unwrap_or_else(|| self.read(input, &mut bytes_read));
        self.meter.advance(size.unwrap_or(0).saturating_sub(bytes_read), 1);
        self.events.send(Event::Done { name, input: label, outcome }).ok()
    }

    /// The stored dump, if the input is a file with its name, size and SHA-256.
    fn unchanged(&self, input: &Input<'_>) -> Result<Option<Dump>, Failure> {
        let stored = self.before.get::<Dump>(&input.name).map_err(|e| Failure::Import(e.into()))?;
        let stored = stored.filter(|stored| Some(stored.file_bytes) == input.size);
        let Some((stored, path)) = stored.zip(input.ordinary_file()) else { return Ok(None) };
        let sha256 = File::open(path).and_then(|file| Source::new(file).finish());
        Ok((sha256.map_err(unreadable)? == stored.sha256).then_some(stored))
    }

    fn read(&self, input: Input<'_>, bytes_read: &mut u64) -> Result<Dump, Failure> {
        let reader = match input.origin {
            Given::Path(path) => Box::new(File::open(path).map_err(unreadable)?),
            Given::Reader(_, reader) => reader,
        };
        let mut source = Source::metered(reader, self.meter);
        let mut plain = Plain::new(&mut source);
        let is_large = input.size.is_none_or(|size| size >= READ_AHEAD_BYTES);
        let packed = if is_large && rayon::current_num_threads() > 1 {
            read_ahead(plain, |plain| self.pack(&input.name, plain)).map_err(no_resources)?
        } else {
            self.pack(&input.name, &mut plain)
        };
        let dump = match source.failure.take() {
            Some(failure) => Err(unreadable(failure)),
            None => packed.and_then(|dump| {
                let sha256 = source.finish().map_err(unreadable)?;
                Ok(Dump { sha256, file_bytes: source.bytes, ..dump })
            }),
        };
        *bytes_read = source.bytes;
        dump
    }

    /// Sends the dump's parts. Each is compressed and catalogued while the next is parsed.
    fn pack(&self, name: &str, plain: &mut (dyn Read + Send)) -> Result<Dump, Failure> {
        let (mut packer, mut cataloguer) = (Packer::new(plain), Cataloguer::default());
        let mut parts = Vec::new();
        let mut next = packer.next_chunk();
        while let Some(draft) = next {
            let seal = || self.seal(name, parts.len() as u32, draft, &mut cataloguer);
            let part;
            (next, part) = match packer.is_finished() {
                true => (None, seal()),
                false => rayon::join(|| packer.next_chunk(), seal),
            };
            parts.push(part?);
        }
        let damage = match (packer.finish(), cataloguer.first_version) {
            (Some(error), None) => return Err(Failure::Input(ProblemKind::NotADump(error))),
            (error, _) => error.as_ref().map(damage),
        };
        Ok(Dump {
            name: name.to_owned(),
            sha256: String::new(),
            file_bytes: 0,
            version: cataloguer
                .first_version
                .map(|version| version.to_string())
                .unwrap_or_default(),
            graphs: cataloguer.graphs(),
            groups: cataloguer.groups(),
            nodes: cataloguer.nodes,
            edges: cataloguer.edges,
            damage,
            parts,
        })
    }

    fn seal(
        &self,
        name: &str,
        part: u32,
        mut draft: Draft,
        cataloguer: &mut Cataloguer,
    ) -> Result<Part, Failure> {
        let (first_graph, first_group) = (cataloguer.graphs(), cataloguer.groups());
        let catalog = cataloguer.catalog(&mut draft).map_err(no_resources)?;
        let data = draft.chunk.to_bytes(compress).map_err(no_resources)?;
        let names = [&catalog.classes, &catalog.calls, &catalog.sources].into_iter().flatten();
        let catalog_bytes = names.map(|name| name.len() + 2).sum::<usize>() + catalog.listing.len();
        if data.len() + catalog_bytes > MAX_PART_BYTES {
            return Err(Failure::Input(ProblemKind::TooLarge { limit: MAX_PART_BYTES }));
        }
        let sum = Sha256::new().chain_update(&data).chain_update(&catalog.listing).finalize();
        let digest = sum[..8].iter().fold(0, |digest, &byte| digest << 8 | u64::from(byte));
        let catalog = StoredCatalog { dump: name.to_owned(), part, digest, ..catalog };
        let chunk = StoredChunk { dump: name.to_owned(), part, digest, data };
        self.events
            .send(Event::Part(Box::new((catalog, chunk))))
            .map_err(|_| Failure::Abandoned)?;
        let has_document = draft.outline.iter().any(|record| matches!(record, Outline::Document));
        Ok(Part { digest, first_graph, first_group, has_document })
    }
}

fn damage(error: &bgv::Error) -> Damage {
    Damage { offset: error.offset(), cause: error.kind().to_string() }
}
