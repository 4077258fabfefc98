//! What the shape of a fork says about its base, before any record is read.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::format::pippin::Sum;
use crate::history::ancestry::Ancestry;
use crate::history::fork::{Fork, Own};
use crate::storage::error::Result;
use crate::storage::log::Link;

/// Undoing more than this many steps costs more than merging the bases.
const MAX_STEPS: usize = 64;

/// Something that only one side has done.
#[derive(Debug)]
pub(super) enum Step {
    /// A line of commits, from the parent of the first to the last.
    Run { from: Sum, to: Sum },
    /// A merge in which a resolver may have decided something.
    Resolved(Link),
}

#[derive(Debug)]
pub(super) struct Junction {
    /// The nearest common ancestors, or one commit that has just their edits.
    pub bases: Vec<Link>,
    /// If merges have crossed, the steps of each side, latest first, unless they are too many.
    pub steps: Option<[Vec<Step>; 2]>,
}

impl Junction {
    pub fn at(base: Link) -> Self {
        Self { bases: vec![base], steps: None }
    }

    pub fn of(fork: &Fork, ancestry: Ancestry) -> Result<Self> {
        fork.check_bases()?;
        if let [only] = &fork.bases[..] {
            return Ok(Self::at(only.clone()));
        }
        let mut merges: Vec<_> =
            fork.own.iter().flat_map(|own| merges_of_all(own, &fork.bases)).collect();
        merges.sort();
        let steps = steps(&fork.own[0]).zip(steps(&fork.own[1])).map(Into::into);
        while let Some(merge) = merges.pop() {
            if ancestry.holder(merge.id)?.is_some() {
                return Ok(Self { bases: vec![merge.clone()], steps });
            }
        }
        Ok(Self { bases: fork.bases.clone(), steps })
    }
}

/// The commits of a side that have merged all the bases, and hold no edit of that side's.
fn merges_of_all<'a>(side: &'a [Own], bases: &[Link]) -> Vec<&'a Link> {
    // The bases that each commit has, or nothing if it has an edit besides.
    let mut covered: HashMap<Sum, Option<BTreeSet<Sum>>> =
        bases.iter().map(|base| (base.id, Some(BTreeSet::from([base.id])))).collect();
    let mut found = Vec::new();
    for Own { link, is_pure } in side.iter().rev() {
        let mut parents = link.parents.iter().filter_map(|parent| covered.get(parent));
        let union = parents.try_fold(BTreeSet::new(), |all, more| Some(&all | more.as_ref()?));
        let union = union.filter(|_| *is_pure);
        if union.as_ref().is_some_and(|union| union.len() == bases.len()) {
            found.push(link);
        }
        covered.insert(link.id, union);
    }
    found
}

fn steps(side: &[Own]) -> Option<Vec<Step>> {
    let mut children = HashMap::<Sum, usize>::default();
    for parent in side.iter().flat_map(|own| &own.link.parents) {
        *children.entry(*parent).or_default() += 1;
    }
    // Each run so far, by the commit that would extend it.
    let (mut steps, mut open) = (Vec::new(), HashMap::<Sum, usize>::default());
    for Own { link, .. } in side.iter().filter(|own| !own.is_pure) {
        let &[parent] = &link.parents[..] else {
            steps.push(Step::Resolved(link.clone()));
            continue;
        };
        let extended = open.remove(&link.id).filter(|_| children.get(&link.id) == Some(&1));
        match extended.and_then(|at| steps.get_mut(at)) {
            Some(Step::Run { from, .. }) => *from = parent,
            _ => steps.push(Step::Run { from: parent, to: link.id }),
        }
        open.insert(parent, extended.unwrap_or(steps.len() - 1));
    }
    (steps.len() <= MAX_STEPS).then_some(steps)
}
