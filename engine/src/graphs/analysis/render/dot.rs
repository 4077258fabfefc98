//! A picture in Graphviz's DOT language.

use std::fmt::{self, Display, Formatter};

use super::Picture;
use super::picture::{Arrow, Shape};
use super::scene::Flow;
use super::style::{BLOCK_FILL, DARK_GREY, Dash, GREY, INK, Outline, PAPER, Pen};

const FONT: &str = "Helvetica,Arial,sans-serif";

/// Above this many shapes, Graphviz is told to settle for a rougher layout.
const LARGE: usize = 500;

/// Graphviz straightens edges in `nslimit` rounds for each shape, and a round takes time in
/// proportion to the shapes. This bounds the product to some seconds.
const LAYOUT_BUDGET: f64 = 4e6;

impl Picture {
    /// The picture in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        Dot(self).to_string()
    }
}

struct Dot<'a>(&'a Picture);

impl Display for Dot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let picture = self.0;
        writeln!(f, "digraph pipbag {{")?;
        write!(f, "  graph [label={}, labelloc=t, fontname=\"{FONT}\"", quoted(&picture.title))?;
        write!(f, ", fontsize=13, fontcolor=\"{INK}\", bgcolor=\"{PAPER}\"")?;
        let shapes = picture.shapes.len();
        if shapes > LARGE {
            let rounds = (LAYOUT_BUDGET / (shapes as f64).powi(2)).clamp(0.1, 4.0);
            write!(f, ", nslimit={rounds:.1}, mclimit=0.5")?;
        }
        writeln!(f, ", pad=0.15, nodesep=0.2, ranksep=0.2];")?;
        write!(f, "  node [shape=box, fontname=\"{FONT}\", fontsize=12")?;
        writeln!(f, ", width=0.3, height=0.3, margin=\"0.1,0.04\"];")?;
        writeln!(f, "  edge [fontname=\"{FONT}\", fontsize=10, arrowsize=0.6];")?;
        for (block, shapes) in picture.by_block() {
            if let Some(id) = block {
                writeln!(f, "  subgraph \"cluster_{id}\" {{")?;
                write!(f, "    graph [label=\"B{id}\", labeljust=l, fontsize=10")?;
                write!(f, ", fontcolor=\"{DARK_GREY}\", style=\"filled,rounded\"")?;
                writeln!(f, ", color=\"{GREY}\", fillcolor=\"{BLOCK_FILL}\"];")?;
            }
            for (place, shape) in shapes {
                write!(f, "{}n{place} ", if block.is_some() { "    " } else { "  " })?;
                write_shape(f, shape)?;
            }
            block.map_or(Ok(()), |_| writeln!(f, "  }}"))?;
        }
        picture.arrows.iter().try_for_each(|arrow| write_arrow(f, arrow, picture))?;
        writeln!(f, "}}")
    }
}

fn write_shape(f: &mut Formatter<'_>, shape: &Shape) -> fmt::Result {
    let (corners, size) = match shape.outline {
        Outline::Box => ("", ", group=control"),
        Outline::Rounded => (",rounded", ""),
        Outline::Tag => (",rounded", ", fontsize=10, height=0.22, margin=\"0.06,0.02\""),
    };
    let (label, paint) = (quoted(&shape.lines), shape.paint);
    write!(f, "[label={label}, fillcolor=\"{}\", fontcolor=\"{}\", ", paint.fill, paint.text)?;
    write_pen(f, paint.rim, &format!(",filled{corners}"))?;
    writeln!(f, "{size}];")
}

fn write_arrow(f: &mut Formatter<'_>, arrow: &Arrow, picture: &Picture) -> fmt::Result {
    match arrow.is_upward {
        true => write!(f, "  n{} -> n{} [dir=back, ", arrow.to, arrow.from)?,
        false => write!(f, "  n{} -> n{} [", arrow.from, arrow.to)?,
    }
    write_pen(f, arrow.pen, "")?;
    if !arrow.label.is_empty() {
        let label = quoted(&[format!(" {} ", arrow.label)]);
        write!(f, ", label={label}, fontcolor=\"{}\"", arrow.pen.colour)?;
    }
    f.write_str(match arrow.flow {
        // A heavy edge is kept short and straight, so control flow forms the picture's spine.
        Flow::Control => ", weight=12",
        Flow::Association => ", arrowhead=none",
        _ if picture.shapes[arrow.from].outline == Outline::Tag => ", weight=4",
        Flow::Back | Flow::Data | Flow::Memory | Flow::Guard | Flow::State => "",
    })?;
    writeln!(f, "];")
}

fn write_pen(f: &mut Formatter<'_>, pen: Pen, more_styles: &str) -> fmt::Result {
    let dash = match pen.dash {
        Dash::Solid => "solid",
        Dash::Dashed => "dashed",
        Dash::Dotted => "dotted",
    };
    write!(f, "color=\"{}\", penwidth={}, style=\"{dash}{more_styles}\"", pen.colour, pen.width)
}

/// Lines as one DOT string. Graphviz expands backslashes and HTML entities even within quotes.
fn quoted(lines: &[String]) -> String {
    let escape =
        |line: &String| line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join(r"\n"))
}
