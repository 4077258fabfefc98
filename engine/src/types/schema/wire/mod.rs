//! The primitives of record bytes, shared by typed and untyped code.
//!
//! Every value takes at least one byte, so the bytes that remain bound any count in them.

mod objects;
mod order;
mod reader;

use std::net::IpAddr;

pub use objects::{Objects, put_objects};
pub use order::Order;
pub use reader::Reader;

/// Writes a value without contents: `()`, or a struct, tuple or array without parts.
#[inline]
pub fn put_unit(out: &mut Vec<u8>) {
    out.push(0);
}

/// Writes a `bool`, or whether an `Option` holds a value.
#[inline]
pub fn put_bool(out: &mut Vec<u8>, value: bool) {
    out.push(u8::from(value));
}

/// Writes a `u8`.
#[inline]
pub fn put_u8(out: &mut Vec<u8>, value: u8) {
    out.push(value);
}

/// Writes an `i8`.
#[inline]
pub fn put_i8(out: &mut Vec<u8>, value: i8) {
    out.push(value.cast_unsigned());
}

/// Writes a `u16`, `u32` or `u64`, seven bits to a byte.
#[inline]
pub fn put_u64(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Writes an `i16`, `i32` or `i64`, with the sign in the lowest bit.
#[inline]
pub fn put_i64(out: &mut Vec<u8>, value: i64) {
    put_u64(out, (value << 1 ^ value >> 63).cast_unsigned());
}

/// Writes a `u128`, in the same form as narrower integers.
#[inline]
pub fn put_u128(out: &mut Vec<u8>, mut value: u128) {
    while value > u128::from(u64::MAX) {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    put_u64(out, value as u64);
}

/// Writes an `i128`, in the same form as narrower integers.
#[inline]
pub fn put_i128(out: &mut Vec<u8>, value: i128) {
    put_u128(out, (value << 1 ^ value >> 127).cast_unsigned());
}

/// Writes a length, a variant's position or an object's number.
#[inline]
pub fn put_count(out: &mut Vec<u8>, count: usize) {
    put_u64(out, count as u64);
}

/// Writes an `f32`.
#[inline]
pub fn put_f32(out: &mut Vec<u8>, value: f32) {
    out.extend_from_slice(&value.to_le_bytes());
}

/// Writes an `f64`.
#[inline]
pub fn put_f64(out: &mut Vec<u8>, value: f64) {
    out.extend_from_slice(&value.to_le_bytes());
}

/// Writes a `char`.
#[inline]
pub fn put_char(out: &mut Vec<u8>, value: char) {
    put_u64(out, value.into());
}

/// Writes a byte string or a path.
#[inline]
pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put_count(out, bytes.len());
    out.extend_from_slice(bytes);
}

/// Writes text.
#[inline]
pub fn put_str(out: &mut Vec<u8>, text: &str) {
    put_bytes(out, text.as_bytes());
}

/// Writes a time of any kind: whole seconds or days, rounded down, and nanoseconds.
#[inline]
pub fn put_time(out: &mut Vec<u8>, whole: i128, nanos: u32) {
    put_i128(out, whole);
    put_u64(out, nanos.into());
}

/// Writes an address of either version.
pub fn put_ip(out: &mut Vec<u8>, address: IpAddr) {
    match address {
        IpAddr::V4(address) => out.extend([4].into_iter().chain(address.octets())),
        IpAddr::V6(address) => out.extend([6].into_iter().chain(address.octets())),
    }
}
