//! Collects the index terms of one table's rows.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::block::Address;
use super::index::Index;
use super::row::RowRef;
use crate::storage::error::Result;
use crate::storage::parallel;
use crate::storage::segment::prefetch;
use crate::storage::tables::Versions;
use crate::types::schema::Schema;
use crate::types::schema::key::head;
use crate::types::value::{Indexer, Scratch};

/// Builds indexes of the schema `target` from rows of any of a table's versions.
pub(super) struct IndexBuilder<'a> {
    versions: &'a Versions,
    target: &'a Schema,
    indexers: BTreeMap<u32, Indexer>,
    scratch: Scratch,
    /// By position in the target's indexes, if wanted.
    collectors: Vec<Option<Collector>>,
}

impl<'a> IndexBuilder<'a> {
    pub fn new(versions: &'a Versions, target: &'a Schema, wanted: impl Fn(u64) -> bool) -> Self {
        let collector = |id| wanted(id).then(Collector::default);
        let collectors = target.indexes().iter().map(|index| collector(index.id())).collect();
        Self {
            versions,
            target,
            indexers: BTreeMap::new(),
            scratch: Scratch::default(),
            collectors,
        }
    }

    pub fn table(&self) -> u32 {
        self.target.table_id()
    }

    pub fn add(&mut self, row: RowRef, address: Address) -> Result<()> {
        let indexer = match self.indexers.entry(row.schema) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(unknown) => match self.versions.all.get(&row.schema) {
                Some(stored) if !self.collectors.is_empty() => {
                    unknown.insert(Indexer::new(stored, self.target)?)
                }
                // A tombstone, or a row that a migration has replaced.
                _ => return Ok(()),
            },
        };
        Ok(indexer.terms(row.value, &mut self.scratch, |position, term| {
            if let Some(collector) = &mut self.collectors[position] {
                collector.add(term, address);
            }
        })?)
    }

    /// The wanted indexes, by id.
    pub fn finish(self) -> Result<Vec<(u64, Arc<Index>)>> {
        let ids = self.target.indexes().iter().map(|index| index.id());
        let wanted = ids.zip(self.collectors).filter_map(|(id, collector)| Some((id, collector?)));
        wanted.map(|(id, collector)| Ok((id, Arc::new(collector.finish()?)))).collect()
    }
}

/// How many terms are looked up together. In one tight loop, their cache misses overlap.
const LOOKUP_BATCH: usize = 256;

/// Keeps each distinct term once, since most indexes have far fewer terms than rows.
#[derive(Default)]
struct Collector {
    hasher: RandomState,
    terms: HashTable<Term>,
    bytes: Vec<u8>,
    /// The number of a term, and a row that has it.
    postings: Vec<(usize, Address)>,
    /// Terms that are yet to be looked up, each with its hash and its row.
    pending: Vec<(Range<usize>, u64, Address)>,
    pending_bytes: Vec<u8>,
}

struct Term {
    span: Range<usize>,
    number: usize,
}

fn append(bytes: &mut Vec<u8>, term: &[u8]) -> Range<usize> {
    bytes.extend_from_slice(term);
    bytes.len() - term.len()..bytes.len()
}

impl Collector {
    #[inline]
    fn add(&mut self, term: &[u8], address: Address) {
        let span = append(&mut self.pending_bytes, term);
        self.pending.push((span, self.hasher.hash_one(term), address));
        if self.pending.len() == LOOKUP_BATCH {
            self.look_up_pending();
        }
    }

    fn look_up_pending(&mut self) {
        let Self { hasher, terms, bytes, postings, pending, pending_bytes } = self;
        for &(_, hash, _) in &*pending {
            if let Some(likely) = terms.find(hash, |_| true) {
                prefetch::span(bytes, likely.span.start, 1);
            }
        }
        for (span, hash, address) in pending.drain(..) {
            let (term, number) = (&pending_bytes[span], terms.len());
            let text = |known: &Term| &bytes[known.span.clone()];
            let entry = terms.entry(hash, |it| text(it) == term, |it| hasher.hash_one(text(it)));
            let known = entry.or_insert_with(|| Term { span: append(bytes, term), number });
            postings.push((known.get().number, address));
        }
        pending_bytes.clear();
    }

    fn finish(mut self) -> Result<Index> {
        self.look_up_pending();
        let Self { terms, bytes, postings, .. } = self;
        // A counting sort, which keeps each term's rows in their order.
        let mut lists = vec![0..0; terms.len()];
        postings.iter().for_each(|&(number, _)| lists[number].end += 1);
        lists.iter_mut().fold(0, |start, list| start + std::mem::replace(list, start..start).end);
        let mut addresses = vec![0; postings.len()];
        for (number, address) in postings {
            addresses[lists[number].end] = address;
            lists[number].end += 1;
        }
        // A row may have a term more than once.
        lists
            .iter_mut()
            .for_each(|list| list.end = list.start + dedup(&mut addresses[list.clone()]));
        let entry = |Term { span, number }| {
            let term = &bytes[span];
            (head(term), term, &addresses[lists[number].clone()])
        };
        let mut entries = Vec::from_iter(terms.into_iter().map(entry));
        parallel::sort_by(&mut entries, |a, b| (a.0, a.1).cmp(&(b.0, b.1)));
        Index::build(entries.into_iter().map(|(_, term, addresses)| (term, addresses)))
    }
}

/// Moves the distinct ones of sorted addresses to the front, and counts them.
fn dedup(addresses: &mut [Address]) -> usize {
    let mut count = 0;
    for at in 0..addresses.len() {
        if count == 0 || addresses[count - 1] != addresses[at] {
            addresses[count] = addresses[at];
            count += 1;
        }
    }
    count
}
