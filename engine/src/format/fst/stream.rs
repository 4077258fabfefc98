use std::fmt;
use std::ops::{Range, RangeBounds};

use super::automaton::{AnyKey, Automaton};
use super::bounds::{Bounds, Contact};
use super::error::{Damage, Error, Result};
use super::node::{General, Node, Transition, add};

/// Entries of an [`Fst`](super::Fst), in key order.
///
/// This is not an [`Iterator`], because each key is lent from one buffer instead of allocated.
/// [`rev`](Self::rev), [`range`](Self::range) and [`prefix`](Self::prefix) combine freely, and
/// each starts the stream afresh.
#[must_use = "a stream does nothing until `next` is called"]
pub struct Stream<'a, A: Automaton = AnyKey> {
    file: &'a [u8],
    root: usize,
    declared_keys: u64,
    automaton: A,
    bounds: Bounds,
    reverse: bool,
    started: bool,
    /// Keys that were reached or ruled out. Damage can multiply the paths through a file beyond
    /// any patience, and this count exposes it.
    passed_keys: u64,
    key: Vec<u8>,
    /// The states along `key` that offer a choice.
    forks: Vec<Fork<'a, A::State>>,
}

/// What a walk from the root has gathered on its way to a state.
struct Walk<S> {
    address: usize,
    sum: u64,
    contact: Contact,
    state: S,
}

struct Fork<'a, S> {
    walk: Walk<S>,
    node: General<'a>,
    depth: usize,
    untried: Range<usize>,
    /// In reverse, a key is due after the longer ones that begin with it.
    deferred: Option<u64>,
}

impl<'a, A: Automaton> Stream<'a, A> {
    pub(super) fn new(file: &'a [u8], root: usize, declared_keys: u64, automaton: A) -> Self {
        Self {
            file,
            root,
            declared_keys,
            automaton,
            bounds: Bounds::default(),
            reverse: false,
            started: false,
            passed_keys: 0,
            key: Vec::new(),
            forks: Vec::new(),
        }
    }

    /// Turns the order around.
    pub fn rev(self) -> Self {
        Self { reverse: !self.reverse, started: false, ..self }
    }

    /// Keeps only the keys in `range`.
    pub fn range<'k>(mut self, range: impl RangeBounds<&'k [u8]>) -> Self {
        self.bounds.narrow_to_range(range);
        Self { started: false, ..self }
    }

    /// Keeps only the keys that begin with `prefix`.
    pub fn prefix(mut self, prefix: &[u8]) -> Self {
        self.bounds.narrow_to_prefix(prefix);
        Self { started: false, ..self }
    }

    /// The next key and its value. An error ends the stream.
    #[expect(clippy::should_implement_trait, reason = "an iterator cannot lend its items")]
    pub fn next(&mut self) -> Result<Option<(&[u8], u64)>> {
        let value = self.advance().inspect_err(|_| self.forks.clear())?;
        Ok(value.map(|value| (&self.key[..], value)))
    }

    /// Copies out the remaining entries.
    pub fn into_vec(mut self) -> Result<Vec<(Vec<u8>, u64)>> {
        let mut entries = Vec::new();
        while let Some((key, value)) = self.next()? {
            entries.push((key.to_vec(), value));
        }
        Ok(entries)
    }

    pub(super) fn is_reversed(&self) -> bool {
        self.reverse
    }

    fn advance(&mut self) -> Result<Option<u64>> {
        let mut next = if self.started { None } else { self.start() };
        loop {
            if let Some(walk) = next.take()
                && let Some(value) = self.descend(walk)?
            {
                return Ok(Some(value));
            }
            let Some(fork) = self.forks.last_mut() else { return Ok(None) };
            self.key.truncate(fork.depth);
            let slot = if self.reverse { fork.untried.next() } else { fork.untried.next_back() };
            let Some(slot) = slot else {
                match self.forks.pop().and_then(|fork| fork.deferred) {
                    Some(value) => return Ok(Some(value)),
                    None => continue,
                }
            };
            let transition = fork.node.transition(slot).map_err(|e| e.at(fork.walk.address))?;
            next = fork.walk.follow(transition, &self.automaton, &self.bounds, &mut self.key)?;
            if next.is_none() {
                self.pass_key()?;
            }
        }
    }

    fn start(&mut self) -> Option<Walk<A::State>> {
        self.started = true;
        self.passed_keys = 0;
        self.key.clear();
        self.forks.clear();
        let contact = self.bounds.root()?;
        Some(Walk { address: self.root, sum: 0, contact, state: self.automaton.start() })
    }

    /// Walks on for as long as there is no choice. Returns the value of `key` if it is due now.
    #[inline]
    fn descend(&mut self, mut walk: Walk<A::State>) -> Result<Option<u64>> {
        loop {
            match Node::read(self.file, walk.address).map_err(|e| e.at(walk.address))? {
                Node::Leaf => return self.reach_key(&walk, 0),
                Node::General(node) => return self.fork(walk, node),
                Node::Single(transition) => {
                    match walk.follow(transition, &self.automaton, &self.bounds, &mut self.key)? {
                        Some(next) => walk = next,
                        None => return self.pass_key().map(|()| None),
                    }
                }
            }
        }
    }

    #[inline]
    fn fork(&mut self, walk: Walk<A::State>, node: General<'a>) -> Result<Option<u64>> {
        let (inputs, depth) = (node.inputs(), self.key.len());
        if !inputs.is_sorted_by(|a, b| a > b) {
            return Err(Damage::Order.at(walk.address));
        }
        let value = match node.final_output() {
            Some(output) => self.reach_key(&walk, output)?,
            None if inputs.is_empty() && depth > 0 => return Err(Damage::DeadEnd.at(walk.address)),
            None => None,
        };
        let (due, deferred) = if self.reverse { (None, value) } else { (value, None) };
        let untried = self.bounds.slots(walk.contact, depth, inputs);
        self.forks.push(Fork { walk, node, depth, untried, deferred });
        Ok(due)
    }

    /// The value of the key that ends where `walk` is, if that key is wanted.
    #[inline]
    fn reach_key(&mut self, walk: &Walk<A::State>, output: u64) -> Result<Option<u64>> {
        self.pass_key()?;
        let value = add(walk.sum, output).map_err(|e| e.at(walk.address))?;
        Ok((walk.contact.is_inside() && self.automaton.is_match(&walk.state)).then_some(value))
    }

    #[inline]
    fn pass_key(&mut self) -> Result<()> {
        if self.passed_keys == self.declared_keys {
            return Err(Error::TooManyKeys { declared: self.declared_keys });
        }
        self.passed_keys += 1;
        Ok(())
    }
}

impl<S> Walk<S> {
    /// Takes a transition and adds its input to `key`, unless no wanted key lies that way.
    #[inline(always)]
    fn follow(
        &self,
        Transition { input, output, target }: Transition,
        automaton: &impl Automaton<State = S>,
        bounds: &Bounds,
        key: &mut Vec<u8>,
    ) -> Result<Option<Self>> {
        let Some(contact) = bounds.step(self.contact, key.len(), input) else { return Ok(None) };
        let state = automaton.accept(&self.state, input);
        if !automaton.can_match(&state) {
            return Ok(None);
        }
        let sum = add(self.sum, output).map_err(|e| e.at(self.address))?;
        key.push(input);
        Ok(Some(Self { address: target, sum, contact, state }))
    }
}

impl<A: Automaton> fmt::Debug for Stream<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("bounds", &self.bounds)
            .field("reverse", &self.reverse)
            .field("key", &self.key)
            .finish_non_exhaustive()
    }
}
