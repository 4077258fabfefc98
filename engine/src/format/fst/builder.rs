use std::io::Write;

use super::encoder::{Edge, Encoder, State};
use super::error::{Error, Result};
use super::registry::Registry;
use super::wire::LEAF;

/// Writes an FST from keys in ascending order.
///
/// States go to the writer, in large pieces, as soon as no later key can change them. The builder
/// keeps only the last key's path and 20,000 recent states, which is typically a few megabytes at
/// most. It is cheap to start, so many small FSTs cost about as much as one large one.
#[derive(Debug)]
pub struct Builder<W> {
    encoder: Encoder<W>,
    registry: Registry,
    last_key: Vec<u8>,
    /// The unfinished states along `last_key`, root first, as far as it shares them with the key
    /// before. The rest of its path is a plain chain of its bytes, and is left implicit.
    path: Vec<OpenState>,
    /// The finished transitions of all of `path`, in the same order.
    edges: Vec<Edge>,
    len: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct OpenState {
    /// Where its transitions begin in [`Builder::edges`].
    first_edge: usize,
    final_output: Option<u64>,
    /// The output of the transition that the last key takes.
    open_output: u64,
}

impl<W: Write> Builder<W> {
    /// Starts an FST by writing its header.
    pub fn new(writer: W) -> Result<Self> {
        Ok(Self {
            encoder: Encoder::new(writer)?,
            registry: Registry::new(),
            last_key: Vec::new(),
            path: vec![OpenState::default()],
            edges: Vec::new(),
            len: 0,
        })
    }

    /// Adds a key, which must be greater than all before it.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfOrder`] and [`Error::DuplicateKey`] leave the builder as it was. After
    /// [`Error::Io`] the output is incomplete, and every later call fails too.
    pub fn insert(&mut self, key: &[u8], value: u64) -> Result<()> {
        let shared = shared_len(&self.last_key, key);
        if self.len > 0 && key.get(shared) <= self.last_key.get(shared) {
            return Err(self.refusal(key));
        }
        self.encoder.make_room()?;

        self.open_to(shared);
        let rest = self.share_outputs(shared, value);
        self.close_below(shared);
        if key.is_empty() {
            self.path[0].final_output = Some(rest);
        } else {
            self.path[shared].open_output = rest;
        }
        self.last_key.clear();
        self.last_key.extend_from_slice(key);
        self.len += 1;
        Ok(())
    }

    /// The number of keys inserted so far.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether no key has been inserted yet.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Writes the remaining states and the footer, flushes the writer and returns it.
    pub fn finish(mut self) -> Result<W> {
        self.close_below(0);
        let root = self.close(self.path[0]);
        Ok(self.encoder.finish(self.len, root)?)
    }

    #[cold]
    fn refusal(&self, key: &[u8]) -> Error {
        if key == self.last_key {
            Error::DuplicateKey { key: key.to_vec() }
        } else {
            Error::OutOfOrder { previous: self.last_key.clone(), key: key.to_vec() }
        }
    }

    /// Makes the last key's states explicit, down to the one at `depth`.
    fn open_to(&mut self, depth: usize) {
        while self.path.len() <= depth {
            let final_output = (self.path.len() == self.last_key.len()).then_some(0);
            self.path.push(OpenState {
                first_edge: self.edges.len(),
                final_output,
                open_output: 0,
            });
        }
    }

    /// Lowers the outputs of the first `shared` transitions until they add up to at most `value`,
    /// without changing the value of any earlier key. Returns what is left of `value`.
    fn share_outputs(&mut self, shared: usize, mut value: u64) -> u64 {
        for depth in 0..shared {
            let output = self.path[depth].open_output;
            if output <= value {
                value -= output;
                continue;
            }
            let surplus = output - value;
            self.path[depth].open_output = std::mem::take(&mut value);

            let end = self.path.get(depth + 2).map_or(self.edges.len(), |state| state.first_edge);
            let next = &mut self.path[depth + 1];
            next.open_output += surplus;
            next.final_output = next.final_output.map(|output| output + surplus);
            self.edges[next.first_edge..end].iter_mut().for_each(|edge| edge.output += surplus);
        }
        value
    }

    /// Writes the last key's states below `depth`, and finishes the transition that leads to them.
    fn close_below(&mut self, depth: usize) {
        let Some(chain) = self.last_key.get(self.path.len()..) else {
            // The last key ends at the deepest open state, so nothing lies below it.
            return;
        };
        let mut target = LEAF as u64;
        for &input in chain.iter().rev() {
            let edge = Edge { input, output: 0, target };
            target = self.registry.link(input, target, || self.encoder.single(edge));
        }
        for at in (depth..self.path.len()).rev() {
            let state = self.path[at];
            self.edges.push(Edge { input: self.last_key[at], output: state.open_output, target });
            if at > depth {
                target = self.close(state);
            }
        }
        self.path.truncate(depth + 1);
    }

    /// Finishes the deepest open state and returns its address.
    fn close(&mut self, open: OpenState) -> u64 {
        let state =
            State { final_output: open.final_output, edges: &self.edges[open.first_edge..] };
        let address = match state {
            State { final_output: Some(0), edges: [] } => LEAF as u64,
            _ => self.registry.state(state, || self.encoder.state(state)),
        };
        self.edges.truncate(open.first_edge);
        address
    }
}

/// The length of the longest prefix that two keys share.
#[inline]
fn shared_len(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let start = 8 * words.take_while(|(a, b)| a == b).count();
    start + a[start..].iter().zip(&b[start..]).take_while(|(a, b)| a == b).count()
}
