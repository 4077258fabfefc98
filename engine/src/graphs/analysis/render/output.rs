//! A picture in whichever format is asked for.

use super::{Format, Picture, graphviz};
use crate::graphs::analysis::Result;

impl Picture {
    /// The picture as the contents of a file.
    ///
    /// SVG, PNG and PDF run Graphviz's `dot` from the `PATH`, within
    /// [`MAX_LAYOUT_NODES`](crate::graphs::analysis::MAX_LAYOUT_NODES) and
    /// [`LAYOUT_TIME_LIMIT`](crate::graphs::analysis::LAYOUT_TIME_LIMIT).
    pub fn to_bytes(&self, format: Format) -> Result<Vec<u8>> {
        match format {
            Format::Dot => Ok(self.to_dot().into_bytes()),
            Format::Mermaid => Ok(self.to_mermaid().into_bytes()),
            Format::Svg | Format::Png | Format::Pdf => graphviz::lay_out(self, format),
        }
    }
}
