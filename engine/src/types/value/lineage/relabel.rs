//! Walks a program's types beside those of all versions, and gives each member its labels.

use std::collections::{BTreeSet, VecDeque};
use std::iter::zip;

use super::choice::{Choice, choose};
use super::kinship::{Entry, Members};
use crate::types::schema::matching::same_constructor;
use crate::types::schema::member::spell;
use crate::types::schema::{Field, Name, Result, Schema, Type, TypeBuilder, TypeGraph, TypeRef};

/// The number of a version, and one of its types.
type Stored = (usize, TypeRef);

/// The current one of `versions` comes first.
pub(super) fn relabel(program: &Schema, versions: &[Schema]) -> Result<Schema> {
    if versions.iter().all(|version| version.same_shape(program)) {
        return Ok(program.clone());
    }
    let first_twin = |(number, version): (usize, &Schema)| {
        versions[..number].iter().position(|other| other.is_relabelled(version)).unwrap_or(number)
    };
    let types = program.types();
    let mut walk = Walk {
        program: types,
        versions,
        first_twins: versions.iter().enumerate().map(first_twin).collect(),
        forerunners: vec![BTreeSet::new(); types.all().len()],
        pending: VecDeque::new(),
    };
    (0..versions.len()).for_each(|version| walk.note(TypeGraph::ROOT, (version, TypeGraph::ROOT)));
    let mut relabelled = types.all().to_vec();
    while let Some(ty) = walk.pending.pop_front() {
        relabelled[ty.0] = walk.relabel(ty);
    }
    if relabelled == types.all() {
        return Ok(program.clone());
    }
    let mut builder = TypeBuilder::new();
    for ty in relabelled {
        builder.add(ty);
    }
    program.revised(builder.finish(TypeGraph::ROOT)?, program.indexes())
}

struct Walk<'a> {
    program: &'a TypeGraph,
    versions: &'a [Schema],
    /// For each version, the first that differs from it in labels alone.
    first_twins: Vec<usize>,
    /// For each of the program's types, the stored ones in any place where it occurs. It gets one
    /// set of labels for all places, since pointers from several may share a target.
    forerunners: Vec<BTreeSet<Stored>>,
    pending: VecDeque<TypeRef>,
}

impl<'a> Walk<'a> {
    fn note(&mut self, ty: TypeRef, stored: Stored) {
        if self.forerunners[ty.0].insert(stored) && !self.pending.contains(&ty) {
            self.pending.push_back(ty);
        }
    }

    fn stored(&self, (version, ty): Stored) -> &'a Type {
        &self.versions[version].types()[ty]
    }

    fn relabel(&mut self, ty: TypeRef) -> Type {
        let (own, mut relabelled) = (&self.program[ty], self.program[ty].clone());
        let mut forerunners = Vec::from_iter(self.forerunners[ty.0].iter().copied());
        forerunners
            .retain(|&it| std::mem::discriminant(self.stored(it)) == std::mem::discriminant(own));
        match (own, &mut relabelled) {
            (Type::Struct { fields, .. }, Type::Struct { fields: relabelled, .. }) => {
                let lists: Vec<_> = forerunners.into_iter().map(|stored| (stored, 0)).collect();
                self.relabel_fields(fields, &lists, relabelled);
            }
            (Type::Enum { variants, .. }, Type::Enum { variants: relabelled, .. }) => {
                let members = |&it: &Stored| {
                    self.members(it, 0, Entry::of_variants(self.stored(it).variants()))
                };
                let versions: Vec<_> = forerunners.iter().map(members).collect();
                let choices = choose(&self.own(Entry::of_variants(variants)), &versions);
                for (at, aliases) in aliases(&choices).enumerate() {
                    let positions = choices[at].positions.iter();
                    let lists: Vec<_> =
                        positions.map(|(&it, &variant)| (forerunners[it], variant)).collect();
                    relabelled[at].aliases = aliases;
                    self.relabel_fields(&variants[at].fields, &lists, &mut relabelled[at].fields);
                }
            }
            _ => {
                for stored in forerunners {
                    if same_constructor(self.stored(stored), own) {
                        for (part, theirs) in zip(own.parts(), self.stored(stored).parts()) {
                            self.note(part, (stored.0, theirs));
                        }
                    }
                }
            }
        }
        relabelled
    }

    /// Each of `lists` is a stored type and the position of a variant, or 0 for a struct.
    fn relabel_fields(&mut self, own: &'a [Field], lists: &[(Stored, usize)], out: &mut [Field]) {
        let fields: Vec<_> =
            lists.iter().map(|&(it, variant)| self.stored(it).field_lists()[variant]).collect();
        let members =
            |(&(it, variant), &fields)| self.members(it, variant, Entry::of_fields(fields));
        let versions: Vec<_> = zip(lists, &fields).map(members).collect();
        let choices = choose(&self.own(Entry::of_fields(own)), &versions);
        for ((field, choice), aliases) in zip(zip(out, &choices), aliases(&choices)) {
            field.aliases = aliases;
            for (&list, &position) in &choice.positions {
                let ((version, _), _) = lists[list];
                self.note(field.ty, (version, fields[list][position].ty));
            }
        }
    }

    fn members(
        &self,
        (version, ty): Stored,
        variant: usize,
        entries: Vec<Entry<'a>>,
    ) -> Members<'a> {
        let (types, origin) =
            (self.versions[version].types(), (self.first_twins[version], ty, variant));
        Members { types, is_current: version == 0, origin, entries }
    }

    fn own(&self, entries: Vec<Entry<'a>>) -> Members<'a> {
        Members { types: self.program, is_current: false, origin: (0, TypeGraph::ROOT, 0), entries }
    }
}

fn aliases(choices: &[Choice<'_>]) -> impl Iterator<Item = Vec<Name>> + use<> {
    let identities: Vec<_> = choices.iter().map(|choice| choice.identity.clone()).collect();
    spell(&identities).into_iter().map(|(_, aliases)| aliases)
}
