//! The commits and checkpoints that snapshots know of, kept as rows in segments of their own.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::known::{Checkpoint, Known};
use crate::format::pippin::Sum;
use crate::storage::error::Result;
use crate::storage::log::{CommitInfo, Found, Link, Logs, Mark, Span};
use crate::storage::segment::{self, Direction, IdHasher, RawRow, RowRef, Segment, Stack};
use crate::types::codec::ByteRange;
use crate::types::schema::{self, wire};

/// The tables whose key is a commit's id.
const COMMITS: u32 = 1;
const CHECKPOINTS: u32 = 2;
const PRUNED: u32 = 3;
/// Small commits of a packed log, by the start of their ids. The log has the rest.
const BRIEF: u32 = 4;
const BRIEF_LEN: usize = 8;
/// Large values, by their marks.
const VALUES: u32 = 5;
const SCHEMA: u32 = 1;
const HASHER: IdHasher = IdHasher { bits: 64 };

#[derive(Clone, Debug)]
pub(crate) struct Catalog(pub Stack, Arc<Logs>);

impl Catalog {
    pub fn new(layers: Vec<Arc<Segment>>, logs: &Arc<Logs>) -> Self {
        Self(Stack { layers, hasher: HASHER }, Arc::clone(logs))
    }

    pub fn get(&self, id: Sum) -> Result<Option<Known>> {
        let Some(row) = self.0.get(COMMITS, id.as_bytes())? else {
            let brief = self.0.get(BRIEF, brief_key(&id))?.map(|row| self.follow(&row));
            return Ok(brief.transpose()?.filter(|known| known.commit.id == id));
        };
        let checkpoint = self.0.get(CHECKPOINTS, id.as_bytes())?;
        let checkpoint = checkpoint.map(|row| self.decode(&row, Checkpoint::read)).transpose()?;
        let known = self.decode(&row, Known::read_commit)?;
        Ok(Some(Known { checkpoint: checkpoint.map(Arc::new), ..known }))
    }

    /// Reads the commit that a brief row points to.
    fn follow(&self, row: &RawRow) -> Result<Known> {
        let (seal, backlog) = self.decode(row, |input| Ok((Span::read(input)?, input.u64()?)))?;
        let commit = Arc::new(self.1.commit_at(seal)?);
        Ok(Known { commit, backlog, checkpoint: None })
    }

    /// The commits whose ids lie in `ids`. One may come twice, and then the later counts.
    pub fn commits(
        &self,
        ids: &ByteRange,
    ) -> Result<impl Iterator<Item = Result<Arc<CommitInfo>>>> {
        let start = ids.start.iter().copied().take(BRIEF_LEN).collect();
        let rows = self.0.range(BRIEF, &ByteRange { start, ..ids.clone() }, Direction::Forward)?;
        let brief = rows.map(|row| Ok(self.follow(&row?)?.commit));
        let is_wanted = |commit: &Result<Arc<CommitInfo>>| {
            commit.as_ref().map_or(true, |commit| ids.contains(commit.id.as_bytes()))
        };
        Ok(brief.filter(is_wanted).chain(self.described(ids)?))
    }

    /// The starts of the ids of the commits that only the log describes.
    pub fn brief_ids(&self) -> Result<Vec<Vec<u8>>> {
        let rows = self.0.range(BRIEF, &ByteRange::default(), Direction::Forward)?;
        rows.map(|row| Ok(row?.key().to_vec())).collect()
    }

    /// Those of the commits whose ids lie in `ids` that it describes by itself.
    pub fn described(
        &self,
        ids: &ByteRange,
    ) -> Result<impl Iterator<Item = Result<Arc<CommitInfo>>>> {
        let rows = self.0.range(COMMITS, ids, Direction::Forward)?;
        Ok(rows.map(|row| Ok(self.decode(&row?, Known::read_commit)?.commit)))
    }

    pub fn checkpoints(&self) -> Result<Vec<Checkpoint>> {
        let rows = self.0.range(CHECKPOINTS, &ByteRange::default(), Direction::Forward)?;
        rows.map(|row| self.decode(&row?, Checkpoint::read)).collect()
    }

