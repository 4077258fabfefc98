//! Brings the tables of one lineage to the merge's migrations, in any state.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use super::lineage::{self, Lineage, List};
use super::route::Route;
use super::witness::{Witness, table_after};
use crate::format::pippin::Sum;
use crate::history::ancestry::{Ancestry, reachable};
use crate::history::fork::Fork;
use crate::history::merge::aligned::Converted;
use crate::history::merge::combine::Lack;
use crate::history::touched::Place;
use crate::storage::error::Result;
use crate::storage::log::Link;
use crate::storage::segment::Direction;
use crate::storage::state::{Applied, Edit, State, fingerprint};
use crate::storage::tables::Versions;
use crate::types::codec::ByteRange;
use crate::types::row::Row;
use crate::types::schema::table_id;

pub(super) struct Group<'a> {
    pub ancestry: Ancestry<'a>,
    pub lineage: Lineage,
    pub target: List,
    /// A side that has the target's migrations.
    pub leader: Arc<State>,
    /// If the other side is where the base was, only what it has changed needs converting.
    pub changes: Option<Changes>,
    /// The commits that only one side has, each with its side.
    pub commits: &'a [(usize, &'a Link)],
    pub bases: Vec<Link>,
    /// If the merge takes a migration back, the bases: the commit that ran it is among their ancestors.
    pub undone_in: Vec<Sum>,
    pub witnesses: OnceCell<Vec<Witness>>,
}

pub(super) struct Changes {
    /// The migrations that the side has had.
    pub list: List,
    /// Where it has changed records.
    pub before: BTreeSet<Place>,
    /// Where those are once they are converted.
    pub after: BTreeSet<Place>,
}

/// Whether a record that cannot be converted stops the merge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Side,
    Base,
}

