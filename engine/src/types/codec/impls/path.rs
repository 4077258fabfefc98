//! File paths.

use std::path::{Path, PathBuf};

use crate::types::codec::{AsKey, Bag, ByteRange, Contents, Decoder, Encoder, Key, KeyPrefix};
use crate::types::schema::{Error, Result, Type, TypeBuilder, TypeRef, key};
use crate::types::value::path_bytes;

fn not_unicode() -> Error {
    Error::invalid("on this system, a path must be valid Unicode")
}

fn encode(path: &Path, out: &mut Encoder) -> Result<()> {
    if !cfg!(unix) && path.to_str().is_none() {
        return Err(not_unicode());
    }
    path_bytes(path).encode_to(out)
}

impl Contents for Path {
    type Owned = PathBuf;

    fn encode_contents(&self, out: &mut Encoder) -> Result<()> {
        encode(self, out)
    }
}

fn from_bytes(bytes: Vec<u8>) -> Result<PathBuf> {
    cfg_select! {
        unix => {
            Ok(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into())
        }
        _ => {
            let text = String::from_utf8(bytes).map_err(|_| not_unicode())?;
            // After a verbatim prefix, Windows takes no `/` for a separator.
            Ok(if text.starts_with(r"\\?\") { text.replace('/', r"\") } else { text }.into())
        }
    }
}

impl Bag for PathBuf {
    fn describe(types: &mut TypeBuilder) -> Result<TypeRef> {
        Ok(types.add(Type::Path))
    }

    fn encode_to(&self, out: &mut Encoder) -> Result<()> {
        self.as_path().encode_contents(out)
    }

    fn decode_from(input: &mut Decoder<'_>) -> Result<Self> {
        from_bytes(Vec::decode_from(input)?)
    }
}

impl Key for PathBuf {
    fn read_part(input: &mut key::Reader<'_>, last: bool) -> Result<Self> {
        from_bytes(input.path(last)?)
    }
}

macro_rules! path_like {
    ($($T:ty),*) => {$(
        impl AsKey<PathBuf> for $T {
            fn write_part(&self, out: &mut Vec<u8>, last: bool) {
                key::put_path(out, &path_bytes(self.as_ref()), last);
            }
        }

        crate::types::codec::keys::bare_for_option!([] $T => PathBuf);
    )*};
}

path_like!(Path, PathBuf, str);

/// The path itself and all below it, as with [`Path::starts_with`].
impl KeyPrefix<PathBuf> for Path {
    fn byte_range(&self) -> ByteRange {
        let mut start = Vec::new();
        AsKey::<PathBuf>::write_key(self, &mut start);
        // In key bytes, the separator is 0.
        match start.last() {
            None | Some(0) => ByteRange::prefix(start),
            Some(_) => ByteRange { end: Some([&start[..], &[1]].concat()), start },
        }
    }
}

impl KeyPrefix<PathBuf> for PathBuf {
    fn byte_range(&self) -> ByteRange {
        self.as_path().byte_range()
    }
}
