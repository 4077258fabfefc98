//! Puts what a store shows in the model's terms.

use pipbag::query::Column;
use pipbag::value::Value;
use pipbag::{Conflict, ConflictKind, Result, Table, View};

use super::types::{KEY_OFFSET, field_named};
use super::{CENTS, DEAR_WARE, EUROS, PLAIN, VERSIONS, WARE};
use crate::model::{Contents, Dispute, Items, Key};

#[track_caller]
pub fn collect<T>(results: Result<impl Iterator<Item = Result<T>>>) -> Vec<T> {
    results.unwrap().collect::<Result<_>>().unwrap()
}

pub fn model_key(key: &Value) -> Key {
    key.as_int::<u32>().unwrap() % KEY_OFFSET
}

/// What a revision holds. It fails unless the indexes agree with the records.
pub fn contents(view: &View) -> Contents {
    let (mut tables, migrations) = (view.tables().unwrap(), view.migrations().unwrap());
    tables.retain(|table| table.name() != "Ballast");
    let [table] = &tables[..] else {
        assert!(tables.is_empty() && migrations.is_empty(), "{tables:?} after {migrations:?}");
        return Contents::default();
    };
    let has_cents = table.schema().fields().iter().any(|field| field.name() == "cents");
    // A migration without a name gets one that starts with that of its table.
    let version = match table.name() {
        "Ware" if migrations.iter().any(|name| name.starts_with("Ware ")) => DEAR_WARE,
        "Ware" => WARE,
        _ if has_cents => CENTS,
        _ if table.schema().index("colour").is_some() => EUROS,
        _ => PLAIN,
    };
    let items = VERSIONS[version].read(view);
    let indexes: &[_] = if version == PLAIN { &["name"] } else { &["name", "colour", "serial"] };
    indexes.iter().for_each(|index| check_index(table, index, &items));
    Contents { items, version, recorded: migrations.len() }
}

/// No two records have one value, so an index puts them in one order.
fn check_index(table: &Table, index: &str, items: &Items) {
    assert!(table.schema().index(index).is_some(), "the index {index:?} has been dropped");
    let field = field_named(index);
    let mut expected: Vec<_> = items.iter().map(|(&key, it)| (it[field].number(), key)).collect();
    expected.sort_unstable();
    let terms = collect(table.distinct(index)).into_iter().map(|(term, _)| term.as_int());
    let rows = collect(table.find(Column::new(index).range(0..)));
    let keys = rows.iter().map(|row| model_key(&row.key().unwrap()));
    let found: (Vec<_>, Vec<_>) = (terms.collect(), keys.collect());
    assert_eq!(found, expected.into_iter().unzip(), "the index {index:?} is wrong");
}

pub fn dispute(conflict: &Conflict) -> Dispute {
    let fields = match &conflict.kind {
        ConflictKind::Fields(paths) if paths == &[""] => None,
        ConflictKind::Fields(paths) => Some(paths.iter().map(|path| field_named(path)).collect()),
        ConflictKind::ChangedAndRemoved | ConflictKind::BothInserted => None,
        _ => panic!("no two records share a value, yet: {conflict}"),
    };
    Dispute { key: model_key(&conflict.key), fields }
}
