//! Brings the base and both sides of a merge to the same migrations, before fields are compared.
//!
//! A record is converted as a commit shows it to have been, or else by the program's function. A
//! side's record that neither covers stops the merge. A base's does if the sides need it.

mod group;
mod lineage;
mod route;
mod witness;

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use group::{Group, Role};
use lineage::{Lineage, List};

use super::aligned::Aligned;
use super::base::Base;
use super::junction::Junction;
use crate::format::pippin::Sum;
use crate::history::ancestry::Ancestry;
use crate::history::diff::{Differences, Scope};
use crate::history::touched::Place;
use crate::storage::error::Result;
use crate::storage::log::Link;
use crate::storage::state::{Applied, Edit, State};

/// A commit and its state.
pub(super) type Stored = (Sum, Arc<State>);

pub(super) struct Alignment<'a> {
    groups: Vec<Group<'a>>,
    /// Whether some table has been migrated on both sides since the base.
    pub has_stale_base: bool,
}

impl<'a> Alignment<'a> {
    /// `commits` are those that only one side has, each with its side.
    pub fn plan(
        ancestry: Ancestry<'a>,
        junction: &Junction,
        sides: &[Stored; 2],
        commits: &'a [(usize, &'a Link)],
    ) -> Result<Self> {
        let mut bases = Vec::new();
        for base in &junction.bases {
            bases.extend(ancestry.state(base.id)?.map(|state| (base.id, state)));
        }
        let load = |id| {
            Ok(ancestry
                .state(id)?
                .map(|state| Aligned::new(state, Vec::new()))
                .transpose()?
                .map(Into::into))
        };
        let stored_base = Base::new(ancestry, junction, &load);
        let mut alignment = Self { groups: Vec::new(), has_stale_base: false };
        for lineage in lineages(ancestry, &bases, sides)? {
            let lists = [lineage.list(&sides[0].1)?, lineage.list(&sides[1].1)?];
            let base = stored_base.value(&|state| lineage.list(&state.stored), &merge_lists)?;
            let leader = choose_leader(&base.unwrap_or_default(), &lists)?;
            let (target, other) = (lists[leader].clone(), &lists[1 - leader]);
            let mut base_lists =
                bases.iter().map(|(_, state)| lineage.list(state)).collect::<Result<Vec<_>>>()?;
            let is_other_stale = !lineage::is_same(other, &target);
            alignment.has_stale_base |=
                !is_other_stale && base_lists.iter().any(|list| !lineage::is_same(list, &target));
            let is_undone = base_lists.iter().any(|list| !lineage::starts_with(&target, list));
            let undone_in = bases.iter().filter(|_| is_undone).map(|(id, _)| *id).collect();
            base_lists.retain(|list| lineage::is_same(list, other));

            let (leader, stale) = (Arc::clone(&sides[leader].1), &sides[1 - leader]);
            let mut group = Group {
                ancestry,
                lineage,
                target,
                leader,
                changes: None,
                commits,
                bases: junction.bases.clone(),
                undone_in,
                witnesses: OnceCell::new(),
            };
            if is_other_stale && base_lists.len() == junction.bases.len() {
                let changed = changed_places(ancestry, &bases, stale, &group.lineage.table_ids())?;
                let states: Vec<_> =
                    bases.iter().chain([stale]).map(|(_, state)| &**state).collect();
                group.limit_to(other.clone(), changed, &states)?;
            }
            alignment.groups.push(group);
        }
        Ok(alignment)
    }

    pub fn side(&self, state: &Arc<State>) -> Result<Aligned> {
        self.align(state, Role::Side)
    }

    pub fn base(&self, state: &Arc<State>) -> Result<Aligned> {
        self.align(state, Role::Base)
    }

    fn align(&self, state: &Arc<State>, role: Role) -> Result<Aligned> {
        let converted =
            self.groups.iter().filter_map(|group| group.convert(state, role).transpose());
        Aligned::new(Arc::clone(state), converted.collect::<Result<_>>()?)
    }

    /// The only places in a table where the sides can differ, if those are known.
    pub fn places_in(&self, table: u32) -> Option<impl Iterator<Item = &Place>> {
        let group = self.groups.iter().find(|group| group.lineage.table_ids().contains(&table))?;
        Some(group.changes.as_ref()?.after.iter().filter(move |(own, _)| *own == table))
    }

    /// Gives an edit of our side the merge's list of migrations.
    pub fn record(&self, sides: &[Stored; 2], edit: &mut Edit) -> Result<()> {
        for group in self.groups.iter().filter(|group| group.lineage.is_recorded()) {
            let [ours, theirs] =
                [group.lineage.list(&sides[0].1)?, group.lineage.list(&sides[1].1)?];
            // Each side has its own account of a migration that both ran.
            let agreed = |position: usize| {
                let is_in = |list: &&List| lineage::starts_with(list, &group.target[..=position]);
                [&ours, &theirs].into_iter().filter(is_in).map(|list| &list[position]).min()
            };
            let merged: Vec<&Applied> = (0..group.target.len()).filter_map(agreed).collect();
            ours.iter()
                .filter(|it| !merged.contains(it))
                .try_for_each(|it| edit.forget_migration(it))?;
            merged
                .iter()
                .filter(|it| !ours.contains(it))
                .try_for_each(|it| edit.record_migration(it))?;
        }
        Ok(())
    }
}

