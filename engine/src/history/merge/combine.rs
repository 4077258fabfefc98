//! Merges two versions of one record, given their base.

use std::rc::Rc;

use crate::history::change::is_same;
use crate::history::fork::base_is_pruned;
use crate::storage::error::{Error, Result};
use crate::storage::state::Applied;
use crate::types::conflict::ConflictKind;
use crate::types::row::Row;
use crate::types::value::{self, Merged, Side};

/// With more forms than this, a record counts as unknown.
const MAX_FORMS: usize = 64;

/// What the base of a merge holds at one key.
#[derive(Clone, Debug)]
pub(super) struct Version {
    /// Usually one. Where there are more, each field has the value that it has in one of them, and
    /// nothing tells which. Where there are none, nothing is known.
    pub forms: Vec<Option<Row>>,
    /// What might have told. A conflict may then be none, so it is not for a resolver to decide.
    pub lack: Option<Lack>,
}

/// What keeps a base from being known.
#[derive(Clone, Debug)]
pub(super) enum Lack {
    /// Commits that were pruned.
    History,
    /// The function of a migration.
    Function(Rc<Applied>),
    /// The way back through a migration.
    Inverse(Rc<Applied>),
}

impl Lack {
    pub fn error(&self) -> Error {
        match self {
            Self::History => base_is_pruned(),
            Self::Function(migration) => migration.missed(),
            Self::Inverse(migration) => migration.error(
                "cannot be undone for the records that both sides started from; \
                 run it again, and then merge",
            ),
        }
    }
}

impl Version {
    pub fn one_of(forms: Vec<Option<Row>>) -> Self {
        Self { forms, lack: None }
    }

    pub fn pruned() -> Self {
        Self { forms: Vec::new(), lack: Some(Lack::History) }
    }

    pub fn settled(&self) -> Option<Option<&Row>> {
        if let [only] = &self.forms[..] { Some(only.as_ref()) } else { None }
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        self.settled().zip(other.settled()).is_some_and(|(a, b)| is_same(a, b))
    }

    /// The merge of two versions whose base this is. A conflict leaves both outcomes open.
    pub fn join(&self, first: &Self, second: &Self) -> Result<Self> {
        let mut forms: Vec<Option<Row>> = Vec::new();
        for (a, b) in first.forms.iter().flat_map(|a| second.forms.iter().map(move |b| (a, b))) {
            for side in [Side::Ours, Side::Theirs] {
                let form = decide(self, a.as_ref(), b.as_ref(), side)?;
                if !forms.iter().any(|known| is_same(known.as_ref(), form.as_ref())) {
                    forms.push(form);
                }
            }
            if forms.len() > MAX_FORMS {
                forms.clear();
                break;
            }
        }
        let lack = [self, first, second].iter().find_map(|version| version.lack.clone());
        Ok(Self { lack: lack.filter(|_| forms.len() != 1), forms })
    }
}

/// The merge of two versions of a record, or how they conflict.
pub(super) fn combine(
    base: &Version,
    ours: Option<&Row>,
    theirs: Option<&Row>,
) -> Result<Result<Option<Row>, ConflictKind>> {
    if let Some(base) = base.settled() {
        return three_way(base, ours, theirs, None);
    }
    let [one, other] = [Side::Ours, Side::Theirs].map(|side| decide(base, ours, theirs, side));
    let (one, other) = (one?, other?);
    if is_same(one.as_ref(), other.as_ref()) {
        return Ok(Ok(either(one.as_ref(), other.as_ref()).cloned()));
    }
    let Some((one, other)) = one.zip(other) else {
        return Ok(Err(ConflictKind::ChangedAndRemoved));
    };
    let mut paths =
        value::differing_paths(one.stored(), other.stored()).unwrap_or(vec![String::new()]);
    paths.sort();
    Ok(Err(ConflictKind::Fields(paths)))
}

/// The merge in which one side wins whatever is in dispute.
pub(super) fn decide(
    base: &Version,
    ours: Option<&Row>,
    theirs: Option<&Row>,
    side: Side,
) -> Result<Option<Row>> {
    let (winner, loser) = if side == Side::Ours { (ours, theirs) } else { (theirs, ours) };
    let merge = |base, ours, theirs| {
        three_way(base, ours, theirs, Some(side))
            .map(|merged| merged.unwrap_or_else(|_| winner.cloned()))
    };
    let results = base.forms.iter().map(|form| merge(form.as_ref(), ours, theirs));
    let mut results = results.collect::<Result<Vec<_>>>()?.into_iter();
    let Some(mut merged) = results.next() else { return Ok(winner.cloned()) };
    // The loser keeps a field only if it does so with every form of the base.
    for other in results {
        merged = three_way(loser, merged.as_ref(), other.as_ref(), Some(side))?
            .unwrap_or_else(|_| winner.cloned());
    }
    Ok(merged)
}

pub(super) fn three_way(
    base: Option<&Row>,
    ours: Option<&Row>,
    theirs: Option<&Row>,
    prefer: Option<Side>,
) -> Result<Result<Option<Row>, ConflictKind>> {
    let unopposed = match (base, ours, theirs) {
        _ if ours == theirs || base == theirs => ours,
        _ if base == ours => theirs,
        _ if is_same(ours, theirs) => either(ours, theirs),
        _ if is_same(base, theirs) => ours,
        _ if is_same(base, ours) => theirs,
        (Some(base), Some(ours), Some(theirs)) => {
            return Ok(
                match value::merge(base.stored(), ours.stored(), theirs.stored(), prefer)? {
                    Merged::Record(schema, bytes) => {
                        Ok(Some(Row::new(schema, ours.key_bytes(), &bytes)))
                    }
                    Merged::Conflict(fields) => Err(ConflictKind::Fields(fields)),
                },
            );
        }
        (None, ..) => return Ok(Err(ConflictKind::BothInserted)),
        _ => return Ok(Err(ConflictKind::ChangedAndRemoved)),
    };
    Ok(Ok(unopposed.cloned()))
}

/// Of one record in two schemas, the form that both sides pick.
fn either<'a>(a: Option<&'a Row>, b: Option<&'a Row>) -> Option<&'a Row> {
    std::cmp::max_by_key(a, b, |row| row.map(|row| row.schema().as_bytes()))
}
