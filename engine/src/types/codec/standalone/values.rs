//! Values in `.bag` files that are in memory.

use super::error::Result;
use super::overlay;
use super::root::{self, Root};
use crate::types::codec::support::table_of;
use crate::types::codec::{Bag, Contents, decode, encode};
use crate::types::schema::Schema;
use crate::types::value::{self, Conversion, Value};

fn schema_of<T: Bag>() -> Result<Schema> {
    Ok(table_of::<T>("")?.build()?)
}

/// Writes a value, with its schema and a checksum, as a `.bag` file.
///
/// Structs and collections become cells, and text and numbers blobs. An `Rc` or `Arc` is written
/// once however often it occurs, and a `Weak` becomes a weak reference.
///
/// ```
/// use std::rc::Rc;
/// use pipbag::bag;
///
/// let shared = Rc::new(String::from("written once"));
/// let bytes = bag::to_vec(&[shared.clone(), shared])?;
///
/// let [first, second]: [Rc<String>; 2] = bag::from_slice(&bytes)?;
/// assert!(Rc::ptr_eq(&first, &second));
/// # Ok::<(), bag::ValueError>(())
/// ```
pub fn to_vec<T: Contents + ?Sized>(value: &T) -> Result<Vec<u8>> {
    let mut record = Vec::new();
    encode(value, &mut record)?;
    root::write_file(&schema_of::<T::Owned>()?, &record)
}

/// Gives a file a new value by adding to its end. Parts that are there already are shared.
///
/// An empty `file` becomes what [`to_vec`] writes.
pub fn append_to_vec<T: Contents + ?Sized>(file: &mut Vec<u8>, value: &T) -> Result<()> {
    let new = to_vec(value)?;
    file.extend(if file.is_empty() { new } else { overlay::tail(file, &new)? });
    Ok(())
}

/// Reads the latest value of a file. Its type may have changed since, in the ways that a table's
/// may.
pub fn from_slice<T: Bag>(bytes: &[u8]) -> Result<T> {
    let file = root::open(bytes)?;
    convert(Root::latest(&file)?.read(&file)?, &schema_of::<T>()?)
}

/// Reads the latest value of a file without its Rust type.
pub fn from_slice_untyped(bytes: &[u8]) -> Result<(Schema, Value)> {
    let file = root::open(bytes)?;
    let (schema, record) = Root::latest(&file)?.read(&file)?;
    let value = value::decode(&schema, &record)?;
    Ok((schema, value))
}

/// Reads every value that a file has had, the latest first.
pub fn versions<T: Bag>(bytes: &[u8]) -> Result<impl Iterator<Item = Result<T>>> {
    let (file, wanted) = (root::open(bytes)?, schema_of::<T>()?);
    let mut next = Some(Root::latest(&file)?.atom);
    Ok(std::iter::from_fn(move || {
        Some(Root::earlier(&file, next.take()?).and_then(|root| {
            next = root.previous;
            convert(root.read(&file)?, &wanted)
        }))
    }))
}

fn convert<T: Bag>((stored, record): (Schema, Vec<u8>), wanted: &Schema) -> Result<T> {
    if stored == *wanted {
        return Ok(decode(&record)?);
    }
    let mut converted = Vec::new();
    Conversion::new(&stored, wanted)?.apply(&record, &mut converted)?;
    Ok(decode(&converted)?)
}
