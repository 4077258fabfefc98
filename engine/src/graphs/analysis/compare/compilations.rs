//! A build's graphs, sorted into compilations that can be recognised in another build.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::graphs::analysis::Result;
use crate::graphs::analysis::noise::{scrub, without_identities, without_packages};
use crate::graphs::{GraphInfo, Graphs};

/// Marks in a group's name that set it apart from the method's final compilation.
const VARIANTS: [&str; 2] = ["TruffleIR.Tier1", "TruffleAST"];

/// Older Truffle releases wrapped a compilation's graphs in a group of this name.
const WRAPPER: &str = "Graal Graphs";

/// What was compiled, in words that do not depend on the run or the release.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Subject {
    method: String,
    variant: Option<usize>,
}

/// The graphs within one outermost group. There is at least one.
pub(super) struct Compilation {
    graphs: Vec<GraphInfo>,
    /// The dump's name, below the build's folder.
    pub dump: String,
    id: Option<u64>,
}

/// The inner groups, the phase, and which of its repeats this is.
type Moment = (Vec<String>, String, usize);

/// The compilations of each subject, in the order in which the VM started them.
pub(super) fn by_subject(
    graphs: Graphs,
    folder: &str,
) -> Result<BTreeMap<Subject, Vec<Compilation>>> {
    let graphs = graphs.collect::<Result<Vec<_>, _>>()?;
    let outermost = |graph: &GraphInfo| graph.groups().first().map(|group| group.number);
    let mut subjects = BTreeMap::<_, Vec<_>>::new();
    for graphs in graphs.chunk_by(|a, b| a.dump() == b.dump() && outermost(a) == outermost(b)) {
        let first = &graphs[0];
        let groups = first.groups();
        let label = groups.first().map_or("", |group| &group.label);
        let dump = first.dump().strip_prefix(folder).unwrap_or(first.dump());
        let method = if first.method().is_empty() { dump } else { first.method() };
        let subject = Subject {
            method: scrub(method.trim_end_matches("()")),
            variant: VARIANTS.iter().position(|variant| label.starts_with(variant)),
        };
        let id = compilation_id(label).or_else(|| compilation_id(dump));
        let compilation = Compilation { graphs: graphs.to_vec(), dump: dump.to_owned(), id };
        subjects.entry(subject).or_default().push(compilation);
    }
    subjects.values_mut().for_each(|all| all.sort_by_key(|compilation| compilation.id));
    Ok(subjects)
}

/// The number in `20:Fib.fib(int)` or `HotSpotCompilation-20[Fib.fib(int)].bgv`.
fn compilation_id(name: &str) -> Option<u64> {
    let name = name.split_once("Compilation-").map_or(name, |(_, rest)| rest);
    name.split_once([':', '['])?.0.parse().ok()
}

impl Compilation {
    /// The last graph of the method itself, as opposed to a callee or a call tree.
    pub fn outcome(&self) -> Option<&GraphInfo> {
        self.graphs.iter().rev().min_by_key(|graph| inner_groups(graph).len())
    }

    /// The pairs of graphs that show the same moment in `self` and `new`, in the order of `new`.
    pub fn shared<'a>(&'a self, new: &'a Self) -> Vec<(&'a GraphInfo, &'a GraphInfo)> {
        let old: HashMap<_, _> = self.moments().collect();
        new.moments().filter_map(|(moment, new)| Some((*old.get(&moment)?, new))).collect()
    }

    /// Repeats of a phase are counted from the end, so that the last rounds meet.
    fn moments(&self) -> impl Iterator<Item = (Moment, &GraphInfo)> {
        let mut seen = HashMap::<_, usize>::default();
        let moment = |graph| {
            let (groups, phase) = (inner_groups(graph), without_identities(&graph.phase()));
            let repeats = seen.entry((groups.clone(), phase.clone())).or_default();
            *repeats += 1;
            ((groups, phase, *repeats), graph)
        };
        self.graphs.iter().rev().map(moment).collect::<Vec<_>>().into_iter().rev()
    }
}

pub(super) fn inner_groups(graph: &GraphInfo) -> Vec<String> {
    let inner = graph.groups().into_iter().skip(1).filter(|group| group.label != WRAPPER);
    inner.map(|group| without_identities(&without_packages(&group.label))).collect()
}
