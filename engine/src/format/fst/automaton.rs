/// Decides which keys a search yields, a byte at a time, so that keys with a common prefix share
/// the work and hopeless prefixes are skipped.
pub trait Automaton {
    /// What is known after some bytes of a key.
    type State: Clone;

    /// The state before the first byte.
    fn start(&self) -> Self::State;

    /// The state after one more byte.
    fn accept(&self, state: &Self::State, byte: u8) -> Self::State;

    /// Whether a key that ends here matches.
    fn is_match(&self, state: &Self::State) -> bool;

    /// Whether a key that ends here or goes on from here might match. A needless `true` only
    /// costs time.
    fn can_match(&self, state: &Self::State) -> bool;

    /// Whether `key` matches as a whole.
    fn matches(&self, key: &[u8]) -> bool {
        let step = |state, &byte| self.can_match(&state).then(|| self.accept(&state, byte));
        key.iter().try_fold(self.start(), step).is_some_and(|state| self.is_match(&state))
    }
}

impl<A: Automaton + ?Sized> Automaton for &A {
    type State = A::State;

    fn start(&self) -> Self::State {
        (**self).start()
    }

    fn accept(&self, state: &Self::State, byte: u8) -> Self::State {
        (**self).accept(state, byte)
    }

    fn is_match(&self, state: &Self::State) -> bool {
        (**self).is_match(state)
    }

    fn can_match(&self, state: &Self::State) -> bool {
        (**self).can_match(state)
    }
}

/// The automaton that matches every key.
#[derive(Clone, Copy, Debug, Default)]
pub struct AnyKey;

impl Automaton for AnyKey {
    type State = ();

    fn start(&self) {}

    fn accept(&self, (): &(), _: u8) {}

    fn is_match(&self, (): &()) -> bool {
        true
    }

    fn can_match(&self, (): &()) -> bool {
        true
    }
}
