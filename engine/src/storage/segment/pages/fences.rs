//! A sorted list of short keys.

use std::sync::OnceLock;

use crate::types::schema::key::head;

/// How many words one sample stands for: two cache lines.
const STRIDE: usize = 16;

#[derive(Debug, Default)]
pub(super) struct Fences {
    ends: Vec<usize>,
    bytes: Vec<u8>,
    heads: OnceLock<Heads>,
}

/// Settles most comparisons with one word. The first fence has no part in this, since whatever
/// sorts before the second belongs to it.
#[derive(Debug)]
struct Heads {
    /// What the other fences all start with.
    prefix: Vec<u8>,
    /// The eight bytes that follow that in each.
    words: Vec<u64>,
    /// The last of each [`STRIDE`] words. These tend to stay in the processor's cache.
    samples: Vec<u64>,
}

impl Fences {
    /// All fences must be pushed before the first [`seek`](Self::seek).
    pub fn push(&mut self, fence: &[u8]) {
        self.bytes.extend_from_slice(fence);
        self.ends.push(self.bytes.len());
    }

    pub fn get(&self, number: usize) -> &[u8] {
        let start = number.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.bytes[start..self.ends[number]]
    }

    fn make_heads(&self) -> Heads {
        let fences = || (1..self.ends.len()).map(|number| self.get(number));
        let shared = |a: &[u8], b: &[u8]| a.iter().zip(b).take_while(|(a, b)| a == b).count();
        let prefix =
            fences().reduce(|prefix, fence| &prefix[..shared(prefix, fence)]).unwrap_or_default();
        let words: Vec<u64> = fences().map(|fence| head(&fence[prefix.len()..])).collect();
        let samples = words.iter().copied().skip(STRIDE - 1).step_by(STRIDE).collect();
        Heads { prefix: prefix.into(), words, samples }
    }

    /// The number of the last fence at or before `key`, or else 0.
    pub fn seek(&self, key: &[u8]) -> usize {
        let Heads { prefix, words, samples } = self.heads.get_or_init(|| self.make_heads());
        let Some(word) = key.strip_prefix(&prefix[..]).map(head) else {
            return if key < &prefix[..] { 0 } else { words.len() };
        };
        let near = STRIDE * samples.partition_point(|&other| other <= word);
        let mut high = near + words[near..].iter().take(STRIDE).filter(|&&it| it <= word).count();
        if high == 0 || words[high - 1] < word {
            return high;
        }
        let mut low = words[..high].partition_point(|&other| other < word);
        while low < high {
            let middle = low.midpoint(high);
            if self.get(middle + 1) <= key { low = middle + 1 } else { high = middle }
        }
        low
    }

    pub fn heap_size(&self) -> usize {
        self.bytes.len() + 16 * self.ends.len()
    }
}

#[cfg(test)]
mod tests {
    use super::Fences;

    #[test]
    fn seeking_agrees_with_a_linear_search() {
        let mut rng = fastrand::Rng::with_seed(1);
        for shared in [0, 3, 11] {
            let mut key = || {
                let stem = vec![1; if rng.u8(..20) == 0 { 0 } else { shared }];
                [stem, (0..rng.usize(..12)).map(|_| rng.u8(..3) / 2).collect()].concat()
            };
            for count in [1, 2, 5, 200] {
                let mut sorted = Vec::from_iter((0..count).map(|_| key()));
                sorted.sort();
                let mut fences = Fences::default();
                sorted.iter().for_each(|fence| fences.push(fence));
                for key in (0..300).map(|_| key()) {
                    let expected = sorted.iter().rposition(|fence| *fence <= key).unwrap_or(0);
                    assert_eq!(fences.seek(&key), expected, "{key:?} in {sorted:?}");
                }
            }
        }
    }
}
