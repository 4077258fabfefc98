//! Gives one version of a table the indexes of another.

use std::iter::zip;

use crate::types::schema::matching::counterparts;
use crate::types::schema::member::{Identity, Member, spell};
use crate::types::schema::{Field, IndexDef, Name, Schema, Type, TypeBuilder, TypeGraph};
use crate::types::value::convert::Plan;

/// The indexes of one version, on their way into another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Indexes<'a> {
    source: &'a Schema,
    /// Whether one of them takes its name from an index of other fields.
    pub take_names: bool,
    /// Whether a unique one may bring along a field that other records have no value for.
    pub bring_required_fields: bool,
}

impl<'a> Indexes<'a> {
    pub fn of(source: &'a Schema) -> Self {
        Self { source, take_names: false, bring_required_fields: false }
    }

    /// Adds each that leaves `target` usable, and also returns those that do not.
    pub fn add_all(
        self,
        target: &Schema,
        is_usable: impl Fn(&Schema) -> bool,
    ) -> (Schema, Vec<&'a IndexDef>) {
        let (mut schema, mut left_out) = (target.clone(), Vec::new());
        for index in self.source.indexes() {
            match self.add(index, &schema) {
                Some(next) if next.same_shape(&schema) || is_usable(&next) => schema = next,
                _ => left_out.push(index),
            }
        }
        (schema, left_out)
    }

    /// `target` with this index, and with the fields that it lacks for it. It loses no index.
    pub fn add(self, index: &IndexDef, target: &Schema) -> Option<Schema> {
        if target.index(index.name()).is_some_and(|own| own.id() == index.id()) {
            return Some(target.clone());
        }
        let (types, fields) = self.find_fields(index, target)?;
        let (mut indexes, index) = (target.indexes().to_vec(), index.over(fields));
        match indexes.iter().position(|own| own.name() == index.name()) {
            None => indexes.push(index),
            Some(_) if indexes.iter().any(|own| own.includes(&index)) => {
                return Some(target.clone());
            }
            Some(at) => {
                let options = |index: &IndexDef| (index.is_unique(), index.is_case_insensitive());
                let takes_name = match index.fields() == indexes[at].fields() {
                    true => options(&index) > options(&indexes[at]),
                    false => self.take_names,
                };
                let loser =
                    if takes_name { std::mem::replace(&mut indexes[at], index) } else { index };
                if !indexes.iter().any(|own| own.includes(&loser)) {
                    let mut names = (2..).map(|number| format!("{}~{number}", loser.name()));
                    indexes.push(loser.named(names.find(|name| target.index(name).is_none())?));
                }
            }
        }
        target.revised(types, &indexes).ok()
    }

    /// The types of `target` with all fields of the index, and the names that those have there.
    fn find_fields(self, index: &IndexDef, target: &Schema) -> Option<(TypeGraph, Vec<Name>)> {
        let (source, mut root) = (self.source.types(), target.types()[TypeGraph::ROOT].clone());
        let mut builder = TypeBuilder::editing(target.types(), Type::clone);
        let variants = match &root {
            Type::Enum { variants, .. } => {
                counterparts(variants, source[TypeGraph::ROOT].variants())
            }
            _ => vec![Some(0)],
        };
        let (source_lists, mut names) = (source[TypeGraph::ROOT].field_lists(), None);
        for (fields, variant) in zip(root.field_lists_mut(), variants) {
            let Some(&theirs) = variant.and_then(|at| source_lists.get(at)) else { continue };
            let locate = |name: &Name| theirs.iter().position(|field| field.name == *name);
            let Some(covered) = index.fields().iter().map(locate).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let (partners, mut found) = (counterparts(theirs, fields), Vec::new());
            for (their, partner) in covered.into_iter().map(|at| (&theirs[at], partners[at])) {
                if let Some(own) = partner.map(|at| &fields[at]) {
                    // A type that lacks parts of the value would make other terms of it.
                    let plan = Plan::new((source, their.ty), (target.types(), own.ty));
                    plan.ok().filter(|plan| !plan.loses_fields())?;
                    found.push(own.name.clone());
                    continue;
                }
                let may_be_absent = their.may_be_absent || source.fallback(their).is_none();
                let may_bring =
                    their.is_kept() || (self.bring_required_fields && index.is_unique());
                if may_be_absent && !may_bring {
                    return None;
                }
                let ty = builder.import(source, their.ty);
                found.push(keep(fields, Field { ty, may_be_absent, ..their.clone() })?);
            }
            if *names.get_or_insert_with(|| found.clone()) != found {
                return None;
            }
        }
        if root == target.types()[TypeGraph::ROOT] {
            return Some((target.types().clone(), names?));
        }
        let root = builder.add(root);
        Some((builder.finish(root).ok()?, names?))
    }
}

/// Adds a field for the sake of an index, and gives the name that it gets.
fn keep(fields: &mut Vec<Field>, field: Field) -> Option<Name> {
    let kept = Identity { is_kept: true, ..field.identity() };
    let spelled = spell(&fields.iter().map(Member::identity).chain([kept]).collect::<Vec<_>>());
    fields.push(field);
    for (field, spelled) in zip(&mut *fields, spelled) {
        (field.name, field.aliases) = spelled;
    }
    fields.last().map(|field| field.name.clone())
}
