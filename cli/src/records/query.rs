//! `pipbag query`.

use std::io::Write;

use anyhow::Result;
use pipbag::query::{Column as Index, Conditions, Cursor};
use pipbag::{Row, Table};
use pipbag_json::records::{Count, Distinct};

use super::rows;
use crate::failure::Failure;
use crate::output::{Column, Output, examples, message, text};
use crate::session::{At, Session};

/// Find records by their key and indexes, or list a whole table
///
/// Each condition is one word, so quote it for the shell if it holds a space, < or >:
///
///   author=Herbert          equal; also !=, <, <=, > and >=
///   year:in=1965,1969       any of these
///   year:range=1960..1970   also 1960..=1969, 1960.. and ..1970
///   author:prefix=Le        starts with
///   author:regex=.*ert      the whole text matches
///   author:fuzzy=Herbrt     at most one edit away; fuzzy2 allows two
///
/// A condition names an index, the key's field, or `key` for a key of several fields.
/// Conditions side by side must all hold. Combine them with the words and, or, not, ( and ).
#[derive(Debug, clap::Args)]
#[command(verbatim_doc_comment, after_help = examples(&[
    "pipbag query books 'author=Le Guin' 'year<1980'",
    "pipbag query books tags=desert or not year:range=1960..1980",
    "pipbag query books isbn:prefix=0441",
    "pipbag query books --order-by year --reverse --limit 10",
    "pipbag query books --distinct author --at main~1",
]))]
pub struct Query {
    /// The table
    table: String,

    /// What the records must match, such as author=Herbert or 'year<1970'; see --help
    #[arg(value_name = "CONDITION")]
    conditions: Vec<String>,

    /// Sort by an index or the key
    #[arg(long, value_name = "INDEX")]
    order_by: Option<String>,

    /// Reverse the order
    #[arg(short, long)]
    reverse: bool,

    /// Stop after this many records, and say how to get the next page
    #[arg(short = 'n', long, value_name = "COUNT")]
    limit: Option<usize>,

    /// Resume where a page of the same query ended
    #[arg(long, value_name = "CURSOR")]
    after: Option<Cursor>,

    /// Print only how many records match
    #[arg(long, conflicts_with_all = ["order_by", "reverse", "limit", "after"])]
    count: bool,

    /// List the values of an index, each with its number of records
    #[arg(long, value_name = "INDEX")]
    #[arg(conflicts_with_all = ["conditions", "order_by", "reverse", "after", "count"])]
    distinct: Option<String>,

    #[command(flatten)]
    at: At,
}

impl Query {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        let conditions = Conditions::parse(&self.conditions).map_err(Failure::mistyped)?;
        let table = self.at.view(&session.open()?)?.table(&self.table)?;
        if let Some(index) = &self.distinct {
            return self.print_distinct(&table, index, out);
        }
        let query = conditions.to_query(table.schema())?;
        if self.count {
            let count = table.count(query)?;
            return Ok(out.outcome(&Count::from(count), &count.to_string())?);
        }
        self.print_page(&table, query, out)
    }

    fn print_page(
        self,
        table: &Table,
        mut query: pipbag::Query<Row>,
        out: &mut Output,
    ) -> Result<()> {
        if let Some(name) = &self.order_by {
            query = query.order_by(Index::resolve(table.schema(), name)?);
        }
        if self.reverse {
            query = query.rev();
        }
        // One record more than the page holds tells whether there is a next page.
        if let Some(limit) = self.limit {
            query = query.limit(limit.saturating_add(1));
        }
        let mut records = table.find(query.after(self.after))?;
        let page = records.by_ref().take(self.limit.unwrap_or(usize::MAX));
        let printed = rows::print(table.schema(), page, out)?;
        out.flush()?;

        let cursor = records.cursor();
        match (records.next().transpose()?, cursor) {
            (Some(_), Some(cursor)) => message::note(format!("for more, add --after {cursor}")),
            (None, _) if printed == 0 && !out.is_json() => message::note("no records match"),
            _ => {}
        }
        let holds_several = |word: &String| word.contains(" and ") || word.contains(" or ");
        if printed == 0 && self.conditions.iter().any(holds_several) {
            message::hint("each condition is a word of its own: quote them one by one");
        }
        Ok(())
    }

    fn print_distinct(&self, table: &Table, name: &str, out: &mut Output) -> Result<()> {
        if Index::resolve(table.schema(), name)? == Index::key() {
            Err(Failure::new(format!("`{name}` is the key, so each record has its own"))
                .hint("leave out --distinct to list the records"))?;
        }
        let values = table.distinct(name)?;
        let values = values.take(self.limit.unwrap_or(usize::MAX));
        if out.is_json() {
            for entry in values {
                let (value, count) = entry?;
                out.json(&Distinct::new(&value, count))?;
            }
            return Ok(());
        }
        let mut table = out.table([Column::right("records"), Column::left(name)]);
        for entry in values {
            let (value, count) = entry?;
            table.row([count.into(), text::bare_value(&value).into()])?;
        }
        Ok(table.finish()?)
    }
}
