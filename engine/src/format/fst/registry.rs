//! Remembers recent states, so that an equal one can be shared instead of written again.
//!
//! What is remembered decides the bytes of the file. The hash, the number of buckets and the
//! eviction order are therefore vellum's; only the representation is ours.

use std::fmt;

use super::encoder::{Edge, State};

const BUCKETS: usize = 10_000;
const FNV_OFFSET: u64 = 14_695_981_039_346_656_037;
const FNV_PRIME: u64 = 1_099_511_628_211;

/// The arena is not swept while it has fewer words than this.
const MIN_SWEEP_LEN: usize = 1 << 18;

/// Marks an [`Entry::identity`] that points into the arena.
const IN_ARENA: u64 = 1 << 63;
/// The bits of such an identity that hold the offset. The others come from the hash.
const OFFSET: u64 = u32::MAX as u64;

#[derive(Clone, Copy)]
struct Entry {
    /// Most states are *links*: not final, with one transition and no output. The [`pack`]ed
    /// transition says all about those, so they need no more memory than this.
    identity: u64,
    address: u64,
}

impl Entry {
    /// No state has this identity, as it would be a link into the header.
    const VACANT: Self = Self { identity: 1 << 8, address: 0 };
}

/// The more recently used entry comes first.
type Bucket = [Entry; 2];

pub struct Registry {
    buckets: Vec<Bucket>,
    /// The states that are not links, each as its [`words`]. Evicted ones stay until a sweep.
    arena: Vec<u64>,
    sweep_at: usize,
}

impl Registry {
    pub fn new() -> Self {
        let buckets = vec![[Entry::VACANT; 2]; BUCKETS];
        Self { buckets, arena: Vec::new(), sweep_at: MIN_SWEEP_LEN }
    }

    /// The address of the link from `input` to `target`, which is written if it is not known.
    #[inline]
    pub fn link(&mut self, input: u8, target: u64, write: impl FnOnce() -> u64) -> u64 {
        let state = State { final_output: None, edges: &[Edge { input, output: 0, target }] };
        let bucket = &mut self.buckets[bucket_of(hash(state))];
        let identity = pack(input, target);
        find(bucket, |known| known == identity)
            .unwrap_or_else(|| admit(bucket, Entry { identity, address: write() }))
    }

    /// The address of `state`, which is written if it is not known.
    pub fn state(&mut self, state: State<'_>, write: impl FnOnce() -> u64) -> u64 {
        if let (None, &[Edge { input, output: 0, target }]) = (state.final_output, state.edges) {
            return self.link(input, target, write);
        }
        if self.arena.len() >= self.sweep_at {
            self.sweep();
        }
        let hash = hash(state);
        let tag = IN_ARENA | hash & !OFFSET;
        let offset = self.arena.len();
        words(state, &mut self.arena);

        let (older, words) = self.arena.split_at(offset);
        let bucket = &mut self.buckets[bucket_of(hash)];
        let is_equal =
            |known| known & !OFFSET == tag && older[(known & OFFSET) as usize..].starts_with(words);
        if let Some(address) = find(bucket, is_equal) {
            self.arena.truncate(offset);
            return address;
        }
        admit(bucket, Entry { identity: tag | offset as u64, address: write() })
    }

    /// Drops evicted states from the arena.
    #[cold]
    fn sweep(&mut self) {
        let mut kept = Vec::with_capacity(self.arena.len());
        for entry in self.buckets.as_flattened_mut() {
            if entry.identity & IN_ARENA != 0 {
                let words = &self.arena[(entry.identity & OFFSET) as usize..];
                entry.identity = entry.identity & !OFFSET | kept.len() as u64;
                kept.extend_from_slice(&words[..word_count(words[0])]);
            }
        }
        self.sweep_at = MIN_SWEEP_LEN.max(3 * kept.len());
        self.arena = kept;
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Registry").finish_non_exhaustive()
    }
}

#[inline]
fn find(bucket: &mut Bucket, is_equal: impl Fn(u64) -> bool) -> Option<u64> {
    if !is_equal(bucket[0].identity) {
        if !is_equal(bucket[1].identity) {
            return None;
        }
        bucket.swap(0, 1);
    }
    Some(bucket[0].address)
}

#[inline]
fn admit(bucket: &mut Bucket, entry: Entry) -> u64 {
    *bucket = [entry, bucket[0]];
    entry.address
}

#[inline]
fn hash(State { final_output, edges }: State<'_>) -> u64 {
    let mix = |hash: u64, item: u64| (hash ^ item).wrapping_mul(FNV_PRIME);
    let start = mix(mix(FNV_OFFSET, final_output.is_some().into()), final_output.unwrap_or(0));
    edges.iter().fold(start, |hash, e| mix(mix(mix(hash, e.input.into()), e.output), e.target))
}

#[inline]
fn bucket_of(hash: u64) -> usize {
    (hash % BUCKETS as u64) as usize
}

/// Leaves [`IN_ARENA`] clear for any file below 32 PiB.
#[inline]
fn pack(input: u8, target: u64) -> u64 {
    target << 8 | u64::from(input)
}

/// Appends a description of `state` that is the start of no other state's.
#[inline]
fn words(State { final_output, edges }: State<'_>, arena: &mut Vec<u64>) {
    let head = (edges.len() as u64) << 1 | u64::from(final_output.is_some());
    arena.extend_from_slice(&[head, final_output.unwrap_or(0)]);
    for edge in edges {
        arena.extend_from_slice(&[pack(edge.input, edge.target), edge.output]);
    }
}

/// The length of the description that begins with `head`.
fn word_count(head: u64) -> usize {
    2 + 2 * (head >> 1) as usize
}
