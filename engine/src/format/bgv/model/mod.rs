//! What a dump holds, with every pool reference replaced by the shared value it names.

mod entry;
mod graph;
mod java;
mod node_class;
mod position;
mod record;
mod sharing;
mod title;
mod value;

pub use entry::Entry;
pub use graph::{Block, Edge, EdgeKind, Graph, Node};
pub use java::{Class, EnumValue, Field, Method, Signature, simple_name};
pub use node_class::{NO_NODE, NodeClass, NodeId, NodeRef, Port};
pub use position::{Location, Position};
pub use record::{Group, Record, Version};
pub(crate) use sharing::Pooled;
pub use title::Title;
pub use value::{Properties, Value};

/// A string that is cheap to clone. Malformed UTF-8 in a dump becomes U+FFFD.
pub type Text = std::sync::Arc<str>;
