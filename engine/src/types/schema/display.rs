//! Types as Rust-like text.

use std::fmt::{self, Display, Formatter};

use super::printable::Printable;
use super::{Field, IntType, Schema, TimeKind, Type, TypeGraph, TypeRef};

/// The most types spelled out in one expression, which would be endless for a list of itself.
const MAX_TERMS: usize = 64;

/// Writes items with commas between them.
pub(crate) fn comma_separated<T>(
    f: &mut Formatter<'_>,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Formatter<'_>, T) -> fmt::Result,
) -> fmt::Result {
    items.into_iter().enumerate().try_for_each(|(position, item)| {
        f.write_str(if position == 0 { "" } else { ", " })?;
        write(f, item)
    })
}

impl TypeGraph {
    /// A type as it would be written in a field, such as `Vec<Option<Author>>`.
    pub fn display(&self, ty: TypeRef) -> impl Display {
        fmt::from_fn(move |f| self.write_type(f, ty, &mut { MAX_TERMS }))
    }

    /// The definition of a struct or enum on one line; other types as [`display`](Self::display)
    /// gives them.
    pub fn definition(&self, ty: TypeRef) -> impl Display {
        fmt::from_fn(move |f| match &self[ty] {
            Type::Struct { name, fields } => {
                write!(f, "struct {}", Printable(name))?;
                self.write_fields(f, fields)
            }
            Type::Enum { name, variants } => {
                write!(f, "enum {} {{ ", Printable(name))?;
                let has_default_ranks = variants.iter().zip(0..).all(|(v, rank)| v.rank == rank);
                comma_separated(f, variants, |f, variant| {
                    Printable(&variant.name).fmt(f)?;
                    self.write_fields(f, &variant.fields)?;
                    if has_default_ranks { Ok(()) } else { write!(f, " = {}", variant.rank) }
                })?;
                f.write_str(" }")
            }
            _ => self.display(ty).fmt(f),
        })
    }

    fn write_fields(&self, f: &mut Formatter<'_>, fields: &[Field]) -> fmt::Result {
        if fields.is_empty() {
            return Ok(());
        }
        let positional = Field::are_positional(fields.iter().map(|field| &field.name));
        f.write_str(if positional { "(" } else { " { " })?;
        comma_separated(f, fields, |f, field| {
            if !positional {
                let mark = if field.may_be_absent { "?" } else { "" };
                write!(f, "{}{mark}: ", Printable(&field.name))?;
            }
            self.display(field.ty).fmt(f)
        })?;
        f.write_str(if positional { ")" } else { " }" })
    }

    fn write_type(&self, f: &mut Formatter<'_>, ty: TypeRef, budget: &mut usize) -> fmt::Result {
        let Some(rest) = budget.checked_sub(1) else { return f.write_str("…") };
        *budget = rest;
        let mut enclose = |open: &str, close: &dyn Display| {
            f.write_str(open)?;
            comma_separated(f, self[ty].parts(), |f, part| self.write_type(f, part, budget))?;
            close.fmt(f)
        };
        let name = match &self[ty] {
            Type::Option(_) => return enclose("Option<", &">"),
            Type::List(_) => return enclose("Vec<", &">"),
            Type::Array(_, len) => return enclose("[", &format_args!("; {len}]")),
            Type::Set(_) => return enclose("Set<", &">"),
            Type::Map(..) => return enclose("Map<", &">"),
            Type::Tuple(parts) => return enclose("(", &if parts.len() == 1 { ",)" } else { ")" }),
            Type::Shared(_) => return enclose("Rc<", &">"),
            Type::Weak(_) => return enclose("Weak<", &">"),
            Type::Int(int) => return int.fmt(f),
            Type::Struct { name, .. } | Type::Enum { name, .. } => name,
            Type::Unit => "()",
            Type::Bool => "bool",
            Type::F32 => "f32",
            Type::F64 => "f64",
            Type::Char => "char",
            Type::String => "String",
            Type::Path => "PathBuf",
            Type::Json => "Json",
            Type::Uuid => "Uuid",
            Type::Id => "Id",
            Type::Blob => "Blob",
            Type::Ipv4 => "Ipv4Addr",
            Type::Ipv6 => "Ipv6Addr",
            Type::Ip => "IpAddr",
            Type::Time(TimeKind::Duration) => "Duration",
            Type::Time(TimeKind::SignedDuration) => "SignedDuration",
            Type::Time(TimeKind::Timestamp) => "Timestamp",
            Type::Time(TimeKind::DateTime) => "DateTime",
            Type::Time(TimeKind::Date) => "Date",
            Type::Time(TimeKind::TimeOfDay) => "Time",
        };
        Printable(name).fmt(f)
    }
}

impl Display for IntType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_signed() { 'i' } else { 'u' }, self.bits())
    }
}

/// The record type, then each other struct and enum on a line of its own.
impl Display for Schema {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let types = self.types();
        types.definition(TypeGraph::ROOT).fmt(f)?;
        (1..types.all().len())
            .map(TypeRef)
            .filter(|&ty| matches!(types[ty], Type::Struct { .. } | Type::Enum { .. }))
            .try_for_each(|ty| write!(f, "\n{}", types.definition(ty)))
    }
}
