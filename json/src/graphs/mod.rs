//! Compiler dumps, their graphs and their nodes.

mod compare;
mod details;
mod diff;
mod import;
mod listed;
mod part;

pub use compare::{Compared, status};
pub use details::{DumpDetails, GraphDetails, Group, NodeDetails};
pub use diff::{Difference, NodeEvent, PhaseChange};
pub use import::Imported;
pub use listed::{Dump, FoundNode, Graph, Node, moment};
