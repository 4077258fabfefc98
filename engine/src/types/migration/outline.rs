//! Tells the versions of a table apart by their fields.
//!
//! A program renames its structs as it grows, `Item` to `ItemV1` and so on, and changes their
//! indexes. So neither may count towards what a version is.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use crate::types::schema::{Field, Result, Schema, Type, TypeGraph, TypeRef, wire};

/// A type is entered at most this often, which ends the walk through recursive ones.
const MAX_VISITS: u8 = 16;

/// A hash for each field that has no parts, of its path and type, and one for the key.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Outline(BTreeSet<u64>);

fn hash(path: u64, step: &[u8]) -> u64 {
    let digest = Sha256::new().chain_update(path.to_be_bytes()).chain_update(step).finalize();
    u64::from_be_bytes(std::array::from_fn(|at| digest[at]))
}

impl Outline {
    pub fn of(schema: &Schema) -> Self {
        let types = schema.types();
        let key = hash(0, format!("$key {}", schema.key_fields().join(" ")).as_bytes());
        let (mut leaves, mut visits) = (BTreeSet::from([key]), vec![0; types.all().len()]);
        let mut waiting = vec![(0, TypeGraph::ROOT)];
        while let Some((path, ty)) = waiting.pop() {
            let mut parts = parts_of(&types[ty]);
            if parts.is_empty() {
                let is_scalar = types[ty].field_lists().is_empty();
                let name = if is_scalar { types.definition(ty).to_string() } else { String::new() };
                leaves.insert(hash(path, name.as_bytes()));
            } else if visits[ty.0] < MAX_VISITS {
                visits[ty.0] += 1;
                parts.sort();
                for (step, part) in parts {
                    let path = hash(path, step.as_bytes());
                    match part {
                        Some(part) => waiting.push((path, part)),
                        None => drop(leaves.insert(path)),
                    }
                }
            }
        }
        Self(leaves)
    }

    pub fn id(&self) -> u64 {
        self.0.iter().fold(0, |id, leaf| hash(id, &leaf.to_be_bytes()))
    }

    /// Whether this has every field of `other`.
    pub fn covers(&self, other: &Self) -> bool {
        self.0.is_superset(&other.0)
    }

    pub fn put(&self, out: &mut Vec<u8>) {
        wire::put_count(out, self.0.len());
        out.extend(self.0.iter().flat_map(|leaf| leaf.to_be_bytes()));
    }

    pub fn read(input: &mut wire::Reader) -> Result<Self> {
        let leaves = (0..input.count()?).map(|_| input.array().map(u64::from_be_bytes));
        leaves.collect::<Result<_>>().map(Self)
    }
}

/// The steps that lead into a type. A variant is a step to nothing, beside those to its fields.
fn parts_of(ty: &Type) -> Vec<(String, Option<TypeRef>)> {
    let step = |name: &str, part: &TypeRef| (name.to_owned(), Some(*part));
    let fields = |prefix: &str, fields: &[Field]| -> Vec<_> {
        fields
            .iter()
            .map(|field| step(&format!("{prefix}.{}", field.name()), &field.ty()))
            .collect()
    };
    match ty {
        Type::Option(part) => vec![step("Option", part)],
        Type::List(part) => vec![step("List", part)],
        Type::Array(part, len) => vec![step(&format!("Array {len}"), part)],
        Type::Set(part) => vec![step("Set", part)],
        Type::Shared(part) => vec![step("Shared", part)],
        Type::Weak(part) => vec![step("Weak", part)],
        Type::Map(key, value) => vec![step("Map key", key), step("Map value", value)],
        Type::Tuple(parts) => {
            parts.iter().enumerate().map(|(at, part)| step(&format!(".{at}"), part)).collect()
        }
        Type::Struct { fields: own, .. } => fields("", own),
        Type::Enum { variants, .. } => variants
            .iter()
            .flat_map(|variant| {
                let name = format!("::{}", variant.name());
                fields(&name, variant.fields()).into_iter().chain([(name, None)])
            })
            .collect(),
        _ => Vec::new(),
    }
}

/// Where a version of a table stands to a migration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Before,
    After,
    /// It has none of the fields that the migration takes or makes, but has others.
    Unknown,
}

/// What a migration starts from, and what it leads to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Transition {
    pub from: String,
    pub to: String,
    pub old: Outline,
    pub new: Outline,
}

impl Transition {
    pub fn between(old: &Schema, new: &Schema) -> Self {
        let (from, to) = (old.table().into(), new.table().into());
        Self { from, to, old: Outline::of(old), new: Outline::of(new) }
    }

    /// The name of a migration that was given none.
    pub fn derived_name(&self) -> String {
        let [old, new] = [&self.old, &self.new].map(|outline| outline.id() >> 32);
        format!("{} {old:08x} to {} {new:08x}", self.from, self.to)
    }

    pub fn renames_table(&self) -> bool {
        self.from != self.to
    }

    /// Whether only the values change, so that no schema shows whether records have had it.
    pub fn is_invisible(&self) -> bool {
        !self.renames_table() && self.old == self.new
    }

    pub fn touches(&self, table: &str) -> bool {
        self.from == table || self.to == table
    }

    /// Whether `version` has a field that the migration takes away.
    pub fn has_old_field(&self, version: &Outline) -> bool {
        self.old.0.difference(&self.new.0).any(|leaf| version.0.contains(leaf))
    }

    /// Whether `version` has a field that the migration makes.
    pub fn has_new_field(&self, version: &Outline) -> bool {
        self.new.0.difference(&self.old.0).any(|leaf| version.0.contains(leaf))
    }

    /// Whether a version of the table `to` can only have come from the migration.
    pub fn has_made(&self, version: &Outline) -> bool {
        !self.is_invisible()
            && (*version == self.new || (version.covers(&self.new) && self.has_new_field(version)))
    }

    /// Judges a version of the table `from` by its fields.
    pub fn stage_of(&self, version: &Outline) -> Stage {
        let (takes_none, makes_none) = (self.new.covers(&self.old), self.old.covers(&self.new));
        if self.renames_table() || *version == self.old || self.has_old_field(version) {
            Stage::Before
        } else if self.has_new_field(version) || (makes_none && !takes_none) {
            Stage::After
        } else if takes_none || self.old.covers(version) {
            Stage::Before
        } else {
            Stage::Unknown
        }
    }

    /// Whether two programs can mean the same by these, though one's types have gained fields.
    pub fn is_like(&self, other: &Self) -> bool {
        let are_akin = |a: &Outline, b: &Outline| a.covers(b) || b.covers(a);
        let makes_the_same = |a: &Self, b: &Self| {
            a.is_invisible() == b.is_invisible()
                && (a.renames_table() || a.is_invisible() || a.stage_of(&b.new) == Stage::After)
        };
        (&self.from, &self.to) == (&other.from, &other.to)
            && are_akin(&self.old, &other.old)
            && are_akin(&self.new, &other.new)
            && makes_the_same(self, other)
            && makes_the_same(other, self)
    }
}
