use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fmt;

use super::automaton::{AnyKey, Automaton};
use super::error::Result;
use super::stream::Stream;

/// The union of several [`Stream`]s: each key once, with its value in every stream that has it.
///
/// To merge FSTs into one, choose a value from each key's hits and give it to a
/// [`Builder`](super::Builder).
#[must_use = "a merge does nothing until `next` is called"]
pub struct Merge<'a, A: Automaton = AnyKey> {
    streams: Vec<Stream<'a, A>>,
    started: bool,
    heads: BinaryHeap<Head>,
    key: Vec<u8>,
    hits: Vec<Hit>,
}

/// The value that one stream of a [`Merge`] has for a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    /// The position of the stream among those given to [`Merge::new`].
    pub stream: usize,
    /// Its value for the key.
    pub value: u64,
}

impl<'a, A: Automaton> Merge<'a, A> {
    /// Merges in the direction of the first stream, turning any that runs the other way.
    pub fn new(streams: impl IntoIterator<Item = Stream<'a, A>>) -> Self {
        let mut streams = streams.into_iter().peekable();
        let reverse = streams.peek().is_some_and(Stream::is_reversed);
        Self {
            streams: streams
                .map(|s| if s.is_reversed() == reverse { s } else { s.rev() })
                .collect(),
            started: false,
            heads: BinaryHeap::new(),
            key: Vec::new(),
            hits: Vec::new(),
        }
    }

    /// The next key and its hits, in the order of the streams. An error ends the merge.
    #[expect(clippy::should_implement_trait, reason = "an iterator cannot lend its items")]
    pub fn next(&mut self) -> Result<Option<(&[u8], &[Hit])>> {
        self.advance().inspect_err(|_| self.heads.clear())?;
        Ok((!self.hits.is_empty()).then_some((&self.key, &self.hits)))
    }

    fn advance(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.started, true) {
            for (position, stream) in self.streams.iter_mut().enumerate() {
                let reverse = stream.is_reversed();
                if let Some((key, value)) = stream.next()? {
                    let hit = Hit { stream: position, value };
                    self.heads.push(Head { key: key.to_vec(), hit, reverse });
                }
            }
        }
        self.hits.clear();
        while let Some(mut head) = self.heads.peek_mut()
            && (self.hits.is_empty() || head.key == self.key)
        {
            std::mem::swap(&mut self.key, &mut head.key);
            self.hits.push(head.hit);
            if let Some((key, value)) = self.streams[head.hit.stream].next()? {
                key.clone_into(&mut head.key);
                head.hit.value = value;
            } else {
                PeekMut::pop(head);
            }
        }
        Ok(())
    }
}

impl<A: Automaton> fmt::Debug for Merge<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Merge").field("streams", &self.streams).finish_non_exhaustive()
    }
}

/// The next entry of one stream. The greatest head is the one that is due first.
#[derive(PartialEq, Eq)]
struct Head {
    key: Vec<u8>,
    hit: Hit,
    reverse: bool,
}

impl Ord for Head {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_key = self.key.cmp(&other.key);
        let by_key = if self.reverse { by_key } else { by_key.reverse() };
        by_key.then(other.hit.stream.cmp(&self.hit.stream))
    }
}

impl PartialOrd for Head {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
