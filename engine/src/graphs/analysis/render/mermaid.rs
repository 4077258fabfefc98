//! A picture as a Mermaid flowchart.

use std::fmt::{self, Display, Formatter};

use super::Picture;
use super::picture::{Arrow, Shape};
use super::scene::Flow;
use super::style::{BLOCK_FILL, Dash, GREY, INK, Outline, Pen};

impl Picture {
    /// The picture as a Mermaid flowchart.
    pub fn to_mermaid(&self) -> String {
        Mermaid(self).to_string()
    }
}

struct Mermaid<'a>(&'a Picture);

impl Display for Mermaid<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let picture = self.0;
        if !picture.title.is_empty() {
            let title = escape(&picture.title.join(", "), |code| format!("\\x{code:02x}"));
            writeln!(f, "---\ntitle: \"{title}\"\n---")?;
        }
        writeln!(f, "flowchart TD")?;
        for (block, shapes) in picture.by_block() {
            let name = block.map(|id| (id.cast_unsigned(), id));
            name.map_or(Ok(()), |(key, id)| writeln!(f, "  subgraph b{key} [\"B{id}\"]"))?;
            shapes.into_iter().try_for_each(|(place, shape)| write_shape(f, place, shape))?;
            if let Some((key, _)) = name {
                writeln!(f, "  end\n  style b{key} fill:{BLOCK_FILL},stroke:{GREY},color:{INK}")?;
            }
        }
        picture.arrows.iter().try_for_each(|arrow| write_arrow(f, arrow))?;

        let paints = picture.shapes.iter().map(|shape| shape.paint);
        for (class, (paint, places)) in group(paints).into_iter().enumerate() {
            let (fill, text, rim) = (paint.fill, paint.text, css(paint.rim));
            writeln!(f, "  classDef c{class} fill:{fill},color:{text},{rim}")?;
            writeln!(f, "  class n{} c{class}", places.join(",n"))?;
        }
        for (pen, places) in group(picture.arrows.iter().map(|arrow| arrow.pen)) {
            writeln!(f, "  linkStyle {} {}", places.join(","), css(pen))?;
        }
        Ok(())
    }
}

fn write_shape(f: &mut Formatter<'_>, place: usize, shape: &Shape) -> fmt::Result {
    let (open, close) = match shape.outline {
        Outline::Box => ("[", "]"),
        Outline::Rounded => ("(", ")"),
        Outline::Tag => ("([", "])"),
    };
    let lines: Vec<_> = shape.lines.iter().map(|line| text(line)).collect();
    writeln!(f, "  n{place}{open}\"{}\"{close}", lines.join("<br>"))
}

fn write_arrow(f: &mut Formatter<'_>, arrow: &Arrow) -> fmt::Result {
    let Arrow { from, to, .. } = arrow;
    let line = match arrow.flow {
        Flow::Control | Flow::Back => "==>",
        Flow::Association => "-.-",
        Flow::Data | Flow::Memory | Flow::Guard | Flow::State => "-->",
    };
    match arrow.label.as_str() {
        "" => writeln!(f, "  n{from} {line} n{to}"),
        label => writeln!(f, "  n{from} {line}|\"{}\"| n{to}", text(label)),
    }
}

fn css(pen: Pen) -> String {
    let dashes = match pen.dash {
        Dash::Solid => "",
        Dash::Dashed => ",stroke-dasharray:5 3",
        Dash::Dotted => ",stroke-dasharray:1 3",
    };
    format!("stroke:{},stroke-width:{}px{dashes}", pen.colour, pen.width)
}

/// Each distinct style, with the places at which it occurs.
fn group<T: PartialEq>(styles: impl Iterator<Item = T>) -> Vec<(T, Vec<String>)> {
    let mut groups: Vec<(T, Vec<String>)> = Vec::new();
    for (place, style) in styles.enumerate() {
        match groups.iter_mut().find(|(known, _)| *known == style) {
            Some((_, places)) => places.push(place.to_string()),
            None => groups.push((style, vec![place.to_string()])),
        }
    }
    groups
}

fn text(label: &str) -> String {
    escape(label, |code| format!("#{code};"))
}

/// Labels pass through HTML, Markdown, KaTeX and icon syntax, so nearly all punctuation is spelled
/// by its code.
fn escape(text: &str, spell: impl Fn(u32) -> String) -> String {
    let mut safe = String::new();
    for c in text.chars() {
        if c.is_ascii_punctuation() && !".,()/".contains(c) {
            safe.push_str(&spell(c.into()));
        } else {
            safe.push(c);
        }
    }
    safe
}
