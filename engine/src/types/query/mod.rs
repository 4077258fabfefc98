//! Questions to ask of a table's indexes.
//!
//! `#[derive(Record)]` gives a type an [`Index`] constant for each index, such as `Book::AUTHOR`.
//! Its methods make a [`Query`], which a view or a transaction runs. A [`Column`] does the same by
//! name, for programs that do not have the Rust type. With the feature `json`, `Conditions` reads a
//! query that a person typed.
//!
//! | Condition | Matches |
//! |---|---|
//! | [`eq`](Index::eq), [`any_of`](Index::any_of) | one value, or any of several |
//! | [`range`](Index::range) | values between two bounds |
//! | [`prefix`](Index::prefix) | the start of text or bytes, or the leading parts of a compound index |
//! | [`regex`](Index::regex), [`fuzzy`](Index::fuzzy) | text, by an automaton run over the index |
//! | [`and`](Query::and), [`or`](Query::or), `!query` | combinations of these |

mod builder;
mod column;
mod condition;
mod cursor;
mod index;
mod pattern;
mod plan;
#[cfg(feature = "json")]
mod text;

pub use builder::{IndexOf, Query};
pub use column::Column;
pub use condition::MAX_NESTING;
pub use cursor::{Cursor, ParseCursorError};
pub use index::Index;
pub(crate) use pattern::Pattern;
pub(crate) use plan::{Filter, Plan, Test, position};
#[cfg(feature = "json")]
pub use text::{Conditions, TextError, parse_key};
