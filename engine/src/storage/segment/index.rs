//! One secondary index of one segment.
//!
//! Each page of terms is an FST of its own, so a lookup reads and checks only a few kilobytes. The
//! value of a term is `address << 1 | 1` if one row has it, and otherwise `(page << 12 | offset)
//! << 1`, the place of a list: a count, then the gaps between the addresses.

use std::ops::{Bound, Range};
use std::sync::Arc;

use super::block::Address;
use super::pages::{MemoryPages, Page, PageRef, Pages, Source, damaged};
use crate::format::fst::{self, Automaton, Fst};
use crate::storage::error::{Error, Result};
use crate::types::codec::ByteRange;
use crate::types::schema::{self, wire};

const OFFSET_BITS: u32 = 12;
const TERMS_PER_PAGE: usize = 1024;
const TERM_BYTES_PER_PAGE: usize = 1 << 15;

#[derive(Debug)]
pub(crate) struct Index {
    pub(super) terms: Pages,
    pub(super) lists: Pages,
    pub(super) source: Option<Arc<Source>>,
}

/// Leads to the rows that have one term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Postings(u64);

impl Postings {
    pub fn is_single(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Index {
    /// Builds an index from ascending terms, each with its ascending addresses.
    pub(super) fn build<'a>(
        entries: impl Iterator<Item = (&'a [u8], &'a [Address])>,
    ) -> Result<Self> {
        let (mut terms, mut lists) = (MemoryPages::default(), MemoryPages::default());
        let mut list_page = Vec::new();
        let mut entries = entries.peekable();
        while let Some(&(fence, _)) = entries.peek() {
            let mut builder = fst::Builder::new(Vec::new()).map_err(unbuildable)?;
            let mut term_bytes = 0;
            for (term, addresses) in entries.by_ref().take(TERMS_PER_PAGE) {
                let postings = put_list(addresses, &mut lists, &mut list_page);
                builder.insert(term, postings.0).map_err(unbuildable)?;
                term_bytes += term.len();
                if term_bytes >= TERM_BYTES_PER_PAGE {
                    break;
                }
            }
            terms.push(fence, &builder.finish().map_err(unbuildable)?);
        }
        if !list_page.is_empty() {
            lists.push(&[], &list_page);
        }
        Ok(Self { terms: Pages::Memory(terms), lists: Pages::Memory(lists), source: None })
    }

    pub fn get(&self, term: &[u8]) -> Result<Option<Postings>> {
        let Some(fst) = self.fst(self.terms.seek(term)?)? else { return Ok(None) };
        Ok(fst.get(term).map_err(|error| self.damaged(error))?.map(Postings))
    }

    /// The pages that may hold terms of `range`.
    pub fn pages_of(&self, range: &ByteRange) -> Result<Range<u64>> {
        let end = match &range.end {
            Some(end) => self.terms.len().min(self.terms.seek(end)? + 1),
            None => self.terms.len(),
        };
        Ok(self.terms.seek(&range.start)?..end)
    }

    /// The terms of one page that lie in `range` and match `pattern`.
    pub fn terms(
        &self,
        page: u64,
        range: &ByteRange,
        pattern: Option<&impl Automaton>,
    ) -> Result<Vec<(Vec<u8>, Postings)>> {
        let Some(fst) = self.fst(page)? else { return Ok(Vec::new()) };
        let end = range.end.as_deref().map_or(Bound::Unbounded, Bound::Excluded);
        let bounds = (Bound::Included(&range.start[..]), end);
        // A forged FST of a few bytes can hold any number of keys, but must declare them.
        if fst.len() > TERMS_PER_PAGE as u64 {
            return Err(self.damaged("too many terms"));
        }
        let terms = match pattern {
            Some(pattern) => fst.search(pattern).range(bounds).into_vec(),
            None => fst.range(bounds).into_vec(),
        };
        let terms = terms.map_err(|error| self.damaged(error))?;
        Ok(terms.into_iter().map(|(term, value)| (term, Postings(value))).collect())
    }

    pub fn addresses(&self, postings: Postings) -> Result<Vec<Address>> {
        let place = postings.0 >> 1;
        if postings.is_single() {
            return Ok(vec![place]);
        }
        let offset = (place & ((1 << OFFSET_BITS) - 1)) as usize;
        let read = |page: PageRef| read_list(page.get(offset..)?).ok();
        let list = self.lists.with(place >> OFFSET_BITS, read)?;
        list.flatten().ok_or_else(|| self.damaged("a list of rows is malformed"))
    }

    pub(super) fn fingerprint(&self) -> Result<[u32; 2]> {
        Ok([self.terms.fingerprint()?, self.lists.fingerprint()?])
    }

    fn fst(&self, page: u64) -> Result<Option<Fst<Page>>> {
        self.terms.get(page)?.map(Fst::new).transpose().map_err(|error| self.damaged(error))
    }

    fn damaged(&self, problem: impl ToString) -> Error {
        damaged(self.source.as_deref(), format!("an index: {}", problem.to_string()))
    }
}

fn put_list(addresses: &[Address], lists: &mut MemoryPages, page: &mut Vec<u8>) -> Postings {
    if let [address] = addresses {
        return Postings(address << 1 | 1);
    }
    let postings = Postings((lists.len() << OFFSET_BITS | page.len() as u64) << 1);
    wire::put_count(page, addresses.len());
    let mut previous = 0;
    for &address in addresses {
        wire::put_u64(page, address - previous);
        previous = address;
    }
    if page.len() >= 1 << OFFSET_BITS {
        lists.push(&[], page);
        page.clear();
    }
    postings
}

fn read_list(bytes: &[u8]) -> schema::Result<Vec<Address>> {
    let mut input = wire::Reader::new(bytes);
    let count = input.count()?;
    let (mut addresses, mut address) = (Vec::with_capacity(count), 0u64);
    for _ in 0..count {
        address = address.saturating_add(input.u64()?);
        addresses.push(address);
    }
    Ok(addresses)
}

fn unbuildable(error: fst::Error) -> Error {
    schema::Error::invalid(format!("cannot build an index: {error}")).into()
}
