//! The layout that all composite types share in record bytes: a header, then parts.

use super::Blob;
use crate::types::schema::wire::{self, Reader};
use crate::types::schema::{Error, ErrorKind, Field, IntType, MAX_DEPTH, Result};
use crate::types::schema::{Type, TypeGraph, TypeRef};

/// How deeply types of any kind may nest in a value, which bounds the stack that a walk needs.
const MAX_NESTING: usize = 3 * MAX_DEPTH;

/// How far a walk has descended into a value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Depth {
    all: u16,
    named: u16,
}

impl Depth {
    /// The depth of the parts of `ty`.
    #[inline]
    pub fn inside(self, ty: &Type) -> Result<Self> {
        let is_named = matches!(ty, Type::Struct { .. } | Type::Enum { .. });
        let inner = Self { all: self.all + 1, named: self.named + u16::from(is_named) };
        if usize::from(inner.all) > MAX_NESTING || usize::from(inner.named) > MAX_DEPTH {
            return Err(ErrorKind::TooDeep.into());
        }
        Ok(inner)
    }
}

/// Whether a type is read and written as a whole. Byte strings are.
#[inline]
pub(super) fn is_scalar(types: &TypeGraph, ty: TypeRef) -> bool {
    match types[ty] {
        Type::List(_) | Type::Array(..) => types.is_byte_string(ty),
        Type::Option(_) | Type::Set(_) | Type::Map(..) | Type::Tuple(_) => false,
        Type::Struct { .. } | Type::Enum { .. } | Type::Shared(_) | Type::Weak(_) => false,
        _ => true,
    }
}

/// A composite type, narrowed to one variant if it is an enum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout<'a> {
    pub ty: &'a Type,
    /// Zero unless the type is an enum.
    pub variant: usize,
}

impl<'a> Layout<'a> {
    /// Reads a header, and gives the number of parts that follow. In a map, keys and values
    /// alternate.
    #[inline]
    pub fn read(ty: &'a Type, input: &mut Reader<'_>) -> Result<(Self, usize)> {
        let mut layout = Self { ty, variant: 0 };
        let len = match ty {
            Type::Option(_) => input.bool()?.into(),
            Type::List(_) | Type::Set(_) => input.count()?,
            Type::Map(..) => input.count()? * 2,
            Type::Enum { variants, .. } => {
                layout.variant = input.variant(variants)?.0;
                layout.fixed_len()
            }
            _ if layout.fixed_len() == 0 => input.unit().map(|()| 0)?,
            _ => layout.fixed_len(),
        };
        Ok((layout, len))
    }

    /// Writes the header for `len` parts.
    pub fn put(self, out: &mut Vec<u8>, len: usize) {
        match self.ty {
            Type::Option(_) | Type::List(_) | Type::Set(_) => wire::put_count(out, len),
            Type::Map(..) => wire::put_count(out, len / 2),
            Type::Enum { .. } => wire::put_count(out, self.variant),
            _ if len == 0 => wire::put_unit(out),
            _ => {}
        }
    }

    /// The number of parts of an array, tuple, struct or variant.
    #[inline]
    pub fn fixed_len(self) -> usize {
        match self.ty {
            Type::Array(_, len) => *len,
            Type::Tuple(parts) => parts.len(),
            _ => self.fields().len(),
        }
    }

