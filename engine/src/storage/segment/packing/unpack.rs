//! Undoes a page's code, and then its shape.

use super::form::{self, Code, Shape};
use super::symbols::{Scratch, Symbols};
use super::{id_bits, slim};
use crate::storage::compression::{self, Dictionary};

pub(in crate::storage::segment) fn needs_dictionary(packed: &[u8]) -> bool {
    matches!(form::split(packed), Some((_, Code::ZstdWithDictionary, _)))
}

/// Fails unless the page fills `page` exactly. It allocates nothing.
pub(in crate::storage::segment) fn unpack(
    packed: &[u8],
    symbols: Option<&Symbols>,
    dictionary: Option<&Dictionary>,
    page: &mut [u8],
) -> Option<()> {
    let (shape, code, payload) = form::split(packed)?;
    let zstd = |out: &mut [u8]| {
        let dictionary = if code == Code::Zstd { None } else { Some(dictionary?) };
        compression::decompress_up_to(payload, dictionary, out)
    };
    let mut scratch: Scratch;
    let shaped = match (shape, code) {
        (_, Code::None) => payload,
        (Shape::Bytes, Code::Zstd | Code::ZstdWithDictionary) => {
            return (zstd(page)? == page.len()).then_some(());
        }
        (Shape::Rows, Code::Zstd | Code::ZstdWithDictionary) => {
            scratch = [0; _];
            let len = zstd(&mut scratch)?;
            &scratch[..len]
        }
        (Shape::Rows, Code::Symbols) => {
            scratch = [0; _];
            symbols?.decode(payload, &mut scratch)?
        }
        _ => return None,
    };
    match shape {
        Shape::Bytes => (shaped.len() == page.len()).then(|| page.copy_from_slice(shaped)),
        Shape::Rows => slim::unpack(shaped, page),
        Shape::Ids => id_bits::unpack(shaped, page),
    }
}
