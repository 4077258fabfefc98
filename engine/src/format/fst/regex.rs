use std::fmt;

use regex_automata::dfa::{Automaton as _, StartKind, dense};
use regex_automata::nfa::thompson;
use regex_automata::util::primitives::StateID;
use regex_automata::util::{start, syntax};
use regex_automata::{Anchored, MatchKind};

use super::automaton::Automaton;
use super::error::{Error, Result};

/// Matches the keys that a regular expression matches from their first byte to their last.
///
/// The syntax is that of the `regex` crate. Classes and `.` stand for UTF-8 characters, and inside
/// `(?-u:...)` for bytes. Word boundaries must be the ASCII kind, `(?-u:\b)`.
#[derive(Clone)]
pub struct Regex {
    pattern: Box<str>,
    dfa: Box<dense::DFA<Vec<u32>>>,
    start: StateID,
}

/// How far a [`Regex`] has got.
#[derive(Clone, Copy, Debug)]
pub struct RegexState(StateID);

impl Regex {
    /// The most bytes that each stage of compiling a pattern may use.
    pub const SIZE_LIMIT: usize = 16 << 20;

    /// Compiles `pattern`.
    pub fn new(pattern: &str) -> Result<Self> {
        let limit = Some(Self::SIZE_LIMIT);
        let nfa = thompson::Config::new()
            .utf8(false)
            .which_captures(thompson::WhichCaptures::None)
            .nfa_size_limit(limit);
        let nfa = thompson::Compiler::new()
            .syntax(syntax::Config::new().utf8(false))
            .configure(nfa)
            .build(pattern)
            .map_err(|error| refusal(error.size_limit().is_some(), &error))?;
        if nfa.look_set_any().contains_word_unicode() {
            let reason = r"Unicode word boundaries are not supported: write (?-u:\b) for \b".into();
            return Err(Error::InvalidRegex { reason });
        }
        // With the default kind, `a|ab` would settle for `a` and never match the key `ab`.
        let config = dense::Config::new()
            .match_kind(MatchKind::All)
            .start_kind(StartKind::Anchored)
            .accelerate(false)
            .determinize_size_limit(limit)
            .dfa_size_limit(limit);
        let dfa = dense::Builder::new()
            .configure(config)
            .build_from_nfa(&nfa)
            .map_err(|error| refusal(error.is_size_limit_exceeded(), &error))?;
        let start = dfa
            .start_state(&start::Config::new().anchored(Anchored::Yes))
            .map_err(|error| refusal(false, &error))?;
        Ok(Self { pattern: pattern.into(), dfa: Box::new(dfa), start })
    }

    /// The pattern that this was compiled from.
    pub fn as_str(&self) -> &str {
        &self.pattern
    }
}

fn refusal(too_large: bool, error: &dyn std::error::Error) -> Error {
    if too_large {
        return Error::RegexTooLarge { limit: Regex::SIZE_LIMIT };
    }
    // The outer error only names the stage; its source shows the place in the pattern.
    Error::InvalidRegex { reason: error.source().unwrap_or(error).to_string() }
}

impl Automaton for Regex {
    type State = RegexState;

    #[inline]
    fn start(&self) -> RegexState {
        RegexState(self.start)
    }

    #[inline]
    fn accept(&self, state: &RegexState, byte: u8) -> RegexState {
        RegexState(self.dfa.next_state(state.0, byte))
    }

    #[inline]
    fn is_match(&self, state: &RegexState) -> bool {
        self.dfa.is_match_state(self.dfa.next_eoi_state(state.0))
    }

    #[inline]
    fn can_match(&self, state: &RegexState) -> bool {
        !self.dfa.is_dead_state(state.0)
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Regex").field(&self.pattern).finish()
    }
}
