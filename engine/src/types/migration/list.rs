//! A program's migrations, in order.

use std::convert::Infallible;
use std::error::Error;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::types::codec::{self, Record};
use crate::types::row::Row;
use crate::types::schema::{self, Schema};

type AnyError = Box<dyn Error + Send + Sync>;

/// A converted record. The inner error is the function's own.
pub(crate) type Converted = schema::Result<Result<Row, AnyError>>;

/// Passes the bytes of an `Old` through a function.
pub(crate) fn convert_with<Old: Record, New: Record, E: Into<AnyError>>(
    bytes: &[u8],
    convert: impl FnOnce(Old) -> Result<New, E>,
) -> Converted {
    let (from, to) = (Old::schema()?.table(), New::schema()?.table());
    match convert(codec::decode(bytes).map_err(|error| error.in_table(from))?) {
        Ok(new) => Row::encode(&new).map(Ok).map_err(|error| error.in_table(to)),
        Err(error) => Ok(Err(error.into())),
    }
}

type Function = dyn Fn(&[u8]) -> Converted + Send + Sync;

/// One migration, without its Rust types.
#[derive(Clone)]
pub(crate) struct Step {
    pub name: String,
    pub old: fn() -> schema::Result<&'static Schema>,
    pub new: fn() -> schema::Result<&'static Schema>,
    pub convert: Arc<Function>,
}

// A migration that panics changes nothing, so nothing half done can be seen through a step.
impl UnwindSafe for Step {}
impl RefUnwindSafe for Step {}

/// Every migration that a program has had, oldest first. Give it to
/// [`Options::migrations`](crate::Options::migrations).
///
/// A store keeps the names of those that it has been through, so each runs once. Never rename or
/// reorder one that has shipped. A function should depend on nothing but its record, since each
/// device runs it for itself.
///
/// ```
/// # use pipbag::{Bag, Migrations, Record, Store};
/// #[derive(Bag, Record)]
/// #[record(table = "Item")]
/// struct ItemV1 {
///     #[record(key)]
///     id: u32,
///     euros: u32,
/// }
///
/// #[derive(Bag, Record)]
/// struct Item {
///     #[record(key)]
///     id: u32,
///     cents: u64,
/// }
///
/// # let folder = tempfile::tempdir().unwrap();
/// # Store::open(&folder)?.transact("Add", |tx| tx.put(&ItemV1 { id: 1, euros: 3 }))?;
/// let migrations = Migrations::new().then("prices in cents", |old: ItemV1| Item {
///     id: old.id,
///     cents: u64::from(old.euros) * 100,
/// });
/// let store = Store::options().migrations(migrations).open(&folder)?;
/// assert_eq!(store.read()?.get::<Item>(1)?.unwrap().cents, 300);
/// assert_eq!(store.read()?.migrations()?, ["prices in cents"]);
/// # Ok::<(), pipbag::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Migrations {
    steps: Vec<Step>,
}

impl Migrations {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one that replaces the table of `Old` by one of `New`. The two may differ in any way, in
    /// their keys and table names too.
    pub fn then<Old: Record, New: Record>(
        self,
        name: impl Into<String>,
        convert: impl Fn(Old) -> New + Send + Sync + 'static,
    ) -> Self {
        self.try_then(name, move |old| Ok::<_, Infallible>(convert(old)))
    }

    /// Like [`then`](Self::then), for a function that can fail. Its error becomes the source of
    /// [`Error::Migration`](crate::Error::Migration).
    pub fn try_then<Old: Record, New: Record, E: Into<Box<dyn Error + Send + Sync>>>(
        mut self,
        name: impl Into<String>,
        convert: impl Fn(Old) -> Result<New, E> + Send + Sync + 'static,
    ) -> Self {
        let convert = Arc::new(move |bytes: &[u8]| convert_with(bytes, &convert));
        self.steps.push(Step { name: name.into(), old: Old::schema, new: New::schema, convert });
        self
    }

    pub(crate) fn steps(&self) -> &[Step] {
        &self.steps
    }
}

impl fmt::Debug for Migrations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.steps.iter().map(|step| &step.name)).finish()
    }
}
