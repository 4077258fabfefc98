//! An object store in memory that misbehaves as real ones do.

use std::collections::VecDeque;
use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt, executor};
use pipbag::backend::ObjectBackend;
use pipbag::backend::object_store::list::*;
use pipbag::backend::object_store::memory::InMemory;
use pipbag::backend::object_store::path::Path;
use pipbag::backend::object_store::*;

/// What happens to a conditional put.
pub enum Mishap {
    /// It times out before it arrives.
    RequestLost,
    /// It takes effect, and times out.
    ReplyLost,
    /// It takes effect, and the client's own retry then finds the key taken.
    Repeated,
    /// S3's 409: it has no effect, though the key is free.
    Conflict,
    /// It takes effect, and something else happens before it is answered or times out.
    Overtaken { by: Box<dyn FnOnce() + Send>, answered: bool },
}

#[derive(Default)]
pub struct Bucket {
    pub objects: InMemory,
    pub ignores_conditions: AtomicBool,
    mishaps: Mutex<VecDeque<Mishap>>,
}

impl Bucket {
    pub fn new() -> Arc<Self> {
        Arc::default()
    }

    pub fn backend(self: &Arc<Self>) -> ObjectBackend {
        ObjectBackend::sorted(Arc::clone(self), "store").unwrap()
    }

    pub fn befall(&self, mishaps: impl IntoIterator<Item = Mishap>) {
        self.mishaps.lock().unwrap().extend(mishaps);
    }

    /// The keys that contain `part`, in order.
    pub fn keys(&self, part: &str) -> Vec<Path> {
        let objects = executor::block_on_stream(self.objects.list(None));
        objects.map(|o| o.unwrap().location).filter(|key| key.as_ref().contains(part)).collect()
    }
}

impl fmt::Debug for Bucket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("bucket")
    }
}

impl fmt::Display for Bucket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("bucket")
    }
}

fn timeout() -> Error {
    Error::Generic { store: "bucket", source: "timed out".into() }
}

#[async_trait]
impl ObjectStore for Bucket {
    async fn put_opts(&self, key: &Path, bytes: PutPayload, opts: PutOptions) -> Result<PutResult> {
        let opts = if self.ignores_conditions.load(Relaxed) { PutOptions::default() } else { opts };
        let put = self.objects.put_opts(key, bytes, opts);
        let taken = Error::AlreadyExists { path: key.to_string(), source: "conflict".into() };
        let mishap = self.mishaps.lock().unwrap().pop_front();
        match mishap {
            None => put.await,
            Some(Mishap::RequestLost) => Err(timeout()),
            Some(Mishap::ReplyLost) => put.await.and(Err(timeout())),
            Some(Mishap::Repeated) => put.await.and(Err(taken)),
            Some(Mishap::Conflict) => Err(taken),
            Some(Mishap::Overtaken { by, answered }) => {
                let reply = put.await;
                tokio::task::spawn_blocking(by).await.unwrap();
                if answered { reply } else { Err(timeout()) }
            }
        }
    }

    async fn put_multipart_opts(
        &self,
        key: &Path,
        opts: PutMultipartOptions,
    ) -> Result<Box<dyn MultipartUpload>> {
        self.objects.put_multipart_opts(key, opts).await
    }

    async fn get_opts(&self, key: &Path, options: GetOptions) -> Result<GetResult> {
        self.objects.get_opts(key, options).await
    }

    fn delete_stream(
        &self,
        keys: BoxStream<'static, Result<Path>>,
    ) -> BoxStream<'static, Result<Path>> {
        self.objects.delete_stream(keys)
    }

    /// In no order, which is all that `ObjectStore` promises.
    fn list(&self, prefix: Option<&Path>) -> BoxStream<'static, Result<ObjectMeta>> {
        let mut objects: Vec<_> = executor::block_on_stream(self.objects.list(prefix)).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut objects);
        stream::iter(objects).boxed()
    }

    async fn list_with_delimiter(&self, prefix: Option<&Path>) -> Result<ListResult> {
        self.objects.list_with_delimiter(prefix).await
    }

    async fn copy_opts(&self, from: &Path, to: &Path, options: CopyOptions) -> Result<()> {
        self.objects.copy_opts(from, to, options).await
    }
}

#[async_trait]
impl PaginatedListStore for Bucket {
    async fn list_paginated(
        &self,
        prefix: Option<&str>,
        opts: PaginatedListOptions,
    ) -> Result<PaginatedListResult> {
        let prefix = prefix.map(Path::from);
        let after = Path::from(opts.page_token.or(opts.offset).unwrap_or_default());
        let objects: Vec<_> = self
            .objects
            .list_with_offset(prefix.as_ref(), &after)
            .take(opts.max_keys.unwrap_or(1000))
            .try_collect()
            .await?;
        let page_token = objects.last().map(|object| object.location.to_string());
        let result =
            ListResult { objects, common_prefixes: vec![], extensions: Default::default() };
        Ok(PaginatedListResult { result, page_token })
    }
}
