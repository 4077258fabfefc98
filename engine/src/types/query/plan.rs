//! Turns a query into byte ranges and automata over a schema's indexes.

use std::ops::Bound;
use std::sync::Arc;

use super::column::KEY;
use super::condition::{Condition, Match, Operand, Operator};
use super::pattern::{Text, ignoring_case};
use super::{Cursor, MAX_NESTING, Pattern, Query};
use crate::format::fst::{self, Levenshtein, Regex};
use crate::types::codec::ByteRange;
use crate::types::codec::support::SOME;
use crate::types::schema::{Error, ErrorKind, IndexDef, Result, Schema, Type};
use crate::types::value;

/// A query, ready to run. Indexes are named by their position in [`Schema::indexes`].
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub filter: Filter,
    pub order: Option<usize>,
    pub reverse: bool,
    pub limit: Option<usize>,
    pub after: Option<Cursor>,
}

#[derive(Clone, Debug)]
pub(crate) enum Filter {
    All,
    Key(Test),
    Index(usize, Test),
    And(Vec<Filter>),
    Or(Vec<Filter>),
    Not(Box<Filter>),
}

/// The terms, or keys, that are in one of the ranges and match the pattern, if there is one.
#[derive(Clone, Debug)]
pub(crate) struct Test {
    /// Sorted and disjoint; none is empty.
    pub ranges: Vec<ByteRange>,
    pub pattern: Option<Arc<Pattern>>,
}

impl<R> Query<R> {
    pub(crate) fn plan(&self, schema: &Schema) -> Result<Plan> {
        let page = &self.page;
        let plan = || {
            let filter = filter(schema, &self.condition)?;
            let (filter, order) = match page.order.as_deref() {
                // Unlike a lone condition, a combination comes in key order.
                Some(KEY) => (Filter::And(vec![filter]), None),
                name => (filter, name.map(|name| position(schema, name)).transpose()?),
            };
            Ok(Plan {
                filter,
                order,
                reverse: page.reverse,
                limit: page.limit,
                after: page.after.clone(),
            })
        };
        plan().map_err(|error: Error| error.in_table(schema.table()))
    }
}

pub(crate) fn position(schema: &Schema, name: &str) -> Result<usize> {
    let names = || schema.indexes().iter().map(IndexDef::name);
    names().position(|known| known == name).ok_or_else(|| match names().len() {
        0 => Error::invalid(format_args!("{name:?} is not an index: the table has none")),
        _ => {
            let known = names().map(str::to_owned).collect();
            ErrorKind::UnknownName { name: name.to_owned(), known }.into()
        }
    })
}

fn filter(schema: &Schema, condition: &Condition) -> Result<Filter> {
    Ok(match condition {
        Condition::All => Filter::All,
        Condition::Index(name, wanted) if name == KEY => {
            Filter::Key(Terms { schema, index: None }.test(wanted)?)
        }
        Condition::Index(name, wanted) => {
            let position = position(schema, name)?;
            let terms = Terms { schema, index: Some(&schema.indexes()[position]) };
            let name_index = |e: Error| if e.field().is_some() { e } else { e.in_field(name) };
            Filter::Index(position, terms.test(wanted).map_err(name_index)?)
        }
        Condition::Group { operator, parts, .. } => {
            let mut parts: Vec<_> =
                parts.iter().map(|part| filter(schema, part)).collect::<Result<_>>()?;
            match operator {
                Operator::And => Filter::And(parts),
                Operator::Or => Filter::Or(parts),
                Operator::Not => Filter::Not(Box::new(parts.swap_remove(0))),
            }
        }
        Condition::TooDeep => {
            return Err(Error::invalid(format_args!(
                "the query nests `and`, `or` and `!` more than {MAX_NESTING} levels deep"
            )));
        }
    })
}

/// Makes the terms of one index or, without one, keys.
struct Terms<'a> {
    schema: &'a Schema,
    index: Option<&'a IndexDef>,
}

