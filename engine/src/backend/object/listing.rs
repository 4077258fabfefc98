//! Listings, in the order of their keys whatever order the store gives.

use std::io;
use std::sync::Arc;

use futures::TryStreamExt;
use object_store::ObjectMeta;
use object_store::list::{PaginatedListOptions, PaginatedListStore};
use object_store::path::Path;

use super::client::{Client, KEYS_PER_REQUEST, to_io};
use super::runtime::block_on;

impl Client {
    /// The names of the objects and folders directly under the root.
    pub(super) fn list_root(&self) -> io::Result<Vec<String>> {
        let (store, root) = (Arc::clone(&self.store), self.root.clone());
        let listing = block_on(async move { store.list_with_delimiter(Some(&root)).await })?;
        let listing = listing.map_err(to_io)?;
        self.count_listing(listing.objects.len() + listing.common_prefixes.len());
        let keys = listing.objects.iter().map(|object| &object.location);
        // Consoles mark a folder with an empty object, which parses as the folder's own path.
        let keys = keys.chain(&listing.common_prefixes).filter(|&key| *key != self.root);
        Ok(keys.filter_map(Path::filename).map(str::to_owned).collect())
    }

    pub(super) fn list_all(&self, folder: &Path) -> io::Result<Vec<ObjectMeta>> {
        let (store, folder) = (Arc::clone(&self.store), folder.clone());
        let objects = block_on(async move { store.list(Some(&folder)).try_collect().await })?;
        let mut objects: Vec<ObjectMeta> = objects.map_err(to_io)?;
        self.count_listing(objects.len());
        objects.sort_unstable_by(|a, b| a.location.cmp(&b.location));
        Ok(objects)
    }

    /// The first objects of a folder, or the first after a key. An unsorted store gives them all.
    pub(super) fn list_page(
        &self,
        folder: &Path,
        after: Option<&Path>,
        limit: usize,
    ) -> io::Result<Vec<ObjectMeta>> {
        if let Some(pages) = &self.pages {
            return self.first_page(pages, folder, after, limit);
        }
        let mut objects = self.list_all(folder)?;
        objects.retain(|object| Some(&object.location) > after);
        Ok(objects)
    }

    fn first_page(
        &self,
        pages: &Arc<dyn PaginatedListStore>,
        folder: &Path,
        after: Option<&Path>,
        limit: usize,
    ) -> io::Result<Vec<ObjectMeta>> {
        let (offset, max_keys) = (after.map(Path::to_string), Some(limit));
        let mut options = PaginatedListOptions { offset, max_keys, ..Default::default() };
        loop {
            let (pages, prefix, sent) = (Arc::clone(pages), format!("{folder}/"), options.clone());
            let page = block_on(async move { pages.list_paginated(Some(&prefix), sent).await })?;
            let page = page.map_err(to_io)?;
            let mut objects = page.result.objects;
            self.count_listing(objects.len());
            if !objects.is_sorted_by_key(|object| &object.location) {
                let message = "the object store does not list its keys in order";
                return Err(io::Error::new(io::ErrorKind::Unsupported, message));
            }
            objects.retain(|object| Some(&object.location) > after);
            // A page may be empty and yet not the last.
            if !objects.is_empty() || page.page_token.is_none() {
                return Ok(objects);
            }
            options.page_token = page.page_token;
        }
    }

    fn count_listing(&self, keys: usize) {
        self.count(|traffic| {
            traffic.lists += keys.div_ceil(KEYS_PER_REQUEST).max(1) as u64;
            traffic.keys_listed += keys as u64;
        });
    }
}
