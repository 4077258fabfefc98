//! Gives a chunk's entries the numbers that they have in another.

use foldhash::HashMap;

use super::bytes::{Cursor, Malformed, NEAR, Put, Result, child_of};
use super::references::Item;
use super::table::{Sections, Table, with_strings};
use crate::format::bgv::wire::pool;

/// A chunk that refers to its entries by the numbers that they have in another, its base.
///
/// Entries are numbered in order of first use, so one more of them changes every later number, and
/// two builds of a method have few bytes in common. Once aligned they have most, and a compressor
/// that is given the base's sections leaves only the difference.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Aligned {
    /// The items in their own order, with labels in place of the numbers of entries.
    pub sections: Sections,
    /// The label of each entry, as its distance from the one before.
    pub labels: Vec<u8>,
}

impl Aligned {
    /// Aligns `sections` with `base`.
    pub fn new(sections: &Sections, base: &Sections) -> Result<Self> {
        let [own, base] =
            [sections, base].map(|[strings, entries, ..]| with_strings(strings, entries));
        let labels = choose_labels(&own?, &base?)?;
        let (mut steps, mut expected) = (Vec::with_capacity(labels.len()), 0);
        for &label in &labels {
            steps.signed(label as i64 - expected);
            expected = label as i64 + 1;
        }
        Ok(Self {
            sections: renumber(sections, |number| labels.get(number).copied())?,
            labels: steps,
        })
    }

    /// The sections that were aligned. They are at most a few times as long as these.
    pub fn restore(sections: &Sections, labels: &[u8]) -> Result<Sections> {
        let (mut steps, mut label) = (Cursor(labels), -1_i64);
        let mut numbers = HashMap::default();
        while !steps.0.is_empty() {
            label = label.wrapping_add(1).wrapping_add(steps.signed()?);
            if numbers.insert(label as usize, numbers.len()).is_some() {
                return Err(Malformed);
            }
        }
        renumber(sections, |label| numbers.get(&label).copied())
    }
}

fn renumber(
    [strings, entries, sets, bodies, records]: &Sections,
    map: impl Fn(usize) -> Option<usize> + Copy,
) -> Result<Sections> {
    let child = |code: usize| match code.checked_sub(NEAR) {
        Some(far) => map(far).map(|far| far + NEAR),
        None => Some(code),
    };
    Ok([
        strings.clone(),
        Item::Entry.rewrite_all(entries, child)?,
        Item::Set.rewrite_all(sets, map)?,
        bodies.clone(),
        Item::Record.rewrite_all(records, map)?,
    ])
}

/// A different label for each entry: the number of its equal in the base, or else that of the entry
/// in its place there, or else a new one.
///
/// The second rule pairs a string that holds an address, or a class that has moved to another
/// package, with its counterpart. All that refers to the two is then equal.
fn choose_labels(own: &Table, base: &Table) -> Result<Vec<usize>> {
    let (mut identities, mut identity) = (Table::default(), Vec::new());
    for (number, entry) in base.items().enumerate() {
        identify(entry, number, Some, &mut identity)?;
        identities.push(&identity);
    }
    let numbers: HashMap<&[u8], usize> = identities.items().zip(0..).collect();

    // Strings come first, so that none loses its equal to an earlier entry that merely has its place.
    let mut is_taken = vec![false; base.len()];
    let take = |number: Option<usize>, is_taken: &mut [bool]| {
        number.filter(|&number| !std::mem::replace(&mut is_taken[number], true))
    };
    let strings = own.items().map(|entry| is_string(entry).then(|| numbers.get(entry).copied())?);
    let strings: Vec<_> = strings.map(|equal| take(equal, &mut is_taken)).collect();

    let (mut labels, mut place, mut unused) = (Vec::with_capacity(own.len()), 0, base.len());
    for (entry, mut found) in own.items().zip(strings) {
        if !is_string(entry) {
            identify(entry, labels.len(), |child| labels.get(child).copied(), &mut identity)?;
            found = take(numbers.get(&identity[..]).copied(), &mut is_taken);
        }
        let is_same_kind = base.get(place).is_some_and(|other| other.first() == entry.first());
        match found.or_else(|| take(is_same_kind.then_some(place), &mut is_taken)) {
            Some(label) => {
                labels.push(label);
                place = label + 1;
            }
            None => {
                labels.push(unused);
                unused += 1;
            }
        }
    }
    Ok(labels)
}

fn is_string(entry: &[u8]) -> bool {
    entry.first() == Some(&pool::STRING)
}

/// Spells an entry in a way that does not depend on its own number.
fn identify(
    entry: &[u8],
    number: usize,
    label: impl Fn(usize) -> Option<usize>,
    identity: &mut Vec<u8>,
) -> Result<()> {
    identity.clear();
    Item::Entry.rewrite(entry, identity, |code| label(child_of(number, code)?))
}
