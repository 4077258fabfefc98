//! Schema bytes, as `docs/record-format.md` describes them.

use super::wire::{self, Reader};
use super::{Error, ErrorKind, Field, IndexDef, IntType, Name, Result, Schema, TimeKind};
use super::{Type, TypeGraph, TypeRef, Variant};

const VERSION: u8 = 1;

/// The last byte of a shared table's schema. Other schemas end before it.
const SHARED_TABLE: u8 = 1;

/// The types without parts. A type's code is its position here.
const SCALARS: [Type; 30] = [
    Type::Unit,
    Type::Bool,
    Type::Int(IntType::U8),
    Type::Int(IntType::U16),
    Type::Int(IntType::U32),
    Type::Int(IntType::U64),
    Type::Int(IntType::U128),
    Type::Int(IntType::I8),
    Type::Int(IntType::I16),
    Type::Int(IntType::I32),
    Type::Int(IntType::I64),
    Type::Int(IntType::I128),
    Type::F32,
    Type::F64,
    Type::Char,
    Type::String,
    Type::Path,
    Type::Json,
    Type::Uuid,
    Type::Id,
    Type::Ipv4,
    Type::Ipv6,
    Type::Ip,
    Type::Time(TimeKind::Duration),
    Type::Time(TimeKind::SignedDuration),
    Type::Time(TimeKind::Timestamp),
    Type::Time(TimeKind::DateTime),
    Type::Time(TimeKind::Date),
    Type::Time(TimeKind::TimeOfDay),
    Type::Blob,
];

const OPTION: u8 = 64;
const LIST: u8 = 65;
const ARRAY: u8 = 66;
const SET: u8 = 67;
const MAP: u8 = 68;
const TUPLE: u8 = 69;
const STRUCT: u8 = 70;
const ENUM: u8 = 71;
const SHARED: u8 = 72;
const WEAK: u8 = 73;

pub(super) fn write_schema(
    table: &str,
    types: &TypeGraph,
    key: &[Name],
    indexes: &[IndexDef],
    is_shared: bool,
) -> Vec<u8> {
    let mut out = vec![VERSION];
    wire::put_str(&mut out, table);
    put_types(&mut out, types);
    put_names(&mut out, key);
    put_list(&mut out, indexes, |out, index| {
        put_index_definition(out, index);
        out.extend(index.id.to_le_bytes());
    });
    out.extend(is_shared.then_some(SHARED_TABLE));
    out
}

pub(super) fn put_index_definition(out: &mut Vec<u8>, index: &IndexDef) {
    wire::put_str(out, &index.name);
    put_names(out, &index.fields);
    put_flags(out, [index.unique, index.each, index.folds_case]);
}

pub(super) fn put_types(out: &mut Vec<u8>, types: &TypeGraph) {
    put_list(out, types.all(), put_type);
}

fn put_type(out: &mut Vec<u8>, ty: &Type) {
    let mut put = |code, numbers: &[usize]| {
        out.push(code);
        numbers.iter().for_each(|&number| wire::put_count(out, number));
    };
    match ty {
        Type::Option(inner) => put(OPTION, &[inner.0]),
        Type::List(item) => put(LIST, &[item.0]),
        Type::Array(item, len) => put(ARRAY, &[item.0, *len]),
        Type::Set(item) => put(SET, &[item.0]),
        Type::Map(key, value) => put(MAP, &[key.0, value.0]),
        Type::Shared(target) => put(SHARED, &[target.0]),
        Type::Weak(target) => put(WEAK, &[target.0]),
        Type::Tuple(parts) => {
            out.push(TUPLE);
            put_list(out, parts, |out, part| wire::put_count(out, part.0));
        }
        Type::Struct { name, fields } => {
            out.push(STRUCT);
            wire::put_str(out, name);
            put_list(out, fields, put_field);
        }
        Type::Enum { name, variants } => {
            out.push(ENUM);
            wire::put_str(out, name);
            put_list(out, variants, put_variant);
        }
        scalar => out.extend(SCALARS.iter().position(|ty| ty == scalar).map(|code| code as u8)),
    }
}

