//! Node labels, made from name templates as Graal's own viewer makes them.

use std::fmt::Display;

use super::excerpt;
use crate::bgv::{Entry, Node, Value, simple_name};

/// The length in bytes at which a label is cut. A template can repeat a huge property many times.
pub const MAX_LABEL_BYTES: usize = 4096;

/// A node's label: its class's name template, with properties and input ids filled in.
///
/// A class with no template is labelled by its simple name, less a final `Node`.
///
/// ```
/// use std::sync::Arc;
/// use pipbag::bgv::{Node, NodeClass};
/// use pipbag::graphs::analysis::label;
///
/// let class = NodeClass {
///     name: "jdk.graal.compiler.nodes.ParameterNode".into(),
///     name_template: "P({p#index})".into(),
///     inputs: vec![],
///     successors: vec![],
/// };
/// let mut node = Node::new(1, Arc::new(class));
/// node.properties.push("index", 0);
/// assert_eq!(label(&node), "P(0)");
/// ```
pub fn label(node: &Node) -> String {
    expand(node, |placeholder| placeholder.fill(node))
}

/// The label with its input ids left out, which stays the same when a graph is renumbered.
pub(super) fn label_without_ids(node: &Node) -> String {
    expand(node, |placeholder| match placeholder.source {
        Source::Property => placeholder.fill(node),
        Source::Inputs => String::new(),
    })
}

fn expand(node: &Node, fill: impl Fn(&Placeholder<'_>) -> String) -> String {
    let template = &*node.class.name_template;
    let mut label = String::new();
    let mut rest = &template[..template.floor_char_boundary(MAX_LABEL_BYTES)];
    if rest.is_empty() {
        let name = node.class.simple_name();
        label.push_str(name.strip_suffix("Node").filter(|stem| !stem.is_empty()).unwrap_or(name));
    }
    while label.len() <= MAX_LABEL_BYTES
        && let Some((text, after_brace)) = rest.split_once('{')
    {
        label.push_str(text);
        match Placeholder::parse(after_brace) {
            Some((placeholder, after)) => {
                label.push_str(&fill(&placeholder));
                rest = after;
            }
            None => {
                label.push('{');
                rest = after_brace;
            }
        }
    }
    label.push_str(rest);
    if label.len() > MAX_LABEL_BYTES || template.len() > MAX_LABEL_BYTES {
        label.truncate(label.floor_char_boundary(MAX_LABEL_BYTES));
        label.push('…');
    }
    label
}

/// `{p#name/s}` or `{i#name}`.
struct Placeholder<'a> {
    source: Source,
    name: &'a str,
    length: Length,
}

enum Source {
    Property,
    Inputs,
}

/// How fully to spell a class, method, field or enum constant.
#[derive(Clone, Copy)]
pub(super) enum Length {
    Short,
    Medium,
    Long,
}

impl<'a> Placeholder<'a> {
    /// Parses what follows an opening brace, and returns the text after the closing one too.
    fn parse(text: &'a str) -> Option<(Self, &'a str)> {
        let (source, text) = match text.split_at_checked(2)? {
            ("p#", rest) => (Source::Property, rest),
            ("i#", rest) => (Source::Inputs, rest),
            _ => return None,
        };
        let end = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '$' && c != '_')?;
        let (name, text) = text.split_at(end);
        let (length, text) = match text.split_at_checked(2) {
            Some(("/s", rest)) => (Length::Short, rest),
            Some(("/m", rest)) => (Length::Medium, rest),
            Some(("/l", rest)) => (Length::Long, rest),
            _ => (Length::Long, text),
        };
        let after = text.strip_prefix('}').filter(|_| !name.is_empty())?;
        Some((Self { source, name, length }, after))
    }

    fn fill(&self, node: &Node) -> String {
        match self.source {
            Source::Property => match node.properties.get(self.name) {
                None | Some(Value::Null) => "?".to_owned(),
                Some(value) => spell(value, self.length),
            },
            Source::Inputs => {
                let on_port = node.edges().filter(|edge| *edge.port.name == *self.name);
                on_port.map(|edge| edge.from.to_string()).collect::<Vec<_>>().join(", ")
            }
        }
    }
}

/// A value as a label spells it.
pub(super) fn spell(value: &Value, length: Length) -> String {
    let cut = |text: &dyn Display| excerpt(text, MAX_LABEL_BYTES);
    let Value::Entry(entry) = value else { return cut(value) };
    match (entry, length) {
        (Entry::Class(class), Length::Short) => cut(&class.simple_name()),
        (Entry::Method(method), Length::Short) => {
            cut(&format_args!("{}.{}", method.holder.simple_name(), method.name))
        }
        (Entry::Method(method), Length::Medium) => {
            cut(&format_args!("{}.{}", method.holder.name, method.name))
        }
        (Entry::Field(field), Length::Short) => {
            cut(&format_args!("{}.{}", field.holder.simple_name(), field.name))
        }
        (Entry::Enum(constant), _) => {
            let name = constant.name().map_or_else(|| constant.ordinal.to_string(), str::to_owned);
            match length {
                Length::Short => name,
                Length::Medium | Length::Long => {
                    format!("{}.{name}", simple_name(&constant.class.name))
                }
            }
        }
        _ => cut(entry),
    }
}
