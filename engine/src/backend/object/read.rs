//! Turning a read into few requests.

use std::io;
use std::ops::Range;

use object_store::path::Path;

use super::header::Header;
use super::piece::Piece;
use super::remote::Remote;
use crate::backend::errors;

/// A request costs far more than a few bytes, and the next read is often close behind.
const MIN_FETCH: u64 = 16 << 10;

/// A sequential reader's fetches grow fourfold up to this. Longer reads are split, to run at once.
const MAX_FETCH: u64 = 4 << 20;

/// How many bytes of a read are in flight at most.
const MAX_BATCH: u64 = 8 * MAX_FETCH;

/// Listings run backwards, so one for a reader who goes forwards starts this far ahead of it.
const LIST_AHEAD: u64 = 256 << 10;

/// One request.
struct Fetch {
    piece: Piece,
    in_file: Range<u64>,
    key: Path,
    in_object: Range<u64>,
}

pub(super) fn fill(file: &Remote, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    if buffer.is_empty() {
        return Ok(());
    }
    let end = offset.saturating_add(buffer.len() as u64);
    if file.size_up_to(end)? < end {
        return Err(errors::past_end(&file.name, offset, buffer.len()));
    }
    let mut target = Target { range: offset..end, buffer };
    let (mut batch, mut batch_len) = (Vec::new(), 0);
    let mut next = offset;
    while next < end {
        let cached = file.cache.lock().get(next);
        if let Some(bytes) = cached {
            target.copy(next, &bytes);
            next += bytes.len() as u64;
            continue;
        }
        let planned = plan(file, next..end)?;
        batch_len += planned.in_file.end - next;
        next = planned.in_file.end;
        batch.push(planned);
        if batch_len >= MAX_BATCH {
            fetch(file, std::mem::take(&mut batch), &mut target)?;
            batch_len = 0;
        }
    }
    if batch.is_empty() { Ok(()) } else { fetch(file, batch, &mut target) }
}

/// The one request that best serves the start of `wanted`.
fn plan(file: &Remote, wanted: Range<u64>) -> io::Result<Fetch> {
    let piece = find_piece(file, &wanted)?;
    let (key, skip) = file.locate(&piece)?;
    let in_object = |offset: u64| (offset - piece.holds.start).saturating_add(skip);
    if piece.is_small() {
        // All of it, and its header, which confirms where it ends.
        let (in_file, in_object) = (piece.holds.clone(), 0..in_object(piece.holds.end));
        return Ok(Fetch { piece, in_file, key, in_object });
    }
    let read_ahead = file.cache.lock().len_before(wanted.start).map_or(0, |len| len * 4);
    let len = (wanted.end - wanted.start).max(read_ahead).clamp(MIN_FETCH, MAX_FETCH);
    let in_file = wanted.start..piece.holds.end.min(wanted.start.saturating_add(len));
    let in_object = in_object(in_file.start)..in_object(in_file.end);
    Ok(Fetch { piece, in_file, key, in_object })
}

fn find_piece(file: &Remote, wanted: &Range<u64>) -> io::Result<Piece> {
    loop {
        let gap_end = {
            let pieces = file.pieces.lock();
            if let Some(piece) = pieces.holding(wanted.start) {
                return Ok(piece.clone());
            }
            pieces.next_start(wanted.start).unwrap_or(wanted.end)
        };
        file.list_before(gap_end.min(wanted.end.saturating_add(LIST_AHEAD)))?;
    }
}

fn fetch(file: &Remote, batch: Vec<Fetch>, target: &mut Target<'_>) -> io::Result<()> {
    let requests = batch.iter().map(|fetch| (fetch.key.clone(), fetch.in_object.clone()));
    let replies = file.client.get_ranges(requests.collect())?;
    for (Fetch { piece, in_file, key, in_object }, reply) in batch.into_iter().zip(replies) {
        let mut bytes = reply
            .filter(|reply| !piece.was_replaced_by(reply.tag))
            .map(|reply| reply.bytes)
            .filter(|bytes| bytes.len() as u64 == in_object.end - in_object.start)
            .ok_or_else(|| file.explain_loss(&key))?;
        if piece.is_small() {
            let header = Header::decode(&key, &bytes.split_to(Header::LEN as usize))?;
            if header.end != in_file.end {
                return Err(file.explain_loss(&file.generation()?.piece(header.end)));
            }
        }
        target.copy(in_file.start, &bytes);
        file.cache.lock().insert(in_file.start, bytes);
    }
    Ok(())
}

struct Target<'a> {
    range: Range<u64>,
    buffer: &'a mut [u8],
}

impl Target<'_> {
    /// Takes the part that it wants of the file's bytes at `offset`, which overlap its range.
    fn copy(&mut self, offset: u64, bytes: &[u8]) {
        let start = offset.max(self.range.start);
        let bytes = &bytes[(start - offset) as usize..];
        let buffer = &mut self.buffer[(start - self.range.start) as usize..];
        let len = bytes.len().min(buffer.len());
        buffer[..len].copy_from_slice(&bytes[..len]);
    }
}
