//! How much is asked of Graphviz.

use std::time::Duration;

/// The most boxes in a picture that is handed to Graphviz, whose time grows much faster than that.
pub const MAX_LAYOUT_NODES: usize = 5000;

/// How long Graphviz may take over one picture.
pub const LAYOUT_TIME_LIMIT: Duration = Duration::from_secs(120);
