//! Reading, extending and checking one snapshot file.

use std::sync::Arc;

use foldhash::HashMap;
use parking_lot::Mutex;

use super::manifest::Manifest;
use super::trailer::Trailer;
use crate::backend::Backend;
use crate::format::bag::Ref;
use crate::storage::error::Result;
use crate::storage::file::{self, NamedFile, Sink};
use crate::storage::log::Name;
use crate::storage::segment::{Cache, Effort, Extent, Output, Packing, Segment, Source};

/// Past this many open segments, those that nothing uses are closed.
const OPEN_SEGMENTS: usize = 128;
/// Keeps a trailer that a crash could garble from ending the file, where that would be damage.
const OVERHANG: [u8; 8] = [0; 8];

#[derive(Debug)]
pub(crate) struct SnapshotFile {
    pub name: Name,
    pub file: NamedFile,
    salt: u64,
    cache: Arc<Cache>,
    packing: Packing,
    /// States share segments, and with them the pages that are cached.
    segments: Mutex<HashMap<Extent, Arc<Segment>>>,
}

/// A snapshot file as of one append.
#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub file: Arc<SnapshotFile>,
    pub manifest: Arc<Manifest>,
    trailer: Trailer,
}

impl SnapshotFile {
    pub fn open(
        backend: &dyn Backend,
        name: Name,
        salt: u64,
        cache: &Arc<Cache>,
        packing: Packing,
    ) -> Result<Arc<Self>> {
        let (file, cache) = (name.open(backend)?, Arc::clone(cache));
        Ok(Arc::new(Self { name, file, salt, cache, packing, segments: Mutex::default() }))
    }

    /// The last whole append. `known` saves reading it again if there has been none since.
    pub fn latest(self: &Arc<Self>, known: Option<&Snapshot>) -> Result<Snapshot> {
        let size = self.file.size()?;
        if let Some(known) = known.filter(|known| known.len() == size) {
            return Ok(known.clone());
        }
        let trailer = Trailer::last(&self.file, size, self.salt)?;
        let trailer = trailer.ok_or_else(|| self.file.damaged(size, "no trailer is left"))?;
        let span = trailer.manifest();
        let bytes = self.file.read(span.start, (span.end - span.start) as usize)?;
        let manifest = Some(&bytes).filter(|bytes| crc32fast::hash(bytes) == trailer.manifest_crc);
        match manifest.and_then(|bytes| Manifest::decode(bytes).ok()) {
            Some(manifest) => {
                Ok(Snapshot { file: Arc::clone(self), manifest: manifest.into(), trailer })
            }
            None => Err(self.file.damaged(span.start, "the manifest does not match its checksum")),
        }
    }
}

impl Snapshot {
    /// Makes a file of the segments that `fill` writes and the manifest that it returns.
    pub fn create(
        backend: &dyn Backend,
        name: Name,
        salt: u64,
        cache: &Arc<Cache>,
        packing: Packing,
        fill: impl FnOnce(&mut Output) -> Result<Manifest>,
    ) -> Result<Self> {
        // Nothing compacts a base later.
        let effort = if matches!(name, Name::Base(_)) { Effort::Thorough } else { Effort::Quick };
        let fill = |output: &mut Output| {
            output.effort = effort;
            fill(output)
        };
        let (manifest, trailer) = file::create(backend, &name.to_string(), |sink| {
            let (manifest, trailer) = write_body(sink, 0, &packing, fill)?;
            sink.put(&trailer.encode(salt)).map(|()| (manifest, trailer))
        })?;
        Ok(Self {
            file: SnapshotFile::open(backend, name, salt, cache, packing)?,
            manifest,
            trailer,
        })
    }

