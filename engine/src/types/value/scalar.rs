//! Values without parts: their record bytes, and what else may stand for them.

use std::net::IpAddr;
use std::path::{Component, Path};

use super::{Blob, Time, Value, text};
use crate::types::schema::wire::{self, Reader};
use crate::types::schema::{Error, IntType, Result, TimeKind, Type};

/// Reads a value of a [scalar](super::layout::is_scalar) type.
pub(super) fn read(ty: &Type, input: &mut Reader<'_>) -> Result<Value> {
    Ok(match ty {
        Type::Bool => input.bool()?.into(),
        Type::Int(int) => read_int(*int, input)?,
        Type::F32 => input.f32()?.into(),
        Type::F64 => input.f64()?.into(),
        Type::Char => input.char()?.into(),
        Type::String => input.str()?.into(),
        Type::Path => of_path(input.bytes()?.to_vec()),
        Type::Json => Value::Json(input.str()?.into()),
        Type::Uuid => Value::Uuid(input.array()?),
        Type::Id => Value::Id(input.array()?),
        Type::Blob => Blob::from_bytes(input.array()?).into(),
        Type::Ipv4 => IpAddr::from(input.array::<4>()?).into(),
        Type::Ipv6 => IpAddr::from(input.array::<16>()?).into(),
        Type::Ip => input.ip()?.into(),
        Type::Time(kind) => of_time(*kind, input.time()?)?,
        Type::List(_) => input.bytes()?.into(),
        Type::Array(_, len) => input.take(*len)?.into(),
        _ => input.unit().map(|()| Value::Null)?,
    })
}

fn read_int(int: IntType, input: &mut Reader<'_>) -> Result<Value> {
    Ok(match int {
        IntType::U8 => input.u8()?.into(),
        IntType::U16 => input.u16()?.into(),
        IntType::U32 => input.u32()?.into(),
        IntType::U64 => input.u64()?.into(),
        IntType::U128 => input.u128()?.into(),
        IntType::I8 => input.i8()?.into(),
        IntType::I16 => input.i16()?.into(),
        IntType::I32 => input.i32()?.into(),
        IntType::I64 => input.i64()?.into(),
        IntType::I128 => input.i128()?.into(),
    })
}

/// A path as it is stored: the components with `/` between them, so that equal paths
/// have equal bytes.
pub(crate) fn path_bytes(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut needs_slash = false;
    for component in path.components() {
        if needs_slash || component == Component::RootDir {
            bytes.push(b'/');
        }
        if component != Component::RootDir {
            bytes.extend_from_slice(component.as_os_str().as_encoded_bytes());
        }
        needs_slash = !matches!(component, Component::RootDir | Component::Prefix(_));
    }
    bytes
}

pub(super) fn of_path(bytes: Vec<u8>) -> Value {
    String::from_utf8(bytes).map_or_else(|error| Value::Bytes(error.into_bytes()), Value::String)
}

pub(super) fn of_time(kind: TimeKind, (whole, nanos): (i128, u32)) -> Result<Value> {
    let time = Some(Time { kind, whole, nanos }).filter(Time::is_valid);
    time.map(Value::Time).ok_or_else(|| Error::damaged("a time is out of range"))
}

/// Writes what [`read`] or [`coerce`] gave for this type.
pub(super) fn put(out: &mut Vec<u8>, ty: &Type, value: &Value) {
    match (value, ty) {
        (Value::Bool(flag), _) => wire::put_bool(out, *flag),
        (Value::Int(int), Type::Int(IntType::U8 | IntType::I8)) => wire::put_u8(out, *int as u8),
        (Value::Int(int), Type::Int(ty)) if ty.is_signed() => wire::put_i128(out, *int),
        (Value::Int(int), _) => wire::put_u128(out, int.cast_unsigned()),
        (Value::HugeInt(int), _) => wire::put_u128(out, *int),
        (Value::F32(float), _) => wire::put_f32(out, *float),
        (Value::F64(float), _) => wire::put_f64(out, *float),
        (Value::String(text), Type::Char) => text.chars().for_each(|c| wire::put_char(out, c)),
        (Value::String(text) | Value::Json(text), _) => wire::put_str(out, text),
        (Value::Bytes(bytes), Type::Array(..)) => out.extend_from_slice(bytes),
        (Value::Bytes(bytes), _) => wire::put_bytes(out, bytes),
        (Value::Uuid(bytes) | Value::Id(bytes), _) => out.extend_from_slice(bytes),
        (Value::Blob(blob), _) => out.extend(blob.to_bytes()),
        (Value::Ip(address), Type::Ip) => wire::put_ip(out, *address),
        (Value::Ip(IpAddr::V4(address)), _) => out.extend(address.octets()),
        (Value::Ip(IpAddr::V6(address)), _) => out.extend(address.octets()),
        (Value::Time(time), _) => wire::put_time(out, time.whole, time.nanos),
        _ => wire::put_unit(out),
    }
}

