//! Key bytes to trees.

use std::ops::Range;

use crate::types::schema::{Error, Result, Type, TypeGraph, TypeRef, key, wire};
use crate::types::value::layout::{Depth, Layout, is_scalar};
use crate::types::value::tree::Node;
use crate::types::value::{Value, scalar};

/// A string in a key.
pub(super) struct Text {
    pub text: String,
    pub bytes: Range<usize>,
    pub last: bool,
}

pub(super) struct KeyReader<'a> {
    types: &'a TypeGraph,
    input: key::Reader<'a>,
    len: usize,
    /// The strings read so far, if they were asked for.
    texts: Option<Vec<Text>>,
}

impl<'a> KeyReader<'a> {
    pub fn new(types: &'a TypeGraph, bytes: &'a [u8]) -> Self {
        Self { types, input: key::Reader::new(bytes), len: bytes.len(), texts: None }
    }

    /// Reads a whole key.
    pub fn all(&mut self, parts: &[TypeRef]) -> Result<Vec<Node>> {
        let read = |(position, &ty)| self.node(ty, position + 1 == parts.len(), Depth::default());
        let nodes = parts.iter().enumerate().map(read).collect::<Result<_>>()?;
        self.input.finish().map(|()| nodes)
    }

    /// Finds the strings in a key, which may be cut short.
    pub fn texts(mut self, parts: &[TypeRef]) -> Result<Vec<Text>> {
        self.texts = Some(Vec::new());
        match self.all(parts) {
            Err(error) if !self.input.rest().is_empty() => Err(error),
            _ => Ok(self.texts.unwrap_or_default()),
        }
    }

    fn node(&mut self, ty: TypeRef, last: bool, depth: Depth) -> Result<Node> {
        let types = self.types;
        if is_scalar(types, ty) {
            return self.scalar(&types[ty], last).map(Node::Scalar);
        }
        let depth = depth.inside(&types[ty])?;
        let (layout, len) = self.header(&types[ty])?;
        let mut parts = Vec::new();
        while len.map_or_else(|| self.input.bool(), |len| Ok(parts.len() < len))? {
            let last = last && len == Some(parts.len() + 1);
            parts.push(self.node(layout.part(parts.len()), last, depth)?);
        }
        Ok(Node::Parts(layout.variant, parts))
    }

    /// Gives no length for a list, in which a flag precedes each item.
    fn header(&mut self, ty: &'a Type) -> Result<(Layout<'a>, Option<usize>)> {
        let mut layout = Layout { ty, variant: 0 };
        let len = match ty {
            Type::List(_) => return Ok((layout, None)),
            Type::Option(_) => self.input.bool()?.into(),
            Type::Shared(_) => 1,
            Type::Enum { variants, .. } => {
                let rank: i128 = self.input.int()?;
                let found = variants.iter().position(|variant| variant.rank == rank);
                layout.variant = found.ok_or_else(|| Error::damaged("unknown variant"))?;
                layout.fixed_len()
            }
            _ if layout.fixed_len() == 0 => self.input.unit().map(|()| 0)?,
            _ => layout.fixed_len(),
        };
        Ok((layout, Some(len)))
    }

    fn scalar(&mut self, ty: &Type, last: bool) -> Result<Value> {
        let input = &mut self.input;
        Ok(match ty {
            Type::Int(int) => {
                let value = match int.is_signed() {
                    true => Value::from(input.int::<i128>()?),
                    false => Value::from(input.int::<u128>()?),
                };
                Some(value)
                    .filter(|value| scalar::fits(*int, value))
                    .ok_or_else(|| Error::damaged("an integer in a key does not fit its type"))?
            }
            Type::F32 => input.f32()?.into(),
            Type::F64 => input.f64()?.into(),
            Type::Char => input.char()?.into(),
            Type::String => {
                let start = self.len - input.rest().len();
                let text = input.string(last)?;
                if let Some(texts) = &mut self.texts {
                    let bytes = start..self.len - input.rest().len();
                    texts.push(Text { text: text.clone(), bytes, last });
                }
                text.into()
            }
            Type::Path => scalar::of_path(input.path(last)?),
            Type::Time(kind) => scalar::of_time(*kind, input.time()?)?,
            Type::List(_) => input.bytes(last)?.into_owned().into(),
            _ => {
                let mut same_as_in_records = wire::Reader::new(input.rest());
                let value = scalar::read(ty, &mut same_as_in_records)?;
                *input = key::Reader::new(same_as_in_records.rest());
                value
            }
        })
    }
}
