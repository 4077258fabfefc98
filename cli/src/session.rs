//! The store that the command line names.

use std::path::{Path, PathBuf};

/// Where the store is. Nothing is opened until a command asks.
#[derive(Debug)]
pub struct Session {
    location: PathBuf,
}

impl Session {
    pub fn new(location: PathBuf) -> Self {
        Self { location }
    }

    /// The path or URL.
    pub fn location(&self) -> &Path {
        &self.location
    }
}
