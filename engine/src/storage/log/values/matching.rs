//! Finds what a value has in common with the version before it.

/// A shorter match saves less than its piece costs.
const MIN_MATCH: usize = 64;
/// How many bytes are hashed to look for a match.
const WINDOW: usize = 16;
/// The most places of the old value that are noted.
const MAX_SLOTS: usize = 1 << 18;
/// The search speeds up after this many misses, up to a stride.
const PATIENCE: usize = 256;
const MAX_STRIDE: usize = 15;

/// The same `len` bytes are at `at` in the new value and at `from` in the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Match {
    pub at: usize,
    pub from: usize,
    pub len: usize,
}

const STRIPE: usize = 64;

pub(super) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let stripes = a.chunks_exact(STRIPE).zip(b.chunks_exact(STRIPE));
    let same = STRIPE * stripes.take_while(|(a, b)| a == b).count();
    same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()
}

pub(super) fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let stripes = a.rchunks_exact(STRIPE).zip(b.rchunks_exact(STRIPE));
    let same = STRIPE * stripes.take_while(|(a, b)| a == b).count();
    let [a, b] = [a, b].map(|bytes| bytes[..bytes.len() - same].iter().rev());
    same + a.zip(b).take_while(|(a, b)| a == b).count()
}

/// Matches in the order of `new`, which do not overlap there.
pub(super) fn matches(old: &[u8], new: &[u8]) -> Vec<Match> {
    let worthwhile = |len| if len >= MIN_MATCH { len } else { 0 };
    let prefix = worthwhile(common_prefix(old, new));
    let suffix = worthwhile(common_suffix(old, &new[prefix..]));
    let end = new.len() - suffix;
    let mut found = vec![Match { at: 0, from: 0, len: prefix }];
    if end - prefix >= MIN_MATCH {
        search(old, &new[..end], prefix, &mut found);
    }
    found.push(Match { at: end, from: old.len() - suffix, len: suffix });
    found.retain(|found| found.len > 0);
    found
}

fn search(old: &[u8], new: &[u8], mut done: usize, found: &mut Vec<Match>) {
    let spacing = old.len().div_ceil(MAX_SLOTS).next_power_of_two().max(WINDOW);
    let mut slots = vec![0; 2 * (old.len() / spacing + 1).next_power_of_two()];
    let shift = u64::BITS - slots.len().ilog2();
    let slot = |bytes: &[u8]| {
        let window = u128::from_le_bytes(*bytes.first_chunk::<WINDOW>()?);
        let mix = |word: u64| word.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Some((mix(mix(window as u64).rotate_left(32) ^ (window >> 64) as u64) >> shift) as usize)
    };
    for from in (0..old.len()).step_by(spacing).rev() {
        slot(&old[from..]).into_iter().for_each(|slot| slots[slot] = from);
    }
    let (mut at, mut misses, mut last_end) = (done, 0, done);
    while let Some(slot) = new.get(at..).and_then(slot) {
        // Where an edit has kept the length, the values are still in step. That finds the right
        // one of many like places, as the table cannot.
        let candidates =
            [last_end + at - done, slots[slot]].into_iter().filter(|&from| from < old.len());
        let extended = candidates.filter(|&from| old[from] == new[at]).map(|from| {
            let back = common_suffix(&old[..from], &new[done..at]);
            Match {
                at: at - back,
                from: from - back,
                len: back + common_prefix(&old[from..], &new[at..]),
            }
        });
        match extended.max_by_key(|found| found.len).filter(|found| found.len >= MIN_MATCH) {
            Some(best) => {
                (done, last_end) = (best.at + best.len, best.from + best.len);
                (at, misses) = (done, 0);
                found.push(best);
            }
            // An odd stride still meets the noted places, whose spacing is a power of two.
            None => (at, misses) = (at + ((misses / PATIENCE) | 1).min(MAX_STRIDE), misses + 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn matches_are_true_and_leave_little_but_the_edits() {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let old = Vec::from_iter((0..rng.usize(1..20_000)).map(|_| rng.u8(..)));
            let mut new = old.clone();
            for _ in 0..3 {
                let start = rng.usize(..=new.len());
                let end = new.len().min(start + rng.usize(..500));
                new.splice(start..end, (0..rng.usize(..100)).map(|_| rng.u8(..)));
            }
            let (mut done, mut shared) = (0, 0);
            for found in matches(&old, &new) {
                assert!(found.at >= done);
                assert_eq!(new[found.at..][..found.len], old[found.from..][..found.len]);
                (done, shared) = (found.at + found.len, shared + found.len);
            }
            assert!(new.len() - shared <= 3 * 100 + 4 * 64, "seed {seed}");
        }
    }
}
