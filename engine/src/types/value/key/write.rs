//! Record bytes to key bytes, with no value in between.

use super::fold::fold_case;
use crate::types::schema::wire::{Objects, Reader};
use crate::types::schema::{Error, IntType, Result, Type, TypeGraph, TypeRef, key};
use crate::types::value::layout::{Depth, Layout, skip};

/// A small record could repeat a large shared object without end. This is far above what a store
/// accepts as a key.
const MAX_COPIED_FROM_OBJECTS: usize = 1 << 20;

pub(super) fn put_folded(out: &mut Vec<u8>, text: &str, last: bool) {
    if text.is_ascii() {
        let start = out.len();
        key::put_bytes(out, text.as_bytes(), last);
        out[start..].make_ascii_lowercase();
    } else {
        key::put_bytes(out, fold_case(text).as_bytes(), last);
    }
}

/// Finds the record's variant, and the offsets at which its first `needed` fields start.
#[inline]
pub(in crate::types::value) fn locate_fields<'a>(
    types: &'a TypeGraph,
    record: &[u8],
    needed: usize,
    starts: &mut Vec<usize>,
) -> Result<Layout<'a>> {
    let (root, mut input) = (&types[TypeGraph::ROOT], Reader::new(record));
    let (layout, _) = Layout::read(root, &mut input)?;
    let depth = Depth::default().inside(root)?;
    starts.clear();
    for field in layout.fields().iter().take(needed) {
        starts.push(record.len() - input.rest().len());
        if starts.len() < needed && (!field.may_be_absent || input.bool()?) {
            skip(types, field.ty, &mut input, depth).map_err(|e| e.in_field(&field.name))?;
        }
    }
    Ok(layout)
}

/// Writes the parts of one record as keys or terms.
pub(in crate::types::value) struct KeyWriter<'a> {
    types: &'a TypeGraph,
    record: &'a [u8],
    objects: Option<Objects<'a>>,
    /// The bytes of objects that went into the current key.
    copied: usize,
    pub folds_case: bool,
}

impl<'a> KeyWriter<'a> {
    #[inline]
    pub fn new(types: &'a TypeGraph, record: &'a [u8]) -> Self {
        Self { types, record, objects: None, copied: 0, folds_case: false }
    }

    /// Writes one key of the fields at `positions`, given the result of [`locate_fields`].
    #[inline]
    pub fn fields(
        &mut self,
        layout: Layout<'_>,
        positions: &[usize],
        starts: &[usize],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        self.copied = 0;
        for (part, &position) in positions.iter().enumerate() {
            let mut input = Reader::new(&self.record[starts[position]..]);
            let last = part + 1 == positions.len();
            self.value(layout.part(position), &mut input, last, out, Depth::default())
                .map_err(|error| layout.locate(position, error))?;
        }
        Ok(())
    }

    /// Emits a term for each item of the collection at `start`, or for each key of a map.
    pub fn each(
        &mut self,
        mut ty: TypeRef,
        start: usize,
        term: &mut Vec<u8>,
        mut emit: impl FnMut(&[u8]),
    ) -> Result<()> {
        let (types, mut input) = (self.types, Reader::new(&self.record[start..]));
        let mut depth = Depth::default();
        let (layout, len) = loop {
            depth = depth.inside(&types[ty])?;
            if let Type::Shared(target) = types[ty] {
                (ty, input) = (target, self.object(&mut input)?);
                continue;
            }
            match Layout::read(&types[ty], &mut input)? {
                (wrapper @ Layout { ty: Type::Option(_) | Type::Struct { .. }, .. }, 1) => {
                    if !wrapper.is_present(0, &mut input)? {
                        return Ok(());
                    }
                    ty = wrapper.part(0);
                }
                collection => break collection,
            }
        };
        for position in 0..len {
            if matches!(layout.ty, Type::Map(..)) && position % 2 == 1 {
                skip(types, layout.part(position), &mut input, depth)?;
            } else {
                term.clear();
                self.copied = 0;
                self.value(layout.part(position), &mut input, true, term, depth)?;
                emit(term);
            }
        }
        Ok(())
    }

