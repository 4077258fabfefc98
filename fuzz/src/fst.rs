//! Takes the input as an FST file, as the states of one, and as lines to build one from.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use pipbag::fst::{Automaton, Builder, Fst, Levenshtein, Merge, Regex};

type Entries = Vec<(Vec<u8>, u64)>;

/// A tiny file can validly hold more keys than could ever be listed.
const MAX_KEYS: u64 = 300;

static REGEX: LazyLock<Regex> = LazyLock::new(|| Regex::new("[a-m].*|.*é|(?-u:.\\xff)").unwrap());

pub fn check(input: &[u8]) {
    read(input);
    // A file of any other length is refused at once, so give the states a footer that fits.
    let root = 15 + input.len() as u64;
    read(&[&1u128.to_le_bytes(), input, &MAX_KEYS.to_le_bytes(), &root.to_le_bytes()].concat());

    let lines = input.split(|&byte| byte == b'\n').filter_map(|line| line.split_last());
    let entries =
        lines.map(|(&last, key)| (key.to_vec(), u64::from(last).rotate_right(last.into())));
    let entries = Vec::from_iter(BTreeMap::from_iter(entries));
    assert_eq!(Fst::new(build(&entries)).unwrap().stream().into_vec().unwrap(), entries);
}

fn read(file: &[u8]) {
    let Ok(fst) = Fst::new(file) else { return };
    let probe = &file[16..20];
    let found = fst.get(probe);
    if fst.len() > MAX_KEYS {
        return;
    }
    let middle = &probe[..1]..&probe[1..];
    let fuzzy = Levenshtein::new(&String::from_utf8_lossy(probe), probe[0] % 4).unwrap();
    let backwards = fst.stream().rev().into_vec();
    let ranged = fst.range(middle.clone()).into_vec();
    let prefixed = fst.prefix(&probe[..1]).rev().into_vec();
    let (matching, similar) = (fst.search(&*REGEX).into_vec(), fst.search(&fuzzy).into_vec());

    // If the whole file can be listed, then every other way of reading it must agree.
    let Ok(entries) = fst.stream().into_vec() else { return };
    let filtered = |wanted: &dyn Fn(&[u8]) -> bool| -> Entries {
        entries.iter().filter(|(key, _)| wanted(key)).cloned().collect()
    };
    assert!(entries.is_sorted_by(|a, b| a.0 < b.0));
    assert!(backwards.unwrap().iter().rev().eq(&entries));
    assert_eq!(found.unwrap(), filtered(&|key| key == probe).pop().map(|(_, value)| value));
    assert_eq!(ranged.unwrap(), filtered(&|key| middle.contains(&key)));
    assert!(prefixed.unwrap().iter().rev().eq(&filtered(&|key| key.starts_with(&probe[..1]))));
    assert_eq!(matching.unwrap(), filtered(&|key| REGEX.matches(key)));
    assert_eq!(similar.unwrap(), filtered(&|key| fuzzy.matches(key)));

    let mut twice = Merge::new([fst.stream(), fst.stream()]);
    for (key, value) in &entries {
        assert_eq!(fst.get(key).unwrap(), Some(*value));
        let (merged, hits) = twice.next().unwrap().unwrap();
        assert!(merged == key && hits.iter().map(|hit| hit.value).eq([*value; 2]));
    }
}

fn build(entries: &Entries) -> Vec<u8> {
    let mut builder = Builder::new(Vec::new()).unwrap();
    entries.iter().for_each(|(key, value)| builder.insert(key, *value).unwrap());
    builder.finish().unwrap()
}

pub fn seeds() -> Vec<Vec<u8>> {
    let words = ["", "a", "ab", "café", "hello", "help", "jello", "寿司"];
    let maps: [Entries; 5] = [
        vec![],
        words.iter().map(|&word| (word.into(), 0)).collect(),
        words.iter().zip(0..).map(|(&word, n)| (word.into(), u64::MAX >> (9 * n))).collect(),
        (0..70).map(|byte| (vec![b'k', byte], byte.into())).collect(),
        (0..=255).map(|byte| (vec![byte], 0)).collect(),
    ];
    let files = maps.iter().map(build);
    files.flat_map(|file| [file[16..file.len() - 16].to_vec(), file]).collect()
}
