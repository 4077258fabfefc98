//! The logs of one generation, and the parts that have been read from them lately.

use std::sync::Arc;

use foldhash::HashMap;
use parking_lot::Mutex;

use super::file::LogFile;
use super::label::Label;
use super::names::Name;
use super::part::{self, Head, Kind, MAX_HEAD};
use super::position::Span;
use super::version::Format;
use crate::backend::Guarded;
use crate::storage::error::{Error, Result};

/// How many parts that follow one another are read in one call.
const MAX_RUN: usize = 32;
/// Each half of the cache takes this fraction of the store's cache size, up to a limit.
const CACHE_FRACTION: u64 = 16;
const MAX_CACHE_HALF: u64 = 16 << 20;
const CACHE_OVERHEAD: u64 = 128;

pub(super) const BAD_PART: &str = "a part of a commit does not match its checksum";

/// What a part holds, decompressed.
type Contents = Arc<Vec<u8>>;

#[derive(Debug)]
pub(crate) struct Logs {
    pub(super) backend: Guarded,
    generation: u64,
    pub(super) label: Label,
    files: Mutex<HashMap<u64, LogFile>>,
    cache: Mutex<Cache>,
}

/// When the newer half is full, the older one goes.
#[derive(Debug, Default)]
struct Cache {
    newer: HashMap<Span, (Kind, Contents)>,
    older: HashMap<Span, (Kind, Contents)>,
    bytes: u64,
    limit: u64,
}

impl Logs {
    pub fn new(backend: Guarded, generation: u64, label: Label, cache_size: u64) -> Self {
        let limit = (cache_size / CACHE_FRACTION).min(MAX_CACHE_HALF);
        let cache = Mutex::new(Cache { limit, ..Cache::default() });
        Self { backend, generation, label, files: Mutex::default(), cache }
    }

    pub fn get(&self, number: u64) -> Result<LogFile> {
        if let Some(log) = self.files.lock().get(&number) {
            return Ok(log.clone());
        }
        let file = Name::Log(self.generation, number).open(&self.backend)?;
        let Label { salt, is_packed, started, .. } = self.label;
        let log = LogFile { file, number, salt, is_packed, started };
        Ok(self.files.lock().entry(number).or_insert(log).clone())
    }

    pub(super) fn damaged(&self, part: Span, problem: impl ToString) -> Error {
        let path = Name::Log(self.generation, part.start.log).path(&self.backend);
        Error::damaged(path, part.start.offset, problem)
    }

    pub(super) fn part(&self, span: Span, kind: Kind) -> Result<Contents> {
        let mut found = Contents::default();
        self.for_each_part(
            &[span],
            |&span| span,
            kind,
            |_, contents| {
                found = Arc::clone(contents);
                Ok(())
            },
        )?;
        Ok(found)
    }

    /// Passes each item to `visit`, with the contents of its part.
    pub(super) fn for_each_part<T>(
        &self,
        items: &[T],
        span: impl Fn(&T) -> Span,
        kind: Kind,
        mut visit: impl FnMut(&T, &Contents) -> Result<()>,
    ) -> Result<()> {
        let runs = items.chunk_by(|one, next| span(one).end() == span(next).start);
        for mut run in runs.flat_map(|run| run.chunks(MAX_RUN)) {
            while let [first, rest @ ..] = run
                && let Some(contents) = self.cached(span(first), kind)
            {
                visit(first, &contents)?;
                run = rest;
            }
            let Some(first) = run.first().map(&span) else { continue };
            let log = self.get(first.start.log)?;
            let bytes = self.read_run(&log, run.iter().map(&span), kind)?;
            for item in run {
                let start = (span(item).start.offset - first.start.offset) as usize;
                visit(item, &self.decode(&log, span(item), kind, &bytes[start..])?)?;
            }
        }
        Ok(())
    }

    fn read_run(
        &self,
        log: &LogFile,
        run: impl Iterator<Item = Span>,
        kind: Kind,
    ) -> Result<Vec<u8>> {
        let (mut start, mut end) = (u64::MAX, 0);
        for span in run {
            if span.len > (kind.limit() + 2 * MAX_HEAD) as u64 {
                return Err(self.damaged(span, BAD_PART));
            }
            (start, end) = (start.min(span.start.offset), span.end().offset);
        }
        log.file.read(start, (end - start) as usize).map_err(|error| log.explain(error, end))
    }

    fn decode(&self, log: &LogFile, span: Span, kind: Kind, bytes: &[u8]) -> Result<Contents> {
        let head = Head::peek(log, span.start.offset, bytes);
        let head = head.filter(|head| head.len as u64 == span.len);
        let contents = match head.map(|head| (head.kind, head.body(bytes))) {
            Some((None, _)) => return Err(Format::unknown_in(&log.file)),
            Some((Some(Kind::Seal), (body, Some(_)))) if kind == Kind::Seal => body.to_vec(),
            Some((Some(found), (body, Some(_)))) if found == kind => {
                part::unpack(body, kind).map_err(|error| self.damaged(span, error))?
            }
            _ => return Err(self.damaged(span, BAD_PART)),
        };
        let contents = Arc::new(contents);
        // Changes are read to be replayed, and it is the state that is kept.
        if kind != Kind::Changes {
            self.cache.lock().insert(span, kind, &contents);
        }
        Ok(contents)
    }

    fn cached(&self, span: Span, kind: Kind) -> Option<Contents> {
        let mut cache = self.cache.lock();
        if let Some((found, contents)) = cache.older.remove(&span) {
            cache.insert(span, found, &contents);
        }
        cache.newer.get(&span).filter(|(found, _)| *found == kind).map(|(_, it)| Arc::clone(it))
    }
}

impl Cache {
    fn insert(&mut self, span: Span, kind: Kind, contents: &Contents) {
        let bytes = contents.len() as u64 + CACHE_OVERHEAD;
        if bytes > self.limit {
            return;
        }
        if self.bytes + bytes > self.limit {
            (self.older, self.bytes) = (std::mem::take(&mut self.newer), 0);
        }
        self.bytes += bytes;
        self.newer.insert(span, (kind, Arc::clone(contents)));
    }
}
