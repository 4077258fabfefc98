//! The primitives of key bytes, which sort as the values they stand for.
//!
//! Units, flags, fixed-size byte arrays and addresses are written as in [`wire`].

use std::borrow::Cow;
use std::net::IpAddr;

pub use super::wire::{put_bool, put_ip, put_unit};
use super::{Error, Result, wire};

/// The first byte of zero. Lower bytes start negative numbers, the longest first.
const ZERO: u8 = 0x10;
/// The first byte of the shortest number that needs more bytes. Lower ones are the number itself.
const LONG: u8 = 0xf0;
/// Follows a zero byte that belongs to a string; a second zero byte ends the string.
const ESCAPED: u8 = 0xff;

/// Writes an unsigned integer of any width, or a `char`.
#[inline]
pub fn put_unsigned(out: &mut Vec<u8>, value: u128) {
    if value < u128::from(LONG - ZERO) {
        out.push(ZERO + value as u8);
    } else {
        let len = significant_bytes(value);
        out.push(LONG + (len - 1));
        out.extend_from_slice(&value.to_be_bytes()[usize::from(16 - len)..]);
    }
}

/// Writes a signed integer of any width, or a variant's rank.
#[inline]
pub fn put_signed(out: &mut Vec<u8>, value: i128) {
    if value >= 0 {
        put_unsigned(out, value.cast_unsigned());
    } else {
        let len = significant_bytes(!value.cast_unsigned());
        out.push(ZERO - len);
        out.extend_from_slice(&value.to_be_bytes()[usize::from(16 - len)..]);
    }
}

#[inline]
fn significant_bytes(value: u128) -> u8 {
    16 - ((value | 1).leading_zeros() / 8) as u8
}

/// Writes an `f32`, in the order of [`f32::total_cmp`].
#[inline]
pub fn put_f32(out: &mut Vec<u8>, value: f32) {
    let bits = value.to_bits();
    out.extend(if value.is_sign_negative() { !bits } else { bits | 1 << 31 }.to_be_bytes());
}

/// Writes an `f64`, in the order of [`f64::total_cmp`].
#[inline]
pub fn put_f64(out: &mut Vec<u8>, value: f64) {
    let bits = value.to_bits();
    out.extend(if value.is_sign_negative() { !bits } else { bits | 1 << 63 }.to_be_bytes());
}

/// Writes text or a byte string: as it is if nothing follows it in the key, otherwise escaped and
/// terminated.
#[inline]
pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8], last: bool) {
    if last {
        return out.extend_from_slice(bytes);
    }
    let mut start = 0;
    for zero in memchr::memchr_iter(0, bytes) {
        out.extend_from_slice(&bytes[start..=zero]);
        out.push(ESCAPED);
        start = zero + 1;
    }
    out.extend_from_slice(&bytes[start..]);
    out.extend_from_slice(&[0, 0]);
}

/// The first eight bytes of a key, padded with zeros. Keys sort as their heads do, if those differ.
#[inline]
pub(crate) fn head(key: &[u8]) -> u64 {
    let padded = || std::array::from_fn(|at| key.get(at).copied().unwrap_or(0));
    u64::from_be_bytes(key.first_chunk().copied().unwrap_or_else(padded))
}

/// Writes a path, with `/` below all other bytes so that paths sort component by component.
pub fn put_path(out: &mut Vec<u8>, path: &[u8], last: bool) {
    let lower_slash = |&byte: &u8| if byte <= b'/' { (byte + 1) % (b'/' + 1) } else { byte };
    put_bytes(out, &path.iter().map(lower_slash).collect::<Vec<_>>(), last);
}

/// Writes a time of any kind.
#[inline]
pub fn put_time(out: &mut Vec<u8>, whole: i128, nanos: u32) {
    put_signed(out, whole);
    put_unsigned(out, nanos.into());
}

/// A cursor over key bytes. Each method reads what the `put_` function of its name writes.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a>(wire::Reader<'a>);

#[cold]
fn out_of_range() -> Error {
    Error::damaged("an integer in a key does not fit its type")
}

#[allow(missing_docs, reason = "the methods mirror the `put_` functions")]
impl<'a> Reader<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(wire::Reader::new(bytes))
    }

    /// The bytes not read yet.
    pub fn rest(&self) -> &'a [u8] {
        self.0.rest()
    }

    /// Checks that all bytes were read.
    pub fn finish(&self) -> Result<()> {
        self.0.finish()
    }

    /// Reads bytes of a known length.
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.take(len)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.0.array()
    }

    pub fn unit(&mut self) -> Result<()> {
        self.0.unit()
    }

    pub fn bool(&mut self) -> Result<bool> {
        self.0.bool()
    }

    pub fn ip(&mut self) -> Result<IpAddr> {
        self.0.ip()
    }

    /// Reads an integer of either sign into any type that it fits.
    pub fn int<T: TryFrom<u128> + TryFrom<i128>>(&mut self) -> Result<T> {
        let extend = |high: u128, bytes: &[u8]| {
            bytes.iter().fold(high, |value, &byte| value << 8 | u128::from(byte))
        };
        let value = match self.0.u8()? {
            first @ ..ZERO => {
                let value = extend(u128::MAX, self.take(usize::from(ZERO - first))?).cast_signed();
                T::try_from(value).ok().filter(|_| value < 0)
            }
            first @ ZERO..LONG => T::try_from(u128::from(first - ZERO)).ok(),
            first @ LONG.. => {
                T::try_from(extend(0, self.take(usize::from(first - LONG) + 1)?)).ok()
            }
        };
        value.ok_or_else(out_of_range)
    }

    pub fn char(&mut self) -> Result<char> {
        char::from_u32(self.int()?).ok_or_else(out_of_range)
    }

    pub fn f32(&mut self) -> Result<f32> {
        let bits = u32::from_be_bytes(self.array()?);
        Ok(f32::from_bits(if bits >> 31 == 0 { !bits } else { bits ^ 1 << 31 }))
    }

    pub fn f64(&mut self) -> Result<f64> {
        let bits = u64::from_be_bytes(self.array()?);
        Ok(f64::from_bits(if bits >> 63 == 0 { !bits } else { bits ^ 1 << 63 }))
    }

    pub fn bytes(&mut self, last: bool) -> Result<Cow<'a, [u8]>> {
        if last {
            return self.take(self.rest().len()).map(Cow::Borrowed);
        }
        let mut bytes = Vec::new();
        loop {
            let run = memchr::memchr(0, self.rest()).unwrap_or(self.rest().len());
            bytes.extend_from_slice(self.take(run)?);
            match self.array()? {
                [_, 0] => return Ok(Cow::Owned(bytes)),
                [_, ESCAPED] => bytes.push(0),
                _ => return Err(Error::damaged("a zero byte in a key is not escaped")),
            }
        }
    }

    pub fn string(&mut self, last: bool) -> Result<String> {
        String::from_utf8(self.bytes(last)?.into_owned())
            .map_err(|_| Error::damaged("text is not UTF-8"))
    }

    pub fn path(&mut self, last: bool) -> Result<Vec<u8>> {
        let raise_slash = |&byte: &u8| if byte <= b'/' { (byte + b'/') % (b'/' + 1) } else { byte };
        Ok(self.bytes(last)?.iter().map(raise_slash).collect())
    }

    pub fn time(&mut self) -> Result<(i128, u32)> {
        Ok((self.int()?, self.int()?))
    }
}
