//! What a node is known by: its id and its class.

use std::fmt;
use std::sync::Arc;

use super::{EnumValue, Text, simple_name};

/// A node's number within its graph.
pub type NodeId = i32;

/// An empty slot in a port or block. Readers treat every negative id as one.
pub const NO_NODE: NodeId = -1;

/// A kind of node, and the ports that such nodes have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NodeClass {
    /// The Java class: with its package, except in version 1.0.
    pub name: Text,
    /// How to label a node, such as `C({p#rawvalue})`. Often empty.
    pub name_template: Text,
    /// The ports through which other nodes feed this one.
    pub inputs: Vec<Port>,
    /// The ports through which control leaves.
    pub successors: Vec<Port>,
}

impl NodeClass {
    /// The name without its package.
    pub fn simple_name(&self) -> &str {
        simple_name(&self.name)
    }
}

/// A named place for one edge, or for a list of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Port {
    /// The name, such as `stateAfter` or `trueSuccessor`.
    pub name: Text,
    /// Whether it takes any number of edges.
    pub is_list: bool,
    /// What an input carries: `Value`, `State`, `Memory` and so on. Successors have no type.
    pub input_type: Option<Arc<EnumValue>>,
}

/// A mention of a node in a property or title. Displays as `12 : AddNode`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NodeRef {
    /// The node's id, perhaps in another graph.
    pub id: NodeId,
    /// The node's class.
    pub class: Arc<NodeClass>,
}

impl fmt::Display for NodeRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} : {}", self.id, self.class.simple_name())
    }
}
