//! Types that hold the values of two versions.

use std::collections::HashSet;
use std::iter::{once, zip};

use super::defaults::{self, Stale};
use crate::types::schema::matching::{counterparts, same_constructor};
use crate::types::schema::member::{Identity, Member, spell};
use crate::types::schema::{
    Error, ErrorKind, Field, IntType, Name, Result, Type, TypeGraph, TypeRef, Variant,
};
use crate::types::value::layout::Layout;
use crate::types::value::worklist::Worklist;

/// What becomes of a field that only one version has.
#[derive(Clone, Copy)]
pub(super) enum OneSided<'a> {
    /// It stays, and may be absent from a record.
    Flagged,
    /// It stays, unless these earlier types have it, which means that the other version removed it.
    UnlessRemovedFrom(Option<&'a TypeGraph>),
}

/// The union has the order of `first`, followed by what only `second` has.
pub(super) fn union(
    first: &TypeGraph,
    second: &TypeGraph,
    rule: OneSided<'_>,
) -> Result<TypeGraph> {
    let base = if let OneSided::UnlessRemovedFrom(base) = rule { base } else { None };
    let graphs = [Some(first), Some(second), base];
    let work = Worklist::new(graphs.map(|graph| graph.map(|_| TypeGraph::ROOT)));
    let flags = matches!(rule, OneSided::Flagged);
    let mut union = Union { graphs, flags, work, types: Vec::new(), stale: Vec::new() };
    while let Some(versions) = union.work.advance()? {
        let ty = union.ty(versions).map_err(|error| union.work.locate(error))?;
        union.types.push(ty);
    }
    defaults::finish(union.types, union.stale)
}

/// One thing in the first, the second and the base version, wherever it exists.
type Versions<T> = [Option<T>; 3];

struct Union<'a> {
    graphs: Versions<&'a TypeGraph>,
    flags: bool,
    work: Worklist<Versions<TypeRef>>,
    types: Vec<Type>,
    stale: Vec<Stale<'a>>,
}

impl<'a> Union<'a> {
    fn ty(&mut self, refs: Versions<TypeRef>) -> Result<Type> {
        let types: Versions<&Type> = [0, 1, 2].map(|at| Some(&self.graphs[at]?[refs[at]?]));
        let (Some(first), Some(second)) = (types[0].or(types[1]), types[1].or(types[0])) else {
            return Ok(Type::Unit);
        };
        match (first, second) {
            (Type::Int(a), Type::Int(b)) if let Some(int) = wide_enough(*a, *b) => {
                Ok(Type::Int(int))
            }
            (Type::Struct { name, .. }, Type::Struct { .. }) => {
                let fields = types.map(|ty| match ty? {
                    Type::Struct { fields, .. } => Some(&fields[..]),
                    _ => None,
                });
                Ok(Type::Struct { name: name.clone(), fields: self.fields(fields, 0)? })
            }
            (Type::Enum { name, .. }, Type::Enum { .. }) => {
                let variants = types.map(|ty| match ty? {
                    Type::Enum { variants, .. } => Some(&variants[..]),
                    _ => None,
                });
                Ok(Type::Enum { name: name.clone(), variants: self.variants(variants)? })
            }
            _ if same_constructor(first, second) => {
                let parts =
                    types.map(|ty| ty.filter(|ty| same_constructor(ty, first)).map(Type::parts));
                let mut position = 0;
                Ok(first.map_refs(|_| {
                    let part = parts.each_ref().map(|parts| Some(parts.as_ref()?[position]));
                    position += 1;
                    TypeRef(self.work.add(part, Layout::any_label(first, position - 1)))
                }))
            }
            _ => {
                let show = |at: usize| Some(self.graphs[at]?.display(refs[at]?).to_string());
                let [wanted, stored] = [0, 1].map(|at| show(at).unwrap_or_default());
                Err(ErrorKind::Incompatible { stored, wanted }.into())
            }
        }
    }

