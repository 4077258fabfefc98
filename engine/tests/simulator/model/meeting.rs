//! What a merge may give. Nothing here merges: it judges by the edits that each side has heard of.

use std::collections::BTreeSet;

use pipbag::CommitId;

use super::{Commits, Edit, Field, Items, Key, Model, Place, State, Value};
use super::{keys_of, places_of, value_at};

/// A conflict that the store has reported.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dispute {
    pub key: Key,
    /// `None` for the whole record.
    pub fields: Option<BTreeSet<Field>>,
}

impl Dispute {
    pub fn places(&self) -> impl Iterator<Item = Place> {
        let is_disputed = |(_, field): &Place| self.fields.iter().all(|all| all.contains(field));
        places_of(self.key).into_iter().filter(is_disputed)
    }
}

/// The two sides of a merge.
pub struct Meeting<'a> {
    model: &'a Model,
    sides: [&'a State; 2],
    heard_by_either: Commits,
    heard_by_both: Commits,
}

impl<'a> Meeting<'a> {
    pub fn new(model: &'a Model, ours: CommitId, theirs: CommitId) -> Self {
        let sides = [&model[ours], &model[theirs]];
        let [ours, theirs] = sides.map(|side| &side.ancestors);
        Self { model, sides, heard_by_either: ours | theirs, heard_by_both: ours & theirs }
    }

    fn values(&self, place: Place) -> [&Value; 2] {
        self.sides.map(|side| value_at(&side.contents.items, place))
    }

    fn latest(&self, place: Place) -> Vec<&Edit> {
        self.model.latest(&self.heard_by_either, place)
    }

    /// Whether the sides differ, and there are two latest edits.
    ///
    /// One side alone has two where a merge has passed over an edit that only brought back the
    /// base's value. Records cannot show such an edit, so a later merge may have to ask.
    fn is_contested(&self, place: Place) -> bool {
        let has_two = |heard| {
            let latest = self.model.latest(heard, place);
            latest.iter().any(|edit| edit.value != latest[0].value)
        };
        let ([ours, theirs], sides) = (self.values(place), self.sides.map(|side| &side.ancestors));
        ours != theirs && (has_two(&self.heard_by_either) || sides.into_iter().any(has_two))
    }

    /// Whether a side has inserted or removed the record, and the other has not heard of that.
    fn is_existence_contested(&self, key: Key) -> bool {
        let [ours, theirs] = self.sides.map(|side| {
            let latest = self.model.latest(&side.ancestors, (key, Field::Serial));
            latest.iter().map(|edit| edit.commit).collect::<Vec<_>>()
        });
        ours != theirs
    }

    /// Whether a side with this value has changed nothing, taken all in all, since they parted.
    fn is_old_news(&self, place: Place, value: &Value) -> bool {
        let shared = self.model.latest(&self.heard_by_both, place);
        let is_it = |edit: &&Edit| edit.value == *value;
        match shared[..] {
            [] => *value == Value::Absent,
            _ => shared.iter().any(is_it) && shared.iter().filter(|edit| edit.is_fresh).all(is_it),
        }
    }

    /// A field conflicts only if it has two latest edits, and must if both sides have news.
    pub fn check_disputes(&self, disputes: &[Dispute]) {
        for dispute in disputes {
            let mut contested = dispute.places().map(|place| self.is_contested(place));
            let is_justified = match dispute.fields {
                Some(_) => contested.all(|it| it),
                None => contested.any(|it| it) && self.is_existence_contested(dispute.key),
            };
            assert!(is_justified, "a needless conflict: {}", self.describe(dispute.places()));
        }
        let reported: BTreeSet<_> = disputes.iter().flat_map(Dispute::places).collect();
        let keys = keys_of(self.sides.map(|side| &side.contents.items));
        for place in keys.into_iter().flat_map(places_of).filter(|it| !reported.contains(it)) {
            let values = self.values(place);
            let is_fine =
                values[0] == values[1] || values.iter().any(|it| self.is_old_news(place, it));
            assert!(is_fine, "a conflict went unreported: {}", self.describe([place]));
        }
    }

    /// The places that a resolver has decided. If each side has passed over a removal of what the
    /// other holds, the two records conflict, and whoever keeps one decides all its fields.
    pub fn decided(&self, disputed: &BTreeSet<Place>) -> BTreeSet<Place> {
        let is_removed =
            |&place: &Place| self.latest(place).iter().all(|edit| edit.value == Value::Absent);
        let others = disputed.iter().flat_map(|&(key, _)| places_of(key)).filter(is_removed);
        others.chain(disputed.iter().copied()).collect()
    }

    /// Each field that no resolver decided holds one of the latest edits, and no news is lost.
    pub fn check_result(&self, merged: &Items, decided: &BTreeSet<Place>) {
        let [ours, theirs] = self.sides.map(|side| &side.contents.items);
        let places = keys_of([ours, theirs, merged]).into_iter().flat_map(places_of);
        for place in places.filter(|place| !decided.contains(place)) {
            let (found, latest) = (value_at(merged, place), self.latest(place));
            let is_latest = latest.iter().any(|edit| edit.value == *found);
            let loses_an_edit = latest.iter().any(|edit| edit.is_fresh && edit.value != *found);
            let loses_a_side =
                self.values(place).iter().any(|&it| it != found && !self.is_old_news(place, it));
            assert!(
                is_latest && !loses_an_edit && !loses_a_side,
                "the merge gave {found:?}: {}",
                self.describe([place])
            );
        }
    }

    fn describe(&self, places: impl IntoIterator<Item = Place>) -> String {
        let describe = |place| {
            let [either, both] = [&self.heard_by_either, &self.heard_by_both].map(|heard| {
                self.model.latest(heard, place).iter().map(|edit| &edit.value).collect::<Vec<_>>()
            });
            let sides = self.values(place);
            format!("\n  {place:?} has the sides {sides:?}, latest {either:?}, shared {both:?}")
        };
        places.into_iter().map(describe).collect()
    }
}
