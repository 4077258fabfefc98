//! The differences between two versions of a record, field by field.

use std::collections::HashMap;
use std::hash::Hash;
use std::iter::zip;

use super::combine::common_schema;
use super::layout::join;
use super::{Conversion, Stored, Value, decode};
use crate::types::schema::{Error, Result};

/// A field, or a part of one, that differs between two versions of a record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldChange {
    /// Where it is, such as `address.city` or `stock["Leeds"]`. Empty for the whole record.
    pub path: String,
    /// The old value, unless the field or map entry was added.
    pub old: Option<Value>,
    /// The new value, unless the field or map entry was removed.
    pub new: Option<Value>,
}

/// Compares two records, whose schemas may differ.
///
/// It descends into structs, maps, a variant that stayed the same, and a list of structs whose
/// length did. Other values change as a whole. A field that was renamed, widened or added with its
/// default has not changed.
pub fn diff(old: Stored<'_>, new: Stored<'_>) -> Result<Vec<FieldChange>> {
    changes(old, new, true)
}

/// The paths at which two records differ, where a list counts as one field, as it does in a merge.
pub(crate) fn differing_paths(one: Stored<'_>, other: Stored<'_>) -> Result<Vec<String>> {
    Ok(changes(one, other, false)?.into_iter().map(|field| field.path).collect())
}

fn changes(old: Stored<'_>, new: Stored<'_>, enters_lists: bool) -> Result<Vec<FieldChange>> {
    if old.0.table_id() == new.0.table_id() && old.0.table() != new.0.table() {
        return Err(Error::invalid("the records belong to different tables"));
    }
    let (old, new) = match in_common_terms(old, new) {
        Some(values) => values,
        None => (decode(old.0, old.1)?, decode(new.0, new.1)?),
    };
    let mut changes = Changes { found: Vec::new(), enters_lists };
    let ((old, old_objects), (new, new_objects)) = (split(&old), split(&new));
    changes.compare("", Some(old), Some(new));
    for at in 0..old_objects.len().max(new_objects.len()) {
        changes.compare(&format!("$objects[{at}]"), old_objects.get(at), new_objects.get(at));
    }
    Ok(changes.found)
}

/// Reads both records under one schema, if they need that and no migration lies between them.
fn in_common_terms(old: Stored<'_>, new: Stored<'_>) -> Option<(Value, Value)> {
    if old.0.same_shape(new.0) {
        return None;
    }
    let common = common_schema(new.0, old.0).ok()?;
    let read = |(schema, record): Stored<'_>| {
        decode(&common, &Conversion::new(schema, &common)?.convert(record)?)
    };
    read(old).ok().zip(read(new).ok())
}

fn split(record: &Value) -> (&Value, &[Value]) {
    if let Value::Graph(root, objects) = record { (root, objects) } else { (record, &[]) }
}

struct Changes {
    found: Vec<FieldChange>,
    enters_lists: bool,
}

impl Changes {
    fn compare(&mut self, path: &str, old: Option<&Value>, new: Option<&Value>) {
        match old.zip(new) {
            _ if old == new => {}
            Some((Value::Struct(a), Value::Struct(b))) => {
                self.entries(a, b, |name| join(path, name))
            }
            Some((Value::Map(a), Value::Map(b))) => {
                self.entries(a, b, |key| format!("{path}[{key}]"))
            }
            Some((Value::Variant(name, a), Value::Variant(other, b))) if name == other => {
                self.compare(&join(path, name), a.as_deref(), b.as_deref());
            }
            Some((Value::List(a), Value::List(b)))
                if self.enters_lists
                    && a.len() == b.len()
                    && a.iter().any(|item| item.fields().is_some()) =>
            {
                for (position, (a, b)) in zip(a, b).enumerate() {
                    self.compare(&format!("{path}[{position}]"), Some(a), Some(b));
                }
            }
            _ => self.found.push(FieldChange {
                path: path.into(),
                old: old.cloned(),
                new: new.cloned(),
            }),
        }
    }

    fn entries<K: Eq + Hash>(
        &mut self,
        old: &[(K, Value)],
        new: &[(K, Value)],
        path: impl Fn(&K) -> String,
    ) {
        let mut left: HashMap<_, _> = old.iter().map(|(key, value)| (key, value)).collect();
        for (key, value) in new {
            self.compare(&path(key), left.remove(key), Some(value));
        }
        for (key, value) in old.iter().filter(|(key, _)| left.contains_key(key)) {
            self.compare(&path(key), Some(value), None);
        }
    }
}
