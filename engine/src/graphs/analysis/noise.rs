//! Removes from text what differs between two runs of one compilation.

/// Packages whose classes moved between releases of GraalVM.
const MOVED_PACKAGES: [&str; 4] =
    ["org.graalvm.", "jdk.graal.", "com.oracle.graal.", "com.oracle.truffle."];

/// `text` without identity hashes, native addresses and GraalVM's own package names.
pub(super) fn scrub(text: &str) -> String {
    let text = text.replace("org/graalvm/compiler/", "jdk/graal/compiler/");
    let moved = |package: &str| MOVED_PACKAGES.iter().any(|root| package.starts_with(root));
    without_identities(&drop_packages(&text, moved))
}

/// `text` with each `a.b.Class` shortened to `Class`.
pub(super) fn without_packages(text: &str) -> String {
    drop_packages(text, |package| package.matches('.').count() >= 2)
}

fn drop_packages(text: &str, unwanted: impl Fn(&str) -> bool) -> String {
    let ends_name = |c: char| !c.is_alphanumeric() && !matches!(c, '.' | '_' | '$');
    let shorten = |word| {
        let word: &str = word;
        let segments = word.split_inclusive('.');
        let package = segments.take_while(|segment| segment.starts_with(char::is_lowercase));
        let (package, class) = word.split_at(package.map(str::len).sum());
        if class.starts_with(char::is_uppercase) && unwanted(package) { class } else { word }
    };
    text.split_inclusive(ends_name).map(shorten).collect()
}

/// What comes before a number that identifies an object, and how many hex digits it has.
const IDENTITIES: [(&str, std::ops::RangeInclusive<usize>); 6] = [
    // `Object.toString`. One hash in 30,000 is shorter, but so are `call@17` and `bci@1024`.
    ("@", 5..=8),
    ("<split-", 1..=8),
    ("$$Lambda$", 1..=8),
    ("/0x", 8..=16),
    ("[0x", 9..=16),
    ("Address:0x", 1..=16),
];

/// `text` with the digits of identity hashes, lambda classes and addresses removed.
pub(super) fn without_identities(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(next) = rest.chars().next() {
        clean.push(next);
        rest = &rest[next.len_utf8()..];
        if let Some((_, lengths)) = IDENTITIES.iter().find(|(marker, _)| clean.ends_with(marker)) {
            let after = rest.trim_start_matches(|c| matches!(c, '0'..='9' | 'a'..='f'));
            let is_whole_word = !after.starts_with(char::is_alphanumeric);
            if is_whole_word && lengths.contains(&(rest.len() - after.len())) {
                rest = after;
            }
        }
    }
    clean
}

/// The numbers in `text`, and the text between them.
pub(super) fn split_numbers(text: &str) -> (Vec<f64>, String) {
    let (mut numbers, mut words) = (Vec::new(), String::new());
    for word in text.split([' ', ',', '[', ']']) {
        match word.parse::<f64>() {
            Ok(number) if number.is_finite() => numbers.push(number),
            _ => words.push_str(word),
        }
    }
    (numbers, words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_runs_scrub_to_the_same_text() {
        for (one, other) in [
            ("org.graalvm.compiler.nodes.A$Op@757194dc", "jdk.graal.compiler.nodes.A$Op@1da4b6b"),
            ("Profile(UNINITIALIZED)@61ed6e1c", "Profile(UNINITIALIZED)@ef0d4d"),
            ("Frame@12c98b53{#0:n}", "Frame@1ed8b97b{#0:n}"),
            ("[J@717ad269", "[J@5e7e5313"),
            ("CallNode[0x7f81e4642f00]", "CallNode[0x7f81e4642b38]"),
            ("A$$Lambda$17/0x0000000800c03000.run", "A$$Lambda$243/0x00007f0a1c001200.run"),
            ("Array#each <split-4f3a1b>", "Array#each <split-77e0>"),
            ("m(Lorg/graalvm/compiler/word/Word;)", "m(Ljdk/graal/compiler/word/Word;)"),
        ] {
            assert_eq!(scrub(one), scrub(other));
        }
    }

    #[test]
    fn meaningful_text_is_kept() {
        for text in [
            "int[-1|0xffffffffffffffff]",
            "fib@17",
            "someone@decaffeinated.example",
            "a! java.util.List",
            "i32 [0 - 7] ⇈0000000000000007",
        ] {
            assert_eq!(scrub(text), text);
        }
    }

    #[test]
    fn only_packages_are_shortened() {
        assert_eq!(without_packages("a!# java.lang.Object[]"), "a!# Object[]");
        assert_eq!(without_packages("Invoke#a.b.Fib.fib 1.5 x.y.z"), "Invoke#Fib.fib 1.5 x.y.z");
    }
}
