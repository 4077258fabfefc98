//! What there is to say about one graph or one node.

mod node;
mod summary;

pub use node::{Link, NodeDetails};
pub use summary::{Features, Nested, Summary};
