//! Groups the members of all versions of one type by which field or variant they are.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::iter::zip;

use crate::types::schema::member::{Identity, Label, Member};
use crate::types::schema::{Field, TypeGraph, TypeRef, Variant};

/// A field or a variant, in one version.
pub(super) struct Entry<'a> {
    pub identity: Identity<'a>,
    pub field: Option<&'a Field>,
}

/// The fields of a struct or variant, or the variants of an enum, in one version.
pub(super) struct Members<'a> {
    pub types: &'a TypeGraph,
    pub is_current: bool,
    /// Equal where one type of a program has been stored under different labels.
    pub origin: (usize, TypeRef, usize),
    pub entries: Vec<Entry<'a>>,
}

impl<'a> Entry<'a> {
    pub fn of_fields(fields: &'a [Field]) -> Vec<Self> {
        fields.iter().map(|it| Self { identity: it.identity(), field: Some(it) }).collect()
    }

    pub fn of_variants(variants: &'a [Variant]) -> Vec<Self> {
        variants.iter().map(|it| Self { identity: it.identity(), field: None }).collect()
    }

    pub fn label(&self) -> Label<'a> {
        self.identity.labels[0]
    }
}

impl<'a> Members<'a> {
    /// The names that a program has given, unless the store has put this version together.
    pub fn names(&self) -> Option<BTreeSet<&'a str>> {
        let name = |entry: &Entry<'a>| {
            entry.field.is_none_or(|field| !field.may_be_absent).then_some(entry.identity.name)
        };
        self.entries.iter().filter(|entry| !entry.identity.is_kept).map(name).collect()
    }
}

/// One field or variant, through all its renames.
#[derive(Default)]
pub(super) struct Line<'a> {
    pub labels: BTreeSet<Label<'a>>,
    /// Its position in each version that has it.
    pub positions: BTreeMap<usize, usize>,
}

pub(super) struct Kinship<'a> {
    /// Some are empty, since they have been joined to others.
    pub lines: Vec<Line<'a>>,
    pub line_of: HashMap<Label<'a>, usize>,
}

impl<'a> Kinship<'a> {
    pub fn new(versions: &[Members<'a>]) -> Self {
        let mut kinship = Self { lines: Vec::new(), line_of: HashMap::new() };
        for (number, version) in versions.iter().enumerate() {
            for (position, entry) in version.entries.iter().enumerate() {
                let line = kinship.line(entry.label());
                kinship.lines[line].positions.insert(number, position);
            }
        }
        for (number, version) in versions.iter().enumerate() {
            for entry in &version.entries {
                entry.identity.labels.iter().for_each(|&label| kinship.join(entry.label(), label));
            }
            for twin in versions[..number].iter().filter(|twin| twin.origin == version.origin) {
                zip(&twin.entries, &version.entries)
                    .for_each(|(a, b)| kinship.join(a.label(), b.label()));
            }
        }
        kinship
    }

    fn line(&mut self, label: Label<'a>) -> usize {
        *self.line_of.entry(label).or_insert_with(|| {
            self.lines.push(Line { labels: [label].into(), ..Line::default() });
            self.lines.len() - 1
        })
    }

    /// Makes one line of two, unless some version has both.
    fn join(&mut self, a: Label<'a>, b: Label<'a>) {
        let (a, b) = (self.line(a), self.line(b));
        let has = |version| self.lines[a].positions.contains_key(version);
        if a != b && !self.lines[b].positions.keys().any(has) {
            let Line { labels, positions } = std::mem::take(&mut self.lines[b]);
            self.line_of.extend(labels.iter().map(|&label| (label, a)));
            self.lines[a].labels.extend(labels);
            self.lines[a].positions.extend(positions);
        }
    }
}
