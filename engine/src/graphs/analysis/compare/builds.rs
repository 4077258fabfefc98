//! Two builds, compilation by compilation.

use std::cmp::Reverse;

use super::compilations::{self, Compilation, inner_groups};
use super::{Growth, Threshold};
use crate::graphs::analysis::{Error, Result};
use crate::graphs::{Archive, GraphInfo, Match, Search};

/// How to compare the compilations of two builds.
///
/// Compilations are matched by method, whatever their ids, their files' names and Graal's package
/// names. If a method was compiled several times, those in dumps of the same name are paired
/// first, and the others from the latest backwards. Each pair is measured at the last phase that
/// both have. No graph is loaded: the archive's catalogue has the counts.
///
/// ```
/// use pipbag::Store;
/// use pipbag::graphs::analysis::{Compare, Threshold};
/// use pipbag::graphs::sample::Sample;
/// use pipbag::graphs::{Archive, Import};
///
/// let store = Store::memory()?;
/// for build in [Sample::Baseline, Sample::Regressed] {
///     Import::new().reader("fib.bgv", &build.write(Vec::new())?[..]).run(&store)?;
/// }
/// let (old, new) = (Archive::new(store.at("main~1")?), Archive::new(store.read()?));
/// let comparison = Compare::new().between(&old, &new)?;
/// let grown: Vec<_> = comparison.past(Threshold::Percent(5.0)).map(|g| g.new.method()).collect();
/// assert_eq!(grown, ["Fib.sum(int)"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Compare {
    search: Search,
    every_phase: bool,
    folders: [String; 2],
}

/// The outcome of a [`Compare`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// The compilations that both builds have, from the most grown to the most shrunk. With
    /// [`every_phase`](Compare::every_phase), each comes with its phases in order.
    pub matched: Vec<Growth>,
    /// The last graph of each compilation that has no counterpart in the new build.
    pub only_old: Vec<GraphInfo>,
    /// The last graph of each compilation that has no counterpart in the old build.
    pub only_new: Vec<GraphInfo>,
}

impl Comparison {
    /// The graphs that grew by more than `threshold`.
    pub fn past(&self, threshold: Threshold) -> impl Iterator<Item = &Growth> {
        self.matched.iter().filter(move |g| threshold.is_exceeded(g.old.nodes(), g.new.nodes()))
    }
}

impl Compare {
    /// Compares every compilation at its last phase.
    pub fn new() -> Self {
        Self::default()
    }

    /// Looks only at the graphs that `search` finds, such as those of one method or phase.
    #[must_use]
    pub fn within(self, search: Search) -> Self {
        Self { search, ..self }
    }

    /// Whether to measure every phase that both builds have, which shows where they part.
    #[must_use]
    pub fn every_phase(self, every_phase: bool) -> Self {
        Self { every_phase, ..self }
    }

    /// Takes each build from the dumps in a folder, for builds that were imported side by side
    /// under prefixes. An empty name stands for the whole archive.
    #[must_use]
    pub fn folders(self, old: &str, new: &str) -> Self {
        let with_slash = |name: &str| match name.trim_end_matches('/') {
            "" => String::new(),
            name => format!("{name}/"),
        };
        Self { folders: [old, new].map(with_slash), ..self }
    }

    /// Compares two archives, which are usually revisions of one store.
    ///
    /// Fails with [`Error::NothingInCommon`] rather than let a regression check pass on no evidence.
    pub fn between(&self, old: &Archive, new: &Archive) -> Result<Comparison> {
        let build = |archive: &Archive, folder: &String| {
            let search = match folder.as_str() {
                "" => self.search.clone(),
                _ => self.search.clone().dump(Match::Prefix(folder.clone())),
            };
            compilations::by_subject(archive.search(&search)?, folder)
        };
        let (mut olds, news) = (build(old, &self.folders[0])?, build(new, &self.folders[1])?);
        let mut comparison = Comparison::default();
        let mut measured = Vec::new();
        for (subject, mut news) in news {
            let olds = olds.entry(subject).or_default();
            for (old, new) in take_pairs(olds, &mut news) {
                let phases = self.measure(&old, &new);
                if phases.is_empty() {
                    olds.push(old);
                    news.push(new);
                } else {
                    measured.push(phases);
                }
            }
            comparison.only_new.extend(news.iter().filter_map(Compilation::outcome).cloned());
        }
        comparison
            .only_old
            .extend(olds.values().flatten().filter_map(Compilation::outcome).cloned());
        if measured.is_empty() {
            let (old, new) = (comparison.only_old.len(), comparison.only_new.len());
            return Err(Error::NothingInCommon { old, new });
        }
        measured.sort_by_key(|all| {
            all.last().map(|last| (Reverse(last.change()), last.is_unchanged()))
        });
        comparison.matched = measured.into_iter().flatten().collect();
        Ok(comparison)
    }

    fn measure(&self, old: &Compilation, new: &Compilation) -> Vec<Growth> {
        let mut shared = old.shared(new);
        if !self.every_phase {
            let last = shared.into_iter().rev().min_by_key(|(_, new)| inner_groups(new).len());
            shared = Vec::from_iter(last);
        }
        shared.into_iter().map(|(old, new)| Growth::between(old, new)).collect()
    }
}

/// Takes the compilations that belong together out of two lists for the same method.
fn take_pairs(
    olds: &mut Vec<Compilation>,
    news: &mut Vec<Compilation>,
) -> Vec<(Compilation, Compilation)> {
    let mut pairs = Vec::new();
    for place in (0..news.len()).rev() {
        if let Some(namesake) = olds.iter().rposition(|old| old.dump == news[place].dump) {
            pairs.push((olds.remove(namesake), news.remove(place)));
        }
    }
    let both = olds.len().min(news.len());
    pairs.extend(olds.drain(olds.len() - both..).zip(news.drain(news.len() - both..)));
    pairs
}