    /// Writes one value. It is `last` if nothing follows it in the key.
    #[inline]
    pub fn value(
        &mut self,
        ty: TypeRef,
        input: &mut Reader<'a>,
        last: bool,
        out: &mut Vec<u8>,
        depth: Depth,
    ) -> Result<()> {
        if self.scalar(ty, input, last, out)? {
            return Ok(());
        }
        self.composite(&self.types[ty], input, last, out, depth)
    }

    /// Writes a value if it has no parts, and says whether that was so.
    #[inline]
    fn scalar(
        &self,
        ty: TypeRef,
        input: &mut Reader<'a>,
        last: bool,
        out: &mut Vec<u8>,
    ) -> Result<bool> {
        match &self.types[ty] {
            Type::String if self.folds_case => put_folded(out, input.str()?, last),
            Type::String => key::put_bytes(out, input.bytes()?, last),
            Type::Int(IntType::U8) => key::put_unsigned(out, input.u8()?.into()),
            Type::Int(IntType::I8) => key::put_signed(out, input.i8()?.into()),
            Type::Int(IntType::U128) => key::put_unsigned(out, input.u128()?),
            Type::Int(IntType::I128) => key::put_signed(out, input.i128()?),
            Type::Int(int) if int.is_signed() => key::put_signed(out, input.i64()?.into()),
            Type::Int(_) | Type::Char => key::put_unsigned(out, input.u64()?.into()),
            Type::F32 => key::put_f32(out, input.f32()?),
            Type::F64 => key::put_f64(out, input.f64()?),
            Type::Path => key::put_path(out, input.bytes()?, last),
            Type::Time(_) => input.time().map(|(whole, nanos)| key::put_time(out, whole, nanos))?,
            Type::List(item) if self.types.is_byte(*item) => {
                key::put_bytes(out, input.bytes()?, last)
            }
            Type::Array(item, len @ 1..) if self.types.is_byte(*item) => {
                out.extend(input.take(*len)?)
            }
            Type::Unit
            | Type::Bool
            | Type::Uuid
            | Type::Id
            | Type::Blob
            | Type::Ipv4
            | Type::Ipv6
            | Type::Ip => {
                out.extend(input.span(|input| skip(self.types, ty, input, Depth::default()))?);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn composite(
        &mut self,
        ty: &Type,
        input: &mut Reader<'a>,
        last: bool,
        out: &mut Vec<u8>,
        depth: Depth,
    ) -> Result<()> {
        let depth = depth.inside(ty)?;
        if let Type::Shared(target) = *ty {
            let mut body = self.object(input)?;
            self.copied += body.rest().len();
            if self.copied > MAX_COPIED_FROM_OBJECTS {
                return Err(Error::invalid("it is too long for a key or an index"));
            }
            return self.value(target, &mut body, last, out, depth);
        }
        let (layout, len) = Layout::read(ty, input)?;
        let is_list = matches!(ty, Type::List(_));
        match ty {
            Type::Enum { variants, .. } => key::put_signed(out, variants[layout.variant].rank),
            Type::List(_) => {}
            _ => layout.put(out, len),
        }
        for position in 0..len {
            out.extend(is_list.then_some(1));
            let last = last && !is_list && position + 1 == len;
            self.value(layout.part(position), input, last, out, depth)?;
        }
        out.extend(is_list.then_some(0));
        Ok(())
    }

    fn object(&mut self, input: &mut Reader<'a>) -> Result<Reader<'a>> {
        let objects = match &mut self.objects {
            Some(objects) => objects,
            none => none.insert(Objects::parse(self.record)?),
        };
        objects.get(input.usize()?).map(Reader::new)
    }
}
