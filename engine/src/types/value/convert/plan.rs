//! Works out once how each stored type becomes the wanted one.

use std::iter::zip;

use crate::types::schema::matching::{counterparts, same_constructor};
use crate::types::schema::wire::Order;
use crate::types::schema::{Error, ErrorKind, Result, Type, TypeGraph, TypeRef, spread_upwards};
use crate::types::value::layout::Layout;
use crate::types::value::tree::Tree;
use crate::types::value::worklist::Worklist;

/// A type, with the graph that it is part of.
pub(in crate::types::value) type Typed<'a> = (&'a TypeGraph, TypeRef);

/// A step for each pair of corresponding types. The first is for the whole value.
#[derive(Clone, Debug)]
pub(in crate::types::value) struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) loses_fields: bool,
    pub(super) is_total: bool,
    /// Whether objects may need new numbers, or the items of a set a new order.
    pub(super) unsettles_order: bool,
    pub(super) keeps_absent: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub from: TypeRef,
    pub to: TypeRef,
    pub action: Action,
    /// Whether the bytes stay as they are.
    pub verbatim: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Scalar,
    /// The steps for the parts, which repeat in a collection. For a pointer, that for its target.
    Parts(Vec<usize>),
    /// For a struct, or for each stored variant that has a counterpart.
    Fields(Vec<Option<Mapping>>),
}

#[derive(Clone, Debug)]
pub(super) struct Mapping {
    pub variant: usize,
    /// For each wanted field, the stored one.
    pub sources: Vec<Option<Source>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    pub position: usize,
    pub step: usize,
}

impl Plan {
    pub fn new(from: Typed<'_>, to: Typed<'_>) -> Result<Self> {
        let pairs = Worklist::new((from.1, to.1));
        let mut planner =
            Planner { from: from.0, to: to.0, pairs, loses_fields: false, is_total: true };
        let mut steps = Vec::new();
        while let Some((from, to)) = planner.pairs.advance()? {
            steps.push(planner.step(from, to).map_err(|error| planner.pairs.locate(error))?);
        }

        let edges = zip(0.., &steps).flat_map(|(whole, step)| {
            step.action.steps().into_iter().map(move |part| (whole, part))
        });
        let changed = spread_upwards(steps.iter().map(|step| !step.verbatim).collect(), edges);
        zip(&mut steps, &changed).for_each(|(step, changed)| step.verbatim = !changed);

        let changes_keys = |step: &Step| {
            matches!(to.0[step.to], Type::Set(_) | Type::Map(..)) && changed[step.action.steps()[0]]
        };
        let unsettles_order = to.0.holds_pointers(to.1) || steps.iter().any(changes_keys);
        let Planner { loses_fields, is_total, .. } = planner;
        Ok(Self { steps, loses_fields, is_total, unsettles_order, keeps_absent: false })
    }

    pub fn is_identity(&self) -> bool {
        self.steps[0].verbatim
    }

    pub fn loses_fields(&self) -> bool {
        self.loses_fields
    }

    pub(super) fn root_mappings(&self) -> &[Option<Mapping>] {
        if let Action::Fields(mappings) = &self.steps[0].action { mappings } else { &[] }
    }
}

impl Action {
    fn steps(&self) -> Vec<usize> {
        match self {
            Self::Scalar => Vec::new(),
            Self::Parts(steps) => steps.clone(),
            Self::Fields(mappings) => {
                let sources = mappings.iter().flatten().flat_map(|mapping| &mapping.sources);
                sources.flatten().map(|source| source.step).collect()
            }
        }
    }
}

struct Planner<'a> {
    from: &'a TypeGraph,
    to: &'a TypeGraph,
    pairs: Worklist<(TypeRef, TypeRef)>,
    loses_fields: bool,
    is_total: bool,
}

