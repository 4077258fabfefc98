//! The grammar of conditions, of which each is one word.

use std::iter::Peekable;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::slice;

use super::error::{MAX_DEPTH, TextError};

/// Conditions as they were typed, before any schema is known.
#[derive(Clone, Debug)]
pub(super) enum Condition {
    Index(String, Test),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

#[derive(Clone, Debug)]
pub(super) enum Test {
    AnyOf(Vec<String>),
    Range(Bound<String>, Bound<String>),
    Prefix(String),
    Regex(String),
    Fuzzy(String, u8),
}

/// `not` binds tightest and `or` loosest. `and` may be left out.
pub(super) fn parse(words: &[&str]) -> Result<Condition, TextError> {
    if words.is_empty() {
        return Ok(Condition::All(Vec::new()));
    }
    let mut parser = Parser { words: words.iter().peekable() };
    let condition = parser.any(0)?;
    match parser.words.next() {
        None => Ok(condition),
        Some(_) => Err(TextError::Unopened),
    }
}

struct Parser<'a> {
    words: Peekable<slice::Iter<'a, &'a str>>,
}

impl Parser<'_> {
    fn take(&mut self, keyword: &str) -> bool {
        self.words.next_if(|word| word.eq_ignore_ascii_case(keyword)).is_some()
    }

    fn any(&mut self, depth: usize) -> Result<Condition, TextError> {
        let mut parts = vec![self.all(depth)?];
        while self.take("or") {
            parts.push(self.all(depth)?);
        }
        Ok(join(parts, Condition::Any))
    }

    fn all(&mut self, depth: usize) -> Result<Condition, TextError> {
        let mut parts = vec![self.one(depth)?];
        while self.words.peek().is_some_and(|w| **w != ")" && !w.eq_ignore_ascii_case("or")) {
            self.take("and");
            parts.push(self.one(depth)?);
        }
        Ok(join(parts, Condition::All))
    }

    fn one(&mut self, depth: usize) -> Result<Condition, TextError> {
        if depth > MAX_DEPTH {
            return Err(TextError::TooDeep);
        }
        if self.take("not") {
            return Ok(Condition::Not(self.one(depth + 1)?.into()));
        }
        if self.take("(") {
            let inner = self.any(depth + 1)?;
            return self.take(")").then_some(inner).ok_or(TextError::Unclosed);
        }
        comparison(self.words.next().ok_or(TextError::Unfinished)?)
    }
}

fn join(mut parts: Vec<Condition>, group: fn(Vec<Condition>) -> Condition) -> Condition {
    if parts.len() == 1 { parts.swap_remove(0) } else { group(parts) }
}

fn comparison(word: &str) -> Result<Condition, TextError> {
    let wrong = || TextError::NotACondition(word.to_owned());
    let start = word.find(['=', '!', '<', '>', ':']).filter(|&at| at > 0).ok_or_else(wrong)?;
    let (index, rest) = word.split_at(start);
    let operator_len = match rest.as_bytes() {
        [b':', ..] => rest.find('=').ok_or_else(wrong)? + 1,
        [b'!' | b'<' | b'>', b'=', ..] => 2,
        _ => 1,
    };
    let (operator, value) = rest.split_at(operator_len);
    let (index, value) = (index.to_owned(), value.to_owned());
    let test = match operator {
        "=" => Test::AnyOf(vec![value]),
        "!=" => {
            return Ok(Condition::Not(Condition::Index(index, Test::AnyOf(vec![value])).into()));
        }
        "<" => Test::Range(Unbounded, Excluded(value)),
        "<=" => Test::Range(Unbounded, Included(value)),
        ">" => Test::Range(Excluded(value), Unbounded),
        ">=" => Test::Range(Included(value), Unbounded),
        ":in=" => Test::AnyOf(value.split(',').map(str::to_owned).collect()),
        ":range=" => range(&value)?,
        ":prefix=" => Test::Prefix(value),
        ":regex=" => Test::Regex(value),
        ":fuzzy=" => Test::Fuzzy(value, 1),
        _ => {
            let digits = operator.strip_prefix(":fuzzy").and_then(|rest| rest.strip_suffix('='));
            Test::Fuzzy(value, digits.and_then(|digits| digits.parse().ok()).ok_or_else(wrong)?)
        }
    };
    Ok(Condition::Index(index, test))
}

fn range(text: &str) -> Result<Test, TextError> {
    let (start, end) =
        text.split_once("..").ok_or_else(|| TextError::NotARange(text.to_owned()))?;
    let end = match end.strip_prefix('=') {
        Some(last) => Included(last.to_owned()),
        None if end.is_empty() => Unbounded,
        None => Excluded(end.to_owned()),
    };
    Ok(Test::Range(if start.is_empty() { Unbounded } else { Included(start.to_owned()) }, end))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<String, TextError> {
        parse(&text.split(' ').collect::<Vec<_>>()).map(|condition| format!("{condition:?}"))
    }

    #[test]
    fn not_binds_tightest_and_or_loosest() {
        let bare = parsed("not a=1 b=2 OR c=3").unwrap();
        assert_eq!(bare, parsed("( ( not a=1 ) and b=2 ) or c=3").unwrap());
        assert_ne!(bare, parsed("not a=1 ( b=2 or c=3 )").unwrap());
    }

    #[test]
    fn each_mistake_has_its_own_error() {
        let not_a_condition = |word: &'static str| (word, TextError::NotACondition(word.into()));
        for (text, error) in [
            ("a=1 )", TextError::Unopened),
            ("( a=1", TextError::Unclosed),
            ("a=1 or", TextError::Unfinished),
            (&"( not ".repeat(10_000), TextError::TooDeep),
            ("a:range=1", TextError::NotARange("1".into())),
            not_a_condition("=1"),
            not_a_condition("a!é"),
            not_a_condition("a:fuzzy256=b"),
        ] {
            assert_eq!(parsed(text), Err(error));
        }
    }
}
