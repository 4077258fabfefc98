//! Reads records that were written under another version of their type.

mod apply;
mod plan;

use std::iter::zip;

pub(super) use plan::{Plan, Typed};

use super::append;
use crate::types::schema::matching::same_key_bytes;
use crate::types::schema::member::Member;
use crate::types::schema::{Error, ErrorKind, Name, Result, Schema, TypeGraph};

/// Rewrites records from one version of a schema to another.
///
/// Fields and variants are matched by name or alias. Fields may be removed and reordered, and
/// added if they are optional or have a default. Variants may be added, and integers widened.
#[derive(Clone, Debug)]
pub struct Conversion {
    from: Schema,
    to: Schema,
    plan: Plan,
}

impl Conversion {
    /// Fails if a type changed in another way, or if key bytes would change.
    pub fn new(from: &Schema, to: &Schema) -> Result<Self> {
        let conversion = Self::ignoring_keys(from, to)?;
        if !conversion.keeps_key_bytes() {
            return Err(key_changed(from, to));
        }
        Ok(conversion)
    }

    pub(super) fn ignoring_keys(from: &Schema, to: &Schema) -> Result<Self> {
        let source = if from.is_relabelled(to) { to } else { from };
        let plan = Plan::new(root(source), root(to)).map_err(|error| error.in_table(to.table()))?;
        Ok(Self { from: from.clone(), to: to.clone(), plan })
    }

    /// Leaves out the fields that may be absent, instead of giving them their defaults.
    pub(super) fn without_defaults(mut self) -> Self {
        self.plan.keeps_absent = true;
        self
    }

    /// Whether every record has the same bytes in both versions.
    pub fn is_identity(&self) -> bool {
        self.plan.is_identity()
    }

    /// Whether the old version has a field, at any depth, that the new one lacks.
    pub fn loses_fields(&self) -> bool {
        self.plan.loses_fields
    }

    /// Whether every value of the old version has one in the new: no variant is gone, and no field
    /// that a record may lack has become required.
    pub fn is_total(&self) -> bool {
        self.plan.is_total
    }

    /// Appends the converted record. Fails if it holds a variant that the new version lacks.
    pub fn apply(&self, record: &[u8], out: &mut Vec<u8>) -> Result<()> {
        append(&self.to, out, |out| {
            self.plan.apply(self.from.types(), self.to.types(), record, out)
        })
    }

    pub(super) fn convert(&self, record: &[u8]) -> Result<Vec<u8>> {
        let mut converted = Vec::new();
        self.apply(record, &mut converted).map(|()| converted)
    }

    fn keeps_key_bytes(&self) -> bool {
        let (from, to) = (self.from.key(), self.to.key());

        let same_fields = |(positions, mapping): (_, &Option<plan::Mapping>)| {
            let Some(mapping) = mapping else { return true };
            let source = |&at: &usize| mapping.sources[at].map(|source| source.position);
            let wanted = to.positions[mapping.variant].iter().flatten();
            &wanted.map(source).collect::<Option<Vec<_>>>() == positions
        };
        same_key_types(&self.from, &self.to)
            && zip(&from.positions, self.plan.root_mappings()).all(same_fields)
    }
}

/// Fails if the keys of one version would find the wrong records of another. Unlike a
/// [`Conversion`], it looks at no other field.
pub(crate) fn check_same_key<'a>(stored: &'a Schema, wanted: &'a Schema) -> Result<()> {
    let field =
        |schema: &'a Schema, name: &str| schema.fields().into_iter().find(|f| f.name() == name);
    let same_field = |(a, b): (&Name, &Name)| {
        a == b || field(stored, a).zip(field(wanted, b)).is_some_and(|(a, b)| a.shares_a_label(b))
    };
    let same_fields = zip(stored.key_fields(), wanted.key_fields()).all(same_field);
    if same_fields && same_key_types(stored, wanted) {
        Ok(())
    } else {
        Err(key_changed(stored, wanted))
    }
}

fn same_key_types(from: &Schema, to: &Schema) -> bool {
    let same_bytes = |(&a, &b)| same_key_bytes((from.types(), a), (to.types(), b));
    from.key().parts.len() == to.key().parts.len()
        && zip(&from.key().parts, &to.key().parts).all(same_bytes)
}

fn key_changed(from: &Schema, to: &Schema) -> Error {
    Error::from(ErrorKind::KeyChanged { stored: key_text(from), wanted: key_text(to) })
        .in_table(to.table())
}

fn root(schema: &Schema) -> Typed<'_> {
    (schema.types(), TypeGraph::ROOT)
}

fn key_text(schema: &Schema) -> String {
    let parts = zip(schema.key_fields(), &schema.key().parts);
    let parts = parts.map(|(name, &ty)| format!("{name}: {}", schema.types().definition(ty)));
    format!("({})", parts.collect::<Vec<_>>().join(", "))
}
