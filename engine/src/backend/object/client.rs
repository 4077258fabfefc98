//! Blocking, counted requests.

use std::error::Error as _;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fmt, io, iter};

use bytes::Bytes;
use futures::{StreamExt, TryStreamExt, stream};
use object_store::list::PaginatedListStore;
use object_store::path::Path;
use object_store::{Error, GetOptions, ObjectStore, PutMode};
use parking_lot::Mutex;
use sha2::{Digest, Sha256};

use super::runtime::block_on;
use super::traffic::Traffic;

/// How many keys S3 lists or deletes in one request.
pub(super) const KEYS_PER_REQUEST: usize = 1000;

const CONCURRENT_GETS: usize = 8;

/// A digest of an object's entity tag, which tells it from another object under the same key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tag(pub(super) [u8; 8]);

impl Tag {
    /// Servers differ on the quotes, even between a listing and a put.
    pub(super) fn of(e_tag: Option<&str>) -> Option<Self> {
        Sha256::digest(e_tag?.trim_matches('"')).first_chunk().copied().map(Self)
    }
}

/// Some bytes of an object, and what the reply said about all of it.
pub(super) struct Fetched {
    pub(super) bytes: Bytes,
    pub(super) size: u64,
    pub(super) tag: Option<Tag>,
}

pub(super) struct Client {
    pub(super) location: String,
    pub(super) root: Path,
    pub(super) store: Arc<dyn ObjectStore>,
    /// Present if the store lists in order.
    pub(super) pages: Option<Arc<dyn PaginatedListStore>>,
    pub(super) passed_probe: AtomicBool,
    traffic: Mutex<Traffic>,
}

/// Leaves out the store, which may show credentials.
impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.location)
    }
}

impl Client {
    pub(super) fn new(
        location: String,
        root: Path,
        store: Arc<dyn ObjectStore>,
        pages: Option<Arc<dyn PaginatedListStore>>,
    ) -> Self {
        let (passed_probe, traffic) = Default::default();
        Self { location, root, store, pages, passed_probe, traffic }
    }

    pub(super) fn traffic(&self) -> Traffic {
        *self.traffic.lock()
    }

    pub(super) fn count(&self, add: impl FnOnce(&mut Traffic)) {
        add(&mut self.traffic.lock());
    }

    pub(super) fn count_put(&self, len: usize) {
        self.count(|traffic| {
            traffic.puts += 1;
            traffic.bytes_written += len as u64;
        });
    }

    /// Up to `len` bytes from the start of an object, or all of it. `None` if it is missing.
    pub(super) fn get(&self, key: &Path, len: Option<u64>) -> io::Result<Option<Fetched>> {
        let request = get(Arc::clone(&self.store), key.clone(), len.map(|len| 0..len));
        self.count_get(block_on(request)?)
    }

    /// Fetches ranges a few at a time, and answers in the order of asking.
    pub(super) fn get_ranges(
        &self,
        ranges: Vec<(Path, Range<u64>)>,
    ) -> io::Result<Vec<Option<Fetched>>> {
        let store = Arc::clone(&self.store);
        let requests = stream::iter(ranges)
            .map(move |(key, range)| get(Arc::clone(&store), key, Some(range)))
            .buffered(CONCURRENT_GETS);
        let replies: Vec<_> = block_on(requests.try_collect())?.map_err(to_io)?;
        replies.into_iter().map(|reply| self.count_get(Ok(reply))).collect()
    }

    fn count_get(&self, reply: Result<Option<Fetched>, Error>) -> io::Result<Option<Fetched>> {
        self.count(|traffic| {
            traffic.gets += 1;
            if let Ok(Some(fetched)) = &reply {
                traffic.bytes_read += fetched.bytes.len() as u64;
            }
        });
        reply.map_err(to_io)
    }

    /// One attempt. The inner error is the store's own, since the caller must tell its kinds apart.
    pub(super) fn put_if_absent(
        &self,
        key: &Path,
        bytes: &Bytes,
    ) -> io::Result<Result<Option<Tag>, Error>> {
        self.count_put(bytes.len());
        let (store, key, bytes) = (Arc::clone(&self.store), key.clone(), bytes.clone());
        block_on(async move {
            let reply = store.put_opts(&key, bytes.into(), PutMode::Create.into()).await?;
            Ok(Tag::of(reply.e_tag.as_deref()))
        })
    }

    /// Deletes those of the objects that exist.
    pub(super) fn delete(&self, keys: Vec<Path>) -> io::Result<()> {
        self.count(|traffic| traffic.deletes += keys.len().div_ceil(KEYS_PER_REQUEST) as u64);
        let store = Arc::clone(&self.store);
        block_on(async move {
            let mut replies = store.delete_stream(stream::iter(keys).map(Ok).boxed());
            while let Some(reply) = replies.next().await {
                match reply {
                    Ok(_) | Err(Error::NotFound { .. }) => {}
                    Err(error) => return Err(to_io(error)),
                }
            }
            Ok(())
        })?
    }
}

async fn get(
    store: Arc<dyn ObjectStore>,
    key: Path,
    range: Option<Range<u64>>,
) -> Result<Option<Fetched>, Error> {
    let reply = match store.get_opts(&key, GetOptions::new().with_range(range)).await {
        Err(Error::NotFound { .. }) => return Ok(None),
        reply => reply?,
    };
    let (size, tag) = (reply.meta.size, Tag::of(reply.meta.e_tag.as_deref()));
    Ok(Some(Fetched { bytes: reply.bytes().await?, size, tag }))
}

/// Never `NotFound` or `AlreadyExists`: to a store those mean a removed file and a lost race.
pub(super) fn to_io(error: Error) -> io::Error {
    let kind = match error {
        Error::PermissionDenied { .. } | Error::Unauthenticated { .. } => {
            io::ErrorKind::PermissionDenied
        }
        Error::NotSupported { .. } | Error::NotImplemented { .. } => io::ErrorKind::Unsupported,
        _ => io::ErrorKind::Other,
    };
    // The client's message stops short of the cause, such as a refused connection.
    let message = error.to_string();
    let cause = iter::successors(error.source(), |&cause| cause.source()).last();
    match cause.map(ToString::to_string).filter(|cause| !message.contains(cause)) {
        Some(cause) => io::Error::new(kind, format!("{message}: {cause}")),
        None => io::Error::new(kind, error),
    }
}
