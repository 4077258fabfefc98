//! Evaluates a filter on one layer.

use std::sync::Arc;

use roaring::RoaringTreemap;

use super::Target;
use super::terms::LayerTerms;
use crate::format::fst::Automaton;
use crate::storage::error::Result;
use crate::storage::segment::{Direction, Reuse, Rows, Segment};
use crate::types::query::{Filter, Test};

/// Addresses, and whether they are the rows that do *not* match. So `not` costs nothing, and "all"
/// is the negation of none.
pub(super) type Selection = (RoaringTreemap, bool);

pub(super) fn select(target: &Target, layer: &Arc<Segment>, filter: &Filter) -> Result<Selection> {
    match filter {
        Filter::All => Ok((RoaringTreemap::new(), true)),
        Filter::Key(test) => Ok((with_keys(target, layer, test)?, false)),
        Filter::Index(position, test) => {
            let mut terms =
                LayerTerms::new(target.index(layer, *position)?, test, Direction::Forward);
            let mut set = RoaringTreemap::new();
            while let Some((_, postings)) = terms.next()? {
                set.extend(terms.index.addresses(postings)?);
            }
            Ok((set, false))
        }
        Filter::Not(inner) => select(target, layer, inner).map(not),
        Filter::And(parts) => all_of(parts.iter().map(|part| select(target, layer, part))),
        Filter::Or(parts) => {
            all_of(parts.iter().map(|part| select(target, layer, part).map(not))).map(not)
        }
    }
}

/// Like an index, this leaves out the rows that only mark a removal.
fn with_keys(target: &Target, layer: &Arc<Segment>, test: &Test) -> Result<RoaringTreemap> {
    let mut set = RoaringTreemap::new();
    for keys in &test.ranges {
        let within = layer.addresses(target.table(), keys)?;
        let mut rows = Rows::new(layer, within, Direction::Forward, Reuse::Likely).with_stubs();
        while let Some((address, row)) = rows.next_with_address()? {
            if row.is_live() && test.pattern.as_deref().is_none_or(|it| it.matches(row.key())) {
                set.insert(address);
            }
        }
    }
    Ok(set)
}

fn not((set, is_negated): Selection) -> Selection {
    (set, !is_negated)
}

fn all_of(parts: impl Iterator<Item = Result<Selection>>) -> Result<Selection> {
    let mut all = (RoaringTreemap::new(), true);
    for part in parts {
        all = match (all, part?) {
            ((a, false), (b, false)) => (a & b, false),
            ((a, true), (b, true)) => (a | b, true),
            ((kept, false), (left_out, true)) | ((left_out, true), (kept, false)) => {
                (kept - left_out, false)
            }
        };
        if !all.1 && all.0.is_empty() {
            break;
        }
    }
    Ok(all)
}