    fn fields(&mut self, lists: Versions<&'a [Field]>, variant: usize) -> Result<Vec<Field>> {
        let both_have_the_type = lists[0].is_some() && lists[1].is_some();
        let is_one_sided = |[a, b, _]: &Versions<_>| both_have_the_type && a.and(*b).is_none();
        let mut matched = match_up(lists);
        matched.retain(|versions| !is_one_sided(versions) || versions[2].is_none());

        let mut fields = Vec::new();
        for (versions, (name, aliases)) in zip(&matched, self.names(&matched)?) {
            let refs = versions.map(|field| field.map(Field::ty));
            let ty = TypeRef(self.work.add(refs, name.to_string()));
            let may_be_absent = (self.flags && is_one_sided(versions))
                || versions[..2].iter().flatten().any(|field| field.may_be_absent);
            let mut field = Field { name, aliases, ty, default: None, may_be_absent };

            let defaults = versions.map(|field| field?.default.as_deref());
            let side = changed_side(defaults);
            let typed = |at: usize| self.graphs[at].zip(refs[at]);
            if let (Some(bytes), Some(from)) = (defaults[side], typed(side)) {
                if typed(1 - side).is_none_or(|other| defaults::same_bytes(from, other)) {
                    field.default = Some(bytes.to_vec());
                } else {
                    let (owner, position) = (self.types.len(), fields.len());
                    self.stale.push(Stale { owner, variant, position, from, bytes });
                }
            }
            fields.push(field);
        }
        Ok(fields)
    }

    fn variants(&mut self, lists: Versions<&'a [Variant]>) -> Result<Vec<Variant>> {
        let matched = match_up(lists);
        let (mut variants, mut taken) = (Vec::new(), HashSet::new());
        for (versions, (name, aliases)) in zip(&matched, self.names(&matched)?) {
            let ranks = versions.map(|variant| variant.map(|variant| variant.rank));
            let mut rank = ranks[changed_side(ranks)].unwrap_or_default();
            while !taken.insert(rank) {
                rank = rank.wrapping_add(1);
            }
            let fields = self.fields(versions.map(|v| v.map(Variant::fields)), variants.len())?;
            variants.push(Variant { name, aliases, rank, fields });
        }
        Ok(variants)
    }

    /// The newest name of each member, and as aliases all its other labels that are still free.
    fn names<M: Member>(&self, matched: &[Versions<&M>]) -> Result<Vec<(Name, Vec<Name>)>> {
        let newest: Vec<&M> = matched.iter().filter_map(newest).collect();
        let mut taken: HashSet<_> = newest.iter().map(|member| member.label()).collect();
        let (mut identities, mut live) = (Vec::new(), HashSet::new());
        for (versions, member) in zip(matched, newest) {
            let sides = || versions[..2].iter().flatten();
            let free = sides().flat_map(|side| side.labels()).filter(|&label| taken.insert(label));
            let labels = once(member.label()).chain(free).collect();
            let (name, is_kept) = (member.current_name(), sides().all(|side| side.is_kept()));
            if !self.flags && !is_kept && !live.insert(name) {
                return Err(Error::schema(format!(
                    "the sides disagree on whether {name:?} is what was once called so; \
                     rename it on one side"
                )));
            }
            identities.push(Identity { name, labels, is_kept: is_kept && !self.flags });
        }
        Ok(spell(&identities))
    }
}

/// The second side if it alone has the thing or has changed it, and otherwise the first.
fn changed_side<T: PartialEq>([first, second, base]: Versions<T>) -> usize {
    usize::from(second.is_some() && (first.is_none() || first == base))
}

fn wide_enough(a: IntType, b: IntType) -> Option<IntType> {
    use IntType::{I16, I32, I64, I128};
    [a, b, I16, I32, I64, I128].into_iter().find(|&wide| a.fits_in(wide) && b.fits_in(wide))
}

/// Pairs the members of the two sides, and finds each pair in the base.
fn match_up<M: Member>(lists: Versions<&[M]>) -> Vec<Versions<&M>> {
    let [first, second, base] = lists.map(Option::unwrap_or_default);
    let (first_in_base, second_in_base) = (counterparts(first, base), counterparts(second, base));
    let partners = counterparts(first, second);
    let paired: HashSet<usize> = partners.iter().flatten().copied().collect();
    let of_first = zip(first, partners).zip(first_in_base).map(|((member, partner), in_base)| {
        let in_base = in_base.or(partner.and_then(|at| second_in_base[at]));
        [Some(member), partner.map(|at| &second[at]), in_base.map(|at| &base[at])]
    });
    let of_second = (0..second.len())
        .filter(|at| !paired.contains(at))
        .map(|at| [None, Some(&second[at]), second_in_base[at].map(|at| &base[at])]);
    of_first.chain(of_second).collect()
}

/// The side that has renamed the member, if one has.
fn newest<'m, M: Member>(&[first, second, _]: &Versions<&'m M>) -> Option<&'m M> {
    match (first, second) {
        (Some(a), Some(b)) if a.labels().all(|label| label != b.label()) => second,
        _ => first.or(second),
    }
}
