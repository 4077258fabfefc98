//! Searches by automaton, checked against looking at every key.

use std::cell::Cell;

use pipbag::fst::{Automaton, Error, Levenshtein, Regex};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{Model, build, filtered, numbered, reversed, seeded};

const WORDS: &str = "寿司 寿司屋 寿命 焼き鳥 焼き肉 焼肉 すし すじ すいか スシ 東京 京都 東京都 𠮷野家 吉野家 \
    كتاب كتب كاتب مكتب مكتبة كِتاب باب سلام إسلام \
    café cafe cafe\u{301} cafés caffè côte côté cote coté naïve naive über uber Straße Strasse a é";

fn assert_finds(model: &Model, automaton: impl Automaton, wanted: impl Fn(&[u8]) -> bool) {
    let (fst, expected) = (build(model), filtered(model, wanted));
    assert_eq!(fst.search(&automaton).into_vec().unwrap(), expected);
    assert_eq!(reversed(fst.search(&automaton).rev().into_vec().unwrap()), expected);
    assert_eq!(filtered(model, |key| automaton.matches(key)), expected);
}

fn assert_fuzzy_is_brute_force(model: &Model, text: &str, distance: u8) {
    assert_finds(model, Levenshtein::new(text, distance).unwrap(), |key| {
        str::from_utf8(key).is_ok_and(|key| strsim::levenshtein(key, text) <= distance.into())
    });
}

#[test]
fn fuzzy_search_counts_characters_in_japanese_arabic_and_accented_keys() {
    let model = numbered(WORDS.split(' ').chain([""]));
    for text in WORDS.split(' ').chain(["", "寿", "焼き", "مكتوب", "cäfé"]) {
        for distance in 0..=2 {
            assert_fuzzy_is_brute_force(&model, text, distance);
        }
    }
    let near = build(&model).search(Levenshtein::new("焼き魚", 1).unwrap()).into_vec().unwrap();
    let near: Vec<_> = near.iter().map(|(key, _)| str::from_utf8(key).unwrap()).collect();
    assert_eq!(near, ["焼き肉", "焼き鳥"]);
}

#[test]
fn fuzzy_search_skips_keys_that_are_not_utf8() {
    let keys: [&[u8]; 7] =
        [b"ab", b"a\xff", b"a\xc3", b"a\xc3b", b"a\xc0\x80", b"a\xed\xa0\x80", b"a\xf0\x9f\x98"];
    assert_finds(&numbered(keys), Levenshtein::new("ab", 4).unwrap(), |key| key == b"ab");
}

#[test]
fn fuzzy_search_takes_long_texts_but_not_any_distance() {
    let text = "長い".repeat(150);
    let model = numbered([format!("x{text}"), format!("xy{text}z"), text[3..].to_owned()]);
    assert_fuzzy_is_brute_force(&model, &text, 2);
    assert!(matches!(Levenshtein::new("a", 9), Err(Error::DistanceTooLarge { limit: 8, .. })));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn fuzzy_search_is_brute_force_at_every_distance(
        keys in vec("[aéèす𠮷]{0,12}", 0..30),
        text in "[aéèす𠮷]{0,12}",
        distance in 0..=Levenshtein::MAX_DISTANCE,
    ) {
        assert_fuzzy_is_brute_force(&numbered(keys), &text, distance);
    }
}

#[test]
fn a_regex_matches_whole_keys() {
    let model = numbered(["", "a", "ab", "abc", "b", "cab", "a b", "é", "É", "東京", "東京都"]);
    let cases: [(&str, &[&str]); 12] = [
        ("", &[""]),
        ("ab", &["ab"]),
        ("^ab$", &["ab"]),
        ("a|ab", &["a", "ab"]),
        ("a.*?", &["a", "ab", "abc", "a b"]),
        (".*b", &["ab", "b", "cab", "a b"]),
        (".", &["a", "b", "é", "É"]),
        ("(?i)é", &["é", "É"]),
        (r"\p{Han}{2}", &["東京"]),
        (r"\w{3}", &["abc", "cab", "東京都"]),
        (r".*(?-u:\b)b", &["b", "a b"]),
        ("[a&&b]", &[]),
    ];
    for (pattern, matches) in cases {
        let is_match = |key: &[u8]| matches.iter().any(|wanted| wanted.as_bytes() == key);
        assert_finds(&model, Regex::new(pattern).unwrap(), is_match);
    }
    let binary = numbered([&b"a\xff"[..], "aÿ".as_bytes()]);
    assert_finds(&binary, Regex::new(r"a(?-u:\xff)").unwrap(), |key| key == b"a\xff");
}

#[test]
fn a_bad_regex_is_refused_with_its_reason() {
    let refusal = |pattern: &str| Regex::new(pattern).unwrap_err().to_string();
    assert!(refusal("a(b").contains("unclosed group"), "{}", refusal("a(b"));
    assert!(refusal(r"\bword").contains(r"write (?-u:\b)"));
    assert!(refusal(&"(".repeat(10_000)).starts_with("invalid regular expression"));
    assert!(matches!(Regex::new("a{1000}{1000}{1000}"), Err(Error::RegexTooLarge { .. })));
}

#[test]
fn a_regex_whose_automaton_explodes_is_refused() {
    let pattern =
        format!("(?-u)[ab]*a[ab]{{40}}|{}", String::from_iter(('0'..='9').chain('c'..='z')));
    assert!(matches!(Regex::new(&pattern), Err(Error::RegexTooLarge { .. })));
}

#[test]
fn a_search_does_not_visit_what_cannot_match() {
    struct Counted<'a, A>(A, &'a Cell<u32>);

    impl<A: Automaton> Automaton for Counted<'_, A> {
        type State = A::State;

        fn start(&self) -> A::State {
            self.0.start()
        }

        fn accept(&self, state: &A::State, byte: u8) -> A::State {
            self.1.set(self.1.get() + 1);
            self.0.accept(state, byte)
        }

        fn is_match(&self, state: &A::State) -> bool {
            self.0.is_match(state)
        }

        fn can_match(&self, state: &A::State) -> bool {
            self.0.can_match(state)
        }
    }

    let fst = build(&numbered((0..10_000).map(|number| format!("{number:04}"))));
    let steps = Cell::new(0);
    let regex = Regex::new("12.4").unwrap();
    assert_eq!(fst.search(Counted(&regex, &steps)).into_vec().unwrap().len(), 10);
    assert_eq!(steps.take(), 130);

    let narrowed = fst.search(Counted(&regex, &steps)).range(&b"1234"[..]..b"125");
    assert_eq!(narrowed.into_vec().unwrap(), [(b"1234".into(), 1234), (b"1244".into(), 1244)]);
    assert_eq!(steps.take(), 20);

    let exact = Levenshtein::new("1234", 0).unwrap();
    assert_eq!(fst.search(Counted(exact, &steps)).into_vec().unwrap().len(), 1);
    assert_eq!(steps.take(), 40);
}
