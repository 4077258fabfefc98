//! A commit, with the branches and tags that point to it, as text and as JSON.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::io::{self, Write};

use anyhow::Result;
use pipbag::{Commit, CommitId, Ref, Store};
use pipbag_json::history as json;

use crate::output::style::{self, paint};
use crate::output::{Output, text};

/// The names that a store gives to its commits.
pub struct Labels {
    branches: HashMap<CommitId, Vec<String>>,
    tags: HashMap<CommitId, Vec<String>>,
}

impl Labels {
    pub fn of(store: &Store) -> Result<Self> {
        Ok(Self { branches: by_commit(store.branches()?), tags: by_commit(store.tags()?) })
    }

    fn names(&self, commit: &Commit) -> [&[String]; 2] {
        [&self.branches, &self.tags].map(|refs| refs.get(&commit.id).map_or(&[][..], Vec::as_slice))
    }

    /// Sum, time, names, the first line of the message, and author.
    pub fn one_line(&self, commit: &Commit) -> impl Display {
        fmt::from_fn(move |f| {
            let time = paint(style::FAINT, text::system_time(commit.time));
            write!(f, "{}  {time}", paint(style::ID, format_args!("{:.12}", commit.id)))?;
            let [branches, tags] = self.names(commit);
            let tags = tags.iter().map(|tag| format!("tag {tag}"));
            let names: Vec<_> = branches.iter().cloned().chain(tags).collect();
            if !names.is_empty() {
                write!(f, "  {}", paint(style::NAME, format_args!("({})", names.join(", "))))?;
            }
            if !subject(commit).is_empty() {
                write!(f, "  {}", text::safe(subject(commit)))?;
            }
            match &commit.author {
                Some(author) => write!(f, "  {}", paint(style::FAINT, format_args!("by {author}"))),
                None => Ok(()),
            }
        })
    }

    pub fn print_in_full(&self, commit: &Commit, out: &mut Output) -> io::Result<()> {
        let [branches, tags] = self.names(commit);
        let mut pairs = vec![("commit", commit.id.to_string())];
        pairs.extend(commit.parents.iter().map(|parent| ("parent", parent.to_string())));
        pairs.extend(branches.iter().map(|name| ("branch", name.clone())));
        pairs.extend(tags.iter().map(|name| ("tag", name.clone())));
        pairs.extend(commit.author.clone().map(|author| ("author", author)));
        pairs.push(("time", text::system_time(commit.time)));
        out.pairs(&pairs)?;
        if !commit.message.is_empty() {
            writeln!(out)?;
        }
        commit.message.lines().try_for_each(|line| match line {
            "" => writeln!(out),
            _ => writeln!(out, "    {}", text::safe(line)),
        })
    }

    pub fn to_json<'a>(&'a self, commit: &'a Commit) -> json::Commit<'a> {
        let [branches, tags] = self.names(commit);
        json::Commit::new(commit, branches, tags)
    }
}

/// The first line of the message.
pub fn subject(commit: &Commit) -> &str {
    commit.message.lines().next().unwrap_or_default()
}

fn by_commit(refs: Vec<Ref>) -> HashMap<CommitId, Vec<String>> {
    let mut names: HashMap<_, Vec<_>> = HashMap::new();
    for Ref { name, commit, .. } in refs {
        names.entry(commit).or_default().push(name);
    }
    names
}
