//! Finds where two histories part, and what each has that the other lacks.

use std::collections::BTreeMap;

use super::ancestry::Ancestry;
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::log::Link;

/// A commit's number is one more than its highest parent's. A merge that no resolver had a part in
/// says so by adding two, which every format can store and which outlives pruning.
pub(super) const PURE_MERGE_STEP: u32 = 2;

const OURS: u8 = 1;
const THEIRS: u8 = 2;
/// An ancestor of a common ancestor.
const BEHIND: u8 = 4;

/// A commit that only one side has.
#[derive(Debug)]
pub(super) struct Own {
    pub link: Link,
    /// Whether it is a merge that follows from its parents alone, and so is no edit.
    pub is_pure: bool,
}

#[derive(Debug, Default)]
pub(super) struct Fork {
    /// The common ancestors that are not ancestors of other common ancestors, oldest first.
    pub bases: Vec<Link>,
    /// What only our side has, and what only theirs has, children first.
    pub own: [Vec<Own>; 2],
    /// For each side that leads to commits of which nothing is known, the highest number of a child.
    holes: [Option<u32>; 2],
}

/// How two heads stand to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    /// Ours has every edit of theirs, and is the one to keep.
    Ahead,
    Behind,
    Diverged,
}

impl Fork {
    pub fn find(ancestry: Ancestry, ours: &[Link], theirs: &Link) -> Result<Self> {
        let (mut fork, mut walk) = (Self::default(), Walk::default());
        ours.iter().for_each(|link| walk.mark(link.clone(), OURS));
        walk.mark(theirs.clone(), THEIRS);
        // A hole is harmless if it turns out to lie behind a base.
        while walk.open > 0 || walk.has_open_hole() {
            let Some((link, mut marks)) = walk.next() else { break };
            if marks == OURS | THEIRS {
                fork.bases.push(link.clone());
                marks |= BEHIND;
            }
            let highest = walk.mark_parents(ancestry, &link, marks)?;
            if marks & BEHIND == 0 {
                let step = highest.map(|highest| link.number - highest);
                let is_pure = link.parents.len() > 1 && step == Some(PURE_MERGE_STEP);
                fork.own[usize::from(marks == THEIRS)].push(Own { link, is_pure });
            }
        }
        fork.bases.reverse();
        fork.holes = [OURS, THEIRS].map(|side| {
            let open = walk.holes.values().filter(|(marks, _)| marks & (side | BEHIND) == side);
            open.map(|&(_, child)| child).max()
        });
        Ok(fork)
    }

    /// Whether a side, 0 for ours, has an edit that the other lacks.
    pub fn has_edits(&self, side: usize) -> bool {
        self.holes[side].is_some() || self.own[side].iter().any(|own| !own.is_pure)
    }

    /// Of two heads with the same edits, every device picks the same one.
    pub fn relation(&self) -> Result<Relation> {
        let head = |side: usize| self.own[side].first().map(|own| &own.link);
        match [self.has_edits(0), self.has_edits(1)] {
            [true, true] => self.check_bases().map(|()| Relation::Diverged),
            [false, false] if head(0) < head(1) => Ok(Relation::Behind),
            [false, true] => Ok(Relation::Behind),
            [_, false] => Ok(Relation::Ahead),
        }
    }

    /// Fails if a hole could hide a nearer ancestor. An older one would undo changes silently.
    pub fn check_bases(&self) -> Result<()> {
        let could_hide = |side: usize| {
            let (Some(child), other) = (self.holes[side], 1 - side) else { return false };
            let oldest = self.own[other].last().map(|own| own.link.number);
            self.holes[other].is_some()
                || oldest.is_some_and(|oldest| oldest.saturating_add(1) < child)
        };
        if self.bases.is_empty() || could_hide(0) || could_hide(1) {
            return Err(base_is_pruned());
        }
        Ok(())
    }
}

pub(super) fn base_is_pruned() -> Error {
    Error::Pruned { needed: "the common ancestor".into() }
}

/// Visits commits by falling number, so each has all its marks when its turn comes.
#[derive(Default)]
struct Walk {
    frontier: BTreeMap<Link, u8>,
    /// How many in the frontier are not behind a base.
    open: usize,
    /// The marks of unknown commits, each with the highest number of a child.
    holes: BTreeMap<Sum, (u8, u32)>,
}

impl Walk {
    fn mark(&mut self, link: Link, new: u8) {
        let is_open = |marks: u8| usize::from(marks != 0 && marks & BEHIND == 0);
        let marks = self.frontier.entry(link).or_default();
        self.open = self.open + is_open(*marks | new) - is_open(*marks);
        *marks |= new;
    }

    fn next(&mut self) -> Option<(Link, u8)> {
        let (link, marks) = self.frontier.pop_last()?;
        self.open -= usize::from(marks & BEHIND == 0);
        Some((link, marks))
    }

    /// Returns the highest number of a parent, if all are known.
    fn mark_parents(&mut self, ancestry: Ancestry, child: &Link, marks: u8) -> Result<Option<u32>> {
        let mut highest = Some(0);
        for &id in &child.parents {
            let parent = ancestry.parent(child, id)?;
            highest =
                highest.zip(parent.as_ref()).map(|(highest, parent)| parent.number.max(highest));
            match parent {
                Some(parent) => self.mark(parent, marks),
                None => self.holes.entry(id).or_insert((0, child.number)).0 |= marks,
            }
        }
        Ok(highest)
    }

    fn has_open_hole(&self) -> bool {
        self.holes.values().any(|(marks, _)| marks & BEHIND == 0)
    }
}
