//! One compilation at one phase, in two builds.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::bgv::simple_name;
use crate::graphs::GraphInfo;

/// The graphs of one method at one phase in two builds, and how their make-up differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Growth {
    /// The graph in the old build.
    pub old: GraphInfo,
    /// The graph in the new build.
    pub new: GraphInfo,
    /// The node classes whose counts differ, the largest difference first.
    pub classes: Vec<ClassGrowth>,
}

/// How many nodes of one class two graphs have.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassGrowth {
    /// The class's simple name, which survived the move of Graal's packages.
    pub class: String,
    /// The count in the old graph.
    pub old: u32,
    /// The count in the new graph.
    pub new: u32,
}

impl Growth {
    pub(super) fn between(old: &GraphInfo, new: &GraphInfo) -> Self {
        let mut counts = BTreeMap::<_, [u32; 2]>::new();
        for (side, graph) in [old, new].into_iter().enumerate() {
            for (class, count) in graph.classes() {
                let total = &mut counts.entry(simple_name(class)).or_default()[side];
                *total = total.saturating_add(count);
            }
        }
        let differing = counts.into_iter().filter(|(_, [old, new])| old != new);
        let mut classes: Vec<_> = differing
            .map(|(class, [old, new])| ClassGrowth { class: class.into(), old, new })
            .collect();
        classes.sort_by_key(|class| Reverse(class.change().abs()));
        Self { old: old.clone(), new: new.clone(), classes }
    }

    /// How many nodes were gained, or if negative, lost.
    pub fn change(&self) -> i64 {
        i64::from(self.new.nodes()) - i64::from(self.old.nodes())
    }

    /// The change as a percentage of the old size, unless the old graph is empty.
    pub fn percent(&self) -> Option<f64> {
        let (old, new) = (f64::from(self.old.nodes()), f64::from(self.new.nodes()));
        (old > 0.0).then(|| (new - old) * 100.0 / old)
    }

    /// Whether both graphs have as many nodes of every class.
    pub fn is_unchanged(&self) -> bool {
        self.classes.is_empty()
    }
}

impl ClassGrowth {
    /// How many nodes were gained, or if negative, lost.
    pub fn change(&self) -> i64 {
        i64::from(self.new) - i64::from(self.old)
    }
}