impl Group<'_> {
    fn witnesses(&self) -> Result<&[Witness]> {
        if let Some(witnesses) = self.witnesses.get() {
            return Ok(witnesses);
        }
        let common = reachable(self.undone_in.iter().copied(), |id| self.ancestry.link(id))?;
        let own = self.commits.iter().map(|&(side, link)| (Some(side), link));
        let commits = own.chain(common.iter().map(|link| (None, link)));
        let found = Witness::among(commits, &self.lineage, self.ancestry)?;
        Ok(self.witnesses.get_or_init(|| found))
    }

    fn route<'a>(&'a self, from: &'a [Applied]) -> Result<Route<'a>> {
        let steps = self.ancestry.local.context().settings.migrations.steps();
        Route::new([from, &self.target], self.witnesses()?, steps)
    }

    /// Where a record that cannot be converted would be, if it keeps its key.
    fn place_of_unknown(&self, row: &Row, from: &[Applied]) -> Option<Place> {
        let common = from.len().min(self.target.len());
        let mut differing = from[common..].iter().chain(&self.target[common..]);
        let is_undone = !lineage::starts_with(&self.target, from);
        let keeps_place =
            |it: &Applied| it.keeps_keys && !(is_undone && it.transition.renames_table());
        let table = table_id(table_after(&self.target[common..], row.table()));
        differing.all(keeps_place).then(|| (table, row.key_bytes().to_vec()))
    }

    /// What it would take to convert any record that has had `from`.
    fn lack(&self, from: &[Applied]) -> Option<Lack> {
        let common =
            (0..=from.len()).rfind(|&len| lineage::starts_with(&self.target, &from[..len]))?;
        let next = |list: &[Applied]| list.get(common).cloned().map(Rc::new);
        next(from).map(Lack::Inverse).or_else(|| {
            let missing = self.route(from).ok()?.first_without_function(common);
            missing.cloned().map(Rc::new).or_else(|| next(&self.target)).map(Lack::Function)
        })
    }

    /// Notes that only these places of these states, which have had `list`, differ among them.
    pub fn limit_to(
        &mut self,
        list: List,
        before: BTreeSet<Place>,
        states: &[&State],
    ) -> Result<()> {
        let mut after = BTreeSet::new();
        if !before.is_empty() {
            let mut route = self.route(&list)?;
            for row in states.iter().flat_map(|state| rows_at(state, &before)) {
                let row = row?;
                after.insert(match route.convert(row.clone())? {
                    Ok(new) => (new.schema().table_id(), new.key_bytes().to_vec()),
                    Err(error) => self.place_of_unknown(&row, &list).ok_or(error)?,
                });
            }
        }
        self.changes = Some(Changes { list, before, after });
        Ok(())
    }

    /// The tables of a state with the target's migrations, unless it has just those.
    pub fn convert(&self, state: &Arc<State>, role: Role) -> Result<Option<Converted>> {
        let (list, tables) = (self.lineage.list(state)?, self.lineage.table_ids());
        if lineage::is_same(&list, &self.target) {
            return Ok(None);
        }
        let (unknown, bounds) = (BTreeSet::new(), Vec::new());
        let rows = Arc::clone(&self.leader);
        let mut converted = Converted {
            tables,
            rows,
            unknown,
            has_lost_keys: false,
            lack: self.lack(&list),
            bounds,
        };
        let spill = &self.ancestry.local.context().spill;
        if let Some(changes) = self.changes.as_ref().filter(|it| lineage::is_same(&it.list, &list))
        {
            // Elsewhere the leader's rows stand in, for the base and the side alike.
            if !changes.after.is_empty() {
                let mut edit = Edit::new(Arc::clone(&self.leader), spill)?;
                changes.after.iter().try_for_each(|(table, key)| edit.set(*table, key, None))?;
                self.add(
                    rows_at(state, &changes.before),
                    (&list, role),
                    &mut edit,
                    &mut converted,
                )?;
            }
        } else if let Some(shown) = self.shown_whole(state, &list)? {
            converted.rows = shown;
        } else {
            let mut edit = Edit::new(State::empty(state.stack.hasher), spill)?;
            for &table in converted.tables.iter().filter(|_| role == Role::Side) {
                let current = self.leader.table(table)?.map(|versions| versions.current.clone());
                edit.describe(table, current.map(|current| Versions::new(current, [])))?;
            }
            let mut rows = Vec::new();
            for &table in &converted.tables {
                rows.push(state.stack.range(table, &ByteRange::default(), Direction::Forward)?);
            }
            let rows = rows.into_iter().flatten().map(|row| state.as_written(&row?));
            self.add(rows, (&list, role), &mut edit, &mut converted)?;
            converted.bounds = self.bounds()?;
        }
        Ok(Some(converted))
    }

    fn add(
        &self,
        rows: impl Iterator<Item = Result<Row>>,
        (list, role): (&[Applied], Role),
        edit: &mut Edit,
        converted: &mut Converted,
    ) -> Result<()> {
        let mut route = self.route(list)?;
        for row in rows {
            let row = row?;
            match (route.convert(row.clone())?, role) {
                (Ok(new), Role::Side) => edit.add_converted(&new)?,
                (Ok(new), Role::Base) => {
                    edit.set(new.schema().table_id(), new.key_bytes(), Some(&new))?
                }
                (Err(error), Role::Side) => return Err(error),
                (Err(_), Role::Base) => match self.place_of_unknown(&row, list) {
                    Some(place) => drop(converted.unknown.insert(place)),
                    None => converted.has_lost_keys = true,
                },
            }
        }
        converted.rows = edit.state()?;
        Ok(())
    }

    /// What the migrations made of tables that were just as this state has them, if all who ran
    /// them on those got the same.
    fn shown_whole(&self, state: &State, list: &[Applied]) -> Result<Option<Arc<State>>> {
        let prints = |state: &State| -> Result<Vec<u64>> {
            self.lineage
                .table_ids()
                .into_iter()
                .map(|table| fingerprint(&state.stack, table))
                .collect()
        };
        let mut shown = Vec::new();
        for Witness { states: [without, with], lists, is_exact, .. } in self.witnesses()? {
            if *is_exact
                && lineage::is_same(&lists[0], list)
                && lineage::is_same(&lists[1], &self.target)
                && prints(without)? == prints(state)?
            {
                shown.push((prints(with)?, Arc::clone(with)));
            }
        }
        let do_agree = shown.array_windows().all(|[a, b]| a.0 == b.0);
        Ok(shown.pop().filter(|_| do_agree).map(|(_, state)| state))
    }

    /// A commit says nothing of a base that reached its side only later, through a merge.
    fn bounds(&self) -> Result<Vec<Arc<State>>> {
        let mut arrivals = Vec::new();
        for witness in self.witnesses()? {
            if lineage::is_same(&witness.lists[1], &self.target)
                && !Fork::find(self.ancestry, &self.bases, &witness.commit)?.has_edits(0)
            {
                arrivals.push(witness);
            }
        }
        let has_both = [0, 1].iter().all(|&side| arrivals.iter().any(|it| it.side == Some(side)));
        Ok(arrivals.iter().filter(|_| has_both).map(|it| Arc::clone(&it.states[1])).collect())
    }
}

fn rows_at<'a>(state: &'a State, places: &'a BTreeSet<Place>) -> impl Iterator<Item = Result<Row>> {
    places.iter().filter_map(|(table, key)| state.row(*table, key).transpose())
}
