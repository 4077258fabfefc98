//! Regex and fuzzy search.

use pipbag::{Bag, Record};

use crate::support::{at_every_stage, keys, memory, put};

#[derive(Bag, Record)]
struct Word {
    #[record(key, index)]
    text: String,
    #[record(index(case_insensitive))]
    folded: Option<String>,
}

fn words<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<Word> {
    let word = |text: &str| Word { text: text.into(), folded: (text != "-").then(|| text.into()) };
    texts.into_iter().map(word).collect()
}

#[test]
fn fuzzy_search_counts_characters_as_brute_force_does() {
    let japanese =
        ["東京", "東京都", "京都", "京都府", "北京", "とうきょう", "きょうと", "ときょう"];
    let arabic = ["كتاب", "كتب", "كاتب", "مكتب", "مكتبة", "باب"];
    let accented = ["café", "cafe", "cafés", "cafe\u{301}", "naïve", "naive", "élève", "eleve"];
    let mut texts = [&japanese[..], &arabic, &accented, &["", "é", "🦀"]].concat();
    let records = words(texts.clone());
    texts.sort_unstable();
    at_every_stage(&records, |view| {
        for (&sought, distance) in texts.iter().flat_map(|text| [0, 1, 2].map(|d| (text, d))) {
            let is_near = |text: &&str| strsim::levenshtein(sought, text) <= usize::from(distance);
            let expected: Vec<_> = texts.iter().copied().filter(is_near).collect();
            assert_eq!(keys(view, Word::TEXT.fuzzy(sought, distance)), expected, "{sought}");
        }
    });
}

#[test]
fn a_regex_matches_the_whole_text() {
    at_every_stage(&words(["ab", "abc", "b", "Äb", "東京"]), |view| {
        assert_eq!(keys(view, Word::TEXT.regex("a?b")), ["ab", "b"]);
        assert_eq!(keys(view, Word::TEXT.regex("..")), ["ab", "Äb", "東京"]);
        assert_eq!(keys(view, Word::TEXT.regex(r"\p{Han}+|.*c")), ["abc", "東京"]);
    });
}

#[test]
fn every_condition_ignores_case_where_the_index_does_and_skips_none() {
    at_every_stage(&words(["Éclair", "ÉCLAT", "Straße", "-"]), |view| {
        assert_eq!(keys(view, Word::FOLDED.eq("STRASSE")), ["Straße"]);
        assert_eq!(keys(view, Word::FOLDED.prefix("ÉcL")), ["Éclair", "ÉCLAT"]);
        assert_eq!(keys(view, Word::FOLDED.range(.."T")), ["Straße"]);
        assert_eq!(keys(view, Word::FOLDED.regex("É.*T")), ["ÉCLAT"]);
        assert_eq!(keys(view, Word::FOLDED.fuzzy("ECLAIR", 1)), ["Éclair"]);
        assert_eq!(keys(view, Word::FOLDED.regex(".*")).len(), 3);
    });
}

#[test]
fn a_bad_pattern_is_an_error_that_names_the_index() {
    let store = memory();
    put(&store, &words(["a"]));
    for query in [Word::TEXT.regex("("), Word::TEXT.fuzzy("a", 200)] {
        let message = store.read().unwrap().count(query).unwrap_err().to_string();
        assert!(message.starts_with("table `Word`, field `text`: "), "{message}");
    }
}