impl Planner<'_> {
    /// The step is marked verbatim if it is so apart from the steps for its parts.
    fn step(&mut self, from: TypeRef, to: TypeRef) -> Result<Step> {
        let (stored, wanted) = (&self.from[from], &self.to[to]);
        let (action, verbatim) = match (stored, wanted) {
            (Type::Int(a), Type::Int(b)) if a.fits_in(*b) => {
                // Integers have the same bytes if, and only if, they sort the same way.
                (Action::Scalar, Order::of(self.from, from) == Order::of(self.to, to))
            }
            (Type::Struct { .. }, Type::Struct { .. }) => {
                self.variants(stored, wanted, [Some(0)])?
            }
            (Type::Enum { variants: a, .. }, Type::Enum { variants: b, .. }) => {
                let mut targets = vec![None; a.len()];
                for (target, source) in counterparts(b, a).into_iter().enumerate() {
                    source.into_iter().for_each(|source| targets[source] = Some(target));
                }
                self.variants(stored, wanted, targets)?
            }
            _ if same_constructor(stored, wanted) => {
                let parts = zip(stored.parts(), wanted.parts()).enumerate();
                let steps: Vec<_> = parts
                    .map(|(at, pair)| self.pairs.add(pair, Layout::any_label(wanted, at)))
                    .collect();
                (if steps.is_empty() { Action::Scalar } else { Action::Parts(steps) }, true)
            }
            _ => {
                let (stored, wanted) = (self.from.display(from), self.to.display(to));
                let (stored, wanted) = (stored.to_string(), wanted.to_string());
                return Err(ErrorKind::Incompatible { stored, wanted }.into());
            }
        };
        Ok(Step { from, to, action, verbatim })
    }

    fn variants(
        &mut self,
        stored: &Type,
        wanted: &Type,
        targets: impl IntoIterator<Item = Option<usize>>,
    ) -> Result<(Action, bool)> {
        let (mut mappings, mut verbatim) = (Vec::new(), true);
        for (variant, target) in targets.into_iter().enumerate() {
            let Some(target) = target else {
                mappings.push(None);
                (verbatim, self.is_total) = (false, false);
                continue;
            };
            let (from, to) =
                (Layout { ty: stored, variant }, Layout { ty: wanted, variant: target });
            let sources = self.fields(from, to)?;
            let stays = |(at, source): (usize, &Option<Source>)| {
                source.is_some_and(|source| source.position == at)
                    && from.is_flagged(at) == to.is_flagged(at)
            };
            verbatim &= variant == target
                && sources.len() == from.fields().len()
                && sources.iter().enumerate().all(stays);
            mappings.push(Some(Mapping { variant: target, sources }));
        }
        Ok((Action::Fields(mappings), verbatim))
    }

    fn fields(&mut self, from: Layout<'_>, to: Layout<'_>) -> Result<Vec<Option<Source>>> {
        let positions = counterparts(to.fields(), from.fields());
        self.loses_fields |= positions.iter().flatten().count() < from.fields().len();
        let mut sources = Vec::new();
        for (at, (field, position)) in zip(to.fields(), positions).enumerate() {
            if !field.may_be_absent && self.to.fallback(field).is_none() {
                let position = position.ok_or_else(|| not_stored(self.to, to, at))?;
                self.is_total &= !from.is_flagged(position);
            }
            // A schema keeps its defaults as plain bytes, which a conversion copies into records.
            let may_fall_back = position.is_none_or(|position| from.is_flagged(position));
            if let Some(default) = field.default.as_deref().filter(|_| may_fall_back) {
                Tree::read(self.to, field.ty, default).map_err(|error| {
                    to.locate(at, Error::invalid(format!("the default does not fit: {error}")))
                })?;
            }
            sources.push(position.map(|position| Source {
                position,
                step: self.pairs.add((from.part(position), field.ty), to.label(at)),
            }));
        }
        Ok(sources)
    }
}

pub(super) fn not_stored(types: &TypeGraph, layout: Layout<'_>, position: usize) -> Error {
    let ty = types.display(layout.part(position)).to_string();
    layout.locate(position, ErrorKind::NotStored(ty).into())
}
