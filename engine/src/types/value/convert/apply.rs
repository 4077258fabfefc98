//! Carries a plan out, from bytes to bytes.

use std::collections::HashMap;

use super::plan::{Action, Mapping, Plan, not_stored};
use crate::types::schema::wire::{self, Objects, Reader};
use crate::types::schema::{Error, ErrorKind, Result, Type, TypeGraph};
use crate::types::value::layout::{Depth, Layout, skip};
use crate::types::value::scalar;
use crate::types::value::tree::Tree;

/// Defaults can make a record grow out of all proportion. This is what a store allows a record.
const MAX_DEFAULT_BYTES: usize = 256 << 20;

impl Plan {
    /// Appends the converted value. The graphs are those that the plan was made for.
    pub fn apply(
        &self,
        from: &TypeGraph,
        to: &TypeGraph,
        bytes: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if self.is_identity() {
            out.extend_from_slice(bytes);
            return Ok(());
        }
        let (root, start) = (&self.steps[0], out.len());
        let mut run = Run {
            plan: self,
            from,
            to,
            fields: Vec::new(),
            numbers: HashMap::new(),
            pending: Vec::new(),
            bodies: Vec::new(),
            default_bytes: 0,
        };
        let mut input = Reader::new(bytes);
        run.value(0, &mut input, out, Depth::default())?;
        if !from.holds_pointers(root.from) {
            input.finish()?;
        }
        run.objects(bytes)?;
        wire::put_objects(out, start, run.bodies)?;
        if self.unsettles_order {
            let tree = Tree::read(to, root.to, &out[start..])?;
            out.truncate(start);
            tree.write(to, root.to, out)?;
        }
        Ok(())
    }
}

struct Run<'a> {
    plan: &'a Plan,
    from: &'a TypeGraph,
    to: &'a TypeGraph,
    /// The stored fields of all structs that are being converted, innermost last.
    fields: Vec<Option<&'a [u8]>>,
    /// From a stored object's number and its step to its new number.
    numbers: HashMap<(usize, usize), usize>,
    /// The keys of `numbers` whose bodies are still to be written.
    pending: Vec<(usize, usize)>,
    bodies: Vec<Vec<u8>>,
    default_bytes: usize,
}

impl<'a> Run<'a> {
    fn objects(&mut self, record: &'a [u8]) -> Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let table = Objects::parse(record)?;
        while let Some((number, step)) = self.pending.pop() {
            let (mut input, mut body) = (Reader::new(table.get(number)?), Vec::new());
            self.value(step, &mut input, &mut body, Depth::default())?;
            input.finish()?;
            self.bodies[self.numbers[&(number, step)] - 1] = body;
        }
        Ok(())
    }

    fn value(
        &mut self,
        step: usize,
        input: &mut Reader<'a>,
        out: &mut Vec<u8>,
        depth: Depth,
    ) -> Result<()> {
        let step = &self.plan.steps[step];
        let (stored, wanted) = (&self.from[step.from], &self.to[step.to]);
        match &step.action {
            _ if step.verbatim && !self.from.holds_pointers(step.from) => {
                out.extend_from_slice(
                    input.span(|input| skip(self.from, step.from, input, depth))?,
                );
            }
            Action::Scalar => scalar::put(out, wanted, &scalar::read(stored, input)?),
            Action::Parts(steps) if matches!(stored, Type::Shared(_) | Type::Weak(_)) => {
                wire::put_count(out, self.renumber(input.usize()?, steps[0]));
            }
            Action::Parts(steps) => {
                let ((layout, len), depth) = (Layout::read(stored, input)?, depth.inside(stored)?);
                layout.put(out, len);
                for position in 0..len {
                    self.value(steps[position % steps.len()], input, out, depth)
                        .map_err(|error| layout.locate(position, error))?;
                }
            }
            Action::Fields(mappings) => {
                let (first, depth) = (self.fields.len(), depth.inside(stored)?);
                let from = self.split(stored, input, depth)?;
                let Some(mapping) = &mappings[from.variant] else {
                    return Err(unknown_variant(from, wanted));
                };
                self.assemble(wanted, mapping, first, out, depth)?;
                self.fields.truncate(first);
            }
        }
        Ok(())
    }

    fn renumber(&mut self, number: usize, step: usize) -> usize {
        if number == 0 {
            return 0;
        }
        *self.numbers.entry((number, step)).or_insert_with(|| {
            self.pending.push((number, step));
            self.bodies.push(Vec::new());
            self.bodies.len()
        })
    }

    /// Adds the fields of a struct or variant to `self.fields`.
    fn split(&mut self, ty: &'a Type, input: &mut Reader<'a>, depth: Depth) -> Result<Layout<'a>> {
        let (layout, len) = Layout::read(ty, input)?;
        self.fields.reserve(len);
        for position in 0..len {
            let is_present = layout.is_present(position, input)?;
            let read = || input.span(|input| skip(self.from, layout.part(position), input, depth));
            let field = is_present.then(read).transpose();
            self.fields.push(field.map_err(|error| layout.locate(position, error))?);
        }
        Ok(layout)
    }

    fn assemble(
        &mut self,
        ty: &Type,
        mapping: &Mapping,
        first: usize,
        out: &mut Vec<u8>,
        depth: Depth,
    ) -> Result<()> {
        let layout = Layout { ty, variant: mapping.variant };
        layout.put(out, mapping.sources.len());
        for (position, source) in mapping.sources.iter().enumerate() {
            match source.and_then(|from| Some((from.step, self.fields[first + from.position]?))) {
                Some((step, bytes)) => {
                    out.extend(layout.is_flagged(position).then_some(1));
                    self.value(step, &mut Reader::new(bytes), out, depth)
                        .map_err(|error| layout.locate(position, error))?;
                }
                None => self.fill(layout, position, out)?,
            }
        }
        Ok(())
    }

    /// Writes a field that is not stored.
    fn fill(&mut self, layout: Layout<'_>, position: usize, out: &mut Vec<u8>) -> Result<()> {
        let field = &layout.fields()[position];
        let stays_absent = field.may_be_absent && self.plan.keeps_absent;
        let default = self.to.fallback(field).filter(|_| !stays_absent);
        self.default_bytes += default.map_or(1, <[u8]>::len);
        if self.default_bytes > MAX_DEFAULT_BYTES {
            return Err(Error::invalid("defaults would add over 256 MiB to the record"));
        }
        out.extend(field.may_be_absent.then_some(u8::from(default.is_some())));
        match default {
            Some(bytes) if self.to.holds_pointers(field.ty) => {
                let tree = Tree::read(self.to, field.ty, bytes)?;
                let bodies = tree.write_root(self.to, field.ty, self.bodies.len(), out)?;
                self.bodies.extend(bodies);
            }
            Some(bytes) => out.extend_from_slice(bytes),
            None if field.may_be_absent => {}
            None => return Err(not_stored(self.to, layout, position)),
        }
        Ok(())
    }
}

#[cold]
fn unknown_variant(stored: Layout<'_>, wanted: &Type) -> Error {
    let (variant, wanted) = match (stored.ty, wanted) {
        (Type::Enum { variants, .. }, Type::Enum { name, .. }) => {
            (variants[stored.variant].name.to_string(), name.to_string())
        }
        _ => Default::default(),
    };
    ErrorKind::UnknownVariant { variant, wanted }.into()
}
