//! `pipbag branch` and `pipbag tag`.

use anyhow::Result;
use pipbag::{CommitId, Ref, Store};
use pipbag_json::history as json;

use super::commits::subject;
use crate::output::{Cell, Column, Output, examples, message, style, text};
use crate::session::Session;

/// List, create or delete branches
///
/// Creating a branch copies nothing. To work on one, give any command --branch NAME.
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&[
    "pipbag branch",
    "pipbag branch draft",
    "pipbag -b draft put books edits.jsonl",
    "pipbag branch --delete draft",
]))]
pub struct Branch {
    #[command(flatten)]
    request: Request,
}

impl Branch {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        self.request.run(Kind::Branch, session, out)
    }
}

/// List, create or delete tags, which name a commit for good
#[derive(Debug, clap::Args)]
#[command(after_help = examples(&["pipbag tag", "pipbag tag v1 main~2", "pipbag tag --delete v1"]))]
pub struct Tag {
    #[command(flatten)]
    request: Request,
}

impl Tag {
    pub fn run(self, session: &Session, out: &mut Output) -> Result<()> {
        self.request.run(Kind::Tag, session, out)
    }
}

#[derive(Debug, clap::Args)]
struct Request {
    /// The name to create. Without one, all are listed
    name: Option<String>,

    /// Where it points: a branch, a tag, a commit's sum, main~3 or a time [default: the current
    /// branch]
    revision: Option<String>,

    /// Delete the name. Its commits stay until the store is pruned
    #[arg(short, long, requires = "name", conflicts_with = "revision")]
    delete: bool,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Branch,
    Tag,
}

impl Kind {
    fn noun(self) -> &'static str {
        match self {
            Self::Branch => "branch",
            Self::Tag => "tag",
        }
    }

    fn all(self, store: &Store) -> pipbag::Result<Vec<Ref>> {
        match self {
            Self::Branch => store.branches(),
            Self::Tag => store.tags(),
        }
    }

    fn create(self, store: &Store, name: &str, commit: CommitId) -> pipbag::Result<CommitId> {
        match self {
            Self::Branch => store.create_branch_at(name, commit).map(|_| commit),
            Self::Tag => store.create_tag(name, commit),
        }
    }

    fn delete(self, store: &Store, name: &str) -> pipbag::Result<CommitId> {
        match self {
            Self::Branch => store.delete_branch(name),
            Self::Tag => store.delete_tag(name),
        }
    }

    /// Lists branches or tags with the commits that they point to.
    pub fn print(self, store: &Store, refs: &[Ref], out: &mut Output) -> Result<()> {
        if out.is_json() {
            for listed in refs {
                out.json(&json::Ref::from(listed))?;
            }
            return Ok(());
        }
        let columns = [self.noun(), "commit", "time"].map(Column::left);
        let mut table = out.table(columns.into_iter().chain([Column::left("message").may_cut()]));
        for Ref { name, commit, .. } in refs {
            let commit = store.find_commit(*commit)?;
            table.row([
                Cell::styled(style::NAME, name),
                Cell::styled(style::ID, format_args!("{:.12}", commit.id)),
                text::system_time(commit.time).into(),
                subject(&commit).into(),
            ])?;
        }
        Ok(table.finish()?)
    }
}

impl Request {
    fn run(self, kind: Kind, session: &Session, out: &mut Output) -> Result<()> {
        let Some(name) = &self.name else {
            let store = session.open()?;
            let refs = kind.all(&store)?;
            if refs.is_empty() && !out.is_json() {
                message::note(format!("there are none; `pipbag {} NAME` makes one", kind.noun()));
            }
            return kind.print(&store, &refs, out);
        };
        let store = session.open_writable()?;
        let (commit, verb) = if self.delete {
            // Its commit is reported, so that a slip can be undone.
            (kind.delete(&store, name)?, "Deleted")
        } else {
            let commit = store.find_commit(self.revision.as_deref().unwrap_or("HEAD"))?.id;
            (kind.create(&store, name, commit)?, "Created")
        };
        let object = json::Ref::edited(name, commit, self.delete);
        Ok(out.outcome(&object, &format!("{verb} {} {name} at {commit:.12}", kind.noun()))?)
    }
}