    /// What is left of a commit that has been pruned.
    pub fn pruned(&self, id: Sum) -> Result<Option<Link>> {
        let read = |input: &mut wire::Reader| {
            let number = input.u32()?;
            let parents = (0..input.count()?).map(|_| input.array().map(Sum::from_bytes));
            Ok(Link { number, id, parents: parents.collect::<schema::Result<_>>()? })
        };
        self.0.get(PRUNED, id.as_bytes())?.map(|row| self.decode(&row, read)).transpose()
    }

    pub fn value(&self, mark: Mark) -> Result<Option<Found>> {
        let read = |input: &mut wire::Reader| {
            Ok(Found { recipe: Span::read(input)?, offset: input.u64()? })
        };
        self.0.get(VALUES, mark.as_bytes())?.map(|row| self.decode(&row, read)).transpose()
    }

    fn decode<T>(
        &self,
        row: &RawRow,
        read: impl FnOnce(&mut wire::Reader) -> schema::Result<T>,
    ) -> Result<T> {
        let malformed = |_| self.0.layers[0].damaged("the catalog of commits is malformed");
        read(&mut wire::Reader::new(row.get().value)).map_err(malformed)
    }

    /// The catalog with a layer of new rows in memory.
    pub fn with(&self, CatalogEdit(rows): CatalogEdit) -> Result<Self> {
        let mut edited = self.clone();
        let parse = |((table, id), row): (&(u32, Vec<u8>), _)| {
            RowRef::parse(row).map(|row| Ok((HASHER.id(*table, id), row)))
        };
        if !rows.is_empty() {
            let rows = rows.iter().map(|(place, row)| (place, &row[..])).filter_map(parse);
            edited.0.layers.push(segment::build(rows, HASHER)?);
        }
        Ok(edited)
    }
}

fn brief_key(id: &Sum) -> &[u8] {
    &id.as_bytes()[..BRIEF_LEN]
}

/// Rows to add to a catalog.
#[derive(Debug, Default)]
pub(crate) struct CatalogEdit(BTreeMap<(u32, Vec<u8>), Vec<u8>>);

impl CatalogEdit {
    pub fn add_commit(&mut self, known: &Known) {
        self.add(COMMITS, known.commit.id.as_bytes(), |out| known.put_commit(out));
    }

    /// Adds only where a commit is in a packed log, unless its id starts like another's.
    pub fn add_brief(&mut self, known: &Known, catalog: &Catalog) -> Result<()> {
        let key = brief_key(&known.commit.id);
        let is_taken =
            self.0.contains_key(&(BRIEF, key.to_vec())) || catalog.0.get(BRIEF, key)?.is_some();
        match known.commit.place.filter(|_| !is_taken) {
            Some(place) => self.add(BRIEF, key, |out| {
                place.span().put(out);
                wire::put_u64(out, known.backlog);
            }),
            None => self.add_commit(known),
        }
        Ok(())
    }

    pub fn add_value(&mut self, mark: Mark, found: Found) {
        self.add(VALUES, mark.as_bytes(), |out| {
            found.recipe.put(out);
            wire::put_u64(out, found.offset);
        });
    }

    /// Its commit must have been added in full.
    pub fn add_checkpoint(&mut self, checkpoint: &Checkpoint) {
        self.add(CHECKPOINTS, checkpoint.commit.as_bytes(), |out| checkpoint.put(out));
    }

    pub fn add_pruned(&mut self, link: &Link) {
        self.add(PRUNED, link.id.as_bytes(), |out| {
            wire::put_u64(out, link.number.into());
            wire::put_count(out, link.parents.len());
            out.extend(link.parents.iter().flat_map(Sum::as_bytes));
        });
    }

    fn add(&mut self, table: u32, key: &[u8], put: impl FnOnce(&mut Vec<u8>)) {
        let (mut value, mut row) = (Vec::new(), Vec::new());
        put(&mut value);
        segment::put_row(&mut row, table, SCHEMA, key, &value);
        self.0.insert((table, key.to_vec()), row);
    }
}