    /// Appends the segments that `fill` writes and the manifest that it returns.
    ///
    /// Unless appends are atomic, the trailer is written only once all that it vouches for is
    /// durable, and is followed by [`OVERHANG`] until it is durable itself.
    pub fn append(
        &self,
        is_atomic: bool,
        fill: impl FnOnce(&mut Output) -> Result<Manifest>,
    ) -> Result<Self> {
        let (file, salt, end) = (&self.file.file, self.file.salt, self.len());
        if !is_atomic && file.size()? > end {
            settle(file, end)?;
        }
        let written = file.append(end, |sink| {
            let (manifest, trailer) =
                write_body(sink, self.trailer.atoms_at_end(), &self.file.packing, fill)?;
            if is_atomic {
                sink.put(&trailer.encode(salt))?;
            }
            Ok((manifest, trailer))
        });
        let (manifest, trailer) = file.undo_on_error(end, written)?;
        if !is_atomic {
            file.undo_on_error(end, file.sync())?;
            // This is never undone: a crash could bring it back, behind another append's bytes.
            let bytes = [&trailer.encode(salt)[..], &OVERHANG].concat();
            file.append(trailer.offset, |sink| sink.put(&bytes))?;
            settle(file, trailer.end())?;
        }
        Ok(Self { file: Arc::clone(&self.file), manifest, trailer })
    }

    /// The size of the file as of this append.
    pub fn len(&self) -> u64 {
        self.trailer.end()
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.file.name == other.file.name && self.trailer == other.trailer
    }

    pub fn segment(&self, extent: Extent) -> Result<Arc<Segment>> {
        let SnapshotFile { file, cache, packing, segments, .. } = &*self.file;
        if let Some(open) = segments.lock().get(&extent) {
            return Ok(Arc::clone(open));
        }
        let source = Source::new(file.clone(), self.len(), extent, cache.clone())?;
        let segment = Segment::open(source.with_packing(packing.clone()))?;
        let mut segments = segments.lock();
        if segments.len() >= OPEN_SEGMENTS {
            segments.retain(|_, open| Arc::strong_count(open) > 1);
        }
        Ok(Arc::clone(segments.entry(extent).or_insert(segment)))
    }

    /// Checks every byte up to this append's end, and that what follows could be a torn append.
    pub fn verify(&self) -> Result<()> {
        let (file, salt) = (&self.file.file, self.file.salt);
        let size = file.size()?;
        if size > self.len()
            && let Some(offset) = Trailer::stray_byte(file, size, salt)?
        {
            return Err(file.damaged(offset, "the last trailer does not match its checksum"));
        }
        let mut trailer = self.trailer;
        loop {
            let mut crc = crc32fast::Hasher::new();
            file.reader(trailer.start, trailer.offset).for_each(|bytes| {
                crc.update(bytes);
                Ok(())
            })?;
            let start = trailer.start;
            if crc.finalize() != trailer.append_crc {
                let problem =
                    format!("the bytes up to {} do not match their checksum", trailer.offset);
                return Err(file.damaged(start, problem));
            }
            if start == 0 {
                return Ok(());
            }
            let missing = || file.damaged(start, "the trailer that ends here is damaged");
            trailer = Trailer::before(file, start, salt)?.ok_or_else(missing)?;
        }
    }
}

/// Makes the trailer that ends at `end` durable, and then the end of the file.
fn settle(file: &NamedFile, end: u64) -> Result<()> {
    file.sync()?;
    file.truncate(end)
}

/// Writes all of an append but its trailer, to a file of `atoms` atoms.
fn write_body(
    sink: &mut Sink,
    atoms: u64,
    packing: &Packing,
    fill: impl FnOnce(&mut Output) -> Result<Manifest>,
) -> Result<(Arc<Manifest>, Trailer)> {
    let start = sink.offset();
    let mut output = Output::new(sink, atoms)?;
    output.packing = packing.clone();
    let manifest = fill(&mut output)?;

    // The new root shares the older segments through the root before it.
    let older = atoms.checked_sub(1).map(Ref::Strong);
    let segments: Vec<Ref> = older.into_iter().chain(output.segments().iter().copied()).collect();
    output.cell(&segments)?;
    let bytes = manifest.encode();
    let manifest_offset = output.offset() + size_of::<u64>() as u64;
    output.blob(&bytes)?;
    let trailer = Trailer {
        offset: output.offset(),
        start,
        manifest_offset,
        manifest_len: bytes.len() as u64,
        atoms: output.atom_count(),
        append_crc: output.crc(),
        manifest_crc: crc32fast::hash(&bytes),
    };
    Ok((Arc::new(manifest), trailer))
}
