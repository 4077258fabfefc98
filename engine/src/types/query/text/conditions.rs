//! Typed conditions, and the query that they make on a table.

use super::error::TextError;
use super::parser::{self, Condition, Test};
use super::words;
use crate::types::query::{Column, Query};
use crate::types::schema::{IndexDef, Schema};

/// Conditions in the notation of `pipbag query`, for programs that take queries from people.
///
/// Each condition is one word, which starts with a name that [`Column::resolve`] knows.
///
/// | Word | Matches |
/// |---|---|
/// | `year=1965`, also `!=`, `<`, `<=`, `>`, `>=` | by comparison |
/// | `year:in=1961,1965` | any of the values |
/// | `year:range=1960..1970`, also `..=` and open ends | between two bounds |
/// | `author:prefix=Le`, `title:regex=Dune.*` | as [`Column::prefix`] and [`Column::regex`] do |
/// | `author:fuzzy=Herbrt`, `author:fuzzy2=Hrbrt` | text at most one, or two, edits away |
///
/// Conditions side by side must all hold. The words `not`, `and` and `or` bind in that order, and
/// `(` and `)` group. Where an index is not of plain text, JSON spells what a bare word cannot:
/// `null`, or `["east", 2]`.
///
/// ```
/// use pipbag::query::Conditions;
/// # use pipbag::{Bag, Record, Store};
/// # #[derive(Bag, Record)]
/// # #[record(table = "stock")]
/// # struct Stock { #[record(key)] item: String, #[record(index)] count: u32 }
/// # let store = Store::memory()?;
/// # let all = [("glue", 2), ("nails", 40), ("saws", 0)].map(|(item, count)| Stock { item: item.into(), count });
/// # store.transact("Stock up", |tx| all.iter().try_for_each(|stock| tx.put(stock)))?;
///
/// let low = Conditions::parse(&["count<10", "not", "item=saws"])?;
/// let table = store.read()?.table("stock")?;
/// assert_eq!(table.count(low.to_query(table.schema())?)?, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Conditions(Condition);

impl Conditions {
    /// Checks the grammar, which needs no table. No words at all match every record.
    pub fn parse(words: &[impl AsRef<str>]) -> Result<Self, TextError> {
        let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
        parser::parse(&words).map(Self)
    }

    /// Looks the names up in a table's schema. The values are checked when the query runs.
    pub fn to_query<R>(&self, schema: &Schema) -> Result<Query<R>, TextError> {
        compile(&self.0, schema)
    }
}

fn compile<R>(condition: &Condition, schema: &Schema) -> Result<Query<R>, TextError> {
    let join = |parts: &[Condition], join: fn(_, _) -> _| {
        let parts = parts.iter().map(|part| compile(part, schema));
        Ok(parts.collect::<Result<Vec<_>, _>>()?.into_iter().reduce(join).unwrap_or_default())
    };
    match condition {
        Condition::All(parts) => join(parts, Query::and),
        Condition::Any(parts) => join(parts, Query::or),
        Condition::Not(inner) => Ok(!compile(inner, schema)?),
        Condition::Index(name, test) => {
            let column = Column::resolve(schema, name)?;
            let is_text = schema.index(name).map_or(schema.key_is_text(), IndexDef::is_text);
            let value = |word: &String| words::value(word, is_text);
            Ok(match test {
                Test::AnyOf(words) => column.any_of(words.iter().map(value)),
                Test::Range(start, end) => {
                    column.range((start.as_ref().map(value), end.as_ref().map(value)))
                }
                Test::Prefix(prefix) => column.prefix(value(prefix)),
                Test::Regex(pattern) => column.regex(pattern),
                Test::Fuzzy(text, distance) => column.fuzzy(text, *distance),
            })
        }
    }
}
