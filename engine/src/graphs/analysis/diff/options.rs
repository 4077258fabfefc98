//! What counts as a difference.

use super::Matching;

/// How to tell what differs between graphs.
///
/// Unless it is made [`exact`](Self::exact), a diff overlooks what varies when nothing of
/// substance does: identity hashes and addresses in text, GraalVM's package names, branch profiles
/// within a hundredth of each other, source positions, cost estimates, and what a schedule derives from the graph
/// (blocks and frequencies).
///
/// ```
/// use pipbag::bgv::Record;
/// use pipbag::graphs::analysis::Diff;
/// use pipbag::graphs::sample::Sample;
///
/// let graphs: Vec<_> = Sample::Baseline
///     .records()
///     .into_iter()
///     .filter_map(|record| if let Record::Graph(_, graph) = record { Some(graph) } else { None })
///     .collect();
/// assert!(Diff::new().between(&graphs[0], &graphs[0]).is_empty());
/// let diff = Diff::new().between(&graphs[0], &graphs[1]);
/// assert_eq!(diff.removed.iter().map(|node| node.id).collect::<Vec<_>>(), [9, 10, 14]);
/// print!("{diff}");
/// ```
#[derive(Clone, Debug, Default)]
pub struct Diff {
    pub(super) matching: Matching,
    pub(super) exact: bool,
    pub(super) ignored: Vec<String>,
}

impl Diff {
    /// A diff that matches nodes by [`Matching::Auto`] and overlooks noise.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses how to tell which node of one graph is which node of the other.
    #[must_use]
    pub fn matching(self, matching: Matching) -> Self {
        Self { matching, ..self }
    }

    /// Whether to report every difference in a property, noise included.
    #[must_use]
    pub fn exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Overlooks the property `name` as well.
    #[must_use]
    pub fn ignore(mut self, name: impl Into<String>) -> Self {
        self.ignored.push(name.into());
        self
    }
}
