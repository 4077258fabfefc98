//! The kinds of file in which a picture can be saved.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use crate::graphs::analysis::Error;

/// A file format for a [`Picture`](super::Picture). Parses from its name or usual extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Graphviz's language.
    Dot,
    /// A Mermaid flowchart, which GitHub and GitLab draw within Markdown.
    Mermaid,
    /// SVG, through Graphviz.
    Svg,
    /// PNG, through Graphviz.
    Png,
    /// PDF, through Graphviz.
    Pdf,
}

impl Format {
    /// The format that a file's extension stands for.
    pub fn of_path(path: &Path) -> Option<Self> {
        path.extension()?.to_str()?.parse().ok()
    }

    /// Whether the format is text, and so fit for a terminal.
    pub fn is_text(self) -> bool {
        !matches!(self, Self::Png | Self::Pdf)
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name.to_ascii_lowercase().as_str() {
            "dot" | "gv" => Ok(Self::Dot),
            "mermaid" | "mmd" => Ok(Self::Mermaid),
            "svg" => Ok(Self::Svg),
            "png" => Ok(Self::Png),
            "pdf" => Ok(Self::Pdf),
            _ => Err(Error::UnknownFormat(name.to_owned())),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dot => "dot",
            Self::Mermaid => "mermaid",
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Pdf => "pdf",
        })
    }
}