impl Terms<'_> {
    fn test(&self, wanted: &Match) -> Result<Test> {
        let folds = self.index.is_some_and(IndexDef::is_case_insensitive);
        let range = match wanted {
            Match::AnyOf(operands) => return self.any_of(operands),
            Match::Regex(pattern) => {
                let pattern = if folds { &ignoring_case(pattern) } else { pattern };
                let regex = Regex::new(pattern).map_err(bad_regex)?;
                return self.text(Text::Regex(Box::new(regex)));
            }
            Match::Fuzzy(text, distance) => {
                let text = if folds { &value::fold_case(text) } else { text };
                let fuzzy = Levenshtein::new(text, *distance).map_err(Error::invalid)?;
                return self.text(Text::Fuzzy(fuzzy));
            }
            Match::Range(Bound::Unbounded, end) if is_untyped(end) => {
                ByteRange::between(self.above_none(), self.bound(end)?)
            }
            Match::Range(start, end) => ByteRange::between(self.bound(start)?, self.bound(end)?),
            Match::TypedPrefix(range) if folds => ByteRange::prefix(self.folded(&range.start)?),
            Match::TypedPrefix(range) => range.clone(),
            Match::Prefix(prefix) => {
                let mut start = Vec::new();
                match self.index {
                    Some(index) => {
                        value::encode_term_prefix(self.schema, index, prefix, &mut start)
                    }
                    None => value::encode_key_prefix(self.schema, prefix, &mut start),
                }?;
                ByteRange::prefix(start)
            }
        };
        Ok(Test { ranges: if range.is_empty() { Vec::new() } else { vec![range] }, pattern: None })
    }

    fn any_of(&self, operands: &[Operand]) -> Result<Test> {
        let mut terms: Vec<_> = operands.iter().map(|o| self.term(o)).collect::<Result<_>>()?;
        terms.sort_unstable();
        terms.dedup();
        Ok(Test { ranges: terms.into_iter().map(ByteRange::only).collect(), pattern: None })
    }

    fn text(&self, text: Text) -> Result<Test> {
        let not_text =
            || Error::invalid("only an index of text can be searched by regex or fuzzily");
        let of_key = self.schema.key_is_text().then_some(&[][..]);
        let lead = self.index.map_or(of_key, IndexDef::text_prefix).ok_or_else(not_text)?.to_vec();
        let ranges = vec![ByteRange::prefix(lead.clone())];
        Ok(Test { ranges, pattern: Some(Arc::new(Pattern { lead, text })) })
    }

    fn bound(&self, bound: &Bound<Operand>) -> Result<Bound<Vec<u8>>> {
        Ok(match bound {
            Bound::Included(operand) => Bound::Included(self.term(operand)?),
            Bound::Excluded(operand) => Bound::Excluded(self.term(operand)?),
            Bound::Unbounded => Bound::Unbounded,
        })
    }

    fn above_none(&self) -> Bound<Vec<u8>> {
        let is_optional = |&part| matches!(self.schema.types().unwrapped(part), Type::Option(_));
        match self.index.map_or(self.schema.key(), |index| &index.projection).parts.as_slice() {
            [part] if is_optional(part) => Bound::Included(SOME.into()),
            _ => Bound::Unbounded,
        }
    }

    fn term(&self, operand: &Operand) -> Result<Vec<u8>> {
        match operand {
            Operand::Typed(bytes) => self.folded(bytes),
            Operand::Untyped(value) => {
                let mut term = Vec::new();
                match self.index {
                    Some(index) => value::encode_term(self.schema, index, value, &mut term),
                    None => value::encode_key(self.schema, value, &mut term),
                }?;
                Ok(term)
            }
        }
    }

    fn folded(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        // The least bound of an optional index is the start of a term only, and has no text.
        let Some(index) = self.index.filter(|index| index.is_case_insensitive() && bytes != SOME)
        else {
            return Ok(bytes.to_vec());
        };
        let mut term = Vec::new();
        value::fold_term(self.schema, index, bytes, &mut term).map(|()| term)
    }
}

/// The parser draws the place of a mistake over several lines, of which the last says what it is.
fn bad_regex(error: fst::Error) -> Error {
    let fst::Error::InvalidRegex { reason } = &error else { return Error::invalid(error) };
    let problem = reason.rsplit_once("\nerror: ").map_or(&**reason, |(_, problem)| problem);
    Error::invalid(fst::Error::InvalidRegex { reason: problem.into() })
}

fn is_untyped(bound: &Bound<Operand>) -> bool {
    matches!(bound, Bound::Included(Operand::Untyped(_)) | Bound::Excluded(Operand::Untyped(_)))
}