fn lineages(ancestry: Ancestry, bases: &[Stored], sides: &[Stored; 2]) -> Result<Vec<Lineage>> {
    let states: Vec<_> = bases.iter().chain(sides).map(|(_, state)| &**state).collect();
    let (mut all, steps) =
        (Lineage::recorded(&states)?, ancestry.local.context().settings.migrations.steps());
    for ((_, base), (_, side)) in
        bases.iter().flat_map(|base| sides.iter().map(move |side| (base, side)))
    {
        for (&table, old) in base.tables()?.iter() {
            if let Some(new) = side.table(table)?
                && !all.iter().any(|lineage| lineage.tables.contains(old.current.table()))
            {
                all.extend(Lineage::unrecorded(old, new, steps)?);
            }
        }
    }
    for (_, side) in sides {
        for versions in side.tables()?.values() {
            if !all.iter().any(|lineage| lineage.tables.contains(versions.current.table())) {
                all.extend(Lineage::listed(versions, steps)?);
            }
        }
    }
    Ok(all)
}

fn merge_lists(base: Option<List>, first: List, second: List) -> List {
    match lineage::leader(&base.unwrap_or_default(), [&first, &second]) {
        Some(1) => second,
        _ => first,
    }
}

fn choose_leader(base: &[Applied], [ours, theirs]: &[List; 2]) -> Result<usize> {
    if let Some(leader) = lineage::leader(base, [ours, theirs]) {
        return Ok(leader);
    }
    let common = (0..=ours.len()).rfind(|&len| lineage::starts_with(theirs, &ours[..len]));
    let first = |list: &[Applied]| list.get(common.unwrap_or_default()).cloned();
    let problem =
        "is not what the other side has done to that table; revert the migrations of one side";
    first(ours).or_else(|| first(theirs)).map_or(Ok(0), |applied| Err(applied.error(problem)))
}

/// Where a side differs from any base, in these tables.
fn changed_places(
    ancestry: Ancestry,
    bases: &[Stored],
    side: &Stored,
    tables: &[u32],
) -> Result<BTreeSet<Place>> {
    let (ledger, mut places) = (ancestry.local, BTreeSet::new());
    for (base, scope) in
        bases.iter().flat_map(|base| tables.iter().map(move |&table| (base, Scope::Table(table))))
    {
        let mut differences = match ledger.find(base.0)? {
            Some(commit) => Differences::new(ledger, &commit, &ledger.commit(side.0)?, scope)?,
            None => Differences::by_scan([&base.1, &side.1].map(Arc::clone), scope)?,
        };
        while let Some(place) = differences.next_place()? {
            places.insert(place);
        }
    }
    Ok(places)
}