/// The value of a scalar type that `loose` stands for, if there is one.
pub(super) fn coerce(ty: &Type, loose: &Value) -> Option<Value> {
    Some(match (ty, loose) {
        (Type::Unit, Value::Null)
        | (Type::Bool, Value::Bool(_))
        | (Type::F32, Value::F32(_))
        | (Type::F64, Value::F64(_))
        | (Type::String, Value::String(_))
        | (Type::Json, Value::Json(_))
        | (Type::Uuid, Value::Uuid(_))
        | (Type::Id, Value::Id(_))
        | (Type::Ip, Value::Ip(_))
        | (Type::Ipv4, Value::Ip(IpAddr::V4(_)))
        | (Type::Ipv6, Value::Ip(IpAddr::V6(_))) => loose.clone(),
        (Type::Bool, Value::String(text)) => Value::Bool(text.parse().ok()?),
        (Type::Int(int), _) => integer(loose).filter(|value| fits(*int, value))?,
        // By way of decimal text, so that 0.1 is the nearest float to it at either width.
        (Type::F32, _) => text::to_f32(&numeral(loose)?)?.into(),
        (Type::F64, _) => text::to_f64(&numeral(loose)?)?.into(),
        (Type::Char, Value::String(text)) => text.parse::<char>().ok()?.into(),
        (Type::Path, Value::String(text)) => of_path(path_bytes(text.as_ref())),
        (Type::Path, Value::Bytes(bytes)) => of_path(bytes.clone()),
        #[cfg(feature = "json")]
        (Type::Json, _) => Value::Json(super::json::text_of(loose)),
        (Type::Id, Value::String(text)) => Value::Id(text::to_id(text)?),
        (Type::Uuid, Value::String(text)) => Value::Uuid(text::to_uuid(text)?),
        (Type::Uuid, Value::Bytes(bytes)) => Value::Uuid(*bytes.as_array()?),
        (Type::Ip | Type::Ipv4 | Type::Ipv6, Value::String(text)) => {
            coerce(ty, &Value::Ip(text.parse().ok()?))?
        }
        (Type::Blob, _) => blob(loose)?.into(),
        (Type::Time(kind), _) => time(*kind, loose)?.into(),
        (Type::List(_), _) => byte_string(loose)?.into(),
        (Type::Array(_, len), _) => byte_string(loose).filter(|bytes| bytes.len() == *len)?.into(),
        _ => return None,
    })
}

pub(super) fn fits(int: IntType, value: &Value) -> bool {
    let spare_bits = 128 - int.bits();
    if int.is_signed() {
        let range = i128::MIN >> spare_bits..=i128::MAX >> spare_bits;
        value.as_int().is_some_and(|value: i128| range.contains(&value))
    } else {
        value.as_int().is_some_and(|value: u128| value <= u128::MAX >> spare_bits)
    }
}

fn integer(loose: &Value) -> Option<Value> {
    /// From here on, a float may be another integer rounded.
    const INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    match *loose {
        Value::Int(int) => Some(int.into()),
        Value::HugeInt(int) => Some(int.into()),
        Value::F64(float) if float.fract() == 0.0 && float.abs() < INEXACT => {
            Some(Value::Int(float as i128))
        }
        Value::String(ref text) => {
            text.parse().map(Value::Int).or_else(|_| text.parse().map(Value::HugeInt)).ok()
        }
        _ => None,
    }
}

fn numeral(loose: &Value) -> Option<String> {
    match loose {
        Value::String(text) => Some(text.clone()),
        Value::F32(float) => Some(float.to_string()),
        Value::F64(float) => Some(float.to_string()),
        Value::Int(_) | Value::HugeInt(_) => Some(loose.to_string()),
        _ => None,
    }
}

fn time(kind: TimeKind, loose: &Value) -> Option<Time> {
    let is_length = |kind| matches!(kind, TimeKind::Duration | TimeKind::SignedDuration);
    let time = match *loose {
        Value::Time(time) if time.kind == kind || (is_length(time.kind) && is_length(kind)) => {
            Time { kind, ..time }
        }
        Value::Int(whole) if kind == TimeKind::Timestamp => Time { kind, whole, nanos: 0 },
        _ => Time::parse(kind, &numeral(loose)?)?,
    };
    Some(time).filter(Time::is_valid)
}

/// A blob itself, its displayed text, or its JSON object.
fn blob(loose: &Value) -> Option<Blob> {
    match loose {
        Value::Blob(blob) => Some(*blob),
        Value::String(text) => {
            let (len, hex) = text.strip_prefix("blob:")?.split_once(':')?;
            Blob::from_hex(hex, len.parse().ok()?)
        }
        Value::Struct(fields) if fields.len() == 2 => {
            Blob::from_hex(loose.get("sha256")?.as_str()?, loose.get("len")?.as_int()?)
        }
        _ => None,
    }
}

fn byte_string(loose: &Value) -> Option<Vec<u8>> {
    match loose {
        Value::Bytes(bytes) => Some(bytes.clone()),
        Value::String(text) => Some(text.clone().into_bytes()),
        Value::List(items) => items.iter().map(Value::as_int).collect(),
        _ => None,
    }
}
