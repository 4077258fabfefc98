//! Parses the conditions of `query`, of which each is one word.

use std::iter::Peekable;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::slice;

use crate::failure::Failure;

const MAX_NESTING: usize = 32;
const FORMS: &str = "write INDEX=VALUE, with =, !=, <, <=, > or >=, or INDEX:TEST=VALUE, with the \
                     test in, range, prefix, regex or fuzzy";

/// Conditions as the user wrote them, before any schema is known.
#[derive(Debug, PartialEq)]
pub enum Condition<'a> {
    Index(&'a str, Test<'a>),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

#[derive(Debug, PartialEq)]
pub enum Test<'a> {
    AnyOf(Vec<&'a str>),
    Range(Bound<&'a str>, Bound<&'a str>),
    Prefix(&'a str),
    Regex(&'a str),
    Fuzzy(&'a str, u8),
}

/// `not` binds tightest and `or` loosest. `and` may be left out.
pub fn parse(words: &[String]) -> Result<Condition<'_>, Failure> {
    if words.is_empty() {
        return Ok(Condition::All(Vec::new()));
    }
    let mut parser = Parser { words: words.iter().peekable() };
    let condition = parser.any(0)?;
    match parser.words.next() {
        None => Ok(condition),
        Some(_) => Err(Failure::usage("a `)` has no `(` before it")),
    }
}

struct Parser<'a> {
    words: Peekable<slice::Iter<'a, String>>,
}

impl<'a> Parser<'a> {
    fn take(&mut self, keyword: &str) -> bool {
        self.words.next_if(|word| word.eq_ignore_ascii_case(keyword)).is_some()
    }

    fn any(&mut self, depth: usize) -> Result<Condition<'a>, Failure> {
        let mut parts = vec![self.all(depth)?];
        while self.take("or") {
            parts.push(self.all(depth)?);
        }
        Ok(join(parts, Condition::Any))
    }

    fn all(&mut self, depth: usize) -> Result<Condition<'a>, Failure> {
        let mut parts = vec![self.one(depth)?];
        while self.words.peek().is_some_and(|w| *w != ")" && !w.eq_ignore_ascii_case("or")) {
            self.take("and");
            parts.push(self.one(depth)?);
        }
        Ok(join(parts, Condition::All))
    }

    fn one(&mut self, depth: usize) -> Result<Condition<'a>, Failure> {
        if depth > MAX_NESTING {
            return Err(Failure::usage(format!("conditions may nest {MAX_NESTING} deep at most")));
        }
        if self.take("not") {
            return Ok(Condition::Not(self.one(depth + 1)?.into()));
        }
        if self.take("(") {
            let inner = self.any(depth + 1)?;
            return self.take(")").then_some(inner).ok_or(Failure::usage("a `(` is never closed"));
        }
        let missing = || Failure::usage("the query ends where a condition should follow");
        comparison(self.words.next().ok_or_else(missing)?)
    }
}

fn join<'a>(
    mut parts: Vec<Condition<'a>>,
    group: fn(Vec<Condition<'a>>) -> Condition<'a>,
) -> Condition<'a> {
    if parts.len() == 1 { parts.swap_remove(0) } else { group(parts) }
}

fn comparison(word: &str) -> Result<Condition<'_>, Failure> {
    let wrong = || Failure::usage(format!("`{word}` is not a condition")).hint(FORMS);
    let start = word.find(['=', '!', '<', '>', ':']).filter(|&at| at > 0).ok_or_else(wrong)?;
    let (index, rest) = word.split_at(start);
    let operator_len = match rest.as_bytes() {
        [b':', ..] => rest.find('=').ok_or_else(wrong)? + 1,
        [b'!' | b'<' | b'>', b'=', ..] => 2,
        _ => 1,
    };
    let (operator, value) = rest.split_at(operator_len);
    let test = match operator {
        "=" => Test::AnyOf(vec![value]),
        "!=" => {
            return Ok(Condition::Not(Condition::Index(index, Test::AnyOf(vec![value])).into()));
        }
        "<" => Test::Range(Unbounded, Excluded(value)),
        "<=" => Test::Range(Unbounded, Included(value)),
        ">" => Test::Range(Excluded(value), Unbounded),
        ">=" => Test::Range(Included(value), Unbounded),
        ":in=" => Test::AnyOf(value.split(',').collect()),
        ":range=" => range(value)?,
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

fn range(text: &str) -> Result<Test<'_>, Failure> {
    let (start, end) = text.split_once("..").ok_or_else(|| {
        Failure::usage(format!("`{text}` is not a range"))
            .hint("write it as in Rust: 1960..1970, 1960..=1969, 1960.. or ..1970")
    })?;
    let end = match end.strip_prefix('=') {
        Some(last) => Included(last),
        None if end.is_empty() => Unbounded,
        None => Excluded(end),
    };
    Ok(Test::Range(if start.is_empty() { Unbounded } else { Included(start) }, end))
}
