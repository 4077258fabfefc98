//! What is known of a file, and how it learns of its pieces.

use std::io::{self, ErrorKind};
use std::sync::{Arc, OnceLock};

use object_store::ObjectMeta;
use object_store::path::Path;
use parking_lot::Mutex;

use super::cache::Cache;
use super::client::{Client, Fetched, KEYS_PER_REQUEST, Tag};
use super::header::{Header, damaged};
use super::keys::{self, Generation};
use super::piece::{Piece, Pieces, SMALL, Source};
use super::removal::Tombstone;
use crate::backend::errors;

/// How many of the newest pieces to list: at first enough for a usual open, later what is new.
const FIRST_PAGE: usize = 64;
const LATER_PAGES: usize = 8;

/// No lock is held during a request.
#[derive(Debug)]
pub(super) struct Remote {
    pub(super) client: Arc<Client>,
    pub(super) name: String,
    pub(super) head: Path,
    generation: OnceLock<Generation>,
    pub(super) pieces: Mutex<Pieces>,
    pub(super) cache: Mutex<Cache>,
}

impl Remote {
    pub(super) fn new(client: &Arc<Client>, name: &str) -> io::Result<Self> {
        Ok(Self {
            head: keys::head(&client.root, name)?,
            client: Arc::clone(client),
            name: name.to_owned(),
            generation: OnceLock::new(),
            pieces: Mutex::default(),
            cache: Mutex::default(),
        })
    }

    /// Fetches the head, the first time.
    pub(super) fn generation(&self) -> io::Result<&Generation> {
        if let Some(generation) = self.generation.get() {
            return Ok(generation);
        }
        let head = self.fetch_start(&self.head)?;
        let header = Header::decode(&self.head, &head.bytes)?;
        let piece = Piece::new(&self.head, 0, header, head.size, Source::Head(head.tag))?;
        Ok(self.generation.get_or_init(|| {
            self.remember(piece, &head.bytes);
            Generation::new(&self.client.root, header.nonce)
        }))
    }

    /// The size now if it is below `wanted`, or else any size known to be at least that.
    pub(super) fn size_up_to(&self, wanted: u64) -> io::Result<u64> {
        self.generation()?;
        let known = self.pieces.lock().end();
        if known >= wanted { Ok(known) } else { self.refresh() }
    }

    /// Lists the newest pieces and returns the size.
    pub(super) fn refresh(&self) -> io::Result<u64> {
        let generation = self.generation()?;
        let newest_known = self.pieces.lock().last().map(|piece| piece.start).filter(|&s| s > 0);
        let limit = if newest_known.is_some() { LATER_PAGES } else { FIRST_PAGE };
        let mut page = self.client.list_page(generation.folder(), None, limit)?;
        let newest = page.iter().find_map(|object| keys::piece_start(&object.location));
        if newest < newest_known || page.iter().any(|o| o.location == generation.tombstone()) {
            return Err(errors::not_found(&self.name));
        }
        if self.client.pages.is_none() {
            // A listing in no order may miss any object that was put while it ran.
            self.check_not_removed()?;
            page.truncate(1);
        }
        self.absorb(&page, None)?;
        Ok(self.pieces.lock().end())
    }

    /// Learns of the last pieces that start before `offset`, one of which is not yet known.
    pub(super) fn list_before(&self, offset: u64) -> io::Result<()> {
        let generation = self.generation()?;
        let after = generation.piece(offset);
        let page = self.client.list_page(generation.folder(), Some(&after), KEYS_PER_REQUEST)?;
        self.check_not_removed()?;
        let is_a_start = self.pieces.lock().starting_at(offset).is_some();
        self.absorb(&page, is_a_start.then_some(offset))?;
        let reached = self.pieces.lock().before(offset).map_or(0, |piece| piece.holds.end);
        if reached < offset { Err(self.missing_piece(reached)) } else { Ok(()) }
    }

    /// Adds a page of pieces, newest first. Each ends where the one before it in the page starts.
    fn absorb(&self, page: &[ObjectMeta], mut end: Option<u64>) -> io::Result<()> {
        for ObjectMeta { location: key, size, e_tag, .. } in page {
            let Some(start) = keys::piece_start(key) else { continue };
            let tag = Tag::of(e_tag.as_deref());
            let is_known = self.pieces.lock().starting_at(start).is_some();
            match end.replace(start) {
                _ if is_known => {}
                Some(end) => self.pieces.lock().insert(Piece::listed(key, start..end, *size, tag)?),
                None => _ = self.fetch_piece(start, tag)?,
            }
        }
        Ok(())
    }

    /// The object that has a piece's bytes, and where in it they begin.
    pub(super) fn locate(&self, piece: &Piece) -> io::Result<(Path, u64)> {
        let generation = self.generation()?;
        match piece.source {
            Source::Head(_) => Ok((self.head.clone(), Header::LEN)),
            Source::Inline(_) => Ok((generation.piece(piece.start), Header::LEN)),
            Source::Upload(nonce) => Ok((generation.upload(nonce), 0)),
            Source::Pointer(tag) => self.locate(&self.fetch_piece(piece.start, tag)?),
        }
    }

    fn fetch_piece(&self, start: u64, listed: Option<Tag>) -> io::Result<Piece> {
        let key = self.generation()?.piece(start);
        let object = self.fetch_start(&key)?;
        let header = Header::decode(&key, &object.bytes)?;
        if listed.is_some() && listed != object.tag {
            self.check_not_removed()?;
        }
        let piece = Piece::new(&key, start, header, object.size, Source::Inline(object.tag))?;
        self.remember(piece.clone(), &object.bytes);
        Ok(piece)
    }

    /// The header, and with it all of a small piece.
    fn fetch_start(&self, key: &Path) -> io::Result<Fetched> {
        self.client
            .get(key, Some(Header::LEN + SMALL))?
            .ok_or_else(|| errors::not_found(&self.name))
    }

    /// Adds a piece, and caches as much of its object as is at hand.
    pub(super) fn remember(&self, piece: Piece, object: &bytes::Bytes) {
        self.cache.lock().insert(piece.holds.start, object.slice(Header::LEN as usize..));
        self.pieces.lock().insert(piece);
    }

    pub(super) fn check_not_removed(&self) -> io::Result<()> {
        match Tombstone::find(&self.client, self.generation()?)? {
            Some(_) => Err(errors::not_found(&self.name)),
            None => Ok(()),
        }
    }

    /// Why an object of this file is gone or changed: the file was removed, or else it is damaged.
    pub(super) fn explain_loss(&self, key: &Path) -> io::Error {
        self.check_not_removed().err().unwrap_or_else(|| damaged(key, "is missing or was changed"))
    }

    fn missing_piece(&self, offset: u64) -> io::Error {
        let message = format!("the object that holds byte {offset} of {} is missing", self.name);
        io::Error::new(ErrorKind::InvalidData, message)
    }
}
