//! The names of graphs.

use std::fmt;

use super::{Text, Value};

/// A graph's name, as a format and its arguments.
///
/// Displays as the expanded name, with class names in full and no id in front.
///
/// ```
/// use pipbag::bgv::Title;
///
/// let title = Title { id: 7, format: "After %s, round %d".into(), args: vec!["inlining".into(), 2.into()] };
/// assert_eq!(title.to_string(), "After inlining, round 2");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Title {
    /// A counter within the group, so not unique in a dump. Version 1.0 has none, and gives -1.
    pub id: i32,
    /// A Java format string, or the name itself if there are no arguments.
    pub format: Text,
    /// The arguments. Surplus ones are ignored.
    pub args: Vec<Value>,
}

impl Title {
    /// A title with no arguments.
    pub fn new(id: i32, name: impl Into<Text>) -> Self {
        Self { id, format: name.into(), args: Vec::new() }
    }
}

impl fmt::Display for Title {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.args.is_empty() {
            return f.write_str(&self.format);
        }
        let mut args = self.args.iter();
        let mut rest = &*self.format;
        while let Some((text, specifier)) = rest.split_once('%') {
            f.write_str(text)?;
            rest = if let Some(after) = specifier.strip_prefix(['s', 'd']) {
                match args.next() {
                    Some(arg) => arg.fmt(f)?,
                    None => f.write_str("?")?,
                }
                after
            } else {
                f.write_str("%")?;
                specifier.strip_prefix('%').unwrap_or(specifier)
            };
        }
        f.write_str(rest)
    }
}
