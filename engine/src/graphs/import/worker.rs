//! Turns one input into parts.

use std::fs::File;
use std::io::{self, Read};
use std::sync::mpsc::SyncSender;

use super::bases::{Arrival, Job};
use super::inputs::{Given, Input};
use super::progress::Meter;
use super::queue::{Queue, Ticket};
use super::sealed::{Sealed, Split};
use super::source::{Source, read_ahead};
use crate::View;
use crate::bgv::chunk::{Draft, Outline, Packer};
use crate::bgv::{self, Plain};
use crate::graphs::catalog::Cataloguer;
use crate::graphs::tables::{
    Part, StoredCatalog, StoredChunk, StoredNames, StoredPart, StoredPiece,
};
use crate::graphs::{Damage, Dump, Error, ProblemKind};

/// Larger inputs get a thread of their own for reading, hashing and inflating.
const READ_AHEAD_BYTES: u64 = 2 << 20;

/// Within the store's limit for a record.
const MAX_PART_BYTES: usize = 255 << 20;

/// What workers tell the thread that holds the transaction.
pub(super) enum Event {
    WholePart(Box<(StoredCatalog, StoredChunk)>),
    Part(Box<(StoredPart, [StoredNames; 5])>),
    /// It may come after the last event of its input.
    Piece(StoredPiece),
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

/// The dump that an input is becoming.
struct Target<'a> {
    name: String,
    /// Until its first part uses it.
    ticket: Option<Ticket<'a>>,
}

pub(super) struct Worker<'a> {
    /// The branch before the import.
    pub before: &'a View,
    pub meter: &'a Meter<'a>,
    pub events: SyncSender<Event>,
    /// Unless the store must keep each part whole.
    pub queue: Option<Queue>,
}

impl Worker<'_> {
    /// `None` once the import has ended.
    pub fn import(&self, place: usize, input: Input<'_>) -> Option<()> {
        let ticket = self.queue.as_ref().map(|queue| queue.ticket(place));
        let mut target = Target { name: input.name.clone(), ticket };
        let (label, size) = (input.origin.label(), input.size);
        let mut bytes_read = 0;
        let outcome = self.unchanged(&input).transpose();
        let outcome = outcome.unwrap_or_else(|| self.read(input, &mut target, &mut bytes_read));
        let Target { name, ticket } = target;
        let outcome = ticket.map_or(Ok(()), |ticket| self.store(ticket.arrive(None))).and(outcome);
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

    fn read(
        &self,
        input: Input<'_>,
        target: &mut Target<'_>,
        bytes_read: &mut u64,
    ) -> Result<Dump, Failure> {
        let reader = match input.origin {
            Given::Path(path) => Box::new(File::open(path).map_err(unreadable)?),
            Given::Reader(_, reader) => reader,
        };
        let mut source = Source::metered(reader, self.meter);
        let mut plain = Plain::new(&mut source);
        let is_large = input.size.is_none_or(|size| size >= READ_AHEAD_BYTES);
        let packed = if is_large && rayon::current_num_threads() > 1 {
            read_ahead(plain, |plain| self.pack(target, plain)).map_err(no_resources)?
        } else {
            self.pack(target, &mut plain)
        };
        let dump = match source.failure.take() {
            // The piece that could not be stored may belong to another input.
            _ if matches!(packed, Err(Failure::Import(_))) => packed,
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
    fn pack(
        &self,
        target: &mut Target<'_>,
        plain: &mut (dyn Read + Send),
    ) -> Result<Dump, Failure> {
        let (mut packer, mut cataloguer) = (Packer::new(plain), Cataloguer::default());
        let mut parts = Vec::new();
        let mut next = packer.next_chunk();
        while let Some(draft) = next {
            let seal = || self.seal(target, parts.len() as u32, draft, &mut cataloguer);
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
            name: target.name.clone(),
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
        target: &mut Target<'_>,
        part: u32,
        mut draft: Draft,
        cataloguer: &mut Cataloguer,
    ) -> Result<Part, Failure> {
        let (first_graph, first_group) = (cataloguer.graphs(), cataloguer.groups());
        let description = cataloguer.catalog(&mut draft).map_err(no_resources)?;
        let sealed = Sealed::new(draft.chunk.to_sections(), description).map_err(no_resources)?;
        if sealed.size() > MAX_PART_BYTES {
            return Err(Failure::Input(ProblemKind::TooLarge { limit: MAX_PART_BYTES }));
        }
        let digest = sealed.digest;
        match self.queue {
            Some(_) => self.share(sealed.split(&target.name, part), &mut target.ticket)?,
            None => self.send(Event::WholePart(Box::new(sealed.into_whole(&target.name, part))))?,
        }
        let has_document = draft.outline.iter().any(|record| matches!(record, Outline::Document));
        Ok(Part { digest, first_graph, first_group, has_document })
    }

    fn share(&self, split: Split, ticket: &mut Option<Ticket<'_>>) -> Result<(), Failure> {
        let Split { part, names, pieces } = split;
        let arrival = Arrival::new(&part, pieces, self.before).map_err(Failure::Import)?;
        self.send(Event::Part(Box::new((part, names))))?;
        self.store(match ticket.take() {
            Some(ticket) => ticket.arrive(Some(arrival)),
            None => arrival.into_jobs(),
        })
    }

    fn store(&self, jobs: Vec<Job>) -> Result<(), Failure> {
        jobs.into_iter()
            .try_for_each(|job| self.send(Event::Piece(job.run().map_err(no_resources)?)))
    }

    fn send(&self, event: Event) -> Result<(), Failure> {
        self.events.send(event).map_err(|_| Failure::Abandoned)
    }
}

fn damage(error: &bgv::Error) -> Damage {
    Damage { offset: error.offset(), cause: error.kind().to_string() }
}
