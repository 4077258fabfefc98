//! Opens the store and the revision that the command line names.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use anyhow::Result;
use pipbag::{Error, Options, Store, View};

use crate::output::message;

/// Which store to work on, and as whom. Nothing is opened until a command asks.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Global options")]
pub struct Session {
    /// The store: a folder or an s3://bucket/prefix URL
    #[arg(short, long, global = true)]
    #[arg(env = "PIPBAG_STORE", hide_env_values = true, default_value = "pipbag-store")]
    store: PathBuf,

    /// The current branch [default: main]
    #[arg(short, long, global = true, env = "PIPBAG_BRANCH", hide_env_values = true)]
    branch: Option<String>,

    /// The author of new commits
    #[arg(long, global = true, env = "PIPBAG_AUTHOR", hide_env_values = true)]
    author: Option<String>,

    /// Each store that has been opened, with the warnings shown so far.
    #[arg(skip)]
    opened: RefCell<Vec<(Store, Vec<String>)>>,
}

impl Session {
    /// The path or URL.
    pub fn location(&self) -> &Path {
        &self.store
    }

    /// The branch that the user named, if any.
    pub fn branch(&self) -> Option<&str> {
        self.branch.as_deref()
    }

    /// Options that create no store.
    pub fn options(&self) -> Options {
        let options = Store::options().create(false);
        match &self.author {
            Some(author) => options.author(author),
            None => options,
        }
    }

    /// For commands that only read: nothing is created or changed.
    pub fn open(&self) -> Result<Store> {
        self.on_branch(self.open_at(&self.store, self.options().read_only(true))?)
    }

    /// For commands that change a store that exists.
    pub fn open_writable(&self) -> Result<Store> {
        self.on_branch(self.open_at(&self.store, self.options())?)
    }

    /// For imports, which make the store and the branch if need be.
    pub fn create(&self) -> Result<Store> {
        let store = self.open_at(&self.store, self.options().create(true))?;
        Ok(match self.branch().map(|name| (name, store.branch(name))) {
            Some((name, Err(Error::NoSuchBranch { .. }))) => store.create_branch(name)?,
            Some((_, branch)) => branch?,
            None => store,
        })
    }

    /// Any store, on its default branch.
    pub fn open_at(&self, location: &Path, options: Options) -> Result<Store> {
        let store = options.open(location)?;
        let warnings = store.warnings();
        warnings.iter().for_each(message::warning);
        self.opened.borrow_mut().push((store.clone(), warnings));
        Ok(store)
    }

    fn on_branch(&self, store: Store) -> Result<Store> {
        Ok(match self.branch() {
            Some(name) => store.branch(name)?,
            None => store,
        })
    }

    /// Closes every store, and gives the warnings that have arisen since it was opened.
    pub fn close(self) {
        for (store, shown) in self.opened.into_inner() {
            // Commits are synced as they are made, so all that can fail here is a checkpoint.
            if let Err(error) = store.clone().close() {
                message::warning(error);
            }
            store.warnings().iter().filter(|new| !shown.contains(new)).for_each(message::warning);
        }
    }
}

/// The `--at` of commands that read.
#[derive(Debug, clap::Args)]
pub struct At {
    /// Read a past revision: a branch, a tag, a commit's sum, main~3 or a time
    #[arg(long, value_name = "REVISION")]
    at: Option<String>,
}

impl At {
    pub fn view(&self, store: &Store) -> Result<View> {
        Ok(match &self.at {
            Some(revision) => store.at(revision.as_str())?,
            None => store.read()?,
        })
    }
}