    /// Empty unless this is a struct or variant.
    #[inline]
    pub fn fields(self) -> &'a [Field] {
        match self.ty {
            Type::Struct { fields, .. } => fields,
            Type::Enum { variants, .. } => &variants[self.variant].fields,
            _ => &[],
        }
    }

    /// The type of the part at a position; for a pointer, that of its target.
    #[inline]
    pub fn part(self, position: usize) -> TypeRef {
        match self.ty {
            Type::Option(item)
            | Type::List(item)
            | Type::Array(item, _)
            | Type::Set(item)
            | Type::Shared(item)
            | Type::Weak(item) => *item,
            Type::Map(key, value) => [*key, *value][position % 2],
            Type::Tuple(parts) => parts[position],
            _ => self.fields()[position].ty,
        }
    }

    /// Whether a flag before the part says if it is there.
    #[inline]
    pub fn is_flagged(self, position: usize) -> bool {
        self.fields().get(position).is_some_and(|field| field.may_be_absent)
    }

    /// Reads the part's flag, if it has one, and says whether the part follows.
    #[inline]
    pub fn is_present(self, position: usize, input: &mut Reader<'_>) -> Result<bool> {
        if self.is_flagged(position) { input.bool() } else { Ok(true) }
    }

    /// Whether the fields go by position, as in a tuple struct that has them all.
    pub fn is_positional(self) -> bool {
        let fields = self.fields();
        Field::are_positional(fields.iter().map(|field| &field.name))
            && !fields.iter().any(|field| field.may_be_absent)
    }

    /// What a part adds to a path. That is nothing for what only wraps a value.
    pub fn label(self, position: usize) -> String {
        let is_newtype = self.fields().len() == 1 && self.is_positional();
        let field = self.fields().get(position).filter(|_| !is_newtype).map_or("", Field::name);
        match self.ty {
            Type::List(_) | Type::Array(..) | Type::Set(_) | Type::Tuple(_) => {
                format!("[{position}]")
            }
            Type::Map(..) => format!("[{}]", position / 2),
            Type::Enum { variants, .. } => join(&variants[self.variant].name, field),
            _ => field.to_owned(),
        }
    }

    /// The label of a part of a type without fields, where no particular item is meant.
    pub fn any_label(ty: &Type, position: usize) -> String {
        match ty {
            Type::List(_) | Type::Array(..) | Type::Set(_) | Type::Map(..) => "[]".to_owned(),
            _ => Layout { ty, variant: 0 }.label(position),
        }
    }

    /// Says in which part an error arose.
    #[cold]
    pub fn locate(self, position: usize, error: Error) -> Error {
        match self.label(position).as_str() {
            "" => error,
            label => error.in_field(label),
        }
    }
}

/// Joins two pieces of a path such as `authors[2].name`.
pub(super) fn join(outer: &str, inner: &str) -> String {
    let plain = outer.is_empty() || inner.is_empty() || inner.starts_with('[');
    format!("{outer}{}{inner}", if plain { "" } else { "." })
}

/// Steps over a whole value, without following its pointers.
pub(crate) fn skip_value(types: &TypeGraph, ty: TypeRef, input: &mut Reader<'_>) -> Result<()> {
    skip(types, ty, input, Depth::default())
}

/// Steps over a value, looking only at what decides its length.
#[inline]
pub(super) fn skip(
    types: &TypeGraph,
    ty: TypeRef,
    input: &mut Reader<'_>,
    depth: Depth,
) -> Result<()> {
    let len = match &types[ty] {
        Type::String | Type::Path | Type::Json => input.usize()?,
        Type::Unit | Type::Bool | Type::Int(IntType::U8 | IntType::I8) => 1,
        Type::Int(_) | Type::Char | Type::Shared(_) | Type::Weak(_) => {
            input.rest().iter().take_while(|&&byte| byte >= 0x80).count() + 1
        }
        Type::F32 | Type::Ipv4 => 4,
        Type::F64 => 8,
        Type::Uuid | Type::Id | Type::Ipv6 => 16,
        Type::Blob => Blob::ENCODED_LEN,
        Type::Ip => return input.ip().map(drop),
        Type::Time(_) => return input.time().map(drop),
        Type::List(item) if types.is_byte(*item) => input.usize()?,
        Type::Array(item, len @ 1..) if types.is_byte(*item) => *len,
        composite => return skip_parts(types, composite, input, depth),
    };
    input.take(len).map(drop)
}

fn skip_parts(types: &TypeGraph, ty: &Type, input: &mut Reader<'_>, depth: Depth) -> Result<()> {
    let depth = depth.inside(ty)?;
    let (layout, len) = Layout::read(ty, input)?;
    for position in 0..len {
        if layout.is_present(position, input)? {
            skip(types, layout.part(position), input, depth)?;
        }
    }
    Ok(())
}
