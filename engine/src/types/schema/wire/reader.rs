//! Reads the primitives of record bytes.

use std::net::IpAddr;

use crate::types::schema::{Error, Result};

/// A cursor over record bytes. Each method reads what the `put_` function of its name writes.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a> {
    rest: &'a [u8],
}

#[cold]
fn cut_short() -> Error {
    Error::damaged("they end too early")
}

#[cold]
fn out_of_range() -> Error {
    Error::damaged("an integer is too large for its type")
}

#[allow(missing_docs, reason = "the methods mirror the `put_` functions")]
impl<'a> Reader<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    /// The bytes not read yet.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Checks that all bytes were read.
    #[inline]
    pub fn finish(&self) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(Error::damaged("bytes are left over")) }
    }

    /// Reads bytes that have no length before them.
    #[inline]
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..len).ok_or_else(cut_short)
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (array, rest) = self.rest.split_first_chunk().ok_or_else(cut_short)?;
        self.rest = rest;
        Ok(*array)
    }

    #[inline]
    pub fn unit(&mut self) -> Result<()> {
        if self.u8()? == 0 { Ok(()) } else { Err(Error::damaged("an empty value is not 0")) }
    }

    #[inline]
    pub fn bool(&mut self) -> Result<bool> {
        match self.u8()? {
            0 => Ok(false),
            1 => Ok(true),
            _ => Err(Error::damaged("a flag is neither 0 nor 1")),
        }
    }

    #[inline]
    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    #[inline]
    pub fn i8(&mut self) -> Result<i8> {
        self.array().map(i8::from_le_bytes)
    }

    #[inline]
    pub fn u16(&mut self) -> Result<u16> {
        self.u64()?.try_into().map_err(|_| out_of_range())
    }

    #[inline]
    pub fn i16(&mut self) -> Result<i16> {
        self.i64()?.try_into().map_err(|_| out_of_range())
    }

    #[inline]
    pub fn u32(&mut self) -> Result<u32> {
        self.u64()?.try_into().map_err(|_| out_of_range())
    }

    #[inline]
    pub fn i32(&mut self) -> Result<i32> {
        self.i64()?.try_into().map_err(|_| out_of_range())
    }

    #[inline]
    pub fn usize(&mut self) -> Result<usize> {
        self.u64()?.try_into().map_err(|_| out_of_range())
    }

    #[inline]
    pub fn u64(&mut self) -> Result<u64> {
        let mut value = 0;
        for group in 0..9 {
            let byte = self.u8()?;
            value |= u64::from(byte & 0x7f) << (7 * group);
            if byte < 0x80 {
                return Ok(value);
            }
        }
        if self.u8()? == 1 { Ok(value | 1 << 63) } else { Err(out_of_range()) }
    }

    #[inline]
    pub fn i64(&mut self) -> Result<i64> {
        let value = self.u64()?;
        Ok((value >> 1).cast_signed() ^ -(value & 1).cast_signed())
    }

    #[inline]
    pub fn u128(&mut self) -> Result<u128> {
        let mut value = 0;
        for group in 0..18 {
            let byte = self.u8()?;
            value |= u128::from(byte & 0x7f) << (7 * group);
            if byte < 0x80 {
                return Ok(value);
            }
        }
        match self.u8()? {
            top @ 1..=3 => Ok(value | u128::from(top) << 126),
            _ => Err(out_of_range()),
        }
    }

    #[inline]
    pub fn i128(&mut self) -> Result<i128> {
        let value = self.u128()?;
        Ok((value >> 1).cast_signed() ^ -(value & 1).cast_signed())
    }

    /// Reads the length of a collection, which cannot exceed the number of bytes left.
    #[inline]
    pub fn count(&mut self) -> Result<usize> {
        let count = self.usize()?;
        if count <= self.rest.len() { Ok(count) } else { Err(cut_short()) }
    }

    #[inline]
    pub fn f32(&mut self) -> Result<f32> {
        self.array().map(f32::from_le_bytes)
    }

    #[inline]
    pub fn f64(&mut self) -> Result<f64> {
        self.array().map(f64::from_le_bytes)
    }

    #[inline]
    pub fn char(&mut self) -> Result<char> {
        char::from_u32(self.u32()?).ok_or_else(|| Error::damaged("not a Unicode character"))
    }

    #[inline]
    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let len = self.usize()?;
        self.take(len)
    }

    #[inline]
    pub fn str(&mut self) -> Result<&'a str> {
        let bytes = self.bytes()?;
        if bytes.is_ascii() {
            #[allow(
                unsafe_code,
                reason = "records with text take up to a tenth longer to decode without it"
            )]
            // SAFETY: ASCII is valid UTF-8.
            return Ok(unsafe { str::from_utf8_unchecked(bytes) });
        }
        str::from_utf8(bytes).map_err(|_| Error::damaged("text is not UTF-8"))
    }

    #[inline]
    pub fn time(&mut self) -> Result<(i128, u32)> {
        Ok((self.i128()?, self.u32()?))
    }

    pub fn ip(&mut self) -> Result<IpAddr> {
        match self.u8()? {
            4 => self.array::<4>().map(IpAddr::from),
            6 => self.array::<16>().map(IpAddr::from),
            _ => Err(Error::damaged("an IP version is neither 4 nor 6")),
        }
    }

    /// The bytes that `read` consumes.
    #[inline]
    pub(crate) fn span(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<&'a [u8]> {
        let start = self.rest;
        read(self)?;
        Ok(&start[..start.len() - self.rest.len()])
    }

    /// Reads a variant's position and picks that variant.
    #[inline]
    pub(crate) fn variant<'v, V>(&mut self, variants: &'v [V]) -> Result<(usize, &'v V)> {
        let position = self.usize()?;
        Ok((position, variants.get(position).ok_or_else(|| Error::damaged("unknown variant"))?))
    }
}
