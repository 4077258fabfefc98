//! Asks the indexes for the parts that may hold results.

use std::ops::Bound;

use super::matcher::{Field, Matcher};
use crate::graphs::Result;
use crate::graphs::tables::{PartKey, StoredCatalog, StoredNames, StoredPart};
use crate::{Index, Query, Record, View};

/// The parts in which every filter is met by some graph, in order. `None` if no index helps.
pub(super) fn find_parts(
    view: &View,
    names: &[Matcher],
    sizes: &[(Bound<u32>, Bound<u32>)],
) -> Result<Option<Vec<PartKey>>> {
    let mut whole: Vec<_> = sizes.iter().map(|&range| StoredCatalog::SIZES.range(range)).collect();
    let mut shared: Vec<_> = sizes.iter().map(|&range| StoredPart::SIZES.range(range)).collect();
    for matcher in names {
        let (of_catalogs, of_lists) = match matcher.field {
            Field::Method => (StoredCatalog::METHODS, StoredNames::METHODS),
            Field::Phase => (StoredCatalog::PHASES, StoredNames::PHASES),
            Field::Class => (StoredCatalog::CLASSES, StoredNames::CLASSES),
            Field::Call => (StoredCatalog::CALLS, StoredNames::CALLS),
            Field::Source => (StoredCatalog::SOURCES, StoredNames::SOURCES),
            Field::Dump | Field::PhaseInPackage => continue,
        };
        whole.push(matching(view, of_catalogs, matcher)?);
        let lists = view.find_keys(matching(view, of_lists, matcher)?)?;
        shared.push(StoredPart::NAMES.any_of(lists.collect::<Result<Vec<_>, _>>()?));
    }
    let whole = whole.into_iter().reduce(Query::and);
    let Some((whole, shared)) = whole.zip(shared.into_iter().reduce(Query::and)) else {
        return Ok(None);
    };
    let found = view.find_keys(whole)?.chain(view.find_keys(shared)?);
    let mut found = found.collect::<Result<Vec<PartKey>, _>>()?;
    // A merge with a store of format 1 can leave a part in both forms.
    found.sort_unstable();
    found.dedup();
    Ok(Some(found))
}

/// An index holds each name in one spelling, which keeps it small. So a filter is tried on the
/// index's distinct names, and those that pass are looked up.
fn matching<R: Record>(
    view: &View,
    index: Index<R, String>,
    matcher: &Matcher,
) -> Result<Query<R>> {
    let mut names = Vec::new();
    for name in view.distinct(index)?.uncounted() {
        names.extend(Some(name?).filter(|name| matcher.matches(name)));
    }
    Ok(index.any_of(names))
}
