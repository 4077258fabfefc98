//! Merges the schemas of a table.

use std::collections::BTreeSet;

use super::indexes::Indexes;
use super::union::{OneSided, union};
use crate::types::schema::member::Member;
use crate::types::schema::{Error, IndexDef, Name, Result, Schema, TypeGraph};
use crate::types::value::Conversion;

/// A schema without indexes that holds the records of both, with all their fields.
pub(in crate::types::value) fn common_schema(first: &Schema, second: &Schema) -> Result<Schema> {
    let (first, second) = &with_one_labelling(first, second)?;
    let types = union(first.types(), second.types(), OneSided::Flagged)
        .map_err(|error| error.in_table(first.table()))?;
    let key = key_fields(&types, first);
    Schema::assemble(first.table().into(), types, key, Vec::new(), first.is_shared())
}

/// Merges the changes that two sides made to a table's fields, variants, integer widths and
/// indexes. The result does not depend on which side is which.
///
/// It fails unless the records of both sides can be read under the result. An index is dropped
/// along with a field that it covers, unless it is new and can do without that field's values.
pub fn merge_schemas(base: Option<&Schema>, ours: &Schema, theirs: &Schema) -> Result<Schema> {
    let (first, second) = in_order(ours, theirs);
    let merged = if first == second || base == Some(second) {
        first.clone()
    } else if base == Some(first) {
        second.clone()
    } else {
        combine(base, first, second).map_err(|error| error.in_table(ours.table()))?
    };
    for side in [first, second] {
        Conversion::new(side, &merged)?;
    }
    Ok(merged)
}

/// Puts two schemas in an order that depends on nothing but their contents.
pub(super) fn in_order<'a>(a: &'a Schema, b: &'a Schema) -> (&'a Schema, &'a Schema) {
    if a.as_bytes() <= b.as_bytes() { (a, b) } else { (b, a) }
}

/// If the two are one type under different labels, gives both the labels that say more.
fn with_one_labelling(first: &Schema, second: &Schema) -> Result<(Schema, Schema)> {
    if !first.is_relabelled(second) {
        return Ok((first.clone(), second.clone()));
    }
    let types = if first.types().reuses_names() { first.types() } else { second.types() };
    let relabel = |side: &Schema| side.revised(types.clone(), side.indexes());
    Ok((relabel(first)?, relabel(second)?))
}

fn combine(base: Option<&Schema>, first: &Schema, second: &Schema) -> Result<Schema> {
    let (first, second) = &with_one_labelling(first, second)?;
    let rule = OneSided::UnlessRemovedFrom(base.map(Schema::types));
    let types = union(first.types(), second.types(), rule)?;
    let names: BTreeSet<_> =
        [first, second].into_iter().flat_map(Schema::indexes).map(IndexDef::name).collect();
    let mut indexes = Vec::new();
    for name in names {
        let [base, first, second] = [base, Some(first), Some(second)].map(|schema| {
            let (schema, index) = (schema?, schema?.index(name)?);
            let fields = index.fields().iter().map(|field| current_name(&types, schema, field));
            Some(index.over(fields.collect::<Option<_>>()?))
        });
        indexes.extend(if first == second || second == base {
            first
        } else if first == base || first.is_none() {
            second
        } else if second.is_none() {
            first
        } else if let Some((a, b)) = first.zip(second)
            && (a.includes(&b) || b.includes(&a))
        {
            Some(if a.includes(&b) { a } else { b })
        } else {
            return Err(Error::schema(format!(
                "both sides define the index {name:?}, and differently; rename it on one side"
            )));
        });
    }
    let key = key_fields(&types, first);
    let mut merged = Schema::assemble(
        first.table().into(),
        types,
        key,
        indexes,
        first.is_shared() || second.is_shared(),
    )?;
    // The side that lacks the field of a new index may be an older program's.
    for side in [first, second] {
        let is_new =
            |index: &&IndexDef| base.is_some_and(|base| base.index(index.name()).is_none());
        for index in side.indexes().iter().filter(is_new) {
            if merged.index(index.name()).is_none() {
                merged = Indexes::of(side).add(index, &merged).unwrap_or(merged);
            }
        }
    }
    Ok(merged)
}

fn key_fields(types: &TypeGraph, side: &Schema) -> Vec<Name> {
    let rename = |name| current_name(types, side, name).unwrap_or_else(|| name.clone());
    side.key_fields().iter().map(rename).collect()
}

/// The name that a field of one side's records has in the union.
fn current_name(types: &TypeGraph, side: &Schema, name: &Name) -> Option<Name> {
    let own = side.fields().into_iter().find(|field| field.name == *name)?;
    let fields = || types[TypeGraph::ROOT].field_lists().into_iter().flatten();
    let same = fields().find(|field| field.label() == own.label());
    same.or_else(|| fields().find(|field| field.shares_a_label(own))).map(|it| it.name.clone())
}
