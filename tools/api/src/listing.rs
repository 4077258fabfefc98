//! Facts about an API, and which differences between them break a program.

use std::collections::BTreeSet;

/// Said of a trait that is not sealed.
pub const IMPLEMENTABLE: &str = "can be implemented by other crates";
/// Starts the one kind of fact that is a duty of programs, so that gaining it is what breaks them.
pub const REQUIRES: &str = "requires ";

/// Lines of the form `PUBLIC PATH: FACT`.
#[derive(Debug, Default)]
pub struct Listing(BTreeSet<String>);

impl Listing {
    pub fn add(&mut self, lines: impl IntoIterator<Item = String>) {
        self.0.extend(lines);
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The lines that `other` lacks, in order.
    pub fn beyond<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a String> {
        self.0.difference(&other.0)
    }

    /// Whether it has a fact about this path.
    pub fn has_path(&self, path: &str) -> bool {
        let start = format!("{path}: ");
        self.0.range(start.clone()..).next().is_some_and(|line| line.starts_with(&start))
    }

    /// A line for each fact that was lost, and for each duty that is new.
    pub fn breaks_since(&self, released: &Self) -> Vec<String> {
        let lost = released.beyond(self).filter(|line| duty_of(line).is_none());
        let imposed = self.beyond(released).filter(|line| {
            duty_of(line).is_some_and(|it| released.0.contains(&format!("{it}: {IMPLEMENTABLE}")))
        });
        let lost = lost.map(|line| format!("no longer true: {line}"));
        lost.chain(imposed.map(|line| format!("newly true: {line}"))).collect()
    }
}

/// The trait, if the line is about what its implementations must have.
fn duty_of(line: &str) -> Option<&str> {
    let (path, fact) = line.split_once(": ")?;
    fact.starts_with(REQUIRES).then_some(path)
}
