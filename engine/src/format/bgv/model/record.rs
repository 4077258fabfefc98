//! The top level of a dump: a flat sequence of records.

use std::fmt;
use std::sync::Arc;

use super::{Graph, Method, Properties, Text, Title};

/// A version of the format. Only the major number affects the layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    /// The number before the dot.
    pub major: u8,
    /// The number after it.
    pub minor: u8,
}

impl Version {
    /// The first version that had a header.
    pub const OLDEST: Self = Self::new(1, 0);
    /// What GraalVM has written since 20.2, and what every viewer opens.
    pub const GRAALVM: Self = Self::new(7, 0);
    /// The newest version, which IGV writes.
    pub const NEWEST: Self = Self::new(8, 0);

    /// The version `major.minor`.
    pub const fn new(major: u8, minor: u8) -> Self {
        Self { major, minor }
    }

    /// Whether this module reads and writes it.
    pub fn is_supported(self) -> bool {
        (Self::OLDEST..=Self::NEWEST).contains(&self)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

/// A folder of graphs and further groups: usually one compilation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Group {
    /// The full name.
    pub name: Option<Text>,
    /// The name for lists, such as `20:Fib.fib(int)`.
    pub short_name: Option<Text>,
    /// The method being compiled. Recent compilers leave it out.
    pub method: Option<Arc<Method>>,
    /// The bytecode index of an inlined call.
    pub bci: i32,
    /// Its properties. A Native Image dashboard dump keeps all of its data here.
    pub properties: Properties,
}

impl Group {
    /// The short name, or failing that the full one.
    pub fn label(&self) -> &str {
        self.short_name.as_deref().or(self.name.as_deref()).unwrap_or_default()
    }
}

/// One step through a dump.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Record {
    /// The start of a dump. Dumps may be joined, so more can follow; each closes all open groups.
    Header(Version),
    /// Properties of the whole dump. From version 7.0.
    Document(Properties),
    /// Opens a group inside those that are open. Groups may still be open at the end of a dump.
    BeginGroup(Group),
    /// Closes the innermost open group.
    EndGroup,
    /// A graph in the innermost open group.
    Graph(Title, Graph),
}
