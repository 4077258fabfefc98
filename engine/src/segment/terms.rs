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
use crate::error::Result;
use crate::parallel;
use crate::schema::Schema;
use crate::tables::Versions;
use crate::value::{Indexer, Scratch};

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

/// Keeps each distinct term once, since most indexes have far fewer terms than rows.
#[derive(Default)]
struct Collector {
    hasher: RandomState,
    numbers: HashTable<usize>,
    terms: Vec<Term>,
    bytes: Vec<u8>,
    /// The number of a term, and a row that has it.
    postings: Vec<(usize, Address)>,
}

struct Term {
    span: Range<usize>,
    rows: usize,
    last_row: Option<Address>,
}

impl Collector {
    fn add(&mut self, term: &[u8], address: Address) {
        let Self { hasher, numbers, terms, bytes, postings } = self;
        let text = |number: &usize| &bytes[terms[*number].span.clone()];
        let hash = |term: &[u8]| hasher.hash_one(term);
        let entry =
            numbers.entry(hash(term), |known| text(known) == term, |known| hash(text(known)));
        let number = *entry.or_insert(terms.len()).get();
        if number == terms.len() {
            terms.push(Term {
                span: bytes.len()..bytes.len() + term.len(),
                rows: 0,
                last_row: None,
            });
            bytes.extend_from_slice(term);
        }
        if terms[number].last_row.replace(address) != Some(address) {
            terms[number].rows += 1;
            postings.push((number, address));
        }
    }

    fn finish(self) -> Result<Index> {
        let Self { terms, bytes, postings, .. } = self;
        // A counting sort, which keeps each term's rows in their order.
        let mut ends = Vec::with_capacity(terms.len());
        terms.iter().fold(0, |start, term| {
            ends.push(start);
            start + term.rows
        });
        let mut addresses = vec![0; postings.len()];
        for (number, address) in postings {
            addresses[ends[number]] = address;
            ends[number] += 1;
        }
        let entry = |(term, end): (&Term, usize)| {
            (&bytes[term.span.clone()], &addresses[end - term.rows..end])
        };
        let mut entries: Vec<_> = terms.iter().zip(ends).map(entry).collect();
        parallel::sort_by(&mut entries, |a, b| a.0.cmp(b.0));
        Index::build(entries.into_iter())
    }
}
