//! Automata over whole index terms.

use crate::format::fst::{Automaton, Levenshtein, LevenshteinState, Regex, RegexState};
use crate::types::value::fold_case;

/// Matches the terms that are `lead`, then text that `text` matches.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub(super) lead: Vec<u8>,
    pub(super) text: Text,
}

#[derive(Debug)]
pub(super) enum Text {
    Regex(Box<Regex>),
    Fuzzy(Levenshtein),
}

#[derive(Clone, Copy)]
pub(crate) enum State {
    /// So many bytes of the lead have been read.
    Lead(usize),
    Regex(RegexState),
    Fuzzy(LevenshteinState),
    Dead,
}

impl Pattern {
    fn after_lead_bytes(&self, count: usize) -> State {
        match &self.text {
            _ if count < self.lead.len() => State::Lead(count),
            Text::Regex(regex) => State::Regex(regex.start()),
            Text::Fuzzy(fuzzy) => State::Fuzzy(fuzzy.start()),
        }
    }
}

impl Automaton for Pattern {
    type State = State;

    fn start(&self) -> State {
        self.after_lead_bytes(0)
    }

    #[inline]
    fn accept(&self, state: &State, byte: u8) -> State {
        match (state, &self.text) {
            (&State::Lead(read), _) if self.lead[read] == byte => self.after_lead_bytes(read + 1),
            (State::Regex(state), Text::Regex(regex)) => State::Regex(regex.accept(state, byte)),
            (State::Fuzzy(state), Text::Fuzzy(fuzzy)) => State::Fuzzy(fuzzy.accept(state, byte)),
            _ => State::Dead,
        }
    }

    #[inline]
    fn is_match(&self, state: &State) -> bool {
        match (state, &self.text) {
            (State::Regex(state), Text::Regex(regex)) => regex.is_match(state),
            (State::Fuzzy(state), Text::Fuzzy(fuzzy)) => fuzzy.is_match(state),
            _ => false,
        }
    }

    #[inline]
    fn can_match(&self, state: &State) -> bool {
        match (state, &self.text) {
            (State::Regex(state), Text::Regex(regex)) => regex.can_match(state),
            (State::Fuzzy(state), Text::Fuzzy(fuzzy)) => fuzzy.can_match(state),
            _ => matches!(state, State::Lead(_)),
        }
    }
}

/// Makes a regular expression match case-folded text. `(?i)` alone knows nothing of letters that
/// fold to others, such as `ß` to `ss`.
pub(super) fn ignoring_case(pattern: &str) -> String {
    let mut folded = String::from("(?i)");
    let (mut open_classes, mut escaped) = (0_usize, false);
    for character in pattern.chars() {
        match character {
            '[' if !escaped => open_classes += 1,
            ']' if !escaped => open_classes = open_classes.saturating_sub(1),
            _ => {}
        }
        escaped = character == '\\' && !escaped;
        let fold = fold_case(character.encode_utf8(&mut [0; 4]));
        let is_simple = fold.chars().count() == 1 && fold.chars().eq(character.to_lowercase());
        if is_simple || open_classes > 0 {
            folded.push(character);
        } else {
            folded.extend(["(?:", &fold, ")"]);
        }
    }
    folded
}
