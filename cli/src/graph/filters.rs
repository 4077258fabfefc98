//! The options that pick graphs by name, shared by `search` and `compare`.

use pipbag::graphs::{Match, Search};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Filters")]
pub struct Filters {
    /// The compiled method: fib, Fib.fib or 'Fib.fib(int)'
    #[arg(long, value_name = "NAME")]
    method: Vec<String>,

    /// The phase: CanonicalizerPhase or 'After low tier'
    #[arg(long, value_name = "NAME")]
    phase: Vec<String>,

    /// The dump
    #[arg(long, value_name = "NAME")]
    dump: Vec<String>,

    /// Only the dumps in this folder
    #[arg(long, value_name = "FOLDER")]
    under: Option<String>,

    /// Take each NAME as the start of a name
    #[arg(long, help_heading = "Matching", conflicts_with_all = ["regex", "fuzzy"])]
    prefix: bool,

    /// Take each NAME as a regular expression for the whole name
    #[arg(long, help_heading = "Matching", conflicts_with = "fuzzy")]
    regex: bool,

    /// Allow this many typing errors in each NAME [default: 2]
    #[arg(long, help_heading = "Matching", value_name = "EDITS", require_equals = true)]
    fuzzy: Option<Option<u8>>,
}

impl Filters {
    pub fn search(&self) -> Search {
        let mut search = Search::new();
        search = self.patterns(&self.method).fold(search, Search::method);
        search = self.patterns(&self.phase).fold(search, Search::phase);
        search = self.patterns(&self.dump).fold(search, Search::dump);
        let folder = self.under.iter().map(|name| format!("{}/", name.trim_end_matches('/')));
        folder.map(Match::Prefix).fold(search, Search::dump)
    }

    /// The names, each to be matched in the chosen way.
    pub fn patterns(&self, names: &[String]) -> impl Iterator<Item = Match> {
        names.iter().cloned().map(|name| match self.fuzzy {
            Some(edits) => Match::Fuzzy(name, edits.unwrap_or(2)),
            None if self.regex => Match::Regex(name),
            None if self.prefix => Match::Prefix(name),
            None => Match::Exact(name),
        })
    }

    pub fn is_exact(&self) -> bool {
        !self.prefix && !self.regex && self.fuzzy.is_none()
    }

    /// The dumps that were named in full, and so ought to exist.
    pub fn exact_dumps(&self) -> &[String] {
        if self.is_exact() { &self.dump } else { &[] }
    }
}
