//! A condition, with an order and a page.

use std::marker::PhantomData;
use std::{fmt, ops};

use super::Cursor;
use super::condition::{Condition, IndexName, Match, Operator};

/// Which records of type `R` to find, in what order, and how many.
///
/// Without [`order_by`](Self::order_by), the results of a single condition come in the order of its
/// index, and all others in key order. Negate a query with `!`.
///
/// ```
/// # use pipbag::{Bag, Record, Store};
/// # #[derive(Bag, Record, Debug, PartialEq)]
/// # struct Stock { #[record(key)] item: String, #[record(index)] count: u32 }
/// # let stock = |item: &str, count| Stock { item: item.into(), count };
/// # let store = Store::memory()?;
/// # let all = [stock("glue", 2), stock("nails", 40), stock("saws", 0), stock("tape", 7)];
/// # store.transact("Stock up", |tx| all.iter().try_for_each(|stock| tx.put(stock)))?;
/// let low = Stock::COUNT.range(..10).and(!Stock::COUNT.eq(0)).order_by(Stock::COUNT).limit(1);
/// let view = store.read()?;
/// let mut page = view.find(low.clone())?;
/// assert_eq!(page.next().unwrap()?.item, "glue");
/// let mut page = view.find(low.after(page.cursor()))?;
/// assert_eq!(page.next().unwrap()?.item, "tape");
/// # Ok::<(), pipbag::Error>(())
/// ```
#[must_use = "a query does nothing until it is given to `find` or `count`"]
pub struct Query<R> {
    pub(super) condition: Condition,
    pub(super) page: Page,
    record: PhantomData<fn() -> R>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Page {
    pub order: Option<String>,
    pub reverse: bool,
    pub limit: Option<usize>,
    pub after: Option<Cursor>,
}

/// An index of the table of `R`: an [`Index`](super::Index) or a [`Column`](super::Column).
///
/// Only this crate implements it.
#[diagnostic::on_unimplemented(message = "`{Self}` is not an index of `{R}`")]
pub trait IndexOf<R> {
    /// The index's name in the schema.
    #[doc(hidden)]
    fn index_name(&self) -> &str;
}

impl<R, I: IndexOf<R>> IndexOf<R> for &I {
    fn index_name(&self) -> &str {
        I::index_name(self)
    }
}

impl<R> Query<R> {
    /// Every record.
    pub fn all() -> Self {
        Self { condition: Condition::All, page: Page::default(), record: PhantomData }
    }

    pub(super) fn on(index: IndexName, test: Match) -> Self {
        Self { condition: Condition::Index(index, test), ..Self::all() }
    }

    /// The records that match both. Where both set an order, limit or cursor, those of `self` hold.
    pub fn and(self, other: Self) -> Self {
        self.join(Operator::And, other)
    }

    /// The records that match either. Where both set an order, limit or cursor, those of `self` hold.
    pub fn or(self, other: Self) -> Self {
        self.join(Operator::Or, other)
    }

    fn join(self, operator: Operator, other: Self) -> Self {
        let page = Page {
            order: self.page.order.or(other.page.order),
            reverse: self.page.reverse || other.page.reverse,
            limit: self.page.limit.or(other.page.limit),
            after: self.page.after.or(other.page.after),
        };
        Self {
            condition: self.condition.join(operator, other.condition),
            page,
            record: PhantomData,
        }
    }

    /// Sorts the results by an index, and those with equal values by key.
    pub fn order_by(mut self, index: impl IndexOf<R>) -> Self {
        self.page.order = Some(index.index_name().to_owned());
        self
    }

    /// Reverses the order.
    pub fn rev(mut self) -> Self {
        self.page.reverse = !self.page.reverse;
        self
    }

    /// Stops after `count` results.
    pub fn limit(mut self, count: usize) -> Self {
        self.page.limit = Some(count);
        self
    }

    /// Resumes where an earlier run of the same query stopped.
    pub fn after(mut self, cursor: impl Into<Option<Cursor>>) -> Self {
        self.page.after = cursor.into();
        self
    }
}

impl<R> ops::Not for Query<R> {
    type Output = Self;

    fn not(self) -> Self {
        Self { condition: self.condition.negate(), ..self }
    }
}

impl<R> Default for Query<R> {
    fn default() -> Self {
        Self::all()
    }
}

impl<R> Clone for Query<R> {
    fn clone(&self) -> Self {
        Self { condition: self.condition.clone(), page: self.page.clone(), record: PhantomData }
    }
}

impl<R> fmt::Debug for Query<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Query").field(&self.condition).field(&self.page).finish()
    }
}
