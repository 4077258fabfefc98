//! Which phases of a compilation changed its graph.

use foldhash::HashMap;

use super::{Diff, DiffCounts};
use crate::bgv::Graph;
use crate::graphs::analysis::Result;
use crate::graphs::{Archive, GraphInfo};

/// A graph that differs from the one before it in its group.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PhaseChange {
    /// The graph before.
    pub old: GraphInfo,
    /// The graph after.
    pub new: GraphInfo,
    /// How much differs.
    pub counts: DiffCounts,
}

impl Diff {
    /// The phases that changed anything, among `graphs`: a dump's, or those of a [`series`].
    ///
    /// Each graph is compared with the one before it in the same group, so that a call tree or an
    /// inlined method in between is no change. Memory holds one graph for each open group.
    pub fn phases(
        &self,
        archive: &Archive,
        graphs: impl IntoIterator<Item = GraphInfo>,
    ) -> Result<Vec<PhaseChange>> {
        let mut changes = Vec::new();
        let mut latest: HashMap<Option<u32>, (GraphInfo, Option<Graph>)> = HashMap::default();
        for new in graphs {
            let open = new.groups();
            let is_open = |group: u32| open.iter().any(|open| open.number == group);
            latest.retain(|group, (old, _)| old.dump() == new.dump() && group.is_none_or(is_open));
            let loaded = match latest.remove(&new.group()) {
                None => None,
                Some((old, loaded)) if old.has_same_body(&new) => loaded,
                Some((old, loaded)) => {
                    let before = loaded.map_or_else(|| archive.load(&old), Ok)?;
                    let after = archive.load(&new)?;
                    let counts = self.between(&before, &after).counts();
                    if counts != DiffCounts::default() {
                        changes.push(PhaseChange { old, new: new.clone(), counts });
                    }
                    Some(after)
                }
            };
            latest.insert(new.group(), (new, loaded));
        }
        Ok(changes)
    }
}

/// The graphs in the same group as `graph`, in order: the phases that one graph went through.
pub fn series(archive: &Archive, graph: &GraphInfo) -> Result<Vec<GraphInfo>> {
    let group = graph.group();
    let graphs = archive.graphs(&archive.dump(graph.dump())?);
    let members = graphs.filter(|other| other.as_ref().map_or(true, |o| o.group() == group));
    Ok(members.collect::<Result<_, _>>()?)
}
