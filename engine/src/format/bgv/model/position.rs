//! Source positions. A chain of callers can be long, so nothing here recurses.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Method, Text};

/// A bytecode index in a method, and the call site into which that method was inlined.
///
/// Displays its innermost frame, as `pkg.Class.method [bci 7]`.
#[derive(Clone)]
pub struct Position {
    /// The method.
    pub method: Arc<Method>,
    /// The bytecode index; negative values mark places such as "before the method's body".
    pub bci: i32,
    /// Where this is in the source, once per language. Before version 6.0 there is at most one.
    pub locations: Vec<Location>,
    /// The call site, unless this is the outermost frame.
    pub caller: Option<Arc<Position>>,
}

impl Position {
    /// This position and then its callers, innermost first.
    pub fn frames(&self) -> impl Iterator<Item = &Position> {
        std::iter::successors(Some(self), |frame| frame.caller.as_deref())
    }

    fn frame(&self) -> (&Arc<Method>, i32, &[Location]) {
        (&self.method, self.bci, &self.locations)
    }
}

impl PartialEq for Position {
    fn eq(&self, other: &Self) -> bool {
        let (mut ours, mut theirs) = (self.frames(), other.frames());
        loop {
            match (ours.next(), theirs.next()) {
                (Some(a), Some(b)) if std::ptr::eq(a, b) => return true,
                (Some(a), Some(b)) if a.frame() == b.frame() => {}
                (a, b) => return a.is_none() && b.is_none(),
            }
        }
    }
}

impl Eq for Position {}

impl Hash for Position {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for frame in self.frames() {
            (&frame.method.name, frame.bci).hash(state);
        }
    }
}

impl Drop for Position {
    fn drop(&mut self) {
        let mut next = self.caller.take();
        while let Some(mut caller) = next.and_then(Arc::into_inner) {
            next = caller.caller.take();
        }
    }
}

impl fmt::Debug for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.frames().map(Self::frame)).finish()
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{} [bci {}]", self.method.holder.name, self.method.name, self.bci)
    }
}

/// A line in a source file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    /// The file's name or URI.
    pub file: Text,
    /// The language, such as `Java` or `ruby`. Empty before version 6.0.
    pub language: Text,
    /// The line, or a negative number if it is unknown.
    pub line: i32,
    /// The offset of the first character, or -1.
    pub start: i32,
    /// The offset of the last character, or -1.
    pub end: i32,
}