fn put_field(out: &mut Vec<u8>, field: &Field) {
    wire::put_str(out, &field.name);
    put_names(out, &field.aliases);
    wire::put_count(out, field.ty.0);
    put_flags(out, [field.default.is_some(), field.may_be_absent]);
    if let Some(default) = &field.default {
        wire::put_bytes(out, default);
    }
}

fn put_variant(out: &mut Vec<u8>, variant: &Variant) {
    wire::put_str(out, &variant.name);
    put_names(out, &variant.aliases);
    wire::put_i128(out, variant.rank);
    put_list(out, &variant.fields, put_field);
}

fn put_flags<const N: usize>(out: &mut Vec<u8>, flags: [bool; N]) {
    out.push(flags.into_iter().zip(0..).map(|(flag, bit)| u8::from(flag) << bit).sum());
}

fn put_names(out: &mut Vec<u8>, names: &[Name]) {
    put_list(out, names, |out, name| wire::put_str(out, name));
}

fn put_list<T>(out: &mut Vec<u8>, items: &[T], put: impl Fn(&mut Vec<u8>, &T)) {
    wire::put_count(out, items.len());
    items.iter().for_each(|item| put(out, item));
}

pub(super) fn read_schema(bytes: &[u8]) -> Result<Schema> {
    let input = &mut Reader::new(bytes);
    match input.u8()? {
        VERSION => {}
        0 => return Err(Error::damaged("the schema has no format version")),
        newer => return Err(ErrorKind::NewerFormat(newer).into()),
    }
    let table = name(input)?;
    let types = TypeGraph::new(list(input, read_type)?)?;
    let (key, indexes) = (list(input, name)?, list(input, index)?);
    let is_shared = input.finish().is_err() && input.u8()? == SHARED_TABLE;
    input.finish()?;
    Schema::assemble(table, types, key, indexes, is_shared)
}

fn read_type(input: &mut Reader<'_>) -> Result<Type> {
    Ok(match input.u8()? {
        OPTION => Type::Option(type_ref(input)?),
        LIST => Type::List(type_ref(input)?),
        ARRAY => Type::Array(type_ref(input)?, input.usize()?),
        SET => Type::Set(type_ref(input)?),
        MAP => Type::Map(type_ref(input)?, type_ref(input)?),
        SHARED => Type::Shared(type_ref(input)?),
        WEAK => Type::Weak(type_ref(input)?),
        TUPLE => Type::Tuple(list(input, type_ref)?),
        STRUCT => Type::Struct { name: name(input)?, fields: list(input, field)? },
        ENUM => Type::Enum { name: name(input)?, variants: list(input, variant)? },
        code => {
            let scalar = SCALARS.get(usize::from(code)).cloned();
            scalar.ok_or_else(|| Error::damaged("unknown type code"))?
        }
    })
}

fn field(input: &mut Reader<'_>) -> Result<Field> {
    let (name, aliases, ty) = (name(input)?, list(input, name)?, type_ref(input)?);
    let [has_default, may_be_absent] = flags(input)?;
    let default = if has_default { Some(input.bytes()?.to_vec()) } else { None };
    Ok(Field { name, aliases, ty, default, may_be_absent })
}

fn variant(input: &mut Reader<'_>) -> Result<Variant> {
    let (name, aliases) = (name(input)?, list(input, name)?);
    Ok(Variant { name, aliases, rank: input.i128()?, fields: list(input, field)? })
}

fn index(input: &mut Reader<'_>) -> Result<IndexDef> {
    let mut index = IndexDef::new(name(input)?, list(input, name)?);
    [index.unique, index.each, index.folds_case] = flags(input)?;
    index.id = u64::from_le_bytes(input.array()?);
    Ok(index)
}

fn flags<const N: usize>(input: &mut Reader<'_>) -> Result<[bool; N]> {
    let bits = input.u8()?;
    Ok(std::array::from_fn(|bit| bits >> bit & 1 == 1))
}

fn type_ref(input: &mut Reader<'_>) -> Result<TypeRef> {
    input.usize().map(TypeRef)
}

fn name(input: &mut Reader<'_>) -> Result<Name> {
    input.str().map(Name::from)
}

fn list<T>(input: &mut Reader<'_>, read: fn(&mut Reader<'_>) -> Result<T>) -> Result<Vec<T>> {
    (0..input.count()?).map(|_| read(input)).collect()
}
