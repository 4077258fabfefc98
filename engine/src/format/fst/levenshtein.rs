use super::automaton::Automaton;
use super::error::{Error, Result};

const MAX_BAND: usize = 2 * Levenshtein::MAX_DISTANCE as usize + 1;

/// Stands for any number of edits that is out of reach.
const FAR: u8 = Levenshtein::MAX_DISTANCE + 1;

/// Matches the UTF-8 keys that are at most a given number of edits from a text.
///
/// An edit inserts, deletes or replaces one character (a `char`, however many bytes it has).
/// Nothing is compiled, so the text may be of any length; a step costs time in proportion to the
/// distance.
#[derive(Clone, Debug)]
pub struct Levenshtein {
    text: Box<[char]>,
    distance: u8,
}

/// How far a [`Levenshtein`] has got.
#[derive(Clone, Copy, Debug)]
pub struct LevenshteinState {
    /// Whole characters read from the key.
    read: usize,
    /// The diagonal band of one row of the usual table: cell `i` holds the edits between the key
    /// so far and the first `read + i - distance` characters of the text.
    band: [u8; MAX_BAND],
    /// The least in `band`, which no later row can undercut.
    least: u8,
    /// The bytes so far of a character that is not complete.
    partial: [u8; 4],
    partial_len: u8,
}

impl LevenshteinState {
    const DEAD: Self =
        Self { read: 0, band: [FAR; MAX_BAND], least: FAR, partial: [0; 4], partial_len: 0 };
}

impl Levenshtein {
    /// The largest distance that can be asked for.
    pub const MAX_DISTANCE: u8 = 8;

    /// Matches keys within `distance` edits of `text`.
    pub fn new(text: &str, distance: u8) -> Result<Self> {
        if distance > Self::MAX_DISTANCE {
            return Err(Error::DistanceTooLarge { distance, limit: Self::MAX_DISTANCE });
        }
        Ok(Self { text: text.chars().collect(), distance })
    }

    fn next_row(&self, above: &LevenshteinState, character: char) -> LevenshteinState {
        let reach = usize::from(self.distance);
        let mut row = LevenshteinState { read: above.read + 1, ..LevenshteinState::DEAD };
        let mut left = FAR;
        for cell in reach.saturating_sub(row.read)..=2 * reach {
            let column = row.read + cell - reach;
            if column > self.text.len() {
                break;
            }
            let is_equal = column > 0 && self.text[column - 1] == character;
            let replace = above.band[cell] + u8::from(!is_equal);
            let insert = above.band.get(cell + 1).map_or(FAR, |edits| edits + 1);
            left = replace.min(insert).min(left + 1).min(FAR);
            row.band[cell] = left;
            row.least = row.least.min(left);
        }
        row
    }
}

impl Automaton for Levenshtein {
    type State = LevenshteinState;

    fn start(&self) -> LevenshteinState {
        let mut state = LevenshteinState { least: 0, ..LevenshteinState::DEAD };
        for edits in (0..=self.distance).take(self.text.len() + 1) {
            state.band[usize::from(self.distance + edits)] = edits;
        }
        state
    }

    fn accept(&self, state: &LevenshteinState, byte: u8) -> LevenshteinState {
        if state.partial_len == 0 && byte.is_ascii() {
            return self.next_row(state, char::from(byte));
        }
        let mut next = *state;
        next.partial[usize::from(next.partial_len)] = byte;
        next.partial_len += 1;
        match str::from_utf8(&next.partial[..usize::from(next.partial_len)]) {
            Ok(whole) => whole.chars().fold(next, |row, character| self.next_row(&row, character)),
            Err(error) if error.error_len().is_none() => next,
            Err(_) => LevenshteinState::DEAD,
        }
    }

    fn is_match(&self, state: &LevenshteinState) -> bool {
        let cell = (self.text.len() + usize::from(self.distance)).checked_sub(state.read);
        let edits = cell.and_then(|cell| state.band.get(cell));
        state.partial_len == 0 && edits.is_some_and(|&edits| edits <= self.distance)
    }

    fn can_match(&self, state: &LevenshteinState) -> bool {
        state.least <= self.distance
    }
}
