//! Text from a dump, made safe to show.

use std::borrow::Cow;

/// `text` on one line, with whatever could drive a terminal, reorder a display or break an XML
/// document spelled as a Rust escape such as `\n` or `\u{1b}`.
pub(super) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    Cow::Owned(safe)
}

pub(super) fn is_unprintable(c: char) -> bool {
    let separates_or_reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    c.is_control() || separates_or_reorders || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// At most `limit` characters of `text`, the last of them an ellipsis if any were left out.
pub(super) fn clip(text: &str, limit: usize) -> Cow<'_, str> {
    if text.chars().nth(limit).is_none() {
        return Cow::Borrowed(text);
    }
    text.chars().take(limit.saturating_sub(1)).chain(['…']).collect()
}

/// Two texts, printable and clipped to `limit` around the first place at which they differ.
pub(super) fn contrast(old: &str, new: &str, limit: usize) -> [String; 2] {
    let shared = old.chars().zip(new.chars()).take_while(|(old, new)| old == new).count();
    let fits = |text: &str| text.chars().nth(limit).is_none();
    let skipped = if fits(old) && fits(new) { 0 } else { shared.saturating_sub(limit / 4) };
    [old, new].map(|text| {
        let rest = text.chars().skip(skipped).take(limit + 1);
        let excerpt: String = (skipped > 0).then_some('…').into_iter().chain(rest).collect();
        printable(&clip(&excerpt, limit)).into_owned()
    })
}
