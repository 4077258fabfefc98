//! The options of a picture, shared by `render` and `diff`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pipbag::bgv::NodeId;
use pipbag::graphs::analysis::{Format, Picture, Render};

use super::destination::Destination;
use crate::failure::Failure;
use crate::output::{Output, progress};

#[derive(Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Picture")]
pub struct Drawing {
    /// Write to this file, in the format that its extension names
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The format; svg, png and pdf need Graphviz
    #[arg(short, long, value_parser = formats())]
    format: Option<Format>,

    /// Draw only the neighbourhood of these nodes
    #[arg(long, value_name = "ID,...", value_delimiter = ',')]
    around: Vec<NodeId>,

    /// How many edges a neighbourhood reaches [default: 2]
    #[arg(long, value_name = "N")]
    radius: Option<usize>,

    /// Frame the basic blocks
    #[arg(long)]
    blocks: bool,

    /// Draw frame states
    #[arg(long)]
    frame_states: bool,

    /// Leave out all floating nodes
    #[arg(long, conflicts_with = "frame_states")]
    control_only: bool,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(["dot", "mermaid", "svg", "png", "pdf"]).try_map(|name| name.parse())
}

impl Drawing {
    /// Whether any of these options was given.
    pub fn is_wanted(&self) -> bool {
        *self != Self::default()
    }

    pub fn has_radius_but_no_centre(&self) -> bool {
        self.radius.is_some() && self.around.is_empty()
    }

    pub fn has_blocks(&self) -> bool {
        self.blocks
    }

    pub fn render(&self) -> Render {
        let render = Render::new().around(self.around.iter().copied()).blocks(self.blocks);
        let render = render.frame_states(self.frame_states).control_only(self.control_only);
        self.radius.into_iter().fold(render, Render::radius)
    }

    pub fn save(&self, picture: &Picture, out: &mut Output) -> Result<()> {
        let destination = Destination::new(self.output.as_deref());
        let format = match (self.format, destination.plain_name()) {
            (Some(format), _) => format,
            (None, None) => Format::Dot,
            (None, Some(name)) => Format::of_path(name).ok_or_else(|| {
                Failure::usage(format!("cannot tell a format from the name {}", name.display()))
                    .hint("end it in .dot, .mmd, .svg, .png or .pdf, or give --format")
            })?,
        };
        if !format.is_text() {
            destination.accept_binary()?;
        }
        let bytes = progress::during("Drawing", || picture.to_bytes(format))?;
        destination.write(out, |file| Ok(file.write_all(&bytes)?))
    }
}
