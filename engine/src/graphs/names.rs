//! The names by which graphs are found, and the shorter ways to spell them.

use std::fmt::Display;

use super::excerpt::excerpt;
use crate::bgv::{Entry, simple_name};

/// Where a name is cut off in a catalog, well within the store's limit for an index term.
const MAX_NAME_BYTES: usize = 2000;

/// A name for a catalog. Formatting stops at the limit, however much a title would expand to.
pub(super) fn bounded(name: impl Display) -> String {
    excerpt(name, MAX_NAME_BYTES)
}

/// What a class, a call target or a source method is indexed as.
pub(super) fn of_entry(entry: &Entry) -> Option<String> {
    match entry {
        Entry::NodeClass(class) => Some(bounded(&class.name)),
        Entry::Method(method) => {
            Some(bounded(format_args!("{}.{}", method.holder.name, method.name)))
        }
        // Invoke nodes give their target as text.
        Entry::String(text) => Some(bounded(text)),
        _ => None,
    }
}

/// The label of an outermost group, less what differs from run to run or release to release.
pub(super) fn compiled_method(label: &str) -> &str {
    const TRUFFLE: [&str; 6] =
        ["TruffleIR::", "TruffleAST::", "Truffle::", "TruffleIR.", "TruffleAST.", "Truffle."];
    let id = label.split_once("Compilation-").map_or(label, |(_, id)| id);
    let in_brackets = || after_number(id, '[')?.strip_suffix(']');
    let truffle = || {
        let method = TRUFFLE.iter().find_map(|prefix| label.strip_prefix(prefix))?;
        method.strip_prefix("Tier").and_then(|tier| after_number(tier, '.')).or(Some(method))
    };
    let plain = after_number(label, ':').or_else(|| after_number(id, ':'));
    plain.or_else(in_brackets).or_else(truffle).unwrap_or(label).trim_start()
}

fn after_number(text: &str, separator: char) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    rest.strip_prefix(separator).filter(|_| rest.len() < text.len())
}

/// A graph's name without packages, or the number that version 1.0 puts first.
pub(super) fn phase(name: &str) -> String {
    let name = after_number(name, ':').and_then(|rest| rest.strip_prefix(' ')).unwrap_or(name);
    let words = name.split_inclusive([' ', '(']).map(|mut word| {
        while let Some((package, rest)) = word.split_once('.')
            && package.starts_with(|c: char| c.is_ascii_lowercase())
            && package.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
            && rest.starts_with(char::is_alphabetic)
        {
            word = rest;
        }
        word
    });
    words.collect()
}

/// Whether `test` holds for a class's full or simple name.
pub(super) fn any_class_spelling(name: &str, test: impl Fn(&str) -> bool) -> bool {
    test(simple_name(name)) || test(name)
}

/// Whether `test` holds for `a.B.m(int)`, `B.m(int)` or `m(int)`, with or without the parameters.
pub(super) fn any_method_spelling(name: &str, test: impl Fn(&str) -> bool) -> bool {
    let end = name.find('(').unwrap_or(name.len());
    let separators = name[..end].rmatch_indices(['.', '#']).take(2);
    let mut starts = separators.map(|(at, _)| at + 1).chain([0]);
    starts.any(|start| test(&name[start..end]) || end < name.len() && test(&name[start..]))
}

/// Whether `test` holds for `After phase FooPhase`, `FooPhase` or, as IGV shows it, `Foo`.
pub(super) fn any_phase_spelling(phase: &str, test: impl Fn(&str) -> bool) -> bool {
    let class = phase.split_once("phase ").map(|(_, class)| class);
    let short = class.and_then(|class| class.split('$').next()?.strip_suffix("Phase"));
    test(phase) || class.into_iter().chain(short).any(test)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_style_of_label_gives_its_method() {
        for (label, method) in [
            ("17:Fib.fib(int)", "Fib.fib(int)"),
            ("17:Truffle.run()", "Truffle.run()"),
            ("HotSpotCompilation-763:a.B.c(double[])", "a.B.c(double[])"),
            ("HotSpotOSRCompilation-20[Fib.fib(int[])]", "Fib.fib(int[])"),
            ("TruffleIR.Tier2.Object#fib()", "Object#fib()"),
            ("TruffleIR::Object#fib()", "Object#fib()"),
            ("Truffle.root_new()", "root_new()"),
            ("Kernel::raise", "Kernel::raise"),
        ] {
            assert_eq!(compiled_method(label), method);
        }
    }

    #[test]
    fn a_phase_loses_only_its_packages_and_number() {
        for (name, short) in [
            ("After phase jdk.graal.amd64.FooPhase$Instance", "After phase FooPhase$Instance"),
            ("25: After high tier", "After high tier"),
            ("After inlining java.lang.Math.abs(int)", "After inlining Math.abs(int)"),
            ("weight v1.5, etc.", "weight v1.5, etc."),
        ] {
            assert_eq!(phase(name), short);
        }
    }
}
