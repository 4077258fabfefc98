//! Removing a file while others may still read it and append to it.
//!
//! Deleting pieces frees their keys, so a writer who is behind could then put one and believe that
//! it won. The tombstone, which goes first and stays, prevents that: every append looks for it
//! after its put. It lists the tags of the pieces that the file had, so that an append which was
//! in time, and may have been read and acted on, is not mistaken for one that came too late.

use std::io;

use super::claim::{claim, probe};
use super::client::{Client, Tag};
use super::header::{Header, Nonce};
use super::keys::{self, Generation};

pub(super) struct Tombstone(bytes::Bytes);

impl Tombstone {
    pub(super) fn find(client: &Client, generation: &Generation) -> io::Result<Option<Self>> {
        Ok(client.get(&generation.tombstone(), None)?.map(|found| Self(found.bytes)))
    }

    pub(super) fn lists(&self, tag: Tag) -> bool {
        let tags = self.0.get(Header::LEN as usize..).unwrap_or_default();
        tags.as_chunks().0.contains(&tag.0)
    }
}

pub(super) fn remove(client: &Client, name: &str) -> io::Result<()> {
    let key = keys::head(&client.root, name)?;
    let Some(head) = client.get(&key, Some(Header::LEN))? else { return Ok(()) };
    probe(client)?;
    // A head that is damaged no longer says where its pieces are.
    let Ok(header) = Header::decode(&key, &head.bytes) else { return client.delete(vec![key]) };
    let generation = Generation::new(&client.root, header.nonce);

    let nonce = Nonce::random()?;
    let mut tombstone = Header { nonce, end: 0 }.encode();
    let objects = client.list_all(generation.folder())?;
    tombstone.extend(objects.iter().filter_map(|o| Tag::of(o.e_tag.as_deref())).flat_map(|t| t.0));
    claim(client, &generation.tombstone(), nonce, &tombstone.into())?;

    client.delete(vec![key])?;
    let keys = objects.into_iter().map(|object| object.location);
    client.delete(keys.filter(|key| *key != generation.tombstone()).collect())
}
